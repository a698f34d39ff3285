//! Rewriting towards Boolean combinations of formulas with one alternation of `U` and `W`.
//!
//! The rules are those of Esparza, Rubio and Sickert's normalisation of LTL, or their duals. They
//! rest on one case split: if `F G a` fails, `a W b` is `a U b` everywhere; if it holds, `a W b`
//! is true from some point on. Every term is monotone in its subterms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Shape, Term, Terms};
use crate::error::Result;

impl Terms<'_> {
    /// `F G a`, as a Boolean combination of limits.
    pub fn persists(&mut self, a: Term) -> Result<Term> {
        let fails = self.not(a)?;
        let keeps_failing = self.recurs(fails)?;
        self.not(keeps_failing)
    }

    /// `G F a`, as a Boolean combination of limits.
    pub fn recurs(&mut self, a: Term) -> Result<Term> {
        if let Some(&known) = self.recurrences.get(&a) {
            return Ok(known);
        }
        let result = self.find_recurrence(a)?;
        self.recurrences.insert(a, result);
        Ok(result)
    }

    fn find_recurrence(&mut self, term: Term) -> Result<Term> {
        let traits = self.traits(term);
        if traits.is_eventual && traits.is_universal && !traits.has_until && !traits.has_weak {
            return Ok(term);
        }
        match self.shape(term).clone() {
            Shape::Next(a) | Shape::Until(_, a) => return self.recurs(a),
            Shape::Weak(a, b) => {
                let cases = [self.recurs(b)?, self.persists(a)?];
                return self.or(&cases);
            }
            Shape::Or(parts) if !traits.is_boolean() => return self.recurs_any(&parts),
            Shape::And(parts) => {
                // These conjuncts have a fixed value from some point on.
                let (mut apart, rest): (Vec<Term>, Vec<Term>) = parts
                    .iter()
                    .partition(|&&a| self.traits(a).is_eventual || self.traits(a).is_universal);
                if !apart.is_empty() {
                    apart.insert(0, self.and(&rest)?);
                    let each = apart.into_iter().map(|part| self.recurs(part));
                    let each: Vec<Term> = each.collect::<Result<_>>()?;
                    return self.and(&each);
                }
            }
            _ => {}
        }
        self.intern(Shape::Recurs(term, true))
    }

    /// `G F term` by limits that each have fewer limits or `W`s inside. `term` must have some.
    pub fn split_recurrence(&mut self, term: Term) -> Result<Term> {
        let [condition, with, without] = match self.traits(term).has_limit {
            true => self.split_on_limit(term)?,
            false => self.split_on_weak(term)?,
        };
        let [with, without] = [self.recurs(with)?, self.recurs(without)?];
        let with = self.and(&[condition, with])?;
        self.or(&[without, with])
    }

    /// `G F` of a disjunction. What can be one limit stays one.
    fn recurs_any(&mut self, parts: &[Term]) -> Result<Term> {
        let (mut cases, mut bodies) = (Vec::new(), Vec::new());
        for &part in parts {
            let case = self.recurs(part)?;
            match *self.shape(case) {
                Shape::Recurs(body, true) if self.traits(body).is_cosafety() => bodies.push(body),
                _ => cases.push(case),
            }
        }
        let body = self.or(&bodies)?;
        cases.push(match self.shape(body) {
            Shape::Constant(_) => body,
            _ => self.intern(Shape::Recurs(body, true))?,
        });
        self.or(&cases)
    }

    /// An equivalent term in which no `W` stands under a `U`. It may hold new limits.
    pub fn lift_weak(&mut self, term: Term) -> Result<Term> {
        if !self.traits(term).has_weak_under_until {
            return Ok(term);
        } else if let Some(&known) = self.without_weak_under_until.get(&term) {
            return Ok(known);
        }
        let operands = self.operands(term).into_iter().map(|a| self.lift_weak(a));
        let of: Vec<Term> = operands.collect::<Result<_>>()?;
        let result = match self.shape(term) {
            Shape::Until(..) => self.lifted_until(of[0], of[1])?,
            _ => self.rebuild(term, &of)?,
        };
        self.without_weak_under_until.insert(term, result);
        Ok(result)
    }

    /// `a U b` with no `W` under a `U`, given that `a` and `b` have none.
    fn lifted_until(&mut self, a: Term, b: Term) -> Result<Term> {
        let conjuncts = if self.traits(b).has_weak {
            let [persists, settled, strong] = self.split_on_weak(b)?;
            let strong = self.until(a, strong).and_then(|t| self.lift_weak(t))?;
            let hope = self.finally(settled).and_then(|t| self.lift_weak(t))?;
            let waiting = self.and(&[a, hope])?;
            [self.or(&[persists, strong])?, self.weak(waiting, b)?]
        } else if self.traits(a).has_weak {
            [self.weak(a, b)?, self.finally(b)?]
        } else {
            return self.until(a, b);
        };
        self.and(&conjuncts)
    }

    /// A limit in `term`, then `term` with it true, and with it false.
    pub fn split_on_limit(&mut self, term: Term) -> Result<[Term; 3]> {
        let limit = self.innermost(term, |terms, a| terms.traits(a).has_limit);
        let with = self.replace(term, limit, Term::TRUE)?;
        Ok([limit, with, self.replace(term, limit, Term::FALSE)?])
    }

    /// For an innermost `a W b` in `term`: `F G a`, then `term` with it true, and with it `a U b`.
    fn split_on_weak(&mut self, term: Term) -> Result<[Term; 3]> {
        let weak = self.innermost(term, |terms, a| terms.traits(a).has_weak);
        let of = self.operands(weak);
        let strong = self.until(of[0], of[1])?;
        Ok([
            self.persists(of[0])?,
            self.replace(term, weak, Term::TRUE)?,
            self.replace(term, weak, strong)?,
        ])
    }

    /// How many different limits `term` has.
    pub fn count_limits(&self, term: Term) -> usize {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![term]);
        while let Some(next) = waiting.pop() {
            if seen.insert(next) {
                waiting.extend(self.operands(next));
            }
        }
        self.budget.note(seen.len());
        seen.into_iter()
            .filter(|&a| matches!(self.shape(a), Shape::Recurs(..)))
            .count()
    }

    fn innermost(&self, mut term: Term, has: impl Fn(&Self, Term) -> bool) -> Term {
        while let Some(inner) = self.operands(term).into_iter().find(|&a| has(self, a)) {
            term = inner;
        }
        term
    }

    fn replace(&mut self, term: Term, old: Term, new: Term) -> Result<Term> {
        self.substitute(term, &mut FxHashMap::from_iter([(old, new)]))
    }

    fn substitute(&mut self, term: Term, images: &mut FxHashMap<Term, Term>) -> Result<Term> {
        if let Some(&image) = images.get(&term) {
            return Ok(image);
        }
        let before = self.operands(term);
        self.budget.spend(1 + before.len())?;
        let after = before.iter().map(|&a| self.substitute(a, images));
        let after: Vec<Term> = after.collect::<Result<_>>()?;
        let image = if after == before {
            term
        } else {
            self.rebuild(term, &after)?
        };
        images.insert(term, image);
        Ok(image)
    }
}
