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
    vacuous(mission, |kept, from_start| {
        let rules = kept
            .iter()
            .map(|&rule| mission.assume[rule].formula.clone());
        let formula = Formula::and(rules.chain(from_start.then(|| start.clone())));
        let monitor = within_limits(progress, |it| SafetyMonitor::new(&formula, alphabet, it))?;
        Ok(!monitor.is_dead(monitor.initial()))
    })
}

/// Why the assumptions cannot be kept, if so, with a minimal set of them to blame. `can_keep` says
/// whether those with the given indices can: from anywhere, or from the start if it is given `true`.
pub fn vacuous(
    mission: &Mission,
    mut can_keep: impl FnMut(&[usize], bool) -> Result<bool, Interrupted>,
) -> Result<Option<Explanation>, Interrupted> {
    let all: Vec<usize> = (0..mission.assume.len()).collect();
    for (from_start, summary) in [
        (false, "No environment can keep"),
        (true, "The start already breaks"),
    ] {
        let mut fails = |kept: &[usize]| Ok(!kept.is_empty() && !can_keep(kept, from_start)?);
        if fails(&all)? {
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
