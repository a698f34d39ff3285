//! Terms with their types, and the operations that the types allow.

use std::sync::Arc;

use super::{Domain, Operator, Source, Term};
use crate::error::quoted;
use crate::limits;

/// A term, with a domain that holds all its values. That of a number is a `Range`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Typed {
    pub term: Term,
    pub domain: Domain,
    /// Operations and operands, with definitions written out.
    pub size: usize,
    pub depth: usize,
    /// Whether it reads no input and no external variable.
    pub is_of_state: bool,
}

/// The error is the cause in words.
pub(super) type Checked = Result<Typed, String>;

impl Typed {
    fn new(term: Term, domain: Domain, parts: &[&Self]) -> Self {
        let is_constant = |part: &&Self| matches!(part.term, Term::Constant(_));
        if !parts.is_empty() && parts.iter().all(is_constant) {
            let value = term.evaluate(Default::default());
            return match domain {
                Domain::Range(..) => Self::number(value),
                _ => Self::new(Term::Constant(value), domain, &[]),
            };
        }
        Self {
            size: 1 + parts.iter().map(|part| part.size).sum::<usize>(),
            depth: 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0),
            is_of_state: parts.iter().all(|part| part.is_of_state)
                && !matches!(term, Term::Variable(Source::Input | Source::External, _)),
            term,
            domain,
        }
    }

    pub fn number(value: i64) -> Self {
        Self::new(Term::Constant(value), Domain::Range(value, value), &[])
    }

    pub fn truth(value: bool) -> Self {
        Self::new(Term::Constant(value.into()), Domain::Boolean, &[])
    }

    pub fn name(name: &str) -> Self {
        Self::new(Term::Constant(0), Domain::Names(vec![name.into()]), &[])
    }

    pub fn variable(source: Source, index: usize, domain: &Domain) -> Self {
        let domain = match (domain, domain.bounds()) {
            (Domain::Numbers(_), (low, high)) => Domain::Range(low, high),
            _ => domain.clone(),
        };
        Self::new(Term::Variable(source, index), domain, &[])
    }

    /// Its named values, if it has any.
    pub fn names(&self) -> &[String] {
        match &self.domain {
            Domain::Names(names) => names,
            _ => &[],
        }
    }

    pub fn condition(self) -> Checked {
        match self.domain {
            Domain::Boolean => Ok(self),
            _ => Err(format!(
                "expected a condition, found {}",
                kind(&self.domain)
            )),
        }
    }

    pub fn not(self) -> Checked {
        let part = self.condition()?;
        let term = match &part.term {
            Term::Not(inner) => Term::clone(inner),
            term => Term::Not(Arc::new(term.clone())),
        };
        Ok(Self::new(term, Domain::Boolean, &[&part]))
    }

    /// The `parts` are conditions.
    pub fn any(parts: &[Self]) -> Self {
        let term = Term::Any(parts.iter().map(|part| part.term.clone()).collect());
        Self::new(term, Domain::Boolean, &parts.iter().collect::<Vec<_>>())
    }

    /// An operation on numbers, where a condition counts as 0 or 1.
    pub fn arithmetic(self, operator: Operator, other: Self) -> Checked {
        if !(self.names().is_empty() && other.names().is_empty()) {
            return Err(
                "named values have no order and no arithmetic; use `=`, `!=` or `in`".into(),
            );
        }
        let ((a, b), (c, d)) = (self.domain.bounds(), other.domain.bounds());
        if matches!(operator, Operator::Divide | Operator::Remainder) && c < 1 {
            return Err(format!(
                "a divisor must be positive, and this one's range begins at {c}; write `max(…, 1)`"
            ));
        }
        let corners = [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| match operator {
            Operator::Multiply => x.saturating_mul(y),
            _ => operator.apply(x, y),
        });
        let low = corners.into_iter().fold(i64::MAX, i64::min);
        let high = corners.into_iter().fold(i64::MIN, i64::max);
        if low < -limits::INTEGER || high > limits::INTEGER {
            return Err("the result can lie outside the range from -1e12 to 1e12".into());
        }
        let domain = match operator {
            Operator::Equal | Operator::Less => Domain::Boolean,
            Operator::Remainder => Domain::Range(0, d - 1),
            _ => Domain::Range(low, high),
        };
        Ok(self.binary(operator, &other, domain))
    }

    pub fn equals(self, other: Self) -> Checked {
        let other = other.converted(&self.domain)?;
        Ok(self.binary(Operator::Equal, &other, Domain::Boolean))
    }

    /// `self` is a condition.
    pub fn choose(self, then: Self, otherwise: Self) -> Checked {
        let domain = match (&then.domain, &otherwise.domain) {
            (Domain::Names(first), Domain::Names(second)) => {
                let new = second.iter().filter(|name| !first.contains(name));
                Domain::Names(first.iter().chain(new).cloned().collect())
            }
            (Domain::Range(a, b), Domain::Range(c, d)) => Domain::Range(*a.min(c), *b.max(d)),
            (first, _) => first.clone(),
        };
        let otherwise = otherwise.converted(&domain)?;
        Ok(self.branch(&then, &otherwise, domain))
    }

    /// The same value as `domain` numbers it. A name that is not in `domain` becomes -1.
    pub fn converted(self, domain: &Domain) -> Checked {
        if kind(&self.domain) != kind(domain) {
            let (wanted, found) = (kind(domain), kind(&self.domain));
            return Err(format!("expected {wanted}, found {found}"));
        }
        let Domain::Names(wanted) = domain else {
            return Ok(self);
        };
        if wanted.starts_with(self.names()) {
            return Ok(self);
        }
        let place = |name| wanted.iter().position(|other| other == name);
        let places = self.names().iter().map(place);
        let table: Vec<i64> = places.map(|it| it.map_or(-1, |it| it as i64)).collect();
        if table.iter().all(|place| *place < 0) {
            return Err(match self.names() {
                [only] => format!("{} is not among {domain}", quoted(only)),
                _ => format!("none of {} is among {domain}", self.domain),
            });
        }
        Ok(self.look_up(0, &table))
    }

    /// `table[self - first]`, by bisection.
    fn look_up(&self, first: i64, table: &[i64]) -> Self {
        if let [only] = table {
            return Self::number(*only);
        }
        let (low, high) = table.split_at(table.len() / 2);
        let middle = first + low.len() as i64;
        let is_low = self.binary(Operator::Less, &Self::number(middle), Domain::Boolean);
        let (low, high) = (self.look_up(first, low), self.look_up(middle, high));
        is_low.branch(&low, &high, Domain::Range(-1, limits::INTEGER))
    }

    fn binary(&self, operator: Operator, other: &Self, domain: Domain) -> Self {
        let parts = [self.term.clone(), other.term.clone()];
        Self::new(Term::Binary(operator, parts.into()), domain, &[self, other])
    }

    fn branch(&self, then: &Self, otherwise: &Self, domain: Domain) -> Self {
        let parts = [self, then, otherwise];
        let term = Term::If(parts.map(|part| part.term.clone()).into());
        Self::new(term, domain, &parts)
    }
}

fn kind(domain: &Domain) -> &'static str {
    match domain {
        Domain::Boolean => "a condition",
        Domain::Range(..) | Domain::Numbers(_) => "a number",
        Domain::Names(_) => "a named value",
    }
}
