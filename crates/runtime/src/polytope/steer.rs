//! Finding the input that puts the next state deep inside an aim.

use super::{Scaled, dot};

/// Smaller entries of the tableau are taken for zero.
const NEGLIGIBLE: f64 = 1e-11;
/// The share of the greatest depth that is kept. The rest is traded for a smaller input.
const DEPTH_KEPT: f64 = 0.5;

/// A simplex method with its working space.
#[derive(Clone, Debug)]
pub struct Steerer {
    /// For each row of the aim: what each input takes from its slack, then the slack at v = 0.
    slacks: Vec<f64>,
    /// A line for each constraint and one for the objective; a column for each input, one for the
    /// depth and one for the constants.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    free: Vec<usize>,
    unforced: Vec<f64>,
    /// The scaled input nearest to no input.
    idle: Vec<f64>,
    input: Vec<f64>,
}

impl Steerer {
    /// It will not allocate for aims of up to `rows` rows.
    pub fn new(system: &Scaled, rows: usize) -> Self {
        let inputs = system.inputs.len();
        let idle = system.inputs.iter().map(|range| match range.width() {
            0.0 => 0.0,
            width => (-2.0 * range.center() / width).clamp(-1.0, 1.0),
        });
        Self {
            slacks: Vec::with_capacity(rows * (inputs + 1)),
            tableau: Vec::with_capacity((rows + inputs + 1) * (inputs + 2)),
            basic: Vec::with_capacity(rows + inputs),
            free: vec![0; inputs + 1],
            unforced: vec![0.0; system.states.len()],
            idle: idle.collect(),
            input: vec![0.0; inputs],
        }
    }

    /// The scaled input that was last found.
    pub(super) fn input(&self) -> &[f64] {
        &self.input
    }

    pub(super) fn rest(&mut self) {
        self.input.copy_from_slice(&self.idle);
    }

    /// Finds an input for `point`, and gives the depth in `rows` that this very input reaches.
    /// The depth is negative if no input reaches them.
    pub fn steer<'a>(
        &mut self,
        system: &Scaled,
        point: &[f64],
        rows: impl Iterator<Item = &'a [f64]>,
    ) -> f64 {
        let inputs = self.input.len();
        for ((next, row), shift) in self.unforced.iter_mut().zip(&system.a).zip(&system.shift) {
            *next = dot(row, point) + shift;
        }
        self.slacks.clear();
        for row in rows {
            let gain = |input: usize| row.iter().zip(&system.b).map(|(n, b)| n * b[input]).sum();
            self.slacks.extend((0..inputs).map::<f64, _>(gain));
            (self.slacks).push(row[point.len()] - dot(row, &self.unforced));
        }
        self.maximise_depth();
        self.ease();
        self.depth()
    }

    fn slacks_at<'a>(&'a self, input: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (self.slacks.chunks_exact(input.len() + 1)).map(|row| row[input.len()] - dot(row, input))
    }

    fn depth(&self) -> f64 {
        self.slacks_at(&self.input).fold(f64::INFINITY, f64::min)
    }

    /// Moves each input in turn towards the idle one, as far as enough depth remains.
    fn ease(&mut self) {
        let depth = self.depth();
        let kept = depth.min(depth * DEPTH_KEPT);
        for input in 0..self.input.len() {
            let change = self.idle[input] - self.input[input];
            let rows = self.slacks.chunks_exact(self.input.len() + 1);
            let costs = rows.map(|row| row[input] * change);
            let limits = (self.slacks_at(&self.input).zip(costs)).filter(|&(_, cost)| cost > 1e-15);
            let share = limits.fold(1.0, |share, (slack, cost)| {
                ((slack - kept) / cost).min(share)
            });
            self.input[input] += share.max(0.0) * change;
        }
    }

    /// The variables are each input plus 1, the depth beyond that of the least input, and the
    /// slacks. So all zero is a feasible start. Bland's rule keeps the method from cycling.
    fn maximise_depth(&mut self) {
        let inputs = self.input.len();
        let width = inputs + 2;
        self.input.fill(-1.0);
        let least = self.depth();
        self.tableau.clear();
        for row in self.slacks.chunks_exact(inputs + 1) {
            self.tableau.extend_from_slice(&row[..inputs]);
            (self.tableau).extend([1.0, row[inputs] - dot(row, &self.input) - least]);
        }
        for input in 0..inputs {
            (self.tableau).extend((0..=inputs).map(|column| f64::from(column == input)));
            self.tableau.push(2.0);
        }
        let lines = self.tableau.len() / width;
        (self.tableau).extend((0..width).map(|column| -f64::from(column == inputs)));
        self.basic.clear();
        self.basic.extend(inputs + 1..inputs + 1 + lines);
        (self.free.iter_mut().enumerate()).for_each(|(column, free)| *free = column);
        for _ in 0..50 + 10 * lines {
            let entry = |line: usize, column: usize| self.tableau[line * width + column];
            let improving = (0..=inputs).filter(|&column| entry(lines, column) < -NEGLIGIBLE);
            let Some(column) = improving.min_by_key(|&column| self.free[column]) else {
                break;
            };
            let ratio = |line: usize| entry(line, inputs + 1).max(0.0) / entry(line, column);
            let blocking = (0..lines).filter(|&line| entry(line, column) > NEGLIGIBLE);
            let Some(line) = blocking.min_by(|&a, &b| {
                (ratio(a).total_cmp(&ratio(b))).then(self.basic[a].cmp(&self.basic[b]))
            }) else {
                break;
            };
            pivot(&mut self.tableau, width, line, column);
            std::mem::swap(&mut self.basic[line], &mut self.free[column]);
        }
        for (line, &variable) in self.basic.iter().enumerate() {
            let value = self.tableau[line * width + inputs + 1] - 1.0;
            if variable < inputs && value.is_finite() {
                self.input[variable] = value.clamp(-1.0, 1.0);
            }
        }
    }
}

fn pivot(tableau: &mut [f64], width: usize, line: usize, column: usize) {
    let (before, rest) = tableau.split_at_mut(line * width);
    let (pivot_line, after) = rest.split_at_mut(width);
    let pivot = std::mem::replace(&mut pivot_line[column], 1.0);
    pivot_line.iter_mut().for_each(|entry| *entry /= pivot);
    for other in (before.chunks_exact_mut(width)).chain(after.chunks_exact_mut(width)) {
        let factor = std::mem::take(&mut other[column]);
        (other.iter_mut().zip(&*pivot_line)).for_each(|(entry, by)| *entry -= factor * by);
    }
}
