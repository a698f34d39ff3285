//! The judge against pilots that do wrong on purpose.

use proviso_model::Mission;

use super::{POINT, assert_near, east_until, exact, fly, fly_with, mission};
use crate::geometry::Surroundings;
use crate::{ErrorStyle, FaultKind, RuleStatus, Run};

#[track_caller]
pub fn assert_only_fault(run: &Run, kind: FaultKind, time: f64) {
    assert_eq!(
        run.faults
            .iter()
            .map(|fault| fault.kind)
            .collect::<Vec<_>>(),
        [kind],
        "{:?}",
        run.faults
    );
    assert_near(run.faults[0].time, time, 1e-6);
}

#[test]
fn contact_between_two_samples_is_seen() {
    let with_wall = |low: f64| {
        let mission = mission(&format!(
            "system: {{model: omni, radius: 0, max_speed: 1}}
world: {{bounds: {{min: [0, 0], max: [10, 10]}}, obstacles: [{{box: {{min: [3.0011, {low}], max: [3.0012, 9]}}}}]}}
guarantee: []\nstart: {{state: [1, 5]}}"
        ));
        fly(&mission, &exact(&mission, "duration: 4"), east_until(4.0))
    };
    assert_only_fault(&with_wall(1.0), FaultKind::Contact, 2.0011);
    assert_eq!(with_wall(5.25).faults, []);
    assert_near(with_wall(5.25).least_clearance.unwrap(), 0.25, 1e-4);
}

#[test]
fn the_distance_to_a_turned_map_is_that_of_its_nearest_blocked_square() {
    let folder = tempfile::tempdir().unwrap();
    let blocked = |column: usize, row: usize| (column * 7 + row * row * 3).is_multiple_of(41);
    let pixels = (0..23).rev().flat_map(|row| {
        (0..37).map(move |column| if blocked(column, row) { "0 " } else { "254 " })
    });
    std::fs::write(
        folder.path().join("m.pgm"),
        format!("P2 37 23 255\n{}", pixels.collect::<String>()),
    )
    .unwrap();
    let yaml = "{image: m.pgm, resolution: 0.1, origin: [1, 2, 0.5], negate: 0, occupied_thresh: 0.65, free_thresh: 0.19}";
    std::fs::write(folder.path().join("m.yaml"), yaml).unwrap();
    let text = "format: 1\nsystem: {model: omni, radius: 0, max_speed: 1}\nworld: {map: m.yaml}\nguarantee: []";
    let surroundings = Surroundings::new(&Mission::parse(text, folder.path()).unwrap());
    for i in 0..500 {
        let (x, y) = (f64::from(i) * 0.737 % 37.0, f64::from(i) * 1.319 % 23.0);
        let squares = (0..37).flat_map(|column| (0..23).map(move |row| (column, row)));
        let gap = |at: f64, cell: usize| ((at - cell as f64 - 0.5).abs() - 0.5).max(0.0);
        let gaps = squares
            .filter(|(column, row)| blocked(*column, *row))
            .map(|(column, row)| gap(x, column).hypot(gap(y, row)));
        let expected = 0.1 * gaps.fold(x.min(y).min(37.0 - x).min(23.0 - y), f64::min);
        let (sin, cos) = 0.5f64.sin_cos();
        let point = [
            1.0 + 0.1 * (cos * x - sin * y),
            2.0 + 0.1 * (sin * x + cos * y),
        ];
        assert_near(surroundings.clearance(&point), expected, 1e-9);
    }
}

#[test]
fn each_limit_on_commands_is_checked() {
    let mission = mission(
        "system: {model: diff_drive, radius: 0.1, max_speed: 1, max_turn_rate: 2, track: 0.5, max_acceleration: 45, max_turn_acceleration: 90}
world: {bounds: {min: [0, 0], max: [10, 10]}}\nguarantee: []\nstart: {state: [5, 5, 0]}",
    );
    let cases = [
        ([1.01, 0.0], "commanded speed"),
        ([-0.01, 0.0], "backward"),
        ([0.0, -2.01], "turn rate"),
        ([0.76, -1.0], "wheel speed"),
        ([0.91, 0.0], "commanded acceleration"),
        ([0.0, 1.81], "turn acceleration"),
        ([f64::NAN, 0.0], "not finite"),
    ];
    let options = exact(&mission, "duration: 1");
    for (input, words) in cases {
        let run = fly(&mission, &options, |_, _| input);
        assert_only_fault(&run, FaultKind::Limit, 0.0);
        assert!(run.faults[0].message.contains(words), "{:?}", run.faults);
    }
    assert_eq!(fly(&mission, &options, |_, _| [0.75, 1.0]).faults, []);
}

#[test]
fn leaving_the_range_of_a_state_is_a_fault() {
    let mission = mission(
        "system: {model: affine, state: {x: [0, 2], y: [0, 2]}, input: {a: [-1, 1], b: [-1, 1]}, A: [[0, 0], [0, 0]], B: [[1, 0], [0, 1]]}
guarantee: []\nstart: {state: [1, 1]}",
    );
    assert_only_fault(
        &fly(&mission, &exact(&mission, "duration: 2"), east_until(2.0)),
        FaultKind::Limit,
        1.005,
    );
}

