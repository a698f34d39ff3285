//! From guarded commands and rules to explicit tables.

use proviso_basics::Budget;
use proviso_logic::{Alphabet, Limits, ParityAutomaton, Transition};
use proviso_model::discrete::{Blocked, Values, describe};
use proviso_model::{Error, Negotiation, Party};

use crate::component::{Component, Objective, Tables};
use crate::numbering::Numbering;

const MOST_OUTPUTS: usize = 256;
/// Of both systems together: each state, heard output and input is an entry, and so is each successor.
const MOST_ENTRIES: usize = 2_000_000;
/// Guards tried and values stored, likewise.
const MOST_EVALUATIONS: usize = 100_000_000;

/// A system of a file as a [`Component`], with the meaning of its numbers.
pub struct Listing<'a> {
    /// The system as it was read.
    pub party: &'a Party,
    /// Its reachable part, beside the automaton of its rules.
    pub component: Component,
    /// A sentence on the first transition that was found to leave a variable's range, if any.
    pub out_of_range: Option<String>,
    /// For each of the component's outputs, the values of the system's.
    pub outputs: Vec<Vec<i64>>,
    pub(crate) states: Vec<State>,
    pub(crate) inputs: Vec<Vec<i64>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub values: Vec<i64>,
    /// The state of the rules' automaton, which has read the steps before this one.
    pub progress: u32,
}

/// Lists the states that each system can reach when it hears any output that the other can reach.
pub fn list(negotiation: &Negotiation) -> Result<[Listing<'_>; 2], Error> {
    let [first, second] = negotiation.parties.each_ref().map(Explorer::new);
    let (mut first, mut second) = (first?, second?);
    let mut budgets = [MOST_ENTRIES, MOST_EVALUATIONS].map(|it| Budget::new(it, &|| false));
    loop {
        first.explore(second.outputs.items(), &mut budgets)?;
        let known = second.outputs.items().len();
        second.explore(first.outputs.items(), &mut budgets)?;
        if second.outputs.items().len() == known {
            return Ok([first.finish(), second.finish()]);
        }
    }
}

struct Explorer<'a> {
    party: &'a Party,
    rules: ParityAutomaton,
    inputs: Vec<Vec<i64>>,
    states: Numbering<State>,
    outputs: Numbering<Vec<i64>>,
    initial: Vec<usize>,
    rows: Vec<Row>,
    out_of_range: Option<String>,
}

struct Row {
    output: usize,
    rules_step: Transition,
    /// By heard output, then input.
    successors: Vec<Vec<usize>>,
}

impl<'a> Explorer<'a> {
    fn new(party: &'a Party) -> Result<Self, Error> {
        let mut sizes = party.system.input.iter().map(|it| it.domain.size());
        let inputs = sizes.try_fold(1, u64::checked_mul);
        if inputs.is_none_or(|count| count > MOST_ENTRIES as u64 / 16) {
            return Err(too_large(party, MOST_ENTRIES / 16, "choices of its inputs"));
        }
        let mut explorer = Self {
            party,
            rules: automaton(party)?,
            inputs: party.system.inputs().collect(),
            states: Numbering::new(),
            outputs: Numbering::new(),
            initial: Vec::new(),
            rows: Vec::new(),
            out_of_range: None,
        };
        for values in &party.start {
            let state = explorer.number(values.clone(), explorer.rules.initial())?;
            explorer.initial.push(state);
        }
        Ok(explorer)
    }

    fn number(&mut self, values: Vec<i64>, progress: u32) -> Result<usize, Error> {
        let number = self.states.number(State { values, progress });
        if number == self.rows.len() {
            let values = &self.states.items()[number].values;
            let conditions = self.party.conditions.iter();
            let letter: Vec<bool> = conditions
                .map(|(_, term)| term.holds(Values::of_state(values)))
                .collect();
            let output = self.outputs.number(self.party.system.outputs_of(values));
            if output == MOST_OUTPUTS {
                let what = "combinations of its outputs";
                return Err(too_large(self.party, MOST_OUTPUTS, what));
            }
            self.rows.push(Row {
                output,
                rules_step: (self.rules.step(progress, &letter)).expect("any letter may occur"),
                successors: Vec::new(),
            });
        }
        Ok(number)
    }

