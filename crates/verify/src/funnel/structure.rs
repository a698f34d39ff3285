//! That the tables mean what the other checks take them to mean: the step function finds its
//! entries by binary search and by arithmetic on indices.

use proviso_model::Mission;
use proviso_runtime::funnel::{FunnelController, Law, Transition};

use crate::Fault;
use crate::report::require;

/// Leaves room for the priorities that the strategy's check adds below.
const MAX_PRIORITY: u32 = 1 << 30;

pub(super) fn check(mission: &Mission, body: &FunnelController) -> Result<(), Fault> {
    let engine = mission.engine.name();
    require!(engine == "funnel", "its mission is for the {engine} engine");
    let (mut funnels, mut places) = (0, 0);
    for (index, zone) in body.atlas.zones.iter().enumerate() {
        let mut members = zone.funnels.clone();
        require!(
            zone.funnels.start == funnels
                && !zone.funnels.is_empty()
                && members.all(|it| body.atlas.funnels[it as usize].zone as usize == index),
            "zone {index} does not list exactly its own funnels"
        );
        require!(
            zone.first_place == places,
            "the places of zone {index} do not follow those of the zone before"
        );
        require!(
            rises(&zone.inside, |&it| it)
                && rises(&zone.straddled, |&it| it)
                && !zone.straddled.iter().any(|it| zone.inside.contains(it)),
            "zone {index} lists a region twice or out of order"
        );
        funnels = zone.funnels.end;
        places += 1 << zone.straddled.len();
    }
    let dimension = match &body.law {
        Law::Robot(_) => 2,
        Law::Affine(law) => law.dimension,
    };
    for (index, funnel) in body.atlas.funnels.iter().enumerate() {
        require!(
            funnel.center[dimension..].iter().all(|&it| it == 0.0),
            "the centre of funnel {index} has more than {dimension} coordinates"
        );
    }
    for policy in &body.policies {
        require!(
            rises(&policy.plans, |plan| plan.zone),
            "the plans of policy {:?} are not sorted by zone",
            policy.name
        );
    }
    let strategy = &body.strategy;
    require!(
        rises(&strategy.moves, |it| (it.situation, it.place)),
        "the moves are not sorted"
    );
    for (index, chosen) in strategy.moves.iter().enumerate() {
        require!(
            (chosen.situation as usize) < strategy.situations.len() && chosen.place < places,
            "move {index} is for a position that does not exist"
        );
    }
    require!(
        rises(&strategy.output_choices, |it| (it.place, it.node)),
        "the choices of outputs are not sorted"
    );
    for (index, transition) in strategy.transitions.iter().enumerate() {
        require!(
            !matches!(*transition, Transition::To { priority, .. } if priority > MAX_PRIORITY),
            "transition {index} has a priority above {MAX_PRIORITY}"
        );
    }
    Ok(())
}

fn rises<T, K: Ord>(items: &[T], key: impl Fn(&T) -> K) -> bool {
    items.is_sorted_by(|a, b| key(a) < key(b))
}
