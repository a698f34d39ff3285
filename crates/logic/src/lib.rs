//! Linear temporal logic: its syntax and its translation to deterministic automata.
//!
//! This crate knows no geometry: an atom is only a name.

mod formula;
mod lexer;
mod parser;

pub use formula::Formula;
pub use parser::{AtomUse, MAX_NESTING, ParseError, Parsed, parse, parse_with_names};
