//! The released format keeps its meaning.

use std::f64::consts::PI;

use proviso_model::*;

use crate::{corpus, is_of_a_site, meaning, sample, yaml_files};

fn formulas(rules: &[Rule]) -> Vec<proviso_logic::Formula> {
    rules.iter().map(|rule| rule.formula.clone()).collect()
}

fn parsed(texts: &[&str]) -> Vec<proviso_logic::Formula> {
    texts
        .iter()
        .map(|text| proviso_logic::parse(text).unwrap())
        .collect()
}

#[test]
fn the_robot_sample() {
    let mission = Mission::load(sample("robot.yaml")).unwrap();
    assert_eq!(
        (mission.name.as_str(), &mission.engine),
        ("robot", &Engine::Funnel)
    );
    assert_eq!(mission.warnings, [""; 0]);
    let robot = DiffDrive {
        radius: 0.1,
        max_speed: 0.5,
        max_turn_rate: 2.0,
        track: Some(0.16),
        max_acceleration: Some(1.0),
        max_turn_acceleration: Some(3.0),
    };
    assert_eq!(mission.system, System::DiffDrive(robot));
    assert_eq!(
        mission.uncertainty,
        Uncertainty {
            position: 0.02,
            heading: 0.03,
            velocity: 0.01,
            latency: 0.1
        }
    );
    let ellipse = Shape::Ellipse {
        center: vec![1.0, 3.0],
        radii: vec![0.4, 0.2],
        angle: PI / 4.0,
    };
    assert_eq!(
        mission.world.obstacles,
        [
            ellipse,
            Shape::Polygon(vec![[4.5, 3.5], [4.0, 3.5], [4.0, 3.0]])
        ]
    );
    assert_eq!(
        mission.proposition_names(),
        [
            "dock", "desk", "door", "porch", "rest", "work", "closed", "called", "lamp"
        ]
    );
    assert_eq!(mission.proposition("called"), Some(Proposition::Flag(1)));
    assert_eq!(
        mission
            .regions
            .iter()
            .map(|region| region.solid)
            .collect::<Vec<_>>(),
        [false, false, true, false]
    );
    assert_eq!(
        mission.context.from_scan,
        [ScanBinding { flag: 0, region: 2 }]
    );
    let context = Context {
        mode: Some(1),
        flags: vec![false, true],
    };
    assert_eq!(
        mission.start,
        Some(Start {
            state: vec![1.5, 1.5, 0.0],
            context
        })
    );
}

#[test]
fn the_sample_maps() {
    let world = Mission::load(sample("robot.yaml")).unwrap().world;
    let (map, keepout, speed) = (
        world.map.unwrap(),
        world.keepout.unwrap(),
        world.speed.unwrap(),
    );
    let points = [
        [0.5, 3.5],
        [5.5, 3.5],
        [2.5, 3.5],
        [0.5, 0.5],
        [-0.1, 0.5],
        [f64::NAN, 0.5],
    ];
    assert_eq!(
        points.map(|point| map.blocked_at(point)),
        [true, true, false, false, true, true]
    );
    assert_eq!(
        points.map(|point| keepout.blocked_at(point)),
        [false, true, false, false, false, false]
    );
    let limits =
        [[1.0, 1.0], [3.0, 1.0], [5.0, 1.0], [7.0, 1.0]].map(|point| speed.limit_at(point));
    assert_eq!(limits, [None, Some(0.25), Some(0.375), None]);
}

#[test]
fn patterns_keep_their_expansions() {
    let mission = Mission::load(sample("robot.yaml")).unwrap();
    assert_eq!(
        formulas(&mission.assume),
        parsed(&[
            "G F !called",
            "G((porch & !closed) -> X !closed)",
            "G F !closed"
        ])
    );
    let guarantees = [
        "G(lamp <-> desk)",
        "F G (rest & !called) -> F G dock",
        "F G work -> (G F dock & G F desk)",
        "F(desk & F dock)",
        "G !((desk | porch) & rest)",
        "G(called -> F(desk & F dock))",
        "G !(door & closed)",
    ];
    assert_eq!(formulas(&mission.guarantee), parsed(&guarantees));
    let described = |rule: &Rule| (rule.text.clone(), rule.line, rule.is_pattern());
    assert_eq!(
        described(&mission.guarantee[0]),
        ("G(lamp <-> desk)".into(), 36, false)
    );
    assert_eq!(
        described(&mission.guarantee[2]),
        ("{patrol: [dock, desk], when: work}".into(), 38, true)
    );
}

