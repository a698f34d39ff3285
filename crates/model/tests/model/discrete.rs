//! Guarded commands: what they mean, and what is said about wrong ones.

use proviso_model::discrete::{Blocked, Discrete, Domain, Fairness, Finite, Values, valuations};
use proviso_model::{Error, yaml};

const SYSTEM: &str = "
define: {top: 2 * half, half: 2, full: n = top}
state:
  s: [idle, writing, done]
  n: [-3, top]
  lamp: bool
  mark: {values: [done, lost, idle]}
input:
  push: {values: [5, -1]}
outputs:
  done: s = done
  out: if s = writing then busy else if full then loaded else idle
transitions:
  - s = idle & !busy -> s' = writing & n' = n + push
  - fair: s = writing -> s' = mark, mark' = s
  - random:
      - s = done & lamp -> lamp' = lamp & full & n := 0
      - s = done & lamp -> skip
  - otherwise -> lamp' = true
";

fn read(text: &str) -> Result<Discrete, Error> {
    let busy = Finite {
        name: "busy".into(),
        domain: Domain::Boolean,
    };
    Discrete::read(&yaml::parse("system.yaml", text)?, &[busy])
}

#[test]
fn transitions_give_the_successors_or_say_why_an_input_is_not_allowed() {
    let system = read(SYSTEM).unwrap();
    let step = |system: &Discrete, state: [i64; 4], push, busy| {
        system.successors(Values {
            state: &state,
            input: &[push],
            external: &[busy],
        })
    };
    assert_eq!(system.inputs().collect::<Vec<_>>(), [[-1], [5]]);
    assert_eq!(valuations(&system.state).count(), 3 * 8 * 2 * 3);
    assert_eq!(step(&system, [0, -1, 0, 0], 5, 0).unwrap(), [[1, 4, 0, 0]]);
    assert_eq!(step(&system, [0, 0, 0, 0], 5, 1).unwrap(), [[0, 0, 1, 0]]);
    let both = step(&system, [2, 3, 1, 0], 5, 1).unwrap();
    assert_eq!(both, [[2, 0, 0, 0], [2, 3, 1, 0]]);
    let why = |state| system.explain(step(&system, state, 5, 0).unwrap_err());
    assert_eq!(
        why([0, 0, 0, 0]),
        "the transition on line 14 sets `n` to 5, outside [-3, 4]"
    );
    assert_eq!(
        why([1, 0, 0, 0]),
        "the transition on line 15 sets `mark` to a value outside [done, lost, idle]"
    );
    let marks: Vec<_> = system.transitions.iter().map(|it| it.fairness).collect();
    use Fairness::{Fair, None, Random};
    assert_eq!(marks, [None, Fair, Random, Random, None]);

    let stuck = read(&SYSTEM.replace("otherwise", "false")).unwrap();
    assert_eq!(step(&stuck, [0; 4], 5, 1), Err(Blocked::Deadlock));
    assert_eq!(
        system.outputs[1].variable.domain.to_string(),
        "[busy, loaded, idle]"
    );
    assert_eq!(system.outputs_of(&[2, 4, 0, 0]), [1, 1]);
    assert_eq!(system.outputs_of(&[0, 0, 0, 0]), [0, 2]);
}

#[test]
fn conditions_have_their_usual_meaning() {
    let system = read(SYSTEM).unwrap();
    let node = |text: &str| yaml::parse("condition", text).unwrap();
    let state = system.read_state(&node("{s: done, n: -half - 1, lamp: true, mark: done}"));
    assert_eq!(state, Ok(vec![2, -3, 1, 0]));
    assert_eq!(system.read_state(&node("[2, -3, 1, done]")), state);
    for text in [
        "s = mark & mark = s & done & s = done & out = idle",
        "n / 2 = -2 & n % 2 = 1 & -n * 2 + 1 = 7 & 1 - 2 - 3 = -4",
        "abs(n) = 3 && min(n, 0, -7) == -7 and max(n, 1) = 1",
        "n < -2 & n <= -3 & n >= -3 & n > -4 & n != 0",
        "lamp | full & false",
        "not n = 0 ∧ ¬full ∧ n ≤ −3",
        "s in {idle, done} & !(mark in [lost, idle]) & n in {1, -3}",
        "lamp + done + full = 2",
        "(if lamp then mark else writing) = s",
    ] {
        let condition = system.read_condition(&node(text)).unwrap();
        assert!(condition.holds(Values::of_state(&[2, -3, 1, 0])), "{text}");
    }
}

