//! Proofs that no pair of local controllers exists, and so no contract.
//!
//! A negotiation that fails proves nothing: its assumptions were sufficient, not necessary.
//! Each proof here gives the controllers more power than they have, and shows that they still lose.

use crate::arena::Arena;
use crate::budget::{Budget, Exhausted};
use crate::component::Component;
use crate::local_game::LocalGame;
use crate::monitor::Monitor;
use crate::numbering::Numbering;
use crate::solution::{Partner, Solution};

/// Why no contract exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refutation {
    /// This side (0 or 1) misses its objective even if it may dictate the other's outputs.
    Alone(usize),
    /// Even one controller that sees and drives both systems cannot meet both objectives.
    Together,
}

pub fn refute(
    sides: [&Component; 2],
    budget: &mut Budget,
) -> Result<Option<Refutation>, Exhausted> {
    for (side, component) in sides.into_iter().enumerate() {
        let assumption = Monitor::anything(component.other_outputs());
        let guarantee = Monitor::anything(component.outputs());
        let game = LocalGame::new(component, &assumption, &guarantee, budget)?;
        if !Solution::new(&game.arena, Partner::Helpful, budget)?.wins_from_the_start() {
            return Ok(Some(Refutation::Alone(side)));
        }
    }
    let arena = central_game(sides, budget)?;
    let wins = Solution::new(&arena, Partner::Hostile, budget)?.wins_from_the_start();
    Ok((!wins).then_some(Refutation::Together))
}

/// A node is the two states and the side whose recurring state is awaited. Initial states are safe.
fn central_game(sides: [&Component; 2], budget: &mut Budget) -> Result<Arena, Exhausted> {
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
        for (_, left) in first.safe_moves(states[0], second.output(states[1])) {
            budget.spend(second.inputs())?;
            for (_, right) in second.safe_moves(states[1], first.output(states[0])) {
                budget.spend(left.len() * right.len())?;
                arena.add_choice(0, pairs(left, right).map(|to| nodes.number((to, awaited))));
            }
        }
    }
    Ok(arena)
}

fn pairs(left: &[usize], right: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    left.iter()
        .flat_map(move |&first| right.iter().map(move |&second| [first, second]))
}
