//! The system's state, from localisation or as it is given, and the checks on it.

use std::f64::consts::TAU;

use proviso_model::Mission;
use proviso_runtime::Controller;

use crate::base::Base;
use crate::freshness::{AgeLimit, Timing};
use crate::localization::{Fix, Localization};
use crate::motion::check_jump;
use crate::report::{Code, Report, point};
use crate::sampling::TimeModel;
use crate::settings::{PoseSource, Settings};

/// When a valid state was measured, and when it will be too old.
#[derive(Clone, Copy, Debug)]
pub struct Validity {
    pub since: f64,
    pub until: f64,
}

pub struct StateInput {
    pub localization: Localization,
    /// The last state that was given, valid or not.
    given: Vec<f64>,
    given_timing: Option<Timing>,
    /// How many states have been given.
    pub count: u64,
    estimate: Vec<f64>,
    fix: Option<Fix>,
    /// An unexplained jump, and the state before it.
    jump: Option<(Report, Vec<f64>)>,
}

impl StateInput {
    pub fn new(settings: &Settings) -> Self {
        Self {
            localization: Localization::new(settings),
            given: Vec::new(),
            given_timing: None,
            count: 0,
            estimate: Vec::new(),
            fix: None,
            jump: None,
        }
    }

    pub fn hear_state(&mut self, state: &[f64], timing: Timing) {
        state.clone_into(&mut self.given);
        self.given_timing = Some(timing);
        self.count += 1;
    }

    /// The last valid state; empty if there has been none.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// The state that the rules may read. After a jump it is the one before: the robot has
    /// stopped, and a wrong pose must not count as a visit.
    pub fn trusted(&self) -> &[f64] {
        (self.jump.as_ref()).map_or(&self.estimate, |(_, before)| before)
    }

    /// The last valid x, y and yaw of a mobile base.
    pub fn pose(&self) -> Option<[f64; 3]> {
        self.fix.map(|fix| fix.pose)
    }

    pub fn jump(&self) -> Option<&Report> {
        self.jump.as_ref().map(|(report, _)| report)
    }

    pub fn trust_again(&mut self) {
        self.jump = None;
    }

    /// A vehicle may have inputs of both kinds. Odometry, once heard, is what counts.
    pub fn uses_odometry(&self, settings: &Settings) -> bool {
        settings.pose_source != PoseSource::State
            && (self.given_timing.is_none() || self.localization.odometry().is_some())
    }

    /// Takes in the newest measurement.
    pub fn update(
        &mut self,
        now: f64,
        (controller, base, settings): (&Controller, Option<&Base>, &Settings),
        watch_for_jumps: bool,
    ) -> Result<Validity, Report> {
        let mission = controller.mission();
        let uses_odometry = base.is_some() && self.uses_odometry(settings);
        let age = age_limit(controller, settings, uses_odometry);
        let (pose, timing) = if uses_odometry {
            let Fix { pose, timing } = self.localization.locate(now, Some(&age))?;
            (Some(pose), timing)
        } else {
            let timing = self.check_given(now, mission, &age)?;
            let coordinate = |axis| self.given.get(axis).copied().unwrap_or(0.0);
            let pose = base.map(|_| [0, 1, 2].map(coordinate));
            if let Some(pose) = pose {
                self.localization.history.insert(timing.stamp, pose);
            }
            (pose, timing)
        };

        if let (Some(base), Some(pose)) = (base, pose) {
            let fix = Fix { pose, timing };
            // A vehicle's dynamics may be anything, so its given states are not second-guessed.
            let is_watched = watch_for_jumps && (uses_odometry || base.robot.is_some());
            if let Some(before) = (self.fix.replace(fix)).filter(|_| is_watched)
                && self.jump.is_none()
                && let Err(report) = check_jump(base, settings, before, fix)
            {
                self.jump = Some((report, self.estimate.clone()));
            }
        }
        match pose.filter(|_| uses_odometry) {
            None => self.estimate.clone_from(&self.given),
            Some(pose) => {
                pose[..mission.system.state_dimension()].clone_into(&mut self.estimate);
                // A vehicle's heading has a declared range, such as 0 to 2 pi.
                if let [_, _, heading] = mission.system.state_variables() {
                    self.estimate[2] += TAU * ((heading.range.center() - pose[2]) / TAU).round();
                }
            }
        }
        Ok(Validity {
            since: timing.measured(),
            until: age.expiry(timing),
        })
    }

    fn check_given(&self, now: f64, mission: &Mission, age: &AgeLimit) -> Result<Timing, Report> {
        let Some(timing) = self.given_timing else {
            let message = format!("waiting for {} on state", wanted(mission));
            return Err(Report::new(Code::WaitingForState, message));
        };
        age.check("the state", timing, now)?;
        check_state(mission, &self.given).map(|()| timing)
    }
}

fn wanted(mission: &Mission) -> String {
    let names = mission.system.state_names();
    format!("{} finite numbers ({})", names.len(), names.join(" "))
}

/// Fails unless `state` is finite and of the mission's size.
pub fn check_state(mission: &Mission, state: &[f64]) -> Result<(), Report> {
    let (given, size) = (state.len(), mission.system.state_dimension());
    if given != size {
        let message = format!("the state has {given} numbers, not {}", wanted(mission));
        return Err(Report::new(Code::InvalidState, message).measured(given as f64, size as f64));
    }
    if let Some(bad) = state.iter().find(|x| !x.is_finite()) {
        let message = format!("the state {} is not {}", point(state), wanted(mission));
        return Err(Report::new(Code::InvalidState, message).measured(*bad, 0.0));
    }
    Ok(())
}

pub fn age_limit(controller: &Controller, settings: &Settings, is_odometry: bool) -> AgeLimit {
    let (longest, delay) = (controller.longest_period(), settings.command_delay);
    let (seconds, source) = match TimeModel::of(controller.mission()) {
        TimeModel::Continuous if delay == 0.0 => (longest, "the certified latency"),
        TimeModel::Continuous => (
            longest - delay,
            "the certified latency, less command_delay,",
        ),
        TimeModel::Sampled => (longest, "the sampling period"),
        TimeModel::Discrete => (f64::INFINITY, "discrete time"),
    };
    AgeLimit {
        seconds,
        code: match is_odometry {
            true => Code::StaleOdometry,
            false => Code::StaleState,
        },
        source,
        postdated: false,
    }
}
