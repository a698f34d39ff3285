//! How old an input is.

use crate::report::{Code, Report};

/// Stamps this many seconds from the present come from another kind of clock.
const OTHER_EPOCH: f64 = 86_400.0;
/// A simulator's stamps may run ahead of its `/clock` by one update of that.
const MAX_LEAD: f64 = 0.25;
/// An age that equals its limit is within it, also when stamps count from 1970.
const ROUNDING: f64 = 1e-6;

/// When a measurement says it was made, and when it came, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    pub(crate) stamp: f64,
    pub(crate) received: f64,
}

impl Timing {
    /// `stamp` is by the sender's clock, and `received` by the supervisor's.
    pub fn new(stamp: f64, received: f64) -> Self {
        Self { stamp, received }
    }

    /// The time from which its age runs. No stamp makes it younger than its arrival.
    pub(crate) fn measured(self) -> f64 {
        self.stamp.min(self.received)
    }
}

/// The age limit of one input.
#[derive(Clone, Copy, Debug)]
pub struct AgeLimit {
    pub seconds: f64,
    /// What to report when it is passed.
    pub code: Code,
    /// Where the limit comes from, for the message.
    pub source: &'static str,
    /// Whether stamps may lie in the future, as those of AMCL's transform do.
    pub postdated: bool,
}

impl AgeLimit {
    /// The time at which a measurement becomes too old.
    pub fn expiry(&self, timing: Timing) -> f64 {
        timing.measured() + self.seconds + ROUNDING
    }

    /// Fails if the measurement, called `what`, is too old or is stamped by another clock.
    pub fn check(&self, what: &str, timing: Timing, now: f64) -> Result<(), Report> {
        let lag = timing.received - timing.stamp;
        if lag.abs() > OTHER_EPOCH {
            let message = format!(
                "{what} is stamped {:.3} s but the clock reads {now:.3} s: \
                 set use_sim_time alike on every node, and stamp every message",
                timing.stamp
            );
            return Err(Report::new(Code::ClockMismatch, message).measured(lag, self.seconds));
        }
        if -lag > MAX_LEAD && !self.postdated {
            let message = format!(
                "{what} is stamped {:.3} s in the future, so its sender's clock is that far ahead: \
                 synchronise the clocks, for example with chrony, and check use_sim_time",
                -lag
            );
            return Err(Report::new(Code::ClockMismatch, message).measured(-lag, MAX_LEAD));
        }
        if now >= self.expiry(timing) || now < timing.received - MAX_LEAD {
            let age = (now - timing.measured()).abs();
            let (limit, source) = (self.seconds, self.source);
            let message = format!("{what} is {age:.3} s old; {source} allows {limit:.3} s");
            return Err(Report::new(self.code, message).measured(age, limit));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(postdated: bool, stamp: f64, received: f64, now: f64) -> Result<(), (Code, f64)> {
        let limit = AgeLimit {
            seconds: 0.5,
            code: Code::StaleScan,
            source: "the test",
            postdated,
        };
        let verdict = limit.check("it", Timing { stamp, received }, now);
        verdict.map_err(|report| (report.code, report.value))
    }

    #[test]
    fn age_runs_from_the_earlier_of_stamp_and_arrival() {
        assert_eq!(check(false, 10.0, 10.25, 10.375), Ok(()));
        assert_eq!(
            check(false, 10.0, 10.75, 10.75),
            Err((Code::StaleScan, 0.75))
        );
        assert_eq!(check(true, 11.0, 10.0, 10.25), Ok(()));
        assert_eq!(check(true, 11.0, 10.0, 10.75), Err((Code::StaleScan, 0.75)));
    }

    #[test]
    fn another_clock_is_not_mistaken_for_age() {
        assert_eq!(
            check(true, 12.0, 1.8e9, 1.8e9).unwrap_err().0,
            Code::ClockMismatch
        );
        assert_eq!(
            check(true, 1.8e9, 12.0, 12.0).unwrap_err().0,
            Code::ClockMismatch
        );
        assert_eq!(
            check(false, 11.0, 10.0, 10.0),
            Err((Code::ClockMismatch, 1.0))
        );
    }

    #[test]
    fn what_came_before_a_clock_reset_is_stale() {
        assert_eq!(check(false, 50.0, 50.0, 1.0), Err((Code::StaleScan, 49.0)));
    }
}
