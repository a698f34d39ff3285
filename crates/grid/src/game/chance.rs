//! Lower bounds on the probability of reaching the cells that win almost surely.
//!
//! This is value iteration from below, so its bounds hold wherever it stops. An adversary picks the
//! state within the cell, and may do so after seeing the noise. Each step is discounted, which
//! covers rounding and rules out a policy that only waits.

use proviso_model::Distribution;
use proviso_runtime::grid::{Chance, Grid};
use proviso_runtime::{Interrupted, Progress};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::arena::Situation;
use super::bins::{Bin, Noise, PARTS};
use super::{Arena, Solved};
use crate::abstraction::{Abstraction, Layout, Predecessor, Rule, Set};
use crate::motion::Dynamics;

const DISCOUNT: f64 = 1.0 - 1e-6;
/// A smaller rise of a cell's value is not passed on until more has gathered.
const TOLERANCE: f32 = 1e-4;
/// Between two sweeps that try every input, only the best so far is evaluated again.
const SWEEPS_PER_POLICY: usize = 12;
const MOST_SWEEPS: usize = 5_000;
/// Stands for the bins of an input that cannot be used.
const UNDEFINED: u32 = u32::MAX;

/// The bounds and their policy, for each state of the automaton.
pub fn chances(
    (dynamics, distributions): (&Dynamics, &[Distribution]),
    finest: &Abstraction,
    arena: &Arena,
    solved: &[Solved],
    progress: &dyn Progress,
) -> Result<Vec<Chance>, Interrupted> {
    let (layout, free) = (&finest.layout, &arena.clearances[0]);
    let count = layout.grid.cell_count();
    // By state: the cells whose bound after a step into it is of use.
    let mut needed = vec![layout.empty(); solved.len()];
    let mut undecided = Vec::new();
    for (situation, solved) in arena.situations.iter().zip(solved) {
        let open = situation
            .evaluate(free, false, |_| free)
            .without(&solved.winning);
        for (number, pick) in situation.picks.iter().enumerate() {
            needed[pick.step.target as usize].add(&situation.needing(number, &open));
        }
        undecided.push(open);
    }
    let mut anywhere = layout.empty();
    needed.iter().for_each(|cells| anywhere.add(cells));
    let kernel = Kernel::new(dynamics, distributions, layout, &anywhere, progress)?;

    let ones = |solved: &Solved| {
        let mut values = vec![0.0; count];
        layout.for_each(&solved.winning, |cell| values[cell] = 1.0);
        values
    };
    let mut values: Vec<Vec<f32>> = solved.iter().map(ones).collect();
    let mut risen: Vec<Set> = solved.iter().map(|it| it.winning.clone()).collect();
    let blank = Chance {
        bounds: vec![0.0; count],
        inputs: vec![0; count],
    };
    let mut chances = vec![blank; solved.len()];
    let mut meeting = Predecessor::new(finest, Rule::Meeting);
    // By state: the cells whose other inputs have not been tried since a successor rose.
    let mut unsettled = vec![layout.empty(); solved.len()];
    for sweep in 0..MOST_SWEEPS {
        progress.begin("bounding probabilities", 0.95)?;
        let is_full = sweep % SWEEPS_PER_POLICY == 0 || risen.iter().all(Set::is_empty);
        let mut touched = layout.empty();
        for (state, chance) in chances.iter_mut().enumerate() {
            let stale = meeting.update(finest, &anywhere, &risen[state], free);
            let mut stale = stale.clone().within(&needed[state]);
            unsettled[state].add(&stale);
            if is_full {
                stale = std::mem::replace(&mut unsettled[state], layout.empty());
            }
            let mut cells = Vec::new();
            layout.for_each(&stale, |cell| cells.push(cell));
            let best = |room: &mut _, &cell: &usize| {
                let only = (!is_full && chance.bounds[cell] > 0.0).then_some(chance.inputs[cell]);
                kernel.best(cell, only, &values[state], room)
            };
            let bests: Vec<_> = cells
                .par_iter()
                .with_min_len(64)
                .map_init(Vec::new, best)
                .collect();
            for (cell, (bound, input)) in cells.into_iter().zip(bests) {
                (chance.bounds[cell], chance.inputs[cell]) = (bound, input);
            }
            touched.add(&stale);
        }
        if is_full && touched.is_empty() {
            break;
        }
        for (state, situation) in arena.situations.iter().enumerate() {
            risen[state] = layout.empty();
            let word = |word: usize| touched.0[word] & undecided[state].0[word];
            layout.for_each_place(word, |block, position| {
                let bit = block * layout.block_bits() + position;
                let cell = (layout.numbers[0][position] + layout.numbers[1][block]) as usize;
                let (old, new) = (values[state][cell], value(situation, &chances, bit, cell));
                if new > old + TOLERANCE {
                    values[state][cell] = new;
                    risen[state].flip(bit);
                }
            });
        }
    }
    Ok(chances)
}

