//! Watching one rule.

use proviso_logic::{SafetyMonitor, diagram};
use serde::{Deserialize, Serialize};

use crate::{Diagram, Node};

/// A deterministic automaton of the words that can still go on to keep a rule. It begins in
/// state 0. Letters have the mission's regions, then its modes, flags and outputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuleMonitor {
    /// Its leaves are states; any leaf from `roots.len()` on means that the rule is broken.
    pub diagram: Diagram,
    /// The node of each state's transitions.
    pub roots: Vec<u32>,
}

impl RuleMonitor {
    /// The stored form of `monitor`.
    pub fn new(monitor: &SafetyMonitor) -> Self {
        let copy = |node: &diagram::Node| match *node {
            diagram::Node::Leaf(state) if monitor.is_dead(state) => Node::Leaf(u32::MAX),
            diagram::Node::Leaf(state) => Node::Leaf(state),
            diagram::Node::Branch {
                variable,
                low,
                high,
            } => Node::Branch {
                variable,
                low,
                high,
            },
        };
        Self {
            diagram: Diagram(monitor.diagram().nodes().iter().map(copy).collect()),
            roots: monitor.diagram().roots().to_vec(),
        }
    }

    /// The state after `letter`, or `None` if the rule is broken.
    pub fn advance(&self, state: u32, letter: &[bool]) -> Option<u32> {
        let root = *self.roots.get(state as usize)?;
        Some(self.diagram.evaluate(root, letter)).filter(|&next| (next as usize) < self.roots.len())
    }

    /// Whether it can read letters of this length.
    pub(crate) fn fits(&self, length: usize) -> bool {
        self.diagram.fits(&self.roots, length, |_| true)
    }
}
