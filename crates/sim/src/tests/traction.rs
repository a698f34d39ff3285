//! Slip and lag against closed forms and against their bounds.

use proviso_model::Mission;

use super::{assert_near, mission};
use crate::plant::wrap_angle;
use crate::{ErrorStyle, Options, Simulation};

const UNICYCLE: &str = "model: diff_drive, max_reverse_speed: 1, max_turn_rate: 1";

fn robot(system: &str, errors: &str) -> Mission {
    let start = if system.contains("omni") {
        "500, 490"
    } else {
        "500, 490, 0"
    };
    mission(&format!(
        "system: {{{system}, radius: 0.2, max_speed: 1}}\nuncertainty: {{{errors}}}
world: {{bounds: {{min: [0, 0], max: [1000, 1000]}}}}\nstart: {{state: [{start}]}}"
    ))
}

fn begin(mission: &Mission, style: ErrorStyle, seed: u64) -> Simulation {
    let options = Options {
        errors: Some(style),
        seed,
        ..Options::default()
    };
    Simulation::new(mission, &options).unwrap()
}

#[test]
fn the_velocity_lags_within_the_acceleration_limit_and_comes_to_rest() {
    for model in [UNICYCLE, "model: omni"] {
        let mission = robot(&format!("{model}, max_acceleration: 0.5"), "lag: 0.4");
        let mut simulation = begin(&mission, ErrorStyle::Bias, 0);
        (0..100).for_each(|_| simulation.advance(&[-1.0, 0.0], &[], 0.02));
        // 1.6 s at the limit leave a gap of 0.2, which then decays for one time constant.
        let gap = 0.2 / 1f64.exp();
        assert_near(simulation.velocity()[0], gap - 1.0, 1e-9);
        let lost = 0.6 * 1.6 + 0.4 * (0.2 - gap);
        assert_near(simulation.state()[0], 500.0 - 2.0 + lost, 1e-9);
        (0..200).for_each(|_| simulation.advance(&[0.0, 0.0], &[], 0.02));
        assert_eq!(simulation.velocity(), [0.0; 2]);
    }
}

#[test]
fn slip_reaches_its_bounds_and_never_passes_them() {
    const STEP: f64 = 0.004;
    for (model, input) in [
        (UNICYCLE, [0.5, 0.3]),
        (UNICYCLE, [-0.5, 0.3]),
        ("model: omni", [0.3, 0.4]),
    ] {
        let mission = robot(model, "slip: 0.05, turn_slip: 0.1");
        for style in [ErrorStyle::Random, ErrorStyle::Bias, ErrorStyle::Worst] {
            let mut simulation = begin(&mission, style, 3);
            let (mut slip, mut turn_slip) = (0.0f64, 0.0f64);
            for _ in 0..30_000 {
                let before = simulation.state().to_vec();
                simulation.advance(&input, &[], STEP);
                let rate = |i: usize| wrap_angle(simulation.state()[i] - before[i]) / STEP;
                let nominal = match before.get(2) {
                    Some(heading) => {
                        turn_slip = turn_slip.max((rate(2) - input[1]).abs() / 0.8);
                        let (sin, cos) = (heading + rate(2) * STEP / 2.0).sin_cos();
                        [input[0] * cos, input[0] * sin]
                    }
                    None => input,
                };
                slip = slip.max((rate(0) - nominal[0]).hypot(rate(1) - nominal[1]) / 0.5);
            }
            assert!(0.0499 < slip && slip < 0.05 + 1e-6, "{style:?}: {slip}");
            assert!(model != UNICYCLE || 0.0999 < turn_slip && turn_slip < 0.1 + 1e-9);
        }
    }
}

#[test]
fn every_lag_up_to_the_bound_is_played_and_none_overshoots() {
    let mission = robot(UNICYCLE, "lag: 0.2");
    for style in [ErrorStyle::Random, ErrorStyle::Worst] {
        let mut simulation = begin(&mission, style, 1);
        let mut left = [[1.0f64, 0.0]; 2];
        for period in 0..20_000 {
            let (before, command) = (simulation.velocity(), [0.8, -0.8][period / 3 % 2]);
            simulation.advance(&[command; 2], &[], 0.02);
            for i in (0..2).filter(|&i| (before[i] - command).abs() > 0.01) {
                let share = (simulation.velocity()[i] - command) / (before[i] - command);
                left[i] = [left[i][0].min(share), left[i][1].max(share)];
            }
        }
        for [least, most] in left {
            let slowest = (-0.1f64).exp();
            assert!(least == 0.0 && slowest - 1e-3 < most && most < slowest + 1e-12);
        }
    }
}

#[test]
fn the_worst_case_steers_a_robot_into_the_wall_whichever_way_it_drives() {
    let mission = mission(&format!(
        "system: {{{UNICYCLE}, radius: 0.2, max_speed: 1}}
uncertainty: {{position: 0.1, heading: 0.1, slip: 0.05, turn_slip: 0.1}}
world: {{bounds: {{min: [-99, 0], max: [99, 99]}}}}\nstart: {{state: [0, 2, 0]}}"
    ));
    for speed in [0.5, -0.5] {
        let drifts: Vec<f64> = (0..60)
            .map(|seed| {
                let mut simulation = begin(&mission, ErrorStyle::Worst, seed);
                for _ in 0..50 {
                    let turn = -5.0 * simulation.estimate()[2];
                    simulation.advance(&[speed, turn], &[], 0.02);
                }
                2.0 - simulation.state()[1]
            })
            .collect();
        // Slip alone gives 0.025 m, and the turn towards the wall 0.04 m more.
        assert!(
            drifts.iter().filter(|it| **it > 0.065).count() >= 20,
            "{drifts:?}"
        );
    }
}
