//! The proof for one piece: branch and bound over its states.

use std::array::from_fn;
use std::sync::OnceLock;

use proviso_runtime::grid::{Axis, Boundary, Move, Span};

use super::field::{Field, Scratch, Vector};
use super::range::Range;
use super::reach::{Form, Patch, Reach, flow, jump};
use crate::Fault;
use crate::report::coordinates;

const MOST_STEPS: u32 = 1 << 15;
/// An affine field's one flow serves every cell, so it can be given many steps.
const AFFINE_STEPS: u32 = 1 << 12;
/// The most work on a piece, for each of its cells, in steps of integration.
const MOST_WORK: f64 = 5e5;
/// From this depth of refinement on, a motion that breaks the move is looked for, in one patch
/// after another and then ever more rarely.
const SUSPICIOUS_DEPTH: usize = 8;

/// What is the same for all moves of a layer. Lengths are in its cells.
pub(super) struct Setting<const N: usize> {
    pub axes: [Axis; N],
    /// The disturbance, or the noise's support.
    pub push: Vector<N>,
    /// For how long an ODE's input is held.
    pub duration: Option<f64>,
}

/// The system under one input.
pub(super) struct Dynamics<'a, const N: usize> {
    pub input: &'a [f64],
    pub field: Field<N>,
    /// The flow of an affine field, once it has been needed.
    pub whole: OnceLock<Option<Form<N>>>,
}

pub(super) struct Claim<'a, const N: usize> {
    pub setting: &'a Setting<N>,
    pub dynamics: &'a Dynamics<'a, N>,
    pub motion: &'a Move,
}

