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

impl RobotLaw {
    /// This law with the `final_leg`, `core` and `reserve` that its other constants give, if legs then
    /// come ever nearer. `docs/funnel-certificate.md` derives the bounds.
    pub fn with_margins(self) -> Option<Self> {
        let (position, drift) = (self.position_error, self.velocity_error);
        // The time lost to speeding up and slowing down, the delivery of both ramps included.
        let ramps = |top: f64, acceleration: f64| {
            let delivery = if acceleration.is_finite() {
                2.0 * self.latency
            } else {
                0.0
            };
            top / acceleration + delivery
        };
        let (misaim, turn_drift) = self.steering.map_or((self.heading_error, 0.0), |steering| {
            let rate = steering.careful_rate;
            let misaim = self.turn_travel(rate) / 2.0 + self.heading_error;
            let time =
                (PI + self.heading_error + misaim) / rate + ramps(rate, steering.acceleration);
            (misaim, drift * time)
        });
        let reserve = turn_drift + drift * ramps(self.careful_speed, self.acceleration);

        // The real velocity stays in a cone of this half-angle around the leg's direction.
        let cone = misaim + (drift / self.careful_speed).asin();
        if cone.is_nan() || cone > 0.7 {
            return None;
        }
        // If the turn's drift carries it past the centre, it never drives, and `across` covers that.
        let along = position + (reserve - turn_drift).max(self.travel(self.careful_speed, 0.0));
        let end_radius = |length: f64| {
            let across = (position + reserve) / cone.cos() + cone.tan() * (length + along);
            across.hypot(along)
        };

        // A leg of measured length L is followed by one of at most `end_radius(L) + position`. That
        // is a contraction, so legs become shorter than anything above its fixed point.
        let fixed_point = (0..200).fold(0.0, |length, _| end_radius(length) + position);
        let final_leg = 1.05 * fixed_point;
        Some(Self {
            final_leg,
            core: end_radius(final_leg),
            reserve,
            ..self
        })
    }
}
