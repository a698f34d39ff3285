//! A mission that a program has edited is saved as it now is.

use std::sync::Arc;

use proviso_model::{Engine, Mission, Raster, Shape, System};

use crate::{edited, sample, sample_text};

fn saved(mission: &Mission) -> Mission {
    let bundle = mission
        .to_bundle()
        .unwrap_or_else(|error| panic!("{error}"));
    Mission::from_bundle((*bundle).clone()).unwrap()
}

#[test]
fn an_unedited_mission_keeps_its_text() {
    for name in ["robot.yaml", "pendulum.yaml"] {
        let mission = Mission::load(sample(name)).unwrap();
        assert_eq!(mission.to_bundle().unwrap(), mission.bundle);
    }
}

#[test]
fn every_part_of_a_robots_mission_can_be_edited() {
    let mut mission = edited(
        &sample_text("robot.yaml"),
        "uncertainty: {",
        "uncertainty: {slip: 0.1, ",
    )
    .unwrap();
    let System::DiffDrive(drive) = &mut mission.system else {
        panic!("the sample has two wheels")
    };
    (drive.max_speed, drive.track) = (2.0 * drive.max_speed, None);
    mission.uncertainty.latency = 1.0 / 3.0;
    let mut map = Raster::load_map(sample("maps/room.yaml")).unwrap();
    map.origin[0] = -1e-7;
    (mission.world.map, mission.world.keepout) = (Some(Arc::new(map)), None);
    mission.world.obstacles = mission.regions.iter().map(|it| it.shape.clone()).collect();
    mission.regions[0].shape = Shape::Polygon(vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    mission.context.outputs.push("a \"new\": one".into());
    mission.guarantee.reverse();
    mission.start.as_mut().unwrap().state[2] = -0.25;

    let again = saved(&mission);
    assert_eq!(
        (again.robot(), again.robot().unwrap().slip()),
        (mission.robot(), 0.1)
    );
    assert_eq!(
        (&again.world.map, &again.world.keepout),
        (&mission.world.map, &None)
    );
    assert_eq!(
        (&again.world.obstacles, &again.regions),
        (&mission.world.obstacles, &mission.regions)
    );
    assert_eq!(
        (&again.context, &again.start),
        (&mission.context, &mission.start)
    );
    let rules = |it: &Mission| {
        Vec::from_iter(
            it.assume
                .iter()
                .chain(&it.guarantee)
                .map(|it| it.formula.to_string()),
        )
    };
    assert_eq!(rules(&again), rules(&mission));
    let limits = |it: &Mission| {
        Vec::from_iter(
            (0..4)
                .map(|column| format!("{:.9?}", it.world.speed.as_ref().unwrap().limit(column, 0))),
        )
    };
    assert_eq!(limits(&again), limits(&mission));
}

#[test]
fn dynamics_and_settings_can_be_edited() {
    let mut mission = Mission::load(sample("pendulum.yaml")).unwrap();
    let (System::Ode(model), Engine::Grid(grid)) = (&mut mission.system, &mut mission.engine)
    else {
        panic!("the sample is an ODE on a grid")
    };
    model.dynamics.reverse();
    model.disturbance[0].high += 0.5;
    grid.period = Some(0.125);
    let again = saved(&mission);
    assert_eq!(
        (again.system, again.engine),
        (mission.system, mission.engine)
    );
}

#[test]
fn an_invalid_edit_is_refused_with_the_reason() {
    let mut mission = Mission::load(sample("robot.yaml")).unwrap();
    mission.uncertainty.position = -1.0;
    assert!(
        mission
            .to_bundle()
            .unwrap_err()
            .cause()
            .contains("0 or more")
    );
}
