//! Controllers with the tube law. `docs/tube-certificate.md` derives the conditions.

mod basins;
mod departure;
mod hand_overs;
mod law;

use std::f64::consts::{PI, TAU};

use proviso_model::Mission;
use proviso_runtime::tube::{Kind, Node, Tube, TubeController};

use crate::Report;
use crate::geometry::{Rectangle, distance};
use crate::report::coordinates;
use law::Bounds;

pub(crate) fn check(mission: &Mission, body: &TubeController, report: &mut Report) {
    if !report.add(
        "structure",
        crate::switching::check_structure(body.switching.tables()),
    ) {
        return;
    }
    let robot = mission
        .robot()
        .expect("a tube controller's mission is a robot's");
    let bounds = Bounds::new(&robot, &body.law);
    if report.add("law", bounds.check()) {
        let basins = basins::Basins::new(mission, &bounds);
        report.add("basins", basins.check_world(body));
        report.add("regions", basins.check_regions(body));
        report.add("hand-overs", hand_overs::check(body, &bounds));
    }
    let start = mission.start.as_ref().map(|start| &start.state);
    let holds_start = |node: &&Node| {
        let position = start.map_or(node.center, |state| [state[0], state[1]]);
        let faces = |(angle, bound): (f64, f64)| {
            start.map_or(0.0, |state| angle_between(state[2], angle)) + 2.0 * robot.heading_error()
                < bound
        };
        depth(node, position) > 2.0 * robot.position_error() && facing(node).is_none_or(faces)
    };
    let mut start_zones: Vec<u32> = body
        .nodes
        .iter()
        .filter(holds_start)
        .map(|it| it.zone)
        .collect();
    start_zones.dedup();
    let name = |node: u32| name(body, node);
    crate::switching::check(
        mission,
        body.switching.tables(),
        &start_zones,
        &name,
        report,
    );
}

/// A node's number and place, for a message.
fn name(body: &TubeController, index: u32) -> String {
    let node = &body.nodes[index as usize];
    let kind = match node.kind {
        Kind::Disc { .. } => "disc",
        Kind::Stand { .. } => "stand",
        Kind::Tube(_) => "tube",
        Kind::Departure(_) => "departure",
    };
    format!("{kind} {index} at {}", coordinates(&node.center))
}

fn angle_between(a: f64, b: f64) -> f64 {
    let turn = (a - b).rem_euclid(TAU);
    turn.min(TAU - turn)
}

/// A tube's positions. The rectangle's first axis is the way that the body faces.
fn rectangle(node: &Node, tube: &Tube) -> Rectangle {
    Rectangle {
        center: node.center,
        angle: tube.angle,
        halves: [tube.half_length, tube.half_width],
    }
}

/// How far inside a node's positions `point` is.
fn depth(node: &Node, point: [f64; 2]) -> f64 {
    match &node.kind {
        Kind::Disc { radius } | Kind::Stand { radius, .. } => {
            radius - distance(&node.center, &point)
        }
        Kind::Tube(tube) | Kind::Departure(tube) => {
            let [along, across] = rectangle(node, tube).excess(point);
            -along.max(across)
        }
    }
}

/// The middle of a node's headings, and how far they reach.
fn facing(node: &Node) -> Option<(f64, f64)> {
    match node.kind {
        Kind::Disc { .. } => None,
        Kind::Stand { angle, bound, .. } => Some((angle, bound)),
        Kind::Tube(tube) | Kind::Departure(tube) => {
            Some((tube.angle, tube.bound)).filter(|it| it.1 < PI)
        }
    }
}
