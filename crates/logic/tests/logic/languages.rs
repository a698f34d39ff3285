//! Automata against the definition of LTL, on random formulas and words.

use biodivine_lib_bdd::BddValuation;
use proviso_logic::{
    Alphabet, Bdd, Error, Formula, Lasso, Limits, ParityAutomaton, SafetyMonitor, parse, translate,
};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::random::{ATOMS, all_letters, formula, lasso, satisfies, seeds};

pub fn contains(letters: &Bdd, letter: &[bool]) -> bool {
    letters.eval_in(&BddValuation::new(letter.to_vec()))
}

struct Case {
    rng: ChaCha8Rng,
    formula: Formula,
    alphabet: Alphabet,
    letters: Vec<Vec<bool>>,
    automaton: ParityAutomaton,
}

/// Half of the cases rule some letters out.
fn cases(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(|mut rng| {
        let size = rng.random_range(3..22);
        let formula = formula(&mut rng, size);
        let mut alphabet = Alphabet::new(&ATOMS).unwrap();
        if rng.random() {
            alphabet.restrict(&alphabet.exactly_one(0..rng.random_range(1..4)));
        }
        let mut letters = all_letters();
        letters.retain(|letter| contains(alphabet.possible(), letter));
        let automaton = translate(&formula, &alphabet, &Limits::default())
            .unwrap_or_else(|error| panic!("{formula}: {error}"));
        Case {
            rng,
            formula,
            alphabet,
            letters,
            automaton,
        }
    })
}

#[test]
fn automata_accept_the_words_that_satisfy_the_formula() {
    for mut case in cases(3000) {
        let normal_form = case.formula.negation_normal_form();
        for _ in 0..30 {
            let word = lasso(&mut case.rng, &case.letters);
            let expected = satisfies(&word, &case.formula);
            let accepted = case.automaton.accepts(0, &word);
            assert_eq!(accepted, expected, "{} on {word:?}", case.formula);
            assert_eq!(satisfies(&word, &normal_form), expected);
        }
    }
}

#[test]
fn edges_partition_the_possible_letters() {
    for case in cases(300) {
        case.automaton.validate(ATOMS.len()).unwrap();
        for state in 0..case.automaton.state_count() as u32 {
            let mut covered = case.alphabet.variables().mk_false();
            for edge in case.automaton.edges(state) {
                assert_eq!(edge.guard.and_not(&covered), edge.guard);
                covered = covered.or(&edge.guard);
                for letter in case.letters.iter().filter(|l| contains(&edge.guard, l)) {
                    let step = case.automaton.step(state, letter).unwrap();
                    assert_eq!((step.target, step.priority), (edge.target, edge.priority));
                }
            }
            assert_eq!(&covered, case.alphabet.possible());
        }
    }
}

#[test]
fn only_the_empty_state_has_no_witness_and_only_the_universal_one_no_counterexample() {
    for mut case in cases(500) {
        let negation = !case.formula.clone();
        let complement = translate(&negation, &case.alphabet, &Limits::default()).unwrap();
        let (mut state, mut opposite, mut read) = (0, 0, Vec::new());
        for letter in lasso(&mut case.rng, &case.letters).cycle {
            let witness = case.automaton.accepted_word(state);
            assert_eq!(witness.is_none(), case.automaton.is_empty(state));
            let is_universal = case.automaton.is_universal(state);
            assert_eq!(complement.accepted_word(opposite).is_none(), is_universal);
            if let Some(mut word) = witness {
                assert!(case.automaton.accepts(state, &word));
                word.prefix.splice(0..0, read.clone());
                assert!(satisfies(&word, &case.formula));
            }
            state = case.automaton.step(state, &letter).unwrap().target;
            opposite = complement.step(opposite, &letter).unwrap().target;
            read.push(letter);
        }
    }
}

#[test]
fn repeated_letters_are_judged_symbolically() {
    for case in cases(300) {
        for state in 0..case.automaton.state_count().min(5) as u32 {
            let letters = case.automaton.accepts_forever(state);
            for letter in all_letters() {
                let word = Lasso {
                    prefix: Vec::new(),
                    cycle: vec![letter.clone()],
                };
                let accepted = case.automaton.accepts(state, &word);
                assert_eq!(contains(&letters, &letter), accepted);
                if state == 0 && case.letters.contains(&letter) {
                    let holds = |name: &str| letter[case.alphabet.index_of(name).unwrap()];
                    assert_eq!(case.formula.evaluate(&holds), accepted);
                }
            }
        }
    }
}

