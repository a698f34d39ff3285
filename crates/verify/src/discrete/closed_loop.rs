//! The model under the stored strategy. A *position* is a state with a context.

use std::collections::BTreeMap;

use proviso_model::Mission;
use proviso_model::discrete::{Discrete, Domain, Fairness, Operator, Source, Term, describe};
use proviso_runtime::Node;
use proviso_runtime::discrete::{Bit, DiscreteController, Field, Plan};
use proviso_runtime::sampled::Step;

use super::functions::{EVERYWHERE, Function, Functions, NOWHERE, Replacement, Substitution};
use crate::Fault;
use crate::report::require;

/// What happens in one state of the automaton.
pub(super) struct Stage {
    /// The positions that are claimed to win.
    pub winning: Function,
    /// The value of each input.
    pub input: Vec<Function>,
    /// The winning positions at which each step of the automaton is taken.
    pub steps: BTreeMap<Step, Function>,
    pub commands: Vec<Command>,
}

/// A transition, with the strategy's inputs put in.
pub(super) struct Command {
    pub guard: Function,
    /// Where all its next values are in their domains.
    pub in_range: Function,
    /// Turns a set of states into the positions from which the updates lead into it.
    pub undo: Substitution,
    pub fairness: Fairness,
    pub line: usize,
}

pub(super) struct ClosedLoop<'a> {
    pub functions: Functions,
    pub mission: &'a Mission,
    pub model: &'a Discrete,
    pub body: &'a DiscreteController,
    /// The value of each state variable, and of each mode and flag.
    state: Vec<Function>,
    external: Vec<Function>,
    /// The codes that stand for a context.
    pub contexts: Function,
    any_context: Substitution,
    /// Each node of the stored diagram.
    stored: Vec<Function>,
}

impl<'a> ClosedLoop<'a> {
    /// Fails unless the bits spell all that the transitions and the rules read.
    pub fn new(
        mission: &'a Mission,
        model: &'a Discrete,
        body: &'a DiscreteController,
    ) -> Result<Self, Fault> {
        let mut functions = Functions::new();
        let mut stored: Vec<Function> = Vec::new();
        for node in &body.diagram.0 {
            stored.push(match *node {
                Node::Leaf(value) => functions.constant(value.into()),
                Node::Branch {
                    variable,
                    low,
                    high,
                } => {
                    let bit = functions.bit(variable);
                    functions.choose(bit, stored[high as usize], stored[low as usize])
                }
            });
        }
        let is_context = |(_, bit): &(u32, &Bit)| !matches!(bit.field, Field::State(_));
        let context_bits = (0..).zip(&body.bits).filter(is_context);
        let any_context =
            functions.substitution(context_bits.map(|it| (it.0, Replacement::Either)).collect());
        let mut this = Self {
            functions,
            mission,
            model,
            body,
            state: Vec::new(),
            external: Vec::new(),
            contexts: EVERYWHERE,
            any_context,
            stored,
        };
        for (index, variable) in (0..).zip(&model.state) {
            let value = this.field(Field::State(index), &variable.domain, true, &variable.name)?;
            this.state.push(value);
        }
        let (names, table) = (&mission.context, &body.automaton);
        let mut is_read = vec![false; model.external.len()];
        for transition in &model.transitions {
            let terms = transition
                .updates
                .iter()
                .map(|it| &it.1)
                .chain([&transition.guard]);
            let read = terms
                .flat_map(Term::variables)
                .filter(|it| it.0 == Source::External);
            read.for_each(|(_, index)| is_read[index] = true);
        }
        let (modes_read, flags_read) = is_read.split_at(names.modes.len());
        let modes = Domain::Range(0, names.modes.len().max(1) as i64 - 1);
        let is_needed = table.modes > 1 || modes_read.contains(&true);
        let mode = this.field(Field::Mode, &modes, is_needed, "the mode")?;
        this.contexts = this.is_in(mode, &modes);
        for index in 0..names.modes.len() as i64 {
            (this.external).push(this.functions.with(mode, Operator::Equal, index));
        }
        for ((flag, name), is_read) in (0..).zip(&names.flags).zip(flags_read) {
            let is_needed = *is_read || table.flags.contains(&flag);
            let value = this.field(Field::Flag(flag), &Domain::Boolean, is_needed, name)?;
            this.external.push(value);
        }
        this.functions.within_limits().map(|()| this)
    }

