//! Checks that the pose moves as a robot can, and as it was told to.
//!
//! Neither check can fail while the robot and its estimate keep within the declared errors.

use std::f64::consts::PI;

use crate::base::{Base, Twist, rates};
use crate::localization::Fix;
use crate::report::{Code, Report, point};
use crate::settings::Settings;

/// Stock bases coast on for up to this many seconds after their last command.
const LONGEST_COAST: f64 = 1.0;

/// Fails if the robot cannot have gone from one estimate to the other.
pub fn check_jump(base: &Base, settings: &Settings, from: Fix, to: Fix) -> Result<(), Report> {
    let errors = base.errors;
    // A source that stamps late may hide up to a latency of motion.
    let elapsed = ((to.timing.stamp - from.timing.stamp).abs())
        .max(to.timing.received - from.timing.received)
        + errors.latency;
    // Without a state the robot is stopped, so a long gap does not excuse a long way.
    let moving = elapsed.min(base.stopping_time() + LONGEST_COAST);
    let [speed, turn_rate] = base.real_rates(base.top_rates);
    let [distance, angle] = base.separation(from.pose, to.pose);

    let reach = speed * moving + 2.0 * errors.position + settings.jump_distance;
    if distance > reach {
        let (from, to) = (point(&from.pose[..2]), point(&to.pose[..2]));
        let message = format!(
            "the pose jumped {distance:.2} m, from {from} to {to}; {reach:.2} m is plausible"
        );
        return Err(Report::new(Code::PoseJump, message).measured(distance, reach));
    }
    let reach = turn_rate * moving + 2.0 * errors.heading + settings.jump_angle;
    if angle > reach && base.robot.is_some() {
        let message = format!("the heading jumped {angle:.2} rad; {reach:.2} rad is plausible");
        return Err(Report::new(Code::PoseJump, message).measured(angle, reach));
    }
    Ok(())
}

/// What has been commanded since the robot last moved visibly.
#[derive(Clone, Copy, Debug)]
pub struct ProgressChecker {
    pose: [f64; 3],
    since: f64,
    last: (f64, Twist),
    /// The integral of the commands. Those that undo each other add up to nothing.
    net: Twist,
    /// The integrals and the maxima of the commanded speed and turn rate.
    gross: [f64; 2],
    peaks: [f64; 2],
}

impl ProgressChecker {
    /// The least motion that the errors allow must be this many times the visible motion. The
    /// estimate can hide less than one, so two would do.
    const EVIDENCE: f64 = 3.0;

    pub fn new(pose: [f64; 3], now: f64) -> Self {
        Self {
            pose,
            since: now,
            last: (now, [0.0; 3]),
            net: [0.0; 3],
            gross: [0.0; 2],
            peaks: [0.0; 2],
        }
    }

