//! The supervisor's decisions: when the controller may drive, and what to say when it may not.
//!
//! Nothing here knows ROS. Times are seconds of the ROS clock.

pub mod frames;
pub mod freshness;
pub mod locator;
pub mod lookout;
pub mod metronome;
pub mod motion;
pub mod operator;
mod peer;
pub mod report;
pub mod scan;
mod senses;
mod settings;
#[cfg(test)]
mod tests;
mod tick;
pub mod twins;

use std::sync::Arc;

use proviso_model::{Engine, Mission, System};
use proviso_runtime::{Controller, Supervisor};

use lookout::Lookout;
use motion::Stall;
use operator::{Change, Heard};
use peer::Peer;
use report::{Code, Report};
use scan::Scan;
use senses::Senses;
pub use settings::Settings;
pub use tick::Tick;
use tick::outside;

/// Whether a model has steps but no time of its own.
pub fn is_in_discrete_time(system: &System) -> bool {
    !matches!(
        system,
        System::Omni(_) | System::DiffDrive(_) | System::Affine(_) | System::Ode(_)
    )
}

pub struct Pilot {
    settings: Settings,
    supervisor: Supervisor,
    pub senses: Senses,
    lookout: Lookout,
    heard: Heard,
    peer: Peer,
    /// Whether the rules are being followed, which takes a state and the whole context.
    begun: bool,
    /// Whether any state has won. Until then a jump is only the localiser finding its place.
    admitted: bool,
    paused: bool,
    was_held: bool,
    /// A fault that waits for [`Self::resume`].
    latched: Option<Report>,
    stall: Option<Stall>,
    /// When the nearest winning point was last looked for, and the report made of it.
    outside: Option<(f64, Report)>,
    /// There is news: the next tick should come this many seconds after the last, not a period.
    pub haste: Option<f64>,
    pub context_changes: u64,
    /// Why the latest operator message was refused; empty if it was not.
    pub refusal: String,
}

impl Pilot {
    pub fn new(controller: Arc<Controller>, settings: Settings) -> Result<Self, String> {
        settings.suit(&controller)?;
        Ok(Self {
            heard: Heard::new(controller.mission(), settings.assume_start_context),
            supervisor: Supervisor::new(controller),
            senses: Senses::new(&settings),
            lookout: Lookout::new(settings.scan),
            settings,
            peer: Peer::default(),
            begun: false,
            admitted: false,
            paused: false,
            was_held: false,
            latched: None,
            stall: None,
            outside: None,
            haste: None,
            context_changes: 0,
            refusal: String::new(),
        })
    }

    pub fn supervisor(&self) -> &Supervisor {
        &self.supervisor
    }

    pub fn heard(&self) -> &Heard {
        &self.heard
    }

    /// Whether the controller works in continuous time, and so may step at any moment.
    pub fn is_continuous(&self) -> bool {
        self.supervisor.mission().engine == Engine::Funnel
    }

    /// The control period. For a sampled controller it is shortened to divide the sampling period.
    pub fn period(&self) -> f64 {
        let (asked, sampling) = (
            self.settings.period,
            self.supervisor.controller().longest_period(),
        );
        if self.is_continuous() {
            asked
        } else {
            sampling / (sampling / asked - 1e-6).ceil()
        }
    }

    pub fn needs_resume(&self) -> bool {
        self.paused || self.latched.is_some()
    }

    /// Takes a message on `state`. In discrete time, each is one step.
    pub fn hear_state(&mut self, now: f64, state: Vec<f64>) {
        self.senses.hear_state(now, state);
        if is_in_discrete_time(&self.supervisor.mission().system) {
            self.haste = Some(0.0);
        }
    }

    /// Takes an operator's message. A bad one changes nothing, and sets [`Self::refusal`].
    pub fn hear_change(&mut self, now: f64, change: &Change) {
        self.refusal = self.change_context(now, change).err().unwrap_or_default();
    }

    /// Takes a scan, and reads the flags that are bound to it.
    pub fn hear_scan(&mut self, now: f64, scan: &Scan) {
        self.lookout.require();
        if self.sense(now).is_err() {
            return;
        }
        let mission = self.supervisor.mission();
        self.lookout.look(scan, &self.senses.locator, mission);
        let change = self.lookout.flags(now, mission, &self.heard);
        // Its names are the mission's own.
        let _ = self.change_context(now, &change);
    }

