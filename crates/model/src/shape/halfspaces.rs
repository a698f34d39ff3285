//! Convex polyhedra, given by linear inequalities.

use super::{Shape, Union, polygon};
use crate::Interval;

/// The points with A x ≤ b, in three dimensions or more. It may be unbounded.
///
/// In fewer dimensions, or if its faces are square to the axes, `halfspaces` in a mission is read as
/// a box or a polygon instead. See [`Shape::halfspaces`].
#[derive(Clone, Debug, PartialEq)]
pub struct Halfspaces {
    /// Each row has length 1.
    faces: Vec<(Vec<f64>, f64)>,
    extent: Vec<Interval>,
}

impl Halfspaces {
    /// The shape for `faces`, which is right within the box `reach`; `None` if it plainly has no
    /// interior there. No row may be zero.
    pub(crate) fn shape(mut faces: Vec<(Vec<f64>, f64)>, reach: &[Interval]) -> Option<Shape> {
        for (row, bound) in &mut faces {
            let length = row.iter().fold(0.0, |sum: f64, it| sum.hypot(*it));
            // A shape that is written out and read again must stay the same.
            if (length - 1.0).abs() > 1e-14 {
                row.iter_mut().chain([bound]).for_each(|it| *it /= length);
            }
        }
        let mut extent = reach.to_vec();
        for (row, bound) in (0..8).flat_map(|_| &faces) {
            for axis in (0..row.len()).filter(|&it| row[it] != 0.0) {
                let least = |i: usize| (row[i] * extent[i].low).min(row[i] * extent[i].high);
                let others: f64 = (0..row.len()).filter(|&it| it != axis).map(least).sum();
                let (end, range) = ((bound - others) / row[axis], &mut extent[axis]);
                match row[axis] > 0.0 {
                    true => range.high = range.high.min(end),
                    false => range.low = range.low.max(end),
                }
            }
        }
        if !extent.iter().all(|it| it.width() > 0.0) {
            return None;
        }
        let is_square = |row: &[f64]| row.iter().filter(|&&it| it != 0.0).count() == 1;
        if faces.iter().all(|it| is_square(&it.0)) {
            let (min, max) = extent.iter().map(|it| (it.low, it.high)).unzip();
            return Some(Shape::Box { min, max });
        }
        match extent[..] {
            [x, y] => clipped(x, y, &faces),
            _ => Some(Shape::Union(Union::of_halfspaces(Self { faces, extent }))),
        }
    }

    /// Each row of A, scaled to length 1, with its entry of b.
    pub fn faces(&self) -> impl Iterator<Item = (&[f64], f64)> {
        self.faces.iter().map(|(row, bound)| (&row[..], *bound))
    }

    /// A box around the part of it that is near the state's range.
    pub(super) fn extent(&self) -> &[Interval] {
        &self.extent
    }

    /// The greatest signed distance to the plane of a face. A NaN reaches the result.
    pub(super) fn signed_distance(&self, point: &[f64]) -> f64 {
        let beyond = self.faces().map(|(row, bound)| height(row, point) - bound);
        beyond.fold(
            f64::MIN,
            |most, it| if it > most || it.is_nan() { it } else { most },
        )
    }
}

fn height(row: &[f64], point: &[f64]) -> f64 {
    row.iter().zip(point).map(|(a, x)| a * x).sum()
}

/// The part of a rectangle that the faces leave.
fn clipped(x: Interval, y: Interval, faces: &[(Vec<f64>, f64)]) -> Option<Shape> {
    let mut corners = vec![
        [x.low, y.low],
        [x.high, y.low],
        [x.high, y.high],
        [x.low, y.high],
    ];
    for (row, bound) in faces {
        let mut kept = Vec::new();
        for [a, b] in polygon::edges(&corners) {
            let [from, to] = [a, b].map(|it| height(row, &it) - bound);
            kept.extend((from <= 0.0).then_some(a));
            if from.min(to) < 0.0 && from.max(to) > 0.0 {
                kept.push([0, 1].map(|i| a[i] + (b[i] - a[i]) * (from / (from - to))));
            }
        }
        corners = kept;
    }
    let is_same = |a: &[f64; 2], b: &[f64; 2]| {
        (0..2).all(|i| (a[i] - b[i]).abs() <= 1e-12 * (1.0 + a[i].abs()))
    };
    corners.dedup_by(|a, b| is_same(a, b));
    if corners.len() > 1 && is_same(&corners[0], &corners[corners.len() - 1]) {
        corners.pop();
    }
    (corners.len() > 2 && polygon::signed_area(&corners) > 0.0).then_some(Shape::Polygon(corners))
}
