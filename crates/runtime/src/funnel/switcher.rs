//! The discrete half of a run: it follows the rules, picks the policy and sets the outputs.
//!
//! It is told of zones and contexts, and never of an estimate. Its caller must see to it that
//!
//! - the real state is always in a funnel of the active zone;
//! - when a zone becomes active, the real state has been in it since one latency ago;
//! - it leaves the zone only along the plan that [`Switcher::course`] gives at that moment.

use proviso_model::{Context, Mission, Proposition, Rule};

use super::{Action, Plan, Policy, Position, Tables, Transition, Variables};
use crate::Status;

/// How many latencies a change of outputs takes to settle: one until it is published, and one
/// until all news from before that has arrived.
const SETTLING: f64 = 2.0;

pub(crate) struct Switcher {
    variables: Variables,
    settling_time: f64,
    /// Whether a rule names an output.
    has_outputs: bool,
    /// The variables that each assumption names.
    assumed: Vec<Vec<usize>>,
    /// The last letter that was read, and room for one that is being tried.
    letter: Vec<bool>,
    trial: Vec<bool>,
    /// `None` before the first letter.
    position: Option<Position>,
    is_located: bool,
    policy: Option<u32>,
    /// The state of each assumption's monitor.
    monitors: Vec<u32>,
    broken: Option<usize>,
    readings: Vec<bool>,
    outputs: Vec<bool>,
    /// How long the outputs have been published as they are; `None` until the next step.
    age: Option<f64>,
    /// The steps until a change of outputs may be published: the run's first outputs come first.
    held_back: u8,
    /// Whether the run's first outputs may be unpublished, or news may arrive from before them.
    is_opening: bool,
    last_time: f64,
}

impl Switcher {
    pub fn new(mission: &Mission) -> Self {
        let variables = Variables::of(mission);
        let output = |name| matches!(mission.proposition(name), Some(Proposition::Output(_)));
        let mut rules = mission.assume.iter().chain(&mission.guarantee);
        let named = |rule: &Rule| {
            let atoms = rule.formula.atoms().into_iter();
            let places = atoms.filter_map(|name| mission.proposition(name));
            places.flat_map(|it| variables.of_proposition(it)).collect()
        };
        Self {
            variables,
            settling_time: SETTLING * mission.uncertainty.latency,
            has_outputs: rules.any(|it| it.formula.atoms().into_iter().any(output)),
            assumed: mission.assume.iter().map(named).collect(),
            letter: vec![false; variables.length],
            trial: vec![false; variables.length],
            position: None,
            is_located: false,
            policy: None,
            monitors: vec![0; mission.assume.len()],
            broken: None,
            readings: vec![false; mission.regions.len()],
            outputs: vec![false; mission.context.outputs.len()],
            age: None,
            held_back: 0,
            is_opening: false,
            last_time: 0.0,
        }
    }

    /// Forgets the run.
    pub fn restart(&mut self) {
        self.relocate();
        (self.position, self.broken, self.is_opening) = (None, None, false);
        self.held_back = 0;
        self.monitors.fill(0);
        self.readings.fill(false);
        self.outputs.fill(false);
    }

    /// Forgets the zone. Until the next admission, contexts are read as if it were still active,
    /// so that no request is lost.
    pub fn relocate(&mut self) {
        self.is_located = false;
    }

    /// Whether a zone is active. Ask after [`Self::hear`], which may end that.
    pub fn is_located(&self) -> bool {
        self.is_located
    }

    /// Whether the run can begin, or go on, in `zone`.
    pub fn admits(&mut self, tables: Tables, zone: u32, context: &Context) -> bool {
        self.write_context(context);
        self.entry(tables, zone).is_some()
    }

    /// Makes `zone` active, if the run can begin or go on there.
    pub fn admit(&mut self, tables: Tables, zone: u32, context: &Context) {
        self.write_context(context);
        if let Some(next) = self.entry(tables, zone) {
            if !std::mem::replace(&mut self.is_located, true) {
                self.age = None;
            }
            self.commit(tables, next);
        }
    }

