//! Verdicts and machines, against the definition of LTL, determinacy, Spot and SYNTCOMP.

#[path = "../../../logic/tests/logic/python.rs"]
mod python;
#[path = "../../../logic/tests/logic/random.rs"]
mod random;

use std::path::PathBuf;

use proviso_logic::{Alphabet, Error, Formula, Lasso, Limits, decide_symbolically, parse};
use proviso_reactive::{Mealy, Problem};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use python::ask_python;
use random::{ATOMS, all_letters, formula, lasso, satisfies, seeds};

fn synthesize(formula: &Formula, inputs: &[&str], outputs: &[&str]) -> Option<Mealy> {
    let problem = Problem::new(formula, inputs, outputs).unwrap();
    let controller = problem.solve(&Limits::default()).unwrap()?;
    Some(controller.to_mealy(&Limits::default()).unwrap())
}

/// A formula, often shaped so that it splits, and how many of the atoms are inputs.
fn problem(rng: &mut ChaCha8Rng) -> (Formula, usize) {
    let shape = rng.random_range(0..4);
    let mut part = || {
        let size = rng.random_range(2..9);
        formula(rng, size)
    };
    let formula = match shape {
        0 => Formula::Iff(part().into(), part().into()),
        1 => Formula::and([part(), part().globally()]),
        2 => part().implies(Formula::and([part(), part(), part()])),
        _ => part()
            .implies(Formula::and([part(), part()]).next())
            .globally(),
    };
    (formula, rng.random_range(0..=ATOMS.len()))
}

/// The word that `machine` makes of the first `inputs` atoms of `word`.
fn play(machine: &Mealy, word: &Lasso, inputs: usize) -> Lasso {
    let (mut state, mut letters, mut starts) = (0, Vec::new(), Vec::new());
    let mut round = &word.prefix;
    loop {
        for letter in round {
            let (outputs, next) = machine.step(state, &letter[..inputs]);
            letters.push([&letter[..inputs], outputs].concat());
            state = next;
        }
        if let Some(&(_, start)) = starts.iter().find(|&&(earlier, _)| earlier == state) {
            return Lasso {
                cycle: letters.split_off(start),
                prefix: letters,
            };
        }
        starts.push((state, letters.len()));
        round = &word.cycle;
    }
}

#[test]
fn machines_satisfy_their_formulas() {
    let mut realizable = 0;
    for mut rng in seeds(1500) {
        let (formula, inputs) = problem(&mut rng);
        if let Some(machine) = synthesize(&formula, &ATOMS[..inputs], &ATOMS[inputs..]) {
            realizable += 1;
            for _ in 0..20 {
                let word = play(&machine, &lasso(&mut rng, &all_letters()), inputs);
                assert!(satisfies(&word, &formula), "{formula} on {word:?}");
            }
        }
    }
    assert!(realizable > 400);
}

/// The environment, playing as a system that hears the outputs a step late, wins the negation
/// exactly when the system loses.
#[test]
fn exactly_one_player_wins() {
    fn delay(formula: &Formula, names: &[&str]) -> Formula {
        match formula {
            Formula::Atom(name) if names.contains(&&**name) => formula.clone().next(),
            _ => formula.map_operands(|operand| delay(operand, names)),
        }
    }
    for mut rng in seeds(1000) {
        let (formula, inputs) = problem(&mut rng);
        let (inputs, outputs) = ATOMS.split_at(inputs);
        let system = synthesize(&formula, inputs, outputs);
        let environment = synthesize(&!delay(&formula, outputs), outputs, inputs);
        assert_ne!(system.is_some(), environment.is_some(), "{formula}");
    }
}

#[test]
fn the_game_on_bdds_agrees_with_the_automaton() {
    let alphabet = Alphabet::new(&ATOMS).unwrap();
    for mut rng in seeds(2000) {
        let (mut whole, inputs) = problem(&mut rng);
        if rng.random() {
            let mut recurring = || formula(&mut rng, 3).finally().globally();
            let fair = recurring().implies(Formula::and([recurring(), recurring()]));
            whole = Formula::or([Formula::and([whole, fair]), !recurring()]);
        }
        let problem = Problem::new(&whole, &ATOMS[..inputs], &ATOMS[inputs..]).unwrap();
        let limits = Limits::default();
        let verdict = decide_symbolically(&whole, &alphabet, inputs, &limits).0;
        assert_eq!(
            verdict,
            problem.solve(&limits).map(|it| it.is_some()),
            "{whole}"
        );
    }
}

