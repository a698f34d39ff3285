//! `game`: its output and exit statuses.

use std::ffi::OsStr;

use serde_json::json;

use crate::support::{Finished, proviso};

const SMALL: &str = "parity 4;\n0 0 0 0,1,2;\n1 1 1 0;\n2 1 1 2;\n3 1 0 3,0;\n";

fn game(text: &str, options: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("small.pg");
    std::fs::write(&path, text).unwrap();
    let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"game", &path];
    arguments.extend(options.iter().map(|option| option as &dyn AsRef<OsStr>));
    proviso(&arguments)
}

#[test]
fn it_prints_the_solution_the_template_or_the_game() {
    assert_eq!(
        game(SMALL, &[]).stdout,
        "paritysol 4;\n0 0 0;\n1 0;\n2 1 2;\n3 0 0;\n"
    );
    assert_eq!(
        game(SMALL, &["--template"]).stdout,
        "winning: 0 1 3\nunsafe: 0->2\nco-live: 0->1\nlive group: 3->0\n"
    );
    assert_eq!(game(SMALL, &["--pgsolver"]).stdout, SMALL);
    let answer = game(SMALL, &["--template", "--json"]).json();
    assert_eq!(answer["won_by_even"], 3);
    assert_eq!(answer["winner_of_0"], "even");
    assert_eq!(answer["template"]["live_groups"], json!([[[3, 0]]]));
}

#[test]
fn it_succeeds_when_odd_wins_and_counts_only_an_automatons_states() {
    let automaton = r#"HOA: v1 Start: 1 AP: 2 "in" "out" controllable-AP: 1 Acceptance: 1 Inf(0)
        --BODY-- State: 0 [0] 0 {0} State: 1 [0 & 1 | !0 & !1] 1 {0} --END--"#;
    let finished = game(automaton, &["--json"]);
    assert_eq!(finished.code, 0);
    let expected = json!({"vertices": 2, "won_by_even": 1, "winner_of_0": "odd", "winner_of_start": "even", "warnings": []});
    assert_eq!(finished.json(), expected);
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let finished = game(&SMALL.replace("2 1 1 2", "2 1 7 2"), &[]);
    assert_eq!((finished.code, finished.stdout.as_str()), (2, ""));
    assert!(
        finished.stderr.contains("small.pg:4:5: expected an owner"),
        "{finished:?}"
    );
}
