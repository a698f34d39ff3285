//! The other robot of a fleet, and what to say while giving way to it.

use proviso_runtime::pact::{Signal, Stranger};

use crate::Supervisor;
use crate::report::{Code, Report};

/// After this many seconds the status speaks of a silent peer. Soundness does not need it.
const SILENCE: f64 = 1.0;

/// When the other robot, and when a stranger, was last heard.
#[derive(Default)]
pub struct Peer {
    heard: Option<f64>,
    stranger: Option<(f64, Stranger)>,
    /// When a message last showed that it hears this robot.
    answered: Option<f64>,
}

impl Supervisor {
    /// Takes the signal of the other robot of a fleet.
    pub fn hear_peer(&mut self, now: f64, signal: &Signal) -> Result<(), Stranger> {
        (self.runtime.hear_peer(signal))
            .inspect_err(|why| self.peer.stranger = Some((now, *why)))?;
        self.peer.heard = Some(now);
        if (self.runtime.signal()).is_some_and(|it| it.incarnation == signal.peer_incarnation) {
            self.peer.answered = Some(now);
        }
        Ok(())
    }

    pub(crate) fn giving_way(&self, now: f64) -> Report {
        let pact = self.runtime.controller().pact();
        let name = pact.map_or("the other robot", |pact| &pact.peer().name);
        let is_recent = |time: &f64| (now - time).abs() <= SILENCE;
        let waiting = |why: &str| {
            let message = format!("waiting at the crossing for {name}: {why}");
            Report::new(Code::WaitingForPeer, message)
        };
        let stranger = self.peer.stranger.filter(|(time, _)| is_recent(time));
        match (self.peer.heard, stranger) {
            _ if self.peer.answered.as_ref().is_some_and(is_recent) => {
                Report::new(Code::GivingWay, format!("giving way to {name}"))
            }
            (Some(time), _) if is_recent(&time) => waiting("it does not hear this robot"),
            (_, Some((_, why))) => waiting(&why.to_string()),
            (Some(time), None) => waiting("it has fallen silent").measured(now - time, SILENCE),
            (None, None) => waiting("it has not been heard"),
        }
    }
}
