//! One sample: find the cell, read the letter, steer for the plan's aim.

use proviso_model::Mission;

use super::lookup::Locator;
use super::scaled::unscaled;
use super::{PolytopeController, Steerer};
use crate::sampled::{Clock, Reader};
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

/// Indices into [`POLICIES`](super::POLICIES).
const HOLD: usize = 0;
const LAYERS: usize = 1;
const ROUND_ROBIN: usize = 2;

pub(crate) struct PolytopeRun {
    clock: Clock,
    reader: Reader,
    locator: Locator,
    steerer: Steerer,
    /// By cell, then automaton state: which of the plan's aims is next.
    turns: Vec<u32>,
    /// The rows of a box of no size, which is moved to where the system is to be kept.
    spot: Vec<f64>,
    input: Vec<f64>,
    has_begun: bool,
    /// The cell of the last sample, if that was a winning one.
    cell: Option<usize>,
    /// Whether the input is not the plan's, so that it must be chosen anew when the plan resumes.
    is_suspended: bool,
    policy: Option<usize>,
    status: Status,
}

fn parts(controller: &Controller) -> (&Mission, &PolytopeController) {
    match controller.body() {
        Body::Polytope(body) => (controller.mission(), body),
        _ => unreachable!("a run is given the controller that it was made for"),
    }
}

impl PolytopeRun {
    pub fn new(controller: &Controller) -> Self {
        let (mission, body) = parts(controller);
        let locator = Locator::new(mission, body);
        let n = locator.point.len();
        let mut spot = vec![0.0; 2 * n * (n + 1)];
        for (index, row) in spot.chunks_exact_mut(n + 1).enumerate() {
            row[index / 2] = [1.0, -1.0][index % 2];
        }
        let rows = body.aims.iter().map(|aim| aim.nominal.len() / (n + 1));
        let mut run = Self {
            clock: Clock::new(controller.longest_period()),
            reader: Reader::new(mission),
            steerer: Steerer::new(&locator.system, rows.fold(2 * n, usize::max)),
            turns: vec![0; body.cells.len() * body.finished.len()],
            input: vec![0.0; locator.system.inputs.len()],
            locator,
            spot,
            has_begun: false,
            cell: None,
            is_suspended: false,
            policy: None,
            status: Status::OutsideWinningRegion,
        };
        run.steerer.rest();
        run.command(None);
        run
    }

    fn read(&mut self, mission: &Mission, body: &PolytopeController, sample: Sample) {
        let (locator, from) = (&self.locator, self.reader.state);
        let context = body.automaton.context_number(sample.context);
        let by_cell = || locator.place_by_cell(body, from, context);
        let place =
            (locator.place(body, from, context)).or_else(|| self.has_begun.then(by_cell)?);
        self.cell = place.map(|place| place.cell);
        self.has_begun |= place.is_some();
        // A run that has left the winning region still notes what the rules come to ask for.
        let letter = (place.map(|place| [place.label, context, place.answer]))
            .or(locator.label.map(|label| [label, context, 0]));
        if let Some(letter) = letter.filter(|_| self.has_begun) {
            self.reader.read(mission, &body.automaton, letter);
        }
        self.status = match self.reader.broken_assumption() {
            Some(rule) => Status::AssumptionBroken { rule },
            None if self.has_begun && body.finished[self.reader.state as usize] => Status::Resting,
            None if place.is_some() => Status::Driving,
            None => Status::OutsideWinningRegion,
        };
    }

    /// Steers for the plan's next aim, if there is a plan.
    fn follow(&mut self, body: &PolytopeController) -> Option<usize> {
        let (cell, state) = (self.cell?, self.reader.state as usize);
        let aims = &body.cells[cell].plans[state].aims;
        let turn = &mut self.turns[cell * body.finished.len() + state];
        let aim = &body.aims[*aims.get(*turn as usize)? as usize];
        *turn = (*turn + 1) % aims.len() as u32;
        let Locator { system, point, .. } = &self.locator;
        (self.steerer).steer(system, point, aim.nominal.chunks_exact(point.len() + 1));
        Some(if aims.len() > 1 { ROUND_ROBIN } else { LAYERS })
    }

    /// Steers for the state itself, as nearly as the inputs allow.
    fn hold(&mut self) -> usize {
        let Locator { system, point, .. } = &self.locator;
        let n = point.len();
        for row in self.spot.chunks_exact_mut(n + 1) {
            row[n] = super::dot(row, point);
        }
        let depth = (self.steerer).steer(system, point, self.spot.chunks_exact(n + 1));
        if !depth.is_finite() || self.steerer.input().iter().any(|it| !it.is_finite()) {
            self.steerer.rest();
        }
        HOLD
    }

    fn command(&mut self, policy: Option<usize>) {
        let scaled = self.locator.system.inputs.iter().zip(self.steerer.input());
        self.input.clear();
        self.input.extend(scaled.map(unscaled));
        self.policy = policy;
    }
}

impl Run for PolytopeRun {
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool) {
        let (mission, body) = parts(controller);
        if self.status == Status::InvalidState || (self.is_suspended && !held) {
            self.clock.reset();
        }
        let is_sample = self.clock.ticks(sample.time);
        if !is_sample && held == self.is_suspended {
            return;
        }
        self.is_suspended = held;
        self.locator.locate(mission, body, sample.state);
        if is_sample {
            self.read(mission, body, sample);
        }
        let planned = if held { None } else { self.follow(body) };
        let policy = planned.unwrap_or_else(|| self.hold());
        self.command(Some(policy));
    }

    /// The rules see the context only at the samples.
    fn hear(&mut self, _controller: &Controller, _sample: Sample) {}

    fn reject(&mut self, _controller: &Controller) {
        self.steerer.rest();
        self.command(None);
        self.status = Status::InvalidState;
    }

    fn restart(&mut self) {
        self.reader.restart();
        self.turns.fill(0);
        self.has_begun = false;
        self.relocate();
    }

    fn relocate(&mut self) {
        self.clock.reset();
    }

    fn decision(&self) -> Decision<'_> {
        Decision {
            input: &self.input,
            outputs: self.reader.outputs(),
            policy: self.policy,
            status: self.status,
        }
    }

    fn readings(&self) -> &[bool] {
        self.reader.readings()
    }
}
