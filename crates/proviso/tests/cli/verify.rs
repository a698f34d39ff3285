//! `proviso verify`, and the controller files of earlier releases.

use std::fs;
use std::sync::Arc;

use proviso::{Controller, Mission};
use serde_json::json;

use crate::support::{controller, in_repository, missions_in, proviso, simulate};

const SAMPLES: &str = "crates/verify/tests/format1";

#[test]
fn the_exit_status_tells_sound_from_unsound_from_unreadable() {
    let sound = Controller::load(&in_repository(SAMPLES).join("funnel_robot.ctl")).unwrap();
    let text = &sound.mission().bundle.text;
    let wider = Mission::parse(&text.replace("radius: 0.1", "radius: 0.11"), "").unwrap();
    let unsound = Controller::new(wider, sound.body().clone()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("robot.ctl");
    let verify = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let finished = proviso(&[&"verify", &path, &"--json"]);
        (finished.code, finished.json())
    };

    let (code, answer) = verify(&sound.to_bytes());
    assert_eq!((code, &answer["verified"]), (0, &json!(true)));
    assert_eq!(answer["engine"], "funnel");
    let warning = answer["warnings"][0].as_str().unwrap();
    assert!(warning.contains("`G(lamp <-> desk)`"), "{warning}");

    let (code, answer) = verify(&unsound.to_bytes());
    assert_eq!((code, &answer["verified"]), (1, &json!(false)));
    let checks = answer["checks"].as_array().unwrap().iter();
    let failed: Vec<_> = checks.filter(|it| it["status"] == "failed").collect();
    assert_eq!((failed.len(), &failed[0]["name"]), (1, &json!("basins")));
    let printed = proviso(&[&"verify", &path]).stdout;
    assert!(
        printed.contains("lets the robot touch the bounds"),
        "{printed}"
    );

    let with_byte = |at: usize, value: u8| {
        let mut bytes = sound.to_bytes();
        bytes[at] = value;
        bytes
    };
    for (bytes, status, words) in [
        (sound.to_bytes()[..200].to_vec(), 2, "truncated"),
        (with_byte(8, 2), 2, "newer format 2"),
        (text.clone().into_bytes(), 2, "not a Proviso controller"),
        (with_byte(19, 1), 3, "too large"),
    ] {
        let (code, answer) = verify(&bytes);
        assert_eq!(code, status, "{answer}");
        assert!(
            answer["error"].as_str().unwrap().contains(words),
            "{answer}"
        );
    }
}

#[test]
fn the_controllers_of_awkward_missions_pass() {
    for mission in missions_in(&in_repository("crates/proviso/tests/missions")) {
        let report = proviso_verify::verify(&controller(&mission));
        assert!(report.passed(), "{}\n{report}", mission.display());
    }
}

/// With `PROVISO_UPDATE` set, a sample that is missing is written. One that a release has shipped
/// is never replaced.
#[test]
fn saved_controllers_open_verify_and_run() {
    for mission in missions_in(&in_repository(SAMPLES)) {
        let path = mission.with_extension("ctl");
        if std::env::var_os("PROVISO_UPDATE").is_some() && !path.exists() {
            controller(&mission).save(&path).unwrap();
        }
        let saved = Controller::load(&path).unwrap_or_else(|error| {
            panic!("{}: {error}; see docs/controller-file.md", path.display())
        });
        let report = proviso_verify::verify(&saved);
        assert!(report.passed(), "{}\n{report}", path.display());
        // The judge now sees what the warning is about: the lamp follows the estimate.
        let is_doubtful = saved.warning().is_some();
        let mut run = simulate(&Arc::new(saved), &Default::default());
        (run.faults).retain(|it| !(is_doubtful && it.message.contains("G(lamp <-> desk)")));
        assert_eq!(run.faults, [], "{}", path.display());
        let pending = proviso::sim::RuleStatus::Pending;
        assert!(!run.guarantees.contains(&pending), "{}", path.display());
    }
}
