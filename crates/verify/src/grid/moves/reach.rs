//! Enclosures of the motion from a set of states.
//!
//! An ODE is integrated in equal steps. A solution differs from the nominal one by e, where e' lies
//! in J e + disturbance and J is the Jacobian over a box that holds the step. Each step's own error
//! is taken to the end by the product of the later transition matrices, so it is wrapped only once.

use std::array::from_fn;

use super::field::{Field, Matrix, Scratch, Vector};
use super::range::Range;

/// The greatest product of a step and the Jacobian's norm.
const LONGEST_STEP: f64 = 0.5;

/// The states `cell + fraction`, for each of some cells and the same fractions of each.
#[derive(Clone, Copy)]
pub(super) struct Patch<const N: usize> {
    pub cells: Vector<N>,
    pub fractions: Vector<N>,
}

impl<const N: usize> Patch<N> {
    pub fn states(&self) -> Vector<N> {
        from_fn(|i| self.cells[i] + self.fractions[i])
    }

    /// Parts the cells along an axis, or else the fractions.
    pub fn halves(self, axis: usize) -> [Self; 2] {
        let [mut lower, mut upper] = [self; 2];
        if self.cells[axis].width() > 0.0 {
            lower.cells[axis].high = self.cells[axis].middle().floor();
            upper.cells[axis].low = lower.cells[axis].high + 1.0;
        } else {
            lower.fractions[axis].high = self.fractions[axis].middle();
            upper.fractions[axis].low = lower.fractions[axis].high;
        }
        [lower, upper]
    }
}

/// The mean value form: x moves by `drift + (slope - I)(x - center)`.
#[derive(Clone, Copy)]
pub(super) struct Form<const N: usize> {
    center: [f64; N],
    drift: Vector<N>,
    slope: Matrix<N>,
}

impl<const N: usize> Form<N> {
    /// Where the states of a patch go, each from the lower corner of its own cell.
    pub fn offsets(&self, patch: &Patch<N>) -> Vector<N> {
        let spread: Vector<N> = from_fn(|j| patch.cells[j] + patch.fractions[j] + -self.center[j]);
        from_fn(|i| {
            let (own, middle) = (self.slope[i][i], patch.fractions[i].middle());
            let along = own * (patch.fractions[i] + -middle)
                + (own + -1.0) * (patch.cells[i] + (middle - self.center[i]));
            let across = (0..N).filter(|&j| j != i);
            across.fold(along + self.drift[i] + middle, |sum, j| {
                sum + self.slope[i][j] * spread[j]
            })
        })
    }
}

/// What is known of the motion from a patch. Positions are offsets, as in [`Form::offsets`].
pub(super) struct Reach<const N: usize> {
    pub form: Form<N>,
    /// The positions at the start and after each step. For a difference equation, the end alone.
    pub stages: Vec<Vector<N>>,
    /// How far each step moves.
    pub strides: Vec<Vector<N>>,
    /// How much each variable's motion depends on each other; `None` if that is not bounded.
    pub influence: Option<[[f64; N]; N]>,
    /// About how much of the end's width shorter steps would remove.
    pub step_error: [f64; N],
}

impl<const N: usize> Reach<N> {
    pub fn end(&self) -> Vector<N> {
        self.stages[self.stages.len() - 1]
    }

    /// Takes in another enclosure of the end.
    pub fn narrow(&mut self, end: &Vector<N>) {
        let last = self.stages.len() - 1;
        self.stages[last] = from_fn(|i| self.stages[last][i].meet(end[i]));
    }

    /// Holds the whole motion. Each step is bounded from both of its ends.
    pub fn path(&self) -> Vector<N> {
        from_fn(|i| {
            let mut after = self.end()[i];
            let mut path = after;
            for (stage, stride) in self.stages.iter().zip(&self.strides).rev() {
                let (before, part) = (
                    stage[i].meet(after - stride[i]),
                    stride[i].hull(Range::ZERO),
                );
                path = path.hull((before + part).meet(after - part));
                after = before;
            }
            path
        })
    }

    /// How much wider a variable's path is than its stages, which shorter steps would remove.
    pub fn path_error(&self, i: usize) -> f64 {
        let stages = self
            .stages
            .iter()
            .fold(self.end()[i], |hull, it| hull.hull(it[i]));
        self.path()[i].width() - stages.width()
    }

    /// About how much of a variable's end's width a smaller patch would remove.
    pub fn patch_error(&self, patch: &Patch<N>, i: usize) -> f64 {
        let terms = self.form.slope[i].iter().zip(patch.states());
        terms.map(|(slope, it)| slope.width() * it.width()).sum()
    }
}

