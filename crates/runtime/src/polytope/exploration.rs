//! How a partition came to be, for reports. It is no part of the controller file.

use super::PolytopeController;

/// The record of a synthesis, whatever its verdict.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// The final partition, with plans wherever the answer is yes.
    pub controller: PolytopeController,
    /// The refinements and analyses, in order.
    pub stages: Vec<Stage>,
    /// By node of the tree, then automaton state: the answer, if it was found while the node was
    /// a cell. It holds for the node's descendants too.
    pub findings: Vec<Vec<Option<Finding>>>,
    /// By cell, then automaton state: the indices of the actions found for it.
    pub options: Vec<Vec<Vec<u32>>>,
    /// The actions of the game.
    pub actions: Vec<Action>,
}

/// One refinement or analysis.
#[derive(Clone, Debug)]
pub struct Stage {
    /// What was done.
    pub name: String,
    /// How many nodes the tree had afterwards.
    pub nodes: usize,
}

/// An answer for a cell and an automaton state that is about to read the cell's letter.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// Yes or no.
    pub wins: bool,
    /// The index of the stage that found it.
    pub stage: u32,
}

/// An action of the game.
#[derive(Clone, Debug)]
pub struct Action {
    /// Where it steers.
    pub aim: super::Aim,
    /// The nodes that can follow, each standing for all its cells.
    pub successors: Vec<u32>,
}
