//! Times augmented games shaped like the funnel engine's: `cargo bench -p proviso-games --bench live_groups`.
//!
//! The zones form a square, and each mode wants the robot to settle in a zone of its own. A wide
//! policy for each goal works in three quarters of the square. Local ones, of a higher tier, lead
//! from each block of zones to the centre of the block beside it.

use std::time::Instant;

use proviso_games::Player::{Even, Odd};
use proviso_games::{Game, GameBuilder, GroupEdge, PersistentLiveGroup, solve_augmented};

const BLOCK: u32 = 4;

type Zone = [u32; 2];

struct Policy {
    zones: Vec<Zone>,
    target: Zone,
    tier: u8,
}

fn square(corner: Zone, side: u32) -> impl Iterator<Item = Zone> {
    (0..side * side).map(move |index| [corner[0] + index % side, corner[1] + index / side])
}

fn policies(side: u32, goals: &[Zone]) -> Vec<Policy> {
    let covered = |&[x, y]: &Zone| x < side / 2 || y < side / 2;
    let wide = |&target| Policy {
        zones: square([0, 0], side).filter(covered).collect(),
        target,
        tier: 0,
    };
    let mut policies: Vec<Policy> = goals.iter().map(wide).collect();
    for [x, y] in square([0, 0], side / BLOCK).map(|block| block.map(|index| index * BLOCK)) {
        let beside = [
            [x + BLOCK, y],
            [x.wrapping_sub(BLOCK), y],
            [x, y + BLOCK],
            [x, y.wrapping_sub(BLOCK)],
        ];
        for next in beside
            .into_iter()
            .filter(|next| next[0].max(next[1]) < side)
        {
            let zones = square([x, y], BLOCK).chain(square(next, BLOCK)).collect();
            policies.push(Policy {
                zones,
                target: next.map(|edge| edge + BLOCK / 2),
                tier: 1,
            });
        }
    }
    policies
}

fn augmented_game(side: u32, modes: u32) -> (Game, Vec<PersistentLiveGroup>) {
    let goals: Vec<Zone> = (0..modes)
        .map(|mode| [mode * side / modes, mode % 2])
        .collect();
    let position = |mode: u32, [x, y]: Zone| (mode * side + y) * side + x;
    let mut game = GameBuilder::new();
    for &goal in &goals {
        square([0, 0], side).for_each(|zone| _ = game.add_vertex(Even, u32::from(zone != goal)));
    }
    // After the positions, one vertex for each zone lets the mode change.
    let change = |zone| position(modes, zone);
    for zone in square([0, 0], side) {
        game.add_vertex(Odd, 2);
        (0..modes).for_each(|mode| game.add_edge(change(zone), position(mode, zone)));
    }
    let mut groups = Vec::new();
    for Policy {
        zones,
        target,
        tier,
    } in policies(side, &goals)
    {
        let mut group = PersistentLiveGroup {
            tier,
            ..PersistentLiveGroup::default()
        };
        for zone @ [x, y] in zones {
            let closer = |from: u32, to: u32| from + u32::from(from < to) - u32::from(from > to);
            let next = if y > target[1] {
                [x, y - 1]
            } else {
                [closer(x, target[0]), closer(y, target[1])]
            };
            let cost = (x.abs_diff(target[0]) + y.abs_diff(target[1])) as f32;
            for mode in 0..modes {
                let (from, following) = (position(mode, zone), game.add_vertex(Odd, 0));
                game.add_edge(from, following);
                [from, position(mode, next), change(zone)]
                    .into_iter()
                    .for_each(|to| game.add_edge(following, to));
                if zone != target {
                    group.sources.extend([from, following]);
                    group.edges.push(GroupEdge {
                        from,
                        to: following,
                        cost,
                    });
                }
            }
            group.sources.extend((zone != target).then(|| change(zone)));
        }
        groups.push(group);
    }
    (game.build(), groups)
}

fn main() {
    println!("vertices\tgroups\twinning\tleast of 3 runs, ms");
    for (side, modes) in [(16, 4), (32, 8), (48, 20)] {
        let (game, groups) = augmented_game(side, modes);
        let run = |_| {
            let began = Instant::now();
            let template = solve_augmented(&game, &groups, &|| false).expect("never cancelled");
            (
                began.elapsed(),
                game.vertices()
                    .filter(|&vertex| template.wins(vertex))
                    .count(),
            )
        };
        let (time, winning) = (0..3).map(run).min().expect("three runs");
        println!(
            "{}\t{}\t{winning}\t{:.1}",
            game.vertex_count(),
            groups.len(),
            time.as_secs_f64() * 1e3
        );
    }
}
