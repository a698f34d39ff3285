//! Running two machines in lock step, over messages that may be late, lost or repeated.
//!
//! A robot leaves a round only when it knows the other's output in it, and, if the round was its
//! turn, only when it is clear of the crossing. So the two are never more than one round apart,
//! and a turn cannot begin before the last has ended.
//!
//! Rounds count within one pair of *incarnations*. Each new pair begins with round 0, in which a
//! robot is busy until it is known to be clear, and has been answered.

use super::{Pact, TurnState};

/// The seconds for which a robot may keep a turn without entering. Each lapse doubles them, so
/// that a slow robot gets through in the end.
const PATIENCE: f64 = 10.0;

/// A robot's contract output, with what is needed to place it in the rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signal {
    /// The [digest](Pact::digest) of the sender's pact.
    pub pact: u64,
    /// The sender's index in the pact.
    pub party: u8,
    /// Grows whenever the sender begins anew.
    pub incarnation: u64,
    /// The greatest incarnation that it has heard of the other robot, or 0.
    pub peer_incarnation: u64,
    /// The sender's round.
    pub round: u64,
    /// Its output in that round.
    pub busy: bool,
    /// Its output in the round before.
    pub was_busy: bool,
}

/// Why a signal is not the other robot's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stranger {
    /// The sender's controller was not made together with this one.
    #[error("its controller belongs to another pact: give both robots the files of one synthesis")]
    OtherPact,
    /// The sender runs this robot's controller.
    #[error("it runs this robot's own controller")]
    SameParty,
}

/// How a robot stands to the crossing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stance {
    /// It is outside, and stays so without a turn.
    Clear,
    /// As `Clear`, and it would use a turn now.
    Approaching,
    /// It is, or may be, in the crossing.
    Inside,
}

#[derive(Clone, Copy, Debug, Default)]
struct Turn {
    since: Option<f64>,
    has_entered: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    signal: Signal,
    /// By how much to pass an incarnation of an earlier supervisor. It differs between supervisors,
    /// so that two which hear of the same one do not choose the same.
    leap: u64,
    /// The machine's state, after round 0.
    state: u32,
    /// The other robot's output in this round.
    peer_busy: Option<bool>,
    turn: Option<Turn>,
    patience: f64,
}

impl Link {
    pub fn new(pact: &Pact, incarnation: u64) -> Self {
        Self {
            signal: Signal {
                pact: pact.digest(),
                party: pact.party,
                incarnation: incarnation.max(1),
                busy: true,
                ..Signal::default()
            },
            leap: 1 + incarnation % (1 << 40),
            state: 0,
            peer_busy: None,
            turn: None,
            patience: PATIENCE,
        }
    }

    pub fn signal(&self) -> Signal {
        self.signal
    }

    pub fn has_turn(&self) -> bool {
        self.turn.is_some()
    }

    pub fn hear(&mut self, heard: &Signal) -> Result<(), Stranger> {
        if heard.pact != self.signal.pact {
            return Err(Stranger::OtherPact);
        } else if heard.party == self.signal.party {
            return Err(Stranger::SameParty);
        }
        if heard.peer_incarnation > self.signal.incarnation {
            // The clock has gone back since an earlier supervisor of this robot began.
            let own = heard.peer_incarnation.saturating_add(self.leap);
            self.open(own, self.signal.peer_incarnation);
        }
        if heard.incarnation > self.signal.peer_incarnation {
            self.open(self.signal.incarnation, heard.incarnation);
        }
        let own = &self.signal;
        if (heard.incarnation, heard.peer_incarnation) != (own.peer_incarnation, own.incarnation) {
            return Ok(());
        }
        let is_busy = match heard.round.checked_sub(own.round) {
            Some(0) => heard.busy,
            Some(1) => heard.was_busy,
            _ => return Ok(()),
        };
        // Only in round 0 does an output change, and then from busy to idle.
        let is_busy = is_busy && self.peer_busy != Some(false);
        self.peer_busy = Some(is_busy);
        if own.busy && !is_busy {
            self.turn.get_or_insert_default();
        }
        Ok(())
    }

    /// Ends the turn and the round, if they are over. `stance` is that after a step which knew of
    /// the turn, and the next step must know of its end.
    pub fn update(&mut self, machine: &[TurnState], time: f64, stance: Stance) {
        if let Some(turn) = &mut self.turn {
            turn.has_entered |= stance == Stance::Inside;
            let has_lapsed = (time - *turn.since.get_or_insert(time)).abs() > self.patience;
            match stance {
                Stance::Inside => return,
                _ if turn.has_entered => self.patience = PATIENCE,
                Stance::Approaching if has_lapsed => self.patience *= 2.0,
                Stance::Approaching => return,
                Stance::Clear => {}
            }
            self.turn = None;
        } else if stance == Stance::Inside {
            if self.signal.round > 0 || !self.signal.busy {
                // It has said that it is clear, and must take that back.
                let own = self.signal.incarnation.saturating_add(1);
                self.open(own, self.signal.peer_incarnation);
            }
            return;
        }
        let own = &mut self.signal;
        // Idle only towards a robot that is known to be in this pair. Otherwise it might take the
        // word of a dead supervisor, after it had given that one's successor a turn.
        own.busy &= own.round > 0 || self.peer_busy.is_none();
        self.state = match (own.round, self.peer_busy) {
            (0, Some(false)) => 0,
            (1.., Some(is_busy)) => machine[self.state as usize].next[usize::from(is_busy)],
            _ => return,
        };
        (own.was_busy, own.busy) = (own.busy, machine[self.state as usize].busy);
        own.round += 1;
        self.peer_busy = None;
    }

    /// Begins round 0 of a new pair. A turn goes on: the other robot can get none until it ends.
    fn open(&mut self, incarnation: u64, peer_incarnation: u64) {
        self.signal = Signal {
            incarnation,
            peer_incarnation,
            round: 0,
            busy: true,
            was_busy: false,
            ..self.signal
        };
        self.peer_busy = None;
    }
}
