//! What one side must ask of the other in order to win: the thesis's *FindAssumptions*.

use std::collections::VecDeque;

use proviso_basics::{Budget, Stop};

use crate::component::as_set;
use crate::local_game::LocalGame;
use crate::monitor::Monitor;
use crate::solution::Solution;

/// Which of its own strategies a side's request must leave open. The fewer, the less it asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commitment {
    /// Every strategy that can still win, as in the thesis.
    Open,
    /// One strategy, which needs little help soon.
    Modest,
}

/// How many steps ahead a committed side weighs the help that it will need.
const HORIZON: usize = 8;

/// A universal safety automaton over the other's outputs: a word is refused if any run refuses it.
///
/// Its states are the nodes of a local game. A node refuses the offers to which it has no
/// progressing answer, so under any word that is not refused the side wins. That covers the
/// safe-sufficient restriction and, as a safety language, the live-sufficient one.
/// Nodes that win unaided ask nothing more and are left out.
pub struct Request {
    other_outputs: usize,
    outputs: usize,
    initial: Vec<usize>,
    states: Vec<State>,
}

#[derive(Default)]
struct State {
    /// What the asking side shows here.
    output: usize,
    refused: Vec<usize>,
    /// Pairs of a heard output and a successor.
    edges: Vec<(usize, usize)>,
}

impl Request {
    /// The request of a side that wins from the start when `helped`.
    pub fn new(
        game: &LocalGame,
        alone: &Solution,
        helped: &Solution,
        commitment: Commitment,
    ) -> Self {
        let arena = &game.arena;
        let needs_help = |&node: &usize| helped.wins(node) && !alone.wins(node);
        let mut states: Vec<State> = Vec::new();
        states.resize_with(arena.nodes.len(), State::default);
        let mut accepted = Vec::new();
        for (number, offer) in arena.offers.iter().enumerate() {
            if !needs_help(&offer.node) {
                continue;
            }
            match helped.progressing(number).next() {
                Some(_) => accepted.push(number),
                None => states[offer.node].refused.push(offer.heard),
            }
        }
        let costs = match commitment {
            Commitment::Open => Vec::new(),
            Commitment::Modest => costs(game, helped, &states, &accepted),
        };
        for number in accepted {
            let cost = |&choice: &usize| worst(arena.successors(choice), &costs);
            let kept: Vec<usize> = match commitment {
                Commitment::Open => helped.staying(number).collect(),
                Commitment::Modest => Vec::from_iter(helped.progressing(number).min_by_key(cost)),
            };
            let offer = &arena.offers[number];
            let next = kept.iter().flat_map(|&choice| arena.successors(choice));
            let edges = next.copied().filter(needs_help).map(|to| (offer.heard, to));
            states[offer.node].edges.extend(edges);
        }
        for (state, &(position, _)) in states.iter_mut().zip(&game.positions) {
            state.output = game.component.output(position);
        }
        let mut request = Self {
            other_outputs: game.component.other_outputs(),
            outputs: game.component.outputs(),
            initial: arena.initial.iter().copied().filter(needs_help).collect(),
            states,
        };
        request.forget_unreachable();
        request
    }

    fn forget_unreachable(&mut self) {
        let mut reached: Vec<State> = Vec::new();
        reached.resize_with(self.states.len(), State::default);
        let mut seen = vec![false; self.states.len()];
        let mut open = self.initial.clone();
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                reached[state] = std::mem::take(&mut self.states[state]);
                open.extend(reached[state].edges.iter().map(|&(_, to)| to));
            }
        }
        self.states = reached;
    }

    /// For each state, the length of the shortest word that it refuses.
    fn distances(&self) -> Vec<Option<usize>> {
        let mut sources = vec![Vec::new(); self.states.len()];
        let mut distance = vec![None; self.states.len()];
        let mut open = VecDeque::new();
        for (from, state) in self.states.iter().enumerate() {
            state
                .edges
                .iter()
                .for_each(|&(_, to)| sources[to].push(from));
            if !state.refused.is_empty() {
                distance[from] = Some(1);
                open.push_back((from, 1));
            }
        }
        while let Some((state, length)) = open.pop_front() {
            for &from in &sources[state] {
                if distance[from].is_none() {
                    distance[from] = Some(length + 1);
                    open.push_back((from, length + 1));
                }
            }
        }
        distance
    }

    /// Merges the states that refuse no word of `length` letters or fewer (section 6.3.1), and
    /// says whether there were any. The request then refuses short patterns wherever they occur:
    /// it asks more, with fewer states.
    pub fn keep_patterns(&mut self, length: usize) -> bool {
        let distances = self.distances();
        let far = |state: usize| distances[state].is_some_and(|distance| distance > length);
        let Some(merged) = (0..self.states.len()).find(|&state| far(state)) else {
            return false;
        };
        let image = |state: usize| if far(state) { merged } else { state };
        for from in 0..self.states.len() {
            let edges = std::mem::take(&mut self.states[from].edges);
            let edges = edges.into_iter().map(|(heard, to)| (heard, image(to)));
            self.states[image(from)].edges.extend(edges);
        }
        self.states[merged].edges.sort_unstable();
        self.states[merged].edges.dedup();
        self.initial.iter_mut().for_each(|it| *it = image(*it));
        true
    }

    /// The subset construction. A monitor that `listens` drops the runs that the asking side's
    /// own outputs rule out; that needs a request whose states have not been merged.
    pub fn monitor(&self, listens: bool, budget: &mut Budget) -> Result<Monitor, Stop> {
        let shape = (self.other_outputs, if listens { self.outputs } else { 1 });
        let start = as_set(self.initial.clone());
        Monitor::explore(shape, start, budget, |runs, heard, shown, budget| {
            let mut next = Vec::new();
            for state in runs.iter().map(|&run| &self.states[run]) {
                budget.spend(1 + state.edges.len())?;
                if state.refused.contains(&heard) {
                    return Ok(None);
                }
                if !listens || state.output == shown {
                    let edges = state.edges.iter().filter(|edge| edge.0 == heard);
                    next.extend(edges.map(|&(_, to)| to));
                }
            }
            Ok(Some(as_set(next)))
        })
    }
}

/// For each node, how many outputs it must refuse within the horizon, halved with each step.
fn costs(game: &LocalGame, helped: &Solution, states: &[State], accepted: &[usize]) -> Vec<usize> {
    let mut costs = vec![0; states.len()];
    for _ in 0..HORIZON {
        let mut later = vec![0; states.len()];
        for &offer in accepted {
            let options = helped.progressing(offer);
            let least = options.map(|choice| worst(game.arena.successors(choice), &costs));
            let node = game.arena.offers[offer].node;
            later[node] = later[node].max(least.min().unwrap_or(0));
        }
        for (node, state) in states.iter().enumerate() {
            costs[node] = (state.refused.len() << HORIZON) + later[node] / 2;
        }
    }
    costs
}

fn worst(nodes: &[usize], costs: &[usize]) -> usize {
    nodes.iter().map(|&node| costs[node]).max().unwrap_or(0)
}
