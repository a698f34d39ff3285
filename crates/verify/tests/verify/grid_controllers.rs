//! Grid controllers pass, and each kind of damage is found.

use proviso_model::Mission;
use proviso_runtime::grid::GridController;
use proviso_runtime::{Body, Controller, Silent};

use crate::{assert_fails, assert_passes};

fn example(name: &str, changes: &[(&str, &str)]) -> Controller {
    let path = format!(
        "{}/../../config/examples/grid/{name}.yaml",
        env!("CARGO_MANIFEST_DIR")
    );
    let mut text = std::fs::read_to_string(path).unwrap();
    for (old, new) in changes {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    let outcome = proviso_grid::synthesize(&Mission::parse(&text, "").unwrap(), &Silent);
    outcome.unwrap().controller.unwrap()
}

fn damaged(controller: &Controller, damage: impl FnOnce(&mut GridController)) -> Controller {
    let Body::Grid(mut body) = controller.body().clone() else {
        unreachable!()
    };
    damage(&mut body);
    Controller::new(controller.mission().clone(), Body::Grid(body)).unwrap()
}

fn small() -> Controller {
    example("thermostat", &[])
}

#[test]
fn the_examples_pass() {
    assert_passes(&small());
    assert_passes(&example("thermostat", &[("cell: [0.1]", "cell: [0.001]")]));
    assert_passes(&example(
        "vehicle",
        &[("period: 0.3", "period: 0.3, layers: 2")],
    ));
    assert_passes(&example("bistable_2", &[("0.03125", "0.125")]));
    assert_passes(&example("dubins", &[]));
    assert_passes(&example("bridge", &[]));
}

#[test]
fn damage_is_found() {
    let good = small();
    let fails = |check, words, damage: fn(&mut GridController)| {
        assert_fails(&damaged(&good, damage), check, words)
    };
    fails("structure", "not one of the mission's", |it| {
        it.inputs[0][0] = 0.25
    });
    fails("structure", "do not fit the range", |it| {
        it.grid.axes[0].width *= 2.0
    });
    fails("moves", "leaves its box", |it| {
        (it.layers[0].moves.iter_mut()).for_each(|it| it.end[0][1] = it.end[0][0])
    });
    fails("cells", "a guarantee is broken", |it| {
        it.plans.iter_mut().for_each(|it| it.clearances.fill(0))
    });
    fails("strategy", "no move makes progress", |it| {
        (it.plans.iter_mut().flat_map(|it| &mut it.levels)).for_each(|it| it.ranks.fill(1))
    });
    fails("automaton", "", |it| {
        (it.automaton.steps.iter_mut().flatten()).for_each(|it| it.priority = 0)
    });

    let bridge = example("bridge", &[]);
    let blind = damaged(&bridge, |it| it.clearances[0].0.fill(u8::MAX));
    assert_fails(&blind, "cells", "touches an obstacle");
    let hopeful = damaged(&bridge, |it| {
        let bounds = &mut it.plans[0].chance.as_mut().unwrap().bounds;
        bounds
            .iter_mut()
            .for_each(|it| *it = it.sqrt().min(0.999999));
    });
    assert_fails(&hopeful, "chance", "above its expectation");
}

fn solved(text: &str) -> Controller {
    let outcome = proviso_grid::synthesize(&Mission::parse(text, "").unwrap(), &Silent);
    outcome.unwrap().controller.expect(text)
}

/// A mission with `x` in [-1, 1] and a periodic `a`, in which only staying in range is asked for.
fn wandering(model: &str, dynamics: &str, more: &str) -> String {
    let period = if model == "ode" { ", period: 0.3" } else { "" };
    format!(
        "format: 1
system:
  model: {model}
  state: {{x: [-1, 1], a: {{range: [-pi, pi], periodic: true}}}}
  input: {{u: {{values: [-0.5, 0, 0.5]}}}}
  dynamics: {{{dynamics}}}
  {more}
engine: {{kind: grid, cell: [0.1, 0.3]{period}}}
regions: {{all: {{box: {{min: [-2], max: [2]}}}}}}
guarantee: [G all]"
    )
}

#[test]
fn moves_are_proved_for_every_kind_of_expression() {
    for rate in [
        "u * x^2 - x^3",
        "u - x * abs(x)",
        "u - x + 0.2 * a / pi",
        "u - sqrt(abs(x)) * tanh(5 * x)",
        "min(u, 0.3 - x) + max(0, -x)",
        "u - tan(x) + 0.1 * sin(2 * a) * exp(x)",
        "u - asin(x / 2) + 0.1 * acos(x / 2) - atan(x)",
        "u - ln(2 + x) + 0.05 * atan2(x, cos(a))",
        "u - x / (2 + cos(a)) + 0.1 * (1.5 + x)^0.7",
    ] {
        for more in ["", "disturbance: {x: [-0.05, 0.02]}"] {
            let dynamics = format!("x: '{rate}', a: x + u");
            assert_passes(&solved(&wandering("ode", &dynamics, more)));
        }
        for more in ["", "noise: {x: [-0.1, 0.1], a: [-0.5, 0.5]}"] {
            let dynamics = format!("x: '0.5 * x + 0.3 * ({rate})', a: a + x + u");
            assert_passes(&solved(&wandering("difference", &dynamics, more)));
        }
    }
}

#[test]
fn other_dynamics_in_a_small_part_of_the_range_are_found() {
    for (model, dynamics) in [
        ("ode", "a: 'u@', x: 0"),
        ("difference", "a: 'a + u@', x: x"),
    ] {
        let mission = |bump| wandering(model, &dynamics.replace('@', bump), "");
        let body = solved(&mission("")).body().clone();
        // It lies inside one column of cells, away from their corners and centres.
        let bump = " + 200 * max(0, 0.02 - abs(x - 0.325))";
        let wrong = Controller::new(Mission::parse(&mission(bump), "").unwrap(), body);
        assert_fails(&wrong.unwrap(), "moves", "leaves its box");
    }
}

/// It drifts out of its range whatever it does, but can pass the goal on the way.
const DRIFTING: &str = "format: 1
system:
  model: difference
  state: {x: [0, 10], y: [0, 4]}
  input: {u: {values: [-0.3, 0, 0.3]}}
  dynamics: {x: x + 0.3, y: y + u}
engine: {kind: grid, cell: [0.125, 0.125], reading: co_safe}
regions: {goal: {box: {min: [6, 2], max: [8, 3]}}}
guarantee: [F goal]
start: {state: [0.1, 0.1]}";

#[test]
fn only_the_co_safe_reading_lets_a_run_end_at_its_goal() {
    let controller = solved(DRIFTING);
    assert_passes(&controller);
    let lasting = Mission::parse(&DRIFTING.replace("co_safe", "infinite"), "").unwrap();
    let outcome = proviso_grid::synthesize(&lasting, &Silent).unwrap();
    assert!(outcome.controller.is_none() && outcome.warnings[0].contains("co_safe"));
    let forged = Controller::new(lasting, controller.body().clone()).unwrap();
    assert_fails(&forged, "strategy", "no move makes progress");

    let context = &controller.mission().start.as_ref().unwrap().context;
    let mut supervisor = proviso_runtime::Supervisor::new(controller.clone().into());
    let (mut state, mut time) = ([0.1, 0.1], 0.0);
    while let decision = supervisor.step(time, &state, context)
        && decision.status == proviso_runtime::Status::Driving
    {
        (state, time) = ([state[0] + 0.3, state[1] + decision.input[0]], time + 1.0);
    }
    assert!(controller.mission().regions[0].shape.contains(&state));
}

#[test]
fn halfspaces_in_three_dimensions_label_the_cells() {
    let controller = solved(
        "format: 1
system:
  model: difference
  state: {x: [0, 2], y: [0, 2], z: [0, 2]}
  input: {u: {values: [-0.25, 0, 0.25]}}
  dynamics: {x: x, y: y, z: z + u}
engine: {kind: grid, cell: [0.1, 0.1, 0.1]}
regions: {low: {halfspaces: {A: [[1, 1, 1]], b: [2]}}}
guarantee: [F G low]",
    );
    assert_passes(&controller);
    let wins = |state: [f64; 3]| controller.wins(&state, &proviso_model::Context::default());
    assert!(wins([0.55, 0.55, 1.9]) && !wins([1.05, 1.05, 0.5]));
}
