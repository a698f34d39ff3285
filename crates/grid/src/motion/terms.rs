//! Expressions under one input: constants folded, common parts shared, and derivatives.

use proviso_model::{Binary, Expression, Unary};
use rustc_hash::FxHashMap;

use super::interval::Interval;

/// A term's place in its [`Terms`]. Operands come earlier.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// The bits of an interval's ends.
    Constant(u64, u64),
    State(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    IntegerPower(Id, i32),
    Sign(Id),
    /// 1 where `atan2` of the operands is continuous.
    OffCut(Id, Id),
}

impl Term {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let operands = match self {
            Self::Constant(..) | Self::State(_) => [None, None],
            Self::Unary(_, a) | Self::IntegerPower(a, _) | Self::Sign(a) => [Some(a), None],
            Self::Binary(_, a, b) | Self::OffCut(a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// Encloses the term, given finite enclosures of the earlier ones and of the state.
    #[inline]
    pub fn enclose(self, values: &[Interval], state: &[Interval]) -> Interval {
        match self {
            Self::Constant(low, high) => Interval::new(f64::from_bits(low), f64::from_bits(high)),
            Self::State(variable) => state[variable],
            Self::Unary(function, a) => enclose_unary(function, values[a]),
            Self::Binary(operator, a, b) => enclose_binary(operator, values[a], values[b]),
            Self::IntegerPower(a, exponent) => values[a].integer_power(exponent),
            Self::Sign(a) => values[a].sign(),
            Self::OffCut(y, x) if values[y].may_cross_cut(values[x]) => Interval::UNDEFINED,
            Self::OffCut(..) => Interval::ONE,
        }
    }
}

fn enclose_unary(function: Unary, a: Interval) -> Interval {
    match function {
        Unary::Negate => -a,
        Unary::Abs => a.abs(),
        Unary::Sin => a.sin(),
        Unary::Cos => a.cos(),
        Unary::Tan => a.tan(),
        Unary::Acos => (-a).rising(|x| (-x).acos()),
        Unary::Sqrt | Unary::Exp | Unary::Ln | Unary::Asin | Unary::Atan | Unary::Tanh => {
            a.rising(|x| function.apply(x))
        }
    }
}

#[inline]
fn enclose_binary(operator: Binary, a: Interval, b: Interval) -> Interval {
    match operator {
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide if b.holds(Interval::ZERO) => Interval::UNDEFINED,
        Binary::Divide => a * b.reciprocal(),
        Binary::Power => a.power(b),
        Binary::Min => Interval::new(a.low.min(b.low), a.high.min(b.high)),
        Binary::Max => Interval::new(a.low.max(b.low), a.high.max(b.high)),
        Binary::Atan2 => a.atan2(b),
    }
}

#[derive(Default)]
pub struct Terms {
    pub terms: Vec<Term>,
    /// The value of each constant term.
    pub values: Vec<Interval>,
    /// Whether a term may be undefined somewhere, so that a zero factor does not remove it.
    partial: Vec<bool>,
    ids: FxHashMap<Term, Id>,
    derivatives: FxHashMap<(Id, usize), Id>,
}

impl Terms {
    pub fn of(&mut self, expression: &Expression, input: &[f64]) -> Id {
        match expression {
            Expression::Constant(value) => self.number(*value),
            Expression::Input(index) => self.number(input[*index]),
            Expression::State(index) => self.intern(Term::State(*index)),
            Expression::Unary(function, a) => {
                let a = self.of(a, input);
                self.intern(Term::Unary(*function, a))
            }
            Expression::Binary(operator, a, b) => {
                let (a, b) = (self.of(a, input), self.of(b, input));
                self.binary(*operator, a, b)
            }
        }
    }

    pub fn constant(&self, id: Id) -> Option<Interval> {
        matches!(self.terms[id], Term::Constant(..)).then(|| self.values[id])
    }

    fn is(&self, id: Id, value: f64) -> bool {
        self.constant(id) == Some(Interval::point(value))
    }

    fn number(&mut self, value: f64) -> Id {
        self.intern(Term::Constant(value.to_bits(), value.to_bits()))
    }