    /// A stage for each state of the automaton. A winning position that is in none of a stage's
    /// steps has a letter that the automaton rejects or does not list.
    pub fn stages(&mut self) -> Result<Vec<Stage>, Fault> {
        let (mission, table) = (self.mission, &self.body.automaton);
        let mut positions = self.contexts;
        for (index, variable) in self.model.state.iter().enumerate().rev() {
            let is_valid = self.is_in(self.state[index], &variable.domain);
            positions = self.functions.and(positions, is_valid);
        }
        let condition = |&region: &u32| mission.regions[region as usize].condition.as_ref();
        let regions: Vec<&Term> = table.regions.iter().filter_map(condition).collect();
        let regions: Vec<Function> = regions
            .iter()
            .map(|term| self.evaluate(term, &[]))
            .collect();
        let mut labels = Vec::new();
        for label in &table.labels {
            let holding = table.regions.iter().map(|region| label.contains(region));
            labels.push(self.exactly(&regions, holding));
        }
        let (modes, flags) = self.external.split_at(mission.context.modes.len());
        let modes = if table.modes > 1 {
            modes.to_vec()
        } else {
            vec![EVERYWHERE]
        };
        let flags: Vec<Function> = table.flags.iter().map(|&it| flags[it as usize]).collect();
        let mut contexts = Vec::new();
        for set in self.by_number(&flags) {
            contexts.extend(modes.iter().map(|&mode| self.functions.and(mode, set)));
        }
        let letters = [labels, contexts];
        let plans = (0..).zip(&self.body.plans);
        plans
            .map(|(memory, plan)| self.stage(memory, plan, positions, &letters))
            .collect()
    }

    fn stage(
        &mut self,
        memory: u32,
        plan: &Plan,
        positions: Function,
        [labels, contexts]: &[Vec<Function>; 2],
    ) -> Result<Stage, Fault> {
        let (model, table) = (self.model, &self.body.automaton);
        let winning = self
            .functions
            .and(self.stored[plan.winning as usize], positions);
        let answers = self.by_number(&self.roots(&plan.answer));
        let mut steps = BTreeMap::new();
        for (label, &states) in labels.iter().enumerate() {
            let mut taken = BTreeMap::new();
            for (context, &set) in contexts.iter().enumerate() {
                for (step, &answer) in table.answers(memory, label, context).iter().zip(&answers) {
                    let Some(step) = step else { continue };
                    let (all, here) = (
                        taken.entry(*step).or_insert(NOWHERE),
                        self.functions.and(set, answer),
                    );
                    *all = self.functions.or(*all, here);
                }
            }
            for (step, set) in taken {
                let (all, here) = (
                    steps.entry(step).or_insert(NOWHERE),
                    self.functions.and(set, states),
                );
                *all = self.functions.or(*all, here);
            }
        }
        steps.retain(|_, set| {
            *set = self.functions.and(*set, winning);
            *set != NOWHERE
        });
        let mut input = Vec::new();
        for (roots, variable) in plan.input.iter().zip(&model.input) {
            input.push(self.number(&self.roots(roots), &variable.domain));
        }
        let mut commands = Vec::new();
        for transition in &model.transitions {
            let (mut in_range, mut replacements) = (EVERYWHERE, Vec::new());
            for (variable, term) in &transition.updates {
                let (value, domain) = (self.evaluate(term, &input), &model.state[*variable].domain);
                let is_valid = self.is_in(value, domain);
                in_range = self.functions.and(in_range, is_valid);
                let mut code = self
                    .functions
                    .with(value, Operator::Subtract, domain.bounds().0);
                for bit in self.bits_of(Field::State(*variable as u32)) {
                    let digit = self.functions.with(code, Operator::Remainder, 2);
                    replacements.push((bit, Replacement::By(digit)));
                    code = self.functions.with(code, Operator::Divide, 2);
                }
            }
            commands.push(Command {
                guard: self.evaluate(&transition.guard, &input),
                in_range,
                undo: self.functions.substitution(replacements),
                fairness: transition.fairness,
                line: transition.line,
            });
        }
        self.functions.within_limits().map(|()| Stage {
            winning,
            input,
            steps,
            commands,
        })
    }

    /// The states that are in `positions` with some context.
    pub fn states_of(&mut self, positions: Function) -> Function {
        self.functions.substitute(positions, self.any_context)
    }

