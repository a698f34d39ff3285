//! A formula as a Boolean combination of requirements.

use crate::budget::Budget;
use crate::error::{Error, Limits, Result};
use crate::{Alphabet, Exploration, Formula, ParityAutomaton};

/// The deepest nesting of `X` for which earlier letters are kept.
const MOST_DELAY: usize = 32;
/// The most states of one requirement's automaton.
const MOST_STATES: usize = 2048;
/// With more requirements, or a longer formula once `<->` is written out, this method is not tried.
const MOST_REQUIREMENTS: usize = 2000;
const MOST_OPERATORS: usize = 1_000_000;

pub(super) enum Tree {
    /// A requirement's number, and whether it must hold or fail.
    Requirement(usize, bool),
    /// A conjunction if true, and otherwise a disjunction.
    Junction(bool, Vec<Tree>),
}

pub(super) struct Requirement {
    /// For an automaton, all of it. Otherwise the part whose only temporal operator is `X`.
    pub formula: Formula,
    pub kind: Kind,
}

/// Each number is the formula's deepest nesting of `X`.
pub(super) enum Kind {
    Initially(usize),
    Always(usize),
    Recurrently(usize),
    /// Its atoms are the formula's, in the order of their first use.
    Automaton(ParityAutomaton),
}

pub(super) fn split(
    formula: &Formula,
    alphabet: &Alphabet,
    budget: &Budget<'_>,
) -> Result<(Tree, Vec<Requirement>)> {
    if formula.is_longer_than(MOST_OPERATORS) {
        return Err(Error::TooLarge {
            what: "operators",
            limit: MOST_OPERATORS,
        });
    }
    if let Some(name) = (formula.atoms().iter()).find(|it| alphabet.index_of(it).is_none()) {
        return Err(Error::UnknownAtom((*name).into()));
    }
    let mut splitter = Splitter {
        budget,
        requirements: Vec::new(),
    };
    Ok((splitter.tree(formula, true)?, splitter.requirements))
}

struct Splitter<'a> {
    budget: &'a Budget<'a>,
    requirements: Vec<Requirement>,
}

impl Splitter<'_> {
    /// The tree of `formula`, or of its negation unless it `holds`.
    fn tree(&mut self, formula: &Formula, holds: bool) -> Result<Tree> {
        use Formula::*;
        let mut junction = |is_and: bool, parts: &[(&Formula, bool)]| {
            let parts = parts.iter().map(|&(it, holds)| self.tree(it, holds));
            Ok(Tree::Junction(is_and, parts.collect::<Result<_>>()?))
        };
        match formula {
            Not(a) => self.tree(a, !holds),
            And(parts) | Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|it| (it, holds)).collect();
                junction(matches!(formula, And(_)) == holds, &parts)
            }
            Implies(a, b) => junction(!holds, &[(a, !holds), (b, holds)]),
            Iff(a, b) if delay(formula).is_none() => {
                let both = junction(true, &[(a, true), (b, holds)])?;
                let neither = junction(true, &[(a, false), (b, !holds)])?;
                Ok(Tree::Junction(false, vec![both, neither]))
            }
            Globally(a) => self.always(a, true, holds),
            Finally(a) => self.always(a, false, !holds),
            _ => self.add(formula.clone(), delay(formula).map(Kind::Initially), holds),
        }
    }

    /// The tree of "`body` always has this `value`", or of its negation unless it `holds`.
    fn always(&mut self, body: &Formula, value: bool, holds: bool) -> Result<Tree> {
        use Formula::*;
        let signed = |it: &Formula| if value { it.clone() } else { !it.clone() };
        match (body, value) {
            (Not(a), _) => self.always(a, !value, holds),
            (Globally(a), true) | (Finally(a), false) => self.always(a, value, holds),
            (And(parts), true) | (Or(parts), false) => {
                let parts = parts.iter().map(|it| self.always(it, value, holds));
                Ok(Tree::Junction(holds, parts.collect::<Result<_>>()?))
            }
            (Finally(a), true) | (Globally(a), false) if delay(a).is_some() => {
                self.add(signed(a), delay(a).map(Kind::Recurrently), holds)
            }
            _ => match delay(body) {
                Some(delay) => self.add(signed(body), Some(Kind::Always(delay)), holds),
                None => self.add(signed(body).globally(), None, holds),
            },
        }
    }

    /// Without a `kind`, the formula is translated.
    fn add(&mut self, formula: Formula, kind: Option<Kind>, holds: bool) -> Result<Tree> {
        if self.requirements.len() == MOST_REQUIREMENTS {
            return Err(Error::TooLarge {
                what: "requirements",
                limit: MOST_REQUIREMENTS,
            });
        }
        let kind = kind.map_or_else(|| self.translate(&formula).map(Kind::Automaton), Ok)?;
        self.requirements.push(Requirement { formula, kind });
        Ok(Tree::Requirement(self.requirements.len() - 1, holds))
    }

    fn translate(&self, formula: &Formula) -> Result<ParityAutomaton> {
        let whole = self.budget.limits;
        let limits = Limits {
            max_states: whole.max_states.min(MOST_STATES),
            max_work: whole.max_work.saturating_sub(self.budget.spent()) / 8,
            ..whole
        };
        let alphabet = Alphabet::new(&formula.atoms())?;
        let (automaton, spent) =
            Exploration::run_counted(formula, &alphabet, &limits, |it| it.translate());
        self.budget.spend(spent).and(automaton)
    }
}

/// The deepest nesting of `X`, if there is no other temporal operator.
fn delay(formula: &Formula) -> Option<usize> {
    use Formula::*;
    match formula {
        Next(a) => Some(delay(a)? + 1).filter(|&it| it <= MOST_DELAY),
        Constant(_) | Atom(_) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) => {
            (formula.operands()).try_fold(0, |most, it| Some(delay(it)?.max(most)))
        }
        _ => None,
    }
}
