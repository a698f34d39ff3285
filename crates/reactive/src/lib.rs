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

use proviso_logic::{Alphabet, Error, Exploration, Formula, Limits, decide_symbolically};

use game::Strategy;
pub use mealy::Mealy;

/// The first exploration of an automaton may use one part in so many of the work.
const BRIEF_SHARE: usize = 25;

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
            let (outcome, spent) = self.decide(part, &share);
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

    /// Explores the automaton briefly, since that is quick when it works and gives a strategy. Then
    /// solves the game on BDDs, and at last explores the automaton at length. Counts the work.
    fn decide(&self, part: &Formula, limits: &Limits<'_>) -> (Result<Option<Win>, Error>, usize) {
        let is_final = |error: Option<&Error>| error.is_none_or(|it| *it == Error::Cancelled);
        let brief = Limits {
            max_work: limits.max_work / BRIEF_SHARE,
            ..*limits
        };
        let explore = |limits| {
            let (strategy, spent) = self.explore(part, limits);
            (strategy.map(|it| it.map(Some)), spent)
        };
        let first = explore(&brief);
        if is_final(first.0.as_ref().err()) {
            return first;
        }
        let (verdict, spent) = decide_symbolically(part, &self.alphabet, self.inputs, limits);
        if is_final(verdict.as_ref().err()) {
            return (verdict.map(|wins| wins.then_some(None)), first.1 + spent);
        }
        explore(limits)
    }

    fn explore(
        &self,
        part: &Formula,
        limits: &Limits<'_>,
    ) -> (Result<Option<Strategy>, Error>, usize) {
        Exploration::run_counted(part, &self.alphabet, limits, |it| {
            search::solve(it, self.inputs as u32)
        })
    }
}

/// The strategy of a part that is won, if one has been found yet.
type Win = Option<Strategy>;

/// The knowledge that each independent part of a [`Problem`] is won.
pub struct Controller<'a> {
    problem: &'a Problem,
    strategies: Vec<Win>,
}

impl Controller<'_> {
    /// One machine that follows a strategy for each part. Its size may be the product of theirs.
    /// A part that was decided on BDDs has its automaton explored now, which may hit a limit.
    pub fn to_mealy(&self, limits: &Limits<'_>) -> Result<Mealy, Error> {
        let mut found = Vec::new();
        for (part, known) in self.problem.parts.iter().zip(&self.strategies) {
            found.push(match known {
                Some(_) => None,
                None => self.problem.explore(part, limits).0?,
            });
        }
        let strategies = (self.strategies.iter().zip(&found))
            .map(|(known, found)| known.as_ref().or(found.as_ref()));
        let strategies: Option<Vec<_>> = strategies.collect();
        let strategies = strategies.expect("both methods give the same verdict");
        Mealy::compose(self.problem, &strategies, limits)
    }
}
