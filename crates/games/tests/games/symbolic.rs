use std::sync::atomic::{AtomicUsize, Ordering};

use biodivine_lib_bdd::{Bdd, BddValuation, BddVariable, BddVariableSet};
use proviso_games::Player::{Even, Odd};
use proviso_games::symbolic::{Bit, Objective, RabinPair, Settings, Strategy, SymbolicGame};
use proviso_games::{Cancelled, Environment, Game, solve_fair, symbolic};
use rand::Rng;

use crate::brute_force::*;
use crate::fair::{is_fair, random_live_edges};
use crate::streett::{Pair, holds, streett_region};

const BITS: usize = 5;

fn valuation(from: u32, to: u32) -> BddValuation {
    BddValuation::new(
        (0..BITS)
            .flat_map(|bit| [from >> bit & 1 == 1, to >> bit & 1 == 1])
            .collect(),
    )
}

fn bits() -> Vec<Bit> {
    (0..BITS)
        .map(|bit| Bit {
            now: BddVariable::from_index(2 * bit),
            next: BddVariable::from_index(2 * bit + 1),
        })
        .collect()
}

fn relation(graph: &Graph) -> Bdd {
    let edges = (0..)
        .zip(graph)
        .flat_map(|(from, &set)| members(set).map(move |to| valuation(from, to)));
    BddVariableSet::new_anonymous(2 * BITS as u16).mk_dnf_valuation(&edges.collect::<Vec<_>>())
}

fn encode(set: Set) -> Bdd {
    let next: Vec<_> = bits().iter().map(|bit| bit.next).collect();
    relation(
        &(0..Set::BITS)
            .map(|vertex| Set::from(has(set, vertex)))
            .collect(),
    )
    .exists(&next)
}

fn decode(set: &Bdd) -> Set {
    set_of((0..Set::BITS).filter(|&vertex| set.eval_in(&valuation(vertex, 0))))
}

fn encode_game(game: &Game, live: &Graph) -> SymbolicGame {
    let even = set_of(game.vertices().filter(|&v| game.owner(v) == Even));
    SymbolicGame::new(
        &bits(),
        &encode(set_of(game.vertices())),
        &encode(even),
        &relation(&all_edges(game)),
        &relation(live),
    )
}

fn region(game: &SymbolicGame, objective: &Objective) -> Set {
    decode(&symbolic::winning_region(game, objective, Settings::default()).unwrap())
}

fn rabin(pairs: &[Pair]) -> Objective {
    let pair = |(avoid, goals): &Pair| RabinPair {
        avoid: encode(*avoid),
        goals: goals.iter().map(|&set| encode(set)).collect(),
    };
    Objective::rabin(pairs.iter().map(pair).collect())
}

fn random_set(rng: &mut impl Rng, share: f64) -> Set {
    set_of((0..Set::BITS).filter(|_| rng.random_bool(share)))
}

fn random_pairs(rng: &mut impl Rng, most_goals: usize) -> Vec<Pair> {
    let count = rng.random_range(1..=3);
    let pair = |_| {
        (
            random_set(rng, 0.25),
            (0..rng.random_range(0..=most_goals))
                .map(|_| random_set(rng, 0.4))
                .collect(),
        )
    };
    (0..count).map(pair).collect()
}

