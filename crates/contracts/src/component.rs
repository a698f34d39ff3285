//! One of the two systems, as explicit tables.

/// Tables that describe no system, or two systems that do not fit together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// Stay in the safe states, and visit the recurring ones again and again.
#[derive(Clone, Debug)]
pub struct Objective {
    /// For each state, whether it may be visited.
    pub safe: Vec<bool>,
    /// For each state, whether it counts as a visit.
    pub recurring: Vec<bool>,
}

impl Objective {
    /// `G safe`.
    pub fn safety(safe: Vec<bool>) -> Self {
        let recurring = vec![true; safe.len()];
        Self { safe, recurring }
    }

    /// `GF recurring`.
    pub fn buchi(recurring: Vec<bool>) -> Self {
        let safe = vec![true; recurring.len()];
        Self { safe, recurring }
    }
}

/// What a [`Component`] is made from. States, inputs and outputs are numbered from 0.
pub struct Tables<F: FnMut(usize, usize, usize) -> Vec<usize>> {
    /// The states in which a run may start. The controller must win from each.
    pub initial: Vec<usize>,
    /// How many control inputs there are.
    pub inputs: usize,
    /// How many outputs this system has.
    pub outputs: usize,
    /// How many outputs the other system has.
    pub other_outputs: usize,
    /// The output of each state. Its length is the number of states.
    pub output: Vec<usize>,
    /// What the system must achieve.
    pub objective: Objective,
    /// From a state, the other's present output and an input, the states that may follow.
    /// An input without successors cannot be chosen, and a system that can choose none has lost.
    pub successors: F,
}

/// A finite system with its objective.
#[derive(Clone, Debug)]
pub struct Component {
    initial: Vec<usize>,
    inputs: usize,
    outputs: usize,
    other_outputs: usize,
    output: Vec<usize>,
    objective: Objective,
    row_starts: Vec<usize>,
    successors: Vec<usize>,
}

impl Component {
    /// Checks the tables and stores them.
    pub fn new<F>(mut tables: Tables<F>) -> Result<Self, Error>
    where
        F: FnMut(usize, usize, usize) -> Vec<usize>,
    {
        let states = tables.output.len();
        if tables.initial.is_empty() {
            return Err(Error("there is no initial state".into()));
        }
        if tables.inputs == 0 || tables.other_outputs == 0 {
            return Err(Error(
                "a system needs an input, and the other an output".into(),
            ));
        }
        let Objective { safe, recurring } = &tables.objective;
        if safe.len() != states || recurring.len() != states {
            return Err(Error(format!(
                "the objective must have an entry for each of the {states} states"
            )));
        }
        all_below(&tables.initial, states, "initial state")?;
        all_below(&tables.output, tables.outputs, "output")?;
        let (mut row_starts, mut successors) = (vec![0], Vec::new());
        for state in 0..states {
            for heard in 0..tables.other_outputs {
                for input in 0..tables.inputs {
                    successors.extend(as_set((tables.successors)(state, heard, input)));
                    row_starts.push(successors.len());
                }
            }
        }
        all_below(&successors, states, "successor")?;
        Ok(Self {
            initial: as_set(tables.initial),
            inputs: tables.inputs,
            outputs: tables.outputs,
            other_outputs: tables.other_outputs,
            output: tables.output,
            objective: tables.objective,
            row_starts,
            successors,
        })
    }

    /// How many states there are.
    pub fn states(&self) -> usize {
        self.output.len()
    }

    /// The states in which a run may start, in ascending order.
    pub fn initial(&self) -> &[usize] {
        &self.initial
    }

    /// How many control inputs there are.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// How many outputs there are.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// How many outputs the other system has.
    pub fn other_outputs(&self) -> usize {
        self.other_outputs
    }

    /// What the other system hears while this one is in `state`.
    pub fn output(&self, state: usize) -> usize {
        self.output[state]
    }

    /// What the system must achieve.
    pub fn objective(&self) -> &Objective {
        &self.objective
    }

    /// The states that may follow, in ascending order; none if the input cannot be chosen.
    pub fn successors(&self, state: usize, heard: usize, input: usize) -> &[usize] {
        let row = (state * self.other_outputs + heard) * self.inputs + input;
        &self.successors[self.row_starts[row]..self.row_starts[row + 1]]
    }

    /// How many entries the tables have.
    pub(crate) fn size(&self) -> usize {
        self.row_starts.len() + self.successors.len()
    }

    /// The inputs that can be chosen and risk no unsafe state, with their successors.
    pub(crate) fn safe_moves(
        &self,
        state: usize,
        heard: usize,
    ) -> impl Iterator<Item = (usize, &[usize])> {
        (0..self.inputs)
            .map(move |input| (input, self.successors(state, heard, input)))
            .filter(|(_, next)| !next.is_empty() && next.iter().all(|&to| self.objective.safe[to]))
    }
}

pub(crate) fn as_set(mut numbers: Vec<usize>) -> Vec<usize> {
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

fn all_below(numbers: &[usize], count: usize, what: &str) -> Result<(), Error> {
    match numbers.iter().find(|&&number| number >= count) {
        Some(number) => Err(Error(format!("{what} {number} is not below {count}"))),
        None => Ok(()),
    }
}
