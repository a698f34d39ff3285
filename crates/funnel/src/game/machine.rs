//! The automaton that the games are played on.
//!
//! It is the parity automaton of "assumptions imply guarantees", run beside a safety monitor of
//! each side. So a guarantee may not be broken now on the strength of an assumption that fails
//! later, and a broken assumption is never mistaken for a job done.

use proviso_logic::diagram::{self, IMPOSSIBLE};
use proviso_logic::{
    Alphabet, DecisionDiagram, Formula, Interner, ParityAutomaton, SafetyMonitor, translate,
};
use proviso_model::{Context, Mission};
use proviso_runtime::funnel::{OutputState, Situation, Transition, Variables};
use proviso_runtime::{Diagram, Interrupted, Node, Progress};
use rustc_hash::{FxHashMap, FxHashSet};

use proviso_engine::{too_large, within_limits};

use super::rules::Rules;
use crate::roadmap::Signature;

const MAX_NODES: usize = 10_000_000;

pub struct Machine {
    pub diagram: Diagram,
    pub initial_root: u32,
    pub transitions: Vec<Transition>,
    pub situations: Vec<Situation>,
    pub variables: Variables,
}

impl Machine {
    /// The machine of `rules`, or `None` if no word keeps the assumptions.
    pub fn new(
        mission: &Mission,
        rules: &Rules,
        alphabet: &Alphabet,
        progress: &dyn Progress,
    ) -> Result<Option<Self>, Interrupted> {
        let assumed = Formula::and(rules.assumptions.iter().cloned());
        let guaranteed = Formula::and(rules.guarantees.iter().cloned());
        let monitor =
            |formula| within_limits(progress, |it| SafetyMonitor::new(formula, alphabet, it));
        let assumptions = monitor(&assumed)?;
        if assumptions.is_dead(assumptions.initial()) {
            return Ok(None);
        }
        let whole = assumed.clone().implies(guaranteed.clone());
        // Without assumptions, the automaton's own empty state shows a broken guarantee.
        let is_watched = rules.breach_is_final && !rules.assumptions.is_empty();
        let watched = if is_watched {
            &guaranteed
        } else {
            &Formula::Constant(true)
        };
        let (automaton, guarantees) = rayon::join(
            || within_limits(progress, |limits| translate(&whole, alphabet, limits)),
            || monitor(watched),
        );
        let (automaton, guarantees) = (automaton?, guarantees?);

        let owed = within_limits(progress, |it| assumptions.fatal_if_repeated(it))?;
        let mut product = Product {
            automaton: &automaton,
            monitors: [&assumptions, &guarantees],
            parts: [
                automaton.diagram(),
                assumptions.diagram(),
                guarantees.diagram(),
                automaton.forever_diagram(),
                &owed,
            ],
            memo: FxHashMap::default(),
            nodes: Interner::default(),
            states: Interner::default(),
            situations: Interner::default(),
            transitions: Interner::default(),
        };
        product.states.number([0; 3]);
        let mut roots = Vec::new();
        while roots.len() < product.states.len() {
            let [state, assumed, guaranteed] = product.states[roots.len() as u32];
            let states = [state, assumed, guaranteed, state, assumed];
            let nodes = std::array::from_fn(|i| product.parts[i].roots()[states[i] as usize]);
            roots.push(product.combine(nodes)?);
            progress.check()?;
        }
        let situation = |&(state, calm, owed): &(u32, bool, bool)| Situation {
            root: roots[state as usize],
            calm,
            owed,
        };
        Ok(Some(Self {
            situations: product
                .situations
                .into_values()
                .iter()
                .map(situation)
                .collect(),
            diagram: Diagram(product.nodes.into_values()),
            initial_root: roots[0],
            transitions: product.transitions.into_values(),
            variables: Variables::of(mission),
        }))
    }

    /// The node below `root` for the letters with this label.
    pub fn after_regions(&self, root: u32, label: &Signature) -> u32 {
        let holds = |it| (self.variables).of_regions(it, &label.inside, &label.straddled);
        self.diagram.descend(root, self.variables.outputs, holds)
    }

