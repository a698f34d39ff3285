//! The shipped schemas are the readers' own, and an outside validator agrees with the readers.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{ROOM, corpus, is_of_a_site, sample, yaml_files};

fn shipped(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../config/{name}.schema.json"))
}

#[test]
fn the_shipped_schemas_are_current() {
    for (name, schema) in [
        ("mission", proviso_model::mission_schema()),
        ("scenario", proviso_model::scenario_schema()),
        ("negotiation", proviso_model::negotiation_schema()),
        ("fleet", proviso_model::fleet_schema()),
    ] {
        if std::env::var_os("PROVISO_UPDATE").is_some() {
            proviso_model::write_atomically(&shipped(name), schema.as_bytes()).unwrap();
        }
        let is_current = std::fs::read_to_string(shipped(name)).unwrap() == schema;
        assert!(
            is_current,
            "run `PROVISO_UPDATE=1 cargo test -p proviso-model schema`"
        );
    }
}

const VALIDATE: &str = "
import json, sys, jsonschema, yaml
schema = json.load(open(sys.argv[1], encoding='utf-8'))
jsonschema.Draft7Validator.check_schema(schema)
for path in sys.argv[2:]:
    print(jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(open(path, 'rb'))))
";

#[proviso_testing::needs(corpus, python)]
#[test]
fn a_validator_accepts_good_files_and_refuses_bad_ones() {
    let python = std::env::var_os("PROVISO_PYTHON").expect("PROVISO_PYTHON is set");
    let assert_verdict = |name: &str, files: &[PathBuf], verdict: &str| {
        let output = Command::new(&python)
            .args(["-c", VALIDATE])
            .arg(shipped(name))
            .args(files)
            .output()
            .unwrap();
        let verdicts = String::from_utf8(output.stdout).unwrap();
        assert_eq!(
            verdicts,
            format!("{verdict}\n").repeat(files.len()),
            "{files:?} {}",
            String::from_utf8_lossy(&output.stderr)
        );
    };
    let corpus = corpus();
    let with_corpus = |samples: &[&str], folder: &str| -> Vec<PathBuf> {
        samples
            .iter()
            .map(|name| sample(name))
            .chain(yaml_files(&corpus.join(folder)))
            .filter(|path| !is_of_a_site(path))
            .collect()
    };
    assert_verdict(
        "mission",
        &with_corpus(&["robot.yaml", "pendulum.yaml"], "missions"),
        "True",
    );
    assert_verdict(
        "scenario",
        &with_corpus(&["scenario.yaml"], "scenarios"),
        "True",
    );
    let negotiations = yaml_files(&shipped("negotiation").with_file_name("contracts"));
    assert_verdict("negotiation", &negotiations, "True");

    let folder = tempfile::tempdir().unwrap();
    let edits = [
        ("guarantee", "guarantees"),
        ("omni", "diff_drive"),
        ("1.0", "fast"),
        ("0.5", "0"),
        ("center", "centre"),
        ("G F west & G F east", "goto: west"),
    ];
    let wrong = edits.map(|(old, new)| {
        let path = folder.path().join(new.replace(':', ""));
        std::fs::write(&path, ROOM.replace(old, new)).unwrap();
        assert!(proviso_model::Mission::load(&path).is_err());
        path
    });
    assert_verdict("mission", &wrong, "False");
}
