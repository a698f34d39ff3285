//! Realizability without the product automaton, for formulas that combine many small requirements.
//!
//! Each requirement has a few state bits, and the formula becomes an Emerson-Lei condition on their
//! transitions. The game is solved on BDDs, so n copies of a requirement cost about n times one.

mod circuit;
mod condition;
mod game;
mod order;
mod requirements;

use crate::budget::Budget;
use crate::error::{Limits, Result};
use crate::store::Store;
use crate::translate::with_deep_stack;
use crate::{Alphabet, Formula};

/// Whether a Mealy machine that reads the first `inputs` atoms and sets the others can satisfy
/// `formula`, and the steps of work done. Every letter counts as possible.
pub fn decide_symbolically(
    formula: &Formula,
    alphabet: &Alphabet,
    inputs: usize,
    limits: &Limits<'_>,
) -> (Result<bool>, usize) {
    let budget = Budget::new(limits);
    let verdict = with_deep_stack(|| {
        let (tree, requirements) = requirements::split(formula, alphabet, &budget)?;
        let mut store = Store::new(0, &budget);
        let circuit = circuit::build(&mut store, &tree, &requirements, alphabet, inputs)?;
        game::system_wins(&mut store, &circuit)
    });
    (verdict, budget.spent())
}