#[test]
fn monitors_die_with_the_last_hope() {
    for mut case in cases(500) {
        let monitor = SafetyMonitor::new(&case.formula, &case.alphabet, &Limits::default());
        let monitor = monitor.unwrap();
        monitor.validate(ATOMS.len()).unwrap();
        assert!(monitor.state_count() <= case.automaton.state_count());
        let fatal = monitor.fatal_if_repeated(&Limits::default()).unwrap();
        for _ in 0..10 {
            let (mut state, mut watched) = (0, 0);
            for letter in lasso(&mut case.rng, &case.letters).cycle {
                let twice = (0..2).fold(watched, |at, _| monitor.step(at, &letter).unwrap());
                assert_eq!(
                    fatal.evaluate(watched as usize, &letter) == 1,
                    monitor.is_dead(twice)
                );
                assert_eq!(monitor.is_dead(watched), case.automaton.is_empty(state));
                state = case.automaton.step(state, &letter).unwrap().target;
                watched = monitor.step(watched, &letter).unwrap();
            }
        }
    }
}

#[test]
fn work_ends_wherever_an_automaton_explodes() {
    let joined = |count: usize, by: &str, part: fn(usize) -> String| {
        (0..count).map(part).collect::<Vec<_>>().join(by)
    };
    let nested = |count: usize, wrap: fn(usize, String) -> String| {
        (0..count).fold("b".into(), |inner, level| wrap(level, inner))
    };
    let limits = Limits {
        max_work: 200_000,
        ..Limits::default()
    };
    for text in [
        format!("G(a <-> {}b)", "X ".repeat(40)),
        joined(24, " & ", |i| format!("G(a{i} -> F b{i})")),
        joined(14, " & ", |i| format!("(G F a{i} -> G F b{i})")),
        format!(
            "({}) & G({})",
            joined(24, "|", |i| format!("a{i}")),
            joined(24, "&", |i| format!("(a{i} <-> b{i})"))
        ),
        nested(14, |i, inner| {
            format!("{}(a{} <-> {inner})", ["G", "F"][i % 2], i % 3)
        }),
        nested(200, |i, inner| {
            format!("(a{} {} X {inner})", i % 5, ["R", "M", "U", "W"][i % 4])
        }),
    ] {
        let formula = parse(&text).unwrap();
        let alphabet = Alphabet::new(&formula.atoms()).unwrap();
        let outcome = translate(&formula, &alphabet, &limits);
        assert_eq!(outcome, Err(Error::TooMuchWork(200_000)), "{text}");
    }

    // Its diagram is small, but it has 3^10 edges to write.
    let goals = parse(&joined(10, " & ", |i| format!("F a{i}"))).unwrap();
    let alphabet = Alphabet::new(&goals.atoms()).unwrap();
    let automaton = translate(&goals, &alphabet, &Limits::default()).unwrap();
    assert_eq!(
        automaton.to_hoa(&alphabet, &limits),
        Err(Error::TooMuchWork(200_000))
    );
}

#[test]
fn limits_and_unknown_names_are_errors() {
    let alphabet = Alphabet::new(&ATOMS).unwrap();
    let attempt = |text: &str, limits| translate(&parse(text).unwrap(), &alphabet, &limits);
    let delayed = format!("G(a -> {}b)", "X ".repeat(40));
    let few_states = Limits {
        max_states: 1000,
        ..Limits::default()
    };
    let few_nodes = Limits {
        max_nodes: 1000,
        ..Limits::default()
    };
    let cancelled = Limits {
        cancelled: &|| true,
        ..Limits::default()
    };
    for limits in [few_states, few_nodes] {
        let error = attempt(&delayed, limits).unwrap_err();
        assert!(matches!(error, Error::TooLarge { limit: 1000, .. }));
    }
    assert_eq!(attempt(&delayed, cancelled), Err(Error::Cancelled));
    let unknown = attempt("F e", Limits::default());
    assert_eq!(unknown, Err(Error::UnknownAtom("e".into())));
}
