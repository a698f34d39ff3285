//! Which words that repeat one letter satisfy a residue. On such a word every position is alike,
//! so each temporal operator is a Boolean one.

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term};
use super::unfolding::Unfolder;
use crate::error::Result;
use crate::store::Ref;

#[derive(Default)]
pub(crate) struct ConstantWords {
    of_term: FxHashMap<Term, Ref>,
}

impl ConstantWords {
    /// The possible letters whose words satisfy `residue`. The variables in `parts` hold on
    /// the letters given there, and the others stand for their terms.
    pub fn satisfying(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        residue: Ref,
        parts: &FxHashMap<u32, Ref>,
    ) -> Result<Ref> {
        let mut known = [(Ref::FALSE, Ref::FALSE), (Ref::TRUE, unfolder.possible)]
            .into_iter()
            .collect();
        self.of_residue(unfolder, residue, parts, &mut known)
    }

    fn of_residue(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        residue: Ref,
        parts: &FxHashMap<u32, Ref>,
        known: &mut FxHashMap<Ref, Ref>,
    ) -> Result<Ref> {
        if let Some(&letters) = known.get(&residue) {
            return Ok(letters);
        }
        unfolder.store.budget.spend(1)?;
        let branch = unfolder.store.get(residue);
        let test = match parts.get(&branch.variable) {
            Some(&letters) => letters,
            None => self.of_term(unfolder, unfolder.variable(branch.variable).term)?,
        };
        let low = self.of_residue(unfolder, branch.low, parts, known)?;
        let high = self.of_residue(unfolder, branch.high, parts, known)?;
        let letters = unfolder.store.select(test, high, low)?;
        known.insert(residue, letters);
        Ok(letters)
    }

    pub fn of_term(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
        if let Some(&letters) = self.of_term.get(&term) {
            return Ok(letters);
        }
        let operands = unfolder.terms.operands(term).into_iter();
        let of: Vec<Ref> = operands
            .map(|a| self.of_term(unfolder, a))
            .collect::<Result<_>>()?;
        let (possible, store) = (unfolder.possible, &mut unfolder.store);
        let letters = match *unfolder.terms.shape(term) {
            Shape::Literal(atom, value) => {
                let literal = store.literal(atom, value)?;
                store.and(possible, literal)?
            }
            Shape::Constant(true) | Shape::And(_) => of
                .into_iter()
                .try_fold(possible, |all, a| store.and(all, a))?,
            Shape::Constant(false) | Shape::Or(_) | Shape::Weak(..) | Shape::Next(_) => of
                .into_iter()
                .try_fold(Ref::FALSE, |any, a| store.or(any, a))?,
            Shape::Until(..) => of[1],
            Shape::Recurs(a, true) => self.of_term(unfolder, a)?,
            Shape::Recurs(a, false) => {
                let recurs = self.of_term(unfolder, a)?;
                unfolder.store.select(recurs, Ref::FALSE, possible)?
            }
        };
        self.of_term.insert(term, letters);
        Ok(letters)
    }
}
