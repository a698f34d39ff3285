//! The game of one controller that sees and drives both systems.

use proviso_basics::{Budget, Stop};

use crate::arena::Arena;
use crate::component::{Component, as_set};
use crate::monitor::Monitor;
use crate::numbering::Numbering;
use crate::solution::{Partner, Solution};

/// A node is the two states and the side whose recurring state is awaited. Each has one offer.
pub struct CentralGame<'a> {
    sides: [&'a Component; 2],
    pub arena: Arena,
    positions: Vec<([usize; 2], usize)>,
}

impl<'a> CentralGame<'a> {
    pub fn new(sides: [&'a Component; 2], budget: &mut Budget) -> Result<Self, Stop> {
        let [first, second] = sides;
        let mut nodes = Numbering::new();
        let mut arena = Arena::default();
        budget.spend(first.initial().len() * second.initial().len())?;
        arena.initial = pairs(first.initial(), second.initial())
            .map(|states| nodes.number((states, 0)))
            .collect();
        while let Some((states, awaited)) = nodes.visit() {
            let arrived = sides[awaited].objective().recurring[states[awaited]];
            let awaited = awaited ^ usize::from(arrived);
            arena.add_node(arrived);
            arena.add_offer(0);
            budget.spend(first.inputs())?;
            if (0..2).any(|side| !sides[side].objective().safe[states[side]]) {
                continue;
            }
            for (_, left) in first.safe_moves(states[0], second.output(states[1])) {
                budget.spend(second.inputs())?;
                for (_, right) in second.safe_moves(states[1], first.output(states[0])) {
                    budget.spend(left.len() * right.len())?;
                    arena.add_choice(0, pairs(left, right).map(|to| nodes.number((to, awaited))));
                }
            }
        }
        Ok(Self {
            sides,
            arena,
            positions: nodes.into_items(),
        })
    }

    /// For each side, the promise to show only what it might under a winning central strategy.
    ///
    /// If the outputs so far always reveal both states, each side can follow that strategy by
    /// itself, so the promises that listen are already an agreement.
    pub fn proposal(&self, listens: bool, budget: &mut Budget) -> Result<[Monitor; 2], Stop> {
        let solution = Solution::new(&self.arena, Partner::Hostile, budget)?;
        let shown =
            |node: usize, side: usize| self.sides[side].output(self.positions[node].0[side]);
        let mut promise = |side: usize| {
            let component = self.sides[side];
            let columns = if listens {
                component.other_outputs()
            } else {
                1
            };
            let shape = (component.outputs(), columns);
            let start = as_set(self.arena.initial.clone());
            Monitor::explore(shape, start, budget, |nodes, output, heard, budget| {
                // No node is left once the other side has strayed, which frees this one.
                if !nodes.is_empty() && nodes.iter().all(|&node| shown(node, side) != output) {
                    return Ok(None);
                }
                let next: Vec<usize> = (nodes.iter().copied())
                    .filter(|&node| shown(node, side) == output)
                    .filter(|&node| !listens || shown(node, 1 - side) == heard)
                    .filter_map(|node| solution.quickest(self.arena.nodes[node].offers.start))
                    .flat_map(|choice| self.arena.successors(choice).iter().copied())
                    .collect();
                budget.spend(nodes.len() + next.len())?;
                Ok(Some(as_set(next)))
            })
        };
        Ok([promise(0)?, promise(1)?])
    }
}

fn pairs(left: &[usize], right: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    left.iter()
        .flat_map(move |&first| right.iter().map(move |&second| [first, second]))
}
