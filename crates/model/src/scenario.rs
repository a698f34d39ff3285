//! A script for the environment.

use proviso_logic::Formula;

use crate::Context;

/// A scenario file, checked against one mission's names.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// The length of the run, in seconds.
    pub duration: f64,
    /// The events, in file order.
    pub events: Vec<Event>,
    /// What the reader accepted but the user should know.
    pub warnings: Vec<String>,
}

/// A change of context, and when it comes. Indices are as in the mission.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// When it fires.
    pub trigger: Trigger,
    /// The mode to switch to.
    pub mode: Option<usize>,
    /// The flags to set.
    pub set: Vec<usize>,
    /// The flags to clear; none of them is in `set`.
    pub clear: Vec<usize>,
}

/// When an event fires.
#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    /// Once, at this time.
    At(f64),
    /// Each time a condition becomes true of the real state.
    When {
        /// A Boolean formula over the mission's regions, modes, flags and outputs.
        condition: Formula,
        /// The delay in seconds; 0 by default.
        after: f64,
    },
}

impl Event {
    /// Makes the event's change.
    pub fn apply(&self, context: &mut Context) {
        context.mode = self.mode.or(context.mode);
        self.set.iter().for_each(|flag| context.flags[*flag] = true);
        self.clear
            .iter()
            .for_each(|flag| context.flags[*flag] = false);
    }
}
