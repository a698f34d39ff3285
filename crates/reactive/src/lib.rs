//! Reactive synthesis from LTL, with Mealy semantics: in each step the environment sets the inputs,
//! and then the system sets the outputs.
//!
//! ```
//! use proviso_logic::{Limits, parse};
//! use proviso_reactive::Problem;
//!
//! let problem = Problem::new(&parse("G(request <-> X grant)")?, &["request"], &["grant"])?;
//! let limits = Limits::default();
//! let machine = problem.solve(&limits)?.expect("it is realizable").to_mealy(&limits)?;
//! let (_, state) = machine.step(0, &[true]);
//! assert_eq!(machine.step(state, &[false]).0, [true]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod game;
mod mealy;
mod search;
mod simplify;

use proviso_logic::{Alphabet, Error, Exploration, Formula, Limits};

use game::Strategy;
pub use mealy::Mealy;

/// A formula whose atoms are shared out between the environment and the system.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The inputs as they were given, then the outputs.
    declared: Alphabet,
    /// The inputs, then the outputs, each in the order of their first use, which keeps diagrams small.
    alphabet: Alphabet,
    inputs: usize,
    /// For each atom of `alphabet`, the value that it may as well always have.
    fixed: Vec<Option<bool>>,
    /// Their conjunction is the formula, with the fixed values put in. No two share an output.
    parts: Vec<Formula>,
}

impl Problem {
    /// Fails if a name is given twice, or an atom of `formula` is not given.
    pub fn new(formula: &Formula, inputs: &[&str], outputs: &[&str]) -> Result<Self, Error> {
        let declared = Alphabet::new(&[inputs, outputs].concat())?;
        let mut first_use = vec![usize::MAX; declared.names().len()];
        for (position, name) in formula.atoms().into_iter().enumerate() {
            let atom = declared.index_of(name);
            first_use[atom.ok_or_else(|| Error::UnknownAtom(name.into()))?] = position;
        }
        let inputs = inputs.len();
        let mut order: Vec<usize> = (0..first_use.len()).collect();
        order.sort_by_key(|&atom| (atom >= inputs, first_use[atom]));
        let names: Vec<&String> = order.iter().map(|&atom| &declared.names()[atom]).collect();
        let alphabet = Alphabet::new(&names)?;
        let mut fixed = simplify::wanted_values(formula, &alphabet);
        for value in fixed[..inputs].iter_mut().flatten() {
            *value = !*value;
        }
        let formula = simplify::substitute(formula, &|name| fixed[alphabet.index_of(name)?]);
        let mut parts = simplify::independent_parts(&formula, &alphabet, inputs);
        parts.sort_by_cached_key(|part| part.atoms().len());
        Ok(Self {
            declared,
            alphabet,
            inputs,
            fixed,
            parts,
        })
    }

    /// A way to satisfy the formula whatever the inputs, or `None` if there is none.
    pub fn solve(&self, limits: &Limits<'_>) -> Result<Option<Controller<'_>>, Error> {
        // A part that is too large must not hide a later one that is lost. So each has a small
        // share of work to itself, even when the others have used up all that there is.
        let least = limits.max_work / (4 * self.parts.len()).max(1);
        let (mut strategies, mut left) = (Vec::new(), limits.max_work);
        for part in &self.parts {
            let share = Limits {
                max_work: left.max(least),
                ..*limits
            };
            let (outcome, spent) = Exploration::run_counted(part, &self.alphabet, &share, |it| {
                search::solve(it, self.inputs as u32)
            });
            left = left.saturating_sub(spent);
            match outcome.transpose() {
                None => return Ok(None),
                Some(Err(Error::TooMuchWork(_))) => {
                    strategies.push(Err(Error::TooMuchWork(limits.max_work)));
                }
                Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
                Some(strategy) => strategies.push(strategy),
            }
        }
        Ok(Some(Controller {
            problem: self,
            strategies: strategies.into_iter().collect::<Result<_, _>>()?,
        }))
    }
}

/// A winning strategy for each independent part of a [`Problem`].
pub struct Controller<'a> {
    problem: &'a Problem,
    strategies: Vec<Strategy>,
}

impl Controller<'_> {
    /// One machine that follows them all. Its size may be the product of theirs.
    pub fn to_mealy(&self, limits: &Limits<'_>) -> Result<Mealy, Error> {
        Mealy::compose(self.problem, &self.strategies, limits)
    }
}
