//! The automaton as the game sees it.

use proviso_logic::Formula;
use proviso_model::Mission;
use proviso_runtime::sampled::{Automaton, Step};

/// The rules, with the letters that make no difference merged.
pub struct Objective {
    pub automaton: Automaton,
    /// For each state, whether entering it wins by the co-safe reading.
    pub finished: Vec<bool>,
    /// By state, then label: for each choice of the environment, the steps that the outputs allow.
    choices: Vec<Vec<Vec<Step>>>,
}

impl Objective {
    pub fn new(automaton: Automaton, co_safe: bool) -> Self {
        let states = 0..automaton.state_count() as u32;
        let pairs = states.flat_map(|state| (0..automaton.labels.len()).map(move |it| (state, it)));
        let choices = pairs.map(|(state, label)| {
            let steps = |context| {
                let answers = automaton.answers(state, label, context);
                sorted(answers.iter().flatten().copied().collect())
            };
            sorted((0..automaton.context_count()).map(steps).collect())
        });
        Self {
            choices: choices.collect(),
            finished: finished(&automaton, co_safe),
            automaton,
        }
    }

    pub fn state_count(&self) -> usize {
        self.finished.len()
    }

    pub fn choices(&self, state: usize, label: u32) -> &[Vec<Step>] {
        &self.choices[state * self.automaton.labels.len() + label as usize]
    }

    /// The least and the greatest priority.
    pub fn priorities(&self) -> (u32, u32) {
        let priorities = self.automaton.steps.iter().flatten().map(|it| it.priority);
        let least = priorities.clone().min();
        (least.unwrap_or(0), priorities.max().unwrap_or(0))
    }
}

fn sorted<T: Ord>(mut values: Vec<T>) -> Vec<T> {
    values.sort_unstable();
    values.dedup();
    values
}

/// The states from which every word is accepted, except the one after a broken assumption.
fn finished(automaton: &Automaton, co_safe: bool) -> Vec<bool> {
    let states = automaton.state_count();
    let mut accepts_all = vec![co_safe; states];
    let rows = automaton.steps.chunks_exact(automaton.steps.len() / states);
    while let Some((state, _)) = rows.clone().enumerate().find(|(state, steps)| {
        let accepts =
            |step: Step| step.priority.is_multiple_of(2) && accepts_all[step.target as usize];
        accepts_all[*state] && !steps.iter().all(|step| step.is_some_and(accepts))
    }) {
        accepts_all[state] = false;
    }
    if let Some(released) = automaton.released {
        accepts_all[released as usize] = false;
    }
    accepts_all
}

/// Whether the guarantees ask for something to happen, and are all met by a finite part of a run.
pub fn is_co_safe(mission: &Mission) -> bool {
    fn any(formula: &Formula, holds: fn(&Formula) -> bool) -> bool {
        holds(formula) || formula.operands().any(|part| any(part, holds))
    }
    use Formula::*;
    let all = Formula::and(mission.guarantee.iter().map(|rule| rule.formula.clone()));
    let all = all.negation_normal_form();
    any(&all, |it| {
        matches!(it, Finally(_) | Until(..) | StrongRelease(..))
    }) && !any(&all, |it| {
        matches!(it, Globally(_) | WeakUntil(..) | Release(..))
    })
}
