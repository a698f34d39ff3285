//! The simulated world without a controller: a plant, its errors, and an environment.

use std::collections::VecDeque;

use proviso_model::{Context, Engine, Mission, Scenario, Start, System};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::environment::{Environment, INSTANT, News};
use crate::errors::{ErrorStyle, Errors};
use crate::geometry::{Crossing, Surroundings, norm};
use crate::plant::Plant;
use crate::rules::Alphabet;
use crate::transitions::{Dice, whole};

/// Motion is followed as straight pieces of at most this many seconds.
const PIECE: f64 = 0.005;
/// No period is cut into more pieces.
const MOST_PIECES: f64 = 256.0;

/// How to simulate. The default runs from the mission's start, with random errors and a context
/// that never changes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The events to play.
    pub scenario: Option<Scenario>,
    /// Whether modes and flags change at random, within the assumptions.
    pub random: bool,
    /// The length of the run in seconds; by default the scenario's, or a few crossings of the world.
    pub duration: Option<f64>,
    /// Decides everything that is random.
    pub seed: u64,
    /// By default, [`ErrorStyle::of_seed`].
    pub errors: Option<ErrorStyle>,
    /// Replaces the mission's start.
    pub start: Option<Start>,
    /// The greatest age of an estimate, and delay of a context, in seconds; by default, `latency` less one period.
    pub delay: Option<f64>,
}

impl Options {
    pub(crate) fn duration(&self, mission: &Mission) -> f64 {
        let crossings = if self.random { 10.0 } else { 4.0 };
        let scripted = self.scenario.as_ref().map(|scenario| scenario.duration);
        let by_size = || (crossings * crossing_time(mission) / 10.0).ceil() * 10.0;
        self.duration.or(scripted).unwrap_or_else(by_size)
    }

    pub(crate) fn error_style(&self) -> ErrorStyle {
        self.errors.unwrap_or(ErrorStyle::of_seed(self.seed))
    }
}

/// Why a simulation cannot begin or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is nowhere to begin.
    #[error("there is no state to start from: give the mission a `start`")]
    NoStart,
    /// An option does not fit the mission.
    #[error("{0}")]
    BadOption(String),
    /// The run is beyond the stated limit.
    #[error(
        "the run would take {0:.3e} control periods, and the limit is {1:e}: shorten its duration"
    )]
    TooLong(f64, f64),
    /// The caller asked it to stop.
    #[error("the simulation was cancelled")]
    Cancelled,
}

/// A plant and its environment, moved on by whoever supplies the commands.
pub struct Simulation {
    pub(crate) plant: Plant,
    pub(crate) surroundings: Surroundings,
    pub(crate) environment: Environment,
    errors: Errors,
    dice: Option<Dice>,
    time: f64,
    latency: f64,
    delay: Option<f64>,
    /// Whether a step of the rules is a sampling period.
    pub(crate) sampled: bool,
    checks_between_samples: bool,
    /// Past states with their times, oldest first. The first is the one being measured.
    history: VecDeque<(f64, Vec<f64>)>,
    estimate: Vec<f64>,
    context: Context,
    context_changes: Vec<Context>,
    pub(crate) news: News,
    /// Whether most news is as late as it may be, whatever the age of the estimate.
    is_news_slow: bool,
    /// For each region, the signed distance to it, and whether a crossing has been foreseen.
    approaches: Vec<(f64, bool)>,
}

impl Simulation {
    /// Puts the plant at rest at the start, and plays the events of time 0.
    pub fn new(mission: &Mission, options: &Options) -> Result<Self, Error> {
        let start = options
            .start
            .as_ref()
            .or(mission.start.as_ref())
            .ok_or(Error::NoStart)?;
        check_start(mission, start)?;
        let stream = |number| {
            let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
            rng.set_stream(number);
            rng
        };
        let sampled = mission.engine != Engine::Funnel;
        let plant = Plant::new(mission, &start.state);
        let mut surroundings = Surroundings::new(mission);
        surroundings.visit(0.0, &start.state);
        let alphabet = Alphabet::new(mission);
        let mut letter: Vec<bool> = alphabet
            .regions
            .clone()
            .map(|region| surroundings.depth(region, &start.state) <= 0.0)
            .collect();
        letter.resize(alphabet.names.len(), false);
        alphabet.write_context(&start.context, &mut letter);
        let mut environment = Environment::new(mission, letter, options.scenario.as_ref(), sampled);
        if options.random {
            let (latency, duration) = (mission.uncertainty.latency, options.duration(mission));
            environment.randomize(stream(0), crossing_time(mission), latency, duration);
        }
        if !sampled {
            environment.play(&[], 0.0);
        }
        let mut simulation = Self {
            errors: Errors::new(mission, &plant, options.error_style(), stream(1)),
            dice: Dice::new(mission, stream(2)),
            checks_between_samples: match &mission.engine {
                Engine::Grid(grid) => grid.check_between_samples && !plant.jumps(),
                _ => !plant.jumps(),
            },
            plant,
            surroundings,
            environment,
            time: 0.0,
            latency: mission.uncertainty.latency,
            delay: if sampled { Some(0.0) } else { options.delay },
            sampled,
            history: VecDeque::from([(0.0, start.state.clone())]),
            estimate: start.state.clone(),
            context: start.context.clone(),
            context_changes: Vec::new(),
            news: News::new(&start.context),
            is_news_slow: options.error_style() == ErrorStyle::Worst,
            approaches: vec![(0.0, true); mission.regions.len()],
        };
        simulation.measure(0.0);
        Ok(simulation)
    }

