//! The mission's dynamics, in the coordinates where the state's range is [-1, 1]ⁿ.

use proviso_model::{Interval, Linear};

use super::convex::dot;

pub(super) struct Model {
    pub ranges: Vec<Interval>,
    /// The half-widths of the noise.
    pub noise: Vec<f64>,
    /// What each input adds at the top of its range.
    pub pushes: Vec<Vec<f64>>,
    linear: Linear,
}

impl Model {
    pub fn new(linear: &Linear) -> Self {
        let ranges: Vec<Interval> = linear.state.iter().map(|it| it.range).collect();
        let scaled = |change: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..ranges.len())
                .map(|it| change(it) / ranges[it].width())
                .collect()
        };
        let push =
            |input: usize| scaled(&|it| linear.b[it][input] * linear.input[input].range.width());
        Self {
            noise: scaled(&|it| linear.noise[it].width()),
            pushes: (0..linear.input.len()).map(push).collect(),
            linear: linear.clone(),
            ranges,
        }
    }

    pub fn state(&self, point: &[f64]) -> Vec<f64> {
        let coordinates = point.iter().zip(&self.ranges);
        (coordinates.map(|(y, range)| range.low + (y + 1.0) / 2.0 * range.width())).collect()
    }

    pub fn point(&self, state: &[f64]) -> Vec<f64> {
        let coordinates = state.iter().zip(&self.ranges);
        (coordinates.map(|(x, range)| 2.0 * (x - range.low) / range.width() - 1.0)).collect()
    }

    /// The next point, with the inputs and the noise at the middle of their ranges.
    pub fn drift(&self, point: &[f64]) -> Vec<f64> {
        let Linear { a, b, noise, .. } = &self.linear;
        let state = self.state(point);
        let input: Vec<f64> = (self.linear.input.iter().map(|it| it.range.center())).collect();
        let next = |it: usize| dot(&a[it], &state) + dot(&b[it], &input) + noise[it].center();
        self.point(&(0..state.len()).map(next).collect::<Vec<_>>())
    }

    /// How far the noise reaches along `direction`.
    pub fn noise_along(&self, direction: &[f64]) -> f64 {
        self.noise
            .iter()
            .zip(direction)
            .map(|(w, d)| w * d.abs())
            .sum()
    }
}
