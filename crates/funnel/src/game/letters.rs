//! How a letter is chosen in a game: the regions and outputs come first, and then the environment
//! picks the context. So no output can answer a context in the same step.

use std::rc::Rc;

use proviso_games::Player;
use proviso_runtime::Node;
use proviso_runtime::funnel::{OutputState, Transition};
use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::roadmap::Signature;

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

    /// Begins a letter with this label, whose outputs the controller is free to pick.
    pub fn enter(&mut self, root: u32, label: &Signature) -> Next {
        let node = self.machine.after_regions(root, label);
        match self.asks_for_output(node) {
            true => Next::Node(node),
            false => self.context(node),
        }
    }

    /// Begins a letter with this label and these outputs. Honest conduct forbids it if the real
    /// regions and outputs may leave the environment no way to keep the assumptions, which name the
    /// regions in `assumed`.
    pub fn enter_with(
        &mut self,
        root: u32,
        label: &Signature,
        outputs: &OutputState,
        assumed: &[u32],
    ) -> Next {
        let machine = self.machine;
        let is_exact =
            outputs.is_steady() && !label.straddled.iter().any(|it| assumed.contains(it));
        if self.conduct == Conduct::Honest && !is_exact {
            let steady = [&outputs.before, &outputs.raised]
                .map(|it| OutputState::new(it.clone(), it.clone(), 0));
            for real in label.completions(|it| assumed.contains(&it)) {
                let node = machine.after_regions(root, &real);
                if (steady.iter())
                    .any(|it| self.frontier(machine.after_outputs(node, it)).is_empty())
                {
                    return Next::Lost;
                }
            }
        }
        self.context(machine.after_outputs(machine.after_regions(root, label), outputs))
    }

    /// Lets the environment pick the context below `node`.
    fn context(&mut self, node: u32) -> Next {
        match *self.frontier(node) {
            [] => self.forced_break(),
            [only] => Next::Node(only),
            _ => Next::Node(node),
        }
    }

    fn asks_for_output(&self, node: u32) -> bool {
        let Machine {
            diagram, variables, ..
        } = self.machine;
        matches!(diagram.node(node), Node::Branch { variable, .. } if (variable as usize) < variables.modes)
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
            _ if self.asks_for_output(node) => {
                let answers = self.machine.after_any_outputs(node).into_iter();
                (
                    Player::Even,
                    0,
                    answers.map(|it| self.context(it)).collect(),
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
            Node::Branch { variable, .. } => match self.options(node) {
                wide if wide.len() > WIDEST_CHOICE
                    && variable as usize >= self.machine.variables.flags =>
                {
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
            diagram, variables, ..
        } = self.machine;
        let is_mode = |node| matches!(diagram.node(node), Node::Branch { variable, .. } if (variable as usize) < variables.flags);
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
