//! Formulas in negation normal form, shared and simplified as they are built.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::error::Result;
use crate::interner::Interner;
use crate::{Alphabet, Formula};

/// A term costs about as much as this many decision nodes.
const NODES_PER_TERM: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Constant(bool),
    Literal(u32, bool),
    And(Vec<Term>),
    Or(Vec<Term>),
    Next(Term),
    Until(Term, Term),
    Weak(Term, Term),
    /// `G F a`. With `false`, its negation. Such a *limit*
    /// has the same value at every position of a word.
    Recurs(Term, bool),
}

/// What a term contains. The insides of limits do not count.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    pub has_next: bool,
    pub has_until: bool,
    pub has_weak: bool,
    pub has_limit: bool,
    pub has_weak_under_until: bool,
    pub has_until_under_weak: bool,
    /// Equivalent to `F` of itself.
    pub is_eventual: bool,
    /// Equivalent to `G` of itself.
    pub is_universal: bool,
}

impl Traits {
    fn mirrored(self) -> Self {
        Self {
            has_until: self.has_weak,
            has_weak: self.has_until,
            has_weak_under_until: self.has_until_under_weak,
            has_until_under_weak: self.has_weak_under_until,
            is_eventual: self.is_universal,
            is_universal: self.is_eventual,
            ..self
        }
    }

    pub fn is_safety(self) -> bool {
        !self.has_until && !self.has_limit
    }

    pub fn is_cosafety(self) -> bool {
        !self.has_weak && !self.has_limit
    }

    /// Whether a deterministic Büchi automaton is sure to exist.
    pub fn is_recurrence(self) -> bool {
        !self.has_weak_under_until && !self.has_limit
    }

    pub fn is_boolean(self) -> bool {
        self.is_safety() && self.is_cosafety() && !self.has_next
    }
}

#[derive(Clone)]
pub(crate) struct Terms<'a> {
    pub(super) budget: Budget<'a>,
    /// How many terms there were when the budget was set.
    inherited: usize,
    shapes: Interner<Shape>,
    traits: Vec<Traits>,
    negations: FxHashMap<Term, Term>,
    pub(super) recurrences: FxHashMap<Term, Term>,
    pub(super) without_weak_under_until: FxHashMap<Term, Term>,
}

impl<'a> Terms<'a> {
    pub fn new(budget: &Budget<'a>) -> Result<Self> {
        let mut terms = Self {
            budget: budget.clone(),
            inherited: 0,
            shapes: Interner::default(),
            traits: Vec::new(),
            negations: FxHashMap::default(),
            recurrences: FxHashMap::default(),
            without_weak_under_until: FxHashMap::default(),
        };
        terms.intern(Shape::Constant(false))?;
        terms.intern(Shape::Constant(true))?;
        Ok(terms)
    }

