//! LTL to deterministic automata. The modules follow the pipeline: `terms`, `normal_form`,
//! `unfolding`, `parts`, `product`, `exploration`, `cycles`, `parity`, `reduction`.

mod constant_words;
mod cycles;
mod exploration;
mod normal_form;
mod parity;
mod parts;
mod product;
mod reduction;
mod terms;
mod unfolding;

use self::cycles::Cycles;
pub use self::exploration::{Exploration, PartialAutomaton};
use self::parity::{Place, to_parity};
use self::reduction::{Merged, merge_equivalent, reduce};
use crate::error::{Limits, Result};
use crate::store::Ref;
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
        let Merged { firsts, states } = exploration.complete()?;
        let forever = exploration.accept_forever(&firsts)?;
        let product = &mut exploration.product;
        let (store, possible) = (&mut product.unfolder.store, product.unfolder.possible);
        let automaton = to_parity(store, &states, possible)?;
        reduce(store, &automaton, |place| match place {
            Place::Sink(true) => possible,
            Place::Sink(false) => Ref::FALSE,
            Place::Transient(state) | Place::InTree { state, .. } => forever[state as usize],
        })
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
