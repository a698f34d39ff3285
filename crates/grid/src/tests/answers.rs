//! Known answers, and refusals.

use proviso_runtime::{Cause, Interrupted, Silent, Verdict};

use super::{example, figure, parse, solve};

#[test]
fn at_least_the_cells_of_scots_are_won() {
    // SCOTS v0.2 finds 48,018 cells and the target's 140, and 593,089.
    for (name, cells, least) in [
        ("vehicle", 91_035.0, 48_158.0),
        ("dcdc", 641_601.0, 593_089.0),
    ] {
        let outcome = solve(&example(name, &[]));
        assert_eq!(figure(&outcome, "cells"), cells);
        assert!(
            figure(&outcome, "winning_cells") >= least,
            "{:?}",
            outcome.figures
        );
    }
}

#[test]
fn the_bistable_switch_has_the_areas_of_an_independent_solver() {
    for (name, cell, areas) in [
        ("bistable_1", "0.125", [10.219, 14.312]),
        ("bistable_2", "0.125", [4.719, 6.766]),
        ("bistable_1", "0.03125", [11.409, 12.229]),
        ("bistable_2", "0.03125", [5.617, 6.195]),
    ] {
        let outcome = solve(&example(name, &[("0.03125", cell)]));
        let found = ["volume.winning", "volume.possible"].map(|it| figure(&outcome, it));
        assert!(
            (0..2).all(|i| (found[i] - areas[i]).abs() < 6e-4),
            "{name} {cell}: {found:?}"
        );
        assert_eq!(figure(&outcome, "volume.total"), 16.0);
    }
}

#[test]
fn the_dubins_vehicle_wins_only_because_its_noise_is_random() {
    let outcome = solve(&example("dubins", &[]));
    assert!(outcome.verdict == Verdict::Realizable && outcome.warnings.is_empty());
    // Against the worst case it can only stay out of the kitchen, and so break an assumption.
    let worst = ("kind: grid", "kind: grid, noise: worst_case");
    let outcome = solve(&example("dubins", &[worst]));
    assert!(outcome.warnings[0].contains("no way to keep an assumption"));
    let outcome = solve(&example("dubins", &[worst, ("open U", "open W")]));
    assert_eq!(outcome.verdict, Verdict::Unrealizable);
}

#[test]
fn the_same_mission_gives_the_same_bytes() {
    for name in ["vehicle", "bridge"] {
        let [a, b] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| solve(&example(name, &[])).controller.unwrap().to_bytes())
        });
        assert!(a == b, "{name}");
    }
}

#[test]
fn a_grid_too_large_is_refused_with_a_width_that_fits() {
    let mission = example("vehicle", &[("[0.2, 0.2, 0.2]", "[0.0001, 0.0001, 0.001]")]);
    let Err(Interrupted::Limit(message)) = crate::synthesize(&mission, &Silent) else {
        panic!("it was not refused");
    };
    assert!(
        message.contains("100001 x 100001 x 7001") && message.contains("GiB"),
        "{message}"
    );
    let widths = message
        .split("`cell: ")
        .nth(1)
        .unwrap()
        .split('`')
        .next()
        .unwrap();
    let mission = example("vehicle", &[("[0.2, 0.2, 0.2]", widths)]);
    let setup = crate::Setup::new(&mission).unwrap();
    let dynamics = crate::Dynamics::new(&mission, &setup);
    assert_eq!(
        crate::problem::require_room(&mission, &setup, &dynamics),
        Ok(())
    );
}

#[test]
fn refusals_name_their_cause() {
    let line = |cell: f64, rules: &str| {
        solve(&parse(&format!(
            "system: {{model: ode, state: {{x: [0, 9]}}, input: {{u: {{values: [-1, 0, 1]}}}}, dynamics: {{x: u}}}}
engine: {{kind: grid, cell: [{cell}], period: 0.3}}
regions: {{a: {{box: {{min: [7], max: [8]}}}}, b: {{box: {{min: [4], max: [5]}}}}}}
context: {{flags: [f]}}
start: {{state: [1]}}
{rules}"
        )))
    };
    let why = line(0.25, "guarantee: [F a, F b, G(f -> !a)]")
        .explanation
        .unwrap();
    assert_eq!((why.cause, why.proved), (Cause::Logic, true));
    assert_eq!(why.conflict, ["F a", "G(f -> !a)"]);
    let why = line(0.25, "guarantee: [F a, G !b]").explanation.unwrap();
    assert_eq!(
        (why.cause, why.proved, why.conflict.len()),
        (Cause::Geometry, false, 2)
    );
    let why = line(0.5, "guarantee: [F a]").explanation.unwrap();
    assert!(why.summary.contains("sure to move `x`"), "{}", why.summary);
    assert_eq!(
        line(0.25, "assume: [F(a & b)]\nguarantee: [F a]").verdict,
        Verdict::Vacuous
    );
    assert_eq!(
        line(0.25, "assume: [G f]\nguarantee: [F a]").verdict,
        Verdict::Vacuous
    );
    for (rules, is_unfair) in [
        ("assume: [G !b]\nguarantee: [F a]", true),
        ("assume: [G F a]\nguarantee: [G F f]", true),
        ("assume: [G F a]\nguarantee: [G F b]", false),
    ] {
        let outcome = line(0.25, rules);
        assert_eq!(outcome.verdict, Verdict::Realizable);
        let is_warned = outcome
            .warnings
            .iter()
            .any(|it| it.contains("no way to keep an assumption"));
        assert_eq!(is_warned, is_unfair, "{rules}");
    }
}
