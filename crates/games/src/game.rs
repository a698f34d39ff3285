//! Game graphs and their solutions.

use std::ops::Range;

use crate::lists::Lists;

/// Stands for "no vertex" in the solvers' dense arrays.
pub(crate) const NONE: u32 = u32::MAX;

/// One of the two players.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Player {
    /// The controller.
    Even,
    /// The environment.
    Odd,
}

impl Player {
    /// The other player.
    pub fn opponent(self) -> Self {
        match self {
            Self::Even => Self::Odd,
            Self::Odd => Self::Even,
        }
    }

    /// The player who wins when `priority` is the highest one seen infinitely often.
    pub fn favoured_by(priority: u32) -> Self {
        if priority.is_multiple_of(2) {
            Self::Even
        } else {
            Self::Odd
        }
    }
}

/// Collects vertices and edges in any order.
#[derive(Clone, Debug, Default)]
pub struct GameBuilder {
    owners: Vec<Player>,
    priorities: Vec<u32>,
    edges: Vec<(u32, u32)>,
}

impl GameBuilder {
    /// An empty game.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a vertex. Vertices are numbered from 0 in the order they are added.
    pub fn add_vertex(&mut self, owner: Player, priority: u32) -> u32 {
        self.owners.push(owner);
        self.priorities.push(priority);
        (self.owners.len() - 1) as u32
    }

    /// Adds an edge. Its ends may be added later, and it may repeat an earlier edge.
    pub fn add_edge(&mut self, from: u32, to: u32) {
        self.edges.push((from, to));
    }

    /// The number of vertices added so far.
    pub fn vertex_count(&self) -> usize {
        self.owners.len()
    }

    /// Finishes the game. Each vertex's successors keep the order in which they were added.
    ///
    /// # Panics
    /// If an edge names a vertex that was never added, or there are 2^32 edges or more.
    pub fn build(self) -> Game {
        let count = self.owners.len();
        assert!(
            self.edges.len() < NONE as usize,
            "a game has fewer than 2^32 edges"
        );
        assert!(
            self.edges
                .iter()
                .all(|&(from, to)| (from.max(to) as usize) < count),
            "an edge names a vertex that was never added"
        );
        let successors = Lists::grouped(count, self.edges.iter().copied());
        drop(self.edges);
        Game::new(self.owners, self.priorities, successors)
    }
}

/// A max-parity game. The players need not alternate, and a dead end loses for its owner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Game {
    owners: Vec<Player>,
    priorities: Vec<u32>,
    successors: Lists<u32>,
    predecessors: Lists<u32>,
}

impl Game {
    pub(crate) fn new(owners: Vec<Player>, priorities: Vec<u32>, successors: Lists<u32>) -> Self {
        let reversed = successors.pairs().map(|(from, &to)| (to, from));
        let predecessors = Lists::grouped(owners.len(), reversed);
        Self {
            owners,
            priorities,
            successors,
            predecessors,
        }
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.owners.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.successors.item_count()
    }

    /// All vertices.
    pub fn vertices(&self) -> Range<u32> {
        0..self.owners.len() as u32
    }

    /// Who moves at `vertex`.
    #[inline]
    pub fn owner(&self, vertex: u32) -> Player {
        self.owners[vertex as usize]
    }

    /// The priority of `vertex`.
    #[inline]
    pub fn priority(&self, vertex: u32) -> u32 {
        self.priorities[vertex as usize]
    }

    /// The successors of `vertex`, in the order their edges were added.
    #[inline]
    pub fn successors(&self, vertex: u32) -> &[u32] {
        &self.successors[vertex]
    }

    /// The vertices with an edge to `vertex`, once for each such edge.
    #[inline]
    pub fn predecessors(&self, vertex: u32) -> &[u32] {
        &self.predecessors[vertex]
    }

    /// The vertices at which `owner` cannot move.
    pub(crate) fn dead_ends(&self, owner: Player) -> Vec<u32> {
        self.vertices()
            .filter(|&v| self.successors(v).is_empty() && self.owner(v) == owner)
            .collect()
    }

    /// The player whom the highest priority among `vertices` favours, and that player's vertices
    /// whose priority exceeds all the opponent's.
    pub(crate) fn highest(&self, vertices: &[u32]) -> (Player, Vec<u32>) {
        let mut highest = [None; 2];
        for &vertex in vertices {
            let priority = self.priority(vertex);
            let slot = &mut highest[priority as usize % 2];
            *slot = Some(priority).max(*slot);
        }
        let player = if highest[0] > highest[1] {
            Player::Even
        } else {
            Player::Odd
        };
        let floor = highest[0].min(highest[1]);
        (
            player,
            vertices
                .iter()
                .copied()
                .filter(|&v| Some(self.priority(v)) > floor)
                .collect(),
        )
    }

    /// The game on `vertices` alone, numbered by position. `scratch` is all `NONE` before and after.
    pub(crate) fn restricted_to(&self, vertices: &[u32], scratch: &mut [u32]) -> Self {
        for (position, &vertex) in vertices.iter().enumerate() {
            scratch[vertex as usize] = position as u32;
        }
        let mut successors = Lists::default();
        for &vertex in vertices {
            let renumbered = self
                .successors(vertex)
                .iter()
                .map(|&to| scratch[to as usize]);
            successors.push(renumbered.filter(|&to| to != NONE));
        }
        for &vertex in vertices {
            scratch[vertex as usize] = NONE;
        }
        let owners = vertices.iter().map(|&v| self.owner(v)).collect();
        Self::new(
            owners,
            vertices.iter().map(|&v| self.priority(v)).collect(),
            successors,
        )
    }
}

/// Who wins each vertex, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) winners: Vec<Player>,
    pub(crate) strategy: Vec<u32>,
}

impl Solution {
    /// Who wins the plays that start at `vertex`.
    pub fn winner(&self, vertex: u32) -> Player {
        self.winners[vertex as usize]
    }

    /// The successor to move to, if the owner of `vertex` wins it.
    pub fn strategy(&self, vertex: u32) -> Option<u32> {
        Some(self.strategy[vertex as usize]).filter(|&to| to != NONE)
    }

    /// How many vertices `player` wins.
    pub fn won_by(&self, player: Player) -> usize {
        self.winners
            .iter()
            .filter(|&&winner| winner == player)
            .count()
    }
}
