//! The judge with polygons, headings and reversing.

use std::f64::consts::PI;

use proviso_model::Mission;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::judging::assert_only_fault;
use super::{assert_near, exact, fly, mission};
use crate::geometry::Surroundings;
use crate::{FaultKind, Run};

const CART: &str = "system: {model: diff_drive, footprint: [[0.4, 0.3], [-0.4, 0.3], [-0.4, -0.3], [0.4, -0.3]], max_speed: 1, max_reverse_speed: 0.5, max_turn_rate: 1}";

fn drive(obstacles: &str, rest: &str, input: [f64; 2]) -> Run {
    let mission = mission(&format!(
        "{CART}\nworld: {{bounds: {{min: [-9, -9], max: [9, 9]}}, obstacles: [{obstacles}]}}\nstart: {{state: [0, 0, 0]}}\n{rest}"
    ));
    fly(&mission, &exact(&mission, "duration: 4"), |_, _| input)
}

#[test]
fn a_cart_passes_where_its_disc_would_not_but_cannot_turn_there() {
    let wall = "{box: {min: [-5, 0.32], max: [5, 1]}}";
    let along = drive(wall, "", [1.0, 0.0]);
    assert_eq!(along.faults, []);
    assert_near(along.least_clearance.unwrap(), 0.02, 1e-12);
    let touches = (0.32f64 / 0.5).asin() - 0.6f64.asin();
    assert_only_fault(&drive(wall, "", [0.0, 1.0]), FaultKind::Contact, touches);
}

#[test]
fn a_corner_that_grazes_a_post_between_two_samples_is_seen() {
    let post = |y: f64| format!("{{circle: {{center: [0, {y}], radius: 0.00002}}}}");
    let run = drive(&post(0.5), "", [0.0, 1.0]);
    assert_eq!(run.faults[0].kind, FaultKind::Contact);
    assert_near(run.faults[0].time, 0.8f64.asin(), 1e-4);
    assert_eq!(drive(&post(0.50003), "", [0.0, 1.0]).faults, []);
}

#[test]
fn reversing_is_judged_by_its_limit_and_by_the_tail() {
    assert_only_fault(&drive("", "", [-0.6, 0.0]), FaultKind::Limit, 0.0);
    let behind = "{polygon: [[-1, 0], [-2, 1], [-2, -1]]}";
    assert_only_fault(&drive(behind, "", [-0.5, 0.0]), FaultKind::Contact, 1.2);
}

#[test]
fn regions_follow_the_heading_and_the_outline() {
    let regions = "regions:
  back: {circle: {center: [0, 0], radius: 1}, heading: {angle: pi, tolerance: 0.2}}
  strip: {box: {min: [-5, 0.45], max: [5, 0.46]}, solid: true}";
    let run = drive("", regions, [0.0, 1.0]);
    let stay = |region| run.arrivals.iter().find(|it| it.region == region).unwrap();
    let corner = 0.6f64.asin();
    let expected = [
        [PI - 0.2, PI + 0.2],
        [0.9f64.asin() - corner, PI - 0.9f64.asin() - corner],
    ];
    for (region, [from, to]) in expected.into_iter().enumerate() {
        assert_near(stay(region).time, from, 1e-6);
        assert_near(stay(region).left.unwrap(), to, 1e-6);
    }
}

/// The reference is the clearance of a point, taken all over a concave footprint.
#[test]
fn a_polygons_clearance_is_the_least_of_its_points() {
    let folder = tempfile::tempdir().unwrap();
    let pixels = (0..3600usize).map(|it| {
        if (it * it / 7).is_multiple_of(211) {
            "0 "
        } else {
            "254 "
        }
    });
    std::fs::write(
        folder.path().join("m.pgm"),
        format!("P2 60 60 255\n{}", pixels.collect::<String>()),
    )
    .unwrap();
    let yaml = "{image: m.pgm, resolution: 0.1, origin: [-2.5, -3.5, 0.2], negate: 0, occupied_thresh: 0.65, free_thresh: 0.19}";
    std::fs::write(folder.path().join("m.yaml"), yaml).unwrap();
    let bounds = "bounds: {min: [-2.2, -2.3], max: [2.4, 2.5]}";
    let worlds = [
        "map: m.yaml".to_owned(),
        format!("{bounds}, keepout: m.yaml"),
        format!(
            "{bounds}, obstacles: [{{ellipse: {{center: [0, 0], radii: [1, 0.05], angle: 1}}}}]"
        ),
        format!(
            "{bounds}, obstacles: [{{box: {{min: [-1, 0], max: [1, 0.03]}}}}, {{box: {{min: [1, 1], max: [1.02, 1.02]}}}}]"
        ),
        format!(
            "{bounds}, obstacles: [{{union: [{{circle: {{center: [1, 0], radius: 0.03}}}}, {{polygon: [[0, 0], [-2, 2], [-1, 0], [-2, -2]]}}]}}]"
        ),
    ];
    let ell = "footprint: [[-0.2, -0.2], [0.6, -0.2], [0.6, 0], [0, 0], [0, 0.4], [-0.2, 0.4]]";
    let lattice = (-20..=60).flat_map(|x| (-20..=40).map(move |y| (x, y)));
    let points: Vec<_> = lattice.filter(|(x, y)| *x <= 0 || *y <= 0).collect();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for world in worlds {
        let [body, point] = [ell, "radius: 0"].map(|body| {
            let text = format!("format: 1\nsystem: {{model: diff_drive, {body}, max_speed: 1, max_turn_rate: 1}}\nworld: {{{world}}}");
            Surroundings::new(&Mission::parse(&text, folder.path()).unwrap())
        });
        let mut touching = 0;
        for _ in 0..100 {
            let pose = [2.0, 2.0, PI].map(|range| rng.random_range(-range..range));
            let (sin, cos) = pose[2].sin_cos();
            let sampled = points.iter().map(|&(x, y)| {
                let [x, y] = [x, y].map(|it| f64::from(it) / 100.0);
                point.clearance(&[pose[0] + cos * x - sin * y, pose[1] + sin * x + cos * y])
            });
            let (sampled, exact) = (sampled.fold(f64::INFINITY, f64::min), body.clearance(&pose));
            let excess = sampled.max(0.0) - exact.max(0.0);
            assert!(
                (-1e-9..0.0071).contains(&excess),
                "{world} at {pose:?}: {exact}, {sampled}"
            );
            touching += usize::from(exact <= 0.0);
        }
        assert!((5..95).contains(&touching), "{world}: {touching}");
    }
}

#[test]
fn a_start_may_be_nearer_to_a_wall_than_the_position_error() {
    let mission = mission(&format!(
        "{CART}\nuncertainty: {{position: 0.1}}\nworld: {{bounds: {{min: [0, 0], max: [9, 9]}}}}\nstart: {{state: [0.401, 2, pi]}}"
    ));
    let run = fly(&mission, &exact(&mission, "duration: 1"), |_, _| {
        [-0.2, 0.0]
    });
    assert_eq!(run.faults, []);
    assert_near(run.least_clearance.unwrap(), 0.001, 1e-9);
}
