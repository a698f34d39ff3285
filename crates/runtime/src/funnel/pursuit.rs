//! The feedback law of free steering, and the ramp that keeps commands within the limits.

use super::careful::wrap;
use super::{RobotLaw, Steering};

/// How far from the centre's bearing the robot may steer, in radians.
const GREATEST_LEAN: f64 = 0.5;

/// A point, as seen from a pose.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    pub offset: [f64; 2],
    pub range: f64,
    /// The angle from the robot's heading to the point; 0 for `omni`.
    pub misalignment: f64,
}

impl Sight {
    pub fn new(law: &RobotLaw, pose: &[f64], point: &[f64]) -> Self {
        let offset = [point[0] - pose[0], point[1] - pose[1]];
        let turn = |_| wrap(offset[1].atan2(offset[0]) - pose[2]);
        Self {
            offset,
            range: offset[0].hypot(offset[1]),
            misalignment: law.steering.map_or(0.0, turn),
        }
    }

    /// This sight, turned some way towards `beyond`. That rounds off the corners between centres.
    pub fn leaning(self, law: &RobotLaw, beyond: Self) -> Self {
        let ([x, y], [to_x, to_y]) = (self.offset, beyond.offset);
        let apart = (x * to_y - y * to_x).atan2(x * to_x + y * to_y);
        let lean = apart.clamp(-GREATEST_LEAN, GREATEST_LEAN);
        let (sin, cos) = lean.sin_cos();
        Self {
            offset: [x * cos - y * sin, x * sin + y * cos],
            range: self.range,
            misalignment: law.steering.map_or(0.0, |_| wrap(self.misalignment + lean)),
        }
    }
}

/// The command that heads for a point at up to `speed`.
pub(super) fn pursue(law: &RobotLaw, sight: Sight, speed: f64) -> [f64; 2] {
    let Some(steering) = law.steering else {
        return sight.offset.map(|it| it * speed / sight.range.max(1e-12));
    };
    let error = sight.misalignment.abs();
    // Slow enough that the point stays outside the turning circle.
    let curving = 0.4 * steering.max_rate * sight.range / error.sin().max(1e-6);
    let forward = (speed * error.cos().max(0.0).powi(2)).min(curving);
    let turn_rate = turn_rate(law, &steering, sight, speed);
    [forward, turn_rate.copysign(sight.misalignment)]
}

/// An easy arc for small errors, since turning costs speed; as brisk as the delay allows beyond.
fn turn_rate(law: &RobotLaw, steering: &Steering, sight: Sight, speed: f64) -> f64 {
    const SMALL: f64 = 0.3;
    let error = sight.misalignment.abs();
    let brisk = (0.45 / law.reaction_time(steering.acceleration)).min(4.0 * steering.max_rate);
    let gentle = (speed / sight.range.max(1e-9))
        .max(0.1 * brisk)
        .min(0.3 * brisk);
    let rate = gentle * error + (brisk - gentle) * (error - SMALL).max(0.0);
    let stoppable = (steering.acceleration * error.max(1e-12)).sqrt();
    rate.min(stoppable).min(steering.max_rate)
}

/// How much a velocity may change in `elapsed` seconds.
pub(super) fn change(acceleration: f64, elapsed: f64) -> f64 {
    if acceleration.is_finite() {
        acceleration * elapsed
    } else {
        acceleration
    }
}

/// The command nearest to `wanted` that keeps every limit, `elapsed` seconds after `last`.
pub(super) fn ramp(law: &RobotLaw, last: [f64; 2], wanted: [f64; 2], elapsed: f64) -> [f64; 2] {
    let reach = change(law.acceleration, elapsed);
    let Some(steering) = law.steering else {
        let gap = (wanted[0] - last[0]).hypot(wanted[1] - last[1]);
        if gap <= reach {
            return wanted;
        }
        return [0, 1].map(|i| last[i] + (wanted[i] - last[i]) * reach / gap);
    };
    let turn_reach = change(steering.acceleration, elapsed);
    let (slowest, half_track) = ((last[0] - reach).max(0.0), steering.track / 2.0);
    let mut turn_rate = wanted[1]
        .max(last[1] - turn_reach)
        .min(last[1] + turn_reach);
    if half_track > 0.0 {
        let spare = ((law.max_speed - slowest) / half_track).max(0.0);
        turn_rate = turn_rate.clamp(-spare, spare);
    }
    let fastest = (last[0] + reach).min(law.max_speed - turn_rate.abs() * half_track);
    [wanted[0].min(fastest).max(slowest), turn_rate]
}
