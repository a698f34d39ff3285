//! The final game's persistent live groups: a policy that is held does not stay outside its
//! target for ever, and a change of outputs settles.

use proviso_games::{GroupEdge, PersistentLiveGroup};
use proviso_runtime::funnel::{Policy, Situation};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::explorer::Explored;
use super::final_game::{Arena, Place, Vertex};
use super::machine::Machine;

/// A position's edge to a policy.
struct Choice {
    edge: GroupEdge,
    tier: u8,
}

/// For each policy and tier, a group over the positions that it suits at least that well. Progress is
/// not assumed where the system may wait indefinitely for changes that the world owes.
pub fn live_groups(arena: &Arena, explored: &Explored<Vertex>) -> Vec<PersistentLiveGroup> {
    let policies = &arena.repertoire.policies;
    let zones = arena.repertoire.zones.len();
    let costs: Vec<Vec<Option<f32>>> = policies.iter().map(|it| mean_costs(it, zones)).collect();
    let restless = owing_for_ever(arena.machine, explored);
    let mut choices: Vec<Vec<Choice>> = policies.iter().map(|_| Vec::new()).collect();
    let mut settling = Vec::new();
    for (to, key) in (0..).zip(&explored.keys) {
        if let Vertex::Following {
            situation,
            place,
            policy,
        } = *key
            && let from = explored.game.predecessors(to)[0]
            && !restless[from as usize]
        {
            let edge = |cost| GroupEdge { from, to, cost };
            if !arena.outputs.is_steady(place.outputs) {
                settling.push(edge(0.0));
            } else if let Some(cost) = costs[policy as usize][place.zone as usize] {
                let (edge, tier) = (edge(cost), arena.tier(situation, policy));
                choices[policy as usize].push(Choice { edge, tier });
            }
        }
    }
    let groups_of = |(choices, costs): (&Vec<Choice>, &Vec<Option<f32>>)| {
        let tiers = (0..3).filter(|&tier| choices.iter().any(|it| it.tier == tier));
        let group = |tier: u8| {
            let suited = choices.iter().filter(|it| it.tier <= tier);
            let edges: Vec<GroupEdge> = suited.map(|it| it.edge).collect();
            PersistentLiveGroup {
                sources: under_way(explored, &edges, |place| {
                    costs[place.zone as usize].is_some() && arena.outputs.is_steady(place.outputs)
                }),
                edges,
                targets: Vec::new(),
                tier,
            }
        };
        tiers.map(group).collect::<Vec<_>>()
    };
    let mut groups: Vec<_> = choices
        .par_iter()
        .zip(&costs)
        .flat_map_iter(groups_of)
        .collect();
    if !settling.is_empty() {
        groups.push(PersistentLiveGroup {
            sources: under_way(explored, &settling, |it| {
                !arena.outputs.is_steady(it.outputs)
            }),
            edges: settling,
            targets: Vec::new(),
            tier: 0,
        });
    }
    groups
}

/// For each zone in which the policy is still under way, its mean cost to go.
fn mean_costs(policy: &Policy, zones: usize) -> Vec<Option<f32>> {
    let mut costs = vec![None; zones];
    for plan in policy.plans.iter().filter(|plan| !plan.is_target) {
        costs[plan.zone as usize] = Some(plan.costs.iter().sum::<f32>() / plan.costs.len() as f32);
    }
    costs
}

/// The ends of `edges`, and the letters that can follow them in the places that are `within`.
fn under_way(
    explored: &Explored<Vertex>,
    edges: &[GroupEdge],
    within: impl Fn(Place) -> bool,
) -> Vec<u32> {
    let mut sources: Vec<u32> = edges.iter().map(|edge| edge.from).collect();
    let (mut next, mut seen) = (sources.len(), FxHashSet::default());
    sources.extend(edges.iter().map(|edge| edge.to));
    while let Some(&vertex) = sources.get(next) {
        next += 1;
        for &after in explored.game.successors(vertex) {
            if let Vertex::Change { place, .. } | Vertex::Node { place, .. } =
                explored.keys[after as usize]
                && within(place)
                && seen.insert(after)
            {
                sources.push(after);
            }
        }
    }
    sources
}

/// For each position, whether the world can go on owing a change for ever while the robot stays
/// in its zone. Such a play runs along owed positions and the letters between them.
fn owing_for_ever(machine: &Machine, explored: &Explored<Vertex>) -> Vec<bool> {
    let game = &explored.game;
    let mut stalls_at: Vec<Vec<u32>> = vec![Vec::new(); game.vertex_count()];
    let mut ways_on = vec![0; game.vertex_count()];
    for (vertex, key) in (0..).zip(&explored.keys) {
        match *key {
            Vertex::Position { situation, place } => {
                let Situation { root, owed, .. } = machine.situations[situation as usize];
                let change = explored.vertex(Vertex::Change { root, place });
                if let Some(change) = change.filter(|_| owed) {
                    stalls_at[change as usize].push(vertex);
                    ways_on[vertex as usize] = 1;
                }
            }
            Vertex::Change { .. } | Vertex::Node { .. } => {
                ways_on[vertex as usize] = game.successors(vertex).len();
            }
            _ => {}
        }
    }
    let mut ended: Vec<u32> = game
        .vertices()
        .filter(|&it| ways_on[it as usize] == 0)
        .collect();
    while let Some(vertex) = ended.pop() {
        let is_letter = |&&before: &&u32| {
            matches!(
                explored.keys[before as usize],
                Vertex::Change { .. } | Vertex::Node { .. }
            )
        };
        for &before in game
            .predecessors(vertex)
            .iter()
            .filter(is_letter)
            .chain(&stalls_at[vertex as usize])
        {
            ways_on[before as usize] -= 1;
            if ways_on[before as usize] == 0 {
                ended.push(before);
            }
        }
    }
    ways_on.iter().map(|&ways| ways > 0).collect()
}