    pub fn pause(&mut self) {
        (self.paused, self.haste) = (true, Some(0.0));
    }

    /// Ends a pause and any fault that waits for this, and says what it did.
    pub fn resume(&mut self) -> String {
        let was_paused = std::mem::take(&mut self.paused);
        let fault = self.latched.take().map(|report| report.code);
        let could_begin_anew =
            self.outside.is_some() && self.wins(self.supervisor.controller(), &self.heard);
        self.senses.trust_again();
        match fault {
            Some(Code::PoseJump) => {
                self.supervisor.relocate();
                "resumed from the new pose"
            }
            Some(Code::NoProgress) => "resumed",
            _ if fault.is_some() || could_begin_anew => {
                self.supervisor.restart();
                "resumed, with the rules begun anew"
            }
            _ if was_paused => "resumed",
            _ => "nothing was waiting for a resume",
        }
        .to_owned()
    }

    /// Swaps in another controller if the present state wins in it. Otherwise it changes nothing.
    pub fn load(&mut self, now: f64, controller: Arc<Controller>) -> Result<(), String> {
        self.settings.suit(&controller)?;
        if (controller.pact().or(self.supervisor.controller().pact())).is_some() {
            return Err("a fleet's controllers change together: restart both supervisors".into());
        }
        let describe = |mission: &Mission| {
            let system = &mission.system;
            let kind = system.model_name();
            format!(
                "{kind} ({}; {})",
                system.state_names().join(" "),
                system.input_names().join(" ")
            )
        };
        let (old, new) = (
            describe(self.supervisor.mission()),
            describe(controller.mission()),
        );
        if old != new {
            return Err(format!(
                "it controls another kind of system: {new}, not {old}"
            ));
        }
        let mut heard = Heard::new(controller.mission(), self.settings.assume_start_context);
        heard
            .inherit(&self.heard)
            .map_err(|why| format!("it does not know the present mode: {why}"))?;
        self.sense(now)
            .map_err(|why| format!("the present state is not known: {}", why.message))?;
        if !self.wins(&controller, &heard) {
            let report = outside(&controller, self.senses.estimate(), &heard);
            return Err(format!(
                "the present state does not win in it: {}",
                report.message
            ));
        }

        self.supervisor = Supervisor::new(controller);
        self.supervisor.assume_moving();
        self.lookout.reconsider();
        (self.heard, self.begun, self.outside) = (heard, false, None);
        Ok(())
    }

    /// Brings the state up to date, and returns the time at which it will be too old.
    fn sense(&mut self, now: f64) -> Result<f64, Report> {
        let expiry = self
            .senses
            .update(now, self.supervisor.controller(), self.admitted);
        // A jump matters more than a stall, but a broken assumption needs the greater cure.
        let latched = self.latched.as_ref().map(|report| report.code);
        if let (Some(jump), None | Some(Code::NoProgress)) = (self.senses.jump(), latched) {
            self.latch(jump.clone());
        }
        expiry
    }

    fn change_context(&mut self, now: f64, change: &Change) -> Result<(), String> {
        if self.heard.apply(change)? {
            self.context_changes += 1;
            self.outside = None;
            self.lookout.reconsider();
            if self.is_continuous() {
                // Soon, but a flood of changes must not become a flood of commands.
                self.haste.get_or_insert(self.settings.period / 4.0);
            }
            if self.begun {
                // Without a new state the robot is stopped, so the last one will do.
                let _ = self.sense(now);
                self.supervisor.hear(
                    self.run_time(now),
                    self.senses.trusted(),
                    self.heard.context(),
                );
            }
        }
        Ok(())
    }

    /// The time as the controller counts it.
    fn run_time(&self, now: f64) -> f64 {
        match is_in_discrete_time(&self.supervisor.mission().system) {
            true => self.senses.samples as f64 * self.supervisor.controller().longest_period(),
            false => now,
        }
    }

    fn latch(&mut self, mut report: Report) -> Report {
        report.message += "; ~/resume goes on";
        self.stall = None;
        self.latched.insert(report).clone()
    }

    fn wins(&self, controller: &Controller, heard: &Heard) -> bool {
        controller.wins(self.senses.estimate(), heard.context())
    }
}
