//! Tests on boxes of cells that do not visit each cell.

use proviso_runtime::grid::{Boundary, Grid, Index, MAX_AXES, Span};

/// A box of finest cells that is within the grid: the first and last position along each axis.
type Block = [[usize; 2]; MAX_AXES];

/// For each aligned cube of 2, 4, 8, ... cells a side, its worst cell in some order.
pub(super) struct Pyramid<'a> {
    grid: &'a Grid,
    levels: Vec<Vec<u32>>,
}

impl<'a> Pyramid<'a> {
    pub fn new(grid: &'a Grid, is_worse: impl Fn(usize, usize) -> bool) -> Self {
        let mut pyramid = Self {
            grid,
            levels: Vec::new(),
        };
        let size = |pyramid: &Self, level| {
            let counts = (0..grid.axes.len()).map(|i| pyramid.count(level, i));
            counts.product::<usize>()
        };
        while let level = pyramid.levels.len()
            && size(&pyramid, level) > 1
        {
            let mut worst = vec![u32::MAX; size(&pyramid, level + 1)];
            let mut place = [0; MAX_AXES];
            for node in 0..size(&pyramid, level) {
                let slot = &mut worst[pyramid.number(level + 1, &place.map(|it| it / 2))];
                let cell = pyramid.worst(level, node);
                if *slot == u32::MAX || is_worse(cell, *slot as usize) {
                    *slot = cell as u32;
                }
                for (i, at) in place[..grid.axes.len()].iter_mut().enumerate() {
                    *at += 1;
                    if *at < pyramid.count(level, i) {
                        break;
                    }
                    *at = 0;
                }
            }
            pyramid.levels.push(worst);
        }
        pyramid
    }

    fn count(&self, level: usize, axis: usize) -> usize {
        ((self.grid.axes[axis].count as usize - 1) >> level) + 1
    }

    fn number(&self, level: usize, place: &[usize; MAX_AXES]) -> usize {
        let axes = (0..self.grid.axes.len()).rev();
        axes.fold(0, |sum, i| sum * self.count(level, i) + place[i])
    }

    fn worst(&self, level: usize, node: usize) -> usize {
        (level.checked_sub(1)).map_or(node, |it| self.levels[it][node] as usize)
    }

    /// Whether a box of `offsets`, at a `scale`, from `cell` is on the grid and `holds` is true of
    /// each finest cell under it. If `holds` is true of a cell, it must be of all that are no worse.
    pub fn all(
        &self,
        scale: &[u32],
        cell: &Index,
        offsets: &[Span],
        holds: &impl Fn(usize) -> bool,
    ) -> bool {
        // A span that wraps round has a second part.
        let (mut parts, mut wrapping) = ([Block::default(); 2], 0);
        for (i, axis) in self.grid.axes.iter().enumerate() {
            let (scale, count) = (i64::from(scale[i]), i64::from(axis.count));
            let at = |offset: i32| (i64::from(cell[i]) / scale + i64::from(offset)) * scale;
            let [first, last] = [at(offsets[i][0]), at(offsets[i][1]) + scale - 1];
            let span = match axis.boundary {
                Boundary::Lose if first < 0 || last >= count => return false,
                Boundary::Wrap if last - first + 1 >= count => [0, count - 1],
                Boundary::Wrap => [first, last].map(|it| it.rem_euclid(count)),
                _ => [first, last].map(|it| it.clamp(0, count - 1)),
            };
            let [first, last] = span.map(|it| it as usize);
            parts[0][i] = [first, last];
            if last < first {
                wrapping |= 1 << i;
                (parts[0][i][1], parts[1][i]) = (count as usize - 1, [0, last]);
            }
        }
        let mut choices = (0..=wrapping).filter(|bits: &usize| bits & !wrapping == 0);
        choices.all(|bits| {
            let block: Block = std::array::from_fn(|i| parts[bits >> i & 1][i]);
            let longest = block.iter().map(|[first, last]| last - first).max();
            let level = (longest.unwrap_or(0) + 1).ilog2() as usize;
            self.all_in(level.min(self.levels.len()), &block, holds)
        })
    }

    fn all_in(&self, level: usize, block: &Block, holds: &impl Fn(usize) -> bool) -> bool {
        let (n, mut place) = (self.grid.axes.len(), block.map(|it| it[0] >> level));
        loop {
            if !holds(self.worst(level, self.number(level, &place))) {
                let part: Block = std::array::from_fn(|i| {
                    let [first, last] = [place[i] << level, ((place[i] + 1) << level) - 1];
                    [first.max(block[i][0]), last.min(block[i][1])]
                });
                if level == 0 || !self.all_in(level - 1, &part, holds) {
                    return false;
                }
            }
            let Some(axis) = (0..n).find(|&i| place[i] < block[i][1] >> level) else {
                return true;
            };
            (0..axis).for_each(|i| place[i] = block[i][0] >> level);
            place[axis] += 1;
        }
    }
}
