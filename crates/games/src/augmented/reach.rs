//! Even's attractor under persistent live groups, which also records her allowed moves.

use super::PersistentLiveGroup;
use super::group::{GroupGraph, Hold};
use crate::Cancelled;
use crate::arena::{Arena, Place};
use crate::game::{Game, NONE, Player};
use crate::lists::Lists;
use crate::rules::{EdgeRule, Rules};

/// What is known of a group in the present subgame.
#[derive(Default)]
struct Trial {
    /// The greatest hold when the group was last tried.
    hold: Hold,
    /// Whether that may have lost a member since.
    is_stale: bool,
    /// The members from which it may have grown since.
    seeds: Vec<u32>,
}

pub(super) struct Reach<'a> {
    /// The moves and the group that each vertex got when it last joined one of Even's attractors.
    pub rules: Rules,
    pub held_to: Vec<u32>,
    graphs: Vec<GroupGraph>,
    trials: Vec<Trial>,
    /// The groups of each tier, lowest tier first.
    tiers: Vec<Vec<usize>>,
    /// Each vertex's groups, with its position among their members.
    groups_of: Lists<(u32, u32)>,
    /// Scratch space, all 0 or false between uses.
    support: Vec<u32>,
    noted: Vec<bool>,
    cancelled: &'a dyn Fn() -> bool,
}

impl<'a> Reach<'a> {
    pub fn new(
        game: &Game,
        groups: &[PersistentLiveGroup],
        cancelled: &'a dyn Fn() -> bool,
    ) -> Result<Self, Cancelled> {
        let count = game.vertex_count();
        let mut position = vec![NONE; count];
        let mut graphs = Vec::new();
        let mut tiers = vec![Vec::new(); usize::from(u8::MAX) + 1];
        for (index, group) in groups.iter().enumerate() {
            if cancelled() {
                return Err(Cancelled);
            }
            graphs.push(GroupGraph::new(game, group, &mut position));
            tiers[usize::from(group.tier)].push(index);
        }
        tiers.retain(|tier| !tier.is_empty());
        let memberships = (0..).zip(&graphs).flat_map(|(group, graph)| {
            (0..)
                .zip(&graph.members)
                .map(move |(member, &v)| (v, (group, member)))
        });
        Ok(Self {
            rules: Rules::all_free(game),
            held_to: position,
            groups_of: Lists::grouped(count, memberships),
            trials: groups.iter().map(|_| Trial::default()).collect(),
            graphs,
            tiers,
            support: vec![0; count],
            noted: vec![false; count],
            cancelled,
        })
    }

    /// Starts an attractor at `goals`, from which every move within the subgame is allowed.
    pub fn take_goals(&mut self, arena: &mut Arena, goals: &[u32]) {
        for &goal in goals {
            self.allow(goal, |to| arena.is_open(to));
        }
        arena.take(goals);
    }

    pub fn attract_plainly(&mut self, arena: &mut Arena) {
        arena.attract(Player::Even, |arena, layer, _| {
            for &vertex in layer {
                self.allow(vertex, |to| arena.place(to) == Place::Taken);
            }
        });
    }

    /// Removes and returns all vertices from which Even reaches the taken ones or breaks a group.
    /// `exhausted` says that no group can be held for ever in the subgame, so only those next to
    /// the attractor need a trial.
    pub fn cut_attractor(
        &mut self,
        arena: &mut Arena,
        exhausted: bool,
    ) -> Result<Vec<u32>, Cancelled> {
        for (trial, graph) in self.trials.iter_mut().zip(&self.graphs) {
            *trial = Trial::default();
            if !exhausted {
                // No hold is greater than the whole group.
                trial.hold.members.extend(0..graph.members.len() as u32);
                trial.is_stale = true;
            }
        }
        let mut noticed = 0;
        loop {
            self.attract_plainly(arena);
            self.notice(arena, &arena.taken()[noticed..]);
            noticed = arena.taken().len();
            let Some(group) = self.best_group(arena)? else {
                return Ok(arena.cut());
            };
            let hold = std::mem::take(&mut self.trials[group].hold);
            self.take_hold(arena, group, &hold);
        }
    }

    /// A hold shrinks only if it loses a member, and grows only if Odd loses a move in the group.
    fn notice(&mut self, arena: &Arena, taken: &[u32]) {
        if self.trials.iter().any(|it| !it.hold.members.is_empty()) {
            for &(group, _) in taken.iter().flat_map(|&vertex| &self.groups_of[vertex]) {
                self.trials[group as usize].is_stale = true;
            }
        }
        // The plain attractor is complete, so every open predecessor is Odd's.
        let mut neighbours = Vec::new();
        for &vertex in taken
            .iter()
            .flat_map(|&vertex| arena.game.predecessors(vertex))
        {
            if arena.is_open(vertex) && !std::mem::replace(&mut self.noted[vertex as usize], true) {
                neighbours.push(vertex);
            }
        }
        for vertex in neighbours {
            self.noted[vertex as usize] = false;
            for &(group, member) in &self.groups_of[vertex] {
                self.trials[group as usize].seeds.push(member);
            }
        }
    }

    fn best_group(&mut self, arena: &Arena) -> Result<Option<usize>, Cancelled> {
        if (self.cancelled)() {
            return Err(Cancelled);
        }
        for tier in &self.tiers {
            let mut best: Option<(usize, f64)> = None;
            for &group in tier {
                let trial = &mut self.trials[group];
                if std::mem::take(&mut trial.is_stale) || !trial.seeds.is_empty() {
                    let (before, seeds) = (&trial.hold.members, std::mem::take(&mut trial.seeds));
                    trial.hold =
                        self.graphs[group].greatest_hold(arena, before, seeds, &mut self.support);
                }
                let hold = &trial.hold;
                if !hold.members.is_empty() && best.is_none_or(|(_, cost)| hold.mean_cost < cost) {
                    best = Some((group, hold.mean_cost));
                }
            }
            if let Some((group, _)) = best {
                return Ok(Some(group));
            }
        }
        Ok(None)
    }

    fn take_hold(&mut self, arena: &mut Arena, group: usize, hold: &Hold) {
        let graph = &self.graphs[group];
        let vertices: Vec<u32> = hold
            .members
            .iter()
            .map(|&member| graph.members[member as usize])
            .collect();
        arena.take(&vertices);
        for (&member, &vertex) in hold.members.iter().zip(&vertices) {
            let targets = || {
                graph.moves[member]
                    .iter()
                    .map(|&(to, _)| graph.members[to as usize])
            };
            targets().for_each(|to| self.noted[to as usize] = arena.place(to) == Place::Taken);
            self.rules.set(vertex, EdgeRule::Free, |_| true);
            self.rules
                .set(vertex, EdgeRule::Live, |to| self.noted[to as usize]);
            targets().for_each(|to| self.noted[to as usize] = false);
            self.held_to[vertex as usize] = group as u32;
        }
    }

    fn allow(&mut self, vertex: u32, allowed: impl Fn(u32) -> bool) {
        self.rules.set(vertex, EdgeRule::Free, |_| true);
        self.rules.set(vertex, EdgeRule::Live, allowed);
        self.held_to[vertex as usize] = NONE;
    }
}
