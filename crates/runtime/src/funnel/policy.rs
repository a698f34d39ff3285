//! Policies: trees of funnels.

use serde::{Deserialize, Serialize};

use super::Atlas;

/// The policy that stays in the present funnel. It has no plans.
pub const HOLD: u32 = 0;

/// A tree of funnels that leads to a set of target zones and stays there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    /// What it does, in the mission's names.
    pub name: String,
    /// Its part in each zone from which it reaches the target, sorted by zone.
    pub plans: Vec<Plan>,
}

/// A policy's part in one zone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    /// The zone.
    pub zone: u32,
    /// Whether the zone is a target. The successors of a target are targets.
    pub is_target: bool,
    /// The other zones to which it may hand over, in order.
    pub successors: Vec<u32>,
    /// For each funnel of the zone, the cost to go. Each hand-over lowers it.
    pub costs: Vec<f32>,
    /// For each funnel of the zone, one that may be entered from its core. A root, which only a
    /// target has, is its own parent.
    pub parents: Vec<u32>,
}

impl Policy {
    /// The funnel `from` and its ancestors, up to a root.
    pub fn path(&self, atlas: &Atlas, from: u32) -> impl Iterator<Item = u32> {
        let parent = |&funnel: &u32| {
            let plan = self.plan(atlas.funnels[funnel as usize].zone)?;
            let parent = plan.parents[(funnel - atlas.zone_of(funnel).funnels.start) as usize];
            (parent != funnel).then_some(parent)
        };
        std::iter::successors(Some(from), parent).take(atlas.funnels.len())
    }

    /// Its part in `zone`.
    pub fn plan(&self, zone: u32) -> Option<&Plan> {
        let found = self.plans.binary_search_by_key(&zone, |plan| plan.zone);
        found.ok().map(|index| &self.plans[index])
    }
}
