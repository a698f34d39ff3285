//! The syntax tree of LTL.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::lexer::is_plain_name;

/// An LTL formula over infinite words. Cloning is cheap, and `!formula` negates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// `true` or `false`.
    Constant(bool),
    /// A named proposition.
    Atom(Arc<str>),
    /// `!a`
    Not(Arc<Formula>),
    /// `a & b & …`
    And(Arc<[Formula]>),
    /// `a | b | …`
    Or(Arc<[Formula]>),
    /// `a -> b`
    Implies(Arc<Formula>, Arc<Formula>),
    /// `a <-> b`
    Iff(Arc<Formula>, Arc<Formula>),
    /// `X a`: `a` holds at the next step.
    Next(Arc<Formula>),
    /// `F a`: `a` holds now or later.
    Finally(Arc<Formula>),
    /// `G a`: `a` holds from now on.
    Globally(Arc<Formula>),
    /// `a U b`: `b` comes, and `a` holds before it.
    Until(Arc<Formula>, Arc<Formula>),
    /// `a W b`: `(a U b) | G a`.
    WeakUntil(Arc<Formula>, Arc<Formula>),
    /// `a R b`: `b W (a & b)`.
    Release(Arc<Formula>, Arc<Formula>),
    /// `a M b`: `b U (a & b)`.
    StrongRelease(Arc<Formula>, Arc<Formula>),
}

use Formula::*;

impl Formula {
    /// The proposition called `name`.
    pub fn atom(name: &str) -> Self {
        Atom(name.into())
    }