/// The automaton has a state for each set of waiting clients.
#[test]
fn many_copies_of_a_requirement_are_decided() {
    let clients = 16;
    let names = |letter: char| Vec::from_iter((0..clients).map(|i| format!("{letter}{i}")));
    let mut rules = Vec::new();
    for i in 0..clients {
        rules.push(format!("G(r{i} -> F g{i}) & (r{i} R !g{i})"));
        rules.push(format!("G(g{i} -> X(r{i} R (r{i} | !g{i})))"));
        rules.extend((0..i).map(|j| format!("G !(g{i} & g{j})")));
    }
    let lists = [names('r'), names('g')];
    let [inputs, outputs] = [0, 1].map(|i| Vec::from_iter(lists[i].iter().map(String::as_str)));
    for (extra, wins) in [("true", true), ("F G !g7", false)] {
        let formula = parse(&format!("{} & {extra}", rules.join(" & "))).unwrap();
        let problem = Problem::new(&formula, &inputs, &outputs).unwrap();
        assert_eq!(problem.solve(&Limits::default()).unwrap().is_some(), wins);
    }
}

#[test]
fn a_lost_part_decides_even_after_one_that_is_too_large() {
    let few_states = Limits {
        max_states: 100,
        ..Limits::default()
    };
    let little_work = Limits {
        max_work: 50_000,
        ..Limits::default()
    };
    let solve = |text: &str, limits| {
        let problem = Problem::new(&parse(text).unwrap(), &["a", "b"], &["x", "y"]).unwrap();
        problem.solve(&limits).map(|found| found.is_some())
    };
    let large = format!("G(a <-> {}x)", "X ".repeat(40));
    assert!(matches!(
        solve(&large, few_states),
        Err(Error::TooLarge { .. })
    ));
    assert_eq!(solve(&large, little_work), Err(Error::TooMuchWork(50_000)));
    let lost = format!("{large} & G(y <-> X(a ^ b))");
    for limits in [few_states, little_work] {
        assert_eq!(solve(&lost, limits), Ok(false));
    }
}

#[proviso_testing::needs(python)]
#[test]
fn spot_confirms_random_verdicts_and_machines() {
    let case = |mut rng| {
        let (formula, inputs) = problem(&mut rng);
        let (inputs, outputs) = ATOMS.split_at(inputs);
        let machine = synthesize(&formula, inputs, outputs)
            .map(|machine| machine.to_hoa(&Limits::default()).unwrap());
        json!([formula.to_string(), outputs, machine])
    };
    confirm(seeds(500).map(case).collect());
}

#[proviso_testing::needs(corpus, python)]
#[test]
fn syntcomp_verdicts_are_right_and_spot_confirms_the_machines() {
    let corpus = std::env::var_os("PROVISO_CORPUS").expect("PROVISO_CORPUS is set");
    let path = PathBuf::from(corpus).join("benchmarks/ltl/problems.tsv");
    let mut cases = Vec::new();
    for row in std::fs::read_to_string(path).unwrap().lines().skip(1) {
        let fields: Vec<&str> = row.split('\t').collect();
        let [inputs, outputs] = [1, 2].map(|i| fields[i].split_terminator(',').collect::<Vec<_>>());
        let machine = synthesize(&parse(fields[5]).unwrap(), &inputs, &outputs);
        assert_eq!(
            machine.is_some(),
            fields[3] == "realizable",
            "{}",
            fields[0]
        );
        cases.extend(machine.map(|machine| {
            json!([
                fields[5],
                outputs,
                machine.to_hoa(&Limits::default()).unwrap()
            ])
        }));
    }
    assert!(!cases.is_empty());
    confirm(cases);
}

fn confirm(cases: Vec<serde_json::Value>) {
    let answer = ask_python(include_str!("confirm.py"), &json!(cases));
    assert_eq!(answer, format!("{} confirmed", cases.len()));
}
