//! Words that repeat for ever after a prefix: testing them, and finding an accepted one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::diagram::Node;
use crate::graph::{NOWHERE, components};
use crate::{ParityAutomaton, Transition};

/// The infinite word `prefix cycle cycle …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    /// The letters that come once.
    pub prefix: Vec<Vec<bool>>,
    /// The letters that repeat.
    pub cycle: Vec<Vec<bool>>,
}

impl ParityAutomaton {
    /// Whether `word` is accepted from `state`. One with an impossible letter or no cycle is not.
    pub fn accepts(&self, state: u32, word: &Lasso) -> bool {
        let highest = self.highest_recurring_priority(state, word);
        !word.cycle.is_empty() && highest.is_some_and(|priority| priority % 2 == 0)
    }

    fn highest_recurring_priority(&self, state: u32, word: &Lasso) -> Option<u32> {
        let run = |state: u32, letters: &[Vec<bool>]| {
            letters
                .iter()
                .try_fold((state, 0), |(state, seen), letter| {
                    let Transition { target, priority } = self.step(state, letter)?;
                    Some((target, priority.max(seen)))
                })
        };
        let (mut state, _) = run(state, &word.prefix)?;
        let (mut rounds, mut priorities) = (FxHashMap::default(), Vec::new());
        while !rounds.contains_key(&state) {
            rounds.insert(state, priorities.len());
            let (next, priority) = run(state, &word.cycle)?;
            priorities.push(priority);
            state = next;
        }
        priorities[rounds[&state]..].iter().copied().max()
    }

    /// A short word that is accepted from `state`, if there is any. Atoms that do not matter are false.
    pub fn accepted_word(&self, state: u32) -> Option<Lasso> {
        let mut is_goal = vec![false; self.diagram.nodes().len()];
        let mut even: Vec<u32> = self.transitions.iter().map(|step| step.priority).collect();
        even.retain(|priority| priority % 2 == 0);
        even.sort_unstable();
        even.dedup();
        for priority in even {
            let found = components(&self.graph(priority));
            for (id, goal) in is_goal.iter_mut().enumerate() {
                *goal |= found.is_cyclic[found.of[id] as usize]
                    && self.leaf(id as u32).is_some_and(|t| t.priority == priority);
            }
        }
        let (mut prefix, goal) = self.shortest_word(state, u32::MAX, |id| is_goal[id as usize])?;
        let Transition { target, priority } = self.leaf(goal)?;
        let (mut cycle, _) = self.shortest_word(target, priority, |id| id == goal)?;
        while !prefix.is_empty() && prefix.last() == cycle.last() {
            prefix.pop();
            cycle.rotate_right(1);
        }
        Some(Lasso { prefix, cycle })
    }

    fn leaf(&self, id: u32) -> Option<Transition> {
        match self.diagram.node(id) {
            Node::Leaf(leaf) => self.transition(leaf),
            Node::Branch { .. } => None,
        }
    }

    /// The diagram's nodes, with each leaf up to priority `ceiling` leading on to its target's root.
    fn graph(&self, ceiling: u32) -> Vec<[u32; 2]> {
        let successors = |node: &Node| match *node {
            Node::Branch { low, high, .. } => [low, high],
            Node::Leaf(leaf) => {
                let step = self.transition(leaf).filter(|t| t.priority <= ceiling);
                let root = step.map(|t| self.diagram.roots()[t.target as usize]);
                [root.unwrap_or(NOWHERE), NOWHERE]
            }
        };
        self.diagram.nodes().iter().map(successors).collect()
    }

    /// A shortest word from `state` whose last letter reaches a goal leaf, and that leaf.
    fn shortest_word(
        &self,
        state: u32,
        ceiling: u32,
        is_goal: impl Fn(u32) -> bool,
    ) -> Option<(Vec<Vec<bool>>, u32)> {
        let graph = self.graph(ceiling);
        let mut came_from = vec![None; graph.len()];
        let mut queue = VecDeque::from([(self.diagram.roots()[state as usize], NOWHERE)]);
        let goal = loop {
            let (id, from) = queue.pop_front()?;
            if id == NOWHERE || came_from[id as usize].is_some() {
                continue;
            }
            came_from[id as usize] = Some(from);
            match self.diagram.node(id) {
                _ if is_goal(id) => break id,
                Node::Leaf(_) => queue.push_back((graph[id as usize][0], id)),
                Node::Branch { low, high, .. } => {
                    queue.push_front((high, id));
                    queue.push_front((low, id));
                }
            }
        };
        let (mut word, mut id, mut after) = (Vec::<Vec<bool>>::new(), goal, NOWHERE);
        while id != NOWHERE {
            match self.diagram.node(id) {
                Node::Leaf(_) => word.push(vec![false; self.atoms as usize]),
                Node::Branch { variable, high, .. } => {
                    word.last_mut()?[variable as usize] = after == high;
                }
            }
            (id, after) = (came_from[id as usize]?, id);
        }
        word.reverse();
        Some((word, goal))
    }
}
