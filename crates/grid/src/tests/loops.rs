//! Closed loops in the simulator, whose judge knows nothing of the grid.

use std::sync::Arc;

use proviso_model::{Mission, Start};
use proviso_runtime::{Controller, Silent, Status};
use proviso_sim::{Options, Run, simulate};
use rand::Rng;

use super::{example, figure, parse, random, solve};

/// The controller, after a trip through its file.
fn controller(mission: &Mission) -> Arc<Controller> {
    let outcome = solve(mission);
    let controller = (outcome.controller).unwrap_or_else(|| panic!("{:?}", outcome.explanation));
    Arc::new(Controller::from_bytes(&controller.to_bytes()).unwrap())
}

fn run(
    controller: &Arc<Controller>,
    seed: u64,
    duration: f64,
    change: impl FnOnce(&mut Options),
) -> Run {
    let mut options = Options::default();
    (options.seed, options.duration) = (seed, Some(duration));
    change(&mut options);
    simulate(controller, &options, &Silent).unwrap()
}

/// Runs without a fault from random winning states.
fn runs(mission: &Mission, count: u64, duration: f64) -> Vec<Run> {
    let (controller, context) = (controller(mission), mission.start_context());
    let mut rng = random(3);
    let runs = (0..count).map(|seed| {
        let ranges = mission.system.state_variables().iter().map(|it| it.range);
        let draw = || {
            ranges
                .clone()
                .map(|it| it.low + rng.random::<f64>() * it.width())
                .collect::<Vec<_>>()
        };
        let mut states = std::iter::repeat_with(draw).take(10_000);
        let state = states
            .find(|state| controller.wins(state, &context))
            .unwrap();
        let start = Start {
            state,
            context: context.clone(),
        };
        let run = run(&controller, seed, duration, |it| {
            (it.start, it.random) = (Some(start.clone()), !mission.assume.is_empty());
        });
        assert!(
            run.faults.is_empty(),
            "{start:?}, seed {seed}: {:?}",
            run.faults
        );
        run
    });
    runs.collect()
}

fn visits(mission: &Mission, run: &Run, region: &str) -> usize {
    (run.arrivals
        .iter()
        .filter(|it| mission.regions[it.region].name == region))
    .count()
}

#[test]
fn vehicles_arrive_from_random_winning_states() {
    for (name, goal, duration) in [
        ("vehicle", "goal", 200.0),
        ("unicycle", "goal", 200.0),
        ("car", "shelf", 90.0),
    ] {
        let mission = example(name, &[]);
        for run in runs(&mission, 4, duration) {
            assert!(visits(&mission, &run, goal) > 0, "{name}");
            assert!(
                name == "unicycle" || run.status == Status::Resting,
                "{name}"
            );
        }
    }
}

#[test]
fn safety_and_noisy_missions_keep_their_rules() {
    for name in ["dcdc", "bistable_1", "bistable_2"] {
        assert_eq!(runs(&example(name, &[]), 12, 150.0).len(), 12);
    }
    let mission = example("dubins", &[]);
    let offices = runs(&mission, 8, 300.0)
        .into_iter()
        .map(|run| visits(&mission, &run, "office"));
    assert!(offices.sum::<usize>() >= 16);
}

#[test]
fn a_disturbed_pendulum_swings_up_and_stays() {
    let mission = parse(
        "system: {model: ode, state: {angle: {range: [0, 2 * pi], periodic: true}, rate: [-3, 3]},
  input: {torque: {values: [-0.7, -0.3, 0, 0.3, 0.7]}}, disturbance: {rate: [-0.02, 0.02]},
  dynamics: {angle: rate, rate: torque - sin(angle)}}
engine: {kind: grid, cell: [0.04, 0.04], period: 0.4}
regions: {up: {box: {min: [2.6, -0.7], max: [3.7, 0.7]}}}
guarantee: [F G up]",
    );
    for run in runs(&mission, 8, 80.0) {
        assert!(run.arrivals.last().is_some_and(|it| it.left.is_none()));
    }
}