    /// Completes every row for these outputs of the other system, which only ever grow in number.
    fn explore(&mut self, heard: &[Vec<i64>], budgets: &mut [Budget; 2]) -> Result<(), Error> {
        let (party, [entries, evaluations]) = (self.party, budgets);
        let width = party.system.state.len() + party.conditions.len();
        let mut state = 0;
        while let Some(row) = self.rows.get(state) {
            let progress = row.rules_step.target;
            for entry in row.successors.len()..heard.len() * self.inputs.len() {
                let next = if self.rules.is_empty(progress) {
                    Vec::new()
                } else {
                    let inputs = self.inputs.len();
                    self.successors(state, &heard[entry / inputs], entry % inputs)
                };
                (entries.spend(1 + next.len()))
                    .map_err(|_| too_large(party, MOST_ENTRIES, "table entries"))?;
                (evaluations.spend(party.system.transitions.len() + next.len() * width))
                    .map_err(|_| too_large(party, MOST_EVALUATIONS, "evaluations"))?;
                let next = next.into_iter().map(|values| self.number(values, progress));
                let next = next.collect::<Result<_, _>>()?;
                self.rows[state].successors.push(next);
            }
            state += 1;
        }
        Ok(())
    }

    fn successors(&mut self, state: usize, heard: &[i64], input: usize) -> Vec<Vec<i64>> {
        let system = &self.party.system;
        let now = Values {
            state: &self.states.items()[state].values,
            input: &self.inputs[input],
            external: heard,
        };
        system.successors(now).unwrap_or_else(|blocked| {
            if self.out_of_range.is_none() && blocked != Blocked::Deadlock {
                let (state, why) = (describe(&system.state, now.state), system.explain(blocked));
                self.out_of_range = Some(format!("at {state}, {why}"));
            }
            Vec::new()
        })
    }

    fn finish(mut self) -> Listing<'a> {
        let inputs = self.inputs.len();
        let steps = self.rows.iter().map(|row| row.rules_step);
        let component = Component::new(Tables {
            initial: self.initial,
            inputs,
            outputs: self.outputs.items().len(),
            other_outputs: self.rows[0].successors.len() / inputs,
            output: self.rows.iter().map(|row| row.output).collect(),
            objective: Objective {
                safe: (steps.clone().map(|step| !self.rules.is_empty(step.target))).collect(),
                recurring: steps.map(|step| step.priority % 2 == 0).collect(),
            },
            successors: |state, heard, input| {
                std::mem::take(&mut self.rows[state].successors[heard * inputs + input])
            },
        });
        Listing {
            party: self.party,
            component: component.expect("every number was given out here"),
            out_of_range: self.out_of_range,
            states: self.states.into_items(),
            inputs: self.inputs,
            outputs: self.outputs.into_items(),
        }
    }
}

fn automaton(party: &Party) -> Result<ParityAutomaton, Error> {
    let names: Vec<&str> = party.conditions.iter().map(|it| it.0.as_str()).collect();
    let limits = Limits {
        max_states: 100_000,
        max_nodes: 3_000_000,
        ..Limits::default()
    };
    let automaton = Alphabet::new(&names)
        .and_then(|alphabet| proviso_logic::translate(&party.guarantee, &alphabet, &limits))
        .map_err(|error| party.rules_error(error).limit())?;
    if !automaton.is_buchi() {
        let error = party.rules_error("these rules are not a safety or Büchi objective");
        return Err(error.help("`G`, `F`, `G F` and `G(a -> F b)` can be negotiated; `F G` cannot"));
    }
    Ok(automaton)
}

fn too_large(party: &Party, most: usize, plural: &str) -> Error {
    let cause = format!("`{}` passes the limit of {most} {plural}", party.name);
    party.error(cause).limit()
}
