//! Explicit parity games under strong transition fairness.
//!
//! The fixpoint of Mallik's thesis (Theorem 7.5) admits a vertex with live edges at any even level
//! above its priority, if all its edges stay within that level and one live edge makes progress
//! there. A gadget plays this out in a plain parity game. Even names the level. Odd then either
//! moves as he likes, which shows the level, or lets Even pick a live edge, which shows one less.

use crate::game::{Game, GameBuilder, NONE, Player};
use crate::tangles::solve;

/// Who moves at those vertices of Odd's that have no live edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Environment {
    /// Odd, against Even.
    Adversarial,
    /// Even.
    Cooperative,
}

/// Even's winning region and strategy in a fair game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FairSolution {
    wins: Vec<bool>,
    strategy: Vec<u32>,
}

impl FairSolution {
    /// Whether Even can win all fair plays from `vertex`.
    pub fn wins(&self, vertex: u32) -> bool {
        self.wins[vertex as usize]
    }

    /// The successor to move to, at each winning vertex where Even moves.
    pub fn strategy(&self, vertex: u32) -> Option<u32> {
        Some(self.strategy[vertex as usize]).filter(|&to| to != NONE)
    }
}

/// Solves a parity game in which Odd must take each live edge infinitely often if he visits its
/// source infinitely often. `is_live(from, to)` is asked about Odd's edges only.
///
/// For a 2½-player game, give the random vertices to Odd and make all their edges live. The region
/// is then the almost-sure winning region, and the strategy wins with probability 1.
pub fn solve_fair(
    game: &Game,
    is_live: impl Fn(u32, u32) -> bool,
    environment: Environment,
) -> FairSolution {
    let priorities = dense_priorities(game);
    let top_level = priorities
        .iter()
        .max()
        .map_or(0, |top| top.next_multiple_of(2));
    let live_moves = |vertex: u32| {
        let moves = if game.owner(vertex) == Player::Odd {
            game.successors(vertex)
        } else {
            &[]
        };
        let is_live = &is_live;
        moves.iter().copied().filter(move |&to| is_live(vertex, to))
    };
    // A single move is taken whether it is live or not.
    let needs_gadget: Vec<bool> = game
        .vertices()
        .map(|v| game.successors(v).len() > 1 && live_moves(v).next().is_some())
        .collect();

    let mut plain = GameBuilder::new();
    for vertex in game.vertices() {
        let helps = environment == Environment::Cooperative && !game.successors(vertex).is_empty();
        let owner = if needs_gadget[vertex as usize] || helps {
            Player::Even
        } else {
            game.owner(vertex)
        };
        plain.add_vertex(owner, priorities[vertex as usize]);
    }
    for vertex in game.vertices() {
        if !needs_gadget[vertex as usize] {
            game.successors(vertex)
                .iter()
                .for_each(|&to| plain.add_edge(vertex, to));
            continue;
        }
        let any_move = plain.add_vertex(Player::Odd, 0);
        let live_move = plain.add_vertex(Player::Even, 0);
        game.successors(vertex)
            .iter()
            .for_each(|&to| plain.add_edge(any_move, to));
        live_moves(vertex).for_each(|to| plain.add_edge(live_move, to));
        plain.add_edge(vertex, any_move);
        for level in ((priorities[vertex as usize] + 1).next_multiple_of(2)..=top_level).step_by(2)
        {
            let named = plain.add_vertex(Player::Odd, 0);
            plain.add_edge(vertex, named);
            for (shown, mover) in [(level, any_move), (level - 1, live_move)] {
                let marker = plain.add_vertex(Player::Odd, shown);
                plain.add_edge(named, marker);
                plain.add_edge(marker, mover);
            }
        }
    }
    let solution = solve(&plain.build());
    let own_move = |vertex: u32| {
        let moves = game.owner(vertex) == Player::Even || live_moves(vertex).next().is_none();
        solution
            .strategy(vertex)
            .filter(|_| moves && solution.winner(vertex) == Player::Even)
    };
    FairSolution {
        wins: game
            .vertices()
            .map(|v| solution.winner(v) == Player::Even)
            .collect(),
        strategy: game
            .vertices()
            .map(|v| own_move(v).unwrap_or(NONE))
            .collect(),
    }
}

/// The least priorities that give every play the same winner. The gadget grows with their number.
fn dense_priorities(game: &Game) -> Vec<u32> {
    let used: std::collections::BTreeSet<u32> = game.vertices().map(|v| game.priority(v)).collect();
    let mut level = 0;
    let mut dense = std::collections::BTreeMap::new();
    for priority in used {
        level += (priority ^ level) & 1;
        dense.insert(priority, level);
    }
    game.vertices().map(|v| dense[&game.priority(v)]).collect()
}
