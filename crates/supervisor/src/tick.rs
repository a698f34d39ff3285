//! One control period: find a reason to hold, step the controller, and vet its command.

use proviso_runtime::{Controller, Status};

use crate::Supervisor;
use crate::base::Twist;
use crate::collision_monitor::{CollisionMonitor, Scene};
use crate::context::KnownContext;
use crate::motion::ProgressChecker;
use crate::report::{Code, Level, Report, point};
use crate::sampling::{TimeModel, Turn};
use crate::state_input::{Validity, age_limit};

/// The nearest winning point costs a pass over all funnels, so it is reused for this many seconds.
const NEAREST_LIFETIME: f64 = 0.5;

/// The result of one control period.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tick {
    /// The command, in the order of the model's inputs. It is the controller's own, or else holds the system.
    pub input: Vec<f64>,
    /// The same for a robot or a vehicle, in its own frame. Zero while it is held.
    pub twist: Twist,
    /// The value of each output; `None` until the run has begun from a state that wins.
    pub outputs: Option<Vec<bool>>,
    /// The active policy.
    pub policy: Option<usize>,
    /// What the step function says.
    pub status: Status,
    /// What the system is doing, all things considered.
    pub report: Report,
    /// The time by which another command must follow, for the certificate to hold.
    pub expiry: f64,
}

impl Supervisor {
    /// Decides the command. With `hold`, the caller has its own reason to keep still.
    pub fn tick(&mut self, now: f64, hold: Option<Report>) -> Tick {
        let sensed = self.sense(now);
        if sensed.is_ok() {
            self.read_scan(now);
        }
        self.begin_if_ready(sensed.is_ok());
        if self.settings.hold_on_warning
            && self.admitted
            && !self.needs_resume()
            && let Some(warning) = self.warnings().next()
        {
            self.latch(warning);
        }
        let has_jumped = (self.latched.as_ref()).is_some_and(|it| it.code == Code::PoseJump);
        self.runtime.set_lost(has_jumped || self.released);

        let reason = self.reason_to_hold(now, &sensed);
        let soft_reason = hold.or_else(|| self.monitor(now, CollisionMonitor::still_blocked)?);
        let is_held = reason.is_some() || soft_reason.is_some();
        let mut tick = match (&sensed, self.time_model()) {
            (Ok(validity), TimeModel::Sampled) if !is_held => self.sample(now, *validity),
            _ => {
                self.sampler.reset();
                self.step(now, sensed.is_ok(), reason, soft_reason)
            }
        };
        if let Err(report) = self.vet(now, &tick) {
            self.sampler.reset();
            tick = self.step(now, true, Some(report), None);
        }
        if let Some(base) = &self.base {
            let [speed, turn_rate] = base.top_rates;
            let by_hand = self.released.then_some([speed, 0.0, turn_rate]);
            self.scan.command(now, by_hand.unwrap_or(tick.twist));
            self.clock_monitor.command(base, now, tick.twist);
        }
        self.haste = None;
        tick.expiry = sensed.map_or(f64::INFINITY, |validity| validity.until);
        tick
    }

    fn reason_to_hold(&self, now: f64, sensed: &Result<Validity, Report>) -> Option<Report> {
        let request = |code, what| Report::new(code, format!("{what}{}", self.how_to_resume()));
        let released = || request(Code::Released, "released for driving by hand");
        let waiting = |what| Report::new(Code::WaitingForContext, format!("waiting for {what}"));
        (self.released.then(released))
            .or_else(|| self.latched.clone())
            .or_else(|| self.paused.then(|| request(Code::Paused, "paused")))
            .or_else(|| sensed.clone().err())
            .or_else(|| {
                self.base
                    .as_ref()?
                    .check_alignment(self.state.pose()?)
                    .err()
            })
            .or_else(|| self.scan.view(now, &self.settings).err())
            .or_else(|| self.context.missing().map(waiting))
    }

