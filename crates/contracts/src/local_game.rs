//! One side's game: its component beside the monitors of its assumption and its guarantee.

use proviso_basics::{Budget, Stop};

use crate::arena::Arena;
use crate::component::Component;
use crate::monitor::Monitor;
use crate::numbering::Numbering;

/// The states of the assumption and the guarantee, which have read the steps before this one.
pub type Memory = (usize, usize);

/// An output that breaks the assumption is never offered, and an input that risks the guarantee or
/// an unsafe state is never a choice. So a winner keeps its guarantee for a step longer than the
/// other side keeps the assumption, which is what makes the circular argument an induction.
pub struct LocalGame<'a> {
    pub component: &'a Component,
    pub arena: Arena,
    /// For each node, the component's state and the memory.
    pub positions: Vec<(usize, Memory)>,
}

impl<'a> LocalGame<'a> {
    pub fn new(
        component: &'a Component,
        assumption: &Monitor,
        guarantee: &Monitor,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let objective = component.objective();
        let mut positions = Numbering::new();
        let mut arena = Arena::default();
        for &state in component.initial() {
            arena.initial.push(positions.number((state, (0, 0))));
        }
        while let Some((state, (assumed, promised))) = positions.visit() {
            let size = arena.size();
            let output = component.output(state);
            arena.add_node(objective.recurring[state]);
            for heard in (0..component.other_outputs()).filter(|_| objective.safe[state]) {
                let Some(memory) = assumption
                    .step(assumed, heard, output)
                    .zip(guarantee.step(promised, output, heard))
                else {
                    continue;
                };
                arena.add_offer(heard);
                let keeps_promise = |&to: &usize| guarantee.allows(memory.1, component.output(to));
                for (input, next) in component.safe_moves(state, heard) {
                    if next.iter().all(keeps_promise) {
                        let nodes = next.iter().map(|&to| positions.number((to, memory)));
                        arena.add_choice(input, nodes);
                    }
                }
            }
            budget.spend(arena.size() - size + component.other_outputs() * component.inputs())?;
        }
        Ok(Self {
            component,
            arena,
            positions: positions.into_items(),
        })
    }
}