    /// The seconds since the start.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The true state.
    pub fn state(&self) -> &[f64] {
        &self.plant.state
    }

    /// A robot's nominal `vx vy` or `v w`: it follows the command, and has no slip or velocity error.
    pub fn velocity(&self) -> [f64; 2] {
        self.plant.velocity
    }

    /// The state as a controller gets it: late, and with errors.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// When the estimate was measured.
    pub(crate) fn stamp(&self) -> f64 {
        self.history[0].0
    }

    /// The present modes and flags.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The contexts that began in the last [`advance`](Self::advance), in order.
    pub fn context_changes(&self) -> &[Context] {
        &self.context_changes
    }

    /// When the footprint first touched something, and what.
    pub fn contact(&self) -> Option<(f64, &str)> {
        let (time, what) = self.surroundings.contact.as_ref()?;
        Some((*time, what))
    }

    /// Holds an input and the outputs for `period` seconds. A system in discrete time makes one step.
    ///
    /// # Panics
    /// If `input` or `outputs` does not have the mission's length, or `period` is not positive.
    pub fn advance(&mut self, input: &[f64], outputs: &[bool], period: f64) {
        self.advance_watching(input, outputs, period, |_, _| {});
    }

    /// As [`Self::advance`], showing `watch` the plant wherever its motion must be safe.
    pub(crate) fn advance_watching(
        &mut self,
        input: &[f64],
        outputs: &[bool],
        period: f64,
        mut watch: impl FnMut(f64, &Plant),
    ) {
        assert!(period > 0.0, "the period must be positive");
        self.environment.steps.clear();

        // Whole nanoseconds, so that a sum of periods meets a scenario's times.
        let end = ((self.time + period) * 1e9).round() / 1e9;
        self.environment.set_outputs(self.time, end, outputs);
        let delay = self.delay.unwrap_or(self.latency - period).max(0.0);
        let mut crossings = Vec::new();
        // The motion is cut where a later measurement of the greatest age will be taken.
        let cut = end - delay % period;
        if self.time + INSTANT < cut && cut < end - INSTANT {
            self.move_until(cut, input, &mut crossings, &mut watch);
        }
        self.move_until(end, input, &mut crossings, &mut watch);
        if !self.checks_between_samples {
            self.surroundings.visit(end, &self.plant.state);
            watch(end, &self.plant);
        }
        if self.sampled {
            let regions = self.environment.alphabet.regions.clone();
            let holding =
                regions.map(|region| self.surroundings.depth(region, &self.plant.state) <= 0.0);
            self.environment.sample(end, holding);
        } else {
            crossings.sort_by(|a, b| a.time.total_cmp(&b.time));
            self.environment.play(&crossings, end);
            self.foresee_crossings(period);
        }
        self.measure(delay);
    }

    fn move_until(
        &mut self,
        end: f64,
        input: &[f64],
        crossings: &mut Vec<Crossing>,
        watch: &mut impl FnMut(f64, &Plant),
    ) {
        let span = end - self.time;
        let pieces = if self.plant.jumps() {
            1.0
        } else {
            (span / PIECE - 1e-6).ceil().clamp(1.0, MOST_PIECES)
        };
        let mut before = self.plant.state.clone();
        for piece in 1..=pieces as usize {
            let from = self.time + span * (piece - 1) as f64 / pieces;
            let to = self.time + span * piece as f64 / pieces;
            match &mut self.dice {
                Some(dice) => {
                    match dice.throw(&before, input, &self.context, &mut self.environment) {
                        Ok(next) => (self.plant.state, self.plant.blocked) = (next, None),
                        // Once an assumption is broken, the controller owes no allowed input.
                        Err(why) => {
                            self.plant.blocked = self.environment.breach.is_none().then_some(why)
                        }
                    }
                }
                None => self.plant.advance(input, &self.errors.push, to - from),
            }
            if self.checks_between_samples {
                self.surroundings
                    .sweep((from, &before), (to, &self.plant.state), crossings);
            }
            self.plant.wrap();
            if self.checks_between_samples {
                watch(to, &self.plant);
            }
            before.copy_from_slice(&self.plant.state);
        }
        self.time = end;
        self.history.push_back((end, before));
    }

