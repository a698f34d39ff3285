//! `contract`, and the same topic of the other robot of a fleet.

use proviso_runtime::pact::{Pact, Signal};
use proviso_supervisor::Supervisor;
use r2r::proviso::msg::Contract;

use crate::ros::{Inbox, Node, Outbox, Result, newest};

pub struct ContractTopics {
    own: Outbox<Contract>,
    peer: Inbox<Contract>,
}

impl ContractTopics {
    /// An empty `peer_topic` means `contract` in the namespace of the peer's name, beside this one.
    pub fn new(node: &mut Node, pact: &Pact, peer_topic: &str) -> Result<Self> {
        let (namespace, peer) = (node.rcl.namespace()?, &pact.peer().name);
        let parent = namespace.rsplit_once('/').map_or("", |(parent, _)| parent);
        let topic = match peer_topic {
            "" => format!("{parent}/{peer}/contract"),
            given => given.to_owned(),
        };
        tracing::info!(
            "driving {}, and listening for {peer} on {topic}",
            pact.own().name
        );
        // Each message replaces the last, so sending one again would only delay the next.
        Ok(Self {
            own: node.publisher("contract", newest())?,
            peer: node.subscribe(&topic, newest())?,
        })
    }

    pub fn drain(&mut self, now: f64, supervisor: &mut Supervisor) {
        for message in &mut self.peer {
            let signal = Signal {
                pact: message.pact,
                party: message.party,
                incarnation: message.incarnation,
                peer_incarnation: message.peer_incarnation,
                round: message.round,
                busy: message.busy,
                was_busy: message.was_busy,
            };
            // The status tells of a stranger.
            let _ = supervisor.hear_peer(now, &signal);
        }
    }

    pub fn send(&self, supervisor: &Supervisor) {
        if let Some(signal) = supervisor.runtime().signal() {
            self.own.send(&Contract {
                pact: signal.pact,
                party: signal.party,
                incarnation: signal.incarnation,
                peer_incarnation: signal.peer_incarnation,
                round: signal.round,
                busy: signal.busy,
                was_busy: signal.was_busy,
            });
        }
    }
}
