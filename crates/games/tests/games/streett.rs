//! An explicit solver for generalised Rabin games that treats each live edge as a Streett pair.

use proviso_games::Game;
use proviso_games::Player::{Even, Odd};

use crate::brute_force::*;

/// What to avoid, and the goals.
pub type Pair = (Set, Vec<Set>);

pub fn holds(pairs: &[Pair], set: Set) -> bool {
    pairs
        .iter()
        .any(|(avoid, goals)| set & avoid == 0 && goals.iter().all(|goal| set & goal != 0))
}

/// Solves any prefix-independent objective by McNaughton's recursion over the sets of vertices.
/// It knows nothing of fixpoints or fairness, and needs no positional strategy.
fn muller_region(game: &Game, within: Set, even_wins: &impl Fn(Set) -> bool) -> Set {
    let attractor = |player, mut set: Set| loop {
        let pulled = members(within).filter(|&v| {
            let moves = set_of(game.successors(v).iter().copied()) & within;
            if game.owner(v) == player {
                moves & set != 0
            } else {
                moves & !set == 0
            }
        });
        let next = set | set_of(pulled);
        if next == set {
            return set;
        }
        set = next;
    };
    let favoured = if within != 0 && even_wins(within) {
        Even
    } else {
        Odd
    };
    for vertex in members(within) {
        let rest = within & !attractor(favoured, 1 << vertex);
        let even = muller_region(game, rest, even_wins);
        let lost = if favoured == Even { rest & !even } else { even };
        if lost != 0 {
            let lost = attractor(favoured.opponent(), lost);
            return muller_region(game, within & !lost, even_wins)
                | if favoured == Odd { lost } else { 0 };
        }
    }
    if favoured == Even { within } else { 0 }
}

/// The explicit solution, with each live edge a Streett pair: a vertex in its middle shows its use.
pub fn streett_region(game: &Game, live: &Graph, pairs: &[Pair]) -> Set {
    let mut builder = proviso_games::GameBuilder::new();
    game.vertices()
        .for_each(|v| _ = builder.add_vertex(game.owner(v), 0));
    let mut requests = Vec::new();
    for (from, moves) in (0..).zip(all_edges(game)) {
        for to in members(moves) {
            if has(live[from as usize], to) {
                let middle = builder.add_vertex(Even, 0);
                builder.add_edge(from, middle);
                builder.add_edge(middle, to);
                requests.push((from, middle));
            } else {
                builder.add_edge(from, to);
            }
        }
    }
    let (split, original) = (builder.build(), set_of(game.vertices()));
    let is_unfair = |set| {
        requests
            .iter()
            .any(|&(from, middle)| has(set, from) && !has(set, middle))
    };
    muller_region(&split, set_of(split.vertices()), &|set| {
        is_unfair(set) || holds(pairs, set & original)
    }) & original
}
