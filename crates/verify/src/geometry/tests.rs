//! Against the model's distances, and against sampling.

use std::f64::consts::TAU;

use proviso_model::{Bundle, Mission, Shape, Union};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// A shape around a lattice point, so that several often share an edge or a corner.
fn random_part(random: &mut ChaCha8Rng) -> Shape {
    let [x, y] = [(); 2].map(|()| f64::from(random.random_range(-1..1)));
    match random.random_range(0..6) {
        0 => Shape::Circle {
            center: vec![x, y],
            radius: random.random_range(0.2..1.2),
        },
        1 => Shape::Ellipse {
            center: vec![x, y],
            radii: vec![random.random_range(0.05..2.0), 0.5],
            angle: random.random_range(0.0..TAU),
        },
        2 => {
            let dart = [[0.0, 0.0], [1.0, 0.0], [0.4, 0.4], [0.0, 1.0]];
            Shape::Polygon(dart.map(|[dx, dy]| [x + dx, y + dy]).into())
        }
        _ => Shape::Box {
            min: vec![x, y],
            max: vec![x + 1.0, y + 1.0],
        },
    }
}

#[test]
fn one_shape_is_held_or_missed_exactly_up_to_its_distance() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20_000 {
        let shape = random_part(random);
        let point = [(); 2].map(|()| random.random_range(-2.0..2.0));
        let gap = shape.signed_distance(&point);
        assert!(holds_ball(&shape, &point, -gap - 1e-7), "{shape:?}");
        assert!(!holds_ball(&shape, &point, -gap + 1e-7), "{shape:?}");
        assert!(!misses_ball(&shape, &point, gap.max(0.0) + 1e-7));
        assert!(gap < 1e-7 || misses_ball(&shape, &point, gap - 1e-7));
    }
}

#[test]
fn a_union_holds_the_discs_that_lie_across_its_seams_and_none_that_stick_out() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    let mut across_seams = 0;
    for _ in 0..300 {
        let parts: Vec<Shape> = (0..5).map(|_| random_part(random)).collect();
        let union = Shape::Union(Union::new(&parts));
        for _ in 0..20 {
            let center = [(); 2].map(|()| random.random_range(-1.0..1.0));
            let depth = -union.signed_distance(&center) - 1e-7;
            assert!(
                depth < 0.0 || holds_ball(&union, &center, depth),
                "{parts:?}"
            );

            let radius = random.random_range(0.0..0.6);
            if holds_ball(&union, &center, radius) {
                across_seams +=
                    usize::from(!parts.iter().any(|it| holds_ball(it, &center, radius)));
                for index in 0..400 {
                    let reach = radius * (f64::from(index) / 300.0).min(1.0).sqrt();
                    let [dx, dy] = turned([reach, 0.0], f64::from(index) * 2.4);
                    let sample = [center[0] + dx, center[1] + dy];
                    assert!(parts.iter().any(|it| it.contains(&sample)), "{parts:?}");
                }
            }
        }
    }
    assert!(across_seams > 100, "{across_seams}");
}

#[test]
fn a_disc_meets_the_pixels_that_are_within_its_radius() {
    let map = "{image: m.pgm, resolution: 0.3, origin: [1, -1, 0.5], negate: 0, \
        free_thresh: 0.1, occupied_thresh: 0.6}";
    let image = [&b"P5 12 9 255\n"[..], &[255; 108]].concat();
    let text = "{format: 1, system: {model: omni, radius: 0, max_speed: 1}, world: {map: m.yaml}}";
    let mission = Mission::from_bundle(Bundle {
        file_name: "mission.yaml".into(),
        text: text.into(),
        files: [("m.yaml".into(), map.into()), ("m.pgm".into(), image)].into(),
    });
    let raster = mission.unwrap().world.map.unwrap();
    let value = |column: i64, row: i64| match (column, row) {
        (0..12, 0..9) => ((column / 2 * 7 + row * 13) % 23) as f64,
        _ => 4.5,
    };
    let pixels = Pixels::new(&raster, 4.5, value);
    let random = &mut ChaCha8Rng::seed_from_u64(3);
    for _ in 0..3000 {
        let at = [14.0, 11.0].map(|end| random.random_range(-2.0..end));
        let radius = random.random_range(0.0..2.0);
        let is_met = |&(column, row): &(i64, i64)| {
            let corner = [column as f64, row as f64];
            distance(
                &at,
                &[0, 1].map(|i| at[i].clamp(corner[i], corner[i] + 1.0)),
            ) <= radius
        };
        let all = (-5..17).flat_map(|column| (-5..14).map(move |row| (column, row)));
        let met = all.filter(is_met).map(|(column, row)| value(column, row));
        let found = pixels.least_under(raster.to_world(at), radius * raster.resolution);
        assert_eq!(found, met.fold(f64::INFINITY, f64::min));
    }
}
