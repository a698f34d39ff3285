//! One control period: find a reason to hold, step the controller, and vet its command.

use proviso_runtime::{Controller, Status};

use super::motion::{self, Stall, Twist};
use super::operator::Heard;
use super::report::{Code, Level, Report, point};
use super::{Pilot, is_in_discrete_time};

/// The nearest winning point costs a pass over all funnels, so it is reused for this many seconds.
const NEAREST_LIFETIME: f64 = 0.5;

/// The result of one control period.
pub struct Tick {
    pub input: Vec<f64>,
    /// What a robot or a vehicle is sent on `cmd_vel`.
    pub twist: Twist,
    /// `None` until the run has begun.
    pub outputs: Option<Vec<bool>>,
    pub policy: Option<usize>,
    pub report: Report,
    /// The time by which another command must follow, for the certificate to hold.
    pub expiry: f64,
}

impl Pilot {
    /// Decides the command. With `hold`, the caller has its own reason to keep still.
    pub fn tick(&mut self, now: f64, hold: Option<Report>) -> Tick {
        self.haste = None;
        let sensed = self.sense(now);
        let has_jumped = (self.latched.as_ref()).is_some_and(|it| it.code == Code::PoseJump);
        self.supervisor.set_lost(has_jumped);
        let missing = self.heard.missing();
        if !self.begun && sensed.is_ok() && missing.is_none() {
            // Until now the supervisor has only kept the system still, under a made-up context.
            self.supervisor.restart();
            self.begun = true;
        }
        let mission = self.supervisor.mission();
        let paused = || Report::new(Code::Paused, "paused; ~/resume goes on");
        let waiting = |what| Report::new(Code::WaitingForContext, format!("waiting for {what}"));
        let reason = (self.latched.clone())
            .or_else(|| self.paused.then(paused))
            .or_else(|| sensed.clone().err())
            .or_else(|| self.lookout.check(now).err())
            .or_else(|| missing.map(waiting));
        let obstacle = || {
            self.lookout
                .still_blocked(now, mission, self.senses.estimate())
        };
        let soft_reason = hold.or_else(obstacle);

        let mut tick = self.step(now, sensed.is_ok(), reason, soft_reason);
        if let (Code::Driving, Some(pose)) = (tick.report.code, self.senses.pose()) {
            if let Err(report) = self.watch_the_way(now, pose, &mut tick.twist) {
                tick = self.step(now, true, Some(report), None);
            }
        } else {
            self.stall = None;
        }
        tick.expiry = sensed.unwrap_or(f64::INFINITY);
        tick
    }

    /// One step of the controller, held if there is a reason. Its own faults outrank `soft_reason`.
    fn step(
        &mut self,
        now: f64,
        has_state: bool,
        reason: Option<Report>,
        soft_reason: Option<Report>,
    ) -> Tick {
        let time = self.run_time(now);
        let is_held = reason.is_some() || soft_reason.is_some();
        let is_released = std::mem::replace(&mut self.was_held, is_held) && !is_held;
        if is_released
            && !self.is_continuous()
            && !is_in_discrete_time(&self.supervisor.mission().system)
        {
            // Sample at once: until then the input would be the one for holding, which may move a vehicle.
            self.supervisor.relocate();
        }
        // Given no state, the runtime stops as well as it can without one.
        let state = if has_state {
            self.senses.trusted()
        } else {
            &[]
        };
        let decision = match is_held {
            true => self.supervisor.observe(time, state, self.heard.context()),
            false => self.supervisor.step(time, state, self.heard.context()),
        };
        let (input, status) = (decision.input.to_vec(), decision.status);
        let outputs = self.begun.then(|| decision.outputs.to_vec());
        let policy = decision.policy.filter(|_| self.begun);
        self.admitted |= policy.is_some();
        if status != Status::OutsideWinningRegion {
            self.outside = None;
        }
        let is_broken = self.begun && matches!(status, Status::AssumptionBroken { .. });
        let report = match (reason, soft_reason) {
            _ if is_broken && self.latched.is_none() => self.explain(now, status),
            (Some(reason), _) => reason,
            (None, Some(reason)) if status != Status::OutsideWinningRegion => reason,
            _ => self.explain(now, status),
        };
        let is_free = report.code.describe().1 == Level::Ok;
        let yaw = self.senses.pose().map_or(0.0, |[.., yaw]| yaw);
        let twist = motion::twist(
            self.supervisor.mission(),
            self.senses.estimate(),
            yaw,
            &input,
        )
        .filter(|_| is_free);
        Tick {
            twist: twist.unwrap_or_default(),
            input,
            outputs,
            policy,
            report,
            expiry: f64::INFINITY,
        }
    }

