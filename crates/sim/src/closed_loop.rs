//! A supervisor and a simulation, joined.

use std::sync::Arc;

use proviso_model::{Context, Engine, Mission, Start};
use proviso_runtime::{Controller, Decision, Progress, Status, Supervisor};

use crate::judge::Judge;
use crate::simulation::{control_period, extent};
use crate::{Error, Options, Row, Run, Simulation};

/// The longest run, in control periods: more than four days at 50 Hz.
const MOST_PERIODS: f64 = 2e7;

/// What the loop needs of a supervisor. The judge's own tests put faulty ones here.
pub(crate) trait Pilot {
    fn hear(&mut self, time: f64, state: &[f64], context: &Context);
    fn step(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_>;
    /// The regions as read, and the outputs.
    fn logic(&self) -> [&[bool]; 2];
    fn funnel(&self) -> Option<u32> {
        None
    }
}

impl Pilot for Supervisor {
    fn hear(&mut self, time: f64, state: &[f64], context: &Context) {
        self.hear(time, state, context);
    }

    fn step(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_> {
        self.step(time, state, context)
    }

    fn logic(&self) -> [&[bool]; 2] {
        [self.readings(), self.outputs()]
    }

    fn funnel(&self) -> Option<u32> {
        self.active_funnel()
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
    let mission = controller.mission();
    let mut options = options.clone();
    options.start = (options.start)
        .or_else(|| mission.start.clone())
        .or_else(|| some_start(controller));
    close_loop(
        mission,
        &mut Supervisor::new(controller.clone()),
        &options,
        progress,
    )
}

pub(crate) fn close_loop(
    mission: &Mission,
    pilot: &mut impl Pilot,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Run, Error> {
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
    let mut simulation = Simulation::new(mission, options)?;
    let mut judge = Judge::new(mission, &simulation, period);
    let alphabet = simulation.environment.alphabet.clone();
    let mut read = simulation.environment.letter.clone();
    let mut note_reading = |judge: &mut Judge,
                            simulation: &Simulation,
                            context: &Context,
                            [readings, outputs]: [&[bool]; 2]| {
        let real = &simulation.environment.letter[alphabet.regions.clone()];
        read[alphabet.regions.clone()].copy_from_slice(if simulation.sampled {
            real
        } else {
            readings
        });
        alphabet.write_context(context, &mut read);
        read[alphabet.outputs.clone()].copy_from_slice(outputs);
        judge.see_read(simulation.time(), &read);
    };
    let start = options.start.as_ref().or(mission.start.as_ref());
    let mut unheard: Vec<Context> = start.iter().map(|start| start.context.clone()).collect();
    let mut input = Vec::new();
    for count in 0..=periods as u64 {
        if count % 4096 == 0
            && progress
                .begin("simulating", count as f64 / periods.max(1.0))
                .is_err()
        {
            return Err(Error::Cancelled);
        }
        let (time, estimate, context) = (
            simulation.time(),
            simulation.estimate(),
            simulation.context(),
        );
        judge.see_real(&simulation.environment.steps);
        unheard.extend_from_slice(simulation.context_changes());
        unheard.pop();
        for passing in unheard.drain(..) {
            pilot.hear(time, estimate, &passing);
            note_reading(&mut judge, &simulation, &passing, pilot.logic());
        }
        let Decision {
            input: command,
            policy,
            status,
            ..
        } = pilot.step(time, estimate, context);
        command.clone_into(&mut input);
        let [_, outputs] = pilot.logic();
        let decision = Decision {
            input: &input,
            outputs,
            policy,
            status,
        };
        judge.see_decision(Row {
            time,
            state: simulation.state(),
            context,
            decision,
            funnel: pilot.funnel(),
        });
        note_reading(&mut judge, &simulation, context, pilot.logic());
        // By the co-safe reading the mission is over, and no plan keeps the state in its range.
        let is_over = matches!(mission.engine, Engine::Polytope(_))
            && (status, policy) == (Status::Resting, Some(0));
        if is_over || count == periods as u64 || input.iter().any(|value| !value.is_finite()) {
            break;
        }
        simulation.advance_watching(&input, outputs, period, |time, plant| {
            judge.see_plant(time, plant)
        });
    }
    Ok(judge.finish(simulation, options.error_style()))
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
