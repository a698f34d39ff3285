//! When to tick.

/// A measurement that comes within this share of a period before a beat is acted on at once.
const WINDOW: f64 = 0.1;
/// The share of its phase error that each beat makes up.
const PULL: f64 = 0.1;

/// Beats at a steady rate, and drifts into step with the measurements. Then each is fresh when
/// it is used, and one wake-up serves both the message and the tick.
#[derive(Clone, Debug)]
pub struct TickScheduler {
    period: f64,
    beat: f64,
    /// The next beat, or an earlier deadline.
    due: f64,
    last_tick: f64,
    last_measurement: Option<f64>,
}

impl TickScheduler {
    /// The first tick is due at once.
    pub fn new(period: f64) -> Self {
        Self {
            period,
            beat: 0.0,
            due: 0.0,
            last_tick: 0.0,
            last_measurement: None,
        }
    }

    /// Changes the period, from the next beat on.
    pub fn set_period(&mut self, period: f64) {
        self.period = period;
    }

    /// The time of the next tick, unless something happens first.
    pub fn due(&self) -> f64 {
        self.due
    }

    /// Whether to tick now.
    pub fn is_due(&self, now: f64) -> bool {
        now >= self.due || now < self.last_tick
    }

    /// Records the arrival of a measurement.
    pub fn measured(&mut self, now: f64) {
        self.last_measurement = Some(now);
        if self.is_near_beat(now) {
            self.due = now;
        }
    }

    /// Asks for a tick no later than `interval` after the last. The beat is not moved.
    pub fn hasten(&mut self, interval: f64) {
        self.due = self.due.min(self.last_tick + interval);
    }

    /// Records a tick whose command must be replaced by `expiry`.
    pub fn ticked(&mut self, now: f64, expiry: f64) {
        if self.is_near_beat(now) {
            let error = self.last_measurement.take().map_or(0.0, |measured| {
                (measured - self.beat) / self.period + WINDOW / 2.0
            });
            self.beat += self.period * (1.0 + PULL * (error - error.round()));
        }
        // After a stall, or a leap of the clock, missed beats are not made up.
        if !(now..now + 2.0 * self.period).contains(&self.beat) {
            self.beat = now + self.period;
        }
        (self.last_tick, self.due) = (now, self.beat.min(expiry));
    }

    fn is_near_beat(&self, now: f64) -> bool {
        now >= self.beat - WINDOW * self.period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ages of the measurements at the ticks of 20 s at 50 Hz, if each is good for `lifetime`.
    fn ages(interval: u32, lifetime: f64) -> Vec<f64> {
        let (mut scheduler, mut measured, mut ages) = (TickScheduler::new(0.02), 0.0, Vec::new());
        for instant in 0..200_000 {
            let now = 100.0 + f64::from(instant) * 1e-4;
            if instant % interval == 73 {
                measured = now;
                scheduler.measured(now);
            }
            if scheduler.is_due(now) {
                let expiry = measured + lifetime;
                scheduler.ticked(now, if expiry > now { expiry } else { f64::INFINITY });
                ages.push(now - measured);
            }
        }
        ages
    }

    #[test]
    fn it_keeps_its_rate_and_falls_into_step_where_it_can() {
        for (interval, can) in [
            (100, true),
            (200, true),
            (333, false),
            (500, false),
            (171, false),
        ] {
            let ages = ages(interval, 1.0);
            assert!(
                (985..=1015).contains(&ages.len()),
                "{interval}: {}",
                ages.len()
            );
            assert_eq!(ages[100..].iter().all(|age| *age == 0.0), can, "{interval}");
        }
    }

    #[test]
    fn an_expiry_forces_a_tick_between_beats() {
        let on_expiry = ages(10_000, 0.048)
            .into_iter()
            .filter(|age| (0.0479..0.0482).contains(age));
        assert_eq!(on_expiry.count(), 20);
    }
}
