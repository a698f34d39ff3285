//! Covering a set of cells with few, large convex sets.
//!
//! Steering for the cells one by one would copy each cut into the next layer, and the partition
//! would snowball. Large overlapping sets have only the facets that the union itself has.

use crate::geometry::{Halfspaces, Polytope, Region, THIN, box_support, height, opposite};
use crate::partition::{NodeId, Partition};

/// After this many sets have been grown, the remaining pieces are taken as they are.
const MOST_GROWN: usize = 200;

/// Convex sets, the larger first, whose union is the points that lie in the `good` nodes with the
/// box of these `radii` around them. The `bad` nodes are the rest of the partition.
///
/// Pieces that have less than `crumb` of the largest one's volume may be left out. Gives `None` as
/// soon as `may_go_on` fails.
pub fn cover(
    partition: &Partition,
    [good, bad]: &[Vec<NodeId>; 2],
    radii: &[f64],
    crumb: f64,
    may_go_on: impl Fn() -> bool,
) -> Option<Vec<Polytope>> {
    let eroded = |hull: Polytope| {
        let room = hull.intersection(&hull.facets().clone().eroded(radii))?;
        Some((hull, room))
    };
    let Some((hull, room)) = envelope(partition, good).and_then(eroded) else {
        return Some(Vec::new());
    };
    let mut bad: Vec<NodeId> = bad.clone();
    bad.retain(|&node| partition.polytope(node).meets(hull.facets()));
    bad.sort_by(|&a, &b| partition.volume(b).total_cmp(&partition.volume(a)));
    let mut obstacles = Vec::new();
    let mut free = Region::from(room.clone());
    for node in bad {
        let tangents = partition.box_tangents(node).clone();
        let obstacle = tangents.moved(|normal| box_support(normal, radii));
        free = free.without(&obstacle);
        obstacles.push(obstacle);
        may_go_on().then_some(())?;
    }
    let weigh = |piece: Polytope| (piece.volume(), piece);
    let mut seeds: Vec<_> = free.into_pieces().into_iter().map(weigh).collect();
    let weights: Vec<_> = (seeds.iter().map(|(volume, it)| (*volume, it.center()))).collect();
    let least = crumb * weights.iter().fold(0.0, |most, it| it.0.max(most));
    let mut sets = Vec::new();
    while let Some(largest) = (0..seeds.len()).max_by(|&a, &b| seeds[a].0.total_cmp(&seeds[b].0)) {
        let (volume, seed) = seeds.swap_remove(largest);
        if volume < least {
            break;
        }
        if sets.len() >= MOST_GROWN {
            sets.push(seed);
            continue;
        }
        may_go_on().then_some(())?;
        let set = grow(&seed, &room, &obstacles, &weights).unwrap_or(seed);
        let (touched, mut rest): (Vec<_>, Vec<_>) =
            (seeds.into_iter()).partition(|(_, piece)| piece.meets(set.facets()));
        for (_, piece) in touched {
            let pieces = Region::from(piece).without(set.facets()).into_pieces();
            rest.extend(pieces.into_iter().map(weigh));
        }
        seeds = rest;
        sets.push(set);
    }
    Some(sets)
}

/// The range, cut by each facet of a node that has all the nodes inside it.
fn envelope(partition: &Partition, nodes: &[NodeId]) -> Option<Polytope> {
    let mut hull = partition.polytope(0).clone();
    // The node that reached beyond one facet often reaches beyond the next.
    let mut suspect = *nodes.first()?;
    for &node in nodes {
        for row in partition.polytope(node).facets().rows() {
            let reaches = |node: &NodeId| partition.polytope(*node).heights(row).1 > 2.0 * THIN;
            if hull.heights(row).1 <= THIN || reaches(&suspect) {
                continue;
            }
            match nodes.iter().copied().find(reaches) {
                Some(other) => suspect = other,
                None => hull = hull.clip([row].into_iter(), THIN)?.into_owned(),
            }
        }
    }
    Some(hull)
}

/// A large convex part of `room` that holds `seed` and misses the obstacles. Each obstacle, the
/// nearest first, is walled off by the facet that loses the least of the weighted points.
fn grow(
    seed: &Polytope,
    room: &Polytope,
    obstacles: &[Halfspaces],
    weights: &[(f64, Vec<f64>)],
) -> Option<Polytope> {
    let center = seed.center();
    let mut by_distance: Vec<_> = (obstacles.iter())
        .map(|it| (it.excess(&center), it))
        .collect();
    by_distance.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut weights: Vec<_> = weights.iter().collect();
    let mut set = room.clone();
    for (_, obstacle) in by_distance {
        while let Some(overlap) = set.intersection(obstacle) {
            let walls = (obstacle.rows().map(opposite))
                .chain(seed.facets().rows().map(<[f64]>::to_vec))
                .filter(|wall| seed.heights(wall).1 <= THIN)
                .filter(|wall| overlap.heights(wall).1 > THIN);
            let merit = |wall: Vec<f64>| {
                let is_kept = |point: &[f64]| height(&wall, point) <= 0.0;
                let kept = weights.iter().filter(|it| is_kept(&it.1)).map(|it| it.0);
                let is_enough = overlap.heights(&wall).0 >= -THIN;
                let loss = set.heights(&wall).1;
                ((is_enough, kept.sum::<f64>(), -loss), wall)
            };
            let (_, wall) = walls
                .map(merit)
                .reduce(|a, b| if b.0 > a.0 { b } else { a })?;
            set = set.clip([&wall[..]].into_iter(), THIN)?.into_owned();
            weights.retain(|it| height(&wall, &it.1) <= 0.0);
        }
    }
    Some(set)
}
