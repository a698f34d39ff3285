//! A mission's shapes as convex parts in scaled coordinates.

use std::f64::consts::TAU;

use proviso_model::{Interval, Shape};

use crate::geometry::{Halfspaces, Polytope, dot};

/// The most facets of a polytope that stands for a ball.
const MOST_FACETS: usize = 400;

/// A convex part of a shape.
pub enum Part {
    Flat(Halfspaces),
    /// The y for which `matrix · y + shift` is in the unit ball.
    Round {
        matrix: Vec<Vec<f64>>,
        shift: Vec<f64>,
    },
}

impl Part {
    /// A polyhedron inside it and one around it. They close in as `detail` grows.
    pub fn bounds(&self, detail: usize) -> [Halfspaces; 2] {
        match self {
            Self::Flat(halfspaces) => [halfspaces.clone(), halfspaces.clone()],
            Self::Round { matrix, shift } => {
                ball_bounds(matrix.len(), detail).map(|it| it.preimage(matrix, shift))
            }
        }
    }
}

/// The convex parts of a shape, for a state with these ranges.
pub fn parts(shape: &Shape, ranges: &[Interval]) -> Vec<Part> {
    let flat = |rows: Vec<(Vec<f64>, f64)>| Part::Flat(scaled(&rows, ranges));
    match shape {
        Shape::Box { min, max } => {
            let sides = |axis| [side(axis, 1.0, max[axis]), side(axis, -1.0, min[axis])];
            vec![flat((0..min.len()).flat_map(sides).collect())]
        }
        Shape::Circle { center, radius } => {
            vec![round(center, &vec![*radius; center.len()], 0.0, ranges)]
        }
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => vec![round(center, radii, *angle, ranges)],
        Shape::Polygon(corners) => convex_pieces(corners).into_iter().map(flat).collect(),
        Shape::Union(union) => match shape.halfspaces() {
            Some(it) => vec![flat(
                it.faces()
                    .map(|(row, bound)| (row.to_vec(), bound))
                    .collect(),
            )],
            None => (union.parts().iter().flat_map(|it| parts(it, ranges))).collect(),
        },
    }
}

/// The parts of the ranges that lie outside `bounds`.
pub fn beyond(bounds: &[Interval], ranges: &[Interval]) -> Vec<Part> {
    let sides = bounds.iter().zip(ranges).enumerate();
    let sides = sides.flat_map(|(axis, (bound, range))| {
        [
            (bound.low > range.low).then(|| side(axis, 1.0, bound.low)),
            (bound.high < range.high).then(|| side(axis, -1.0, bound.high)),
        ]
    });
    (sides.flatten().map(|it| Part::Flat(scaled(&[it], ranges)))).collect()
}

/// `sign · x[axis] <= sign · end`.
fn side(axis: usize, sign: f64, end: f64) -> (Vec<f64>, f64) {
    let mut normal = vec![0.0; axis + 1];
    normal[axis] = sign;
    (normal, sign * end)
}

/// `normal · x`, for a normal on the first variables, as a normal in y and a constant.
fn in_scaled_terms(normal: &[f64], ranges: &[Interval]) -> (Vec<f64>, f64) {
    let entry = |axis: usize| normal.get(axis).unwrap_or(&0.0) * ranges[axis].width() / 2.0;
    let constant = normal.iter().zip(ranges).map(|(n, it)| n * it.center());
    ((0..ranges.len()).map(entry).collect(), constant.sum())
}

fn scaled(rows: &[(Vec<f64>, f64)], ranges: &[Interval]) -> Halfspaces {
    let mut halfspaces = Halfspaces::new(ranges.len());
    for (normal, offset) in rows {
        let (mut normal, constant) = in_scaled_terms(normal, ranges);
        // Tiny units must not pass for a missing normal.
        let length = dot(&normal, &normal).sqrt();
        normal.iter_mut().for_each(|value| *value /= length);
        halfspaces.push(&normal, (offset - constant) / length);
    }
    halfspaces
}

