//! A limit on work. Work is counted in steps and not in seconds, so that a solver stops at the same
//! point on every machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How much work may pass between two questions about cancelling.
const STEPS_BETWEEN_QUESTIONS: usize = 1 << 12;

/// Why the work must end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has passed its limit.
    Exhausted,
    /// The caller has asked for that.
    Cancelled,
}

/// A count of work, its limit, and a way to cancel it. Clones share the count, and only one
/// thread at a time may add to it.
#[derive(Clone)]
pub struct Budget<'a> {
    limit: usize,
    spent: Arc<AtomicUsize>,
    cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Budget<'a> {
    /// Allows `limit` steps, unless `cancelled` says to stop.
    pub fn new(limit: usize, cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            limit,
            spent: Arc::default(),
            cancelled,
        }
    }

    /// The same count, under another limit.
    pub fn under(&self, limit: usize, cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            limit,
            spent: self.spent.clone(),
            cancelled,
        }
    }

    /// The steps so far.
    #[inline]
    pub fn spent(&self) -> usize {
        self.spent.load(Relaxed)
    }

    /// The steps that are still allowed.
    pub fn left(&self) -> usize {
        self.limit.saturating_sub(self.spent())
    }

    /// Whether the limit has been passed.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.spent() > self.limit
    }

    /// Counts work that cannot stop half-way.
    #[inline]
    pub fn note(&self, steps: usize) {
        (self.spent).store(self.spent().saturating_add(steps), Relaxed);
    }

    /// Counts work, and fails if that is too much or the work is cancelled.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        let before = self.spent();
        self.note(steps);
        let [then, now] = [before, self.spent()].map(|it| it / STEPS_BETWEEN_QUESTIONS);
        if self.is_exhausted() {
            Err(Stop::Exhausted)
        } else if then != now && (self.cancelled)() {
            Err(Stop::Cancelled)
        } else {
            Ok(())
        }
    }
}
