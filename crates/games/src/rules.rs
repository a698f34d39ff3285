//! What a template says about each of Even's edges.

use crate::arena::Arena;
use crate::game::{Game, Player};
use crate::lists::Lists;

/// What a template says about one of Even's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EdgeRule {
    /// It makes progress.
    Live,
    /// It neither makes progress nor undoes it.
    Free,
    /// It may be taken only finitely often.
    CoLive,
    /// It leaves the winning region, and must never be taken.
    Unsafe,
}

/// The successors of Even's vertices, each with its rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rules(Lists<(u32, EdgeRule)>);

impl Rules {
    pub fn all_free(game: &Game) -> Self {
        let mut lists = Lists::default();
        for vertex in game.vertices() {
            let own = if game.owner(vertex) == Player::Even {
                game.successors(vertex)
            } else {
                &[]
            };
            lists.push(own.iter().map(|&to| (to, EdgeRule::Free)));
        }
        Self(lists)
    }

    pub fn of(&self, vertex: u32) -> &[(u32, EdgeRule)] {
        &self.0[vertex]
    }

    pub fn having(&self, vertex: u32, wanted: EdgeRule) -> impl Iterator<Item = u32> {
        self.of(vertex)
            .iter()
            .filter(move |&&(_, rule)| rule == wanted)
            .map(|&(to, _)| to)
    }

    /// Gives `rule` to the edges of `vertex` whose target is `chosen`.
    pub fn set(&mut self, vertex: u32, rule: EdgeRule, chosen: impl Fn(u32) -> bool) {
        for edge in self
            .0
            .list_mut(vertex)
            .iter_mut()
            .filter(|edge| chosen(edge.0))
        {
            edge.1 = rule;
        }
    }

    /// Makes co-live the edges from the attractor so far to the rest of the subgame.
    pub fn confine_to_taken(&mut self, arena: &Arena) {
        for &vertex in arena.taken() {
            self.set(vertex, EdgeRule::CoLive, |to| arena.is_open(to));
        }
    }

    /// Makes unsafe the edges into the losing region and all edges from it.
    pub fn forbid_losing(&mut self, winners: &[Player]) {
        for (vertex, &winner) in winners.iter().enumerate() {
            let loses = |to: u32| winner == Player::Odd || winners[to as usize] == Player::Odd;
            self.set(vertex as u32, EdgeRule::Unsafe, loses);
        }
    }
}