#[test]
fn mistakes_are_named_at_their_line() {
    let deep = format!("{}lamp{}", "(".repeat(9999), ")".repeat(9999));
    let long = format!("n{}", " + 1".repeat(9999));
    for (old, new, line, cause) in [
        ("s = idle &", "s = idel &", 14, "unknown name `idel`"),
        (
            "s = idle &",
            "s = lost &",
            14,
            "`lost` is not among [idle, writing, done]",
        ),
        (
            "s = idle &",
            "s = 1 &",
            14,
            "expected a named value, found a number",
        ),
        ("s = idle &", "s < done &", 14, "no order"),
        (
            "s = idle &",
            "n &",
            14,
            "expected a condition, found a number",
        ),
        ("s = idle &", "n' = 1 &", 14, "a next value cannot be read"),
        ("s = idle &", "n in [1, 3] &", 14, "expected a set"),
        ("n + push", "n / push", 14, "a divisor must be positive"),
        ("n + push", "0.5", 14, "whole number"),
        ("n + push", "n * 999999999999", 14, "outside the range"),
        ("n + push", "n +", 14, "expected a value, found the end"),
        ("n + push", "1, n' = 2", 14, "twice"),
        ("n + push", &long, 14, "limit"),
        ("!busy", &deep, 14, "limit"),
        (
            "s' = writing",
            "s = writing",
            14,
            "write an update as `s' = VALUE`",
        ),
        (
            "s' = writing",
            "push' = 5",
            14,
            "`push` is not a state variable",
        ),
        ("!busy ->", "!busy", 14, "expected `->`"),
        ("fair:", "fiar:", 15, "unknown key"),
        ("half: 2", "half: top", 2, "in terms of itself"),
        ("[-3, top]", "[-3, tops]", 5, "unknown name `tops`"),
        ("[-3, top]", "[1, 2, 3]", 5, "a variable's values"),
        ("[-3, top]", "[5, top]", 5, "low end"),
        ("[-3, top]", "[0, 9999999]", 5, "limit"),
        (
            "lamp: bool",
            "lamp: [false, true]",
            6,
            "word of the language",
        ),
        ("lamp: bool", "busy: bool", 6, "set by the environment"),
        ("done: s = done", "done: push = 5", 11, "the state alone"),
    ] {
        let error = read(&SYSTEM.replacen(old, new, 1)).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
        assert_eq!(error.position().unwrap().0, line, "{error}");
        assert_eq!(error.is_limit(), cause == "limit", "{error}");
    }
}

#[test]
fn names_may_have_combining_marks() {
    for name in ["lampe\u{308}", "बत्ती", "ไฟฟ้า"] {
        let system = read(&SYSTEM.replace("lamp", name)).unwrap();
        assert_eq!(system.state[2].name, name);
    }
}

#[test]
fn no_cut_of_a_system_panics() {
    let cuts = (0..SYSTEM.len()).flat_map(|at| [1, 3, 8].map(|length| (at, at + length)));
    let cut = |(from, to)| format!("{}{}", &SYSTEM[..from], SYSTEM.get(to..).unwrap_or(""));
    let refused = cuts.filter(|&it| read(&cut(it)).is_err()).count();
    assert!(refused > SYSTEM.len());
}
