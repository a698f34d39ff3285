//! Shapes as polygons.

use std::f64::consts::TAU;

use super::Shape;
use super::polygon::{self, Point, Segment};

/// Corners of the polygon inscribed in a curve. It falls short by 0.12% of the radius.
const CURVE_CORNERS: usize = 64;

impl Shape {
    /// For drawing: an anticlockwise loop for each part, projected on the first two variables.
    /// A curve becomes a polygon with its corners on it. A polyhedron becomes a rectangle around it.
    /// A shape of one dimension has none.
    pub fn outlines(&self) -> Vec<Vec<[f64; 2]>> {
        self.parts()
            .iter()
            .filter(|part| part.dimension() >= 2)
            .map(inscribed)
            .collect()
    }
}

/// The anticlockwise polygon of a part with two dimensions or more.
pub(super) fn inscribed(part: &Shape) -> Vec<Point> {
    match (part, Curve::of(part)) {
        (_, Some(curve)) => (0..CURVE_CORNERS)
            .map(|index| curve.corner(index as f64))
            .collect(),
        (Shape::Polygon(corners), _) if polygon::signed_area(corners) < 0.0 => {
            corners.iter().rev().copied().collect()
        }
        (Shape::Polygon(corners), _) => corners.clone(),
        // A box, or the box around a polyhedron.
        _ => {
            let [x, y] = [0, 1].map(|axis| part.extent(axis));
            vec![
                [x.low, y.low],
                [x.high, y.low],
                [x.high, y.high],
                [x.low, y.high],
            ]
        }
    }
}

/// A circle or an ellipse, in the plane of the first two variables.
pub(super) struct Curve {
    center: Point,
    radii: [f64; 2],
    sin_cos: (f64, f64),
}

impl Curve {
    pub fn of(shape: &Shape) -> Option<Self> {
        let (center, radii, angle) = match shape {
            Shape::Circle { center, radius } => (center, [*radius; 2], 0.0),
            Shape::Ellipse {
                center,
                radii,
                angle,
            } => (center, [radii[0], radii[1]], *angle),
            _ => return None,
        };
        Some(Self {
            center: [center[0], center[1]],
            radii,
            sin_cos: angle.sin_cos(),
        })
    }

    /// The edge of the inscribed polygon that lies in the point's direction from the centre.
    pub fn chord_facing(&self, point: Point) -> Segment {
        let sector = (self.phase(point) / TAU * CURVE_CORNERS as f64).floor();
        [self.corner(sector), self.corner(sector + 1.0)]
    }

    fn corner(&self, index: f64) -> Point {
        let phase = index * TAU / CURVE_CORNERS as f64;
        let (x, y) = (self.radii[0] * phase.cos(), self.radii[1] * phase.sin());
        let (sin, cos) = self.sin_cos;
        [
            self.center[0] + cos * x - sin * y,
            self.center[1] + sin * x + cos * y,
        ]
    }

    fn phase(&self, point: Point) -> f64 {
        let (dx, dy) = (point[0] - self.center[0], point[1] - self.center[1]);
        let (sin, cos) = self.sin_cos;
        ((cos * dy - sin * dx) / self.radii[1]).atan2((cos * dx + sin * dy) / self.radii[0])
    }
}
