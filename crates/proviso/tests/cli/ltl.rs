//! `proviso ltl`.

use std::ffi::OsStr;

use crate::support::{Finished, proviso};

fn ltl(arguments: &[&str]) -> Finished {
    let mut all: Vec<&dyn AsRef<OsStr>> = vec![&"ltl"];
    all.extend(arguments.iter().map(|word| word as &dyn AsRef<OsStr>));
    proviso(&all)
}

#[test]
fn a_formula_alone_gives_its_automaton() {
    let run = ltl(&["--formula", "F G a"]);
    assert_eq!(run.code, 0);
    assert!(run.stdout.contains("acc-name: parity max even 2\n"));
    assert!(
        run.stdout
            .ends_with("State: 0\n[!0] 0 {1}\n[0] 0 {0}\n--END--\n")
    );
    assert_eq!(ltl(&["-f", "F G a", "--json"]).json()["hoa"], run.stdout);
}

#[test]
fn either_list_may_be_empty_or_left_out() {
    for (formula, lists, is_realizable) in [
        ("G(a <-> b)", &["--ins", "a", "--outs", "b"][..], true),
        ("G(X a <-> b)", &["--ins=a", "--outs=b"], false),
        ("G(X a <-> b)", &["--ins", "", "--outs", "a, b"], true),
        ("GFa", &["--ins", "a", "--outs", ""], false),
        ("GFa", &["--ins", "--outs", "a"], true),
        ("G(Gate -> Fb)", &["--ins", "Gate"], true),
        ("G(Gate <-> Xb)", &["--outs", "Gate"], false),
        ("true", &["--ins=", "--outs="], true),
        ("false", &["--ins=", "--outs="], false),
    ] {
        let run = ltl(&[&["--json", "--formula", formula], lists].concat());
        let (verdict, code) = match is_realizable {
            true => ("realizable", 0),
            false => ("unrealizable", 1),
        };
        assert_eq!(run.json()["verdict"], verdict, "{formula} {lists:?}");
        assert_eq!(run.code, code);
    }
}

#[test]
fn a_machine_is_written_from_a_file_as_windows_saves_it() {
    let folder = tempfile::tempdir().unwrap();
    let [source, target] = ["rule.ltl", "machine.hoa"].map(|name| folder.path().join(name));
    let text = "\u{feff}G(дверь <->\r\n  X b)\r\n".encode_utf16();
    std::fs::write(&source, text.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let [source, target] = [&source, &target].map(|path| path.to_str().unwrap());
    let run = ltl(&[
        "--file",
        source,
        "--ins",
        "дверь",
        "--outs",
        "b",
        "-o",
        target,
    ]);
    assert_eq!((run.code, run.stdout.as_str()), (0, "realizable\n"));
    let machine = std::fs::read_to_string(target).unwrap();
    assert!(machine.contains("States: 2\n") && machine.contains("controllable-AP: 1\n"));
}

#[test]
fn bad_input_and_limits_name_their_cause() {
    let deep = format!("{}a", "X".repeat(1000));
    let late = format!("G(a <-> {}b)", "X".repeat(30));
    for (arguments, code, cause) in [
        (
            &["-f", "a &\n(b U )"][..],
            2,
            "formula:2:6: expected a name",
        ),
        (
            &["-f", "G(req -> F grnt)", "--ins=req", "--outs=grant"],
            2,
            "did you mean `grant`",
        ),
        (
            &["-f", "a", "--ins=a", "--outs=a"],
            2,
            "`a` is listed twice",
        ),
        (&["--file", "no such file"], 2, "no such file: cannot read"),
        (&["--ins=a"], 2, "--formula"),
        (&["-f", &deep], 3, "nested more than 500"),
        (
            &["-f", &late, "--max-states=100"],
            3,
            "more than 100 automaton states",
        ),
        (
            &["-f", &late, "--max-work=9000"],
            3,
            "more than 9000 steps of work; --max-work allows more",
        ),
    ] {
        let run = ltl(arguments);
        assert!(run.code == code && run.stderr.contains(cause), "{run:?}");
    }
    let run = ltl(&["-f", &late, "--ins=a", "--max-work=100", "--json"]);
    assert_eq!(run.json()["verdict"], "undecided");
    assert_eq!(run.code, 3);
}
