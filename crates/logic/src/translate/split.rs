//! Splits a formula into a Boolean combination of safety, co-safety and Büchi parts. A co-Büchi
//! part is a negated Büchi part.

use rustc_hash::FxHashMap;

use super::parts::Parts;
use super::terms::{Shape, Term, Terms};
use super::unfolding::{Role, Unfolder};
use crate::error::Result;
use crate::store::Ref;

/// How far a term is rewritten in order to split it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rewriting {
    /// Only by rules that stay small. What remains gets a parity automaton of its own.
    Cheap,
    /// Until only Büchi parts remain, whatever that costs.
    Complete,
}

/// The residue that says that `term` holds, and the parts that it speaks of.
pub(crate) fn split(
    unfolder: &mut Unfolder<'_>,
    term: Term,
    rewriting: Rewriting,
) -> Result<(Ref, Parts)> {
    let mut splitter = Splitter {
        parts: Parts::default(),
        splits: FxHashMap::default(),
        rewriting,
    };
    Ok((splitter.split(unfolder, term, true)?, splitter.parts))
}

struct Splitter {
    parts: Parts,
    splits: FxHashMap<(Term, bool), Ref>,
    rewriting: Rewriting,
}

impl Splitter {
    /// The residue that says that `term` has the truth value `wanted`.
    fn split(&mut self, unfolder: &mut Unfolder<'_>, term: Term, wanted: bool) -> Result<Ref> {
        if let Some(&known) = self.splits.get(&(term, wanted)) {
            return Ok(known);
        }
        let traits = unfolder.terms.traits(term);
        let residue = match unfolder.terms.shape(term).clone() {
            _ if traits.is_safety() || traits.is_cosafety() => {
                let term = if wanted {
                    term
                } else {
                    unfolder.terms.not(term)?
                };
                unfolder.residue(term, Role::Safety)?
            }
            Shape::And(parts) => self.split_all(unfolder, &parts, wanted, wanted)?,
            Shape::Or(parts) => self.split_all(unfolder, &parts, wanted, !wanted)?,
            Shape::Recurs(_, false) => {
                let negation = unfolder.terms.not(term)?;
                self.split(unfolder, negation, !wanted)?
            }
            _ => match rewrite(&mut unfolder.terms, term, self.rewriting)? {
                Some((simpler, same)) => self.split(unfolder, simpler, wanted == same)?,
                None => {
                    let accepts = self.parts.accepts(unfolder, term)?;
                    let (yes, no) = (Ref::constant(wanted), Ref::constant(!wanted));
                    unfolder.store.select(accepts, yes, no)?
                }
            },
        };
        self.splits.insert((term, wanted), residue);
        Ok(residue)
    }

    fn split_all(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        parts: &[Term],
        wanted: bool,
        conjunction: bool,
    ) -> Result<Ref> {
        let each = parts.iter().map(|&a| self.split(unfolder, a, wanted));
        let each: Vec<Ref> = each.collect::<Result<_>>()?;
        let join = |all, &part| match conjunction {
            true => unfolder.store.and(part, all),
            false => unfolder.store.or(part, all),
        };
        each.iter().rev().try_fold(Ref::constant(conjunction), join)
    }
}

/// A case split on this many limits is sure to stay small.
const FEW_LIMITS: usize = 3;

/// A term nearer to being split, and whether it is equivalent to `term` or to its negation;
/// `None` if `term` is a Büchi part as it stands or is left to the portfolio.
fn rewrite(
    terms: &mut Terms<'_>,
    term: Term,
    rewriting: Rewriting,
) -> Result<Option<(Term, bool)>> {
    let (traits, freely) = (terms.traits(term), rewriting == Rewriting::Complete);
    let mut head = term;
    let mut delay = 0;
    while let Shape::Next(inner) = *terms.shape(head) {
        (head, delay) = (inner, delay + 1);
    }
    let delayed = |terms: &mut Terms<'_>, a| (0..delay).try_fold(a, |a, _| terms.next(a));
    let undelayed = match terms.shape(head).clone() {
        Shape::Recurs(body, _) if freely && !terms.traits(body).is_cosafety() => {
            terms.split_recurrence(body)?
        }
        Shape::Recurs(..) => return Ok(None),
        Shape::Until(..) => return Ok(Some((terms.not(term)?, false))),
        Shape::Weak(a, Term::FALSE) if matches!(terms.shape(a), Shape::And(_)) => {
            let each = terms.operands(a).into_iter().map(|a| terms.globally(a));
            let each: Vec<Term> = each.collect::<Result<_>>()?;
            terms.and(&each)?
        }
        Shape::Weak(..)
            if !freely
                && (traits.has_weak_under_until || terms.count_limits(head) > FEW_LIMITS) =>
        {
            return Ok(None);
        }
        Shape::Weak(..) if traits.has_limit => {
            let [limit, with, without] = terms.split_on_limit(head)?;
            let with = terms.and(&[limit, with])?;
            terms.or(&[with, without])?
        }
        Shape::Weak(..) if traits.has_weak_under_until => terms.lift_weak(head)?,
        Shape::Weak(a, b) if terms.traits(a).is_safety() => {
            let cases = [terms.until(a, b)?, terms.globally(a)?];
            // Otherwise the `U` would be negated into a `W` with the same trouble.
            if cases.iter().any(|&a| terms.traits(a).has_weak_under_until) {
                return Ok(None);
            }
            terms.or(&cases)?
        }
        Shape::Weak(..) => return Ok(None),
        _ => {
            let each = terms.operands(head).into_iter();
            let each: Vec<Term> = each.map(|a| delayed(terms, a)).collect::<Result<_>>()?;
            return Ok(Some((terms.rebuild(head, &each)?, true)));
        }
    };
    Ok(Some((delayed(terms, undelayed)?, true)))
}
