//! That a policy which is held reaches its target and stays there.
//!
//! Every hand-over lowers the cost, so there are finitely many, and outside the target there is
//! always one more: each core lies in its parent.

use std::sync::Arc;

use proviso_runtime::funnel::{Plan, Policy, Zone};

use crate::Fault;
use crate::report::{Finding, counted, require};

pub(crate) fn plan_in(policy: &Policy, zone: u32) -> Option<&Plan> {
    let index = policy.plans.partition_point(|plan| plan.zone < zone);
    policy.plans.get(index).filter(|plan| plan.zone == zone)
}

/// The check `hand-overs`. `holds_core(from, to)` says whether the law of the funnel `from` surely
/// brings the system to where `to` takes over, and `name` describes a funnel.
pub(crate) fn check_policies(
    zones: &[Zone],
    policies: &[Arc<Policy>],
    holds_core: &dyn Fn(u32, u32) -> bool,
    name: &dyn Fn(u32) -> String,
) -> Finding {
    let mut count = 0;
    for policy in policies {
        for plan in &policy.plans {
            count += check_plan(zones, policy, plan, holds_core, name)?;
        }
    }
    let count = counted(count, "core");
    Ok(format!("{count} inside a cheaper funnel"))
}

/// Gives the number of funnels that have a parent.
fn check_plan(
    zones: &[Zone],
    policy: &Policy,
    plan: &Plan,
    holds_core: &dyn Fn(u32, u32) -> bool,
    name: &dyn Fn(u32) -> String,
) -> Result<usize, Fault> {
    let title = &policy.name;
    for &zone in &plan.successors {
        require!(
            plan_in(policy, zone).is_some_and(|next| next.is_target || !plan.is_target),
            "policy {title:?} may go from zone {} to zone {zone}, which is out of its {}",
            plan.zone,
            if plan.is_target { "target" } else { "tree" }
        );
    }
    let mut count = 0;
    let members = zones[plan.zone as usize].funnels.clone();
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
        let zone = zones.partition_point(|it| it.funnels.end <= parent) as u32;
        require!(
            (zone as usize) < zones.len(),
            "{} hands over to a funnel of no zone",
            subject()
        );
        let is_listed = zone == plan.zone || plan.successors.contains(&zone);
        let offset = parent - zones[zone as usize].funnels.start;
        let their_cost = plan_in(policy, zone).map(|theirs| theirs.costs[offset as usize]);
        let flaws = [
            (is_listed, "whose zone is not among its successors"),
            (
                their_cost.is_some_and(|it| it < cost),
                "which is no cheaper",
            ),
            (holds_core(index, parent), "which does not hold its core"),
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
