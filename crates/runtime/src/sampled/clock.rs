//! Which calls of the step function are samples.

/// Picks, of calls that may come faster than the sampling period, the one nearest to each sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    period: f64,
    /// The times of the last call and of the next sample.
    times: Option<(f64, f64)>,
}

impl Clock {
    pub fn new(period: f64) -> Self {
        Self {
            period,
            times: None,
        }
    }

    /// Makes the next call a sample.
    pub fn reset(&mut self) {
        self.times = None;
    }

    /// Whether the call at `time` is a sample. Samples do not drift, and begin anew after a gap or
    /// when time goes backwards.
    pub fn ticks(&mut self, time: f64) -> bool {
        let (last, due) = match self.times {
            Some((last, due)) if last <= time && time < due + self.period / 2.0 => (last, due),
            _ => (time, time),
        };
        let ticks = time + (time - last) / 2.0 >= due;
        self.times = Some((time, if ticks { due + self.period } else { due }));
        ticks
    }
}

#[cfg(test)]
mod tests {
    use super::Clock;

    fn samples(period: f64, times: impl Iterator<Item = f64>) -> Vec<usize> {
        let mut clock = Clock::new(period);
        let ticking = times.enumerate().filter(|(_, time)| clock.ticks(*time));
        ticking.map(|(call, _)| call).collect()
    }

    #[test]
    fn fast_calls_are_thinned_without_drift() {
        let calls = (0..3000).map(|call| 7.0 + f64::from(call) * 0.02);
        let expected: Vec<_> = (0..3000).step_by(15).collect();
        assert_eq!(samples(0.3, calls), expected);
    }

    #[test]
    fn every_call_at_the_period_counts_despite_jitter_gaps_and_jumps_back() {
        let calls = [0.0, 0.99, 2.02, 2.97, 9.4, 10.39, 3.0, 4.0];
        assert_eq!(samples(1.0, calls.into_iter()).len(), calls.len());
    }
}
