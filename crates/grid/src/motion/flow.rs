//! Validated integration of a box of states, under a bounded disturbance.
//!
//! Each step first finds a box that holds all motion during it (Picard's test), and the Jacobian J
//! over that box. One nominal solution is advanced by Taylor's formula with its remainder. Any other
//! solution differs from it by e, with e' in J e + disturbance, so e is carried by an enclosure of
//! the Peano-Baker series of J. Where J does not exist, the box is advanced by the field alone.

use proviso_runtime::grid::MAX_AXES;

use super::field::{Evaluator, Matrix, Vector, ZEROS};
use super::interval::Interval;

/// The duration is cut into steps of a power of two of these parts, so that they sum exactly.
const TICKS: u32 = 1 << 14;
/// The greatest product of a step and the Jacobian's norm.
const LONGEST_STEP: f64 = 0.15;
/// The nominal solution's error, as a share of the box's size, for which steps are shortened.
const ACCURACY: f64 = 0.04;

/// From `center + d`, the motion ends in `end + slope d`.
pub struct Flow {
    pub center: [f64; MAX_AXES],
    pub end: Vector,
    pub slope: Matrix,
    /// Another bound: the end less the beginning.
    pub shift: Vector,
    pub path: Option<Path>,
    /// Roughly, how much of the width of `end` is the error of integration.
    pub remainder: [f64; MAX_AXES],
}

/// Bounds on the motion less its beginning, in terms of the nominal velocity v at the beginning.
pub struct Path {
    duration: f64,
    middle: Vector,
    direct: Vector,
    /// If the Jacobian exists throughout: the velocity, and the displacement, as `matrix v + rest`.
    forms: Option<[(Matrix, Vector); 2]>,
}

impl Path {
    /// Bounds the motion less its beginning, for the states in `cells`, a part of the flow's box.
    pub fn sweep(&self, evaluator: &mut Evaluator, cells: &Vector) -> Vector {
        let (mut sweep, n) = (self.direct, evaluator.field.dimension());
        if let Some([velocity, displacement]) = &self.forms
            && let Some(field) = evaluator.values(cells)
        {
            let nominal = sum(n, &field, &self.middle);
            let bound =
                |(matrix, rest): &(Matrix, Vector)| sum(n, &apply(n, matrix, &nominal), rest);
            let (velocity, displacement) = (bound(velocity), bound(displacement));
            for i in 0..n {
                sweep[i] = (sweep[i].meet(velocity[i].swept(self.duration))).meet(displacement[i]);
            }
        }
        sweep
    }
}

/// What to integrate.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub disturbance: &'a Vector,
    pub duration: f64,
    pub wants_path: bool,
    pub least_steps: u32,
}

/// Encloses the motion from a box; `None` if it may leave the field's domain or escape.
pub fn integrate(evaluator: &mut Evaluator, start: &Vector, task: Task) -> Option<Flow> {
    let mut solver = Solver::new(evaluator, start, task)?;
    let (mut elapsed, mut ticks) = (0, TICKS / task.least_steps);
    while elapsed < TICKS {
        match solver.step(ticks) {
            Some(()) => elapsed += ticks,
            None if ticks > 1 => ticks /= 2,
            None => return None,
        }
    }
    let mut flow = solver.flow;
    flow.end = sum(solver.n, &flow.end, &solver.error);
    let is_finite = |row: &Vector| row.iter().all(|it| it.is_finite());
    (is_finite(&flow.end) && flow.slope.iter().all(is_finite)).then_some(flow)
}

struct Solver<'a, 'b> {
    evaluator: &'a mut Evaluator<'b>,
    task: Task<'a>,
    n: usize,
    start: &'a Vector,
    /// The start less its centre, and its greatest width.
    spread: Vector,
    size: f64,
    /// The disturbance's middle, and the rest of it.
    middle: Vector,
    wobble: Vector,
    /// So far. Its `end` is a point, and the rest of it is in `error`, which holds zero.
    flow: Flow,
    error: Vector,
    /// Holds the present states, and the nominal one.
    states: Vector,
    velocity: Vector,
    /// The integral of the slope so far.
    gain: Matrix,
    jacobian: Matrix,
}

