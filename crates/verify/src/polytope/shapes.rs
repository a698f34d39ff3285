//! Which side of a shape a cell is on.

use proviso_model::{Halfspaces, Shape};

use super::convex::{are_apart, dot};
use super::system::Model;

/// A gap, where the range is [-1, 1], that is more than rounding.
const GAP: f64 = 1e-12;

/// A polytope by its vertices, in the mission's own coordinates.
pub(super) struct Hull<'a> {
    pub model: &'a Model,
    pub states: Vec<Vec<f64>>,
}

impl Hull<'_> {
    pub fn is_inside(&self, shape: &Shape) -> bool {
        let all = |holds: &dyn Fn(&[f64]) -> bool| self.states.iter().all(|state| holds(state));
        match shape {
            Shape::Box { min, max } => {
                all(&|x| (0..min.len()).all(|i| min[i] <= x[i] && x[i] <= max[i]))
            }
            Shape::Polygon(corners) => {
                self.misses_edges(corners) && encloses(corners, &self.states[0])
            }
            Shape::Union(union) => match shape.halfspaces() {
                Some(it) => all(&|x| it.faces().all(|(row, bound)| dot(row, x) <= bound)),
                None => union.parts().iter().any(|part| self.is_inside(part)),
            },
            Shape::Circle { .. } | Shape::Ellipse { .. } => {
                let (center, axes) = axes(shape);
                all(&|x| {
                    let offset: Vec<f64> = x.iter().zip(center).map(|(x, c)| x - c).collect();
                    let along = axes.iter().map(|axis| dot(axis, &offset) / dot(axis, axis));
                    along.map(|it| it * it).sum::<f64>() <= 1.0
                })
            }
        }
    }

    pub fn is_outside(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Box { min, max } => self.misses(min.len(), |direction| {
                let end = |i: usize| if direction[i] > 0.0 { max[i] } else { min[i] };
                (0..min.len()).map(end).collect()
            }),
            Shape::Polygon(corners) => {
                self.misses_edges(corners) && !encloses(corners, &self.states[0])
            }
            Shape::Union(union) => match shape.halfspaces() {
                Some(polyhedron) => self.misses_polyhedron(polyhedron),
                None => union.parts().iter().all(|part| self.is_outside(part)),
            },
            Shape::Circle { .. } | Shape::Ellipse { .. } => {
                let (center, axes) = axes(shape);
                self.misses(center.len(), |direction| {
                    let along: Vec<f64> = axes.iter().map(|axis| dot(axis, direction)).collect();
                    let length = dot(&along, &along).sqrt().max(f64::MIN_POSITIVE);
                    let reach = |i: usize| {
                        axes.iter()
                            .zip(&along)
                            .map(move |(axis, it)| axis[i] * it / length)
                    };
                    (0..center.len())
                        .map(|i| center[i] + reach(i).sum::<f64>())
                        .collect()
                })
            }
        }
    }

    /// Whether the values of A x − b over the hull keep out of the negative orthant.
    fn misses_polyhedron(&self, polyhedron: &Halfspaces) -> bool {
        let excess = |x: &Vec<f64>| {
            Vec::from_iter(polyhedron.faces().map(|(row, bound)| dot(row, x) - bound))
        };
        let points: Vec<Vec<f64>> = self.states.iter().map(excess).collect();
        let size = points
            .iter()
            .flatten()
            .fold(f64::MIN_POSITIVE, |most, it| it.abs().max(most));
        let own = |direction: &[f64]| {
            let best = points
                .iter()
                .max_by(|a, b| dot(a, direction).total_cmp(&dot(b, direction)));
            Vec::from_iter(best.into_iter().flatten().map(|it| it / size))
        };
        let orthant = |direction: &[f64]| {
            Vec::from_iter(direction.iter().map(|&it| -2.0 * f64::from(it < 0.0)))
        };
        let faces = points[0].len();
        (0..faces).any(|face| points.iter().all(|it| it[face] > 0.0))
            || are_apart(faces, GAP, own, orthant)
    }

    fn misses_edges(&self, corners: &[[f64; 2]]) -> bool {
        let mut edges = corners.iter().zip(corners.iter().cycle().skip(1));
        edges
            .all(|(a, b)| self.misses(2, |it| if dot(a, it) > dot(b, it) { a } else { b }.to_vec()))
    }

    /// Whether it is apart from a convex set in the first variables, given by its farthest points.
    fn misses(&self, dimension: usize, farthest: impl Fn(&[f64]) -> Vec<f64>) -> bool {
        let in_scale = |farthest: &dyn Fn(&[f64]) -> Vec<f64>, direction: &[f64]| {
            let ranges = direction.iter().zip(&self.model.ranges);
            let direction: Vec<f64> = ranges.map(|(it, range)| it / range.width()).collect();
            self.model.point(&farthest(&direction))
        };
        let own = |direction: &[f64]| {
            let reach = |state: &&Vec<f64>| dot(state, direction);
            let state = self
                .states
                .iter()
                .max_by(|a, b| reach(a).total_cmp(&reach(b)));
            state.expect("the hull is not empty").clone()
        };
        are_apart(
            dimension,
            GAP,
            |it| in_scale(&own, it),
            |it| in_scale(&farthest, it),
        )
    }
}

/// The centre and the half-axes of a round shape.
fn axes(shape: &Shape) -> (&[f64], Vec<Vec<f64>>) {
    let (center, radii, angle) = match shape {
        Shape::Circle { center, radius } => (center, vec![*radius; center.len()], 0.0),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => (center, radii.clone(), *angle),
        _ => unreachable!("the shape is round"),
    };
    let axis = |(index, &radius): (usize, &f64)| {
        let mut axis = vec![0.0; center.len()];
        axis[index] = radius;
        if let [x, y, ..] = &mut axis[..] {
            let (sin, cos) = angle.sin_cos();
            (*x, *y) = (cos * *x - sin * *y, sin * *x + cos * *y);
        }
        axis
    };
    (center, radii.iter().enumerate().map(axis).collect())
}

/// Whether a ray from `point` crosses the polygon an odd number of times.
fn encloses(corners: &[[f64; 2]], point: &[f64]) -> bool {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crosses = |(a, b): &(&[f64; 2], &[f64; 2])| {
        (a[1] > point[1]) != (b[1] > point[1])
            && point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    edges.filter(crosses).count() % 2 == 1
}
