//! A local controller, and its closed loop with the component.

use std::collections::BTreeMap;

use crate::component::Component;
use crate::local_game::LocalGame;
use crate::numbering::Numbering;
use crate::solution::Solution;

/// What a controller does in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    /// The control input to apply.
    pub input: usize,
    /// The memory for the next step.
    pub memory: usize,
}

/// A finite-state controller that sees its own system's state and the other's output.
/// Its memory starts at 0.
#[derive(Clone, Debug)]
pub struct Controller {
    memories: usize,
    moves: BTreeMap<(usize, usize, usize), Move>,
}

impl Controller {
    /// The strategy that reaches a recurring state soonest, of a side that wins unaided.
    pub(crate) fn new(game: &LocalGame, solution: &Solution) -> Self {
        let arena = &game.arena;
        let (mut nodes, mut memories) = (Numbering::new(), Numbering::new());
        arena
            .initial
            .iter()
            .for_each(|&node| _ = nodes.number(node));
        let mut moves = BTreeMap::new();
        while let Some(node) = nodes.visit() {
            let (state, memory) = game.positions[node];
            let memory = memories.number(memory);
            for offer in arena.nodes[node].offers.clone() {
                let choice = solution
                    .quickest(offer)
                    .expect("a winning node answers every offer");
                let next = arena.successors(choice);
                next.iter().for_each(|&to| _ = nodes.number(to));
                let answer = Move {
                    input: arena.choices[choice].input,
                    memory: memories.number(game.positions[next[0]].1),
                };
                moves.insert((memory, state, arena.offers[offer].heard), answer);
            }
        }
        Self {
            memories: memories.into_items().len(),
            moves,
        }
    }

    /// How many values the memory takes.
    pub fn memories(&self) -> usize {
        self.memories
    }

    /// The move on hearing `heard` in `state`. Along a run there is none exactly when `heard`
    /// breaks the assumption.
    pub fn step(&self, memory: usize, state: usize, heard: usize) -> Option<Move> {
        self.moves.get(&(memory, state, heard)).copied()
    }

    /// Every move with its `(memory, state, heard)`, in ascending order.
    pub fn moves(&self) -> impl Iterator<Item = ((usize, usize, usize), Move)> {
        self.moves.iter().map(|(&key, &answer)| (key, answer))
    }

    /// This controller together with the component that it was made for.
    pub fn closed_loop(&self, component: &Component) -> Moore {
        let mut states = Numbering::new();
        let initial = component.initial().iter();
        let initial = initial.map(|&state| states.number((0, state))).collect();
        let mut rows = Vec::new();
        while let Some((memory, state)) = states.visit() {
            let successors = |heard| match self.step(memory, state, heard) {
                Some(Move { input, memory }) => (component.successors(state, heard, input).iter())
                    .map(|&to| states.number((memory, to)))
                    .collect(),
                None => Vec::new(),
            };
            rows.push(Row {
                component_state: state,
                output: component.output(state),
                successors: (0..component.other_outputs()).map(successors).collect(),
            });
        }
        Moore { initial, rows }
    }
}

/// A controlled component: a machine that shows an output and moves on the other's.
#[derive(Clone, Debug)]
pub struct Moore {
    initial: Vec<usize>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    component_state: usize,
    output: usize,
    successors: Vec<Vec<usize>>,
}

impl Moore {
    /// How many states there are.
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    /// A state for each of the component's initial states.
    pub fn initial(&self) -> &[usize] {
        &self.initial
    }

    /// The component's part of a state.
    pub fn component_state(&self, state: usize) -> usize {
        self.rows[state].component_state
    }

    /// What the other side hears in this state.
    pub fn output(&self, state: usize) -> usize {
        self.rows[state].output
    }

    /// The states that may follow on hearing the other's output of the same step.
    /// There are none exactly when that output breaks the assumption.
    pub fn successors(&self, state: usize, heard: usize) -> &[usize] {
        &self.rows[state].successors[heard]
    }
}
