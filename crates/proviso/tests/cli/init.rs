//! What helps to write a mission: `init`, `schema` and `completions`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use proviso::Mission;

use crate::support::{Finished, in_corpus, in_repository, proviso};

fn init(map: &Path, robot: &str, mission: &Path) -> Finished {
    proviso(&[&"init", &"--map", &map, &"--robot", &robot, &"-o", &mission])
}

/// A turned map of two rooms, 60 by 40 pixels in all, joined by a gap of 12 pixels.
fn two_rooms(folder: &Path, resolution: f64) -> PathBuf {
    fs::create_dir_all(folder).unwrap();
    let shade = |x, y| {
        if x == 35 && !(14..26).contains(&y) {
            0
        } else {
            254
        }
    };
    let image = image::GrayImage::from_fn(60, 40, |x, y| [shade(x, y)].into());
    image.save(folder.join("rooms.png")).unwrap();
    let yaml = format!(
        "{{image: rooms.png, resolution: {resolution}, origin: [3, -2, 0.5], negate: 0, occupied_thresh: 0.65, free_thresh: 0.196}}"
    );
    fs::write(folder.join("rooms.yaml"), yaml).unwrap();
    folder.join("rooms.yaml")
}

#[test]
fn the_mission_works_and_moves_with_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (before, after) = (folder.path().join("before"), folder.path().join("after"));
    // The gap is too narrow, doubtful, and wide.
    for (robot, resolution) in [("waffle", 0.05), ("Burger", 0.065), ("turtlebot4", 0.12)] {
        let map = two_rooms(&before.join("my #1: maps"), resolution);
        fs::create_dir(before.join("missions")).unwrap();
        let done = init(&map, robot, &before.join("missions/first.yaml"));
        assert_eq!((done.code, done.stderr.as_str()), (0, ""));
        fs::rename(&before, &after).unwrap();
        let run = proviso(&[&"sim", &after.join("missions/first.yaml"), &"--random"]);
        assert_eq!(run.code, 0, "{run:?}");
        assert!(
            image::open(after.join("missions/first.png"))
                .unwrap()
                .width()
                > 500
        );
        assert!(after.join("missions/mission.schema.json").exists());
        fs::remove_dir_all(&after).unwrap();
    }
}

#[test]
fn nothing_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let map = two_rooms(folder.path(), 0.1);
    let files = || {
        let paths = fs::read_dir(&folder)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .map(|path| (path.clone(), fs::read(path).unwrap()))
            .collect::<std::collections::BTreeMap<_, _>>()
    };
    let forced = |name: &str| {
        proviso(&[
            &"init",
            &"--map",
            &map,
            &"--robot",
            &"burger",
            &"--force",
            &"-o",
            &folder.path().join(name),
        ])
    };
    let mine = folder.path().join("mine.yaml");
    fs::write(&mine, "my work").unwrap();
    let before = files();
    assert_eq!(init(&map, "burger", &mine).code, 2);
    assert_eq!(
        init(&map, "unicorn", &folder.path().join("new.yaml")).code,
        2
    );
    assert_eq!(
        init(
            &folder.path().join("rooms.png"),
            "burger",
            &folder.path().join("new.yaml")
        )
        .code,
        2
    );
    // The mission would replace the map, the picture its image, and the picture the mission.
    for name in ["rooms.yaml", "rooms.yml", "new.png", "gone/new.yaml"] {
        assert_eq!(forced(name).code, 2, "{name}");
    }
    assert_eq!(files(), before);
    assert_eq!(forced("mine.yaml").code, 0);
    assert!(Mission::load(&mine).is_ok());
}

#[test]
fn a_map_without_room_is_refused_with_its_size() {
    let folder = tempfile::tempdir().unwrap();
    let done = init(
        &two_rooms(folder.path(), 0.01),
        "waffle",
        &folder.path().join("mission.yaml"),
    );
    assert!(
        done.code == 1 && done.stderr.contains("0.34 m across") && done.stderr.contains("0.48 m"),
        "{done:?}"
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn the_robots_are_those_of_the_launch_presets() {
    let folder = tempfile::tempdir().unwrap();
    let map = two_rooms(folder.path(), 0.1);
    for robot in ["burger", "waffle", "turtlebot4"] {
        let path = folder.path().join(format!("{robot}.yaml"));
        assert_eq!(init(&map, robot, &path).code, 0);
        let [written, preset] = [
            path,
            in_repository(&format!("config/robots/{robot}/mission.yaml")),
        ]
        .map(|path| Mission::load(path).unwrap());
        assert_eq!(written.system, preset.system);
        assert_eq!(written.uncertainty, preset.uncertainty);
    }
}

#[test]
fn the_mission_is_realizable_on_real_maps() {
    for map in [
        "tb3_sandbox/tb3_sandbox",
        "aws_small_house/map",
        "aws_small_warehouse/map",
    ] {
        let Some(map) = in_corpus(&format!("maps/{map}.yaml")) else {
            return;
        };
        let folder = tempfile::tempdir().unwrap();
        let mission = folder.path().join("mission.yaml");
        assert_eq!(init(&map, "burger", &mission).code, 0, "{map:?}");
        assert_eq!(
            proviso(&[&"synth", &mission, &"--json"]).json()["verdict"],
            "realizable"
        );
    }
}

#[test]
fn the_schemas_are_the_shipped_ones() {
    let shipped =
        |kind| fs::read_to_string(in_repository(&format!("config/{kind}.schema.json"))).unwrap();
    assert_eq!(proviso(&[&"schema"]).stdout, shipped("mission"));
    assert_eq!(
        proviso(&[&"schema", &"scenario"]).stdout,
        shipped("scenario")
    );
}

#[test]
fn bash_completes_a_robots_name() {
    let script = proviso(&[&"completions", &"bash"]).stdout
        + "COMP_WORDS=(proviso init --robot wa); COMP_CWORD=3; _proviso proviso wa --robot; echo \"${COMPREPLY[@]}\"";
    let output = Command::new("bash").args(["-c", &script]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "waffle\n");
}
