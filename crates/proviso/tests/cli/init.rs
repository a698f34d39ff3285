//! What helps to write a mission: `init`, `schema` and `completions`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use proviso::Mission;

use crate::support::{Finished, corpus_file, in_repository, proviso};

fn init(map: &Path, robot: &str, mission: &Path) -> Finished {
    proviso(&[&"init", &"--map", &map, &"--robot", &robot, &"-o", &mission])
}

/// A turned map of two rooms, 60 by 40 pixels in all, joined by a gap of 12 pixels.
pub fn two_rooms(folder: &Path, resolution: f64) -> PathBuf {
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
        assert_eq!((done.code, done.stderr.lines().count()), (0, 1));
        assert!(done.stderr.contains("AMCL ignores that yaw"), "{done:?}");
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
        assert_eq!(written.robot(), preset.robot());
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_mission_is_realizable_on_real_maps() {
    for map in [
        "tb3_sandbox/tb3_sandbox",
        "aws_small_house/map",
        "aws_small_warehouse/map",
    ] {
        let map = corpus_file(&format!("maps/{map}.yaml"));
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

#[test]
fn places_are_inside_a_floor_plan_with_a_blank_margin() {
    let folder = tempfile::tempdir().unwrap();
    let map = two_rooms(folder.path(), 0.1);
    // The building has an open front door, and the margin is wider than it.
    let inside = |x: u32, y: u32| (40..=80).contains(&x) && (40..=70).contains(&y);
    let is_wall = |x, y| inside(x, y) && ([40, 80].contains(&x) || y == 40 || y == 70 && x > 55);
    let plan = image::GrayImage::from_fn(130, 110, |x, y| {
        [if is_wall(x, y) { 0 } else { 255 }].into()
    });
    plan.save(folder.path().join("rooms.png")).unwrap();
    let path = folder.path().join("mission.yaml");
    assert_eq!(init(&map, "burger", &path).code, 0);
    let mission = Mission::load(path).unwrap();
    for region in &mission.regions {
        let [x, y] = [0, 1].map(|axis| region.shape.bounding_box()[axis].center());
        let (column, row) = mission.world.map.as_ref().unwrap().pixel_at([x, y]);
        assert!(inside(column as u32, 109 - row as u32), "{region:?}");
    }
}

const NAV2: &str = "\
controller_server:
  ros__parameters:
    controller_plugins: [Drive, Dock]
    Dock: {vx_max: 0.05}
    Drive:
      plugin: nav2_mppi_controller::MPPIController
      motion_model: DiffDrive
      vx_max: 0.6
      vx_min: -0.25
      vy_max: 0.4
      wz_max: 1.5
      ax_max: 2.0
      az_max: 3.0
local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: 0.2
      footprint: '[]'
velocity_smoother:
  ros__parameters:
    max_velocity: [0.5, 0.3, 2.0]
    min_velocity: [-0.5, -0.3, -2.0]
    max_decel: [-1.2, -1.0, -3.5]
";

/// Runs `init` on [`NAV2`] with one edit.
fn from_nav2(old: &str, new: &str, options: &[&str]) -> (Finished, Option<proviso::Robot>) {
    assert!(NAV2.contains(old));
    let folder = tempfile::tempdir().unwrap();
    let map = two_rooms(folder.path(), 0.1);
    let [params, path] = ["params.yaml", "mission.yaml"].map(|it| folder.path().join(it));
    fs::write(&params, NAV2.replace(old, new)).unwrap();
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![
        &"init",
        &"--map",
        &map,
        &"--nav2-params",
        &params,
        &"-o",
        &path,
    ];
    arguments.extend(options.iter().map(|it| it as &dyn AsRef<_>));
    (
        proviso(&arguments),
        Mission::load(&path).ok().and_then(|it| it.robot()),
    )
}

#[test]
fn nav2s_parameters_give_the_footprint_and_the_lowest_limits() {
    let robot = |old, new, options| {
        let (done, robot) = from_nav2(old, new, options);
        robot.unwrap_or_else(|| panic!("{done:?}"))
    };
    let plain = robot("", "", &[]);
    assert_eq!(
        [plain.radius(), plain.max_speed(), plain.max_reverse_speed()],
        [0.2, 0.5, 0.25]
    );
    let limits = [
        plain.max_turn_rate(),
        plain.max_acceleration(),
        plain.max_turn_acceleration(),
    ];
    assert_eq!(limits, [1.5, 1.2, 3.0].map(Some));
    assert_eq!(
        robot("controller_server:", "/**/controller_server:", &[]),
        plain
    );

    let cart = robot(
        "'[]'",
        "'[[0.3, 0.2], [-0.1, 0.2], [-0.1, -0.2], [0.3, -0.2]]'\n      footprint_padding: 0.02",
        &[],
    );
    assert_eq!(
        cart.polygon().unwrap(),
        [[0.32, 0.22], [-0.12, 0.22], [-0.12, -0.22], [0.32, -0.22]]
    );
    let omni = robot("DiffDrive", "Omni", &[]);
    assert!(
        omni.is_holonomic() && omni.max_speed() == 0.25 && omni.max_acceleration() == Some(1.0)
    );
    let waffle = robot("", "", &["--robot", "waffle"]);
    assert_eq!(
        (waffle.radius(), waffle.track(), waffle.max_turn_rate()),
        (0.238, Some(0.287), Some(1.5))
    );
}

#[test]
fn nav2s_parameters_are_refused_at_the_line() {
    for (old, new, said) in [
        (
            "DiffDrive",
            "Ackermann",
            "params.yaml:7:21: this vehicle cannot turn on the spot",
        ),
        (
            "'[]'",
            "'[[0, 1], [1, 0]]'",
            "params.yaml:18:18: a polygon needs",
        ),
        ("0.6", "fast", "params.yaml:8:15: expected a finite number"),
        ("robot_radius", "radius", "gives no footprint"),
        ("ros__parameters", "parameters", "not a Nav2 parameter file"),
    ] {
        let (done, robot) = from_nav2(old, new, &[]);
        assert!(
            done.code == 2 && done.stderr.contains(said) && robot.is_none(),
            "{done:?}"
        );
    }
}
