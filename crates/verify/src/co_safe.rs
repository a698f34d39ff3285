//! The co-safe reading of the engines in sampled time.

use proviso_logic::Formula;
use proviso_model::Mission;
use proviso_runtime::sampled::Automaton;

use crate::Fault;
use crate::report::require;

/// Shows that a state is called `finished` only where the mission allows that, and nothing can be
/// asked of the run any more.
pub(crate) fn check(mission: &Mission, table: &Automaton, finished: &[bool]) -> Result<(), Fault> {
    let rows = table
        .steps
        .chunks_exact(table.steps.len() / table.state_count());
    for (state, steps) in rows.enumerate().filter(|it| finished[it.0]) {
        let mut kinds = [false; 2];
        (mission.guarantee.iter())
            .for_each(|rule| note_operators(&rule.formula, [true, false], &mut kinds));
        require!(
            mission.has_co_safe_reading() && kinds == [true, false],
            "automaton state {state} is called finished, but the mission has no co-safe reading"
        );
        let is_final = |state: u32| finished[state as usize] || table.released == Some(state);
        require!(
            table.released != Some(state as u32)
                && (steps.iter())
                    .all(|it| it.is_some_and(|it| it.priority % 2 == 0 && is_final(it.target))),
            "automaton state {state} is called finished, but does not accept everything"
        );
    }
    Ok(())
}

/// Notes whether the formula, read with these signs (as it is, negated), has an operator that ends
/// and one that may last for ever.
fn note_operators(formula: &Formula, signs: [bool; 2], kinds: &mut [bool; 2]) {
    use Formula::*;
    let flipped = [signs[1], signs[0]];
    let found = match formula {
        Finally(_) | Until(..) | StrongRelease(..) => signs,
        Globally(_) | WeakUntil(..) | Release(..) => flipped,
        _ => [false; 2],
    };
    *kinds = [kinds[0] | found[0], kinds[1] | found[1]];
    for (index, part) in formula.operands().enumerate() {
        let signs = match (formula, index) {
            (Not(_), _) | (Implies(..), 0) => flipped,
            (Iff(..), _) => [true; 2],
            _ => signs,
        };
        note_operators(part, signs, kinds);
    }
}
