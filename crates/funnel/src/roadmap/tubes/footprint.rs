//! A robot's outline, and what it sweeps.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use proviso_model::{Robot, Shape};
use proviso_runtime::tube::plane::{Vector, bearing, cross, dot, minus, moved, norm, unit, wrap};

use crate::roadmap::terrain::Terrain;

/// The corners of the polygon that stands in for an ellipse.
const ELLIPSE_CORNERS: usize = 64;

pub struct Footprint {
    /// Anticlockwise; none for a disc.
    pub corners: Vec<Vector>,
    /// The radii of the discs about the origin that hold it, and that it holds.
    pub outer: f64,
    pub inner: f64,
}

/// How far a footprint reaches from its origin, each way.
#[derive(Clone, Copy, Debug)]
pub struct Extents {
    pub front: f64,
    pub left: f64,
    pub rear: f64,
    pub right: f64,
}

impl Extents {
    pub fn half_width(&self) -> f64 {
        (self.left + self.right) / 2.0
    }
}

pub fn sides(corners: &[Vector]) -> impl Iterator<Item = [Vector; 2]> + '_ {
    (0..corners.len()).map(|index| [corners[index], corners[(index + 1) % corners.len()]])
}

pub fn distance_to_side(point: Vector, [a, b]: [Vector; 2]) -> f64 {
    let (side, offset) = (minus(b, a), minus(point, a));
    let share = (dot(offset, side) / dot(side, side).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    norm(moved(offset, side, -share))
}

impl Footprint {
    pub fn of(robot: &Robot) -> Self {
        let corners = robot.polygon().unwrap_or_default().to_vec();
        let to_sides = sides(&corners).map(|side| distance_to_side([0.0; 2], side));
        Self {
            inner: to_sides.fold(robot.radius(), f64::min),
            outer: robot.radius(),
            corners,
        }
    }

    /// The extents while it turns by up to `bound` either way.
    pub fn swept(&self, bound: f64) -> Extents {
        let towards = |direction: f64| {
            let reach = |&corner: &Vector| {
                norm(corner)
                    * (wrap(bearing(corner) - direction).abs() - bound)
                        .max(0.0)
                        .cos()
            };
            self.corners
                .iter()
                .map(reach)
                .reduce(f64::max)
                .unwrap_or(self.outer)
        };
        Extents {
            front: towards(0.0),
            left: towards(FRAC_PI_2),
            rear: towards(PI),
            right: towards(-FRAC_PI_2),
        }
    }

    /// A lower bound on the distance from the polygon, not turned and moved to `point`, to the
    /// nearest obstacle. It is not positive where they meet, and exact up to `enough`.
    pub fn clearance(&self, terrain: &Terrain, point: Vector, enough: f64) -> f64 {
        let free = terrain.free_distance(point);
        if free - self.outer >= enough || free <= self.inner {
            return free
                - if free <= self.inner {
                    self.inner
                } else {
                    self.outer
                };
        }
        let to_side = |side: [Vector; 2]| self.distance_to(side.map(|it| minus(it, point)));
        let mut least = free - self.inner;
        for walls in &terrain.walls {
            least = walls.least(point, self.outer, least, to_side);
        }
        for part in terrain.world.obstacles.iter().flat_map(Shape::parts) {
            if part.signed_distance(&point) - self.outer >= least {
                continue;
            }
            least = least.min(match part {
                Shape::Circle { center, radius } => {
                    let center = [center[0], center[1]];
                    to_side([center, center]) - radius
                }
                // The polygon around an ellipse may hold the origin, though the ellipse does not.
                _ if part.signed_distance(&point) <= slop(part) => 0.0,
                _ => sides(&corners_around(part))
                    .map(to_side)
                    .fold(f64::INFINITY, f64::min),
            });
        }
        for (axis, range) in terrain.world.bounds.iter().flatten().enumerate() {
            for at in self.corners.iter().map(|corner| point[axis] + corner[axis]) {
                least = least.min(at - range.low).min(range.high - at);
            }
        }
        least
    }

    /// The distance to a segment in its own frame; 0 if they meet.
    fn distance_to(&self, segment @ [from, to]: [Vector; 2]) -> f64 {
        let (mut least, mut is_inside) = (f64::INFINITY, false);
        for side @ [a, b] in sides(&self.corners) {
            let splits = |[a, b]: [Vector; 2], [c, d]: [Vector; 2]| {
                cross(minus(b, a), minus(c, a)) * cross(minus(b, a), minus(d, a)) < 0.0
            };
            if splits(side, segment) && splits(segment, side) {
                return 0.0;
            }
            least = (least.min(distance_to_side(a, segment)))
                .min(distance_to_side(from, side))
                .min(distance_to_side(to, side));
            is_inside ^= (a[1] > from[1]) != (b[1] > from[1])
                && (cross(minus(b, a), minus(from, a)) > 0.0) == (b[1] > a[1]);
        }
        if is_inside { 0.0 } else { least }
    }
}

/// How much larger than an ellipse its stand-in is.
fn growth() -> f64 {
    1.0 / (PI / ELLIPSE_CORNERS as f64).cos()
}

/// How far [`corners_around`] may reach beyond a shape.
fn slop(part: &Shape) -> f64 {
    match part {
        Shape::Ellipse { radii, .. } => radii[0].max(radii[1]) * (growth() - 1.0),
        _ => 0.0,
    }
}

/// A box's or a polygon's corners, anticlockwise; for a curved shape, those of a polygon around it.
pub fn corners_around(part: &Shape) -> Vec<Vector> {
    match part {
        Shape::Polygon(corners) => corners.clone(),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => {
            let axis = unit(*angle);
            let corner = |index: usize| {
                let [x, y] =
                    unit(TAU * index as f64 / ELLIPSE_CORNERS as f64).map(|it| it * growth());
                let along = moved([center[0], center[1]], axis, x * radii[0]);
                moved(along, [-axis[1], axis[0]], y * radii[1])
            };
            (0..ELLIPSE_CORNERS).map(corner).collect()
        }
        Shape::Box { .. } | Shape::Circle { .. } | Shape::Union(_) => {
            let ranges = part.bounding_box();
            let (x, y) = (ranges[0], ranges[1]);
            vec![
                [x.low, y.low],
                [x.high, y.low],
                [x.high, y.high],
                [x.low, y.high],
            ]
        }
    }
}
