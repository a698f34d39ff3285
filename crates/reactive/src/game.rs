//! The parity game of an automaton. Its vertices are the nodes of the automaton's diagram, so
//! letters are never listed: the environment branches on inputs, and then the system on outputs.

use proviso_games::{GameBuilder, Player, Solution};
use proviso_logic::PartialAutomaton;
use proviso_logic::diagram::Node;

/// Who sets atom `variable`, if the first `inputs` atoms are the inputs.
pub(crate) fn owner(variable: u32, inputs: u32) -> Player {
    if variable < inputs {
        Player::Odd
    } else {
        Player::Even
    }
}

/// The solution of the game in which `favoured` wins on reaching an open state.
pub(crate) fn solve(automaton: &PartialAutomaton, inputs: u32, favoured: Player) -> Solution {
    let mut game = GameBuilder::new();
    for node in automaton.diagram.nodes() {
        match *node {
            Node::Branch {
                variable,
                low,
                high,
            } => {
                let vertex = game.add_vertex(owner(variable, inputs), 0);
                game.add_edge(vertex, low);
                game.add_edge(vertex, high);
            }
            Node::Leaf(leaf) => match automaton.transitions.get(leaf as usize) {
                Some(step) => {
                    let vertex = game.add_vertex(Player::Even, step.priority);
                    game.add_edge(vertex, automaton.diagram.roots()[step.target as usize]);
                }
                // Every letter is possible, so this is the root of the open states: a dead end.
                None => drop(game.add_vertex(favoured.opponent(), 0)),
            },
        }
    }
    proviso_games::solve(&game.build())
}

/// How the system wins from the initial state without reaching an open one.
pub(crate) struct Strategy {
    pub automaton: PartialAutomaton,
    pub solution: Solution,
}

impl Strategy {
    /// Sets in `letter` the outputs chosen from node `id` on, and returns the next state's root.
    pub fn respond(&self, mut id: u32, letter: &mut [bool]) -> u32 {
        loop {
            let next = self.solution.strategy(id);
            let next = next.expect("the system owns and wins the nodes that follow the inputs");
            match self.automaton.diagram.node(id) {
                Node::Leaf(_) => return next,
                Node::Branch { variable, high, .. } => letter[variable as usize] = next == high,
            }
            id = next;
        }
    }
}
