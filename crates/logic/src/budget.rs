//! Counting the work of a translation, so that it ends at the same point on every machine.

use proviso_basics::Stop;

use crate::error::{Error, Limits, Result};

/// [`Limits`], and the work done under them. Clones share the count.
///
/// A step is about the time that an operation on diagrams takes for one node. Every loop that
/// can outgrow the formula's text pays for its rounds.
#[derive(Clone)]
pub(crate) struct Budget<'a> {
    pub limits: Limits<'a>,
    work: proviso_basics::Budget<'a>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &Limits<'a>) -> Self {
        Self {
            limits: *limits,
            work: proviso_basics::Budget::new(limits.max_work, limits.cancelled),
        }
    }

    /// The same count of work, under other limits.
    pub fn under(&self, limits: Limits<'a>) -> Self {
        Self {
            limits,
            work: self.work.under(limits.max_work, limits.cancelled),
        }
    }

    pub fn spent(&self) -> usize {
        self.work.spent()
    }

    /// Counts work that cannot stop half-way. The next check sees it.
    pub fn note(&self, steps: usize) {
        self.work.note(steps);
    }

    /// Counts work, and fails if that is too much or the translation is cancelled.
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.work.spend(steps).map_err(|stop| match stop {
            Stop::Exhausted => Error::TooMuchWork(self.limits.max_work),
            Stop::Cancelled => Error::Cancelled,
        })
    }

    /// Pays for one more state of an automaton that now has `count`.
    pub fn add_state(&self, count: usize) -> Result<()> {
        const STEPS_PER_STATE: usize = 16;
        self.limits.check_states(count)?;
        self.spend(STEPS_PER_STATE)
    }
}
