//! Getting a controller from a file: by reading it, or by synthesis.

use std::io::Read;
use std::path::Path;

use proviso_model::Mission;
use proviso_runtime::{Controller, Explanation, Outcome, Progress};

use crate::ros::{Result, exit_requested};

/// Logs nothing but what goes wrong, and gives up when the process is to end.
struct UntilExit;

impl Progress for UntilExit {
    fn report(&self, stage: &str, fraction: f64) {
        tracing::debug!("{stage}: {:.0}%", 100.0 * fraction);
    }

    fn cancelled(&self) -> bool {
        exit_requested()
    }
}

fn is_controller(path: &Path) -> bool {
    let mut start = Vec::new();
    let mut read = || std::fs::File::open(path)?.take(64).read_to_end(&mut start);
    path.is_file() && read().is_ok() && Controller::recognises(&start)
}

/// The mission in a mission file or a controller file.
pub fn mission(path: &Path) -> Result<Mission> {
    match is_controller(path) {
        true => Ok(Controller::load(path)?.mission().clone()),
        false => Ok(Mission::load(path)?),
    }
}

/// The controller in a controller file, or the one for a mission file.
pub fn controller(path: &Path) -> Result<Controller> {
    if is_controller(path) {
        return Ok(Controller::load(path)?);
    }
    let outcome = synthesize(path, &UntilExit)?;
    outcome
        .warnings
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    outcome.controller.ok_or_else(|| {
        let why = outcome
            .explanation
            .as_ref()
            .map(in_words)
            .unwrap_or_default();
        format!("{} is {}. {why}", path.display(), outcome.verdict.name()).into()
    })
}

/// Synthesises a mission file. The outcome's warnings include the reader's.
pub fn synthesize(path: &Path, progress: &dyn Progress) -> Result<Outcome> {
    let mission = Mission::load(path)?;
    let mut outcome = proviso::synthesize(&mission, progress)?;
    for warning in mission.warnings {
        if !outcome.warnings.contains(&warning) {
            outcome.warnings.push(warning);
        }
    }
    Ok(outcome)
}

pub fn in_words(explanation: &Explanation) -> String {
    let lists = [
        ("Rule to blame", &explanation.conflict),
        ("In a losing play", &explanation.story),
        ("It would help to assume", &explanation.proposed_assumptions),
    ];
    let mut lines = vec![explanation.summary.clone()];
    for (heading, items) in lists {
        lines.extend(items.iter().map(|item| format!("{heading}: {item}")));
    }
    lines.extend(explanation.trouble.iter().map(|spot| spot.note.clone()));
    lines.join("\n")
}
