//! Each way of damaging a funnel controller is caught by the check that answers for it.

use std::sync::Arc;

use proviso_model::{Bundle, Mission};
use proviso_runtime::funnel::{
    Action, AffineLaw, Atlas, Funnel, FunnelController, HOLD, Law, Plan, RobotLaw, Transition,
    ZoneStrategy,
};
use proviso_runtime::{Body, Controller, Node};

use crate::assert_fails;
use crate::missions::{DRONE, OFFICE, image};

/// A change, the check that must fail, and words of its message.
type Case<T> = (fn(&mut T), &'static str, &'static str);

fn damaged(original: &Controller, damage: impl FnOnce(&mut FunnelController)) -> Controller {
    let Body::Funnel(body) = original.body() else {
        unreachable!()
    };
    let mut body = body.clone();
    damage(&mut body);
    Controller::new(original.mission().clone(), Body::Funnel(body)).unwrap()
}

fn with_other_mission(original: &Controller, change: impl FnOnce(&mut Bundle)) -> Controller {
    let mut bundle = Bundle::clone(&original.mission().bundle);
    change(&mut bundle);
    assert_ne!(bundle, *original.mission().bundle);
    let mission = Mission::from_bundle(bundle).unwrap();
    Controller::new(mission, original.body().clone()).unwrap()
}

fn assert_all_fail(original: &Controller, cases: &[Case<FunnelController>]) {
    for &(damage, check, words) in cases {
        assert_fails(&damaged(original, damage), check, words);
    }
}

fn atlas(body: &mut FunnelController) -> &mut Atlas {
    Arc::make_mut(&mut body.atlas)
}

/// Lengthens the first zone, and its plans too, or else the file would not even load.
fn overlap_the_first_zones(body: &mut FunnelController) {
    atlas(body).zones[0].funnels.end += 1;
    let plans = body
        .policies
        .iter_mut()
        .flat_map(|it| &mut Arc::make_mut(it).plans);
    for plan in plans.filter(|plan| plan.zone == 0) {
        plan.costs.push(plan.costs[0]);
        plan.parents.push(plan.parents[0]);
    }
}

/// The first funnel outside all regions.
fn open_funnel(body: &mut FunnelController) -> &mut Funnel {
    let mut zones = body.atlas.zones.iter();
    let zone = zones.find(|it| it.inside.is_empty() && it.straddled.is_empty());
    let first = zone.unwrap().funnels.start as usize;
    &mut atlas(body).funnels[first]
}

/// The largest plan that has other zones to go to.
fn passing_plan(body: &mut FunnelController) -> &mut Plan {
    let plans = body
        .policies
        .iter_mut()
        .flat_map(|it| &mut Arc::make_mut(it).plans);
    let passing = plans.filter(|it| !it.is_target && !it.successors.is_empty());
    passing.max_by_key(|it| it.costs.len()).unwrap()
}

/// Damages the strategy of the discrete half.
fn assert_all_strategies_fail(original: &Controller, cases: &[Case<ZoneStrategy>]) {
    for &(damage, check, words) in cases {
        assert_fails(&with_strategy(original, damage), check, words);
    }
}

fn with_strategy(original: &Controller, damage: impl FnOnce(&mut ZoneStrategy)) -> Controller {
    damaged(original, |body| {
        let mut strategy = body.tables().unwrap().strategy.clone();
        damage(&mut strategy);
        body.set_zone_strategy(strategy);
    })
}

/// Follows `policy` wherever the outputs are steady.
fn always_follow(strategy: &mut ZoneStrategy, policy: u32) {
    for (at, action) in &mut strategy.moves {
        if strategy.output_states[at.outputs as usize].is_steady() {
            *action = Action::Follow(policy);
        }
    }
}

fn change_priorities(strategy: &mut ZoneStrategy, change: fn(u32) -> u32) {
    for transition in &mut strategy.transitions {
        if let Transition::To { priority, .. } = transition {
            *priority = change(*priority);
        }
    }
}

#[test]
fn any_basin_that_is_widened_or_moved_onto_a_wall_is_caught() {
    for controller in [&*OFFICE, &*DRONE] {
        let Body::Funnel(body) = controller.body() else {
            unreachable!()
        };
        let funnels = &body.atlas.funnels;
        let widest = funnels.iter().map(|it| it.radius).fold(0.0, f64::max);
        for index in (0..funnels.len()).step_by(funnels.len() / 12) {
            let wider = damaged(controller, |it| {
                atlas(it).funnels[index].radius += 5.0 * widest
            });
            assert_fails(&wider, "basins", &format!("funnel {index} at"));
            let moved = damaged(controller, |it| {
                atlas(it).funnels[index].center[0] += 40.0 * widest
            });
            assert_fails(&moved, "basins", &format!("funnel {index} at"));
        }
    }
}

