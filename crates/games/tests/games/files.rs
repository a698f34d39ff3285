use std::fmt::Write;
use std::path::PathBuf;

use proviso_games::Player::{Even, Odd};
use proviso_games::{GameBuilder, GameFile, solve, template};
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::brute_force::cases;
use crate::parity::assert_certified;

const PGSOLVER: &str = "parity 9;\nstart 7;\n9 1 1 9 \"a; b\";\n7 2 0 9,3;\n3 0 1 7, 3;\n";

/// G(request -> F grant) & G !(grant & busy), if busy is not for ever.
const HOA: &str = r#"HOA: v1 /* a /* nested */ comment */
Start: 1 States: 2
controllable-AP: 2
Alias: @granted 2 & !1
AP: 3 "request" "busy" "grant"
acc-name: Buchi
Acceptance: 1 Inf(0)
tool: "none" "a \" b"
--BODY--
State: 1 "idle" {0}
[!0 & !2 | @granted] 1
[0 & !(2)] 0
State: 0
[@granted] 1
[!2 & 1] 0 {0}
[!2 & !1] 0
--END--
"#;

fn parsed(text: &str) -> GameFile {
    GameFile::parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn a_solution_uses_the_files_own_numbers_in_any_encoding() {
    let utf16: Vec<u8> = "\u{feff}"
        .encode_utf16()
        .chain(PGSOLVER.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        PGSOLVER.into(),
        format!("\u{feff}{}", PGSOLVER.replace('\n', "\r\n")).into_bytes(),
        utf16,
    ] {
        let file = GameFile::parse(&bytes).unwrap();
        assert_eq!(
            file.solution_text(&solve(file.game())),
            "paritysol 10;\n3 0;\n7 0 3;\n9 1 9;\n"
        );
        assert_eq!(file.start().map(|vertex| file.identifier(vertex)), Some(7));
        assert!(file.warnings().is_empty());
    }
}

#[test]
fn an_automaton_is_split_into_turns() {
    let file = parsed(HOA);
    assert_eq!((file.listed_vertices(), file.start()), (0..2, Some(1)));
    assert_eq!(solve(file.game()).won_by(Odd), 0);
    assert_eq!(parsed(&file.game_text()).game(), file.game());
    assert_eq!(
        solve(parsed(&HOA.replace("] 0 {0}", "] 0")).game()).winner(1),
        Odd
    );
}

#[test]
fn spots_split_arenas_keep_their_owners() {
    let text = "HOA: v1 spot-state-player: OWNER 0 Acceptance: 1 Inf(0) --BODY-- State: 0 [t] 0 [t] 1 State: 1 [t] 1 {0} --END--";
    for (owner, winner) in [("1", Even), ("0", Odd)] {
        assert_eq!(
            solve(parsed(&text.replace("OWNER", owner)).game()).winner(0),
            winner
        );
    }
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let changes = [
        (PGSOLVER, "7 2 0", "7 2 2", 4, "an owner, 0 or 1"),
        (PGSOLVER, "7 2 0", "7 -2 0", 4, "a priority"),
        (
            PGSOLVER,
            "7 2 0",
            "7 99999999999999999999999 0",
            4,
            "at most",
        ),
        (PGSOLVER, "9,3;", "9,3", 4, "`,` or `;`"),
        (PGSOLVER, "9,3;", "9,;", 4, "a successor"),
        (PGSOLVER, "9,3;", "9,4;", 4, "successor 4 is not"),
        (PGSOLVER, "7, 3;\n", "7,", 5, "the file ends"),
        (PGSOLVER, "3 0 1", "7 0 1", 5, "defined twice"),
        (PGSOLVER, "3 0 1", "30 0 1", 5, "beyond"),
        (PGSOLVER, "b\"", "b", 3, "never closed"),
        (PGSOLVER, "start 7", "start 1", 2, "the start"),
        (
            "0 0 0 0;\n1 0 0 0;",
            "1 0 0 0",
            "1 0 0 2",
            2,
            "successor 2 is not",
        ),
        (PGSOLVER, PGSOLVER, "", 1, "the file ends"),
        (PGSOLVER, "parity", "BZh", 1, "compressed"),
        (HOA, "comment */", "comment", 1, "never closed"),
        (HOA, "Start: 1", "Start: 1 Start: 0", 2, "only one"),
        (HOA, "Start: 1", "Start: 1&0", 2, "alternating"),
        (HOA, "Start: 1", "Start: 2", 2, "never defined"),
        (
            HOA,
            "States: 2",
            "States: 2000000000",
            17,
            "state 2 is never defined",
        ),
        (HOA, "AP: 2", "AP: 3", 3, "below 3"),
        (HOA, "AP: 3 ", "AP: 4 ", 5, "names 3"),
        (HOA, "acc-name", "Magic", 6, "known header"),
        (
            HOA,
            "1 Inf(0)",
            "2 Inf(0) & Inf(1)",
            7,
            "not a parity condition",
        ),
        (HOA, "--BODY--", "", 10, "--BODY--"),
        (HOA, "!(2)]", "!(2]", 12, "`)`"),
        (HOA, "!(2)] 0", "t] 0", 10, "deterministic"),
        (HOA, "!(2)] 0", "!2] 5", 12, "beyond"),
        (HOA, "[@granted]", "[@other]", 14, "alias"),
        (HOA, "[@granted]", "", 13, "label on every edge"),
        (HOA, "0 {0}", "0 {1}", 15, "below 1"),
        (HOA, "State: 0", "State: 1", 17, "state 0 is never defined"),
        (HOA, "--END--", "", 16, "the file ends"),
        (HOA, "--END--", "--END--\nHOA: v1", 18, "nothing after"),
    ];
    for (text, old, new, line, cause) in changes {
        let error = GameFile::parse(text.replacen(old, new, 1).as_bytes()).unwrap_err();
        assert!(
            error.line == line && error.message.contains(cause) && !error.is_limit,
            "{new:?}: {error}"
        );
    }
}

#[test]
fn damaged_files_are_solved_or_refused_at_one_of_their_lines() {
    let pieces: Vec<&str> = HOA
        .split(' ')
        .chain(PGSOLVER.split(' '))
        .chain(["4294967295", "(", "\"", "/*", "é"])
        .collect();
    let mut accepted = 0;
    for (seed, mut rng) in cases(30_000) {
        let mut bytes = [PGSOLVER, HOA][seed as usize % 2].as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let from = rng.random_range(0..=bytes.len());
            let to = bytes.len().min(from + rng.random_range(0..4));
            let new = match rng.random_range(0..4) {
                0 => Vec::new(),
                1 => vec![rng.random()],
                2 => vec![*b"0123789".choose(&mut rng).unwrap()],
                _ => pieces.choose(&mut rng).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(from..to, new);
        }
        match GameFile::parse(&bytes) {
            Ok(file) => {
                assert_certified(file.game(), &solve(file.game()));
                assert_eq!(parsed(&file.game_text()).game(), file.game(), "seed {seed}");
                accepted += 1;
            }
            Err(error) => assert!(
                error.line <= bytes.split(|&byte| byte == b'\n').count(),
                "seed {seed}"
            ),
        }
    }
    assert!(accepted > 500);
}

/// The formula of `parity min|max even|odd`, given its sets from the most significant down.
fn parity_formula(sets: &[u32], accepted: u32) -> String {
    let mut formula = String::new();
    for (position, set) in sets.iter().enumerate() {
        let (name, joint) = if set % 2 == accepted {
            ("Inf", " | (")
        } else {
            ("Fin", " & (")
        };
        write!(
            formula,
            "{name}({set}){}",
            if position + 1 < sets.len() { joint } else { "" }
        )
        .unwrap();
    }
    formula + &")".repeat(sets.len() - 1)
}

#[test]
fn random_automata_match_their_games_with_every_letter_listed() {
    for (seed, mut rng) in cases(2000) {
        let (states, colours, propositions) = (
            rng.random_range(1..6),
            rng.random_range(1..5),
            rng.random_range(0..4),
        );
        let outputs: u32 = rng.random_range(0..1 << propositions);
        let (is_min, accepted, implicit) = (
            rng.random_bool(0.5),
            rng.random_range(0..2),
            rng.random_bool(0.2),
        );
        let mut sets: Vec<u32> = (0..colours).collect();
        if !is_min {
            sets.reverse();
        }
        let priority = |marks: &[u32]| {
            let rank = |&set: &u32| if is_min { 10 - set } else { 2 + set };
            let unmarked = if is_min { 10 - colours } else { 1 };
            marks.iter().map(rank).max().unwrap_or(unmarked) + accepted
        };
        let controllable = (0..propositions)
            .filter(|bit| outputs >> bit & 1 == 1)
            .map(|bit| format!(" {bit}"));
        let mut text = format!(
            "HOA: v1 AP: {propositions}{} controllable-AP:{} Acceptance: {colours} {} --BODY--\n",
            " \"p\"".repeat(propositions),
            controllable.collect::<String>(),
            parity_formula(&sets, accepted),
        );
        let mut listed = GameBuilder::new();
        (0..states).for_each(|_| _ = listed.add_vertex(Odd, 0));
        for state in 0..states {
            let mut marks = |share: f64| -> Vec<u32> {
                (0..colours).filter(|_| rng.random_bool(share)).collect()
            };
            let (own, edge_marks) = (marks(0.15), [marks(0.3), marks(0.3)]);
            let braces = |marks: &[u32]| {
                format!("{marks:?}")
                    .replace('[', "{")
                    .replace(']', "}")
                    .replace(',', "")
            };
            writeln!(text, "State: {state} {}", braces(&own)).unwrap();
            let mut replies = std::collections::HashMap::new();
            for letter in 0..1u32 << propositions {
                let reply = *replies
                    .entry(letter & !outputs)
                    .or_insert_with(|| listed.add_vertex(Even, 0));
                listed.add_edge(state, reply);
                if !implicit && rng.random_bool(0.1) {
                    continue;
                }
                let (to, marks) = (
                    rng.random_range(0..states),
                    edge_marks.choose(&mut rng).unwrap(),
                );
                let edge = listed.add_vertex(Odd, priority(&[&own[..], marks].concat()));
                listed.add_edge(reply, edge);
                listed.add_edge(edge, to);
                let literal =
                    |bit| format!("{}{bit}&", if letter >> bit & 1 == 1 { "" } else { "!" });
                let label = format!(
                    "[f | {}t & !(f | !t)]",
                    (0..propositions).map(literal).collect::<String>()
                );
                writeln!(
                    text,
                    "{} {to} {}",
                    if implicit { "" } else { &label },
                    braces(marks)
                )
                .unwrap();
            }
        }
        let (found, expected) = (
            solve(parsed(&(text + "--END--")).game()),
            solve(&listed.build()),
        );
        assert!(
            (0..states).all(|state| found.winner(state) == expected.winner(state)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_condition_with_many_colours_needs_no_deep_stack() {
    let formula = parity_formula(&(0..100_000).rev().collect::<Vec<_>>(), 0);
    let file = parsed(&format!(
        "HOA: v1 Acceptance: 100000 {formula} --BODY-- State: 0 {{7 500}} 0 --END--"
    ));
    assert_eq!(solve(file.game()).winner(0), Even);
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_benchmark_games_have_the_published_winners() {
    let corpus = std::env::var_os("PROVISO_CORPUS").expect("PROVISO_CORPUS is set");
    let folder = PathBuf::from(corpus).join("benchmarks/parity");
    let answers = std::fs::read_to_string(folder.join("answers.tsv")).unwrap();
    for row in answers.lines().skip(1) {
        let [name, _, _, _, won_by_even, winner_of_0, ..] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let file =
            GameFile::parse(&std::fs::read(folder.join("games").join(name)).unwrap()).unwrap();
        let solution = solve(file.game());
        assert_eq!(solution.won_by(Even).to_string(), won_by_even, "{name}");
        assert_eq!(solution.winner(0) == Even, winner_of_0 == "even", "{name}");
        assert!(file.warnings().is_empty(), "{name}");
        if file.game().vertex_count() < 3000 {
            assert_certified(file.game(), &solution);
            let template = template(file.game());
            assert!(
                file.game()
                    .vertices()
                    .all(|v| template.wins(v) == (solution.winner(v) == Even))
            );
        }
    }
    assert!(answers.lines().count() > 1);
}
