//! Whole controllers: they verify, stay in their zones, touch nothing and arrive.

use std::sync::Arc;

use proviso_model::Scenario;
use proviso_runtime::{Controller, Silent, Status};
use proviso_sim::{Options, RuleStatus, simulate};

use crate::adversary::least;
use crate::missions::{GOALS, START, TURTLEBOT, door, errors, example, mission, varied};
use crate::tries;
use crate::trip::{careful_only, controller, drive};

const EXAMPLES: [&str; 4] = ["door_turtlebot", "door_cart", "bay", "docked"];

/// The controller, read back from its file and verified.
fn verified(text: &str) -> Arc<Controller> {
    let controller = Controller::from_bytes(&controller(text).to_bytes()).unwrap();
    let report = proviso_verify::verify(&controller);
    assert!(report.passed(), "{text}\n{report}");
    Arc::new(controller)
}

/// Searches for the errors that bring the robot nearest to the edge of its zone.
fn attack(controller: &Arc<Controller>, tries: u32, seconds: f64) {
    let text = &controller.mission().bundle.text;
    least(1, tries, 20.0, |schedule| {
        let trip = drive(controller, schedule, &GOALS, seconds);
        assert!(trip.holds(GOALS.len()), "{text}\n{trip}\n{schedule:?}");
        trip.depth.min(trip.clearance)
    });
}

#[test]
fn smooth_steering_stays_in_its_zone_and_arrives() {
    for text in EXAMPLES.map(example).into_iter().chain(varied()) {
        attack(&verified(&text), tries(15), 100.0);
    }
}

#[test]
fn careful_legs_alone_stay_in_their_nodes_and_arrive() {
    for text in EXAMPLES.map(example).into_iter().chain(varied()) {
        attack(&careful_only(&controller(&text)), tries(4), 3000.0);
    }
}

#[test]
fn a_disc_needs_15_cm_beside_its_position_error_and_5_cm_to_settle() {
    let cases = [
        (0.0, 0.0),
        (0.01, 0.15),
        (0.05, 0.02),
        (0.1, 0.1),
        (0.15, 0.02),
        (0.15, 0.15),
    ];
    for ((position, heading), case) in cases.into_iter().zip(0..) {
        let world = door(
            0.35 + 2.0 * position + 0.15,
            0.13 * f64::from(case),
            [0.05, 1.5][case as usize % 2],
        );
        let text = mission(
            TURTLEBOT,
            &errors(position, heading),
            &world,
            2.0 * position + 0.05,
            &START,
        );
        attack(&verified(&text), tries(6), 100.0);
    }
}

#[test]
fn the_examples_come_to_rest_in_each_goal_in_every_error_style() {
    for name in EXAMPLES {
        let controller = verified(&example(name));
        let scenario =
            Scenario::parse(&example("there_and_back_scenario"), controller.mission()).unwrap();
        for seed in 0..4 {
            let mut options = Options::default();
            (options.scenario, options.seed) = (Some(scenario.clone()), seed);
            let run = simulate(&controller, &options, &Silent).unwrap();
            let before = run.trace.rows().find(|row| row.time > 119.0).unwrap();
            assert_eq!(run.faults, [], "{name}, seed {seed}");
            assert!(
                controller.mission().regions[1].shape.contains(before.state),
                "{name}, seed {seed}"
            );
            assert_eq!(
                [before.decision.status, run.status],
                [Status::Resting; 2],
                "{name}, seed {seed}"
            );
            assert_eq!(run.guarantees, [RuleStatus::Met; 2], "{name}, seed {seed}");
        }
    }
}

#[test]
fn without_errors_it_drives_forwards_and_without_a_saw_tooth() {
    for name in ["door_turtlebot", "door_cart"] {
        let trip = drive(&controller(&example(name)), &[], &GOALS, 60.0);
        assert_eq!(trip.arrivals.len(), 2);
        assert!(
            trip.flips_a_minute() <= 20.0,
            "{name}: {}",
            trip.flips_a_minute()
        );
        assert!(trip.rows.iter().all(|row| row.2[0] >= 0.0), "{name}");
    }
}