#[test]
fn basins_are_checked_to_a_hundredth_of_a_millimetre() {
    let wider: Case<FunnelController> = (
        |it| {
            atlas(it)
                .funnels
                .iter_mut()
                .for_each(|it| it.radius += 1e-5)
        },
        "basins",
        "lets the robot touch",
    );
    assert_all_fail(
        &OFFICE,
        &[wider, (wider.0, "regions", "not all of its basin")],
    );
    assert_all_fail(&DRONE, &[(wider.0, "basins", "funnel")]);
}

#[test]
fn damage_to_the_atlas_is_caught() {
    #[rustfmt::skip]
    let cases: &[Case<FunnelController>] = &[
        (|it| open_funnel(it).radius = 1e-9, "basins", "does not hold its core"),
        (|it| open_funnel(it).center[3] = 0.1, "structure", "coordinates"),
        (|it| atlas(it).zones[1].first_place += 1, "structure", "places of zone 1"),
        (overlap_the_first_zones, "structure", "zone 0"),
        (|it| atlas(it).zones.iter_mut().for_each(|it| it.inside.clear()), "regions", "counts as outside"),
        (|it| atlas(it).zones.iter_mut().filter(|it| it.straddled.is_empty()).for_each(|it| it.inside = vec![0]), "regions", "counts as inside"),
    ];
    assert_all_fail(&OFFICE, cases);
    assert_all_fail(&DRONE, cases);
    let unlimited = |it: &mut FunnelController| {
        (atlas(it).funnels.iter_mut()).for_each(|it| it.speed_limit *= 1.01);
    };
    assert_fails(&damaged(&OFFICE, unlimited), "basins", "speed mask");
}

#[test]
fn damage_to_a_robots_law_is_caught() {
    #[rustfmt::skip]
    let cases: &[Case<RobotLaw>] = &[
        (|it| it.core *= 0.999, "law", "the core is"),
        (|it| it.core *= 3.0, "hand-overs", "does not hold its core"),
        (|it| it.reserve *= 0.999, "law", "the reserve is"),
        (|it| it.reserve += 0.001, "basins", "touch"),
        (|it| it.final_leg *= 0.5, "law", "final leg"),
        (|it| it.final_leg *= 1.5, "law", "the core is"),
        (|it| it.max_speed *= 1.01, "law", "top speed"),
        (|it| it.acceleration = f64::INFINITY, "law", "acceleration"),
        (|it| it.position_error *= 0.9, "law", "position error"),
        (|it| it.heading_error = 0.0, "law", "heading error"),
        (|it| it.velocity_error *= 0.9, "law", "velocity error"),
        (|it| it.latency *= 0.9, "law", "latency"),
        (|it| it.careful_speed = 0.011, "law", "stray"),
        (|it| it.careful_speed = 0.6, "law", "careful speed"),
        (|it| it.steering.as_mut().unwrap().max_rate *= 2.0, "law", "turn rate"),
        (|it| it.steering.as_mut().unwrap().acceleration *= 2.0, "law", "turn acceleration"),
        (|it| it.steering.as_mut().unwrap().track = 0.0, "law", "track"),
        (|it| it.steering.as_mut().unwrap().careful_rate *= 0.1, "law", "the reserve is"),
    ];
    for &(damage, check, words) in cases {
        let controller = damaged(&OFFICE, |body| match &mut body.law {
            Law::Robot(law) => damage(law),
            Law::Affine(_) => unreachable!(),
        });
        assert_fails(&controller, check, words);
    }
}

/// Scales the gain, and makes the stored closed loop and its norm agree with it.
fn scale_gain(law: &mut AffineLaw, factor: f64) {
    // The drone's inputs act on its last two state variables.
    for (row, whiten) in law.closed_loop.iter_mut().zip(&law.whiten) {
        for (column, entry) in row.iter_mut().enumerate() {
            let push = whiten[2] * law.gain[0][column] + whiten[3] * law.gain[1][column];
            *entry += (factor - 1.0) * push;
        }
    }
    law.gain.iter_mut().flatten().for_each(|it| *it *= factor);
    let squares = law.closed_loop.iter().flatten().map(|it| it * it);
    law.closed_loop_norm = squares.sum::<f64>().sqrt();
}

