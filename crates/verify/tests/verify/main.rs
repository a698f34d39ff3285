//! Controllers from the engines must pass, and damaged ones must not.

mod ellipsoids;
mod envelope;
mod funnel_damage;
mod funnel_missions;
mod fuzz;
mod grid_controllers;
mod missions;
mod polytope;
mod samples;

use proviso_runtime::Controller;
use proviso_verify::{Fault, verify};

fn assert_passes(controller: &Controller) {
    let report = verify(controller);
    let text = &controller.mission().bundle.text;
    assert!(report.passed(), "{text}\n{report}");
}

/// Asserts that the file of `controller`, whose checksum is right, fails `check` with a message
/// that has `words`.
#[track_caller]
fn assert_fails(controller: &Controller, check: &str, words: &str) {
    let report = verify(&Controller::from_bytes(&controller.to_bytes()).unwrap());
    let found = report.checks.iter().find(|it| it.name == check);
    assert!(
        matches!(found.map(|it| &it.result), Some(Err(Fault::Failed(text))) if text.contains(words)),
        "expected {check} to fail with {words:?}:\n{report}"
    );
    assert!(report.failed() && !report.passed());
}
