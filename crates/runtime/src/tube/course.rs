//! A roadmap, and a policy's view of it from one zone.

use super::plane::Vector;
use super::{Node, TubeLaw};
use crate::funnel::{BallTree, Plan, Policy, Zone};

/// The nodes, with their law and their index.
#[derive(Clone, Copy)]
pub(super) struct Roadmap<'a> {
    pub law: &'a TubeLaw,
    pub nodes: &'a [Node],
    pub zones: &'a [Zone],
    pub index: &'a BallTree,
}

impl<'a> Roadmap<'a> {
    pub fn node(&self, index: u32) -> &'a Node {
        &self.nodes[index as usize]
    }

    /// Visits every node that may hold `point`.
    pub fn around(&self, point: Vector, visit: impl FnMut(u32, &'a Node)) {
        self.around_by(point, 0.0, visit);
    }

    /// Visits the nodes whose enclosing discs hold `point` by `depth`.
    pub fn around_by(&self, [x, y]: Vector, depth: f64, mut visit: impl FnMut(u32, &'a Node)) {
        (self.index).containing(&[x, y, 0.0, 0.0], depth, |index, _| {
            visit(index, self.node(index))
        });
    }
}

/// The active policy, in the active zone.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub map: Roadmap<'a>,
    pub policy: &'a Policy,
    pub plan: &'a Plan,
}

impl<'a> Course<'a> {
    /// Whether the robot may be handed to a node of `zone` now.
    pub fn allows(&self, zone: u32) -> bool {
        zone == self.plan.zone || self.plan.successors.contains(&zone)
    }

    /// A node's cost to go and its parent, if the policy holds it.
    pub fn entry(&self, node: u32) -> Option<(f64, u32)> {
        let zone = self.map.node(node).zone;
        let plan = match zone == self.plan.zone {
            true => self.plan,
            false => self.policy.plan(zone)?,
        };
        let offset = (node - self.map.zones[zone as usize].funnels.start) as usize;
        Some((f64::from(plan.costs[offset]), plan.parents[offset]))
    }

    pub fn cost(&self, node: u32) -> f64 {
        self.entry(node).map_or(f64::INFINITY, |(cost, _)| cost)
    }

    /// `None` for a root.
    pub fn parent(&self, node: u32) -> Option<u32> {
        let (_, parent) = self.entry(node)?;
        (parent != node).then_some(parent)
    }

    /// `from` and its ancestors.
    pub fn path(self, from: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(from), move |&it| self.parent(it)).take(self.map.nodes.len())
    }
}
