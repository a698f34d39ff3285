//! The game on a circuit: a fixpoint for each node of the condition's Zielonka tree.

use super::circuit::{Circuit, Variable};
use crate::error::Result;
use crate::store::{Operation, Ref, Store, Treat};

pub(super) fn system_wins(store: &mut Store, circuit: &Circuit) -> Result<bool> {
    let mut solver = Solver {
        operations: [(); 3].map(|()| store.new_operation()),
        store,
        circuit,
    };
    let whole = Subgame {
        allowed: Ref::TRUE,
        granted: Ref::FALSE,
        lower: Ref::FALSE,
        upper: Ref::TRUE,
    };
    let winning = solver.solve(&[], whole, true)?;
    Ok(solver.has_start(winning))
}

#[derive(Clone, Copy)]
struct Subgame {
    /// The transitions that stay in it.
    allowed: Ref,
    /// The states and inputs for which some output wins by leaving it.
    granted: Ref,
    /// States that are won already, and those that may be.
    lower: Ref,
    upper: Ref,
}

struct Solver<'a, 'b> {
    store: &'a mut Store<'b>,
    circuit: &'a Circuit,
    operations: [Operation; 3],
}

impl Solver<'_, '_> {
    /// The states that win a subgame in which the `absent` sets no longer count. At the root, it
    /// stops as soon as the start is decided.
    fn solve(&mut self, absent: &[Ref], mut game: Subgame, is_root: bool) -> Result<Ref> {
        let condition = &self.circuit.condition;
        let is_won = condition.holds(absent);
        let children = condition.ways_to(self.store, !is_won, absent)?;
        // A child's result stands until another child changes the set.
        let (mut unchanged, mut turn) = (0, 0);
        loop {
            self.store.budget.spend(16)?;
            let current = if is_won { game.upper } else { game.lower };
            if unchanged >= children.len().max(1) || is_root && self.has_start(current) != is_won {
                return Ok(current);
            }
            let child = children.get(turn % children.len().max(1));
            let marked = (child.into_iter().flatten())
                .try_fold(Ref::FALSE, |union, &set| self.store.or(union, set))?;
            let mut inner = game;
            let mut leaving = game.allowed;
            if is_won && child.is_some() {
                leaving = self.store.and(marked, leaving)?;
            } else {
                inner.allowed = self.store.select(marked, Ref::FALSE, game.allowed)?;
            }
            let answered = self.answered(leaving, current)?;
            inner.granted = self.store.or(game.granted, answered)?;
            let next = match child {
                Some(sets) => self.solve(&[absent, sets].concat(), inner, false)?,
                None => self.forced(&inner)?,
            };
            *(if is_won {
                &mut game.upper
            } else {
                &mut game.lower
            }) = next;
            unchanged = if next == current { unchanged + 1 } else { 0 };
            turn += 1;
        }
    }

    /// The states and inputs for which some output takes one of these `transitions` to the `goal`.
    fn answered(&mut self, transitions: Ref, goal: Ref) -> Result<Ref> {
        let variables = &self.circuit.variables;
        let next = |variable: u32| match variables[variable as usize] {
            Variable::Bit(next) => next,
            _ => unreachable!("a set of states tests only their bits"),
        };
        let arriving = self.store.compose(self.operations[0], goal, &next)?;
        let is_output = |variable: u32| variables[variable as usize] == Variable::Output;
        (self.store).and_exists(self.operations[1], [transitions, arriving], &is_output)
    }

    /// The states in which every input is granted, within the subgame's bounds.
    fn forced(&mut self, game: &Subgame) -> Result<Ref> {
        let treat = |variable: u32| match self.circuit.variables[variable as usize] {
            Variable::Input => Treat::ForAll,
            _ => Treat::Keep,
        };
        let forced = (self.store).eliminate(self.operations[2], game.granted, &treat)?;
        self.store.select(forced, game.upper, game.lower)
    }

    fn has_start(&self, mut states: Ref) -> bool {
        while !states.is_leaf() {
            states = self.store.get(states).low;
        }
        states == Ref::TRUE
    }
}
