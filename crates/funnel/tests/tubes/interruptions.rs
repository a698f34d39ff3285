//! Pauses, stalls and changes of mind at any moment.

use proviso_runtime::{Status, Supervisor};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::adversary::{PERIOD, Plant, least};
use crate::missions::{GOALS, ROOM, START, TURTLEBOT, errors, example, mission, varied};
use crate::tries;
use crate::trip::{Trip, careful_only, controller, drive};

#[test]
fn the_robot_stays_in_its_zone_through_them_all() {
    for text in ["door_turtlebot", "door_cart", "bay", "docked"]
        .map(example)
        .into_iter()
        .chain(varied())
    {
        let smooth = controller(&text);
        for controller in [careful_only(&smooth), smooth] {
            let (mission, rng) = (controller.mission(), &mut ChaCha8Rng::seed_from_u64(1));
            let robot = mission.robot().unwrap();
            least(4, tries(3), 20.0, |schedule| {
                let mut plant =
                    Plant::new(&robot, schedule, &mission.start.as_ref().unwrap().state);
                let (mut supervisor, mut context) =
                    (Supervisor::new(controller.clone()), mission.start_context());
                let (mut trip, mut until, mut is_stalled) = (Trip::new(), 0.0, false);
                while plant.time < 60.0 {
                    match rng.random_range(0..1200) {
                        0 => context.mode = context.mode.map(|it| 1 - it),
                        kind @ 1..=6 => {
                            (until, is_stalled) =
                                (plant.time + rng.random_range(0.0..1.5), kind > 3)
                        }
                        _ => {}
                    }
                    let (time, state) = (plant.time, plant.measure());
                    // A stalled supervisor's last command ends, as by a watchdog.
                    let command = match (
                        time < until,
                        is_stalled && until - time > 2.0 * robot.latency(),
                    ) {
                        (true, true) => {
                            while plant.time < until {
                                trip.watch(
                                    &controller,
                                    &robot,
                                    supervisor.active_funnel(),
                                    &mut plant,
                                    [0.0; 2],
                                );
                            }
                            continue;
                        }
                        (true, false) => supervisor.observe(time, &state, &context).input,
                        (false, _) => supervisor.step(time, &state, &context).input,
                    };
                    let command = [command[0], command[1]];
                    trip.watch(
                        &controller,
                        &robot,
                        supervisor.active_funnel(),
                        &mut plant,
                        command,
                    );
                    assert!(
                        robot.velocity_error() > 0.0 || supervisor.active_funnel().is_some(),
                        "{text}\n{trip}"
                    );
                }
                assert!(trip.holds(0), "{text}\n{trip}\n{schedule:?}");
                trip.depth
            });
        }
    }
}

#[test]
fn after_a_stall_the_ramp_begins_again_from_zero() {
    let controller = controller(&example("door_cart"));
    let (robot, context) = (
        controller.mission().robot().unwrap(),
        controller.mission().start_context(),
    );
    let (mut plant, mut supervisor) = (
        Plant::new(&robot, &[], &[2.0, 4.5, 0.0]),
        Supervisor::new(controller.clone()),
    );
    while plant.velocity[0] < 1.4 {
        let command = supervisor
            .step(plant.time, &plant.measure(), &context)
            .input;
        plant.advance(command, |_| ());
    }
    (0..100).for_each(|_| plant.advance(&[0.0; 2], |_| ()));
    assert!(
        supervisor
            .step(plant.time, &plant.measure(), &context)
            .input[0]
            <= 0.1
    );
}

#[test]
fn a_latency_of_one_period_is_not_taken_for_a_stall() {
    let text = example("bay").replace("latency: 0.1,", &format!("latency: {PERIOD},"));
    let controller = careful_only(&controller(&text));
    assert_eq!(controller.longest_period(), PERIOD);
    assert!(drive(&controller, &[], &GOALS, 1000.0).holds(2));
}

#[test]
fn a_robot_that_starts_against_a_wall_and_in_its_goal_stays_there() {
    let text = mission(
        TURTLEBOT,
        &errors(0.1, 0.08),
        ROOM,
        0.25,
        &[0.19, START[1], 3.0],
    );
    let controller =
        controller(&text.replace("[6.5, 4.5], radius: 0.25", "[0.2, 3.5], radius: 1.5"));
    let (mut supervisor, context) = (
        Supervisor::new(controller.clone()),
        controller.mission().start_context(),
    );
    for step in 0..100 {
        let decision = supervisor.step(f64::from(step) * PERIOD, &[0.19, START[1], 3.0], &context);
        assert_eq!(
            (decision.input, decision.status),
            (&[0.0; 2][..], Status::Resting)
        );
    }
}
