//! Grid controllers pass, and each kind of damage is found.

use proviso_model::Mission;
use proviso_runtime::grid::GridController;
use proviso_runtime::{Body, Controller, Silent};

use crate::{assert_fails, assert_passes};

fn example(name: &str, changes: &[(&str, &str)]) -> Controller {
    let path = format!(
        "{}/../../config/examples/grid/{name}.yaml",
        env!("CARGO_MANIFEST_DIR")
    );
    let mut text = std::fs::read_to_string(path).unwrap();
    for (old, new) in changes {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    let outcome = proviso_grid::synthesize(&Mission::parse(&text, "").unwrap(), &Silent);
    outcome.unwrap().controller.unwrap()
}

fn damaged(controller: &Controller, damage: impl FnOnce(&mut GridController)) -> Controller {
    let Body::Grid(mut body) = controller.body().clone() else {
        unreachable!()
    };
    damage(&mut body);
    Controller::new(controller.mission().clone(), Body::Grid(body)).unwrap()
}

fn small() -> Controller {
    example("thermostat", &[])
}

#[test]
fn the_examples_pass() {
    assert_passes(&small());
    assert_passes(&example(
        "vehicle",
        &[("period: 0.3", "period: 0.3, layers: 2")],
    ));
    assert_passes(&example("bistable_2", &[("0.03125", "0.125")]));
    assert_passes(&example("dubins", &[]));
    assert_passes(&example("bridge", &[]));
}

#[test]
fn damage_is_found() {
    let good = small();
    let fails = |check, words, damage: fn(&mut GridController)| {
        assert_fails(&damaged(&good, damage), check, words)
    };
    fails("structure", "not one of the mission's", |it| {
        it.inputs[0][0] = 0.25
    });
    fails("structure", "do not fit the range", |it| {
        it.grid.axes[0].width *= 2.0
    });
    fails("moves", "leaves its box", |it| {
        (it.layers[0].moves.iter_mut()).for_each(|it| it.end[0][1] = it.end[0][0])
    });
    fails("cells", "a guarantee is broken", |it| {
        it.plans.iter_mut().for_each(|it| it.clearances.fill(0))
    });
    fails("strategy", "no move makes progress", |it| {
        (it.plans.iter_mut().flat_map(|it| &mut it.levels)).for_each(|it| it.ranks.fill(1))
    });
    fails("automaton", "", |it| {
        (it.automaton.steps.iter_mut().flatten()).for_each(|it| it.priority = 0)
    });

    let bridge = example("bridge", &[]);
    let blind = damaged(&bridge, |it| it.clearances[0].0.fill(u8::MAX));
    assert_fails(&blind, "cells", "touches an obstacle");
    let hopeful = damaged(&bridge, |it| {
        let bounds = &mut it.plans[0].chance.as_mut().unwrap().bounds;
        bounds
            .iter_mut()
            .for_each(|it| *it = it.sqrt().min(0.999999));
    });
    assert_fails(&hopeful, "chance", "above its expectation");
}
