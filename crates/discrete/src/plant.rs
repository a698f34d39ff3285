//! The guarded commands, as sets and relations.

use biodivine_lib_bdd::Bdd;
use proviso_model::Mission;
use proviso_model::discrete::{Discrete, Domain, Fairness, Source};
use proviso_runtime::Interrupted;

use crate::budget::Budget;
use crate::space::{Space, Time};
use crate::words::Circuit;

/// The relations are between the state, context and inputs now, and the next state.
#[derive(Clone)]
pub struct Plant {
    /// The codes that stand for values.
    pub states: Bdd,
    pub contexts: Bdd,
    pub inputs: Bdd,
    /// Where some transition is enabled.
    pub enabled: Bdd,
    /// Where an enabled transition leaves a range.
    pub overflows: Bdd,
    pub unmarked: Bdd,
    pub fair: Bdd,
    pub random: Bdd,
    /// The states of each region.
    pub regions: Vec<Bdd>,
    /// The states and contexts in which a run may be asked to begin.
    pub starts: Bdd,
    /// Whether the controller, and not the environment, picks the transition.
    pub obeys: bool,
}

impl Plant {
    pub fn new(
        mission: &Mission,
        model: &Discrete,
        space: &Space,
        budget: &Budget,
    ) -> Result<Self, Interrupted> {
        let mut circuit = Circuit::new(model, space, budget);
        let [states, inputs] = [Source::State, Source::Input].map(|source| {
            let variables = model.variables(source).iter().enumerate().rev();
            variables.fold(space.constant(true), |all, (index, it)| {
                budget.and(
                    &all,
                    &circuit.is_in(&circuit.variable(source, index), &it.domain),
                )
            })
        });
        let modes = Domain::Range(0, mission.context.modes.len().max(1) as i64 - 1);
        let contexts = circuit.is_in(&circuit.field(&space.mode), &modes);

        let (mut guards, mut overflows, mut relations) = (Vec::new(), Vec::new(), Vec::new());
        for transition in &model.transitions {
            let guard = circuit.condition(&transition.guard);
            let is_kept = |it: &usize| transition.updates.iter().all(|update| update.0 != *it);
            let kept = (0..model.state.len()).filter(is_kept);
            let frame = space.unchanged(kept.flat_map(|variable| &space.state[variable]));
            let mut relation = budget.and(&guard, &frame);
            for (variable, value) in &transition.updates {
                let value = circuit.word(value);
                let is_valid = circuit.is_in(&value, &model.state[*variable].domain);
                overflows.push(budget.without(&guard, &is_valid));
                relation = budget.and(&relation, &circuit.assigns(*variable, &value));
            }
            guards.push(guard);
            relations.push((transition.fairness, relation));
            budget.check()?;
        }
        let union = |sets: Vec<Bdd>| budget.union(space.constant(false), sets);
        let [unmarked, fair, random] =
            [Fairness::None, Fairness::Fair, Fairness::Random].map(|mark| {
                union(
                    relations
                        .extract_if(.., |it| it.0 == mark)
                        .map(|it| it.1)
                        .collect(),
                )
            });
        let conditions = mission.regions.iter().flat_map(|region| &region.condition);
        let plant = Self {
            starts: start(mission, model, space).unwrap_or_else(|| states.and(&contexts)),
            states,
            contexts,
            inputs,
            enabled: union(guards),
            overflows: union(overflows),
            unmarked,
            fair,
            random,
            regions: conditions.map(|term| circuit.condition(term)).collect(),
            obeys: false,
        };
        budget.check().map(|()| plant)
    }

    /// The same, but the controller may jump to any state.
    pub fn unbound(&self, space: &Space) -> Self {
        Self {
            enabled: space.constant(true),
            overflows: space.constant(false),
            unmarked: space.constant(true),
            obeys: true,
            ..self.unfair(space)
        }
    }

    /// The same, but it stays where it is when no input enables a transition.
    pub fn patient(&self, space: &Space) -> Self {
        let stuck = self.stuck(space);
        Self {
            enabled: self.enabled.or(&stuck),
            unmarked: (self.unmarked)
                .or(&stuck.and(&space.unchanged(space.state.iter().flatten()))),
            ..self.clone()
        }
    }

    /// The states and contexts in which no input enables a transition.
    pub fn stuck(&self, space: &Space) -> Bdd {
        let inputs: Vec<_> = space.input.iter().flatten().map(|bit| bit.now).collect();
        self.enabled.and(&self.inputs).exists(&inputs).not()
    }

    /// The same, but every transition is random.
    pub fn all_random(&self, space: &Space) -> Self {
        Self {
            random: self.unmarked.or(&self.fair).or(&self.random),
            fair: space.constant(false),
            ..self.clone()
        }
    }

    /// The same, but `fair` promises nothing.
    pub fn unfair(&self, space: &Space) -> Self {
        Self {
            unmarked: self.unmarked.or(&self.fair),
            fair: space.constant(false),
            ..self.clone()
        }
    }
}

fn start(mission: &Mission, model: &Discrete, space: &Space) -> Option<Bdd> {
    let start = mission.start.as_ref()?;
    let codes = (model.state.iter().zip(&start.state))
        .map(|(variable, &value)| (value as i64 - variable.domain.bounds().0) as u64);
    let flags = start.context.flags.iter().map(|&flag| u64::from(flag));
    let fields = space
        .state
        .iter()
        .zip(codes)
        .chain(space.flags.iter().zip(flags));
    let mode = space.is(
        &space.mode,
        Time::Now,
        start.context.mode.unwrap_or(0) as u64,
    );
    Some(fields.fold(mode, |all, (field, code)| {
        all.and(&space.is(field, Time::Now, code))
    }))
}
