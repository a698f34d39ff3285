//! Arithmetic over the state and the input.

mod parse;

pub(crate) use parse::{Measured, Scope, constant, is_identifier, names_in, parse};

/// An expression, with every `define` written out.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A finite number: the `f64` nearest to what was written.
    Constant(f64),
    /// The state variable with this index.
    State(usize),
    /// The input variable with this index.
    Input(usize),
    /// A function of one argument.
    Unary(Unary, Box<Expression>),
    /// An operator, or a function of two arguments.
    Binary(Binary, Box<Expression>, Box<Expression>),
}

/// The functions of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
}

/// The operators and the functions of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// `atan2(y, x)`.
    Atan2,
}

impl Unary {
    /// The function's value.
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Tanh => x.tanh(),
        }
    }
}

impl Binary {
    /// The operator's value. NaN in gives NaN out, for `min` and `max` too.
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Self::Power => left.powf(right),
            Self::Min => left.min(right),
            Self::Max => left.max(right),
            Self::Atan2 => left.atan2(right),
        }
    }
}

impl Expression {
    /// The value at a state and an input. It is not finite outside a function's domain.
    pub fn evaluate(&self, state: &[f64], input: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::State(index) => state[*index],
            Self::Input(index) => input[*index],
            Self::Unary(function, argument) => function.apply(argument.evaluate(state, input)),
            Self::Binary(operator, left, right) => {
                operator.apply(left.evaluate(state, input), right.evaluate(state, input))
            }
        }
    }
}
