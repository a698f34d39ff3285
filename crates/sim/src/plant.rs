//! How each kind of system really moves.

use std::f64::consts::{PI, TAU};

use proviso_model::{Affine, DiffDrive, Expression, Interval, Omni, System, Variable};

/// A system's true state.
#[derive(Clone, Debug)]
pub(crate) struct Plant {
    system: System,
    pub state: Vec<f64>,
    /// A robot's real `vx vy` or `v w`, which lags the command under an acceleration limit.
    pub velocity: [f64; 2],
    /// Why a discrete model could not make its last step.
    pub blocked: Option<String>,
}

impl Plant {
    /// A plant at rest.
    pub fn new(system: &System, state: &[f64]) -> Self {
        Self {
            system: system.clone(),
            state: state.to_vec(),
            velocity: [0.0; 2],
            blocked: None,
        }
    }

    /// Whether the system jumps from one sample to the next, with no motion between them.
    pub fn jumps(&self) -> bool {
        matches!(
            self.system,
            System::Difference(_) | System::Linear(_) | System::Discrete(_)
        )
    }

    /// The range of each component of the `push` that [`Self::advance`] takes. Robots have none:
    /// theirs is a planar velocity error, bounded by a disc.
    pub fn disturbance(&self) -> &[Interval] {
        match &self.system {
            System::Omni(_) | System::DiffDrive(_) | System::Discrete(_) => &[],
            System::Affine(model) => &model.disturbance,
            System::Ode(model) => &model.disturbance,
            System::Difference(model) => &model.noise,
            System::Linear(model) => &model.noise,
        }
    }

    /// Moves for `time` under a constant input and a constant disturbance.
    pub fn advance(&mut self, input: &[f64], push: &[f64], time: f64) {
        let state = &mut self.state;
        match &self.system {
            System::Omni(robot) => slide(robot, state, &mut self.velocity, input, push, time),
            System::DiffDrive(robot) => drive(robot, state, &mut self.velocity, input, push, time),
            System::Affine(model) => flow_affine(model, state, input, push, time),
            System::Ode(model) => flow(&model.dynamics, state, input, push, time),
            System::Difference(model) => {
                *state = evaluate(&model.dynamics, state, input, push);
                let variables = state.iter_mut().zip(&model.state);
                for (x, Variable { range, .. }) in
                    variables.filter(|(_, v)| model.saturate && !v.periodic)
                {
                    *x = x.clamp(range.low, range.high);
                }
            }
            System::Discrete(_) => unreachable!("`Dice` move a discrete model"),
            System::Linear(model) => {
                *state = (0..state.len())
                    .map(|i| dot(&model.a[i], state) + dot(&model.b[i], input) + push[i])
                    .collect();
            }
        }
    }

    /// Brings angles and other periodic variables back into their ranges.
    pub fn wrap(&mut self) {
        if let System::DiffDrive(_) = self.system {
            self.state[2] = wrap_angle(self.state[2]);
        }
        for (
            x,
            Variable {
                range, periodic, ..
            },
        ) in self.state.iter_mut().zip(self.system.state_variables())
        {
            if *periodic && !range.contains(*x) {
                *x = range.low + (*x - range.low).rem_euclid(range.width());
            }
        }
    }
}

/// The same angle between -π and π.
pub(crate) fn wrap_angle(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else {
        (angle + PI).rem_euclid(TAU) - PI
    }
}

/// A velocity that closes a gap of size `gap` to its command at a limited rate, over `time`.
struct Ramp {
    /// How long it keeps changing.
    lasts: f64,
    /// The share of the gap that is still open at the end, and on average.
    left_at_end: f64,
    left_on_average: f64,
}

