//! One quadratic Lyapunov function and gain for an affine system.
//!
//! Candidates are LQR gains, from Riccati equations. Soundness does not depend on how they were
//! found: each inequality of the certificate is computed afresh from the matrices that are kept.

use nalgebra::{DMatrix, DVector};
use proviso_model::{Affine, Mission, Shape};
use proviso_runtime::funnel::{AffineLaw, MAX_DIMENSION, Matrix};
use rayon::prelude::*;

use super::affine::{Equilibria, allowed_ranges};
use super::{BallSpace, Space};

/// The factor by which computed norms are rounded against us.
const ROUNDING: f64 = 1.0 + 1e-6;

/// Equilibria that would take more cells of a comfortable size than this are not all covered.
const MOST_CELLS: f64 = 2e5;

/// The system and the family of equilibria that serve as centres.
struct Family {
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    /// Half the width of each disturbance. The middle is part of g.
    disturbance: DVector<f64>,
    state_scale: DVector<f64>,
    input_scale: DVector<f64>,
    /// One equilibrium, as state above input.
    origin: DVector<f64>,
    /// The directions in which it moves, as state above input.
    directions: DMatrix<f64>,
}

/// The best of the candidate laws, or why there is none.
pub fn design<'a>(mission: &'a Mission, system: &Affine) -> Result<Equilibria<'a>, String> {
    if mission.world.map.is_some() || mission.world.keepout.is_some() {
        return Err("an affine model takes `bounds` and `obstacles`, not a map".into());
    }
    let whole = best_for(mission, system, &Family::new(mission, system, 3)?)?;
    let scale = whole.scale();
    let sides =
        (0..scale.dimension).map(|i| (scale.bounds.1[i] - scale.bounds.0[i]) / scale.comfortable);
    if sides.product::<f64>() <= MOST_CELLS {
        return Ok(whole);
    }
    best_for(mission, system, &Family::new(mission, system, 0)?)
}

fn best_for<'a>(
    mission: &'a Mission,
    system: &Affine,
    family: &Family,
) -> Result<Equilibria<'a>, String> {
    let gains: Vec<_> = (family.weights().par_iter())
        .filter_map(|(widths, decay)| family.riccati(widths, *decay))
        .collect();
    if gains.is_empty() {
        return Err("no linear feedback stabilises this system".into());
    }
    let latency = mission.uncertainty.latency;
    let rated = gains.par_iter().filter_map(|(lyapunov, gain)| {
        let (law, rate) = family.certify(system, lyapunov, gain, latency)?;
        let space = Equilibria::new(mission, system, law);
        Some((merit(mission, &space, rate), space))
    });
    let best = rated
        .collect::<Vec<_>>()
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, space)| space).ok_or_else(|| {
        format!(
            "the system is too fast for a latency of {latency} s; give a smaller `uncertainty.latency` and run the supervisor fast enough for it"
        )
    })
}

/// About how often in a second a law could cross the space and settle in a region; far less for
/// each region in which it cannot settle and for a start that it cannot hold. `rate` is its rate of
/// decay.
fn merit(mission: &Mission, space: &Equilibria, rate: f64) -> f64 {
    let core = space.scale().core;
    let slacks = space
        .samples()
        .map(|point| (space.clearance(&point) - core).max(0.0));
    let typical = (slacks.sum::<f64>() / space.samples().count() as f64).max(1e-12);
    let rooms = (0..mission.regions.len()).map(|region| space.room_in(region));
    let (roomy, cramped): (Vec<f64>, Vec<f64>) = rooms.partition(|&room| room > 1.5 * core);
    let approach = |room: &f64| (typical / (room - core)).max(1.0).ln();
    let settling = 1.0 + 3.0 * roomy.iter().map(approach).sum::<f64>() / roomy.len().max(1) as f64;
    let start_is_held = mission.start.as_ref().is_none_or(|start| {
        let fix = space.law().locate(&start.state);
        space.clearance(&fix.point) > (1.1 * fix.residual).max(core)
    });
    let misses = cramped.len() as i32 + 2 * i32::from(!start_is_held);
    rate / (space.extent() / 2.0 / typical + settling) * 0.01_f64.powi(misses)
}