const DOOR: &str = "system: {model: omni, radius: 0.2, max_speed: 1}
world: {bounds: {min: [0, 0], max: [10, 10]}}
regions:
  porch: {box: {min: [2, 0], max: [6, 10]}}
  door: {box: {min: [4, 0], max: [4.001, 10]}, solid: true}
  goal: {circle: {center: [8, 5], radius: 0.5}}
context: {flags: [closed]}
guarantee: [G !(door & closed), F G goal]
start: {state: [1, 5]}
";

#[test]
fn a_guarantee_is_broken_unless_an_assumption_broke_first() {
    let closing = "duration: 9\nevents: [{at: 2, set: [closed]}]";
    let careless = mission(DOOR);
    let run = fly(&careless, &exact(&careless, closing), east_until(7.0));
    assert_only_fault(&run, FaultKind::Guarantee, 2.8);
    assert!(matches!(
        run.guarantees[..],
        [RuleStatus::Broken(_), RuleStatus::Met]
    ));

    let promised = mission(&format!("{DOOR}assume: [G(porch & !closed -> X !closed)]"));
    let run = fly(&promised, &exact(&promised, closing), east_until(7.0));
    assert_only_fault(&run, FaultKind::Assumption, 2.0);
    assert_eq!(run.guarantees, [RuleStatus::Excused; 2]);
}

#[test]
fn liveness_is_broken_only_by_a_rest_with_nothing_to_wait_for() {
    let status = |assume: &str, scenario: &str, stop: f64| {
        let mission = mission(&format!("{DOOR}assume: [{assume}]"));
        fly(&mission, &exact(&mission, scenario), east_until(stop)).guarantees[1]
    };
    assert_eq!(status("", "duration: 30", 7.0), RuleStatus::Met);
    assert_eq!(status("", "duration: 5", 7.0), RuleStatus::Pending);
    assert_eq!(status("", "duration: 30", 2.0), RuleStatus::Broken(2.0));
    let closing = "duration: 30\nevents: [{at: 1, set: [closed]}]";
    assert_eq!(status("G F !closed", closing, 2.0), RuleStatus::Pending);
}

#[test]
fn arrivals_have_their_exact_times() {
    let mission = mission(DOOR);
    let run = fly(&mission, &exact(&mission, "duration: 9"), east_until(7.0));
    let expected = [(0, 1.0, 5.0), (1, 2.8, 3.201), (2, 6.5, 9.0)];
    assert_eq!(run.arrivals.len(), 3);
    for (arrival, (region, time, left)) in run.arrivals.iter().zip(expected) {
        assert_eq!(arrival.region, region);
        assert_near(arrival.time, time, 1e-6);
        assert_near(arrival.left.unwrap_or(9.0), left, 1e-6);
    }
    assert_near(run.distance, 7.0, 1e-9);
    assert_eq!(run.trace.rows().len(), 451);
}

#[test]
fn outputs_are_judged_on_the_real_word_and_no_pulse_is_lost() {
    let with = |rule: &str| {
        mission(&format!(
            "{POINT}context: {{flags: [ask], outputs: [answer]}}\nguarantee: ['{rule}']\nstart: {{state: [1, 5]}}"
        ))
    };
    let events = "duration: 2\nevents: [{at: 1.003, set: [ask]}, {at: 1.007, clear: [ask]}]";
    let at_once = with("G(ask -> answer)");
    let pulse = exact(&at_once, events);
    assert_only_fault(
        &fly(&at_once, &pulse, east_until(0.0)),
        FaultKind::Guarantee,
        1.003,
    );
    // The first outputs count from the start.
    let lit = with("answer W ask");
    assert_eq!(fly_with(&lit, &pulse, true, east_until(0.0)).faults, []);
    assert_only_fault(
        &fly(&lit, &pulse, east_until(0.0)),
        FaultKind::Guarantee,
        0.0,
    );
}

#[test]
fn news_is_late_by_up_to_the_latency() {
    let mission = mission(&format!(
        "{POINT}uncertainty: {{latency: 0.1}}\ncontext: {{flags: [ask], outputs: [answer]}}\nguarantee: [G !answer]\nstart: {{state: [1, 5]}}"
    ));
    let mut options = exact(&mission, "duration: 2\nevents: [{at: 1.001, set: [ask]}]");
    for (errors, heard) in [(ErrorStyle::None, 1.02), (ErrorStyle::Bias, 1.1)] {
        options.errors = Some(errors);
        let run = fly(&mission, &options, east_until(0.0));
        assert_only_fault(&run, FaultKind::Guarantee, heard);
    }
}

#[test]
fn a_random_run_says_which_rules_it_never_exercised() {
    let mission = mission(&format!(
        "{POINT}regions: {{far: {{circle: {{center: [9, 9], radius: 0.5}}}}}}\ncontext: {{flags: [ask]}}
guarantee: [G(far -> ask), G !(far & ask)]\nstart: {{state: [1, 5]}}"
    ));
    let mut options = exact(&mission, "duration: 100");
    assert_eq!(fly(&mission, &options, east_until(0.0)).warnings, [""; 0]);
    options.random = true;
    assert_eq!(
        fly(&mission, &options, east_until(0.0)).warnings,
        ["the run never exercised `G(far -> ask)`: `far` never held"]
    );
}
