//! The co-safe reading: guarantees that a finite run can meet ask for nothing afterwards.

use proviso_logic::Formula;
use proviso_model::Mission;

use super::{Automaton, Step};

/// The warning for a controller that arrives where it cannot stay.
pub const MAY_NOT_LAST: &str =
    "once the guarantees are met, the system may leave its range or touch an obstacle";

/// The warning for a refused mission that the co-safe reading would make easier.
pub fn advice(mission: &Mission) -> Option<String> {
    (!mission.has_co_safe_reading() && is_co_safe(mission)).then(|| {
        "the state must stay in its range after the guarantees are met; \
         `reading: co_safe` in `engine` lifts that"
            .into()
    })
}

impl Automaton {
    /// For each state, whether entering it wins by the mission's reading: it accepts every word,
    /// and not because an assumption is broken.
    pub fn finished_states(&self, mission: &Mission) -> Vec<bool> {
        let states = self.state_count();
        let mut accepts_all = vec![mission.has_co_safe_reading() && is_co_safe(mission); states];
        let rows = self.steps.chunks_exact(self.steps.len() / states);
        while let Some((state, _)) = rows.clone().enumerate().find(|(state, steps)| {
            let accepts =
                |step: Step| step.priority.is_multiple_of(2) && accepts_all[step.target as usize];
            accepts_all[*state] && !steps.iter().all(|step| step.is_some_and(accepts))
        }) {
            accepts_all[state] = false;
        }
        if let Some(released) = self.released {
            accepts_all[released as usize] = false;
        }
        accepts_all
    }
}

/// Whether the guarantees ask for something to happen, and are all met by a finite part of a run.
fn is_co_safe(mission: &Mission) -> bool {
    fn any(formula: &Formula, holds: fn(&Formula) -> bool) -> bool {
        holds(formula) || formula.operands().any(|part| any(part, holds))
    }
    use Formula::*;
    let all = Formula::and(mission.guarantee.iter().map(|rule| rule.formula.clone()));
    let all = all.negation_normal_form();
    any(&all, |it| {
        matches!(it, Finally(_) | Until(..) | StrongRelease(..))
    }) && !any(&all, |it| {
        matches!(it, Globally(_) | WeakUntil(..) | Release(..))
    })
}
