//! From the product to the controller and the record for the explorer.

use proviso_runtime::polytope::{Action, Aim, Cell, Exploration, Node, Plan, PolytopeController};
use rustc_hash::FxHashMap;

use crate::aims::AimId;
use crate::geometry::Polytope;
use crate::partition::NodeId;
use crate::product::Product;

/// The explorer shows at most this many of a departure's actions besides those of its plan.
const MOST_UNUSED_ACTIONS: usize = 4;

/// Numbers aims in the order in which they are first named.
#[derive(Default)]
struct Numbering {
    numbers: FxHashMap<AimId, u32>,
    aims: Vec<AimId>,
}

impl Numbering {
    fn number(&mut self, aim: AimId) -> u32 {
        *self.numbers.entry(aim).or_insert_with(|| {
            self.aims.push(aim);
            self.aims.len() as u32 - 1
        })
    }
}

pub fn exploration(product: &Product) -> Exploration {
    let partition = &product.partition;
    let states = 0..product.state_count();
    let (mut planned, mut shown) = (Numbering::default(), Numbering::default());
    let plan =
        |plan: Option<usize>| plan.map_or_else(Plan::default, |it| product.plans[it].clone());
    let (mut tree, mut cells, mut options) = (Vec::new(), Vec::new(), Vec::new());
    for node in 0..partition.node_count() {
        if let Some([inside, outside]) = partition.children(node) {
            let row = partition.polytope(inside).facets().rows().last();
            tree.push(Node::Cut {
                row: row.expect("a polytope has facets").to_vec(),
                inside: inside as u32,
                outside: outside as u32,
            });
            continue;
        }
        let of_state = |state: usize| {
            let Plan { aims, .. } = plan(product.departures[state].get(partition, node));
            let unused = product.actions(node, state).filter(|it| !aims.contains(it));
            let actions = (aims.iter().copied()).chain(unused.take(MOST_UNUSED_ACTIONS));
            let plan = Plan {
                steps: plan(product.arrivals[state].get(partition, node)).steps,
                aims: aims.iter().map(|&aim| planned.number(aim)).collect(),
            };
            (plan, actions.map(|aim| shown.number(aim)).collect())
        };
        let (plans, actions) = states.clone().map(of_state).unzip();
        tree.push(Node::Cell(cells.len() as u32));
        options.push(actions);
        cells.push(Cell {
            labels: product.labels_of(node).to_vec(),
            center: partition.polytope(node).center(),
            plans,
        });
    }
    let action = |&aim: &AimId| {
        let successors = product
            .aims
            .successors(partition, aim)
            .into_iter()
            .flatten();
        Action {
            aim: stored(product, aim),
            successors: successors.map(|node| node as u32).collect(),
        }
    };
    let findings =
        |node: NodeId| (product.findings.iter().map(|it| it.get(partition, node))).collect();
    Exploration {
        controller: PolytopeController {
            automaton: product.objective.automaton.clone(),
            finished: product.objective.finished.clone(),
            tree,
            cells,
            aims: (planned.aims.iter().map(|&aim| stored(product, aim))).collect(),
        },
        stages: product.stages.clone(),
        findings: (0..partition.node_count()).map(findings).collect(),
        options,
        actions: shown.aims.iter().map(action).collect(),
    }
}

fn stored(product: &Product, aim: AimId) -> Aim {
    let rows = |polytope: &Polytope| polytope.facets().rows().flatten().copied().collect();
    let aim = product.aims.get(aim);
    Aim {
        nominal: rows(&aim.nominal),
        core: aim.core.as_ref().map(rows).unwrap_or_default(),
    }
}
