//! Controllers for affine systems whose funnels are ellipsoids, each with its own feedback law.
//! `docs/affine-certificate.md` gives the argument.
//!
//! The types here mirror the controller file. Changing a field changes the format.

mod guard;
mod recent;
mod run;
mod validate;

use proviso_model::{Context, Mission};
use serde::{Deserialize, Serialize};

pub(crate) use run::EllipsoidRun;

use crate::funnel::{Matrix, Switching};
use guard::Guard;

/// The Lyapunov functional may grow by a factor of e to this power, and by the jump's share, during
/// the latency after a hand-over.
pub const TRANSIENT_GROWTH: f64 = 0.05;

/// Ellipsoids, trees over them, and the strategy that switches between the trees.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EllipsoidController {
    /// The feedback laws.
    pub laws: Vec<QuadraticLaw>,
    /// The funnels, sorted by zone.
    pub funnels: Vec<Ellipsoid>,
    /// Their zones, the policies and the strategy.
    pub switching: Switching,
}

/// A gain, with the certificate that it keeps the level sets of xᵀ P x under delay and errors.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QuadraticLaw {
    /// P.
    pub lyapunov: Matrix,
    /// K: from the estimate less the centre, to the input less the centre's.
    pub gain: Matrix,
    /// ρ: outside the core, the functional's square root falls at about this rate or faster.
    pub rate: f64,
    /// R, the multiplier for the delay.
    pub delay_weight: Matrix,
    /// λ, the multiplier for each variable's error of measurement.
    pub error_weights: Vec<f64>,
    /// κ, the multiplier for each variable's disturbance.
    pub disturbance_weights: Vec<f64>,
    /// Σ, the cost of a command that is still in force from before a hand-over.
    pub jump_weight: Matrix,
    /// The radius that the state comes within.
    pub core: f64,
    /// A bound on the integral of |e^(A t)| over one latency, in the norm of P.
    pub lookahead: f64,
}

/// The states x with (x − `center`)ᵀ P (x − `center`) ≤ `radius`².
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ellipsoid {
    /// Its law.
    pub law: u32,
    /// The equilibrium that it leads to.
    pub center: Vec<f64>,
    /// The input that holds that equilibrium.
    pub input: Vec<f64>,
    /// Its radius in the norm of P.
    pub radius: f64,
    /// Its zone.
    pub zone: u32,
}

/// The latency that the certificate covers: the mission's, but not zero.
pub fn latency(mission: &Mission) -> f64 {
    mission.uncertainty.latency.max(1e-4)
}

/// Each limit on the input, as a row h and a bound on h · u: the ranges, then `input_limits`.
pub fn input_halfspaces(mission: &Mission) -> Vec<(Vec<f64>, f64)> {
    let variables = mission.system.input_variables();
    let side = |axis: usize, sign: f64, end: f64| {
        let row = (0..variables.len()).map(|it| f64::from(it == axis) * sign);
        (row.collect(), sign * end)
    };
    let ranges = variables.iter().enumerate();
    let sides =
        ranges.flat_map(|(i, it)| [side(i, 1.0, it.range.high), side(i, -1.0, it.range.low)]);
    sides.chain(mission.input_limits()).collect()
}

impl EllipsoidController {
    /// Joins the parts.
    pub fn new(laws: Vec<QuadraticLaw>, funnels: Vec<Ellipsoid>, switching: Switching) -> Self {
        Self {
            laws,
            funnels,
            switching,
        }
    }

    /// Points around a funnel's shadow on the first two state variables.
    pub fn outline(&self, funnel: u32, points: usize) -> Vec<[f64; 2]> {
        let funnel = &self.funnels[funnel as usize];
        // Eliminating the later variables leaves the shadow's own matrix.
        let mut p = self.laws[funnel.law as usize].lyapunov.clone();
        while let Some(last) = (p.len() > 2).then(|| p.pop()).flatten() {
            let pivot = p.len();
            for row in &mut p {
                let factor = row[pivot] / last[pivot];
                row.iter_mut()
                    .zip(&last)
                    .for_each(|(it, other)| *it -= factor * other);
            }
        }
        let point = |number: usize| {
            let (sin, cos) = (std::f64::consts::TAU * number as f64 / points as f64).sin_cos();
            let x = funnel.center[0] + funnel.radius * cos / p[0][0].sqrt();
            let Some(second) = p.get(1) else {
                return [x, 0.0];
            };
            let skew = second[0] / p[0][0];
            let y = funnel.radius * sin / (second[1] - skew * second[0]).sqrt();
            [x - skew * y, funnel.center[1] + y]
        };
        (0..points).map(point).collect()
    }

    pub(crate) fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        let guards = Guard::of_each_law(mission, self);
        self.funnels.iter().any(|it| {
            guards[it.law as usize].admits(self, it, state, 0.0)
                && self.switching.wins_in(mission, it.zone, context)
        })
    }

    pub(crate) fn nearest_winning(
        &self,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> Option<Vec<f64>> {
        let guards = Guard::of_each_law(mission, self);
        let apart = |point: &[f64]| {
            point
                .iter()
                .zip(state)
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
        };
        let nearest_in = |funnel: &Ellipsoid| {
            let distance = self.distance(funnel, state).max(f64::MIN_POSITIVE);
            [f64::INFINITY, 0.9, 0.5, 0.0]
                .into_iter()
                .find_map(|share| {
                    let pull = 1.0 - (share * funnel.radius / distance).min(1.0);
                    let pairs = state.iter().zip(&funnel.center);
                    let point: Vec<f64> = pairs.map(|(x, c)| x + pull * (c - x)).collect();
                    guards[funnel.law as usize]
                        .admits(self, funnel, &point, 0.0)
                        .then_some(point)
                })
        };
        let zones = 0..self.switching.zones.len() as u32;
        let wins: Vec<bool> = zones
            .map(|it| self.switching.wins_in(mission, it, context))
            .collect();
        let winning = self.funnels.iter().filter(|it| wins[it.zone as usize]);
        winning
            .filter_map(nearest_in)
            .min_by(|a, b| apart(a).total_cmp(&apart(b)))
    }

    /// From a funnel's centre to a state, in its law's norm.
    fn distance(&self, funnel: &Ellipsoid, state: &[f64]) -> f64 {
        norm(&self.laws[funnel.law as usize].lyapunov, |i| {
            state[i] - funnel.center[i]
        })
    }
}

/// √(xᵀ M x). A NaN stays one.
fn norm(matrix: &[Vec<f64>], x: impl Fn(usize) -> f64) -> f64 {
    let row = |(i, row): (usize, &Vec<f64>)| x(i) * dot(row, &x);
    matrix.iter().enumerate().map(row).sum::<f64>().abs().sqrt()
}

fn dot(row: &[f64], x: impl Fn(usize) -> f64) -> f64 {
    row.iter().enumerate().map(|(j, it)| it * x(j)).sum()
}
