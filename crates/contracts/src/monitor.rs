//! A promise about one system's outputs, as a minimal deterministic safety automaton.

use std::hash::Hash;

use proviso_basics::{Budget, Stop};

use crate::numbering::Numbering;

/// One side's guarantee, which is the other's assumption. It starts in state 0.
///
/// Each state allows some of the promising side's outputs. If the monitor *listens*, its next state
/// also depends on what that side hears in the same step; what is allowed in a step never does.
/// States are numbered canonically, so equal monitors mean equal promises.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monitor {
    outputs: usize,
    /// How many heard outputs it tells apart: all, or 1.
    columns: usize,
    next: Vec<Option<usize>>,
}

impl Monitor {
    /// The promise of nothing.
    pub(crate) fn anything(outputs: usize) -> Self {
        Self {
            outputs,
            columns: 1,
            next: vec![Some(0); outputs],
        }
    }

    /// The minimal monitor of `step(state, output, heard)`, whose refusals must not depend on `heard`.
    pub(crate) fn explore<T: Clone + Eq + Hash>(
        (outputs, columns): (usize, usize),
        start: T,
        budget: &mut Budget,
        mut step: impl FnMut(&T, usize, usize, &mut Budget) -> Result<Option<T>, Stop>,
    ) -> Result<Self, Stop> {
        let mut states = Numbering::new();
        states.number(start);
        let mut next = Vec::new();
        while let Some(state) = states.visit() {
            budget.spend(outputs * columns)?;
            for output in 0..outputs {
                for heard in 0..columns {
                    next.push(step(&state, output, heard, budget)?.map(|to| states.number(to)));
                }
            }
        }
        let mut monitor = Self {
            outputs,
            columns,
            next,
        };
        monitor.refuse_dead_ends(budget)?;
        Ok(monitor.minimal(budget)?.without_idle_columns())
    }

    /// How many states there are. There is no rejecting state: a refusal has no successor.
    pub fn states(&self) -> usize {
        self.next.len() / (self.outputs * self.columns)
    }

    /// Whether the promise depends on the outputs that the promising side has heard.
    pub fn listens(&self) -> bool {
        self.columns > 1
    }

    /// Whether every behaviour keeps the promise.
    pub fn allows_anything(&self) -> bool {
        self.next.iter().all(Option::is_some)
    }

    /// Whether the promising side may show `output` now.
    pub fn allows(&self, state: usize, output: usize) -> bool {
        self.step(state, output, 0).is_some()
    }

    /// The state after the promising side shows `output` and hears `heard`, if that is allowed.
    pub fn step(&self, state: usize, output: usize, heard: usize) -> Option<usize> {
        let column = if self.listens() { heard } else { 0 };
        self.next[(state * self.outputs + output) * self.columns + column]
    }

    /// Both promises.
    pub(crate) fn and(&self, other: &Self, budget: &mut Budget) -> Result<Self, Stop> {
        let shape = (self.outputs, self.columns.max(other.columns));
        Self::explore(shape, (0, 0), budget, |&(left, right), output, heard, _| {
            Ok(self
                .step(left, output, heard)
                .zip(other.step(right, output, heard)))
        })
    }

    fn rows(&self) -> impl Iterator<Item = &[Option<usize>]> {
        self.next.chunks(self.outputs * self.columns)
    }

    /// Refuses an output at once if every continuation of it would be refused later.
    fn refuse_dead_ends(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        loop {
            budget.spend(self.next.len())?;
            let dead: Vec<bool> = self
                .rows()
                .map(|row| row.iter().all(Option::is_none))
                .collect();
            let mut changed = false;
            for targets in self.next.chunks_mut(self.columns) {
                if targets.iter().all(|to| to.is_some_and(|to| dead[to])) {
                    targets.fill(None);
                    changed = true;
                }
            }
            if !changed {
                return Ok(());
            }
        }
    }

    /// Moore's refinement, then the reachable classes in breadth-first order.
    fn minimal(&self, budget: &mut Budget) -> Result<Self, Stop> {
        let mut class = vec![0; self.states()];
        let rows = loop {
            budget.spend(self.next.len())?;
            let mut signatures = Numbering::<Vec<Option<usize>>>::new();
            let refined: Vec<usize> = self
                .rows()
                .map(|row| signatures.number(row.iter().map(|to| to.map(|to| class[to])).collect()))
                .collect();
            if refined == class {
                break signatures.into_items();
            }
            class = refined;
        };
        let mut order = Numbering::new();
        order.number(class[0]);
        let mut next = Vec::new();
        while let Some(class) = order.visit() {
            next.extend(rows[class].iter().map(|to| to.map(|to| order.number(to))));
        }
        Ok(Self { next, ..*self })
    }

    fn without_idle_columns(mut self) -> Self {
        let mut groups = self.next.chunks(self.columns);
        if groups.all(|targets| targets.iter().all(|to| *to == targets[0])) {
            self.next = self.next.into_iter().step_by(self.columns).collect();
            self.columns = 1;
        }
        self
    }
}
