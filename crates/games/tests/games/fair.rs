use proviso_games::Player::{Even, Odd};
use proviso_games::{Environment, Game, GameBuilder, solve_fair};
use rand::Rng;

use crate::brute_force::*;

/// Some of Odd's vertices get live edges: all of theirs, as if random, or a few.
pub fn random_live_edges(game: &Game, rng: &mut impl Rng) -> Graph {
    let live = |vertex| {
        let share = if game.owner(vertex) == Even {
            0.0
        } else {
            [0.0, 0.5, 1.0][rng.random_range(0..3)]
        };
        set_of(
            game.successors(vertex)
                .iter()
                .copied()
                .filter(|_| rng.random_bool(share)),
        )
    };
    game.vertices().map(live).collect()
}

/// Each live edge is a Streett pair: a recurrent set that holds its source must hold its target.
pub fn is_fair(live: &Graph, set: Set) -> bool {
    members(set).all(|vertex| live[vertex as usize] & !set == 0)
}

fn with_a_helpful_odd(game: &Game, live: &Graph) -> Game {
    let mut builder = GameBuilder::new();
    for vertex in game.vertices() {
        let helps = live[vertex as usize] == 0 && !game.successors(vertex).is_empty();
        builder.add_vertex(
            if helps { Even } else { game.owner(vertex) },
            game.priority(vertex),
        );
        game.successors(vertex)
            .iter()
            .for_each(|&to| builder.add_edge(vertex, to));
    }
    builder.build()
}

#[test]
fn regions_and_strategies_match_brute_force() {
    let mut helped = 0;
    for (seed, mut rng) in cases(8000) {
        let game = random_game(&mut rng, 7);
        let live = random_live_edges(&game, &mut rng);
        let loses = |_: &Graph, set| is_odd(&game, set) && is_fair(&live, set);
        let helpful = with_a_helpful_odd(&game, &live);
        for (environment, played) in [
            (Environment::Adversarial, &game),
            (Environment::Cooperative, &helpful),
        ] {
            let solution = solve_fair(&game, |from, to| has(live[from as usize], to), environment);
            let won = set_of(game.vertices().filter(|&v| solution.wins(v)));
            assert_eq!(won, winning_region(played, loses), "seed {seed}");
            assert_eq!(
                safe_vertices(played, &graph_with(played, |v| solution.strategy(v)), loses),
                won,
                "seed {seed}"
            );
            assert!(
                game.vertices()
                    .all(|v| played.owner(v) == Even || solution.strategy(v).is_none())
            );
            helped +=
                usize::from(won.count_ones() as usize > proviso_games::solve(played).won_by(Even));
        }
    }
    assert!(helped > 500, "fairness mattered in only {helped} games");
}

#[test]
fn a_coin_that_is_tossed_for_ever_shows_heads() {
    let game = game_of(&[(Odd, 1, &[0, 1]), (Even, 2, &[0])]);
    assert!(solve_fair(&game, |_, to| to == 1, Environment::Adversarial).wins(0));
    assert!(!solve_fair(&game, |_, to| to == 0, Environment::Adversarial).wins(0));
}
