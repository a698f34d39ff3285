//! Sampled motions, integrated by Runge-Kutta, stay in the boxes of their moves.

use proviso_model::{Expression, Interval, Mission, System};
use proviso_runtime::grid::{Boundary, Grid, Index, Layer, Span};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{example, parse, random, with_problem};

fn slopes(dynamics: &[Expression], state: &[f64], input: &[f64], push: &[f64]) -> Vec<f64> {
    let slope = |(it, push): (&Expression, &f64)| it.evaluate(state, input) + push;
    dynamics.iter().zip(push).map(slope).collect()
}

/// A value of the range: an end more often than not.
fn draw(range: Interval, rng: &mut ChaCha8Rng) -> f64 {
    match rng.random_range(0..5) {
        0 | 1 => range.low,
        2 | 3 => range.high,
        _ => range.low + rng.random::<f64>() * range.width(),
    }
}

/// The states passed in `duration`, the last one being the end.
fn motion(
    mission: &Mission,
    start: Vec<f64>,
    input: &[f64],
    duration: f64,
    rng: &mut ChaCha8Rng,
) -> Vec<Vec<f64>> {
    let mut push = |ranges: &[Interval]| ranges.iter().map(|it| draw(*it, rng)).collect::<Vec<_>>();
    let model = match &mission.system {
        System::Ode(model) => model,
        System::Difference(model) => {
            // Random noise is at the very end of its support with probability zero.
            let inside = |it: &Interval| Interval {
                low: it.low + 1e-10 * it.width(),
                high: it.high - 1e-10 * it.width(),
            };
            let noise: Vec<_> = model.noise.iter().map(inside).collect();
            return vec![slopes(&model.dynamics, &start, input, &push(&noise))];
        }
        _ => unreachable!(),
    };
    const STEPS: usize = 120;
    let (time, pushes) = (
        duration / STEPS as f64,
        [0, 1].map(|_| push(&model.disturbance)),
    );
    let switch = rng.random_range(0..2 * STEPS);
    let mut states = vec![start];
    for step in 0..STEPS {
        let (mut next, mut slope) = (states[step].clone(), vec![0.0; model.state.len()]);
        for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            let probe =
                states[step]
                    .iter()
                    .zip(&slope)
                    .zip(&model.state)
                    .map(|((x, k), it)| match x + ahead * time * k {
                        x if it.periodic => {
                            it.range.low + (x - it.range.low).rem_euclid(it.range.width())
                        }
                        x => x,
                    });
            slope = slopes(
                &model.dynamics,
                &probe.collect::<Vec<_>>(),
                input,
                &pushes[usize::from(step >= switch)],
            );
            next.iter_mut()
                .zip(&slope)
                .for_each(|(x, k)| *x += weight / 6.0 * time * k);
        }
        states.push(next);
    }
    states
}

fn holds(grid: &Grid, layer: &Layer, cell: &Index, offsets: &[Span], state: &[f64]) -> bool {
    layer.grid(grid).axes.iter().enumerate().all(|(i, axis)| {
        let (from, count) = (cell[i] / layer.scale[i] as i32, axis.count as i32);
        let position = ((state[i] - axis.origin) / axis.width).floor() as i32;
        let place = |position: i32| match axis.boundary {
            Boundary::Lose => Some(position.clamp(-1, count)),
            _ => axis.resolve(position),
        };
        (offsets[i][0]..=offsets[i][1]).any(|offset| place(from + offset) == place(position))
    })
}

/// Returns the share of the pairs of a cell and an input that have a move, and their mean box size.
fn check(mission: &Mission, samples: usize) -> (f64, f64) {
    let (mut rng, mut found, mut size) = (random(1), 0.0, 0.0);
    with_problem(mission, |problem| {
        let (grid, inputs) = (&problem.setup.grid, &problem.setup.inputs);
        for layer in problem
            .layers
            .iter()
            .map(|it| &it.layer)
            .cycle()
            .take(samples)
        {
            let cell = grid.index(rng.random_range(0..grid.cell_count()));
            let input = rng.random_range(0..inputs.len());
            let Some((_, it)) = layer.moves_from(grid, &cell).find(|it| it.0 == input) else {
                continue;
            };
            found += 1.0;
            size += it
                .end
                .iter()
                .map(|[a, b]| f64::from(b - a + 1))
                .product::<f64>();
            let start = layer
                .grid(grid)
                .axes
                .into_iter()
                .enumerate()
                .map(|(i, axis)| {
                    let share = draw(
                        Interval {
                            low: 1e-11,
                            high: 1.0 - 1e-11,
                        },
                        &mut rng,
                    );
                    axis.at(f64::from(cell[i] / layer.scale[i] as i32) + share)
                });
            let start: Vec<f64> = start.collect();
            let duration = problem.dynamics.period.unwrap_or(0.0) * f64::from(layer.periods);
            let states = motion(mission, start.clone(), &inputs[input], duration, &mut rng);
            let end = states.last().unwrap();
            let story = || {
                format!(
                    "{}\n{start:?} under {:?} ends at {end:?}: {cell:?} {it:?}",
                    mission.bundle.text, inputs[input]
                )
            };
            assert!(end.iter().all(|x| x.is_finite()), "{}", story());
            assert!(holds(grid, layer, &cell, &it.end, end), "{}", story());
            let is_on_path = |state: &Vec<f64>| holds(grid, layer, &cell, &it.path, state);
            assert!(
                it.path.is_empty() || states.iter().all(is_on_path),
                "{}",
                story()
            );
            // From every state, the noise must reach into both ends of the sure span.
            if let System::Difference(model) = &mission.system {
                for (i, span) in it.sure.iter().enumerate() {
                    let (axis, plain) = (
                        grid.axes[i],
                        model.dynamics[i].evaluate(&start, &inputs[input]),
                    );
                    let face = |offset: i32| axis.at((cell[i] + offset).into());
                    let reaches = plain + model.noise[i].low < face(span[0] + 1)
                        && face(span[1]) <= plain + model.noise[i].high;
                    let is_shortened = axis.boundary == Boundary::Wrap
                        || span.iter().any(|it| it.unsigned_abs() == axis.count);
                    assert!(reaches || is_shortened, "{}", story());
                }
            }
        }
    });
    (found / samples as f64, size / found)
}

