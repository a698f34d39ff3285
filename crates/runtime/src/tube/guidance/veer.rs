//! A disturbance observer for the turn rate. Without it, `turn_slip` would make a fast robot weave.

use crate::tube::TubeLaw;
use crate::tube::plane::{Vector, wrap};

/// The seconds over which the disturbance is averaged.
const MEMORY: f64 = 0.2;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tube) struct Veer {
    heading: f64,
    /// The turn rate that the commands so far should have brought about.
    expected: f64,
    /// By how much the robot turns faster than that.
    pub rate: f64,
}

impl Veer {
    /// Takes the `heading` after `command` has been in force for `elapsed`.
    pub fn observe(&mut self, law: &TubeLaw, command: Vector, elapsed: f64, heading: f64) {
        let turned = wrap(heading - std::mem::replace(&mut self.heading, heading));
        self.expected +=
            (command[1] - self.expected) * elapsed / (elapsed + 0.6 * law.errors.dead_time());
        let most = law.errors.turn_slip * command[0].abs();
        self.rate += (turned - (self.expected + self.rate) * elapsed) / (MEMORY + elapsed);
        self.rate = self.rate.max(-most).min(most);
    }
}
