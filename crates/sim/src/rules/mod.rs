//! Following LTL rules along a word.

mod assumptions;
mod guarantees;
mod monitor;

use std::ops::Range;

use proviso_model::{Context, Mission};

pub(crate) use assumptions::Assumptions;
pub(crate) use guarantees::Clause;
pub(crate) use monitor::{Aim, Monitor, Residue};

/// The layout of a letter: a Boolean for each region, then for each mode, flag and output.
#[derive(Clone)]
pub(crate) struct Alphabet {
    pub names: Vec<String>,
    pub regions: Range<usize>,
    pub modes: Range<usize>,
    pub flags: Range<usize>,
    pub outputs: Range<usize>,
}

impl Alphabet {
    pub fn new(mission: &Mission) -> Self {
        let names: Vec<String> = mission
            .proposition_names()
            .into_iter()
            .map(String::from)
            .collect();
        let regions = 0..mission.regions.len();
        let modes = regions.end..regions.end + mission.context.modes.len();
        let flags = modes.end..modes.end + mission.context.flags.len();
        let outputs = flags.end..names.len();
        Self {
            names,
            regions,
            modes,
            flags,
            outputs,
        }
    }

    /// The place of one of the mission's names.
    pub fn index(&self, name: &str) -> usize {
        let place = self.names.iter().position(|known| known == name);
        place.expect("the reader refuses unknown names")
    }

    /// The places that the environment sets.
    pub fn environment(&self) -> Range<usize> {
        self.modes.start..self.flags.end
    }

    pub fn write_context(&self, context: &Context, letter: &mut [bool]) {
        for (mode, holds) in letter[self.modes.clone()].iter_mut().enumerate() {
            *holds = context.mode == Some(mode);
        }
        letter[self.flags.clone()].copy_from_slice(&context.flags);
    }

    pub fn context(&self, letter: &[bool]) -> Context {
        Context {
            mode: letter[self.modes.clone()].iter().position(|holds| *holds),
            flags: letter[self.flags.clone()].to_vec(),
        }
    }
}
