//! What the controllers share whose rules take one step in each sampling period.

mod automaton;
#[allow(dead_code)]
mod clock;
#[allow(dead_code)]
mod reader;

pub use automaton::{Automaton, Step};
#[allow(unused_imports)]
pub(crate) use clock::Clock;
#[allow(unused_imports)]
pub(crate) use reader::Reader;
