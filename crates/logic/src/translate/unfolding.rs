//! What is left of a formula after a letter.
//!
//! A *residue* is a Boolean diagram over variables that stand for subterms. Its *unfolding* tests
//! the atoms first; what hangs below them is the residue after that letter.

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term, Terms};
use crate::error::{Result, at_most};
use crate::store::{Operation, Ref, Store, Treat};

const MAX_VARIABLES: usize = 100_000;

/// How to read a variable that is never decided.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// It could only have failed in finite time.
    Safety,
    /// It could only have succeeded in finite time.
    CoSafety,
    /// It says that the Büchi part with this number accepts.
    Part(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub term: Term,
    pub role: Role,
    unfolding: Ref,
}

pub(crate) struct Unfolder<'a> {
    pub store: Store<'a>,
    pub terms: Terms<'a>,
    /// The letters that can occur. Every unfolding is false outside them.
    pub possible: Ref,
    /// The variables after the atoms.
    variables: Vec<Variable>,
    residues: FxHashMap<(Term, Role), Ref>,
    term_unfoldings: FxHashMap<(Term, Role), Ref>,
    unfoldings: FxHashMap<Ref, Ref>,
    assume_safety: Operation,
    doubt_cosafety: Operation,
}

impl<'a> Unfolder<'a> {
    pub fn new(mut store: Store<'a>, terms: Terms<'a>, possible: Ref) -> Self {
        Self {
            terms,
            possible,
            variables: Vec::new(),
            residues: FxHashMap::default(),
            term_unfoldings: FxHashMap::default(),
            unfoldings: FxHashMap::from_iter([(Ref::FALSE, Ref::FALSE), (Ref::TRUE, possible)]),
            assume_safety: store.new_operation(),
            doubt_cosafety: store.new_operation(),
            store,
        }
    }

    pub fn variable(&self, number: u32) -> Variable {
        self.variables[(number - self.store.atoms()) as usize]
    }

    /// A new last variable, which unfolds to `now | (waiting & itself)`.
    pub fn new_variable(
        &mut self,
        term: Term,
        role: Role,
        [now, waiting]: [Ref; 2],
    ) -> Result<Ref> {
        at_most(self.variables.len(), MAX_VARIABLES, "temporal subformulas")?;
        let number = self.store.atoms() + self.variables.len() as u32;
        let variable = self.store.literal(number, true)?;
        let later = self.store.and(waiting, variable)?;
        let unfolding = self.store.or(now, later)?;
        self.variables.push(Variable {
            term,
            role,
            unfolding,
        });
        Ok(variable)
    }

    /// The residue that says that `term` holds. The term has no limit and no `W` under a `U`.
    /// What stands under a `U` gets variables of its own, as it must be read as co-safety.
    pub fn residue(&mut self, term: Term, role: Role) -> Result<Ref> {
        let role = self.role_inside(term, role);
        if let Some(&known) = self.residues.get(&(term, role)) {
            return Ok(known);
        }
        let residue = match *self.terms.shape(term) {
            Shape::Constant(value) => Ref::constant(value),
            Shape::And(_) | Shape::Or(_) => self.join(term, role, Self::residue)?,
            Shape::Literal(_, false) => {
                let atom = self.terms.not(term)?;
                let atom = self.residue(atom, role)?;
                self.store.not(atom)?
            }
            Shape::Until(a, b) | Shape::Weak(a, b) => {
                let waiting = self.unfold_term(a, role)?;
                let now = self.unfold_term(b, role)?;
                self.new_variable(term, role, [now, waiting])?
            }
            _ => {
                let now = self.unfold_term(term, role)?;
                self.new_variable(term, role, [now, Ref::FALSE])?
            }
        };
        self.residues.insert((term, role), residue);
        Ok(residue)
    }

    fn role_inside(&self, term: Term, role: Role) -> Role {
        match self.terms.shape(term) {
            Shape::Until(..) => Role::CoSafety,
            _ => role,
        }
    }

    pub fn unfold_term(&mut self, term: Term, role: Role) -> Result<Ref> {
        if let Some(&known) = self.term_unfoldings.get(&(term, role)) {
            return Ok(known);
        }
        let unfolding = match *self.terms.shape(term) {
            Shape::And(_) | Shape::Or(_) => self.join(term, role, Self::unfold_term)?,
            Shape::Literal(atom, value) => {
                let literal = self.store.literal(atom, value)?;
                self.store.and(self.possible, literal)?
            }
            Shape::Next(a) => {
                let residue = self.residue(a, role)?;
                self.store.and(self.possible, residue)?
            }
            _ => self.residue(term, role).and_then(|r| self.unfold(r))?,
        };
        self.term_unfoldings.insert((term, role), unfolding);
        Ok(unfolding)
    }

    /// Joins the parts of a conjunction or disjunction, the Boolean ones first as they prune most.
    fn join(
        &mut self,
        term: Term,
        role: Role,
        each: fn(&mut Self, Term, Role) -> Result<Ref>,
    ) -> Result<Ref> {
        let conjunction = matches!(self.terms.shape(term), Shape::And(_));
        let mut parts = self.terms.operands(term);
        parts.sort_by_key(|&part| !self.terms.traits(part).is_boolean());
        let mut all = Ref::constant(conjunction);
        for part in parts {
            let part = each(self, part, role)?;
            all = if conjunction {
                self.store.and(all, part)?
            } else {
                self.store.or(all, part)?
            };
        }
        Ok(all)
    }

    pub fn unfold(&mut self, residue: Ref) -> Result<Ref> {
        if let Some(&known) = self.unfoldings.get(&residue) {
            return Ok(known);
        }
        let branch = self.store.get(residue);
        let test = self.variable(branch.variable).unfolding;
        let (low, high) = (self.unfold(branch.low)?, self.unfold(branch.high)?);
        let unfolding = self.store.select(test, high, low)?;
        self.unfoldings.insert(residue, unfolding);
        Ok(unfolding)
    }

    /// What `residue` still asks for if its safety variables turn out as well as they can.
    pub fn obligations(&mut self, residue: Ref) -> Result<Ref> {
        self.quantify(self.assume_safety, residue, Role::Safety, Treat::Exists)
    }

    /// The condition on the Büchi parts under which a run that keeps returning to `residue` is
    /// accepted: by then no safety variable will fail, and no co-safety variable will succeed.
    pub fn acceptance(&mut self, residue: Ref) -> Result<Ref> {
        let rest = self.quantify(self.doubt_cosafety, residue, Role::CoSafety, Treat::ForAll)?;
        self.obligations(rest)
    }

    fn quantify(&mut self, name: Operation, residue: Ref, role: Role, how: Treat) -> Result<Ref> {
        let atoms = self.store.atoms();
        let treat = |variable: u32| match self.variables[(variable - atoms) as usize] {
            found if found.role == role => how,
            _ => Treat::Keep,
        };
        self.store.eliminate(name, residue, &treat)
    }
}
