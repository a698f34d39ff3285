//! Random robots, errors and clutter: what is realizable verifies, and survives the adversary.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use proviso_model::Mission;
use proviso_runtime::{Body, Silent};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::adversary::least;
use crate::missions::{GOALS, door, mission};
use crate::tries;
use crate::trip::drive;

fn random_mission(rng: &mut ChaCha8Rng) -> String {
    let mut pick = |values: &[f64]| *values.choose(rng).unwrap();
    let (position, heading) = (
        pick(&[0.0, 0.02, 0.05, 0.1, 0.15]),
        pick(&[0.0, 0.03, 0.08, 0.15]),
    );
    let mut errors = format!(
        "position: {position}, heading: {heading}, latency: {}, slip: {}, lag: {}, velocity: {}",
        pick(&[0.02, 0.05, 0.15, 0.3]),
        pick(&[0.001, 0.05, 0.05, 0.15]),
        pick(&[0.0, 0.05, 0.15, 0.4]),
        pick(&[0.0, 0.0, 0.0, 0.003]),
    );
    let (is_omni, speed) = (pick(&[0.0, 0.0, 0.0, 1.0]) > 0.0, pick(&[0.2, 0.5, 1.5]));
    let mut system = format!("max_speed: {speed}");
    let mut optional = vec![("max_acceleration", pick(&[0.0, 0.3, 1.0, 3.0]))];
    if !is_omni {
        errors += &format!(", turn_slip: {}", pick(&[0.0, 0.1, 0.25]));
        optional.extend([
            ("max_turn_rate", pick(&[0.5, 1.0, 2.5])),
            ("max_turn_acceleration", pick(&[0.0, 0.7, 3.0])),
            ("max_reverse_speed", pick(&[0.0, 0.03, 0.2])),
            ("track", pick(&[0.0, 0.3])),
        ]);
    }
    for (key, value) in optional.into_iter().filter(|it| it.1 > 0.0) {
        system += &format!(", {key}: {value}");
    }
    let (size, count) = (pick(&[0.15, 0.3, 0.45]), pick(&[0.0, 0.0, 4.0, 5.0, 8.0]));
    let corner = |index: u32| {
        let (angle, reach) = (
            TAU * (f64::from(index) + rng.random_range(0.3..0.7)) / count,
            size * rng.random_range(0.6..1.0),
        );
        [reach * angle.cos(), 0.6 * reach * angle.sin()]
    };
    let corners: Vec<[f64; 2]> = (0..count as u32).map(corner).collect();
    system += &match corners.is_empty() {
        true => format!(", radius: {}", 0.6 * size),
        false => format!(", footprint: {corners:?}"),
    };
    let system = format!(
        "model: {}, {system}",
        if is_omni { "omni" } else { "diff_drive" }
    );

    let width = 1.2 * size + 2.0 * position + rng.random_range(0.05..0.5);
    let mut world = door(
        width,
        rng.random_range(-0.6..0.6),
        [0.02, 0.3, 1.2][rng.random_range(0..3)],
    );
    let (x, y) = (rng.random_range(5.0..7.5), rng.random_range(0.5..3.0));
    world.pop();
    world += &format!(
        ", {{circle: {{center: [{x}, {y}], radius: 0.2}}}}, {{ellipse: {{center: [{}, 5.3], radii: [0.5, 0.1], angle: {y}}}}}]",
        x - 4.5
    );
    let start = [
        [1.5, size + 0.01][rng.random_range(0..2)],
        3.5,
        rng.random_range(-PI..PI),
    ];
    let radius = 2.0 * position + rng.random_range(0.05..0.3);
    let text = mission(
        &system,
        &errors,
        &world,
        radius,
        &start[..if is_omni { 2 } else { 3 }],
    );
    match !is_omni && rng.random_bool(0.3) {
        true => text.replace(
            "}}\ncontext",
            &format!(
                "}}, heading: {{angle: {}, tolerance: {}}}}}\ncontext",
                start[2],
                heading + 0.15
            ),
        ),
        false => text,
    }
}

#[test]
fn random_missions_verify_and_hold() {
    let (count, mut realizable) = (tries(24), 0);
    for seed in 0..count {
        let text = random_mission(&mut ChaCha8Rng::seed_from_u64(seed.into()));
        let mission = Mission::parse(&text, ".").unwrap_or_else(|error| panic!("{text}\n{error}"));
        let outcome = proviso_funnel::synthesize(&mission, &Silent).unwrap();
        let Some(controller) = outcome.controller.map(Arc::new) else {
            continue;
        };
        let report = proviso_verify::verify(&controller);
        assert!(
            report.passed() && matches!(controller.body(), Body::Tube(_)),
            "seed {seed}\n{text}\n{report}"
        );
        least(seed.into(), 3, 20.0, |schedule| {
            let trip = drive(&controller, schedule, &GOALS, 1500.0);
            assert!(
                trip.holds(GOALS.len()),
                "seed {seed}\n{text}\n{trip}\n{schedule:?}"
            );
            trip.depth
        });
        realizable += 1;
    }
    assert!(
        2 * realizable > count,
        "only {realizable} of {count} are realizable"
    );
}
