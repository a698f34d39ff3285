//! One persistent live group as a small graph of its own, so that trying it costs only its size.

use super::PersistentLiveGroup;
use crate::arena::Arena;
use crate::game::{Game, NONE, Player};
use crate::lists::Lists;

/// A set in which Even can hold a group until the play leaves it for the attractor.
#[derive(Default)]
pub(super) struct Hold {
    /// Positions in the group's `members`.
    pub members: Vec<u32>,
    pub mean_cost: f64,
}

/// All vertices but those in `members` and `exits` are positions in `members`.
pub(super) struct GroupGraph {
    /// S∖T.
    pub members: Vec<u32>,
    /// Even's moves that keep the group: each one's target and, if it is in C, its cost.
    pub moves: Lists<(u32, Option<f32>)>,
    /// Odd's successors outside S∖T.
    exits: Lists<u32>,
    /// The reverse of `moves`, and of Odd's edges within S∖T.
    predecessors: Lists<u32>,
}

impl GroupGraph {
    /// `position` is scratch space, all `NONE` before and after.
    pub fn new(game: &Game, group: &PersistentLiveGroup, position: &mut [u32]) -> Self {
        const TARGET: u32 = NONE - 1;
        let mut members = Vec::with_capacity(group.sources.len());
        group
            .targets
            .iter()
            .for_each(|&vertex| position[vertex as usize] = TARGET);
        for &vertex in &group.sources {
            if position[vertex as usize] == NONE {
                position[vertex as usize] = members.len() as u32;
                members.push(vertex);
            }
        }
        group
            .targets
            .iter()
            .for_each(|&vertex| position[vertex as usize] = NONE);

        for edge in &group.edges {
            assert!(
                game.owner(edge.from) == Player::Even
                    && game.successors(edge.from).contains(&edge.to),
                "a live group holds {} -> {}, which is not an edge of Even's",
                edge.from,
                edge.to
            );
        }
        let listed = group
            .edges
            .iter()
            .map(|edge| (position[edge.from as usize], (edge.to, edge.cost)));
        let listed = Lists::grouped(members.len(), listed.filter(|&(from, _)| from != NONE));

        let (mut moves, mut exits) = (Lists::default(), Lists::default());
        let mut reversed = Vec::new();
        let inside = |to: u32| Some(position[to as usize]).filter(|&to| to != NONE);
        for (member, &vertex) in (0..).zip(&members) {
            let successors = game.successors(vertex).iter().copied();
            if game.owner(vertex) == Player::Odd {
                moves.push([]);
                exits.push(successors.clone().filter(|&to| inside(to).is_none()));
                reversed.extend(successors.filter_map(inside).map(|to| (to, member)));
                continue;
            }
            // Whether a vertex is bound to C is settled here, on the whole game. It gets no free
            // choice in a subgame that lacks its edges of C.
            match &listed[member] {
                [] => moves.push(successors.filter_map(inside).map(|to| (to, None))),
                bound => moves.push(
                    bound
                        .iter()
                        .filter_map(|&(to, cost)| Some((inside(to)?, Some(cost)))),
                ),
            }
            exits.push([]);
            reversed.extend(moves[member].iter().map(|&(to, _)| (to, member)));
        }
        members
            .iter()
            .for_each(|&vertex| position[vertex as usize] = NONE);
        let predecessors = Lists::grouped(members.len(), reversed.iter().copied());
        Self {
            members,
            moves,
            exits,
            predecessors,
        }
    }

    /// The greatest set of open members in which Even can keep the group and which Odd can leave
    /// only for vertices that are not open. `support` is scratch space, all 0 before and after.
    ///
    /// `before` is that set as it was when more vertices were open, and `seeds` holds each member
    /// of Odd's that has lost an open successor since. Whatever joins the set leads to a seed, or
    /// it could have joined before. So only the members behind the seeds are looked at.
    pub fn greatest_hold(
        &self,
        arena: &Arena,
        before: &[u32],
        seeds: Vec<u32>,
        support: &mut [u32],
    ) -> Hold {
        let candidates = self.candidates(arena, before, seeds, support);
        self.greatest_hold_among(arena, candidates, support)
    }

    /// The open members of `before`, and those that lead to `seeds` without passing an open exit.
    /// Each gets a support of 1.
    fn candidates(
        &self,
        arena: &Arena,
        before: &[u32],
        mut seeds: Vec<u32>,
        support: &mut [u32],
    ) -> Vec<u32> {
        let mut candidates = before.to_vec();
        candidates.retain(|&member| arena.is_open(self.members[member as usize]));
        for &member in &candidates {
            support[self.vertex(member)] = 1;
        }
        while let Some(member) = seeds.pop() {
            if support[self.vertex(member)] == 0
                && arena.is_open(self.members[member as usize])
                && !self.exits[member].iter().any(|&to| arena.is_open(to))
            {
                support[self.vertex(member)] = 1;
                candidates.push(member);
                seeds.extend(&self.predecessors[member]);
            }
        }
        candidates
    }

    fn greatest_hold_among(
        &self,
        arena: &Arena,
        mut members: Vec<u32>,
        support: &mut [u32],
    ) -> Hold {
        let is_candidate = |vertex: u32| support[vertex as usize] > 0;
        let ways = |&member: &u32| {
            let vertex = self.members[member as usize];
            if arena.game.owner(vertex) == Player::Even {
                let targets = self.moves[member].iter();
                let targets = targets.map(|&(to, _)| self.members[to as usize]);
                return targets.filter(|&to| is_candidate(to)).count() as u32;
            }
            let mut successors = arena.game.successors(vertex).iter();
            u32::from(successors.all(|&to| !arena.is_open(to) || is_candidate(to)))
        };
        let ways: Vec<u32> = members.iter().map(ways).collect();
        let mut dropped = Vec::new();
        for (&member, ways) in members.iter().zip(ways) {
            support[self.vertex(member)] = ways;
            dropped.extend((ways == 0).then_some(member));
        }
        while let Some(target) = dropped.pop() {
            for &member in &self.predecessors[target] {
                let ways = &mut support[self.vertex(member)];
                if *ways == 1 {
                    dropped.push(member);
                }
                *ways = ways.saturating_sub(1);
            }
        }
        members.retain(|&member| support[self.vertex(member)] > 0);
        members.sort_unstable();
        let kept = members.iter().flat_map(|&member| &self.moves[member]);
        let costs = kept
            .filter(|&&(to, _)| support[self.vertex(to)] > 0)
            .filter_map(|&(_, cost)| cost);
        let (sum, count) = costs.fold((0.0, 0u32), |(sum, count), cost| {
            (sum + f64::from(cost), count + 1)
        });
        for &member in &members {
            support[self.vertex(member)] = 0;
        }
        Hold {
            members,
            mean_cost: sum / f64::from(count.max(1)),
        }
    }

    fn vertex(&self, member: u32) -> usize {
        self.members[member as usize] as usize
    }
}
