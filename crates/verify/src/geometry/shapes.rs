//! Balls against shapes.

use proviso_model::Shape;

use super::{distance, length, turned, union};

/// Whether `shape` is further than `radius` from `center`.
pub(crate) fn misses_ball(shape: &Shape, center: &[f64], radius: f64) -> bool {
    (shape.parts().iter()).all(|part| signed_gap(part, center, radius) > radius)
}

/// Whether `shape` holds the ball. With a negative radius: whether it is that near to `center`.
pub(crate) fn holds_ball(shape: &Shape, center: &[f64], radius: f64) -> bool {
    let parts = shape.parts();
    let holds = |part: &Shape| match (part, radius >= 0.0) {
        // A lower bound on the distance from outside shows nothing here, so it must be exact.
        (Shape::Ellipse { .. }, false) => signed_gap(part, center, f64::INFINITY) <= -radius,
        _ => signed_gap(part, center, radius) <= -radius,
    };
    parts.iter().any(holds)
        || (parts.len() > 1
            && shape.dimension() == 2
            && union::covers_disc(parts, [center[0], center[1]], radius))
}

/// The distance from `point` to the boundary of a shape that is no union, negative inside. If its
/// size is above `enough`, any other size above `enough` may be given.
pub(super) fn signed_gap(part: &Shape, point: &[f64], enough: f64) -> f64 {
    match part {
        Shape::Circle { center, radius } => distance(center, point) - radius,
        Shape::Box { min, max } => {
            let beyond = (0..min.len()).map(|i| (min[i] - point[i]).max(point[i] - max[i]));
            let furthest = beyond.clone().fold(f64::NEG_INFINITY, f64::max);
            length(beyond.map(|it| it.max(0.0))) + furthest.min(0.0)
        }
        Shape::Polygon(corners) => polygon_gap(corners, [point[0], point[1]]),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => {
            let mut offset: Vec<f64> = center.iter().zip(point).map(|(c, p)| p - c).collect();
            if let [x, y, ..] = &mut offset[..] {
                [*x, *y] = turned([*x, *y], -angle);
            }
            ellipse_gap(radii, &offset, enough)
        }
        // Outside, this may fall short of the distance.
        Shape::Union(_) => {
            let polyhedron = part.halfspaces().expect("no other part is a union");
            let height = |row: &[f64]| row.iter().zip(point).map(|(a, x)| a * x).sum::<f64>();
            (polyhedron.faces().map(|(row, bound)| height(row) - bound)).fold(f64::MIN, f64::max)
        }
    }
}

pub(super) fn sides(corners: &[[f64; 2]]) -> impl Iterator<Item = [[f64; 2]; 2]> + '_ {
    (0..corners.len()).map(|index| [corners[index], corners[(index + 1) % corners.len()]])
}

/// Positive if `point` is left of the line from `a` to `b`.
pub(super) fn leftness([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    (a[0] - point[0]) * (b[1] - point[1]) - (a[1] - point[1]) * (b[0] - point[0])
}

pub(super) fn polygon_gap(corners: &[[f64; 2]], point: [f64; 2]) -> f64 {
    let (mut nearest, mut winding) = (f64::INFINITY, 0);
    for side @ [a, b] in sides(corners) {
        let ahead_of = |from: [f64; 2], to: [f64; 2]| {
            (point[0] - from[0]) * (to[0] - from[0]) + (point[1] - from[1]) * (to[1] - from[1])
                > 0.0
        };
        let left = leftness(side, point);
        nearest = nearest.min(if ahead_of(a, b) && ahead_of(b, a) {
            left.abs() / distance(&a, &b)
        } else {
            distance(&a, &point).min(distance(&b, &point))
        });
        winding += i32::from(a[1] <= point[1] && point[1] < b[1] && left > 0.0);
        winding -= i32::from(b[1] <= point[1] && point[1] < a[1] && left < 0.0);
    }
    if winding == 0 { nearest } else { -nearest }
}

/// For each t > -min r², the squared distance to the surface is at least t (Σ y² / (r² + t) - 1),
/// by weak duality. Bisection finds the t at which that is greatest, and there it is exact.
fn ellipse_gap(radii: &[f64], offset: &[f64], enough: f64) -> f64 {
    let axes = || radii.iter().zip(offset);
    let shortest = radii.iter().copied().fold(f64::INFINITY, f64::min);
    let rough = (length(axes().map(|(r, y)| y / r)) - 1.0) * shortest;
    if rough.abs() > enough {
        return rough;
    }
    // The unknown is t + min r², which is positive and may be tiny.
    let pole = shortest * shortest;
    let (mut low, mut high) = (1e-16 * pole, pole + length(axes().map(|(r, y)| r * y)));
    for _ in 0..60 {
        let middle = (low * high).sqrt();
        if length(axes().map(|(r, y)| r * y / (r * r - pole + middle))) > 1.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
    let sum: f64 = axes().map(|(r, y)| y * y / (r * r - pole + high)).sum();
    let gap = ((high - pole) * (sum - 1.0)).max(0.0).sqrt();
    gap.max(rough.abs()).copysign(rough)
}
