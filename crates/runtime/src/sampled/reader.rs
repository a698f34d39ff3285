//! Following the rules during a run.

use proviso_model::Mission;

use super::Automaton;

/// A run of an [`Automaton`], and its last letter.
#[derive(Clone, Debug)]
pub(crate) struct Reader {
    /// The automaton's state.
    pub state: u32,
    letter: Vec<bool>,
    regions: usize,
    first_output: usize,
    monitors: Vec<u32>,
    broken: Option<usize>,
}

impl Reader {
    pub fn new(mission: &Mission) -> Self {
        let length = mission.proposition_names().len();
        Self {
            state: 0,
            letter: vec![false; length],
            regions: mission.regions.len(),
            first_output: length - mission.context.outputs.len(),
            monitors: vec![0; mission.assume.len()],
            broken: None,
        }
    }

    pub fn restart(&mut self) {
        self.state = 0;
        self.letter.fill(false);
        self.monitors.fill(0);
        self.broken = None;
    }

    /// Reads a label, a context and an answer. A letter that breaks a guarantee leaves the state.
    pub fn read(&mut self, mission: &Mission, automaton: &Automaton, letter: [usize; 3]) {
        automaton.spell(mission, letter, &mut self.letter);
        let [label, context, answer] = letter;
        let Some(step) = automaton.step(self.state, label, context, answer) else {
            return;
        };
        self.state = step.target;
        let monitors = automaton.assumptions.iter().zip(&mut self.monitors);
        for (rule, (monitor, state)) in monitors.enumerate() {
            match monitor.advance(*state, &self.letter) {
                Some(next) => *state = next,
                None => self.broken = self.broken.or(Some(rule)),
            }
        }
        // Several assumptions can be broken together while each could still be kept alone.
        if automaton.released == Some(self.state) {
            self.broken = self.broken.or(Some(0));
        }
    }

    /// The first assumption that was seen to break.
    pub fn broken_assumption(&self) -> Option<usize> {
        self.broken
    }

    pub fn readings(&self) -> &[bool] {
        &self.letter[..self.regions]
    }

    pub fn outputs(&self) -> &[bool] {
        &self.letter[self.first_output..]
    }
}
