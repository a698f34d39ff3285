//! The dynamics under one input as a list of operations, for interval values and forward derivatives.

use std::f64::consts::{PI, TAU};

use proviso_model::{Binary, Expression, System, Unary};
use rustc_hash::FxHashMap;

use super::range::Range;

/// Operands are places in the tape, and come earlier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    /// The bits of a number.
    Number(u64),
    State(usize),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    WholePower(usize, i32),
}

#[derive(Default)]
pub(super) struct Tape {
    operations: Vec<Operation>,
    places: FxHashMap<Operation, usize>,
    /// The place of each component of the derivative, or of the next state.
    pub results: Vec<usize>,
}

impl Tape {
    /// It has `size` results. Those beyond the system's own leave their variables as they are.
    pub fn new(system: &System, input: &[f64], size: usize) -> Self {
        let mut tape = Self::default();
        for i in 0..size {
            let result = match system {
                System::Ode(_) | System::Affine(_) if i >= system.state_dimension() => {
                    tape.number(0.0)
                }
                _ if i >= system.state_dimension() => tape.push(Operation::State(i)),
                System::Ode(model) => tape.record(&model.dynamics[i], input),
                System::Difference(model) => tape.record(&model.dynamics[i], input),
                System::Affine(model) => tape.row(&model.a[i], &model.b[i], input, model.g[i]),
                System::Linear(model) => tape.row(&model.a[i], &model.b[i], input, 0.0),
                _ => tape.number(f64::NAN),
            };
            tape.results.push(result);
        }
        tape.places = FxHashMap::default();
        tape
    }

    fn row(&mut self, a: &[f64], b: &[f64], input: &[f64], g: f64) -> usize {
        let mut sum = self.number(g + b.iter().zip(input).map(|(b, u)| b * u).sum::<f64>());
        for (j, &factor) in a.iter().enumerate().filter(|it| *it.1 != 0.0) {
            let (factor, state) = (self.number(factor), self.push(Operation::State(j)));
            let term = self.push(Operation::Binary(Binary::Multiply, factor, state));
            sum = self.push(Operation::Binary(Binary::Add, sum, term));
        }
        sum
    }

    fn record(&mut self, expression: &Expression, input: &[f64]) -> usize {
        match expression {
            Expression::Constant(value) => self.number(*value),
            Expression::Input(index) => self.number(input[*index]),
            Expression::State(index) => self.push(Operation::State(*index)),
            Expression::Unary(function, a) => {
                let a = self.record(a, input);
                match self.constant(a) {
                    Some(value) => self.number(function.apply(value)),
                    None => self.push(Operation::Unary(*function, a)),
                }
            }
            Expression::Binary(operator, a, b) => {
                let (a, b) = (self.record(a, input), self.record(b, input));
                match (*operator, self.constant(a), self.constant(b)) {
                    (_, Some(a), Some(b)) => self.number(operator.apply(a, b)),
                    (Binary::Multiply, ..) if a == b => self.push(Operation::WholePower(a, 2)),
                    (Binary::Power, _, Some(n)) if n == f64::from(n as i16) => {
                        self.push(Operation::WholePower(a, n as i32))
                    }
                    _ => self.push(Operation::Binary(*operator, a, b)),
                }
            }
        }
    }

    fn number(&mut self, value: f64) -> usize {
        self.push(Operation::Number(value.to_bits()))
    }

