//! Getting a controller from a file: by reading it, or by synthesis.

use std::path::Path;

use proviso_model::{Fleet, Mission};
use proviso_runtime::{Controller, Progress};

use crate::ros::parameters::Parameters;
use crate::ros::{Node, Result, exit_requested};
use crate::synthesis::Synthesis;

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
    fleet(path, robot)?;
    let synthesis = realize(path)?;
    Ok(Controller::load(
        &synthesis.output().join(format!("{robot}.ctl")),
    )?)
}

/// The controller in a controller file, or the one for a mission file.
pub fn lone_controller(path: &Path) -> Result<Controller> {
    if Controller::recognises_file(path) {
        return saved(path);
    }
    refuse_fleet(path)?;
    Ok(Controller::load(&realize(path)?.output())?)
}

/// The controller in a controller file.
pub fn saved(path: &Path) -> Result<Controller> {
    let controller = Controller::load(path)?;
    (controller.warning().into_iter()).for_each(|warning| tracing::warn!("{warning}"));
    Ok(controller)
}

pub fn refuse_fleet(path: &Path) -> Result<()> {
    match Fleet::recognises(path) {
        true => Err(format!("{} is a fleet, and not one robot's mission", path.display()).into()),
        false => Ok(()),
    }
}

/// A synthesis that has made a controller.
fn realize(path: &Path) -> Result<Synthesis> {
    let synthesis = Synthesis::run(path, &UntilExit)?;
    (synthesis.warnings().iter()).for_each(|warning| tracing::warn!("{warning}"));
    if !synthesis.is_realizable() {
        let (verdict, why) = (synthesis.verdict(), synthesis.explanation());
        return Err(format!("{} is {verdict}. {why}", path.display()).into());
    }
    Ok(synthesis)
}
