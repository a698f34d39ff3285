//! Distances against sampled boundaries, with membership worked out afresh.

use std::f64::consts::TAU;

use proviso_model::{Shape, Union};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

type Point = [f64; 2];

const SAMPLES: usize = 4000;

fn boxed(min: Point, max: Point) -> Shape {
    Shape::Box {
        min: min.into(),
        max: max.into(),
    }
}

fn union(parts: &[Shape]) -> Shape {
    Shape::Union(Union::new(parts))
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn turned([x, y]: Point, angle: f64) -> Point {
    [
        x * angle.cos() - y * angle.sin(),
        x * angle.sin() + y * angle.cos(),
    ]
}

fn holds(shape: &Shape, p: Point) -> bool {
    match shape {
        Shape::Circle { center, radius } => distance(p, [center[0], center[1]]) <= *radius,
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => {
            let [x, y] = turned([p[0] - center[0], p[1] - center[1]], -angle);
            (x / radii[0]).hypot(y / radii[1]) <= 1.0
        }
        Shape::Box { min, max } => (0..2).all(|i| (min[i]..=max[i]).contains(&p[i])),
        Shape::Polygon(corners) => {
            let bearing = |i: usize| {
                (corners[i % corners.len()][1] - p[1]).atan2(corners[i % corners.len()][0] - p[0])
            };
            let turns = (0..corners.len())
                .map(|i| (bearing(i + 1) - bearing(i) + TAU * 1.5) % TAU - TAU / 2.0);
            turns.sum::<f64>().abs() > 1.0
        }
        Shape::Union(union) => union.parts().iter().any(|part| holds(part, p)),
    }
}

/// The point a `fraction` of the way round a part.
fn on_outline(part: &Shape, fraction: f64) -> Point {
    let on_curve = |center: &[f64], radii: [f64; 2], angle| {
        let [x, y] = turned(
            [
                radii[0] * (fraction * TAU).cos(),
                radii[1] * (fraction * TAU).sin(),
            ],
            angle,
        );
        [center[0] + x, center[1] + y]
    };
    match part {
        Shape::Circle { center, radius } => on_curve(center, [*radius; 2], 0.0),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => on_curve(center, [radii[0], radii[1]], *angle),
        _ => {
            let corners = part.outlines().remove(0);
            let along = fraction * corners.len() as f64;
            let (a, b) = (
                corners[along as usize],
                corners[(along as usize + 1) % corners.len()],
            );
            [0, 1].map(|i| a[i] + along.fract() * (b[i] - a[i]))
        }
    }
}

/// Points of the parts' outlines that have the outside right next to them.
fn boundary(shape: &Shape) -> Vec<Point> {
    let is_exposed = |p: &Point| {
        (0..8)
            .map(|i| turned([1e-7, 0.0], f64::from(i) * TAU / 8.0 + 0.1))
            .any(|d| !holds(shape, [p[0] + d[0], p[1] + d[1]]))
    };
    let outline = |part| (0..SAMPLES).map(move |i| on_outline(part, i as f64 / SAMPLES as f64));
    shape
        .parts()
        .iter()
        .flat_map(outline)
        .filter(is_exposed)
        .collect()
}

fn random_part(random: &mut ChaCha8Rng) -> Shape {
    let center: Point = [(); 2].map(|()| random.random_range(-1.0..1.0));
    match random.random_range(0..5) {
        0 => Shape::Circle {
            center: center.into(),
            radius: random.random_range(0.1..1.5),
        },
        1 => Shape::Ellipse {
            center: center.into(),
            radii: vec![
                random.random_range(0.02..2.0),
                random.random_range(0.02..2.0),
            ],
            angle: random.random_range(-4.0..4.0),
        },
        2 => {
            let spoke = |i| {
                turned(
                    [random.random_range(0.2..1.5), 0.0],
                    f64::from(i) * TAU / 7.0,
                )
            };
            Shape::Polygon(
                (0..7)
                    .map(spoke)
                    .map(|[x, y]| [center[0] + x, center[1] + y])
                    .collect(),
            )
        }
        // On a lattice, so that boxes often share edges and corners.
        _ => {
            let min = [(); 2].map(|()| f64::from(random.random_range(-2..2)) * 0.7);
            boxed(
                min,
                min.map(|low| low + f64::from(random.random_range(1..3)) * 0.7),
            )
        }
    }
}

#[test]
fn distances_are_sound_near_exact_and_lipschitz() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for round in 0..150 {
        let parts: Vec<Shape> = (0..=round % 5).map(|_| random_part(&mut random)).collect();
        let shape = if parts.len() == 1 {
            parts[0].clone()
        } else {
            union(&parts)
        };
        let (boundary, bounds) = (boundary(&shape), shape.bounding_box());
        for (axis, range) in bounds.iter().enumerate() {
            let (low, high) = boundary.iter().fold((9.0, -9.0), |(low, high), p| {
                (p[axis].min(low), p[axis].max(high))
            });
            assert!(
                (-1e-9..0.01).contains(&(low - range.low))
                    && (-1e-9..0.01).contains(&(range.high - high))
            );
        }
        for _ in 0..150 {
            let p = [0, 1].map(|i| random.random_range(bounds[i].low - 0.3..bounds[i].high + 0.3));
            let signed = shape.signed_distance(&p);
            let sampled = boundary
                .iter()
                .map(|q| (p[0] - q[0]).powi(2) + (p[1] - q[1]).powi(2))
                .fold(f64::INFINITY, f64::min)
                .sqrt();
            assert_eq!(
                (signed <= 0.0, shape.contains(&p)),
                (holds(&shape, p), holds(&shape, p)),
                "{shape:?} at {p:?}"
            );
            assert!(
                signed.abs() <= sampled + 1e-7,
                "{shape:?} at {p:?}: {signed} against {sampled}"
            );
            assert!(
                signed.abs() >= sampled - 0.03,
                "{shape:?} at {p:?}: {signed} against {sampled}"
            );
            let q = p.map(|x| x + random.random_range(-0.05..0.05));
            assert!(
                (signed - shape.signed_distance(&q)).abs() <= distance(p, q) + 1e-8,
                "{shape:?} at {p:?} and {q:?}"
            );
        }
    }
}