/// A cell's value before its letter is read.
fn value(situation: &Situation, chances: &[Chance], bit: usize, cell: usize) -> f32 {
    let bound = |&pick: &usize| chances[situation.picks[pick].step.target as usize].bounds[cell];
    let cases = situation
        .cases
        .iter()
        .filter(|case| case.cells.contains(bit));
    (cases.flat_map(|case| &case.demands))
        .map(|picks| picks.iter().map(bound).fold(0.0, f32::max))
        .fold(1.0, f32::min)
}

/// Where the noise leads from each cell under each input.
struct Kernel<'a> {
    grid: &'a Grid,
    inputs: usize,
    /// For each cell that has entries, the place of its first.
    starts: Vec<usize>,
    /// By cell, input and axis: the position that the bins' spans count from, and the bins' number.
    entries: Vec<(i32, u32)>,
    bins: Vec<Vec<Bin>>,
}

impl<'a> Kernel<'a> {
    fn new(
        dynamics: &Dynamics,
        distributions: &[Distribution],
        layout: &'a Layout,
        cells: &Set,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let (grid, inputs) = (&layout.grid, dynamics.input_count());
        let n = grid.axes.len();
        let noise = |i: usize| Noise::new(dynamics.push[i], distributions[i], grid.axes[i].width);
        let (mut numbers, mut starts) = (Vec::new(), vec![0; grid.cell_count()]);
        layout.for_each(cells, |cell| {
            starts[cell] = numbers.len() * inputs * n;
            numbers.push(cell);
        });
        let mut entries = vec![(0, UNDEFINED); numbers.len() * inputs * n];
        let (mut bins, mut known) = (Vec::new(), FxHashMap::default());
        for input in 0..inputs {
            progress.check()?;
            let images: Vec<_> = numbers
                .par_iter()
                .map_init(
                    || dynamics.images(input),
                    |image, &cell| image(&grid.index(cell)),
                )
                .collect();
            for (&cell, image) in numbers.iter().zip(images) {
                for (i, range) in image.iter().flat_map(|it| &it[..n]).enumerate() {
                    // Such a box is of no use, and listing its bins would take long.
                    let length = f64::from(grid.axes[i].count);
                    if range.magnitude() + noise(i).support.magnitude() > 1e8
                        || range.width() + noise(i).support.width() > 64.0 * length
                    {
                        continue;
                    }
                    let low = (range.low * PARTS - 1e-3).floor() / PARTS;
                    let high = (range.high * PARTS + 1e-3).ceil() / PARTS;
                    let ends = [low, high].map(|end| end - low.floor());
                    let number = *known.entry((i, ends.map(f64::to_bits))).or_insert_with(|| {
                        bins.push(noise(i).bins(ends));
                        bins.len() as u32 - 1
                    });
                    entries[starts[cell] + input * n + i] = (low.floor() as i32, number);
                }
            }
        }
        Ok(Self {
            grid,
            inputs,
            starts,
            entries,
            bins,
        })
    }

    /// The greatest discounted expectation of `values` after a cell, and its input.
    fn best(
        &self,
        cell: usize,
        only: Option<u16>,
        values: &[f32],
        room: &mut Vec<f32>,
    ) -> (f32, u16) {
        let n = self.grid.axes.len();
        let entries = self.entries[self.starts[cell]..]
            .chunks(n)
            .take(self.inputs);
        let mut best = (0.0, 0);
        for (input, entries) in (0..).zip(entries) {
            if only.is_none_or(|it| it == input) && entries.iter().all(|entry| entry.1 != UNDEFINED)
            {
                let bound = (DISCOUNT * self.expect(entries, 0, values, room)) as f32;
                best = if bound > best.0 { (bound, input) } else { best };
            }
        }
        best
    }

    /// The expectation over the axes of `entries`, given the place on the later ones.
    fn expect(
        &self,
        entries: &[(i32, u32)],
        prefix: usize,
        values: &[f32],
        room: &mut Vec<f32>,
    ) -> f64 {
        let (&(base, number), rest) = entries.split_last().expect("a grid has an axis");
        let (axis, bins) = (&self.grid.axes[rest.len()], &self.bins[number as usize]);
        let (first, last) = (bins[0].span[0], bins[bins.len() - 1].span[1]);
        let start = room.len();
        for offset in first..=last {
            let number = |position: i32| prefix * axis.count as usize + position as usize;
            let value = match axis.resolve(base + offset).map(number) {
                None => 0.0,
                Some(cell) if rest.is_empty() => values[cell],
                Some(prefix) => self.expect(rest, prefix, values, room) as f32,
            };
            room.push(value);
        }
        let worst = |bin: &Bin| {
            let [from, to] = bin.span.map(|offset| start + (offset - first) as usize);
            let least = room[from..=to]
                .iter()
                .fold(1.0, |a, &b| if b < a { b } else { a });
            bin.probability * f64::from(least)
        };
        let sum = bins.iter().map(worst).sum();
        room.truncate(start);
        sum
    }
}
