//! The tableau against the translator that the engines use, on random formulas. The two share
//! only the syntax tree.

use proviso_logic::{Limits, SafetyMonitor, diagram, parse, translate};
use proviso_runtime::{Node, RuleMonitor};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const NAMES: [&str; 3] = ["a", "b", "c"];

fn rule(text: &str) -> Rule {
    Rule {
        text: text.into(),
        formula: parse(text).unwrap(),
        line: 1,
    }
}

fn random_text(random: &mut ChaCha8Rng, depth: u32) -> String {
    let kind = if depth == 0 {
        0
    } else {
        random.random_range(0..8)
    };
    let operators: &[&str] = match kind {
        0 => &NAMES,
        1..4 => &["!", "X", "F", "G", "G F", "F G"],
        _ => &["&", "|", "&", "|", "->", "<->", "U", "W", "R", "M"],
    };
    let operator = operators.choose(random).unwrap();
    let mut operand = || random_text(random, depth - 1);
    match kind {
        0 => operator.to_string(),
        1..4 => format!("{operator} ({})", operand()),
        _ => format!("({}) {operator} ({})", operand(), operand()),
    }
}

fn alphabet() -> Alphabet<'static> {
    Alphabet {
        names: NAMES.into(),
        modes: 0..0,
        labels: None,
        labelled: 0,
        is_exact: true,
    }
}

fn their_alphabet() -> proviso_logic::Alphabet {
    proviso_logic::Alphabet::new(&NAMES).unwrap()
}

fn automaton(text: &str) -> Automaton {
    let stored = translate(&rule(text).formula, &their_alphabet(), &Limits::default()).unwrap();
    let nodes = stored.diagram().nodes().iter().map(|node| match *node {
        diagram::Node::Leaf(leaf) => Node::Leaf(leaf),
        diagram::Node::Branch {
            variable,
            low,
            high,
        } => Node::Branch {
            variable,
            low,
            high,
        },
    });
    let roots = stored.diagram().roots();
    let step = |leaf| {
        stored
            .transition(leaf)
            .map_or(Step::Rejected, |step| Step::To {
                root: roots[step.target as usize],
                priority: step.priority,
                calm: false,
                owed: false,
            })
    };
    Automaton::new(nodes, roots[0], step).unwrap()
}

fn monitor(text: &str) -> SafetyMonitor {
    SafetyMonitor::new(&rule(text).formula, &their_alphabet(), &Limits::default()).unwrap()
}

fn implies(premise: &str, conclusion: &str, time: Time) -> bool {
    let rules = [rule(conclusion)];
    accepts_only_good_runs(&automaton(premise), &alphabet(), time, &[], &rules).is_ok()
}

#[test]
fn inclusion_agrees_with_the_emptiness_of_the_difference() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut included = 0;
    for _ in 0..1500 {
        let [first, second] = [(); 2].map(|()| random_text(&mut random, 3));
        assert!(implies(&first, &first, Time::Sampled), "{first}");
        let expected = monitor(&format!("({first}) & !({second})")).is_dead(0);
        let found = implies(&first, &second, Time::Sampled);
        assert_eq!(found, expected, "{first} => {second}");
        included += usize::from(found);
    }
    assert!((100..1000).contains(&included), "{included}");
}

#[test]
fn a_monitor_passes_for_its_own_rule_and_for_no_other_safety_rule() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..1000 {
        let [first, second] = [(); 2].map(|()| random_text(&mut random, 3));
        let stored = RuleMonitor::new(&monitor(&first));
        assert_eq!(is_monitor_of(&stored, &alphabet(), &rule(&first)), Ok(()));
        let is_safety = !second.contains(['X', 'F', 'U', 'M', '!', '>']);
        if is_safety && monitor(&first).state_count() != monitor(&second).state_count() {
            let verdict = is_monitor_of(&stored, &alphabet(), &rule(&second));
            assert!(verdict.is_err(), "{first} for {second}");
        }
    }
}

#[test]
fn continuous_time_allows_for_repeated_steps() {
    for (premise, conclusion, holds) in [
        ("G(a -> X b)", "G(a -> X b)", false),
        ("G(a -> b & X b)", "G(a -> X b)", true),
        ("G(a -> X(a | b))", "G(a -> X(a | b))", true),
        ("G F (a & X a)", "G F (a & X a)", true),
        ("F G !(a & X a)", "F G !(a & X a)", false),
        ("X X a", "X X a", false),
        ("a & X a & X X a", "X X a", true),
    ] {
        assert!(implies(premise, conclusion, Time::Sampled));
        let found = implies(premise, conclusion, Time::Continuous);
        assert_eq!(found, holds, "{premise} => {conclusion}");
    }
}
