//! One layer's moves, found when they are first needed, and the predecessors of sets under them.
//!
//! No transition is stored. A block lists pieces, each a run of cells with one box of offsets.

mod kernel;
mod layout;
mod lens;
mod predecessor;
mod set;

use std::mem::take;
use std::ops::Range;

use proviso_runtime::grid::{Boundary, Index, Layer, Move, Piece, Span};
use proviso_runtime::{Interrupted, Progress};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use layout::Layout;
pub use lens::{Enlarged, Lens, Reduced};
pub use predecessor::{Predecessor, Rule};
pub use set::Set;

use crate::motion::{Dynamics, Mover, Offsets};

/// About this many runs are worked out between two looks at the progress.
const BATCH: usize = 64;

pub struct Abstraction<'a> {
    pub layout: Layout,
    pub layer: Layer,
    mover: Mover<'a>,
    move_numbers: FxHashMap<Box<[Span]>, u32>,
    /// For each move, its end box and its other box within a block.
    shapes: Vec<[Shape; 2]>,
    blocks: Vec<Block>,
    /// For each block and run, whether its moves are known.
    explored: Vec<bool>,
    /// The cells whose moves are not known yet.
    unexplored: Set,
}

/// A box of offsets along the inner axes.
#[derive(Default)]
struct Shape {
    /// The least and greatest shift in bits.
    shifts: Span,
    /// In a plane, the shift to each of its cells.
    taps: Vec<i32>,
}

/// What the kernels need of a block.
#[derive(Clone, Default)]
struct Block {
    probes: Vec<Probe>,
    /// The lists of blocks that probes refer to. `block_count` stands for all that is off the grid.
    targets: Vec<u32>,
    /// The distinct `targets`, and the hull of the probes' shifts.
    sources: Vec<u32>,
    shifts: Span,
}

/// A piece, ready to be tested against a set.
#[derive(Clone)]
struct Probe {
    bits: Range<u32>,
    motion: u32,
    /// The blocks that its end box meets, and those of its other box.
    targets: [Range<u32>; 2],
}

/// The pieces of one run, whose moves are still keys: each ends at its piece's `motion`.
struct Found {
    block: usize,
    pieces: Vec<Piece>,
    keys: Vec<Span>,
}

impl<'a> Abstraction<'a> {
    pub fn new(
        dynamics: &'a Dynamics,
        scale: Vec<u32>,
        periods: u32,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let inner = &dynamics.inner;
        let mut layer = Layer {
            scale,
            periods,
            inner: inner.iter().map(|&axis| axis as u32).collect(),
            blocks: Vec::new(),
            moves: Vec::new(),
        };
        let mover = Mover::new(dynamics, &layer);
        let padding = |&axis: &usize| match mover.grid.axes[axis] {
            axis if inner.len() > 1 || axis.boundary == Boundary::Lose => [0; 2],
            axis => [axis.count as usize; 2],
        };
        let padding: Vec<_> = inner.iter().map(padding).collect();
        let layout = Layout::new(mover.grid.clone(), inner, &padding);
        layer.blocks = vec![Vec::new(); layout.block_count];
        let runs = (layout.grid.axes[inner[0]].count).div_ceil(mover.run_length() as u32);
        let mut abstraction = Self {
            blocks: vec![Block::default(); layout.block_count],
            explored: vec![false; layout.block_count * runs as usize],
            unexplored: layout.everything(),
            layout,
            layer,
            mover,
            move_numbers: FxHashMap::default(),
            shapes: Vec::new(),
        };
        if abstraction.layout.is_plane() {
            abstraction.explore_planes(progress)?;
        }
        Ok(abstraction)
    }

    /// A plane's padding depends on its moves. There are few, so they are all found at once.
    fn explore_planes(&mut self, progress: &dyn Progress) -> Result<(), Interrupted> {
        let blocks: Vec<usize> = (0..self.layout.block_count).collect();
        for batch in blocks.chunks(BATCH) {
            progress.check()?;
            self.find(batch);
        }
        let room = |&axis: &usize| {
            let boxes = self
                .layer
                .moves
                .iter()
                .flat_map(|it| [&it.end, &it.path, &it.sure]);
            let spans = boxes.filter_map(|spans| spans.get(axis));
            spans.fold([0, 0], |[before, after], &[first, last]| {
                [before.max(-first), after.max(last)]
            })
        };
        let inner = &self.layout.inner;
        let padding: Vec<_> = inner
            .iter()
            .map(|it| room(it).map(|it| it as usize))
            .collect();
        self.layout = Layout::new(self.layout.grid.clone(), inner, &padding);
        self.unexplored = self.layout.empty();
        self.prepare(&blocks);
        Ok(())
    }