    /// The conjunction of `parts`, flattened; `true` if there are none.
    pub fn and(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, parts)
    }

    /// The disjunction of `parts`, flattened; `false` if there are none.
    pub fn or(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, parts)
    }

    fn junction(conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (&part, conjunction) {
                (And(inner), true) | (Or(inner), false) => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        match flat.len() {
            0 => Constant(conjunction),
            1 => flat.remove(0),
            _ if conjunction => And(flat.into()),
            _ => Or(flat.into()),
        }
    }

    /// `self -> conclusion`
    pub fn implies(self, conclusion: Self) -> Self {
        Implies(self.into(), conclusion.into())
    }

    /// `X self`
    pub fn next(self) -> Self {
        Next(self.into())
    }

    /// `F self`
    pub fn finally(self) -> Self {
        Finally(self.into())
    }

    /// `G self`
    pub fn globally(self) -> Self {
        Globally(self.into())
    }

    /// The direct subformulas, left to right.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[Self]) = match self {
            Constant(_) | Atom(_) => (None, &[]),
            Not(a) | Next(a) | Finally(a) | Globally(a) => (Some(a), &[]),
            And(parts) | Or(parts) => (None, parts),
            Implies(a, b)
            | Iff(a, b)
            | Until(a, b)
            | WeakUntil(a, b)
            | Release(a, b)
            | StrongRelease(a, b) => (Some(a), std::slice::from_ref(b)),
        };
        first.into_iter().chain(rest)
    }

    /// The same operator over what `change` makes of each operand.
    pub fn map_operands(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let mut shared = |operand: &Self| Arc::new(change(operand));
        match self {
            Constant(_) | Atom(_) => self.clone(),
            Not(a) => Not(shared(a)),
            Next(a) => Next(shared(a)),
            Finally(a) => Finally(shared(a)),
            Globally(a) => Globally(shared(a)),
            Implies(a, b) => Implies(shared(a), shared(b)),
            Iff(a, b) => Iff(shared(a), shared(b)),
            Until(a, b) => Until(shared(a), shared(b)),
            WeakUntil(a, b) => WeakUntil(shared(a), shared(b)),
            Release(a, b) => Release(shared(a), shared(b)),
            StrongRelease(a, b) => StrongRelease(shared(a), shared(b)),
            And(parts) => Self::and(parts.iter().map(change)),
            Or(parts) => Self::or(parts.iter().map(change)),
        }
    }

    /// The names of the atoms, each once, in the order of their first use.
    pub fn atoms(&self) -> Vec<&str> {
        fn visit<'a>(formula: &'a Formula, names: &mut Vec<&'a str>) {
            match formula {
                Atom(name) => names.push(name),
                _ => formula.operands().for_each(|operand| visit(operand, names)),
            }
        }
        let mut names = Vec::new();
        visit(self, &mut names);
        let mut seen = FxHashSet::default();
        names.retain(|&name| seen.insert(name));
        names
    }

    /// Whether it has more than `limit` operators and atoms, if each shared part is written out.
    /// That takes at most `limit` steps, where any other walk over it may take exponentially many.
    pub fn is_longer_than(&self, limit: usize) -> bool {
        fn left_after(formula: &Formula, left: usize) -> Option<usize> {
            let mut operands = formula.operands();
            operands.try_fold(left.checked_sub(1)?, |left, part| left_after(part, left))
        }
        left_after(self, limit).is_none()
    }

    /// Whether the formula has no temporal operator.
    pub fn is_boolean(&self) -> bool {
        matches!(
            self,
            Constant(_) | Atom(_) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..)
        ) && self.operands().all(Self::is_boolean)
    }

    /// The truth value when the atoms have the values that `holds` gives, now and for ever.
    /// For a Boolean formula this is its ordinary value.
    pub fn evaluate(&self, holds: &impl Fn(&str) -> bool) -> bool {
        match self {
            Constant(value) => *value,
            Atom(name) => holds(name),
            Not(a) => !a.evaluate(holds),
            And(parts) => parts.iter().all(|part| part.evaluate(holds)),
            Or(parts) => parts.iter().any(|part| part.evaluate(holds)),
            Implies(a, b) => !a.evaluate(holds) || b.evaluate(holds),
            Iff(a, b) => a.evaluate(holds) == b.evaluate(holds),
            Next(a) | Finally(a) | Globally(a) | Until(_, a) | Release(_, a) => a.evaluate(holds),
            WeakUntil(a, b) => a.evaluate(holds) || b.evaluate(holds),
            StrongRelease(a, b) => a.evaluate(holds) && b.evaluate(holds),
        }
    }

    /// An equivalent formula without `Implies` and `Iff`, in which `Not` wraps only atoms.
    pub fn negation_normal_form(&self) -> Self {
        let [positive, _] = self.both_normal_forms();
        positive
    }

    /// The normal forms of the formula and of its negation; made together, they share their parts.
    fn both_normal_forms(&self) -> [Self; 2] {
        let (yes, no): (Vec<Self>, Vec<Self>) = self
            .operands()
            .map(|operand| operand.both_normal_forms().into())
            .unzip();
        let unary = |make: fn(Arc<Self>) -> Self, of: &[Self]| make(of[0].clone().into());
        let binary = |make: fn(Arc<Self>, Arc<Self>) -> Self, of: &[Self]| {
            make(of[0].clone().into(), of[1].clone().into())
        };
        let both = |a: &Self, b: &Self| Self::and([a.clone(), b.clone()]);
        match self {
            Constant(value) => [Constant(*value), Constant(!value)],
            Atom(_) => [self.clone(), !self.clone()],
            Not(_) => [no[0].clone(), yes[0].clone()],
            And(_) => [Self::and(yes), Self::or(no)],
            Or(_) => [Self::or(yes), Self::and(no)],
            Implies(..) => [
                Self::or([no[0].clone(), yes[1].clone()]),
                both(&yes[0], &no[1]),
            ],
            Iff(..) => [
                Self::or([both(&yes[0], &yes[1]), both(&no[0], &no[1])]),
                Self::or([both(&yes[0], &no[1]), both(&no[0], &yes[1])]),
            ],
            Next(_) => [unary(Next, &yes), unary(Next, &no)],
            Finally(_) => [unary(Finally, &yes), unary(Globally, &no)],
            Globally(_) => [unary(Globally, &yes), unary(Finally, &no)],
            Until(..) => [binary(Until, &yes), binary(Release, &no)],
            Release(..) => [binary(Release, &yes), binary(Until, &no)],
            WeakUntil(..) => [binary(WeakUntil, &yes), binary(StrongRelease, &no)],
            StrongRelease(..) => [binary(StrongRelease, &yes), binary(WeakUntil, &no)],
        }
    }

    fn symbol(&self) -> &'static str {
        match self {
            Constant(true) => "true",
            Constant(false) => "false",
            Atom(_) => "",
            Not(_) => "!",
            And(_) => "&",
            Or(_) => "|",
            Implies(..) => "->",
            Iff(..) => "<->",
            Next(_) => "X",
            Finally(_) => "F",
            Globally(_) => "G",
            Until(..) => "U",
            WeakUntil(..) => "W",
            Release(..) => "R",
            StrongRelease(..) => "M",
        }
    }

    fn is_infix(&self) -> bool {
        self.operands().nth(1).is_some()
    }

    fn write_operand(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_infix() {
            write!(out, "({self})")
        } else {
            write!(out, "{self}")
        }
    }
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Not(self.into())
    }
}

/// Text that [`parse`](crate::parse) and Spot read back as the same formula.
impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant(_) => out.write_str(self.symbol()),
            Atom(name) if is_plain_name(name) => out.write_str(name),
            Atom(name) => out.write_str(&quoted(name)),
            And(parts) | Or(parts) if parts.is_empty() => {
                write!(out, "{}", matches!(self, And(_)))
            }
            Not(a) | Next(a) | Finally(a) | Globally(a) => {
                out.write_str(self.symbol())?;
                if !a.is_infix() && !matches!(self, Not(_)) {
                    out.write_str(" ")?;
                }
                a.write_operand(out)
            }
            _ => self.operands().enumerate().try_for_each(|(i, operand)| {
                if i > 0 {
                    write!(out, " {} ", self.symbol())?;
                }
                operand.write_operand(out)
            }),
        }
    }
}

/// `text` in double quotes, escaped as LTL and HOA both want it.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
