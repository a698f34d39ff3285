//! That a policy which is held reaches its target and stays there.
//!
//! Every hand-over lowers the cost, so there are finitely many, and outside the target there is
//! always one more: each core lies in its parent.

use proviso_runtime::funnel::{FunnelController, Plan, Policy};

use super::basins::Geometry;
use crate::Fault;
use crate::geometry::distance;
use crate::report::{Finding, counted, require};

pub(super) fn plan_in(policy: &Policy, zone: u32) -> Option<&Plan> {
    let index = policy.plans.partition_point(|plan| plan.zone < zone);
    policy.plans.get(index).filter(|plan| plan.zone == zone)
}

pub(super) fn check(body: &FunnelController, geometry: &dyn Geometry) -> Finding {
    let mut count = 0;
    for policy in &body.policies {
        for plan in &policy.plans {
            count += check_plan(body, geometry, policy, plan)?;
        }
    }
    let count = counted(count, "core");
    Ok(format!("{count} inside a cheaper funnel"))
}

/// Gives the number of funnels that have a parent.
fn check_plan(
    body: &FunnelController,
    geometry: &dyn Geometry,
    policy: &Policy,
    plan: &Plan,
) -> Result<usize, Fault> {
    let (atlas, title) = (&body.atlas, &policy.name);
    let name = |funnel: u32| geometry.name(body, funnel);
    for &zone in &plan.successors {
        require!(
            plan_in(policy, zone).is_some_and(|next| next.is_target || !plan.is_target),
            "policy {title:?} may go from zone {} to zone {zone}, which is out of its {}",
            plan.zone,
            if plan.is_target { "target" } else { "tree" }
        );
    }
    let mut count = 0;
    let members = atlas.zones[plan.zone as usize].funnels.clone();
    for ((index, &cost), &parent) in members.zip(&plan.costs).zip(&plan.parents) {
        let subject = || format!("in policy {title:?}, {}", name(index));
        require!(cost.is_finite(), "{} has the cost {cost}", subject());
        if parent == index {
            require!(
                plan.is_target,
                "{} is a dead end outside the target",
                subject()
            );
            continue;
        }
        let [from, to] = [index, parent].map(|funnel| &atlas.funnels[funnel as usize]);
        let is_listed = to.zone == plan.zone || plan.successors.contains(&to.zone);
        let offset = parent - atlas.zones[to.zone as usize].funnels.start;
        let their_cost = plan_in(policy, to.zone).map(|theirs| theirs.costs[offset as usize]);
        let flaws = [
            (is_listed, "whose zone is not among its successors"),
            (
                their_cost.is_some_and(|it| it < cost),
                "which is no cheaper",
            ),
            (
                distance(&from.center, &to.center) + geometry.core() <= to.radius,
                "which does not hold its core",
            ),
        ];
        for (holds, flaw) in flaws {
            require!(
                holds,
                "{} hands over to {}, {flaw}",
                subject(),
                name(parent)
            );
        }
        count += 1;
    }
    Ok(count)
}
