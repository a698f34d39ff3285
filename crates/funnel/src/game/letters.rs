//! How a letter is chosen in a game: the regions are given, then the environment picks the
//! context, then the controller picks the outputs.

use std::rc::Rc;

use proviso_games::Player;
use proviso_runtime::Node;
use proviso_runtime::funnel::Transition;
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::Machine;

/// The mode is picked first, and then the flags. Beyond this many ways to pick those, they are picked
/// a few at a time. The parts are shared between states, and contexts are never listed.
const WIDEST_CHOICE: usize = 16;

/// Whether the controller may win by leaving the environment no way to keep an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduct {
    Honest,
    Ruthless,
}

/// Where a choice leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Next {
    /// To more choices, at a node of the diagram.
    Node(u32),
    Situation(u32),
    Won,
    Lost,
}

/// The game's vertex for one node of the diagram.
pub struct Choice {
    pub owner: Player,
    /// 0 and 1 are kept for the time in which nothing changes.
    pub priority: u32,
    pub options: Vec<Next>,
}

pub struct Letters<'a> {
    machine: &'a Machine,
    conduct: Conduct,
    frontiers: FxHashMap<u32, Rc<[u32]>>,
}

impl<'a> Letters<'a> {
    pub fn new(machine: &'a Machine, conduct: Conduct) -> Self {
        Self {
            machine,
            conduct,
            frontiers: FxHashMap::default(),
        }
    }

    /// Begins a letter in which exactly the regions in `label` hold.
    pub fn enter(&mut self, root: u32, label: &[u32]) -> Next {
        let node = self.machine.after_regions(root, label);
        match *self.frontier(node) {
            [] => self.forced_break(),
            [only] => Next::Node(only),
            _ => Next::Node(node),
        }
    }

    pub fn choice(&mut self, node: u32) -> Choice {
        let (owner, priority, options) = match self.machine.diagram.node(node) {
            Node::Leaf(leaf) => match self.machine.transitions[leaf as usize] {
                Transition::To {
                    situation,
                    priority,
                } => (Player::Odd, priority + 2, vec![Next::Situation(situation)]),
                Transition::AssumptionBroken => (Player::Odd, 0, vec![self.forced_break()]),
                _ => (Player::Odd, 0, vec![Next::Lost]),
            },
            Node::Branch { variable, .. } if variable >= self.machine.first_output => {
                let answers = self.answers(node).into_iter();
                (
                    Player::Even,
                    0,
                    answers.map(|(leaf, _)| Next::Node(leaf)).collect(),
                )
            }
            Node::Branch { .. } => {
                let options = self.options(node).into_iter();
                (Player::Odd, 0, options.map(Next::Node).collect())
            }
        };
        Choice {
            owner,
            priority,
            options,
        }
    }

    /// The leaves below a node that asks for an output, each with outputs to raise for it. Those
    /// that raise fewer come first.
    pub fn answers(&self, node: u32) -> Vec<(u32, Vec<u32>)> {
        let (mut answers, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = std::collections::VecDeque::from([(node, Vec::new())]);
        while let Some((node, raised)) = pending.pop_front() {
            if !seen.insert(node) {
                continue;
            }
            match self.machine.diagram.node(node) {
                Node::Leaf(_) => answers.push((node, raised)),
                Node::Branch {
                    variable,
                    low,
                    high,
                } => {
                    let output = variable - self.machine.first_output;
                    pending.push_back((high, [&raised[..], &[output]].concat()));
                    pending.push_front((low, raised));
                }
            }
        }
        answers
    }

    fn forced_break(&self) -> Next {
        match self.conduct {
            Conduct::Honest => Next::Lost,
            Conduct::Ruthless => Next::Won,
        }
    }

    /// Nodes that together stand for all contexts below `node` that keep the assumptions.
    fn frontier(&mut self, node: u32) -> Rc<[u32]> {
        if let Some(known) = self.frontiers.get(&node) {
            return known.clone();
        }
        let frontier: Rc<[u32]> = match self.machine.diagram.node(node) {
            Node::Leaf(leaf) => match self.machine.transitions[leaf as usize] {
                Transition::AssumptionBroken | Transition::Impossible => [].into(),
                _ => [node].into(),
            },
            Node::Branch { variable, .. } if variable >= self.machine.first_output => [node].into(),
            Node::Branch { variable, .. } => match self.options(node) {
                wide if wide.len() > WIDEST_CHOICE && variable >= self.machine.first_flag => {
                    [node].into()
                }
                narrow => narrow.into(),
            },
        };
        self.frontiers.insert(node, frontier.clone());
        frontier
    }

    /// The frontier below a node that asks for a mode or a flag.
    fn options(&mut self, node: u32) -> Vec<u32> {
        let Machine {
            diagram,
            first_flag,
            ..
        } = self.machine;
        let is_mode = |node| matches!(diagram.node(node), Node::Branch { variable, .. } if variable < *first_flag);
        let mut nodes = Vec::new();
        if let Node::Branch { low, high, .. } = diagram.node(node) {
            for child in [low, high] {
                match self.frontier(child) {
                    flags if is_mode(node) && !is_mode(child) && flags.len() > 2 => {
                        nodes.push(child)
                    }
                    frontier => nodes.extend_from_slice(&frontier),
                }
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}
