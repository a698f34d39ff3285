//! Finds the states of a deterministic automaton that no word tells apart.

use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Node};
use crate::error::{Limits, Result};
use crate::interner::Interner;

impl DecisionDiagram {
    /// Reads root `q` as state `q`, and a leaf as the target and label that `edge` gives. Returns
    /// the coarsest refinement of `classes` in which the states of a class, on each letter, show
    /// one label and move to one class. Classes are numbered in the order of their first states.
    pub fn bisimulation(
        &self,
        mut classes: Vec<u32>,
        edge: impl Fn(u32) -> (u32, u32),
        limits: &Limits<'_>,
    ) -> Result<Vec<u32>> {
        let mut count = 0;
        loop {
            limits.check_states(0)?;
            let behaviours = behaviours(self, |leaf| {
                let (target, label) = edge(leaf);
                (classes[target as usize], label)
            });
            let mut refined = Interner::default();
            for (class, behaviour) in classes.iter_mut().zip(behaviours) {
                *class = refined.number((*class, behaviour));
            }
            if refined.len() == count || refined.len() == classes.len() {
                return Ok(classes);
            }
            count = refined.len();
        }
    }
}

/// A number for each root. Two are equal exactly if their functions are, with leaves read as `view`.
pub(crate) fn behaviours(diagram: &DecisionDiagram, view: impl Fn(u32) -> (u32, u32)) -> Vec<u32> {
    let mut distinct = Interner::default();
    let mut numbers: Vec<u32> = Vec::with_capacity(diagram.nodes().len());
    for node in diagram.nodes() {
        let number = match *node {
            Node::Leaf(IMPOSSIBLE) => IMPOSSIBLE,
            Node::Leaf(leaf) => distinct.number((u32::MAX, view(leaf))),
            Node::Branch {
                variable,
                low,
                high,
            } => match (numbers[low as usize], numbers[high as usize]) {
                (low, high) if low == high => low,
                sides => distinct.number((variable, sides)),
            },
        };
        numbers.push(number);
    }
    let roots = diagram.roots().iter();
    roots.map(|&root| numbers[root as usize]).collect()
}

/// The first state of each class.
pub(crate) fn representatives(classes: &[u32]) -> Vec<usize> {
    let mut firsts = Vec::new();
    for (state, &class) in classes.iter().enumerate() {
        if class as usize == firsts.len() {
            firsts.push(state);
        }
    }
    firsts
}
