//! The limits on a synthesis, counted in nodes so that they do not depend on the machine.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use biodivine_lib_bdd::{Bdd, op_function};
use proviso_runtime::{Interrupted, Progress};

/// The most nodes in one diagram.
const MOST_NODES: usize = 2_000_000;
/// What an operation costs besides its nodes.
const OVERHEAD: usize = 20;

/// Counts work. Past a limit its operations give the empty set, so [`Self::check`] must pass
/// before any result is trusted.
pub struct Budget<'a> {
    pub progress: &'a dyn Progress,
    millions: f64,
    work: proviso_basics::Budget<'static>,
    is_too_large: AtomicBool,
}

impl<'a> Budget<'a> {
    pub fn new(millions: f64, progress: &'a dyn Progress) -> Self {
        Self {
            progress,
            millions,
            work: proviso_basics::Budget::new((millions * 1e6) as usize, &|| false),
            is_too_large: AtomicBool::new(false),
        }
    }

    /// Notes an operation on a diagram of this size.
    pub fn spend(&self, nodes: usize) {
        self.work.note(nodes + OVERHEAD);
        self.is_too_large.fetch_or(nodes > MOST_NODES, Relaxed);
    }

    pub fn check(&self) -> Result<(), Interrupted> {
        self.progress.check()?;
        let why = if self.is_too_large.load(Relaxed) {
            format!(
                "a decision diagram passes the limit of {MOST_NODES} nodes; declare variables that depend on each other next to each other, or narrow their ranges"
            )
        } else if self.work.is_exhausted() {
            format!(
                "the synthesis passes its limit of {} million diagram nodes; `engine: {{max_work: MILLIONS}}` raises it",
                self.millions
            )
        } else {
            return Ok(());
        };
        Err(Interrupted::Limit(why))
    }

    pub fn and(&self, a: &Bdd, b: &Bdd) -> Bdd {
        self.apply(a, b, op_function::and)
    }

    pub fn or(&self, a: &Bdd, b: &Bdd) -> Bdd {
        self.apply(a, b, op_function::or)
    }

    pub fn xor(&self, a: &Bdd, b: &Bdd) -> Bdd {
        self.apply(a, b, op_function::xor)
    }

    pub fn without(&self, a: &Bdd, b: &Bdd) -> Bdd {
        self.apply(a, b, op_function::and_not)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choose(&self, condition: &Bdd, then: &Bdd, otherwise: &Bdd) -> Bdd {
        self.or(
            &self.and(condition, then),
            &self.without(otherwise, condition),
        )
    }

    /// The union, taken between sets of like size, which keeps the total work small.
    pub fn union(&self, nothing: Bdd, sets: impl IntoIterator<Item = Bdd>) -> Bdd {
        let mut partial: Vec<Bdd> = Vec::new();
        for (count, mut set) in (1usize..).zip(sets) {
            for _ in 0..count.trailing_zeros() {
                set = self.or(&set, &partial.pop().expect("one for each bit of the count"));
            }
            partial.push(set);
        }
        partial
            .iter()
            .rev()
            .fold(nothing, |all, set| self.or(&all, set))
    }

    fn apply(
        &self,
        a: &Bdd,
        b: &Bdd,
        operation: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Bdd {
        let is_over = self.is_too_large.load(Relaxed) || self.work.is_exhausted();
        let result = (!is_over && !self.progress.cancelled())
            .then(|| Bdd::binary_op_with_limit(MOST_NODES, a, b, operation));
        if let Some(result) = &result {
            let size = result.as_ref().map_or(MOST_NODES + 1, Bdd::size);
            self.spend(size.max(a.size()).max(b.size()));
        }
        (result.flatten()).unwrap_or_else(|| a.and_not(a))
    }
}
