//! Scenarios and the random environment.

use super::{POINT, assert_near, east_until, exact, fly, mission};
use crate::{Options, RuleStatus, Simulation};

const STRIPS: &str = "regions:
  near: {box: {min: [3.003, 0], max: [3.004, 10]}}
  far: {box: {min: [5, 0], max: [7, 10]}}
start: {state: [1, 5]}
guarantee: []
";

#[test]
fn an_event_fires_between_samples_and_after_its_delay() {
    let mission = mission(&format!("{POINT}{STRIPS}context: {{flags: [seen]}}"));
    let options = exact(
        &mission,
        "duration: 4\nevents: [{when: near, after: 0.5, set: [seen]}]",
    );
    let mut simulation = Simulation::new(&mission, &options).unwrap();
    while simulation.context_changes().is_empty() && simulation.time() < 4.0 {
        simulation.advance(&[1.0, 0.0], &[], 0.02);
    }
    assert_near(simulation.environment.steps[0].time, 2.503, 1e-9);
    assert_eq!(simulation.context().flags, [true]);
}

#[test]
fn a_reaction_comes_in_the_same_step_or_the_next_as_the_assumptions_need() {
    for assumption in [
        "G(far -> lit)",
        "G(!lit & !far -> X !lit) & G(far -> X lit)",
    ] {
        let mission = mission(&format!(
            "{POINT}{STRIPS}context: {{flags: [lit]}}\nassume: ['{assumption}']"
        ));
        let options = exact(&mission, "duration: 8\nevents: [{when: far, set: [lit]}]");
        assert_eq!(
            fly(&mission, &options, east_until(8.0)).assumptions,
            [RuleStatus::Met]
        );
    }
}

#[test]
fn events_that_set_each_other_off_do_not_stop_time() {
    let mission = mission(&format!("{POINT}{STRIPS}context: {{flags: [a]}}"));
    let options = exact(
        &mission,
        "duration: 1\nevents: [{when: a, clear: [a]}, {when: '!a', set: [a]}]",
    );
    assert_eq!(fly(&mission, &options, east_until(1.0)).duration, 1.0);
}

#[test]
fn the_random_environment_keeps_its_promises_and_uses_its_freedom() {
    let mission = mission(&format!(
        "{POINT}{STRIPS}context: {{modes: [m1, m2, m3], flags: [owed, at_once, closed, blink, free]}}
assume:
  - G(near -> X owed)
  - G(far <-> at_once)
  - G(far & !closed -> X !closed)
  - G F !closed
  - G(m1 -> X !m3)
  - G F blink & G F !blink"
    ));
    let to_and_fro = |time: f64, _: &[f64]| [if time % 16.0 < 7.99 { 1.0 } else { -1.0 }, 0.0];
    let mut seen = std::collections::HashSet::new();
    for seed in 0..40 {
        let run = fly(
            &mission,
            &Options {
                random: true,
                seed,
                ..Options::default()
            },
            to_and_fro,
        );
        assert_eq!(run.faults, [], "seed {seed}");
        assert_eq!(run.assumptions[3], RuleStatus::Met, "seed {seed}");
        let ending = run.trace.rows().filter(|row| row.time > 0.7 * run.duration);
        let blinks: std::collections::HashSet<_> = ending.map(|row| row.context.flags[3]).collect();
        assert_eq!(blinks.len(), 2, "seed {seed}");
        seen.extend(run.trace.rows().map(|row| row.context.clone()));
    }
    assert!(seen.len() > 85, "{} of 96 contexts", seen.len());
}

#[test]
fn many_doors_are_played_without_listing_their_contexts() {
    let flags: Vec<String> = (0..40).map(|i| format!("d{i}")).collect();
    let rules = flags
        .iter()
        .map(|door| format!("G(far & !{door} -> X !{door}), G F !{door}"));
    let (flags, rules) = (flags.join(", "), rules.collect::<Vec<_>>().join(", "));
    let mission = mission(&format!(
        "{POINT}{STRIPS}context: {{flags: [{flags}]}}\nassume: [{rules}]"
    ));
    let run = fly(
        &mission,
        &Options {
            random: true,
            ..Options::default()
        },
        east_until(8.0),
    );
    assert_eq!(run.assumptions, [RuleStatus::Met; 80]);
    assert!(
        run.trace
            .rows()
            .any(|row| row.context.flags.contains(&true))
    );
}