#[test]
fn the_examples_hold_their_motions() {
    let checked = [(", between_samples: unchecked", "")];
    for (name, changes, widest) in [
        ("vehicle", &checked[..], 10.0),
        ("dcdc", &checked, 4.3),
        ("unicycle", &checked, 11.0),
        ("car", &[], 10.0),
        ("bistable_1", &[], 72.0),
        ("dubins", &[], 36.0),
    ] {
        let (share, size) = check(&example(name, changes), 3000);
        assert!(share > 0.5 && size < widest, "{name}: {share} {size}");
    }
}

#[test]
fn hard_fields_hold_their_motions() {
    let angle = "{range: [-pi, pi], periodic: true}";
    for (x, dx, dy, period) in [
        (angle, "y", "-4 * sin(x) - 0.2 * y + u", 0.2),
        (angle, "y", "u - x", 0.2),
        ("[-3, 3]", "y", "(1 - x^2) * y - x + u", 0.1),
        ("[-3, 3]", "-40 * x + y", "u - 9 * y", 0.5),
        ("[-3, 3]", "6 * y", "u - 6 * x", 0.12),
        (
            "[0, 3]",
            "1 + u - sqrt(x)",
            "sqrt(x) - max(y, 0) - abs(y) / 2",
            0.3,
        ),
        ("[-3, 3]", "atan2(y, x) / 3", "min(u, tanh(x * y))", 0.3),
    ] {
        let mission = parse(&format!(
            "system: {{model: ode, state: {{x: {x}, y: [-3, 3]}}, input: {{u: {{values: [-1, 0, 0.7]}}}},
  dynamics: {{x: '{dx}', y: '{dy}'}}, disturbance: {{y: [-0.1, 0.3]}}}}
engine: {{kind: grid, cell: [0.13, 0.11], period: {period}, layers: 2}}"
        ));
        let (share, size) = check(&mission, 2500);
        assert!(share > 0.45 && size < 16.0, "{dx}, {dy}: {share} {size}");
    }
}

fn expression(depth: u32, rng: &mut ChaCha8Rng) -> String {
    const UNARY: [&str; 12] = [
        "-", "abs", "sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan", "tanh",
    ];
    if depth == 0 {
        return ["x", "y", "x", "y", "u", "0.3", "2", "-1.5"][rng.random_range(0..8)].into();
    }
    let [a, b] = [depth - 1, rng.random_range(0..depth)].map(|it| expression(it, rng));
    match rng.random_range(0..14) {
        kind @ 0..5 => format!("(({a}) {} ({b}))", ["+", "-", "*", "/", "^"][kind]),
        kind @ 5..8 => format!("{}({a}, {b})", ["min", "max", "atan2"][kind - 5]),
        8 => format!("({a})^{}", rng.random_range(2..4)),
        _ => format!("{}({a})", UNARY[rng.random_range(0..UNARY.len())]),
    }
}

#[test]
fn random_expressions_hold_their_motions() {
    let (mut rng, mut shares) = (random(2), 0.0);
    for round in 0..120 {
        let [dx, dy] = [0, 1].map(|_| expression(rng.random_range(1..4), &mut rng));
        let model = match round % 3 {
            0 => "ode, disturbance: {x: [-0.1, 0.2]}",
            1 => "difference, noise: {x: [-0.3, 0.4], y: [0, 0.5]}",
            _ => "difference, boundary: saturate",
        };
        let text = format!(
            "format: 1
system: {{model: {model}, state: {{x: [-1.5, 2], y: [-1, 1.5]}}, input: {{u: {{values: [0, 0.8]}}}},
  dynamics: {{x: '{dx}', y: '{dy}'}}}}
engine: {{kind: grid, cell: [0.21, 0.17], period: 0.1}}"
        );
        // The reader refuses constants that are undefined.
        shares += Mission::parse(&text, "").map_or(0.0, |mission| check(&mission, 500).0);
    }
    assert!(shares > 40.0, "{shares}");
}
