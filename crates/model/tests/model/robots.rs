//! The description of a robot, and the keys that only it holds.

use std::f64::consts::PI;

use proviso_model::{Mission, System};

use crate::errors::assert_refused;
use crate::{ROOM, edited, sample_text};

const CORNERS: &str = "[[0.4, 0.3], [0.4, -0.3], [-0.2, -0.3], [-0.2, 0.3]]";
const CART: &str = "\
format: 1
system:
  model: diff_drive
  footprint: [[0.4, 0.3], [0.4, -0.3], [-0.2, -0.3], [-0.2, 0.3]]
  max_speed: 1.5
  max_reverse_speed: 0.3
  max_turn_rate: 1.1
  track: 0.5
  max_acceleration: 0.9
  max_turn_acceleration: 1.4
uncertainty: {position: 0.05, heading: 0.04, velocity: 0.01, latency: 0.1, slip: 0.06, turn_slip: 0.12, lag: 0.15}
world: {bounds: {min: [0, 0], max: [10, 6]}}
regions:
  hall: {circle: {center: [2, 3], radius: 0.5}}
  bay: {circle: {center: [8, 3], radius: 0.5}, heading: {angle: 3 * pi / 2, tolerance: 0.2}}
guarantee: [F G bay]
start: {state: [1, 1, 0]}
";

fn read(text: &str) -> Result<Mission, proviso_model::Error> {
    edited(text, "", "")
}

#[test]
fn every_key_is_read_and_survives_the_bundle() {
    let first = read(CART).unwrap();
    assert!(first.to_bundle().unwrap().files.is_empty());
    let again = Mission::from_bundle((*first.to_bundle().unwrap()).clone()).unwrap();
    for mission in [first, again] {
        let robot = mission.robot().unwrap();
        let anticlockwise = [[-0.2, 0.3], [-0.2, -0.3], [0.4, -0.3], [0.4, 0.3]];
        assert_eq!(robot.polygon(), Some(&anticlockwise[..]));
        assert_eq!([robot.radius(), mission.system.radius()], [0.5; 2]);
        assert_eq!([robot.max_speed(), robot.max_reverse_speed()], [1.5, 0.3]);
        let limits = [
            robot.max_turn_rate(),
            robot.track(),
            robot.max_acceleration(),
            robot.max_turn_acceleration(),
        ];
        assert_eq!(limits, [1.1, 0.5, 0.9, 1.4].map(Some));
        let errors = [
            robot.position_error(),
            robot.heading_error(),
            robot.velocity_error(),
            robot.latency(),
        ];
        assert_eq!(errors, [0.05, 0.04, 0.01, 0.1]);
        assert_eq!(
            [robot.slip(), robot.turn_slip(), robot.lag()],
            [0.06, 0.12, 0.15]
        );
        let [x, y] = robot.outline(&[1.0, 2.0, PI / 2.0])[3];
        assert!((x - 0.7).hypot(y - 2.4) < 1e-12);

        assert_eq!([0, 2].map(|it| mission.region_heading(it)), [None; 2]);
        let heading = mission.region_heading(1).unwrap();
        assert!((heading.angle + PI / 2.0).abs() < 1e-12 && heading.tolerance == 0.2);
        assert_eq!(
            [-1.4, -1.3, 4.9, 5.0].map(|it| heading.admits(it)),
            [true, false, true, false]
        );
        assert!(mission.warnings.is_empty());
    }
}

#[test]
fn a_footprint_may_be_quoted_as_in_nav2() {
    for quoted in [
        format!("\"{CORNERS}\""),
        format!("' {} '", CORNERS.replace(' ', "")),
    ] {
        assert_eq!(
            edited(CART, CORNERS, &quoted).unwrap().robot(),
            read(CART).unwrap().robot()
        );
    }
}

#[test]
fn each_newer_key_alone_needs_tubes() {
    let disc = ROOM
        .replace("model: omni", "model: diff_drive, max_turn_rate: 1")
        .replace("[1, 1]", "[1, 1, 0]")
        + "uncertainty: {latency: 0.1}";
    let needs = |old: &str, new: &str| edited(&disc, old, new).unwrap().needs_tubes();
    assert!(!needs("", "") && !read(ROOM).unwrap().needs_tubes());
    assert!(!needs("latency: 0.1", "lag: 0, slip: 0, turn_slip: 0"));
    for key in ["lag", "slip", "turn_slip"] {
        assert!(needs("latency", key));
    }
    assert!(needs("radius: 0.2", &format!("footprint: {CORNERS}")));
    assert!(needs("radius: 0.2", "radius: 0.2, max_reverse_speed: 0.1"));
    assert!(needs(
        "west: {",
        "west: {heading: {angle: 0, tolerance: 1}, "
    ));
}

