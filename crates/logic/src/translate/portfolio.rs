//! Automata for the parts of a formula that alternate `U` and `W` more than once.
//!
//! Rewriting suits most of them, but now and then explodes where Safra's construction does not.
//! So the methods take turns under a growing budget, and the first to finish wins.

use super::exploration::Exploration;
use super::product::Product;
use super::safra::determinise;
use super::split::Rewriting;
use super::terms::Term;
use super::unfolding::Unfolder;
use crate::ParityAutomaton;
use crate::error::{Error, Limits, Result};
use crate::store::{Ref, Store};

#[derive(Clone, Copy)]
enum Method {
    Rewriting,
    /// On the term, or with `false` on its negation.
    Safra(bool),
}

const FIRST_STATES: usize = 300;
const NODES_PER_STATE: usize = 100;
const GROWTH: usize = 4;

/// A reduced parity automaton for `term`.
pub(crate) fn translate_hard(outer: &Unfolder<'_>, term: Term) -> Result<ParityAutomaton> {
    let limits = outer.store.budget.limits;
    let mut states = FIRST_STATES;
    loop {
        let share = Limits {
            max_states: limits.max_states.min(states),
            max_nodes: limits.max_nodes.min(states.saturating_mul(NODES_PER_STATE)),
            ..limits
        };
        let is_last = (share.max_states, share.max_nodes) == (limits.max_states, limits.max_nodes);
        let mut outcome = attempt(outer, term, Method::Rewriting, &share);
        for method in [Method::Safra(true), Method::Safra(false)] {
            if matches!(outcome, Err(Error::TooLarge { .. })) {
                outcome = attempt(outer, term, method, &share);
            }
        }
        if is_last || !matches!(outcome, Err(Error::TooLarge { .. })) {
            return outcome;
        }
        states = states.saturating_mul(GROWTH);
    }
}

/// Works on copies, so that a failed attempt leaves nothing behind.
fn attempt<'a>(
    outer: &Unfolder<'a>,
    term: Term,
    method: Method,
    share: &Limits<'a>,
) -> Result<ParityAutomaton> {
    let budget = &outer.store.budget.under(*share);
    let mut store = Store::new(outer.store.atoms() as usize, budget);
    let possible = outer.store.export(&[outer.possible], |value| value);
    let possible = store.import(&possible, |leaf| Ref::constant(leaf == 0))?[0];
    let mut unfolder = Unfolder::new(store, outer.terms.with_budget(budget), possible);
    match method {
        Method::Rewriting => {
            Exploration::new(Product::of_term(unfolder, Rewriting::Complete, term)?).translate()
        }
        Method::Safra(positive) => determinise(&mut unfolder, term, positive),
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::Alphabet;
    use crate::budget::Budget;
    use crate::random::{ATOMS, all_letters, formula, lasso, satisfies, seeds};
    use crate::translate::terms::Terms;

    /// The portfolio seldom gets past its first method, so each is tried alone.
    #[test]
    fn every_method_keeps_the_language() {
        let limits = Limits::default();
        for mut rng in seeds(1500) {
            let size = rng.random_range(3..13);
            let formula = formula(&mut rng, size);
            let (mut alphabet, mut letters) = (Alphabet::new(&ATOMS).unwrap(), all_letters());
            if rng.random() {
                alphabet.restrict(&alphabet.at_most_one(0..2));
                letters.retain(|letter| !(letter[0] && letter[1]));
            }
            let budget = Budget::new(&limits);
            let mut store = Store::new(ATOMS.len(), &budget);
            let possible = store.import_bdd(alphabet.possible()).unwrap();
            let mut terms = Terms::new(&budget).unwrap();
            let term = terms.import(&formula, &alphabet).unwrap();
            let outer = Unfolder::new(store, terms, possible);
            let methods = [Method::Rewriting, Method::Safra(true), Method::Safra(false)];
            let automata = methods.map(|method| attempt(&outer, term, method, &limits).unwrap());
            for _ in 0..30 {
                let word = lasso(&mut rng, &letters);
                let verdicts = automata.each_ref().map(|it| it.accepts(0, &word));
                assert_eq!(
                    verdicts,
                    [satisfies(&word, &formula); 3],
                    "{formula} on {word:?}"
                );
                let after = |it: &ParityAutomaton| {
                    it.accepts_forever(it.step(0, &word.cycle[0]).unwrap().target)
                };
                assert!(
                    automata.iter().all(|it| after(it) == after(&automata[0])),
                    "{formula}"
                );
            }
        }
    }
}
