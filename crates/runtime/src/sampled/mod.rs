//! What the controllers share whose rules take one step in each sampling period.

mod automaton;
mod clock;
pub mod co_safe;
mod reader;

pub use automaton::{Automaton, Step};
pub(crate) use clock::Clock;
pub(crate) use reader::Reader;