/// One step of a difference equation, without the noise.
pub(super) fn jump<const N: usize>(
    field: &Field<N>,
    patch: &Patch<N>,
    scratch: &mut Scratch<N>,
) -> Option<Reach<N>> {
    let states = patch.states();
    let (center, next) = (states.map(Range::middle), field.values(&states, scratch)?);
    let slope = field.jacobian(scratch);
    let base = match slope {
        Some(_) => field.values(&center.map(Range::point), scratch)?,
        None => next,
    };
    let form = Form {
        center,
        drift: from_fn(|i| base[i] + -center[i]),
        slope: slope.unwrap_or([[Range::ZERO; N]; N]),
    };
    let end = form.offsets(patch);
    Some(Reach {
        form,
        stages: vec![from_fn(|i| end[i].meet(next[i] - patch.cells[i]))],
        strides: Vec::new(),
        influence: slope.as_ref().map(departure),
        step_error: [0.0; N],
    })
}

/// Integrates an ODE under a `disturbance`; `None` if the steps are too long, or the motion may
/// leave the field's domain.
pub(super) fn flow<const N: usize>(
    field: &Field<N>,
    patch: &Patch<N>,
    disturbance: &Vector<N>,
    (duration, steps): (f64, u32),
    scratch: &mut Scratch<N>,
) -> Option<Reach<N>> {
    let (time, mut states) = (duration / f64::from(steps), patch.states());
    let (center, bias) = (states.map(Range::middle), disturbance.map(Range::middle));
    let wobble: Vector<N> = from_fn(|i| (disturbance[i] + -bias[i]) * time);
    let spread: Vector<N> = from_fn(|i| states[i] + -center[i]);
    let mut reach = Reach {
        form: Form {
            center,
            drift: [Range::ZERO; N],
            slope: identity(),
        },
        stages: vec![patch.fractions],
        strides: Vec::new(),
        influence: Some([[0.0; N]; N]),
        step_error: [0.0; N],
    };
    let (mut nominal, mut error) = ([0.0; N], [Range::ZERO; N]);
    let mut velocity = plus(&field.values(&states, scratch)?, disturbance);
    let mut history = Vec::with_capacity(steps as usize);
    for _ in 0..steps {
        velocity = bound_velocity(field, &states, velocity, disturbance, time, scratch)?;
        let stride = velocity.map(|it| it * time);
        // Near a singularity the slopes range so widely that no step is short enough for them.
        let is_tame = |it: &Range| {
            it.magnitude() * time < LONGEST_STEP / N as f64 || it.width() < it.magnitude() / 2.0
        };
        let jacobian =
            (field.jacobian(scratch)).filter(|it| steps < 32 || it.iter().flatten().all(is_tame));
        let (transition, moved, pushed) = match jacobian {
            Some(jacobian) => {
                let [whole, partial] = transitions(&jacobian, time)?;
                let here = from_fn(|i| Range::point(center[i] + nominal[i]));
                let first = plus(&field.values(&here, scratch)?, &bias.map(Range::point));
                let change = apply(&jacobian, &stride);
                let speed = from_fn(|i| (first[i] + change[i].hull(Range::ZERO)).meet(velocity[i]));
                let acceleration = apply(&jacobian, &speed);
                let moved: Vector<N> =
                    from_fn(|i| (first[i] + acceleration[i] * (time / 2.0)) * time);
                let pushed = apply(&partial, &wobble);
                for i in 0..N {
                    reach.step_error[i] +=
                        moved[i].width() + (pushed[i].width() - wobble[i].width()).abs() / 2.0;
                }
                (whole, moved, pushed)
            }
            None => {
                reach.influence = None;
                let moved = from_fn(|i| states[i] + -(center[i] + nominal[i]) + stride[i]);
                ([[Range::ZERO; N]; N], moved, [Range::ZERO; N])
            }
        };
        let local: Vector<N> = from_fn(|i| pushed[i] + moved[i] + -moved[i].middle());
        nominal = from_fn(|i| nominal[i] + moved[i].middle());
        error = plus(&apply(&transition, &error), &local);
        history.push((transition, local));

        let form = &mut reach.form;
        form.slope = product(&transition, &form.slope);
        form.drift = from_fn(|i| error[i] + nominal[i]);
        if !(form.slope.iter().flatten().chain(&form.drift)).all(|it| it.is_bounded()) {
            return None;
        }
        let carried = plus(&apply(&form.slope, &spread), &form.drift);
        states = from_fn(|i| {
            let bound = (states[i] + stride[i]).meet(carried[i] + center[i]);
            bound.hull(Range::point(center[i] + nominal[i]))
        });
        let (offsets, now) = (form.offsets(patch), departure(&form.slope));
        if let Some(most) = &mut reach.influence {
            *most = from_fn(|i| from_fn(|j| most[i][j].max(now[i][j])));
        }
        let before = reach.end();
        (reach.stages).push(from_fn(|i| offsets[i].meet(before[i] + stride[i])));
        reach.strides.push(stride);
    }
    let (mut later, mut total) = (identity(), [Range::ZERO; N]);
    for (transition, local) in history.iter().rev() {
        total = plus(&total, &apply(&later, local));
        later = product(&later, transition);
        if !later.iter().flatten().all(|it| it.is_bounded()) {
            return None;
        }
    }
    reach.form.drift = from_fn(|i| error[i].meet(total[i]) + nominal[i]);
    reach.narrow(&reach.form.offsets(patch));
    Some(reach)
}

