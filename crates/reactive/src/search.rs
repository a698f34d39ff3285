//! Solves a game while its automaton is being explored.
//!
//! Each round solves the explored part twice, counting the open states as lost and as won. If the
//! two agree, the rest does not matter. If not, the open states that each player's hopeful strategy
//! relies on are explored first. The explored part grows by a fixed factor, so all the rounds
//! together cost a small multiple of the last.

use std::collections::VecDeque;

use proviso_games::{Player, Solution};
use proviso_logic::diagram::Node;
use proviso_logic::{Error, Exploration, PartialAutomaton};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::game::{self, Strategy, owner};

/// How many states each of the three searches of the first round may expand.
const FIRST_BUDGET: usize = 16;
/// The work of a round's searches and games, for each vertex.
const STEPS_PER_VERTEX: usize = 2;

/// The system's winning strategy, if it has one. The first `inputs` atoms are the environment's.
pub(crate) fn solve(
    exploration: &mut Exploration<'_>,
    inputs: u32,
) -> Result<Option<Strategy>, Error> {
    let mut search = Search {
        exploration,
        inputs,
        values: FxHashMap::default(),
        expanded: 0,
    };
    let guides = [Some(Player::Even), Some(Player::Odd), None];
    let mut starts = guides.map(|_| vec![0]);
    loop {
        let budget = search.expanded.max(FIRST_BUDGET);
        for (starts, guide) in starts.iter().zip(guides) {
            search.expand(starts, guide, budget)?;
        }
        let automaton = search.exploration.automaton()?;
        search
            .exploration
            .spend(STEPS_PER_VERTEX * automaton.diagram.nodes().len())?;
        let initial = automaton.diagram.roots()[0];
        let cautious = game::solve(&automaton, inputs, Player::Odd);
        if cautious.winner(initial) == Player::Even {
            return Ok(Some(Strategy {
                automaton,
                solution: cautious,
            }));
        } else if automaton.open.iter().all(Option::is_none) {
            return Ok(None);
        }
        let hopeful = game::solve(&automaton, inputs, Player::Even);
        if hopeful.winner(initial) == Player::Odd {
            return Ok(None);
        }
        let is_undecided = |id| cautious.winner(id) != hopeful.winner(id);
        starts = [Some(&hopeful), Some(&cautious), None]
            .map(|strategy| open_states_reached(&automaton, strategy, is_undecided));
    }
}

/// The open states that undecided nodes lead to, nearest first, while the winner follows `strategy`.
fn open_states_reached(
    automaton: &PartialAutomaton,
    strategy: Option<&Solution>,
    is_undecided: impl Fn(u32) -> bool,
) -> Vec<u32> {
    let diagram = &automaton.diagram;
    let mut seen = vec![false; diagram.nodes().len()];
    let (mut reached, mut queue) = (Vec::new(), VecDeque::from([diagram.roots()[0]]));
    while let Some(id) = queue.pop_front() {
        if std::mem::replace(&mut seen[id as usize], true) || !is_undecided(id) {
            continue;
        }
        match diagram.node(id) {
            Node::Branch { low, high, .. } => match strategy.and_then(|s| s.strategy(id)) {
                Some(chosen) => queue.push_back(chosen),
                None => queue.extend([low, high]),
            },
            Node::Leaf(leaf) => {
                if let Some(step) = automaton.transitions.get(leaf as usize) {
                    reached.extend(automaton.open[step.target as usize]);
                    queue.push_back(diagram.roots()[step.target as usize]);
                }
            }
        }
    }
    reached
}

struct Search<'a, 'b> {
    exploration: &'a mut Exploration<'b>,
    inputs: u32,
    values: FxHashMap<u32, f64>,
    expanded: usize,
}

impl Search<'_, '_> {
    /// Expands up to `budget` states, breadth first from `starts`. The player `guide` takes only
    /// the move that looks best.
    fn expand(
        &mut self,
        starts: &[u32],
        guide: Option<Player>,
        budget: usize,
    ) -> Result<(), Error> {
        let end = self.expanded + budget;
        let mut states: VecDeque<u32> = starts.iter().copied().collect();
        let mut seen = FxHashSet::default();
        while let Some(state) = states.pop_front().filter(|_| self.expanded < end) {
            self.expanded += usize::from(self.exploration.is_open(state));
            let mut nodes = vec![self.exploration.expand(state)?];
            while let Some(id) = nodes.pop() {
                match self.exploration.node(id) {
                    _ if !seen.insert(id) => {}
                    Node::Leaf(next) => states.push_back(next),
                    Node::Branch {
                        variable,
                        low,
                        high,
                    } if guide == Some(owner(variable, self.inputs)) => {
                        let high_is_best = self.value(high) == self.value(id);
                        nodes.push(if high_is_best { high } else { low });
                    }
                    Node::Branch { low, high, .. } => nodes.extend([low, high]),
                }
            }
        }
        Ok(())
    }

    /// The promise of the state that the players reach from node `id` if both are greedy.
    fn value(&mut self, id: u32) -> f64 {
        if let Some(&known) = self.values.get(&id) {
            return known;
        }
        let value = match self.exploration.node(id) {
            Node::Leaf(state) => self.exploration.promise(state),
            Node::Branch {
                variable,
                low,
                high,
            } => match owner(variable, self.inputs) {
                Player::Even => self.value(low).max(self.value(high)),
                Player::Odd => self.value(low).min(self.value(high)),
            },
        };
        self.values.insert(id, value);
        value
    }
}
