//! Formulas in negation normal form, and what each asks of this letter and of the rest.

use std::collections::BTreeMap;
use std::rc::Rc;

use proviso_logic::Formula;
use rustc_hash::FxHashMap;

use super::sets::{Set, Sets};
use crate::graph::Numbering;

/// The cost of one case, in operations on sets.
const CASE_WORK: usize = 50;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Letters(Set),
    And(Vec<u32>),
    Or(Vec<u32>),
    Next(u32),
    Until(u32, u32),
    Release(u32, u32),
}

/// The letters on which a step can be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Guard {
    pub letters: Set,
    /// For each `Until` that the step may have to put off, the letters on which it need not.
    /// A run is accepted if it puts none off for ever.
    pub prompt: BTreeMap<u32, Set>,
}

impl Guard {
    pub fn on(letters: Set) -> Self {
        let prompt = BTreeMap::new();
        Self { letters, prompt }
    }

    /// Applies `operation` to the letters, and to the prompt letters of each `Until`.
    pub fn zip(&self, other: &Self, mut operation: impl FnMut(Set, Set) -> Set) -> Self {
        let letters = operation(self.letters, other.letters);
        let prompt = |guard: &Self, until| *guard.prompt.get(until).unwrap_or(&guard.letters);
        let prompt = (self.prompt.keys().chain(other.prompt.keys()))
            .map(|until| (*until, operation(prompt(self, until), prompt(other, until))))
            .filter(|&(_, prompt)| prompt != letters)
            .collect();
        Self { letters, prompt }
    }
}

/// The ways to meet a formula: for each sorted list of terms that is left for the next step, the
/// letters that leave it.
pub(super) type Cases = BTreeMap<Vec<u32>, Guard>;

/// Adds `guard` to the entry for `key`, and says whether that changed it.
pub(super) fn widen<K: Ord>(
    guards: &mut BTreeMap<K, Guard>,
    key: K,
    guard: &Guard,
    sets: &mut Sets,
) -> bool {
    sets.spend(CASE_WORK);
    if guard.letters == Set::EMPTY {
        return false;
    }
    let entry = guards.entry(key).or_insert(Guard::on(Set::EMPTY));
    let wider = entry.zip(guard, |a, b| sets.or(a, b));
    std::mem::replace(entry, wider) != *entry
}

pub(super) struct Terms<'a> {
    pub sets: Sets,
    names: &'a [&'a str],
    terms: Numbering<Term>,
    cases: FxHashMap<u32, Rc<Cases>>,
    constant_words: FxHashMap<u32, Set>,
}

