//! What the funnel engine says when there is no controller, or one not to be proud of.

use std::path::Path;
use std::sync::Arc;

use proviso::{Cause, Explanation, Mission, Outcome, Silent, Verdict};

use crate::support::{proviso, random_run_trouble};

const ROOM: &str = "
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
uncertainty: {position: 0.04, velocity: 0.01}
regions:
  west: {circle: {center: [2, 3], radius: 0.5}}
  east: {circle: {center: [8, 3], radius: 0.5}}
";

/// A mission in a 10 m x 6 m room. `rest` goes on from the list of regions.
fn text(obstacles: &str, rest: &str) -> String {
    let world =
        format!("world: {{bounds: {{min: [0, 0], max: [10, 6]}}, obstacles: [{obstacles}]}}");
    let start = if rest.contains("start:") {
        ""
    } else {
        "start: {state: [1, 1]}"
    };
    format!("{world}{ROOM}{rest}\n{start}")
}

fn synthesize(text: &str) -> Outcome {
    proviso::synthesize(&Mission::parse(text, Path::new(".")).unwrap(), &Silent).unwrap()
}

fn refusal(text: &str, cause: Cause, proved: bool) -> Explanation {
    let outcome = synthesize(text);
    assert_eq!(outcome.verdict, Verdict::Unrealizable);
    let explanation = outcome.explanation.unwrap();
    assert_eq!(
        (explanation.cause, explanation.proved),
        (cause, proved),
        "{explanation:?}"
    );
    explanation
}

fn assert_wins(text: &str) {
    let outcome = synthesize(text);
    let controller = Arc::new(
        outcome
            .controller
            .unwrap_or_else(|| panic!("{text}\n{:?}", outcome.explanation)),
    );
    for seed in 0..4 {
        assert_eq!(random_run_trouble(&controller, seed), None, "{text}");
    }
}