    fn constant(&self, place: usize) -> Option<f64> {
        match self.operations[place] {
            Operation::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn push(&mut self, operation: Operation) -> usize {
        *self.places.entry(operation).or_insert_with(|| {
            self.operations.push(operation);
            self.operations.len() - 1
        })
    }

    /// What each result gains when `variable` gains `step`, or NaN if that depends on the state.
    /// Unless `is_period`, the gains are in proportion to the step.
    pub fn gains(&self, variable: usize, step: f64, is_period: bool) -> Vec<f64> {
        let mut gains: Vec<f64> = Vec::with_capacity(self.operations.len());
        let factor = |place| self.constant(place).unwrap_or(f64::NAN);
        for &operation in &self.operations {
            gains.push(match operation {
                Operation::State(index) if index == variable => step,
                Operation::Number(_) | Operation::State(_) => 0.0,
                Operation::Unary(_, a) | Operation::WholePower(a, _) if gains[a] == 0.0 => 0.0,
                Operation::Binary(_, a, b) if gains[a] == 0.0 && gains[b] == 0.0 => 0.0,
                Operation::Unary(Unary::Negate, a) => -gains[a],
                Operation::WholePower(a, 1) => gains[a],
                Operation::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a)
                    if is_period && (gains[a] / TAU - (gains[a] / TAU).round()).abs() < 1e-13 =>
                {
                    0.0
                }
                Operation::Binary(Binary::Add, a, b) => gains[a] + gains[b],
                Operation::Binary(Binary::Subtract, a, b) => gains[a] - gains[b],
                Operation::Binary(Binary::Multiply, a, b) if gains[a] == 0.0 => {
                    factor(a) * gains[b]
                }
                Operation::Binary(Binary::Multiply, a, b) => gains[a] * factor(b),
                Operation::Binary(Binary::Divide, a, b) => gains[a] / factor(b),
                _ => f64::NAN,
            });
        }
        self.results.iter().map(|&it| gains[it]).collect()
    }

    /// Encloses each operation over a box; `None` if one may be undefined there.
    pub fn evaluate(&self, state: &[Range], values: &mut Vec<Range>) -> Option<()> {
        values.clear();
        for &operation in &self.operations {
            let value = match operation {
                Operation::Number(bits) => Range::point(f64::from_bits(bits)),
                Operation::State(index) => state[index],
                Operation::Unary(function, a) => unary(function, values[a])?,
                Operation::Binary(operator, a, b) => binary(operator, values[a], values[b])?,
                Operation::WholePower(a, exponent) => values[a].whole_power(exponent)?,
            };
            values.push(Some(value).filter(|it| it.is_bounded())?);
        }
        Some(())
    }

    /// Encloses each operation's generalised gradient over the box that gave these `values`;
    /// `None` if one may not be Lipschitz there.
    pub fn differentiate<const N: usize>(
        &self,
        values: &[Range],
        gradients: &mut Vec<[Range; N]>,
    ) -> Option<()> {
        gradients.clear();
        for (&operation, &value) in self.operations.iter().zip(values) {
            let mut gradient = [Range::ZERO; N];
            let mut chain = |operand: usize, slope: Option<Range>| {
                for (sum, &inner) in gradient.iter_mut().zip(&gradients[operand]) {
                    if inner != Range::ZERO {
                        *sum = Some(*sum + slope? * inner).filter(|it| it.is_bounded())?;
                    }
                }
                Some(())
            };
            match operation {
                Operation::Number(_) | Operation::WholePower(_, 0) => {}
                Operation::State(index) => gradient[index] = Range::ONE,
                Operation::Unary(function, a) => chain(a, unary_slope(function, values[a], value))?,
                Operation::WholePower(a, n) => {
                    chain(a, Some(values[a].whole_power(n - 1)? * f64::from(n)))?
                }
                Operation::Binary(operator, a, b) => {
                    let [by_a, by_b] = binary_slopes(operator, values[a], values[b], value);
                    chain(a, by_a)?;
                    chain(b, by_b)?;
                }
            }
            gradients.push(gradient);
        }
        Some(())
    }
}

fn unary(function: Unary, a: Range) -> Option<Range> {
    match function {
        Unary::Abs => Some(a.abs()),
        Unary::Sin => Some(a.sin()),
        Unary::Cos => Some(a.cos()),
        Unary::Tan => a.tan(),
        _ => a.map(|it| function.apply(it)),
    }
}

fn binary(operator: Binary, a: Range, b: Range) -> Option<Range> {
    match operator {
        Binary::Add => Some(a + b),
        Binary::Subtract => Some(a - b),
        Binary::Multiply => Some(a * b),
        Binary::Divide => Some(a * b.inverse()?),
        Binary::Power => a.at_corners(b, f64::powf).filter(|_| a.low >= 0.0),
        Binary::Min => Some(a.min(b)),
        Binary::Max => Some(-(-a).min(-b)),
        Binary::Atan2 if meets_branch_cut(a, b) => Some(Range::new(-PI, PI)),
        Binary::Atan2 => a.at_corners(b, f64::atan2),
    }
}

fn meets_branch_cut(y: Range, x: Range) -> bool {
    y.has_zero() && x.low <= 0.0
}

fn unary_slope(function: Unary, a: Range, value: Range) -> Option<Range> {
    let square = |it: Range| it.abs() * it.abs();
    match function {
        Unary::Negate => Some(-Range::ONE),
        Unary::Abs => Some(share_above_zero(a) * 2.0 + -1.0),
        Unary::Sqrt => (value * 2.0).inverse(),
        Unary::Exp => Some(value),
        Unary::Ln => a.inverse(),
        Unary::Sin => Some(a.cos()),
        Unary::Cos => Some(-a.sin()),
        Unary::Tan => Some(square(value) + 1.0),
        Unary::Asin => (-square(a) + 1.0).map(f64::sqrt)?.inverse(),
        Unary::Acos => Some(-unary_slope(Unary::Asin, a, value)?),
        Unary::Atan => (square(a) + 1.0).inverse(),
        Unary::Tanh => Some(-square(value) + 1.0),
    }
}

/// The slope of max(x, 0).
fn share_above_zero(x: Range) -> Range {
    Range::between(f64::from(x.low >= 0.0), f64::from(x.high > 0.0))
}

fn binary_slopes(operator: Binary, a: Range, b: Range, value: Range) -> [Option<Range>; 2] {
    let shares = |first: Range| [Some(first), Some(-first + 1.0)];
    match operator {
        Binary::Add => [Some(Range::ONE); 2],
        Binary::Subtract => [Some(Range::ONE), Some(-Range::ONE)],
        Binary::Multiply => [Some(b), Some(a)],
        Binary::Divide => [b.inverse(), b.inverse().map(|it| -(value * it))],
        Binary::Power => [
            a.at_corners(b + -1.0, f64::powf).map(|it| it * b),
            a.map(f64::ln).map(|it| it * value),
        ],
        Binary::Min => shares(share_above_zero(b - a)),
        Binary::Max => shares(share_above_zero(a - b)),
        Binary::Atan2 => {
            let scale = (a.abs() * a.abs() + b.abs() * b.abs()).inverse();
            let scale = scale.filter(|_| !meets_branch_cut(a, b));
            [scale.map(|it| it * b), scale.map(|it| -(it * a))]
        }
    }
}
