//! What a controller file means: in a later release, and after its mission was edited.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use proviso::{Context, Controller, Mission, Silent, Supervisor};

use crate::support::{in_repository, missions_in};

const SAMPLES: &str = "crates/verify/tests/format1";

fn samples() -> impl Iterator<Item = PathBuf> {
    let folders = [in_repository(SAMPLES), in_repository(SAMPLES).join("fleet")];
    let missions = folders.into_iter().flat_map(|folder| missions_in(&folder));
    missions
        .map(|it| it.with_extension("ctl"))
        .filter(|it| it.exists())
}

/// Beside each sample is the trace of `sim --errors none` by the release that saved it.
#[test]
fn saved_controllers_give_the_commands_that_they_gave() {
    for path in samples() {
        let controller = Arc::new(Controller::load(&path).unwrap());
        let (system, names) = (&controller.mission().system, &controller.mission().context);
        let mut supervisor = Supervisor::new(controller.clone());
        let trace = fs::read_to_string(path.with_extension("csv"));
        let trace =
            trace.unwrap_or_else(|_| panic!("{path:?} has no trace; see docs/stability.md"));
        assert!(trace.lines().count() > 20, "{path:?}");
        for line in trace.lines().skip(1) {
            let mut fields = line.split(',');
            let mut take = |count: usize| fields.by_ref().take(count).collect::<Vec<_>>();
            let [time, state, input] =
                [1, system.state_dimension(), system.input_dimension()].map(|count| {
                    take(count)
                        .iter()
                        .map(|it| it.parse().unwrap())
                        .collect::<Vec<f64>>()
                });
            let mode = take(names.modes.len().min(1)).pop();
            let [flags, outputs] = [&names.flags, &names.outputs].map(|list| {
                take(list.len())
                    .iter()
                    .map(|it| *it == "1")
                    .collect::<Vec<_>>()
            });
            let mode = names.modes.iter().position(|it| Some(&**it) == mode);
            let decision = supervisor.step(time[0], &state, &Context { mode, flags });
            let is_same = decision
                .input
                .iter()
                .zip(&input)
                .all(|(a, b)| (a - b).abs() <= 1e-9);
            assert!(
                is_same && decision.outputs == outputs,
                "{path:?}: {line}: {decision:?}"
            );
        }
    }
}

#[test]
fn saved_controllers_are_written_back_to_the_byte() {
    for path in samples() {
        let bytes = fs::read(&path).unwrap();
        assert!(
            Controller::from_bytes(&bytes).unwrap().to_bytes() == bytes,
            "{path:?}"
        );
    }
}

#[test]
fn a_saved_mask_keeps_the_pixel_rule_of_its_release() {
    let path = in_repository(SAMPLES).join("funnel_masks.yaml");
    let saved = Controller::load(&path.with_extension("ctl")).unwrap();
    let forbids = |mission: &Mission| {
        mission
            .world
            .keepout
            .as_ref()
            .unwrap()
            .blocked_at([1.5, 0.3])
    };
    assert!(!forbids(saved.mission()) && forbids(&Mission::load(path).unwrap()));
    assert!(saved.warning().unwrap().contains("2 coloured pixels"));
}

#[test]
fn a_mission_is_saved_as_it_was_edited() {
    let mut mission = Mission::load(in_repository(SAMPLES).join("funnel_robot.yaml")).unwrap();
    let shapes = [1, 0].map(|index| mission.regions[index].shape.clone());
    [mission.regions[0].shape, mission.regions[1].shape] = shapes;
    mission.uncertainty.position = 0.01;
    mission.guarantee.remove(0);
    let made = proviso::synthesize(&mission, &Silent)
        .unwrap()
        .controller
        .unwrap();
    let loaded = Controller::from_bytes(&made.to_bytes()).unwrap();
    let again = loaded.mission();
    assert_eq!(
        (&again.regions, again.uncertainty),
        (&mission.regions, mission.uncertainty)
    );
    assert_eq!(again.guarantee.len(), 2);
    assert!(proviso_verify::verify(&loaded).passed());
}

#[test]
fn an_edit_that_no_file_can_state_is_never_saved_as_something_else() {
    let saved = Controller::load(&in_repository(SAMPLES).join("discrete.ctl")).unwrap();
    let mut mission = saved.mission().clone();
    mission.regions[0].condition = mission.regions[1].condition.clone();
    let edited = Controller::new(mission, saved.body().clone()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let refusals = [
        edited
            .save(&folder.path().join("edited.ctl"))
            .unwrap_err()
            .to_string(),
        Controller::from_bytes(&edited.to_bytes())
            .unwrap_err()
            .to_string(),
    ];
    assert!(
        refusals.iter().all(|it| it.contains("was edited")),
        "{refusals:?}"
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
