//! Assumptions that no environment can keep.

use proviso_logic::{Alphabet, Formula, SafetyMonitor};
use proviso_model::Mission;
use proviso_runtime::{Cause, Explanation, Interrupted, Progress};

use crate::conflict::minimise;
use crate::limits::within_limits;
use crate::words::{listed, texts};

/// Why no word over `alphabet` that begins as `start` says keeps the assumptions, if none does.
pub fn vacuity(
    mission: &Mission,
    alphabet: &Alphabet,
    start: &Formula,
    progress: &dyn Progress,
) -> Result<Option<Explanation>, Interrupted> {
    let all: Vec<usize> = (0..mission.assume.len()).collect();
    for (start, opening) in [
        (&Formula::Constant(true), "No environment can keep"),
        (start, "The start already breaks"),
    ] {
        let fails = |kept: &[usize]| {
            let rules = kept
                .iter()
                .map(|&rule| mission.assume[rule].formula.clone());
            let formula = Formula::and(rules.chain([start.clone()]));
            let monitor =
                || within_limits(progress, |it| SafetyMonitor::new(&formula, alphabet, it));
            Ok(!kept.is_empty() && monitor().map(|it| it.is_dead(it.initial()))?)
        };
        if fails(&all)? {
            return Ok(Some(vacuous(mission, opening, &minimise(all, fails)?)));
        }
    }
    Ok(None)
}

/// The explanation of the verdict `vacuous`: the `opening` of a sentence, and the `blamed` assumptions.
pub fn vacuous(mission: &Mission, opening: &str, blamed: &[usize]) -> Explanation {
    let conflict = texts(&mission.assume, blamed);
    let summary = format!(
        "{opening} {}, so any behaviour would count as correct.",
        listed(&conflict)
    );
    let mut explanation = Explanation::new(Cause::Logic, true, summary);
    explanation.conflict = conflict;
    explanation
}
