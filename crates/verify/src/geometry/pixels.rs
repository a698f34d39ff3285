//! The least value of a raster under a disc.

use proviso_model::Raster;

use super::turned;

/// A value for each pixel, as runs along each row. A pixel is a closed square.
pub(crate) struct Pixels<'a> {
    raster: &'a Raster,
    /// The first column and the value of each run.
    rows: Vec<Vec<(usize, f64)>>,
    outside: f64,
}

impl<'a> Pixels<'a> {
    /// `value` takes a column and a row. `outside` is the value beyond the raster's edge.
    pub fn new(raster: &'a Raster, outside: f64, value: impl Fn(i64, i64) -> f64) -> Self {
        let runs = |row: usize| {
            let mut runs: Vec<(usize, f64)> = Vec::new();
            for column in 0..raster.width {
                let value = value(column as i64, row as i64);
                if runs.last().is_none_or(|run| run.1 != value) {
                    runs.push((column, value));
                }
            }
            runs
        };
        Self {
            raster,
            rows: (0..raster.height).map(runs).collect(),
            outside,
        }
    }

    /// The least value that the closed disc touches.
    pub fn least_under(&self, center: [f64; 2], radius: f64) -> f64 {
        let raster = self.raster;
        let offset = [0, 1].map(|axis| center[axis] - raster.origin[axis]);
        let [x, y] = turned(offset, -raster.yaw).map(|it| it / raster.resolution);
        let radius = radius / raster.resolution;
        let is_within = |at: f64, size: usize| at - radius > 0.0 && at + radius < size as f64;
        let mut least = if is_within(x, raster.width) && is_within(y, raster.height) {
            f64::INFINITY
        } else {
            self.outside
        };
        for row in touched(y, radius, raster.height) {
            let gap = (row as f64 - y).max(y - (row + 1) as f64).max(0.0);
            let half_chord = (radius * radius - gap * gap).max(0.0).sqrt();
            let (columns, runs) = (touched(x, half_chord, raster.width), &self.rows[row]);
            if !columns.is_empty() {
                let first = runs.partition_point(|run| run.0 <= columns.start) - 1;
                let runs = runs[first..].iter().take_while(|run| run.0 < columns.end);
                least = runs.fold(least, |least, run| least.min(run.1));
            }
        }
        least
    }
}

/// The unit intervals, of `count` from 0 on, that meet `center` ± `reach`.
fn touched(center: f64, reach: f64, count: usize) -> std::ops::Range<usize> {
    let first = (center - reach).ceil() - 1.0;
    let end = (center + reach).floor() + 1.0;
    first as usize..(end as usize).min(count)
}
