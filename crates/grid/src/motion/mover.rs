//! The moves of one layer, for runs of cells along the first inner axis.

use proviso_runtime::grid::{Axis, Boundary, Grid, Index, Layer, MAX_AXES, Span};

use super::field::{Evaluator, Vector};
use super::flow::{self, Flow, Task, each};
use super::offsets::{self, FAR, Offsets, floor};
use super::{Dynamics, Interval, jump};

/// Cells share one integration while that widens their boxes by less than this share of a cell.
const SHARING_SLACK: f64 = 0.04;
/// The most cells that share one integration of a nonlinear field.
const GROUP: i32 = 16;
/// An affine field is integrated once for the whole grid, so it can be given many steps.
const AFFINE_STEPS: u32 = 256;

/// For each axis, the ends of the box without the noise, from the moving cell's lower face.
type Image = [[f64; 2]; MAX_AXES];
/// For each axis, the first and last cell that may be reached, then those that are surely reached.
type Cuts = [[i32; 4]; MAX_AXES];

pub struct Mover<'a> {
    pub dynamics: &'a Dynamics,
    pub grid: Grid,
    scale: Vec<f64>,
    periods: u32,
    /// For each axis, the share of a cell that rounding may cost when a state is located.
    margins: Vec<f64>,
    /// What is added to each side of an end box: the margin. Random noise is at an end of its support
    /// with probability zero, so there an end that equals a face up to rounding does not cross it.
    overhangs: Vec<f64>,
    /// The noise's support, in this layer's cells; zero in continuous time.
    noise: Vector,
    /// For each input with an affine field, its flow from the whole grid.
    whole: Vec<Option<Flow>>,
}

impl<'a> Mover<'a> {
    pub fn new(dynamics: &'a Dynamics, layer: &Layer) -> Self {
        let grid = layer.grid(&dynamics.grid);
        let scale: Vec<f64> = layer.scale.iter().map(|&it| it.into()).collect();
        let rounding = |axis: &Axis| {
            64.0 * f64::EPSILON * (axis.origin.abs() / axis.width + f64::from(axis.count))
        };
        let margins: Vec<f64> = grid.axes.iter().map(|it| 1e-9 + rounding(it)).collect();
        let overhang = |(i, axis): (usize, &Axis)| match dynamics.is_noisy(i) {
            true => -rounding(axis),
            false => margins[i],
        };
        let mut mover = Self {
            dynamics,
            overhangs: grid.axes.iter().enumerate().map(overhang).collect(),
            margins,
            noise: each(scale.len(), |i| match dynamics.period {
                Some(_) => Interval::ZERO,
                None => dynamics.push[i].times(1.0 / scale[i]),
            }),
            grid,
            scale,
            periods: layer.periods,
            whole: Vec::new(),
        };
        let axes = &dynamics.grid.axes;
        let everywhere = each(axes.len(), |i| Interval::new(0.0, axes[i].count.into()));
        let whole = dynamics.fields.iter().map(|field| {
            let evaluator = &mut field.evaluator();
            match dynamics.period {
                _ if !field.is_affine => None,
                Some(_) => flow::integrate(evaluator, &everywhere, mover.task(true)),
                None => jump::linearize(evaluator, &everywhere),
            }
        });
        mover.whole = whole.collect();
        mover
    }