    /// Makes sure that the moves of these cells are known.
    pub fn explore(&mut self, wanted: &Set, progress: &dyn Progress) -> Result<(), Interrupted> {
        if self.is_explored() {
            return Ok(());
        }
        let missing = wanted.clone().within(&self.unexplored);
        if missing.is_empty() {
            return Ok(());
        }
        let is_missing = |&run: &usize| !self.explored[run] && missing.meets_range(self.bits(run));
        let runs: Vec<usize> = (0..self.explored.len()).filter(is_missing).collect();
        let mut found = self.layout.empty();
        for (done, batch) in runs.chunks(4 * BATCH).enumerate() {
            let share = (done * 4 * BATCH) as f64 / self.explored.len() as f64;
            progress.begin("working out the moves", 0.1 + 0.4 * share)?;
            self.find(batch);
            batch
                .iter()
                .for_each(|&run| found.insert_range(self.bits(run)));
        }
        self.unexplored.remove(&found);
        let mut blocks: Vec<usize> = runs.iter().map(|&run| self.locate(run).0).collect();
        blocks.dedup();
        self.prepare(&blocks);
        Ok(())
    }

    /// Gives the moves away. Nothing can be solved until they are put back.
    pub fn take_layer(&mut self) -> Layer {
        let (blocks, moves) = (take(&mut self.layer.blocks), take(&mut self.layer.moves));
        Layer {
            blocks,
            moves,
            ..self.layer.clone()
        }
    }

    pub fn is_explored(&self) -> bool {
        self.layout.is_plane() || !self.explored.contains(&false)
    }

    pub fn has_paths(&self) -> bool {
        self.mover.dynamics.checks_paths
    }

    /// How many cells' moves have been worked out.
    pub fn explored_cells(&self) -> usize {
        self.layout.grid.cell_count() - self.unexplored.count()
    }

    /// A run's block, and its span along the first inner axis.
    fn locate(&self, run: usize) -> (usize, Span) {
        let runs = self.explored.len() / self.layout.block_count;
        let count = self.layout.grid.axes[self.layout.inner[0]].count as i32;
        let length = self.mover.run_length();
        let first = (run % runs) as i32 * length;
        (run / runs, [first, (first + length).min(count) - 1])
    }

    fn bits(&self, run: usize) -> Range<usize> {
        let (block, [first, last]) = self.locate(run);
        let start = block * self.layout.block_bits() + self.layout.origin;
        start + first as usize..start + last as usize + 1
    }

    /// Adds the pieces of these runs to the layer.
    fn find(&mut self, runs: &[usize]) {
        let found: Vec<Found> = runs.par_iter().map(|&run| self.pieces_of(run)).collect();
        runs.iter().for_each(|&run| self.explored[run] = true);
        let (axes, is_random) = (self.layout.strides.len(), self.mover.dynamics.is_random);
        for Found {
            block,
            pieces,
            keys,
        } in found
        {
            let mut start = 0;
            self.layer.blocks[block].reserve(pieces.len());
            for piece in pieces {
                let key = &keys[start..piece.motion as usize];
                start = piece.motion as usize;
                let motion = self.move_numbers.get(key).copied().unwrap_or_else(|| {
                    let number = self.layer.moves.len() as u32;
                    self.layer.moves.push(Offsets::decode(key, axes, is_random));
                    self.move_numbers.insert(key.into(), number);
                    number
                });
                self.layer.blocks[block].push(Piece { motion, ..piece });
            }
        }
    }

    fn pieces_of(&self, run: usize) -> Found {
        let (block, span) = self.locate(run);
        let (corner, axes) = (self.layout.corner(block), self.layout.strides.len());
        let (mut pieces, mut keys) = (Vec::<Piece>::new(), Vec::new());
        for input in 0..self.mover.dynamics.input_count() {
            let mut last = None;
            self.mover.moves(input, corner, span, &mut |span, offsets| {
                if self.is_hopeless(&corner, span, &offsets) {
                    return;
                }
                match pieces.last_mut() {
                    Some(piece) if last == Some(offsets) && piece.span[1] + 1 == span[0] => {
                        piece.span[1] = span[1];
                    }
                    _ => {
                        offsets.encode(axes, &mut keys);
                        let (input, motion) = (input as u32, keys.len() as u32);
                        pieces.push(Piece {
                            input,
                            span,
                            motion,
                        });
                    }
                }
                last = Some(offsets);
            });
        }
        Found {
            block,
            pieces,
            keys,
        }
    }

    /// Whether the move may leave the grid from each of its cells. Under random noise it is kept
    /// even so, for it may stay on the grid too.
    fn is_hopeless(&self, corner: &Index, span: Span, offsets: &Offsets) -> bool {
        let layout = &self.layout;
        let leaves = |axis: usize, [first, last]: Span| {
            let ([low, high], axis) = (offsets.end[axis], &layout.grid.axes[axis]);
            axis.boundary == Boundary::Lose && (last + low < 0 || first + high >= axis.count as i32)
        };
        !self.mover.dynamics.is_random
            && (leaves(layout.inner[0], span)
                || (layout.outer.iter()).any(|&axis| leaves(axis, [corner[axis]; 2])))
    }

