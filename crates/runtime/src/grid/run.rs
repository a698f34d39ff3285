//! A grid controller during a run.

use proviso_model::{Engine, Mission};

use super::GridController;
use super::choice::{Choice, Place, input_distance, least_probability};
use crate::sampled::{Clock, Reader};
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

/// Cells are labelled up to rounding, and under noise up to sets of probability zero. A sample on a
/// region's very boundary is read again this far towards its cell's centre.
const INWARD: f64 = 1e-6;
/// The most points in the way ahead.
const LOOK_AHEAD: usize = 400;

pub(crate) struct GridRun {
    clock: Clock,
    reader: Reader,
    begun: bool,
    status: Status,
    input: Vec<f64>,
    /// The listed input nearest to zero.
    neutral: Vec<f64>,
    /// For how many more samples a coarse move holds the input.
    holding: u32,
    /// The last sample.
    last: Option<Place>,
    regions: Vec<bool>,
    /// For each state of the automaton, whether it ends the mission by the co-safe reading.
    finished: Vec<bool>,
    /// Whether the mission has ended, and no move keeps the state in its range.
    is_over: bool,
}

impl GridController {
    /// The sampling period, in seconds. Without one, a step counts as a second.
    pub(crate) fn period(mission: &Mission) -> f64 {
        match &mission.engine {
            Engine::Grid(settings) => settings.period.unwrap_or(1.0),
            _ => 1.0,
        }
    }
}

impl GridRun {
    pub fn new(mission: &Mission, body: &GridController) -> Self {
        let zero = vec![0.0; mission.system.input_dimension()];
        let size = |input: &[f64]| input_distance(mission, input, &zero);
        let neutral = (body.inputs.iter()).min_by(|a, b| size(a).total_cmp(&size(b)));
        let neutral = neutral.expect("a controller has an input");
        Self {
            clock: Clock::new(GridController::period(mission)),
            reader: Reader::new(mission),
            begun: false,
            status: Status::OutsideWinningRegion,
            input: neutral.clone(),
            neutral: neutral.clone(),
            holding: 0,
            last: None,
            regions: vec![false; mission.regions.len()],
            finished: body.automaton.finished_states(mission),
            is_over: false,
        }
    }

    fn take_sample(&mut self, mission: &Mission, body: &GridController, sample: Sample) {
        let (state, context) = (
            self.reader.state,
            body.automaton.context_number(sample.context),
        );
        let holding = std::mem::take(&mut self.holding);
        let mut read = None;
        for &inward in &[0.0, INWARD][..1 + usize::from(self.begun)] {
            let place = body.place(
                mission,
                state,
                sample.state,
                context,
                inward,
                &mut self.regions,
            );
            let Some(place) = place else { continue };
            read = read.or(Some(place));
            let choice = (body.choose(mission, &self.finished, &place, Some(&self.input)))
                .filter(|it| self.begun || it.probability >= least_probability(mission));
            let leaves = choice.is_some_and(|choice| choice.step.target != state);
            let transit = &body.plans[state as usize].transit;
            if holding > 0
                && !leaves
                && transit.contains(body.grid.number(&place.cell))
                && let Some((answer, _)) = body.steps(&place).find(|it| it.1.target == state)
            {
                self.holding = holding - 1;
                return self.read(mission, body, place, answer);
            }
            if let Some(choice) = choice {
                self.follow(body, &choice, state);
                return self.read(mission, body, place, choice.answer);
            }
        }
        self.is_over = self.begun && self.finished[state as usize];
        self.stop(match self.is_over {
            true => Status::Resting,
            false => Status::OutsideWinningRegion,
        });
        if let Some(place) = read.filter(|_| self.begun) {
            let answer = body.steps(&place).next().map_or(0, |(answer, _)| answer);
            self.read(mission, body, place, answer);
        }
    }

    fn follow(&mut self, body: &GridController, choice: &Choice, state: u32) {
        self.begun = true;
        self.is_over = choice.input.is_none();
        let Some(input) = choice.input else {
            return self.stop(Status::Resting);
        };
        self.input.copy_from_slice(&body.inputs[input]);
        self.holding = choice.motion.map_or(0, |(layer, _)| layer.periods - 1);
        let rests = choice.step.target == state
            && choice.step.priority.is_multiple_of(2)
            && choice.motion.is_some_and(|(_, motion)| motion.stays());
        self.status = match rests {
            true => Status::Resting,
            false => Status::Driving,
        };
    }

    fn read(&mut self, mission: &Mission, body: &GridController, place: Place, answer: usize) {
        let letter = [place.label, place.context, answer];
        self.reader.read(mission, &body.automaton, letter);
        self.last = Some(place);
        if let Some(rule) = self.reader.broken_assumption()
            && self.status != Status::OutsideWinningRegion
        {
            self.status = Status::AssumptionBroken { rule };
        }
    }

    fn stop(&mut self, status: Status) {
        self.input.copy_from_slice(&self.neutral);
        self.holding = 0;
        self.status = status;
    }
}

fn body(controller: &Controller) -> &GridController {
    match controller.body() {
        Body::Grid(body) => body,
        _ => unreachable!("a run is given the controller that it was made for"),
    }
}

impl Run for GridRun {
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool) {
        if !self.begun {
            self.clock.reset();
        }
        if self.clock.ticks(sample.time) {
            self.take_sample(controller.mission(), body(controller), sample);
        }
        if held {
            self.stop(self.status);
        }
    }

    /// The rules speak of samples only.
    fn hear(&mut self, _controller: &Controller, _sample: Sample) {}

    fn reject(&mut self, _controller: &Controller) {
        self.stop(Status::InvalidState);
        self.clock.reset();
    }

    fn restart(&mut self) {
        self.reader.restart();
        self.begun = false;
        self.relocate();
    }

    fn relocate(&mut self) {
        self.stop(Status::OutsideWinningRegion);
        self.last = None;
        self.clock.reset();
    }

    fn decision(&self) -> Decision<'_> {
        let has_plan = !matches!(
            self.status,
            Status::OutsideWinningRegion | Status::InvalidState
        );
        Decision {
            input: &self.input,
            outputs: self.reader.outputs(),
            policy: (has_plan && !self.is_over).then_some(self.reader.state as usize),
            status: self.status,
        }
    }

    fn readings(&self) -> &[bool] {
        self.reader.readings()
    }

    /// Follows the middles of the moves' boxes, while the context stays as it is.
    fn way_ahead(&self, controller: &Controller) -> Vec<Vec<f64>> {
        let (mission, body) = (controller.mission(), body(controller));
        let (mut way, mut regions) = (Vec::new(), self.regions.clone());
        let (mut next, mut input) = (self.last, &self.input);
        while let Some(place) = next.filter(|_| way.len() < LOOK_AHEAD)
            && let Some(choice) = body.choose(mission, &self.finished, &place, Some(input))
            && let Some(((layer, motion), chosen)) = choice.motion.zip(choice.input)
        {
            let mut cell = place.cell;
            for (i, [first, last]) in motion.end.iter().enumerate() {
                let offset = (first + last) * layer.scale[i] as i32;
                let middle = cell[i] + (offset + offset.signum()) / 2;
                cell[i] = body.grid.axes[i].resolve(middle).unwrap_or(cell[i]);
            }
            let (point, state) = (body.grid.center(&cell), choice.step.target);
            if way.contains(&point) || body.plans[state as usize].levels.is_empty() {
                break;
            }
            next = body.place(mission, state, &point, place.context, 0.0, &mut regions);
            input = &body.inputs[chosen];
            way.push(point);
        }
        way
    }
}