impl<'a, 'b> Solver<'a, 'b> {
    fn new(evaluator: &'a mut Evaluator<'b>, start: &'a Vector, task: Task<'a>) -> Option<Self> {
        let n = evaluator.field.dimension();
        let center = start.map(Interval::middle);
        let middle = task.disturbance.map(|it| Interval::point(it.middle()));
        let mut slope = [ZEROS; MAX_AXES];
        (0..n).for_each(|i| slope[i][i] = Interval::ONE);
        let path = task.wants_path.then_some(Path {
            duration: task.duration,
            middle,
            direct: ZEROS,
            forms: Some([(slope, ZEROS), ([ZEROS; MAX_AXES], ZEROS)]),
        });
        Some(Self {
            velocity: sum(n, &evaluator.values(start)?, task.disturbance),
            evaluator,
            task,
            n,
            start,
            spread: each(n, |i| start[i] - Interval::point(center[i])),
            size: start.iter().map(|it| it.width()).fold(1.0, f64::max),
            middle,
            wobble: each(n, |i| task.disturbance[i] - middle[i]),
            flow: Flow {
                center,
                end: center.map(Interval::point),
                slope,
                shift: ZEROS,
                path,
                remainder: [0.0; MAX_AXES],
            },
            error: ZEROS,
            states: *start,
            gain: [ZEROS; MAX_AXES],
            jacobian: [ZEROS; MAX_AXES],
        })
    }

    /// The velocities during a step. The evaluator is left at a box that holds the step's motion.
    fn bound_velocity(&mut self, time: f64) -> Option<Vector> {
        let (n, states) = (self.n, self.states);
        let mut over = |velocity: &Vector| {
            let tube = each(n, |i| states[i] + velocity[i].swept(time));
            Some(sum(
                n,
                &self.evaluator.values(&tube)?,
                self.task.disturbance,
            ))
        };
        let mut velocity = self.velocity;
        for _ in 0..4 {
            let guess = each(n, |i| {
                let room = velocity[i].width() / 2.0 + velocity[i].magnitude() / 16.0;
                velocity[i] + Interval::around_zero(room + 1e-100)
            });
            velocity = over(&guess)?;
            if (0..n).all(|i| guess[i].holds(velocity[i])) {
                return over(&velocity);
            }
        }
        None
    }

    /// Advances, or fails and changes nothing if the step is too long.
    fn step(&mut self, ticks: u32) -> Option<()> {
        let share = f64::from(ticks) / f64::from(TICKS);
        let (n, time) = (self.n, self.task.duration * share);
        let velocity = self.bound_velocity(time)?;
        let mut states = each(n, |i| self.states[i] + velocity[i].times(time));
        let is_smooth = self.evaluator.slopes(&mut self.jacobian).is_some();
        let norm = (0..n)
            .map(|i| row_sum(&self.jacobian[i][..n]))
            .fold(0.0, f64::max);
        if is_smooth && norm * time <= LONGEST_STEP {
            self.advance_smoothly(time, share, norm, &velocity)?;
            let moved = apply(n, &self.flow.slope, &self.spread);
            states = each(n, |i| {
                states[i].meet(self.flow.end[i] + moved[i] + self.error[i])
            });
        } else if share > 1.0 / if is_smooth { 4096.0 } else { 16.0 } {
            return None;
        } else {
            self.flow.end = each(n, |i| Interval::point(states[i].middle()));
            self.error = each(n, |i| states[i] - self.flow.end[i]);
            self.flow.slope = [ZEROS; MAX_AXES];
            self.flow.remainder = states.map(Interval::width);
            self.flow.path.iter_mut().for_each(|path| path.forms = None);
        }
        let Flow {
            shift, path, end, ..
        } = &mut self.flow;
        for i in 0..n {
            if let Some(path) = path {
                path.direct[i] = path.direct[i].hull(shift[i] + velocity[i].swept(time));
            }
            shift[i] = (shift[i] + velocity[i].times(time)).meet(states[i] - self.start[i]);
            self.states[i] = states[i].hull(end[i]);
        }
        self.velocity = velocity;
        Some(())
    }

