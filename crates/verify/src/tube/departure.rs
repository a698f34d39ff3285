//! That a robot which touches nothing in a departure cannot come to touch as it drives out.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_runtime::tube::{Gear, Node, Tube};

use super::law::Bounds;
use super::rectangle;
use crate::geometry::{Obstacles, Rectangle, distance, turned};

/// The distance that the speed of a departure lets the robot stop in.
const STOPPING: f64 = 0.04;

const MOST_CELLS: usize = 400_000;

/// Where a departure may take the robot.
pub(super) struct Reach {
    pub basin: Rectangle,
    pub core: Rectangle,
    /// How far the heading may be from the tube's while the robot drives.
    pub turn: f64,
}

/// `None` if the robot need not get to the end.
pub(super) fn reach(bounds: &Bounds, node: &Node, tube: &Tube) -> Option<Reach> {
    let (robot, law) = (bounds.robot, bounds.law);
    let may_turn = robot.is_holonomic() || robot.polygon().is_none();
    let sign = match tube.gear {
        Gear::Forward => 1.0,
        Gear::Reverse if robot.max_reverse_speed() > 0.0 => -1.0,
        _ => return None,
    };
    if robot.velocity_error() > 0.0 || (tube.bound >= PI) != may_turn {
        return None;
    }
    let speed = law.drive.limit.min(if sign < 0.0 {
        robot.max_reverse_speed()
    } else {
        f64::INFINITY
    });
    let mut reaction = robot.latency() + robot.lag();
    if robot.is_holonomic() && robot.max_acceleration().is_some() {
        reaction *= 2.0;
    }
    let stoppable = 2.0 * STOPPING
        / (reaction + (reaction * reaction + 2.0 * STOPPING / law.acceleration).sqrt());
    let speed = speed.min(stoppable);
    let stopping = speed * (reaction + speed / law.acceleration / 2.0);
    let end = tube.half_length
        + robot.position_error()
        + (stopping + speed * robot.latency()) * (1.0 + robot.slip());
    let (advance, aimed) = (
        tube.half_length + end,
        if may_turn { bounds.misaim } else { tube.bound },
    );
    // A way no longer than this keeps a heading under which it is shorter still.
    let (mut way, mut turn) = (2.0 * advance, 0.0);
    for _ in 0..4 {
        turn = aimed + robot.turn_slip() * way;
        way = Some(advance / (turn.cos() - robot.slip()))
            .filter(|&it| turn < FRAC_PI_2 && it > 0.0 && it <= way * (1.0 + 1e-12))?;
    }
    let (entry, half_width) = (
        rectangle(node, tube),
        tube.half_width + way * (turn.sin() + robot.slip()),
    );
    let part = |from: f64, pad: f64| Rectangle {
        center: entry.at([sign * (from + end) / 2.0, 0.0]),
        halves: [(end - from) / 2.0 + pad, half_width + pad],
        ..entry
    };
    Some(Reach {
        basin: part(-tube.half_length, law.reserve),
        core: part(tube.half_length - robot.position_error(), 0.0),
        turn,
    })
}

/// A position at which a contact might begin, if there is one.
///
/// At a first contact, a point of the outline does not move into the body, and meets a surface
/// that it does not move away from. Poses whose outline is inside an obstacle cannot be first.
pub(super) fn first_contact(
    bounds: &Bounds,
    obstacles: &Obstacles,
    tube: &Tube,
    reach: &Reach,
) -> Option<[f64; 2]> {
    let robot = bounds.robot;
    let lever = robot.polygon().map_or(0.0, |_| robot.radius());
    let slip = (robot.slip() + robot.turn_slip() * lever).min(1.0).asin();
    let travel = tube.angle + if tube.gear == Gear::Reverse { PI } else { 0.0 };
    let cosine = |normal: [f64; 2]| turned(normal, -travel)[0];
    let spread = (reach.turn + slip).min(FRAC_PI_2);
    let recedes = |normal: [f64; 2]| cosine(normal) > spread.sin();
    // The body's heading when it has no error; an `omni` robot keeps the map's axes.
    let nominal = if robot.is_holonomic() {
        0.0
    } else {
        tube.angle
    };
    let side_spread = match (robot.polygon(), robot.is_holonomic()) {
        (None, _) => spread,
        (Some(_), true) => 2.0 * reach.turn + slip,
        (Some(_), false) => slip,
    };
    let may_lead = |normal: [f64; 2], slack: f64| {
        cosine(turned(normal, nominal)) >= -(side_spread + slack).min(FRAC_PI_2).sin()
    };

    let (mut pending, mut count) = (vec![(reach.basin, nominal, reach.turn)], 0);
    while let Some((cell, heading, turn)) = pending.pop() {
        let doubt = cell.radius() + lever * turn;
        let spacing = (doubt / 4.0).min(0.03);
        // Points of the outline, each with whether it may lead within half a spacing.
        let points: Vec<([f64; 2], bool)> = match robot.polygon() {
            None => {
                let steps = (2.0 * PI * robot.radius() / spacing).ceil().max(8.0);
                let normals = (0..steps as u32)
                    .map(|it| turned([1.0, 0.0], 2.0 * PI * f64::from(it) / steps));
                normals
                    .map(|it| (it.map(|x| x * robot.radius()), may_lead(it, PI / steps)))
                    .collect()
            }
            Some(corners) => (corners.iter().zip(corners.iter().cycle().skip(1)))
                .flat_map(|(a, b)| {
                    let (length, steps) = (distance(a, b), (distance(a, b) / spacing).ceil());
                    let leads = may_lead([(b[1] - a[1]) / length, (a[0] - b[0]) / length], 0.0);
                    (0..=steps as u32).map(move |it| {
                        (
                            [0, 1].map(|i| a[i] + (b[i] - a[i]) * f64::from(it) / steps),
                            leads,
                        )
                    })
                })
                .collect(),
        };
        let body = Rectangle {
            angle: if lever > 0.0 { heading } else { nominal },
            ..cell
        };
        let is_impossible = || match robot.polygon() {
            None => robot.radius() > doubt && obstacles.touched_by_disc(cell.center, robot.radius() - doubt).is_some(),
            Some(_) => false,
        } || points.iter().any(|it| obstacles.buries(body.at(it.0), doubt));
        let mut leading = points.iter().filter(|it| it.1).map(|it| body.at(it.0));
        let near = doubt + spacing / 2.0;
        if leading.all(|it| obstacles.faces_only(it, near, recedes)) || is_impossible() {
            continue;
        }
        count += 1;
        if doubt < 2e-4 || count > MOST_CELLS {
            return Some(cell.center);
        } else if lever * turn > cell.radius() {
            pending.extend([-0.5, 0.5].map(|side| (cell, heading + side * turn, turn / 2.0)));
        } else {
            pending.extend(cell.split().map(|half| (half, heading, turn)));
        }
    }
    None
}
