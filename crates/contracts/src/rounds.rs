//! One negotiation: the thesis's Algorithm 5.

use proviso_basics::{Budget, Stop};

use crate::assumption::{Commitment, Request};
use crate::central_game::CentralGame;
use crate::component::Component;
use crate::controller::Controller;
use crate::local_game::LocalGame;
use crate::monitor::Monitor;
use crate::search::Agreement;
use crate::solution::{Partner, Solution};

/// The choices that Algorithm 5 leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "heuristic")]
pub struct Tactic {
    /// The side that asks first: 0 or 1.
    pub first: usize,
    /// Which of its strategies a side keeps open when it asks.
    pub commitment: Commitment,
    /// Whether a promise may depend on the other's earlier outputs. In the thesis it may not.
    /// Such promises are always exact.
    pub listens: bool,
    /// Whether the first proposal is what one controller of both systems would do, and not the
    /// thesis's promise of nothing. Such promises are always exact.
    pub mediated: bool,
}

impl Tactic {
    /// Whether it is the thesis's method, with none of the additions.
    pub fn is_plain(&self) -> bool {
        self.commitment == Commitment::Open && !self.listens && !self.mediated
    }
}

pub enum Ending {
    Agreed(Box<Agreement>),
    /// A side cannot keep what was asked of it, even with help.
    Failed {
        /// Whether no request was approximated, so that longer patterns would change nothing.
        exact: bool,
    },
}

/// The sides take turns to ask for what they lack, until both win under the same contracts.
pub fn bargain(
    sides: [&Component; 2],
    tactic: Tactic,
    pattern_length: Option<usize>,
    budget: &mut Budget,
) -> Result<Ending, Stop> {
    let mut guarantees = if tactic.mediated {
        CentralGame::new(sides, budget)?.proposal(tactic.listens, budget)?
    } else {
        sides.map(|side| Monitor::anything(side.outputs()))
    };
    // Controllers that win under the present guarantees.
    let mut controllers = [None, None];
    let (mut side, mut requests, mut exact) = (tactic.first, 0, true);
    loop {
        if let [Some(first), Some(second)] = controllers {
            return Ok(Ending::Agreed(Box::new(Agreement {
                guarantees,
                controllers: [first, second],
                tactic,
                pattern_length: pattern_length.filter(|_| !exact),
                requests,
            })));
        }
        let other = 1 - side;
        let game = LocalGame::new(sides[side], &guarantees[other], &guarantees[side], budget)?;
        let alone = Solution::new(&game.arena, Partner::Hostile, budget)?;
        if alone.wins_from_the_start() {
            controllers[side] = Some(Controller::new(&game, &alone));
        } else {
            let helped = Solution::new(&game.arena, Partner::Helpful, budget)?;
            if !helped.wins_from_the_start() {
                return Ok(Ending::Failed { exact });
            }
            budget.spend(game.arena.size())?;
            let mut request = Request::new(&game, &alone, &helped, tactic.commitment);
            if let Some(length) = pattern_length {
                exact &= !request.keep_patterns(length);
            }
            let asked = guarantees[other].and(&request.monitor(tactic.listens, budget)?, budget)?;
            if asked == guarantees[other] {
                return Ok(Ending::Failed { exact });
            }
            guarantees[other] = asked;
            controllers = [None, None];
            requests += 1;
        }
        side = other;
    }
}