#[test]
fn an_ellipse_is_exact_along_its_normals() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for round in 0..20_000 {
        let [a, b]: [f64; 2] = [(); 2].map(|()| 10f64.powf(random.random_range(-2.0..2.0)));
        let phase = if round % 4 == 0 {
            f64::from(round % 16) * TAU / 16.0
        } else {
            random.random_range(0.0..TAU)
        };
        let normal = [b * phase.cos(), a * phase.sin()];
        let length = normal[0].hypot(normal[1]);
        // Inwards, the foot stays nearest until the normal meets the major axis.
        let deepest = length * a.min(b) / a.max(b);
        let offset = [
            -deepest,
            -deepest * random.random::<f64>(),
            10f64.powf(random.random_range(-6.0..3.0)),
        ][round as usize % 3];
        let p = [
            a * phase.cos() + offset * normal[0] / length,
            b * phase.sin() + offset * normal[1] / length,
        ];
        let ellipse = Shape::Ellipse {
            center: vec![0.0; 2],
            radii: vec![a, b],
            angle: 0.7,
        };
        let signed = ellipse.signed_distance(&turned(p, 0.7));
        assert!(
            (signed - offset).abs() < 1e-9,
            "{a} {b} {phase}: {signed} against {offset}"
        );
    }
}

#[test]
fn seams_have_depth_and_gaps_have_none() {
    let ell = union(&[
        boxed([0.0, 0.0], [0.1 + 0.2, 2.0]),
        boxed([0.3, 0.0], [4.0, 1.0]),
    ]);
    let quarters = union(
        &[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
            .map(|min: Point| boxed(min, min.map(|x| x + 1.0))),
    );
    let halves = union(&[
        Shape::Polygon(vec![[0.0, 0.0], [3.0, 0.0], [3.0, 1.0]]),
        Shape::Polygon(vec![[0.0, 0.0], [0.0, 1.0], [3.0, 1.0]]),
    ]);
    let twins = union(&[boxed([0.0, 0.0], [2.0, 2.0]), boxed([0.0, 0.0], [2.0, 2.0])]);
    let apart = union(&[
        boxed([0.0, 0.0], [1.0, 2.0]),
        boxed([1.000001, 0.0], [2.0, 2.0]),
    ]);
    let diagonal = union(&[boxed([0.0, 0.0], [1.0, 1.0]), boxed([1.0, 1.0], [2.0, 2.0])]);
    for (shape, point, expected) in [
        (ell, [0.3, 0.5], -0.3),
        (quarters, [1.0, 1.0], -1.0),
        (halves, [1.2, 0.4], -0.4),
        (twins, [1.0, 0.5], -0.5),
        (apart, [0.9, 1.0], -0.1),
        (diagonal, [1.0, 1.0], 0.0),
    ] {
        assert!(
            (shape.signed_distance(&point) - expected).abs() < 1e-9 && shape.contains(&point),
            "{shape:?}"
        );
    }
}

#[test]
fn other_dimensions_constrain_the_first_variables() {
    let cube = Shape::Box {
        min: vec![0.0; 3],
        max: vec![2.0; 3],
    };
    let ball = Shape::Circle {
        center: vec![1.0; 3],
        radius: 1.0,
    };
    let egg = Shape::Ellipse {
        center: vec![1.0; 3],
        radii: vec![3.0, 2.0, 1.0],
        angle: 0.3,
    };
    let strip = Shape::Box {
        min: vec![0.0],
        max: vec![2.0],
    };
    for shape in [&cube, &ball, &egg] {
        let distances = [1.0, 1.5, 5.0].map(|z| shape.signed_distance(&[1.0, 1.0, z, 99.0]));
        assert!(
            distances
                .iter()
                .zip([-1.0, -0.5, 3.0])
                .all(|(found, expected)| (found - expected).abs() < 1e-9),
            "{shape:?}"
        );
    }
    assert_eq!(
        (
            cube.signed_distance(&[5.0, 6.0, 1.0]),
            strip.signed_distance(&[0.5, 99.0])
        ),
        (5.0, -0.5)
    );
    for shape in [cube, ball, egg, strip] {
        assert!(!shape.contains(&[f64::NAN, 1.0, 1.0]));
    }
}

#[test]
fn nested_unions_are_one() {
    let [left, right] = [
        "{box: {min: [0, 0], max: [1, 2]}}",
        "{box: {min: [1, 0], max: [2, 2]}}",
    ];
    let nested = format!("union: [{left}, {{union: [{right}]}}]");
    let mission = crate::edited(
        crate::ROOM,
        "circle: {center: [2, 3], radius: 0.5}",
        &nested,
    )
    .unwrap();
    let shape = &mission.regions[0].shape;
    assert_eq!(
        (shape.parts().len(), shape.signed_distance(&[1.0, 1.0])),
        (2, -1.0)
    );
}
