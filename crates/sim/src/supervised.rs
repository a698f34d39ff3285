//! The supervisor that runs on a robot, fault detection included, as the closed loop's pilot.

use std::sync::Arc;

use proviso_model::Context;
use proviso_runtime::pact::{Signal, Stranger};
use proviso_runtime::{Controller, Decision, Status};
use proviso_supervisor::{Code, Level, Settings, Supervisor, Tick, Timing};

use crate::closed_loop::Pilot;
use crate::{Error, control_period};

pub(crate) struct Supervised {
    supervisor: Supervisor,
    tick: Option<Tick>,
}

impl Supervised {
    pub fn new(controller: &Arc<Controller>) -> Result<Self, Error> {
        let mut settings = Settings::default();
        settings.period = control_period(controller.mission());
        let runtime = proviso_runtime::Supervisor::with_incarnation(controller.clone(), 1);
        Ok(Self {
            supervisor: Supervisor::with_runtime(runtime, settings).map_err(Error::BadOption)?,
            tick: None,
        })
    }

    pub fn signal(&self) -> Option<Signal> {
        self.supervisor.runtime().signal()
    }

    pub fn hear_peer(&mut self, time: f64, signal: &Signal) -> Result<(), Stranger> {
        self.supervisor.hear_peer(time, signal)
    }
}

impl Pilot for Supervised {
    fn measure(&mut self, time: f64, stamp: f64, state: &[f64]) {
        self.supervisor.hear_state(state, Timing::new(stamp, time));
    }

    fn hear(&mut self, time: f64, _state: &[f64], context: &Context) {
        self.supervisor.set_context(context);
        self.supervisor.read_context(time);
    }

    fn step(&mut self, time: f64, _state: &[f64], context: &Context) -> Decision<'_> {
        self.supervisor.set_context(context);
        let tick = self.tick.insert(self.supervisor.tick(time, None));
        Decision {
            input: &tick.input,
            outputs: self.supervisor.runtime().outputs(),
            policy: tick.policy,
            status: tick.status,
        }
    }

    fn logic(&self) -> [&[bool]; 2] {
        let runtime = self.supervisor.runtime();
        [runtime.readings(), runtime.outputs()]
    }

    fn funnel(&self) -> Option<u32> {
        self.supervisor.runtime().active_funnel()
    }

    fn fault(&self) -> Option<&str> {
        let Tick { report, status, .. } = self.tick.as_ref()?;
        let is_the_controllers = matches!(
            (report.code, status),
            (Code::AssumptionBroken | Code::OutsideWinningRegion, _) | (_, Status::InvalidState)
        );
        (report.code.level() == Level::Fault && !is_the_controllers).then_some(&report.message)
    }
}
