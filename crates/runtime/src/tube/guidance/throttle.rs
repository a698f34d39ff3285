//! From a wanted speed, which may be noisy, to a smooth one.

use super::acceleration;
use crate::tube::TubeLaw;

/// The share of the acceleration limit that is too gentle to be felt.
const GENTLE: f64 = 0.07;

/// The seconds after braking in which the robot does not speed up.
const PAUSE: f64 = 1.0;

/// Follows a wanted speed without a saw-tooth: after braking it waits before it speeds up again,
/// and then only for a gain that is worth it.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::tube) struct Throttle {
    /// The time until it may speed up.
    wait: f64,
    is_rising: bool,
}

impl Throttle {
    pub fn next(&mut self, law: &TubeLaw, speed: f64, wanted: f64, elapsed: f64) -> f64 {
        self.wait -= elapsed;
        let most = acceleration(law) * elapsed;
        if wanted < speed {
            let step = (speed - wanted) * (elapsed / 0.22).min(1.0);
            if step > GENTLE * most {
                self.braked();
            }
            return if speed - step < law.crawl() {
                wanted
            } else {
                speed - step
            };
        }
        let is_worth_it = wanted >= (1.1 * speed).min(0.99 * law.max_speed);
        self.is_rising |= (is_worth_it && self.wait <= 0.0) || speed < 0.5 * law.crawl();
        match self.is_rising {
            true => (speed + ((wanted - speed) * (elapsed / 0.12).min(1.0)).min(most))
                .max(law.crawl())
                .min(wanted),
            false => wanted.min(speed + GENTLE * most),
        }
    }

    pub fn braked(&mut self) {
        (self.wait, self.is_rising) = (PAUSE, false);
    }
}