    fn explain(&mut self, now: f64, status: Status) -> Report {
        let assumptions = &self.supervisor.mission().assume;
        let mode = self
            .heard
            .mode()
            .map(|mode| format!(" in mode {mode}"))
            .unwrap_or_default();
        match status {
            Status::Driving => Report::new(Code::Driving, format!("driving{mode}")),
            Status::Resting => Report::new(Code::Resting, format!("at rest{mode}")),
            Status::GivingWay => self.giving_way(now),
            Status::Waiting { rule } => {
                let message = format!(
                    "waiting for the world to keep its promise: {}",
                    assumptions[rule].text
                );
                Report::new(Code::WaitingForWorld, message)
            }
            Status::AssumptionBroken { rule } => {
                let (text, line) = (&assumptions[rule].text, assumptions[rule].line);
                let message = format!("the assumption on line {line} was broken: {text}");
                self.latch(Report::new(Code::AssumptionBroken, message).measured(line as f64, 0.0))
            }
            Status::InvalidState => {
                Report::new(Code::InvalidState, "the controller cannot read the state")
            }
            Status::OutsideWinningRegion => {
                let recent = self
                    .outside
                    .take()
                    .filter(|(time, _)| (now - time).abs() < NEAREST_LIFETIME);
                let look = || {
                    (
                        now,
                        outside(
                            self.supervisor.controller(),
                            self.senses.estimate(),
                            &self.heard,
                        ),
                    )
                };
                self.outside.insert(recent.unwrap_or_else(look)).1.clone()
            }
        }
    }

    /// Fails if a robot's command leads into an obstacle, or has had no effect for too long.
    fn watch_the_way(&mut self, now: f64, pose: [f64; 3], twist: &mut Twist) -> Result<(), Report> {
        self.lookout.clear_way(now, &self.supervisor, pose, twist)?;
        let stall = self.stall.get_or_insert(Stall::new(pose, now));
        let timeout = self.settings.progress_timeout;
        let verdict = stall.check(self.supervisor.mission(), timeout, now, pose, *twist);
        verdict.map_err(|report| self.latch(report))
    }
}

/// Says where the nearest winning point is.
pub fn outside(controller: &Controller, state: &[f64], heard: &Heard) -> Report {
    // A robot's heading does not decide whether it wins.
    let shown = if controller.mission().system.is_robot() {
        2
    } else {
        state.len()
    };
    let here = format!("{} is outside the winning region", point(&state[..shown]));
    let Some(nearest) = controller.nearest_winning(state, heard.context()) else {
        return Report::new(
            Code::OutsideWinningRegion,
            format!("{here}, which is empty in this context"),
        );
    };
    let distance = state
        .iter()
        .zip(&nearest)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt();
    let message = match distance > 0.0 {
        true => format!(
            "{here}; the nearest winning point is {}, {distance:.2} away",
            point(&nearest[..shown])
        ),
        false => format!("{here} for what the rules still ask; ~/resume begins them anew"),
    };
    Report {
        nearest_winning: nearest,
        ..Report::new(Code::OutsideWinningRegion, message).measured(distance, 0.0)
    }
}
