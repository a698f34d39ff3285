//! The links that begin or end at a node which is not a disc.

use proviso_runtime::funnel::BallTree;
use proviso_runtime::tube::plane::{cross, minus, moved, norm};
use proviso_runtime::tube::{Gear, Kind, Node, Tube, TubeLaw};
use rayon::prelude::*;

use super::site::{Draft, GAP, Site, point};
use crate::roadmap::Link;

/// The seconds that stopping and turning for a heading is reckoned to take.
const TURNING_TIME: f64 = 2.0;

/// The positions in which careful legs leave the robot.
fn core(law: &TubeLaw, node: &Node) -> Option<Node> {
    let part = |tube: Tube, [from, to]: [f64; 2], half_width: f64| Node {
        center: moved(node.center, tube.travel(), (from + to) / 2.0),
        kind: Kind::Tube(Tube {
            half_length: (to - from) / 2.0,
            half_width,
            ..tube
        }),
        ..*node
    };
    Some(match node.kind {
        Kind::Disc { .. } => Node {
            kind: Kind::Disc { radius: law.core },
            ..*node
        },
        Kind::Stand { .. }
        | Kind::Tube(Tube {
            gear: Gear::Park, ..
        }) => *node,
        Kind::Tube(tube) => {
            let from = tube.half_length - law.mark_inset() - law.errors.position_at_rest();
            part(tube, [from, tube.half_length], tube.half_width)
        }
        Kind::Departure(tube) => {
            let basin = law.departure_basin(&tube)?;
            part(tube, basin.core_along, basin.half_width)
        }
    })
}

/// Whether the robot can be handed from the core of `from` to `to`.
fn fits(law: &TubeLaw, from: &Node, core: &Node, to: &Node) -> bool {
    let depth = match core.kind {
        Kind::Disc { radius } | Kind::Stand { radius, .. } => to.depth(core.center) - radius,
        _ => core
            .outline(4)
            .into_iter()
            .map(|it| to.depth(it))
            .fold(f64::INFINITY, f64::min),
    };
    match (from.kind, to.kind) {
        (_, Kind::Departure(_)) => false,
        (_, Kind::Disc { .. }) => depth >= GAP,
        // The turn for a heading must not drift out of either.
        (Kind::Disc { radius }, _) if radius < law.core + law.reserve => false,
        (Kind::Disc { .. }, Kind::Stand { .. }) => depth >= law.reserve + GAP,
        (Kind::Disc { .. }, Kind::Tube(tube)) => {
            // Smooth steering lines up only from near the axis.
            let across = cross(tube.travel(), minus(from.center, to.center)).abs();
            depth >= law.reserve + GAP / 2.0
                && across <= 0.2 * (tube.half_width - law.errors.position)
        }
        // The tubes of one lane have the same sides, to the last bit.
        (Kind::Tube(own), Kind::Tube(next)) => {
            let needs_turn = next.bound < own.bound;
            own.angle == next.angle && depth >= -1e-9 && (!needs_turn || law.errors.velocity == 0.0)
        }
        _ => false,
    }
}

/// `drafts` has its discs first, and `discs` of them.
pub fn between(site: &Site, drafts: &[Draft], discs: usize) -> Vec<(u32, Link)> {
    let law = &site.law;
    let index = |drafts: &[Draft]| {
        BallTree::new(
            drafts
                .iter()
                .map(|it| (point(it.node.center), it.node.reach())),
        )
    };
    if discs == drafts.len() {
        return Vec::new();
    }
    let (all, directed) = (index(drafts), index(&drafts[discs..]));
    let links_from = |(from, draft): (usize, &Draft)| {
        let (node, mut links) = (&draft.node, Vec::new());
        let (tree, first) = if from < discs {
            (&directed, discs)
        } else {
            (&all, 0)
        };
        let Some(core) = core(law, node) else {
            return links;
        };
        tree.containing(&point(core.center), 0.0, |to, _| {
            let to = first + to as usize;
            let next = &drafts[to].node;
            if to != from && fits(law, node, &core, next) {
                let length = norm(minus(next.waypoint(law), node.waypoint(law)));
                let is_turn = node.facing().is_none() && next.facing().is_some();
                let time = if is_turn { TURNING_TIME } else { 0.1 };
                let link = Link {
                    from: from as u32,
                    cost: (length * next.pace(law) + time * law.max_speed) as f32,
                };
                links.push((to as u32, link));
            }
        });
        links
    };
    drafts
        .par_iter()
        .enumerate()
        .flat_map_iter(links_from)
        .collect()
}
