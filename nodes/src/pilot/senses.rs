//! The system's state: a robot's pose, or the `state` topic of any other model.

use std::f64::consts::TAU;

use proviso_model::Engine;
use proviso_runtime::Controller;

use super::freshness::{AgeLimit, Timing};
use super::locator::{Fix, Locator};
use super::motion::{JumpTolerance, is_mobile};
use super::report::{Code, Report, point};
use super::{Settings, is_in_discrete_time};

pub struct Senses {
    pub locator: Locator,
    command_delay: f64,
    tolerance: JumpTolerance,
    /// The last message on `state`, and when it came.
    message: Option<(Vec<f64>, f64)>,
    /// How many messages have come on `state`.
    pub samples: u64,
    period: f64,
    estimate: Vec<f64>,
    /// An unexplained jump, and the state before it.
    jump: Option<(Report, Vec<f64>)>,
}

impl Senses {
    pub fn new(settings: &Settings) -> Self {
        Self {
            locator: Locator::new(settings.map_frame.clone(), settings.transform_timeout),
            command_delay: settings.command_delay,
            tolerance: settings.jump,
            message: None,
            samples: 0,
            period: settings.period,
            estimate: Vec::new(),
            jump: None,
        }
    }

    pub fn hear_state(&mut self, now: f64, state: Vec<f64>) {
        self.message = Some((state, now));
        self.samples += 1;
    }

    /// The last valid state; empty if there has been none.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// The state that the rules may read. After a jump it is the one before: the robot has
    /// stopped, and a wrong pose must not count as a visit.
    pub fn trusted(&self) -> &[f64] {
        self.jump
            .as_ref()
            .map_or(&self.estimate, |(_, before)| before)
    }

    /// A robot's last valid x, y and yaw.
    pub fn pose(&self) -> Option<[f64; 3]> {
        self.locator.latest().map(|fix| fix.pose)
    }

    pub fn jump(&self) -> Option<&Report> {
        self.jump.as_ref().map(|(report, _)| report)
    }

    pub fn trust_again(&mut self) {
        self.jump = None;
    }

    /// Takes in the newest measurement, and returns the time at which it will be too old.
    pub fn update(
        &mut self,
        now: f64,
        controller: &Controller,
        watch_for_jumps: bool,
    ) -> Result<f64, Report> {
        let mission = controller.mission();
        let (seconds, source) = match mission.engine {
            Engine::Funnel => (
                mission.uncertainty.latency - self.command_delay,
                "the certified latency, less command_delay,",
            ),
            _ if is_in_discrete_time(&mission.system) => (f64::INFINITY, "discrete time"),
            // A sampled plant may report just once a period, so only a missed report is a fault.
            _ => (
                controller.longest_period() + 2.0 * self.period,
                "the sampling period",
            ),
        };
        // A vehicle has the topics of both kinds. Odometry, once heard, is what counts.
        let uses_odometry = mission.system.is_robot()
            || (is_mobile(mission) && (self.locator.has_odometry() || self.message.is_none()));
        let code = if uses_odometry {
            Code::StaleOdometry
        } else {
            Code::StaleState
        };
        let age = AgeLimit {
            seconds,
            code,
            source,
            postdated: false,
        };
        if !uses_odometry {
            return self.read_state(now, &mission.system.state_names(), &age);
        }

        let before = self.locator.latest();
        let Fix { pose, timing } = self.locator.locate(now, &age)?;
        if let Some(before) = before.filter(|_| watch_for_jumps && self.jump.is_none()) {
            let elapsed =
                (timing.stamp - before.timing.stamp).max(timing.received - before.timing.received);
            let verdict = self
                .tolerance
                .check(mission, before.pose, pose, elapsed.max(0.0));
            self.jump = verdict.err().map(|report| (report, self.estimate.clone()));
        }
        self.estimate.clear();
        self.estimate
            .extend(&pose[..mission.system.state_dimension()]);
        // A vehicle's heading has a declared range, such as 0 to 2 pi.
        if let [_, _, heading] = mission.system.state_variables() {
            self.estimate[2] += TAU * ((heading.range.center() - pose[2]) / TAU).round();
        }
        Ok(age.expiry(timing))
    }

    fn read_state(&mut self, now: f64, names: &[&str], age: &AgeLimit) -> Result<f64, Report> {
        let wanted = || format!("{} finite numbers ({})", names.len(), names.join(" "));
        let Some((state, received)) = &self.message else {
            return Err(Report::new(
                Code::WaitingForState,
                format!("waiting for {} on state", wanted()),
            ));
        };
        let timing = Timing {
            stamp: *received,
            received: *received,
        };
        age.check("the state", timing, now)?;
        if state.len() != names.len() {
            let message = format!("the state has {} numbers, not {}", state.len(), wanted());
            return Err(Report::new(Code::InvalidState, message)
                .measured(state.len() as f64, names.len() as f64));
        }
        if let Some(bad) = state.iter().find(|x| !x.is_finite()) {
            let message = format!("the state {} is not {}", point(state), wanted());
            return Err(Report::new(Code::InvalidState, message).measured(*bad, 0.0));
        }
        self.estimate.clone_from(state);
        Ok(age.expiry(timing))
    }
}
