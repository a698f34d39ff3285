//! Checks that the pose moves as a robot can, and as it was told to.

use std::f64::consts::{PI, TAU};

use proviso_model::{Mission, System};
use proviso_runtime::grid;

use super::report::{Code, Report, point};

/// Stock bases coast on for up to this many seconds after their last command.
const LONGEST_COAST: f64 = 1.0;

/// Forward speed, leftward speed and turn rate, in the body's frame.
pub type Twist = [f64; 3];

/// Whether the system has a pose and takes twists: a robot, or an `ode` that models a vehicle.
pub fn is_mobile(mission: &Mission) -> bool {
    mission.system.is_robot() || grid::is_vehicle(mission)
}

/// A robot's top speed, or a vehicle's greatest at the corners of its inputs' ranges.
pub fn top_speed(mission: &Mission) -> f64 {
    let at_corners = || {
        let mut corners = vec![Vec::new()];
        for input in mission.system.input_variables() {
            let extend = |corner: &Vec<f64>| {
                [input.range.low, input.range.high].map(|end| [&corner[..], &[end]].concat())
            };
            corners = corners.iter().flat_map(extend).collect();
        }
        let twists = corners
            .iter()
            .filter_map(|input| grid::twist(mission, &[0.0; 3], input));
        twists.map(|[x, y, _]| x.hypot(y)).fold(0.0, f64::max)
    };
    mission.system.max_speed().unwrap_or_else(at_corners)
}

/// An input as a twist, for a system that takes those.
pub fn twist(mission: &Mission, state: &[f64], yaw: f64, input: &[f64]) -> Option<Twist> {
    let (sin, cos) = yaw.sin_cos();
    let twist = match (&mission.system, input) {
        (System::DiffDrive(_), &[speed, turn_rate]) => [speed, 0.0, turn_rate],
        (System::Omni(_), &[x, y]) => [cos * x + sin * y, cos * y - sin * x, 0.0],
        _ => grid::twist(mission, state, input)?,
    };
    // Adding zero turns a negative zero into a plain one.
    Some(twist.map(|it| it + 0.0))
}

/// The distance and the angle between two poses. The heading of an `omni` is not its controller's concern.
fn separation(system: &System, a: [f64; 3], b: [f64; 3]) -> (f64, f64) {
    let turn = match system {
        System::Omni(_) => 0.0,
        _ => ((b[2] - a[2] + PI).rem_euclid(TAU) - PI).abs(),
    };
    ((b[0] - a[0]).hypot(b[1] - a[1]), turn)
}

/// A robot's bound on acceleration; infinite if it has none.
pub fn max_acceleration(system: &System) -> f64 {
    let declared = match system {
        System::Omni(robot) => robot.max_acceleration,
        System::DiffDrive(robot) => robot.max_acceleration,
        _ => None,
    };
    declared.unwrap_or(f64::INFINITY)
}

/// How far a pose may move beyond what the mission's speeds and errors explain.
#[derive(Clone, Copy, Debug)]
pub struct JumpTolerance {
    pub distance: f64,
    pub angle: f64,
}

impl JumpTolerance {
    /// Fails if the robot cannot have gone from one estimate to the other in `elapsed` seconds.
    pub fn check(
        &self,
        mission: &Mission,
        from: [f64; 3],
        to: [f64; 3],
        elapsed: f64,
    ) -> Result<(), Report> {
        let (system, errors) = (&mission.system, mission.uncertainty);
        let speed = top_speed(mission);
        // Without odometry the robot is stopped, so a long gap does not excuse a long way.
        let moving = elapsed.min(errors.latency + speed / max_acceleration(system) + LONGEST_COAST);
        let (distance, angle) = separation(system, from, to);

        let reach = (speed + errors.velocity) * moving + 2.0 * errors.position + self.distance;
        if distance > reach {
            let (from, to) = (point(&from[..2]), point(&to[..2]));
            let message = format!(
                "the pose jumped {distance:.2} m, from {from} to {to}; {reach:.2} m is plausible"
            );
            return Err(Report::new(Code::PoseJump, message).measured(distance, reach));
        }
        if let System::DiffDrive(robot) = system {
            let reach = robot.max_turn_rate * moving + 2.0 * errors.heading + self.angle;
            if angle > reach {
                let message =
                    format!("the heading jumped {angle:.2} rad; {reach:.2} rad is plausible");
                return Err(Report::new(Code::PoseJump, message).measured(angle, reach));
            }
        }
        Ok(())
    }
}

