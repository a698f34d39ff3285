//! `proviso verify`: re-check a controller file.

use std::path::PathBuf;

use proviso_verify::{Check, Fault, verify};
use serde_json::{Value, json};

use super::answer::{Answer, Exit, Failure};
use super::files::read_controller;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file from `proviso synth -o`
    controller: PathBuf,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let controller = read_controller(&arguments.controller)?;
    controller.warning().inspect(|it| answer.warn(it));
    let report = verify(&controller);
    let (exit, conclusion) = if report.passed() {
        (Exit::Success, "verified")
    } else if report.failed() {
        (Exit::Negative, "not verified, because a check failed")
    } else {
        (Exit::Limit, "not verified, because a check hit a limit")
    };
    let mission = controller.mission();
    answer.exit = exit;
    answer.line(&report);
    for what in report.trusted.iter().filter(|_| report.passed()) {
        answer.line(format_args!("trusted   {what}"));
    }
    answer.line(format_args!("{}: {conclusion}", mission.name));
    answer.key("verified", report.passed());
    answer.key("mission", &*mission.name);
    answer.key("engine", mission.engine.name());
    answer.key("checks", Value::from_iter(report.checks.iter().map(entry)));
    answer.key("trusted", report.trusted);
    Ok(())
}

fn entry(check: &Check) -> Value {
    let (status, message) = match &check.result {
        Ok(text) => ("ok", text),
        Err(Fault::Failed(text)) => ("failed", text),
        Err(Fault::Undecided(text)) => ("undecided", text),
    };
    json!({"name": check.name, "status": status, "message": message})
}
