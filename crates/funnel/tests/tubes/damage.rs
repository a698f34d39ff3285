//! `verify` refuses a controller that claims more than it can.

use proviso_model::Mission;
use proviso_runtime::tube::{Kind, Node, Tube, TubeController};
use proviso_runtime::{Body, Controller};
use proviso_verify::{Fault, verify};

use crate::missions::{example, varied};
use crate::trip::{body, controller};

#[track_caller]
fn assert_fails(
    text: &str,
    against: &str,
    edit: impl FnOnce(&mut TubeController),
    check: &str,
    words: &str,
) {
    let mut damaged = body(&controller(text)).clone();
    edit(&mut damaged);
    let mission = Mission::parse(against, ".").unwrap();
    let report = verify(&Controller::new(mission, Body::Tube(damaged)).unwrap());
    let found = report
        .checks
        .iter()
        .find(|it| it.name == check)
        .map(|it| &it.result);
    assert!(
        matches!(found, Some(Err(Fault::Failed(text))) if text.contains(words)),
        "{report}"
    );
}

fn each_tube(edit: impl Fn(&mut Tube)) -> impl FnOnce(&mut TubeController) {
    move |body| {
        for node in &mut body.nodes {
            if let Kind::Tube(tube) | Kind::Departure(tube) = &mut node.kind {
                edit(tube);
            }
        }
    }
}

#[test]
fn constants_that_are_too_hopeful() {
    let text = &example("door_cart");
    assert_fails(
        text,
        text,
        |it| it.law.core *= 0.97,
        "law",
        "outside the core",
    );
    assert_fails(text, text, |it| it.law.reserve = 0.0, "law", "may drift");
    assert_fails(text, text, |it| it.law.errors.lag = 0.1, "law", "`lag`");
    assert_fails(
        text,
        text,
        |it| it.law.steering.as_mut().unwrap().tolerance /= 2.0,
        "law",
        "careful turns",
    );
    assert_fails(
        text,
        text,
        |it| it.law.zigzag.as_mut().unwrap().angle *= 0.9,
        "basins",
        "inwards",
    );
}

#[test]
fn tubes_of_the_wrong_size() {
    let text = &example("door_cart");
    assert_fails(
        text,
        text,
        each_tube(|it| it.half_width += 0.01),
        "basins",
        "touch obstacle",
    );
    assert_fails(
        text,
        text,
        each_tube(|it| it.bound += 0.03),
        "basins",
        "touch obstacle",
    );
    assert_fails(
        text,
        text,
        each_tube(|it| it.half_width = 0.055),
        "basins",
        "too narrow",
    );
    assert_fails(
        text,
        text,
        each_tube(|it| it.bound = 0.19),
        "basins",
        "too few headings",
    );
    assert_fails(
        text,
        text,
        each_tube(|it| it.half_length -= 0.05),
        "hand-overs",
        "does not hold its core",
    );
}

#[test]
fn a_region_that_is_smaller_or_asks_for_more() {
    let text = &example("bay");
    for (old, new) in [
        ("[9.1, 3], radius: 0.15", "[9.1, 3], radius: 0.12"),
        ("0, tolerance: 0.2", "0, tolerance: 0.15"),
        ("angle: 1.5708", "angle: 1.6"),
    ] {
        assert!(text.contains(old));
        assert_fails(
            text,
            &text.replace(old, new),
            |_| (),
            "regions",
            "counts as inside",
        );
    }
}

#[test]
fn a_departure_towards_a_wall_or_past_a_post() {
    let text = &example("docked");
    assert_fails(
        text,
        text,
        each_tube(|it| it.angle += 1.4),
        "basins",
        "lets the robot touch",
    );
    let post = text.replace(
        "max: [6, 4]}",
        "max: [6, 4]}, obstacles: [{box: {min: [0.2, 2.3], max: [0.22, 2.32]}}]",
    );
    let only_departures = |body: &mut TubeController| {
        let is_departure = |node: &Node| matches!(node.kind, Kind::Departure(_));
        for node in body.nodes.iter_mut().filter(|it| !is_departure(it)) {
            (node.center, node.kind) = ([3.0, 2.0], Kind::Disc { radius: 0.5 });
        }
    };
    assert_fails(text, &post, only_departures, "basins", "departure");
}

#[test]
fn an_omni_polygon_that_is_wider() {
    let text = &varied().pop().unwrap();
    assert_fails(
        text,
        &text.replace("0.29", "0.3"),
        |_| (),
        "basins",
        "lets the robot touch",
    );
}
