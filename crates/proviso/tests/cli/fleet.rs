//! Two robots and a crossing.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use proviso::sim::{FaultKind, FleetRun, Options, Row, simulate_fleet};
use proviso::{Controller, Fleet, Silent, Status};
use proviso_runtime::pact::{Pact, TurnState};

use crate::support::{in_repository, proviso, seeds_each, simulate};

const EXAMPLE: &str = "config/fleet/crossing.yaml";
const SAMPLE: &str = "crates/verify/tests/format1/fleet";
const NAMES: [&str; 2] = ["amber", "blue"];

/// A copy of the sample in `folder`, with text replaced in the file of a given stem.
fn edited(folder: &Path, edits: &[(&str, &str, &str)]) -> PathBuf {
    for stem in ["crossing", "amber", "blue"] {
        let name = format!("{stem}.yaml");
        let mut text = fs::read_to_string(in_repository(SAMPLE).join(&name)).unwrap();
        for (_, old, new) in edits.iter().filter(|edit| edit.0 == stem) {
            assert!(text.contains(old), "{old}");
            text = text.replace(old, new);
        }
        fs::write(folder.join(name), text).unwrap();
    }
    folder.join("crossing.yaml")
}

/// The controllers of a fleet that must be realizable, read back from their bytes and verified.
fn controllers(path: &Path) -> [Arc<Controller>; 2] {
    let outcome = proviso::synthesize_fleet(&Fleet::load(path).unwrap(), &Silent).unwrap();
    outcome.robots.each_ref().map(|robot| {
        let made = (robot.controller.as_ref()).unwrap_or_else(|| panic!("{outcome:?}"));
        let read = Controller::from_bytes(&made.to_bytes()).unwrap();
        let report = proviso_verify::verify(&read);
        assert!(report.passed(), "{report}");
        Arc::new(read)
    })
}

fn run(controllers: &[Arc<Controller>; 2], seed: u64, random: bool) -> FleetRun {
    let mut options = Options::default();
    (options.seed, options.random, options.duration) = (seed, random, Some(200.0));
    simulate_fleet(controllers, &options, &Silent).unwrap()
}

/// The most times that one robot comes into the crossing during one wait of the other.
fn most_passed_by(controllers: &[Arc<Controller>; 2], run: &FleetRun) -> usize {
    let during_waits_of = |robot: usize| {
        let crossing = controllers[1 - robot].mission().crossing.unwrap().region;
        let rows = Vec::from_iter(run.runs[robot].trace.rows());
        let waits = rows.split(|row| row.decision.status != Status::GivingWay);
        let count = |wait: &[Row]| {
            let span = wait.first()?.time..=wait.last()?.time;
            let theirs = run.runs[1 - robot].arrivals.iter();
            Some((theirs.filter(|it| it.region == crossing && span.contains(&it.time))).count())
        };
        waits.filter_map(count).max().unwrap_or(0)
    };
    during_waits_of(0).max(during_waits_of(1))
}

fn saved() -> [Arc<Controller>; 2] {
    let folder = in_repository(SAMPLE);
    NAMES.map(|name| Arc::new(Controller::load(&folder.join(format!("{name}.ctl"))).unwrap()))
}

