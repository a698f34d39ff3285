//! `latency`: how old odometry gets before the next message comes.

use proviso_supervisor::Sample;

use crate::{Finding, MARGIN, quantile};

/// A longer silence, in seconds, is an outage. The supervisor stops for it, so `latency` need not cover it.
const OUTAGE: f64 = 0.5;

/// How the recorder's clock relates to the stamps.
pub struct Clock {
    /// What to take from a recorded time to get a stamp. Zero if the two clocks seem to agree.
    pub offset: f64,
}

impl Clock {
    pub fn of(samples: &[Sample], warnings: &mut Vec<String>) -> Self {
        let lags = samples.iter().map(|it| it.received - it.stamp);
        let least = lags.fold(f64::INFINITY, f64::min);
        if (-0.002..1.0).contains(&least) {
            return Self { offset: 0.0 };
        }
        let side = if least < 0.0 { "ahead of" } else { "behind" };
        warnings.push(format!(
            "the odometry's clock is {:.3} s {side} the recorder's: synchronise them, \
             or record a simulation with --use-sim-time",
            least.abs()
        ));
        Self { offset: least }
    }

    /// `command_delay` is the dead time from a command to its effect, if that is known.
    pub fn latency(
        &self,
        samples: &[Sample],
        command_delay: Option<f64>,
        warnings: &mut Vec<String>,
    ) -> Vec<Finding> {
        if self.offset != 0.0 {
            let why = "the stamps and the recorder are on different clocks";
            return Finding::unmeasured(["latency"], why);
        }
        let pairs = || samples.windows(2).map(|it| (it[0], it[1]));
        let steady = || pairs().filter(|(a, b)| b.stamp - a.stamp <= OUTAGE);
        let ages = Vec::from_iter(steady().map(|(a, b)| b.received - a.stamp));
        let outages = pairs().count() - ages.len();
        if outages >= ages.len() {
            return Finding::unmeasured(["latency"], "odometry comes less than twice a second");
        }
        if outages > 0 {
            warnings.push(format!(
                "odometry ceased {outages} times for over {OUTAGE} s"
            ));
        }
        let interval = quantile(
            &Vec::from_iter(steady().map(|(a, b)| b.stamp - a.stamp)),
            0.5,
        );
        let worst = quantile(&ages, 1.0);
        let mut note = format!("odometry got up to {worst:.3} s old");
        note += &match command_delay {
            Some(delay) => format!(", and command_delay is {delay:.3}"),
            None => "; add command_delay, which could not be measured".to_owned(),
        };
        note += &format!("; each lost message takes {interval:.3} more");
        let bound = MARGIN * (worst + command_delay.unwrap_or(0.0));
        vec![Finding::measured("latency", bound, note)]
    }
}
