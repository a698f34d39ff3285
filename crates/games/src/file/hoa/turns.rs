//! Splits each step of an automaton into turns: Odd sets the inputs, then Even the outputs.
//!
//! State i is vertex i. Inputs that leave Even the same moves share a vertex, and a turn with only
//! one choice gets none, so a game that was written as an automaton comes back as it was.

use std::collections::hash_map::Entry;
use std::fmt;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddPointer, op_function};
use rustc_hash::{FxHashMap, FxHashSet};

use super::State;
use super::header::Header;
use super::labels::MOST_NODES;
use crate::file::ReadError;
use crate::game::{Game, Player};
use crate::lists::Lists;

/// A bound on the memory that one state's inputs may take, in pairs of a move and a BDD node.
const MOST_ENTRIES: usize = 1 << 25;

/// What a vertex stands for that is not a state.
#[derive(Clone, Debug)]
pub(in crate::file) enum Added {
    Reply { state: u32, example: Arc<str> },
    MarkedEdge { to: u32 },
    NoEdge,
}

impl fmt::Display for Added {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Reply { state, example } => write!(out, "state {state} on inputs like {example}"),
            Self::MarkedEdge { to } => write!(out, "marked edge to state {to}"),
            Self::NoEdge => write!(out, "no edge"),
        }
    }
}

/// The inputs after which Even has the same moves.
struct Class {
    moves: Vec<u32>,
    example: Arc<str>,
}

struct Splitter<'h> {
    header: &'h Header<'h>,
    state_count: u32,
    added: Vec<Added>,
    added_priorities: Vec<u32>,
    added_successors: Lists<u32>,
    /// The vertex for each target and priority of an edge; no target is the lack of an edge.
    landings: FxHashMap<(Option<u32>, u32), u32>,
}

pub(super) fn split(header: &Header, states: &[State]) -> Result<(Game, Vec<Added>), ReadError> {
    let mut splitter = Splitter {
        header,
        state_count: states.len() as u32,
        added: Vec::new(),
        added_priorities: Vec::new(),
        added_successors: Lists::default(),
        landings: FxHashMap::default(),
    };
    let (mut owners, mut successors) = (Vec::new(), Lists::default());
    let mut known: FxHashMap<Vec<(u32, u32)>, Vec<Class>> = FxHashMap::default();
    let mut move_of = FxHashMap::default();
    for state in states {
        // A move is a vertex to land on. Many states give their moves the same labels.
        let (mut moves, mut labelled) = (Vec::new(), Vec::new());
        move_of.clear();
        for edge in state
            .edges
            .iter()
            .filter(|edge| !header.labels.all[edge.label as usize].is_false())
        {
            let landing = splitter.landing(edge.to, edge.priority, state.priority);
            let index = *move_of.entry(landing).or_insert_with(|| {
                moves.push(landing);
                moves.len() as u32 - 1
            });
            labelled.push((index, edge.label));
        }
        if let Some((given, _)) = &header.owners {
            owners.push(given[state.number as usize]);
            successors.push(moves);
            continue;
        }
        let classes = match known.entry(labelled) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let classes = splitter.classes(state, entry.key())?;
                entry.insert(classes)
            }
        };
        let landings = |class: &Class| {
            class
                .moves
                .iter()
                .map(|&index| moves[index as usize])
                .collect::<Vec<_>>()
        };
        if let [only] = &classes[..]
            && !only.moves.is_empty()
        {
            owners.push(Player::Even);
            successors.push(landings(only));
        } else {
            owners.push(Player::Odd);
            successors.push(
                classes
                    .iter()
                    .map(|class| splitter.reply(state.number, class, &landings(class))),
            );
        }
    }
    owners.resize(states.len() + splitter.added.len(), Player::Even);
    let priorities = states
        .iter()
        .map(|state| state.priority)
        .chain(splitter.added_priorities)
        .collect();
    for added in 0..splitter.added.len() as u32 {
        successors.push(splitter.added_successors[added].iter().copied());
    }
    Ok((Game::new(owners, priorities, successors), splitter.added))
}

