//! Stored automata against the rules that they stand for.
//!
//! The rules go through a tableau of this crate's own, with sets of letters kept symbolic.

mod automaton;
mod inclusion;
mod monitoring;
mod sets;
mod tableau;
mod terms;

use std::collections::BTreeSet;
use std::ops::Range;

use proviso_logic::Formula;
use proviso_model::{Mission, Rule};

pub(crate) use automaton::{Automaton, Branching, Step};
pub(crate) use inclusion::accepts_only_good_runs;
pub(crate) use monitoring::{is_monitor_of, tracks_assumptions};

use crate::Fault;
use sets::{Set, Sets};
use tableau::Tableau;
use terms::Terms;

/// The letters that can occur. The engine's checks must show that no other does.
#[derive(Clone)]
pub(crate) struct Alphabet<'a> {
    /// The name of each variable. Every atom of a rule must be among them.
    pub names: Vec<&'a str>,
    /// The variables of which exactly one holds, unless there are none.
    pub modes: Range<u32>,
    /// The sets of variables before `labelled` that can hold together; `None` if any can.
    pub labels: Option<BTreeSet<Vec<u32>>>,
    /// The variables from here to `modes` are free.
    pub labelled: u32,
    /// Whether the stored automata were made for just these labels, and not for more.
    pub is_exact: bool,
}

/// How the steps that an automaton reads relate to those that the rules speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Time {
    /// They are the same.
    Sampled,
    /// The world may repeat a step unseen.
    Continuous,
}

impl<'a> Alphabet<'a> {
    /// The mission's regions, then its modes, flags and outputs.
    pub fn of(mission: &'a Mission, labels: Option<BTreeSet<Vec<u32>>>) -> Self {
        let regions = mission.regions.len() as u32;
        Self {
            names: mission.proposition_names(),
            modes: regions..regions + mission.context.modes.len() as u32,
            labels,
            labelled: regions,
            is_exact: true,
        }
    }

    fn letters(&self, sets: &mut Sets) -> Set {
        let (mut one_mode, mut no_mode) = (Set::EMPTY, Set::ALL);
        for mode in self.modes.clone().rev() {
            one_mode = sets.branch(mode, one_mode, no_mode);
            no_mode = sets.branch(mode, no_mode, Set::EMPTY);
        }
        let context = if self.modes.is_empty() {
            Set::ALL
        } else {
            one_mode
        };
        let Some(labels) = &self.labels else {
            return context;
        };
        labels.iter().fold(Set::EMPTY, |all, label| {
            let letters = (0..self.labelled).rev().fold(context, |rest, region| {
                if label.contains(&region) {
                    sets.branch(region, Set::EMPTY, rest)
                } else {
                    sets.branch(region, rest, Set::EMPTY)
                }
            });
            sets.or(all, letters)
        })
    }
}

/// Makes tableaux over one alphabet.
struct Translator<'a> {
    terms: Terms<'a>,
    letters: Set,
    time: Time,
}

impl<'a> Translator<'a> {
    /// Runs `check`, whose answer counts only if no limit was hit on the way.
    fn run(
        alphabet: &'a Alphabet,
        time: Time,
        check: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut terms = Terms::new(&alphabet.names);
        let letters = alphabet.letters(&mut terms.sets);
        let mut translator = Self {
            terms,
            letters,
            time,
        };
        let answer = check(&mut translator);
        translator.terms.sets.within_limits().and(answer)
    }

    /// The automaton of what can be seen of the runs that keep `kept` and break `broken`.
    fn tableau(&mut self, kept: &[Rule], broken: Option<&Rule>) -> Result<Tableau, Fault> {
        let rules = || (kept.iter().map(|rule| (rule, 0))).chain(broken.map(|rule| (rule, 1)));
        let goals = rules().map(|(rule, side)| self.terms.read(&rule.formula)[side]);
        let goals: Vec<u32> = goals.collect();
        let mut tableau = Tableau::new(&mut self.terms, &goals, self.letters)?;
        // A formula without X cannot tell a repeated step from a single one.
        if self.time == Time::Continuous && rules().any(|(rule, _)| uses_next(&rule.formula)) {
            tableau.allow_repeats(&mut self.terms.sets)?;
        }
        Ok(tableau)
    }
}

fn uses_next(formula: &Formula) -> bool {
    matches!(formula, Formula::Next(_)) || formula.operands().any(uses_next)
}

#[cfg(test)]
mod tests;