    /// A tick of a sampled controller that is free to drive.
    fn sample(&mut self, now: f64, validity: Validity) -> Tick {
        let age = now - validity.since;
        match (self.sampler.turn(now, age), &self.last_sample) {
            (Turn::Sample(time), _) => {
                let tick = self.step(time, true, None, None);
                self.last_sample.insert(tick).clone()
            }
            (Turn::Repeat, Some(tick)) => tick.clone(),
            (Turn::Repeat | Turn::Missed, _) => {
                let is_odometry = self.base.is_some() && self.state.uses_odometry(&self.settings);
                let code = age_limit(self.controller(), &self.settings, is_odometry).code;
                let limit = self.sampler.tolerance();
                let message = format!(
                    "a sample is due, and the state is {age:.3} s old; a sample allows {limit:.3} s"
                );
                let report = Report::new(code, message).measured(age, limit);
                self.step(now, true, Some(report), None)
            }
        }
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
        let is_let_go = std::mem::replace(&mut self.was_held, is_held) && !is_held;
        if is_let_go && self.time_model() == TimeModel::Sampled {
            // Sample at once: until then the input would be the one for holding, which may move a vehicle.
            self.runtime.relocate();
        }
        // Given no state, the runtime stops as well as it can without one.
        let state = if has_state { self.state.trusted() } else { &[] };
        let decision = match is_held {
            true => self.runtime.observe(time, state, self.context.context()),
            false => self.runtime.step(time, state, self.context.context()),
        };
        let (mut input, status) = (decision.input.to_vec(), decision.status);
        let policy = decision.policy.filter(|_| self.begun);
        self.admitted |= policy.is_some();
        let outputs = (self.begun && self.admitted).then(|| decision.outputs.to_vec());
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
        // Waiting for a peer is a step of the controller, which may still be braking.
        let is_free = report.code.level() == Level::Ok || report.code == Code::WaitingForPeer;
        let twist = match &self.base {
            Some(base) if is_free => {
                let yaw = self.state.pose().map_or(0.0, |[.., yaw]| yaw);
                base.twist(self.mission(), self.estimate(), yaw, &input)
            }
            _ => [0.0; 3],
        };
        if !is_free && self.mission().system.is_robot() {
            input.fill(0.0);
        }
        Tick {
            input,
            twist,
            outputs,
            policy,
            status,
            report,
            expiry: f64::INFINITY,
        }
    }

    /// Fails if a base's command leads into an obstacle, or has had no effect for too long.
    fn vet(&mut self, now: f64, tick: &Tick) -> Result<(), Report> {
        let mut progress = self.progress.take();
        if tick.twist == [0.0; 3] {
            return Ok(());
        }
        (self.monitor(now, |monitor, scene| monitor.check(scene, tick.twist))).transpose()?;
        if let (Some(base), Some(pose)) = (&self.base, self.state.pose())
            && (base.robot.is_some() || self.state.uses_odometry(&self.settings))
        {
            let checker = progress.get_or_insert(ProgressChecker::new(pose, now));
            let timeout = self.settings.progress_timeout;
            (checker.check(base, timeout, now, pose, tick.twist)).map_err(|why| self.latch(why))?;
        }
        self.progress = progress;
        Ok(())
    }

    /// Asks the collision monitor, if there is a scan for it to look at.
    fn monitor<T>(
        &mut self,
        now: f64,
        ask: impl FnOnce(&mut CollisionMonitor, &Scene) -> T,
    ) -> Option<T> {
        let scene = Scene {
            view: self.scan.view(now, &self.settings).ok()??,
            base: self.base.as_ref()?,
            world: &self.runtime.mission().world,
            pose: self.state.pose()?,
            scan_interval: self.scan.interval,
            margin: self.settings.scan_margin,
        };
        Some(ask(&mut self.collision_monitor, &scene))
    }

    fn explain(&mut self, now: f64, status: Status) -> Report {
        let assumptions = &self.runtime.mission().assume;
        let mode = self
            .context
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
                            self.runtime.controller(),
                            self.state.estimate(),
                            &self.context,
                        ),
                    )
                };
                self.outside.insert(recent.unwrap_or_else(look)).1.clone()
            }
        }
    }
}

/// Says where the nearest winning point is.
pub fn outside(controller: &Controller, state: &[f64], context: &KnownContext) -> Report {
    // A robot's heading does not decide whether it wins.
    let shown = if controller.mission().system.is_robot() {
        2
    } else {
        state.len()
    };
    let here = format!("{} is outside the winning region", point(&state[..shown]));
    let Some(nearest) = controller.nearest_winning(state, context.context()) else {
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
        false => format!("{here} for what the rules still ask; resuming begins them anew"),
    };
    Report {
        nearest_winning: nearest,
        ..Report::new(Code::OutsideWinningRegion, message).measured(distance, 0.0)
    }
}
