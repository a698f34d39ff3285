//! Random games, and their solution by listing every strategy and every set of vertices.

use proviso_games::{Game, GameBuilder, Player};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A set of at most 32 vertices.
pub type Set = u32;
/// The successors of each vertex.
pub type Graph = Vec<Set>;

/// Seeded generators for `count` cases, or `$PROVISO_SWEEP` times as many.
pub fn cases(count: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let factor = std::env::var("PROVISO_SWEEP").map_or(1, |text| text.parse().unwrap());
    (0..count * factor).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}

pub fn game_of(vertices: &[(Player, u32, &[u32])]) -> Game {
    let mut builder = GameBuilder::new();
    for &(owner, priority, successors) in vertices {
        let vertex = builder.add_vertex(owner, priority);
        successors
            .iter()
            .for_each(|&to| builder.add_edge(vertex, to));
    }
    builder.build()
}

/// It may have dead ends, self-loops and repeated edges.
pub fn random_game(rng: &mut ChaCha8Rng, most_vertices: u32) -> Game {
    let count = rng.random_range(1..=most_vertices);
    let priorities = rng.random_range(2..=count + 2);
    let dead_ends = if rng.random_bool(0.2) { 0.1 } else { 0.0 };
    let mut builder = GameBuilder::new();
    for vertex in 0..count {
        let owner = if rng.random() {
            Player::Even
        } else {
            Player::Odd
        };
        builder.add_vertex(owner, rng.random_range(0..priorities));
        if !rng.random_bool(dead_ends) {
            for _ in 0..rng.random_range(1..=3) {
                builder.add_edge(vertex, rng.random_range(0..count));
            }
        }
    }
    builder.build()
}

pub fn set_of(vertices: impl IntoIterator<Item = u32>) -> Set {
    vertices
        .into_iter()
        .fold(0, |set, vertex| set | 1 << vertex)
}

pub fn has(set: Set, vertex: u32) -> bool {
    set >> vertex & 1 == 1
}

pub fn members(set: Set) -> impl Iterator<Item = u32> {
    (0..Set::BITS - set.leading_zeros()).filter(move |&vertex| has(set, vertex))
}

/// Odd's edges, and those of Even's that `moves` lists.
pub fn graph_with<I: IntoIterator<Item = u32>>(
    game: &Game,
    mut moves: impl FnMut(u32) -> I,
) -> Graph {
    let successors = |vertex| match game.owner(vertex) {
        Player::Even => set_of(moves(vertex)),
        Player::Odd => set_of(game.successors(vertex).iter().copied()),
    };
    game.vertices().map(successors).collect()
}

/// What one step or more lead to without leaving `within`.
pub fn reachable(graph: &Graph, from: u32, within: Set) -> Set {
    let mut reached = graph[from as usize] & within;
    loop {
        let next = members(reached).fold(reached, |set, v| set | graph[v as usize] & within);
        if next == reached {
            return reached;
        }
        reached = next;
    }
}

/// The sets of vertices that some play visits infinitely often.
pub fn recurrent_sets(graph: &Graph) -> impl Iterator<Item = Set> {
    (1..1 << graph.len()).filter(|&set| members(set).all(|v| reachable(graph, v, set) == set))
}

pub fn is_odd(game: &Game, set: Set) -> bool {
    members(set).map(|v| game.priority(v)).max().unwrap() % 2 == 1
}

/// The vertices that reach neither a dead end of Even's nor a recurrent set that `loses`.
/// A play is taken to use every edge within its recurrent set, which is always best for Odd.
pub fn safe_vertices(game: &Game, graph: &Graph, loses: impl Fn(&Graph, Set) -> bool) -> Set {
    let stuck = game
        .vertices()
        .filter(|&v| game.owner(v) == Player::Even && graph[v as usize] == 0);
    let bad = recurrent_sets(graph)
        .filter(|&set| loses(graph, set))
        .fold(set_of(stuck), |all, set| all | set);
    set_of(
        game.vertices()
            .filter(|&v| (reachable(graph, v, !0) | 1 << v) & bad == 0),
    )
}

/// Even's winning region for a Rabin objective, for which positional strategies suffice.
pub fn winning_region(game: &Game, loses: impl Fn(&Graph, Set) -> bool) -> Set {
    let choices = |v: u32| {
        if game.owner(v) == Player::Even {
            game.successors(v).len().max(1)
        } else {
            1
        }
    };
    (0..game.vertices().map(choices).product()).fold(0, |won, mut code: usize| {
        let graph = graph_with(game, |vertex| {
            let choice = code % choices(vertex);
            code /= choices(vertex);
            game.successors(vertex).get(choice).copied()
        });
        won | safe_vertices(game, &graph, &loses)
    })
}

pub fn all_edges(game: &Game) -> Graph {
    graph_with(game, |v| game.successors(v).to_vec())
}
