//! What can stop a translation.

/// Why no automaton was built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The formula uses a name that the alphabet lacks.
    #[error("`{0}` is not declared")]
    UnknownAtom(String),
    /// An alphabet was given a name twice.
    #[error("`{0}` is declared twice")]
    RepeatedAtom(String),
    /// A formula that must describe one step has a temporal operator.
    #[error("`{0}` has a temporal operator")]
    NotBoolean(String),
    /// A limit was hit.
    #[error("the rules need more than {limit} {what}")]
    TooLarge {
        /// What there are too many of, in the plural.
        what: &'static str,
        /// The most allowed.
        limit: usize,
    },
    /// [`Limits::max_work`] was used up.
    #[error("the rules' automaton is too large: building it takes more than {0} steps of work")]
    TooMuchWork(usize),
    /// [`Limits::cancelled`] said so.
    #[error("cancelled")]
    Cancelled,
}

/// What to tell the author of rules that pass a limit.
pub const ADVICE_ON_SIZE: &str = "each request or goal that must be remembered, and each nested `X` or `<->`, can double its size, so use fewer of them";

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Bounds on the work of a translation.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// The most states of any automaton on the way.
    pub max_states: usize,
    /// The most decision nodes. Each takes about 40 bytes.
    pub max_nodes: usize,
    /// The most steps of work. They are counted and not timed, so every machine gives the same answer.
    pub max_work: usize,
    /// Asked every few milliseconds; `true` ends the work with [`Error::Cancelled`].
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Self {
            max_states: 1_000_000,
            max_nodes: 30_000_000,
            max_work: 50_000_000,
            cancelled: &|| false,
        }
    }
}

impl Limits<'_> {
    /// Fails if the work is cancelled, or if an automaton of `count` states is too large.
    pub fn check_states(&self, count: usize) -> Result<()> {
        if (self.cancelled)() {
            return Err(Error::Cancelled);
        }
        at_most(count, self.max_states, "automaton states")
    }

    /// Fails if `count` decision nodes are too many.
    pub fn check_nodes(&self, count: usize) -> Result<()> {
        at_most(count, self.max_nodes, "decision nodes")
    }
}

pub(crate) fn at_most(count: usize, limit: usize, what: &'static str) -> Result<()> {
    if count > limit {
        return Err(Error::TooLarge { what, limit });
    }
    Ok(())
}
