//! One step: read the state, look up the inputs and outputs, and advance the rules.

use proviso_model::Mission;
use proviso_model::discrete::{Discrete, Finite, Values};

use super::{DiscreteController, model, read_state};
use crate::sampled::{Clock, Reader};
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

/// Indices into [`POLICIES`](super::POLICIES).
const HOLD: usize = 0;
const STRATEGY: usize = 1;
/// The most inputs that are tried in search of one that holds the system still.
const MOST_TRIED: u64 = 1024;

pub(crate) struct DiscreteRun {
    clock: Clock,
    reader: Reader,
    /// The last sample: its state, its modes and flags, their digits, and the regions that hold.
    state: Vec<i64>,
    external: Vec<i64>,
    digits: Vec<bool>,
    regions: Vec<bool>,
    /// The strategy's input for it, which counts only while the status is `Driving`.
    planned: Vec<i64>,
    tried: Vec<i64>,
    input: Vec<f64>,
    has_begun: bool,
    is_held: bool,
    policy: Option<usize>,
    status: Status,
}

impl DiscreteRun {
    pub fn new(mission: &Mission, body: &DiscreteController) -> Self {
        let model = model(mission);
        let least: Vec<i64> = model.input.iter().map(|it| it.domain.value(0)).collect();
        Self {
            clock: Clock::new(super::period(mission)),
            reader: Reader::new(mission),
            state: vec![0; model.state.len()],
            external: vec![0; model.external.len()],
            digits: vec![false; body.bits.len()],
            regions: vec![false; mission.regions.len()],
            input: least.iter().map(|&it| it as f64).collect(),
            planned: least.clone(),
            tried: least,
            has_begun: false,
            is_held: false,
            policy: None,
            status: Status::OutsideWinningRegion,
        }
    }

    fn read(&mut self, mission: &Mission, body: &DiscreteController, sample: Sample) -> Status {
        let (model, automaton) = (model(mission), &body.automaton);
        if !read_state(&model.state, sample.state, &mut self.state) {
            return Status::InvalidState;
        }
        (self
            .external
            .iter_mut()
            .zip(mission.external_values(sample.context)))
        .for_each(|(place, value)| *place = value);
        for (holds, region) in self.regions.iter_mut().zip(&mission.regions) {
            let state = Values::of_state(&self.state);
            *holds = region.condition.as_ref().is_some_and(|it| it.holds(state));
        }
        body.spell(model, &self.state, sample.context, &mut self.digits);
        let (plan, digits) = (&body.plans[self.reader.state as usize], &self.digits);
        let wins = body.number(&[plan.winning], digits) == 1;
        for ((value, variable), roots) in self.planned.iter_mut().zip(&model.input).zip(&plan.input)
        {
            *value = variable.domain.value(0) + body.number(roots, digits) as i64;
        }
        self.has_begun |= wins;
        // A run that has left the winning region still notes what the rules come to ask for.
        if let Some(label) = automaton
            .label_number(&self.regions)
            .filter(|_| self.has_begun)
        {
            let answer = if wins {
                body.number(&plan.answer, digits)
            } else {
                0
            };
            let letter = [label, automaton.context_number(sample.context), answer];
            self.reader.read(mission, automaton, letter);
        }
        match self.reader.broken_assumption() {
            Some(rule) => Status::AssumptionBroken { rule },
            None if wins => Status::Driving,
            None => Status::OutsideWinningRegion,
        }
    }

    /// Takes the input that is surest to leave the state as it is. If none is, a winning run keeps
    /// to its strategy, and any other takes an input that is allowed.
    fn hold(&mut self, model: &Discrete) {
        let count = (model.input.iter()).fold(1u64, |all, it| all.saturating_mul(it.domain.size()));
        let mut best = None;
        for number in 0..count.min(MOST_TRIED) {
            numbered(&model.input, number, &mut self.tried);
            let now = Values {
                state: &self.state,
                input: &self.tried,
                external: &self.external,
            };
            let updates = || model.enabled(now).flat_map(|(_, it)| &it.updates);
            let is_allowed = model.enabled(now).next().is_some()
                && updates()
                    .all(|(it, value)| model.state[*it].domain.contains(value.evaluate(now)));
            if is_allowed && updates().all(|(it, value)| value.evaluate(now) == self.state[*it]) {
                best = Some(number);
                break;
            }
            best = best.or((is_allowed && self.status != Status::Driving).then_some(number));
        }
        if best.is_none() && self.status == Status::Driving {
            return self.follow();
        }
        numbered(&model.input, best.unwrap_or(0), &mut self.tried);
        write(&mut self.input, &self.tried);
        self.policy = Some(HOLD).filter(|_| self.has_begun);
    }

    fn follow(&mut self) {
        write(&mut self.input, &self.planned);
        self.policy = Some(STRATEGY);
    }
}

/// Writes the choice of inputs that has this number.
fn numbered(variables: &[Finite], mut number: u64, values: &mut [i64]) {
    for (value, Finite { domain, .. }) in values.iter_mut().zip(variables) {
        *value = domain.value(number % domain.size());
        number /= domain.size();
    }
}

fn write(input: &mut [f64], values: &[i64]) {
    (input.iter_mut().zip(values)).for_each(|(input, value)| *input = *value as f64);
}

impl Run for DiscreteRun {
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool) {
        let (mission, Body::Discrete(body)) = (controller.mission(), controller.body()) else {
            unreachable!("a run is given the controller that it was made for")
        };
        if self.status == Status::InvalidState {
            self.clock.reset();
        }
        if self.clock.ticks(sample.time) {
            self.status = self.read(mission, body, sample);
        } else if held == self.is_held {
            return;
        }
        self.is_held = held;
        match self.status {
            Status::InvalidState => self.reject(controller),
            Status::Driving if !held => self.follow(),
            _ => self.hold(model(mission)),
        }
    }

    /// The rules see the context only at the samples.
    fn hear(&mut self, _controller: &Controller, _sample: Sample) {}

    /// The last valid state, if there is one, is the best guess at where the system is.
    fn reject(&mut self, controller: &Controller) {
        self.status = Status::InvalidState;
        if self.has_begun && self.policy.is_some() {
            self.hold(model(controller.mission()));
        }
        self.policy = None;
    }

    fn restart(&mut self) {
        self.reader.restart();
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
        &self.regions
    }
}
