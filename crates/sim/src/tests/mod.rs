//! The simulator on its own, with scripted pilots in place of a controller.

mod environment;
mod footprints;
mod judging;
mod monitor;
mod motion;
mod traction;

use std::path::Path;

use proviso_model::{Context, Mission, Scenario};
use proviso_runtime::{Decision, Silent, Status};

use crate::closed_loop::{Pilot, close_loop};
use crate::{ErrorStyle, Options, Run};

const POINT: &str = "system: {model: omni, radius: 0, max_speed: 1}\nworld: {bounds: {min: [0, 0], max: [10, 10]}}\n";

fn mission(text: &str) -> Mission {
    Mission::parse(&format!("format: 1\n{text}"), Path::new("."))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// No errors, and the given scenario.
fn exact(mission: &Mission, scenario: &str) -> Options {
    Options {
        scenario: Some(
            Scenario::parse(scenario, mission).unwrap_or_else(|error| panic!("{error}")),
        ),
        errors: Some(ErrorStyle::None),
        ..Options::default()
    }
}

/// Commands what `law` says for the time and the estimate, and rests where that is zero.
struct Scripted<F> {
    law: F,
    input: [f64; 2],
    readings: Vec<bool>,
    /// Each output copies the flag of the same number, or with `contrary` its negation.
    outputs: Vec<bool>,
    contrary: bool,
}

impl<F: FnMut(f64, &[f64]) -> [f64; 2]> Pilot for Scripted<F> {
    fn hear(&mut self, _time: f64, _state: &[f64], context: &Context) {
        (self.outputs.iter_mut().zip(&context.flags))
            .for_each(|(output, flag)| *output = *flag != self.contrary);
    }

    fn step(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_> {
        self.hear(time, state, context);
        self.input = (self.law)(time, state);
        let status = if self.input == [0.0; 2] {
            Status::Resting
        } else {
            Status::Driving
        };
        Decision {
            input: &self.input,
            outputs: &self.outputs,
            policy: None,
            status,
        }
    }

    fn logic(&self) -> [&[bool]; 2] {
        [&self.readings, &self.outputs]
    }
}

fn fly(mission: &Mission, options: &Options, law: impl FnMut(f64, &[f64]) -> [f64; 2]) -> Run {
    fly_with(mission, options, false, law)
}

fn fly_with(
    mission: &Mission,
    options: &Options,
    contrary: bool,
    law: impl FnMut(f64, &[f64]) -> [f64; 2],
) -> Run {
    let mut pilot = Scripted {
        law,
        input: [0.0; 2],
        readings: vec![false; mission.regions.len()],
        outputs: vec![false; mission.context.outputs.len()],
        contrary,
    };
    close_loop(mission, &mut pilot, options, &Silent).unwrap()
}

/// Along x at 1 m/s until `end`.
fn east_until(end: f64) -> impl FnMut(f64, &[f64]) -> [f64; 2] {
    move |time, _| [if time < end { 1.0 } else { 0.0 }, 0.0]
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}