impl Family {
    /// All equilibria if they have at most `most` directions, or else those that the shapes can see.
    fn new(mission: &Mission, system: &Affine, most: usize) -> Result<Self, String> {
        let (n, m) = (system.state.len(), system.input.len());
        let a = DMatrix::from_fn(n, n, |i, j| system.a[i][j]);
        let b = DMatrix::from_fn(n, m, |i, j| system.b[i][j]);
        let g = DVector::from_fn(n, |i, _| system.g[i] + system.disturbance[i].center());
        let mut ranges = allowed_ranges(mission, system);
        ranges.extend(system.input.iter().map(|input| input.range));
        let scale = DVector::from_fn(n + m, |i, _| (ranges[i].width() / 2.0).max(1e-9));
        let middle = DVector::from_fn(n + m, |i, _| ranges[i].center());

        // With each variable in units of its range, solve [A B] (x, u) = -g nearest the middle.
        let joined = DMatrix::from_fn(
            n,
            n + m,
            |i, j| if j < n { a[(i, j)] } else { b[(i, j - n)] },
        );
        let mut balance = &joined * DMatrix::from_diagonal(&scale);
        let mut residual = -(&joined * &middle + &g);
        for (mut row, residual) in balance.row_iter_mut().zip(residual.iter_mut()) {
            let size = row.norm().max(f64::MIN_POSITIVE);
            row /= size;
            *residual /= size;
        }
        let inverse = balance.clone().pseudo_inverse(1e-10)?;
        let shift = &inverse * &residual;
        let miss = (&balance * &shift - residual).norm();
        if miss.is_nan() || miss > 1e-9 {
            return Err("the system has no equilibrium, so it cannot rest anywhere".into());
        }
        let free = DMatrix::identity(n + m, n + m) - inverse * balance;
        let mut origin = middle + shift.component_mul(&scale);

        let mut directions = moving(&free, n);
        if directions.ncols() > most {
            // The rest stays as it is at the start.
            let shapes = mission.regions.iter().map(|it| &it.shape);
            let seen = shapes
                .chain(&mission.world.obstacles)
                .map(Shape::dimension)
                .max();
            if let Some(start) = &mission.start {
                let wish = DVector::from_fn(n, |i, _| (start.state[i] - origin[i]) / scale[i]);
                let steps = directions.rows(0, n).clone_owned().pseudo_inverse(1e-10)? * wish;
                origin += (&directions * steps).component_mul(&scale);
            }
            directions = moving(&free, seen.unwrap_or(1));
        }
        Ok(Self {
            a,
            b,
            disturbance: DVector::from_fn(n, |i, _| system.disturbance[i].width() / 2.0),
            state_scale: scale.rows(0, n).into(),
            input_scale: scale.rows(n, m).into(),
            origin,
            directions: DMatrix::from_diagonal(&scale) * directions,
        })
    }

    /// The widths that a basin should have along each state variable, and rates of decay to ask
    /// for. Variables that vary between equilibria get many sizes, in equal or in relative units.
    fn weights(&self) -> Vec<(DVector<f64>, f64)> {
        let scale = &self.state_scale;
        let varies = |i: usize| self.directions.row(i).norm() > 1e-6 * scale[i];
        let widest = (0..scale.len())
            .filter(|&i| varies(i))
            .map(|i| scale[i])
            .fold(0.0, f64::max);
        let mut weights = Vec::new();
        for size in (-3..9).map(|step| 0.5_f64.powi(step)) {
            for (others, equal_units) in [0.25, 1.0, 4.0]
                .into_iter()
                .flat_map(|it| [(it, true), (it, false)])
            {
                let width = |i: usize, _| match (varies(i), equal_units) {
                    (true, true) => size * widest,
                    (true, false) => size * scale[i],
                    (false, true) => others * scale[i],
                    (false, false) => others * scale[i] * size.sqrt(),
                };
                let widths = DVector::from_fn(scale.len(), width);
                weights.extend([0.0, 0.3, 1.0].map(|decay| (widths.clone(), decay)));
            }
        }
        weights
    }