#[test]
fn fleets_take_turns_and_neither_robot_starves() {
    let folder = tempfile::tempdir().unwrap();
    let variants: [&[(&str, &str, &str)]; 5] = [
        &[],
        &[("amber", "[-1.5, 0, 0]", "[0, 0, 0]")],
        &[
            ("amber", "rate: 3}", "rate: 3, max_acceleration: 0.5}"),
            ("amber", "latency: 0.4", "latency: 0.1"),
            ("blue", "latency: 0.4", "latency: 0.015"),
        ],
        &[
            ("blue", "diff_drive", "omni"),
            ("blue", ", max_turn_rate: 3", ""),
            ("blue", ", pi/2]", "]"),
            (
                "crossing",
                "box: {min: [-0.5, -0.5], max: [0.5, 0.5]}",
                "circle: {center: [0, 0], radius: 0.72}",
            ),
        ],
        &[("amber", "far", "crossing")],
    ];
    let mut fleets = vec![controllers(&in_repository(EXAMPLE))];
    fleets.extend(variants.map(|edits| controllers(&edited(folder.path(), edits))));
    for (index, fleet) in fleets.iter().enumerate() {
        for seed in 0..seeds_each(fleets.len()) {
            let [steady, random] = [false, true].map(|random| run(fleet, seed, random));
            for run in [&steady, &random] {
                let faults = (&run.faults, &run.runs[0].faults, &run.runs[1].faults);
                assert!(run.passed(), "fleet {index}, seed {seed}: {faults:?}");
            }
            let (crossings, passed_by) = (steady.crossings, most_passed_by(fleet, &steady));
            // Two, if the other turns round so near that it does not give up its turn.
            assert!(
                crossings.iter().all(|&it| it >= 6) && passed_by <= 2,
                "fleet {index}, seed {seed}: {crossings:?}, {passed_by}"
            );
            assert!(
                steady.longest_waits != [0.0; 2],
                "fleet {index}: they never met"
            );
        }
    }
}

#[test]
fn the_judge_sees_two_robots_whose_lanes_meet_elsewhere() {
    // Each is given a crossing that the other never comes to, and a pact that it did not earn.
    let folder = tempfile::tempdir().unwrap();
    let away = (
        "crossing",
        "[-0.5, -0.5], max: [0.5, 0.5]",
        "[3, 3], max: [4, 4]",
    );
    let fleet = Fleet::load(edited(folder.path(), &[away])).unwrap();
    let pacts = saved().map(|it| it.pact().unwrap().clone());
    let reckless = [0, 1].map(|robot| {
        let outcome = proviso::synthesize(&fleet.robots[robot].mission, &Silent).unwrap();
        Arc::new((outcome.controller.unwrap().with_pact(pacts[robot].clone())).unwrap())
    });
    let run = run(&reckless, 0, false);
    assert_eq!(
        Vec::from_iter(run.faults.iter().map(|it| it.kind)),
        [FaultKind::Contact]
    );
    assert!(run.least_gap < 0.0);
    assert!(proviso_verify::verify(&reckless[0]).failed());
}

#[test]
fn saved_fleet_controllers_open_verify_and_run() {
    let folder = in_repository(SAMPLE);
    if std::env::var_os("PROVISO_UPDATE").is_some() && !folder.join("amber.ctl").exists() {
        proviso(&[&"synth", &folder.join("crossing.yaml"), &"-o", &folder]);
    }
    let both = saved();
    assert!(both.iter().all(|it| proviso_verify::verify(it).passed()));
    let together = run(&both, 1, false);
    assert!(together.passed() && together.crossings.iter().all(|&it| it >= 6));

    let alone = simulate(&both[0], &Options::default());
    assert_eq!((alone.status, alone.faults), (Status::GivingWay, vec![]));
    let crossing = both[0].mission().crossing.unwrap().region;
    assert!(alone.arrivals.iter().all(|it| it.region != crossing));
    assert!(alone.warnings[0].contains("without blue"));
}

#[test]
fn verify_catches_a_damaged_pact() {
    type Damage = fn(&mut Pact);
    let damages: [(&str, Damage); 7] = [
        ("reach", |it| _ = it.parties[0].reach.pop()),
        ("reach", |it| it.parties[0].reach[0].radius *= 0.99),
        ("reach", |it| it.parties[0].reach[0].needs_turn ^= true),
        ("reach", |it| it.party = 1),
        ("separation", |it| {
            (it.parties[1].reach.iter_mut()).for_each(|disc| disc.needs_turn = false)
        }),
        ("separation", |it| {
            (it.parties[1]
                .reach
                .iter_mut()
                .filter(|disc| disc.needs_turn))
            .for_each(|disc| disc.radius += 0.1)
        }),
        ("turns", |it| {
            it.parties[1].turns = vec![TurnState {
                busy: true,
                next: [0; 2],
            }]
        }),
    ];
    let [amber, _] = saved();
    for (index, (check, damage)) in damages.into_iter().enumerate() {
        let mut pact = amber.pact().unwrap().clone();
        damage(&mut pact);
        let bytes = (*amber).clone().with_pact(pact).unwrap().to_bytes();
        let report = proviso_verify::verify(&Controller::from_bytes(&bytes).unwrap());
        let failed = report.checks.iter().find(|it| it.result.is_err());
        assert_eq!(failed.map(|it| it.name), Some(check), "damage {index}");
    }
    let mut pact = amber.pact().unwrap().clone();
    pact.parties[1].turns[0].next = [99; 2];
    assert!((*amber).clone().with_pact(pact).is_err());
}

