//! The bit-set fixpoints against explicit games, solved by `proviso-games`.

use std::collections::HashMap;

use proviso_games::{Environment, GameBuilder, Player, solve_fair};
use proviso_model::Mission;
use proviso_runtime::grid::Span;
use proviso_sampled::Rules;
use rand::Rng;

use super::{figure, parse, random, solve, with_problem};
use crate::game::{Aim, Conduct};
use crate::problem::Problem;

const RULES: [&str; 9] = [
    "guarantee: [F a, G !b]",
    "guarantee: [G F a, G F b]",
    "guarantee: [F G a | G F b]",
    "guarantee: [G F a -> G F b, F G !c]",
    "guarantee: [G((!a & X a) -> X X a)]",
    "assume: [G F !f]\nguarantee: [G(f & X f -> X !b), G F a]",
    "guarantee: [F G f -> F G a, G F !f -> G F c, G(a <-> o)]",
    "assume: [G(f -> f U a), G F f]\nguarantee: [G(b -> f), G F c]",
    "guarantee: [G F a <-> G F b, G F c -> F G o, G F b -> G F !o]",
];

/// A small mission whose layout, boundaries and rules vary with the seed.
fn mission(seed: u64, is_noisy: bool) -> Mission {
    let mut rng = random(seed);
    let mut region = || {
        let [x, y] =
            [rng.random_range(0..12), rng.random_range(0..6)].map(|it| f64::from(it) / 2.0);
        let [width, height] = [0, 1].map(|_| f64::from(rng.random_range(3..9)) / 2.0);
        format!(
            "{{box: {{min: [{x}, {y}], max: [{}, {}]}}}}",
            x + width,
            y + height
        )
    };
    let regions = format!("{{a: {}, b: {}, c: {}}}", region(), region(), region());
    let x = ["[0, 9]", "{range: [0, 9], periodic: true}"][rng.random_range(0..2)];
    let (dx, dy) = [
        ("u", "v"),
        ("u + 0.4 * cos(y)", "v + 0.1 * (3 - y)"),
        ("u + 0.3 * sin(2 * pi * x / 9)", "v - 0.02 * y^2 + 0.3"),
    ][rng.random_range(0..3)];
    let system = match (is_noisy, rng.random_range(0..2)) {
        (false, 0) => {
            format!("ode, dynamics: {{x: {dx}, y: {dy}}}, disturbance: {{x: [-0.1, 0.1]}}")
        }
        (_, kind) => format!(
            "difference, dynamics: {{x: x + {dx}, y: y + {dy}}}{}{}",
            ["", ", noise: {x: [-0.6, 0.6], y: [-0.55, 0.7]}"][usize::from(is_noisy)],
            ["", ", boundary: saturate"][kind]
        ),
    };
    parse(&format!(
        "system: {{model: {system}, state: {{x: {x}, y: [0, 7]}},
  input: {{u: {{values: [-1.3, 0, 1.2]}}, v: {{values: [-1.25, 0, 1.15]}}}}}}
engine: {{kind: grid, cell: [{}, 1], period: 1}}
regions: {regions}
context: {{flags: [f], outputs: [o]}}
{}",
        [1.0, 0.75][rng.random_range(0..2)],
        RULES[seed as usize % RULES.len()]
    ))
}

