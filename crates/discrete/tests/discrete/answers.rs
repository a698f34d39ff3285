//! Missions whose answers are known.

use proviso_model::Context;
use proviso_runtime::{Body, Cause, Controller, Interrupted, Silent, Status, Supervisor, Verdict};

use crate::{checked, read, solve};

const SENDER: &str = include_str!("../../../../config/examples/discrete/sender.yaml");
const BRIDGE: &str = include_str!("../../../../config/examples/discrete/bridge.yaml");

/// Figure 7.1 of the thesis: from `p` the environment goes to `q` or `r`, and then back.
fn fork(mark: &str, rule: &str) -> String {
    format!(
        "format: 1
system:
  model: discrete
  state: {{s: [p, q, r]}}
  transitions:
    - {mark}s = p -> s' = q
    - {mark}s = p -> s' = r
    - s != p -> s' = p
regions: {{q: s = q, r: s = r}}
guarantee: [{rule}]
start: {{state: [p]}}
"
    )
}

#[test]
fn fair_promises_more_than_nothing_and_less_than_random() {
    let why = solve(&fork("", "G F q")).explanation.unwrap();
    assert!(
        why.proved && why.summary.contains("`fair` or `random`"),
        "{why:?}"
    );
    checked(&fork("fair: ", "G F q, G F r"));
    // A fair environment may alternate, and never give `q` twice running.
    let twice = "G F (q & X X q)";
    assert_eq!(solve(&fork("fair: ", twice)).verdict, Verdict::Undecided);
    let by_chance = checked(&fork("random: ", twice));
    let passed_off = Controller::new(read(&fork("fair: ", twice)), by_chance.body().clone());
    let report = proviso_verify::verify(&passed_off.unwrap());
    assert!(
        report.failed() && report.to_string().contains("put the guarantees off"),
        "{report}"
    );
}

#[test]
fn fair_processes_are_served_with_several_requests_and_assumptions() {
    let process = |p: &str| {
        format!(
            "    - {p} = idle -> {p}' = trying
    - fair: {p} = trying & turn = for_{p} & !alarm -> {p}' = inside
    - fair: {p} = inside & power -> {p}' = idle\n"
        )
    };
    let served = ["a", "b", "c"].map(|p| format!("'G (\"{p} = trying\" -> F \"{p} = inside\")'"));
    checked(&format!(
        "format: 1
system:
  model: discrete
  state: {{a: &p [idle, trying, inside], b: *p, c: *p}}
  input: {{turn: [nobody, for_a, for_b, for_c]}}
  transitions:
    - true -> skip
{}
regions:
  clash: (a = inside) + (b = inside) + (c = inside) > 1
context: {{flags: [alarm, power]}}
assume: [G F power, G F !alarm]
guarantee: [G !clash, {}]
start: {{state: [idle, idle, idle]}}",
        ["a", "b", "c"].map(process).concat(),
        served.join(", ")
    ));
}

#[test]
fn the_sender_needs_its_assumption_and_the_story_shows_why() {
    checked(SENDER);
    let why = solve(&SENDER.replace("G (busy -> X !busy)", "G F !busy"))
        .explanation
        .unwrap();
    assert_eq!((why.cause, why.conflict.len()), (Cause::Geometry, 0));
    assert_eq!(why.story.len(), 4, "{why:?}");
    assert!(why.story[0].starts_with("s = idle, t = 4; the controller picks action = "));
    assert!(why.story[3].contains("t = 1"), "{why:?}");
}