impl Ramp {
    fn new(gap: f64, rate: Option<f64>, time: f64) -> Self {
        let needs = rate.map_or(0.0, |rate| gap.abs() / rate);
        let lasts = needs.min(time);
        let left_at_end = if needs > time {
            1.0 - time / needs
        } else {
            0.0
        };
        let left_on_average = (1.0 + left_at_end) / 2.0 * lasts / time;
        Self {
            lasts,
            left_at_end,
            left_on_average,
        }
    }
}

fn slide(
    robot: &Omni,
    state: &mut [f64],
    velocity: &mut [f64; 2],
    input: &[f64],
    push: &[f64],
    time: f64,
) {
    let gap = [0, 1].map(|i| velocity[i] - input[i]);
    let ramp = Ramp::new(gap[0].hypot(gap[1]), robot.max_acceleration, time);
    let moving = if input == [0.0; 2] { ramp.lasts } else { time };
    for i in 0..2 {
        state[i] += (input[i] + gap[i] * ramp.left_on_average) * time + push[i] * moving;
        velocity[i] = input[i] + gap[i] * ramp.left_at_end;
    }
}

fn drive(
    robot: &DiffDrive,
    state: &mut [f64],
    velocity: &mut [f64; 2],
    input: &[f64],
    push: &[f64],
    time: f64,
) {
    let rates = [robot.max_acceleration, robot.max_turn_acceleration];
    let mut moving = if input == [0.0; 2] { 0.0 } else { time };
    let [length, turn] = [0, 1].map(|i| {
        let gap = velocity[i] - input[i];
        let ramp = Ramp::new(gap, rates[i], time);
        moving = moving.max(ramp.lasts);
        velocity[i] = input[i] + gap * ramp.left_at_end;
        (input[i] + gap * ramp.left_on_average) * time
    });
    // The chord of the arc.
    let half = turn / 2.0;
    let chord = if half == 0.0 {
        length
    } else {
        length * half.sin() / half
    };
    let (sin, cos) = (state[2] + half).sin_cos();
    state[0] += chord * cos + push[0] * moving;
    state[1] += chord * sin + push[1] * moving;
    state[2] += turn;
}

/// Sums the series of the exact solution, in pieces short enough for it to converge quickly.
fn flow_affine(model: &Affine, state: &mut [f64], input: &[f64], push: &[f64], time: f64) {
    let row_sums = model.a.iter().map(|row| row.iter().map(|a| a.abs()).sum());
    let pieces = (row_sums.fold(0.0, f64::max) * time).ceil().max(1.0);
    let time = time / pieces;
    let (mut term, mut next) = (state.to_vec(), state.to_vec());
    for _ in 0..pieces as usize {
        for (i, term) in term.iter_mut().enumerate() {
            *term =
                (dot(&model.a[i], state) + dot(&model.b[i], input) + model.g[i] + push[i]) * time;
        }
        for order in 2..20 {
            state.iter_mut().zip(&term).for_each(|(x, term)| *x += term);
            if term.iter().all(|term| term.abs() < 1e-16) {
                break;
            }
            for (next, row) in next.iter_mut().zip(&model.a) {
                *next = dot(row, &term) * time / f64::from(order);
            }
            std::mem::swap(&mut term, &mut next);
        }
    }
}

/// One step of the classical Runge-Kutta method.
fn flow(dynamics: &[Expression], state: &mut [f64], input: &[f64], push: &[f64], time: f64) {
    let start = state.to_vec();
    let mut slope = vec![0.0; state.len()];
    for (ahead, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
        let probe: Vec<f64> = start
            .iter()
            .zip(&slope)
            .map(|(x, k)| x + ahead * time * k)
            .collect();
        slope = evaluate(dynamics, &probe, input, push);
        (state.iter_mut().zip(&slope)).for_each(|(x, k)| *x += weight / 6.0 * time * k);
    }
}

fn evaluate(dynamics: &[Expression], state: &[f64], input: &[f64], push: &[f64]) -> Vec<f64> {
    (dynamics.iter().zip(push))
        .map(|(expression, push)| expression.evaluate(state, input) + push)
        .collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
