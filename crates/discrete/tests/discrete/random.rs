//! Small random models. `PROVISO_SWEEP` multiplies their number.

use std::collections::BTreeMap;

use proviso_model::discrete::{Fairness, Values};
use proviso_runtime::{Body, Controller, Node, Verdict};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::explicit::{is_sound, positions, winners};
use crate::{read, solve};

fn cases(count: u64) -> impl Iterator<Item = ChaCha8Rng> {
    let factor = std::env::var("PROVISO_SWEEP").map_or(1, |it| it.parse().unwrap());
    (0..count * factor).map(ChaCha8Rng::seed_from_u64)
}

fn mission(rng: &mut ChaCha8Rng) -> String {
    let marks = [["", "random: "], ["", "fair: "], ["fair: ", "random: "]][rng.random_range(0..3)];
    let counts = [3..8, 0..3, 1..3].map(|range| rng.random_range(range));
    let mut pick = |words: &[&str]| words.choose(rng).unwrap().to_string();
    let guards = [
        "true", "true", "n > 0", "n < 1", "s = a", "s != c", "u = 0", "u = 1", "u > 0", "u = 3",
        "f", "not f", "m1",
    ];
    let updates = [
        "n' = n + 1",
        "n' = max(n - 1, -1)",
        "n' = min(u, 1)",
        "n' = -n",
        "s' = a",
        "s' = b",
        "s' = c",
        "s' = b, n' = 0",
        "s' = if f then a else c, n' = -1",
        "skip",
    ];
    let mut text =
        "format: 1\nsystem:\n  model: discrete\n  state: {n: [-1, 1], s: [a, b, c]}\n".to_owned();
    text += "  input: {u: {values: [0, 1, 3]}}\n  transitions:\n";
    for _ in 0..counts[0] {
        let (mark, first, second) = (pick(&marks), pick(&guards), pick(&guards));
        text += &format!("    - {mark}{first} & {second} -> {}\n", pick(&updates));
    }
    text += &pick(&["", "    - otherwise -> skip\n", "    - true -> skip\n"]);
    text += "regions: {p: s = a, q: n = 0, r: s = b | n = 1}\n";
    text += "context: {modes: [m0, m1, m2], flags: [f], outputs: [o]}\n";
    let assumptions = [
        "G F f",
        "G F !f",
        "G F m1",
        "G (f -> X !f)",
        "G (o -> F f)",
        "G F q",
        "G !(p & m2)",
        "F G !r",
    ];
    let guarantees = [
        "G F p",
        "G F q",
        "G F !r",
        "F G r",
        "F p",
        "G (p | r | q)",
        "G (f -> F q)",
        "G (p -> F r)",
        "G F (p & X !p)",
        "G (o <-> X f) | G F q",
        "G (q -> X o) & G F !o",
        "F G m0 -> F G !p",
        "G F (r & X X r)",
        "G F p -> G F q",
    ];
    for (key, rules, count) in [
        ("assume", &assumptions[..], counts[1]),
        ("guarantee", &guarantees, counts[2]),
    ] {
        let rules: Vec<String> = (0..count).map(|_| pick(rules)).collect();
        text += &format!("{key}: [{}]\n", rules.join(", "));
    }
    text + &pick(&["", "start: {state: [0, c], mode: m0}\n"])
}

fn numbers(state: &[i64]) -> Vec<f64> {
    state.iter().map(|&it| it as f64).collect()
}

#[test]
fn verdicts_and_regions_agree_with_an_explicit_solver() {
    let mut verdicts = BTreeMap::new();
    for mut rng in cases(400) {
        let text = mission(&mut rng);
        let (mission, outcome) = (read(&text), solve(&text));
        *verdicts.entry(outcome.verdict.name()).or_insert(0) += 1;
        let Some(most) = winners(&mission, &[Fairness::Fair, Fairness::Random]) else {
            assert_eq!(outcome.verdict, Verdict::Vacuous, "{text}");
            continue;
        };
        let least = winners(&mission, &[Fairness::Random]).unwrap();
        let (states, contexts) = positions(&mission);
        let all = states
            .iter()
            .flat_map(|state| contexts.iter().map(move |it| (numbers(state), it)));
        let start = mission.start.as_ref().map(|start| {
            all.clone()
                .position(|it| it == (start.state.clone(), &start.context))
                .unwrap()
        });
        match (outcome.verdict, &outcome.controller, start) {
            (_, Some(controller), _) => {
                let claimed: Vec<bool> =
                    all.map(|(state, it)| controller.wins(&state, it)).collect();
                assert!(start.is_none_or(|start| claimed[start]), "{text}");
                assert!(
                    claimed
                        .iter()
                        .zip(&most)
                        .all(|(claimed, most)| claimed <= most),
                    "{text}"
                );
                assert!(text.contains("fair") || claimed == most, "{text}");
                let Body::Discrete(body) = controller.body() else {
                    unreachable!()
                };
                assert!(is_sound(&mission, body), "{text}");
                let report = proviso_verify::verify(controller);
                assert!(report.passed(), "{report}\n{text}");
            }
            (Verdict::Unrealizable, _, Some(start)) => assert!(!most[start], "{text}"),
            (Verdict::Undecided, _, Some(start)) => assert!(most[start] && !least[start], "{text}"),
            (Verdict::Unrealizable, ..) if mission.assume.is_empty() => {
                assert!(!most.contains(&true), "{text}")
            }
            (Verdict::Vacuous, ..) => {
                // No controller can keep what no run keeps.
                let mut wanted = mission.clone();
                wanted.guarantee = std::mem::take(&mut wanted.assume);
                let keeps = winners(&wanted, &[Fairness::Fair, Fairness::Random]).unwrap();
                assert!(
                    !start.map_or(keeps.contains(&true), |start| keeps[start]),
                    "{text}"
                );
            }
            _ => {}
        }
    }
    println!("{verdicts:?}");
    assert!(
        verdicts["realizable"] > 60 && verdicts["unrealizable"] > 60 && verdicts["vacuous"] > 5
    );
}

