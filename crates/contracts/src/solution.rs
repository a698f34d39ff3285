//! Büchi games on an [`Arena`], against the other side or with its help.

use proviso_basics::{Budget, Stop};

use crate::arena::Arena;

/// Who picks the other side's outputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Partner {
    Hostile,
    /// It helps, but only from nodes that cannot progress without help (the thesis's Algorithm 6).
    Helpful,
}

const LOST: usize = usize::MAX;

/// The winning nodes, each with a rank that falls on the way to a recurring node.
pub struct Solution<'a> {
    arena: &'a Arena,
    rank: Vec<usize>,
}

impl<'a> Solution<'a> {
    /// The greatest set from which a recurring node of the set can be forced without leaving it.
    pub fn new(arena: &'a Arena, partner: Partner, budget: &mut Budget) -> Result<Self, Stop> {
        let mut solver = Solver::new(arena, partner);
        let stuck = |&node: &usize| solver.is_stuck(node);
        let mut losers: Vec<usize> = (0..arena.nodes.len()).filter(stuck).collect();
        loop {
            budget.spend(arena.size())?;
            solver.remove(losers);
            let rank = solver.attract();
            losers = (0..rank.len())
                .filter(|&node| solver.alive[node] && rank[node] == LOST)
                .collect();
            if losers.is_empty() {
                return Ok(Self { arena, rank });
            }
        }
    }

    pub fn wins(&self, node: usize) -> bool {
        self.rank[node] != LOST
    }

    pub fn wins_from_the_start(&self) -> bool {
        self.arena.initial.iter().all(|&node| self.wins(node))
    }

    /// The worst rank that a choice may lead to.
    fn rank_after(&self, choice: usize) -> usize {
        let ranks = self
            .arena
            .successors(choice)
            .iter()
            .map(|&to| self.rank[to]);
        ranks.max().unwrap_or(LOST)
    }

    /// The choices that stay among the winning nodes.
    pub fn staying(&self, offer: usize) -> impl Iterator<Item = usize> {
        let choices = self.arena.offers[offer].choices.clone();
        choices.filter(|&choice| self.rank_after(choice) != LOST)
    }

    /// The staying choices that lower the rank, or all of them at a recurring node.
    /// A play that makes no others is won.
    pub fn progressing(&self, offer: usize) -> impl Iterator<Item = usize> {
        let rank = self.rank[self.arena.offers[offer].node];
        self.staying(offer)
            .filter(move |&choice| rank == 0 || self.rank_after(choice) < rank)
    }

    /// The progressing choice that reaches a recurring node soonest.
    pub fn quickest(&self, offer: usize) -> Option<usize> {
        self.progressing(offer)
            .min_by_key(|&choice| self.rank_after(choice))
    }
}

struct Solver<'a> {
    arena: &'a Arena,
    partner: Partner,
    /// For each node, where its part of `entering` starts.
    starts: Vec<usize>,
    /// The choices that may lead to each node.
    entering: Vec<usize>,
    alive: Vec<bool>,
    choice_alive: Vec<bool>,
    /// For each offer, how many of its choices are alive.
    choices_left: Vec<usize>,
    /// For each node, how many of its offers have a choice left.
    offers_left: Vec<usize>,
}

impl<'a> Solver<'a> {
    fn new(arena: &'a Arena, partner: Partner) -> Self {
        let edges = || {
            (0..arena.choices.len())
                .flat_map(|choice| arena.successors(choice).iter().map(move |&to| (choice, to)))
        };
        let mut starts = vec![0; arena.nodes.len() + 1];
        edges().for_each(|(_, to)| starts[to] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut entering = vec![0; total];
        for (choice, to) in edges() {
            starts[to] -= 1;
            entering[starts[to]] = choice;
        }
        let choices_left: Vec<usize> = arena.offers.iter().map(|it| it.choices.len()).collect();
        let offers_left = arena
            .nodes
            .iter()
            .map(|node| {
                node.offers
                    .clone()
                    .filter(|&it| choices_left[it] > 0)
                    .count()
            })
            .collect();
        Self {
            arena,
            partner,
            starts,
            entering,
            alive: vec![true; arena.nodes.len()],
            choice_alive: vec![true; arena.choices.len()],
            choices_left,
            offers_left,
        }
    }

    fn is_stuck(&self, node: usize) -> bool {
        let left = self.offers_left[node];
        left == 0
            || (self.partner == Partner::Hostile && left < self.arena.nodes[node].offers.len())
    }

    /// Removes the losers, and every node that cannot keep away from them.
    fn remove(&mut self, mut losers: Vec<usize>) {
        while let Some(loser) = losers.pop() {
            if !std::mem::take(&mut self.alive[loser]) {
                continue;
            }
            for &choice in &self.entering[self.starts[loser]..self.starts[loser + 1]] {
                if !std::mem::take(&mut self.choice_alive[choice]) {
                    continue;
                }
                let offer = self.arena.choices[choice].offer;
                self.choices_left[offer] -= 1;
                if self.choices_left[offer] == 0 {
                    let node = self.arena.offers[offer].node;
                    self.offers_left[node] -= 1;
                    if self.is_stuck(node) {
                        losers.push(node);
                    }
                }
            }
        }
    }

    /// Ranks the living nodes in layers, backwards from the recurring ones.
    fn attract(&self) -> Vec<usize> {
        let arena = self.arena;
        let mut rank = vec![LOST; arena.nodes.len()];
        let mut successors_left: Vec<usize> = (0..arena.choices.len())
            .map(|choice| arena.successors(choice).len())
            .collect();
        let mut answered = vec![false; arena.offers.len()];
        let mut offers_left = self.offers_left.clone();
        let mut layer: Vec<usize> = (0..rank.len())
            .filter(|&node| self.alive[node] && arena.nodes[node].recurring)
            .collect();
        let mut helpable = Vec::new();
        let mut depth = 0;
        while !layer.is_empty() {
            layer.retain(|&node| {
                let is_new = rank[node] == LOST;
                rank[node] = rank[node].min(depth);
                is_new
            });
            let mut next = Vec::new();
            for to in layer {
                for &choice in &self.entering[self.starts[to]..self.starts[to + 1]] {
                    successors_left[choice] -= 1;
                    let offer = arena.choices[choice].offer;
                    let node = arena.offers[offer].node;
                    if successors_left[choice] > 0
                        || !self.alive[node]
                        || rank[node] != LOST
                        || std::mem::replace(&mut answered[offer], true)
                    {
                        continue;
                    }
                    offers_left[node] -= 1;
                    if offers_left[node] == 0 {
                        next.push(node);
                    } else if self.partner == Partner::Helpful {
                        helpable.push(node);
                    }
                }
            }
            layer = if next.is_empty() {
                std::mem::take(&mut helpable)
            } else {
                next
            };
            depth += 1;
        }
        rank
    }
}
