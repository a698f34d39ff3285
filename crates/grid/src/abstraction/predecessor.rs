//! The predecessors of a set that changes little between calls. Only what a change can reach is redone.

use std::ops::Range;

use rayon::prelude::*;

use super::kernel::{self, Source, Task};
use super::layout::LANES;
use super::{Abstraction, Layout, Set};

/// Below this many tests of a probe, waking other threads costs more than it saves.
const PARALLEL_WORK: usize = 6_000;

/// What some move from a cell must do with the sets `goal` and `within`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// End in `goal`.
    Ending,
    /// End in `goal`, along a path in `within`.
    Surely,
    /// End in `goal`; or end in `within`, which holds `goal`, and have a sure cell in `goal`.
    Luckily,
    /// Have a successor in `goal`.
    Meeting,
    /// Have a successor in `goal`, and every sure cell in `within`.
    Possibly,
}

pub struct Predecessor {
    rule: Rule,
    goal: Watched,
    within: Watched,
    /// For each block, how many pieces it had at the last update.
    pieces: Vec<usize>,
    result: Set,
}

impl Predecessor {
    pub fn new(abstraction: &Abstraction, rule: Rule) -> Self {
        let layout = &abstraction.layout;
        let reach = abstraction.blocks.iter().flat_map(|block| block.shifts);
        let guard = match layout.is_plane() {
            true => reach.map(i32::unsigned_abs).max().unwrap_or(0) as usize / 64 + 2,
            false => 0,
        };
        Self {
            rule,
            goal: Watched::new(layout, guard),
            within: match rule {
                Rule::Ending | Rule::Meeting => Watched::default(),
                _ => Watched::new(layout, guard),
            },
            pieces: vec![0; layout.block_count],
            result: layout.empty(),
        }
    }

    /// The cells of `among`, which must be the same in each call, that have an explored move that
    /// satisfies the rule.
    pub fn update(
        &mut self,
        abstraction: &Abstraction,
        among: &Set,
        goal: &Set,
        within: &Set,
    ) -> &Set {
        let layout = &abstraction.layout;
        self.goal.update(layout, goal);
        if !self.within.changes.is_empty() {
            self.within.update(layout, within);
        }
        let (mut jobs, mut work) = (Vec::new(), 0);
        for (number, result) in self.result.0.chunks_mut(layout.block_words).enumerate() {
            let block = &abstraction.blocks[number];
            let mut change = Change::default();
            for watched in [&self.goal, &self.within]
                .into_iter()
                .filter(|it| it.has_changed)
            {
                (block.sources.iter()).for_each(|&it| change.join(&watched.changes[it as usize]));
            }
            let mut words = change.affected(block.shifts, layout);
            let pieces = abstraction.layer.blocks[number].len();
            if std::mem::replace(&mut self.pieces[number], pieces) != pieces {
                (change.grew, words) = (true, 0..layout.block_words);
            }
            if change.grew || change.shrank {
                work += block.probes.len()
                    * if layout.is_plane() {
                        words.len() / LANES
                    } else {
                        1
                    };
                jobs.push((number, change, words, result));
            }
        }
        let redo = |pending: &mut Vec<u64>, job: (usize, Change, Range<usize>, &mut [u64])| {
            let (number, change, words, passed) = job;
            let among = &among.0[layout.words_of(number)];
            pending.resize(layout.block_words, 0);
            // Every rule is monotone: growth unseats no cell, and shrinking admits none.
            for word in words.clone() {
                pending[word] = match (change.grew, change.shrank) {
                    (true, false) => among[word] & !passed[word],
                    (false, _) => std::mem::take(&mut passed[word]),
                    (true, true) => among[word] | std::mem::take(&mut passed[word]),
                };
            }
            kernel::run(Task {
                abstraction,
                block: &abstraction.blocks[number],
                rule: self.rule,
                goal: self.goal.source(),
                within: self.within.source(),
                words,
                pending,
                passed,
            });
        };
        if work >= PARALLEL_WORK {
            jobs.into_par_iter().for_each_init(Vec::new, redo);
        } else {
            let mut pending = Vec::new();
            jobs.into_iter().for_each(|job| redo(&mut pending, job));
        }
        &self.result
    }
}

/// How a block has changed. `words` is empty if it has not.
#[derive(Clone, Copy, Debug)]
struct Change {
    grew: bool,
    shrank: bool,
    words: [i32; 2],
}

impl Default for Change {
    fn default() -> Self {
        Self {
            grew: false,
            shrank: false,
            words: [1 << 24, 0],
        }
    }
}

impl Change {
    #[inline]
    fn join(&mut self, other: &Self) {
        self.grew |= other.grew;
        self.shrank |= other.shrank;
        self.words = [
            self.words[0].min(other.words[0]),
            self.words[1].max(other.words[1]),
        ];
    }

    /// The words from which such shifts reach the change.
    fn affected(&self, [least, most]: [i32; 2], layout: &Layout) -> Range<usize> {
        let start = (self.words[0] + (-most >> 6)).max(0) as usize;
        let end = (self.words[1] - (least >> 6)).clamp(0, layout.block_words as i32) as usize;
        let lanes = if layout.is_plane() { LANES } else { 1 };
        start / lanes * lanes..end.next_multiple_of(lanes)
    }
}

/// A copy of a set in the form that the kernels read, and how it differs from the copy before.
#[derive(Default)]
struct Watched {
    words: Vec<u64>,
    guard: usize,
    /// The positions of a block that are not ghosts.
    real: Vec<u64>,
    changes: Vec<Change>,
    has_changed: bool,
}

impl Watched {
    fn new(layout: &Layout, guard: usize) -> Self {
        let mut real = Set(vec![u64::MAX; layout.block_words]);
        (layout.ghosts.iter()).for_each(|&(ghost, _)| real.flip(ghost as usize));
        Self {
            words: vec![0; (layout.block_count + 1) * layout.block_words + 2 * guard],
            guard,
            real: real.0,
            changes: vec![Change::default(); layout.block_count + 1],
            has_changed: false,
        }
    }

    fn source(&self) -> Source<'_> {
        Source {
            words: &self.words,
            guard: self.guard,
        }
    }

    fn update(&mut self, layout: &Layout, set: &Set) {
        self.has_changed = false;
        let copies = self.words[self.guard..].chunks_mut(layout.block_words);
        let blocks = set.0.chunks(layout.block_words).zip(copies);
        for ((new, copy), change) in blocks.zip(&mut self.changes) {
            let (mut gained, mut lost) = (0, 0);
            for ((new, old), real) in new.iter().zip(&*copy).zip(&self.real) {
                gained |= new & !old;
                lost |= old & real & !new;
            }
            *change = Change::default();
            if gained | lost == 0 {
                continue;
            }
            let differs = |&word: &usize| new[word] != copy[word] || !layout.ghosts.is_empty();
            let (first, last) = ((0..new.len()).find(differs), (0..new.len()).rfind(differs));
            *change = Change {
                grew: gained != 0,
                shrank: lost != 0,
                words: [first.unwrap_or(0) as i32, last.unwrap_or(0) as i32 + 1],
            };
            self.has_changed = true;
            copy.copy_from_slice(new);
            for &(ghost, cell) in &layout.ghosts {
                let bit = new[cell as usize / 64] >> (cell % 64) & 1;
                copy[ghost as usize / 64] |= bit << (ghost % 64);
            }
        }
    }
}
