//! Certified robot controllers from maps and temporal-logic rules.
//!
//! Read a [`Mission`], [`synthesize`] a [`Controller`], and then either [`simulate`] it or run it
//! with a [`Supervisor`]:
//!
//! ```no_run
#![doc = include_str!("../examples/drive.rs")]
//! ```
//!
//! A program that only runs controllers needs just the `proviso-runtime` crate.

mod figure;
mod fleet;
mod report;

pub use figure::{fleet_picture, picture};
pub use fleet::{FleetOutcome, synthesize_fleet};
pub use proviso_model::{Context, Error as MissionError, Fleet, Mission, Robot, Scenario, Start};
pub use proviso_runtime::{
    Cause, Controller, Decision, Explanation, FileError, Interrupted, Outcome, Progress, Silent,
    Status, Supervisor, TroubleSpot, Verdict,
};
pub use proviso_sim::{self as sim, simulate};
pub use report::{Report, fleet_report};

use proviso_model::Engine;

/// Looks for a controller with the mission's engine. Pass [`Silent`] to show no progress.
///
/// [`Verdict::Realizable`] means that the controller keeps every guarantee whenever the environment
/// keeps the assumptions and the errors stay within the mission's bounds.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    match &mission.engine {
        Engine::Funnel => proviso_funnel::synthesize(mission, progress),
        Engine::Polytope(_) => proviso_polytope::synthesize(mission, progress),
        Engine::Discrete(_) => proviso_discrete::synthesize(mission, progress),
        Engine::Grid(_) => proviso_grid::synthesize(mission, progress),
    }
}

/// As [`synthesize`], reusing what still serves of an `earlier` controller of the funnel engine,
/// and doing without the policies that are named in `withdrawn`.
pub fn resynthesize(
    mission: &Mission,
    earlier: &Controller,
    withdrawn: &[String],
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    if mission.engine != Engine::Funnel {
        let why = format!(
            "the {} engine cannot start from an earlier controller",
            mission.engine.name()
        );
        return Err(Interrupted::Unsupported(why));
    }
    proviso_funnel::resynthesize(mission, earlier, withdrawn, progress)
}