#[test]
fn damage_to_an_affine_law_is_caught() {
    #[rustfmt::skip]
    let cases: &[Case<AffineLaw>] = &[
        (|it| it.gain[0][0] += 1e-3, "law", "stored gain"),
        (|it| scale_gain(it, -1.0), "law", "need not fall"),
        (|it| scale_gain(it, 0.05), "law", "need not fall"),
        (|it| scale_gain(it, 30.0), "law", "need not fall"),
        (|it| scale_gain(it, 30.0), "basins", "needs more of"),
        (|it| it.closed_loop[0][0] -= 0.01, "law", "closed loop"),
        (|it| it.whiten[0][0] += 0.01, "law", "inverse"),
        (|it| it.unwhiten[3][3] += 0.01, "law", "inverse"),
        (|it| it.origin[2] += 0.01, "law", "imbalance"),
        (|it| it.origin[0] += 0.01, "basins", "funnel"),
        (|it| it.origin_input[0] += 0.01, "law", "imbalance"),
        (|it| it.rest_input[0][0] += 0.01, "law", "imbalance"),
        (|it| it.input_ranges[1].1 = 3.0, "law", "`ay`"),
        (|it| it.input_ranges[1].1 = 0.01, "basins", "`ay`"),
        (|it| it.drift_norm *= 0.99, "law", "the norm of A by"),
        (|it| it.closed_loop_norm *= 0.99, "law", "the norm of A + B K"),
        (|it| it.disturbance *= 0.5, "law", "disturbance"),
        (|it| it.latency *= 0.5, "law", "latency"),
        (|it| it.core *= 0.01, "law", "the core is"),
    ];
    for &(damage, check, words) in cases {
        let controller = damaged(&DRONE, |body| match &mut body.law {
            Law::Affine(law) => damage(law),
            Law::Robot(_) => unreachable!(),
        });
        assert_fails(&controller, check, words);
    }
}

#[test]
fn damage_to_a_policy_is_caught() {
    fn make_root(body: &mut FunnelController) {
        let zone = passing_plan(body).zone;
        passing_plan(body).parents[0] = body.atlas.zones[zone as usize].funnels.start;
    }
    /// Calls a zone a target, though it leads to one that is not.
    fn leak_out_of_target(body: &mut FunnelController) {
        for policy in body.policies.iter_mut().map(Arc::make_mut) {
            let is_open = |&zone: &u32| policy.plan(zone).is_some_and(|it| !it.is_target);
            let mut plans = policy.plans.iter();
            if let Some(index) = plans.position(|it| it.successors.iter().any(is_open)) {
                policy.plans[index].is_target = true;
                return;
            }
        }
    }
    fn skip_ahead(body: &mut FunnelController) {
        let plan = passing_plan(body);
        let indices = 0..plan.costs.len();
        let cheapest = indices.min_by(|&a, &b| plan.costs[a].total_cmp(&plan.costs[b]));
        let parent = plan.parents[cheapest.unwrap()];
        plan.parents.fill(parent);
    }
    #[rustfmt::skip]
    let cases: &[Case<FunnelController>] = &[
        (make_root, "hand-overs", "dead end"),
        (skip_ahead, "hand-overs", "does not hold its core"),
        (|it| passing_plan(it).costs[0] = -1.0, "hand-overs", "no cheaper"),
        (|it| passing_plan(it).costs[0] = f32::NAN, "hand-overs", "NaN"),
        (|it| passing_plan(it).successors.clear(), "hand-overs", "not among its successors"),
        (leak_out_of_target, "hand-overs", "out of its target"),
        (|it| Arc::make_mut(&mut it.policies[1]).plans.retain(|it| !it.is_target), "hand-overs", "policy"),
        (|it| Arc::make_mut(&mut it.policies[1]).plans.reverse(), "structure", "not sorted"),
    ];
    assert_all_fail(&OFFICE, cases);
    assert_all_fail(&DRONE, cases);
}

