//! Assumptions that no environment can keep.

use proviso_logic::{Alphabet, Formula, SafetyMonitor};
use proviso_model::Mission;
use proviso_runtime::{Cause, Explanation, Interrupted, Progress};

use super::conflict::minimise;
use super::rules::{first_letter, within_limits};
use crate::words::{listed, texts};

/// Why no environment keeps the assumptions from the start on, if none does.
pub fn vacuity(
    mission: &Mission,
    alphabet: &Alphabet,
    progress: &dyn Progress,
) -> Result<Option<Explanation>, Interrupted> {
    let all: Vec<usize> = (0..mission.assume.len()).collect();
    let beginning = first_letter(mission);
    for (beginning, summary) in [
        (Formula::Constant(true), "No environment can keep"),
        (beginning, "The start already breaks"),
    ] {
        let fails = |kept: &[usize]| {
            let rules = kept
                .iter()
                .map(|&rule| mission.assume[rule].formula.clone());
            let formula = Formula::and(rules.chain([beginning.clone()]));
            let monitor = within_limits(progress, |it| SafetyMonitor::new(&formula, alphabet, it))?;
            Ok(monitor.is_dead(monitor.initial()))
        };
        if !all.is_empty() && fails(&all)? {
            let conflict = texts(&mission.assume, &minimise(all, fails)?);
            let summary = format!(
                "{summary} {}, so any behaviour would count as correct.",
                listed(&conflict)
            );
            let mut explanation = Explanation::new(Cause::Logic, true, summary);
            explanation.conflict = conflict;
            return Ok(Some(explanation));
        }
    }
    Ok(None)
}