/// Looks for a fair losing cycle in the product of the game with the strategy's memory.
fn assert_wins(game: &Game, live: &Graph, pairs: &[Pair], strategy: &Strategy) {
    let (count, won) = (game.vertex_count() as u32, decode(strategy.region()));
    let project = |set: Set| set_of(members(set).map(|node| node % count));
    let nodes = 0..count * strategy.memory_count() as u32;
    let successors = |node: u32| {
        let (vertex, memory) = (node % count, (node / count) as usize);
        let is_allowed = |&&to: &&u32| {
            game.owner(vertex) == Odd || strategy.moves(memory).eval_in(&valuation(vertex, to))
        };
        let next = strategy.next_memory(memory, &valuation(vertex, 0)) as u32;
        set_of(
            game.successors(vertex)
                .iter()
                .filter(is_allowed)
                .map(|to| next * count + to),
        )
    };
    let product: Graph = nodes.clone().map(successors).collect();
    let winning = set_of(nodes.filter(|node| has(won, node % count)));
    for node in members(winning) {
        assert_eq!(product[node as usize] & !winning, 0);
        assert!(product[node as usize] != 0 || game.owner(node % count) == Odd);
    }
    // Split into components, and drop from each the nodes that no fair losing cycle can hold.
    let mut candidates = vec![winning];
    let mut seen = std::collections::HashSet::new();
    while let Some(within) = candidates.pop() {
        for node in members(within) {
            let is_mutual = |&other: &u32| has(reachable(&product, other, within), node);
            let component = set_of(members(reachable(&product, node, within)).filter(is_mutual));
            if component == 0 || !seen.insert(component) {
                continue;
            }
            let without =
                |set: Set| set_of(members(component).filter(|node| !has(set, node % count)));
            let taken = |from: u32| {
                members(component)
                    .filter(|n| n % count == from)
                    .fold(0, |all, n| all | product[n as usize])
            };
            let vertices = project(component);
            let unfair = set_of(
                members(vertices)
                    .filter(|&v| live[v as usize] & !project(taken(v) & component) != 0),
            );
            if unfair != 0 {
                candidates.push(without(unfair));
                continue;
            }
            let pair = pairs
                .iter()
                .find(|&pair| holds(std::slice::from_ref(pair), vertices));
            candidates.extend(
                pair.expect("a fair cycle loses")
                    .1
                    .iter()
                    .map(|&goal| without(goal)),
            );
        }
    }
}