    fn advance_smoothly(
        &mut self,
        time: f64,
        share: f64,
        norm: f64,
        velocity: &Vector,
    ) -> Option<()> {
        let (n, jacobian) = (self.n, &self.jacobian);
        let second_order = |value: Interval| value.times(time).times(time / 2.0);
        let initial = sum(n, &self.evaluator.values(&self.flow.end)?, &self.middle);
        let acceleration = apply(n, jacobian, velocity);
        let nominal = each(n, |i| {
            (initial[i] + acceleration[i].swept(time)).meet(velocity[i])
        });
        let acceleration = apply(n, jacobian, &nominal);
        let end = each(n, |i| {
            self.flow.end[i] + initial[i].times(time) + second_order(acceleration[i])
        });
        if share > 1.0 / 64.0 && (0..n).any(|i| end[i].width() > ACCURACY * share * self.size) {
            return None;
        }

        // The transition matrix over the whole step, and over any part of it.
        let (mut whole, mut partial) = (multiply(n, jacobian, jacobian), [ZEROS; MAX_AXES]);
        let tail = 1.2 * norm * time.powi(3) / 6.0;
        let sums: [f64; MAX_AXES] = std::array::from_fn(|k| row_sum(&jacobian[k][..n]));
        for j in (0..n).filter(|&j| (0..n).any(|i| !jacobian[i][j].is_zero())) {
            for i in 0..n {
                let twice: f64 = (0..n).map(|k| jacobian[i][k].magnitude() * sums[k]).sum();
                let rest = Interval::around_zero(tail * twice);
                let (first, second) = (jacobian[i][j].times(time), second_order(whole[i][j]));
                whole[i][j] = first + second + rest;
                partial[i][j] = first.hull(Interval::ZERO) + second.hull(Interval::ZERO) + rest;
            }
        }
        for i in 0..n {
            whole[i][i] = whole[i][i] + Interval::ONE;
            partial[i][i] = partial[i][i] + Interval::ONE;
        }
        let pushed = apply(n, &partial, &self.wobble);
        if let Some(path) = &mut self.flow.path
            && let Some([velocity, displacement]) = &mut path.forms
        {
            let slope = multiply(n, &partial, &self.flow.slope);
            let carried = apply(n, &partial, &self.error);
            let error = each(n, |i| carried[i] + pushed[i].swept(time));
            let drift = apply(n, jacobian, &error);
            for (i, row) in slope[..n].iter().enumerate() {
                velocity.1[i] = velocity.1[i].hull(drift[i] + self.wobble[i]);
                displacement.1[i] = displacement.1[i].hull(error[i]);
                for (j, &slope) in row[..n].iter().enumerate() {
                    let gain = &mut self.gain[i][j];
                    velocity.0[i][j] = velocity.0[i][j].hull(slope);
                    displacement.0[i][j] = displacement.0[i][j].hull(*gain + slope.swept(time));
                    *gain = *gain + slope.times(time);
                }
            }
        }
        self.flow.slope = multiply(n, &whole, &self.flow.slope);
        self.flow.end = each(n, |i| Interval::point(end[i].middle()));
        (0..n).for_each(|i| self.flow.remainder[i] += end[i].width());
        let carried = apply(n, &whole, &self.error);
        self.error = each(n, |i| {
            carried[i] + pushed[i].times(time) + (end[i] - self.flow.end[i])
        });
        Some(())
    }
}

#[inline]
pub fn each(n: usize, entry: impl Fn(usize) -> Interval) -> Vector {
    let mut vector = ZEROS;
    (vector[..n].iter_mut().enumerate()).for_each(|(i, it)| *it = entry(i));
    vector
}

#[inline]
fn sum(n: usize, a: &Vector, b: &Vector) -> Vector {
    each(n, |i| a[i] + b[i])
}

fn row_sum(row: &[Interval]) -> f64 {
    row.iter().map(|entry| entry.magnitude()).sum()
}

#[inline]
pub fn apply(n: usize, matrix: &Matrix, vector: &Vector) -> Vector {
    each(n, |i| {
        let terms = (matrix[i][..n].iter().zip(vector)).filter(|(entry, _)| !entry.is_zero());
        terms.fold(Interval::ZERO, |sum, (&a, &b)| sum + a * b)
    })
}

#[inline]
fn multiply(n: usize, a: &Matrix, b: &Matrix) -> Matrix {
    let mut product = [ZEROS; MAX_AXES];
    for (row, factors) in product[..n].iter_mut().zip(a) {
        for (&factor, other) in factors[..n].iter().zip(b).filter(|it| !it.0.is_zero()) {
            for (entry, &other) in row[..n].iter_mut().zip(other).filter(|it| !it.1.is_zero()) {
                *entry = *entry + factor * other;
            }
        }
    }
    product
}
