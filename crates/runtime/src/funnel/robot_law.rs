//! A robot's limits, errors and margins.

use serde::{Deserialize, Serialize};

/// The constants of the law for `omni` and `diff_drive`, whose basins are discs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RobotLaw {
    /// The top speed.
    pub max_speed: f64,
    /// The limit on acceleration; infinite if there is none.
    pub acceleration: f64,
    /// How a `diff_drive` turns; `None` for `omni`.
    pub steering: Option<Steering>,
    /// The bound on the error of the measured position.
    pub position_error: f64,
    /// The bound on the error of the measured heading.
    pub heading_error: f64,
    /// The bound on the error of the planar velocity, while driving or turning.
    pub velocity_error: f64,
    /// The bound on the time from a measurement to the end of its command.
    pub latency: f64,
    /// The speed of a careful leg.
    pub careful_speed: f64,
    /// A careful leg that is measured to be no longer than this ends in the core.
    pub final_leg: f64,
    /// The radius of a core.
    pub core: f64,
    /// How far a careful leg may carry the robot outwards.
    pub reserve: f64,
}

/// How a `diff_drive` turns.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steering {
    /// The top turn rate, the limit from the track included.
    pub max_rate: f64,
    /// The limit on turn acceleration; infinite if there is none.
    pub acceleration: f64,
    /// The distance between the wheels; 0 if turning costs no speed.
    pub track: f64,
    /// The turn rate before a careful leg.
    pub careful_rate: f64,
}

impl RobotLaw {
    /// Whether commands take effect without lag.
    pub fn is_instant(&self) -> bool {
        self.acceleration.is_infinite() && self.turn_acceleration().is_infinite()
    }

    /// The time from a measurement until a velocity with this limit on its `acceleration` has surely
    /// begun to fall. A ramp of commands may be delivered a latency later than the command before it.
    pub fn reaction_time(&self, acceleration: f64) -> f64 {
        self.latency * if acceleration.is_finite() { 2.0 } else { 1.0 }
    }

    /// A bound on the way from a measurement to rest, if the robot is not above `speed` and
    /// `turn_rate`, and the next command begins to brake.
    pub fn travel(&self, speed: f64, turn_rate: f64) -> f64 {
        let (linear, angular) = (self.acceleration, self.turn_acceleration());
        let braking_time = speed / linear;
        let moving_time =
            self.reaction_time(linear.min(angular)) + braking_time + turn_rate / angular;
        speed * (self.reaction_time(linear) + braking_time / 2.0)
            + self.velocity_error * moving_time
    }

    /// The greatest speed whose [`travel`](Self::travel) is within `room`, or 0.
    pub fn speed_for(&self, room: f64, turn_rate: f64) -> f64 {
        let room = (room - self.travel(0.0, turn_rate)).max(0.0);
        let linear =
            self.reaction_time(self.acceleration) + self.velocity_error / self.acceleration;
        2.0 * room / (linear + (linear * linear + 2.0 * room / self.acceleration).sqrt())
    }

    /// A bound on the angle from a measurement to the end of a turn at `rate`.
    pub fn turn_travel(&self, rate: f64) -> f64 {
        let acceleration = self.turn_acceleration();
        rate * (self.reaction_time(acceleration) + rate / acceleration / 2.0)
    }

    /// The limit on turn acceleration; infinite if there is none.
    pub fn turn_acceleration(&self) -> f64 {
        self.steering.map_or(f64::INFINITY, |it| it.acceleration)
    }
}
