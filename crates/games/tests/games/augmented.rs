use proviso_games::Player::{Even, Odd};
use proviso_games::{
    AugmentedTemplate, Cancelled, EdgeRule, Game, GroupEdge, PersistentLiveGroup, solve_augmented,
};
use rand::Rng;

use crate::brute_force::*;

fn group(sources: &[u32], edges: &[(u32, u32)], cost: f32, tier: u8) -> PersistentLiveGroup {
    let edges = edges
        .iter()
        .map(|&(from, to)| GroupEdge { from, to, cost })
        .collect();
    PersistentLiveGroup {
        sources: sources.to_vec(),
        edges,
        targets: Vec::new(),
        tier,
    }
}

fn random_groups(game: &Game, rng: &mut impl Rng) -> Vec<PersistentLiveGroup> {
    let mut groups = Vec::new();
    for _ in 0..rng.random_range(0..5) {
        let density = rng.random_range(0.3..0.9);
        let sources: Vec<u32> = game
            .vertices()
            .filter(|_| rng.random_bool(density))
            .collect();
        let own = game.vertices().filter(|&v| game.owner(v) == Even);
        let edges = own.flat_map(|v| game.successors(v).iter().map(move |&to| (v, to)));
        let edges: Vec<_> = edges.filter(|_| rng.random_bool(0.4)).collect();
        let targets = game.vertices().filter(|_| rng.random_bool(0.1)).collect();
        groups.push(PersistentLiveGroup {
            targets,
            ..group(&sources, &edges, rng.random(), rng.random_range(0..2))
        });
    }
    groups
}

/// Whether a play that ends up using all of the graph's edges within `set` satisfies the group.
fn satisfies(group: &PersistentLiveGroup, graph: &Graph, set: Set) -> bool {
    members(set).any(|vertex| {
        let bound = set_of(
            group
                .edges
                .iter()
                .filter(|edge| edge.from == vertex)
                .map(|edge| edge.to),
        );
        let deviates = bound != 0 && graph[vertex as usize] & set & !bound != 0;
        deviates || !group.sources.contains(&vertex) || group.targets.contains(&vertex)
    })
}

fn solved(game: &Game, groups: &[PersistentLiveGroup]) -> AugmentedTemplate {
    solve_augmented(game, groups, &|| false).unwrap()
}

#[test]
fn the_region_is_exact_and_the_allowed_moves_close_no_fair_odd_cycle() {
    let mut helped = 0;
    for (seed, mut rng) in cases(12000) {
        let game = random_game(&mut rng, 8);
        let groups = random_groups(&game, &mut rng);
        let loses = |graph: &Graph, set| {
            is_odd(&game, set) && groups.iter().all(|g| satisfies(g, graph, set))
        };
        let template = solved(&game, &groups);
        let won = set_of(game.vertices().filter(|&v| template.wins(v)));
        assert_eq!(won, winning_region(&game, loses), "seed {seed}");
        assert_eq!(
            safe_vertices(&game, &graph_with(&game, |v| template.allowed(v)), loses),
            won,
            "seed {seed}"
        );
        for vertex in members(won) {
            for &(to, rule) in template.moves(vertex) {
                assert_eq!(rule == EdgeRule::Unsafe, !has(won, to), "seed {seed}");
            }
            assert!(
                template
                    .held_to(vertex)
                    .is_none_or(|g| groups[g].sources.contains(&vertex))
            );
        }
        helped += usize::from(won.count_ones() as usize > proviso_games::solve(&game).won_by(Even));
    }
    assert!(helped > 1000, "the groups mattered in only {helped} games");
}

#[test]
fn a_vertex_whose_group_edge_leaves_the_subgame_gets_no_free_choice() {
    let game = game_of(&[(Even, 1, &[1, 2]), (Odd, 1, &[0]), (Even, 3, &[])]);
    assert!(!solved(&game, &[group(&[0, 1], &[(0, 2)], 0.0, 0)]).wins(0));
}

#[test]
fn a_group_that_can_be_held_for_ever_wins_with_nothing_to_reach() {
    let game = game_of(&[(Even, 1, &[0, 1]), (Odd, 1, &[0])]);
    let template = solved(&game, &[group(&[0, 1], &[(0, 1)], 0.0, 0)]);
    assert!(template.allowed(0).eq([1]));
    assert_eq!(template.held_to(0), Some(0));
}

#[test]
fn the_plain_attractor_comes_first_then_the_tier_then_the_cost() {
    let policies = [(Odd, 1, &[0, 4][..]); 3];
    let game_with = |choices: &'static [u32]| {
        game_of(&[&[(Even, 1, choices)], &policies[..], &[(Odd, 2, &[4])]].concat())
    };
    let groups = [(1, 1.0, 1), (2, 9.0, 0), (3, 5.0, 0)]
        .map(|(to, cost, tier)| group(&[0, to], &[(0, to)], cost, tier));
    assert!(
        solved(&game_with(&[1, 2, 3, 4]), &groups)
            .allowed(0)
            .eq([4])
    );
    let game = game_with(&[1, 2, 3]);
    for (available, choice) in [(3, 3), (2, 2), (1, 1)] {
        assert!(solved(&game, &groups[..available]).allowed(0).eq([choice]));
    }
    assert!(!solved(&game, &[]).wins(0));
    assert_eq!(solve_augmented(&game, &groups, &|| true), Err(Cancelled));
}
