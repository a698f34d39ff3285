//! Shortest-path trees of funnels: the policies that meet reach-while-avoid objectives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proviso_runtime::funnel::distance;

use crate::network::Network;
use crate::space::Scale;

/// What an objective makes of an area.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Target,
    Open,
    Avoided,
}

/// A funnel's place in a tree. Its cost is above its parent's, unless it is its own parent.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub funnel: u32,
    pub parent: u32,
    pub cost: f32,
}

/// The funnels that reach a target area without entering an avoided one, given each area's role.
/// Inside the targets the tree leads away from the edge, and never out again.
pub fn grow(network: &Network, scale: &Scale, roles: &[Role]) -> Vec<Member> {
    let sites = &network.sites;
    let role = |funnel: u32| roles[network.area_of[funnel as usize] as usize];
    let mut costs = vec![f32::INFINITY; sites.len()];
    let mut parents = vec![0; sites.len()];
    // The bits of costs that are not negative sort as the costs do.
    let entry =
        |cost: f32, funnel: u32| Reverse(u64::from(cost.to_bits()) << 32 | u64::from(funnel));
    let mut queue = BinaryHeap::new();
    let targets = network
        .areas
        .iter()
        .zip(roles)
        .filter(|(_, role)| **role == Role::Target);
    for &funnel in targets.flat_map(|(area, _)| &area.funnels) {
        let shallowness = (1.5 * scale.comfortable - sites[funnel as usize].radius).max(0.0);
        costs[funnel as usize] = 3.0 * shallowness as f32;
        parents[funnel as usize] = funnel;
        queue.push(entry(costs[funnel as usize], funnel));
    }
    let mut members = Vec::new();
    while let Some(Reverse(key)) = queue.pop() {
        let (cost, funnel) = (f32::from_bits((key >> 32) as u32), key as u32);
        if cost > costs[funnel as usize] {
            continue;
        }
        members.push(Member {
            funnel,
            parent: parents[funnel as usize],
            cost,
        });
        let in_target = role(funnel) == Role::Target;
        for link in network.links_into(funnel) {
            let from = link.from as usize;
            if !in_target && cost + link.cost >= costs[from] {
                continue;
            }
            let step = match role(link.from) {
                Role::Open => link.cost,
                Role::Target if in_target => {
                    distance(&sites[from].center, &sites[funnel as usize].center) as f32
                }
                _ => continue,
            };
            let through = (cost + step).max(cost.next_up());
            if through < costs[from] {
                (costs[from], parents[from]) = (through, funnel);
                queue.push(entry(through, link.from));
            }
        }
    }
    members
}