    /// The node below `node`, which is past the regions, for the letters with these outputs.
    pub fn after_outputs(&self, node: u32, outputs: &OutputState) -> u32 {
        let holds = |it| self.variables.of_outputs(it, outputs);
        self.diagram.descend(node, self.variables.modes, holds)
    }

    /// The nodes below `node`, which is past the regions, for the letters with any steady outputs.
    /// The one with none raised comes first.
    pub fn after_any_outputs(&self, node: u32) -> Vec<u32> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            match self.diagram.node(node) {
                _ if !seen.insert(node) => {}
                Node::Branch { variable, .. } if (variable as usize) < self.variables.modes => {
                    let end = (variable as usize | 1) + 1;
                    pending.extend([true, false].map(|it| self.diagram.descend(node, end, |_| it)));
                }
                _ => found.push(node),
            }
        }
        found
    }

    /// The leaf below `node`, which is past the outputs, for this context.
    pub fn after_context(&self, node: u32, context: &Context) -> u32 {
        let holds = |it| self.variables.of_context(it, context);
        self.diagram.descend(node, self.variables.length, holds)
    }
}

/// Walks five diagrams together: the automaton, the two monitors, and whether a letter is calm
/// and whether it leaves a change owed.
struct Product<'a> {
    automaton: &'a ParityAutomaton,
    monitors: [&'a SafetyMonitor; 2],
    parts: [&'a DecisionDiagram; 5],
    memo: FxHashMap<[u32; 5], u32>,
    nodes: Interner<Node>,
    states: Interner<[u32; 3]>,
    situations: Interner<(u32, bool, bool)>,
    transitions: Interner<Transition>,
}

impl Product<'_> {
    fn combine(&mut self, ids: [u32; 5]) -> Result<u32, Interrupted> {
        let nodes: [diagram::Node; 5] = std::array::from_fn(|i| self.parts[i].node(ids[i]));
        if let Some(transition) = self.transition(nodes) {
            let leaf = Node::Leaf(self.transitions.number(transition));
            return Ok(self.nodes.number(leaf));
        }
        if let Some(&known) = self.memo.get(&ids) {
            return Ok(known);
        }
        if self.memo.len() > MAX_NODES {
            return Err(too_large(format_args!(
                "the rules need more than {MAX_NODES} decision nodes"
            )));
        }
        let tested = nodes.iter().filter_map(|node| match node {
            diagram::Node::Branch { variable, .. } => Some(*variable),
            diagram::Node::Leaf(_) => None,
        });
        let first = tested.min().expect("leaves alone make a transition");
        let [low, high] = [false, true].map(|value| {
            self.combine(std::array::from_fn(|i| match nodes[i] {
                diagram::Node::Branch {
                    variable,
                    low,
                    high,
                } if variable == first => {
                    if value {
                        high
                    } else {
                        low
                    }
                }
                _ => ids[i],
            }))
        });
        let (variable, low, high) = (first, low?, high?);
        let node = if low == high {
            low
        } else {
            self.nodes.number(Node::Branch {
                variable,
                low,
                high,
            })
        };
        self.memo.insert(ids, node);
        Ok(node)
    }

    /// The transition, if the rest of the letter cannot change it.
    fn transition(&mut self, nodes: [diagram::Node; 5]) -> Option<Transition> {
        let [step, assumed, guaranteed, calm, owed] = nodes.map(|node| match node {
            diagram::Node::Leaf(value) => Some(value),
            diagram::Node::Branch { .. } => None,
        });
        let assumed = assumed?;
        if assumed == IMPOSSIBLE {
            return Some(Transition::Impossible);
        } else if self.monitors[0].is_dead(assumed) {
            return Some(Transition::AssumptionBroken);
        }
        let (step, guaranteed) = (self.automaton.transition(step?)?, guaranteed?);
        if self.monitors[1].is_dead(guaranteed) || self.automaton.is_empty(step.target) {
            return Some(Transition::GuaranteeBroken);
        }
        let (calm, owed) = (calm? == 1, owed? == 1);
        let state = self.states.number([step.target, assumed, guaranteed]);
        Some(Transition::To {
            situation: self.situations.number((state, calm, owed)),
            priority: step.priority,
        })
    }
}
