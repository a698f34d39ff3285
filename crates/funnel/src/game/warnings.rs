//! Parts of a mission that have no effect.

use proviso_engine::{named_regions, within_limits};
use proviso_logic::{Alphabet, Formula, Limits, SafetyMonitor};
use proviso_model::{Mission, Rule};
use proviso_runtime::{Interrupted, Progress};

/// A comparison of two rules may take this fraction of a translation's work.
const SHARE_OF_WORK: usize = 50;

/// Warnings of regions that no rule names, and of rules that hold anyway or follow from one other.
pub fn idle_parts(
    mission: &Mission,
    alphabet: &Alphabet,
    progress: &dyn Progress,
) -> Result<Vec<String>, Interrupted> {
    let named = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
    let mut warnings = Vec::new();
    for (index, region) in mission.regions.iter().enumerate() {
        let is_scanned = mission
            .context
            .from_scan
            .iter()
            .any(|it| it.region == index);
        if !is_scanned && !named.contains(&(index as u32)) {
            warnings.push(format!(
                "the region {} has no effect: no rule names it",
                region.name
            ));
        }
    }
    for rules in [&mission.assume, &mission.guarantee] {
        let mut idle = vec![false; rules.len()];
        // From the last on, so that of two equal rules the later is the idle one.
        for (index, rule) in rules.iter().enumerate().rev() {
            let others = (0..rules.len()).filter(|&other| other != index && !idle[other]);
            let reason = match reason(rule, others.map(|it| &rules[it]), alphabet, progress) {
                // A rule that is too large alone may be harmless beside the others.
                Err(Interrupted::Limit(_)) => return Ok(warnings),
                reason => reason?,
            };
            if let Some(reason) = reason {
                idle[index] = true;
                warnings.push(format!(
                    "the rule `{}` on line {} has no effect: {reason}",
                    rule.text, rule.line
                ));
            }
        }
    }
    Ok(warnings)
}

fn reason<'a>(
    rule: &Rule,
    others: impl Iterator<Item = &'a Rule>,
    alphabet: &Alphabet,
    progress: &dyn Progress,
) -> Result<Option<String>, Interrupted> {
    let follows_from = |premise: &Formula| {
        let counterexample = Formula::and([premise.clone(), !rule.formula.clone()]);
        let monitor = within_limits(progress, |limits| {
            let max_work = limits.max_work / SHARE_OF_WORK;
            SafetyMonitor::new(
                &counterexample,
                alphabet,
                &Limits {
                    max_work,
                    ..*limits
                },
            )
        })?;
        Ok(monitor.is_dead(monitor.initial()))
    };
    if follows_from(&Formula::Constant(true))? {
        return Ok(Some("it holds whatever happens in this world".into()));
    }
    let atoms = rule.formula.atoms();
    // The rules that one pattern stands for share a line, and the user cannot drop one of them.
    for other in others.filter(|other| other.line != rule.line || other.text != rule.text) {
        let theirs = other.formula.atoms();
        if atoms.iter().all(|atom| theirs.contains(atom)) && follows_from(&other.formula)? {
            return Ok(Some(format!("it follows from `{}`", other.text)));
        }
    }
    Ok(None)
}
