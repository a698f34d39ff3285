//! The step function, the same in the simulator and on a robot.

use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use proviso_model::{Context, Mission};

use crate::discrete::DiscreteRun;
use crate::ellipsoid::EllipsoidRun;
use crate::funnel::FunnelRun;
use crate::grid::GridRun;
use crate::pact::{Link, Signal, Stance, Stranger};
use crate::polytope::PolytopeRun;
use crate::tube::TubeRun;
use crate::{Controller, Decision};

/// What a step is given. The state and context are valid for the mission.
#[derive(Clone, Copy)]
pub(crate) struct Sample<'a> {
    pub time: f64,
    pub state: &'a [f64],
    pub context: &'a Context,
}

/// One engine's state during a run. Each method is given the controller that the run was made
/// for, and does what [`Supervisor`]'s method of the same name says.
pub(crate) trait Run: Send {
    /// With `held`, this is `observe`.
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool);
    fn hear(&mut self, controller: &Controller, sample: Sample);
    /// Stops as well as can be done without a state, and sets the status to `InvalidState`.
    fn reject(&mut self, controller: &Controller);
    fn restart(&mut self);
    fn relocate(&mut self);
    fn assume_moving(&mut self, _controller: &Controller) {}
    fn decision(&self) -> Decision<'_>;
    fn readings(&self) -> &[bool];
    fn active_funnel(&self) -> Option<u32> {
        None
    }
    fn way_ahead(&self, _controller: &Controller) -> Vec<Vec<f64>> {
        Vec::new()
    }
    /// Says whether the crossing may be entered from now on. At first it may not.
    fn set_turn(&mut self, _has_turn: bool) {}
    /// How the robot stood to the crossing after the last step.
    fn stance(&self) -> Stance {
        Stance::Inside
    }
}

/// Runs a controller: call [`step`](Self::step) once in each control period.
pub struct Supervisor {
    controller: Arc<Controller>,
    run: Box<dyn Run>,
    link: Option<Link>,
    is_lost: bool,
}

impl Supervisor {
    /// A supervisor that has seen nothing yet. A robot is taken to be at rest.
    pub fn new(controller: Arc<Controller>) -> Self {
        let clock = SystemTime::now().duration_since(UNIX_EPOCH);
        Self::with_incarnation(controller, clock.unwrap_or_default().as_nanos() as u64)
    }

    /// As [`new`](Self::new), but not reading the clock. Only a [pact](crate::pact) uses the number:
    /// no two supervisors of one robot may have nearly the same, as nanoseconds never do.
    pub fn with_incarnation(controller: Arc<Controller>, incarnation: u64) -> Self {
        let run: Box<dyn Run> = match controller.body() {
            crate::Body::Funnel(body) => Box::new(FunnelRun::new(controller.mission(), body)),
            crate::Body::Tube(_) => Box::new(TubeRun::new(&controller)),
            crate::Body::Polytope(_) => Box::new(PolytopeRun::new(&controller)),
            crate::Body::Ellipsoid(body) => Box::new(EllipsoidRun::new(controller.mission(), body)),
            crate::Body::Discrete(body) => Box::new(DiscreteRun::new(controller.mission(), body)),
            crate::Body::Grid(body) => Box::new(GridRun::new(controller.mission(), body)),
        };
        Self {
            link: controller.pact().map(|pact| Link::new(pact, incarnation)),
            controller,
            run,
            is_lost: false,
        }
    }

    /// The controller that it runs.
    pub fn controller(&self) -> &Arc<Controller> {
        &self.controller
    }

    /// The controller's mission.
    pub fn mission(&self) -> &Mission {
        self.controller.mission()
    }

    /// Reads the measured state and the context at `time` (seconds, from any epoch), and decides.
    ///
    /// A change of context takes effect in this very step. Commands keep the mission's limits,
    /// those on acceleration included. The run begins with the first state that wins.
    pub fn step(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_> {
        self.decide(time, state, context, false)
    }

    /// As [`step`](Self::step), while the caller holds the system still: the rules are followed
    /// up, a robot's command is zero at once, and another system is kept in its funnel or cell.
    pub fn observe(&mut self, time: f64, state: &[f64], context: &Context) -> Decision<'_> {
        self.decide(time, state, context, true)
    }

    /// Takes note of a context that holds between two steps, so that no short pulse is lost.
    pub fn hear(&mut self, time: f64, state: &[f64], context: &Context) {
        if let Some(sample) = self.sample(time, state, context) {
            self.run.hear(&self.controller, sample);
        }
    }

    /// Forgets the run, pending requests and a broken assumption included, and begins anew.
    pub fn restart(&mut self) {
        self.run.restart();
    }

    /// Forgets where the system is, as after a jump of the pose, but keeps what the rules still
    /// ask for. The run goes on if that can be won from the next state.
    pub fn relocate(&mut self) {
        self.run.relocate();
    }

    /// Allows for a robot that another controller has left moving at up to its top speed.
    pub fn assume_moving(&mut self) {
        self.run.assume_moving(&self.controller);
    }

    /// Whether each region is read as holding. A region that no rule names may read false.
    pub fn readings(&self) -> &[bool] {
        self.run.readings()
    }

    /// The value of each output, after the last step or context heard.
    pub fn outputs(&self) -> &[bool] {
        self.run.decision().outputs
    }

    /// The funnel whose law is in force; see [`Controller::outline`].
    pub fn active_funnel(&self) -> Option<u32> {
        self.run.active_funnel()
    }

    /// The states that the active policy will steer towards, in order. This allocates.
    pub fn way_ahead(&self) -> Vec<Vec<f64>> {
        self.run.way_ahead(&self.controller)
    }

    /// What to tell the other robot, if the controller has a pact. Send it after every step.
    pub fn signal(&self) -> Option<Signal> {
        self.link.as_ref().map(Link::signal)
    }

    /// Takes the other robot's signal. Signals may come late, twice, out of order or not at all.
    pub fn hear_peer(&mut self, signal: &Signal) -> Result<(), Stranger> {
        (self.link.as_mut()).map_or(Err(Stranger::OtherPact), |link| link.hear(signal))
    }

    /// Whether it is this robot's turn at the crossing.
    pub fn has_turn(&self) -> bool {
        self.link.as_ref().is_some_and(Link::has_turn)
    }

    /// Says that the states given may be far from the truth. Until that ends the robot claims the
    /// crossing, since it may be there.
    pub fn set_lost(&mut self, is_lost: bool) {
        self.is_lost = is_lost;
    }

    fn decide(&mut self, time: f64, state: &[f64], context: &Context, held: bool) -> Decision<'_> {
        self.run.set_turn(self.has_turn());
        match self.sample(time, state, context) {
            Some(sample) => self.run.step(&self.controller, sample, held),
            None => self.run.reject(&self.controller),
        }
        if let (Some(link), Some(pact)) = (&mut self.link, self.controller.pact()) {
            let stance = match self.is_lost {
                true => Stance::Inside,
                false => self.run.stance(),
            };
            link.update(&pact.own().turns, time, stance);
        }
        self.run.decision()
    }

    fn sample<'a>(&self, time: f64, state: &'a [f64], context: &'a Context) -> Option<Sample<'a>> {
        let valid = time.is_finite() && self.controller.accepts(state, context);
        valid.then_some(Sample {
            time,
            state,
            context,
        })
    }
}