    fn intern(&mut self, mut term: Term) -> Id {
        let mut value = Interval::ZERO;
        if !matches!(term, Term::State(_)) && term.operands().all(|it| self.constant(it).is_some())
        {
            value = match term.operands().all(|it| self.values[it].is_finite()) {
                true => term.enclose(&self.values, &[]),
                false => Interval::UNDEFINED,
            };
            term = Term::Constant(value.low.to_bits(), value.high.to_bits());
        }
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let is_partial = match term {
            Term::Unary(function, _) => {
                use Unary::*;
                matches!(function, Sqrt | Ln | Tan | Asin | Acos | Exp)
            }
            Term::Binary(operator, ..) => matches!(operator, Binary::Divide | Binary::Power),
            Term::IntegerPower(_, exponent) => exponent < 0,
            _ => !value.is_finite(),
        };
        (self.partial).push(is_partial || term.operands().any(|it| self.partial[it]));
        self.terms.push(term);
        self.values.push(value);
        self.ids.insert(term, self.terms.len() - 1);
        self.terms.len() - 1
    }

    fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        use Binary::*;
        let whole = |it: &Interval| it.width() == 0.0 && it.low == f64::from(it.low as i16);
        match operator {
            Add | Subtract if self.is(b, 0.0) => a,
            Add if self.is(a, 0.0) => b,
            Multiply | Divide | Power if self.is(b, 1.0) => a,
            Multiply if self.is(a, 1.0) => b,
            Multiply if self.is(a, 0.0) && !self.partial[b] => a,
            Multiply if self.is(b, 0.0) && !self.partial[a] => b,
            Multiply if a == b => self.intern(Term::IntegerPower(a, 2)),
            Divide if self.constant(b).is_some() => {
                let inverse = self.intern(Term::IntegerPower(b, -1));
                self.binary(Multiply, a, inverse)
            }
            Power => match self.constant(b).filter(whole) {
                Some(exponent) => self.intern(Term::IntegerPower(a, exponent.low as i32)),
                None => self.intern(Term::Binary(Power, a, b)),
            },
            _ => self.intern(Term::Binary(operator, a, b)),
        }
    }

    /// A product within a derivative, where a zero factor always removes the other.
    fn product(&mut self, a: Id, b: Id) -> Id {
        if self.is(a, 0.0) || self.is(b, 0.0) {
            return self.number(0.0);
        }
        self.binary(Binary::Multiply, a, b)
    }

    /// If its enclosure over a box is finite, and the term's is, it holds the term's slopes there.
    pub fn derivative(&mut self, id: Id, variable: usize) -> Id {
        if let Some(&known) = self.derivatives.get(&(id, variable)) {
            return known;
        }
        let mut sum = self.number(f64::from(self.terms[id] == Term::State(variable)));
        for (place, operand) in self.terms[id].operands().enumerate() {
            let inner = self.derivative(operand, variable);
            if !self.is(inner, 0.0) {
                let outer = self.by_operand(id, place == 0);
                let part = self.product(outer, inner);
                sum = self.binary(Binary::Add, sum, part);
            }
        }
        self.derivatives.insert((id, variable), sum);
        sum
    }

    /// A term's derivative by its first or second operand.
    fn by_operand(&mut self, id: Id, first: bool) -> Id {
        use Binary::*;
        let one = self.number(1.0);
        let (a, b, operator) = match self.terms[id] {
            Term::Unary(function, a) => return self.by_argument(id, function, a),
            Term::IntegerPower(a, exponent) => {
                let [factor, less] = [exponent, exponent - 1].map(|it| self.number(it.into()));
                let power = self.binary(Power, a, less);
                return self.product(factor, power);
            }
            Term::Binary(operator, a, b) => (a, b, operator),
            _ => unreachable!("only what a mission can say is differentiated"),
        };
        match (operator, first) {
            (Add, _) | (Subtract, true) => one,
            (Subtract, false) => self.number(-1.0),
            (Multiply, true) => b,
            (Multiply, false) => a,
            (Divide, true) => self.inverse(b),
            (Divide, false) => {
                let quotient = self.binary(Divide, id, b);
                self.negative(quotient)
            }
            (Power, true) => {
                let less = self.binary(Subtract, b, one);
                let power = self.binary(Power, a, less);
                self.product(b, power)
            }
            (Power, false) => {
                let logarithm = self.intern(Term::Unary(Unary::Ln, a));
                self.product(id, logarithm)
            }
            (Min | Max, _) => {
                let lead = match (operator == Max) == first {
                    true => self.binary(Subtract, a, b),
                    false => self.binary(Subtract, b, a),
                };
                let (sign, zero) = (self.intern(Term::Sign(lead)), self.number(0.0));
                self.binary(Max, sign, zero)
            }
            (Atan2, _) => {
                let [y2, x2] = [a, b].map(|it| self.intern(Term::IntegerPower(it, 2)));
                let square = self.binary(Add, y2, x2);
                let guard = self.intern(Term::OffCut(a, b));
                let factor = self.binary(Divide, guard, square);
                let across = if first { b } else { self.negative(a) };
                // Even a zero factor must not hide the jump.
                self.binary(Multiply, factor, across)
            }
        }
    }

