//! What a negotiation file means, and the files that come of it.

use std::process::Command;

use proviso_contracts::{Listing, Options, Outcome, files, list, negotiate};
use proviso_model::Negotiation;
use proviso_model::discrete::Domain;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::together::{Model, files_control};
use crate::{PACKETS, QUEUE, edited, negotiated, queue_file};

const LAMPS: &str = "
format: 1
systems:
  left: &lamp
    state: {lit: bool}
    input: {switch: bool}
    outputs: {shines: lit}
    transitions:
      - not (lit & other_shines) -> lit' = switch
    start: {lit: false}
    guarantee: [G F lit]
  right:
    <<: *lamp
    guarantee: [RULES]
";

struct Lamp;

impl Model for Lamp {
    fn start(&self) -> Vec<i64> {
        vec![0]
    }

    fn output(&self, state: &[i64]) -> Value {
        json!(state[0] == 1)
    }

    fn successors(&self, state: &[i64], heard: &Value, switch: bool) -> Vec<Vec<i64>> {
        Vec::from_iter((state[0] == 0 || heard == false).then(|| vec![switch.into()]))
    }

    fn recurs(&self, state: &[i64]) -> bool {
        state[0] == 1
    }
}

fn lamps(rules: &str) -> String {
    LAMPS.replace("RULES", rules)
}

#[test]
fn rules_may_be_any_safety_or_buchi_formula() {
    for (rules, exists) in [
        ("G F lit", true),
        ("G F lit, G F !lit", true),
        ("G F (lit & X lit & X X lit)", true),
        ("G(!lit -> X lit), G(lit -> F !lit)", true),
        ("X lit, G F lit, G(lit -> X !lit & X X !lit)", true),
        ("lit", false),
        ("X G lit", false),
        ("F lit, G(lit -> X lit)", false),
        ("G F lit, G !lit", false),
    ] {
        match negotiated(&lamps(rules), &Options::default()) {
            (Outcome::Agreed(_), files) if exists => {
                assert!(files_control([&Lamp, &Lamp], &files), "{rules}");
            }
            (Outcome::Impossible(_), _) if !exists => {}
            (other, _) => panic!("{rules}: {other:?}"),
        }
    }
}

#[test]
fn the_controllers_must_win_from_every_start() {
    let verdict = |start: &str| {
        let text = edited(&lamps("G F lit"), &[("{lit: false}", start.into())]);
        negotiated(&text, &Options::default()).0
    };
    assert!(matches!(verdict("[{lit: false}]"), Outcome::Agreed(_)));
    let either = verdict("[{lit: false}, {lit: true}]");
    assert!(matches!(either, Outcome::Impossible(_)));
}

#[test]
fn wrong_files_are_refused_with_their_line_and_cause() {
    let wide = "state: {lit: bool, n: [0, 1000]}\n    outputs: {shines: lit, count: n}";
    for (old, new, line, cause) in [
        (
            "G F lit]\n  right",
            "F G lit]\n  right",
            11,
            "not a safety or Büchi",
        ),
        (
            "[true]",
            "[G F lit -> G F !lit & F G lit]",
            14,
            "not a safety or Büchi",
        ),
        ("[true]", "[G F lid]", 14, "`lid`"),
        ("[true]", "[G !other_shines]", 14, "the state alone"),
        ("& other_shines", "& other_shine", 9, "`other_shines`"),
        ("- not", "- fair: not", 9, "`fair` or `random`"),
        ("{lit: false}", "{}", 10, "a value for `lit`"),
        ("{lit: false}", "[]", 10, "a list of 1"),
        ("    start: {lit: false}\n", "", 4, "needs the key `start`"),
        ("    input:", "    inputs:", 6, "did you mean `input`"),
        ("  right:", "  LEFT:", 12, "more than case"),
        ("  right:", "  ../right:", 12, "a name of"),
        ("  right:", "  third: *lamp\n  right:", 4, "lists 3"),
        ("format: 1", "format: 2", 2, "newer"),
        (
            "{switch: bool}",
            "{switch: bool, a: [0, 999], b: [0, 999]}",
            4,
            "choices of its inputs",
        ),
    ] {
        let error = refusal(&edited(&lamps("true"), &[(old, new.into())]));
        assert!(error.to_string().contains(cause), "{new}: {error}");
        assert_eq!(error.position().unwrap().0, line, "{error}");
        assert_eq!(error.is_limit(), cause.starts_with("choices"));
    }
    let counting = [
        ("    outputs: {shines: lit}\n", String::new()),
        ("state: {lit: bool}", wide.into()),
        ("= switch", "= switch, n' = n + 1".into()),
        ("{lit: false}", "{lit: false, n: 0}".into()),
    ];
    let error = refusal(&edited(&lamps("true"), &counting));
    assert!(error.is_limit() && error.cause().contains("256 combinations"));
}