impl Splitter<'_> {
    fn add(&mut self, meaning: Added, priority: u32, successors: &[u32]) -> u32 {
        self.added.push(meaning);
        self.added_priorities.push(priority);
        self.added_successors.push(successors.iter().copied());
        self.state_count + self.added.len() as u32 - 1
    }

    /// An edge needs a vertex only if its marks outrank those of the state it leaves.
    fn landing(&mut self, to: u32, priority: u32, state_priority: u32) -> u32 {
        if priority <= state_priority {
            return to;
        }
        self.shared(Some(to), priority)
    }

    fn shared(&mut self, to: Option<u32>, priority: u32) -> u32 {
        let fresh = self.state_count + self.added.len() as u32;
        let vertex = *self.landings.entry((to, priority)).or_insert(fresh);
        if vertex == fresh {
            self.add(
                to.map_or(Added::NoEdge, |to| Added::MarkedEdge { to }),
                priority,
                &[to.unwrap_or(fresh)],
            );
        }
        vertex
    }

    fn reply(&mut self, state: u32, class: &Class, landings: &[u32]) -> u32 {
        match *landings {
            [] => self.shared(None, 1),
            [only] => only,
            _ => self.add(
                Added::Reply {
                    state,
                    example: class.example.clone(),
                },
                0,
                landings,
            ),
        }
    }

    /// For each move, the inputs on which some outputs make it.
    fn enabling_inputs(
        &self,
        state: &State,
        labelled: &[(u32, u32)],
    ) -> Result<Vec<Bdd>, ReadError> {
        let too_large = || {
            state.place.limit(format!(
                "this state's labels need more than {MOST_NODES} BDD nodes"
            ))
        };
        let union = |left: &Bdd, right: &Bdd| {
            Bdd::binary_op_with_limit(MOST_NODES, left, right, op_function::or)
                .ok_or_else(too_large)
        };
        let mut letters: Vec<Bdd> = Vec::new();
        for &(index, label) in labelled {
            let label = &self.header.labels.all[label as usize];
            match letters.get_mut(index as usize) {
                Some(earlier) => *earlier = union(earlier, label)?,
                None => letters.push(label.clone()),
            }
        }
        // Joining in pairs keeps most operands small.
        let mut joined = letters.clone();
        while joined.len() > 1 {
            let join = |pair: &[Bdd]| {
                match pair {
                [left, right] if !left.and(right).is_false() => Err(state.place.error(format!(
                    "state {} has two edges for one letter, but a game needs a deterministic automaton",
                    state.number
                ))),
                [left, right] => union(left, right),
                _ => Ok(pair[0].clone()),
            }
            };
            joined = joined.chunks(2).map(join).collect::<Result<_, _>>()?;
        }
        let is_output = |index: usize| {
            self.header
                .controllable
                .as_ref()
                .is_some_and(|outputs| outputs[index])
        };
        Ok(letters
            .iter()
            .map(|letters| letters.exists_trigger(|variable| is_output(variable.to_index())))
            .collect())
    }

    /// Walks down all the moves' diagrams at once. Each distinct end of the walk is a class.
    fn classes(&self, state: &State, labelled: &[(u32, u32)]) -> Result<Vec<Class>, ReadError> {
        let enabling = self.enabling_inputs(state, labelled)?;
        let roots: Vec<(u32, BddPointer)> = (0..)
            .zip(&enabling)
            .map(|(index, inputs)| (index, inputs.root_pointer()))
            .collect();
        let variable_at =
            |&(index, node): &(u32, BddPointer)| enabling[index as usize].var_of(node);
        let (mut classes, mut seen, mut entries) = (Vec::new(), FxHashSet::default(), 0);
        let mut open = vec![(roots, String::new())];
        while let Some((nodes, path)) = open.pop() {
            let Some(variable) = nodes
                .iter()
                .filter(|(_, node)| !node.is_terminal())
                .map(variable_at)
                .min()
            else {
                let example = path
                    .trim_start_matches(" & ")
                    .replace(['"', '\n'], " ")
                    .into();
                classes.push(Class {
                    moves: nodes.iter().map(|&(index, _)| index).collect(),
                    example,
                });
                continue;
            };
            for (sign, link) in [
                ("", Bdd::high_link_of as fn(&Bdd, _) -> _),
                ("!", Bdd::low_link_of),
            ] {
                let step = |entry @ &(index, node): &(u32, BddPointer)| {
                    (
                        index,
                        if variable_at(entry) == variable {
                            link(&enabling[index as usize], node)
                        } else {
                            node
                        },
                    )
                };
                let next: Vec<_> = nodes
                    .iter()
                    .map(step)
                    .filter(|(_, node)| !node.is_zero())
                    .collect();
                if !seen.contains(&next) {
                    entries += next.len() + path.len() / 8;
                    seen.insert(next.clone());
                    open.push((
                        next,
                        format!(
                            "{path} & {sign}{}",
                            self.header.propositions[variable.to_index()]
                        ),
                    ));
                }
            }
            if entries > MOST_ENTRIES {
                return Err(state.place.limit(
                    "this state's inputs give the controller too many different choices to list",
                ));
            }
        }
        Ok(classes)
    }
}
