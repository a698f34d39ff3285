//! The engine's controllers against the simulator's judge and the verifier, which share none of
//! its code.

mod generator;
mod random;
mod real_robot;

use std::path::Path;
use std::sync::Arc;

use proviso_model::Mission;
use proviso_runtime::{Controller, Outcome, Silent};
use proviso_sim::{Options, Run, simulate};

fn mission(text: &str) -> Mission {
    Mission::parse(text, Path::new(".")).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn outcome(text: &str) -> Outcome {
    proviso_funnel::synthesize(&mission(text), &Silent).unwrap()
}

/// The controller as its file gives it, after it has been verified.
fn controller(text: &str) -> Arc<Controller> {
    let outcome = outcome(text);
    let made = (outcome.controller).unwrap_or_else(|| panic!("{:?}", outcome.explanation));
    let controller = Controller::from_bytes(&made.to_bytes()).unwrap();
    let report = proviso_verify::verify(&controller);
    assert!(report.passed(), "{report}");
    Arc::new(controller)
}

fn random_run(controller: &Arc<Controller>, seed: u64, duration: f64) -> Run {
    let mut options = Options::default();
    (options.random, options.seed, options.duration) = (true, seed, Some(duration));
    simulate(controller, &options, &Silent).unwrap()
}
