//! Discs and polygons against all that a robot must not touch.

use proviso_model::{Raster, Shape, World};

use super::shapes::{leftness, polygon_gap, sides, signed_gap};
use super::{Pixels, distance, holds_ball, misses_ball, turned};

type Point = [f64; 2];

pub(crate) struct Obstacles<'a> {
    world: &'a World,
    /// Rasters whose value is 0 where the robot must not be.
    walls: Vec<(&'static str, Pixels<'a>)>,
    speed_limits: Option<Pixels<'a>>,
}

impl<'a> Obstacles<'a> {
    pub fn new(world: &'a World) -> Self {
        let walls = |raster: &'a Raster, is_free: fn(Option<u8>) -> bool| {
            let value = |column, row| f64::from(is_free(raster.occupancy(column, row)));
            Pixels::new(raster, f64::from(is_free(None)), value)
        };
        let map = (world.map.as_deref()).map(|it| ("the map", walls(it, |cell| cell == Some(0))));
        let keepout = (world.keepout.as_deref())
            .map(|it| ("the keepout mask", walls(it, |cell| cell != Some(100))));
        let speed_limits = world.speed.as_ref().map(|mask| {
            let limit = |column, row| mask.limit(column, row).unwrap_or(f64::INFINITY);
            Pixels::new(&mask.raster, f64::INFINITY, limit)
        });
        Self {
            world,
            walls: map.into_iter().chain(keepout).collect(),
            speed_limits,
        }
    }

    /// What a disc touches, if anything.
    pub fn touched_by_disc(&self, center: Point, radius: f64) -> Option<String> {
        self.touched(
            &[center],
            radius,
            |pixels| pixels.least_under(center, radius) == 0.0,
            |shape| !misses_ball(shape, &center, radius),
        )
    }

    /// What comes within `margin` of a polygon, if anything.
    pub fn touched_by_polygon(&self, corners: &[Point], margin: f64) -> Option<String> {
        let reach = corners
            .iter()
            .map(|it| distance(it, &corners[0]))
            .fold(0.0, f64::max)
            + margin;
        let by_pixels = |pixels: &Pixels| {
            let mut runs = pixels.zero_runs_near(corners[0], reach);
            corners
                .iter()
                .any(|&it| pixels.least_under(it, margin) == 0.0)
                || runs.any(|run| are_within(corners, &run, margin))
        };
        let by_part = |part: &Shape| match part {
            Shape::Circle { center, .. } | Shape::Ellipse { center, .. } => {
                polygon_gap(corners, [center[0], center[1]]) <= 0.0
                    || sides(corners).any(|side @ [a, b]| {
                        !misses_ball(part, &a, margin + distance(&a, &b))
                            && least_gap(part, side) <= margin
                    })
            }
            _ => are_within(corners, &flat_corners(part), margin),
        };
        self.touched(corners, margin, by_pixels, |shape| {
            !misses_ball(shape, &corners[0], reach) && shape.parts().iter().any(by_part)
        })
    }

    fn touched(
        &self,
        corners: &[Point],
        margin: f64,
        by_pixels: impl Fn(&Pixels) -> bool,
        by_shape: impl Fn(&Shape) -> bool,
    ) -> Option<String> {
        let is_in_bounds = |corner: &Point| {
            let mut bounds = self.world.bounds.iter().flatten().zip(corner);
            bounds.all(|(range, at)| range.low < at - margin && at + margin < range.high)
        };
        if !corners.iter().all(is_in_bounds) {
            return Some("the bounds".into());
        } else if let Some((name, _)) = self.walls.iter().find(|(_, pixels)| by_pixels(pixels)) {
            return Some(format!("a blocked cell of {name}"));
        }
        let index = self.world.obstacles.iter().position(by_shape)?;
        Some(format!("obstacle {}", index + 1))
    }

    /// Whether a disc lies wholly inside one thing.
    pub fn buries(&self, center: Point, radius: f64) -> bool {
        let mut bounds = self.world.bounds.iter().flatten().zip(center);
        bounds.any(|(range, at)| at + radius < range.low || range.high < at - radius)
            || (self.walls.iter()).any(|(_, pixels)| pixels.greatest_under(center, radius) == 0.0)
            || (self.world.obstacles.iter()).any(|it| holds_ball(it, &center, radius))
    }

    /// Whether all that a disc touches is flat, with outward unit normals that are `allowed`.
    pub fn faces_only(&self, center: Point, radius: f64, allowed: impl Fn(Point) -> bool) -> bool {
        let side_allows = |side @ [a, b]: [Point; 2]| {
            let length = distance(&a, &b);
            polygon_gap(&side, center).abs() > radius
                || allowed([(b[1] - a[1]) / length, (a[0] - b[0]) / length])
        };
        let mut bounds = self
            .world
            .bounds
            .iter()
            .flatten()
            .zip(center)
            .zip([0.0, 1.0]);
        let by_part = |part: &Shape| match part {
            Shape::Circle { .. } | Shape::Ellipse { .. } => misses_ball(part, &center, radius),
            _ => sides(&flat_corners(part)).all(side_allows),
        };
        bounds.all(|((range, at), y)| {
            (at - radius > range.low || allowed([1.0 - y, y]))
                && (at + radius < range.high || allowed([y - 1.0, -y]))
        }) && self
            .world
            .obstacles
            .iter()
            .flat_map(Shape::parts)
            .all(by_part)
            && (self.walls.iter())
                .all(|(_, pixels)| pixels.faces_near(center, radius).all(side_allows))
    }

    /// The speed mask's least limit under a disc.
    pub fn speed_limit(&self, center: Point, radius: f64) -> f64 {
        (self.speed_limits.as_ref()).map_or(f64::INFINITY, |mask| mask.least_under(center, radius))
    }
}

