//! Motions from the corners of cells, under extreme disturbances, stay in the boxes of their moves.

use proviso_model::{Mission, System};
use proviso_runtime::grid::{Axis, Boundary, Grid, Index, Layer, Move, Piece, Span};

use super::Subject;
use super::cells::{position, witnesses};
use crate::Fault;
use crate::report::{Finding, coordinates, counted, require};

/// With more pieces than this many motions allow, evenly spread ones are tried.
const MOST_MOTIONS: usize = 300_000;
/// How far outside its box, in cells, the error of Runge-Kutta may put a motion.
const TOLERANCE: f64 = 1e-3;
const MOST_STEPS: usize = 1 << 14;

pub(super) fn check(subject: Subject) -> Finding {
    let body = subject.body;
    let total: usize = body
        .layers
        .iter()
        .flat_map(|it| &it.blocks)
        .map(Vec::len)
        .sum();
    let stride = ((total << (body.grid.axes.len() + 1)) / MOST_MOTIONS) | 1;
    let (mut tried, mut motions) = (0, 0);
    for layer in &body.layers {
        let grid = layer.grid(&body.grid);
        let blocks = layer.blocks.iter().enumerate();
        let pieces =
            blocks.flat_map(|(block, pieces)| pieces.iter().map(move |piece| (block, piece)));
        for (block, piece) in pieces.step_by(stride) {
            tried += 1;
            for end in 0..2 {
                let cell = cell_of(layer, &grid, block, piece, end)?;
                for (number, start) in witnesses(&grid.axes, &cell).enumerate() {
                    let trial = Trial {
                        subject,
                        grid: &grid,
                        cell,
                        start,
                        input: &body.inputs[piece.input as usize],
                    };
                    trial.check(
                        layer,
                        &layer.moves[piece.motion as usize],
                        if end == 0 { number } else { !number },
                    )?;
                    motions += 1;
                }
            }
        }
    }
    Ok(format!(
        "{} from {tried} of {} stay in their boxes",
        counted(motions, "motion"),
        counted(total, "piece")
    ))
}

/// The first or last cell of a piece.
fn cell_of(
    layer: &Layer,
    grid: &Grid,
    mut block: usize,
    piece: &Piece,
    end: usize,
) -> Result<Index, Fault> {
    let mut cell = Index::default();
    for (i, axis) in grid.axes.iter().enumerate() {
        let count = axis.count as usize;
        if i == layer.inner[0] as usize {
            cell[i] = piece.span[end];
            require!(
                (0..count as i32).contains(&cell[i]),
                "a piece reaches beyond the grid"
            );
        } else if layer.inner.contains(&(i as u32)) {
            cell[i] = (end * (count - 1)) as i32;
        } else {
            (cell[i], block) = ((block % count) as i32, block / count);
        }
    }
    Ok(cell)
}

/// The derivative, or the next state, without the disturbance or noise.
pub(super) fn field(mission: &Mission, state: &[f64], input: &[f64]) -> Vec<f64> {
    let dot = |row: &[f64], values: &[f64]| row.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
    let component = |i: usize| match &mission.system {
        System::Ode(model) => model.dynamics[i].evaluate(state, input),
        System::Difference(model) => model.dynamics[i].evaluate(state, input),
        System::Affine(model) => dot(&model.a[i], state) + dot(&model.b[i], input) + model.g[i],
        System::Linear(model) => dot(&model.a[i], state) + dot(&model.b[i], input),
        _ => f64::NAN,
    };
    (0..state.len()).map(component).collect()
}

struct Trial<'a> {
    subject: Subject<'a>,
    grid: &'a Grid,
    cell: Index,
    start: Vec<f64>,
    input: &'a [f64],
}