fn refusal(text: &str) -> proviso_model::Error {
    let listed = Negotiation::parse("lamps.yaml", text).and_then(|it| list(&it).map(drop));
    listed.expect_err(text)
}

/// Prints, for each word, how many of its letters the automaton allows.
const WALK: &str = "
import json, sys, spot, buddy
automaton = spot.automaton(sys.argv[1])
assert spot.is_deterministic(automaton) and automaton.acc().is_t()
for word in json.loads(sys.argv[2]):
    state, allowed = automaton.get_init_state_number(), 0
    for holding in word:
        letter = buddy.bddtrue
        for atom in automaton.ap():
            literal = buddy.bdd_ithvar if atom.ap_name() in holding else buddy.bdd_nithvar
            letter &= literal(automaton.register_ap(atom))
        targets = [edge.dst for edge in automaton.out(state) if edge.cond & letter != buddy.bddfalse]
        if not targets:
            break
        state, allowed = targets[0], allowed + 1
    print(allowed)
";

/// The atom that holds, if any, when a system with one output variable shows `output`.
fn atom(side: &Listing, output: usize) -> String {
    let (variable, value) = (
        &side.party.system.outputs[0].variable,
        side.outputs[output][0],
    );
    let name = format!("{}.{}", side.party.name, variable.name);
    match &variable.domain {
        Domain::Boolean => name.repeat(value as usize),
        domain => format!("{name}={}", domain.show(value)),
    }
}

#[proviso_testing::needs(python)]
#[test]
fn spot_reads_the_same_promises_from_the_hoa_files() {
    let python = std::env::var_os("PROVISO_PYTHON").expect("PROVISO_PYTHON is set");
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let (mut listening, mut refused) = (0, 0);
    for text in [PACKETS, QUEUE, &queue_file([5, 3, 3])] {
        let negotiation = Negotiation::parse("test.yaml", text).unwrap();
        let sides = list(&negotiation).unwrap();
        let outcome = negotiate(
            &sides[0].component,
            &sides[1].component,
            &Options::default(),
        );
        let Ok(Outcome::Agreed(agreement)) = outcome else {
            panic!("{outcome:?}");
        };
        for (side, monitor) in agreement.guarantees.iter().enumerate() {
            let (own, other) = (&sides[side], &sides[1 - side]);
            let (mut words, mut expected) = (Vec::new(), String::new());
            for _ in 0..100 {
                // Mostly allowed letters, so that the words reach deep states.
                let (mut word, mut state) = (Vec::new(), Some(0));
                while let Some(from) = state.filter(|_| word.len() < 20) {
                    let output = random.random_range(0..own.outputs.len());
                    let heard = random.random_range(0..other.outputs.len());
                    if monitor.allows(from, output) || random.random_bool(0.3) {
                        word.push([atom(own, output), atom(other, heard)]);
                        state = monitor.step(from, output, heard);
                    }
                }
                expected += &format!("{}\n", word.len() - usize::from(state.is_none()));
                refused += usize::from(state.is_none());
                words.push(word);
            }
            let hoa = &files(&sides, &agreement)[3 * side].text;
            let arguments = ["-c", WALK, hoa, &json!(words).to_string()];
            let output = Command::new(&python).args(arguments).output().unwrap();
            let complaint = String::from_utf8_lossy(&output.stderr);
            assert_eq!(
                String::from_utf8_lossy(&output.stdout),
                expected,
                "{complaint}"
            );
            listening += usize::from(monitor.listens());
        }
    }
    assert!(listening > 0 && refused > 100, "{listening}, {refused}");
}
