//! Proofs that no pair of local controllers exists, and so no contract.
//!
//! A negotiation that fails proves nothing: its assumptions were sufficient, not necessary.
//! Each proof here gives the controllers more power than they have, and shows that they still lose.

use proviso_basics::{Budget, Stop};

use crate::central_game::CentralGame;
use crate::component::Component;
use crate::local_game::LocalGame;
use crate::monitor::Monitor;
use crate::solution::{Partner, Solution};

/// Why no contract exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refutation {
    /// This side (0 or 1) misses its objective even if it may dictate the other's outputs.
    Alone(usize),
    /// Even one controller that sees and drives both systems cannot meet both objectives.
    Together,
}

pub fn refute(sides: [&Component; 2], budget: &mut Budget) -> Result<Option<Refutation>, Stop> {
    for (side, component) in sides.into_iter().enumerate() {
        let assumption = Monitor::anything(component.other_outputs());
        let guarantee = Monitor::anything(component.outputs());
        let game = LocalGame::new(component, &assumption, &guarantee, budget)?;
        if !Solution::new(&game.arena, Partner::Helpful, budget)?.wins_from_the_start() {
            return Ok(Some(Refutation::Alone(side)));
        }
    }
    let game = CentralGame::new(sides, budget)?;
    let wins = Solution::new(&game.arena, Partner::Hostile, budget)?.wins_from_the_start();
    Ok((!wins).then_some(Refutation::Together))
}
