//! Finds the states of a deterministic automaton that no word tells apart.

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Node, unlimited};
use crate::error::{Limits, Result};
use crate::interner::Interner;
use crate::store::{Ref, Store};

impl DecisionDiagram {
    /// Reads root `q` as state `q`, and a leaf as the target and label that `edge` gives. Returns
    /// the coarsest refinement of `classes` in which the states of a class, on each letter, show
    /// one label and move to one class. Classes are numbered in the order of their first states.
    pub fn bisimulation(
        &self,
        classes: Vec<u32>,
        edge: impl Fn(u32) -> (u32, u32),
        limits: &Limits<'_>,
    ) -> Result<Vec<u32>> {
        self.bisimulation_within(classes, edge, &Budget::new(limits))
    }

    pub(crate) fn bisimulation_within(
        &self,
        mut classes: Vec<u32>,
        edge: impl Fn(u32) -> (u32, u32),
        budget: &Budget<'_>,
    ) -> Result<Vec<u32>> {
        let mut count = classes.iter().collect::<FxHashSet<_>>().len();
        loop {
            budget.spend((self.nodes().len() + classes.len()) / 2)?;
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
pub(crate) fn behaviours(diagram: &DecisionDiagram, view: impl Fn(u32) -> (u32, u32)) -> Vec<Ref> {
    let (mut copier, mut views) = (Copier::new(diagram), Interner::default());
    let copy = |&root: &u32| copier.copy(root, &mut |leaf| views.number(view(leaf)));
    diagram.roots().iter().map(copy).collect()
}

/// Copies functions into a store of its own, with other leaves.
pub(crate) struct Copier<'a> {
    pub store: Store<'static>,
    diagram: &'a DecisionDiagram,
    copies: Vec<Option<Ref>>,
}

impl<'a> Copier<'a> {
    pub fn new(diagram: &'a DecisionDiagram) -> Self {
        Self {
            store: Store::without_limits(),
            diagram,
            copies: vec![None; diagram.nodes().len()],
        }
    }

    /// `rename` is asked once for each leaf but [`IMPOSSIBLE`].
    pub fn copy(&mut self, id: u32, rename: &mut impl FnMut(u32) -> u32) -> Ref {
        if let Some(copy) = self.copies[id as usize] {
            return copy;
        }
        let copy = match self.diagram.node(id) {
            Node::Leaf(IMPOSSIBLE) => Ref::NONE,
            Node::Leaf(leaf) => Ref::leaf(rename(leaf)),
            Node::Branch {
                variable,
                low,
                high,
            } => {
                let (low, high) = (self.copy(low, rename), self.copy(high, rename));
                unlimited(self.store.branch(variable, low, high))
            }
        };
        self.copies[id as usize] = Some(copy);
        copy
    }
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