#[test]
fn edits_in_a_program_are_followed() {
    let mut mission = read(CART).unwrap();
    mission.regions.remove(0);
    assert!(mission.region_heading(0).is_some());
    if let System::DiffDrive(drive) = &mut mission.system {
        (drive.radius, drive.max_speed) = (0.8, 0.2);
    }
    let robot = mission.robot().unwrap();
    assert_eq!(
        (robot.polygon(), robot.radius(), robot.max_reverse_speed()),
        (None, 0.8, 0.2)
    );
}

#[test]
fn wrong_values_are_pointed_at() {
    assert_refused(
        CART,
        read,
        &[
            (
                "  max_speed",
                "  radius: §0.5\n  max_speed",
                "both a `radius` and a `footprint`",
            ),
            (CORNERS, "§0.5", "a list of corners"),
            (CORNERS, "§{a: 1}", "a list of corners"),
            (CORNERS, "§'[[0, 1], [1, 0]'", "a list of corners"),
            (CORNERS, "§'[]'", "at least 3"),
            (CORNERS, "§'[[0, 1], [1, 0], [x, 0]]'", "found `x`"),
            (
                CORNERS,
                "§[[1, 1], [2, 1], [2, 2]]",
                "does not contain (0, 0)",
            ),
            (CORNERS, "§[[1, 1], [-1, -1], [1, -1], [-1, 1]]", "crosses"),
            (
                "reverse_speed: 0.3",
                "reverse_speed: §-0.3",
                "without its sign",
            ),
            (
                "reverse_speed: 0.3",
                "reverse_speed: §2",
                "at most `max_speed`",
            ),
            ("slip: 0.06", "slip: §5", "write 5% as 0.05"),
            ("turn_slip: 0.12", "turn_slip: §1", "below 1"),
            ("lag: 0.15", "lag: §150", "write 150 ms"),
            ("tolerance: 0.2", "tolerance: §10", "10 degrees are 0.1745"),
            ("tolerance: 0.2", "tolerance: §0", "above 0"),
            (", tolerance: 0.2", "", "needs the key `tolerance`"),
            (
                "world: {",
                "world: {obstacles: [{§heading: 1}], ",
                "unknown key",
            ),
        ],
    );
    let many: Vec<_> = (0..129)
        .map(|k| <[f64; 2]>::from((f64::from(k) / 21.0).sin_cos()))
        .collect();
    for form in [format!("{many:?}"), format!("'{many:?}'")] {
        assert!(edited(CART, CORNERS, &form).unwrap_err().is_limit());
    }
}

#[test]
fn keys_without_a_meaning_for_the_model_are_refused() {
    assert_refused(
        ROOM,
        read,
        &[
            (
                "radius: 0.2",
                "radius: 0.2, max_reverse_speed: §0.3",
                "one top speed",
            ),
            (
                "west: {",
                "west: {heading: §{angle: 1, tolerance: 0.2}, ",
                "never turns",
            ),
        ],
    );
    let facing = edited(
        ROOM,
        "west: {",
        "west: {heading: {angle: 0.1, tolerance: 0.2}, ",
    )
    .unwrap();
    assert_eq!(facing.region_heading(0), None);
    let slipping = read(&format!("{ROOM}uncertainty: {{turn_slip: 0.1}}")).unwrap();
    assert!(!slipping.needs_tubes() && slipping.warnings[0].contains("no effect"));

    assert_refused(
        &sample_text("pendulum.yaml"),
        read,
        &[
            (
                "format: 1",
                "format: 1\nuncertainty: {lag: §0.1}",
                "cannot cover `lag`",
            ),
            (
                "format: 1",
                "format: 1\nuncertainty: {slip: §0.1}",
                "cannot cover `slip`",
            ),
            (
                "{box",
                "{heading: §{angle: 0, tolerance: 1}, box",
                "is for robots",
            ),
        ],
    );
}

#[test]
fn an_angle_in_degrees_gets_a_warning() {
    for (old, new) in [("[1, 1, 0]", "[1, 1, 90]"), ("3 * pi / 2", "90")] {
        assert!(edited(CART, old, new).unwrap().warnings[0].contains("write 1.5708"));
    }
    assert!(
        edited(CART, "[1, 1, 0]", "[1, 1, 6.2832]")
            .unwrap()
            .warnings
            .is_empty()
    );
}
