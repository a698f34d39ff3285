//! That the tables mean what the other checks take them to mean: the step function finds its
//! entries by binary search and by arithmetic on indices.

use std::sync::Arc;

use proviso_runtime::Diagram;
use proviso_runtime::funnel::{Action, HOLD, Policy, Situation, Tables, Transition, Zone};

use crate::Fault;
use crate::logic::{Automaton, Step};
use crate::report::{Finding, counted, require};

/// Leaves room for the priorities that the strategy's check adds below.
const MAX_PRIORITY: u32 = 1 << 30;

/// The check `structure`. The other checks of this module may run only if it passes.
pub(crate) fn check_structure(tables: Tables) -> Finding {
    check_zones(tables.zones, tables.policies)?;
    let strategy = tables.strategy;
    let states = &strategy.output_states;
    for (index, state) in states.iter().enumerate() {
        let settled = &states[state.settled as usize];
        require!(
            rises(&state.before, |&it| it) && rises(&state.raised, |&it| it),
            "output state {index} lists an output twice or out of order"
        );
        require!(
            settled.is_steady()
                && settled.raised == state.raised
                && (!state.is_steady() || state.settled as usize == index),
            "output state {index} settles into other outputs than it publishes"
        );
    }
    require!(
        rises(&strategy.moves, |it| it.0),
        "the moves are not sorted"
    );
    let holds = (tables.policies.first()).is_some_and(|it| it.plans.is_empty());
    require!(holds, "the first policy does not hold still");
    for (index, &(at, action)) in strategy.moves.iter().enumerate() {
        let (Some(situation), Some(state)) = (
            strategy.situations.get(at.situation as usize),
            states.get(at.outputs as usize),
        ) else {
            return Err(Fault::Failed(format!(
                "move {index} is for a position that does not exist"
            )));
        };
        let is_allowed = match action {
            Action::Follow(policy) => state.is_steady() || policy == HOLD,
            Action::Switch(next) => {
                let next = &states[next as usize];
                state.is_steady()
                    && !situation.owed
                    && !next.is_steady()
                    && next.before == state.raised
            }
            _ => false,
        };
        require!(
            is_allowed,
            "move {index} does not leave a change of outputs the time to settle, or makes one out of turn"
        );
    }
    automaton(
        &strategy.diagram,
        strategy.initial_root,
        &strategy.transitions,
        &strategy.situations,
    )?;
    let (zones, moves) = (tables.zones.len(), strategy.moves.len());
    Ok(format!(
        "{}, {}",
        counted(zones, "zone"),
        counted(moves, "move")
    ))
}

pub(crate) fn check_zones(zones: &[Zone], policies: &[Arc<Policy>]) -> Result<(), Fault> {
    let (mut funnels, mut places) = (0, 0);
    for (index, zone) in zones.iter().enumerate() {
        require!(
            zone.funnels.start == funnels && !zone.funnels.is_empty(),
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
    for policy in policies {
        require!(
            rises(&policy.plans, |plan| plan.zone),
            "the plans of policy {:?} are not sorted by zone",
            policy.name
        );
    }
    Ok(())
}

pub(crate) fn automaton(
    diagram: &Diagram,
    initial_root: u32,
    transitions: &[Transition],
    situations: &[Situation],
) -> Result<Automaton, Fault> {
    for (index, transition) in transitions.iter().enumerate() {
        require!(
            !matches!(*transition, Transition::To { priority, .. } if priority > MAX_PRIORITY),
            "transition {index} has a priority above {MAX_PRIORITY}"
        );
    }
    let step = |leaf: u32| match transitions[leaf as usize] {
        Transition::To {
            situation,
            priority,
        } => {
            let situation = situations[situation as usize];
            Step::To {
                root: situation.root,
                priority,
                calm: situation.calm,
                owed: situation.owed,
            }
        }
        Transition::AssumptionBroken => Step::AssumptionBroken,
        Transition::GuaranteeBroken | Transition::Impossible => Step::Rejected,
    };
    let nodes = diagram.0.iter().copied();
    Automaton::new(nodes, initial_root, step)
}

pub(crate) fn rises<T, K: Ord>(items: &[T], key: impl Fn(&T) -> K) -> bool {
    items.is_sorted_by(|a, b| key(a) < key(b))
}
