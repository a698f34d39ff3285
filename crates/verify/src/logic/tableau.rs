//! A nondeterministic automaton for a conjunction of terms, after Couvreur's tableau.

use std::collections::BTreeMap;

use super::sets::{Set, Sets};
use super::terms::{Guard, Terms, widen};
use crate::Fault;
use crate::graph::{Edge, Numbering, Search, components};

/// It begins in state 0. Each step leads to a state from which some word is accepted.
pub(super) struct Tableau {
    /// For each state, the guard to each successor.
    pub steps: Vec<BTreeMap<u32, Guard>>,
    /// For each state, the letters whose endless repetition it accepts.
    pub constant_words: Vec<Set>,
}

impl Tableau {
    /// The automaton of the words over `alphabet` that meet all of `goals`.
    pub fn new(terms: &mut Terms, goals: &[u32], alphabet: Set) -> Result<Self, Fault> {
        let mut states = Numbering::default();
        states.number(goals.to_vec());
        let (mut steps, mut constant_words) = (Vec::new(), Vec::new());
        while let Some(state) = states.items.get(steps.len()).cloned() {
            let cases = terms.cases_of_all(&state, alphabet).into_iter();
            steps.push((cases.map(|(next, guard)| (states.number(next), guard))).collect());
            let constant = terms.constant_words(&state);
            constant_words.push(terms.sets.and(constant, alphabet));
            terms.sets.within_limits()?;
        }
        let mut tableau = Self {
            steps,
            constant_words,
        };
        let live = tableau.live_states();
        for steps in &mut tableau.steps {
            steps.retain(|&next, _| live[next as usize]);
        }
        Ok(tableau)
    }

    /// Lets a step read its letter any number of times, but at least once. A word is then accepted
    /// if some way of repeating its letters was.
    pub fn allow_repeats(&mut self, sets: &mut Sets) -> Result<(), Fault> {
        let mut closed = self.steps.clone();
        for reached in &mut closed {
            let mut pending: Vec<u32> = reached.keys().copied().collect();
            while let Some(state) = pending.pop() {
                let so_far = reached[&state].clone();
                for (&next, step) in &self.steps[state as usize] {
                    let common = Guard::on(sets.and(so_far.letters, step.letters));
                    let guard = so_far.zip(step, |a, b| sets.or(a, b));
                    let guard = guard.zip(&common, |a, b| sets.and(a, b));
                    if widen(reached, next, &guard, sets) {
                        pending.push(next);
                    }
                }
                sets.within_limits()?;
            }
        }
        self.steps = closed;
        Ok(())
    }

    fn live_states(&self) -> Vec<bool> {
        let edges: Vec<Edge<&Guard>> = (0..)
            .zip(&self.steps)
            .flat_map(|(from, steps)| {
                steps.iter().map(move |(&to, tag)| Edge {
                    from,
                    to,
                    priority: 0,
                    tag,
                })
            })
            .collect();
        let reversed = edges.iter().map(|edge| [edge.to, edge.from]);
        let mut search = Search::new(self.steps.len(), reversed);
        for component in components(edges) {
            let is_put_off = |until: &u32| {
                (component.iter()).all(|edge| edge.tag.prompt.get(until) == Some(&Set::EMPTY))
            };
            if !component[0].tag.prompt.keys().any(is_put_off) {
                search.visit(component[0].from, |_| ());
            }
        }
        search.seen
    }
}
