//! `lag`, `slip`, `turn_slip` and `velocity`: the real motion against the commands.
//!
//! A dead time and a first-order lag are fitted to the odometry. What they leave unexplained, and
//! what the odometry itself gets wrong by the scans, is the error of the velocity.

use proviso_model::Robot;
use proviso_supervisor::{Sample, Twist};

use crate::{Finding, MARGIN, displacement, quantile};

/// Velocities are compared over windows of this many seconds, so that the odometry's noise averages out.
const WINDOW: f64 = 0.4;
/// A command that is older than this many seconds may have timed out, and its windows are left out.
const COMMAND_TIMEOUT: f64 = 0.5;
/// The step in which the model is integrated, in seconds.
const STEP: f64 = 0.005;
const LAGS: [f64; 14] = [
    0.0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.13, 0.17, 0.22, 0.3, 0.4, 0.6, 1.0,
];
const DELAYS: [f64; 10] = [0.0, 0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.11, 0.15, 0.2];
/// Below this |w| + |v| / 1 m, a share of it is lost in the driver's rounding.
const LEAST_TURN_SCALE: f64 = 0.15;

/// A stretch of time, and the mean velocity that odometry shows over it.
struct Window {
    from: f64,
    to: f64,
    velocity: Twist,
}

/// The dead time, and the findings. Commands are timed by the odometry's clock.
pub fn measure(
    samples: &[Sample],
    commands: &[(f64, Twist)],
    robot: Option<&Robot>,
) -> (Option<f64>, Vec<Finding>) {
    let keys = ["lag", "slip", "velocity", "turn_slip"];
    let windows = windows(samples, commands);
    let moving = windows.iter().filter(|it| speed(it.velocity) > 0.02);
    if moving.count() < 10 {
        let why = "the recording has too little commanded driving: record cmd_vel, and drive for a minute";
        return (None, Finding::unmeasured(keys, why));
    }
    let limit = |of: fn(&Robot) -> Option<f64>| robot.and_then(of).unwrap_or(f64::INFINITY);
    let (linear, angular) = (
        limit(Robot::max_acceleration),
        limit(Robot::max_turn_acceleration),
    );
    let nominal = |lag, delay| nominal(&windows, commands, lag, delay, [linear, linear, angular]);
    let misfit = |(lag, delay)| -> f64 {
        let pairs = windows.iter().zip(nominal(lag, delay));
        let errors = pairs.map(|(window, (nominal, _))| error(window.velocity, nominal));
        errors
            .map(|[planar, turn]| planar.powi(2) + (0.2 * turn).powi(2))
            .sum()
    };
    let models = LAGS
        .into_iter()
        .flat_map(|lag| DELAYS.map(|delay| (lag, delay)));
    let best = models
        .map(|model| (misfit(model), model))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    let (lag, delay) = best.expect("there are models").1;

    // For each window: the nominal speed, the scale of the turn's error, and the two errors.
    let rows =
        windows
            .iter()
            .zip(nominal(lag, delay))
            .map(|(window, (nominal, [speed, turn_rate]))| {
                let [planar, turn] = error(window.velocity, nominal);
                [speed, speed + turn_rate, planar, turn]
            });
    let rows: Vec<_> = rows.filter(|row| row[1] > 1e-3).collect();
    let mean_speed = rows.iter().map(|row| row[0]).sum::<f64>() / rows.len() as f64;
    let left_by = |slip: f64| (rows.iter().map(|row| row[2] - slip * row[0])).fold(0.0, f64::max);
    // Of the pairs that cover every window, the one with the least error at half the mean speed.
    let cost = |slip: f64| left_by(slip) + slip * mean_speed / 2.0;
    let slips = (0..=100).map(|it| f64::from(it) / 200.0);
    let slip = slips
        .min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
        .unwrap_or_default();
    let turning = rows.iter().filter(|row| row[1] >= LEAST_TURN_SCALE);
    let turn_slip = turning.map(|row| row[3] / row[1]).reduce(f64::max);

    let drift = odometry_drift(samples);
    let share = |key, seen: f64, axis: usize| {
        let (drift, note) = match drift {
            Some(drift) => (
                drift[axis],
                format!("the odometry itself is off by {:.3}", drift[axis]),
            ),
            None => (
                0.0,
                "without matched scans, wheels that slip are not seen".to_owned(),
            ),
        };
        match MARGIN * (seen + drift) {
            bound @ ..1.0 => {
                Finding::measured(key, bound, format!("{seen:.3} by odometry; {note}"))
            }
            _ => Finding::unmeasured([key], "the robot does not follow these commands").remove(0),
        }
    };
    let limits = match linear.is_finite() {
        true => "within the mission's limits on acceleration",
        false => "with no limit on acceleration; --mission gives one",
    };
    let velocity = left_by(slip);
    let mut findings = vec![
        Finding::measured("lag", 1.5 * lag, format!("{lag:.3} fits best, {limits}")),
        share("slip", slip, 0),
        Finding::measured(
            "velocity",
            MARGIN * velocity,
            format!("{velocity:.3} beyond the slip"),
        ),
    ];
    match turn_slip {
        _ if robot.is_some_and(Robot::is_holonomic) => {}
        Some(seen) => findings.push(share("turn_slip", seen, 1)),
        None => findings.extend(Finding::unmeasured(
            ["turn_slip"],
            "the robot moved too slowly",
        )),
    }
    (Some(delay), findings)
}

