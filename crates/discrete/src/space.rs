//! The variables of the diagrams, and their order.

use std::collections::{BTreeMap, BTreeSet};

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddValuation, BddVariable, BddVariableSet};
use proviso_games::symbolic::Bit;
use proviso_model::discrete::{Discrete, Domain, Source, Transition};
use proviso_model::{Mission, Proposition};
use proviso_runtime::Interrupted;
use proviso_runtime::discrete::DiscreteController;
use proviso_runtime::sampled::Automaton;

/// A number in binary, lowest digit first. One that nothing reads has no digit.
pub type Field = Vec<Bit>;

/// Whether a set speaks of a vertex or of the target of an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Time {
    Now,
    Next,
}

impl Time {
    pub fn of(self, bit: &Bit) -> BddVariable {
        match self {
            Self::Now => bit.now,
            Self::Next => bit.next,
        }
    }
}

/// The fields of a vertex. Each variable is stored less its least value. The fields of the rules
/// are wide enough for any automaton, as digits that no set mentions cost nothing.
pub struct Space {
    pub variables: BddVariableSet,
    pub phase: Field,
    pub memory: Field,
    pub priority: Field,
    pub answer: Field,
    pub state: Vec<Field>,
    pub input: Vec<Field>,
    pub mode: Field,
    pub flags: Vec<Field>,
}

/// A field that is placed among the state variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Mode,
    Flag(usize),
    Input(usize),
    State(usize),
}

impl Space {
    pub fn new(mission: &Mission, model: &Discrete) -> Result<Self, Interrupted> {
        let modes = mission.context.modes.len();
        let width = |owner: Owner| match owner {
            Owner::Mode => Domain::Range(1, modes as i64).bits(),
            Owner::Flag(_) => 1,
            Owner::Input(it) => model.input[it].domain.bits(),
            Owner::State(it) => model.state[it].domain.bits(),
        };
        let order = order(mission, model);
        let (bits, most) = (
            order.iter().map(|it| width(*it)).sum::<usize>(),
            DiscreteController::MOST_BITS,
        );
        if bits > most {
            return Err(Interrupted::Limit(format!(
                "the state, the inputs and the context take {bits} bits, and the limit is {most}"
            )));
        }
        let mut used = 0;
        let mut field = |width: usize| -> Field {
            used += width;
            let bit = |place: usize| Bit {
                now: BddVariable::from_index(2 * place),
                next: BddVariable::from_index(2 * place + 1),
            };
            (used - width..used).rev().map(bit).collect()
        };
        let [phase, memory, priority, answer] = [2, 25, 16, Automaton::MOST_BITS].map(&mut field);
        let mut state = vec![Field::new(); model.state.len()];
        let mut input = vec![Field::new(); model.input.len()];
        let mut flags = vec![Field::new(); mission.context.flags.len()];
        let mut mode = Field::new();
        for owner in order {
            *match owner {
                Owner::Mode => &mut mode,
                Owner::Flag(it) => &mut flags[it],
                Owner::Input(it) => &mut input[it],
                Owner::State(it) => &mut state[it],
            } = field(width(owner));
        }
        Ok(Self {
            variables: BddVariableSet::new_anonymous(2 * used as u16),
            phase,
            memory,
            priority,
            answer,
            state,
            input,
            mode,
            flags,
        })
    }

    /// Every bit, in order.
    pub fn bits(&self) -> Vec<Bit> {
        let all = self.variables.variables();
        let bit = |pair: &[BddVariable]| Bit {
            now: pair[0],
            next: pair[1],
        };
        all.chunks(2).map(bit).collect()
    }

    /// The bits of the mode and the flags.
    pub fn context(&self) -> impl Iterator<Item = &Bit> {
        self.mode.iter().chain(self.flags.iter().flatten())
    }

    pub fn constant(&self, value: bool) -> Bdd {
        match value {
            true => self.variables.mk_true(),
            false => self.variables.mk_false(),
        }
    }

    /// Where the field's digits are the lowest of `value`.
    pub fn is(&self, field: &[Bit], time: Time, value: u64) -> Bdd {
        let digits = field.iter().enumerate();
        let digits: Vec<_> = digits
            .map(|(place, bit)| (time.of(bit), value >> place & 1 == 1))
            .collect();
        let clause = BddPartialValuation::from_values(&digits);
        self.variables.mk_conjunctive_clause(&clause)
    }

