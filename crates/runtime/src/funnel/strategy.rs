//! The automaton of the rules, and the winning moves in its game.

use serde::{Deserialize, Serialize};

use crate::Diagram;

/// The strategy of a controller of the first release. Letters have the mission's regions, then its modes, flags
/// and outputs; regions that no rule names are false.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Strategy {
    /// The automaton's transition function. Its leaves index `transitions`.
    pub diagram: Diagram,
    /// The root for the first letter of a run.
    pub initial_root: u32,
    /// What a letter can lead to.
    pub transitions: Vec<Transition>,
    /// The automaton's states, each with what is known of the last letter.
    pub situations: Vec<Situation>,
    /// The winning positions, sorted by situation and place.
    pub moves: Vec<Move>,
    /// How to set the outputs, sorted by place and node.
    pub output_choices: Vec<OutputChoice>,
}

/// The effect of one letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Transition {
    /// The run goes on.
    To {
        /// The next situation.
        situation: u32,
        /// A run is accepted if the greatest priority that recurs is even.
        priority: u32,
    },
    /// No way of going on keeps the assumptions.
    AssumptionBroken,
    /// The assumptions can still be kept, but the guarantees cannot.
    GuaranteeBroken,
    /// No zone and context show this letter.
    Impossible,
}

/// A state of the automaton, just after a letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[doc(alias = "automaton state")]
pub struct Situation {
    /// The root for the next letter.
    pub root: u32,
    /// Whether the run is accepted if that letter stutters for ever.
    pub calm: bool,
    /// Whether repeating that letter would break the assumptions, so the world owes a change.
    pub owed: bool,
}

/// The policy to follow in a winning position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Move {
    /// An index into [`Strategy::situations`].
    pub situation: u32,
    /// A zone with a reading; see [`Zone::first_place`](super::Zone::first_place).
    pub place: u32,
    /// The policy.
    pub policy: u32,
}

/// The outputs to set when a step into `place` has led to `node`, the first to ask for an output.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct OutputChoice {
    /// The place.
    pub place: u32,
    /// The node of the diagram.
    pub node: u32,
    /// The outputs that are true.
    pub raised: Vec<u32>,
}

impl Strategy {
    /// The policy for a position, if it wins.
    pub fn policy(&self, situation: u32, place: u32) -> Option<u32> {
        let key = |it: &Move| (it.situation, it.place);
        let found = self.moves.binary_search_by_key(&(situation, place), key);
        found.ok().map(|index| self.moves[index].policy)
    }

    /// Takes a step from `root` into `place`. It chooses the outputs, which are the part of
    /// `letter` from `first_output` on.
    pub fn answer(
        &self,
        root: u32,
        place: u32,
        letter: &mut [bool],
        first_output: usize,
    ) -> Transition {
        let node = self.diagram.descend(root, first_output, |it| letter[it]);
        letter[first_output..].fill(false);
        let key = |it: &OutputChoice| (it.place, it.node);
        if let Ok(index) = self
            .output_choices
            .binary_search_by_key(&(place, node), key)
        {
            for &output in &self.output_choices[index].raised {
                letter[first_output + output as usize] = true;
            }
        }
        self.transitions[self.diagram.evaluate(node, letter) as usize]
    }
}
