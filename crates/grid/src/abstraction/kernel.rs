//! The inner loops: which cells of a block have a move whose boxes lie in, or meet, a set.

use std::ops::Range;

use super::layout::LANES;
use super::set::{mask, words};
use super::{Abstraction, Block, Probe, Rule, Shape};

/// A set with its ghosts filled in, an empty block after its last, and `guard` words at each end.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub words: &'a [u64],
    pub guard: usize,
}

/// One block's work. Of the `pending` cells in these `words`, those that pass go into `passed`.
pub struct Task<'a> {
    pub abstraction: &'a Abstraction<'a>,
    pub block: &'a Block,
    pub rule: Rule,
    pub goal: Source<'a>,
    pub within: Source<'a>,
    pub words: Range<usize>,
    pub pending: &'a mut [u64],
    pub passed: &'a mut [u64],
}

/// Runs a task with the widest vector instructions that the processor has.
pub fn run(task: Task) {
    if !task.abstraction.layout.is_plane() {
        return rows(task);
    }
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    {
        #[target_feature(enable = "avx512f")]
        fn with_avx512(task: Task) {
            planes(task);
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2(task: Task) {
            planes(task);
        }
        // SAFETY: each function is called only after its one feature has been detected.
        if is_x86_feature_detected!("avx512f") {
            return unsafe { with_avx512(task) };
        } else if is_x86_feature_detected!("avx2") {
            return unsafe { with_avx2(task) };
        }
    }
    planes(task);
}

/// Neighbouring cells that are tested together.
trait Window<const N: usize>: Copy {
    /// Those of the `cells` whose box lies wholly in the source, or with `OUTSIDE` wholly outside.
    fn sift<const OUTSIDE: bool>(
        self,
        cells: [u64; N],
        source: Source,
        blocks: &[u32],
        shape: &Shape,
    ) -> [u64; N];
}

/// Those of the `cells` from which the probe's move satisfies the rule.
#[inline(always)]
fn test<const N: usize, W: Window<N>>(
    task: &Task,
    window: W,
    probe: &Probe,
    cells: [u64; N],
) -> [u64; N] {
    let blocks = |part: usize| {
        let Range { start, end } = probe.targets[part];
        &task.block.targets[start as usize..end as usize]
    };
    let [end, other] = &task.abstraction.shapes[probe.motion as usize];
    let (goal, within) = (task.goal, task.within);
    match task.rule {
        Rule::Surely => {
            let ending = window.sift::<false>(cells, goal, blocks(0), end);
            window.sift::<false>(ending, within, blocks(1), other)
        }
        Rule::Ending => window.sift::<false>(cells, goal, blocks(0), end),
        Rule::Luckily if blocks(1).is_empty() => window.sift::<false>(cells, goal, blocks(0), end),
        Rule::Luckily => {
            let lucky = less(cells, window.sift::<true>(cells, goal, blocks(1), other));
            window.sift::<false>(lucky, within, blocks(0), end)
        }
        Rule::Possibly => {
            let meeting = less(cells, window.sift::<true>(cells, goal, blocks(0), end));
            window.sift::<false>(meeting, within, blocks(1), other)
        }
        Rule::Meeting => less(cells, window.sift::<true>(cells, goal, blocks(0), end)),
    }
}

#[inline(always)]
fn less<const N: usize>(mut a: [u64; N], b: [u64; N]) -> [u64; N] {
    for i in 0..N {
        a[i] &= !b[i];
    }
    a
}

#[inline(always)]
fn is_clear<const N: usize>(bits: &[u64; N]) -> bool {
    bits.iter().fold(0, |any, word| any | word) == 0
}

/// The cells of [`LANES`] words of a plane.
#[derive(Clone, Copy)]
struct Lanes {
    first_word: usize,
    block_words: usize,
}

impl Window<LANES> for Lanes {
    #[inline(always)]
    fn sift<const OUTSIDE: bool>(
        self,
        mut cells: [u64; LANES],
        source: Source,
        blocks: &[u32],
        shape: &Shape,
    ) -> [u64; LANES] {
        for &block in blocks {
            if is_clear(&cells) {
                break;
            }
            let start = (source.guard + block as usize * self.block_words + self.first_word) * 64;
            for &tap in &shape.taps {
                let bit = start.wrapping_add_signed(tap as isize);
                let (words, shift) = (&source.words[bit / 64..][..=LANES], bit % 64);
                for i in 0..LANES {
                    let word = (words[i] >> shift) | ((words[i + 1] << 1) << (63 - shift));
                    cells[i] &= if OUTSIDE { !word } else { word };
                }
            }
        }
        cells
    }
}

#[inline(always)]
fn planes(task: Task) {
    let block_words = task.abstraction.layout.block_words;
    for first_word in task.words.clone().step_by(LANES) {
        let window = Lanes {
            first_word,
            block_words,
        };
        let pending: [u64; LANES] = *task.pending[first_word..]
            .first_chunk()
            .expect("whole lanes");
        let mut left = pending;
        for probe in &task.block.probes {
            if is_clear(&left) {
                break;
            }
            left = less(left, test(&task, window, probe, left));
        }
        for (passed, bits) in task.passed[first_word..]
            .iter_mut()
            .zip(less(pending, left))
        {
            *passed |= bits;
        }
    }
}

/// The cells of one word of a row.
#[derive(Clone, Copy)]
struct Word {
    first_bit: i32,
    block_words: usize,
}

impl Window<1> for Word {
    #[inline(always)]
    fn sift<const OUTSIDE: bool>(
        self,
        [mut cells]: [u64; 1],
        source: Source,
        blocks: &[u32],
        shape: &Shape,
    ) -> [u64; 1] {
        let [mut first, last] = shape.shifts;
        while cells != 0 && first <= last && !blocks.is_empty() {
            let (bit, width) = (self.first_bit + first, (last - first + 1).min(64) as u32);
            let mut common = [u64::MAX; 3];
            for &block in blocks {
                let start = source.guard + block as usize * self.block_words;
                let row = &source.words[start..][..self.block_words];
                for (i, common) in (0..).zip(&mut common) {
                    let word = row.get(((bit >> 6) + i) as usize).copied().unwrap_or(0);
                    *common &= if OUTSIDE { !word } else { word };
                }
            }
            let pair =
                |i: usize| (u128::from(common[i + 1]) << 64 | u128::from(common[i])) >> (bit & 63);
            let mut run = pair(1) << 64 | u128::from(pair(0) as u64);
            // Each bit comes to stand for the `covered` bits from it on.
            let mut covered = 1;
            while covered < width {
                let step = covered.min(width - covered);
                run &= run >> step;
                covered += step;
            }
            cells &= run as u64;
            first += 64;
        }
        [cells]
    }
}

fn rows(task: Task) {
    let block_words = task.abstraction.layout.block_words;
    for probe in &task.block.probes {
        let bits = probe.bits.start as usize..probe.bits.end as usize;
        let Range { start, end } = words(&bits);
        for word in start.max(task.words.start)..end.min(task.words.end) {
            let cells = task.pending[word] & mask(&bits, word);
            if cells != 0 {
                let first_bit = word as i32 * 64;
                let [passed] = test(
                    &task,
                    Word {
                        first_bit,
                        block_words,
                    },
                    probe,
                    [cells],
                );
                task.pending[word] &= !passed;
                task.passed[word] |= passed;
            }
        }
    }
}
