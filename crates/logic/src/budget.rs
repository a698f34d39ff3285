//! Counting the work of a translation, so that it ends at the same point on every machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Limits, Result};

/// [`Limits`], and the work done under them. Clones share the count.
///
/// A step is about the time that an operation on diagrams takes for one node. Every loop that
/// can outgrow the formula's text pays for its rounds.
#[derive(Clone)]
pub(crate) struct Budget<'a> {
    pub limits: Limits<'a>,
    spent: Arc<AtomicUsize>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &Limits<'a>) -> Self {
        Self {
            limits: *limits,
            spent: Arc::default(),
        }
    }

    /// The same count of work, under other limits.
    pub fn under(&self, limits: Limits<'a>) -> Self {
        Self {
            limits,
            spent: self.spent.clone(),
        }
    }

    pub fn spent(&self) -> usize {
        self.spent.load(Relaxed)
    }

    /// Counts work that cannot stop half-way. The next check sees it.
    pub fn note(&self, steps: usize) {
        // A translation has one thread, so nothing comes between the load and the store.
        self.spent
            .store(self.spent().saturating_add(steps), Relaxed);
    }

    /// Counts work, and fails if that is too much or the translation is cancelled.
    pub fn spend(&self, steps: usize) -> Result<()> {
        const STEPS_BETWEEN_QUESTIONS: usize = 1 << 12;
        let before = self.spent();
        self.note(steps);
        if self.spent() > self.limits.max_work {
            return Err(Error::TooMuchWork(self.limits.max_work));
        }
        let [then, now] = [before, self.spent()].map(|it| it / STEPS_BETWEEN_QUESTIONS);
        if then != now && (self.limits.cancelled)() {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Pays for one more state of an automaton that now has `count`.
    pub fn add_state(&self, count: usize) -> Result<()> {
        const STEPS_PER_STATE: usize = 16;
        self.limits.check_states(count)?;
        self.spend(STEPS_PER_STATE)
    }
}