fn round(center: &[f64], radii: &[f64], angle: f64, ranges: &[Interval]) -> Part {
    let (sin, cos) = angle.sin_cos();
    let coordinate = |axis: usize| {
        let direction = match axis {
            0 if center.len() > 1 => vec![cos, sin],
            1 => vec![-sin, cos],
            _ => side(axis, 1.0, 0.0).0,
        };
        let direction: Vec<f64> = direction.iter().map(|it| it / radii[axis]).collect();
        let (row, constant) = in_scaled_terms(&direction, ranges);
        (row, constant - dot(&direction, center))
    };
    let (matrix, shift) = (0..center.len()).map(coordinate).unzip();
    Part::Round { matrix, shift }
}

/// Polytopes inside and around the unit ball.
fn ball_bounds(dimension: usize, detail: usize) -> [Halfspaces; 2] {
    let mut outer = Halfspaces::new(dimension);
    if dimension == 2 {
        let sides = 12 << detail.min(5);
        for index in 0..sides {
            let (sin, cos) = (TAU * f64::from(index) / f64::from(sides)).sin_cos();
            outer.push(&[cos, sin], 1.0);
        }
    } else {
        // The lattice points on the surface of a cube.
        let count = |reach: usize| (2 * reach + 1).saturating_pow(dimension as u32);
        let fits = |&reach: &usize| count(reach) - count(reach - 1) <= MOST_FACETS;
        let reach = (1..=detail + 1).take_while(fits).last().unwrap_or(0);
        for index in 0..count(reach) {
            let digit = |axis: u32| index / (2 * reach + 1).pow(axis) % (2 * reach + 1);
            let point = (0..dimension as u32).map(|axis| digit(axis) as f64 - reach as f64);
            let point: Vec<f64> = point.collect();
            if point.iter().any(|value| value.abs() == reach as f64) {
                outer.push(&point, dot(&point, &point).sqrt());
            }
        }
    }
    let cube = Polytope::cuboid(&vec![-1.0; dimension], &vec![1.0; dimension]);
    let outer = cube.intersection(&outer).unwrap_or(cube);
    let farthest = (outer.vertices()).fold(1.0, |most, it| dot(it, it).sqrt().max(most));
    let inner = outer.facets().clone().moved(|_| 1.0 / farthest - 1.0);
    [inner, outer.facets().clone()]
}

/// The inequalities of convex pieces that make up a simple, anticlockwise polygon: itself if it is
/// convex, and otherwise a trapezoid for as long as two edges face each other.
fn convex_pieces(corners: &[[f64; 2]]) -> Vec<Vec<(Vec<f64>, f64)>> {
    let ends = |edge: usize| (corners[edge], corners[(edge + 1) % corners.len()]);
    let left_of = |edge: usize| {
        let (from, to) = ends(edge);
        let normal = vec![to[1] - from[1], from[0] - to[0]];
        let offset = dot(&normal, &from);
        (normal, offset)
    };
    let edges = 0..corners.len();
    let turns_left = |edge: usize| {
        let (corner, next) = ends((edge + 1) % corners.len());
        dot(
            &left_of(edge).0,
            &[next[0] - corner[0], next[1] - corner[1]],
        ) <= 0.0
    };
    if edges.clone().all(turns_left) {
        return vec![edges.map(left_of).collect()];
    }
    let mut stops: Vec<f64> = corners.iter().map(|corner| corner[0]).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let mut spans = std::collections::BTreeMap::<[usize; 2], Vec<[f64; 2]>>::new();
    for slab in stops.windows(2) {
        let crossing = edges.clone().filter_map(|edge| {
            let (from, to) = ends(edge);
            let share = ((slab[0] - from[0]) + (slab[1] - from[0])) / 2.0 / (to[0] - from[0]);
            (from[0].min(to[0]) <= slab[0] && slab[1] <= from[0].max(to[0]))
                .then_some((from[1] + share * (to[1] - from[1]), edge))
        });
        let mut crossing: Vec<(f64, usize)> = crossing.collect();
        crossing.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in crossing.chunks_exact(2) {
            let spans = spans.entry([pair[0].1, pair[1].1]).or_default();
            match spans.last_mut() {
                Some(span) if span[1] == slab[0] => span[1] = slab[1],
                _ => spans.push([slab[0], slab[1]]),
            }
        }
    }
    let trapezoids = spans.into_iter().flat_map(|(pair, spans)| {
        spans.into_iter().map(move |[left, right]| {
            let sides = [side(0, -1.0, left), side(0, 1.0, right)];
            pair.map(left_of).into_iter().chain(sides).collect()
        })
    });
    trapezoids.collect()
}
