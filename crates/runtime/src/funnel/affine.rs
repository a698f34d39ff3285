//! Linear feedback for dx/dt = A x + B u + g + d, whose basins are ellipsoids.

use serde::{Deserialize, Serialize};

use super::law::Fix;
use super::peak::Peak;
use super::{Funnel, Point};

/// A matrix, by rows.
pub type Matrix = Vec<Vec<f64>>;

/// One feedback law, moved along the equilibria.
///
/// In the coordinates z = `whiten` (x − `origin`) the Lyapunov function is the Euclidean distance,
/// and the equilibria that serve as centres are (p, 0) for p of `dimension` coordinates. All norms
/// below are taken in these coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AffineLaw {
    /// How many coordinates a centre has.
    pub dimension: usize,
    /// The equilibrium at p = 0.
    pub origin: Vec<f64>,
    /// The input that holds it.
    pub origin_input: Vec<f64>,
    /// From x − `origin` to z.
    pub whiten: Matrix,
    /// The inverse of `whiten`.
    pub unwhiten: Matrix,
    /// From p to the change of the input that holds the equilibrium.
    pub rest_input: Matrix,
    /// From z − (p, 0) to the input that is added to that.
    pub gain: Matrix,
    /// From z − (p, 0) to dz/dt, without delay or disturbance.
    pub closed_loop: Matrix,
    /// The range of each input.
    pub input_ranges: Vec<(f64, f64)>,
    /// A bound on the norm of A.
    pub drift_norm: f64,
    /// A bound on the norm of `closed_loop`.
    pub closed_loop_norm: f64,
    /// A bound on the norm of the disturbance's departure from the middle of its range.
    pub disturbance: f64,
    /// The bound on the time from a measurement to the end of its command.
    pub latency: f64,
    /// The radius of a core.
    pub core: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl AffineLaw {
    /// A bound on |dz/dt| while the state stays within `radius` of the centre.
    pub fn speed_within(&self, radius: f64) -> f64 {
        self.sustained(self.closed_loop_norm * radius)
    }

    /// A state variable at the equilibrium `point`.
    pub fn rest_state(&self, point: &Point, axis: usize) -> f64 {
        self.origin[axis] + dot(&self.unwhiten[axis][..self.dimension], point)
    }

    /// The input that holds the equilibrium `point`.
    pub fn rest_input_at(&self, point: &Point, input: usize) -> f64 {
        self.origin_input[input] + dot(&self.rest_input[input], point)
    }

    pub(super) fn locate(&self, state: &[f64]) -> Fix {
        let along = |row| {
            if row < self.dimension {
                self.whitened(state, row)
            } else {
                0.0
            }
        };
        let across = (self.dimension..state.len()).map(|row| self.whitened(state, row).powi(2));
        Fix {
            point: std::array::from_fn(along),
            residual: across.sum::<f64>().sqrt(),
        }
    }

    /// The lower Cholesky factor of the unit basin's shadow on the first two state variables.
    pub(super) fn planar_factor(&self) -> [[f64; 2]; 2] {
        let first = &self.unwhiten[0];
        let a = dot(first, first).sqrt();
        let Some(second) = self.unwhiten.get(1) else {
            return [[a, 0.0], [0.0, 0.0]];
        };
        let b = dot(first, second) / a;
        [[a, 0.0], [b, (dot(second, second) - b * b).max(0.0).sqrt()]]
    }

    fn whitened(&self, state: &[f64], row: usize) -> f64 {
        let offsets = state.iter().zip(&self.origin).map(|(x, origin)| x - origin);
        offsets.zip(&self.whiten[row]).map(|(a, b)| a * b).sum()
    }

    /// The fixed point of V = speed + disturbance + |A| latency V.
    fn sustained(&self, speed: f64) -> f64 {
        (speed + self.disturbance) / (1.0 - self.drift_norm * self.latency)
    }
}

/// The law at work.
pub(super) struct Regulator {
    law: AffineLaw,
    input: Vec<f64>,
    error: Vec<f64>,
    /// Bounds |dz/dt| under the recent commands.
    speed: Peak,
    /// Where it is being kept.
    anchor: Option<Point>,
}

impl Regulator {
    pub fn new(law: &AffineLaw) -> Self {
        let neutral = law.origin_input.iter().zip(&law.input_ranges);
        Self {
            law: law.clone(),
            input: neutral
                .map(|(u, range)| u.clamp(range.0, range.1))
                .collect(),
            error: vec![0.0; law.origin.len()],
            speed: Peak::new(law.latency),
            anchor: None,
        }
    }

    pub fn wait(&mut self, elapsed: f64) {
        self.speed.wait(elapsed.min(self.law.latency));
    }

    pub fn envelope(&self) -> f64 {
        self.law.latency * self.speed.get()
    }

    pub fn doubt(&self, dimension: usize) -> f64 {
        let rows = self.law.unwhiten.iter().take(dimension);
        self.envelope() * rows.map(|row| dot(row, row)).sum::<f64>().sqrt()
    }

    pub fn suits(&self, funnel: &Funnel) -> bool {
        self.speed.get() <= self.law.speed_within(funnel.radius)
    }

    pub fn input(&self) -> &[f64] {
        &self.input
    }

    /// Steers for `center`, and says whether the state is outside the core.
    pub fn steer(&mut self, state: &[f64], center: &Point) -> bool {
        let law = &self.law;
        for (row, error) in self.error.iter_mut().enumerate() {
            let rest = if row < law.dimension {
                center[row]
            } else {
                0.0
            };
            *error = law.whitened(state, row) - rest;
        }
        for (index, input) in self.input.iter_mut().enumerate() {
            let wanted = law.rest_input_at(center, index) + dot(&law.gain[index], &self.error);
            // The limits bind only outside every basin.
            let (low, high) = law.input_ranges[index];
            *input = wanted.max(low).min(high);
        }
        let rates = law.closed_loop.iter().map(|row| dot(row, &self.error));
        let speed = rates.map(|rate| rate * rate).sum::<f64>().sqrt();
        let carried = speed + law.disturbance + law.drift_norm * self.envelope();
        self.speed.push(carried.max(law.sustained(speed)));
        self.anchor = Some(*center);
        dot(&self.error, &self.error).sqrt() > law.core
    }

    pub fn halt(&mut self, state: Option<&[f64]>, funnel: Option<&Funnel>) {
        match state {
            Some(state) => {
                let anchor = funnel.map(|it| it.center).or(self.anchor);
                let anchor = anchor.unwrap_or_else(|| self.law.locate(state).point);
                self.steer(state, &anchor);
            }
            None => {
                let anchor = self.anchor.unwrap_or_default();
                for (index, input) in self.input.iter_mut().enumerate() {
                    let (low, high) = self.law.input_ranges[index];
                    *input = self.law.rest_input_at(&anchor, index).max(low).min(high);
                }
            }
        }
    }

    /// Forgets where it was being kept.
    pub fn release(&mut self) {
        self.anchor = None;
    }
}
