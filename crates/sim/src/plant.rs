//! How each kind of system really moves.

use std::f64::consts::{PI, TAU};

use proviso_model::{
    Affine, Difference, Dynamics, Expression, Interval, Linear, Mission, Ode, Robot, Variable,
};

use crate::base::{self, Traction};

/// A system's true state.
#[derive(Clone, Debug)]
pub(crate) struct Plant {
    model: Model,
    variables: Vec<Variable>,
    pub state: Vec<f64>,
    /// A robot's nominal `vx vy` or `v w`, which follows the command.
    pub velocity: [f64; 2],
    /// A robot's present slip and lag.
    pub traction: Traction,
    /// Why a discrete model could not make its last step.
    pub blocked: Option<String>,
}

#[derive(Clone, Debug)]
enum Model {
    Robot(Robot),
    Affine(Affine),
    Ode(Ode),
    Difference(Difference),
    Linear(Linear),
    Discrete,
}

impl Plant {
    /// A plant at rest.
    pub fn new(mission: &Mission, state: &[f64]) -> Self {
        Self {
            model: match mission.dynamics() {
                Dynamics::Robot(robot) => Model::Robot(robot),
                Dynamics::Affine(model) => Model::Affine(model.clone()),
                Dynamics::Ode(model) => Model::Ode(model.clone()),
                Dynamics::Difference(model) => Model::Difference(model.clone()),
                Dynamics::Linear(model) => Model::Linear(model.clone()),
                Dynamics::Discrete(_) => Model::Discrete,
            },
            variables: mission.system.state_variables().to_vec(),
            state: state.to_vec(),
            velocity: [0.0; 2],
            traction: Traction::default(),
            blocked: None,
        }
    }

    pub fn robot(&self) -> Option<&Robot> {
        let Model::Robot(robot) = &self.model else {
            return None;
        };
        Some(robot)
    }

    /// Whether the system jumps from one sample to the next, with no motion between them.
    pub fn jumps(&self) -> bool {
        match self.model {
            Model::Robot(_) | Model::Affine(_) | Model::Ode(_) => false,
            Model::Difference(_) | Model::Linear(_) | Model::Discrete => true,
        }
    }

    /// The range of each component of the `push` that [`Self::advance`] takes. Robots have none:
    /// theirs is a planar velocity error, bounded by a disc.
    pub fn disturbance(&self) -> &[Interval] {
        match &self.model {
            Model::Robot(_) | Model::Discrete => &[],
            Model::Affine(model) => &model.disturbance,
            Model::Ode(model) => &model.disturbance,
            Model::Difference(model) => &model.noise,
            Model::Linear(model) => &model.noise,
        }
    }

    /// Moves for `time` under a constant input and a constant disturbance.
    pub fn advance(&mut self, input: &[f64], push: &[f64], time: f64) {
        let state = &mut self.state;
        match &self.model {
            Model::Robot(robot) => {
                let advance = if robot.is_holonomic() {
                    base::slide
                } else {
                    base::drive
                };
                advance(
                    robot,
                    &self.traction,
                    state,
                    &mut self.velocity,
                    input,
                    push,
                    time,
                );
            }
            Model::Affine(model) => flow_affine(model, state, input, push, time),
            Model::Ode(model) => flow(&model.dynamics, state, input, push, time),
            Model::Difference(model) => {
                *state = evaluate(&model.dynamics, state, input, push);
                let variables = state.iter_mut().zip(&model.state);
                for (x, Variable { range, .. }) in
                    variables.filter(|(_, v)| model.saturate && !v.periodic)
                {
                    *x = x.clamp(range.low, range.high);
                }
            }
            Model::Discrete => unreachable!("`Dice` move a discrete model"),
            Model::Linear(model) => {
                *state = (0..state.len())
                    .map(|i| dot(&model.a[i], state) + dot(&model.b[i], input) + push[i])
                    .collect();
            }
        }
    }

    /// Brings angles and other periodic variables back into their ranges.
    pub fn wrap(&mut self) {
        if self.robot().is_some_and(|robot| !robot.is_holonomic()) {
            self.state[2] = wrap_angle(self.state[2]);
        }
        for (
            x,
            Variable {
                range, periodic, ..
            },
        ) in self.state.iter_mut().zip(&self.variables)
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