/// Whether each cell wins in each state, by the game of Majumdar et al., Definition 4.2.
fn explicit(problem: &Problem, rules: &Rules, aim: Aim) -> Vec<bool> {
    let (finest, world, automaton) = (&problem.layers[0], &problem.world, &rules.automaton);
    let (grid, contexts) = (&finest.layout.grid, automaton.context_count());
    let (cells, mut game) = (grid.cell_count(), GameBuilder::new());
    let nature = if aim == Aim::Possibly {
        Player::Even
    } else {
        Player::Odd
    };
    let count = (automaton.state_count() * cells) as u32;
    (0..count).for_each(|_| _ = game.add_vertex(nature, 0));
    let lost = game.add_vertex(Player::Even, 1);
    game.add_edge(lost, lost);
    let (mut random, mut moving) = (Vec::new(), HashMap::new());
    let child = |game: &mut GameBuilder, parent, owner, priority| {
        let vertex = game.add_vertex(owner, priority);
        game.add_edge(parent, vertex);
        vertex
    };
    let bit = |cell: usize| finest.layout.bit(&grid.index(cell));
    for vertex in 0..count {
        let (state, cell) = (vertex / cells as u32, vertex as usize % cells);
        let under = |offsets: &[Span]| {
            let mut list = Vec::new();
            if !offsets.is_empty() {
                finest.layer.all(grid, &grid.index(cell), offsets, |it| {
                    list.push(it);
                    true
                });
            }
            list
        };
        for label in (0..world.labels.len()).filter(|&it| world.showing[it].contains(bit(cell))) {
            let asking = child(&mut game, vertex, Player::Odd, 0);
            for context in 0..contexts {
                let answering = child(&mut game, asking, Player::Even, 0);
                game.add_edge(answering, lost);
                for step in automaton.answers(state, label, context).iter().flatten() {
                    let stepping = child(&mut game, answering, Player::Even, step.priority);
                    let forbidden = &rules.forbidden[step.target as usize * contexts + context];
                    let is_clear = |cell: Option<usize>| {
                        let shows = |it: usize| {
                            forbidden
                                .iter()
                                .any(|&label| world.showing[label as usize].contains(it))
                        };
                        cell.map(bit)
                            .is_some_and(|it| world.free.contains(it) && !shows(it))
                    };
                    let place = |cell: &Option<usize>| {
                        cell.map_or(lost, |it| step.target * cells as u32 + it as u32)
                    };
                    let next = *moving
                        .entry((step.target, cell, forbidden))
                        .or_insert_with(|| {
                            let next = game.add_vertex(Player::Even, 0);
                            game.add_edge(next, lost);
                            for (_, it) in finest.layer.moves_from(grid, &grid.index(cell)) {
                                if !under(&it.path).into_iter().all(is_clear) {
                                    continue;
                                }
                                let pushing = child(&mut game, next, nature, 0);
                                for extra in under(&it.end) {
                                    let support = child(&mut game, pushing, Player::Odd, 0);
                                    random.push(support);
                                    (under(&it.sure).iter().chain([&extra]))
                                        .for_each(|it| game.add_edge(support, place(it)));
                                }
                            }
                            next
                        });
                    game.add_edge(stepping, next);
                }
            }
        }
    }
    let is_live = |from, _| aim != Aim::Surely && random.binary_search(&from).is_ok();
    let solution = solve_fair(&game.build(), is_live, Environment::Adversarial);
    (0..count).map(|vertex| solution.wins(vertex)).collect()
}

#[test]
fn winning_regions_are_those_of_the_explicit_games() {
    let mut partial = [0; 3];
    for seed in 0..36 {
        for (kind, aim) in [Aim::Surely, Aim::AlmostSurely, Aim::Possibly]
            .into_iter()
            .enumerate()
        {
            let mission = mission(seed, aim != Aim::Surely);
            with_problem(&mission, |problem| {
                let all: Vec<_> = (0..mission.guarantee.len()).collect();
                let Some(rules) = problem.rules(&all).unwrap() else {
                    return;
                };
                let (_, solved) = problem.solve(&rules, Conduct::Ruthless, aim).unwrap();
                let layout = &problem.layers[0].layout;
                let bits =
                    (0..layout.grid.cell_count()).map(|it| layout.bit(&layout.grid.index(it)));
                let wins = solved
                    .iter()
                    .flat_map(|it| bits.clone().map(|bit| it.winning.contains(bit)));
                let wins: Vec<bool> = wins.collect();
                assert!(
                    wins == explicit(problem, &rules, aim),
                    "{aim:?}\n{}",
                    mission.bundle.text
                );
                partial[kind] += usize::from(wins.contains(&true) && wins.contains(&false));
            });
        }
    }
    assert!(partial.iter().all(|&count| count >= 10), "{partial:?}");
}

#[test]
fn layers_win_no_less_and_explore_less() {
    for rules in ["G !pit", "F goal, G !pit", "F(goal & F pit)"] {
        let outcomes = [1, 3].map(|layers| {
            solve(&parse(&format!(
                "system: {{model: ode, state: {{x: [0, 8], y: [0, 4]}},
  input: {{u: {{values: [-1, 0, 1]}}, v: {{values: [-1, 0, 1]}}}},
  dynamics: {{x: u + 0.1 * sin(x + y), y: v + 0.1 * cos(x * y / 9)}}}}
engine: {{kind: grid, cell: [0.05, 0.05], period: 0.08, layers: {layers}}}
world: {{obstacles: [{{box: {{min: [4, 0], max: [4.1, 1.8]}}}}, {{box: {{min: [4, 2.2], max: [4.1, 4]}}}}]}}
regions: {{goal: {{circle: {{center: [7, 3], radius: 0.3}}}}, pit: {{box: {{min: [1, 1], max: [1.5, 1.5]}}}}}}
guarantee: [{rules}]"
            )))
        });
        let [plain, layered] =
            outcomes
                .each_ref()
                .map(|it| match it.controller.as_ref().unwrap().body() {
                    proviso_runtime::Body::Grid(body) => &body.plans[0].winning,
                    _ => unreachable!(),
                });
        assert!(figure(&outcomes[0], "winning_cells") > 10_000.0);
        assert!(
            plain.0.iter().zip(&layered.0).all(|(a, b)| a & !b == 0),
            "{rules}"
        );
        let [all, some] = outcomes.each_ref().map(|it| figure(it, "explored_cells"));
        assert!(some < 0.8 * all, "{rules}: {some} of {all}");
    }
}
