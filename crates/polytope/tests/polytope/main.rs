//! The geometry against sampling, and the engine against answers that are known.

mod answers;
mod geometry;
mod operators;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Dice(ChaCha8Rng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A point of [-reach, reach]ⁿ.
    fn point(&mut self, dimension: usize, reach: f64) -> Vec<f64> {
        (0..dimension)
            .map(|_| self.0.random_range(-reach..reach))
            .collect()
    }

    fn points(&mut self, count: usize, dimension: usize, reach: f64) -> Vec<Vec<f64>> {
        (0..count).map(|_| self.point(dimension, reach)).collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}
