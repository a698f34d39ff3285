//! `synth --from`: starting from an earlier controller.

use std::path::Path;
use std::sync::Arc;

use proviso::{Controller, Interrupted, Mission, Outcome, Silent, Verdict};

use crate::support::{in_repository, proviso, random_run_trouble};

fn mission(radius: f64, rules: &[&str]) -> Mission {
    let text = format!(
        "format: 1
system: {{model: omni, radius: {radius}, max_speed: 1.0}}
uncertainty: {{position: 0.02}}
world: {{bounds: {{min: [0, 0], max: [10, 6]}}}}
regions:
  west: {{circle: {{center: [1, 3], radius: 0.5}}}}
  east: {{circle: {{center: [9, 3], radius: 0.5}}}}
  middle: {{box: {{min: [4, 1], max: [6, 6]}}}}
context: {{modes: [left, right]}}
guarantee: {rules:?}
start: {{state: [1, 1], mode: right}}"
    );
    Mission::parse(&text, Path::new(".")).unwrap()
}

const FIRST: [&str; 3] = [
    "F G left -> F G west",
    "F G right -> F G east",
    "G F !middle",
];

fn first() -> Controller {
    proviso::synthesize(&mission(0.2, &FIRST), &Silent)
        .unwrap()
        .controller
        .unwrap()
}

/// Whether the funnels, the policies and the strategy were kept, of a controller that must work.
fn kept(outcome: Outcome) -> [bool; 3] {
    let controller = Arc::new(outcome.controller.unwrap());
    for seed in 0..3 {
        assert_eq!(random_run_trouble(&controller, seed), None);
    }
    ["reused.funnels", "reused.policies", "reused.strategy"]
        .map(|name| outcome.figures.contains(&(name, 1.0)))
}

#[test]
fn only_what_conflicts_is_made_again() {
    let earlier = first();
    let again = |radius, rules: &[&str]| {
        proviso::resynthesize(&mission(radius, rules), &earlier, &[], &Silent).unwrap()
    };
    let adding = |rule| [&FIRST[..], &[rule]].concat();
    assert_eq!(
        kept(again(0.2, &adding("F G right -> F G !west"))),
        [true; 3]
    );
    let swapped = ["F G left -> F G east", "F G right -> F G west"];
    assert_eq!(kept(again(0.2, &swapped)), [true, true, false]);
    assert_eq!(kept(again(0.2, &adding("G !middle"))), [true, false, false]);
    assert_eq!(kept(again(0.25, &FIRST)), [false; 3]);
    assert_eq!(
        again(0.2, &adding("G F west")).verdict,
        Verdict::Unrealizable
    );
}

#[test]
fn a_withdrawn_policy_is_not_used() {
    let (earlier, mission) = (first(), mission(0.2, &FIRST));
    let without = |name: &str| proviso::resynthesize(&mission, &earlier, &[name.into()], &Silent);
    let outcome = without("go to east").unwrap();
    let controller = outcome.controller.as_ref().unwrap();
    assert!((0..100).all(|policy| controller.policy_name(policy) != "go to east"));
    assert_eq!(kept(outcome), [true, false, false]);
    assert!(
        matches!(without("fly"), Err(Interrupted::Unsupported(why)) if why.contains("go to west"))
    );
}

#[test]
fn a_controller_can_be_renewed_in_place_and_still_verifies() {
    let folder = tempfile::tempdir().unwrap();
    let (mission, saved) = (
        in_repository("config/examples/two_rooms.yaml"),
        folder.path().join("saved"),
    );
    assert_eq!(proviso(&[&"synth", &mission, &"-o", &saved]).code, 0);
    let again = proviso(&[
        &"synth", &mission, &"--from", &saved, &"-o", &saved, &"--json",
    ]);
    assert_eq!(again.json()["reused"]["strategy"], 1, "{again:?}");
    assert_eq!(proviso(&[&"verify", &saved]).code, 0);
    assert_eq!(proviso(&[&"synth", &mission, &"--from", &mission]).code, 2);
}
