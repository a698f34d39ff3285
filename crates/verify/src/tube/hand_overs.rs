//! That careful legs can take the robot from each node to its parent.

use proviso_runtime::tube::{Gear, Kind, Node, TubeController};

use super::law::{Bounds, ROUNDING};
use super::{departure, depth, facing, name, rectangle};
use crate::geometry::Rectangle;
use crate::report::Finding;

pub(super) fn check(body: &TubeController, bounds: &Bounds) -> Finding {
    let node = |index: u32| &body.nodes[index as usize];
    crate::switching::check_policies(
        &body.switching.zones,
        &body.switching.policies,
        &|from, to| can_pass(bounds, node(from), node(to)),
        &|index| name(body, index),
    )
}

fn can_pass(bounds: &Bounds, from: &Node, to: &Node) -> bool {
    let least_depth = |core: Rectangle| {
        (core.corners().into_iter()).fold(f64::INFINITY, |least, it| least.min(depth(to, it)))
    };
    let spare = match &from.kind {
        Kind::Disc { .. } => Some(depth(to, from.center) - bounds.law.core),
        Kind::Stand { radius, .. } => Some(depth(to, from.center) - radius),
        Kind::Tube(tube) => bounds.core_length(tube).ok().map(|length| {
            let (whole, sign) = (
                rectangle(from, tube),
                if tube.gear == Gear::Reverse {
                    -1.0
                } else {
                    1.0
                },
            );
            least_depth(Rectangle {
                center: whole.at([sign * (tube.half_length - length / 2.0), 0.0]),
                halves: [length / 2.0, tube.half_width],
                ..whole
            })
        }),
        Kind::Departure(tube) => {
            departure::reach(bounds, from, tube).map(|it| least_depth(it.core))
        }
    };
    let needed = match (&from.kind, facing(from), facing(to)) {
        _ if matches!(to.kind, Kind::Departure(_)) => None,
        (_, _, None) => Some(0.0),
        // It turns on the spot, and may drift meanwhile.
        (Kind::Disc { radius }, _, Some((_, bound))) => (bounds.misaim <= bound
            && bounds.law.core + bounds.law.reserve <= *radius)
            .then_some(bounds.law.reserve),
        (Kind::Tube(_), Some((own_angle, own)), Some((angle, bound))) if own_angle == angle => {
            (own <= bound || (bounds.misaim <= bound && bounds.robot.velocity_error() == 0.0))
                .then_some(0.0)
        }
        _ => None,
    };
    spare
        .zip(needed)
        .is_some_and(|(spare, needed)| spare >= needed - 10.0 * ROUNDING)
}
