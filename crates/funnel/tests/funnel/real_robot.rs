//! Each way in which a late or noisy reading could be taken for the truth.

use std::sync::Arc;

use proviso_model::{Context, Scenario};
use proviso_runtime::{Cause, Controller, Silent, Status, Supervisor, Verdict};
use proviso_sim::{ErrorStyle, Options, RuleStatus, Run, simulate};

use crate::{controller, outcome, random_run};

/// A hall with a place at each end and a strip between them.
fn hall(strip: &str, rest: &str) -> String {
    format!(
        "format: 1
system: {{model: diff_drive, radius: 0.15, max_speed: 0.5, max_turn_rate: 2}}
uncertainty: {{position: 0.03, heading: 0.02, velocity: 0.01, latency: 0.1}}
world: {{bounds: {{min: [0, 0], max: [7, 2]}}}}
regions:
  west: {{circle: {{center: [1, 1], radius: 0.5}}}}
  east: {{circle: {{center: [6, 1], radius: 0.5}}}}
  strip: {{box: {strip}}}
{rest}"
    )
}

const WIDE: &str = "{min: [3, -1], max: [4, 3]}";
const THIN: &str = "{min: [3.5, -1], max: [3.505, 3]}";
const IN_THE_WEST: &str = "start: {state: [1, 1, 0]}";

fn play(controller: &Arc<Controller>, scenario: &str) -> Vec<Run> {
    let styles = [ErrorStyle::None, ErrorStyle::Bias, ErrorStyle::Worst];
    let runs = styles.map(|errors| {
        let mut options = Options::default();
        options.scenario = Some(Scenario::parse(scenario, controller.mission()).unwrap());
        options.errors = Some(errors);
        simulate(controller, &options, &Silent).unwrap()
    });
    runs.iter().for_each(|run| assert_eq!(run.faults, []));
    runs.into()
}

fn assert_all_met(controller: &Arc<Controller>, scenario: &str) {
    for run in play(controller, scenario) {
        assert!(
            run.guarantees.iter().all(|it| *it == RuleStatus::Met),
            "{:?}",
            run.guarantees
        );
    }
}

fn assert_patrols(controller: &Arc<Controller>) {
    for seed in 0..8 {
        let run = random_run(controller, seed, 60.0);
        assert_eq!(run.faults, [], "seed {seed}");
        assert!(run.arrivals.iter().any(|it| it.region == 1), "seed {seed}");
    }
}

#[test]
fn a_call_just_after_leaving_is_served() {
    let rules =
        "context: {flags: [call]}\nassume: [F G !call]\nguarantee: [G(call -> F west), F G east]";
    let runs = play(
        &controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))),
        "duration: 60\nevents: [{when: '!west', after: 0.001, set: [call]}, {when: call, after: 0.01, clear: [call]}]",
    );
    for run in runs {
        assert!(run.arrivals.iter().filter(|it| it.region == 0).count() > 1);
    }
}

#[test]
fn it_does_not_wait_outside_a_region_for_what_only_the_inside_is_owed() {
    let rules =
        "context: {flags: [shut]}\nassume: [G((west & shut) -> X !shut)]\nguarantee: [F G east]";
    assert_all_met(
        &controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))),
        "duration: 40\nevents: [{when: '!west', after: 0.001, set: [shut]}, {when: west & shut, clear: [shut]}]",
    );
}

#[test]
fn an_assumption_about_a_thin_region_is_not_blamed() {
    let rules =
        "context: {flags: [shut]}\nassume: [G(strip -> X !shut)]\nguarantee: [G F west & G F east]";
    assert_patrols(&controller(&hall(THIN, &format!("{rules}\n{IN_THE_WEST}"))));
}

#[test]
fn a_start_just_outside_a_region_is_no_visit() {
    let rules = "guarantee: ['!east U west', F G east]\nstart: {state: [1.505, 1, 0]}";
    assert_all_met(&controller(&hall(WIDE, rules)), "duration: 40");
}

#[test]
fn an_output_is_set_before_the_robot_enters() {
    let rules =
        "context: {outputs: [lamp]}\nguarantee: [G(strip -> lamp), G F !lamp, G F west & G F east]";
    assert_patrols(&controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))));
}

#[test]
fn outputs_can_change_together() {
    let rules = "context: {outputs: [red, green]}
guarantee: [G(red <-> !green), G(west -> red), G(east -> green), G F west & G F east]";
    assert_patrols(&controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))));
}

#[test]
fn news_from_before_a_change_of_outputs_breaks_no_assumption() {
    let rules = "context: {modes: [stay, go], flags: [open], outputs: [hold]}
assume: [G(hold -> F(open | !hold)), G((open & hold) -> X open)]
guarantee: [G(strip -> open), F G stay -> F G !hold, F G go -> F G east]
start: {state: [1, 1, 0], mode: stay, flags: [open]}";
    let controller = controller(&hall(WIDE, rules));
    // The door shuts before `hold` is published, and that is heard a latency later.
    let mut supervisor = Supervisor::new(controller);
    let context = |open| Context {
        mode: Some(1),
        flags: vec![open],
    };
    let mut raised = None;
    for step in 0..500 {
        let time = f64::from(step) * 0.02;
        let is_open = raised.is_none_or(|at| time < at + 0.099);
        let decision = supervisor.step(time, &[2.6, 1.0, 0.0], &context(is_open));
        raised = raised.or(decision.outputs[0].then_some(time));
        assert!(
            matches!(decision.status, Status::Driving | Status::Resting),
            "{time}: {decision:?}"
        );
    }
    assert!(raised.is_some());
}