    /// Adds a command. Fails once commands have had no visible effect for `timeout` seconds.
    pub fn check(
        &mut self,
        base: &Base,
        timeout: f64,
        now: f64,
        pose: [f64; 3],
        twist: Twist,
    ) -> Result<(), Report> {
        let errors = base.errors;
        // Noise alone must not pass for motion.
        let visible = [0.03 + 2.0 * errors.position, 0.1 + 2.0 * errors.heading];
        let [distance, angle] = base.separation(self.pose, pose);
        if distance > visible[0] || angle > visible[1] || twist == [0.0; 3] {
            *self = Self::new(pose, now);
        }
        let (time, held) = std::mem::replace(&mut self.last, (now, twist));
        for (net, rate) in self.net.iter_mut().zip(held) {
            *net += rate * (now - time);
        }
        for (axis, rate) in rates(held).into_iter().enumerate() {
            self.gross[axis] += rate * (now - time);
            self.peaks[axis] = self.peaks[axis].max(rate);
        }

        let (elapsed, asked) = (now - self.since, rates(self.net));
        if elapsed < timeout {
            return Ok(());
        }
        // The real heading may have swung by this much unseen, and shortened the way.
        let swing = (visible[1] + 2.0 * errors.heading).min(PI);
        let lost = [
            (base.slips[0] + 1.0 - swing.cos()) * self.gross[0] + errors.velocity * elapsed,
            base.slips[1] * (self.gross[1] + self.gross[0]),
        ];
        let is_owed = |axis: usize| {
            let peak = self.peaks[axis];
            let delay = errors.latency + base.lag + peak / base.accelerations[axis];
            asked[axis] - lost[axis] - peak * delay > Self::EVIDENCE * visible[axis]
        };
        if !(is_owed(0) || is_owed(1)) {
            return Ok(());
        }
        let message = format!(
            "no progress: in {elapsed:.1} s the robot moved {distance:.2} m and {angle:.2} rad of the {:.2} m and \
             {:.2} rad commanded; is it stuck, or deaf to this cmd_vel_type?",
            asked[0], asked[1]
        );
        Err(Report::new(Code::NoProgress, message).measured(distance, visible[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Timing;
    use crate::tests::corridor;

    #[test]
    fn a_jump_is_what_speed_and_error_cannot_explain() {
        let base = Base::of(&corridor(&[])).unwrap();
        let fix = |pose, time| Fix {
            pose,
            timing: Timing::new(time, time),
        };
        let jump = |to, elapsed| {
            let (from, to) = (fix([0.0, 0.0, 3.1], 0.0), fix(to, elapsed));
            let verdict = check_jump(&base, &Settings::default(), from, to);
            verdict.err().map(|report| report.value)
        };
        assert_eq!(jump([0.29, 0.0, -3.1], 0.02), None);
        assert_eq!(jump([0.35, 0.0, 3.1], 0.02), Some(0.35));
        assert_eq!(jump([0.35, 0.0, 3.1], 0.5), None);
        assert_eq!(jump([2.0, 0.0, 3.1], 60.0), Some(2.0));
        assert!((jump([0.0, 0.0, 2.1], 0.02).unwrap() - 1.0).abs() < 1e-9);
    }

    fn stalls_at(
        command_at: impl Fn(f64) -> [f64; 2],
        pose_at: impl Fn(f64) -> [f64; 3],
    ) -> Option<f64> {
        let base = Base::of(&corridor(&[])).unwrap();
        let mut checker = ProgressChecker::new(pose_at(0.0), 0.0);
        let mut times = (0..6400).map(|tick| f64::from(tick) / 32.0);
        times.find(|&now| {
            let [speed, turn] = command_at(now);
            (checker.check(&base, 5.0, now, pose_at(now), [speed, 0.0, turn])).is_err()
        })
    }

    #[test]
    fn only_an_unanswered_command_is_a_stall() {
        let (still, noisy) = (|_| [0.0; 3], |t: f64| [0.02 * (9.0 * t).sin(), 0.0, 0.0]);
        assert_eq!(stalls_at(|_| [0.3, 0.0], still), Some(5.0));
        assert_eq!(stalls_at(|_| [-0.3, 0.0], still), Some(5.0));
        assert_eq!(stalls_at(|_| [0.0, 1.0], noisy), Some(5.0));
        assert_eq!(stalls_at(|_| [0.0, 0.0], still), None);
        assert_eq!(stalls_at(|_| [0.0, 1.0], |t| [0.0, 0.0, t]), None);
    }

    #[test]
    fn what_the_declared_errors_allow_is_no_stall() {
        let to_and_fro = |t: f64| [0.1 * (5.0 * t).cos(), 0.3 * (5.0 * t).cos()];
        let swaying = |t: f64| [0.02 * (5.0 * t).sin(), 0.0, 0.06 * (5.0 * t).sin()];
        assert_eq!(stalls_at(to_and_fro, swaying), None);
        // The velocity error is as large as this command.
        assert_eq!(stalls_at(|_| [0.01, 0.0], |_| [0.0; 3]), None);
    }
}
