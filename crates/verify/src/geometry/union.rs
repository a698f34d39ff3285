//! Whether planar shapes hold a disc together that none holds alone.
//!
//! They do if one holds the centre, and inside the disc each part's outline, pushed out by a hair,
//! lies in the other parts. So a seam narrower than the hair counts as closed.

use std::f64::consts::TAU;

use proviso_model::Shape;

use super::shapes::{leftness, sides, signed_gap};
use super::{distance, turned};

/// The most pieces of outline that are looked at for one disc.
const MAX_PIECES: usize = 200_000;

type Point = [f64; 2];

struct Cover<'a> {
    /// The parts that meet the disc.
    parts: Vec<&'a Shape>,
    center: Point,
    radius: f64,
    hair: f64,
    pieces: usize,
}

pub(super) fn covers_disc(parts: &[Shape], center: Point, radius: f64) -> bool {
    let hair = 4e-9_f64.max(4e-14 * (center[0].abs() + center[1].abs() + radius));
    let meets = |part: &&Shape| signed_gap(part, &center, radius + hair) <= radius + hair;
    let mut cover = Cover {
        parts: parts.iter().filter(meets).collect(),
        center,
        radius,
        hair,
        pieces: 0,
    };
    cover.depth(center) >= -hair / 2.0
        && (cover.parts.clone().into_iter()).all(|part| cover.hides_outline(part))
}

impl Cover<'_> {
    fn hides_outline(&mut self, part: &Shape) -> bool {
        match part {
            Shape::Circle { center, radius } => self.hides_ellipse(center, [*radius; 2], 0.0),
            Shape::Ellipse {
                center,
                radii,
                angle,
            } => self.hides_ellipse(center, [radii[0], radii[1]], *angle),
            Shape::Box { min, max } => self.hides_polygon(&[
                [min[0], min[1]],
                [max[0], min[1]],
                [max[0], max[1]],
                [min[0], max[1]],
            ]),
            Shape::Polygon(corners) => self.hides_polygon(corners),
            Shape::Union(_) => unreachable!("no part of a union is a union"),
        }
    }

    fn hides_ellipse(&mut self, center: &[f64], radii: [f64; 2], angle: f64) -> bool {
        let [a, b] = radii.map(|radius| radius + self.hair);
        let at = |share: f64| {
            let (sin, cos) = (TAU * share).sin_cos();
            let [x, y] = turned([a * cos, b * sin], angle);
            [center[0] + x, center[1] + y]
        };
        self.hides(&at, TAU * a.max(b), false)
    }

    /// The corners run anticlockwise.
    fn hides_polygon(&mut self, corners: &[Point]) -> bool {
        sides(corners).all(|[a, b]| {
            let (along, length) = ([b[0] - a[0], b[1] - a[1]], distance(&a, &b));
            let out = [along[1], -along[0]].map(|it| it / length * self.hair);
            let at = |share: f64| [0, 1].map(|i| a[i] + out[i] + share * along[i]);
            self.hides(&at, length, true)
        })
    }

    /// Whether the parts hold all of a curve that is in the disc. `at` runs over it from 0 to 1,
    /// no faster than `speed`.
    fn hides(&mut self, at: &dyn Fn(f64) -> Point, speed: f64, is_straight: bool) -> bool {
        let mut pending = vec![(0.5, 0.5)];
        while let Some((middle, half)) = pending.pop() {
            let (point, reach) = (at(middle), speed * half);
            let beyond = distance(&point, &self.center) - self.radius;
            if beyond > reach {
                continue;
            }
            let depth = self.depth(point);
            self.pieces += 1;
            if (beyond <= 0.0 && depth < -self.hair / 2.0) || self.pieces > MAX_PIECES {
                return false;
            }
            let ends = [at(middle - half), at(middle + half)];
            let is_settled = depth >= reach
                || reach < self.hair / 4.0
                || (is_straight && self.parts.iter().any(|part| holds_segment(part, ends)));
            if !is_settled {
                pending.extend([-0.5, 0.5].map(|side| (middle + side * half, half / 2.0)));
            }
        }
        true
    }

    /// How deep `point` is in the part that holds it best.
    fn depth(&self, point: Point) -> f64 {
        let depths = (self.parts.iter()).map(|part| -signed_gap(part, &point, f64::INFINITY));
        depths.fold(f64::NEG_INFINITY, f64::max)
    }
}

fn holds_segment(part: &Shape, segment: [Point; 2]) -> bool {
    let is_beside = |line, [a, b]: [Point; 2]| leftness(line, a) * leftness(line, b) > 0.0;
    let holds_ends = (segment.iter()).all(|end| signed_gap(part, end, 0.0) <= 0.0);
    match part {
        Shape::Polygon(corners) if holds_ends => {
            sides(corners).all(|side| is_beside(side, segment) || is_beside(segment, side))
        }
        _ => holds_ends,
    }
}
