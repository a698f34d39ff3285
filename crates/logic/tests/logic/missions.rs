//! Formulas shaped like missions must get small automata whose state says what is awaited.

use proviso_logic::{Alphabet, Limits, ParityAutomaton, SafetyMonitor, parse, translate};

const DOOR: &str = "G((t0 | t2) -> X !f0) & G(t1 -> X f0) & G(f0 -> (f0 W (t0 | t2))) \
                    & G(!f0 -> (!f0 W t1))";

/// Exclusive modes `m…`, free flags `f…` and disjoint regions `t…`.
fn alphabet(modes: usize, flags: usize, regions: usize) -> Alphabet {
    let family = |(letter, count)| (0..count).map(move |i| format!("{letter}{i}"));
    let families = [('m', modes), ('f', flags), ('t', regions)];
    let names: Vec<String> = families.into_iter().flat_map(family).collect();
    let mut alphabet = Alphabet::new(&names).unwrap();
    alphabet.restrict(&alphabet.exactly_one(0..modes));
    alphabet.restrict(&alphabet.at_most_one(modes + flags..names.len()));
    alphabet
}

fn automaton(text: &str, alphabet: &Alphabet) -> ParityAutomaton {
    translate(&parse(text).unwrap(), alphabet, &Limits::default()).unwrap()
}

fn all(range: std::ops::Range<usize>, rule: impl Fn(usize) -> String) -> String {
    let rules: Vec<String> = range.map(|i| format!("({})", rule(i))).collect();
    rules.join(" & ")
}

fn mode_rules(count: usize) -> String {
    all(0..count, |i| format!("FG m{i} -> FG t{i}"))
}

fn letter(alphabet: &Alphabet, true_atoms: &str) -> Vec<bool> {
    let holds = |name: &String| true_atoms.split(' ').any(|atom| atom == name);
    alphabet.names().iter().map(holds).collect()
}

#[test]
fn the_state_is_the_mode_just_read() {
    let alphabet = alphabet(32, 0, 32);
    let automaton = automaton(&mode_rules(32), &alphabet);
    assert_eq!((automaton.state_count(), automaton.max_priority()), (32, 2));
    for mode in 0..32 {
        let away = letter(&alphabet, &format!("m{mode}"));
        let there = letter(&alphabet, &format!("m{mode} t{mode}"));
        let own = automaton.step(0, &away).unwrap().target;
        for state in 0..32 {
            assert_eq!(automaton.step(state, &away).unwrap().target, own);
            assert_eq!(automaton.step(state, &there).unwrap().target, own);
        }
        assert_eq!(automaton.step(own, &away).unwrap().priority, 1);
        assert_eq!(automaton.step(own, &there).unwrap().priority, 0);
    }
}

#[test]
fn goals_are_awaited_in_the_written_order() {
    let alphabet = alphabet(2, 0, 4);
    for text in [
        "GF t2 & GF t0 & GF t3",
        "(FG m1 -> FG t1) & (FG m0 -> GF t2 & GF t0 & GF t3)",
    ] {
        let automaton = automaton(text, &alphabet);
        let step = |state, atoms: &str| automaton.step(state, &letter(&alphabet, atoms)).unwrap();
        let mut state = step(step(0, "m1").target, "m0").target;
        for awaited in ["m0 t2", "m0 t0", "m0 t3", "m0 t2"] {
            for atoms in ["m0", "m0 t0", "m0 t1", "m0 t2", "m0 t3"] {
                assert_eq!(step(state, atoms).target != state, atoms == awaited);
            }
            state = step(state, awaited).target;
        }
    }
}

#[test]
fn automata_are_small() {
    let alphabet = alphabet(3, 32, 4);
    for (text, most) in [
        (format!("{DOOR} -> G!(t3 & f0) & {}", mode_rules(3)), 18),
        ("G(f0 -> F(t0 & F t1))".into(), 4),
        ("G(f0 -> F(t0 & F t1)) & G(f1 -> F(t0 & F t2))".into(), 25),
        (all(0..32, |i| format!("GF f{i}")), 32),
        ("f0 & X G f0".into(), 2),
    ] {
        let count = automaton(&text, &alphabet).state_count();
        assert!(count <= most, "{text} has {count} states");
    }
    // New, dead, and for open and shut: surely so, or so unless the robot reaches a switch.
    let monitor = SafetyMonitor::new(&parse(DOOR).unwrap(), &alphabet, &Limits::default());
    assert_eq!(monitor.unwrap().state_count(), 6);
}
