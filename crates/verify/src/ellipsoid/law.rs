//! The matrix inequalities of one law, and the norms that the other checks need.

use proviso_model::Affine;
use proviso_runtime::ellipsoid::QuadraticLaw;
use proviso_runtime::funnel::Matrix;

use crate::Fault;
use crate::geometry::length;
use crate::matrix::{
    apply, cholesky, diagonal, dot, greatest_eigenvalue, lower_inverse, plus, product, transpose,
};
use crate::report::require;

/// The exponent by which the functional may grow during the latency after a hand-over.
pub(super) const GROWTH: f64 = 0.05;

/// The system, and the bounds on what is unknown.
pub(super) struct Model<'a> {
    pub system: &'a Affine,
    pub latency: f64,
    pub error: Vec<f64>,
    pub disturbance: Vec<f64>,
}

/// A law whose inequalities hold.
pub(super) struct Checked<'a> {
    pub law: &'a QuadraticLaw,
    /// P is the square of `whiten`, and `unwhiten` is its inverse.
    pub whiten: Matrix,
    pub unwhiten: Matrix,
}

/// A bound on |`map` x| over the box with these `halves`.
pub(super) fn over_box(map: &[Vec<f64>], halves: &[f64]) -> f64 {
    let columns = transpose(map);
    let pairs = || columns.iter().zip(halves);
    let terms = pairs().flat_map(|(a, x)| pairs().map(move |(b, y)| dot(a, b).abs() * x * y));
    terms.sum::<f64>().sqrt()
}

/// Whether a symmetric matrix is positive definite, by more than rounding could account for.
fn is_definite(matrix: &[Vec<f64>]) -> bool {
    let scale: Vec<f64> = (0..matrix.len())
        .map(|i| matrix[i][i].sqrt().recip())
        .collect();
    let unit = product(&diagonal(&scale), &product(matrix, &diagonal(&scale)));
    cholesky(&plus(&unit, -1e-11, &diagonal(&vec![1.0; scale.len()]))).is_some()
}

fn quadratic(left: &[Vec<f64>], middle: &[Vec<f64>], right: &[Vec<f64>]) -> Matrix {
    product(&transpose(left), &product(middle, right))
}

impl<'a> Checked<'a> {
    pub fn new(model: &Model, law: &'a QuadraticLaw, number: usize) -> Result<Self, Fault> {
        let matrices = [&law.lyapunov, &law.delay_weight, &law.jump_weight];
        let weights = || law.error_weights.iter().chain(&law.disturbance_weights);
        require!(
            matrices
                .iter()
                .all(|it| **it == transpose(it) && is_definite(it))
                && weights().all(|&it| it >= 0.0)
                && law.rate > 0.0,
            "a weight of law {number} is not symmetric and positive"
        );
        let Some(root) = cholesky(&law.lyapunov) else {
            return Err(Fault::Failed(format!("law {number} has no square root")));
        };
        let checked = Self {
            law,
            unwhiten: transpose(&lower_inverse(&root)),
            whiten: transpose(&root),
        };
        require!(
            is_definite(&checked.dissipation(model, law.rate, false)),
            "the functional of law {number} may not fall under the delay and the errors"
        );
        require!(
            is_definite(&checked.dissipation(model, -GROWTH / (2.0 * model.latency), true)),
            "the functional of law {number} may grow too much after a hand-over"
        );
        let bounds = model.error.iter().chain(&model.disturbance);
        let supply: f64 = weights()
            .zip(bounds)
            .map(|(weight, it)| weight * it * it)
            .sum();
        require!(
            law.core > 1.01 * (supply / (2.0 * law.rate)).sqrt(),
            "the errors and the disturbance may keep the state out of the core of law {number}"
        );
        let drift = product(
            &checked.whiten,
            &product(&model.system.a, &checked.unwhiten),
        );
        let growth = greatest_eigenvalue(plus(&drift, 1.0, &transpose(&drift))) / 2.0;
        let exponent = if growth < 0.0 {
            0.0
        } else {
            growth * model.latency
        } + 1e-9;
        require!(
            law.lookahead >= model.latency * exponent.exp_m1() / exponent,
            "the state may go further in one latency than law {number} says"
        );
        Ok(checked)
    }

    /// The supply less the functional's growth and `decay` × twice its value, as a quadratic form in
    /// the whitened state, the delay's error, each error and disturbance that can occur, and the jump.
    fn dissipation(&self, model: &Model, decay: f64, has_jump: bool) -> Matrix {
        let (law, system) = (self.law, model.system);
        let (n, m) = (system.a.len(), law.gain.len());
        let feedback = product(&system.b, &law.gain);
        // Each signal's effect on dx/dt, and the multiplier of each noise.
        let mut effects = transpose(&product(&plus(&system.a, 1.0, &feedback), &self.unwhiten));
        effects.extend(transpose(&system.b));
        let mut multipliers = Vec::new();
        for (columns, bounds, weights) in [
            (transpose(&feedback), &model.error, &law.error_weights),
            (
                diagonal(&vec![1.0; n]),
                &model.disturbance,
                &law.disturbance_weights,
            ),
        ] {
            for (j, column) in columns
                .into_iter()
                .enumerate()
                .filter(|it| bounds[it.0] > 0.0)
            {
                effects.push(column);
                multipliers.push(weights[j]);
            }
        }
        effects.extend(transpose(&system.b).into_iter().filter(|_| has_jump));
        let (velocity, identity) = (transpose(&effects), diagonal(&vec![1.0; effects.len()]));
        let (state, rest) = identity.split_at(n);
        let (delay, rest) = rest.split_at(m);
        let (noises, jump) = rest.split_at(multipliers.len());

        let growth = quadratic(state, &self.whiten, &velocity);
        let change = product(&law.gain, &velocity);
        let memory = model.latency.powi(2) * (2.0 * law.rate * model.latency).exp();
        let mut form = quadratic(delay, &law.delay_weight, delay);
        form = plus(&form, -1.0, &plus(&growth, 1.0, &transpose(&growth)));
        form = plus(&form, -2.0 * decay, &product(&transpose(state), state));
        form = plus(
            &form,
            -memory,
            &quadratic(&change, &law.delay_weight, &change),
        );
        for (signals, weight) in [(noises, &diagonal(&multipliers)), (jump, &law.jump_weight)] {
            if !signals.is_empty() {
                form = plus(&form, 1.0, &quadratic(signals, weight, signals));
            }
        }
        form
    }

    pub fn norm(&self, vector: &[f64]) -> f64 {
        length(apply(&self.whiten, vector))
    }

    /// The greatest value of `row` · x over the unit ellipsoid. Missing entries of `row` are 0.
    pub fn reach(&self, row: &[f64]) -> f64 {
        let column = |j: usize| {
            row.iter()
                .zip(&self.unwhiten)
                .map(|(h, it)| h * it[j])
                .sum()
        };
        length((0..self.unwhiten.len()).map(column))
    }

    /// The greatest value of `row` · estimate, for a state within `radius`.
    pub fn estimated_reach(&self, model: &Model, row: &[f64], radius: f64) -> f64 {
        let by_error = row.iter().zip(&model.error).map(|(h, it)| h.abs() * it);
        radius * self.reach(row) + by_error.sum::<f64>()
    }
}
