//! Finite systems, written as guarded commands.
//!
//! ```
//! use proviso_model::discrete::{Discrete, Domain, Finite, Values};
//!
//! let node = proviso_model::yaml::parse("sender.yaml", "
//! state: {s: [idle, writing, done], t: [1, 4]}
//! input: {action: [wait, write]}
//! transitions:
//!   - s = idle & action = wait -> t' = t - 1
//!   - s = idle & action = write -> s' = writing, t' = t - 1
//!   - s = writing & bus = idle -> s' = done
//!   - s = writing & bus = busy -> t' = t - 1
//!   - otherwise -> skip
//! outputs: {out: if s = writing then busy else idle}
//! ")?;
//! let other = Discrete::read_outputs(&node)?.remove(0);
//! assert_eq!(other.domain, Domain::Names(vec!["busy".into(), "idle".into()]));
//! let sender = Discrete::read(&node, &[Finite { name: "bus".into(), ..other }])?;
//! let now = Values { state: &[0, 4], input: &[1], external: &[0] };
//! assert_eq!(sender.successors(now), Ok(vec![vec![1, 3]]));
//! assert_eq!(sender.outputs_of(&[1, 3]), [0]);
//! # Ok::<(), proviso_model::Error>(())
//! ```

mod parse;
mod read;
mod scope;
mod term;
pub(crate) mod tokens;
mod typed;
mod variable;

pub use term::{Operator, Source, Term, Values};
pub use variable::{Domain, Finite, describe, valuations};

/// A finite system. In each step the environment sets the external variables, the controller sees
/// them and the state and picks the inputs, and the environment takes one enabled transition.
///
/// Every value is an integer: a Boolean is 0 or 1, and a named value is its place in its list.
#[derive(Clone, Debug, PartialEq)]
pub struct Discrete {
    /// The state variables; at least one.
    pub state: Vec<Finite>,
    /// The controller's variables.
    pub input: Vec<Finite>,
    /// The variables that the system reads and others set.
    pub external: Vec<Finite>,
    /// The guarded commands, in file order.
    pub transitions: Vec<Transition>,
    /// The functions of the state that others can see.
    pub outputs: Vec<Output>,
    scope: scope::Scope,
}

/// A guarded command.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    /// It is enabled where this is 1.
    pub guard: Term,
    /// State variables, in order, with their next values, which may be out of range. The rest stay.
    pub updates: Vec<(usize, Term)>,
    /// What the environment promises about taking it.
    pub fairness: Fairness,
    /// As written in the file.
    pub text: String,
    /// Its line in the file, from 1.
    pub line: usize,
}

/// What the environment promises about an enabled transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    /// Nothing.
    None,
    /// If the same values of all variables recur for ever, it is taken at them again and again.
    Fair,
    /// It is taken with at least some fixed positive probability, whatever happened before.
    Random,
}

/// A function of the state.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// Its name, and a domain that holds all its values.
    pub variable: Finite,
    /// Its value.
    pub value: Term,
}

/// Why an input must not be chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocked {
    /// No transition is enabled.
    Deadlock,
    /// An enabled transition would take a variable out of its domain.
    OutOfRange {
        /// An index into [`Discrete::transitions`].
        transition: usize,
        /// An index into [`Discrete::state`].
        variable: usize,
        /// The value that it would get.
        value: i64,
    },
}

impl Transition {
    /// The next state, whether or not the transition is enabled and the result in range.
    pub fn apply(&self, now: Values) -> Vec<i64> {
        let mut next = now.state.to_vec();
        for (variable, term) in &self.updates {
            next[*variable] = term.evaluate(now);
        }
        next
    }
}

impl Discrete {
    /// The variables of one kind.
    pub fn variables(&self, source: Source) -> &[Finite] {
        match source {
            Source::State => &self.state,
            Source::Input => &self.input,
            Source::External => &self.external,
        }
    }

    /// The names of the variables, definitions and outputs.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.scope.terms.keys()
    }

    /// Every choice of the inputs, allowed or not. With no input there is one, the empty choice.
    pub fn inputs(&self) -> impl Iterator<Item = Vec<i64>> {
        valuations(&self.input)
    }

    /// The transitions whose guards hold, each with its index.
    pub fn enabled(&self, now: Values) -> impl Iterator<Item = (usize, &Transition)> {
        let all = self.transitions.iter().enumerate();
        all.filter(move |(_, transition)| transition.guard.holds(now))
    }

    /// The next state by each [enabled](Self::enabled) transition; at least one, and maybe repeats.
    pub fn successors(&self, now: Values) -> Result<Vec<Vec<i64>>, Blocked> {
        let mut successors = Vec::new();
        for (index, transition) in self.enabled(now) {
            let next = transition.apply(now);
            let is_outside = |&it: &usize| !self.state[it].domain.contains(next[it]);
            if let Some(variable) = (0..next.len()).find(is_outside) {
                return Err(Blocked::OutOfRange {
                    transition: index,
                    variable,
                    value: next[variable],
                });
            }
            successors.push(next);
        }
        if successors.is_empty() {
            return Err(Blocked::Deadlock);
        }
        Ok(successors)
    }

    /// The value of each output.
    pub fn outputs_of(&self, state: &[i64]) -> Vec<i64> {
        let value = |output: &Output| output.value.evaluate(Values::of_state(state));
        self.outputs.iter().map(value).collect()
    }

    /// The reason in words, to follow a subject such as "in this state".
    pub fn explain(&self, blocked: Blocked) -> String {
        let Blocked::OutOfRange {
            transition,
            variable,
            value,
        } = blocked
        else {
            return "no transition is enabled".into();
        };
        let (line, Finite { name, domain }) =
            (self.transitions[transition].line, &self.state[variable]);
        let value = match domain {
            Domain::Names(_) => "a value".into(),
            _ => format!("{value},"),
        };
        format!("the transition on line {line} sets `{name}` to {value} outside {domain}")
    }
}
