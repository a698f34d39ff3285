//! Holds the robot short of things that the scan shows and the map does not.
//!
//! It lets a command through unchanged or stops the robot, since no other command is certified.

use std::f64::consts::FRAC_PI_2;

use proviso_model::World;

use crate::base::{Base, Twist, rates};
use crate::pose_history::{place, relative};
use crate::report::{Code, Report};
use crate::scan::View;

/// A blocked way must clear by this many metres more, so that noise does not inch the robot on.
const HYSTERESIS: f64 = 0.05;
/// The way is this much wider than the footprint on each side, in metres.
const SIDE_MARGIN: f64 = 0.03;
/// The footprint is moved along the way in steps of at least this many metres.
const LEAST_STEP: f64 = 0.004;

/// What the monitor looks at in one tick.
pub struct Scene<'a> {
    pub base: &'a Base,
    pub world: &'a World,
    pub view: &'a View,
    pub pose: [f64; 3],
    /// The seconds between two scans.
    pub scan_interval: f64,
    /// The metres to stop short by.
    pub margin: f64,
}

#[derive(Default)]
pub struct CollisionMonitor {
    /// The command that was stopped.
    blocked: Option<Twist>,
}

impl CollisionMonitor {
    /// The robot may want to go another way now.
    pub fn reconsider(&mut self) {
        self.blocked = None;
    }

    /// The obstacle that stopped the robot, if it is still there.
    pub fn still_blocked(&mut self, scene: &Scene) -> Option<Report> {
        let report = scene.obstacle(self.blocked?, HYSTERESIS);
        self.blocked = self.blocked.filter(|_| report.is_some());
        report
    }

    /// Fails if `twist` leads into an obstacle.
    pub fn check(&mut self, scene: &Scene, twist: Twist) -> Result<(), Report> {
        let report = scene.obstacle(twist, 0.0);
        self.blocked = report.is_some().then_some(twist);
        report.map_or(Ok(()), Err)
    }
}

impl Scene<'_> {
    /// The way to rest from `speed`, if the obstacle appears just after a scan.
    fn stopping_distance(&self, speed: f64) -> f64 {
        let base = self.base;
        let braking = speed / base.accelerations[0] / 2.0 + base.lag;
        speed * (1.0 + base.slips[0]) * (self.scan_interval + base.errors.latency + braking)
    }

    /// Looks along the command's arc for the stopping distance from top speed and the margin, or
    /// for a quarter turn. The turn may end at any moment, so it also looks straight on, for the
    /// stopping distance from the commanded speed.
    fn obstacle(&self, twist: Twist, extra: f64) -> Option<Report> {
        let [speed, turn_rate] = rates(twist);
        let reach = self.stopping_distance(self.base.top_rates[0]) + self.margin + extra;
        let nearby = self.view.beams.iter().filter_map(|beam| {
            let [x, y] = relative(self.pose, beam.to);
            let is_near = x.hypot(y) <= self.base.radius + SIDE_MARGIN + reach;
            (is_near && beam.hits_unmapped(self.world)).then_some([x, y])
        });
        let ways = [
            (twist, (reach / speed).min(FRAC_PI_2 / turn_rate)),
            (
                [twist[0], twist[1], 0.0],
                self.stopping_distance(speed) / speed,
            ),
        ];
        let times = nearby.flat_map(|point| ways.map(|way| self.time_to_contact(point, way)));
        let gap = speed * times.flatten().min_by(f64::total_cmp)?;
        let message = format!("holding for an obstacle {gap:.2} m ahead that is not on the map");
        Some(Report::new(Code::Obstacle, message).measured(gap, reach))
    }

    /// When a point in the body's frame first comes within the side margin, and nearer than it is
    /// now, if the robot holds `twist` for `duration`. This is conservative advancement.
    fn time_to_contact(&self, point: [f64; 2], (twist, duration): (Twist, f64)) -> Option<f64> {
        let [speed, turn_rate] = rates(twist);
        let fastest = speed + turn_rate * self.base.radius;
        if !(fastest > 0.0 && duration.is_finite()) {
            return None;
        }
        let clearance = |time| {
            let point = relative(along_arc(twist, time), point);
            self.base.footprint.signed_distance(&point)
        };
        let least = SIDE_MARGIN.min(clearance(0.0) - 1e-3);
        let mut time = 0.0;
        while time < duration {
            let room = clearance(time) - least;
            if room < 0.0 {
                return Some(time);
            }
            time += room.max(LEAST_STEP) / fastest;
        }
        None
    }
}

/// The pose after holding `twist` for `time`, from the origin.
fn along_arc([forward, leftward, turn_rate]: Twist, time: f64) -> [f64; 3] {
    let half = turn_rate * time / 2.0;
    let chord = time * if half == 0.0 { 1.0 } else { half.sin() / half };
    let [x, y] = place([0.0, 0.0, half], [forward * chord, leftward * chord]);
    [x, y, 2.0 * half]
}