#[test]
fn damage_to_the_strategy_is_caught() {
    fn drop_moves(strategy: &mut ZoneStrategy) {
        strategy.moves.retain(|it| it.0.zone % 2 == 0);
    }
    #[rustfmt::skip]
    let cases: &[Case<ZoneStrategy>] = &[
        (|it| it.moves.clear(), "start", "has a move"),
        (|it| it.moves.reverse(), "structure", "not sorted"),
        (drop_moves, "strategy", "after move"),
        (|it| always_follow(it, HOLD), "strategy", "for ever"),
        (|it| always_follow(it, 1), "strategy", "move"),
        (|it| change_priorities(it, |it| it | 1), "strategy", "for ever"),
        (|it| change_priorities(it, |it| it & !1), "automaton", "accepts a run that breaks"),
        (|it| change_priorities(it, |_| u32::MAX), "structure", "priority"),
        (|it| it.situations.iter_mut().for_each(|it| it.calm = true), "automaton", "come to rest"),
        (|it| it.situations.iter_mut().for_each(|it| it.calm = false), "strategy", "for ever"),
        (|it| it.transitions.fill(Transition::Impossible), "strategy", "impossible"),
    ];
    assert_all_strategies_fail(&OFFICE, cases);
    assert_all_strategies_fail(&DRONE, &cases[..8]);
}

#[test]
fn a_redirected_edge_of_the_automaton_is_caught() {
    // Each test of `called` takes its false branch, so that a call is never heard.
    let deaf = with_strategy(&DRONE, |strategy| {
        for node in &mut strategy.diagram.0 {
            if let Node::Branch {
                variable: 4,
                low,
                high,
            } = node
            {
                *high = *low;
            }
        }
    });
    assert_fails(&deaf, "automaton", "`G(called -> F mast)`");
    let forgetful = with_strategy(&DRONE, |strategy| {
        let root = strategy.initial_root;
        strategy.situations.iter_mut().for_each(|it| it.root = root);
    });
    assert!(proviso_verify::verify(&forgetful).failed());
}

#[test]
fn damage_to_the_outputs_and_the_watch_on_assumptions_is_caught() {
    fn replace(strategy: &mut ZoneStrategy, old: Transition, new: Option<Transition>) {
        let transitions = &mut strategy.transitions;
        let goes_on = (transitions.iter()).find(|it| matches!(it, Transition::To { .. }));
        let new = new.or(goes_on.copied()).unwrap();
        *transitions.iter_mut().find(|it| **it == old).unwrap() = new;
    }
    fn blind(strategy: &mut ZoneStrategy) {
        strategy.assumptions[0].diagram.0.fill(Node::Leaf(0));
    }
    /// Takes each change of outputs to be known everywhere at once.
    fn at_once(strategy: &mut ZoneStrategy) {
        for (_, action) in &mut strategy.moves {
            if let Action::Switch(state) = action {
                *state = strategy.output_states[*state as usize].settled;
            }
        }
    }
    fn always_owed(strategy: &mut ZoneStrategy) {
        always_follow(strategy, 1);
        strategy.situations.iter_mut().for_each(|it| it.owed = true);
    }
    use Transition::{AssumptionBroken, GuaranteeBroken};
    #[rustfmt::skip]
    let cases: &[Case<ZoneStrategy>] = &[
        (|it| it.output_states.iter_mut().for_each(|it| it.raised.clear()), "structure", "settles into"),
        (|it| it.output_states.iter_mut().for_each(|it| it.settled = 0), "structure", "settles into"),
        (at_once, "structure", "time to settle"),
        (|it| always_follow(it, 1), "strategy", "move"),
        (|it| replace(it, GuaranteeBroken, None), "automaton", "`G !(door & closed)`"),
        (|it| replace(it, GuaranteeBroken, Some(AssumptionBroken)), "automaton", "gives up"),
        (|it| replace(it, AssumptionBroken, None), "monitors", "misses a break"),
        (always_owed, "monitors", "owes a change"),
        (always_owed, "strategy", "for ever"),
        (|it| it.assumptions.swap(0, 1), "monitors", "the monitor of `G((porch"),
        (blind, "monitors", "misses a break"),
    ];
    assert_all_strategies_fail(&OFFICE, cases);
}

#[test]
fn damage_to_a_controller_of_the_first_release_is_caught() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/format1/funnel_robot.ctl"
    );
    let old = Controller::load(path.as_ref()).unwrap();
    let warning = old.warning().unwrap();
    assert!(
        warning.contains("`G(lamp <-> desk)`") && !warning.contains("F G rest"),
        "{warning}"
    );
    assert_eq!(OFFICE.warning(), None);
    #[rustfmt::skip]
    let cases: &[Case<FunnelController>] = &[
        (|it| it.entry_depths[0] = -0.1, "regions", "is read as entered"),
        (|it| it.entry_depths[0] = f64::NAN, "regions", "is read as entered"),
        (|it| it.strategy.moves.clear(), "start", "has a move"),
        (|it| it.strategy.moves.reverse(), "structure", "not sorted"),
        (|it| it.strategy.moves.iter_mut().for_each(|it| it.policy = HOLD), "strategy", "for ever"),
        (|it| it.strategy.situations.iter_mut().for_each(|it| it.calm = true), "automaton", "come to rest"),
        (|it| it.strategy.output_choices.clear(), "strategy", "can break a guarantee"),
        (|it| it.strategy.situations.iter_mut().for_each(|it| it.owed = true), "monitors", "owes a change"),
    ];
    assert_all_fail(&old, cases);
}