    fn task(&self, is_affine: bool) -> Task<'a> {
        let dynamics = self.dynamics;
        Task {
            disturbance: &dynamics.push,
            duration: dynamics.period.unwrap_or(0.0) * f64::from(self.periods),
            wants_path: dynamics.checks_paths || self.periods > 1,
            least_steps: match is_affine {
                true if dynamics.ignores_inner => AFFINE_STEPS / 8,
                true => AFFINE_STEPS,
                false => 2,
            },
        }
    }

    /// Runs begin at multiples of this, so that a move does not depend on what is asked with it.
    pub fn run_length(&self) -> i32 {
        match self.dynamics.is_unstructured() {
            true => GROUP,
            false => self.grid.axes[self.dynamics.inner[0]].count as i32,
        }
    }

    /// Gives `emit` the moves of a run, in order, under one input. `cell` places it on the other
    /// axes. Cells whose motion cannot be bounded are left out.
    pub fn moves(&self, input: usize, cell: Index, run: Span, emit: &mut dyn FnMut(Span, Offsets)) {
        let field = &self.dynamics.fields[input];
        if !field.is_defined {
            return;
        }
        let mut job = Job {
            mover: self,
            evaluator: field.evaluator(),
            along: self.dynamics.inner[0],
            cell,
            emit: &mut |span, offsets| match self.dynamics.ignores_inner {
                true => emit(run, offsets),
                false => emit(span, offsets),
            },
        };
        let run = match self.dynamics.ignores_inner {
            true => [run[0]; 2],
            false => run,
        };
        match (&self.whole[input], self.dynamics.period) {
            (Some(flow), _) => job.follow(flow, run),
            (None, Some(_)) => job.integrate(run),
            (None, None) => (run[0]..=run[1]).for_each(|position| job.jump(position)),
        }
    }

    #[inline]
    fn cuts(&self, [low, high]: [f64; 2], axis: usize) -> [i32; 4] {
        let (noise, margin) = (self.noise[axis], self.margins[axis]);
        let (first, last) = (low + noise.low, high + noise.high);
        let [first, last] = [first - self.overhangs[axis], last + self.overhangs[axis]];
        if !self.dynamics.is_random {
            return [floor(first), floor(last), 0, 0];
        }
        [
            first,
            last,
            high + noise.low + margin,
            low + noise.high - margin,
        ]
        .map(floor)
    }
}

struct Job<'a> {
    mover: &'a Mover<'a>,
    evaluator: Evaluator<'a>,
    along: usize,
    cell: Index,
    emit: &'a mut dyn FnMut(Span, Offsets),
}