/// The corners of a box or a polygon, anticlockwise.
fn flat_corners(part: &Shape) -> Vec<Point> {
    match part {
        Shape::Box { min, max } => vec![
            [min[0], min[1]],
            [max[0], min[1]],
            [max[0], max[1]],
            [min[0], max[1]],
        ],
        Shape::Polygon(corners) => corners.clone(),
        _ => unreachable!("the other parts are round"),
    }
}

/// Whether two polygons come within `margin` of each other.
fn are_within(first: &[Point], second: &[Point], margin: f64) -> bool {
    let separates =
        |side: [Point; 2], [a, b]: [Point; 2]| leftness(side, a) * leftness(side, b) < 0.0;
    first.iter().any(|&it| polygon_gap(second, it) <= margin)
        || second.iter().any(|&it| polygon_gap(first, it) <= margin)
        || sides(first).any(|a| sides(second).any(|b| separates(a, b) && separates(b, a)))
}

/// The least distance from a segment to a convex shape, by ternary search, a little short.
fn least_gap(part: &Shape, [a, b]: [Point; 2]) -> f64 {
    let gap = |share: f64| {
        signed_gap(
            part,
            &[0, 1].map(|i| a[i] + share * (b[i] - a[i])),
            f64::INFINITY,
        )
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..56 {
        let [first, second] = [1.0, 2.0].map(|it| low + (high - low) * it / 3.0);
        if gap(first) < gap(second) {
            high = second
        } else {
            low = first
        }
    }
    gap(low) - (high - low) * distance(&a, &b)
}

/// A rectangle that may be turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rectangle {
    pub center: Point,
    pub angle: f64,
    pub halves: [f64; 2],
}

impl Rectangle {
    pub fn at(&self, offset: Point) -> Point {
        let [x, y] = turned(offset, self.angle);
        [self.center[0] + x, self.center[1] + y]
    }

    /// How far beyond each pair of sides `point` is.
    pub fn excess(&self, point: Point) -> [f64; 2] {
        let local = turned(
            [point[0] - self.center[0], point[1] - self.center[1]],
            -self.angle,
        );
        [0, 1].map(|axis| local[axis].abs() - self.halves[axis])
    }

    pub fn corners(&self) -> [Point; 4] {
        let [x, y] = self.halves;
        [[x, y], [-x, y], [-x, -y], [x, -y]].map(|it| self.at(it))
    }

    pub fn radius(&self) -> f64 {
        self.halves[0].hypot(self.halves[1])
    }

    /// Its halves, cut across its longer side.
    pub fn split(&self) -> [Self; 2] {
        let (axis, mut halves) = (usize::from(self.halves[1] > self.halves[0]), self.halves);
        halves[axis] /= 2.0;
        [-1.0, 1.0].map(|sign| {
            let mut offset = [0.0; 2];
            offset[axis] = sign * halves[axis];
            Self {
                center: self.at(offset),
                halves,
                ..*self
            }
        })
    }

    /// A point that could not be covered by discs that pass `test`, if there is one.
    pub fn flaw(&self, test: impl Fn(Point, f64) -> bool) -> Option<Point> {
        const MOST_DISCS: usize = 5_000_000;
        let (mut pending, mut count) = (vec![*self], 0);
        while let Some(part) = pending.pop() {
            count += 1;
            if !test(part.center, part.radius()) {
                if part.radius() < 1e-8 || count > MOST_DISCS {
                    return Some(part.center);
                }
                pending.extend(part.split());
            }
        }
        None
    }
}
