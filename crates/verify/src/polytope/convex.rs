//! Vertices by clipping lines, and linear programs by exchanging constraints.
//!
//! A *row* is a normal and then an offset. What a linear program finds is evaluated afresh, so a
//! fault in it can fail a check but not pass one.

use crate::Fault;

/// A row this near to a vertex is kept as a facet.
const NEAR: f64 = 1e-9;
/// Rows that are parallel to within this have no common line.
const PARALLEL: f64 = 1e-15;
/// The most lines that one polytope may have.
const MOST_LINES: f64 = 2e7;
const MOST_EXCHANGES: usize = 300;

pub(super) type Row = Vec<f64>;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// How far `point` is inside `row`.
pub(super) fn slack(row: &[f64], point: &[f64]) -> f64 {
    row[point.len()] - dot(row, point)
}

/// The rows of [-reach, reach]ⁿ.
pub(super) fn cube(dimension: usize, reach: f64) -> Vec<Row> {
    let side = |index: usize| {
        let mut row = vec![0.0; dimension + 1];
        (row[index / 2], row[dimension]) = ([1.0, -1.0][index % 2], reach);
        row
    };
    (0..2 * dimension).map(side).collect()
}

/// The rows, each moved outwards by `distance` of it.
pub(super) fn widened(rows: &[Row], distance: impl Fn(&[f64]) -> f64) -> Vec<Row> {
    let widen = |row: &Row| {
        let mut row = row.clone();
        let last = row.len() - 1;
        row[last] += distance(&row[..last]);
        row
    };
    rows.iter().map(widen).collect()
}

/// A bounded polytope. It has no vertices if it is empty.
#[derive(Clone)]
pub(super) struct Body {
    pub rows: Vec<Row>,
    pub vertices: Vec<Vec<f64>>,
}

impl Body {
    /// Every vertex ends a line on which all but one of its rows hold with equality.
    pub fn new(mut rows: Vec<Row>) -> Result<Self, Fault> {
        let dimension = rows[0].len() - 1;
        let lines =
            (0..dimension - 1).map(|it| rows.len().saturating_sub(it) as f64 / (it + 1) as f64);
        if lines.product::<f64>() > MOST_LINES {
            let message = format!("a polytope has too many facets: {}", rows.len());
            return Err(Fault::Undecided(message));
        }
        let mut vertices = Vec::new();
        let flat = Flat {
            point: vec![0.0; dimension],
            directions: (cube(dimension, 0.0).into_iter().step_by(2))
                .map(|row| row[..dimension].to_vec())
                .collect(),
        };
        flat.ends(&rows, &mut Vec::new(), &mut vertices);
        if vertices.iter().flatten().any(|it| !it.is_finite()) {
            let message = "rounding has left a polytope without bounds";
            return Err(Fault::Undecided(message.into()));
        }
        if !vertices.is_empty() {
            rows.retain(|row| vertices.iter().any(|it| slack(row, it) < NEAR));
        }
        Ok(Self { rows, vertices })
    }

    /// The vertex that lies farthest in a direction.
    pub fn farthest(&self, direction: &[f64]) -> Vec<f64> {
        let by_reach = |a: &&Row, b: &&Row| dot(a, direction).total_cmp(&dot(b, direction));
        let vertex = self.vertices.iter().max_by(by_reach);
        vertex.expect("the body is not empty").clone()
    }
}

/// An affine subspace, with orthonormal directions.
struct Flat {
    point: Vec<f64>,
    directions: Vec<Vec<f64>>,
}

impl Flat {
    /// Adds the ends of the lines in this flat, which lies on the `tight` rows.
    fn ends(&self, rows: &[Row], tight: &mut Vec<usize>, ends: &mut Vec<Vec<f64>>) {
        let [direction] = &self.directions[..] else {
            for index in tight.last().map_or(0, |last| last + 1)..rows.len() {
                tight.push(index);
                (self.on(&rows[index]).iter()).for_each(|flat| flat.ends(rows, tight, ends));
                tight.pop();
            }
            return;
        };
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for (_, row) in rows.iter().enumerate().filter(|it| !tight.contains(&it.0)) {
            let (rate, slack) = (dot(row, direction), slack(row, &self.point));
            if rate > PARALLEL {
                high = high.min(slack / rate);
            } else if rate < -PARALLEL {
                low = low.max(slack / rate);
            } else if slack < -PARALLEL {
                return;
            }
            if low > high {
                return;
            }
        }
        for end in [low, high] {
            let point = self.point.iter().zip(direction).map(|(p, d)| p + end * d);
            let point: Vec<f64> = point.collect();
            let is_same =
                |other: &Row| other.iter().zip(&point).all(|(a, b)| (a - b).abs() < 1e-14);
            if !ends.iter().any(is_same) {
                ends.push(point);
            }
        }
    }

