//! Awkward files, arguments and disks.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::support::{Finished, proviso};

const ROOM: &str = "format: 1
system: {model: diff_drive, radius: 0.1, max_speed: 0.5, max_turn_rate: 1}
uncertainty: {latency: 0.1}
world: {bounds: {min: [0, 0], max: [3, 3]}}
regions: {a: {circle: {center: [1, 1], radius: 0.5}}}
guarantee: [F a]
start: {state: [2, 2, 0]}";

fn run(command: &str, text: &str, options: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mission.yaml");
    fs::write(&path, text).unwrap();
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![&command, &path];
    arguments.extend(options.iter().map(|it| it as &dyn AsRef<_>));
    proviso(&arguments)
}

#[test]
fn a_latency_that_no_loop_can_keep_is_bad_input() {
    for latency in ["0", "1e-300"] {
        let done = run(
            "synth",
            &ROOM.replace("latency: 0.1", &format!("latency: {latency}")),
            &[],
        );
        assert!(
            done.code == 2 && done.stderr.contains("`uncertainty.latency`"),
            "{done:?}"
        );
    }
}

#[test]
fn a_world_too_wide_to_cover_passes_a_limit() {
    for max in ["[1e12, 1e12]", "[1e9, 3]"] {
        let done = run("synth", &ROOM.replace("[3, 3]", max), &[]);
        assert!(
            done.code == 3 && done.stderr.contains("`world.bounds`"),
            "{done:?}"
        );
    }
}

#[test]
fn a_start_is_read_as_people_type_it() {
    let distance = |start: &str| {
        let done = run(
            "sim",
            ROOM,
            &["--start", start, "--duration", "1", "--json"],
        );
        assert_eq!(done.code, 0, "{done:?}");
        done.json()["distance"].as_f64().unwrap()
    };
    let plain = distance("2.5,1,3.141592653589793");
    for start in ["2.5, 1, pi", " [2.5, 1, pi] ", "2.5 1 pi"] {
        assert_eq!(distance(start), plain);
    }
    assert_ne!(distance("2.5,1,0"), plain);
    assert_eq!(run("sim", ROOM, &["--start", "2,,2,0"]).code, 2);
}

#[test]
fn a_footprint_and_a_heading_are_described_and_exported() {
    let cart = ROOM
        .replace(
            "radius: 0.1",
            "footprint: [[0.4, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.4, -0.3]]",
        )
        .replace("a: {", "a: {heading: {angle: 1, tolerance: 0.2}, ");
    let described = run("check", &cart, &["--json"]).json();
    assert_eq!(described["radius"], 0.5);
    assert_eq!(
        described["headings"],
        json!({"a": {"angle": 1.0, "tolerance": 0.2}})
    );
    assert!(
        run("check", &cart, &[])
            .stdout
            .contains("0.600 m long and 0.600 m wide")
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cart.yaml");
    fs::write(&path, cart).unwrap();
    let done = proviso(&[&"export", &"gazebo", &path, &"-o", &folder.path()]);
    assert_eq!((done.code, &*done.stderr), (0, ""));
    let world = fs::read_to_string(folder.path().join("world.sdf")).unwrap();
    let body = world.split_once("body_collision").unwrap().1;
    let body = body.split_once("</collision>").unwrap().0;
    assert!(
        body.contains("<pose>0.1 0 ") && body.contains("<size>0.6 0.6 "),
        "{body}"
    );
}

/// The limit on a file's size stops the program in the middle of a write, as Ctrl-C might; or, if
/// its signal is ignored, fails the write as a full disk does.
#[test]
fn a_write_that_is_cut_short_leaves_nothing() {
    for trap in ["", "trap '' XFSZ;"] {
        let folder = tempfile::tempdir().unwrap();
        let map = crate::init::two_rooms(folder.path(), 0.1);
        let count = |folder: &Path| fs::read_dir(folder).unwrap().count();
        let before = count(folder.path());
        let output = Command::new("bash")
            .args([
                "-c",
                &format!("{trap} ulimit -c 0 -f 4; exec \"$@\""),
                "bash",
            ])
            .args([
                env!("CARGO_BIN_EXE_proviso"),
                "init",
                "--robot",
                "burger",
                "--map",
            ])
            .arg(&map)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert_eq!(
            output.status.code(),
            (!trap.is_empty()).then_some(2),
            "{output:?}"
        );
        assert_eq!(count(folder.path()), before);
    }
}