#[test]
fn generalised_rabin_matches_the_solver_with_a_streett_pair_for_each_live_edge() {
    let mut compared = 0;
    for (seed, mut rng) in cases(2500) {
        let game = random_game(&mut rng, 6);
        let live = random_live_edges(&game, &mut rng);
        let pairs = random_pairs(&mut rng, 2);
        let live_count: u32 = live.iter().map(|set| set.count_ones()).sum();
        if live_count <= 3 && !all_edges(&game).contains(&0) {
            let expected = streett_region(&game, &live, &pairs);
            assert_eq!(
                region(&encode_game(&game, &live), &rabin(&pairs)),
                expected,
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 1500);
}

#[test]
fn rabin_matches_brute_force() {
    for (seed, mut rng) in cases(2500) {
        let game = random_game(&mut rng, 7);
        let live = random_live_edges(&game, &mut rng);
        let pairs = random_pairs(&mut rng, 1);
        let expected = winning_region(&game, |_, set| is_fair(&live, set) && !holds(&pairs, set));
        assert_eq!(
            region(&encode_game(&game, &live), &rabin(&pairs)),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn strategies_win_and_settings_change_nothing() {
    for (seed, mut rng) in cases(2000) {
        let most_goals = 1 + seed as usize % 3;
        let pairs = random_pairs(&mut rng, most_goals);
        let memories: usize = pairs.iter().map(|(_, goals)| goals.len().max(1)).product();
        let game = random_game(&mut rng, Set::BITS / memories as u32);
        let live = random_live_edges(&game, &mut rng);
        let (encoded, objective) = (encode_game(&game, &live), rabin(&pairs));
        let strategy =
            symbolic::winning_strategy(&encoded, &objective, Settings::default()).unwrap();
        assert_wins(&game, &live, &pairs, &strategy);
        let plain = Settings {
            acceleration: 0,
            parallel: false,
            ..Settings::default()
        };
        let region = symbolic::winning_region(&encoded, &objective, plain).unwrap();
        assert_eq!(decode(&region), decode(strategy.region()), "seed {seed}");
    }
}

#[test]
fn parity_matches_the_explicit_fair_solver() {
    for (seed, mut rng) in cases(500) {
        let game = random_game(&mut rng, 24);
        let live = random_live_edges(&game, &mut rng);
        let having = |priority| {
            encode(set_of(
                game.vertices().filter(|&v| game.priority(v) == priority),
            ))
        };
        let objective = Objective::parity(&(0..26).map(having).collect::<Vec<_>>());
        let explicit = solve_fair(
            &game,
            |from, to| has(live[from as usize], to),
            Environment::Adversarial,
        );
        let expected = set_of(game.vertices().filter(|&v| explicit.wins(v)));
        assert_eq!(
            region(&encode_game(&game, &live), &objective),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn the_special_cases_mean_what_they_say() {
    for (seed, mut rng) in cases(500) {
        let game = random_game(&mut rng, 6);
        let live = random_live_edges(&game, &mut rng);
        let encoded = encode_game(&game, &live);
        let sets @ [a, b, c] = [0.4, 0.5, 0.7].map(|share| random_set(&mut rng, share));
        let [first, second, third] = sets.map(encode);
        let expect = |objective: Objective, game: &Game, wins: &dyn Fn(Set) -> bool| {
            let expected = winning_region(game, |_, set| is_fair(&live, set) && !wins(set));
            assert_eq!(region(&encoded, &objective), expected, "seed {seed}");
        };
        // The game in which plays end, won at `won` and otherwise lost at `lost`.
        let stopped = |won: Set, lost: Set| {
            let vertex = |v| match (has(won, v), has(lost, v)) {
                (true, _) => (Odd, 0, &[][..]),
                (_, true) => (Even, 0, &[][..]),
                _ => (game.owner(v), 0, game.successors(v)),
            };
            game_of(&game.vertices().map(vertex).collect::<Vec<_>>())
        };
        expect(
            Objective::reach(&first).staying_in(&third),
            &stopped(a, !c),
            &|_| false,
        );
        expect(Objective::safety(&third), &stopped(0, !c), &|_| true);
        expect(
            Objective::buchi(std::slice::from_ref(&first)).staying_in(&third),
            &stopped(0, !c),
            &|set| set & a != 0,
        );
        let assumptions = [second, third];
        expect(Objective::co_buchi(&assumptions), &game, &|set| {
            set & !b == 0 || set & !c == 0
        });
        expect(Objective::gr1(&assumptions, &[first]), &game, &|set| {
            set & b == 0 || set & c == 0 || set & a != 0
        });
    }
}

/// Appendix A.1 of Mallik's thesis, with q1 to q7 as vertices 1 to 7. The edges are inferred from
/// the text's iterates.
#[test]
fn the_worked_example_has_the_published_regions_and_strategy() {
    let game = game_of(&[
        (Even, 0, &[]),
        (Odd, 0, &[1, 2]),
        (Odd, 0, &[2, 3, 5]),
        (Odd, 0, &[3, 6]),
        (Odd, 0, &[3, 4]),
        (Even, 0, &[1, 3]),
        (Even, 0, &[2, 7]),
        (Even, 0, &[4]),
    ]);
    let pairs = [
        (set_of([2, 5]), vec![set_of([1, 4])]),
        (set_of([1, 4, 7]), vec![set_of([3])]),
    ];
    let mut live = vec![0; 8];
    assert_eq!(
        region(&encode_game(&game, &live), &rabin(&pairs)),
        set_of(3..=7)
    );
    live[2] = set_of([3]);
    let encoded = encode_game(&game, &live);
    let strategy =
        symbolic::winning_strategy(&encoded, &rabin(&pairs), Settings::default()).unwrap();
    assert_eq!(decode(strategy.region()), set_of(1..=7));
    let moves = |from| {
        set_of(
            game.vertices()
                .filter(|&to| strategy.moves(0).eval_in(&valuation(from, to))),
        )
    };
    assert_eq!([moves(5), moves(6)], [set_of([3]), set_of([7])]);
    assert_wins(&game, &live, &pairs, &strategy);

    let stopped = Settings {
        cancelled: &|| true,
        ..Settings::default()
    };
    assert_eq!(
        symbolic::winning_region(&encoded, &rabin(&pairs), stopped),
        Err(Cancelled)
    );
}

#[test]
fn acceleration_saves_steps() {
    let steps = [0, 15].map(|acceleration| {
        let count = AtomicUsize::new(0);
        let cancelled = || count.fetch_add(1, Ordering::Relaxed) == usize::MAX;
        for (_, mut rng) in cases(100) {
            let game = random_game(&mut rng, 32);
            let live = random_live_edges(&game, &mut rng);
            let pair = |_| (random_set(&mut rng, 0.15), vec![random_set(&mut rng, 0.15)]);
            let objective = rabin(&(0..4).map(pair).collect::<Vec<_>>());
            let settings = Settings {
                acceleration,
                parallel: false,
                cancelled: &cancelled,
                ..Settings::default()
            };
            symbolic::winning_region(&encode_game(&game, &live), &objective, settings).unwrap();
        }
        count.into_inner()
    });
    println!("steps without and with acceleration: {steps:?}");
    assert!(steps[1] < steps[0]);
}
