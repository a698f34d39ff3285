//! The dynamics under one input, with lengths in a layer's cells from the grid's origin.

use std::array::from_fn;

use proviso_model::System;
use proviso_runtime::grid::{Axis, Boundary};

use super::range::Range;
use super::tape::Tape;

pub(super) type Vector<const N: usize> = [Range; N];
pub(super) type Matrix<const N: usize> = [Vector<N>; N];

pub(super) struct Field<const N: usize> {
    tape: Tape,
    axes: [Axis; N],
    is_continuous: bool,
    /// The periodic variables at whose ends the derivative may jump.
    seams: Vec<usize>,
    /// The variables along which a motion is the same from every cell.
    pub ignores: [bool; N],
    pub is_affine: bool,
}

/// Working memory. It holds the last box that was evaluated.
#[derive(Default)]
pub(super) struct Scratch<const N: usize> {
    values: Vec<Range>,
    gradients: Vec<Vector<N>>,
    crosses_seam: bool,
}

impl<const N: usize> Field<N> {
    pub fn new(system: &System, input: &[f64], axes: &[Axis], is_continuous: bool) -> Self {
        let (tape, axes): (_, [Axis; N]) = (Tape::new(system, input, N), from_fn(|i| axes[i]));
        let is_seam = |&j: &usize| {
            let gains = tape.gains(j, axes[j].width * f64::from(axes[j].count), true);
            is_continuous && axes[j].boundary == Boundary::Wrap && gains != [0.0; N]
        };
        let seams: Vec<usize> = (0..N).filter(is_seam).collect();
        let columns: [Vec<f64>; N] = from_fn(|j| tape.gains(j, 1.0, false));
        Self {
            ignores: from_fn(|j| {
                (0..N).all(|i| columns[j][i] == f64::from(i == j && !is_continuous))
            }),
            is_affine: seams.is_empty() && columns.iter().flatten().all(|it| it.is_finite()),
            tape,
            axes,
            is_continuous,
            seams,
        }
    }

    /// The derivative, or the next state, over a box; `None` if it may be undefined there.
    pub fn values(&self, states: &Vector<N>, scratch: &mut Scratch<N>) -> Option<Vector<N>> {
        scratch.crosses_seam = false;
        self.wrapped(*states, &self.seams, scratch)
    }

    fn wrapped(
        &self,
        mut states: Vector<N>,
        seams: &[usize],
        scratch: &mut Scratch<N>,
    ) -> Option<Vector<N>> {
        let Some((&j, others)) = seams.split_first() else {
            let real: Vector<N> = from_fn(|i| states[i] * self.axes[i].width + self.axes[i].origin);
            self.tape.evaluate(&real, &mut scratch.values)?;
            return Some(from_fn(|i| {
                let Axis { origin, width, .. } = self.axes[i];
                let zero = if self.is_continuous { 0.0 } else { origin };
                let value = scratch.values[self.tape.results[i]] + -zero;
                Range::new(value.low / width, value.high / width)
            }));
        };
        let count = f64::from(self.axes[j].count);
        let along = states[j] + -count * (states[j].low / count).floor();
        states[j] = Range::new(along.low, along.high.min(count));
        let before = self.wrapped(states, others, scratch)?;
        if along.high < count {
            return Some(before);
        }
        scratch.crosses_seam = true;
        states[j] = Range::new(0.0, (along.high - count).min(count));
        let after = self.wrapped(states, others, scratch)?;
        Some(from_fn(|i| before[i].hull(after[i])))
    }

    /// The Jacobian over the last box; `None` if the field may not be Lipschitz there.
    pub fn jacobian(&self, scratch: &mut Scratch<N>) -> Option<Matrix<N>> {
        if scratch.crosses_seam {
            return None;
        }
        (self.tape).differentiate(&scratch.values, &mut scratch.gradients)?;
        Some(from_fn(|i| {
            let gradient = &scratch.gradients[self.tape.results[i]];
            from_fn(|j| gradient[j] * (self.axes[j].width / self.axes[i].width))
        }))
    }
}
