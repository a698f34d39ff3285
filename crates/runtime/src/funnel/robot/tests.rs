//! One funnel against an adversary that uses every error to the full.

use std::collections::VecDeque;

use super::*;
use crate::funnel::Steering;

const PERIOD: f64 = 0.02;
const SUBSTEPS: u32 = 4;

fn laws() -> Vec<RobotLaw> {
    let free = f64::INFINITY;
    let wheels = |acceleration, careful_rate| Steering {
        max_rate: 1.9,
        acceleration,
        track: 0.233,
        careful_rate,
    };
    let kinds = [
        (free, None),
        (0.5, None),
        (free, Some(wheels(free, 1.9))),
        (0.9, Some(wheels(free, 1.5))),
        (0.5, Some(wheels(2.0, 0.8))),
    ];
    let law = |(acceleration, steering)| RobotLaw {
        max_speed: 0.5,
        acceleration,
        steering,
        position_error: 0.03,
        heading_error: 0.03,
        velocity_error: 0.015,
        latency: 0.1,
        careful_speed: 0.15,
        final_leg: 0.0,
        core: 0.0,
        reserve: 0.0,
    };
    kinds
        .into_iter()
        .map(|kind| law(kind).with_margins().unwrap())
        .collect()
}

/// A number in [0, 1) that looks random.
fn scatter(seed: u32, salt: u32) -> f64 {
    let mixed = (u64::from(seed) << 32 | u64::from(salt)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Drives from the rim of a funnel at the origin. Returns the greatest real distance on the way,
/// and the real distance when the robot first claims to be in the core.
fn drive(law: &RobotLaw, radius: f64, seed: u32, is_overdue: bool) -> (f64, Option<f64>) {
    let funnel = Funnel {
        center: [0.0; 4],
        radius,
        speed_limit: f64::INFINITY,
        zone: 0,
    };
    let aim = Aim::Pass {
        next: &funnel,
        beyond: [radius, radius, 0.0, 0.0],
    };
    let mut robot = Robot::new(law);
    robot.effort = if is_overdue { f64::INFINITY } else { 0.0 };
    let (mut pose, mut velocity) = ([radius, 0.0, TAU * scatter(seed, 0)], STOP);
    let mut delayed = VecDeque::from(vec![pose; (5.0 * scatter(seed, 1)) as usize]);
    let (mut furthest, mut in_core) = (radius, None);
    for step in 0..10_000 {
        delayed.push_back(pose);
        let [x, y, heading] = delayed.pop_front().unwrap();
        // Each error holds a direction for a while: fixed, or at an angle to the way out.
        let epoch = step / [1, 7, 60, 10_000][seed as usize % 4];
        let angle = |salt: u32| {
            let from = if seed % 8 < 4 { y.atan2(x) } else { 0.0 };
            from + TAU / 4.0 * (4.0 * scatter(seed, 3 * epoch + salt)).floor()
        };
        let skew = law
            .heading_error
            .copysign(scatter(seed, 3 * epoch + 2) - 0.5);
        let error = law.position_error;
        let measured = [
            x + error * angle(3).cos(),
            y + error * angle(3).sin(),
            heading + skew,
        ];
        robot.wait(PERIOD);
        robot.drive(&measured, &funnel, aim);
        if robot.is_centred(0.0) {
            in_core = Some(pose[0].hypot(pose[1]));
            break;
        }
        let (command, time) = (robot.command, PERIOD / f64::from(SUBSTEPS));
        for _ in 0..SUBSTEPS {
            let unbounded = RobotLaw {
                max_speed: f64::INFINITY,
                ..*law
            };
            velocity = ramp(&unbounded, velocity, command, time);
            let (sin, cos) = if law.steering.is_some() {
                pose[2]
            } else {
                skew
            }
            .sin_cos();
            let [forward, sideways] = if law.steering.is_some() {
                [velocity[0], 0.0]
            } else {
                velocity
            };
            let drift = if velocity == STOP {
                0.0
            } else {
                law.velocity_error
            };
            pose[0] += time * (forward * cos - sideways * sin + drift * angle(4).cos());
            pose[1] += time * (forward * sin + sideways * cos + drift * angle(4).sin());
            pose[2] += law.steering.map_or(0.0, |_| time * velocity[1]);
            furthest = furthest.max(pose[0].hypot(pose[1]));
        }
    }
    (furthest, in_core)
}

#[test]
fn an_omni_command_descends_only_if_it_points_near_enough_to_the_centre() {
    let law = laws()[0];
    let center = Sight::new(&law, &[1.0, 0.0], &[0.0, 0.0]);
    let speed = 1.1 * law.velocity_error;
    let descends =
        |lean: f64| Robot::new(&law).descends(center, [-speed * lean.cos(), speed * lean.sin()]);
    assert!(descends(0.0) && !descends(0.5) && !descends(-0.5));
}

#[test]
fn the_robot_stays_in_the_basin_and_comes_to_the_core() {
    for law in laws() {
        let mut tightest = 0.0_f64;
        for seed in 0..160 {
            for (radius, is_overdue) in [
                (1.02 * law.core, true),
                (1.02 * law.core, false),
                (0.6, true),
                (0.6, false),
            ] {
                let (furthest, in_core) = drive(&law, radius, seed, is_overdue);
                assert!(
                    furthest <= radius + law.reserve + 1e-9,
                    "{law:?}, seed {seed}: {furthest} of {radius}"
                );
                let in_core = in_core.expect("it arrives");
                assert!(in_core <= law.core, "{law:?}, seed {seed}: {in_core}");
                tightest = tightest.max(in_core / law.core);
            }
        }
        assert!(
            tightest > 0.4,
            "the adversary is too weak to test {law:?}: {tightest}"
        );
    }
}