#[test]
fn a_damaged_controller_passes_verification_only_if_it_still_wins() {
    let mut failures = BTreeMap::new();
    for mut rng in cases(250) {
        let text = mission(&mut rng);
        let Some(controller) = solve(&text).controller else {
            continue;
        };
        let (mission, Body::Discrete(original)) = (controller.mission(), controller.body()) else {
            unreachable!()
        };
        for _ in 0..12 {
            let mut body = original.clone();
            let nodes = body.diagram.0.len() as u32;
            let (node, plan) = (
                rng.random_range(0..nodes),
                rng.random_range(0..body.plans.len()),
            );
            match (rng.random_range(0..5), &mut body.diagram.0[node as usize]) {
                (0, Node::Branch { low, high, .. }) => std::mem::swap(low, high),
                (1, _) => body.plans[plan].winning = node,
                (2, _) => body.plans[plan].answer.fill(node),
                _ => body.plans[plan].input[0][rng.random_range(0..2)] = node,
            }
            let damaged = Controller::new(mission.clone(), Body::Discrete(body.clone())).unwrap();
            let report = proviso_verify::verify(&damaged);
            let failed = report.checks.iter().find(|check| check.result.is_err());
            assert!(failed.is_some() || is_sound(mission, &body), "{text}");
            *failures
                .entry(failed.map_or("none", |it| it.name))
                .or_insert(0) += 1;
        }
    }
    println!("{failures:?}");
    assert!(
        ["none", "closure", "progress"]
            .iter()
            .all(|check| failures[check] > 10)
    );
}

fn expression(rng: &mut ChaCha8Rng, depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "z", "b", "3", "-7", "10"]
            .choose(rng)
            .unwrap()
            .to_string();
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = rng.random_range(0..depth);
        expression(rng, depth)
    });
    match rng.random_range(0..9) {
        0 => format!("({a} / max({b}, 1))"),
        1 => format!("({a} % (abs({b}) + 1))"),
        2 => format!("min({a}, {b})"),
        3 => format!("(if {a} <= {b} then {b} + 0 else {c} + 0)"),
        4 => format!("({a} + 0 = {b} + 0)"),
        _ => format!("({a} {} {b})", ["+", "-", "*"].choose(rng).unwrap()),
    }
}

#[test]
fn the_diagrams_compute_what_the_interpreter_does() {
    for mut rng in cases(100) {
        let [a, b] = [3, 2].map(|depth| expression(&mut rng, depth));
        // The controller wins exactly where the update keeps `x` in its range and gives an even value.
        let text = format!(
            "format: 1
system:
  model: discrete
  state: {{done: bool, x: [-6, 6], y: [2, 6], z: {{values: [-9, 0, 4]}}, b: bool}}
  transitions:
    - not done -> done' = true, x' = {a} - {b}
    - done -> skip
guarantee: ['X \"x % 2 = 0\"']"
        );
        let (mission, controller) = (read(&text), solve(&text).controller.unwrap());
        let (model, (states, contexts)) = (mission.system.discrete().unwrap(), positions(&mission));
        for state in states {
            let wins = model
                .successors(Values::of_state(&state))
                .is_ok_and(|next| next[0][1] % 2 == 0);
            assert_eq!(
                controller.wins(&numbers(&state), &contexts[0]),
                wins,
                "{state:?}\n{text}"
            );
        }
        assert!(proviso_verify::verify(&controller).passed(), "{text}");
    }
}
