//! Each bound on a probability is less than the expectation of the bounds after it.

use proviso_model::{Distribution, Interval, Mission, System};
use proviso_runtime::grid::{Axis, GridController};

use super::Subject;
use super::cells::{position, witnesses};
use super::places::Places;
use crate::Fault;
use crate::report::{Finding, coordinates, counted, require};

/// With more bounds than this, evenly spread ones are tried.
const MOST_BOUNDS: usize = 100_000;
/// The parts of the table of a Gaussian's distribution function.
const PARTS: usize = 1 << 16;

pub(super) fn check(subject: Subject, places: &Places) -> Finding {
    let Subject { mission, body, .. } = subject;
    let Some(distributions) = mission
        .system
        .distribution()
        .filter(|_| subject.is_random())
    else {
        return Err(Fault::Failed("the mission gives no distribution".into()));
    };
    let laws: Vec<Law> = (subject.push().iter().zip(distributions))
        .map(|(&support, &it)| Law::new(support, it))
        .collect();
    let cells = body.grid.cell_count();
    let (stride, mut tried) = ((cells * body.plans.len() / MOST_BOUNDS) | 1, 0);
    for (state, plan) in (0..).zip(&body.plans) {
        let Some(chance) = &plan.chance else { continue };
        require!(
            chance.bounds.iter().all(|it| (0.0..1.0).contains(it)),
            "plan {state} has a bound that is no probability"
        );
        let values: Vec<f64> = (0..cells)
            .map(|cell| value(body, places, state, cell))
            .collect();
        for number in (0..cells)
            .filter(|&it| chance.bounds[it] > 0.0)
            .step_by(stride)
        {
            let (cell, input) = (
                body.grid.index(number),
                &body.inputs[usize::from(chance.inputs[number])],
            );
            for point in witnesses(&body.grid.axes, &cell) {
                let next = next_state(mission, &point, input);
                let mut outcomes = vec![(0, 1.0)];
                for (i, axis) in body.grid.axes.iter().enumerate().rev() {
                    let along = laws[i].cells(axis, next[i]);
                    let join = |&(cell, p): &(usize, f64)| {
                        along
                            .iter()
                            .map(move |(at, q)| (cell * axis.count as usize + at, p * q))
                    };
                    outcomes = outcomes.iter().flat_map(join).collect();
                }
                let expected: f64 = outcomes.iter().map(|&(cell, p)| p * values[cell]).sum();
                require!(
                    f64::from(chance.bounds[number]) < expected + 1e-7,
                    "the bound at {} in plan {state} is above its expectation, {expected:.6}",
                    coordinates(&point)
                );
            }
            tried += 1;
        }
    }
    Ok(format!(
        "{} hold at their witnesses",
        counted(tried, "bound")
    ))
}

/// A step without the noise.
fn next_state(mission: &Mission, state: &[f64], input: &[f64]) -> Vec<f64> {
    let dot = |row: &[f64], values: &[f64]| row.iter().zip(values).map(|(a, b)| a * b).sum::<f64>();
    let component = |i: usize| match &mission.system {
        System::Difference(model) => model.dynamics[i].evaluate(state, input),
        System::Linear(model) => dot(&model.a[i], state) + dot(&model.b[i], input),
        _ => f64::NAN,
    };
    (0..state.len()).map(component).collect()
}

/// The bound before a cell's letter is read.
fn value(body: &GridController, places: &Places, state: u32, cell: usize) -> f64 {
    if body.plans[state as usize].winning.contains(cell) || !body.clearances[0].contains(cell) {
        return body.plans[state as usize].winning.contains(cell).into();
    }
    let bound = |target: u32| {
        (body.plans[target as usize].chance.as_ref()).map_or(0.0, |it| it.bounds[cell])
    };
    let best = |label: usize, context: usize| {
        let steps = body
            .automaton
            .answers(state, label, context)
            .iter()
            .flatten();
        steps.map(|step| bound(step.target)).fold(0.0, f32::max)
    };
    let contexts =
        |&label: &usize| (0..body.automaton.context_count()).map(move |it| best(label, it));
    places
        .labels(cell)
        .iter()
        .flat_map(contexts)
        .fold(1.0, f32::min)
        .into()
}

/// A noise's distribution function, at evenly spaced points of the part of its support that has mass.
struct Law {
    support: Interval,
    below: Vec<f64>,
}

impl Law {
    fn new(mut support: Interval, distribution: Distribution) -> Self {
        let mut below = vec![0.0, 1.0];
        if let Distribution::Gaussian { sigma } = distribution {
            let (middle, reach) = (support.center(), (support.width() / 2.0).min(8.0 * sigma));
            (support.low, support.high) = (middle - reach, middle + reach);
            below.truncate(1);
            for part in 0..PARTS {
                let deviations = reach / sigma * ((2 * part + 1) as f64 / PARTS as f64 - 1.0);
                below.push(below[part] + (-deviations * deviations / 2.0).exp());
            }
            let total = below[PARTS];
            below.iter_mut().for_each(|it| *it /= total);
        }
        Self { support, below }
    }

    fn below(&self, noise: f64) -> f64 {
        if noise <= self.support.low || self.support.high < noise {
            return (noise > self.support.low).into();
        }
        let parts = self.below.len() - 1;
        let at = (noise - self.support.low) / self.support.width() * parts as f64;
        let part = (at as usize).min(parts - 1);
        self.below[part] + (at - part as f64) * (self.below[part + 1] - self.below[part])
    }

    /// The cells that `value` plus the noise can lie in, with their probabilities.
    fn cells(&self, axis: &Axis, value: f64) -> Vec<(usize, f64)> {
        let place = |noise: f64| {
            ((value + noise - axis.origin) / axis.width)
                .floor()
                .clamp(-1e9, 1e9) as i64
        };
        let face = |place: i64| self.below(axis.at(place as f64) - value);
        let places = (place(self.support.low) - 1..=place(self.support.high) + 1)
            .take(70 * axis.count as usize);
        let cells = places.filter_map(|it| Some((position(axis, it)?, face(it + 1) - face(it))));
        cells
            .filter(|&(_, probability)| probability > 0.0 && value.is_finite())
            .collect()
    }
}
