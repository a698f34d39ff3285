//! Splits a formula into a Boolean combination of safety, co-safety and Büchi parts, and builds
//! the deterministic automaton of each Büchi part. A co-Büchi part is a negated Büchi part.

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term, Terms};
use super::unfolding::{Role, Unfolder};
use crate::error::Result;
use crate::interner::Interner;
use crate::store::Ref;

/// A part accepts the words on which it sets its mark infinitely often.
pub(crate) struct Part {
    /// The variable that stands for the part in residues.
    pub variable: u32,
    pub kind: PartKind,
}

#[derive(Clone, Copy)]
pub(crate) enum PartKind {
    /// `G F` of these letters, which needs no state.
    Letters(Ref),
    /// It starts in `start`. For `G F a`, `goal` is `F a`, owed anew after each mark.
    Automaton { start: u32, goal: Option<Ref> },
}

/// A state of a part, by the breakpoint construction.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PartState {
    pub part: u32,
    /// What is left of the part's formula. A constant decides the part.
    pub residue: Ref,
    /// The co-safety obligations that were open at the last mark and still are.
    pub owed: Ref,
}

#[derive(Clone, Copy)]
pub(crate) struct PartStep {
    /// From letters to states of the part.
    pub successors: Ref,
    /// The letters that set the mark.
    pub mark: Ref,
}

#[derive(Default)]
pub(crate) struct Parts {
    /// In the order in which the formula mentions them.
    pub list: Vec<Part>,
    pub states: Interner<PartState>,
    steps: FxHashMap<u32, PartStep>,
    of_term: FxHashMap<Term, Ref>,
    of_letters: FxHashMap<Ref, Ref>,
    splits: FxHashMap<(Term, bool), Ref>,
}

impl Parts {
    /// The residue that says that `term` has the truth value `wanted`.
    pub fn split(&mut self, unfolder: &mut Unfolder<'_>, term: Term, wanted: bool) -> Result<Ref> {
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
            _ => match rewrite(&mut unfolder.terms, term)? {
                Some((simpler, same)) => self.split(unfolder, simpler, wanted == same)?,
                None => {
                    let accepts = self.part(unfolder, term)?;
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

    /// The variable of the part for `term`, which is a positive limit or has no `W` under a `U`.
    fn part(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
        if let Some(&known) = self.of_term.get(&term) {
            return Ok(known);
        }
        let part = self.list.len() as u32;
        let (residue, goal) = match *unfolder.terms.shape(term) {
            Shape::Recurs(body, _) if unfolder.terms.traits(body).is_boolean() => {
                let letters = unfolder.unfold_term(body, Role::CoSafety)?;
                return self.letters_part(unfolder, term, letters);
            }
            Shape::Recurs(body, _) => {
                let goal = unfolder.terms.finally(body)?;
                (None, Some(unfolder.residue(goal, Role::CoSafety)?))
            }
            _ => (Some(unfolder.residue(term, Role::Safety)?), None),
        };
        let variable =
            unfolder.new_variable(term, Role::Part(part), [Ref::FALSE, unfolder.possible])?;
        // No prefix decides a limit, so its own variable serves as its residue.
        let residue = residue.unwrap_or(variable);
        let owed = goal.map_or_else(|| unfolder.obligations(residue), Ok)?;
        let start = self.states.number(PartState {
            part,
            residue,
            owed,
        });
        self.list.push(Part {
            variable: unfolder.store.get(variable).variable,
            kind: PartKind::Automaton { start, goal },
        });
        self.of_term.insert(term, variable);
        Ok(variable)
    }

    fn letters_part(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        term: Term,
        letters: Ref,
    ) -> Result<Ref> {
        if letters == Ref::FALSE || letters == unfolder.possible {
            return Ok(Ref::constant(letters != Ref::FALSE));
        } else if let Some(&known) = self.of_letters.get(&letters) {
            return Ok(known);
        }
        let role = Role::Part(self.list.len() as u32);
        let variable = unfolder.new_variable(term, role, [Ref::FALSE, unfolder.possible])?;
        self.list.push(Part {
            variable: unfolder.store.get(variable).variable,
            kind: PartKind::Letters(letters),
        });
        self.of_letters.insert(letters, variable);
        Ok(variable)
    }

    pub fn step(&mut self, unfolder: &mut Unfolder<'_>, number: u32) -> Result<PartStep> {
        if let Some(&known) = self.steps.get(&number) {
            return Ok(known);
        }
        let state = self.states[number];
        let both = [
            unfolder.unfold(state.residue)?,
            unfolder.unfold(state.owed)?,
        ];
        let mut ends = Interner::default();
        let pair = unfolder.store.new_operation();
        let pairs = unfolder.store.combine(pair, both, &mut |store, a, b| {
            let is_whole = store.is_past_letter(b);
            Ok(is_whole.then(|| Ref::leaf(ends.number((a, b)))))
        })?;
        let ends = ends.into_values().into_iter();
        let ends = ends.map(|(residue, owed)| self.settle(unfolder, state, residue, owed));
        let ends: Vec<(u32, bool)> = ends.collect::<Result<_>>()?;
        let store = &mut unfolder.store;
        let (to_state, to_mark) = (store.new_operation(), store.new_operation());
        let step = PartStep {
            successors: store.map_values(to_state, pairs, |end| Some(ends[end as usize].0))?,
            mark: store.map_values(to_mark, pairs, |end| ends[end as usize].1.then_some(0))?,
        };
        store.limits.check_states(self.states.len())?;
        self.steps.insert(number, step);
        Ok(step)
    }

    /// The successor of `from` that has this residue and debt, and whether the step is marked.
    fn settle(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        from: PartState,
        residue: Ref,
        mut owed: Ref,
    ) -> Result<(u32, bool)> {
        let is_paid = owed == Ref::TRUE;
        if residue.is_leaf() {
            owed = residue;
        } else if is_paid {
            owed = match self.list[from.part as usize].kind {
                PartKind::Automaton {
                    goal: Some(goal), ..
                } => goal,
                _ => unfolder.obligations(residue)?,
            };
        }
        // Leaving a state without debt needs no mark, as entering it had one. So a request is
        // awaited from the very step in which it is made.
        let is_marked = is_paid && (from.owed != Ref::TRUE || owed == Ref::TRUE);
        let state = PartState {
            residue,
            owed,
            ..from
        };
        Ok((self.states.number(state), is_marked))
    }
}

/// A term nearer to being split, and whether it is equivalent to `term` or to its negation;
/// `None` if `term` is a Büchi part as it stands.
fn rewrite(terms: &mut Terms<'_>, term: Term) -> Result<Option<(Term, bool)>> {
    let traits = terms.traits(term);
    let mut head = term;
    let mut delay = 0;
    while let Shape::Next(inner) = *terms.shape(head) {
        (head, delay) = (inner, delay + 1);
    }
    let delayed = |terms: &mut Terms<'_>, a| (0..delay).try_fold(a, |a, _| terms.next(a));
    let undelayed = match terms.shape(head).clone() {
        Shape::Recurs(..) => return Ok(None),
        Shape::Until(..) => return Ok(Some((terms.not(term)?, false))),
        Shape::Weak(a, Term::FALSE) if matches!(terms.shape(a), Shape::And(_)) => {
            let each = terms.operands(a).into_iter().map(|a| terms.globally(a));
            let each: Vec<Term> = each.collect::<Result<_>>()?;
            terms.and(&each)?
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
