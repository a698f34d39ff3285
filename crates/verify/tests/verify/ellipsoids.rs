//! Controllers of ellipsoids pass, keep their claims in closed loop, and fail when damaged.

use std::sync::Arc;

use proviso_model::{Affine, Mission, System};
use proviso_runtime::ellipsoid::EllipsoidController;
use proviso_runtime::{Body, Controller, Silent, Status, Supervisor};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_fails, assert_passes};

fn text(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/examples/affine");
    std::fs::read_to_string(format!("{folder}/{name}.yaml")).unwrap()
}

fn attempt(text: &str) -> Option<Controller> {
    let outcome = proviso_funnel::synthesize(&Mission::parse(text, "").unwrap(), &Silent);
    outcome.unwrap().controller
}

fn ellipsoids(controller: &Controller) -> &EllipsoidController {
    match controller.body() {
        Body::Ellipsoid(body) => body,
        _ => panic!(
            "it has no ellipsoids:\n{}",
            controller.mission().bundle.text
        ),
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// One step of Runge-Kutta's midpoint rule.
fn advance(system: &Affine, state: &mut [f64], input: &[f64], push: &[f64], time: f64) {
    let slope = |x: &[f64], i: usize| {
        dot(&system.a[i], x) + dot(&system.b[i], input) + system.g[i] + push[i]
    };
    let half = Vec::from_iter((0..state.len()).map(|i| state[i] + time / 2.0 * slope(state, i)));
    (0..state.len()).for_each(|i| state[i] += time * slope(&half, i));
}

/// Runs the loop with extreme errors that switch at random, and a delay that is split at random
/// between the estimate's age, the command's way and its length. With `is_restless` the mode
/// changes at random. Gives the time at which each region was first entered.
fn run(controller: &Controller, seconds: f64, seed: u64, is_restless: bool) -> Vec<Option<f64>> {
    const TICKS: usize = 20;
    let (mission, body) = (controller.mission(), ellipsoids(controller));
    let (System::Affine(system), Some(start)) = (&mission.system, &mission.start) else {
        unreachable!()
    };
    let (errors, limits, text) = (
        mission.state_error(),
        mission.input_limits(),
        &mission.bundle.text,
    );
    let (tick, mut rng) = (
        mission.uncertainty.latency / TICKS as f64,
        ChaCha8Rng::seed_from_u64(seed),
    );
    let mut supervisor = Supervisor::new(Arc::new(controller.clone()));
    let (mut state, mut context) = (start.state.clone(), start.context.clone());
    let (mut past, mut entered) = (vec![state.clone()], vec![None; mission.regions.len()]);
    let (mut signs, mut measured) = (vec![false; 2 * state.len()], 0);
    let restlessness = [0.003, 0.03, 0.5][seed as usize % 3];
    while let now = past.len() - 1
        && now as f64 * tick < seconds
    {
        signs
            .iter_mut()
            .for_each(|it| *it ^= rng.random_bool(restlessness));
        if is_restless && !mission.context.modes.is_empty() && rng.random_bool(0.01) {
            context.mode = Some(rng.random_range(0..mission.context.modes.len()));
        }
        let length = [1, TICKS / 4, TICKS][(seed / 3) as usize % 3];
        let age = if rng.random_bool(0.9) {
            TICKS - length
        } else {
            0
        };
        measured = now.saturating_sub(age).max(measured);
        let extreme = |i: usize| past[measured][i] + if signs[i] { errors[i] } else { -errors[i] };
        let estimate = Vec::from_iter((0..state.len()).map(extreme));
        let decision = supervisor.step(now as f64 * tick, &estimate, &context);
        let (input, status) = (decision.input.to_vec(), decision.status);
        assert!(
            matches!(status, Status::Driving | Status::Resting),
            "{status:?} at step {now}\n{text}"
        );
        let is_within = |it: &proviso_model::Variable, x: &f64| {
            it.range.low - 1e-9 <= *x && *x <= it.range.high + 1e-9
        };
        assert!(
            system
                .input
                .iter()
                .zip(&input)
                .all(|(it, u)| is_within(it, u)),
            "{text}"
        );
        assert!(
            limits
                .iter()
                .all(|(row, bound)| dot(row, &input) <= bound + 1e-9),
            "{text}"
        );
        let ranges = system.disturbance.iter().zip(&signs[state.len()..]);
        let push = Vec::from_iter(ranges.map(|(it, &up)| if up { it.high } else { it.low }));
        let funnel = &body.funnels[supervisor.active_funnel().unwrap() as usize];
        for _ in 0..length {
            advance(system, &mut state, &input, &push, tick);
            let offset = Vec::from_iter(state.iter().zip(&funnel.center).map(|(x, c)| x - c));
            let rows = body.laws[funnel.law as usize].lyapunov.iter().zip(&offset);
            let level: f64 = rows.map(|(row, x)| x * dot(row, &offset)).sum();
            assert!(
                level.sqrt() <= funnel.radius,
                "it left its funnel at step {now}\n{text}"
            );
            assert!(
                system
                    .state
                    .iter()
                    .zip(&state)
                    .all(|(it, x)| is_within(it, x)),
                "{text}"
            );
            assert!(
                !mission.world.obstacles.iter().any(|it| it.contains(&state)),
                "{text}"
            );
            for (number, region) in mission.regions.iter().enumerate() {
                assert!(
                    !supervisor.readings()[number] || region.shape.contains(&state),
                    "{text}"
                );
                if region.shape.contains(&state) {
                    entered[number].get_or_insert(now as f64 * tick);
                }
            }
            past.push(state.clone());
        }
    }
    entered
}

#[test]
fn the_examples_pass_and_reach_their_first_goal_in_time() {
    for name in [
        "cartpole",
        "motor_lag",
        "quadrotor",
        "diagonal",
        "integrators_4",
    ] {
        let controller = attempt(&text(name)).expect(name);
        assert_passes(&controller);
        assert!(ellipsoids(&controller).funnels.len() < 40, "{name}");
        for seed in [0, 4, 8] {
            assert!(run(&controller, 25.0, seed, false)[0].is_some(), "{name}");
            run(&controller, 40.0, seed, true);
        }
    }
}

#[test]
fn a_chain_leads_round_a_polyhedron_under_errors_and_shared_limits() {
    let controller = attempt(&text("gantry")).unwrap();
    assert_passes(&controller);
    for seed in 3..9 {
        assert!(
            run(&controller, 150.0, seed, false)
                .iter()
                .all(Option::is_some)
        );
    }
}

/// Positions with speeds that are coupled at random, and may be unstable or stiff.
fn random_mission(rng: &mut ChaCha8Rng) -> String {
    let axes = rng.random_range(1..4_usize);
    let mut pick = |values: &[f64]| values[rng.random_range(0..values.len())];
    let list =
        |item: &mut dyn FnMut(usize) -> String| Vec::from_iter((0..axes).map(item)).join(", ");
    let (mut a, mut b) = (
        vec![vec![0.0; 2 * axes]; 2 * axes],
        vec![vec![0.0; axes]; 2 * axes],
    );
    for i in 0..axes {
        let damping = pick(&[-1.0, 0.0, 0.0, 2.0, 40.0]);
        a[axes + i][(i + 1) % axes] = pick(&[0.0, 0.0, 0.1, -0.1]);
        (a[i][axes + i], a[axes + i][axes + i]) = (1.0, -damping);
        b[axes + i][(i + 1) % axes] = pick(&[0.0, 0.3]);
        b[axes + i][i] = damping.max(1.0);
    }
    let (error, push) = (pick(&[0.0, 0.002, 0.01]), pick(&[0.0, 0.01, 0.03]));
    let wall = match (axes, pick(&[0.0, 1.0])) {
        (2.., 1.0) => "{ellipse: {center: [0, 0.2], radii: [0.3, 1], angle: 0.3}}",
        _ => "",
    };
    format!(
        "format: 1
system:
  model: affine
  state: {{{}, {}}}
  input: {{{}}}
  input_limits: {{A: [[{}]], b: [2.5]}}
  A: {a:?}
  B: {b:?}
  disturbance: {{v0: [{}, {push}]}}
uncertainty: {{latency: {}, state: {{x0: {error}, v0: {error}}}}}
world: {{obstacles: [{wall}]}}
regions:
  east: {{circle: {{center: [{}], radius: 0.6}}}}
  west: {{box: {{min: [-2.8], max: [-1.6]}}}}
context: {{modes: [out, back]}}
guarantee: [{{go_to: east, when: out}}, {{go_to: west, when: back}}]
start: {{state: [-1, {}{}], mode: out}}",
        list(&mut |i| format!("x{i}: [-3, 3]")),
        list(&mut |i| format!("v{i}: [-2, 2]")),
        list(&mut |i| format!("u{i}: [-2, 3]")),
        list(&mut |_| "1".into()),
        -push / 2.0,
        pick(&[0.02, 0.05, 0.1]),
        list(&mut |_| pick(&[1.2, 2.0]).to_string()),
        "0, ".repeat(2 * axes - 2),
        pick(&[0.0, 0.3]),
    )
}

#[test]
fn controllers_of_random_systems_pass_and_keep_their_claims() {
    let count = std::env::var("PROVISO_SWEEP").map_or(12, |it| it.parse().unwrap());
    let mut realizable = 0;
    for seed in 0..count {
        let text = random_mission(&mut ChaCha8Rng::seed_from_u64(seed));
        let Some(controller) = attempt(&text) else {
            println!("refused:\n{text}");
            continue;
        };
        realizable += 1;
        assert_passes(&controller);
        assert!(
            run(&controller, 200.0, 3 + seed % 6, false)[0].is_some(),
            "{text}"
        );
        run(&controller, 60.0, seed, true);
    }
    assert!(4 * realizable >= 3 * count, "{realizable} of {count}");
}

#[test]
fn damage_is_found() {
    let noisy = text("motor_lag").replace("regions:", "uncertainty: {state: {x: 0.01}}\nregions:");
    let good = attempt(&noisy).unwrap();
    let fails = |check, words, damage: fn(&mut EllipsoidController)| {
        let mut body = ellipsoids(&good).clone();
        damage(&mut body);
        let damaged = Controller::new(good.mission().clone(), Body::Ellipsoid(body));
        assert_fails(&damaged.unwrap(), check, words);
    };
    fails("law", "may not fall", |it| it.laws[0].gain[0][0] *= -1.0);
    fails("law", "may not fall", |it| it.laws[0].rate *= 3.0);
    fails("law", "may not fall", |it| {
        it.laws[0].error_weights[0] /= 4.0
    });
    fails("law", "after a hand-over", |it| {
        it.laws[0].jump_weight[0][0] /= 4.0
    });
    fails("law", "not symmetric", |it| {
        it.laws[0].lyapunov[0][1] += 1e-3
    });
    fails("law", "out of the core", |it| it.laws[0].core /= 2.0);
    fails("law", "further in one latency", |it| {
        it.laws[0].lookahead /= 2.0
    });
    fails("basins", "equilibrium", |it| it.funnels[0].input[0] += 1e-3);
    fails("basins", "range", |it| it.funnels[0].radius = 100.0);
    fails("regions", "not wholly", |it| {
        it.funnels.iter_mut().for_each(|it| it.center[0] += 0.05)
    });
    fails("hand-overs", "core", |it| {
        it.funnels.iter_mut().for_each(|it| it.radius /= 3.0)
    });

    for (old, new, check, words) in [
        ("{x: 0.01}", "{x: 0.02}", "law", "out of the core"),
        ("{x: 0.01}", "{x: 0.01, v: 0.01}", "law", "may not fall"),
        ("{state:", "{latency: 2, state:", "law", "may not fall"),
        (
            "  A:",
            "  input_limits: {A: [[1]], b: [0.1]}\n  A:",
            "basins",
            "limit on the input",
        ),
        (
            "regions:",
            "world: {obstacles: [{circle: {center: [5, 0], radius: 0.01}}]}\nregions:",
            "basins",
            "obstacle",
        ),
        ("state: [5, 0]", "state: [9.9, 0.9]", "start", ""),
    ] {
        let other = Mission::parse(&noisy.replacen(old, new, 1), "").unwrap();
        assert_fails(
            &Controller::new(other, good.body().clone()).unwrap(),
            check,
            words,
        );
    }
}
