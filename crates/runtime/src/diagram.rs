//! Functions from letters to numbers, as the controller file stores them.

use serde::{Deserialize, Serialize};

/// A node of a [`Diagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    /// The function's value.
    Leaf(u32),
    /// A test of one proposition. Its children come earlier, and test only later propositions.
    Branch {
        /// The proposition's index in a letter.
        variable: u32,
        /// The next node if it is false.
        low: u32,
        /// The next node if it is true.
        high: u32,
    },
}

/// A decision diagram. Each node stands for a function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagram(pub Vec<Node>);

impl Diagram {
    /// Node number `id`.
    pub fn node(&self, id: u32) -> Node {
        self.0[id as usize]
    }

    /// The first node below `id` that is a leaf or tests a proposition from `end` on.
    pub fn descend(&self, mut id: u32, end: usize, holds: impl Fn(usize) -> bool) -> u32 {
        while let Node::Branch {
            variable,
            low,
            high,
        } = self.node(id)
            && (variable as usize) < end
        {
            id = if holds(variable as usize) { high } else { low };
        }
        id
    }

    /// The value of node `id` at `letter`.
    pub fn evaluate(&self, id: u32, letter: &[bool]) -> u32 {
        match self.node(self.descend(id, letter.len(), |variable| letter[variable])) {
            Node::Leaf(value) => value,
            Node::Branch { .. } => unreachable!("a letter has every proposition"),
        }
    }

    /// Whether every walk from `roots`, on letters of this `length`, ends in an allowed leaf.
    pub(crate) fn fits(&self, roots: &[u32], length: usize, allows: impl Fn(u32) -> bool) -> bool {
        let node_fits = |(id, node): (u32, &Node)| match *node {
            Node::Leaf(value) => allows(value),
            Node::Branch {
                variable,
                low,
                high,
            } => (variable as usize) < length && low < id && high < id,
        };
        (0..).zip(&self.0).all(node_fits) && roots.iter().all(|&id| (id as usize) < self.0.len())
    }
}
