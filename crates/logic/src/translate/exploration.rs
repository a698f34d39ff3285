//! Translation a state at a time, for solvers that need only part of an automaton.

use super::constant_words::ConstantWords;
use super::parity::{Place, to_parity};
use super::product::{MarkedState, Product};
use super::reduction::{Merged, merge_bisimilar, reduce};
use crate::budget::Budget;
use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Node};
use crate::error::{Limits, Result};
use crate::interner::Interner;
use crate::store::{Operation, Ref};
use crate::{Alphabet, Formula, ParityAutomaton, Transition};

/// The deterministic automaton of a formula, before it gets priorities. Its initial state is 0. A
/// state is *open* until it is expanded.
pub struct Exploration<'a> {
    pub(super) product: Product<'a>,
    /// The product's number for each state.
    numbers: Interner<u32>,
    renumber: Operation,
    states: Vec<MarkedState>,
}

/// A parity automaton as in [`ParityAutomaton`], in which some states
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
        Self::run_counted(formula, alphabet, limits, work).0
    }

    /// As [`run`](Self::run), and also says how many steps of work were done.
    pub fn run_counted<T: Send>(
        formula: &Formula,
        alphabet: &Alphabet,
        limits: &Limits<'_>,
        work: impl Fn(&mut Exploration<'_>) -> Result<T> + Sync,
    ) -> (Result<T>, usize) {
        let budget = Budget::new(limits);
        let outcome = with_deep_stack(|| {
            let product = Product::new(formula, alphabet, &budget)?;
            work(&mut Exploration::new(product))
        });
        (outcome, budget.spent())
    }

    /// Counts the caller's own work against [`Limits::max_work`].
    pub fn spend(&self, steps: usize) -> Result<()> {
        self.product.unfolder.store.budget.spend(steps)
    }

    pub(super) fn new(mut product: Product<'a>) -> Self {
        let mut numbers = Interner::default();
        numbers.number(product.initial);
        Self {
            renumber: product.unfolder.store.new_operation(),
            product,
            numbers,
            states: vec![MarkedState::open()],
        }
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
            store.budget.add_state(self.numbers.len())?;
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
        let Merged { firsts, states } = merge_bisimilar(&mut unfolder.store, &self.states)?;
        let automaton = to_parity(&mut unfolder.store, &states, unfolder.possible)?;
        let open = |place: &Place| match *place {
            Place::Transient(state) if states[state as usize].is_open => {
                Some(firsts[state as usize] as u32)
            }
            _ => None,
        };
        Ok(PartialAutomaton {
            diagram: unfolder.store.export(&automaton.successors, |step| step),
            transitions: automaton.transitions,
            open: automaton.places.iter().map(open).collect(),
        })
    }

    /// All reachable states, with equivalent ones merged into the first of them.
    pub(super) fn complete(&mut self) -> Result<Merged> {
        let mut state = 0;
        while state < self.states.len() {
            self.expand(state as u32)?;
            state += 1;
        }
        merge_bisimilar(&mut self.product.unfolder.store, &self.states)
    }

    /// The whole parity automaton, reduced.
    pub(crate) fn translate(&mut self) -> Result<ParityAutomaton> {
        let Merged { firsts, states } = self.complete()?;
        let mut words = ConstantWords::default();
        let numbers = firsts.iter().map(|&state| self.numbers[state as u32]);
        let forever = numbers.map(|number| self.product.accepts_forever(number, &mut words));
        let forever: Vec<Ref> = forever.collect::<Result<_>>()?;
        let unfolder = &mut self.product.unfolder;
        let automaton = to_parity(&mut unfolder.store, &states, unfolder.possible)?;
        reduce(&unfolder.store, &automaton, &forever, unfolder.possible)
    }
}

/// Operations on diagrams recurse once per variable, which may be more than the caller's stack holds.
pub(crate) fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(128 << 20);
        match thread
            .spawn_scoped(scope, &work)
            .map(|handle| handle.join())
        {
            Ok(Ok(result)) => result,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => work(),
        }
    })
}