impl<'a> Terms<'a> {
    pub fn new(names: &'a [&'a str]) -> Self {
        Self {
            sets: Sets::new(),
            names,
            terms: Numbering::default(),
            cases: FxHashMap::default(),
            constant_words: FxHashMap::default(),
        }
    }

    /// The terms of `formula` and of its negation.
    pub fn read(&mut self, formula: &Formula) -> [u32; 2] {
        let operands = formula.operands().map(|operand| self.read(operand).into());
        let (yes, no): (Vec<u32>, Vec<u32>) = operands.unzip();
        let [never, always] = [Set::EMPTY, Set::ALL].map(|set| self.letters(set));
        match formula {
            Formula::Constant(true) => [always, never],
            Formula::Constant(false) => [never, always],
            Formula::Atom(name) => {
                let index = self.names.iter().position(|other| *other == &**name);
                let variable = index.expect("the reader knows every name in a rule") as u32;
                [[Set::EMPTY, Set::ALL], [Set::ALL, Set::EMPTY]].map(|[low, high]| {
                    let set = self.sets.branch(variable, low, high);
                    self.letters(set)
                })
            }
            Formula::Not(_) => [no[0], yes[0]],
            Formula::And(_) => [self.and(&yes), self.or(&no)],
            Formula::Or(_) => [self.or(&yes), self.and(&no)],
            Formula::Implies(..) => [self.or(&[no[0], yes[1]]), self.and(&[yes[0], no[1]])],
            Formula::Iff(..) => [[yes[1], no[1]], [no[1], yes[1]]].map(|[with, against]| {
                let sides = [self.and(&[yes[0], with]), self.and(&[no[0], against])];
                self.or(&sides)
            }),
            Formula::Next(_) => [yes[0], no[0]].map(|term| self.terms.number(Term::Next(term))),
            Formula::Finally(_) => [self.until(always, yes[0]), self.release(never, no[0])],
            Formula::Globally(_) => [self.release(never, yes[0]), self.until(always, no[0])],
            Formula::Until(..) => [self.until(yes[0], yes[1]), self.release(no[0], no[1])],
            Formula::Release(..) => [self.release(yes[0], yes[1]), self.until(no[0], no[1])],
            Formula::WeakUntil(..) => {
                let (either, neither) = (self.or(&yes), self.and(&no));
                [self.release(yes[1], either), self.until(no[1], neither)]
            }
            Formula::StrongRelease(..) => {
                let (both, not_both) = (self.and(&yes), self.or(&no));
                [self.until(yes[1], both), self.release(no[1], not_both)]
            }
        }
    }

    /// The ways to meet all of `terms` on a letter in `letters`.
    pub fn cases_of_all(&mut self, terms: &[u32], letters: Set) -> Cases {
        let start = Cases::from([(Vec::new(), Guard::on(letters))]);
        terms.iter().fold(start, |so_far, &term| {
            let cases = self.cases(term);
            self.both(&so_far, &cases)
        })
    }

    /// The letters whose endless repetition meets all of `terms`.
    pub fn constant_words(&mut self, terms: &[u32]) -> Set {
        terms.iter().fold(Set::ALL, |all, &term| {
            let set = self.constant_words_of(term);
            self.sets.and(all, set)
        })
    }

    fn constant_words_of(&mut self, term: u32) -> Set {
        if let Some(&known) = self.constant_words.get(&term) {
            return known;
        }
        let set = match self.term(term) {
            Term::Letters(set) => set,
            Term::And(parts) => self.constant_words(&parts),
            Term::Or(parts) => parts.iter().fold(Set::EMPTY, |any, &part| {
                let set = self.constant_words_of(part);
                self.sets.or(any, set)
            }),
            Term::Next(last) | Term::Until(_, last) | Term::Release(_, last) => {
                self.constant_words_of(last)
            }
        };
        self.constant_words.insert(term, set);
        set
    }

    fn term(&self, term: u32) -> Term {
        self.terms.items[term as usize].clone()
    }

    fn letters(&mut self, set: Set) -> u32 {
        self.terms.number(Term::Letters(set))
    }

    fn is(&self, term: u32, set: Set) -> bool {
        self.terms.items[term as usize] == Term::Letters(set)
    }

    fn and(&mut self, parts: &[u32]) -> u32 {
        self.junction(parts, Set::ALL, Sets::and, Term::And)
    }

    fn or(&mut self, parts: &[u32]) -> u32 {
        self.junction(parts, Set::EMPTY, Sets::or, Term::Or)
    }

    /// Joins `parts`, of which the Boolean ones become one set of letters.
    fn junction(
        &mut self,
        parts: &[u32],
        neutral: Set,
        join: fn(&mut Sets, Set, Set) -> Set,
        make: fn(Vec<u32>) -> Term,
    ) -> u32 {
        let (mut letters, mut rest) = (neutral, Vec::new());
        for &part in parts.iter().rev() {
            match self.term(part) {
                Term::Letters(set) => letters = join(&mut self.sets, letters, set),
                _ => rest.push(part),
            }
        }
        if letters != neutral || rest.is_empty() {
            rest.push(self.letters(letters));
        }
        match rest[..] {
            [only] => only,
            _ => self.terms.number(make(rest)),
        }
    }

    fn until(&mut self, before: u32, goal: u32) -> u32 {
        self.terms.number(Term::Until(before, goal))
    }

    fn release(&mut self, trigger: u32, kept: u32) -> u32 {
        match self.term(kept) {
            Term::And(parts) if self.is(trigger, Set::EMPTY) => {
                let each = parts.iter().map(|&part| self.release(trigger, part));
                let each: Vec<u32> = each.collect();
                self.and(&each)
            }
            _ => self.terms.number(Term::Release(trigger, kept)),
        }
    }

    fn cases(&mut self, term: u32) -> Rc<Cases> {
        if let Some(known) = self.cases.get(&term) {
            return known.clone();
        }
        let leaving = |next: &[u32], put_off: Option<u32>| {
            let mut guard = Guard::on(Set::ALL);
            guard.prompt.extend(put_off.map(|it| (it, Set::EMPTY)));
            Cases::from([(next.to_vec(), guard)])
        };
        let cases = match self.term(term) {
            Term::Letters(Set::EMPTY) => Cases::new(),
            Term::Letters(set) => self.cases_of_all(&[], set),
            Term::And(parts) => self.cases_of_all(&parts, Set::ALL),
            Term::Or(parts) => (parts.iter()).fold(Cases::new(), |any, &it| self.either(any, it)),
            Term::Next(next) => leaving(&[next], None),
            Term::Until(before, goal) => {
                let before = self.cases(before);
                let later = self.both(&before, &leaving(&[term], Some(term)));
                self.either(later, goal)
            }
            Term::Release(trigger, kept) => {
                let now = match self.term(kept) {
                    // G F a asks for F a at the next step anyway, so that need not be remembered.
                    Term::Until(before, goal)
                        if self.is(trigger, Set::EMPTY) && self.is(before, Set::ALL) =>
                    {
                        Rc::new(self.either(leaving(&[], Some(kept)), goal))
                    }
                    _ => self.cases(kept),
                };
                let later = self.either(leaving(&[term], None), trigger);
                self.both(&now, &later)
            }
        };
        self.cases.entry(term).or_insert(Rc::new(cases)).clone()
    }

    fn both(&mut self, first: &Cases, second: &Cases) -> Cases {
        let mut cases = Cases::new();
        for (left, guard) in first {
            if self.sets.is_exhausted() {
                break;
            }
            for (right, other) in second {
                let guard = guard.zip(other, |a, b| self.sets.and(a, b));
                let mut next = [&left[..], right].concat();
                next.sort_unstable();
                next.dedup();
                widen(&mut cases, next, &guard, &mut self.sets);
            }
        }
        cases
    }

    /// `cases` or those of `term`. A letter that can leave nothing to do takes no other case.
    fn either(&mut self, mut cases: Cases, term: u32) -> Cases {
        for (next, guard) in &*self.cases(term) {
            widen(&mut cases, next.clone(), guard, &mut self.sets);
        }
        if let Some(done) = cases.get(&[][..]).filter(|it| it.prompt.is_empty()) {
            let done = done.clone();
            for (_, guard) in cases.iter_mut().skip(1) {
                *guard = guard.zip(&done, |a, b| self.sets.without(a, b));
            }
            cases.retain(|_, guard| guard.letters != Set::EMPTY);
        }
        cases
    }
}
