//! Closed sets of states, and distances to their boundaries.

mod ellipse;
mod halfspaces;
mod outline;
pub(crate) mod polygon;
mod union;

pub use halfspaces::Halfspaces;
pub use union::Union;

use crate::Interval;

/// A closed set. A shape of k dimensions constrains the first k state variables, so each method
/// takes a point with at least k coordinates and ignores the rest.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A ball, in any dimension.
    Circle {
        /// Its centre.
        center: Vec<f64>,
        /// Its radius, above 0.
        radius: f64,
    },
    /// An ellipsoid, in any dimension.
    Ellipse {
        /// Its centre.
        center: Vec<f64>,
        /// Its half-axes, each above 0.
        radii: Vec<f64>,
        /// Its anticlockwise turn in the plane of the first two variables.
        angle: f64,
    },
    /// An axis-aligned box, in any dimension.
    Box {
        /// The least corner.
        min: Vec<f64>,
        /// The greatest corner, above `min` in each coordinate.
        max: Vec<f64>,
    },
    /// A simple polygon, convex or not: its corners, anticlockwise, none repeated.
    Polygon(Vec<[f64; 2]>),
    /// Several shapes of one dimension, or else one [polyhedron](Self::halfspaces).
    Union(Union),
}

impl Shape {
    /// How many state variables it constrains.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Circle { center, .. } | Self::Ellipse { center, .. } => center.len(),
            Self::Box { min, .. } => min.len(),
            Self::Polygon(_) => 2,
            Self::Union(union) => union.dimension(),
        }
    }

    /// The parts of a union, or else the shape itself. A part that is a [`Self::Union`] is a
    /// [polyhedron](Self::halfspaces).
    pub fn parts(&self) -> &[Shape] {
        match self {
            Self::Union(union) if union.halfspaces().is_none() => union.parts(),
            _ => std::slice::from_ref(self),
        }
    }

    /// Its inequalities, if it is a polyhedron that no other variant can hold. This enum is
    /// exhaustive, so [`Self::Union`] carries them.
    pub fn halfspaces(&self) -> Option<&Halfspaces> {
        match self {
            Self::Union(union) => union.halfspaces(),
            _ => None,
        }
    }

    /// Whether `point` is inside or on the boundary.
    pub fn contains(&self, point: &[f64]) -> bool {
        match self {
            Self::Box { min, max } => {
                (0..min.len()).all(|i| min[i] <= point[i] && point[i] <= max[i])
            }
            Self::Ellipse {
                center,
                radii,
                angle,
            } => ellipse::contains(center, radii, *angle, point),
            _ => self.signed_distance(point) <= 0.0,
        }
    }

    /// The range of each of the shape's coordinates.
    pub fn bounding_box(&self) -> Vec<Interval> {
        (0..self.dimension())
            .map(|axis| self.extent(axis))
            .collect()
    }

    /// The distance from `point` to the boundary, negative inside.
    ///
    /// It is 1-Lipschitz and its magnitude never exceeds the true distance, both up to rounding
    /// (see [`Union`] for its 1e-9). It is exact, except inside a union and outside a polyhedron.
    pub fn signed_distance(&self, point: &[f64]) -> f64 {
        match self {
            Self::Circle { center, radius } => {
                let offsets = center
                    .iter()
                    .zip(&point[..center.len()])
                    .map(|(c, p)| p - c);
                offsets.map(|offset| offset * offset).sum::<f64>().sqrt() - radius
            }
            Self::Ellipse {
                center,
                radii,
                angle,
            } => ellipse::signed_distance(center, radii, *angle, point),
            Self::Box { min, max } => {
                let (mut outside, mut nearest_face) = (0.0, f64::NEG_INFINITY);
                for ((low, high), p) in min.iter().zip(max).zip(&point[..min.len()]) {
                    let excess = (low - p).max(p - high);
                    // Written so that a NaN coordinate reaches the result.
                    outside += if excess < 0.0 { 0.0 } else { excess * excess };
                    nearest_face = nearest_face.max(excess);
                }
                if outside == 0.0 {
                    nearest_face
                } else {
                    outside.sqrt()
                }
            }
            Self::Polygon(corners) => polygon::signed_distance(corners, [point[0], point[1]]),
            Self::Union(union) => union.signed_distance(point),
        }
    }

    fn extent(&self, axis: usize) -> Interval {
        let around = |center: f64, reach: f64| Interval {
            low: center - reach,
            high: center + reach,
        };
        match self {
            Self::Circle { center, radius } => around(center[axis], *radius),
            Self::Ellipse {
                center,
                radii,
                angle,
            } => around(center[axis], ellipse::reach(radii, *angle, axis)),
            Self::Box { min, max } => Interval {
                low: min[axis],
                high: max[axis],
            },
            Self::Polygon(corners) => hull(corners.iter().map(|corner| around(corner[axis], 0.0))),
            Self::Union(union) => match union.halfspaces() {
                Some(polyhedron) => polyhedron.extent()[axis],
                None => hull(union.parts().iter().map(|part| part.extent(axis))),
            },
        }
    }
}

/// The least interval that holds all of `intervals`.
pub(crate) fn hull(intervals: impl Iterator<Item = Interval>) -> Interval {
    let empty = Interval {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };
    intervals.fold(empty, |a, b| Interval {
        low: a.low.min(b.low),
        high: a.high.max(b.high),
    })
}
