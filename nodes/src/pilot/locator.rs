//! The robot's pose on the map, from odometry and tf.

use std::collections::VecDeque;

use super::frames::{Frames, Transform, planar};
use super::freshness::{AgeLimit, Timing};
use super::report::{Code, Report, point};

/// Poses are remembered for this many odometry messages, to place the beams of a scan.
const TRAIL: usize = 256;

/// One odometry message.
pub struct Odometry {
    pub frame: String,
    pub base_frame: String,
    pub pose: Transform,
    pub timing: Timing,
}

/// A pose (x, y, yaw) in the map frame, and when it was measured.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub pose: [f64; 3],
    pub timing: Timing,
}

pub struct Locator {
    pub frames: Frames,
    /// `None` if odometry is taken to be in the map frame.
    map_frame: Option<String>,
    transform_age: AgeLimit,
    odometry: Option<Odometry>,
    trail: VecDeque<Fix>,
}

impl Locator {
    pub fn new(map_frame: Option<String>, transform_timeout: f64) -> Self {
        Self {
            frames: Frames::default(),
            map_frame,
            transform_age: AgeLimit {
                seconds: transform_timeout,
                code: Code::StaleTransform,
                source: "transform_timeout",
                postdated: true,
            },
            odometry: None,
            trail: VecDeque::with_capacity(TRAIL),
        }
    }

    pub fn hear(&mut self, odometry: Odometry) {
        self.odometry = Some(odometry);
    }

    pub fn has_odometry(&self) -> bool {
        self.odometry.is_some()
    }

    /// The present pose, or why there is none that can be trusted.
    pub fn locate(&mut self, now: f64, age: &AgeLimit) -> Result<Fix, Report> {
        let Some(odometry) = &self.odometry else {
            return Err(Report::new(
                Code::WaitingForOdometry,
                "waiting for odometry on odom",
            ));
        };
        age.check("odometry", odometry.timing, now)?;
        let mut pose = finite("the odometry's pose", &odometry.pose)?;
        if let Some(map) = &self.map_frame {
            let what = format!("the transform from {map} to {}", odometry.frame);
            let Some(chain) = self.frames.lookup(map, &odometry.frame) else {
                let message = format!(
                    "waiting for {what}: give the localiser an initial pose, \
                     or set pose_source to odom if odometry is in the map frame"
                );
                return Err(Report::new(Code::WaitingForTransform, message));
            };
            if let Some(timing) = chain.timing {
                self.transform_age.check(&what, timing, now)?;
            }
            finite(&what, &chain.transform)?;
            pose = planar(&(chain.transform * odometry.pose));
        }

        let fix = Fix {
            pose,
            timing: odometry.timing,
        };
        // One entry a stamp, in order, even across a reset of the clock.
        while self
            .latest()
            .is_some_and(|last| last.timing.stamp >= fix.timing.stamp)
        {
            self.trail.pop_back();
        }
        if self.trail.len() == TRAIL {
            self.trail.pop_front();
        }
        self.trail.push_back(fix);
        Ok(fix)
    }

    /// The last pose that could be trusted.
    pub fn latest(&self) -> Option<Fix> {
        self.trail.back().copied()
    }

    /// The first pose measured at or after `stamp`, or else the last.
    pub fn pose_at(&self, stamp: f64) -> Option<[f64; 3]> {
        let index = self.trail.partition_point(|fix| fix.timing.stamp < stamp);
        Some(self.trail.get(index).or(self.trail.back())?.pose)
    }

    /// Where a sensor sits on the robot.
    pub fn mount(&self, sensor_frame: &str) -> Result<Transform, Report> {
        let base = self
            .odometry
            .as_ref()
            .map(|odometry| odometry.base_frame.as_str());
        let base = base.filter(|base| !base.is_empty()).unwrap_or("base_link");
        let sensor = if sensor_frame.is_empty() {
            base
        } else {
            sensor_frame
        };
        let what = format!("the transform from {base} to {sensor}");
        let Some(chain) = self.frames.lookup(base, sensor) else {
            let message = format!("waiting for {what}, to place the scan");
            return Err(Report::new(Code::WaitingForTransform, message));
        };
        finite(&what, &chain.transform).map(|_| chain.transform)
    }
}

fn finite(what: &str, transform: &Transform) -> Result<[f64; 3], Report> {
    let pose = planar(transform);
    match pose.iter().find(|x| !x.is_finite()) {
        None => Ok(pose),
        Some(bad) => {
            let message = format!("{what} is not finite: {}", point(&pose));
            Err(Report::new(Code::InvalidPose, message).measured(*bad, 0.0))
        }
    }
}