    /// P and K of the regulator that weighs each state and input by its width, for A + decay I.
    /// It uses the matrix sign function of the Hamiltonian.
    fn riccati(&self, widths: &DVector<f64>, decay: f64) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
        let n = widths.len();
        let identity = DMatrix::<f64>::identity(n, n);
        let shrink = DMatrix::from_diagonal(&widths.map(f64::recip));
        let input_scale = DMatrix::from_diagonal(&self.input_scale);
        let a = &shrink * &self.a * DMatrix::from_diagonal(widths) + &identity * decay;
        let b = &shrink * &self.b * &input_scale;
        let blocks = [
            [a.clone(), -&b * b.transpose()],
            [-&identity, -a.transpose()],
        ];
        let mut sign = DMatrix::from_fn(2 * n, 2 * n, |i, j| blocks[i / n][j / n][(i % n, j % n)]);
        for _ in 0..100 {
            let inverse = sign.clone().try_inverse()?;
            let balance = (inverse.norm() / sign.norm()).sqrt();
            let next = (&sign * balance + inverse / balance) / 2.0;
            let change = (&next - &sign).norm() / next.norm();
            sign = next;
            if !change.is_finite() {
                return None;
            } else if change < 1e-12 {
                break;
            }
        }
        // The stable subspace is spanned by the columns of I above P.
        sign += DMatrix::identity(2 * n, 2 * n);
        let p = -(sign
            .columns(n, n)
            .clone_owned()
            .pseudo_inverse(1e-14)
            .ok()?
            * sign.columns(0, n));
        let p = (&p + p.transpose()) / 2.0;
        let loop_gain = a - &b * b.transpose() * &p;
        let descent = -(&p * &loop_gain + loop_gain.transpose() * &p);
        p.clone().cholesky().and(descent.cholesky())?;
        let gain = -(input_scale * b.transpose() * &p * &shrink);
        Some((&shrink * p * &shrink, gain))
    }

    /// The law for the Lyapunov matrix P and the gain K, with its rate of decay under delay.
    fn certify(
        &self,
        system: &Affine,
        lyapunov: &DMatrix<f64>,
        gain: &DMatrix<f64>,
        latency: f64,
    ) -> Option<(AffineLaw, f64)> {
        let (n, m, dimension) = (self.a.nrows(), self.b.ncols(), self.directions.ncols());
        // Turn the square root of P so that the equilibria lie along the first coordinates.
        let root = lyapunov.clone().cholesky()?.l().transpose();
        let along = &root * self.directions.rows(0, n);
        let padded = |i, j| {
            if j < dimension {
                along[(i, j)]
            } else {
                f64::from(i + dimension == j)
            }
        };
        let whiten = DMatrix::from_fn(n, dimension + n, padded)
            .qr()
            .q()
            .transpose()
            * root;
        let unwhiten = whiten.clone().try_inverse()?;
        let steps = (&whiten * self.directions.rows(0, n))
            .rows(0, dimension)
            .clone_owned();
        let rest_input = self.directions.rows(n, m) * steps.try_inverse()?;

        let (drift, gain) = (&whiten * &self.a * &unwhiten, gain * &unwhiten);
        let push = &whiten * &self.b * &gain;
        let closed_loop = &drift + &push;
        let norm = |matrix: &DMatrix<f64>| matrix.singular_values().max() * ROUNDING;
        let decay = -((&closed_loop + closed_loop.transpose()) / 2.0)
            .symmetric_eigenvalues()
            .max();
        let spread = &whiten * DMatrix::from_diagonal(&self.disturbance);
        let disturbed = self.disturbance.iter().filter(|&&half| half > 0.0).count();
        let by_column: f64 = spread.column_iter().map(|column| column.norm()).sum();
        // The constant stands for the rounding of the equilibria.
        let disturbance =
            (by_column * ROUNDING).min(norm(&spread) * (disturbed as f64).sqrt()) + 1e-6;

        let mut law = AffineLaw {
            dimension,
            origin: self.origin.rows(0, n).iter().copied().collect(),
            origin_input: self.origin.rows(n, m).iter().copied().collect(),
            whiten: by_rows(&whiten),
            unwhiten: by_rows(&unwhiten),
            rest_input: by_rows(&rest_input),
            gain: by_rows(&gain),
            closed_loop: by_rows(&closed_loop),
            input_ranges: system
                .input
                .iter()
                .map(|it| (it.range.low, it.range.high))
                .collect(),
            drift_norm: norm(&drift),
            closed_loop_norm: norm(&closed_loop),
            disturbance,
            latency,
            core: 0.0,
        };
        // Within radius r: d|z|/dt <= -decay |z| + |BK| latency speed_within(r) + disturbance.
        let growth = 1.0 - law.drift_norm * latency;
        let delay = norm(&push) * latency / growth;
        let rate = decay / ROUNDING - delay * law.closed_loop_norm;
        if !(growth > 0.0 && rate > 0.0) {
            return None;
        }
        let settled = 1.2 * disturbance * (1.0 + delay) / rate;
        law.core = settled + latency * law.speed_within(settled);
        Some((law, rate))
    }
}

/// An orthonormal basis of the directions in the range of the projection `free` that move the
/// first `rows` coordinates, the most effective first.
fn moving(free: &DMatrix<f64>, rows: usize) -> DMatrix<f64> {
    let effect = free.rows(0, rows).clone_owned().svd(false, true);
    let count = effect
        .singular_values
        .iter()
        .filter(|&&value| value > 1e-6)
        .count();
    let directions = effect.v_t.expect("it was asked for");
    directions.rows(0, count.min(MAX_DIMENSION)).transpose()
}

fn by_rows(matrix: &DMatrix<f64>) -> Matrix {
    let rows = matrix.row_iter();
    rows.map(|row| row.iter().copied().collect()).collect()
}