    /// Its part on the plane of `row`. A Householder reflection turns the first direction across it.
    fn on(&self, row: &[f64]) -> Option<Self> {
        let mut mirror: Vec<f64> = self.directions.iter().map(|it| dot(it, row)).collect();
        let rate = dot(&mirror, &mirror).sqrt();
        (rate > PARALLEL).then_some(())?;
        let combine = |weights: &[f64]| -> Vec<f64> {
            let along = |axis: usize| {
                self.directions
                    .iter()
                    .zip(weights)
                    .map(move |(d, w)| d[axis] * w)
            };
            (0..self.point.len())
                .map(|axis| along(axis).sum())
                .collect()
        };
        let step = slack(row, &self.point) / (rate * rate);
        let point = self.point.iter().zip(combine(&mirror));
        let point: Vec<f64> = point.map(|(p, across)| p + step * across).collect();
        mirror[0] += rate.copysign(mirror[0]);
        let (image, scale) = (combine(&mirror), 2.0 / dot(&mirror, &mirror));
        let reflect = |(direction, weight): (&Row, &f64)| {
            (direction
                .iter()
                .zip(&image)
                .map(|(d, i)| d - scale * weight * i))
            .collect()
        };
        let directions = self.directions.iter().zip(&mirror).skip(1);
        Some(Self {
            point,
            directions: directions.map(reflect).collect(),
        })
    }
}

/// Whether some x in [-1, 1]ⁿ has at least this `depth` in all rows of a family. `tightest` gives
/// the row in which x has the least slack.
pub(super) fn has_point(dimension: usize, depth: f64, tightest: impl Fn(&[f64]) -> Row) -> bool {
    // The unknowns are x and the depth, which is maximised. A constraint is its normal and bound.
    let with_depth = |mut row: Row, weight: f64| {
        row.insert(dimension, weight);
        row
    };
    let sides: Vec<Row> = (cube(dimension, 1.0)
        .into_iter()
        .map(|it| with_depth(it, 0.0)))
    .collect();
    let first = tightest(&vec![0.0; dimension]);
    let against = |axis: usize| sides[2 * axis + usize::from(first[axis] >= 0.0)].clone();
    let mut basis: Vec<Row> = (0..dimension).map(against).collect();
    // The objective is tilted a little, so that no exchange is a tie.
    let tilt = |axis: usize| 1e-14 * (axis as f64 + 2.0).sqrt();
    let mut weights: Vec<f64> = (0..dimension)
        .map(|it| first[it].abs() + tilt(it))
        .collect();
    basis.push(with_depth(first, 1.0));
    weights.push(1.0);
    for _ in 0..MOST_EXCHANGES {
        let Some(corner) = solve(basis.clone()) else {
            return false;
        };
        let x: Vec<f64> = (corner[..dimension].iter().map(|it| it.clamp(-1.0, 1.0))).collect();
        let row = tightest(&x);
        if slack(&row, &x) >= depth {
            return true;
        }
        if corner[dimension] < depth - 1e-12 {
            return false;
        }
        let candidates = sides.iter().cloned().chain([with_depth(row, 1.0)]);
        let by_slack = |a: &Row, b: &Row| slack(a, &corner).total_cmp(&slack(b, &corner));
        let entering = candidates.min_by(by_slack).expect("there is a row");
        let equation = |axis: usize| (basis.iter().chain([&entering]).map(|it| it[axis])).collect();
        let Some(shares) = solve((0..=dimension).map(equation).collect()) else {
            return false;
        };
        let ratio = |index: &usize| weights[*index] / shares[*index];
        let leaving = (0..=dimension).filter(|&index| shares[index] > 1e-12);
        let Some(leaving) = leaving.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else {
            return false;
        };
        let weight = ratio(&leaving);
        (weights.iter_mut().zip(shares))
            .for_each(|(it, share)| *it = (*it - weight * share).max(0.0));
        (basis[leaving], weights[leaving]) = (entering, weight);
    }
    false
}

/// Whether some plane has two convex sets on its two sides, `gap` apart. Each set is given by its
/// farthest point in a direction.
pub(super) fn are_apart(
    dimension: usize,
    gap: f64,
    this: impl Fn(&[f64]) -> Vec<f64>,
    that: impl Fn(&[f64]) -> Vec<f64>,
) -> bool {
    has_point(dimension, gap, |direction| {
        let back: Vec<f64> = direction.iter().map(|it| -it).collect();
        let overlap = this(direction).into_iter().zip(that(&back));
        (overlap.take(dimension).map(|(a, b)| a - b).chain([0.0])).collect()
    })
}

/// The point on the planes of all `rows`, by Gauss-Jordan elimination.
fn solve(mut rows: Vec<Row>) -> Option<Vec<f64>> {
    let size = rows.len();
    for column in 0..size {
        let by_size =
            |&a: &usize, &b: &usize| rows[a][column].abs().total_cmp(&rows[b][column].abs());
        let largest = (column..size).max_by(by_size)?;
        rows.swap(column, largest);
        let pivot = std::mem::take(&mut rows[column]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[column] / pivot[column];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(it, by)| *it -= factor * by);
        }
        rows[column] = pivot;
    }
    let point: Vec<f64> = (0..size).map(|it| rows[it][size] / rows[it][it]).collect();
    point.iter().all(|it| it.is_finite()).then_some(point)
}
