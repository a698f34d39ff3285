//! What two robots agree on, to share a crossing. `docs/fleet.md` gives the argument.
//!
//! [`Pact`] and its parts mirror the controller file. Changing a field changes the format.

mod link;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use link::{Link, Stance};
pub use link::{Signal, Stranger};

/// The same in both robots' controllers, but for `party`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[doc(alias = "mutual exclusion")]
pub struct Pact {
    /// The robots.
    pub parties: [Party; 2],
    /// Which of them this controller drives.
    pub party: u8,
}

/// One robot's side of a pact.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Party {
    /// The robot's name.
    pub name: String,
    /// Its negotiated Moore machine, which begins in the first state.
    pub turns: Vec<TurnState>,
    /// Discs that hold its footprint at all times.
    pub reach: Vec<Disc>,
}

/// One round of a robot's machine. The crossing is the robot's if it alone is busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TurnState {
    /// The output: whether it asks for the crossing.
    pub busy: bool,
    /// The next state, if the other robot's output is idle, and if it is busy.
    pub next: [u32; 2],
}

/// Where the footprint may be while one funnel is active.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disc {
    /// Its centre.
    pub center: [f64; 2],
    /// Its radius.
    pub radius: f64,
    /// Whether that funnel is used only in the robot's turn.
    pub needs_turn: bool,
}

impl Pact {
    /// This controller's side.
    pub fn own(&self) -> &Party {
        &self.parties[usize::from(self.party)]
    }

    /// The other robot's side.
    pub fn peer(&self) -> &Party {
        &self.parties[usize::from(1 - self.party)]
    }

    /// The FNV-1a hash of the parties, by which two controllers know that they were made together.
    pub fn digest(&self) -> u64 {
        let mix = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
        (crate::file::encode(&self.parties).iter()).fold(0xcbf2_9ce4_8422_2325, mix)
    }

    pub(crate) fn is_well_formed(&self) -> bool {
        let fits = |Party { turns, reach, .. }: &Party| {
            let mut targets = turns.iter().flat_map(|state| state.next);
            let mut numbers = reach
                .iter()
                .flat_map(|it| [it.center[0], it.center[1], it.radius]);
            !turns.is_empty()
                && targets.all(|state| (state as usize) < turns.len())
                && numbers.all(f64::is_finite)
        };
        self.party < 2 && self.parties.iter().all(fits)
    }
}
