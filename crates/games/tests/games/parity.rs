use proviso_games::{Game, GameBuilder, Player, Solution, solve};

use crate::brute_force::{cases, is_odd, random_game, set_of, winning_region};

/// Checks that the strategies keep each player in their region and close no losing cycle.
pub fn assert_certified(game: &Game, solution: &Solution) {
    let moves = |vertex: u32| -> Vec<u32> {
        if game.owner(vertex) == solution.winner(vertex) {
            vec![solution.strategy(vertex).unwrap()]
        } else {
            assert_eq!(solution.strategy(vertex), None);
            game.successors(vertex).to_vec()
        }
    };
    for vertex in game.vertices() {
        let winner = solution.winner(vertex);
        for to in moves(vertex) {
            assert!(game.successors(vertex).contains(&to));
            assert_eq!(solution.winner(to), winner);
        }
        if Player::favoured_by(game.priority(vertex)) == winner {
            continue;
        }
        let mut seen = std::collections::HashSet::new();
        let mut stack = moves(vertex);
        while let Some(next) = stack.pop() {
            assert_ne!(next, vertex, "a losing cycle");
            if game.priority(next) <= game.priority(vertex) && seen.insert(next) {
                stack.extend(moves(next));
            }
        }
    }
}

#[test]
fn winners_match_brute_force() {
    for (seed, mut rng) in cases(3000) {
        let game = random_game(&mut rng, 7);
        let solution = solve(&game);
        let won = set_of(
            game.vertices()
                .filter(|&v| solution.winner(v) == Player::Even),
        );
        assert_eq!(
            won,
            winning_region(&game, |_, set| is_odd(&game, set)),
            "seed {seed}"
        );
    }
}

#[test]
fn strategies_certify_the_winners_of_larger_games() {
    for (seed, mut rng) in cases(6000) {
        let game = random_game(&mut rng, [12, 40, 200][seed as usize % 3]);
        assert_certified(&game, &solve(&game));
    }
}

#[test]
fn a_long_cycle_needs_no_deep_stack() {
    let mut builder = GameBuilder::new();
    let length = 300_000;
    for vertex in 0..length {
        builder.add_vertex(Player::Odd, 0);
        builder.add_edge(vertex, (vertex + 1) % length);
    }
    let start = builder.add_vertex(Player::Odd, 1);
    builder.add_edge(start, 0);
    let game = builder.build();
    assert_eq!(solve(&game).won_by(Player::Odd), 0);
    assert!(proviso_games::template(&game).wins(start));
    assert!(
        proviso_games::solve_augmented(&game, &[], &|| false)
            .unwrap()
            .wins(start)
    );
}
