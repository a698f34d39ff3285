//! The Büchi parts of a formula, and their deterministic automata.

use rustc_hash::FxHashMap;

use super::constant_words::ConstantWords;
use super::portfolio::translate_hard;
use super::terms::{Shape, Term};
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
    /// For a part that watches a parity automaton instead, that automaton's state.
    watched: u32,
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
    /// For the states of parts that watch a parity automaton, the letters that they accept if repeated.
    forever: FxHashMap<u32, Ref>,
    of_term: FxHashMap<Term, Ref>,
    of_letters: FxHashMap<Ref, Ref>,
}

impl Parts {
    /// The variable of the part for `term`, which is a positive limit or starts with `W`. A term
    /// that is not Büchi gets a condition on several variables.
    pub fn accepts(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
        if let Some(&known) = self.of_term.get(&term) {
            return Ok(known);
        }
        let is_buchi = match *unfolder.terms.shape(term) {
            Shape::Recurs(body, _) => unfolder.terms.traits(body).is_cosafety(),
            _ => unfolder.terms.traits(term).is_recurrence(),
        };
        let accepts = if is_buchi {
            self.buchi_part(unfolder, term)?
        } else {
            self.parity_parts(unfolder, term)?
        };
        self.of_term.insert(term, accepts);
        Ok(accepts)
    }

    /// A part for each priority above 0 of the term's parity automaton, whose mark is that
    /// priority. They move in step, so together they have no more states than one.
    fn parity_parts(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
        let automaton = translate_hard(unfolder, term)?;
        let rejected = unfolder
            .store
            .import(&automaton.forever, |accepts| Ref::constant(accepts == 0))?;
        let mut accepts = Ref::TRUE;
        for priority in 1..=automaton.max_priority() {
            let part = self.list.len() as u32;
            let variable =
                unfolder.new_variable(term, Role::Part(part), [Ref::FALSE, unfolder.possible])?;
            // Where only the verdict is known, the part of priority 1 stands for rejection.
            let number = |watched: u32| {
                let is_decided = automaton.is_empty(watched) || automaton.is_universal(watched);
                let verdict = Ref::constant(priority == 1 && automaton.is_empty(watched));
                let residue = if is_decided { verdict } else { variable };
                self.states.number(PartState {
                    part,
                    residue,
                    owed: residue,
                    watched,
                })
            };
            let numbers: Vec<u32> = (0..automaton.state_count() as u32).map(number).collect();
            let store = &mut unfolder.store;
            let successors = store.import(&automaton.diagram, |leaf| {
                let step = automaton.transition(leaf);
                step.map_or(Ref::NONE, |step| Ref::leaf(numbers[step.target as usize]))
            })?;
            let marks = store.import(&automaton.diagram, |leaf| {
                Ref::constant(
                    automaton
                        .transition(leaf)
                        .is_some_and(|step| step.priority == priority),
                )
            })?;
            for (watched, &number) in numbers.iter().enumerate() {
                let (successors, mark) = (successors[watched], marks[watched]);
                self.steps.insert(number, PartStep { successors, mark });
                let letters = if priority == 1 {
                    unfolder.possible
                } else {
                    Ref::FALSE
                };
                self.forever
                    .insert(number, store.and(letters, rejected[watched])?);
            }
            self.list.push(Part {
                variable: store.get(variable).variable,
                kind: PartKind::Automaton {
                    start: numbers[0],
                    goal: None,
                },
            });
            accepts = store.select(variable, Ref::constant(priority % 2 == 0), accepts)?;
        }
        Ok(accepts)
    }

    /// The letters that, repeated for ever, make the part's variable true from `state`.
    pub fn accepts_forever(
        &self,
        unfolder: &mut Unfolder<'_>,
        state: u32,
        words: &mut ConstantWords,
    ) -> Result<Ref> {
        match self.forever.get(&state) {
            Some(&letters) => Ok(letters),
            None => words.satisfying(unfolder, self.states[state].residue, &FxHashMap::default()),
        }
    }

    fn buchi_part(&mut self, unfolder: &mut Unfolder<'_>, term: Term) -> Result<Ref> {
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
            watched: 0,
        });
        self.list.push(Part {
            variable: unfolder.store.get(variable).variable,
            kind: PartKind::Automaton { start, goal },
        });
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
        store.budget.add_state(self.states.len())?;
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
