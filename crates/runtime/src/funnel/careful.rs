//! The careful leg: the manoeuvre that guarantees progress whatever the errors do.
//!
//! From rest, the robot fixes the direction to the centre from one measurement, turns that way,
//! and drives straight until it is measured to be level with the centre. Later errors cannot
//! change its direction, so it ends in bounded time and within a known distance of the centre.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::RobotLaw;

/// `angle`, brought into [-π, π).
pub(super) fn wrap(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    bearing: f64,
    is_final: bool,
    phase: Phase,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// With the sign of the turn.
    Turning(f64),
    EndingTurn,
    Driving,
    Stopping,
}

/// What a leg wants next.
pub(super) enum Advice {
    Command([f64; 2]),
    /// It is over and the robot is at rest; in the core, if the leg was short enough.
    Done {
        in_core: bool,
    },
}

impl Leg {
    /// A leg for a robot at rest in `state` that measures the centre to be `offset` away.
    pub fn new(law: &RobotLaw, state: &[f64], offset: [f64; 2]) -> Self {
        let bearing = offset[1].atan2(offset[0]);
        Self {
            bearing,
            is_final: offset[0].hypot(offset[1]) <= law.final_leg,
            phase: match law.steering {
                Some(_) => Phase::Turning(wrap(bearing - state[2]).signum()),
                None => Phase::Driving,
            },
        }
    }

    /// Notes a stop on the way. With lag, the extra ramps add drift that the core does not allow for.
    pub fn interrupt(&mut self, law: &RobotLaw) {
        self.is_final &= law.is_instant();
    }

    pub fn advise(
        &mut self,
        law: &RobotLaw,
        state: &[f64],
        offset: [f64; 2],
        at_rest: bool,
    ) -> Advice {
        if let (Phase::Turning(sign), Some(steering)) = (self.phase, law.steering) {
            // Unwrapped, so that noise at half a turn cannot pass for arrival.
            let left = wrap(sign * (self.bearing - state[2]) - FRAC_PI_2) + FRAC_PI_2;
            if left > law.turn_travel(steering.careful_rate) / 2.0 {
                return Advice::Command([0.0, sign * steering.careful_rate]);
            }
            self.phase = Phase::EndingTurn;
        }
        if self.phase == Phase::EndingTurn && at_rest {
            self.phase = Phase::Driving;
        }
        if let (Phase::Driving, Some(steering)) = (self.phase, law.steering) {
            let misaim = law.turn_travel(steering.careful_rate) / 2.0 + 2.0 * law.heading_error;
            // Something outside the model has turned the robot, so the leg proves nothing.
            if wrap(self.bearing - state[2]).abs() > 1.01 * misaim {
                (self.phase, self.is_final) = (Phase::Stopping, false);
            }
        }
        if self.phase == Phase::Driving {
            let (sin, cos) = self.bearing.sin_cos();
            if cos * offset[0] + sin * offset[1] > 0.0 {
                let speed = law.careful_speed;
                return Advice::Command(match law.steering {
                    Some(_) => [speed, 0.0],
                    None => [speed * cos, speed * sin],
                });
            }
            self.phase = Phase::Stopping;
        }
        if self.phase == Phase::Stopping && at_rest {
            return Advice::Done {
                in_core: self.is_final,
            };
        }
        Advice::Command([0.0; 2])
    }
}
