//! The greatest recent value of a signal.

const BUCKETS: usize = 8;

/// Remembers each value for at least three latencies. A measurement may be one latency old, the
/// command that acted then may be another, and a robot that lags may be a third behind.
#[derive(Clone, Debug)]
pub(super) struct Peak {
    buckets: [f64; BUCKETS],
    newest: usize,
    width: f64,
    age: f64,
}

impl Peak {
    pub fn new(latency: f64) -> Self {
        Self {
            buckets: [0.0; BUCKETS],
            newest: 0,
            width: 3.0 * latency / (BUCKETS - 1) as f64,
            age: 0.0,
        }
    }

    /// Lets `elapsed` seconds pass.
    pub fn wait(&mut self, elapsed: f64) {
        self.age = (self.age + elapsed).min(self.width * BUCKETS as f64);
        for _ in 0..BUCKETS {
            if self.age < self.width {
                break;
            }
            self.age -= self.width;
            self.newest = (self.newest + 1) % BUCKETS;
            self.buckets[self.newest] = 0.0;
        }
    }

    pub fn push(&mut self, value: f64) {
        self.buckets[self.newest] = self.buckets[self.newest].max(value);
    }

    pub fn get(&self) -> f64 {
        self.buckets.into_iter().fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_lasts_between_three_and_four_latencies() {
        for phase in 0..50 {
            let mut peak = Peak::new(0.1);
            peak.wait(f64::from(phase) * 0.001);
            peak.push(1.0);
            (0..299).for_each(|_| peak.wait(0.001));
            assert_eq!(peak.get(), 1.0);
            peak.wait(0.1);
            assert_eq!(peak.get(), 0.0);
        }
    }
}