/// What has been commanded since the robot last moved visibly.
#[derive(Clone, Copy, Debug)]
pub struct Stall {
    pose: [f64; 3],
    since: f64,
    last: f64,
    asked_distance: f64,
    asked_angle: f64,
}

impl Stall {
    /// Commands must add up to this many times the visible motion before their failure counts.
    const EVIDENCE: f64 = 4.0;

    pub fn new(pose: [f64; 3], now: f64) -> Self {
        Self {
            pose,
            since: now,
            last: now,
            asked_distance: 0.0,
            asked_angle: 0.0,
        }
    }

    /// Adds a command. Fails once commands have had no visible effect for `timeout` seconds.
    pub fn check(
        &mut self,
        mission: &Mission,
        timeout: f64,
        now: f64,
        pose: [f64; 3],
        twist: Twist,
    ) -> Result<(), Report> {
        let (speed, turn_rate) = (twist[0].hypot(twist[1]), twist[2].abs());
        // Noise alone must not pass for motion.
        let visible_distance = 0.03 + 2.0 * mission.uncertainty.position;
        let visible_angle = 0.1 + 2.0 * mission.uncertainty.heading;
        let (distance, angle) = separation(&mission.system, self.pose, pose);
        if distance > visible_distance || angle > visible_angle || twist == [0.0; 3] {
            *self = Self::new(pose, now);
        }
        self.asked_distance += speed * (now - self.last);
        self.asked_angle += turn_rate * (now - self.last);
        self.last = now;

        let elapsed = now - self.since;
        let asked_enough = self.asked_distance > Self::EVIDENCE * visible_distance
            || self.asked_angle > Self::EVIDENCE * visible_angle;
        if elapsed < timeout || !asked_enough {
            return Ok(());
        }
        let message = format!(
            "no progress: in {elapsed:.1} s the robot moved {distance:.2} m and {angle:.2} rad of the {:.2} m and \
             {:.2} rad commanded; is it stuck, or deaf to this cmd_vel_type?",
            self.asked_distance, self.asked_angle
        );
        Err(Report::new(Code::NoProgress, message).measured(distance, visible_distance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pilot::tests::corridor;

    #[test]
    fn a_jump_is_what_speed_and_error_cannot_explain() {
        let tolerance = JumpTolerance {
            distance: 0.1,
            angle: 0.3,
        };
        let mission = corridor(&[]);
        let jump = |to, elapsed| {
            tolerance
                .check(&mission, [0.0, 0.0, 3.1], to, elapsed)
                .err()
                .map(|r| r.value)
        };
        assert_eq!(jump([0.14, 0.0, -3.1], 0.02), None);
        assert_eq!(jump([0.25, 0.0, 3.1], 0.02), Some(0.25));
        assert_eq!(jump([0.25, 0.0, 3.1], 0.5), None);
        assert_eq!(jump([2.0, 0.0, 3.1], 60.0), Some(2.0));
        assert!((jump([0.0, 0.0, 2.1], 0.02).unwrap() - 1.0).abs() < 1e-9);
    }

    fn stalls_at([speed, turn]: [f64; 2], pose_at: impl Fn(f64) -> [f64; 3]) -> Option<f64> {
        let (mission, mut stall) = (corridor(&[]), Stall::new(pose_at(0.0), 0.0));
        let mut times = (0..640).map(|tick| f64::from(tick) / 32.0);
        times.find(|now| {
            stall
                .check(&mission, 5.0, *now, pose_at(*now), [speed, 0.0, turn])
                .is_err()
        })
    }

    #[test]
    fn only_an_unanswered_command_is_a_stall() {
        assert_eq!(stalls_at([0.3, 0.0], |_| [0.0; 3]), Some(5.0));
        assert_eq!(
            stalls_at([0.0, 1.0], |t| [0.02 * (9.0 * t).sin(), 0.0, 0.0]),
            Some(5.0)
        );
        assert_eq!(stalls_at([0.0, 0.0], |_| [0.0; 3]), None);
        assert_eq!(stalls_at([0.005, 0.0], |t| [0.005 * t, 0.0, 0.0]), None);
        assert_eq!(stalls_at([0.0, 1.0], |t| [0.0, 0.0, t]), None);
    }
}
