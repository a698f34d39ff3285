//! Shortest-path trees, by Dijkstra's algorithm: the policies that meet reach-while-avoid objectives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::contract::Roadmap;

/// What an objective makes of an area.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Target,
    Open,
    Avoided,
}

/// A node's place in a tree. Its cost is above its parent's, unless it is its own parent.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub node: u32,
    pub parent: u32,
    pub cost: f32,
}

/// The nodes that reach a target area without entering an avoided one, given each area's role.
/// Inside the targets the tree leads away from the edge, and never out again.
pub fn grow(roadmap: &dyn Roadmap, roles: &[Role]) -> Vec<Member> {
    let graph = roadmap.graph();
    let role = |node: u32| roles[graph.area_of[node as usize] as usize];
    let mut costs = vec![f32::INFINITY; graph.node_count()];
    let mut parents = vec![0; graph.node_count()];
    // The bits of costs that are not negative sort as the costs do.
    let entry = |cost: f32, node: u32| Reverse(u64::from(cost.to_bits()) << 32 | u64::from(node));
    let mut queue = BinaryHeap::new();
    let targets = graph
        .areas
        .iter()
        .zip(roles)
        .filter(|(_, role)| **role == Role::Target);
    for &node in targets.flat_map(|(area, _)| &area.nodes) {
        costs[node as usize] = roadmap.root_cost(node);
        if costs[node as usize].is_infinite() {
            continue;
        }
        parents[node as usize] = node;
        queue.push(entry(costs[node as usize], node));
    }
    let mut members = Vec::new();
    while let Some(Reverse(key)) = queue.pop() {
        let (cost, node) = (f32::from_bits((key >> 32) as u32), key as u32);
        if cost > costs[node as usize] {
            continue;
        }
        members.push(Member {
            node,
            parent: parents[node as usize],
            cost,
        });
        let in_target = role(node) == Role::Target;
        for link in graph.links_into(node) {
            let from = link.from as usize;
            if !in_target && cost + link.cost >= costs[from] {
                continue;
            }
            let step = match role(link.from) {
                Role::Open => link.cost,
                Role::Target if in_target => roadmap.settling_cost(link, node),
                _ => continue,
            };
            let through = (cost + step).max(cost.next_up());
            if through < costs[from] {
                (costs[from], parents[from]) = (through, node);
                queue.push(entry(through, link.from));
            }
        }
    }
    members
}
