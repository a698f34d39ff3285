//! Carrying sets between the finest layer and a coarser one. Only the cells that changed are visited.

use proviso_runtime::grid::{Index, Span};

use super::layout::PADDING;
use super::{Abstraction, Layout, Set};

pub struct Lens {
    /// The bit of a finest cell's parent is the sum of its position's entry and its block's.
    parents: [Vec<u32>; 2],
    /// Likewise, the bit of a coarse cell's first child.
    children: [Vec<u32>; 2],
    /// From a first child, the bits of all the children.
    siblings: Vec<u32>,
}

impl Lens {
    pub fn new(fine: &Layout, coarse: &Abstraction) -> Self {
        let (scale, coarse) = (&coarse.layer.scale, &coarse.layout);
        let bits = |from: &Layout, to: &Layout, convert: fn(i32, i32) -> i32| {
            let bit = |number: u32| {
                let mut cell = from
                    .grid
                    .index(Some(number).filter(|&it| it != PADDING)? as usize);
                (cell.iter_mut().zip(scale))
                    .for_each(|(it, &scale)| *it = convert(*it, scale as i32));
                let mut limits = cell.iter().zip(&to.grid.axes);
                limits
                    .all(|(&it, axis)| it < axis.count as i32)
                    .then(|| to.bit(&cell))
            };
            [(0, 0), (1, to.origin)].map(|(table, counted)| {
                let entry = |&number: &u32| bit(number).map_or(PADDING, |it| (it - counted) as u32);
                from.numbers[table].iter().map(entry).collect()
            })
        };
        let mut siblings = Vec::new();
        let spans: Vec<Span> = scale.iter().map(|&it| [0, it as i32 - 1]).collect();
        fine.grid.all(&spans, &mut |cell| {
            let cell: Index = fine.grid.index(cell.expect("a scale is within its axis"));
            siblings.push((fine.bit(&cell) - fine.origin) as u32);
            true
        });
        Self {
            parents: bits(fine, coarse, |position, scale| position / scale),
            children: bits(coarse, fine, |position, scale| position * scale),
            siblings,
        }
    }
}

/// The coarse cells that lie wholly in a set of finest cells.
pub struct Reduced {
    fine: Set,
    counts: Vec<u32>,
    coarse: Set,
}

impl Reduced {
    pub fn new(fine: &Layout, coarse: &Layout) -> Self {
        Self {
            fine: fine.empty(),
            counts: vec![0; coarse.block_count * coarse.block_bits()],
            coarse: coarse.empty(),
        }
    }

    pub fn update(&mut self, lens: &Lens, layout: &Layout, fine: &Set) -> &Set {
        let full = lens.siblings.len() as u32;
        let changed = |word: usize| self.fine.0[word] ^ fine.0[word];
        layout.for_each_place(changed, |block, position| {
            let (inner, outer) = (lens.parents[0][position], lens.parents[1][block]);
            if inner == PADDING || outer == PADDING {
                return;
            }
            let parent = (inner + outer) as usize;
            let before = self.counts[parent];
            self.counts[parent] = match fine.contains(block * layout.block_bits() + position) {
                true => before + 1,
                false => before - 1,
            };
            if before == full || self.counts[parent] == full {
                self.coarse.flip(parent);
            }
        });
        self.fine.0.copy_from_slice(&fine.0);
        &self.coarse
    }
}

/// The finest cells under a set of coarse cells.
pub struct Enlarged {
    coarse: Set,
    fine: Set,
}

impl Enlarged {
    pub fn new(fine: &Layout, coarse: &Layout) -> Self {
        Self {
            coarse: coarse.empty(),
            fine: fine.empty(),
        }
    }

    pub fn update(&mut self, lens: &Lens, layout: &Layout, coarse: &Set) -> &Set {
        let changed = |word: usize| self.coarse.0[word] ^ coarse.0[word];
        layout.for_each_place(changed, |block, position| {
            let first = lens.children[0][position] + lens.children[1][block];
            (lens.siblings.iter()).for_each(|sibling| self.fine.flip((first + sibling) as usize));
        });
        self.coarse.0.copy_from_slice(&coarse.0);
        &self.fine
    }
}