    fn by_argument(&mut self, id: Id, function: Unary, a: Id) -> Id {
        let one_and_square = |terms: &mut Self, operator, of| {
            let (one, square) = (terms.number(1.0), terms.intern(Term::IntegerPower(of, 2)));
            terms.binary(operator, one, square)
        };
        match function {
            Unary::Negate => self.number(-1.0),
            Unary::Abs => self.intern(Term::Sign(a)),
            Unary::Sqrt => {
                let double = self.binary(Binary::Add, id, id);
                self.inverse(double)
            }
            Unary::Exp => id,
            Unary::Ln => self.inverse(a),
            Unary::Sin => self.intern(Term::Unary(Unary::Cos, a)),
            Unary::Cos => {
                let sine = self.intern(Term::Unary(Unary::Sin, a));
                self.negative(sine)
            }
            Unary::Tan => one_and_square(self, Binary::Add, id),
            Unary::Tanh => one_and_square(self, Binary::Subtract, id),
            Unary::Atan => {
                let sum = one_and_square(self, Binary::Add, a);
                self.inverse(sum)
            }
            Unary::Asin | Unary::Acos => {
                let rest = one_and_square(self, Binary::Subtract, a);
                let root = self.intern(Term::Unary(Unary::Sqrt, rest));
                match (self.inverse(root), function) {
                    (slope, Unary::Asin) => slope,
                    (slope, _) => self.negative(slope),
                }
            }
        }
    }

    fn inverse(&mut self, a: Id) -> Id {
        self.intern(Term::IntegerPower(a, -1))
    }

    fn negative(&mut self, a: Id) -> Id {
        self.intern(Term::Unary(Unary::Negate, a))
    }

    /// The term less a variable that is one of its summands.
    pub fn without(&mut self, id: Id, variable: usize) -> Option<Id> {
        match self.terms[id] {
            Term::State(index) if index == variable => Some(self.number(0.0)),
            Term::Binary(operator @ (Binary::Add | Binary::Subtract), a, b) => {
                let (a, b) = match self.without(a, variable) {
                    Some(rest) => (rest, b),
                    None if operator == Binary::Add => (a, self.without(b, variable)?),
                    None => return None,
                };
                Some(self.binary(operator, a, b))
            }
            _ => None,
        }
    }

    /// For each term, whether it is one of the `roots` or a part of one.
    pub fn used_by(&self, roots: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut used = vec![false; self.terms.len()];
        roots.into_iter().for_each(|root| used[root] = true);
        for id in (0..used.len()).rev() {
            if used[id] {
                self.terms[id].operands().for_each(|it| used[it] = true);
            }
        }
        used
    }

    pub fn mentions(&self, roots: &[Id], variable: usize) -> bool {
        let id = self.ids.get(&Term::State(variable));
        id.is_some_and(|&id| self.used_by(roots.iter().copied())[id])
    }

    /// Whether the `roots` see a variable only through sines and cosines that repeat after `length`.
    pub fn repeats(&self, roots: &[Id], variable: usize, length: f64) -> bool {
        // What a step of `length` adds to each term, if that is a constant.
        let mut gains: Vec<f64> = Vec::new();
        for &term in &self.terms {
            let factor = |id| self.constant(id).map(Interval::middle);
            gains.push(match term {
                Term::State(index) if index == variable => length,
                _ if term.operands().all(|it| gains[it] == 0.0) => 0.0,
                Term::Unary(Unary::Negate, a) => -gains[a],
                Term::Binary(Binary::Add, a, b) => gains[a] + gains[b],
                Term::Binary(Binary::Subtract, a, b) => gains[a] - gains[b],
                Term::Binary(Binary::Multiply, a, b) => match (factor(a), factor(b)) {
                    (Some(factor), _) => factor * gains[b],
                    (_, factor) => factor.unwrap_or(f64::NAN) * gains[a],
                },
                Term::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a) => {
                    let turns = gains[a] / std::f64::consts::TAU;
                    let is_whole = (turns - turns.round()).abs() < 1e-14;
                    if is_whole { 0.0 } else { f64::NAN }
                }
                _ => f64::NAN,
            });
        }
        roots.iter().all(|&root| gains[root] == 0.0)
    }
}
