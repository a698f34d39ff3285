//! A box around the commands that may still be in force.

const BUCKETS: usize = 5;
const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// Remembers each command for at least two latencies: an estimate may be one latency old, and a
/// command that acted then may be another.
pub(super) struct Recent {
    /// By input and bucket, the least and the greatest value.
    ranges: Vec<[[f64; 2]; BUCKETS]>,
    newest: usize,
    latency: f64,
    age: f64,
}

impl Recent {
    pub fn new(inputs: usize, latency: f64) -> Self {
        Self {
            ranges: vec![[EMPTY; BUCKETS]; inputs],
            newest: 0,
            latency,
            age: 0.0,
        }
    }

    /// Lets time pass. A step that is late forgets no more than one that is on time, so the last
    /// command is always kept.
    pub fn wait(&mut self, elapsed: f64) {
        let width = 2.0 * self.latency / (BUCKETS - 1) as f64;
        self.age += elapsed.min(self.latency);
        while self.age >= width {
            self.age -= width;
            self.newest = (self.newest + 1) % BUCKETS;
            self.ranges
                .iter_mut()
                .for_each(|it| it[self.newest] = EMPTY);
        }
    }

    pub fn push(&mut self, command: &[f64]) {
        for (buckets, &value) in self.ranges.iter_mut().zip(command) {
            let [low, high] = buckets[self.newest];
            buckets[self.newest] = [low.min(value), high.max(value)];
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty() || self.half_width(0) < 0.0
    }

    fn range(&self, input: usize) -> [f64; 2] {
        let hull = |a: [f64; 2], b: &[f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        self.ranges[input].iter().fold(EMPTY, hull)
    }

    pub fn middle(&self, input: usize) -> f64 {
        let [low, high] = self.range(input);
        (low + high) / 2.0
    }

    pub fn half_width(&self, input: usize) -> f64 {
        let [low, high] = self.range(input);
        (high - low) / 2.0
    }
}
