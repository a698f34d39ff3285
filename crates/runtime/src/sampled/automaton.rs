//! The rules as a table. It is part of the controller file: changing a field changes the format.

use proviso_model::{Context, Mission};
use serde::{Deserialize, Serialize};

use crate::RuleMonitor;

/// A deterministic parity automaton that begins in state 0 and reads a letter at each sample.
///
/// A letter is a *label* (the regions that hold), a *context* (the environment's choice) and an
/// *answer* (the outputs), each given by its number. A run is accepted if it never lacks a step and
/// the highest priority that it sees infinitely often is even.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Automaton {
    /// The regions that the rules name.
    pub regions: Vec<u32>,
    /// The sets of these that can hold together. Each is sorted, and so is the list.
    pub labels: Vec<Vec<u32>>,
    /// The number of modes, or 1 if the rules name none.
    pub modes: u32,
    /// The flags that the rules name. Context `bits * modes + mode` has a bit for each.
    pub flags: Vec<u32>,
    /// The outputs that the rules name. An answer has a bit for each; other outputs stay false.
    pub outputs: Vec<u32>,
    /// By state, then label, context and answer. `None` breaks a guarantee.
    pub steps: Vec<Option<Step>>,
    /// The state after a broken assumption, which accepts everything.
    pub released: Option<u32>,
    /// A monitor for each assumption, to name the one that is broken.
    pub assumptions: Vec<RuleMonitor>,
}

/// What a letter does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Step {
    /// The next state.
    pub target: u32,
    /// Its priority.
    pub priority: u32,
}

impl Automaton {
    /// The most flags and outputs, together, that the rules may name.
    pub const MOST_BITS: usize = 20;

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.steps.len() / (self.labels.len() * self.context_count() * self.answer_count())
    }

    /// The number of contexts that the rules tell apart.
    pub fn context_count(&self) -> usize {
        (self.modes as usize) << self.flags.len()
    }

    /// The number of ways to set the outputs.
    pub fn answer_count(&self) -> usize {
        1 << self.outputs.len()
    }

    /// The step of each answer.
    pub fn answers(&self, state: u32, label: usize, context: usize) -> &[Option<Step>] {
        let row = (state as usize * self.labels.len() + label) * self.context_count() + context;
        &self.steps[row * self.answer_count()..][..self.answer_count()]
    }

    /// The step of a letter.
    pub fn step(&self, state: u32, label: usize, context: usize, answer: usize) -> Option<Step> {
        self.answers(state, label, context)[answer]
    }

    /// The number of a context of the mission.
    pub fn context_number(&self, context: &Context) -> usize {
        let flags = self.flags.iter().rev();
        let bits = flags.fold(0, |bits, &flag| {
            bits << 1 | usize::from(context.flags[flag as usize])
        });
        bits * self.modes as usize + context.mode.unwrap_or(0) % self.modes as usize
    }

    /// The number of the label with the regions that `hold`, if it is listed.
    pub fn label_number(&self, hold: &[bool]) -> Option<usize> {
        let holding = self.regions.iter().filter(|&&region| hold[region as usize]);
        let position = (self.labels).binary_search_by(|label| label.iter().cmp(holding.clone()));
        position.ok()
    }

    /// Writes a letter as a Boolean for each region, mode, flag and output of the mission.
    pub fn spell(&self, mission: &Mission, numbers: [usize; 3], letter: &mut [bool]) {
        let [label, context, answer] = numbers;
        letter.fill(false);
        let (regions, rest) = letter.split_at_mut(mission.regions.len());
        let (modes, rest) = rest.split_at_mut(mission.context.modes.len());
        let (flags, outputs) = rest.split_at_mut(mission.context.flags.len());
        for &region in &self.labels[label] {
            regions[region as usize] = true;
        }
        if let Some(mode) = modes.get_mut(context % self.modes as usize) {
            *mode = true;
        }
        for (bit, &flag) in self.flags.iter().enumerate() {
            flags[flag as usize] = (context / self.modes as usize) >> bit & 1 == 1;
        }
        for (bit, &output) in self.outputs.iter().enumerate() {
            outputs[output as usize] = answer >> bit & 1 == 1;
        }
    }

    /// Whether no method can panic on the mission's letters.
    pub fn fits(&self, mission: &Mission) -> bool {
        let below = |list: &[u32], end: usize| list.iter().all(|&it| (it as usize) < end);
        let names = &mission.context;
        let shaped = !self.labels.is_empty()
            && (self.modes == 1 || self.modes as usize == names.modes.len().max(1))
            && self.flags.len() + self.outputs.len() <= Self::MOST_BITS
            && below(&self.regions, mission.regions.len())
            && (self.labels.iter()).all(|label| below(label, mission.regions.len()))
            && below(&self.flags, names.flags.len())
            && below(&self.outputs, names.outputs.len())
            && self.assumptions.len() == mission.assume.len();
        if !shaped {
            return false;
        }
        let states = self.state_count();
        let letters = self.labels.len() * self.context_count() * self.answer_count();
        let targets = self.steps.iter().flatten().map(|step| step.target);
        let length = mission.proposition_names().len();
        states > 0
            && states * letters == self.steps.len()
            && (targets.chain(self.released)).all(|state| (state as usize) < states)
            && (self.released.is_none() || !self.assumptions.is_empty())
            && self.assumptions.iter().all(|monitor| monitor.fits(length))
    }
}
