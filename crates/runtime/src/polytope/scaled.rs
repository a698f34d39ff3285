//! A linear model in coordinates where every range is [-1, 1].

use proviso_model::{Interval, Linear};

use super::dot;

/// next y = `a` y + `b` v + `shift` + w, where |w| is at most `noise` in each coordinate.
///
/// y is the state and v the input, each less the middle of its range and over half its width.
#[derive(Clone, Debug)]
pub struct Scaled {
    /// By rows.
    pub a: Vec<Vec<f64>>,
    /// By rows.
    pub b: Vec<Vec<f64>>,
    /// What the middles of all the ranges, the noise's included, add.
    pub shift: Vec<f64>,
    /// The half-widths of the noise.
    pub noise: Vec<f64>,
    /// The state's ranges.
    pub states: Vec<Interval>,
    /// The input's ranges.
    pub inputs: Vec<Interval>,
}

impl Scaled {
    /// Scales a model whose states' ranges are not points.
    pub fn new(model: &Linear) -> Self {
        let states: Vec<Interval> = model.state.iter().map(|it| it.range).collect();
        let inputs: Vec<Interval> = model.input.iter().map(|it| it.range).collect();
        let scale = |matrix: &[Vec<f64>], columns: &[Interval]| {
            let row = |(row, state): (&Vec<f64>, &Interval)| {
                let entries = row.iter().zip(columns);
                (entries.map(|(entry, column)| entry * column.width() / state.width())).collect()
            };
            matrix.iter().zip(&states).map(row).collect()
        };
        let middles = |ranges: &[Interval]| ranges.iter().map(|it| it.center()).collect::<Vec<_>>();
        let (state, input) = (middles(&states), middles(&inputs));
        let shift = |i: usize| {
            let next = dot(&model.a[i], &state) + dot(&model.b[i], &input);
            (next - state[i] + model.noise[i].center()) * 2.0 / states[i].width()
        };
        let noise = model.noise.iter().zip(&states);
        Self {
            a: scale(&model.a, &states),
            b: scale(&model.b, &inputs),
            shift: (0..states.len()).map(shift).collect(),
            noise: noise.map(|(w, state)| w.width() / state.width()).collect(),
            states,
            inputs,
        }
    }

    /// The y of a state.
    pub fn point<'a>(&'a self, state: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let coordinates = self.states.iter().zip(state);
        coordinates.map(|(range, x)| (x - range.center()) * 2.0 / range.width())
    }

    /// The state of a y.
    pub fn state(&self, point: &[f64]) -> Vec<f64> {
        self.states.iter().zip(point).map(unscaled).collect()
    }
}

/// The value that is at `scaled` in a range.
pub(super) fn unscaled((range, scaled): (&Interval, &f64)) -> f64 {
    (range.center() + scaled * range.width() / 2.0).clamp(range.low, range.high)
}
