//! Sets of cells as bits. Each block is a padded plane or row, so that a move is a shift.

use std::ops::Range;

use proviso_runtime::grid::{CellSet, Grid, Index, Span};

use super::set::Set;

/// The words that the plane kernel handles at once.
pub const LANES: usize = 8;

/// Marks a position that is padding.
pub const PADDING: u32 = u32::MAX;

/// A cell's bit is its block's number times [`Self::block_bits`], plus its position in the block.
pub struct Layout {
    pub grid: Grid,
    pub inner: Vec<usize>,
    pub outer: Vec<usize>,
    /// For each axis, the step in position if it is inner, and in block number if it is outer.
    pub strides: Vec<usize>,
    /// The position of a block's first cell.
    pub origin: usize,
    pub block_words: usize,
    pub block_count: usize,
    /// A cell's number is the sum of its position's entry and its block's.
    pub numbers: [Vec<u32>; 2],
    /// The padding that stands for a cell across a wrapping or clamping boundary, with that cell.
    pub ghosts: Vec<(u32, u32)>,
}

impl Layout {
    /// `padding` has, for each inner axis, the room before its first cell and after its last.
    pub fn new(grid: Grid, inner: &[usize], padding: &[[usize; 2]]) -> Self {
        let axes = &grid.axes;
        let outer: Vec<usize> = (0..axes.len()).filter(|it| !inner.contains(it)).collect();
        let mut strides = vec![0; axes.len()];
        let step = |axis: usize| axes[..axis].iter().map(|it| it.count).product::<u32>();
        let mut blocks = vec![0];
        for &axis in &outer {
            strides[axis] = blocks.len();
            let along = |at: u32| blocks.iter().map(move |number| number + at * step(axis));
            blocks = (0..axes[axis].count).flat_map(along).collect();
        }
        // For each position: the number and position of the cell that it stands for.
        let (mut positions, mut origin) = (vec![Some((0, 0))], 0);
        for (&axis, &[before, after]) in inner.iter().zip(padding) {
            let stride = positions.len();
            (strides[axis], origin) = (stride, origin + before * stride);
            let along = |at: i32| {
                let resolved = axes[axis].resolve(at);
                positions.iter().map(move |entry| {
                    let ((number, position), at) = ((*entry)?, resolved? as u32);
                    let offset = (at + before as u32) * stride as u32;
                    Some((number + at * step(axis), position + offset))
                })
            };
            let padded = -(before as i32)..axes[axis].count as i32 + after as i32;
            positions = padded.flat_map(along).collect();
        }
        let mut ghosts = Vec::new();
        let number = |(own, entry): (u32, &Option<(u32, u32)>)| match *entry {
            Some((number, position)) if position == own => number,
            other => {
                ghosts.extend(other.map(|(_, position)| (own, position)));
                PADDING
            }
        };
        let numbers = (0..).zip(&positions).map(number).collect();
        let lanes = if inner.len() > 1 { LANES } else { 1 };
        Self {
            inner: inner.to_vec(),
            outer,
            strides,
            origin,
            block_words: positions.len().div_ceil(64).next_multiple_of(lanes),
            block_count: blocks.len(),
            numbers: [numbers, blocks],
            ghosts,
            grid,
        }
    }

    pub fn is_plane(&self) -> bool {
        self.inner.len() > 1
    }

    pub fn block_bits(&self) -> usize {
        self.block_words * 64
    }

    pub fn empty(&self) -> Set {
        Set(vec![0; self.block_words * self.block_count])
    }

    pub fn spans(&self) -> Vec<Span> {
        let whole = self.grid.axes.iter().map(|it| [0, it.count as i32 - 1]);
        whole.collect()
    }

    pub fn everything(&self) -> Set {
        let mut set = self.empty();
        self.fill(&mut set, &self.spans());
        set
    }

    /// Adds a box, which must lie within the grid.
    pub fn fill(&self, set: &mut Set, spans: &[Span]) {
        self.fill_below(set, spans, spans.len(), self.origin);
    }

    /// Fills along the axes below `end`, given the bit of the place on the others.
    fn fill_below(&self, set: &mut Set, spans: &[Span], end: usize, bit: usize) {
        let along = self.inner[0];
        let axis = (0..end).rfind(|&axis| axis != along);
        let [first, last] = spans[axis.unwrap_or(along)].map(|it| it as usize);
        let Some(axis) = axis else {
            return set.insert_range(bit + first..bit + last + 1);
        };
        let stride = self.bit_stride(axis);
        (first..=last).for_each(|at| self.fill_below(set, spans, axis, bit + at * stride));
    }

    fn bit_stride(&self, axis: usize) -> usize {
        match self.inner.contains(&axis) {
            true => self.strides[axis],
            false => self.strides[axis] * self.block_bits(),
        }
    }

    pub fn bit(&self, cell: &Index) -> usize {
        let offsets =
            (0..self.strides.len()).map(|axis| cell[axis] as usize * self.bit_stride(axis));
        self.origin + offsets.sum::<usize>()
    }

    /// The first cell of a block.
    pub fn corner(&self, block: usize) -> Index {
        self.grid.index(self.numbers[1][block] as usize)
    }

    pub fn words_of(&self, block: usize) -> Range<usize> {
        block * self.block_words..(block + 1) * self.block_words
    }

    /// Visits the block and position of each bit that `word` sets, given the index of a word.
    #[inline]
    pub fn for_each_place(&self, word: impl Fn(usize) -> u64, mut visit: impl FnMut(usize, usize)) {
        for block in 0..self.block_count {
            for (offset, index) in self.words_of(block).enumerate() {
                let mut bits = word(index);
                while bits != 0 {
                    visit(block, offset * 64 + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
            }
        }
    }

    /// Visits the number of each cell of a set.
    #[inline]
    pub fn for_each(&self, set: &Set, mut visit: impl FnMut(usize)) {
        let [positions, blocks] = &self.numbers;
        self.for_each_place(
            |index| set.0[index],
            |block, position| visit((positions[position] + blocks[block]) as usize),
        );
    }

    pub fn export(&self, set: &Set) -> CellSet {
        let mut bytes = vec![0u8; self.grid.cell_count().div_ceil(8)];
        // Bits are gathered in a register while they fall in one byte.
        let (mut index, mut byte) = (0, 0);
        self.for_each(set, |cell| {
            if cell / 8 != index {
                bytes[index] |= byte;
                (index, byte) = (cell / 8, 0);
            }
            byte |= 1 << (cell % 8);
        });
        bytes[index] |= byte;
        CellSet(bytes)
    }
}
