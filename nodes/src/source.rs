//! Getting a controller from a file: by reading it, or by synthesis.

use std::error::Error;
use std::path::Path;

use proviso_model::{Fleet, Mission};
use proviso_runtime::{Controller, Explanation, Outcome, Progress, Verdict};

use crate::ros::parameters::Parameters;
use crate::ros::{Node, Result, exit_requested};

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

/// Which robot of a fleet file a node is for.
pub fn robot_name(node: &Node, parameters: &mut Parameters) -> Result<String> {
    let namespace = node.rcl.namespace()?;
    let last = namespace.rsplit('/').next().unwrap_or_default();
    parameters.text("robot", last, "This robot's name in a fleet file.")
}

/// The fleet in a fleet file, and the index of `robot` in it.
fn fleet(path: &Path, robot: &str) -> Result<(Fleet, usize)> {
    let fleet = Fleet::load(path)?;
    let [first, second] = fleet.robots.each_ref().map(|it| &it.name);
    let index = [first, second].iter().position(|name| *name == robot);
    let index = index.ok_or_else(|| {
        let path = path.display();
        format!(
            "{path} is a fleet: set the namespace or the parameter robot to {first} or {second}"
        )
    })?;
    Ok((fleet, index))
}

/// The mission in a mission file or a controller file, or that of `robot` in a fleet file.
pub fn mission(path: &Path, robot: &str) -> Result<Mission> {
    if Controller::recognises_file(path) {
        Ok(Controller::load(path)?.mission().clone())
    } else if Fleet::recognises(path) {
        let (fleet, index) = fleet(path, robot)?;
        Ok(fleet.robots[index].mission.clone())
    } else {
        Ok(Mission::load(path)?)
    }
}

/// As [`lone_controller`], or else the controller of `robot` in a fleet file.
pub fn controller(path: &Path, robot: &str) -> Result<Controller> {
    if Controller::recognises_file(path) || !Fleet::recognises(path) {
        return lone_controller(path);
    }
    let (fleet, index) = fleet(path, robot)?;
    let mut outcome = proviso::synthesize_fleet(&fleet, &UntilExit)?;
    let own = &mut outcome.robots[index];
    let warnings = fleet.robots[index]
        .mission
        .warnings
        .iter()
        .chain(&own.warnings);
    warnings.for_each(|warning| tracing::warn!("{warning}"));
    own.controller.take().ok_or_else(|| {
        let each = outcome.robots.iter().flat_map(|it| &it.explanation);
        refusal(path, outcome.verdict, each.chain(&outcome.explanation))
    })
}

/// The controller in a controller file, or the one for a mission file.
pub fn lone_controller(path: &Path) -> Result<Controller> {
    if Controller::recognises_file(path) {
        return Ok(Controller::load(path)?);
    }
    let outcome = synthesize(path, &UntilExit)?;
    outcome
        .warnings
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    (outcome.controller).ok_or_else(|| refusal(path, outcome.verdict, outcome.explanation.iter()))
}

fn refusal<'a>(
    path: &Path,
    verdict: Verdict,
    explanations: impl Iterator<Item = &'a Explanation>,
) -> Box<dyn Error + Send + Sync> {
    let why = explanations.map(in_words).collect::<Vec<_>>().join("\n");
    format!("{} is {}. {why}", path.display(), verdict.name()).into()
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
