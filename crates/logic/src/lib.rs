//! Linear temporal logic: its syntax and its translation to deterministic automata.
//!
//! This crate knows no geometry: an atom is only a name.
//!
//! ```
//! use proviso_logic::{Alphabet, Limits, parse, translate};
//!
//! let formula = parse("G F left & G F right")?;
//! let alphabet = Alphabet::new(&formula.atoms())?;
//! let automaton = translate(&formula, &alphabet, &Limits::default())?;
//! assert_eq!(automaton.state_count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alphabet;
mod automaton;
mod bisimulation;
mod budget;
pub mod diagram;
mod error;
mod formula;
mod graph;
mod hoa;
mod interner;
mod lasso;
mod lexer;
mod monitor;
mod parser;
mod store;
mod symbolic;
mod translate;

#[cfg(test)]
extern crate self as proviso_logic;
#[cfg(test)]
#[path = "../tests/logic/random.rs"]
mod random;

pub use alphabet::{Alphabet, MAX_ATOMS};
pub use automaton::{Edge, ParityAutomaton, Transition};
pub use biodivine_lib_bdd::Bdd;
pub use diagram::DecisionDiagram;
pub use error::{ADVICE_ON_SIZE, Error, Limits};
pub use formula::Formula;
pub use interner::Interner;
pub use lasso::Lasso;
pub use monitor::SafetyMonitor;
pub use parser::{AtomUse, MAX_NESTING, ParseError, Parsed, parse, parse_with_names};
pub use symbolic::decide_symbolically;
pub use translate::{Exploration, PartialAutomaton, translate};
