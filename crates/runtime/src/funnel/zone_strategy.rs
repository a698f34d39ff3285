//! The stored strategy that reads the regions from zones alone. `docs/real-robot.md` gives the
//! argument.

use proviso_model::{Context, Mission, Proposition};
use serde::{Deserialize, Serialize};

use super::{Situation, Transition};
use crate::{Diagram, RuleMonitor};

/// The automaton of the rules over what the supervisor knows, and the winning moves in its game.
/// [`Variables`] gives the layout of its letters.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ZoneStrategy {
    /// The automaton's transition function. Its leaves index `transitions`.
    pub diagram: Diagram,
    /// The root for the first letter of a run.
    pub initial_root: u32,
    /// What a letter can lead to.
    pub transitions: Vec<Transition>,
    /// The automaton's states, each with what is known of the last letter.
    pub situations: Vec<Situation>,
    /// What the outputs can be doing. A run begins in the first steady one that wins.
    pub output_states: Vec<OutputState>,
    /// The winning positions, in order.
    pub moves: Vec<(Position, Action)>,
    /// A monitor for each assumption, to name the one that is owed or broken.
    pub assumptions: Vec<RuleMonitor>,
}

/// Outputs that are steady, or that have changed so lately that the news which arrives may be from
/// before the change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutputState {
    /// The outputs that were true before the change, in order.
    pub before: Vec<u32>,
    /// The outputs that are published as true, in order.
    pub raised: Vec<u32>,
    /// The steady state with the same `raised`.
    pub settled: u32,
}

/// Where a run is, just after a letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// An index into [`ZoneStrategy::situations`].
    pub situation: u32,
    /// The active zone.
    pub zone: u32,
    /// An index into [`ZoneStrategy::output_states`].
    pub outputs: u32,
}

/// What to do in a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Action {
    /// Follow this policy.
    Follow(u32),
    /// Change the outputs, by entering this output state at once.
    Switch(u32),
}

impl ZoneStrategy {
    /// The action for a position, if it wins.
    pub fn action(&self, position: Position) -> Option<Action> {
        let found = self.moves.binary_search_by_key(&position, |it| it.0);
        found.ok().map(|index| self.moves[index].1)
    }
}

impl OutputState {
    /// Joins the parts.
    pub fn new(before: Vec<u32>, raised: Vec<u32>, settled: u32) -> Self {
        Self {
            before,
            raised,
            settled,
        }
    }

    /// Whether no change is under way.
    pub fn is_steady(&self) -> bool {
        self.before == self.raised
    }
}

impl Position {
    /// Joins the parts.
    pub fn new(situation: u32, zone: u32, outputs: u32) -> Self {
        Self {
            situation,
            zone,
            outputs,
        }
    }
}

/// The layout of a [`ZoneStrategy`]'s letters: two variables for each region, *possibly* and
/// *surely*; two for each output, *before* and *raised*; then the modes; then the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variables {
    /// The variable of the first output.
    pub outputs: usize,
    /// The variable of the first mode.
    pub modes: usize,
    /// The variable of the first flag.
    pub flags: usize,
    /// The number of variables.
    pub length: usize,
}

impl Variables {
    /// The layout for a mission.
    pub fn of(mission: &Mission) -> Self {
        let outputs = 2 * mission.regions.len();
        let modes = outputs + 2 * mission.context.outputs.len();
        let flags = modes + mission.context.modes.len();
        Self {
            outputs,
            modes,
            flags,
            length: flags + mission.context.flags.len(),
        }
    }

    /// The variables of a proposition.
    pub(super) fn of_proposition(&self, proposition: Proposition) -> std::ops::Range<usize> {
        let (first, count) = match proposition {
            Proposition::Region(region) => (2 * region, 2),
            Proposition::Output(output) => (self.outputs + 2 * output, 2),
            Proposition::Mode(mode) => (self.modes + mode, 1),
            Proposition::Flag(flag) => (self.flags + flag, 1),
        };
        first..first + count
    }

    /// The value of a region's variable where these regions hold, and these may.
    pub fn of_regions(&self, variable: usize, inside: &[u32], straddled: &[u32]) -> bool {
        let region = (variable / 2) as u32;
        inside.contains(&region) || variable.is_multiple_of(2) && straddled.contains(&region)
    }

    /// The value of an output's variable.
    pub fn of_outputs(&self, variable: usize, state: &OutputState) -> bool {
        let output = ((variable - self.outputs) / 2) as u32;
        [&state.before, &state.raised][variable % 2].contains(&output)
    }

    /// The value of a mode's or a flag's variable.
    pub fn of_context(&self, variable: usize, context: &Context) -> bool {
        match variable.checked_sub(self.flags) {
            Some(flag) => context.flags[flag],
            None => context.mode == Some(variable - self.modes),
        }
    }
}