#[test]
fn a_fleet_that_cannot_work_is_refused_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let made = folder.path().join("made");
    type Edit = (&'static str, &'static str, &'static str);
    let cases: [(&[Edit], i32, &str); 10] = [
        (
            &[("crossing", "0.5", "0.3")],
            1,
            "can touch outside the crossing",
        ),
        (
            &[("blue", "[-0.5, -2]", "[-0.9, -2]")],
            1,
            "can touch outside the crossing",
        ),
        (
            &[
                ("amber", "[-1.5, 0, 0]", "[-0.3, 0, 0]"),
                ("blue", "[0, -1.5, pi", "[0, 0.3, pi"),
            ],
            1,
            "both start in the crossing",
        ),
        (
            &[("amber", "center: [-1.5, 0]", "center: [0, 0]")],
            1,
            "G F !crossing",
        ),
        (
            &[("crossing", ", blue: blue.yaml", "")],
            2,
            "two robots, not 1",
        ),
        (
            &[("crossing", "blue:", "2nd robot:")],
            2,
            "cannot be a ROS namespace",
        ),
        (&[("crossing", "blue:", "Amber:")], 2, "more than case"),
        (
            &[("crossing", "blue.yaml", "green.yaml")],
            2,
            "crossing.yaml:3:",
        ),
        (
            &[("crossing", "blue.yaml", "crossing.yaml")],
            2,
            "a fleet, not a mission",
        ),
        (&[("crossing", "crossing:", "crosing:")], 2, "unknown key"),
    ];
    for (edits, code, words) in cases {
        let done = proviso(&[&"synth", &edited(folder.path(), edits), &"-o", &made]);
        assert!(
            done.code == code && format!("{done:?}").contains(words),
            "{words}: {done:?}"
        );
        assert!(!made.exists());
    }
}

#[test]
fn the_commands_take_a_fleet_file() {
    let (folder, example) = (tempfile::tempdir().unwrap(), in_repository(EXAMPLE));
    let file = |name: &str| folder.path().join(name);
    let checked = proviso(&[&"check", &example, &"--json"]).json();
    assert_eq!(checked["robots"]["blue"]["model"], "diff_drive");

    for made in ["first", "second"] {
        let answer = proviso(&[&"synth", &example, &"-o", &file(made), &"--json"]).json();
        assert_eq!(answer["verdict"], "realizable");
        assert_eq!(answer["warnings"], serde_json::json!([]));
    }
    let [first, second] = ["first/blue.ctl", "second/blue.ctl"].map(file);
    assert!(fs::read(&first).unwrap() == fs::read(second).unwrap());
    assert_eq!(proviso(&[&"verify", &first]).code, 0);

    let done = proviso(&[
        &"sim",
        &example,
        &"--json",
        &"--trace",
        &file("run.csv"),
        &"--picture",
        &file("run.png"),
        &"--report",
        &file("run.html"),
    ]);
    assert_eq!((done.code, &done.json()["passed"]), (0, &true.into()));
    assert!(done.json()["robots"]["amber"]["crossings"].as_u64() > Some(1));
    for written in ["run_amber.csv", "run_blue.html", "run.png"] {
        assert!(file(written).exists(), "{written}");
    }
    assert_eq!(proviso(&[&"sim", &example, &"--start", &"1,3,0"]).code, 2);
}