impl<const N: usize> Claim<'_, N> {
    /// Shows that the move holds from every state of these cells.
    pub fn prove(&self, cells: Vector<N>, scratch: &mut Scratch<N>) -> Result<(), Fault> {
        let ignores = self.dynamics.field.ignores;
        let whole = Patch {
            cells: from_fn(|i| match ignores[i] {
                true => Range::point(cells[i].low),
                false => cells[i],
            }),
            fractions: [Range::new(0.0, 1.0); N],
        };
        let widest = whole.states().map(Range::width).into_iter();
        let mut budget = MOST_WORK * widest.fold(1.0, f64::max).min(16.0);
        let (mut pending, mut suspects) = (vec![(whole, 1, 0)], 0_u32);
        while let Some((patch, mut steps, depth)) = pending.pop() {
            let reach = self.enclose(&patch, &self.setting.push, &mut steps, scratch);
            let open = reach.as_ref().map_or([true; N], |it| self.open_rows(it));
            if open == [false; N] {
                continue;
            }
            budget -= f64::from(steps + 16);
            let is_spent = budget < 0.0 || depth > 60 * N + 60;
            suspects += u32::from(depth >= SUSPICIOUS_DEPTH);
            if is_spent || depth >= SUSPICIOUS_DEPTH && suspects % (1 + suspects / 16) == 0 {
                self.refute(&patch, steps, is_spent || suspects == 16, scratch)?;
            }
            // The search tends to end on the edge of a fault, whose inside is in a patch that waits.
            if is_spent || suspects == 16 && depth >= SUSPICIOUS_DEPTH {
                for (waiting, steps, _) in &pending {
                    self.refute(waiting, *steps, false, scratch)?;
                }
            }
            if is_spent {
                return Err(Fault::Undecided(format!(
                    "the move {} could not be proved or refuted",
                    self.origin(&patch)
                )));
            }
            let is_coarse = |reach: &Reach<N>| {
                // The path's own error is often removed by the first few halvings.
                let has_path = depth >= 6 && !self.motion.path.is_empty();
                let error =
                    |i| reach.step_error[i] + if has_path { reach.path_error(i) } else { 0.0 };
                (0..N).any(|i| open[i] && error(i) > reach.patch_error(&patch, i) + 1e-4)
            };
            let wants_steps = depth % 3 == 0 && steps < 64
                || steps < MOST_STEPS / 8 && reach.as_ref().is_some_and(is_coarse);
            if self.setting.duration.is_some() && wants_steps {
                pending.push((patch, 2 * steps, depth + 1));
                continue;
            }
            let influence = reach.as_ref().and_then(|it| it.influence);
            let weight = |j: usize| {
                let rows = (0..N).filter(|&i| open[i]);
                let effect = influence.map_or(f64::from(!ignores[j]), |it| {
                    rows.map(|i| it[i][j]).sum::<f64>()
                });
                (effect + 1e-15) * patch.states()[j].width()
            };
            let axis = (0..N).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
            // Smaller patches may need fewer steps than one that could not be enclosed at all.
            let steps = if reach.is_some() { steps } else { 1 };
            pending.extend((patch.halves(axis.unwrap_or(0))).map(|it| (it, steps, depth + 1)));
        }
        Ok(())
    }

    /// The motion from a patch, with at least so many `steps`. They are raised to the number used.
    fn enclose(
        &self,
        patch: &Patch<N>,
        push: &Vector<N>,
        steps: &mut u32,
        scratch: &mut Scratch<N>,
    ) -> Option<Reach<N>> {
        let Dynamics { field, whole, .. } = self.dynamics;
        let Some(duration) = self.setting.duration else {
            return jump(field, patch, scratch);
        };
        let mut integrate = |patch: &Patch<N>, steps: &mut u32| loop {
            match flow(field, patch, push, (duration, *steps), scratch) {
                None if *steps < MOST_STEPS => *steps *= 2,
                reach => return reach,
            }
        };
        let mut reach = integrate(patch, steps)?;
        if field.is_affine && *push == self.setting.push && self.open_rows(&reach) != [false; N] {
            let middle = Patch {
                cells: (self.setting.axes).map(|it| Range::point(f64::from(it.count / 2))),
                fractions: [Range::ZERO; N],
            };
            let mut steps = AFFINE_STEPS.max(*steps * 64).min(MOST_STEPS);
            if let Some(form) = whole.get_or_init(|| Some(integrate(&middle, &mut steps)?.form)) {
                reach.narrow(&form.offsets(patch));
            }
        }
        Some(reach)
    }

    /// What a difference equation adds after its step.
    fn noise(&self, i: usize) -> Range {
        match self.setting.duration {
            Some(_) => Range::ZERO,
            None => self.setting.push[i],
        }
    }

    /// The variables for which the enclosure does not show the move.
    fn open_rows(&self, reach: &Reach<N>) -> [bool; N] {
        let (motion, end) = (self.motion, reach.end());
        let path = (!motion.path.is_empty()).then(|| reach.path());
        from_fn(|i| {
            let axis = &self.setting.axes[i];
            i < motion.end.len()
                && !(lies_in(axis, end[i] + self.noise(i), motion.end[i])
                    && path.is_none_or(|it| lies_in(axis, it[i] + self.noise(i), motion.path[i]))
                    && self.reaches_sure_cells(i, end[i]))
        })
    }

    /// Whether the noise takes each of these positions to each sure cell, with room to spare.
    fn reaches_sure_cells(&self, i: usize, end: Range) -> bool {
        let Some(&sure @ [first, last]) = self.motion.sure.get(i) else {
            return true;
        };
        let (axis, noise) = (&self.setting.axes[i], self.noise(i));
        let [first, last, count] = [first, last, axis.count as i32].map(f64::from);
        let low = (end.high + noise.low).floor();
        let high = (end.low + noise.high).ceil() - 1.0;
        let covers = match axis.boundary {
            Boundary::Wrap => {
                high - low + 1.0 >= count
                    || (first - low).rem_euclid(count) + last - first <= high - low
            }
            _ => low.clamp(-count, count) <= first && last <= high.clamp(-count, count),
        };
        first == last && sure == self.motion.end[i] || low <= high && covers
    }

    /// Fails if a motion from the patch's middle, or `with_corners` from a corner of its cell,
    /// breaks the move under a constant disturbance.
    fn refute(
        &self,
        patch: &Patch<N>,
        steps: u32,
        with_corners: bool,
        scratch: &mut Scratch<N>,
    ) -> Result<(), Fault> {
        let Setting { axes, push, .. } = self.setting;
        let end_of = |range: Range, bits: usize, i: usize| [range.low, range.high][bits >> i & 1];
        let disturbed = |bits: &usize| {
            let varies = |i: usize| self.setting.duration.is_some() && push[i].width() > 0.0;
            (0..N).all(|i| bits >> i & 1 == 0 || varies(i))
        };
        let inside = Range::new(1e-7, 1.0 - 1e-7);
        let corners =
            (0..1 << self.motion.end.len()).map(|bits| from_fn(|i| end_of(inside, bits, i)));
        for fractions in std::iter::once(patch.fractions.map(Range::middle))
            .chain(corners.filter(|_| with_corners))
        {
            let start = Patch {
                cells: patch.cells.map(|it| Range::point(it.middle().floor())),
                fractions: fractions.map(Range::point),
            };
            let fail = |what: &str| {
                let origin = self.origin(&start);
                Err(Fault::Failed(format!("the motion {origin} {what}")))
            };
            if self
                .dynamics
                .field
                .values(&start.states(), scratch)
                .is_none()
            {
                return fail("is undefined");
            }
            for bits in (0..1 << N).filter(disturbed).take(16) {
                let constant = from_fn(|i| Range::point(end_of(push[i], bits, i)));
                let Some(reach) =
                    self.enclose(&start, &constant, &mut steps.clamp(32, 256), scratch)
                else {
                    return Ok(());
                };
                let leaves = |stage: &Vector<N>, spans: &[Span]| {
                    spans.iter().enumerate().any(|(i, &span)| {
                        let Range { low, high } = self.noise(i);
                        [low, high]
                            .iter()
                            .any(|&it| misses(&axes[i], stage[i] + it, span))
                    })
                };
                if leaves(&reach.end(), &self.motion.end)
                    || reach.stages.iter().any(|it| leaves(it, &self.motion.path))
                {
                    return fail("leaves its box");
                }
                if (0..N).any(|i| !self.reaches_sure_cells(i, reach.end()[i])) {
                    return fail("cannot reach a sure cell");
                }
            }
        }
        Ok(())
    }

    fn origin(&self, patch: &Patch<N>) -> String {
        let point: [f64; N] = from_fn(|i| self.setting.axes[i].at(patch.states()[i].middle()));
        let input = self.dynamics.input;
        let point = coordinates(&point[..self.motion.end.len()]);
        format!("from {point} under the input {input:?}")
    }
}

/// The positions that a span of offsets allows; on a periodic axis, in the turn nearest to `near`.
/// Faces that only rounding parts count as one.
fn allowed(axis: &Axis, [first, last]: Span, near: Range) -> Range {
    let [first, last, count] = [first, last, axis.count as i32].map(f64::from);
    let slack = 1e-10 + 128.0 * f64::EPSILON * (axis.origin.abs() / axis.width + count);
    let span = Range::new(first - slack, last + 1.0 + slack);
    match axis.boundary {
        Boundary::Wrap if last - first + 1.0 >= count => Range::new(f64::MIN, f64::MAX),
        Boundary::Wrap => span + count * ((near.middle() - span.middle()) / count).round(),
        // An offset of the axis's whole length stands for all that lies beyond its end.
        _ => Range::new(
            if first <= -count { f64::MIN } else { span.low },
            if last >= count { f64::MAX } else { span.high },
        ),
    }
}

fn lies_in(axis: &Axis, positions: Range, span: Span) -> bool {
    allowed(axis, span, positions).contains(positions)
}

fn misses(axis: &Axis, positions: Range, span: Span) -> bool {
    let allowed = allowed(axis, span, positions);
    positions.high < allowed.low || allowed.high < positions.low
}
