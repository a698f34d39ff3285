//! Monitors that tell when a formula can no longer be satisfied.

use biodivine_lib_bdd::Bdd;
use serde::{Deserialize, Serialize};

use crate::automaton::validate_states;
use crate::budget::Budget;
use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Malformed, Node};
use crate::error::{Limits, Result};
use crate::store::{Ref, Store};
use crate::{Alphabet, Formula};

/// The minimal deterministic automaton of the finite words that possible letters can still extend
/// to satisfy a formula. All other words lead to its one dead state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SafetyMonitor {
    pub(crate) atoms: u32,
    pub(crate) diagram: DecisionDiagram,
    pub(crate) dead: Option<u32>,
}

impl SafetyMonitor {
    /// The monitor of `formula`. This is cheaper than [`translate`](crate::translate).
    pub fn new(formula: &Formula, alphabet: &Alphabet, limits: &Limits<'_>) -> Result<Self> {
        crate::translate::safety_monitor(formula, alphabet, limits)
    }

    /// The state before the first letter. It is dead if the formula cannot be satisfied.
    pub fn initial(&self) -> u32 {
        0
    }

    /// States are numbered from 0.
    pub fn state_count(&self) -> usize {
        self.diagram.roots().len()
    }

    /// The dead state; `None` if no finite word breaks the formula.
    pub fn dead(&self) -> Option<u32> {
        self.dead
    }

    /// Whether the words that lead to `state` have broken the formula.
    pub fn is_dead(&self, state: u32) -> bool {
        self.dead == Some(state)
    }

    /// The state after `letter`; `None` if the letter cannot occur. Allocates nothing.
    pub fn step(&self, state: u32, letter: &[bool]) -> Option<u32> {
        Some(self.diagram.evaluate(state as usize, letter)).filter(|&next| next != IMPOSSIBLE)
    }

    /// All transitions at once: root `q` belongs to state `q`, and a leaf is the next state or
    /// [`IMPOSSIBLE`].
    pub fn diagram(&self) -> &DecisionDiagram {
        &self.diagram
    }

    /// Each successor of `state`, with the possible letters that lead to it.
    pub fn edges(&self, state: u32) -> Vec<(Bdd, u32)> {
        let mut cases = self.diagram.cases(state as usize, self.atoms as usize);
        cases.retain(|&(_, next)| next != IMPOSSIBLE);
        cases
    }

    /// Root `q` is 1 on the letters that, read twice from state `q`, end in the dead state, and 0
    /// on all others.
    pub fn fatal_if_repeated(&self, limits: &Limits<'_>) -> Result<DecisionDiagram> {
        let mut store = Store::new(self.atoms as usize, &Budget::new(limits));
        let fatal = store.import(&self.diagram, |next| Ref::constant(self.is_dead(next)))?;
        let mut letters: Vec<Ref> = Vec::new();
        for node in self.diagram.nodes() {
            letters.push(match *node {
                Node::Leaf(IMPOSSIBLE) => Ref::FALSE,
                Node::Leaf(next) => fatal[next as usize],
                Node::Branch {
                    variable,
                    low,
                    high,
                } => {
                    let test = store.literal(variable, true)?;
                    store.select(test, letters[high as usize], letters[low as usize])?
                }
            });
        }
        let roots = self.diagram.roots().iter();
        let roots: Vec<Ref> = roots.map(|&root| letters[root as usize]).collect();
        Ok(store.export_with(&roots, |value| value.is_some().into()))
    }

    /// Checks loaded data: if it passes, no method panics on its states and on letters of `atoms` atoms.
    pub fn validate(&self, atoms: usize) -> std::result::Result<(), Malformed> {
        validate_states(&self.diagram, self.dead.into_iter(), self.atoms, atoms)?;
        self.diagram.validate(atoms, |next| {
            next == IMPOSSIBLE || (next as usize) < self.state_count()
        })
    }
}
