//! Unions, whose seams are not boundary.

use std::sync::Arc;

use super::Shape;
use super::outline::{Curve, inscribed};
use super::polygon::{self, Point, Segment};

/// A union of shapes of one dimension.
///
/// Outside, the distance is exact. Inside, it is the depth in the deepest part, and in the plane
/// also the distance to the outline of the whole, so that a seam between parts has depth. Gaps
/// narrower than 1e-9 (more beyond 100 km from the origin) are rounding, and count as closed.
#[derive(Clone, Debug, PartialEq)]
pub struct Union {
    parts: Arc<[Shape]>,
    /// The boundary of a subset of the union: its parts with curves replaced by inscribed polygons.
    /// Empty unless planar parts meet.
    outline: Arc<[Segment]>,
    tolerance: f64,
}

impl Union {
    /// Joins shapes of one dimension. Nested unions are flattened.
    pub fn new(shapes: &[Shape]) -> Self {
        let parts: Arc<[Shape]> = shapes.iter().flat_map(Shape::parts).cloned().collect();
        let rings: Vec<Ring> = parts
            .iter()
            .filter(|part| part.dimension() == 2)
            .map(Ring::inside)
            .collect();
        let corners = rings.iter().flat_map(|ring| &ring.corners).flatten();
        let tolerance = corners.fold(1e-9, |tolerance: f64, x| tolerance.max(x.abs() * 1e-14));
        Self {
            parts,
            outline: outline(&rings, tolerance).into(),
            tolerance,
        }
    }

    /// The shapes joined; none is a union.
    pub fn parts(&self) -> &[Shape] {
        &self.parts
    }

    pub(super) fn signed_distance(&self, point: &[f64]) -> f64 {
        let nearest = self
            .parts
            .iter()
            .map(|part| part.signed_distance(point))
            .fold(f64::INFINITY, f64::min);
        if nearest > self.tolerance || self.outline.is_empty() {
            return nearest;
        }
        let planar = [point[0], point[1]];
        let to_edges = self
            .outline
            .iter()
            .map(|edge| polygon::squared_distance(*edge, planar));
        let depth = to_edges.fold(f64::INFINITY, f64::min).sqrt();
        // Between a curve and its inscribed polygon, the outline's distance is not a depth.
        if depth > -nearest
            && depth > self.tolerance
            && self.parts.iter().any(|part| self.ring_holds(part, planar))
        {
            -depth
        } else {
            nearest
        }
    }

    /// Whether the point is in the part's [`Ring`].
    fn ring_holds(&self, part: &Shape, point: Point) -> bool {
        let Some(curve) = Curve::of(part) else {
            return part.signed_distance(&point) <= self.tolerance;
        };
        let chord = curve.chord_facing(point);
        polygon::side(chord, point) >= 0.0
            || polygon::squared_distance(chord, point) <= self.tolerance.powi(2)
    }
}

/// An anticlockwise polygon inside a part, and equal to it unless the part is curved.
struct Ring {
    corners: Vec<Point>,
    bounds: Vec<crate::Interval>,
}

impl Ring {
    fn inside(part: &Shape) -> Self {
        Self {
            corners: inscribed(part),
            bounds: part.bounding_box(),
        }
    }

    fn is_near(&self, [a, b]: Segment, tolerance: f64) -> bool {
        (0..2).all(|i| {
            a[i].min(b[i]) <= self.bounds[i].high + 2.0 * tolerance
                && a[i].max(b[i]) >= self.bounds[i].low - 2.0 * tolerance
        })
    }
}

/// The pieces of the rings' edges whose outer side no other ring covers; nothing if all are such.
fn outline(rings: &[Ring], tolerance: f64) -> Vec<Segment> {
    let (mut pieces, mut any_covered) = (Vec::new(), false);
    for (index, ring) in rings.iter().enumerate() {
        for edge @ [a, b] in polygon::edges(&ring.corners) {
            let others = rings
                .iter()
                .enumerate()
                .filter(|(other, ring)| *other != index && ring.is_near(edge, tolerance));
            let others: Vec<&Ring> = others.map(|(_, ring)| ring).collect();
            let length = (b[0] - a[0]).hypot(b[1] - a[1]);
            let outward = [
                (b[1] - a[1]) / length * tolerance,
                (a[0] - b[0]) / length * tolerance,
            ];
            for cut in cuts(edge, &others, tolerance).windows(2) {
                if (cut[1] - cut[0]) * length <= 4.0 * tolerance {
                    continue;
                }
                let middle = polygon::along(edge, (cut[0] + cut[1]) / 2.0);
                let beyond = [middle[0] + outward[0], middle[1] + outward[1]];
                let covers = |other: &&Ring| {
                    other.is_near([beyond; 2], tolerance)
                        && polygon::signed_distance(&other.corners, beyond) <= 0.0
                };
                if others.iter().any(covers) {
                    any_covered = true;
                } else {
                    pieces.push([polygon::along(edge, cut[0]), polygon::along(edge, cut[1])]);
                }
            }
        }
    }
    if any_covered { pieces } else { Vec::new() }
}

/// The fractions of the way along `edge` at which other rings cross or touch it, rising from 0 to 1.
fn cuts(edge: Segment, others: &[&Ring], tolerance: f64) -> Vec<f64> {
    let mut cuts = vec![0.0, 1.0];
    for other in others.iter().flat_map(|ring| polygon::edges(&ring.corners)) {
        cuts.extend(polygon::crossing(edge, other));
        if polygon::squared_distance(edge, other[0]) <= (4.0 * tolerance).powi(2) {
            cuts.push(polygon::nearest_fraction(edge, other[0]));
        }
    }
    cuts.sort_by(f64::total_cmp);
    cuts
}
