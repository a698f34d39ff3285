//! The values of a raster under a disc.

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
        self.fold_under(center, radius, f64::INFINITY, f64::min)
    }

    /// The greatest value that the closed disc touches.
    pub fn greatest_under(&self, center: [f64; 2], radius: f64) -> f64 {
        self.fold_under(center, radius, f64::NEG_INFINITY, f64::max)
    }

    /// The runs of zeros in a square around the disc, each as its corners in the world.
    pub fn zero_runs_near(
        &self,
        center: [f64; 2],
        radius: f64,
    ) -> impl Iterator<Item = [[f64; 2]; 4]> {
        let ([x, y], radius) = self.in_pixels(center, radius);
        let columns = touched(x, radius, self.raster.width);
        touched(y, radius, self.raster.height).flat_map(move |row| {
            let (runs, columns) = (&self.rows[row], columns.clone());
            let ends = runs
                .iter()
                .skip(1)
                .map(|run| run.0)
                .chain([self.raster.width]);
            let zeros = runs.iter().zip(ends).filter(move |(run, end)| {
                run.1 == 0.0 && run.0 < columns.end && *end > columns.start
            });
            zeros.map(move |(run, end)| {
                [(run.0, row), (end, row), (end, row + 1), (run.0, row + 1)]
                    .map(|(x, y)| self.in_world([x as f64, y as f64]))
            })
        })
    }

    /// The sides, anticlockwise, that pixels of value 0 turn to others in a square around the disc.
    pub fn faces_near(&self, center: [f64; 2], radius: f64) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let ([x, y], radius) = self.in_pixels(center, radius);
        let span = move |at: f64| (at - radius).floor() as i64 - 1..=(at + radius).ceil() as i64;
        let pixels = span(y).flat_map(move |row| span(x).map(move |column| [column, row]));
        pixels
            .filter(|&it| self.value(it) == 0.0)
            .flat_map(move |[x, y]| {
                let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
                let neighbours = [[x, y - 1], [x + 1, y], [x, y + 1], [x - 1, y]];
                let open = (0..4).filter(move |&side| self.value(neighbours[side]) != 0.0);
                open.map(move |side| {
                    [side, (side + 1) % 4].map(|it| self.in_world(corners[it].map(|it| it as f64)))
                })
            })
    }

    fn value(&self, [column, row]: [i64; 2]) -> f64 {
        let runs = usize::try_from(row).ok().and_then(|row| self.rows.get(row));
        match (runs, usize::try_from(column)) {
            (Some(runs), Ok(column)) if column < self.raster.width => {
                runs[runs.partition_point(|run| run.0 <= column) - 1].1
            }
            _ => self.outside,
        }
    }

    fn in_pixels(&self, center: [f64; 2], radius: f64) -> ([f64; 2], f64) {
        let raster = self.raster;
        let offset = [0, 1].map(|axis| center[axis] - raster.origin[axis]);
        (
            turned(offset, -raster.yaw).map(|it| it / raster.resolution),
            radius / raster.resolution,
        )
    }

    fn in_world(&self, point: [f64; 2]) -> [f64; 2] {
        let offset = turned(point.map(|it| it * self.raster.resolution), self.raster.yaw);
        [0, 1].map(|axis| self.raster.origin[axis] + offset[axis])
    }

    fn fold_under(
        &self,
        center: [f64; 2],
        radius: f64,
        neutral: f64,
        join: impl Fn(f64, f64) -> f64,
    ) -> f64 {
        let (raster, ([x, y], radius)) = (self.raster, self.in_pixels(center, radius));
        let is_within = |at: f64, size: usize| at - radius > 0.0 && at + radius < size as f64;
        let mut joined = if is_within(x, raster.width) && is_within(y, raster.height) {
            neutral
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
                joined = runs.fold(joined, |joined, run| join(joined, run.1));
            }
        }
        joined
    }
}

/// The unit intervals, of `count` from 0 on, that meet `center` ± `reach`.
fn touched(center: f64, reach: f64, count: usize) -> std::ops::Range<usize> {
    let first = (center - reach).ceil() - 1.0;
    let end = (center + reach).floor() + 1.0;
    first as usize..(end as usize).min(count)
}
