//! The reference missions in `$PROVISO_CORPUS`, and the examples.

use std::path::{Path, PathBuf};

use proviso::sim::{RuleStatus, Run};
use proviso::{Mission, Status};

use crate::support::floor::{coverage, trip_times};
use crate::support::{
    controller, corpus_file, in_repository, missions_in, proviso, random_run_trouble, scripted,
    seeds_each, simulate,
};

fn reference_missions() -> Vec<PathBuf> {
    missions_in(&corpus_file("missions"))
}

/// What a scenario must lead to.
enum Expect {
    /// At this time, the system rests in this region.
    Rests(f64, &'static str),
    /// Between these times, it enters each of these regions, in this order.
    Visits(f64, f64, &'static [&'static str]),
    /// At this time, it waits in this region for a change that the world owes.
    Waits(f64, &'static str),
}
use Expect::{Rests, Visits, Waits};

/// Plays a scenario in each style of errors.
fn check_scenario(mission: &Path, scenario: &Path, expectations: &[Expect]) {
    let controller = controller(mission);
    for seed in 0..3 {
        let run = simulate(&controller, &scripted(&controller, scenario, seed));
        assert_eq!(run.faults, [], "seed {seed}");
        assert!(
            run.guarantees
                .iter()
                .all(|status| *status == RuleStatus::Met),
            "seed {seed}: {:?}",
            run.guarantees
        );
        expectations
            .iter()
            .for_each(|expected| check(controller.mission(), &run, expected, seed));
    }
}

fn check(mission: &Mission, run: &Run, expected: &Expect, seed: u64) {
    let region = |name: &str| {
        mission
            .regions
            .iter()
            .position(|region| region.name == name)
            .unwrap()
    };
    match *expected {
        Rests(time, name) | Waits(time, name) => {
            for row in run
                .trace
                .rows()
                .filter(|row| (time - 0.5..time).contains(&row.time))
            {
                let (status, input) = (row.decision.status, row.decision.input);
                let suits = match expected {
                    Rests(..) => {
                        status == Status::Resting
                            && (!mission.system.is_robot() || input == [0.0; 2])
                    }
                    _ => matches!(status, Status::Waiting { .. }),
                };
                assert!(
                    suits && mission.regions[region(name)].shape.contains(row.state),
                    "seed {seed}, {name}: {row:?}"
                );
            }
        }
        Visits(from, to, names) => {
            let mut arrivals = run
                .arrivals
                .iter()
                .filter(|arrival| (from..to).contains(&arrival.time));
            for name in names {
                assert!(
                    arrivals.any(|arrival| arrival.region == region(name)),
                    "seed {seed}, {name}: {:?}",
                    run.arrivals
                );
            }
        }
    }
}

fn check_reference(mission: &str, scenario: &str, expectations: &[Expect]) {
    let corpus = corpus_file("");
    let files = [("missions", mission), ("scenarios", scenario)];
    let [mission, scenario] =
        files.map(|(folder, name)| corpus.join(format!("{folder}/{name}.yaml")));
    check_scenario(&mission, &scenario, expectations);
}

const TWO_ROOMS: [Expect; 4] = [
    Rests(50.0, "t3"),
    Rests(100.0, "t2"),
    Rests(150.0, "t3"),
    Rests(200.0, "t1"),
];

#[test]
fn two_rooms_for_a_point_and_for_a_drone() {
    let scenario = in_repository("config/examples/two_rooms_scenario.yaml");
    for mission in ["two_rooms", "two_rooms_drone"] {
        check_scenario(
            &in_repository(&format!("config/examples/{mission}.yaml")),
            &scenario,
            &TWO_ROOMS,
        );
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_papers_two_rooms() {
    for mission in ["two_rooms", "two_rooms_drone"] {
        check_reference(mission, "two_rooms", &TWO_ROOMS);
        check_reference(mission, "two_rooms_slow_door", &TWO_ROOMS);
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_robot_waits_for_a_slow_door() {
    let scenario = corpus_file("scenarios/two_rooms_slow_door.yaml");
    let controller = controller(&in_repository("config/examples/two_rooms.yaml"));
    let run = simulate(&controller, &scripted(&controller, &scenario, 2));
    let button = run.arrivals[0];
    assert_eq!(button.region, 0);
    check(
        controller.mission(),
        &run,
        &Waits(button.time + 2.9, "t1"),
        2,
    );
}

#[test]
fn clinic() {
    let expected = [
        Rests(55.0, "pharmacy"),
        Rests(165.0, "lab"),
        Visits(165.0, 275.0, &["ward_a"]),
        Visits(165.0, 275.0, &["ward_b"]),
        Rests(360.0, "dock"),
    ];
    let [mission, scenario] = ["clinic", "clinic_scenario"]
        .map(|name| in_repository(&format!("config/examples/{name}.yaml")));
    check_scenario(&mission, &scenario, &expected);
}

#[test]
fn the_robot_calls_the_lift_waits_for_it_and_signals_its_delivery() {
    let [mission, scenario] = ["lift", "lift_scenario"]
        .map(|name| in_repository(&format!("config/examples/{name}.yaml")));
    check_scenario(
        &mission,
        &scenario,
        &[
            Rests(13.0, "lobby"),
            Rests(60.0, "desk"),
            Rests(120.0, "dock"),
        ],
    );
    let controller = controller(&mission);
    let run = simulate(&controller, &scripted(&controller, &scenario, 0));
    for (time, outputs) in [
        (1.0, [false, false]),
        (13.0, [true, false]),
        (59.0, [false, true]),
    ] {
        let row = run.trace.rows().find(|row| row.time >= time).unwrap();
        assert_eq!(row.decision.outputs, outputs, "{row:?}");
    }
}

#[test]
fn the_factory_passes_random_runs() {
    let controller = controller(&in_repository("config/examples/factory.yaml"));
    for seed in 0..seeds_each(10) {
        assert_eq!(random_run_trouble(&controller, seed), None);
    }
}

#[test]
fn a_speed_mask_that_cannot_be_gone_round_is_obeyed() {
    // 40 x 20 pixels of 0.2 m, with a band across the middle at half of the top speed.
    let row: Vec<u8> = (0..40)
        .map(|column| if (15..25).contains(&column) { 127 } else { 255 })
        .collect();
    let description = "{image: mask.pgm, mode: scale, resolution: 0.2, origin: [0, 0, 0], negate: 0, occupied_thresh: 1, free_thresh: 0}";
    let text = "format: 1
system: {model: omni, radius: 0.2, max_speed: 1, max_acceleration: 2}
uncertainty: {position: 0.02}
world: {bounds: {min: [0, 0], max: [8, 4]}, speed: mask.yaml}
regions: {west: {circle: {center: [0.6, 2], radius: 0.3}}, east: {circle: {center: [7.4, 2], radius: 0.3}}}
guarantee: [G F west & G F east]
start: {state: [1, 1]}";
    let folder = tempfile::tempdir().unwrap();
    let image = [&b"P5 40 20 255\n"[..], &row.repeat(20)].concat();
    for (name, bytes) in [
        ("mask.pgm", &image[..]),
        ("mask.yaml", description.as_bytes()),
        ("slow.yaml", text.as_bytes()),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut options = proviso::sim::Options::default();
    options.random = true;
    let run = simulate(&controller(&folder.path().join("slow.yaml")), &options);
    let top_speed = |in_band: bool| {
        let rows = run
            .trace
            .rows()
            .filter(|row| (3.0..5.0).contains(&row.state[0]) == in_band);
        rows.map(|row| row.decision.input[0].hypot(row.decision.input[1]))
            .fold(0.0, f64::max)
    };
    assert!(
        run.faults.is_empty() && run.arrivals.len() >= 3,
        "{:?}",
        run.faults
    );
    assert!((0.45..=0.500_001).contains(&top_speed(true)) && top_speed(false) > 0.7);
}

#[proviso_testing::needs(corpus)]
#[test]
fn sandbox() {
    let patrol = Visits(
        15.0,
        140.0,
        &["north", "middle", "north", "middle", "north"],
    );
    check_reference(
        "sandbox",
        "sandbox",
        &[Rests(15.0, "west"), patrol, Rests(200.0, "west")],
    );
}

#[proviso_testing::needs(corpus)]
#[test]
fn house() {
    check_reference(
        "house",
        "house",
        &[
            Rests(40.0, "dock"),
            Rests(280.0, "bedroom"),
            Rests(600.0, "kitchen"),
        ],
    );
}

#[proviso_testing::needs(corpus)]
#[test]
fn depot() {
    let twice =
        [&["a", "a"], &["b", "b"], &["c", "c"], &["d", "d"]].map(|names| Visits(0.0, 700.0, names));
    check_reference(
        "depot",
        "depot",
        &twice
            .into_iter()
            .chain([Rests(900.0, "dock")])
            .collect::<Vec<_>>(),
    );
}

#[proviso_testing::needs(corpus)]
#[test]
fn willow() {
    let errands = [
        Visits(5.0, 700.0, &["mailroom", "lab"]),
        Visits(200.0, 700.0, &["mailroom", "office"]),
    ];
    check_reference("willow", "willow", &errands);
}

#[proviso_testing::needs(corpus)]
#[test]
fn warehouse() {
    let stations = ["s1", "s2", "s3", "s4", "s5", "s6", "s7", "s8"];
    let rests: Vec<_> = (1..)
        .zip(stations)
        .map(|(leg, name)| Rests(200.0 * f64::from(leg), name))
        .collect();
    check_reference("warehouse", "warehouse", &rests);
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_warehouse_is_crossed_briskly_without_stops_or_dithering() {
    let corpus = corpus_file("");
    let controller = controller(&corpus.join("missions/warehouse.yaml"));
    let run = simulate(
        &controller,
        &scripted(&controller, &corpus.join("scenarios/warehouse.yaml"), 0),
    );
    let trips = trip_times(controller.mission(), &run);
    let [taken, ideal] = [0, 1].map(|which| trips.iter().map(|trip| trip[which]).sum::<f64>());
    assert!(
        trips.len() == 8 && (1.0..=1.15).contains(&(taken / ideal)),
        "{trips:?}"
    );
    for leg in 0..8 {
        let mut rows = run.trace.rows().filter(|row| row.context.mode == Some(leg));
        let arrivals: Vec<_> = run
            .arrivals
            .iter()
            .filter(|arrival| arrival.region == leg)
            .collect();
        assert_eq!(arrivals.len(), 1, "{arrivals:?}");
        let under_way = rows.by_ref().skip_while(|row| row.decision.input[0] < 0.25);
        for row in under_way.take_while(|row| row.time < arrivals[0].time) {
            assert!(row.decision.input[0] > 0.03, "a stop on the way: {row:?}");
        }
        for row in rows.filter(|row| row.time > arrivals[0].time + 5.0) {
            assert_eq!(row.decision.input, [0.0; 2], "not at rest: {row:?}");
        }
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn refused_missions_exit_as_their_first_lines_say() {
    for file in missions_in(&corpus_file("missions/refused")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let code: i32 = text.strip_prefix("# Exit ").unwrap()[..1].parse().unwrap();
        for command in ["synth", "sim"] {
            let finished = proviso(&[&command, &file, &"--json"]);
            assert_eq!(finished.code, code, "{file:?}: {finished:?}");
            match file.file_stem().unwrap().to_str().unwrap() {
                "misspelt" => assert!(
                    finished.stderr.contains("eats") && finished.stderr.contains("`east`"),
                    "{finished:?}"
                ),
                "vacuous" => assert_eq!(finished.json()["verdict"], "vacuous"),
                _ => assert_eq!(finished.json()["verdict"], "unrealizable"),
            }
        }
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn random_runs_break_no_rule() {
    let missions = reference_missions();
    let runs = missions
        .iter()
        .flat_map(|mission| (0..seeds_each(missions.len())).map(move |seed| (mission, seed)));
    let trouble: Vec<_> = runs
        .filter_map(|(mission, seed)| random_run_trouble(&controller(mission), seed))
        .collect();
    assert!(trouble.is_empty(), "{trouble:#?}");
}

#[proviso_testing::needs(corpus)]
#[test]
fn controllers_cover_the_places_with_room_to_spare() {
    for mission in reference_missions()
        .into_iter()
        .chain([in_repository("config/examples/clinic.yaml")])
    {
        let share = coverage(&controller(&mission));
        assert!(share >= 0.98, "{}: {share}", mission.display());
    }
}
