//! Games in which the controller picks the next label at will, from those next to where it is.

use proviso_games::Player;
use proviso_runtime::{Interrupted, Progress};

use super::explorer::Explored;
use super::letters::{Conduct, Letters, Next};
use super::machine::Machine;
use crate::roadmap::Floor;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// The controller picks a move. Its successors are in the order of the room's moves.
    State {
        root: u32,
        room: u32,
    },
    /// The rest of the letter is being chosen.
    Node {
        node: u32,
        room: u32,
    },
    Won,
    Lost,
}

/// The part of the game that can be reached from `roots`, which become the first vertices.
pub fn explore(
    machine: &Machine,
    floor: &Floor,
    conduct: Conduct,
    roots: impl IntoIterator<Item = Vertex>,
    progress: &dyn Progress,
) -> Result<Explored<Vertex>, Interrupted> {
    let mut letters = Letters::new(machine, conduct);
    let vertex = |next: Next, room: u32| match next {
        Next::Node(node) => Vertex::Node { node, room },
        Next::Situation(situation) => Vertex::State {
            root: machine.situations[situation as usize].root,
            room,
        },
        Next::Won => Vertex::Won,
        Next::Lost => Vertex::Lost,
    };
    Explored::new(roots, progress, |key, successors| match key {
        Vertex::State { root, room } => {
            for &(room, label) in &floor.moves[room as usize] {
                let next = letters.enter(root, &floor.labels.all()[label as usize]);
                successors.push(vertex(next, room));
            }
            (Player::Even, 0)
        }
        Vertex::Node { node, room } => {
            let choice = letters.choice(node);
            successors.extend(choice.options.into_iter().map(|next| vertex(next, room)));
            (choice.owner, choice.priority)
        }
        Vertex::Won => {
            successors.push(Vertex::Won);
            (Player::Odd, 0)
        }
        Vertex::Lost => (Player::Even, 0),
    })
}
