//! `check`, `synth` and `sim`: their output, files and exit statuses.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::json;
use tempfile::TempDir;

use crate::support::{in_repository, proviso};

fn example(name: &str) -> PathBuf {
    in_repository(&format!("config/examples/{name}.yaml"))
}

/// A scratch folder, and the paths of some files in it.
fn scratch<const N: usize>(names: [&str; N]) -> (TempDir, [PathBuf; N]) {
    let folder = tempfile::tempdir().unwrap();
    let paths = names.map(|name| folder.path().join(name));
    (folder, paths)
}

#[test]
fn check_lists_what_it_read() {
    let answer = proviso(&[&"check", &example("clinic"), &"--json"]).json();
    assert_eq!(
        answer["modes"],
        json!(["charge", "fetch", "deliver", "rounds"])
    );
    assert_eq!(answer["guarantee"][0]["rule"], "G !(door & closed)");
    assert_eq!(answer["warnings"], json!([]));
}

#[test]
fn the_same_input_and_seed_give_the_same_bytes() {
    let outputs = |seed: &str| {
        let (_folder, files) = scratch(["a.ctl", "a.csv", "a.png", "a.html"]);
        let [saved, trace, picture, report] = &files;
        assert_eq!(
            proviso(&[&"synth", &example("clinic"), &"-o", saved]).code,
            0
        );
        let arguments = [
            ("--trace", trace),
            ("--picture", picture),
            ("--report", report),
        ];
        let mut command: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![
            &"sim",
            saved,
            &"--random",
            &"--duration=60",
            &"--seed",
            &seed,
        ];
        command.extend(
            arguments
                .iter()
                .flat_map(|(flag, path)| [flag as &dyn AsRef<_>, path]),
        );
        assert_eq!(proviso(&command).code, 0);
        files.map(|file| fs::read(file).unwrap())
    };
    let (first, other_seed) = (outputs("6"), outputs("7"));
    assert!(first == outputs("6"));
    assert!(first[0] == other_seed[0] && first[1] != other_seed[1]);
    assert!(image::load_from_memory(&first[2]).unwrap().width() > 1000);
}

#[test]
fn a_controller_file_runs_like_its_mission_and_the_trace_adds_up() {
    let (_folder, [saved, direct, loaded]) = scratch(["two rooms.ctl", "direct.csv", "loaded.csv"]);
    let (mission, scenario) = (example("two_rooms"), example("two_rooms_scenario"));
    assert_eq!(
        proviso(&[&"synth", &mission, &"-o", &saved, &"--json"]).json()["verdict"],
        "realizable"
    );
    for (input, trace) in [(&mission, &direct), (&saved, &loaded)] {
        let finished = proviso(&[
            &"sim",
            input,
            &"--scenario",
            &scenario,
            &"--trace",
            trace,
            &"--json",
        ]);
        assert_eq!(
            (finished.code, &finished.json()["passed"]),
            (0, &json!(true))
        );
    }
    let text = fs::read_to_string(direct).unwrap();
    assert!(text == fs::read_to_string(loaded).unwrap());
    let rows: Vec<Vec<&str>> = text
        .lines()
        .map(|line| line.splitn(8, ',').collect())
        .collect();
    assert_eq!(
        rows[0],
        ["t", "x", "y", "vx", "vy", "mode", "closed", "policy"]
    );
    assert_eq!(rows.len(), 1 + 10_001);
    assert_eq!(
        [rows[100][0], rows[100][5], rows[101][0], rows[101][5]],
        ["1.98", "m3", "2.0", "m1"]
    );
    for pair in rows[1..].windows(2) {
        let number = |row: usize, column: usize| pair[row][column].parse::<f64>().unwrap();
        assert!(
            (1..=2).all(|i| (number(0, i) + 0.02 * number(0, i + 2) - number(1, i)).abs() < 1e-9),
            "{pair:?}"
        );
    }
}

