use proviso_games::Player::{Even, Odd};
use proviso_games::{EdgeRule, Game, Template, template};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::brute_force::*;

fn lasting_moves(template: &Template, vertex: u32) -> Vec<u32> {
    let lasts = |&&(_, rule): &&(u32, EdgeRule)| matches!(rule, EdgeRule::Live | EdgeRule::Free);
    template
        .moves(vertex)
        .iter()
        .filter(lasts)
        .map(|&(to, _)| to)
        .collect()
}

#[test]
fn no_play_that_obeys_the_template_loses() {
    for (seed, mut rng) in cases(4000) {
        let game = random_game(&mut rng, 9);
        let template = template(&game);
        let won = set_of(game.vertices().filter(|&v| template.wins(v)));
        if game.vertex_count() < 8 {
            assert_eq!(
                won,
                winning_region(&game, |_, set| is_odd(&game, set)),
                "seed {seed}"
            );
        }
        for vertex in members(won) {
            for &(to, rule) in template.moves(vertex) {
                assert_eq!(rule == EdgeRule::Unsafe, !has(won, to), "seed {seed}");
            }
        }
        let groups = template.live_groups();
        let obeys = |set: Set| {
            groups.iter().all(|edges| {
                edges.iter().all(|&(from, _)| !has(set, from))
                    || edges
                        .iter()
                        .any(|&(from, to)| has(set, from) && has(set, to))
            })
        };
        let lasting = graph_with(&game, |v| lasting_moves(&template, v));
        assert_eq!(
            safe_vertices(&game, &lasting, |_, set| is_odd(&game, set) && obeys(set)),
            won,
            "seed {seed}"
        );
        let allowed = graph_with(&game, |v| template.allowed(v));
        assert_eq!(
            safe_vertices(&game, &allowed, |_, set| is_odd(&game, set)),
            won,
            "seed {seed}"
        );
    }
}

/// Plays a random finite-memory strategy that obeys the template against a random positional one
/// of Odd's, until the play repeats. Returns the highest priority on the cycle, if there is one.
fn play_randomly(game: &Game, template: &Template, start: u32, rng: &mut impl Rng) -> Option<u32> {
    let mut vertex = start;
    for _ in 0..rng.random_range(0..10) {
        let safe: Vec<u32> = game
            .successors(vertex)
            .iter()
            .copied()
            .filter(|&to| template.wins(to))
            .collect();
        vertex = *safe.choose(rng)?;
    }
    // Each Even vertex goes round a short list of moves, of which the first is an allowed one.
    let mut plan = |v: u32| -> Vec<u32> {
        if game.owner(v) == Odd {
            return game
                .successors(v)
                .choose(rng)
                .copied()
                .into_iter()
                .collect();
        }
        let first = template.allowed(v).collect::<Vec<_>>().choose(rng).copied();
        first
            .into_iter()
            .chain(lasting_moves(template, v).choose(rng).copied())
            .collect()
    };
    let mut plans: Vec<Vec<u32>> = game.vertices().map(&mut plan).collect();
    let mut seen = std::collections::HashMap::new();
    let mut priorities = Vec::new();
    loop {
        assert!(template.wins(vertex));
        if let Some(first) = seen.insert((vertex, plans.clone()), priorities.len()) {
            return priorities[first..].iter().copied().max();
        }
        priorities.push(game.priority(vertex));
        let plan = &mut plans[vertex as usize];
        assert!(!plan.is_empty() || game.owner(vertex) == Odd);
        vertex = *plan.first()?;
        plan.rotate_left(1);
    }
}

#[test]
fn random_strategies_that_obey_the_template_win() {
    let mut cycles = 0;
    for (seed, mut rng) in cases(600) {
        let game = random_game(&mut rng, 40);
        let template = template(&game);
        for start in game.vertices().filter(|&v| template.wins(v)) {
            if let Some(highest) = play_randomly(&game, &template, start, &mut rng) {
                assert_eq!(highest % 2, 0, "seed {seed}");
                cycles += 1;
            }
        }
    }
    assert!(cycles > 1000);
}

#[test]
fn only_needed_restrictions_appear() {
    // Vertex 0 may stay, see priority 1 for a while, or lose. Vertex 3 must not wait for ever.
    let game = game_of(&[
        (Even, 0, &[0, 1, 2]),
        (Odd, 1, &[0]),
        (Odd, 1, &[2]),
        (Even, 1, &[3, 0]),
    ]);
    let template = template(&game);
    assert_eq!(
        template.moves(0),
        [
            (0, EdgeRule::Free),
            (1, EdgeRule::CoLive),
            (2, EdgeRule::Unsafe)
        ]
    );
    assert_eq!(
        template.moves(3),
        [(3, EdgeRule::Free), (0, EdgeRule::Live)]
    );
    assert_eq!(template.live_groups(), [[(3, 0)]]);
}

#[test]
fn templates_cover_the_same_region_as_solutions() {
    for (_, mut rng) in cases(300) {
        let game = random_game(&mut rng, 300);
        let (solution, template) = (proviso_games::solve(&game), template(&game));
        let can_move = |v| game.owner(v) == Odd || template.allowed(v).next().is_some();
        assert!(
            game.vertices()
                .all(|v| (solution.winner(v) == Even) == (template.wins(v) && can_move(v)))
        );
    }
}
