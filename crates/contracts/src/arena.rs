//! A game graph with three moves to a step: the other side makes an *offer* (shows an output),
//! this side makes a *choice* (picks an input), and an adversary picks a successor.

use std::ops::Range;

#[derive(Default)]
pub struct Arena {
    pub initial: Vec<usize>,
    pub nodes: Vec<Node>,
    pub offers: Vec<Offer>,
    pub choices: Vec<Choice>,
    successors: Vec<usize>,
}

/// A node without offers is lost.
pub struct Node {
    pub recurring: bool,
    pub offers: Range<usize>,
}

pub struct Offer {
    pub node: usize,
    pub heard: usize,
    pub choices: Range<usize>,
}

pub struct Choice {
    pub offer: usize,
    pub input: usize,
    successors: Range<usize>,
}

impl Arena {
    pub fn add_node(&mut self, recurring: bool) {
        let offers = self.offers.len()..self.offers.len();
        self.nodes.push(Node { recurring, offers });
    }

    /// Adds an offer to the last node.
    pub fn add_offer(&mut self, heard: usize) {
        let node = self.nodes.len() - 1;
        self.nodes[node].offers.end += 1;
        self.offers.push(Offer {
            node,
            heard,
            choices: self.choices.len()..self.choices.len(),
        });
    }

    /// Adds a choice to the last offer. It needs at least one successor.
    pub fn add_choice(&mut self, input: usize, successors: impl IntoIterator<Item = usize>) {
        let offer = self.offers.len() - 1;
        self.offers[offer].choices.end += 1;
        let start = self.successors.len();
        self.successors.extend(successors);
        self.choices.push(Choice {
            offer,
            input,
            successors: start..self.successors.len(),
        });
    }

    pub fn successors(&self, choice: usize) -> &[usize] {
        &self.successors[self.choices[choice].successors.clone()]
    }

    /// The work of one pass over the graph.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.successors.len()
    }
}