#[test]
fn no_thin_wall_or_forbidden_strip_is_jumped() {
    let strip = "{box: {min: [4.02], max: [4.03]}}";
    for barrier in [
        format!("guarantee: [F goal]\nworld: {{obstacles: [{strip}]}}"),
        "guarantee: [F goal, G !strip]".into(),
        "guarantee: ['!strip U goal']".into(),
    ] {
        let wins = ["checked", "unchecked"].map(|between| {
            let mission = parse(&format!(
                "system: {{model: affine, state: {{x: [0, 9]}}, input: {{u: [-1, 1]}}, A: [[0]], B: [[1]]}}
engine: {{kind: grid, cell: [0.1], period: 0.9, layers: 2, between_samples: {between}}}
regions: {{goal: {{box: {{min: [7], max: [8]}}}}, strip: {strip}}}
start: {{state: [1]}}
{barrier}"
            ));
            solve(&mission).controller.is_some()
        });
        assert_eq!(wins, [false, true], "{barrier}");
    }
}

#[test]
fn the_quickest_input_is_taken_and_then_the_smoothest() {
    let mission = parse(
        "system: {model: ode, state: {x: [0, 20], y: [0, 20]}, dynamics: {x: u, y: v},
  input: {u: {values: [-1.05, 0, 0.35, 1.05]}, v: {values: [-0.35, 0, 0.35]}}}
engine: {kind: grid, cell: [0.1, 0.1], period: 1}
regions: {goal: {box: {min: [15], max: [19]}}}
guarantee: [F goal]
start: {state: [0.55, 10]}",
    );
    let run = run(&controller(&mission), 0, 20.0, |_| ());
    assert_eq!(run.arrivals[0].time, 14.0);
    let inputs: Vec<_> = run
        .trace
        .rows()
        .map(|row| row.decision.input.to_vec())
        .collect();
    assert!(
        inputs[..14].iter().all(|it| it == &[1.05, 0.0]),
        "{inputs:?}"
    );
    assert!(
        inputs[15..].iter().all(|it| it == &[0.0, 0.0]),
        "{inputs:?}"
    );
}

#[test]
fn a_broken_assumption_is_named_and_the_car_stops() {
    let mission = example(
        "car",
        &[("guarantee:", "assume: [G(fetch -> X fetch)]\nguarantee:")],
    );
    let mut supervisor = proviso_runtime::Supervisor::new(controller(&mission));
    let Start { state, mut context } = mission.start.clone().unwrap();
    assert_eq!(
        supervisor.step(0.0, &state, &context).status,
        Status::Driving
    );
    assert!(supervisor.way_ahead().len() > 20);
    context.mode = Some(0);
    assert_eq!(
        supervisor.step(0.02, &state, &context).status,
        Status::Driving
    );
    let decision = supervisor.step(0.3, &state, &context);
    assert_eq!(
        (decision.status, decision.input[0]),
        (Status::AssumptionBroken { rule: 0 }, 0.0)
    );
    let twist = proviso_runtime::grid::twist(&mission, &state, &[0.5, 0.3]).unwrap();
    let expected = [0.5, 0.0, 0.5 * 0.3f64.tan() / 0.33];
    assert!(
        twist
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-12)
    );
}

#[test]
fn monte_carlo_runs_stay_above_the_probability_bound() {
    const RUNS: u64 = 600;
    for distribution in [
        "{gaussian: {y: 0.08}}",
        "{gaussian: {y: 0.15, x: 0.05}}",
        "uniform",
    ] {
        let changes = [
            ("{gaussian: {y: 0.08}}", distribution),
            ("min_probability: 0.5", "min_probability: 0.05"),
        ];
        let mission = example("bridge", &changes);
        let outcome = solve(&mission);
        let (bound, controller) = (
            figure(&outcome, "probability"),
            Arc::new(outcome.controller.unwrap()),
        );
        let succeeds = |&seed: &u64| {
            let run = run(&controller, seed, 60.0, |_| ());
            run.faults.is_empty() && visits(&mission, &run, "home") > 0
        };
        let share = (0..RUNS).filter(succeeds).count() as f64 / RUNS as f64;
        let deviation = (bound * (1.0 - bound) / RUNS as f64).sqrt();
        assert!(
            bound < 1.0 && share > bound - 3.0 * deviation,
            "{distribution}: {share} {bound}"
        );
        assert!(bound > share - 0.3, "{distribution}: {share} {bound}");
    }
}
