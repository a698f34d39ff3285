//! A supervisor and a simulation, joined.

use std::sync::Arc;

use proviso_model::{Context, Engine, Mission, Start};
use proviso_runtime::{Controller, Decision, Progress, Status};

use crate::judge::Judge;
use crate::simulation::{control_period, extent};
use crate::supervised::Supervised;
use crate::{Error, ErrorStyle, Options, Row, Run, Simulation};

/// The longest run, in control periods: more than four days at 50 Hz.
const MOST_PERIODS: f64 = 2e7;

/// What the loop needs of a supervisor. The judge's own tests put faulty ones here.
pub(crate) trait Pilot {
    /// Announces the period's state, which was measured at `stamp`.
    fn measure(&mut self, _time: f64, _stamp: f64, _state: &[f64]) {}
    fn hear(&mut self, time: f64, state: &[f64], context: &Context);
    fn step(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_>;
    /// The regions as read, and the outputs.
    fn logic(&self) -> [&[bool]; 2];
    fn funnel(&self) -> Option<u32> {
        None
    }
    /// Why the last step was held, if the controller's status does not say.
    fn fault(&self) -> Option<&str> {
        None
    }
}

/// Runs the controller with its mission's errors and delay, and judges the run.
///
/// Without a start, the run begins at a winning state near the middle of the world.
pub fn simulate(
    controller: &Arc<Controller>,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Run, Error> {
    let mut run = close_loop(
        controller.mission(),
        &mut Supervised::new(controller)?,
        &with_start(controller, options),
        progress,
    )?;
    run.warnings.extend(controller.pact().map(|pact| {
        let peer = &pact.peer().name;
        format!("without {peer} this robot gets no turn at the crossing; simulate the fleet file")
    }));
    Ok(run)
}

pub(crate) fn with_start(controller: &Controller, options: &Options) -> Options {
    let mut options = options.clone();
    options.start = (options.start)
        .or_else(|| controller.mission().start.clone())
        .or_else(|| some_start(controller));
    options
}

pub(crate) fn close_loop(
    mission: &Mission,
    pilot: &mut impl Pilot,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Run, Error> {
    let mut closed = ClosedLoop::new(mission, options)?;
    while !closed.is_over {
        closed.run_period(pilot, progress)?;
    }
    Ok(closed.finish())
}

/// A judged run that goes on a period at a time.
pub(crate) struct ClosedLoop<'a> {
    mission: &'a Mission,
    simulation: Simulation,
    judge: Judge<'a>,
    errors: ErrorStyle,
    period: f64,
    /// The periods that have been run, and the number to run.
    count: u64,
    periods: u64,
    unheard: Vec<Context>,
    input: Vec<f64>,
    pub is_over: bool,
}

impl<'a> ClosedLoop<'a> {
    pub fn new(mission: &'a Mission, options: &Options) -> Result<Self, Error> {
        let (period, duration) = (control_period(mission), options.duration(mission));
        if !(duration > 0.0 && duration.is_finite()) {
            return Err(Error::BadOption(format!(
                "the duration must be a positive number of seconds, not {duration}"
            )));
        }
        let periods = (duration / period - 1e-6).ceil();
        if periods > MOST_PERIODS {
            return Err(Error::TooLong(periods, MOST_PERIODS));
        }
        let simulation = Simulation::new(mission, options)?;
        let start = options.start.as_ref().or(mission.start.as_ref());
        Ok(Self {
            mission,
            judge: Judge::new(mission, &simulation, period),
            simulation,
            errors: options.error_style(),
            period,
            count: 0,
            periods: periods as u64,
            unheard: start.iter().map(|start| start.context.clone()).collect(),
            input: Vec::new(),
            is_over: false,
        })
    }

    /// When the next period begins.
    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    /// Lets the pilot decide, and holds its command for one period unless the run is over.
    pub fn run_period(
        &mut self,
        pilot: &mut impl Pilot,
        progress: &dyn Progress,
    ) -> Result<(), Error> {
        let done = self.count as f64 / self.periods.max(1) as f64;
        if self.count.is_multiple_of(4096) && progress.begin("simulating", done).is_err() {
            return Err(Error::Cancelled);
        }
        let (simulation, judge) = (&self.simulation, &mut self.judge);
        let (time, estimate, context) = (
            simulation.time(),
            simulation.estimate(),
            simulation.context(),
        );
        pilot.measure(time, simulation.stamp(), estimate);
        self.unheard.extend_from_slice(&simulation.news.arrived);
        self.unheard.pop();
        for passing in self.unheard.drain(..) {
            pilot.hear(time, estimate, &passing);
        }
        let Decision {
            input,
            policy,
            status,
            ..
        } = pilot.step(time, estimate, &simulation.news.latest);
        input.clone_into(&mut self.input);
        let (input, [_, outputs]) = (&self.input, pilot.logic());
        let decision = Decision {
            input,
            outputs,
            policy,
            status,
        };
        judge.see_steps(&simulation.environment.steps, outputs);
        if let Some(fault) = pilot.fault() {
            judge.see_stop(time, fault);
        }
        judge.see_decision(Row {
            time,
            state: simulation.state(),
            context,
            decision,
            funnel: pilot.funnel(),
        });
        // By the co-safe reading the mission is over, and no plan keeps the state in its range.
        let is_done = status == Status::Resting
            && match self.mission.engine {
                Engine::Polytope(_) => policy == Some(0),
                Engine::Grid(_) => policy.is_none(),
                _ => false,
            };
        self.is_over =
            is_done || self.count == self.periods || input.iter().any(|value| !value.is_finite());
        if !self.is_over {
            self.count += 1;
            (self.simulation).advance_watching(input, outputs, self.period, |time, plant| {
                judge.see_plant(time, plant)
            });
        }
        Ok(())
    }

    pub fn finish(self) -> Run {
        self.judge.finish(self.simulation, self.errors)
    }
}

/// A winning start, in a context that the assumptions allow.
fn some_start(controller: &Controller) -> Option<Start> {
    let mission = controller.mission();
    let [low, high] = extent(mission);
    let mut middle: Vec<f64> = low
        .iter()
        .zip(&high)
        .map(|(low, high)| (low + high) / 2.0)
        .collect();
    middle.resize(mission.system.state_dimension(), 0.0);
    let plain = mission.start_context();
    let modes = (0..mission.context.modes.len().max(1)).map(|mode| plain.mode.and(Some(mode)));
    // The flags count upwards from none set; with many flags, only the first ones are tried.
    let mut contexts = (0..1u64 << plain.flags.len().min(10)).flat_map(|bits| {
        let flags: Vec<bool> = (0..plain.flags.len())
            .map(|flag| flag < 64 && bits >> flag & 1 == 1)
            .collect();
        modes.clone().map(move |mode| Context {
            mode,
            flags: flags.clone(),
        })
    });
    let mut fallback = None;
    let allowed = contexts.find_map(|context| {
        let state = controller.nearest_winning(&middle, &context)?;
        let start = fallback.insert(Start { state, context }).clone();
        let options = Options {
            start: Some(start),
            ..Options::default()
        };
        let simulation = Simulation::new(mission, &options).ok()?;
        options
            .start
            .filter(|_| simulation.environment.assumptions.broken().is_none())
    });
    allowed.or(fallback)
}
