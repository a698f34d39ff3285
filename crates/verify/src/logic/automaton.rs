//! A stored deterministic automaton, whatever engine stored it.

use proviso_runtime::Node;
use rustc_hash::FxHashSet;

use super::sets::{Set, Sets};
use crate::Fault;
use crate::report::require;

/// What a letter does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    To {
        /// The node at which the next letter begins.
        root: u32,
        /// A run is accepted if the greatest priority that recurs is even.
        priority: u32,
        /// Whether the run is also accepted if this letter stays for ever. False in sampled time.
        calm: bool,
        /// Whether repeating this letter would break the assumptions. False in sampled time.
        owed: bool,
    },
    /// The run is accepted, because no way of going on keeps the assumptions.
    AssumptionBroken,
    /// The run is rejected, or the letter is said not to occur.
    Rejected,
}

/// A node of the transition function.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Branching {
    /// A variable, and the nodes for false and for true.
    Test(u32, [u32; 2]),
    Step(Step),
}

/// A state is the node at which its transition function begins.
pub(crate) struct Automaton {
    nodes: Vec<Branching>,
    pub initial_root: u32,
}

impl Automaton {
    /// Reads a diagram whose leaves mean what `step` says. Fails unless each path tests variables
    /// in rising order. The indices must be in range, as they are in a controller that loads.
    pub fn new(
        diagram: impl IntoIterator<Item = Node>,
        initial_root: u32,
        step: impl Fn(u32) -> Step,
    ) -> Result<Self, Fault> {
        let mut nodes = Vec::new();
        for node in diagram {
            nodes.push(match node {
                Node::Leaf(leaf) => Branching::Step(step(leaf)),
                Node::Branch {
                    variable,
                    low,
                    high,
                } => {
                    let is_later = |child: u32| match nodes.get(child as usize) {
                        Some(&Branching::Test(theirs, _)) => theirs > variable,
                        child => child.is_some(),
                    };
                    require!(
                        is_later(low) && is_later(high),
                        "node {} of an automaton tests its propositions out of order",
                        nodes.len()
                    );
                    Branching::Test(variable, [low, high])
                }
            });
        }
        Ok(Self {
            nodes,
            initial_root,
        })
    }

    pub fn node(&self, node: u32) -> Branching {
        self.nodes[node as usize]
    }

    /// The first node from `node` on that tests no variable before `end`.
    pub fn skip(&self, mut node: u32, end: u32, holds: impl Fn(u32) -> bool) -> u32 {
        while let Branching::Test(variable, children) = self.node(node)
            && variable < end
        {
            node = children[usize::from(holds(variable))];
        }
        node
    }

    /// The leaves that the letters in `letters` reach from `root`, in order, with their steps.
    pub(super) fn steps(&self, root: u32, letters: Set, sets: &mut Sets) -> Vec<(u32, Step)> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(root, letters)];
        while let Some((node, letters)) = pending.pop() {
            if letters == Set::EMPTY || !seen.insert((node, letters)) || sets.is_exhausted() {
                continue;
            }
            sets.spend(2);
            match self.node(node) {
                Branching::Step(step) => found.push((node, step)),
                Branching::Test(variable, children) => {
                    let first = variable.min(sets.variable(letters));
                    let children = if first == variable {
                        children
                    } else {
                        [node; 2]
                    };
                    pending.extend(children.into_iter().zip(sets.halves(letters, first)));
                }
            }
        }
        found.sort_unstable_by_key(|&(node, _)| node);
        found.dedup_by_key(|&mut (node, _)| node);
        found
    }
}
