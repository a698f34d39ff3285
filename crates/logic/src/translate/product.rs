//! The product of a formula's parts, explored a state at a time.
//!
//! A state is a residue of the whole formula, in which each Büchi part is one variable, together
//! with the states of the parts that the residue still depends on. Marks stay out of the successor
//! diagrams: n parts would multiply their leaves by 2^n.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constant_words::ConstantWords;
use super::parts::{PartKind, Parts};
use super::split::{Rewriting, split};
use super::terms::{Term, Terms};
use super::unfolding::{Role, Unfolder};
use crate::budget::Budget;
use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Operation, Ref, Store, Treat};
use crate::{Alphabet, Formula};

/// Making a tuple takes about this many steps of work.
const STEPS_PER_TUPLE: usize = 3;

/// A residue, and a list of states of parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tuple {
    residue: Ref,
    list: List,
}

/// A number in [`Tuples::cells`]; `None` is the empty list.
type List = Option<u32>;

/// A state of a deterministic automaton whose acceptance is a Boolean condition on marks.
#[derive(Clone)]
pub(crate) struct MarkedState {
    /// From possible letters to states.
    pub successors: Ref,
    /// Over the parts' variables, each read as "its mark is set infinitely often". It is the same
    /// throughout a strongly connected component.
    pub acceptance: Ref,
    /// For each variable that may matter here, rising, the letters that set its mark.
    pub marks: Rc<[(u32, Ref)]>,
    /// Whether the rest is still unknown.
    pub is_open: bool,
}

impl MarkedState {
    pub fn open() -> Self {
        Self {
            successors: Ref::NONE,
            acceptance: Ref::FALSE,
            marks: Rc::default(),
            is_open: true,
        }
    }

    pub fn mark(&self, variable: u32) -> Ref {
        let found = self.marks.binary_search_by_key(&variable, |mark| mark.0);
        found.map_or(Ref::FALSE, |place| self.marks[place].1)
    }
}

pub(crate) struct Product<'a> {
    pub unfolder: Unfolder<'a>,
    parts: Parts,
    tuples: Tuples,
    pub initial: u32,
    successors: FxHashMap<(Ref, List), Ref>,
    start_tuple: Operation,
    extend_tuple: Operation,
    even_chances: FxHashMap<Ref, f64>,
}

#[derive(Default)]
struct Tuples {
    all: Interner<Tuple>,
    /// A state of a part, and the rest of a list, which holds earlier parts.
    cells: Interner<(u32, List)>,
    supports: FxHashMap<Ref, Rc<[u32]>>,
    decisions: FxHashMap<(u32, bool), Operation>,
}

impl<'a> Product<'a> {
    pub fn new(formula: &Formula, alphabet: &Alphabet, budget: &Budget<'a>) -> Result<Self> {
        let mut store = Store::new(alphabet.names().len(), budget);
        let possible = store.import_bdd(alphabet.possible())?;
        let mut terms = Terms::new(budget)?;
        let term = terms.import(formula, alphabet)?;
        Self::of_term(
            Unfolder::new(store, terms, possible),
            Rewriting::Cheap,
            term,
        )
    }

    pub fn of_term(mut unfolder: Unfolder<'a>, rewriting: Rewriting, term: Term) -> Result<Self> {
        let (residue, parts) = split(&mut unfolder, term, rewriting)?;
        let mut tuples = Tuples::default();
        let mut list = None;
        for part in &parts.list {
            if let PartKind::Automaton { start, .. } = part.kind {
                list = Some(tuples.cells.number((start, list)));
            }
        }
        Ok(Self {
            initial: tuples.pruned(&unfolder.store, &parts, Tuple { residue, list }),
            successors: FxHashMap::default(),
            even_chances: FxHashMap::default(),
            start_tuple: unfolder.store.new_operation(),
            extend_tuple: unfolder.store.new_operation(),
            unfolder,
            parts,
            tuples,
        })
    }

    /// The state numbered `number`. Numbers are not dense.
    pub fn state(&mut self, number: u32) -> Result<MarkedState> {
        let Tuple { residue, list } = self.tuples.all[number];
        let unfolding = self.unfolder.unfold(residue)?;
        let successors = self.successors(unfolding, list)?;
        let mut marks = Vec::new();
        for state in self.tuples.states(list) {
            let part = self.parts.states[state].part;
            let mark = self.parts.step(&mut self.unfolder, state)?.mark;
            marks.push((self.parts.list[part as usize].variable, mark));
        }
        for &variable in self.tuples.support(&self.unfolder.store, residue).iter() {
            if let Role::Part(part) = self.unfolder.variable(variable).role
                && let PartKind::Letters(letters) = self.parts.list[part as usize].kind
            {
                marks.push((variable, letters));
            }
        }
        self.unfolder.store.budget.spend(marks.len())?;
        marks.sort_unstable_by_key(|mark| mark.0);
        Ok(MarkedState {
            successors,
            acceptance: self.unfolder.acceptance(residue)?,
            marks: marks.into(),
            is_open: false,
        })
    }

    /// The letters that, repeated for ever, are accepted from the state.
    pub fn accepts_forever(&mut self, number: u32, words: &mut ConstantWords) -> Result<Ref> {
        let Tuple { residue, list } = self.tuples.all[number];
        let mut parts = FxHashMap::default();
        for state in self.tuples.states(list) {
            let variable = self.parts.list[self.parts.states[state].part as usize].variable;
            parts.insert(
                variable,
                self.parts
                    .accepts_forever(&mut self.unfolder, state, words)?,
            );
        }
        words.satisfying(&mut self.unfolder, residue, &parts)
    }

