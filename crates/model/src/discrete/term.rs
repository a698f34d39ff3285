//! Integer expressions.

use std::sync::Arc;

/// An integer function of the variables. A condition is 1 where it holds and 0 elsewhere.
///
/// While the variables are in their domains, no part overflows and every divisor is positive.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A number.
    Constant(i64),
    /// A variable, by its index among those of its kind.
    Variable(Source, usize),
    /// An operation.
    Binary(Operator, Arc<[Term; 2]>),
    /// A condition, the value where it holds, and the value elsewhere.
    If(Arc<[Term; 3]>),
    /// Whether any of these conditions holds.
    Any(Arc<[Term]>),
    /// Whether a condition fails.
    Not(Arc<Term>),
}

/// Who sets a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// The transitions.
    State,
    /// The controller.
    Input,
    /// The environment.
    External,
}

/// An operation on two integers. `Divide` rounds down, so that `Remainder` is never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
    Equal,
    Less,
}

/// A value for each variable.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs)]
pub struct Values<'a> {
    pub state: &'a [i64],
    pub input: &'a [i64],
    pub external: &'a [i64],
}

impl<'a> Values<'a> {
    /// Enough for a term that reads only the state.
    pub fn of_state(state: &'a [i64]) -> Self {
        Self {
            state,
            ..Self::default()
        }
    }
}

impl Operator {
    /// The result. It never panics, even on operands that a [`Term`] cannot have.
    pub fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::Divide => a.div_euclid(b.max(1)),
            Self::Remainder => a.rem_euclid(b.max(1)),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Equal => (a == b).into(),
            Self::Less => (a < b).into(),
        }
    }
}

impl Term {
    /// Its value. This allocates nothing.
    pub fn evaluate(&self, values: Values) -> i64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(Source::State, index) => values.state[*index],
            Self::Variable(Source::Input, index) => values.input[*index],
            Self::Variable(Source::External, index) => values.external[*index],
            Self::Binary(operator, parts) => {
                operator.apply(parts[0].evaluate(values), parts[1].evaluate(values))
            }
            Self::If(parts) => parts[2 - usize::from(parts[0].holds(values))].evaluate(values),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)).into(),
            Self::Not(part) => (!part.holds(values)).into(),
        }
    }

    /// Whether a condition holds.
    pub fn holds(&self, values: Values) -> bool {
        self.evaluate(values) != 0
    }

    /// Its direct parts.
    pub fn parts(&self) -> &[Term] {
        match self {
            Self::Constant(_) | Self::Variable(..) => &[],
            Self::Binary(_, parts) => &parts[..],
            Self::If(parts) => &parts[..],
            Self::Any(parts) => parts,
            Self::Not(part) => std::slice::from_ref(part),
        }
    }

    /// The variables that it reads, in order.
    pub fn variables(&self) -> Vec<(Source, usize)> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            pending.extend(term.parts());
            if let Self::Variable(source, index) = term {
                found.push((*source, *index));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