fn speed([x, y, _]: Twist) -> f64 {
    x.hypot(y)
}

fn error(a: Twist, b: Twist) -> [f64; 2] {
    [(a[0] - b[0]).hypot(a[1] - b[1]), (a[2] - b[2]).abs()]
}

/// The windows in which odometry and commands both kept coming. At most 2,000, spread evenly.
fn windows(samples: &[Sample], commands: &[(f64, Twist)]) -> Vec<Window> {
    let is_commanded = |time: f64| {
        let index = commands.partition_point(|it| it.0 <= time).checked_sub(1);
        index.is_some_and(|it| time - commands[it].0 <= COMMAND_TIMEOUT)
    };
    let (mut windows, mut from, mut way) = (Vec::new(), samples[0].stamp, [0.0; 3]);
    for pair in samples.windows(2) {
        let (to, step) = (
            pair[1].stamp,
            displacement(pair[0].odometry, pair[1].odometry),
        );
        let is_sound = to - pair[0].stamp <= WINDOW && is_commanded(pair[0].stamp);
        way = std::array::from_fn(|axis| way[axis] + step[axis]);
        if is_sound && to - from >= WINDOW {
            let velocity = way.map(|it| it / (to - from));
            windows.push(Window { from, to, velocity });
        }
        if !is_sound || to - from >= WINDOW {
            (from, way) = (to, [0.0; 3]);
        }
    }
    let stride = windows.len().div_ceil(2000).max(1);
    windows.into_iter().step_by(stride).collect()
}

/// Under one model, the means in each window of the nominal velocity, and of its speed and |w|.
fn nominal(
    windows: &[Window],
    commands: &[(f64, Twist)],
    lag: f64,
    delay: f64,
    accelerations: [f64; 3],
) -> Vec<(Twist, [f64; 2])> {
    // Between windows that lie far apart, the model needs only this many seconds to settle.
    const RUN_UP: f64 = 5.0;
    let (mut time, mut velocity) = (f64::NEG_INFINITY, [0.0; 3]);
    let mut run_until = |end: f64| {
        let span = (end - time).min(RUN_UP);
        let (steps, mut sum) = ((span / STEP).ceil().max(1.0), [0.0; 3]);
        let (step, mut sizes) = (span / steps, [0.0; 2]);
        let share = if lag > 0.0 {
            -(-step / lag).exp_m1()
        } else {
            1.0
        };
        let mut next = commands.partition_point(|it| it.0 + delay <= end - span);
        for index in 0..steps as usize {
            let now = end - span + (index as f64 + 0.5) * step;
            next += (commands[next..].iter())
                .take_while(|it| it.0 + delay <= now)
                .count();
            let command = next.checked_sub(1).map_or([0.0; 3], |it| commands[it].1);
            for axis in (0..3).filter(|_| step > 0.0) {
                let limit = accelerations[axis] * step;
                velocity[axis] += (share * (command[axis] - velocity[axis])).clamp(-limit, limit);
                sum[axis] += velocity[axis];
            }
            sizes = [sizes[0] + speed(velocity), sizes[1] + velocity[2].abs()];
        }
        time = end;
        (sum.map(|it| it / steps), sizes.map(|it| it / steps))
    };
    let means = windows.iter().map(|window| {
        run_until(window.from);
        run_until(window.to)
    });
    means.collect()
}

/// The odometry's own errors as shares of the way and of the turn, over stretches of a metre.
/// Scan matching has noise too, so the worst tenth of the stretches is left out.
fn odometry_drift(samples: &[Sample]) -> Option<[f64; 2]> {
    let (mut shares, mut first) = ([Vec::new(), Vec::new()], None);
    let (mut way, mut turned) = (0.0, 0.0);
    for pair in samples.windows(2) {
        let step = displacement(pair[0].odometry, pair[1].odometry);
        (way, turned) = (way + speed(step), turned + step[2].abs());
        let Some(matched) = pair[1].matched.filter(|_| way >= 1.0 || first.is_none()) else {
            continue;
        };
        if let Some((odometry, was)) = first.replace((pair[1].odometry, matched)) {
            let (counted, real) = (
                displacement(odometry, pair[1].odometry),
                displacement(was, matched),
            );
            let turn = displacement([0.0, 0.0, counted[2]], [0.0, 0.0, real[2]])[2];
            shares[0].push((speed(counted) - speed(real)).abs() / way);
            shares[1].push(turn.abs() / (way + turned));
        }
        (way, turned) = (0.0, 0.0);
    }
    (shares[0].len() >= 3).then(|| shares.map(|it| quantile(&it, 0.9)))
}
