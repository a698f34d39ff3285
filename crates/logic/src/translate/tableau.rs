//! A nondeterministic Büchi automaton for any term (Couvreur's tableau).
//!
//! A term *expands* to a Boolean diagram that tests the letter, and then variables that each say
//! either "this term holds from the next step" or "this eventuality is put off". A run is
//! accepted if it puts no eventuality off for ever.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{Shape, Term};
use super::unfolding::{Role, Unfolder};
use crate::budget::Budget;
use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Operation, Ref, Treat};

/// This many questions about inclusion take as long as making one decision node.
const QUESTIONS_PER_NODE: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claim {
    HoldsNext(Term),
    PutOff(Term),
}

#[derive(Clone)]
pub(crate) struct Move {
    pub target: u32,
    /// The eventualities that it puts off, rising.
    pub put_off: Vec<u32>,
}

pub(crate) struct State {
    /// The state accepts the words that satisfy all of these.
    pub terms: Vec<Term>,
    pub expansion: Ref,
    /// The expansion, with putting off allowed.
    language: Ref,
    /// Whether it accepts any word.
    pub is_useful: bool,
}

pub(crate) struct Tableau {
    pub states: Vec<State>,
    /// Terms with one expansion are one state.
    numbers: FxHashMap<Ref, u32>,
    claims: Interner<Claim>,
    expansions: FxHashMap<Term, Ref>,
    moves: FxHashMap<Ref, Rc<[Move]>>,
    inclusions: FxHashMap<(u32, u32), bool>,
    /// How often inclusion was asked about. That is most of the work of determinising.
    questions: usize,
    allow_putting_off: Operation,
}

impl Tableau {
    /// The automaton whose state 0 accepts the words that satisfy `term`.
    pub fn new(unfolder: &mut Unfolder<'_>, term: Term) -> Result<Self> {
        let mut tableau = Self {
            states: Vec::new(),
            numbers: FxHashMap::default(),
            claims: Interner::default(),
            expansions: FxHashMap::default(),
            moves: FxHashMap::default(),
            inclusions: FxHashMap::default(),
            questions: 0,
            allow_putting_off: unfolder.store.new_operation(),
        };
        tableau.state(unfolder, vec![term])?;
        let (mut edges, mut source) = (Vec::new(), 0);
        while source < tableau.states.len() {
            for claims in unfolder.store.ends(tableau.states[source].expansion) {
                let moves = tableau.moves(unfolder, claims)?;
                unfolder.store.budget.spend(4 * moves.len())?;
                edges.extend(moves.iter().map(|step| (source, step.clone())));
            }
            unfolder.store.budget.limits.check_nodes(edges.len())?;
            source += 1;
        }
        tableau.find_useless_states(edges, &unfolder.store.budget)?;
        Ok(tableau)
    }