    /// Reads a context, unless it is the last one.
    pub fn hear(&mut self, tables: Tables, context: &Context) {
        if let Some(at) = self.position {
            self.write_context(context);
            if self.trial[self.variables.modes..] != self.letter[self.variables.modes..] {
                self.step(tables, at.zone, at.outputs);
            }
        }
    }

    /// Lets a change of outputs settle. Call it once in each step whose outputs are published.
    pub fn tick(&mut self, tables: Tables, time: f64) {
        let elapsed = (time - std::mem::replace(&mut self.last_time, time)).max(0.0);
        if self.held_back > 0 {
            (self.held_back, self.age) = (self.held_back - 1, None);
            self.publish();
        }
        // No output changes on the strength of a zone that the system may have left.
        if !self.is_located {
            self.age = None;
        }
        let age = *self.age.insert(self.age.map_or(0.0, |age| age + elapsed));
        let Some(at) = self.position.filter(|_| age >= self.settling_time) else {
            return;
        };
        self.is_opening = false;
        let settled = tables.strategy.output_states[at.outputs as usize].settled;
        if settled != at.outputs && !self.is_owed(tables) {
            self.keep_context();
            self.step(tables, at.zone, settled);
        }
    }

    /// Notes that the active funnel is now one of `zone`.
    pub fn hand_over(&mut self, tables: Tables, zone: u32) {
        if let Some(at) = self.position.filter(|at| at.zone != zone) {
            self.keep_context();
            self.step(tables, zone, at.outputs);
        }
    }