impl Trial<'_> {
    /// Each bit of `extremes` picks an end of one variable's disturbance.
    fn check(&self, layer: &Layer, motion: &Move, extremes: usize) -> Result<(), Fault> {
        let ranges = self.subject.push();
        let push = ranges
            .iter()
            .enumerate()
            .map(|(i, it)| [it.low, it.high][extremes >> i & 1]);
        let push: Vec<f64> = push.collect();
        let story = || {
            format!(
                "from {} under the input {:?}",
                coordinates(&self.start),
                self.input
            )
        };
        if self.subject.is_continuous() {
            let duration = self.subject.settings.period.unwrap_or(0.0) * f64::from(layer.periods);
            // A motion that seems to leave its box is integrated again with shorter steps.
            let mut steps =
                std::iter::successors(Some(4), |&it| (it < MOST_STEPS).then_some(it * 4));
            require!(
                steps.any(|steps| self.flows_within(motion, &push, duration, steps)),
                "the motion {} leaves its box",
                story()
            );
            return Ok(());
        }
        let next = field(self.subject.mission, &self.start, self.input);
        let pushed: Vec<f64> = next.iter().zip(&push).map(|(a, b)| a + b).collect();
        require!(
            self.lies_in(&motion.end, &pushed, 1e-7),
            "the step {} leaves its box",
            story()
        );
        for (i, &[first, last]) in motion.sure.iter().enumerate() {
            let axis = &self.grid.axes[i];
            let [low, high] =
                [ranges[i].low, ranges[i].high].map(|noise| place(axis, next[i] + noise));
            let is_reached = |offset| meets(axis, i64::from(self.cell[i] + offset), [low, high]);
            require!(
                (first..=last).all(is_reached),
                "the noise {} cannot reach a sure cell",
                story()
            );
        }
        Ok(())
    }

    fn flows_within(&self, motion: &Move, push: &[f64], duration: f64, steps: usize) -> bool {
        let (time, mut state) = (duration / steps as f64, self.start.clone());
        let (mut probe, mut sum) = (state.clone(), state.clone());
        for _ in 0..steps {
            let mut slope = vec![0.0; state.len()];
            sum.fill(0.0);
            for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
                for (i, axis) in self.grid.axes.iter().enumerate() {
                    probe[i] = state[i] + ahead * time * slope[i];
                    if axis.boundary == Boundary::Wrap {
                        probe[i] = axis.origin
                            + (probe[i] - axis.origin)
                                .rem_euclid(axis.width * f64::from(axis.count));
                    }
                }
                slope = field(self.subject.mission, &probe, self.input);
                for i in 0..state.len() {
                    slope[i] += push[i];
                    sum[i] += weight * slope[i];
                }
            }
            state
                .iter_mut()
                .zip(&sum)
                .for_each(|(x, sum)| *x += time / 6.0 * sum);
            if !self.lies_in(&motion.path, &state, TOLERANCE) {
                return false;
            }
        }
        self.lies_in(&motion.end, &state, TOLERANCE)
    }

    fn lies_in(&self, offsets: &[Span], state: &[f64], tolerance: f64) -> bool {
        offsets.iter().enumerate().all(|(i, &[first, last])| {
            let axis = &self.grid.axes[i];
            let near = [-tolerance, tolerance].map(|it| place(axis, state[i] + it * axis.width));
            state[i].is_finite()
                && (first..=last).any(|offset| meets(axis, i64::from(self.cell[i] + offset), near))
        })
    }
}

fn place(axis: &Axis, value: f64) -> i64 {
    ((value - axis.origin) / axis.width)
        .floor()
        .clamp(-1e15, 1e15) as i64
}

/// Whether a place stands for the same cell as one from `low` to `high`, or both are off the grid.
fn meets(axis: &Axis, place: i64, [low, high]: [i64; 2]) -> bool {
    let count = i64::from(axis.count);
    let near = |it: i64| match axis.boundary {
        Boundary::Lose => it.clamp(-1, count),
        _ => position(axis, it).map_or(it, |it| it as i64),
    };
    match axis.boundary {
        Boundary::Wrap => (place - low).rem_euclid(count) <= high - low,
        _ => (near(low)..=near(high)).contains(&near(place)),
    }
}