#[test]
fn a_controller_does_not_pass_for_a_harder_mission() {
    #[rustfmt::skip]
    let cases = [
        (&OFFICE, "radius: 0.1,", "radius: 0.101,", "basins", "touch"),
        (&OFFICE, "max_speed: 0.5", "max_speed: 0.4", "law", "top speed"),
        (&OFFICE, "position: 0.02", "position: 0.03", "law", "position error"),
        (&OFFICE, "max: [5.5, 3.5]", "max: [5.4, 3.5]", "basins", "bounds"),
        (&OFFICE, "angle: 0.7", "angle: 0.8", "basins", "obstacle 1"),
        (&OFFICE, "[4.3, 3],", "[4.3, 2.7],", "basins", "obstacle 2"),
        (&OFFICE, "radius: 0.4}", "radius: 0.39}", "regions", "inside `dock`"),
        (&OFFICE, "radius: 0.4}", "radius: 0.41}", "regions", "outside `dock`"),
        (&OFFICE, "[0.5, 0.35]", "[0.5, 0.34]", "regions", "inside `desk`"),
        (&OFFICE, "min: [3, 0]", "min: [3.0001, 0]", "regions", "inside `porch`"),
        (&OFFICE, "radius: 0.4}}", "radius: 0.4}, solid: true}", "regions", "outside `dock`"),
        (&OFFICE, "G F !closed", "G F true", "automaton", "F G rest"),
        (&OFFICE, "X !closed", "X true", "automaton", "gives up"),
        (&OFFICE, "G !(door & closed)", "G !(porch & closed)", "automaton", "`G !(porch"),
        (&OFFICE, "-> F G dock", "-> F G desk", "automaton", "`F G rest -> F G desk`"),
        (&OFFICE, "G(desk -> lamp)", "G(desk <-> lamp)", "automaton", "<-> lamp"),
        (&OFFICE, "G(desk -> lamp)", "G(work -> X lamp)", "automaton", "X lamp"),
        (&OFFICE, "[1, 1.5, 0]", "[1, 3, 0]", "start", "no funnel holds"),
        (&DRONE, "g: [0, 0, 0.2, 0]", "g: [0, 0, 0.3, 0]", "law", "imbalance"),
        (&DRONE, "[0, 0, -0.1, 0]", "[0, 0, 0.1, 0]", "law", "closed loop"),
        (&DRONE, "vy: [-0.02, 0.02]", "vy: [-0.04, 0.04]", "law", "disturbance"),
        (&DRONE, "vx: [-1, 1]", "vx: [-0.1, 1]", "basins", "`vx`"),
        (&DRONE, "[2.1, 1.2]", "[2.1, 1.3]", "basins", "obstacle 1"),
        (&DRONE, "max: [3.7, 1.4]", "max: [3.7, 1.3]", "regions", "inside `mast`"),
        (&DRONE, "G F pad", "F G pad", "automaton", "`F G pad`"),
        (&DRONE, "[0.8, 0.8, 0, 0]", "[0.05, 0.8, -1, 0]", "start", "no funnel holds"),
    ];
    for (original, old, new, check, words) in cases {
        let edit = |bundle: &mut Bundle| bundle.text = bundle.text.replacen(old, new, 1);
        assert_fails(&with_other_mission(original, edit), check, words);
    }
}

#[test]
fn one_changed_pixel_is_caught() {
    for (file, shade, words) in [
        ("map.pgm", 0, "cell of the map"),
        ("map.pgm", 205, "cell of the map"),
        ("keepout.pgm", 0, "cell of the keepout mask"),
        ("speed.pgm", 60, "speed mask"),
    ] {
        let speck = image(|x, y| if (x, y) == (45, 20) { shade } else { 255 });
        let swap = |bundle: &mut Bundle| _ = bundle.files.insert(file.into(), speck);
        assert_fails(&with_other_mission(&OFFICE, swap), "basins", words);
    }
}
