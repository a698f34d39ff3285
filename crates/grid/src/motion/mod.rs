//! Where the system can go from a cell, derived from its expressions.

mod field;
mod flow;
mod interval;
mod jump;
mod mover;
mod offsets;
mod terms;

use proviso_model::{Binary, Expression, Mission, System};
use proviso_runtime::grid::{Boundary, Grid, Index};

pub use interval::Interval;
pub use mover::Mover;
pub use offsets::Offsets;

use field::{Field, Vector};

/// The system under each input. Lengths are in finest cells.
pub struct Dynamics {
    pub grid: Grid,
    fields: Vec<Field>,
    /// The disturbance, or the noise's support.
    pub push: Vector,
    /// The sampling period of a system in continuous time.
    pub period: Option<f64>,
    pub is_random: bool,
    pub checks_paths: bool,
    /// The axes along which moves are shared: those that the dynamics ignore, or else one.
    pub inner: Vec<usize>,
    pub ignores_inner: bool,
}

impl Dynamics {
    pub fn new(mission: &Mission, setup: &crate::setup::Setup) -> Self {
        let (expressions, push, is_continuous) = match &mission.system {
            System::Ode(it) => (it.dynamics.clone(), &it.disturbance, true),
            System::Difference(it) => (it.dynamics.clone(), &it.noise, false),
            System::Affine(it) => (rows(&it.a, &it.b, &it.g), &it.disturbance, true),
            System::Linear(it) => (rows(&it.a, &it.b, &[]), &it.noise, false),
            _ => unreachable!("the setup refuses other models"),
        };
        let (settings, axes) = (setup.settings, &setup.grid.axes);
        let fields: Vec<Field> = (setup.inputs.iter())
            .map(|input| Field::new(&expressions, input, axes, is_continuous))
            .collect();
        let ignored = |&axis: &usize| fields.iter().all(|it| it.ignores[axis] || !it.is_defined);
        let mut inner: Vec<usize> = (0..axes.len()).filter(ignored).collect();
        let ignores_inner = !inner.is_empty();
        if !ignores_inner {
            let merit = |&i: &usize| (axes[i].boundary == Boundary::Lose, axes[i].count);
            inner.extend((0..axes.len()).rev().max_by_key(merit));
        }
        let is_noisy = push.iter().any(|range| range.width() > 0.0);
        Self {
            grid: setup.grid.clone(),
            fields,
            push: flow::each(axes.len(), |i| {
                Interval::from(push[i]) * Interval::point(axes[i].width).reciprocal()
            }),
            period: settings.period.filter(|_| is_continuous),
            is_random: !is_continuous && is_noisy && !settings.worst_case_noise,
            checks_paths: is_continuous && settings.check_between_samples,
            inner,
            ignores_inner,
        }
    }

    /// Whether random noise gives the next value of a variable a density.
    pub fn is_noisy(&self, axis: usize) -> bool {
        self.is_random && self.push[axis].width() > 1e-3
    }

    pub fn input_count(&self) -> usize {
        self.fields.len()
    }

    /// The inputs under which the dynamics are defined nowhere.
    pub fn undefined_inputs(&self) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(|&input| !self.fields[input].is_defined)
    }

    /// Whether each cell's moves must be worked out and kept apart.
    pub fn is_unstructured(&self) -> bool {
        !self.ignores_inner && self.fields.iter().any(|field| !field.is_affine)
    }

    /// In discrete time, a function from a cell to its next states without the noise.
    pub fn images(&self, input: usize) -> impl FnMut(&Index) -> Option<Vector> {
        let (mut evaluator, n) = (self.fields[input].evaluator(), self.grid.axes.len());
        move |cell| {
            let extent = |i: usize| Interval::new(cell[i].into(), (cell[i] + 1).into());
            Some(jump::image(&mut evaluator, &flow::each(n, extent))?[0])
        }
    }
}

/// The expressions of A x + B u + g.
fn rows(a: &[Vec<f64>], b: &[Vec<f64>], g: &[f64]) -> Vec<Expression> {
    let join = |operator, a, b| Expression::Binary(operator, Box::new(a), Box::new(b));
    let row = |i: usize| {
        let state = a[i].iter().zip((0..).map(Expression::State));
        let input = b[i].iter().zip((0..).map(Expression::Input));
        let constant = Expression::Constant(g.get(i).copied().unwrap_or(0.0));
        state.chain(input).fold(constant, |sum, (&factor, it)| {
            let term = join(Binary::Multiply, Expression::Constant(factor), it);
            join(Binary::Add, sum, term)
        })
    };
    (0..a.len()).map(row).collect()
}
