//! Plants and errors against closed forms and against their bounds.

use std::f64::consts::PI;

use super::{assert_near, exact, mission};
use crate::{ErrorStyle, Options, Simulation};

const WORLD: &str = "world: {bounds: {min: [0, 0], max: [10, 10]}}\nguarantee: []\n";

fn after(text: &str, input: &[f64], periods: usize, period: f64) -> Vec<f64> {
    let mission = mission(text);
    let mut simulation = Simulation::new(&mission, &exact(&mission, "duration: 1")).unwrap();
    (0..periods).for_each(|_| simulation.advance(input, &[], period));
    simulation.state().to_vec()
}

#[test]
fn a_differential_drive_makes_a_circle() {
    let text = format!(
        "system: {{model: diff_drive, radius: 0.1, max_speed: 2, max_turn_rate: 2}}\n{WORLD}start: {{state: [5, 5, 0]}}"
    );
    let state = after(&text, &[PI / 4.0, PI / 2.0], 150, 0.02);
    for (value, expected) in state.into_iter().zip([4.5, 5.5, -PI / 2.0]) {
        assert_near(value, expected, 1e-9);
    }
}

#[test]
fn the_velocity_follows_the_command_at_the_limited_rate() {
    let omni = format!(
        "system: {{model: omni, radius: 0.1, max_speed: 1, max_acceleration: 0.3}}\n{WORLD}start: {{state: [1, 1]}}"
    );
    let lost = 1.0 / (2.0 * 0.3);
    assert_near(
        after(&omni, &[0.6, 0.8], 250, 0.02)[1],
        1.0 + 0.8 * (5.0 - lost),
        1e-9,
    );
    let wheels = "system: {model: diff_drive, radius: 0.1, max_speed: 1, max_turn_rate: 1, max_acceleration: 0.3, max_turn_acceleration: 0.25}";
    let wheels = format!("{wheels}\n{WORLD}start: {{state: [1, 1, 0]}}");
    assert_near(
        after(&wheels, &[1.0, 0.0], 250, 0.02)[0],
        1.0 + 5.0 - lost,
        1e-9,
    );
    assert_near(after(&wheels, &[0.0, 1.0], 100, 0.02)[2], 0.5, 1e-9);
}

#[test]
fn an_affine_system_follows_its_exact_solution() {
    let text = "system: {model: affine, state: {x: [-9, 9], v: [-99, 99]}, input: {u: [-1, 1]}, A: [[0, 1], [-400, 0]], B: [[0], [100]], g: [0, 300]}
guarantee: []\nstart: {state: [0, 0]}";
    assert_near(after(text, &[1.0], 50, 0.02)[0], 1.0 - 20f64.cos(), 1e-10);
}

#[test]
fn sampled_models_follow_their_equations() {
    let variables = "state: {x: [0, 9]}, input: {u: [-1, 1]}";
    let rest = "guarantee: []\nstart: {state: [1]}";
    let ode = format!(
        "system: {{model: ode, {variables}, dynamics: {{x: u * x}}}}\nengine: {{kind: grid, cell: [0.1], period: 0.5}}\n{rest}"
    );
    assert_near(after(&ode, &[1.0], 2, 0.5)[0], 1f64.exp(), 1e-9);
    let difference = format!(
        "system: {{model: difference, {variables}, dynamics: {{x: 2 * x + u}}, boundary: saturate}}\nengine: {{kind: grid, cell: [0.1]}}\n{rest}"
    );
    assert_eq!(after(&difference, &[1.0], 2, 1.0), [7.0]);
    assert_eq!(after(&difference, &[1.0], 3, 1.0), [9.0]);
}

#[test]
fn errors_reach_their_bounds_and_never_pass_them() {
    let mission = mission(&format!(
        "system: {{model: diff_drive, radius: 0.1, max_speed: 1, max_turn_rate: 1}}
uncertainty: {{position: 0.03, heading: 0.02, velocity: 0.01, latency: 0.1}}\n{WORLD}start: {{state: [3, 5, 1]}}"
    ));
    for seed in 0..8 {
        let options = Options {
            seed,
            ..Options::default()
        };
        let mut simulation = Simulation::new(&mission, &options).unwrap();
        let mut worst = [0.0f64; 3];
        for _ in 0..2000 {
            simulation.advance(&[0.0, 0.0], &[], 0.02);
            assert_eq!(simulation.state(), [3.0, 5.0, 1.0]);
            let estimate = simulation.estimate();
            worst[0] = worst[0].max((estimate[0] - 3.0).hypot(estimate[1] - 5.0));
            worst[1] = worst[1].max((estimate[2] - 1.0).abs());
        }
        for _ in 0..2000 {
            let before = simulation.state().to_vec();
            simulation.advance(&[0.0, 0.5], &[], 0.02);
            let state = simulation.state();
            worst[2] = worst[2].max((state[0] - before[0]).hypot(state[1] - before[1]) / 0.02);
        }
        for (worst, bound) in worst.into_iter().zip([0.03, 0.02, 0.01]) {
            assert!(
                0.99 * bound < worst && worst < bound + 1e-9,
                "seed {seed}: {worst} for {bound}"
            );
        }
    }
}

#[test]
fn the_delay_and_the_period_add_up_to_the_latency() {
    let mission = mission(&format!(
        "system: {{model: omni, radius: 0, max_speed: 1}}\nuncertainty: {{latency: 0.073}}\n{WORLD}start: {{state: [1, 5]}}"
    ));
    for style in [ErrorStyle::Bias, ErrorStyle::Random, ErrorStyle::Worst] {
        let options = Options {
            errors: Some(style),
            ..Options::default()
        };
        let mut simulation = Simulation::new(&mission, &options).unwrap();
        let (mut oldest, mut last) = (0.0f64, 0.0);
        for _ in 0..400 {
            simulation.advance(&[1.0, 0.0], &[], 0.02);
            oldest = oldest.max(simulation.state()[0] - simulation.estimate()[0]);
            assert!(simulation.estimate()[0] >= last);
            last = simulation.estimate()[0];
        }
        assert!(0.03 < oldest && oldest < 0.053 + 1e-9, "{oldest}");
        assert!(style != ErrorStyle::Bias || oldest > 0.053 - 1e-9);
    }
}

#[test]
fn the_worst_case_hides_the_wall_and_pushes_towards_it() {
    let mission = mission(&format!(
        "system: {{model: omni, radius: 0, max_speed: 1}}\nuncertainty: {{position: 0.1, velocity: 0.001}}\n{WORLD}start: {{state: [5, 1]}}"
    ));
    let options = Options {
        seed: 2,
        ..Options::default()
    };
    let mut simulation = Simulation::new(&mission, &options).unwrap();
    let hidden = (0..20_000).filter(|_| {
        simulation.advance(&[1e-6, 0.0], &[], 0.02);
        simulation.estimate()[1] - simulation.state()[1] > 0.099
    });
    assert!(hidden.count() > 10_000);
    assert!(simulation.state()[1] < 0.85);
}
