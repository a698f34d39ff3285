//! The exact distance to a raster's blocked squares.

use proviso_model::Raster;

use super::outline::Outline;

/// A raster as a pyramid: a cell of each level is blocked if any of the four under it is.
pub(super) struct Cells {
    levels: Vec<Level>,
    origin: [f64; 2],
    /// The sine and cosine of the yaw.
    turn: (f64, f64),
    resolution: f64,
    outside_is_blocked: bool,
}

struct Level {
    width: usize,
    height: usize,
    blocked: Vec<bool>,
}

impl Level {
    fn coarser(&self) -> Self {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        let mut blocked = vec![false; width * height];
        for (row, cells) in self.blocked.chunks(self.width).enumerate() {
            for (parent, pair) in blocked[row / 2 * width..].iter_mut().zip(cells.chunks(2)) {
                *parent |= pair[0] | pair[pair.len() - 1];
            }
        }
        Self {
            width,
            height,
            blocked,
        }
    }
}

impl Cells {
    pub fn new(raster: &Raster) -> Self {
        let (width, height) = (raster.width, raster.height);
        let mut blocked = Vec::with_capacity(width * height);
        (0..height).for_each(|row| blocked.extend(raster.blocked_row(row)));
        let mut levels = vec![Level {
            width,
            height,
            blocked,
        }];
        while let Some(top) = levels.last().filter(|top| top.blocked.len() > 1) {
            levels.push(top.coarser());
        }
        Self {
            levels,
            origin: raster.origin,
            turn: raster.yaw.sin_cos(),
            resolution: raster.resolution,
            outside_is_blocked: raster.blocked(-1, -1),
        }
    }

    /// The distance in metres to the nearest blocked square; 0 on one.
    pub fn distance(&self, point: [f64; 2]) -> f64 {
        let point = self.in_pixels(point);
        self.least(&[point], point, &|center, half, _| {
            let beyond = [0, 1].map(|i| ((point[i] - center[i]).abs() - half).max(0.0));
            beyond.iter().map(|it| it.powi(2)).sum()
        })
    }

    /// The same for a polygon.
    pub fn distance_from(&self, outline: &Outline) -> f64 {
        let outline = Outline(outline.0.iter().map(|it| self.in_pixels(*it)).collect());
        let [low, high] = outline.bounding_box();
        let middle = [0, 1].map(|i| (low[i] + high[i]) / 2.0);
        self.least(&outline.0, middle, &|center, half, least_square| {
            let [min, max] = [-half, half].map(|side| center.map(|it| it + side));
            let apart = [0, 1].map(|i| (min[i] - high[i]).max(low[i] - max[i]).max(0.0));
            match apart[0].powi(2) + apart[1].powi(2) {
                square if square >= least_square => square,
                _ => outline.to_box(min, max).max(0.0).powi(2),
            }
        })
    }

    fn in_pixels(&self, point: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.turn;
        let [dx, dy] = [0, 1].map(|i| (point[i] - self.origin[i]) / self.resolution);
        [cos * dx + sin * dy, cos * dy - sin * dx]
    }

    /// The distance from a body with these `corners`, which lies about `middle`.
    fn least(&self, corners: &[[f64; 2]], middle: [f64; 2], measure: &impl Measure) -> f64 {
        let mut least_square = f64::INFINITY;
        if self.outside_is_blocked {
            let Level { width, height, .. } = self.levels[0];
            for &[x, y] in corners {
                let to_edge = x.min(y).min(width as f64 - x).min(height as f64 - y);
                least_square = least_square.min(to_edge.max(0.0).powi(2));
            }
        }
        self.descend(
            self.levels.len() - 1,
            [0, 0],
            middle,
            measure,
            &mut least_square,
        );
        least_square.sqrt() * self.resolution
    }

    fn descend(
        &self,
        level: usize,
        cell: [usize; 2],
        middle: [f64; 2],
        measure: &impl Measure,
        least_square: &mut f64,
    ) {
        let Level {
            width,
            height,
            blocked,
        } = &self.levels[level];
        if cell[0] >= *width || cell[1] >= *height || !blocked[cell[1] * width + cell[0]] {
            return;
        }
        let half = (1u64 << level) as f64 / 2.0;
        let center = cell.map(|it| (2 * it + 1) as f64 * half);
        let square = measure(center, half, *least_square);
        if square >= *least_square {
            return;
        }
        if level == 0 {
            *least_square = square;
            return;
        }
        // The nearest quarter comes first, so that the others are mostly cut off.
        let near = [0, 1].map(|i| usize::from(middle[i] > center[i]));
        for flip in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let quarter = [0, 1].map(|i| 2 * cell[i] + (near[i] ^ flip[i]));
            self.descend(level - 1, quarter, middle, measure, least_square);
        }
    }
}

/// A body's squared distance to the square with this centre and half side. If that is no less than
/// the last argument, a lower bound that is also no less will do.
trait Measure: Fn([f64; 2], f64, f64) -> f64 {}

impl<F: Fn([f64; 2], f64, f64) -> f64> Measure for F {}
