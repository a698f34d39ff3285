//! The sliding-window extremes of a signal, in fixed memory.

const CAPACITY: usize = 32;

/// The least and the greatest of the values that have not expired.
#[derive(Clone, Debug)]
pub(super) struct Window {
    negated_low: Maximum,
    high: Maximum,
}

impl Window {
    /// A window that holds 0 until `expiry`.
    pub fn new(expiry: f64) -> Self {
        let zero = Maximum {
            entries: [(0.0, expiry); CAPACITY],
            length: 1,
        };
        Self {
            negated_low: zero.clone(),
            high: zero,
        }
    }

    /// Adds a range of values, which lasts until `expiry` and at least until the next is added.
    pub fn push(&mut self, [low, high]: [f64; 2], expiry: f64) {
        self.negated_low.push(-low, expiry);
        self.high.push(high, expiry);
    }

    pub fn expire(&mut self, now: f64) {
        self.negated_low.expire(now);
        self.high.expire(now);
    }

    pub fn range(&self) -> [f64; 2] {
        [-self.negated_low.entries[0].0, self.high.entries[0].0]
    }
}

/// A monotonic queue: its values fall, and their expiries rise.
#[derive(Clone, Debug)]
struct Maximum {
    entries: [(f64, f64); CAPACITY],
    length: usize,
}

impl Maximum {
    fn push(&mut self, value: f64, expiry: f64) {
        while self.length > 0 && self.entries[self.length - 1].0 <= value {
            self.length -= 1;
        }
        if self.length == CAPACITY {
            // Of each pair, the greater value takes the later expiry, which errs on the safe side.
            self.length /= 2;
            for pair in 0..self.length {
                self.entries[pair] = (self.entries[2 * pair].0, self.entries[2 * pair + 1].1);
            }
        }
        self.entries[self.length] = (value, expiry);
        self.length += 1;
    }

    fn expire(&mut self, now: f64) {
        let older = &self.entries[..self.length - 1];
        let gone = older.iter().take_while(|it| it.1 < now).count();
        self.entries.copy_within(gone..self.length, 0);
        self.length -= gone;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_every_live_value_and_is_exact_within_its_capacity() {
        for span in [5, 20, 500] {
            let signal = |step: i32| (f64::from(step) * 0.004).sin() + f64::from(step % 7 / 6);
            let mut window = Window::new(-1.0);
            for step in 0..3000 {
                window.push([signal(step); 2], f64::from(step + span));
                window.expire(f64::from(step));
                let live = || ((step - span).max(0)..=step).map(signal);
                let exact = [live().fold(9.0, f64::min), live().fold(-9.0, f64::max)];
                let [low, high] = window.range();
                assert!(low <= exact[0] && exact[1] <= high);
                assert!(span > 20 || [low, high] == exact);
            }
        }
    }
}
