//! From objectives to policies, and from the policies to the zones that the game sees.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use proviso_model::Mission;
use proviso_runtime::funnel::{Plan, Policy, Zone};
use proviso_runtime::{Interrupted, Progress};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::contract::Roadmap;
use super::graph::{Area, Graph};
use super::trees::{Member, Role, grow};

/// Reach one of some labels and stay there, and never show one of some others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Objective {
    pub reach: FixedBitSet,
    pub avoid: FixedBitSet,
    /// The same for all objectives that have the same goal, whatever they avoid.
    pub target: u32,
}

/// A tree of nodes, before the zones are known.
pub struct Tree {
    pub name: String,
    roles: Vec<Role>,
    /// The targets of the objectives that it meets; none if it only crosses.
    serves: Vec<u32>,
    members: Vec<Member>,
}

/// The nodes sorted into zones, and the policies over them.
pub struct Repertoire {
    /// The roadmap's node for each number that the zones and policies use.
    pub order: Arc<[u32]>,
    pub zones: Vec<Zone>,
    /// For each zone, whether it has a start node.
    pub is_start: Vec<bool>,
    /// The first is `HOLD`.
    pub policies: Vec<Arc<Policy>>,
    /// For each policy, the targets of the objectives that it meets.
    pub serves: Vec<Vec<u32>>,
    /// The label of each zone.
    pub labels: Vec<u32>,
    /// The area of each zone, if the nodes have been linked.
    pub areas: Vec<u32>,
}

/// A tree for each objective that asks for a move, once for those that agree on every area.
pub fn for_objectives(mission: &Mission, graph: &Graph, objectives: &[Objective]) -> Vec<Tree> {
    let mut trees: Vec<Tree> = Vec::new();
    let mut known = FxHashMap::default();
    for objective in objectives {
        let role = |area: &Area| {
            if objective.avoid.contains(area.label as usize) {
                Role::Avoided
            } else if objective.reach.contains(area.label as usize) {
                Role::Target
            } else {
                Role::Open
            }
        };
        let roles: Vec<Role> = graph.areas.iter().map(role).collect();
        if roles.contains(&Role::Target) && roles.contains(&Role::Open) {
            let index = *known.entry(roles).or_insert_with_key(|roles| {
                let name = graph
                    .labels
                    .describe(mission, &objective.reach, &objective.avoid);
                trees.push(Tree::seed(name, roles.clone()));
                trees.len() - 1
            });
            trees[index].serves.push(objective.target);
        }
    }
    trees
}

/// For each two neighbouring areas, a tree from one into the other that leaves neither.
pub fn for_crossings(mission: &Mission, graph: &Graph) -> Vec<Tree> {
    let mut trees = Vec::new();
    for (from, area) in graph.areas.iter().enumerate() {
        for &to in &area.neighbours {
            let mut roles = vec![Role::Avoided; graph.areas.len()];
            (roles[from], roles[to as usize]) = (Role::Open, Role::Target);
            let name = crossing_name(mission, area, &graph.areas[to as usize]);
            trees.push(Tree::seed(name, roles));
        }
    }
    trees
}

fn crossing_name(mission: &Mission, from: &Area, to: &Area) -> String {
    let rank = |area: &Area, region: u32| {
        let signature = &area.signature;
        2 * u8::from(signature.inside.contains(&region))
            + u8::from(signature.straddled.contains(&region))
    };
    let regions = (0..).zip(&mission.regions);
    let changes = regions.filter_map(|(index, region)| {
        let (before, after) = (rank(from, index), rank(to, index));
        let verb = if after > before { "enter" } else { "leave" };
        (after != before).then(|| format!("{verb} {}", region.name))
    });
    changes.collect::<Vec<_>>().join(" and ")
}

impl Tree {
    fn seed(name: String, roles: Vec<Role>) -> Self {
        Self {
            name,
            roles,
            serves: Vec::new(),
            members: Vec::new(),
        }
    }
}