#[test]
fn a_request_is_not_lost_while_the_robot_is() {
    let rules = "context: {flags: [call]}\nguarantee: [G(call -> F east)]";
    let mut supervisor =
        Supervisor::new(controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))));
    let context = |call| Context {
        mode: None,
        flags: vec![call],
    };
    let (here, nowhere) = ([1.0, 1.0, 0.0], [-5.0, 1.0, 0.0]);
    let steps = [
        (here, false),
        (nowhere, false),
        (nowhere, true),
        (nowhere, false),
        (here, false),
    ];
    let statuses = (0..).zip(steps).map(|(step, (state, call))| {
        supervisor
            .step(f64::from(step) * 0.02, &state, &context(call))
            .status
    });
    assert_eq!(statuses.last(), Some(Status::Driving));
}

#[test]
fn switching_at_an_edge_is_refused_with_a_larger_region_that_works() {
    let with = |second: &str, region: &str| {
        let rules = format!("guarantee: [G !(strip & press), {second}, G F west & G F east]");
        hall(
            WIDE,
            &format!("{region}context: {{outputs: [press]}}\n{rules}\n{IN_THE_WEST}"),
        )
    };
    let refusal = outcome(&with("G(!strip -> press)", ""));
    let why = refusal.explanation.unwrap();
    assert_eq!(
        (refusal.verdict, why.cause),
        (Verdict::Unrealizable, Cause::Logic)
    );
    assert!(
        why.summary.contains("`G(!near_strip -> press)`"),
        "{}",
        why.summary
    );
    let (_, rest) = why.summary.split_once("at least ").unwrap();
    let reach: f64 = rest[..4].parse().unwrap();
    let region = format!(
        "  near_strip: {{box: {{min: [{}, -2], max: [{}, 4]}}}}\n",
        3.0 - reach,
        4.0 + reach
    );
    assert_patrols(&controller(&with("G(!near_strip -> press)", &region)));
}

#[test]
fn an_instant_answer_is_proved_impossible_and_a_later_one_proposed() {
    let with = |rule: &str| {
        hall(
            WIDE,
            &format!(
                "context: {{flags: [ask], outputs: [answer]}}\nguarantee: ['{rule}']\n{IN_THE_WEST}"
            ),
        )
    };
    let why = outcome(&with("G(ask <-> answer)")).explanation.unwrap();
    assert!(why.proved, "{}", why.summary);
    let (_, rest) = why.summary.split_once("it can keep `").unwrap();
    let nearest = controller(&with(rest.split_once('`').unwrap().0));
    assert_all_met(
        &nearest,
        "duration: 5\nevents: [{at: 1, set: [ask]}, {at: 2, clear: [ask]}, {at: 3, set: [ask]}]",
    );
}

#[test]
fn the_first_outputs_are_published_before_any_change() {
    let rules = "context: {outputs: [lamp]}\nguarantee: ['!lamp', F G lamp]";
    assert_all_met(
        &controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))),
        "duration: 2",
    );
}

#[test]
fn an_output_does_not_flicker_when_nothing_asks_for_it() {
    let rules = "context: {flags: [ask], outputs: [answer]}\nguarantee: [G(ask -> F answer), G(!ask -> F(!answer | ask))]";
    let controller = controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}")));
    for run in play(
        &controller,
        "duration: 9\nevents: [{at: 1, set: [ask]}, {at: 5, clear: [ask]}]",
    ) {
        let mut values: Vec<bool> = run.trace.rows().map(|it| it.decision.outputs[0]).collect();
        values.dedup();
        assert_eq!(values, [false, true, false]);
    }
}

#[test]
fn the_robot_waits_until_its_first_outputs_are_out() {
    let rules = "context: {outputs: [lamp]}\nguarantee: [G(strip -> lamp), F G east]";
    let controller = controller(&hall(
        WIDE,
        &format!("{rules}\nstart: {{state: [2.98, 1, 0]}}"),
    ));
    for run in play(&controller, "duration: 1") {
        let moves = run.trace.rows().find(|it| it.decision.input != [0.0; 2]);
        assert!(moves.unwrap().time >= 0.2);
    }
}

#[test]
fn an_assumption_with_one_always_inside_another_is_verified() {
    let rules = "context: {flags: [f, g]}\nassume: [G(!g & G(f -> X !f))]\nguarantee: [G F west & G F east]";
    assert_patrols(&controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))));
}

#[test]
fn of_assumptions_that_fail_together_one_of_those_is_named() {
    let rules =
        "context: {flags: [z, f, h]}\nassume: [G !z, G(f -> F G h), G F !h]\nguarantee: [F G east]";
    let mut supervisor =
        Supervisor::new(controller(&hall(WIDE, &format!("{rules}\n{IN_THE_WEST}"))));
    let statuses = [(0.0, false), (0.02, true)].map(|(time, f)| {
        let context = Context {
            mode: None,
            flags: vec![false, f, false],
        };
        supervisor.step(time, &[1.0, 1.0, 0.0], &context).status
    });
    assert_eq!(statuses[1], Status::AssumptionBroken { rule: 1 });
}
