//! Translation a state at a time, for solvers that need only part of an automaton.

use super::parity::{Kind, to_parity};
use super::product::{MarkedState, Product};
use super::{merge_bisimilar, with_deep_stack};
use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Node};
use crate::error::{Limits, Result};
use crate::interner::Interner;
use crate::store::{Operation, Ref};
use crate::{Alphabet, Formula, Transition};

/// The deterministic automaton of a formula, before it gets priorities. Its initial state is 0. A
/// state is *open* until it is expanded.
pub struct Exploration<'a> {
    pub(super) product: Product<'a>,
    /// The product's number for each state.
    numbers: Interner<u32>,
    renumber: Operation,
    states: Vec<MarkedState>,
}

/// A parity automaton as in [`ParityAutomaton`](crate::ParityAutomaton), in which some states
/// have no transitions yet. A word whose run avoids those is judged rightly.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartialAutomaton {
    /// Root `q` belongs to state `q`, and state 0 is initial. A leaf is a position in
    /// `transitions`, or [`IMPOSSIBLE`].
    pub diagram: DecisionDiagram,
    /// The meaning of each leaf.
    pub transitions: Vec<Transition>,
    /// For each state without transitions, the open state of the [`Exploration`] that it is.
    pub open: Vec<Option<u32>>,
}

impl<'a> Exploration<'a> {
    /// Lets `work` explore the automaton of `formula`, on a thread with enough stack.
    pub fn run<T: Send>(
        formula: &Formula,
        alphabet: &Alphabet,
        limits: &Limits<'_>,
        work: impl Fn(&mut Exploration<'_>) -> Result<T> + Sync,
    ) -> Result<T> {
        with_deep_stack(|| work(&mut Exploration::new(formula, alphabet, limits)?))
    }

    fn new(formula: &Formula, alphabet: &Alphabet, limits: &Limits<'a>) -> Result<Self> {
        let mut product = Product::new(formula, alphabet, limits)?;
        let mut numbers = Interner::default();
        numbers.number(product.initial);
        Ok(Self {
            renumber: product.unfolder.store.new_operation(),
            product,
            numbers,
            states: vec![MarkedState::open()],
        })
    }

    /// Whether `state` has yet to be expanded.
    pub fn is_open(&self, state: u32) -> bool {
        self.states[state as usize].is_open
    }

    /// The [`node`](Self::node) at which the diagram from letters to `state`'s successors starts.
    pub fn expand(&mut self, state: u32) -> Result<u32> {
        if self.is_open(state) {
            let mut expanded = self.product.state(self.numbers[state])?;
            let store = &mut self.product.unfolder.store;
            expanded.successors = store.map_values(self.renumber, expanded.successors, |next| {
                Some(self.numbers.number(next))
            })?;
            store.limits.check_states(self.numbers.len())?;
            self.states.resize(self.numbers.len(), MarkedState::open());
            self.states[state as usize] = expanded;
        }
        Ok(self.states[state as usize].successors.id())
    }

    /// A node of the successor diagrams. A leaf is a state, or [`IMPOSSIBLE`]. Numbers are not dense.
    pub fn node(&self, id: u32) -> Node {
        let diagram = Ref::from_id(id);
        if diagram.is_leaf() {
            return Node::Leaf(diagram.value().unwrap_or(IMPOSSIBLE));
        }
        let branch = self.product.unfolder.store.get(diagram);
        Node::Branch {
            variable: branch.variable,
            low: branch.low.id(),
            high: branch.high.id(),
        }
    }

    /// A guess, from 0 to 1, of how easily the formula is satisfied from `state`.
    pub fn promise(&mut self, state: u32) -> f64 {
        self.product.promise(self.numbers[state])
    }

    /// The parity automaton of what has been expanded so far.
    pub fn automaton(&mut self) -> Result<PartialAutomaton> {
        let unfolder = &mut self.product.unfolder;
        let (firsts, states) = merge_bisimilar(&mut unfolder.store, &self.states)?;
        let automaton = to_parity(&mut unfolder.store, &states, unfolder.possible)?;
        let open = |kind: &Kind| match *kind {
            Kind::Open(state) => Some(firsts[state as usize] as u32),
            _ => None,
        };
        Ok(PartialAutomaton {
            diagram: unfolder.store.export(&automaton.successors, |step| step),
            transitions: automaton.transitions,
            open: automaton.kinds.iter().map(open).collect(),
        })
    }

    /// All reachable states, with equivalent ones merged. The first is initial.
    pub(super) fn complete(&mut self) -> Result<Vec<MarkedState>> {
        let mut state = 0;
        while state < self.states.len() {
            self.expand(state as u32)?;
            state += 1;
        }
        Ok(merge_bisimilar(&mut self.product.unfolder.store, &self.states)?.1)
    }
}
