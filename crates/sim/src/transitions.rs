//! Which transition a discrete model takes.

use proviso_model::discrete::{Discrete, Finite, Values, describe};
use proviso_model::{Context, Mission};
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::environment::Environment;
use crate::rules::Aim;

/// Draws evenly among the enabled transitions, which is fair to each with probability 1.
pub(crate) struct Dice {
    mission: Mission,
    rng: ChaCha8Rng,
}

impl Dice {
    /// `None` unless the mission is discrete.
    pub fn new(mission: &Mission, rng: ChaCha8Rng) -> Option<Self> {
        mission.system.discrete().map(|_| Self {
            mission: mission.clone(),
            rng,
        })
    }

    /// The next state, or why there is none. One that would at once break an assumption is taken
    /// only if all would.
    pub fn throw(
        &mut self,
        state: &[f64],
        input: &[f64],
        context: &Context,
        environment: &mut Environment,
    ) -> Result<Vec<f64>, String> {
        let model = (self.mission.system.discrete()).expect("dice are for discrete models");
        let external: Vec<i64> = self.mission.external_values(context).collect();
        let mut successors = successors(model, state, input, &external)?;
        successors.shuffle(&mut self.rng);
        let free = environment.alphabet.regions.end..environment.letter.len();
        let wishes: Vec<_> = free.map(|it| (it, environment.letter[it])).collect();
        let keeps_assumptions = |next: &&Vec<i64>| {
            let mut letter = environment.letter.clone();
            for (holds, region) in letter.iter_mut().zip(&self.mission.regions) {
                *holds = (region.condition.iter()).any(|it| it.holds(Values::of_state(next)));
            }
            (environment.assumptions).choose(&mut letter, &wishes, Aim::Keep);
            environment.assumptions.allow(&letter, Aim::Keep)
        };
        let next = successors.iter().find(keeps_assumptions);
        Ok((next.unwrap_or(&successors[0]).iter().map(|&it| it as f64)).collect())
    }
}

fn successors(
    model: &Discrete,
    state: &[f64],
    input: &[f64],
    external: &[i64],
) -> Result<Vec<Vec<i64>>, String> {
    let (state, input) = (whole(&model.state, state)?, whole(&model.input, input)?);
    let now = Values {
        state: &state,
        input: &input,
        external,
    };
    model.successors(now).map_err(|blocked| {
        let variables = [&model.state[..], &model.input].concat();
        let situation = describe(&variables, &[state, input].concat());
        format!("with {situation}, {}", model.explain(blocked))
    })
}

/// The numbers as values of the variables, or else which is none.
pub(crate) fn whole(variables: &[Finite], numbers: &[f64]) -> Result<Vec<i64>, String> {
    let pairs = variables.iter().zip(numbers);
    pairs
        .map(|(variable, &number)| {
            let (name, domain) = (&variable.name, &variable.domain);
            variable
                .value_of(number)
                .ok_or_else(|| format!("`{name}` cannot be {number}: its values are {domain}"))
        })
        .collect()
}