    /// The policy and its part in the active zone; `None` if the system is to stay in that zone.
    pub fn course<'a>(&self, tables: Tables<'a>) -> Option<(&'a Policy, &'a Plan)> {
        let policy = &tables.policies[self.policy()? as usize];
        let plan = policy.plan(self.position?.zone)?;
        (!self.is_owed(tables) && !self.is_settling(tables)).then_some((policy, plan))
    }

    /// The active policy, unless the run has stopped.
    pub fn policy(&self) -> Option<u32> {
        (self.policy).filter(|_| self.is_located && self.broken.is_none())
    }

    /// Whether each region surely holds.
    pub fn readings(&self) -> &[bool] {
        &self.readings
    }

    pub fn outputs(&self) -> &[bool] {
        &self.outputs
    }

    /// `under_way` says whether the feedback law is taking the system somewhere.
    pub fn status(&self, tables: Tables, under_way: bool) -> Status {
        match self.broken {
            Some(rule) => Status::AssumptionBroken { rule },
            None if self.policy().is_none() => Status::OutsideWinningRegion,
            None if self.is_owed(tables) => Status::Waiting {
                rule: self.blame(tables, &self.letter),
            },
            None if under_way || self.is_settling(tables) => Status::Driving,
            None => Status::Resting,
        }
    }

    fn is_owed(&self, tables: Tables) -> bool {
        (self.position).is_some_and(|at| tables.strategy.situations[at.situation as usize].owed)
    }

    fn is_settling(&self, tables: Tables) -> bool {
        let states = &tables.strategy.output_states;
        self.is_opening
            || (self.position).is_some_and(|at| !states[at.outputs as usize].is_steady())
    }

    /// The winning position that the trial's context leads to in `zone`.
    fn entry(&mut self, tables: Tables, zone: u32) -> Option<Position> {
        let states = (0..).zip(&tables.strategy.output_states);
        match self.position {
            _ if self.broken.is_some() => None,
            Some(at) => self.attempt(tables, zone, at.outputs).ok(),
            None => states
                .filter(|(_, state)| state.is_steady())
                .find_map(|(outputs, _)| self.attempt(tables, zone, outputs).ok()),
        }
    }

    /// Reads the trial's context with this zone and these outputs.
    fn step(&mut self, tables: Tables, zone: u32, outputs: u32) {
        if self.broken.is_some() {
            return;
        }
        match self.attempt(tables, zone, outputs) {
            Ok(next) => self.commit(tables, next),
            // The system may have left the zone, so the letter proves nothing.
            Err(_) if !self.is_located => {}
            Err(Transition::AssumptionBroken) => {
                let (rule, outputs) = (
                    self.blame(tables, &self.trial),
                    self.variables.outputs..self.variables.modes,
                );
                // The news may be older than the first outputs, so the run begins with it.
                match self.is_opening && self.assumed[rule].iter().any(|it| outputs.contains(it)) {
                    true => self.restart(),
                    false => self.broken = Some(rule),
                }
            }
            // No verified controller gets here.
            Err(_) => self.relocate(),
        }
    }

    /// Completes the trial letter, and gives the position after it if that wins. A letter that
    /// equals the last is no step.
    fn attempt(&mut self, tables: Tables, zone: u32, outputs: u32) -> Result<Position, Transition> {
        let (strategy, variables) = (tables.strategy, self.variables);
        let (shown, state) = (
            &tables.zones[zone as usize],
            &strategy.output_states[outputs as usize],
        );
        for (variable, value) in self.trial[..variables.modes].iter_mut().enumerate() {
            *value = match variable < variables.outputs {
                true => variables.of_regions(variable, &shown.inside, &shown.straddled),
                false => variables.of_outputs(variable, state),
            };
        }
        let situation = match self.position {
            Some(at) if self.trial == self.letter => at.situation,
            at => {
                let root = at.map_or(strategy.initial_root, |at| {
                    strategy.situations[at.situation as usize].root
                });
                match strategy.transitions[strategy.diagram.evaluate(root, &self.trial) as usize] {
                    Transition::To { situation, .. } => situation,
                    other => return Err(other),
                }
            }
        };
        let next = Position::new(situation, zone, outputs);
        (strategy.action(next).map(|_| next)).ok_or(Transition::GuaranteeBroken)
    }

    /// Takes the trial letter, which leads to `next`, and acts there.
    fn commit(&mut self, tables: Tables, next: Position) {
        let strategy = tables.strategy;
        if self.position.is_none() || self.trial != self.letter {
            self.letter.copy_from_slice(&self.trial);
            for (state, monitor) in self.monitors.iter_mut().zip(&strategy.assumptions) {
                *state = monitor.advance(*state, &self.letter).unwrap_or(*state);
            }
        }
        for (reading, pair) in self.readings.iter_mut().zip(self.letter.chunks_exact(2)) {
            *reading = pair[1];
        }
        self.publish();
        if self.position.replace(next).is_none() {
            (self.is_opening, self.held_back) = (self.has_outputs, 2);
        }
        let is_steady = |state: u32| strategy.output_states[state as usize].is_steady();
        self.policy = None;
        match strategy.action(next) {
            Some(Action::Follow(policy)) => self.policy = Some(policy),
            Some(Action::Switch(state)) if is_steady(next.outputs) && !is_steady(state) => {
                self.age = None;
                self.step(tables, next.zone, state);
            }
            _ => {}
        }
    }

    fn publish(&mut self) {
        let pairs = self.letter[self.variables.outputs..].chunks_exact(2);
        if self.held_back == 0 && self.is_located {
            (self.outputs.iter_mut().zip(pairs)).for_each(|(output, pair)| *output = pair[1]);
        }
    }

    fn write_context(&mut self, context: &Context) {
        for variable in self.variables.modes..self.variables.length {
            self.trial[variable] = self.variables.of_context(variable, context);
        }
    }

    fn keep_context(&mut self) {
        self.trial.copy_from_slice(&self.letter);
    }

    /// The first assumption that `letter` breaks. If they fail only together, the first that it
    /// affects, or else that names something which has changed.
    fn blame(&self, tables: Tables, letter: &[bool]) -> usize {
        let states = || self.monitors.iter().zip(&tables.strategy.assumptions);
        let broken = states().position(|(&state, rule)| rule.advance(state, letter).is_none());
        let affected =
            || states().position(|(&state, rule)| rule.advance(state, letter) != Some(state));
        let has_changed = |it: &usize| letter[*it] != self.letter[*it];
        let concerned = || (self.assumed.iter()).position(|it| it.iter().any(has_changed));
        broken.or_else(affected).or_else(concerned).unwrap_or(0)
    }
}