/// The length that follows the last "needs" in a note.
fn needed(note: &str) -> f64 {
    note.rsplit("needs ")
        .next()
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

fn wall_with_gap(width: f64, thickness: f64) -> String {
    let (left, right) = (5.0 - thickness / 2.0, 5.0 + thickness / 2.0);
    let (low, high) = (3.0 - width / 2.0, 3.0 + width / 2.0);
    format!(
        "{{box: {{min: [{left}, 0], max: [{right}, {low}]}}}}, {{box: {{min: [{left}, {high}], max: [{right}, 6]}}}}"
    )
}

#[test]
fn the_conflict_is_minimal_and_its_story_breaks_it() {
    let rules = "guarantee: [F west, G F west, F east, F G east]";
    let explanation = refusal(&text("", rules), Cause::Logic, true);
    assert_eq!(explanation.conflict, ["G F west", "F G east"]);
    assert_eq!(
        explanation.story[1..],
        [
            "Then the robot enters west.",
            "Nothing changes after that, which breaks `F G east`."
        ]
    );
}

#[test]
fn a_proposed_assumption_makes_the_mission_realizable() {
    let door = "  door: {box: {min: [4.9, 0], max: [5.1, 6]}, solid: true}
context: {flags: [closed]}
guarantee: ['G !(door & closed)', F east]
start: {state: [1, 1], flags: [closed]}";
    let two_masters = "context: {flags: [p, q]}
guarantee: [F G p -> F G west, F G q -> F G east]
start: {state: [1, 1], flags: []}";
    for (rest, proposed) in [
        (door, vec!["F !closed", "G(!closed -> X !closed)"]),
        (two_masters, vec!["G !(p & q)"]),
    ] {
        let explanation = refusal(&text("", rest), Cause::Logic, true);
        assert_eq!(explanation.proposed_assumptions, proposed);
        assert!(explanation.story.last().unwrap().contains("breaks"));
        assert_wins(&text("", &format!("{rest}\nassume: {proposed:?}")));
    }
}

#[test]
fn a_gap_is_measured_and_the_width_that_is_asked_for_is_enough() {
    for thickness in [0.004, 0.2, 1.5] {
        let mission = |width| {
            text(
                &wall_with_gap(width, thickness),
                "guarantee: [G F east & G F west]",
            )
        };
        let explanation = refusal(&mission(0.3), Cause::Geometry, true);
        let note = &explanation.trouble[0].note;
        assert!(note.contains("gap of 0.30 m at (5, 3)"), "{note}");
        refusal(&mission(0.45), Cause::Geometry, false);
        assert_wins(&mission(needed(note)));
    }
}

#[test]
fn a_small_goal_is_measured_and_the_size_that_is_asked_for_is_enough() {
    let mission = |radius: f64| {
        text(
            "",
            &format!(
                "  spot: {{circle: {{center: [6.37, 2.11], radius: {radius}}}}}\nguarantee: [F G spot]"
            ),
        )
    };
    let explanation = refusal(&mission(0.03), Cause::Geometry, false);
    let note = &explanation.trouble[0].note;
    assert!(
        note.contains("is 0.06 m across") && note.contains("m to `position`"),
        "{note}"
    );
    assert_wins(&mission(needed(note) / 2.0));
}

#[test]
fn a_start_or_a_goal_in_a_wall_is_pointed_at() {
    for (block, position, words) in [
        (
            "{box: {min: [0.5, 0.5], max: [2, 2]}}",
            [1.0, 1.0],
            "0.50 m inside an obstacle",
        ),
        (
            "{box: {min: [7, 2], max: [9, 4]}}",
            [8.0, 3.0],
            "east, at (8, 3), lies inside an obstacle",
        ),
    ] {
        let explanation = refusal(&text(block, "guarantee: [F east]"), Cause::Geometry, true);
        assert_eq!(explanation.trouble[0].position, position);
        assert!(explanation.summary.contains(words), "{explanation:?}");
    }
}

#[test]
fn assumptions_that_cannot_be_kept_are_vacuous() {
    for (assume, conflict) in [
        (
            "[G F west, F G busy, G F !busy]",
            vec!["F G busy", "G F !busy"],
        ),
        ("[G F west, G busy]", vec!["G busy"]),
    ] {
        let rest = format!(
            "context: {{flags: [busy]}}\nassume: {assume}\nguarantee: [G F east]\nstart: {{state: [1, 1], flags: []}}"
        );
        let outcome = synthesize(&text("", &rest));
        assert_eq!(outcome.verdict, Verdict::Vacuous);
        assert_eq!(outcome.explanation.unwrap().conflict, conflict);
    }
}

#[test]
fn a_win_by_sabotage_comes_with_a_warning_and_is_avoided_if_it_can_be() {
    let mission = |rules: &str| {
        text(
            "",
            &format!("context: {{flags: [p]}}\n{rules}\nstart: {{state: [1, 1], flags: []}}"),
        )
    };
    let warns = |text: &str| {
        let outcome = synthesize(text);
        assert_eq!(outcome.verdict, Verdict::Realizable);
        outcome
            .warnings
            .iter()
            .any(|it| it.contains("breaking an assumption"))
    };
    assert!(warns(&mission("assume: [G !west]\nguarantee: [G F p]")));
    assert!(warns(&mission("assume: [G F west]\nguarantee: [G F p]")));
    // Staying in the west for ever would keep p from coming.
    let honest = mission("assume: [G F p, G((west & !p) -> X !p)]\nguarantee: [G F east]");
    assert!(!warns(&honest));
    assert_wins(&honest);
}

#[test]
fn idle_rules_and_regions_are_named() {
    let outcome = synthesize(&text(
        "",
        "guarantee:\n  - F east\n  - G F east\n  - G(east -> east)",
    ));
    let expected = [
        "the region west has no effect",
        "`G(east -> east)` on line 11 has no effect",
        "`F east` on line 9 has no effect: it follows from `G F east`",
    ];
    assert_eq!(
        outcome.warnings.len(),
        expected.len(),
        "{:?}",
        outcome.warnings
    );
    for (warning, expected) in outcome.warnings.iter().zip(expected) {
        assert!(warning.contains(expected), "{warning}");
    }
}

#[test]
fn an_assumption_is_not_taken_to_be_broken_by_steps_that_cannot_be_seen() {
    // The world keeps this with p, p, !p, p, p, !p, ..., in which the supervisor sees no repeat.
    let rest = "context: {flags: [p]}\nassume: [G F (p & X p)]\nguarantee: [F G p]\nstart: {state: [1, 1], flags: []}";
    assert_eq!(synthesize(&text("", rest)).verdict, Verdict::Unrealizable);
}

#[test]
fn rules_that_explode_are_refused_with_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mission.yaml");
    let synth = |rules: &[&str]| {
        let rest = format!("context: {{flags: [a, b, c], outputs: [lamp]}}\nguarantee: {rules:?}");
        std::fs::write(&path, text("", &rest)).unwrap();
        proviso(&[&"synth", &path])
    };
    let nested = |levels: usize, operators: [&str; 2]| {
        (0..levels).fold("lamp".to_owned(), |inner, level| {
            format!(
                "{}({} <-> {inner})",
                operators[level % 2],
                ["a", "b", "c"][level % 3]
            )
        })
    };
    let alternating = nested(14, ["G", "F"]);
    for (rule, cause) in [
        (&nested(60, ["", ""]), "nests `<->` or `xor` too deeply"),
        (
            &format!("G(a -> {}lamp)", "X ".repeat(40)),
            "nests `X` too deeply",
        ),
        (&alternating, "more than 50000000 steps of work"),
    ] {
        let run = synth(&[rule]);
        assert!(run.code == 3 && run.stderr.contains(cause), "{run:?}");
    }
}
