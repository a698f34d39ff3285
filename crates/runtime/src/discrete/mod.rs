//! Controllers of discrete models. The strategy is a decision diagram, so no state is listed.
//!
//! These types are part of the controller file: changing a field changes the format.

mod run;

use std::collections::HashSet;

use proviso_model::discrete::{Discrete, Finite};
use proviso_model::{Context, Engine, Mission};
use serde::{Deserialize, Serialize};

use crate::sampled::Automaton;
use crate::{Diagram, Node};

pub(crate) use run::DiscreteRun;

/// The names of the two things that a run can do.
pub(crate) const POLICIES: [&str; 2] = ["hold", "strategy"];

/// A strategy whose only memory is the state of the rules' automaton.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DiscreteController {
    /// The rules.
    pub automaton: Automaton,
    /// What each variable of the diagram stands for.
    pub bits: Vec<Bit>,
    /// Boolean functions of the state and the context: each leaf is 0 or 1.
    pub diagram: Diagram,
    /// One for each state of the automaton.
    pub plans: Vec<Plan>,
}

/// One binary digit of the state or the context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bit {
    /// The number that it is a digit of.
    pub field: Field,
    /// Its place, 0 for the lowest.
    pub place: u8,
}

/// A number that a controller reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Field {
    /// A state variable's value, less its least value.
    State(u32),
    /// The mode's index.
    Mode,
    /// A flag, as 0 or 1.
    Flag(u32),
}

/// What to do in one state of the automaton. Each number is a node of the diagram.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    /// Where the plan wins.
    pub winning: u32,
    /// For each input, the digits of its value less its least value, lowest first.
    pub input: Vec<Vec<u32>>,
    /// The digits of the automaton's answer, lowest first.
    pub answer: Vec<u32>,
}

/// The seconds that one step takes.
pub(crate) fn period(mission: &Mission) -> f64 {
    match &mission.engine {
        Engine::Discrete(settings) => settings.period,
        _ => 1.0,
    }
}

impl DiscreteController {
    /// The most bits that a state, an input and a context may have together.
    pub const MOST_BITS: usize = 1000;

    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let model = (mission.system.discrete()).ok_or("its mission is not discrete")?;
        let bit_fits = |bit: &Bit| match (bit.field, usize::from(bit.place)) {
            (Field::State(it), place) => {
                (model.state.get(it as usize)).is_some_and(|it| place < it.domain.bits())
            }
            (Field::Mode, place) => place < 32,
            (Field::Flag(it), place) => place == 0 && (it as usize) < mission.context.flags.len(),
        };
        let plan_fits = |plan: &Plan| {
            let widths = model.input.iter().map(|it| it.domain.bits());
            plan.input.iter().map(Vec::len).eq(widths)
                && plan.answer.len() == self.automaton.outputs.len()
        };
        let roots = self.plans.iter().flat_map(|plan| {
            (plan.input.iter().flatten().chain(&plan.answer)).chain([&plan.winning])
        });
        let roots: Vec<u32> = roots.copied().collect();
        let fits = self.automaton.fits(mission)
            && self.plans.len() == self.automaton.state_count()
            && self.plans.iter().all(plan_fits)
            && self.bits.len() <= Self::MOST_BITS
            && self.bits.iter().all(bit_fits)
            && self.diagram.fits(&roots, self.bits.len(), |leaf| leaf < 2);
        fits.then_some(())
            .ok_or_else(|| "its strategy does not fit its mission".into())
    }

    pub(crate) fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        let (model, mut values) = (model(mission), vec![0; state.len()]);
        let mut digits = vec![false; self.bits.len()];
        read_state(&model.state, state, &mut values) && {
            self.spell(model, &values, context, &mut digits);
            self.diagram.evaluate(self.plans[0].winning, &digits) == 1
        }
    }

    /// A winning state that agrees with `state` on as long a run of leading bits as can be.
    pub(crate) fn nearest_winning(
        &self,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> Option<Vec<f64>> {
        let model = model(mission);
        let bounds = || model.state.iter().map(|it| it.domain.bounds());
        let clamped = |((low, high), x): ((i64, i64), &f64)| (x.round() as i64).clamp(low, high);
        let values: Vec<i64> = bounds().zip(state).map(clamped).collect();
        let mut wished = vec![false; self.bits.len()];
        self.spell(model, &values, context, &mut wished);
        let mut seen = HashSet::new();
        let mut pending = vec![(self.plans[0].winning, wished)];
        let digits = loop {
            let (id, digits) = pending.pop()?;
            match self.diagram.node(id) {
                Node::Leaf(1) => break digits,
                Node::Branch {
                    variable,
                    low,
                    high,
                } if seen.insert(id) => {
                    let (variable, children) = (variable as usize, [low, high]);
                    if matches!(self.bits[variable].field, Field::State(_)) {
                        let mut other = digits.clone();
                        other[variable] ^= true;
                        pending.push((children[usize::from(other[variable])], other));
                    }
                    pending.push((children[usize::from(digits[variable])], digits));
                }
                _ => {}
            }
        };
        let mut found: Vec<f64> = bounds().map(|(low, _)| low as f64).collect();
        for (bit, digit) in self.bits.iter().zip(digits) {
            if let Field::State(variable) = bit.field {
                found[variable as usize] += f64::from(u32::from(digit) << bit.place);
            }
        }
        self.wins(mission, &found, context).then_some(found)
    }

    /// Writes the value of each variable of the diagram.
    fn spell(&self, model: &Discrete, state: &[i64], context: &Context, digits: &mut [bool]) {
        for (digit, bit) in digits.iter_mut().zip(&self.bits) {
            let number = match bit.field {
                Field::State(it) => state[it as usize] - model.state[it as usize].domain.bounds().0,
                Field::Mode => context.mode.unwrap_or(0) as i64,
                Field::Flag(it) => context.flags[it as usize].into(),
            };
            *digit = number >> bit.place & 1 == 1;
        }
    }

    /// The number whose digits, lowest first, are the functions `roots`.
    fn number(&self, roots: &[u32], digits: &[bool]) -> usize {
        let digit = |root: &u32| self.diagram.evaluate(*root, digits) as usize;
        roots
            .iter()
            .rev()
            .fold(0, |sum, root| sum << 1 | digit(root))
    }
}

fn model(mission: &Mission) -> &Discrete {
    (mission.system.discrete()).expect("a discrete controller's mission was validated")
}

/// Whether each number of `state` is a value of its variable. If so, `values` holds them.
fn read_state(variables: &[Finite], state: &[f64], values: &mut [i64]) -> bool {
    let is_valid = (variables.iter().zip(state)).all(|(it, x)| it.value_of(*x).is_some());
    if is_valid {
        (values.iter_mut().zip(state)).for_each(|(value, x)| *value = *x as i64);
    }
    is_valid
}
