//! `proviso negotiate`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{in_repository, proviso};

fn example(name: &str) -> PathBuf {
    in_repository(&format!("config/contracts/{name}.yaml"))
}

fn contents(folder: &Path) -> BTreeMap<String, String> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    let read = |entry: fs::DirEntry| {
        let text = fs::read_to_string(entry.path()).unwrap_or_default();
        (entry.file_name().into_string().unwrap(), text)
    };
    entries.map(read).collect()
}

#[test]
fn the_files_are_those_of_the_kept_sample() {
    let sample = in_repository("crates/proviso/tests/negotiation");
    let folder = tempfile::tempdir().unwrap();
    let output = match std::env::var_os("PROVISO_UPDATE") {
        Some(_) => sample.clone(),
        None => folder.path().join("new/queue"),
    };
    let file = folder.path().join("queue.yaml");
    let text = fs::read_to_string(example("tandem_queue")).unwrap();
    let text = text.replace("limit: 7", "limit: 3");
    fs::write(&file, text.replace("steps: 3", "steps: 1")).unwrap();
    let run = proviso(&[&"negotiate", &file, &"-o", &output, &"--json"]);
    assert_eq!(run.code, 0, "{run:?}");
    assert_eq!(run.json()["verdict"], "realizable");
    assert_eq!(run.json()["files"].as_array().unwrap().len(), 6);
    assert_eq!(contents(&output), contents(&sample));
}

#[test]
fn the_shipped_examples_agree() {
    for name in ["packets", "tandem_queue"] {
        let run = proviso(&[&"negotiate", &example(name), &"--json"]);
        assert_eq!(
            (run.code, &run.json()["verdict"]),
            (0, &"realizable".into())
        );
        assert_eq!(run.json()["tactics"], serde_json::json!([]));
    }
}

#[test]
fn a_proof_and_a_failed_search_have_different_verdicts_and_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [tight, output] = ["tight.yaml", "out"].map(|name| folder.path().join(name));
    let text = fs::read_to_string(example("tandem_queue")).unwrap();
    fs::write(&tight, text.replace("idle_limit: 7", "idle_limit: 5")).unwrap();
    for (file, code, verdict, words) in [
        (
            &example("packets_tight"),
            1,
            "unrealizable",
            "exists: `first`",
        ),
        (&tight, 3, "undecided", "one may exist"),
    ] {
        let run = proviso(&[&"negotiate", file, &"--plain", &"-o", &output, &"--json"]);
        assert_eq!((run.code, &run.json()["verdict"]), (code, &verdict.into()));
        assert_eq!(run.json()["proved"], code == 1);
        assert!(run.stdout.contains(words) && !output.exists(), "{run:?}");
    }
    let run = proviso(&[&"negotiate", &tight]);
    assert!(run.code == 0 && run.stdout.starts_with("realizable\n"));
}

#[test]
fn no_file_is_replaced_unless_all_can_be() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("first.controller.json"), "older").unwrap();
    fs::create_dir(folder.path().join("second.controller.json")).unwrap();
    let before = contents(folder.path());
    let run = proviso(&[&"negotiate", &example("packets"), &"-o", &folder.path()]);
    assert!(run.code == 2 && run.stderr.contains("it is a folder"));
    assert_eq!(contents(folder.path()), before);
}

#[test]
fn a_file_of_the_wrong_kind_is_sent_to_the_right_command() {
    let mission = in_repository("config/examples/two_rooms.yaml");
    let fleet = in_repository("config/fleet/crossing.yaml");
    for (command, file, advice) in [
        ("negotiate", mission, "`proviso synth`"),
        ("negotiate", fleet, "`proviso synth`"),
        ("synth", example("packets"), "`proviso negotiate`"),
    ] {
        let run = proviso(&[&command, &file]);
        assert!(run.code == 2 && run.stderr.contains(advice), "{run:?}");
    }
}
