//! Discrete missions through the command line.

use std::fs;
use std::path::PathBuf;

use serde_json::json;

use crate::report::probe;
use crate::support::{in_repository, proviso};

fn example(name: &str) -> PathBuf {
    in_repository(&format!("config/examples/discrete/{name}.yaml"))
}

#[proviso_testing::needs(chromium)]
#[test]
fn the_bridge_is_checked_synthesised_verified_and_run() {
    let folder = tempfile::tempdir().unwrap();
    let [saved, trace, page] =
        ["bridge.ctl", "run.csv", "run.html"].map(|it| folder.path().join(it));
    let checked = proviso(&[&"check", &example("bridge")]).stdout;
    assert!(
        checked.contains("green: 0 neither, 1 at_west, 2 at_east"),
        "{checked}"
    );
    let made = proviso(&[&"synth", &example("bridge"), &"-o", &saved, &"--json"]).json();
    // All but the states with cars from both ends on the bridge.
    assert_eq!([&made["states"], &made["winning_states"]], [144, 80]);
    assert_eq!(proviso(&[&"verify", &saved]).code, 0);

    let scenario = example("bridge_scenario");
    let play = || {
        proviso(&[
            &"sim",
            &saved,
            &"--scenario",
            &scenario,
            &"--trace",
            &trace,
            &"--report",
            &page,
        ])
    };
    assert_eq!(play().code, 0);
    let table = fs::read_to_string(&trace).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(" "),
        "t west east eastbound westbound green mode all_clear policy"
    );
    let count = |column: usize| rows[1..].iter().filter(|row| row[column] != "0").count();
    assert!(count(3) > 5 && count(4) > 5 && count(7) >= 10, "{table}");
    assert!(rows[1..].iter().all(|row| row[3] == "0" || row[4] == "0"));
    assert_eq!(
        (play().code, fs::read_to_string(&trace).unwrap()),
        (0, table)
    );

    let body = "change('time', { value: 0 });
        return [texts('#steps .now').slice(0, 5), texts('#steps .now')[6], texts('#transitions .badge'), byId('plot').hidden];";
    let found = probe(&page, body);
    let marks = ["", "", "", "fair", "fair", "random", "random"];
    assert_eq!(
        found,
        json!([["0", "2", "1", "0", "0"], "open", marks, true])
    );
    let refused = proviso(&[&"sim", &saved, &"--start", &"0.5,0,0,0"]);
    assert!(
        refused.code == 2 && refused.stderr.contains("`west` cannot be 0.5"),
        "{refused:?}"
    );
}

#[test]
fn each_kind_of_failure_has_its_exit_status() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (
        folder.path().join("m.yaml"),
        fs::read_to_string(example("sender")).unwrap(),
    );
    for (old, new, code, words) in [
        ("F \"s = done\"", "X \"s = done\"", 1, "X \"s = done\""),
        ("G (busy -> X !busy)", "sending", 1, "vacuous"),
        (
            "F \"s = done\"",
            "F s = done",
            2,
            "put a comparison in double quotes",
        ),
        (
            "F \"s = done\"",
            "F \"s = dnoe\"",
            2,
            "did you mean `done`?",
        ),
        (
            "F \"s = done\"",
            "F \"action = wait\"",
            2,
            "the state alone",
        ),
        ("F \"s = done\"", "F sendign", 2, "did you mean `sending`?"),
        ("t: 4}", "t: 5}", 2, "`t` cannot be 5"),
        (", t: 4}", "}", 2, "needs a value for `t`"),
        ("context:", "world: {}\ncontext:", 2, "has no `world`"),
        (
            "context:",
            "engine: {kind: grid}\ncontext:",
            2,
            "use `kind: discrete`",
        ),
        (
            "context:",
            "engine: {max_work: 0.001}\ncontext:",
            3,
            "undecided",
        ),
        ("[1, 4]", "[1, 4000000]", 3, "limit"),
    ] {
        fs::write(&path, text.replace(old, new)).unwrap();
        let done = proviso(&[&"synth", &path, &"--json"]);
        let said = format!("{}{}", done.stdout.replace('\\', ""), done.stderr);
        assert!(done.code == code && said.contains(words), "{new}: {done:?}");
    }
}