impl Job<'_> {
    /// The states of a run, in finest cells.
    fn states(&self, run: Span) -> Vector {
        let scale = &self.mover.scale;
        each(scale.len(), |i| {
            let [first, last] = if i == self.along {
                run
            } else {
                [self.cell[i]; 2]
            };
            Interval::new(f64::from(first) * scale[i], f64::from(last + 1) * scale[i])
        })
    }

    fn jump(&mut self, position: i32) {
        let states = self.states([position; 2]);
        if let Some([image, shift]) = jump::image(&mut self.evaluator, &states) {
            let mut cuts = Cuts::default();
            for (i, scale) in self.mover.scale.iter().enumerate() {
                let relative = (image[i] - Interval::point(states[i].low)).times(1.0 / scale);
                cuts[i] = self.mover.cuts([relative.low, relative.high], i);
            }
            self.finish([position; 2], &cuts, &self.limits(&shift), None);
        }
    }

    /// Integrates a run as a whole if that costs little accuracy, and otherwise in parts.
    fn integrate(&mut self, run @ [first, last]: Span) {
        let (states, scale) = (self.states(run), &self.mover.scale);
        let flow = flow::integrate(&mut self.evaluator, &states, self.mover.task(false));
        let slack = flow.as_ref().map_or(f64::INFINITY, |flow| {
            let blur = |i: usize| {
                let spread = flow.slope[i][self.along].width() * states[self.along].width();
                (spread / 2.0 + flow.remainder[i]) / scale[i]
            };
            (0..scale.len()).map(blur).fold(0.0, f64::max)
        });
        if first < last && slack > SHARING_SLACK {
            // The slack grows with the square of the length.
            let parts = (slack / SHARING_SLACK).sqrt().clamp(2.0, GROUP.into());
            let part = ((f64::from(last - first + 1) / parts) as i32).max(1);
            for from in (first..=last).step_by(part as usize) {
                self.integrate([from, (from + part - 1).min(last)]);
            }
        } else if let Some(flow) = flow {
            self.follow(&flow, run);
        }
    }

    /// Emits the moves of a run whose states are among those of `flow`.
    fn follow(&mut self, flow: &Flow, run @ [first, last]: Span) {
        let (mover, n) = (self.mover, self.mover.scale.len());
        // Each bound is linear along the run: `image` at its first cell, plus `rates` for each cell.
        let (mut image, mut rates) = (Image::default(), [0.0; MAX_AXES]);
        let states = self.states([first; 2]);
        let spread = each(n, |j| states[j] - Interval::point(flow.center[j]));
        let (moved, steps) = (
            flow::apply(n, &flow.slope, &spread),
            f64::from(last - first),
        );
        for (i, scale) in mover.scale.iter().enumerate() {
            let own = Interval::point(f64::from(i == self.along));
            let rate = (flow.slope[i][self.along] - own).times(mover.scale[self.along] / scale);
            rates[i] = rate.middle();
            let drift = (rate - Interval::point(rates[i])).swept(steps);
            let bounds = flow.end[i] + moved[i] - Interval::point(states[i].low);
            let bounds = bounds.times(1.0 / scale) + drift;
            let rounding = 4.0 * f64::EPSILON * (bounds.magnitude() + rates[i].abs() * steps);
            image[i] = [bounds.low - rounding, bounds.high + rounding];
        }
        let cuts_at = |i: usize, position: i32| {
            let gain = rates[i] * f64::from(position - first);
            mover.cuts(image[i].map(|bound| bound + gain), i)
        };
        let limits = self.limits(&flow.shift);
        let (mut cuts, mut lasts) = (Cuts::default(), [first - 1; MAX_AXES]);
        let mut from = first;
        while from <= last {
            for i in 0..n {
                if lasts[i] < from {
                    cuts[i] = cuts_at(i, from);
                    lasts[i] = last_where([from, run[1]], |it| cuts_at(i, it) == cuts[i]);
                }
            }
            let span = [from, lasts[..n].iter().fold(last, |a, &b| a.min(b))];
            let path = flow.path.as_ref().map(|path| {
                let states = self.states(span);
                let sweep = path.sweep(&mut self.evaluator, &states);
                self.limits(&sweep)
            });
            self.finish(span, &cuts, &limits, path);
            from = span[1] + 1;
        }
    }

    /// The offsets that a bound on the displacement, before the noise, allows.
    fn limits(&self, shift: &Vector) -> [Span; MAX_AXES] {
        let (mover, mut limits) = (self.mover, [[0; 2]; MAX_AXES]);
        for (i, scale) in mover.scale.iter().enumerate() {
            let shift = shift[i].times(1.0 / scale) + mover.noise[i];
            limits[i] = offsets::of_shift(shift, mover.margins[i]);
        }
        limits
    }

    fn finish(
        &mut self,
        span: Span,
        cuts: &Cuts,
        limits: &[Span; MAX_AXES],
        path: Option<[Span; MAX_AXES]>,
    ) {
        let mut offsets = Offsets::default();
        let (mut other, mut has_sure) = (offsets.end, self.mover.dynamics.is_random);
        for (i, axis) in self.mover.grid.axes.iter().enumerate() {
            let [first, last, first_sure, last_sure] = cuts[i];
            if axis.boundary == Boundary::Wrap && f64::from(last.max(-first)) >= FAR {
                return;
            }
            let mut end = offsets::meet([first, last], limits[i]);
            other[i] = match path {
                Some(path) => {
                    end = offsets::meet(end, path[i]);
                    path[i]
                }
                None if end[0] == end[1] => end,
                None => offsets::meet([first_sure, last_sure], end),
            };
            has_sure &= other[i][0] <= other[i][1];
            offsets.end[i] = offsets::shorten(end, axis);
            other[i] = offsets::shorten(other[i], axis);
        }
        offsets.other = (has_sure || path.is_some()).then_some(other);
        (self.emit)(span, offsets);
    }
}

/// The last position of a span at which `holds` does. It must hold from the first until then.
#[inline]
fn last_where([mut good, last]: Span, holds: impl Fn(i32) -> bool) -> i32 {
    let (mut bad, mut stride) = (last + 1, 8);
    while bad - good > 1 {
        let probe = good + stride.min((bad - good) / 2);
        if holds(probe) {
            (good, stride) = (probe, stride * 2);
        } else {
            bad = probe;
        }
    }
    good
}