/// Finds the members of each tree.
pub fn grow_all(
    trees: &mut [Tree],
    roadmap: &dyn Roadmap,
    progress: &dyn Progress,
) -> Result<(), Interrupted> {
    trees.par_iter_mut().try_for_each(|tree| {
        tree.members = grow(roadmap, &tree.roles);
        progress.check()
    })
}

impl Repertoire {
    /// Splits the areas until each tree holds all of a zone or none of it.
    pub fn new(roadmap: &dyn Roadmap, trees: &[Tree]) -> Self {
        let graph = roadmap.graph();
        let mut class_of = graph.area_of.clone();
        let mut classes = graph.areas.len() as u32;
        for tree in trees {
            let mut renamed = FxHashMap::default();
            for member in &tree.members {
                let class = &mut class_of[member.node as usize];
                let fresh = classes + renamed.len() as u32;
                *class = *renamed.entry(*class).or_insert(fresh);
            }
            classes += renamed.len() as u32;
        }
        let mut order: Vec<u32> = (0..graph.node_count() as u32).collect();
        order.sort_by_key(|&node| class_of[node as usize]);

        let (mut zones, mut areas) = (Vec::new(), Vec::new());
        let (mut numbers, mut zone_of) = (vec![0; order.len()], Vec::new());
        let mut places = 0;
        for class in order.chunk_by(|&a, &b| class_of[a as usize] == class_of[b as usize]) {
            let first = zone_of.len() as u32;
            for &node in class {
                numbers[node as usize] = zone_of.len() as u32;
                zone_of.push(zones.len() as u32);
            }
            let area = graph.area_of[class[0] as usize];
            let signature = graph.areas[area as usize].signature.clone();
            let zone = Zone {
                funnels: first..zone_of.len() as u32,
                inside: signature.inside,
                straddled: signature.straddled,
                first_place: places,
            };
            places += zone.place_count();
            zones.push(zone);
            areas.push(area);
        }
        let mut is_start = vec![false; zones.len()];
        for &node in roadmap.start_nodes() {
            is_start[zone_of[numbers[node as usize] as usize] as usize] = true;
        }
        let mut policies = vec![Policy {
            name: "hold".into(),
            plans: Vec::new(),
        }];
        policies.par_extend(
            trees
                .par_iter()
                .map(|tree| policy(tree, &zones, &zone_of, &areas, &numbers)),
        );
        let serves = std::iter::once(Vec::new()).chain(trees.iter().map(|it| it.serves.clone()));
        Self {
            order: order.into(),
            zones,
            is_start,
            policies: policies.into_iter().map(Arc::new).collect(),
            serves: serves.collect(),
            labels: areas
                .iter()
                .map(|&it| graph.areas[it as usize].label)
                .collect(),
            areas,
        }
    }
}

fn policy(tree: &Tree, zones: &[Zone], zone_of: &[u32], areas: &[u32], numbers: &[u32]) -> Policy {
    let mut plans: Vec<Option<(Plan, BTreeSet<u32>)>> = vec![None; zones.len()];
    for member in &tree.members {
        let [node, parent] = [member.node, member.parent].map(|it| numbers[it as usize]);
        let [zone, next] = [node, parent].map(|it| zone_of[it as usize]);
        let range = &zones[zone as usize].funnels;
        let (plan, successors) = plans[zone as usize].get_or_insert_with(|| {
            let plan = Plan {
                zone,
                is_target: tree.roles[areas[zone as usize] as usize] == Role::Target,
                successors: Vec::new(),
                costs: vec![0.0; range.len()],
                parents: vec![0; range.len()],
            };
            (plan, BTreeSet::new())
        });
        let offset = (node - range.start) as usize;
        (plan.costs[offset], plan.parents[offset]) = (member.cost, parent);
        if next != zone {
            successors.insert(next);
        }
    }
    let finish = |(plan, successors): (Plan, BTreeSet<u32>)| Plan {
        successors: successors.into_iter().collect(),
        ..plan
    };
    Policy {
        name: tree.name.clone(),
        plans: plans.into_iter().flatten().map(finish).collect(),
    }
}