    /// The edges that keep these bits as they are.
    pub fn unchanged<'a>(&self, bits: impl IntoIterator<Item = &'a Bit>) -> Bdd {
        let mut bits: Vec<&Bit> = bits.into_iter().collect();
        bits.sort_by_key(|bit| bit.now);
        self.unchanged_in_order(&bits)
    }

    fn unchanged_in_order(&self, bits: &[&Bit]) -> Bdd {
        match bits {
            [] => self.constant(true),
            [bit] => (self.variables.mk_var(bit.now)).iff(&self.variables.mk_var(bit.next)),
            _ => {
                let (first, second) = bits.split_at(bits.len() / 2);
                (self.unchanged_in_order(first)).and(&self.unchanged_in_order(second))
            }
        }
    }

    /// `set`, with every variable quantified away but those that are `kept`.
    pub fn project(&self, set: &Bdd, kept: impl IntoIterator<Item = BddVariable>) -> Bdd {
        let mut is_kept = vec![false; usize::from(self.variables.num_vars())];
        kept.into_iter()
            .for_each(|it| is_kept[it.to_index()] = true);
        set.exists_trigger(|variable| !is_kept[variable.to_index()])
    }

    /// The number of states that `set` has with some values of the other fields.
    pub fn count_states(&self, set: &Bdd) -> f64 {
        let bits = || self.state.iter().flatten();
        let states = self.project(set, bits().map(|bit| bit.now));
        // Shares of the whole, as the library's count over all variables can overflow.
        let mut shares = vec![0.0, 1.0];
        for node in states.pointers().skip(2) {
            let halves = [states.low_link_of(node), states.high_link_of(node)];
            shares.push(
                halves
                    .iter()
                    .map(|half| shares[half.to_index()] / 2.0)
                    .sum(),
            );
        }
        shares[states.root_pointer().to_index()] * (bits().count() as f64).exp2()
    }
}

/// The number in a field.
pub fn read(field: &[Bit], valuation: &BddValuation) -> i64 {
    let digits = field.iter().rev();
    digits.fold(0, |sum, bit| sum << 1 | i64::from(valuation[bit.now]))
}

/// The state variables keep the user's order. Each other field that anything reads goes before the
/// state variable whose transitions are most nearly its own.
fn order(mission: &Mission, model: &Discrete) -> Vec<Owner> {
    let modes = mission.context.modes.len();
    let mentioned = |transition: &Transition| -> BTreeSet<Owner> {
        let values = transition.updates.iter().map(|(_, value)| value);
        let read = values
            .chain([&transition.guard])
            .flat_map(|term| term.variables());
        let read = read.map(|(source, index)| match source {
            Source::State => Owner::State(index),
            Source::Input => Owner::Input(index),
            Source::External => index.checked_sub(modes).map_or(Owner::Mode, Owner::Flag),
        });
        read.chain(transition.updates.iter().map(|it| Owner::State(it.0)))
            .collect()
    };
    let mut users = BTreeMap::<Owner, Vec<usize>>::new();
    for (index, transition) in model.transitions.iter().enumerate() {
        for owner in mentioned(transition) {
            users.entry(owner).or_default().push(index);
        }
    }
    let rules = mission.assume.iter().chain(&mission.guarantee);
    let named = rules.flat_map(|rule| rule.formula.atoms());
    let named = named.filter_map(|name| match mission.proposition(name)? {
        Proposition::Mode(_) => Some(Owner::Mode),
        Proposition::Flag(flag) => Some(Owner::Flag(flag)),
        _ => None,
    });
    let declared = (0..model.state.len()).map(Owner::State);
    for owner in declared
        .chain((0..model.input.len()).map(Owner::Input))
        .chain(named)
    {
        users.entry(owner).or_default();
    }
    let anchor = |owner: &Owner| {
        let likeness = |variable: usize| {
            let (ours, theirs) = (&users[owner], &users[&Owner::State(variable)]);
            let shared = ours
                .iter()
                .filter(|it| theirs.binary_search(it).is_ok())
                .count();
            shared as f64 / (ours.len() + theirs.len() - shared).max(1) as f64
        };
        let scored = (0..model.state.len()).rev().map(|it| (it, likeness(it)));
        match owner {
            Owner::State(variable) => *variable,
            _ => scored
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |best| best.0),
        }
    };
    let mut order: Vec<Owner> = users.keys().copied().collect();
    order.sort_by_cached_key(anchor);
    order
}
