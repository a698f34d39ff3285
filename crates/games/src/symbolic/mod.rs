//! Generalised Rabin games under strong transition fairness, on BDDs (Mallik's thesis, chapter 7).
//!
//! A play is fair if it takes each live edge infinitely often whenever it visits the edge's source
//! infinitely often. Even must win all fair plays. For a 2½-player game, give the random vertices
//! to Odd and make all their edges live: winning then means winning with probability 1.

mod fixpoint;
mod graph;
mod objective;
mod strategy;

pub use fixpoint::{Settings, winning_region};
pub use graph::{Bit, SymbolicGame};
pub use objective::{Objective, RabinPair};
pub use strategy::{Strategy, winning_strategy};

use biodivine_lib_bdd::{Bdd, op_function};

/// Stops at the first counterexample, unlike a full difference.
fn is_subset(part: &Bdd, whole: &Bdd) -> bool {
    Bdd::binary_op_with_limit(2, part, whole, op_function::imp).is_some_and(|bdd| bdd.is_true())
}