    /// Makes the probes of blocks whose pieces have changed.
    fn prepare(&mut self, blocks: &[usize]) {
        for motion in &self.layer.moves[self.shapes.len()..] {
            let shapes = boxes(motion).map(|spans| shape(&self.layout, spans));
            self.shapes.push(shapes);
        }
        let prepared: Vec<Block> = (blocks.par_iter().with_min_len(BATCH))
            .map(|&block| self.probes_of(block))
            .collect();
        for (&block, prepared) in blocks.iter().zip(prepared) {
            self.blocks[block] = prepared;
        }
    }

    fn probes_of(&self, number: usize) -> Block {
        let (layout, moves) = (&self.layout, &self.layer.moves);
        let mut pieces = self.layer.blocks[number].clone();
        if self.mover.dynamics.ignores_inner {
            pieces.sort_by_key(|piece| piece.motion);
            pieces.dedup_by_key(|piece| piece.motion);
            let all: Vec<u32> = pieces.iter().map(|piece| piece.motion).collect();
            let is_beaten = |it: u32| {
                let beats = |&other: &u32| covers(&moves[it as usize], &moves[other as usize]);
                all.iter().filter(|&&other| other != it).any(beats)
            };
            pieces.retain(|piece| self.mover.dynamics.is_random || !is_beaten(piece.motion));
        }
        let (mut block, corner) = (Block::default(), layout.corner(number));
        let mut previous: [(&[Span], Range<u32>); 2] = Default::default();
        block.probes.reserve_exact(pieces.len());
        for Piece { span, motion, .. } in pieces {
            for (part, spans) in boxes(&moves[motion as usize]).into_iter().enumerate() {
                let (known, range) = &mut previous[part];
                let is_same = |&axis: &usize| known[axis] == spans[axis];
                if known.len() != spans.len()
                    || !spans.is_empty() && !layout.outer.iter().all(is_same)
                {
                    *range = list_blocks(layout, &corner, spans, &mut block.targets);
                    *known = spans;
                }
                let [least, most] = self.shapes[motion as usize][part].shifts;
                block.shifts = [block.shifts[0].min(least), block.shifts[1].max(most)];
            }
            let [first, last] = span.map(|it| layout.origin as u32 + it as u32);
            block.probes.push(Probe {
                bits: first..last + 1,
                motion,
                targets: previous.clone().map(|(_, range)| range),
            });
        }
        block.sources.clone_from(&block.targets);
        block.sources.sort_unstable();
        block.sources.dedup();
        block.sources.shrink_to_fit();
        block
    }
}

/// A move's end box, and its other box.
fn boxes(motion: &Move) -> [&[Span]; 2] {
    match motion.path.is_empty() {
        true => [&motion.end, &motion.sure],
        false => [&motion.end, &motion.path],
    }
}

/// Whether the boxes of `wide` hold those of `narrow`, so that it wins no more.
fn covers(wide: &Move, narrow: &Move) -> bool {
    let holds = |(a, b): (&Span, &Span)| a[0] <= b[0] && b[1] <= a[1];
    wide.end.iter().zip(&narrow.end).all(holds) && wide.path.iter().zip(&narrow.path).all(holds)
}

fn shape(layout: &Layout, spans: &[Span]) -> Shape {
    let mut shape = Shape::default();
    if spans.is_empty() {
        return shape;
    }
    shape.taps.extend(layout.is_plane().then_some(0));
    for &axis in &layout.inner {
        let ([first, last], stride) = (spans[axis], layout.strides[axis] as i32);
        shape.shifts = [
            shape.shifts[0] + first * stride,
            shape.shifts[1] + last * stride,
        ];
        let along = |tap: &i32| {
            let tap = *tap;
            (first..=last).map(move |offset| tap + offset * stride)
        };
        shape.taps = shape.taps.iter().flat_map(along).collect();
    }
    shape
}

/// Appends the blocks that a box meets.
fn list_blocks(layout: &Layout, corner: &Index, spans: &[Span], list: &mut Vec<u32>) -> Range<u32> {
    fn walk(
        layout: &Layout,
        axes: &[usize],
        at: &dyn Fn(usize) -> Span,
        block: usize,
        list: &mut Vec<u32>,
    ) {
        let Some((&axis, rest)) = axes.split_first() else {
            return list.push(block as u32);
        };
        let ([first, last], mut previous) = (at(axis), None);
        for position in (first..=last).map(|it| layout.grid.axes[axis].resolve(it)) {
            match position {
                _ if previous == Some(position) => {}
                Some(it) => walk(
                    layout,
                    rest,
                    at,
                    block + it as usize * layout.strides[axis],
                    list,
                ),
                None => list.push(layout.block_count as u32),
            }
            previous = Some(position);
        }
    }
    let start = list.len() as u32;
    if !spans.is_empty() {
        let at = |axis: usize| spans[axis].map(|offset| corner[axis] + offset);
        walk(layout, &layout.outer, &at, 0, list);
    }
    start..list.len() as u32
}
