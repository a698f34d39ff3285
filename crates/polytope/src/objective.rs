//! The automaton as the game sees it.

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
    pub fn new(automaton: Automaton, mission: &Mission) -> Self {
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
            finished: automaton.finished_states(mission),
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
