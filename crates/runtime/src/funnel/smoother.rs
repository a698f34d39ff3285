//! A steadier pose to steer by. No certificate rests on it.

use super::RobotLaw;
use super::careful::wrap;

/// Seconds over which measurements are averaged.
const MEMORY: f64 = 0.5;

/// Dead reckoning, drawn towards the measurements and never further from them than their error.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Smoother {
    pose: [f64; 3],
    facing: [f64; 2],
}

impl Smoother {
    /// The pose after `command` has acted for `elapsed` seconds and `state` has been measured.
    pub fn update(
        &mut self,
        law: &RobotLaw,
        command: [f64; 2],
        elapsed: f64,
        state: &[f64],
    ) -> [f64; 3] {
        let ([x, y, heading], [cos, sin]) = (self.pose, self.facing);
        let rates = match law.steering {
            Some(_) => [command[0] * cos, command[0] * sin, command[1]],
            None => [command[0], command[1], 0.0],
        };
        let measured = [state[0], state[1], state.get(2).copied().unwrap_or(0.0)];
        let kept = MEMORY / (MEMORY + elapsed);
        let lead = |axis: usize, from: f64| from + rates[axis] * elapsed - measured[axis];
        let offset = [kept * lead(0, x), kept * lead(1, y)];
        let share = (law.position_error / offset[0].hypot(offset[1]).max(1e-12)).min(1.0);
        let turn = (kept * wrap(lead(2, heading)))
            .max(-law.heading_error)
            .min(law.heading_error);
        self.pose = [
            measured[0] + share * offset[0],
            measured[1] + share * offset[1],
            measured[2] + turn,
        ];
        self.facing = [self.pose[2].cos(), self.pose[2].sin()];
        self.pose
    }

    /// The unit vector of the last pose's heading.
    pub fn facing(&self) -> [f64; 2] {
        self.facing
    }
}