#[test]
fn deadlocks_and_overflows_are_named() {
    let why = solve(&SENDER.replace("    - s = done -> skip\n", ""))
        .explanation
        .unwrap();
    assert!(why.summary.contains("otherwise -> skip"), "{why:?}");
    let counter = "format: 1
system: {model: discrete, state: {n: [0, 99]}, transitions: [true -> n' = n + 1]}
start: {state: [0]}";
    let story = solve(counter).explanation.unwrap().story;
    assert_eq!((story.len(), &*story[6]), (12, "… 89 more steps …"));
    assert_eq!(
        story[11],
        "n = 99: no input is allowed; the transition on line 2 sets `n` to 100, outside [0, 99]"
    );
}

#[test]
fn only_the_rules_in_conflict_are_blamed() {
    checked(BRIDGE);
    let with = |rule: &str| {
        let outcome = solve(&BRIDGE.replace("guarantee:\n", &format!("guarantee:\n  - {rule}\n")));
        assert_eq!(outcome.verdict, Verdict::Unrealizable);
        outcome.explanation.unwrap()
    };
    let why = with("G \"westbound = 0\"");
    let patrol = "{patrol: [west_served, east_served], when: open}";
    assert_eq!(why.conflict, ["G \"westbound = 0\"", patrol]);
    assert_eq!(why.cause, Cause::Geometry);
    let why = with("G F all_clear");
    assert_eq!(
        why.conflict,
        ["G F all_clear", "G (all_clear <-> closed & empty)"]
    );
    assert_eq!(why.cause, Cause::Logic);
}

#[test]
fn assumptions_that_no_run_keeps_are_vacuous_and_one_that_can_be_sabotaged_is_spared() {
    for (mark, assumption, verdict) in [
        ("", "G q & F !q", Verdict::Vacuous),
        ("", "q", Verdict::Vacuous),
        ("", "F (q & X r)", Verdict::Vacuous),
        ("fair: ", "F G !q", Verdict::Vacuous),
        ("", "F G !q", Verdict::Realizable),
        ("random: ", "G (q -> X X r)", Verdict::Vacuous),
        ("fair: ", "G (q -> X X r)", Verdict::Realizable),
    ] {
        let outcome = solve(&format!("{}assume: [{assumption}]", fork(mark, "G F r")));
        assert_eq!(
            (outcome.verdict, outcome.warnings.len()),
            (verdict, 0),
            "{mark}{assumption}"
        );
    }
    let cliff = "format: 1
system:
  model: discrete
  state: {fallen: bool}
  input: {stay: bool}
  transitions: [true -> fallen' = not stay]
assume: [G !fallen]
start: {state: [false]}";
    assert_eq!(solve(cliff).warnings, [""; 0]);
    // The simulation would fail if the controller jumped.
    checked(cliff);
}

#[test]
fn a_supervisor_holds_still_when_told_to_and_stops_when_it_must() {
    let text = "format: 1
system:
  model: discrete
  state: {x: [0, 5]}
  input: {u: [-1, 1]}
  transitions: [x < 5 -> x' = x + u, x = 5 -> skip]
context: {flags: [f]}
assume: [G !f]
guarantee: ['G F \"x = 4\"']";
    let controller = checked(text);
    let [calm, broken] = [false, true].map(|f| Context {
        mode: None,
        flags: vec![f],
    });
    assert_eq!(controller.nearest_winning(&[5.0], &calm), Some(vec![4.0]));
    let mut supervisor = Supervisor::new(controller);
    let mut step = |time: f64, x: f64, context: &Context, is_held: bool| {
        let decision = match is_held {
            true => supervisor.observe(time, &[x], context),
            false => supervisor.step(time, &[x], context),
        };
        (decision.input[0], decision.status)
    };
    assert_eq!(step(0.0, 5.0, &calm, false).1, Status::OutsideWinningRegion);
    assert_eq!(step(1.0, 2.0, &calm, false), (1.0, Status::Driving));
    assert_eq!(step(1.0, 2.0, &calm, true), (0.0, Status::Driving));
    assert_eq!(step(1.0, 2.0, &calm, false), (1.0, Status::Driving));
    assert_eq!(step(2.0, 2.5, &calm, false), (0.0, Status::InvalidState));
    assert_eq!(step(3.0, 6.0, &calm, false), (0.0, Status::InvalidState));
    assert_eq!(
        step(4.0, 3.0, &broken, false),
        (0.0, Status::AssumptionBroken { rule: 0 })
    );
}

#[test]
fn a_model_with_too_many_states_to_list_has_a_small_controller() {
    let each = |line: &dyn Fn(usize) -> String| (0..30).map(line).collect::<Vec<_>>().join(", ");
    let text = format!(
        "format: 1
system:
  model: discrete
  state: {{{}}}
  input: {{{}}}
  transitions: [{}, true -> skip]
start: {{state: [{}]}}
guarantee: ['G F \"x7 = 8\"', 'G \"x29 < 5\"']",
        each(&|i| format!("x{i}: [0, 9]")),
        each(&|i| format!("u{i}: bool")),
        each(&|i| format!("fair: u{i} -> x{i}' = x{i} + 1")),
        each(&|_| "0".into()),
    );
    let states = solve(&text).figures[0].1;
    assert!((states / 1e30 - 1.0).abs() < 1e-9);
    assert!(checked(&text).to_bytes().len() < 5000);
}

#[test]
fn limits_stop_a_synthesis() {
    let limit = |text: &str| match proviso_discrete::synthesize(&read(text), &Silent) {
        Err(Interrupted::Limit(why)) => why,
        other => panic!("{other:?}"),
    };
    assert!(limit(&format!("{BRIDGE}engine: {{max_work: 0.01}}")).contains("max_work"));
    let wide: Vec<String> = (0..60).map(|i| format!("x{i}: [0, 1000000]")).collect();
    let system = format!(
        "{{model: discrete, state: {{{}}}, transitions: [true -> skip]}}",
        wide.join(", ")
    );
    assert!(limit(&format!("{{format: 1, system: {system}}}")).contains("1200 bits"));
}

#[test]
fn a_strategy_that_overlooks_a_flag_or_a_changed_model_fails_verification() {
    let controller = checked(SENDER);
    let Body::Discrete(body) = controller.body() else {
        unreachable!()
    };
    let report = |text: &str, body| {
        let controller = Controller::new(read(text), Body::Discrete(body)).unwrap();
        proviso_verify::verify(&controller).to_string()
    };
    let mut blind = body.clone();
    blind.bits.fill(body.bits[0]);
    assert!(report(SENDER, blind).contains("does not read each bit"));
    for (old, new, words) in [
        (
            "s = done -> skip",
            "false -> skip",
            "no transition is enabled",
        ),
        (
            "s = done -> skip",
            "s = done -> t' = t + 1",
            "line 16 leaves a range",
        ),
        (
            "s = done -> skip",
            "s = done | t = 4 -> skip",
            "put the guarantees off",
        ),
        (
            "& busy -> t' = t - 1",
            "& busy -> t' = 1",
            "line 15 leaves the winning region",
        ),
        ("s: idle, t: 4", "s: idle, t: 1", "the start does not win"),
        (
            "F \"s = done\"",
            "X \"s = done\"",
            "accepts a run that breaks",
        ),
    ] {
        let report = report(&SENDER.replace(old, new), body.clone());
        assert!(report.contains(words), "{new}: {report}");
    }
}