/// The velocities during a step, by Picard's test. `scratch` is left at a box that holds the step.
fn bound_velocity<const N: usize>(
    field: &Field<N>,
    states: &Vector<N>,
    mut velocity: Vector<N>,
    disturbance: &Vector<N>,
    time: f64,
    scratch: &mut Scratch<N>,
) -> Option<Vector<N>> {
    let mut over = |velocity: &Vector<N>| {
        let swept = from_fn(|i| states[i] + velocity[i].hull(Range::ZERO) * time);
        Some(plus(&field.values(&swept, scratch)?, disturbance))
    };
    for _ in 0..5 {
        let guess = velocity.map(|it| {
            let room = 0.3 * it.width() + 0.05 * it.magnitude() + 1e-100;
            it + Range::new(-room, room)
        });
        velocity = over(&guess)?;
        if (0..N).all(|i| guess[i].low < velocity[i].low && velocity[i].high < guess[i].high) {
            return over(&velocity);
        }
    }
    None
}

/// The transition matrix over a whole step, and over any part of one.
fn transitions<const N: usize>(jacobian: &Matrix<N>, time: f64) -> Option<[Matrix<N>; 2]> {
    let step = jacobian.map(|row| row.map(|it| it * time));
    let sums = step.map(|row| row.iter().map(|it| it.magnitude()).sum::<f64>());
    let norm = sums.into_iter().fold(0.0, f64::max);
    if norm > LONGEST_STEP {
        return None;
    }
    // Column j of the series less I is at most e^norm times column j of the step, in the maximum norm.
    let columns: [f64; N] = from_fn(|j| step.iter().fold(0.0, |a, it| it[j].magnitude().max(a)));
    let one = |i: usize, j: usize| f64::from(i == j);
    let rough = from_fn(|i| from_fn(|j| Range::new(-1.65, 1.65) * columns[j] + one(i, j)));
    let first = product(&step, &rough);
    let partial = from_fn(|i| from_fn(|j| first[i][j].hull(Range::ZERO) + one(i, j)));
    let second = product(&step, &product(&step, &partial));
    let whole = from_fn(|i| from_fn(|j| step[i][j] + second[i][j] * 0.5 + one(i, j)));
    Some([whole, partial])
}

fn identity<const N: usize>() -> Matrix<N> {
    from_fn(|i| from_fn(|j| Range::point(f64::from(i == j))))
}

/// The size of each entry of `matrix - I`.
fn departure<const N: usize>(matrix: &Matrix<N>) -> [[f64; N]; N] {
    from_fn(|i| from_fn(|j| (matrix[i][j] + -f64::from(i == j)).magnitude()))
}

fn plus<const N: usize>(a: &Vector<N>, b: &Vector<N>) -> Vector<N> {
    from_fn(|i| a[i] + b[i])
}

#[inline(never)]
fn apply<const N: usize>(matrix: &Matrix<N>, vector: &Vector<N>) -> Vector<N> {
    from_fn(|i| (0..N).fold(Range::ZERO, |sum, j| sum + matrix[i][j] * vector[j]))
}

#[inline(never)]
fn product<const N: usize>(a: &Matrix<N>, b: &Matrix<N>) -> Matrix<N> {
    let mut result = [[Range::ZERO; N]; N];
    for (row, factors) in result.iter_mut().zip(a) {
        for (&factor, other) in factors.iter().zip(b).filter(|it| *it.0 != Range::ZERO) {
            (0..N).for_each(|j| row[j] = row[j] + factor * other[j]);
        }
    }
    result
}
