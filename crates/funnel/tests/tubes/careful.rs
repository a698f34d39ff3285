//! Each bound on a careful leg, against a search for the worst errors. A bound that the search
//! cannot come near would show nothing, so each is also required to be nearly reached.

use proviso_model::Robot;
use proviso_runtime::tube::{Gear, Leg, Tube, TubeLaw};

use crate::adversary::{PERIOD, Plant, Schedule, least};
use crate::missions::{RECTANGLE, ROOM, START, TURTLEBOT, cart, errors, mission};
use crate::tries;
use crate::trip::{angle_between, body, controller};

fn law_of(system: &str, errors: &str) -> (Robot, TubeLaw) {
    let start = &START[..if system.contains("omni") { 2 } else { 3 }];
    let controller = controller(&mission(system, errors, ROOM, 0.6, start));
    (controller.mission().robot().unwrap(), body(&controller).law)
}

fn laws() -> [(Robot, TubeLaw); 4] {
    [
        law_of(TURTLEBOT, &errors(0.15, 0.15)),
        law_of(&cart(RECTANGLE), &errors(0.05, 0.05)),
        law_of(
            TURTLEBOT,
            "position: 0.1, heading: 0.08, latency: 0.1, velocity: 0.01, lag: 0.05",
        ),
        law_of(
            "model: omni, radius: 0.2, max_speed: 1, max_acceleration: 1",
            "position: 0.1, heading: 0.1, latency: 0.2, slip: 0.1, lag: 0.2",
        ),
    ]
}

/// Plays the leg that `plan` makes of the first measurement, and gives every pose on the way.
fn play(
    robot: &Robot,
    law: &TubeLaw,
    schedule: &Schedule,
    start: [f64; 3],
    plan: impl FnOnce(&[f64]) -> Leg,
) -> Vec<[f64; 3]> {
    let mut plant = Plant::new(robot, schedule, &start);
    let (mut leg, mut poses, mut still) = (plan(&plant.measure()), vec![start], f64::INFINITY);
    let at_rest = |still: f64| still > 2.0 * robot.latency();
    while let Some(command) = leg.advise(law, &plant.measure(), PERIOD, at_rest(still)) {
        plant.advance(&command, |it| poses.push(it.pose));
        let is_moving = command != [0.0; 2] || plant.velocity.iter().any(|it| it.abs() > 5e-4);
        still = if is_moving { 0.0 } else { still + PERIOD };
        assert!(
            plant.time < 300.0,
            "the leg does not end under {schedule:?}"
        );
    }
    poses
}

#[test]
fn a_turn_ends_within_the_misaim_and_a_confined_one_never_goes_further() {
    for (robot, law) in laws().into_iter().filter(|it| it.1.steering.is_some()) {
        for (from, is_confined) in [(3.1, false), (-0.4, false), (1.3, true), (-0.25, true)] {
            let spare = least(2, tries(60), 3.0, |schedule| {
                let poses = play(&robot, &law, schedule, [0.0, 0.0, from], |_| {
                    Leg::turn(0.0, is_confined)
                });
                let end = poses[poses.len() - 1];
                assert!(end[0].hypot(end[1]) <= law.reserve);
                let overshoot = poses
                    .iter()
                    .map(|it| -it[2] * f64::signum(from))
                    .fold(0.0, f64::max);
                law.misaim()
                    - angle_between(end[2], 0.0).max(if is_confined { overshoot } else { 0.0 })
            });
            assert!(
                (0.0..0.5 * law.misaim()).contains(&spare),
                "{spare} from {from} for {law:?}"
            );
        }
    }
}

#[test]
fn a_leg_in_a_disc_never_strays_and_ends_within_its_bound_nearer_than_it_began() {
    for (robot, law) in laws() {
        let mut closest = f64::INFINITY;
        for (case, factor) in [1.001, 1.1, 1.5, 3.0, 20.0].into_iter().enumerate() {
            let within = factor * law.core;
            let spare = least(case as u64, tries(60), 10.0, |schedule| {
                let (start, mut bound) = (
                    [
                        within,
                        0.0,
                        if robot.is_holonomic() {
                            0.0
                        } else {
                            case as f64
                        },
                    ],
                    0.0,
                );
                let poses = play(&robot, &law, schedule, start, |measured| {
                    let (leg, end) =
                        Leg::towards(&law, [0.0; 2], [measured[0], measured[1]], within);
                    bound = end;
                    leg
                });
                let ranges: Vec<f64> = poses.iter().map(|it| it[0].hypot(it[1])).collect();
                assert!(
                    bound <= law.core.max(within - 4e-4),
                    "{bound} after {within}"
                );
                assert!(
                    ranges.iter().all(|&it| it <= within + law.reserve),
                    "{schedule:?}"
                );
                bound - ranges[ranges.len() - 1]
            });
            assert!(spare >= 0.0, "{spare} from {within} for {law:?}");
            closest = closest.min(spare);
        }
        assert!(
            closest < 0.15 * law.core + law.reserve,
            "{closest} for {law:?}"
        );
    }
}

#[test]
fn a_leg_in_the_narrowest_tube_advances_and_keeps_within_it() {
    let drifting = "position: 0.05, heading: 0.03, latency: 0.05, slip: 0.02, velocity: 0.002";
    for (robot, law) in [errors(0.05, 0.05), errors(0.1, 0.1), drifting.into()]
        .map(|it| law_of(&cart(RECTANGLE), &it))
    {
        // The least that docs/tube-certificate.md allows.
        let zigzag = law.zigzag.unwrap();
        let longest = zigzag.length + law.length_error(zigzag.length);
        let turn = law.misaim() + robot.turn_slip() * longest;
        let swing =
            longest * (1.0 + robot.slip()) * (zigzag.angle + turn + robot.slip().asin()).sin();
        let (half_width, bound) = (
            law.errors.position_at_rest() + law.reserve + swing,
            zigzag.angle + turn,
        );
        let starts = [
            (half_width, bound),
            (-half_width, bound),
            (0.999 * robot.position_error(), -bound),
        ];
        for (gear, sign) in [(Gear::Forward, 1.0), (Gear::Reverse, -1.0)] {
            let tube = Tube {
                angle: 0.0,
                half_length: 1.0,
                half_width,
                bound,
                gear,
            };
            let spares = starts.map(|(y, heading)| {
                least(3, tries(40), 10.0, |schedule| {
                    let plan =
                        |measured: &[f64]| Leg::along(&law, &tube, sign * measured[1]).unwrap();
                    let poses = play(&robot, &law, schedule, [0.0, y, heading], plan);
                    let end = poses[poses.len() - 1];
                    assert!(
                        poses
                            .iter()
                            .all(|it| it[1].abs() <= half_width + law.reserve
                                && it[2].abs() <= bound + 1e-9)
                    );
                    assert!(
                        sign * end[0] > 0.0
                            && sign * end[0] <= law.mark_inset() - robot.position_error()
                    );
                    half_width - end[1].abs()
                })
            });
            assert!(
                spares.iter().all(|&it| it >= 0.0) && spares[0] < 0.01 + 2.0 * law.reserve,
                "{spares:?} for {law:?}"
            );
        }
    }
}
