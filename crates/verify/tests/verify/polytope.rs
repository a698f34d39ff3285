//! Polytope controllers, whole and damaged.

use proviso_model::Mission;
use proviso_runtime::polytope::{Node, PolytopeController};
use proviso_runtime::{Body, Controller, Silent};

use crate::{assert_fails, assert_passes};

const CORRIDOR: &str = include_str!("../../../../config/examples/polytope/corridor.yaml");
const CROSSING: &str = include_str!("../../../../config/examples/polytope/crossing.yaml");
const INTEGRATOR: &str =
    include_str!("../../../../config/examples/polytope/double_integrator.yaml");
const TRIPLE: &str = include_str!("../../../../config/examples/polytope/triple_integrator.yaml");

fn synthesize(text: &str) -> Controller {
    let outcome = proviso_polytope::synthesize(&Mission::parse(text, ".").unwrap(), &Silent);
    outcome.unwrap().controller.expect(text)
}

/// The controller of one mission, changed, and offered for another.
fn forged(
    made_for: &str,
    offered_for: &str,
    change: impl Fn(&mut PolytopeController),
) -> Controller {
    let Body::Polytope(mut body) = synthesize(made_for).body().clone() else {
        unreachable!();
    };
    change(&mut body);
    Controller::new(
        Mission::parse(offered_for, ".").unwrap(),
        Body::Polytope(body),
    )
    .unwrap()
}

fn co_safe() -> String {
    INTEGRATOR.replace("kind: polytope", "reading: co_safe")
}

/// The corridor with a goal that is smaller than the noise.
fn lottery() -> String {
    CORRIDOR.replace(
        "min: [2.7, 0], max: [4, 3]",
        "min: [3, 1], max: [3.05, 1.05]",
    )
}

#[test]
fn the_examples_and_their_variants_pass() {
    let variants = [
        lottery(),
        TRIPLE
            .replace("regions:", "engine: {max_cells: 1000}\nregions:")
            .replace("[-4, 0, 0]", "[0, 0, 0]"),
        CORRIDOR.replace("kind: polytope", "controller: round_robin"),
        CORRIDOR.replace("x: [-0.1, 0.1], ", ""),
        co_safe().replace("u: [-1, 1]", "u: [0.1, 1]"),
        INTEGRATOR.replace(
            "box: {min: [-1, -1], max: [1, 1]}",
            "circle: {center: [0, 0], radius: 1}",
        ),
    ];
    let variants = variants.iter().map(String::as_str);
    for text in [CORRIDOR, CROSSING, INTEGRATOR].into_iter().chain(variants) {
        assert_passes(&synthesize(text));
    }
}

#[test]
fn a_controller_fails_for_a_harder_mission() {
    let cases = [
        (
            "ux: [-0.5, 0.5]",
            "ux: [-0.49, 0.5]",
            "inputs",
            "no input reaches",
        ),
        (
            "x: [-0.1, 0.1]",
            "x: [-0.101, 0.101]",
            "aims",
            "out of its range",
        ),
        ("[2.7, 1.3]", "[2.7, 1.3001]", "cells", "wrong about `wall`"),
        ("G F left", "F G left", "automaton", "breaks `F G left`"),
        ("[0.3, 2.7]", "[2, 0.5]", "start", "no plan"),
        (
            "regions:",
            "world: {obstacles: [{circle: {center: [0.5, 0.5], radius: 0.01}}]}\nregions:",
            "cells",
            "obstacle",
        ),
    ];
    for (old, new, check, words) in cases {
        assert_fails(
            &forged(CORRIDOR, &CORRIDOR.replace(old, new), |_| ()),
            check,
            words,
        );
    }
    assert_fails(
        &forged(&co_safe(), INTEGRATOR, |_| ()),
        "structure",
        "no co-safe reading",
    );
}

#[test]
fn damaged_plans_fail() {
    let without_cores = forged(&lottery(), &lottery(), |body| {
        body.aims.iter_mut().for_each(|aim| aim.core.clear());
    });
    assert_fails(&without_cores, "strategy", "circle for ever");
    let distant_cores = forged(&lottery(), &lottery(), |body| {
        let rows = body
            .aims
            .iter_mut()
            .flat_map(|aim| aim.core.chunks_exact_mut(3));
        rows.for_each(|row| row[2] -= 0.2 * row[0]);
    });
    assert_fails(&distant_cores, "aims", "cannot reach the core");
    let with_a_hole = forged(CORRIDOR, CORRIDOR, |body| {
        let cells = body.cells.iter_mut().filter(|cell| cell.center[0] > 0.4);
        cells
            .flat_map(|cell| &mut cell.plans)
            .for_each(|plan| plan.aims.clear());
    });
    assert_fails(&with_a_hole, "strategy", "has no plan there");
    let finished_early = forged(&co_safe(), &co_safe(), |body| body.finished.fill(true));
    assert_fails(&finished_early, "structure", "does not accept everything");
    let stretched = forged(CORRIDOR, CORRIDOR, |body| {
        if let Node::Cut { row, .. } = &mut body.tree[0] {
            row[0] += 3.0;
        }
    });
    assert_fails(&stretched, "structure", "length 1");
}
