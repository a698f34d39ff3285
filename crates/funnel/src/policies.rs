//! From objectives to policies, and from the policies to the zones that the game sees.

use std::collections::BTreeSet;
use std::sync::Arc;

use proviso_model::Mission;
use proviso_runtime::funnel::{Atlas, Funnel, Plan, Policy, Zone};
use proviso_runtime::{Interrupted, Progress};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::network::{Area, Network};
use crate::objectives::Objective;
use crate::space::Scale;
use crate::trees::{Member, Role, grow};

/// A tree of funnels, before the zones are known.
pub struct Tree {
    pub name: String,
    roles: Vec<Role>,
    /// The targets of the objectives that it meets; none if it only settles or crosses.
    serves: Vec<u32>,
    members: Vec<Member>,
}

/// The funnels sorted into zones, and the policies over them.
pub struct Repertoire {
    pub atlas: Arc<Atlas>,
    /// The first is `HOLD`.
    pub policies: Vec<Arc<Policy>>,
    /// For each policy, the targets of the objectives that it meets.
    pub serves: Vec<Vec<u32>>,
    /// The label of each reading of each zone.
    pub labels: Vec<Vec<u32>>,
    /// The area of each zone, if the funnels have been linked.
    pub areas: Vec<u32>,
}

/// A tree for each objective that asks for a move, once for those that agree on every area.
pub fn for_objectives(mission: &Mission, network: &Network, objectives: &[Objective]) -> Vec<Tree> {
    let mut trees: Vec<Tree> = Vec::new();
    let mut known = FxHashMap::default();
    for objective in objectives {
        let role = |area: &Area| {
            let mut labels = area.labels.iter().map(|&label| label as usize);
            if labels.clone().any(|label| objective.avoid.contains(label)) {
                Role::Avoided
            } else if labels.all(|label| objective.reach.contains(label)) {
                Role::Target
            } else {
                Role::Open
            }
        };
        let roles: Vec<Role> = network.areas.iter().map(role).collect();
        if roles.contains(&Role::Target) && roles.contains(&Role::Open) {
            let index = *known.entry(roles).or_insert_with_key(|roles| {
                let name = network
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

/// For each label, a tree from where it may hold to where it surely does.
pub fn for_settling(mission: &Mission, network: &Network) -> Vec<Tree> {
    let tree = |(label, regions): (u32, &Vec<u32>)| {
        let role = |area: &Area| match area.labels[..] {
            [only] if only == label => Role::Target,
            _ if area.labels.contains(&label) => Role::Open,
            _ => Role::Avoided,
        };
        let roles: Vec<Role> = network.areas.iter().map(role).collect();
        let names: Vec<&str> = regions
            .iter()
            .map(|&it| &*mission.regions[it as usize].name)
            .collect();
        let name = match names[..] {
            [] => "keep clear of the regions".into(),
            _ => format!("settle in {}", names.join(" and ")),
        };
        (roles.contains(&Role::Target) && roles.contains(&Role::Open))
            .then(|| Tree::seed(name, roles))
    };
    (0..).zip(network.labels.all()).filter_map(tree).collect()
}

/// For each two neighbouring areas, a tree from one into the other that leaves neither.
pub fn for_crossings(mission: &Mission, network: &Network) -> Vec<Tree> {
    let mut trees = Vec::new();
    for (from, area) in network.areas.iter().enumerate() {
        for &to in &area.neighbours {
            let mut roles = vec![Role::Avoided; network.areas.len()];
            (roles[from], roles[to as usize]) = (Role::Open, Role::Target);
            let name = crossing_name(mission, area, &network.areas[to as usize]);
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
    network: &Network,
    scale: &Scale,
    progress: &dyn Progress,
) -> Result<(), Interrupted> {
    trees.par_iter_mut().try_for_each(|tree| {
        tree.members = grow(network, scale, &tree.roles);
        progress.check()
    })
}

impl Repertoire {
    /// Splits the areas until each tree holds all of a zone or none of it.
    pub fn new(network: &Network, trees: &[Tree]) -> Self {
        let mut class_of = network.area_of.clone();
        let mut classes = network.areas.len() as u32;
        for tree in trees {
            let mut renamed = FxHashMap::default();
            for member in &tree.members {
                let class = &mut class_of[member.funnel as usize];
                let fresh = classes + renamed.len() as u32;
                *class = *renamed.entry(*class).or_insert(fresh);
            }
            classes += renamed.len() as u32;
        }
        let mut order: Vec<u32> = (0..network.sites.len() as u32).collect();
        order.sort_by_key(|&site| class_of[site as usize]);

        let (mut funnels, mut zones, mut areas) = (Vec::new(), Vec::new(), Vec::new());
        let (mut numbers, mut places) = (vec![0; order.len()], 0);
        for class in order.chunk_by(|&a, &b| class_of[a as usize] == class_of[b as usize]) {
            let first = funnels.len() as u32;
            for &site in class {
                numbers[site as usize] = funnels.len() as u32;
                let site = &network.sites[site as usize];
                funnels.push(Funnel {
                    center: site.center,
                    radius: site.radius,
                    speed_limit: site.speed_limit,
                    zone: zones.len() as u32,
                });
            }
            let signature = network.sites[class[0] as usize].signature.clone();
            let zone = Zone {
                funnels: first..funnels.len() as u32,
                inside: signature.inside,
                straddled: signature.straddled,
                first_place: places,
            };
            places += zone.place_count();
            zones.push(zone);
            areas.push(network.area_of[class[0] as usize]);
        }
        let atlas = Atlas::new(funnels, zones);
        let mut policies = vec![Policy {
            name: "hold".into(),
            plans: Vec::new(),
        }];
        policies.par_extend(
            trees
                .par_iter()
                .map(|tree| policy(tree, &atlas, &areas, &numbers)),
        );
        let serves = std::iter::once(Vec::new()).chain(trees.iter().map(|it| it.serves.clone()));
        Self {
            atlas: Arc::new(atlas),
            policies: policies.into_iter().map(Arc::new).collect(),
            serves: serves.collect(),
            labels: areas
                .iter()
                .map(|&it| network.areas[it as usize].labels.clone())
                .collect(),
            areas,
        }
    }
}

fn policy(tree: &Tree, atlas: &Atlas, areas: &[u32], numbers: &[u32]) -> Policy {
    let mut plans: Vec<Option<(Plan, BTreeSet<u32>)>> = vec![None; atlas.zones.len()];
    for member in &tree.members {
        let [funnel, parent] = [member.funnel, member.parent].map(|it| numbers[it as usize]);
        let [zone, next] = [funnel, parent].map(|it| atlas.funnels[it as usize].zone);
        let range = &atlas.zones[zone as usize].funnels;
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
        let offset = (funnel - range.start) as usize;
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