#[test]
fn the_pendulum_sample() {
    let mission = Mission::load(sample("pendulum.yaml")).unwrap();
    let System::Ode(ode) = &mission.system else {
        panic!("not an ODE")
    };
    assert_eq!(
        (ode.state[0].range, ode.state[0].periodic),
        (Interval { low: -PI, high: PI }, true)
    );
    assert_eq!(
        (ode.input[0].range.width(), &ode.input[0].values),
        (2.0, &Some(vec![-1.0, 0.0, 1.0]))
    );
    let derivative: Vec<f64> = ode
        .dynamics
        .iter()
        .map(|f| f.evaluate(&[PI / 2.0, 3.0], &[1.0]))
        .collect();
    assert_eq!(derivative, [3.0, 1.0 - 4.9]);
    assert_eq!(
        ode.disturbance,
        [
            Interval::default(),
            Interval {
                low: -0.1,
                high: 0.2
            }
        ]
    );
    let Engine::Grid(grid) = &mission.engine else {
        panic!("not a grid")
    };
    assert_eq!(
        (&grid.cell[..], grid.period, grid.layers),
        (&[PI / 32.0, 0.1][..], Some(0.1), 2)
    );
    assert!(grid.centered && !grid.check_between_samples);
}

#[test]
fn the_scenario_sample() {
    let mission = Mission::load(sample("robot.yaml")).unwrap();
    let scenario = Scenario::load(sample("scenario.yaml"), &mission).unwrap();
    let when = Trigger::When {
        condition: parsed(&["porch & closed"]).remove(0),
        after: 1.5,
    };
    let triggers: Vec<&Trigger> = scenario.events.iter().map(|event| &event.trigger).collect();
    assert_eq!(
        (scenario.duration, triggers),
        (60.0, vec![&Trigger::At(5.0), &when])
    );
    let mut context = mission.start_context();
    scenario.events[0].apply(&mut context);
    assert_eq!(
        context,
        Context {
            mode: Some(0),
            flags: vec![true, false]
        }
    );
}

#[test]
fn a_bundle_is_the_whole_mission_and_keeps_its_stored_form() {
    let mission = Mission::load(sample("robot.yaml")).unwrap();
    let stored = serde_json::to_string(&*mission.bundle).unwrap();
    assert!(!stored.contains(env!("CARGO_MANIFEST_DIR")));
    let again = Mission::from_bundle(serde_json::from_str(&stored).unwrap()).unwrap();
    assert_eq!(
        (meaning(&again), &again.name, &again.world.map),
        (meaning(&mission), &mission.name, &mission.world.map)
    );
    let names: Vec<&String> = mission.bundle.files.keys().collect();
    assert_eq!(names[2..4], ["maps/room.pgm", "maps/room.yaml"]);

    let small = Bundle {
        file_name: "a".into(),
        text: "b".into(),
        files: [("c".into(), vec![1])].into(),
    };
    assert_eq!(
        serde_json::to_string(&small).unwrap(),
        r#"{"file_name":"a","text":"b","files":{"c":[1]}}"#
    );

    let mut incomplete = (*mission.bundle).clone();
    incomplete.files.remove("maps/room.pgm");
    assert!(
        Mission::from_bundle(incomplete)
            .unwrap_err()
            .cause()
            .contains("not among the bundled files")
    );
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_corpus_reads() {
    let corpus = corpus();
    for name in [
        "bay",
        "docked",
        "door_cart",
        "door_turtlebot",
        "warehouse_cart",
    ] {
        let mission = Mission::load(corpus.join(format!("missions/site/{name}.yaml"))).unwrap();
        assert!(
            mission.needs_tubes() && mission.warnings.is_empty(),
            "{name}"
        );
    }
    let yaml_files = |folder: &std::path::Path| {
        yaml_files(folder)
            .into_iter()
            .filter(|path| !is_of_a_site(path))
    };
    for path in yaml_files(&corpus.join("missions")) {
        match Mission::load(&path) {
            Ok(mission) => assert_eq!(
                mission.warnings.len(),
                usize::from(mission.name == "depot"),
                "{path:?}"
            ),
            Err(error) => assert!(
                path.ends_with("misspelt.yaml")
                    && error.to_string().ends_with("did you mean `east`?"),
                "{error}"
            ),
        }
    }
    for path in yaml_files(&corpus.join("scenarios")) {
        let name = path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .replace("_slow_door", "");
        let mission = Mission::load(corpus.join("missions").join(name)).unwrap();
        assert!(!Scenario::load(&path, &mission).unwrap().events.is_empty());
    }
    for path in yaml_files(&corpus.join("maps")) {
        let map = Raster::load_map(&path).unwrap();
        assert!(
            (0..map.height).any(|row| map.blocked_row(row).any(|blocked| blocked)),
            "{path:?}"
        );
    }
}

#[test]
fn the_manuals_examples_read() {
    let mut examples = include_str!("../../../../docs/missions.md")
        .split("```yaml\n")
        .filter_map(|rest| Some(rest.split_once("```")?.0));
    let mission = Mission::parse(examples.next().unwrap(), "").unwrap();
    let scenario = Scenario::parse(
        examples
            .find(|example| example.starts_with("duration"))
            .unwrap(),
        &mission,
    )
    .unwrap();
    assert!(mission.warnings.is_empty() && scenario.warnings.is_empty());
}
