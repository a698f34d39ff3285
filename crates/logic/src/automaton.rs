//! Deterministic parity automata.

use biodivine_lib_bdd::{Bdd, BddVariableSet};
use serde::{Deserialize, Serialize};

use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Malformed, Node};
use crate::graph::{NOWHERE, components};

/// What a letter does to an automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Transition {
    /// The next state.
    pub target: u32,
    /// A run is accepted if the highest priority that it sees infinitely often is even.
    pub priority: u32,
}

/// All the letters that take one [`Transition`] from a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The letters.
    pub guard: Bdd,
    /// The next state.
    pub target: u32,
    /// As in [`Transition`].
    pub priority: u32,
}

/// A deterministic automaton with max-even parity acceptance on its transitions. It is complete
/// for the possible letters of its alphabet, and every state is reachable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ParityAutomaton {
    pub(crate) atoms: u32,
    pub(crate) diagram: DecisionDiagram,
    pub(crate) forever: DecisionDiagram,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) universal: Option<u32>,
    pub(crate) empty: Option<u32>,
}

impl ParityAutomaton {
    /// The state before the first letter.
    pub fn initial(&self) -> u32 {
        0
    }

    /// States are numbered from 0.
    pub fn state_count(&self) -> usize {
        self.diagram.roots().len()
    }

    /// The highest priority of any transition.
    pub fn max_priority(&self) -> u32 {
        let priorities = self.transitions.iter().map(|step| step.priority);
        priorities.max().unwrap_or(0)
    }

    /// Whether no odd priority shares a cycle with a lower even one. A run is then accepted just
    /// when it sees even priorities infinitely often.
    pub fn is_buchi(&self) -> bool {
        let nodes = self.diagram.nodes();
        let transition = |node: &Node| match *node {
            Node::Leaf(leaf) => self.transition(leaf),
            Node::Branch { .. } => None,
        };
        let successors = |node: &Node| match (node, transition(node)) {
            (&Node::Branch { low, high, .. }, _) => [low, high],
            (_, Some(step)) => [self.diagram.roots()[step.target as usize], NOWHERE],
            _ => [NOWHERE; 2],
        };
        let components = components(&nodes.iter().map(successors).collect::<Vec<_>>());
        // For each component, its lowest even priority and its highest odd one.
        let mut extremes = vec![(u32::MAX, 0); components.is_cyclic.len()];
        for (node, &component) in nodes.iter().zip(&components.of) {
            let (even, odd) = &mut extremes[component as usize];
            match transition(node).map(|step| step.priority) {
                Some(priority) if priority % 2 == 0 => *even = priority.min(*even),
                Some(priority) => *odd = priority.max(*odd),
                None => {}
            }
        }
        extremes.iter().all(|(even, odd)| even >= odd)
    }

    /// Whether every word is accepted from `state`. At most one state is universal.
    pub fn is_universal(&self, state: u32) -> bool {
        self.universal == Some(state)
    }

    /// Whether no word is accepted from `state`. At most one state is empty.
    pub fn is_empty(&self, state: u32) -> bool {
        self.empty == Some(state)
    }

    /// What `letter` does in `state`; `None` if the letter cannot occur. Allocates nothing.
    pub fn step(&self, state: u32, letter: &[bool]) -> Option<Transition> {
        self.transition(self.diagram.evaluate(state as usize, letter))
    }

    /// All transitions at once: root `q` belongs to state `q`, and [`Self::transition`] reads a
    /// leaf. Walking this is far cheaper than listing [`Self::edges`].
    pub fn diagram(&self) -> &DecisionDiagram {
        &self.diagram
    }

    /// The meaning of a leaf of [`Self::diagram`]; `None` for [`IMPOSSIBLE`].
    pub fn transition(&self, leaf: u32) -> Option<Transition> {
        self.transitions.get(leaf as usize).copied()
    }

    /// The edges of `state`. Their guards are disjoint, and together are the possible letters.
    pub fn edges(&self, state: u32) -> Vec<Edge> {
        let edge = |(guard, leaf)| {
            let Transition { target, priority } = self.transition(leaf)?;
            Some(Edge {
                guard,
                target,
                priority,
            })
        };
        let cases = self.diagram.cases(state as usize, self.atoms as usize);
        cases.into_iter().filter_map(edge).collect()
    }

    /// The letters that, repeated for ever, are accepted from `state`.
    pub fn accepts_forever(&self, state: u32) -> Bdd {
        let atoms = self.atoms as usize;
        match self.forever.cases(state as usize, atoms).pop() {
            Some((letters, 1)) => letters,
            _ => BddVariableSet::new_anonymous(atoms as u16).mk_false(),
        }
    }

    /// [`Self::accepts_forever`] for all states at once: root `q` gives 1 on those letters, and 0 on the rest.
    pub fn forever_diagram(&self) -> &DecisionDiagram {
        &self.forever
    }

    /// Checks loaded data: if it passes, no method panics on its states and on letters of `atoms` atoms.
    pub fn validate(&self, atoms: usize) -> Result<(), Malformed> {
        let targets = self.transitions.iter().map(|step| step.target);
        let named = targets.chain(self.universal).chain(self.empty);
        validate_states(&self.diagram, named, self.atoms, atoms)?;
        let last = self.state_count() as u32 - 1;
        validate_states(&self.forever, [last].into_iter(), self.atoms, atoms)?;
        self.forever.validate(atoms, |leaf| leaf <= 1)?;
        self.diagram.validate(atoms, |leaf| {
            leaf == IMPOSSIBLE || self.transition(leaf).is_some()
        })
    }
}

/// Checks that an automaton has an initial state and those `named`, and the right number of atoms.
pub(crate) fn validate_states(
    diagram: &DecisionDiagram,
    named: impl Iterator<Item = u32>,
    atoms: u32,
    expected_atoms: usize,
) -> Result<(), Malformed> {
    if atoms as usize != expected_atoms || expected_atoms > crate::MAX_ATOMS {
        Err(Malformed("an automaton reads another alphabet"))
    } else if named
        .chain([0])
        .any(|q| q as usize >= diagram.roots().len())
    {
        Err(Malformed("an automaton names a state that it lacks"))
    } else {
        Ok(())
    }
}