    /// A copy whose further growth is bounded by `budget`.
    pub fn with_budget(&self, budget: &Budget<'a>) -> Self {
        budget.note(self.traits.len());
        Self {
            budget: budget.clone(),
            inherited: self.traits.len(),
            ..self.clone()
        }
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.0]
    }

    pub fn traits(&self, term: Term) -> Traits {
        self.traits[term.0 as usize]
    }

    /// The direct subterms; a limit has none.
    pub fn operands(&self, term: Term) -> Vec<Term> {
        match *self.shape(term) {
            Shape::And(ref parts) | Shape::Or(ref parts) => parts.clone(),
            Shape::Next(a) => vec![a],
            Shape::Until(a, b) | Shape::Weak(a, b) => vec![a, b],
            _ => Vec::new(),
        }
    }

    /// The conjuncts of `term`, or with `false` its disjuncts.
    pub fn parts(&self, conjunction: bool, term: Term) -> Vec<Term> {
        match (self.shape(term), conjunction) {
            (Shape::And(parts), true) | (Shape::Or(parts), false) => parts.clone(),
            _ => vec![term],
        }
    }

    pub(super) fn intern(&mut self, shape: Shape) -> Result<Term> {
        let term = Term(self.shapes.number(shape));
        if self.traits.len() < self.shapes.len() {
            self.traits.push(self.find_traits(term));
            let added = self.traits.len() - self.inherited;
            self.budget.limits.check_nodes(added * NODES_PER_TERM)?;
        }
        self.budget.spend(2)?;
        Ok(term)
    }

    fn find_traits(&self, term: Term) -> Traits {
        let mut all = Traits {
            is_eventual: true,
            is_universal: true,
            ..Traits::default()
        };
        for operand in self.operands(term) {
            let traits = self.traits(operand);
            all.has_next |= traits.has_next;
            all.has_until |= traits.has_until;
            all.has_weak |= traits.has_weak;
            all.has_limit |= traits.has_limit;
            all.has_weak_under_until |= traits.has_weak_under_until;
            all.has_until_under_weak |= traits.has_until_under_weak;
            all.is_eventual &= traits.is_eventual;
            all.is_universal &= traits.is_universal;
        }
        match *self.shape(term) {
            Shape::Literal(..) => (all.is_eventual, all.is_universal) = (false, false),
            Shape::Next(_) => all.has_next = true,
            Shape::Until(a, _) => {
                all.has_until = true;
                all.has_weak_under_until |= all.has_weak;
                (all.is_eventual, all.is_universal) = (a == Term::TRUE, false);
            }
            Shape::Weak(_, b) => {
                all.has_weak = true;
                all.has_until_under_weak |= all.has_until;
                (all.is_eventual, all.is_universal) = (false, b == Term::FALSE);
            }
            Shape::Recurs(..) => all.has_limit = true,
            _ => {}
        }
        all
    }

    pub fn import(&mut self, formula: &Formula, alphabet: &Alphabet) -> Result<Term> {
        self.budget.spend(1)?;
        let operands = formula.operands().map(|a| self.import(a, alphabet));
        let of: Vec<Term> = operands.collect::<Result<_>>()?;
        match formula {
            Formula::Constant(value) => Ok(Term::constant(*value)),
            Formula::Atom(name) => {
                let atom = self.intern(Shape::Literal(alphabet.require(name)? as u32, true))?;
                // Junctions see a contradiction only between known negations.
                self.not(atom).and_then(|negation| self.not(negation))
            }
            Formula::Not(_) => self.not(of[0]),
            Formula::And(_) => self.and(&of),
            Formula::Or(_) => self.or_with_weak_untils(of),
            Formula::Implies(..) => {
                let unless = self.not(of[0])?;
                self.or_with_weak_untils(vec![unless, of[1]])
            }
            Formula::Iff(..) => {
                let negated = [self.not(of[0])?, self.not(of[1])?];
                let cases = [self.and(&of)?, self.and(&negated)?];
                self.or(&cases)
            }
            Formula::Next(_) => self.next(of[0]),
            Formula::Finally(_) => self.finally(of[0]),
            Formula::Globally(_) => self.globally(of[0]),
            Formula::Until(..) => self.until(of[0], of[1]),
            Formula::WeakUntil(..) => self.weak(of[0], of[1]),
            Formula::Release(..) => self.and(&of).and_then(|both| self.weak(of[1], both)),
            Formula::StrongRelease(..) => self.and(&of).and_then(|both| self.until(of[1], both)),
        }
    }

    /// Formats without `W` spell it `(a U b) | G a`, which would hide that it is safety.
    fn or_with_weak_untils(&mut self, mut parts: Vec<Term>) -> Result<Term> {
        for index in 0..parts.len() {
            if let Shape::Until(a, b) = *self.shape(parts[index])
                && a != Term::TRUE
            {
                let always = self.globally(a)?;
                if let Some(other) = parts.iter().position(|&part| part == always) {
                    (parts[index], parts[other]) = (self.weak(a, b)?, Term::FALSE);
                }
            }
        }
        self.or(&parts)
    }

    pub fn not(&mut self, term: Term) -> Result<Term> {
        if let Some(&negation) = self.negations.get(&term) {
            return Ok(negation);
        }
        let operands = self.operands(term).into_iter().map(|a| self.not(a));
        let of: Vec<Term> = operands.collect::<Result<_>>()?;
        let negation = match *self.shape(term) {
            Shape::Constant(value) => Term::constant(!value),
            Shape::Literal(atom, value) => self.intern(Shape::Literal(atom, !value))?,
            Shape::Recurs(a, value) => self.intern(Shape::Recurs(a, !value))?,
            Shape::And(_) => self.or(&of)?,
            Shape::Or(_) => self.and(&of)?,
            Shape::Next(_) => self.next(of[0])?,
            Shape::Until(..) => self.and(&of).and_then(|both| self.weak(of[1], both))?,
            Shape::Weak(..) => self.and(&of).and_then(|both| self.until(of[1], both))?,
        };
        self.negations.insert(term, negation);
        // The last two rules duplicate an operand, so negating twice would not give `term` back.
        // It may stand in only if simplification has left it the mirror image of its negation.
        let is_mirrored = matches!(
            (self.shape(term), self.shape(negation)),
            (Shape::Until(..), Shape::Weak(..)) | (Shape::Weak(..), Shape::Until(..))
        );
        if is_mirrored && self.traits(term).mirrored() == self.traits(negation) {
            self.negations.entry(negation).or_insert(term);
        }
        Ok(negation)
    }

    pub fn and(&mut self, parts: &[Term]) -> Result<Term> {
        self.junction(true, parts)
    }

    pub fn or(&mut self, parts: &[Term]) -> Result<Term> {
        self.junction(false, parts)
    }

    /// Keeps the written order, which is the order in which goals are awaited. Safety conjuncts
    /// `G a` become one, as do co-safety disjuncts `F a`, so that they are unfolded only once.
    pub fn junction(&mut self, conjunction: bool, parts: &[Term]) -> Result<Term> {
        let mut seen = FxHashSet::default();
        let (mut flat, mut bodies) = (Vec::new(), Vec::new());
        for part in parts.iter().flat_map(|&a| self.parts(conjunction, a)) {
            self.budget.spend(1)?;
            if part == Term::constant(conjunction) || !seen.insert(part) {
                continue;
            }
            let is_contradicted = self.negations.get(&part).is_some_and(|n| seen.contains(n));
            if is_contradicted || part == Term::constant(!conjunction) {
                return Ok(Term::constant(!conjunction));
            }
            match (self.shape(part), conjunction) {
                (&Shape::Weak(a, Term::FALSE), true) if self.traits(a).is_safety() => {
                    bodies.push(a);
                }
                (&Shape::Until(Term::TRUE, a), false) if self.traits(a).is_cosafety() => {
                    bodies.push(a);
                }
                _ => flat.push(part),
            }
        }
        if !bodies.is_empty() {
            let body = self.junction(conjunction, &bodies)?;
            let merged = self.spread(conjunction, body)?;
            if merged == Term::constant(!conjunction) {
                return Ok(merged);
            }
            flat.push(merged);
        }
        match flat[..] {
            [] => Ok(Term::constant(conjunction)),
            [only] => Ok(only),
            _ if conjunction => self.intern(Shape::And(flat)),
            _ => self.intern(Shape::Or(flat)),
        }
    }

    pub fn next(&mut self, a: Term) -> Result<Term> {
        let traits = self.traits(a);
        if traits.is_eventual && traits.is_universal {
            return Ok(a);
        }
        self.intern(Shape::Next(a))
    }

    pub fn until(&mut self, a: Term, b: Term) -> Result<Term> {
        if a == Term::TRUE {
            self.finally(b)
        } else if a == Term::FALSE || a == b || self.traits(b).is_eventual {
            Ok(b)
        } else {
            self.intern(Shape::Until(a, b))
        }
    }

    pub fn weak(&mut self, a: Term, b: Term) -> Result<Term> {
        if b == Term::FALSE {
            self.globally(a)
        } else if a == b || b == Term::TRUE || self.traits(a).is_universal {
            self.or(&[a, b])
        } else {
            self.intern(Shape::Weak(a, b))
        }
    }

    /// `G body`, or with `false` `F body`.
    pub fn spread(&mut self, always: bool, body: Term) -> Result<Term> {
        if always {
            self.globally(body)
        } else {
            self.finally(body)
        }
    }

    pub fn finally(&mut self, a: Term) -> Result<Term> {
        let traits = self.traits(a);
        if traits.is_eventual {
            return Ok(a);
        } else if traits.is_universal {
            return self.persists(a);
        }
        let parts = self.parts(false, a);
        let goal = |&part: &Term| match *self.shape(part) {
            Shape::Until(_, goal) => goal,
            _ => part,
        };
        let goals: Vec<Term> = parts.iter().map(goal).collect();
        if goals == parts {
            self.intern(Shape::Until(Term::TRUE, a))
        } else {
            self.or(&goals).and_then(|goal| self.finally(goal))
        }
    }

    pub fn globally(&mut self, a: Term) -> Result<Term> {
        let traits = self.traits(a);
        if traits.is_universal {
            return Ok(a);
        } else if traits.is_eventual {
            return self.recurs(a);
        }
        let parts = self.parts(true, a);
        let invariant = |&part: &Term| match *self.shape(part) {
            Shape::Weak(a, b) => self.or(&[a, b]),
            _ => Ok(part),
        };
        let invariants: Vec<Term> = parts.iter().map(invariant).collect::<Result<_>>()?;
        if invariants == parts {
            self.intern(Shape::Weak(a, Term::FALSE))
        } else {
            self.and(&invariants).and_then(|all| self.globally(all))
        }
    }

    /// A term of the same kind as `term`, with other operands.
    pub fn rebuild(&mut self, term: Term, of: &[Term]) -> Result<Term> {
        match self.shape(term) {
            Shape::And(_) => self.and(of),
            Shape::Or(_) => self.or(of),
            Shape::Next(_) => self.next(of[0]),
            Shape::Until(..) => self.until(of[0], of[1]),
            Shape::Weak(..) => self.weak(of[0], of[1]),
            _ => Ok(term),
        }
    }
}
