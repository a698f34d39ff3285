//! Distances from a polygonal footprint.
//!
//! Each is exact while the two sets are apart. While they overlap it is at most 0, and its
//! magnitude is a distance that the footprint can move without coming free.

use proviso_model::Shape;

use super::shapes::{polygon, signed_distance};

type Point = [f64; 2];

/// A footprint's corners at one pose.
pub(crate) struct Outline(pub Vec<Point>);

impl Outline {
    /// The corners of `body` at the state `x y` or `x y theta`.
    pub fn at(body: &[Point], state: &[f64]) -> Self {
        let (sin, cos) = state.get(2).unwrap_or(&0.0).sin_cos();
        let place = |[x, y]: &Point| [state[0] + cos * x - sin * y, state[1] + sin * x + cos * y];
        Self(body.iter().map(place).collect())
    }

    pub fn bounding_box(&self) -> [Point; 2] {
        let corner = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|i| self.0.iter().map(|it| it[i]).fold(self.0[0][i], pick))
        };
        [corner(f64::min), corner(f64::max)]
    }

    pub fn to_shape(&self, shape: &Shape) -> f64 {
        match shape {
            Shape::Circle { center, radius } => self.to_point([center[0], center[1]]) - radius,
            Shape::Box { min, max } => self.to_box([min[0], min[1]], [max[0], max[1]]),
            Shape::Polygon(corners) => self.to_polygon(corners),
            Shape::Ellipse { center, .. } => edges(&self.0)
                .map(|edge| least_along(edge, |point| signed_distance(shape, &point)))
                .fold(self.to_point([center[0], center[1]]), f64::min),
            Shape::Union(union) => (union.parts().iter())
                .map(|part| self.to_shape(part))
                .fold(f64::INFINITY, f64::min),
        }
    }

    pub fn to_point(&self, point: Point) -> f64 {
        polygon(&self.0, point)
    }

    pub fn to_box(&self, min: Point, max: Point) -> f64 {
        self.to_polygon(&[min, [max[0], min[1]], max, [min[0], max[1]]])
    }

    /// Polygons that are apart are nearest at a corner of one. They may also overlap with no corner
    /// inside, as a cross does: then an edge passes through the other, between two crossings.
    pub fn to_polygon(&self, other: &[Point]) -> f64 {
        let mine = self.0.iter().map(|corner| polygon(other, *corner));
        let theirs = other.iter().map(|corner| self.to_point(*corner));
        let mut least = mine.chain(theirs).fold(f64::INFINITY, f64::min);
        for edge in edges(&self.0) {
            let mut crossings: Vec<f64> =
                edges(other).filter_map(|it| crossing(edge, it)).collect();
            if !crossings.is_empty() {
                crossings.extend([0.0, 1.0]);
                crossings.sort_by(f64::total_cmp);
                let middles = crossings
                    .windows(2)
                    .map(|it| along(edge, (it[0] + it[1]) / 2.0));
                least = middles
                    .map(|it| polygon(other, it))
                    .fold(least.min(0.0), f64::min);
            }
        }
        least
    }
}

fn edges(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    let next = corners.iter().cycle().skip(1);
    corners.iter().zip(next).map(|(a, b)| [*a, *b])
}

fn along([a, b]: [Point; 2], fraction: f64) -> Point {
    [0, 1].map(|i| a[i] + fraction * (b[i] - a[i]))
}

/// How far along the first segment the second crosses it.
fn crossing(first: [Point; 2], second: [Point; 2]) -> Option<f64> {
    // Rounding makes the sides arbitrary for segments on one line, so those must overlap too.
    let span = |[a, b]: [Point; 2], i: usize| (a[i].min(b[i]), a[i].max(b[i]));
    let overlap =
        |i| span(first, i).0 <= span(second, i).1 && span(second, i).0 <= span(first, i).1;
    let side = |[a, b]: [Point; 2], p: Point| {
        (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])
    };
    let [from, to] = first.map(|end| side(second, end));
    let straddles = side(first, second[0]) * side(first, second[1]) < 0.0;
    (from * to < 0.0 && straddles && overlap(0) && overlap(1)).then(|| from / (from - to))
}

/// The minimum on a segment of a function that falls and then rises, by ternary search.
fn least_along(edge: [Point; 2], value: impl Fn(Point) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    while high - low > 1e-9 {
        let [left, right] = [0.49, 0.51].map(|share| low + share * (high - low));
        if value(along(edge, left)) < value(along(edge, right)) {
            high = right;
        } else {
            low = left;
        }
    }
    value(along(edge, low)).min(value(edge[1]))
}