    /// A state is useful if, for each eventuality, it can reach a move that does not put it off
    /// and leads to a useful state.
    fn find_useless_states(
        &mut self,
        edges: Vec<(usize, Move)>,
        budget: &Budget<'_>,
    ) -> Result<()> {
        let mut sources = vec![Vec::new(); self.states.len()];
        let mut eventualities = BTreeSet::from([u32::MAX]);
        for (source, step) in &edges {
            sources[step.target as usize].push(*source);
            eventualities.extend(&step.put_off);
        }
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for eventuality in &eventualities {
                budget.spend((edges.len() + self.states.len()) / 4)?;
                let fulfils = |(_, step): &&(usize, Move)| {
                    self.states[step.target as usize].is_useful
                        && !step.put_off.contains(eventuality)
                };
                let mut waiting: Vec<usize> =
                    edges.iter().filter(fulfils).map(|edge| edge.0).collect();
                let mut reaches = vec![false; self.states.len()];
                while let Some(state) = waiting.pop() {
                    if !std::mem::replace(&mut reaches[state], true) {
                        waiting.extend(&sources[state]);
                    }
                }
                for (state, reaches) in self.states.iter_mut().zip(reaches) {
                    is_settled &= reaches || !state.is_useful;
                    state.is_useful &= reaches;
                }
            }
        }
        Ok(())
    }

    /// The state that accepts the words that satisfy all `terms`.
    fn state(&mut self, unfolder: &mut Unfolder<'_>, terms: Vec<Term>) -> Result<u32> {
        let expansion = self.expand_all(unfolder, &terms)?;
        if let Some(&known) = self.numbers.get(&expansion) {
            return Ok(known);
        }
        let (store, number) = (&mut unfolder.store, self.states.len() as u32);
        let atoms = store.atoms();
        let treat = |variable: u32| match variable.checked_sub(atoms).map(|c| self.claims[c]) {
            Some(Claim::PutOff(_)) => Treat::Fix(true),
            _ => Treat::Keep,
        };
        let language = store.eliminate(self.allow_putting_off, expansion, &treat)?;
        store.budget.add_state(self.states.len())?;
        self.states.push(State {
            terms,
            expansion,
            language,
            is_useful: true,
        });
        self.numbers.insert(expansion, number);
        Ok(number)
    }

    /// Whether one step shows that `larger` accepts every word that `smaller` does.
    pub fn includes(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        larger: u32,
        smaller: u32,
    ) -> Result<bool> {
        self.questions += 1;
        if self.questions.is_multiple_of(QUESTIONS_PER_NODE) {
            let budget = &unfolder.store.budget;
            budget
                .limits
                .check_nodes(self.questions / QUESTIONS_PER_NODE)?;
            budget.spend(1)?;
        }
        if let Some(&known) = self.inclusions.get(&(larger, smaller)) {
            return Ok(known);
        }
        let [outer, inner] = [larger, smaller].map(|state| self.states[state as usize].language);
        let outside = unfolder.store.not(outer)?;
        let includes = !unfolder.store.meet(inner, outside)?;
        self.inclusions.insert((larger, smaller), includes);
        Ok(includes)
    }

    /// The least demanding ways to meet `claims`, which is what an expansion leads to after a letter.
    pub fn moves(&mut self, unfolder: &mut Unfolder<'_>, claims: Ref) -> Result<Rc<[Move]>> {
        if let Some(known) = self.moves.get(&claims) {
            return Ok(known.clone());
        }
        let mut moves = Vec::new();
        let mut rest = claims;
        while rest != Ref::FALSE {
            let (mut next, mut put_off) = (Vec::new(), Vec::new());
            let (mut path, mut demands) = (rest, Vec::new());
            // Expansions are monotone, so the first model that is left is a minimal one.
            while !path.is_leaf() {
                let branch = unfolder.store.get(path);
                path = branch.low;
                if path == Ref::FALSE {
                    path = branch.high;
                    demands.push(branch.variable);
                    match self.claims[branch.variable - unfolder.store.atoms()] {
                        Claim::HoldsNext(term) => next.push(term),
                        Claim::PutOff(_) => put_off.push(branch.variable),
                    }
                }
            }
            unfolder.store.budget.spend(1 + demands.len())?;
            let demand = |all, variable| unfolder.store.branch(variable, Ref::FALSE, all);
            let covered = demands.into_iter().rev().try_fold(Ref::TRUE, demand)?;
            rest = unfolder.store.select(covered, Ref::FALSE, rest)?;
            let target = self.state(unfolder, next)?;
            moves.push(Move { target, put_off });
        }
        let moves: Rc<[Move]> = moves.into();
        self.moves.insert(claims, moves.clone());
        Ok(moves)
    }

    fn expand(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
        if let Some(&known) = self.expansions.get(&term) {
            return Ok(known);
        }
        let expansion = match unfolder.terms.shape(term).clone() {
            Shape::Constant(_) | Shape::Literal(..) => unfolder.unfold_term(term, Role::Safety)?,
            Shape::And(parts) => self.expand_all(unfolder, &parts)?,
            Shape::Or(parts) => parts.iter().try_fold(Ref::FALSE, |any, &part| {
                let part = self.expand(unfolder, part)?;
                unfolder.store.or(any, part)
            })?,
            Shape::Next(a) => self.claim(unfolder, Claim::HoldsNext(a), unfolder.possible)?,
            Shape::Until(a, b) => self.wait(unfolder, term, [a, b], true)?,
            Shape::Weak(a, b) => self.wait(unfolder, term, [a, b], false)?,
            Shape::Recurs(a, true) => {
                let now = self.expand(unfolder, a)?;
                let later = self.claim(unfolder, Claim::PutOff(term), unfolder.possible)?;
                let either = unfolder.store.or(now, later)?;
                self.claim(unfolder, Claim::HoldsNext(term), either)?
            }
            Shape::Recurs(a, false) => {
                let fails = unfolder.terms.not(a)?;
                let never = unfolder.terms.intern(Shape::Weak(fails, Term::FALSE))?;
                self.wait(unfolder, term, [Term::TRUE, never], true)?
            }
        };
        self.expansions.insert(term, expansion);
        Ok(expansion)
    }

    fn expand_all(&mut self, unfolder: &mut Unfolder<'_>, terms: &[Term]) -> Result<Ref> {
        terms.iter().try_fold(unfolder.possible, |all, &term| {
            let expansion = self.expand(unfolder, term)?;
            unfolder.store.and(all, expansion)
        })
    }

    /// The expansion of `term`, which is `a W b`, or `a U b` if it is strong.
    fn wait(
        &mut self,
        unfolder: &mut Unfolder<'_>,
        term: Term,
        [a, b]: [Term; 2],
        is_strong: bool,
    ) -> Result<Ref> {
        let (waiting, now) = (self.expand(unfolder, a)?, self.expand(unfolder, b)?);
        let mut later = self.claim(unfolder, Claim::HoldsNext(term), waiting)?;
        if is_strong {
            later = self.claim(unfolder, Claim::PutOff(term), later)?;
        }
        unfolder.store.or(now, later)
    }

    /// `rest`, and `claim` as well.
    fn claim(&mut self, unfolder: &mut Unfolder<'_>, claim: Claim, rest: Ref) -> Result<Ref> {
        let variable = unfolder.store.atoms() + self.claims.number(claim);
        let claim = unfolder.store.literal(variable, true)?;
        unfolder.store.and(claim, rest)
    }
}