#[test]
fn a_scenario_that_breaks_an_assumption_fails_and_names_it() {
    let (_folder, [scenario]) = scratch(["s.yaml"]);
    fs::write(&scenario, "duration: 5\nevents: [{at: 1, clear: [closed]}]").unwrap();
    let finished = proviso(&[
        &"sim",
        &example("two_rooms"),
        &"--scenario",
        &scenario,
        &"--json",
    ]);
    let answer = finished.json();
    assert_eq!(finished.code, 1);
    assert_eq!(
        answer["faults"],
        json!([{"time": 1.0, "kind": "assumption", "message": "the environment broke `G(closed -> (closed W (t1 | t3)))`"}])
    );
    assert_eq!(answer["guarantee"][3]["status"], "excused");
}

#[test]
fn a_world_that_never_pays_is_pointed_out() {
    let finished = proviso(&[&"sim", &example("two_rooms"), &"--json"]);
    assert_eq!(
        (finished.code, &finished.json()["guarantee"][3]["status"]),
        (0, &json!("pending"))
    );
    assert!(
        finished
            .stderr
            .contains("owed the change that `G((t1 | t3) -> X !closed)`"),
        "{finished:?}"
    );
}

#[test]
fn a_start_that_does_not_win_fails() {
    let finished = proviso(&[
        &"sim",
        &example("two_rooms"),
        &"--start",
        &"-1,5",
        &"--duration=1",
        &"--json",
    ]);
    let faults = finished.json()["faults"].clone();
    assert_eq!(
        (finished.code, &faults[0]["kind"], &faults[1]["kind"]),
        (1, &json!("stopped"), &json!("contact"))
    );
}

#[test]
fn bad_input_gives_one_json_object_and_loses_nothing() {
    let (folder, [mission, cut, missing]) = scratch(["m.yaml", "cut.ctl", "none/x"]);
    fs::copy(example("two_rooms"), &mission).unwrap();
    proviso(&[&"synth", &mission, &"-o", &cut]);
    fs::write(&cut, &fs::read(&cut).unwrap()[..100]).unwrap();
    let cases: [(&[&dyn AsRef<std::ffi::OsStr>], i32, &str); 12] = [
        (&[&"synth"], 2, "MISSION"),
        (&[&"synth", &missing], 2, "none/x"),
        (&[&"synth", &mission, &"-o", &mission], 2, "already reads"),
        (&[&"synth", &mission, &"-o", &missing], 2, "does not exist"),
        (
            &[&"synth", &mission, &"--report", &folder.path()],
            2,
            "is a folder",
        ),
        (
            &[&"sim", &mission, &"--trace", &cut, &"--report", &cut],
            2,
            "already reads or writes",
        ),
        (&[&"check", &cut], 2, "is a controller"),
        (&[&"sim", &cut], 2, "truncated"),
        (&[&"sim", &mission, &"--scenario", &mission], 2, "m.yaml"),
        (&[&"sim", &mission, &"--duration", &"-1"], 2, "positive"),
        (
            &[&"sim", &mission, &"--start", &"1,nan"],
            2,
            "2 finite numbers",
        ),
        (&[&"sim", &mission, &"--duration", &"1e12"], 3, "limit"),
    ];
    for (arguments, code, words) in cases {
        let finished = proviso(&[arguments, &[&"--json"]].concat());
        assert_eq!(finished.code, code, "{finished:?}");
        assert!(
            finished.json()["error"].as_str().unwrap().contains(words),
            "{finished:?}"
        );
        assert!(finished.stderr.contains(words) && finished.json()["warnings"].is_array());
    }
    assert_eq!(
        fs::read(mission).unwrap(),
        fs::read(example("two_rooms")).unwrap()
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn closed_pipes_do_not_change_the_exit_status() {
    for (mission, code) in [(example("two_rooms"), 0), (example("absent"), 2)] {
        let [output, errors] = [(); 2].map(|()| Stdio::from(std::io::pipe().unwrap().1));
        let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
        let status = command
            .arg("sim")
            .arg(mission)
            .stdout(output)
            .stderr(errors)
            .status();
        assert_eq!(status.unwrap().code(), Some(code));
    }
}