    pub fn is_in(&mut self, value: Function, domain: &Domain) -> Function {
        let functions = &mut self.functions;
        if let Domain::Numbers(numbers) = domain {
            return numbers.iter().fold(NOWHERE, |all, &number| {
                let is_it = functions.with(value, Operator::Equal, number);
                functions.or(all, is_it)
            });
        }
        let (low, high) = domain.bounds();
        let [below, up_to] = [low, high + 1].map(|end| functions.with(value, Operator::Less, end));
        functions.without(up_to, below)
    }

    /// Fails if `positions` has a member, and says what is wrong there.
    pub fn forbid(&self, positions: Function, memory: usize, fault: &str) -> Result<(), Fault> {
        self.functions.within_limits()?;
        if positions == NOWHERE {
            return Ok(());
        }
        let mut state: Vec<i64> = self
            .model
            .state
            .iter()
            .map(|it| it.domain.bounds().0)
            .collect();
        let mut context = String::new();
        for one in self.functions.member(positions) {
            let bit = self.body.bits[one as usize];
            match bit.field {
                Field::State(variable) => state[variable as usize] += 1 << bit.place,
                Field::Flag(flag) => {
                    context += &format!(", {}", self.mission.context.flags[flag as usize])
                }
                Field::Mode => {}
            }
        }
        let state = describe(&self.model.state, &state);
        Err(Fault::Failed(format!(
            "at {state}{context}, in state {memory} of the automaton, {fault}"
        )))
    }

    /// The value of a field. One that is not needed may have no bits, and then has its least value.
    fn field(
        &mut self,
        field: Field,
        domain: &Domain,
        is_needed: bool,
        name: &str,
    ) -> Result<Function, Fault> {
        let bits = self.bits_of(field);
        let places = bits
            .iter()
            .map(|&bit| usize::from(self.body.bits[bit as usize].place));
        require!(
            places.eq(0..domain.bits()) || (bits.is_empty() && !is_needed),
            "the strategy does not read each bit of {name} once"
        );
        let digits: Vec<Function> = bits.iter().map(|&bit| self.functions.bit(bit)).collect();
        Ok(self.number(&digits, domain))
    }

    /// The variables of a field's bits, lowest place first.
    fn bits_of(&self, field: Field) -> Vec<u32> {
        let bits = &self.body.bits;
        let mut found: Vec<u32> = (0..bits.len() as u32)
            .filter(|&it| bits[it as usize].field == field)
            .collect();
        found.sort_by_key(|&it| bits[it as usize].place);
        found
    }

    fn roots(&self, roots: &[u32]) -> Vec<Function> {
        roots.iter().map(|&it| self.stored[it as usize]).collect()
    }

    /// The domain's least value, plus the number with these digits.
    fn number(&mut self, digits: &[Function], domain: &Domain) -> Function {
        let mut sum = self.functions.constant(domain.bounds().0);
        for (place, &digit) in digits.iter().enumerate() {
            let raised = self.functions.with(sum, Operator::Add, 1 << place);
            sum = self.functions.choose(digit, raised, sum);
        }
        sum
    }

    /// Where each number has these digits.
    fn by_number(&mut self, digits: &[Function]) -> Vec<Function> {
        let numbers = 0..1usize << digits.len();
        numbers
            .map(|number| self.exactly(digits, (0..).map(|place| number >> place & 1 == 1)))
            .collect()
    }

    /// Where each of `sets` holds or fails, as `holding` says.
    fn exactly(&mut self, sets: &[Function], holding: impl Iterator<Item = bool>) -> Function {
        (sets.iter().zip(holding)).fold(EVERYWHERE, |all, (&set, holds)| match holds {
            true => self.functions.and(all, set),
            false => self.functions.without(all, set),
        })
    }

    fn evaluate(&mut self, term: &Term, input: &[Function]) -> Function {
        let parts: Vec<Function> = term
            .parts()
            .iter()
            .map(|it| self.evaluate(it, input))
            .collect();
        let functions = &mut self.functions;
        match term {
            Term::Constant(value) => functions.constant(*value),
            Term::Variable(Source::State, index) => self.state[*index],
            Term::Variable(Source::Input, index) => input[*index],
            Term::Variable(Source::External, index) => self.external[*index],
            Term::Binary(operator, _) => functions.apply(*operator, parts[0], parts[1]),
            Term::If(_) => functions.choose(parts[0], parts[1], parts[2]),
            Term::Any(_) => (parts.iter()).fold(NOWHERE, |all, &part| functions.or(all, part)),
            Term::Not(_) => functions.not(parts[0]),
        }
    }
}
