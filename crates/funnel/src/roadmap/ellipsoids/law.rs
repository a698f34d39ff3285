//! A designed law with what is derived from it: how large its ellipsoids may be, and when one may
//! take over from another. `docs/affine-certificate.md` gives the conditions.

use proviso_runtime::ellipsoid::{QuadraticLaw, TRANSIENT_GROWTH};

use super::plant::{Equilibrium, Matrix, Plane, Plant, Vector};
use super::shapes::{Image, Part, distance};

/// The share of a distance that a radius may take, and the inverse for what a radius must hold.
pub const MARGIN: f64 = 0.995;

pub struct Law {
    pub stored: QuadraticLaw,
    /// The norm of the Lyapunov function is |`whiten` x|. Its inverse is `root`.
    pub whiten: Matrix,
    root: Matrix,
    gain: Matrix,
    jump_weight: Matrix,
    /// How far the unit ellipsoid reaches along each state variable.
    pub reach: Vector,
    /// In this law's norm: the error of measurement, each input's effect, and the part of the speed
    /// that errors and disturbances cause.
    error: f64,
    effects: Vector,
    unknown_speed: f64,
    walls: Vec<f64>,
    obstacles: Vec<Image>,
    regions: Vec<Vec<Image>>,
}

/// What does not depend on the centres in a hand-over from one law to another.
pub struct Passage {
    /// In the second law's norm: the first's unit ellipsoid, and the estimates of its core.
    pub stretch: f64,
    blur: f64,
    /// The spread of the jump of the input, and the way that the state can go in one latency.
    jump: f64,
    lookahead: f64,
}

fn matrix(rows: &[Vec<f64>]) -> Matrix {
    Matrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j])
}

/// A bound on |`map` x| over the box with these `halves`.
fn box_norm(map: &Matrix, halves: &Vector) -> f64 {
    halves.dot(&(map.tr_mul(map).abs() * halves)).sqrt()
}

fn spectral_norm(matrix: &Matrix) -> f64 {
    matrix.tr_mul(matrix).symmetric_eigenvalues().max().sqrt()
}

fn row_norms(matrix: &Matrix) -> Vector {
    Vector::from_fn(matrix.nrows(), |i, _| matrix.row(i).norm())
}

impl Law {
    pub fn new(
        plant: &Plant,
        mut stored: QuadraticLaw,
        obstacles: &[Part],
        regions: &[Vec<Part>],
    ) -> Option<Self> {
        let root = matrix(&stored.lyapunov)
            .cholesky()?
            .inverse()
            .cholesky()?
            .unpack();
        let whiten = root.clone().try_inverse()?;
        // |e^(A t)| ≤ e^(μ t) for the logarithmic norm μ.
        let drift = (&whiten * &plant.a * &root).symmetric_part();
        let growth = (drift.symmetric_eigenvalues().max() * plant.latency).max(1e-6);
        stored.lookahead = plant.latency * growth.exp_m1() / growth / MARGIN;
        // Beyond this, rounding in the stored matrix could outweigh the margins.
        let reach = row_norms(&root);
        let condition = (&whiten * Matrix::from_diagonal(&reach)).norm();
        (stored.lookahead.is_finite() && condition < 3e4).then_some(())?;
        let images = |parts: &[Part]| {
            parts
                .iter()
                .map(|it| it.seen_by(&root))
                .collect::<Option<_>>()
        };
        Some(Self {
            gain: matrix(&stored.gain),
            jump_weight: matrix(&stored.jump_weight),
            error: box_norm(&whiten, &plant.error),
            effects: row_norms(&(&whiten * &plant.b).transpose()),
            unknown_speed: 2.0 * box_norm(&(&whiten * &plant.a), &plant.error)
                + box_norm(&whiten, &plant.disturbance),
            walls: (plant.walls.iter().map(|it| root.tr_mul(&it.normal).norm())).collect(),
            obstacles: images(obstacles)?,
            regions: regions.iter().map(|it| images(it)).collect::<Option<_>>()?,
            reach,
            stored,
            whiten,
            root,
        })
    }

    pub fn norm(&self, offset: &Vector) -> f64 {
        (&self.whiten * offset).norm()
    }

    /// The greatest radius that keeps the state's and the input's limits and misses the obstacles.
    pub fn radius(&self, plant: &Plant, center: &Equilibrium) -> f64 {
        let residual = &plant.a * &center.state + &plant.b * &center.input + &plant.g;
        if self.norm(&residual) > 1e-5 * self.stored.rate * self.stored.core {
            return 0.0;
        }
        let by_input = |limit: &Plane| {
            let row = self.gain.tr_mul(&limit.normal);
            let room = limit.gap(&center.input) - row.abs().dot(&plant.error);
            match self.root.tr_mul(&row).norm() {
                0.0 if room >= 0.0 => f64::INFINITY,
                reach => room / reach,
            }
        };
        let walls = plant.walls.iter().zip(&self.walls);
        let rooms = walls.map(|(wall, reach)| wall.gap(&center.state) / reach);
        let rooms = rooms.chain(plant.limits.iter().map(by_input));
        MARGIN * rooms.fold(distance(&self.obstacles, &center.state), f64::min)
    }

    /// The greatest radius that misses a region's boundary; negative inside it.
    pub fn region_radius(&self, region: usize, center: &Vector) -> f64 {
        MARGIN * distance(&self.regions[region], center)
    }

    /// How far the input of `gain` departs from its value at the centre, for estimates of the core.
    fn input_spread(&self, plant: &Plant, gain: &Matrix) -> Vector {
        row_norms(&(gain * &self.root)) * self.stored.core + gain.abs() * &plant.error
    }

    pub fn passage_to(&self, plant: &Plant, next: &Self) -> Passage {
        let stretch = spectral_norm(&(&next.whiten * &self.root));
        let [old, new] = [&self.gain, &next.gain].map(|it| self.input_spread(plant, it));
        let drift = spectral_norm(&(&next.whiten * &plant.a * &self.root)) * self.stored.core;
        Passage {
            stretch,
            blur: stretch * self.stored.core + 2.0 * next.error,
            jump: next
                .jump_weight
                .diagonal()
                .map(f64::sqrt)
                .dot(&(&old + new)),
            lookahead: next.stored.lookahead
                * (drift + next.effects.dot(&old) + next.unknown_speed),
        }
    }

    /// The least radius around `center` that is sure to take over from the core around `from`.
    pub fn radius_needed(
        &self,
        plant: &Plant,
        passage: &Passage,
        from: &Equilibrium,
        center: &Equilibrium,
    ) -> f64 {
        let offset = &from.state - &center.state;
        let step = &from.input - &center.input - &self.gain * &offset;
        let jump = step.dot(&(&self.jump_weight * &step)).max(0.0).sqrt() + passage.jump;
        let apart = self.norm(&offset) + passage.blur;
        self.entered(plant, apart, jump)
            .max((apart + passage.lookahead) / MARGIN)
    }

    /// The least radius around `center` that admits every estimate of `state` as the first.
    pub fn radius_to_begin(&self, plant: &Plant, state: &Vector, center: &Vector) -> f64 {
        self.entered(plant, self.norm(&(state - center)) + 2.0 * self.error, 0.0)
    }

    fn entered(&self, plant: &Plant, apart: f64, jump: f64) -> f64 {
        let QuadraticLaw { rate, core, .. } = self.stored;
        let added = plant.latency * (2.0 * rate * core * core + jump * jump);
        (TRANSIENT_GROWTH.exp() * (apart * apart + added))
            .sqrt()
            .max(core)
            / MARGIN
    }
}
