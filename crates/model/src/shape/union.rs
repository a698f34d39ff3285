//! Unions, whose seams are not boundary.

use std::sync::Arc;

use super::outline::{Curve, inscribed};
use super::polygon::{self, Point, Segment};
use super::{Halfspaces, Shape};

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
    /// If this is set, it is all that the shape is.
    halfspaces: Option<Arc<Halfspaces>>,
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
            halfspaces: None,
        }
    }

    pub(super) fn of_halfspaces(polyhedron: Halfspaces) -> Self {
        Self {
            halfspaces: Some(Arc::new(polyhedron)),
            ..Self::new(&[])
        }
    }

    /// The shapes joined; see [`Shape::parts`]. A [polyhedron](Shape::halfspaces) joins none.
    pub fn parts(&self) -> &[Shape] {
        &self.parts
    }

    pub(super) fn halfspaces(&self) -> Option<&Halfspaces> {
        self.halfspaces.as_deref()
    }

    pub(super) fn dimension(&self) -> usize {
        match self.halfspaces() {
            Some(polyhedron) => polyhedron.extent().len(),
            None => self.parts.first().map_or(0, Shape::dimension),
        }
    }

    pub(super) fn signed_distance(&self, point: &[f64]) -> f64 {
        if let Some(polyhedron) = self.halfspaces() {
            return polyhedron.signed_distance(point);
        }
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

    /// Adds to `exposed` the pieces of `edge` whose `outward` side this ring does not cover.
    /// Returns whether it covers any.
    fn trim(
        &self,
        edge: Segment,
        outward: Point,
        tolerance: f64,
        exposed: &mut Vec<Segment>,
    ) -> bool {
        if !self.is_near(edge, tolerance) {
            exposed.push(edge);
            return false;
        }
        let mut cuts = vec![0.0, 1.0];
        for own in polygon::edges(&self.corners) {
            cuts.extend(polygon::crossing(edge, own));
            if polygon::squared_distance(edge, own[0]) <= (4.0 * tolerance).powi(2) {
                cuts.push(polygon::nearest_fraction(edge, own[0]));
            }
        }
        cuts.sort_by(f64::total_cmp);
        let mut covers_any = false;
        for cut in cuts.windows(2) {
            let piece = [polygon::along(edge, cut[0]), polygon::along(edge, cut[1])];
            if length(piece) <= 4.0 * tolerance {
                continue;
            }
            let [x, y] = polygon::along(piece, 0.5);
            if polygon::signed_distance(&self.corners, [x + outward[0], y + outward[1]]) <= 0.0 {
                covers_any = true;
            } else {
                exposed.push(piece);
            }
        }
        covers_any
    }
}

fn length([a, b]: Segment) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// The pieces of the rings' edges whose outer side no other ring covers; nothing if all are such.
fn outline(rings: &[Ring], tolerance: f64) -> Vec<Segment> {
    let (mut outline, mut any_covered) = (Vec::new(), false);
    for (index, ring) in rings.iter().enumerate() {
        for edge @ [a, b] in polygon::edges(&ring.corners) {
            let outward = [b[1] - a[1], a[0] - b[0]].map(|x| x / length(edge) * tolerance);
            let mut exposed = vec![edge];
            let others = rings[..index].iter().chain(&rings[index + 1..]);
            for other in others.filter(|other| other.is_near(edge, tolerance)) {
                for piece in std::mem::take(&mut exposed) {
                    any_covered |= other.trim(piece, outward, tolerance, &mut exposed);
                }
                if exposed.is_empty() {
                    break;
                }
            }
            outline.extend(exposed);
        }
    }
    if any_covered { outline } else { Vec::new() }
}
