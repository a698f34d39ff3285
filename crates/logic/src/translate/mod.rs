//! LTL to deterministic automata. The modules follow the pipeline: `terms`, `normal_form`,
//! `unfolding`, `split`, `parts` (the hardest by `portfolio`, `tableau` and `safra`), `product`, `exploration`, `cycles`, `parity`, `reduction`.

mod constant_words;
mod cycles;
mod exploration;
mod normal_form;
mod parity;
mod parts;
mod portfolio;
mod product;
mod reduction;
mod safra;
mod split;
mod tableau;
mod terms;
mod unfolding;

use self::cycles::Cycles;
pub(crate) use self::exploration::with_deep_stack;
pub use self::exploration::{Exploration, PartialAutomaton};
use self::reduction::merge_equivalent;
use crate::error::{Limits, Result};
use crate::{Alphabet, Formula, ParityAutomaton, SafetyMonitor};

/// A deterministic parity automaton that accepts, of the words of possible letters, exactly those
/// that satisfy `formula`.
///
/// Its state says what is awaited. With exclusive modes, the state of `⋀ (F G mᵢ -> F G tᵢ)` after
/// a letter is that letter's mode, and `G F a & G F b & G F c` awaits its goals in that order.
pub fn translate(
    formula: &Formula,
    alphabet: &Alphabet,
    limits: &Limits<'_>,
) -> Result<ParityAutomaton> {
    Exploration::run(formula, alphabet, limits, |exploration| {
        exploration.translate()
    })
}

pub(crate) fn safety_monitor(
    formula: &Formula,
    alphabet: &Alphabet,
    limits: &Limits<'_>,
) -> Result<SafetyMonitor> {
    Exploration::run(formula, alphabet, limits, |exploration| {
        let states = exploration.complete()?.states;
        let store = &mut exploration.product.unfolder.store;
        let (component_of, components) = Cycles::new(&states).components(store)?;
        let is_alive = |state: usize| components[component_of[state] as usize].reaches_accepting;
        let labels = (0..states.len()).map(|state| is_alive(state).into());
        let (firsts, successors) = merge_equivalent(store, &states, labels.collect())?;
        let dead = firsts.iter().position(|&state| !is_alive(state));
        Ok(SafetyMonitor {
            atoms: store.atoms(),
            diagram: store.export(&successors, |state| state),
            dead: dead.map(|state| state as u32),
        })
    })
}
