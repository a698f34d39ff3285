//! Lists of linear inequalities.

use super::{box_support, dot, height};

/// Shorter normals than this are taken for zero.
const NO_DIRECTION: f64 = 1e-14;

/// The points x with `normal · x <= offset` for each row. A row is a unit normal, then its offset.
#[derive(Clone, Debug, PartialEq)]
pub struct Halfspaces {
    dimension: usize,
    rows: Vec<f64>,
}

impl Halfspaces {
    /// The whole space.
    pub fn new(dimension: usize) -> Self {
        Self {
            dimension,
            rows: Vec::new(),
        }
    }

    /// The length of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Adds `normal · x <= offset`. The normal may have any length, even 0.
    pub fn push(&mut self, normal: &[f64], offset: f64) {
        let length = dot(normal, normal).sqrt();
        if length > NO_DIRECTION {
            self.rows.extend(normal.iter().map(|value| value / length));
            self.rows.push(offset / length);
        } else if offset < 0.0 {
            // Nothing satisfies it, so a plane beyond every polytope stands for it.
            let axis = (0..self.dimension).map(|axis| f64::from(axis == 0));
            self.rows.extend(axis.chain([-1e30]));
        }
    }

    /// Adds a row whose normal has unit length.
    pub(crate) fn push_row(&mut self, row: &[f64]) {
        self.rows.extend_from_slice(row);
    }

    /// Each normal, with its offset last.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.rows.chunks_exact(self.dimension + 1)
    }

    pub(crate) fn row(&self, index: usize) -> &[f64] {
        &self.rows[index * (self.dimension + 1)..][..=self.dimension]
    }

    /// The greatest distance by which `point` breaks a row; negative inside.
    pub fn excess(&self, point: &[f64]) -> f64 {
        let heights = self.rows().map(|row| height(row, point));
        heights.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Each plane moved outwards by `distance` of its normal.
    pub(crate) fn moved(mut self, distance: impl Fn(&[f64]) -> f64) -> Self {
        for row in self.rows.chunks_exact_mut(self.dimension + 1) {
            row[self.dimension] += distance(&row[..self.dimension]);
        }
        self
    }

    /// The Pontryagin difference with the centred box of these half-widths.
    pub(crate) fn eroded(self, radii: &[f64]) -> Self {
        self.moved(|normal| -box_support(normal, radii))
    }

    /// The y for which `matrix · y + shift` is inside. The matrix is given by rows.
    pub fn preimage(&self, matrix: &[Vec<f64>], shift: &[f64]) -> Self {
        let mut preimage = Self::new(matrix[0].len());
        let mut normal = vec![0.0; preimage.dimension];
        for row in self.rows() {
            for (column, value) in normal.iter_mut().enumerate() {
                *value = matrix.iter().zip(row).map(|(m, r)| m[column] * r).sum();
            }
            preimage.push(&normal, -height(row, shift));
        }
        preimage
    }
}

/// The other side of a halfspace.
pub(crate) fn opposite(row: &[f64]) -> Vec<f64> {
    row.iter().map(|value| -value).collect()
}