    /// The chance that the state's residue is true if its variables are drawn at random. A part is
    /// likelier the less it owes.
    pub fn promise(&mut self, number: u32) -> f64 {
        let Tuple { residue, list } = self.tuples.all[number];
        let store = &self.unfolder.store;
        let mut even = |residue| chance(store, residue, &|_| 0.5, &mut self.even_chances);
        let of_part = |state: u32| {
            let state = self.parts.states[state];
            let ease = (1.0 + even(state.residue) + even(state.owed)) / 3.0;
            (self.parts.list[state.part as usize].variable, ease)
        };
        let parts: FxHashMap<u32, f64> = self.tuples.states(list).map(of_part).collect();
        let of_variable = |variable| parts.get(&variable).copied().unwrap_or(0.5);
        let mut known = FxHashMap::default();
        let promise = chance(store, residue, &of_variable, &mut known);
        store.budget.note(parts.len() + known.len());
        promise
    }

    /// Starts from the residue's unfolding and adds a part at a time, so that a part is looked at
    /// only on the letters after which it still matters.
    fn successors(&mut self, unfolding: Ref, list: List) -> Result<Ref> {
        if let Some(&known) = self.successors.get(&(unfolding, list)) {
            return Ok(known);
        }
        let result = if let Some(cell) = list {
            let (state, rest) = self.tuples.cells[cell];
            let earlier = self.successors(unfolding, rest)?;
            let step = self.parts.step(&mut self.unfolder, state)?;
            let part = self.parts.states[state].part;
            let (tuples, parts) = (&mut self.tuples, &self.parts);
            self.unfolder.store.combine(
                self.extend_tuple,
                [earlier, step.successors],
                &mut |store, tuple, next| tuples.extend(store, parts, tuple, part, next),
            )?
        } else {
            let (store, tuples) = (&mut self.unfolder.store, &mut self.tuples.all);
            let all = store.map_ends(self.start_tuple, unfolding, &mut |_, residue| {
                let list = None;
                Ok(Ref::leaf(tuples.number(Tuple { residue, list })))
            })?;
            store.and(self.unfolder.possible, all)?
        };
        self.successors.insert((unfolding, list), result);
        Ok(result)
    }
}

fn chance(
    store: &Store<'_>,
    residue: Ref,
    of_variable: &impl Fn(u32) -> f64,
    known: &mut FxHashMap<Ref, f64>,
) -> f64 {
    if residue.is_leaf() {
        return f64::from(residue == Ref::TRUE);
    } else if let Some(&known) = known.get(&residue) {
        return known;
    }
    let branch = store.get(residue);
    let [low, high] = [branch.low, branch.high].map(|side| chance(store, side, of_variable, known));
    let result = low + (high - low) * of_variable(branch.variable);
    known.insert(residue, result);
    result
}

impl Tuples {
    fn states(&self, list: List) -> impl Iterator<Item = u32> {
        let cells = std::iter::successors(list, |&cell| self.cells[cell].1);
        cells.map(|cell| self.cells[cell].0)
    }

    /// The variables that `residue` depends on, rising.
    fn support(&mut self, store: &Store<'_>, residue: Ref) -> Rc<[u32]> {
        let support = self.supports.entry(residue);
        support
            .or_insert_with(|| store.support(residue).into())
            .clone()
    }

    /// Adds to the leaf `tuple` the state that `part` moves to, if `next` has got that far.
    fn extend(
        &mut self,
        store: &mut Store<'_>,
        parts: &Parts,
        tuple: Ref,
        part: u32,
        next: Ref,
    ) -> Result<Option<Ref>> {
        let Some(number) = tuple.value() else {
            return Ok(Some(Ref::NONE));
        };
        let Tuple { mut residue, list } = self.all[number];
        let variable = parts.list[part as usize].variable;
        if self
            .support(store, residue)
            .binary_search(&variable)
            .is_err()
        {
            return Ok(Some(tuple));
        }
        let Some(state) = next.value() else {
            return Ok(None);
        };
        store.budget.note(STEPS_PER_TUPLE);
        let verdict = parts.states[state].residue;
        if !verdict.is_leaf() {
            let list = Some(self.cells.number((state, list)));
            return Ok(Some(Ref::leaf(self.all.number(Tuple { residue, list }))));
        }
        let verdict = verdict == Ref::TRUE;
        let decision = self.decisions.entry((variable, verdict));
        let decision = *decision.or_insert_with(|| store.new_operation());
        residue = store.eliminate(decision, residue, &|tested| match tested == variable {
            true => Treat::Fix(verdict),
            false => Treat::Keep,
        })?;
        let number = self.pruned(store, parts, Tuple { residue, list });
        Ok(Some(Ref::leaf(number)))
    }

    /// The number of `tuple` without the parts that its residue does not depend on.
    fn pruned(&mut self, store: &Store<'_>, parts: &Parts, mut tuple: Tuple) -> u32 {
        let support = self.support(store, tuple.residue);
        let matters = |&state: &u32| {
            support.contains(&parts.list[parts.states[state].part as usize].variable)
        };
        let kept: Vec<u32> = self.states(tuple.list.take()).filter(matters).collect();
        store.budget.note(kept.len());
        for state in kept.into_iter().rev() {
            tuple.list = Some(self.cells.number((state, tuple.list)));
        }
        self.all.number(tuple)
    }
}
