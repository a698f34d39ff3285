//! The tables, on words whose fate is plain.

use proviso_model::Mission;
use proviso_runtime::Silent;
use proviso_sampled::{Rules, blame, translate};

const NOWHERE: usize = 0;
const DOOR: usize = 1;
const GOAL: usize = 2;

fn mission(rules: &str) -> Mission {
    let text = format!(
        "format: 1
system: {{model: ode, state: {{x: [0, 9]}}, input: {{u: [-1, 1]}}, dynamics: {{x: u}}}}
engine: {{kind: grid, cell: [1], period: 1}}
regions: {{door: {{box: {{min: [3], max: [4]}}}}, goal: {{box: {{min: [7], max: [8]}}}}}}
context: {{flags: [unused, closed], outputs: [horn]}}
{rules}"
    );
    Mission::parse(&text, "").unwrap()
}

fn rules(mission: &Mission) -> Option<Rules> {
    let all: Vec<_> = (0..mission.guarantee.len()).collect();
    translate(mission, &[vec![], vec![0], vec![1]], &all, &Silent).unwrap()
}

#[test]
fn a_guarantee_is_not_broken_in_the_hope_that_an_assumption_fails() {
    let mission = mission("assume: [G F !closed]\nguarantee: [G(closed -> !door), G F goal]");
    let Rules {
        automaton,
        forbidden,
    } = rules(&mission).unwrap();
    assert!(automaton.fits(&mission));
    assert_eq!((automaton.context_count(), automaton.released), (2, None));
    assert_eq!(automaton.step(0, DOOR, 1, 0), None);
    assert!(automaton.step(0, DOOR, 0, 0).is_some());
    assert_eq!(forbidden[..2], [vec![], vec![DOOR as u32]]);
}

#[test]
fn a_broken_assumption_releases_and_outputs_bind_only_at_samples() {
    let mission = mission("assume: [G(door -> !closed)]\nguarantee: [G(goal <-> horn)]");
    let Rules {
        automaton,
        forbidden,
    } = rules(&mission).unwrap();
    let target = |label, context, answer| Some(automaton.step(0, label, context, answer)?.target);
    assert_eq!(target(DOOR, 1, 1), Some(automaton.released.unwrap()));
    assert_eq!([target(GOAL, 0, 0), target(GOAL, 0, 1)], [None, Some(0)]);
    assert_eq!(target(NOWHERE, 0, 1), None);
    assert!(forbidden.iter().all(Vec::is_empty));
}

#[test]
fn assumptions_that_no_word_keeps_are_vacuous() {
    assert!(rules(&mission("assume: [F(door & goal)]\nguarantee: [F goal]")).is_none());
}

#[test]
fn only_clashing_guarantees_are_blamed() {
    let mission = mission("guarantee: [F goal, F door, G !goal]");
    let wins = |kept: &[usize]| Ok(!(kept.contains(&0) && kept.contains(&2)));
    assert_eq!(blame(&mission, wins).unwrap(), ["F goal", "G !goal"]);
}
