//! A controller does not win by breaking an assumption where it can win honestly.

use proviso_runtime::Silent;

use crate::{checked, solve};

fn counter(context: &str, rules: &str) -> String {
    format!(
        "format: 1
system:
  model: discrete
  state: {{n: [0, 2]}}
  input: {{up: bool}}
  transitions: [\"up -> n' = min(n + 1, 2)\", \"not up -> n' = max(n - 1, 0)\"]
regions: {{low: n = 0, high: n = 2}}
context: {context}
{rules}
start: {{state: {{n: 0}}}}"
    )
}

fn assert_visits_both_ends(text: &str) {
    assert_eq!(solve(text).warnings, [""; 0]);
    let mut options = proviso_sim::Options::default();
    (options.random, options.duration) = (true, Some(300.0));
    let run = proviso_sim::simulate(&checked(text), &options, &Silent).unwrap();
    assert_eq!(run.faults, []);
    for region in [0, 1] {
        assert!(run.arrivals.iter().filter(|it| it.region == region).count() > 1);
    }
}

#[test]
fn it_does_not_give_orders_that_contradict_each_other() {
    assert_visits_both_ends(&counter(
        "{flags: [on], outputs: [start, stop]}",
        "assume: [G(start -> X on), G(stop -> X !on)]\nguarantee: [G F (high & on), G F (low & !on)]",
    ));
}

#[test]
fn it_does_not_withhold_what_an_assumption_waits_for() {
    assert_visits_both_ends(&counter(
        "{}",
        "assume: [G F high]\nguarantee: [G F high, G F low]",
    ));
}

#[test]
fn it_warns_if_there_is_no_other_way() {
    let outcome = solve(&counter("{}", "assume: [G !high]\nguarantee: [G F high]"));
    assert!(outcome.warnings[0].contains("no way to keep an assumption"));
}