    /// Tells a random environment of each boundary that is within two latencies at this speed.
    fn foresee_crossings(&mut self, period: f64) {
        if !self.environment.is_random() || self.environment.alphabet.environment().is_empty() {
            return;
        }
        for (region, (before, was_near)) in self.approaches.iter_mut().enumerate() {
            let distance = self.surroundings.depth(region, &self.plant.state);
            let wait = period * distance / (std::mem::replace(before, distance) - distance);
            let is_near = (0.0..2.0 * self.latency + period).contains(&wait);
            if !std::mem::replace(was_near, is_near) && is_near {
                self.environment.anticipate(self.time, wait);
            }
        }
    }

    /// Prepares what the controller is told, and the errors of the coming period.
    fn measure(&mut self, longest_delay: f64) {
        self.errors
            .update(self.time, &self.plant, &self.surroundings);
        self.plant.traction = self.errors.traction;
        let oldest = self.time - self.errors.delay * longest_delay - INSTANT;
        while self.history.len() > 1 && self.history[0].0 < oldest {
            self.history.pop_front();
        }
        self.estimate.clone_from(&self.history[0].1);
        self.errors.distort(&mut self.estimate);
        self.context_changes.clear();
        for step in &self.environment.steps {
            let context = self.environment.alphabet.context(&step.letter);
            if context != self.context {
                self.context.clone_from(&context);
                // Every fourth is prompt, so that news also overtakes the estimate.
                let share = match self.is_news_slow {
                    true => f64::from(self.news.count % 4 != 3),
                    false => self.errors.delay,
                };
                self.news
                    .send(step.time + share * longest_delay, context.clone());
                self.context_changes.push(context);
            }
        }
        self.news.deliver(self.time);
    }
}

fn check_start(mission: &Mission, Start { state, context }: &Start) -> Result<(), Error> {
    let names = mission.system.state_names();
    if state.len() != names.len() || state.iter().any(|x| !x.is_finite()) {
        let (count, names) = (names.len(), names.join(", "));
        return Err(Error::BadOption(format!(
            "the start needs {count} finite numbers: {names}"
        )));
    }
    if let Some(model) = mission.system.discrete() {
        whole(&model.state, state)
            .map_err(|why| Error::BadOption(format!("in the start, {why}")))?;
    }
    let modes = mission.context.modes.len();
    if context.mode.map_or(modes > 0, |mode| mode >= modes)
        || context.flags.len() != mission.context.flags.len()
    {
        return Err(Error::BadOption(
            "the start's mode and flags are not the mission's".into(),
        ));
    }
    Ok(())
}

/// The control period: a sampled model's own, or else 50 Hz or as much faster as the latency needs.
pub fn control_period(mission: &Mission) -> f64 {
    match &mission.engine {
        Engine::Funnel => {
            (mission.uncertainty.latency.min(0.02) * 1e9 + 1e-3)
                .floor()
                .max(1.0)
                / 1e9
        }
        Engine::Grid(grid) => grid.period.unwrap_or(1.0),
        Engine::Polytope(settings) => settings.period,
        Engine::Discrete(settings) => settings.period,
    }
}

/// The least and greatest corner of the space in which the system moves.
pub(crate) fn extent(mission: &Mission) -> [Vec<f64>; 2] {
    let declared = mission
        .system
        .state_variables()
        .iter()
        .map(|variable| variable.range);
    let ranges: Vec<_> = match (&mission.world.bounds, &mission.world.map) {
        _ if !mission.system.is_robot() => declared.collect(),
        (None, Some(map)) => {
            let corner = |pick: fn(f64, f64) -> f64| {
                (0..2)
                    .filter_map(|axis| map.corners().iter().map(|c| c[axis]).reduce(pick))
                    .collect()
            };
            return [corner(f64::min), corner(f64::max)];
        }
        (bounds, _) => bounds.clone().unwrap_or_default(),
    };
    [
        ranges.iter().map(|range| range.low).collect(),
        ranges.iter().map(|range| range.high).collect(),
    ]
}

/// Roughly how long the system takes to cross its world: the time scale of a random environment.
fn crossing_time(mission: &Mission) -> f64 {
    let [low, high] = extent(mission);
    match (&mission.system, mission.system.max_speed()) {
        (_, Some(speed)) => (norm(low.iter().zip(&high).map(|(a, b)| b - a)) / speed).max(10.0),
        (System::Affine(_), _) if mission.engine == Engine::Funnel => 40.0,
        _ => 100.0 * control_period(mission),
    }
}
