//! Uniform grids, and sets of their cells.

use serde::{Deserialize, Serialize};

/// The most state variables.
pub const MAX_AXES: usize = 8;

/// A cell's position along each axis.
pub type Index = [i32; MAX_AXES];

/// The first and last of some positions along an axis.
pub type Span = [i32; 2];

/// What lies beyond the ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Boundary {
    /// Defeat.
    Lose,
    /// The other end.
    Wrap,
    /// The same end.
    Clamp,
}

/// The cells of one state variable. Each holds its lower face; the last also holds its upper one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// Where the first cell begins.
    pub origin: f64,
    /// The width of a cell.
    pub width: f64,
    /// The number of cells.
    pub count: u32,
    /// What lies beyond them.
    pub boundary: Boundary,
}

impl Axis {
    /// The value that lies `cells` widths above the origin.
    pub fn at(&self, cells: f64) -> f64 {
        self.origin + cells * self.width
    }

    /// The cell that a position, which may be beyond the ends, stands for.
    #[inline]
    pub fn resolve(&self, position: i32) -> Option<i32> {
        let count = self.count as i32;
        match self.boundary {
            _ if (0..count).contains(&position) => Some(position),
            Boundary::Lose => None,
            Boundary::Wrap => Some(position.rem_euclid(count)),
            Boundary::Clamp => Some(position.clamp(0, count - 1)),
        }
    }

    /// The cell that holds `value`. What only rounding puts beyond an end counts as inside.
    fn locate(&self, value: f64) -> Option<i32> {
        let (cells, count) = ((value - self.origin) / self.width, f64::from(self.count));
        let cells = match self.boundary {
            Boundary::Wrap if !(0.0..=count).contains(&cells) => cells.rem_euclid(count),
            _ => cells,
        };
        let inside = (-1e-10..=count + 1e-10).contains(&cells);
        inside.then(|| (cells as i32).min(self.count as i32 - 1))
    }
}

/// Cells are numbered with the first axis running fastest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// An axis for each state variable.
    pub axes: Vec<Axis>,
}

impl Grid {
    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.axes.iter().map(|axis| axis.count as usize).product()
    }

    /// The cell that holds a state.
    pub fn locate(&self, state: &[f64]) -> Option<Index> {
        let mut index = Index::default();
        for ((position, axis), &value) in index.iter_mut().zip(&self.axes).zip(state) {
            *position = axis.locate(value)?;
        }
        Some(index)
    }

    /// A cell's number.
    pub fn number(&self, index: &Index) -> usize {
        let axes = self.axes.iter().zip(index).rev();
        axes.fold(0, |sum, (axis, &position)| {
            sum * axis.count as usize + position as usize
        })
    }

    /// The cell with this number.
    pub fn index(&self, mut number: usize) -> Index {
        let mut index = Index::default();
        for (position, axis) in index.iter_mut().zip(&self.axes) {
            *position = (number % axis.count as usize) as i32;
            number /= axis.count as usize;
        }
        index
    }

    /// A cell's centre.
    pub fn center(&self, index: &Index) -> Vec<f64> {
        let center = |(axis, &position): (&Axis, &i32)| axis.at(f64::from(position) + 0.5);
        self.axes.iter().zip(index).map(center).collect()
    }

    /// Whether `accepts` holds of each cell of a box, which has a span for each axis. It is given
    /// the cell's number, or `None` for a place beyond a losing boundary.
    pub fn all(&self, spans: &[Span], accepts: &mut impl FnMut(Option<usize>) -> bool) -> bool {
        self.all_after(Some(0), spans, accepts)
    }

    fn all_after(
        &self,
        prefix: Option<usize>,
        spans: &[Span],
        accepts: &mut impl FnMut(Option<usize>) -> bool,
    ) -> bool {
        let (Some(prefix), Some((&[first, last], rest))) = (prefix, spans.split_last()) else {
            return accepts(prefix);
        };
        let axis = &self.axes[rest.len()];
        (first..=last).all(|position| {
            let number = |position: i32| prefix * axis.count as usize + position as usize;
            self.all_after(axis.resolve(position).map(number), rest, accepts)
        })
    }
}

/// A bit for each cell, the least significant first. Cells beyond its end are not in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CellSet(pub Vec<u8>);

impl CellSet {
    /// Whether the cell with this number is in the set.
    #[inline]
    pub fn contains(&self, cell: usize) -> bool {
        (self.0.get(cell / 8)).is_some_and(|byte| byte >> (cell % 8) & 1 == 1)
    }
}
