//! The discrete engine against explicit solvers, known answers and damaged controllers.

mod answers;
mod explicit;
mod falsification;
mod random;
mod resource_manager;

use std::sync::Arc;

use proviso_model::Mission;
use proviso_runtime::{Controller, Outcome, Silent};

fn read(text: &str) -> Mission {
    Mission::parse(text, "").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn solve(text: &str) -> Outcome {
    proviso_discrete::synthesize(&read(text), &Silent).unwrap()
}

/// The mission's controller, which has been saved, loaded, verified and simulated.
fn checked(text: &str) -> Arc<Controller> {
    let outcome = solve(text);
    let controller =
        (outcome.controller).unwrap_or_else(|| panic!("{:?}\n{text}", outcome.explanation));
    let controller = Arc::new(Controller::from_bytes(&controller.to_bytes()).unwrap());
    let report = proviso_verify::verify(&controller);
    assert!(report.passed(), "{report}\n{text}");
    let mut options = proviso_sim::Options::default();
    options.random = true;
    let run = proviso_sim::simulate(&controller, &options, &Silent).unwrap();
    assert_eq!(run.faults, [], "{text}");
    controller
}
