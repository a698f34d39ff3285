//! The requirements as state bits, each with its next value, and a condition on the transitions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::order::arrange;
use super::requirements::{Kind, Requirement, Tree};
use crate::diagram::Node;
use crate::error::Result;
use crate::store::{Ref, Store};
use crate::{Alphabet, Formula, ParityAutomaton, Transition};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Variable {
    Input,
    Output,
    /// A state bit, which is false at first, and its next value.
    Bit(Ref),
}

pub(super) struct Circuit {
    pub variables: Vec<Variable>,
    pub condition: Condition,
}

/// What a part of the tree asks for, in the simplest form that fits.
enum Demand {
    /// The `event` happens some time, or never. The `latch` is a bit that is free to remember it.
    Event {
        event: Ref,
        happens: bool,
        latch: u32,
    },
    /// The run ends up in these states. Each run ends up in them or outside them.
    Settles(Ref),
    General(Condition),
}

struct Builder<'a, 'b> {
    store: &'a mut Store<'b>,
    variables: Vec<Variable>,
    /// Each atom's variable. Its earlier values follow it.
    atoms: FxHashMap<&'a str, u32>,
    /// Each requirement's latch. Its automaton's bits follow it.
    latches: Vec<u32>,
    /// The first of the bits that say whether 1, 2, ... letters have been read. The variables before
    /// it are latches for events that span several requirements.
    clock: u32,
    shared_latches: u32,
    requirements: &'a [Requirement],
}

pub(super) fn build(
    store: &mut Store,
    tree: &Tree,
    requirements: &[Requirement],
    alphabet: &Alphabet,
    inputs: usize,
) -> Result<Circuit> {
    let (mut memory, mut longest) = (FxHashMap::default(), 0);
    for Requirement { formula, kind } in requirements {
        if let Kind::Initially(delay) | Kind::Always(delay) | Kind::Recurrently(delay) = *kind {
            note_memory(formula, delay, &mut memory);
            longest = longest.max(delay);
        }
    }
    let mut builder = Builder {
        variables: vec![Variable::Bit(Ref::FALSE); requirements.len()],
        atoms: FxHashMap::default(),
        latches: vec![0; requirements.len()],
        clock: requirements.len() as u32,
        shared_latches: 0,
        requirements,
        store,
    };
    builder.add_shift_register(Variable::Bit(Ref::TRUE), longest)?;
    for number in arrange(requirements, &builder.store.budget)? {
        let Requirement { formula, kind } = &requirements[number];
        for name in formula.atoms() {
            if !builder.atoms.contains_key(name) {
                builder.atoms.insert(name, builder.variables.len() as u32);
                let owner = match alphabet.index_of(name).is_some_and(|it| it < inputs) {
                    true => Variable::Input,
                    false => Variable::Output,
                };
                builder.add_shift_register(owner, memory.get(name).copied().unwrap_or(0))?;
            }
        }
        builder.latches[number] = builder.variables.len() as u32;
        let bits = match kind {
            Kind::Automaton(automaton) => width(live_states(automaton).len()),
            _ => 0,
        };
        (builder.variables).extend((0..=bits).map(|_| Variable::Bit(Ref::FALSE)));
    }
    let condition = match builder.demand(tree).and_then(|it| builder.latched(it))? {
        Demand::General(condition) => condition,
        Demand::Settles(states) => Condition::Recurs(states, true),
        Demand::Event { .. } => unreachable!("it has been latched"),
    };
    Ok(Circuit {
        variables: builder.variables,
        condition,
    })
}

/// Notes for how many steps each atom is kept, if the formula is judged `delay` steps late.
fn note_memory<'a>(formula: &'a Formula, delay: usize, memory: &mut FxHashMap<&'a str, usize>) {
    if let Formula::Atom(name) = formula {
        let known = memory.entry(name).or_default();
        *known = delay.max(*known);
    }
    let delay = delay - usize::from(matches!(formula, Formula::Next(_)));
    (formula.operands()).for_each(|it| note_memory(it, delay, memory));
}

/// The initial state, and the others that accept some word.
fn live_states(automaton: &ParityAutomaton) -> Vec<u32> {
    let states = 0..automaton.state_count() as u32;
    (states.filter(|&it| it == automaton.initial() || !automaton.is_empty(it))).collect()
}

fn width(states: usize) -> u32 {
    states.next_power_of_two().ilog2()
}

impl Builder<'_, '_> {
    fn add_shift_register(&mut self, first: Variable, length: usize) -> Result<()> {
        self.variables.push(first);
        for _ in 0..length {
            let before = self.store.literal(self.variables.len() as u32 - 1, true)?;
            self.variables.push(Variable::Bit(before));
        }
        Ok(())
    }

    fn demand(&mut self, tree: &Tree) -> Result<Demand> {
        match tree {
            &Tree::Requirement(number, holds) => self.requirement(number, holds),
            Tree::Junction(is_and, parts) => {
                let parts = parts.iter().map(|it| self.demand(it));
                let parts = parts.collect::<Result<_>>()?;
                self.junction(*is_and, parts)
            }
        }
    }

    fn junction(&mut self, is_and: bool, parts: Vec<Demand>) -> Result<Demand> {
        let (mut events, mut latches, mut others) = (Ref::FALSE, Vec::new(), Vec::new());
        for part in parts.into_iter().rev() {
            match part {
                Demand::Event {
                    event,
                    happens,
                    latch,
                } if happens != is_and => {
                    events = self.store.or(events, event)?;
                    latches.push(latch);
                }
                other => others.push(other),
            }
        }
        // Each merger leaves one latch fewer, so there are fewer mergers than requirements.
        if latches.len() > 1 {
            latches = vec![self.shared_latches];
            self.shared_latches += 1;
        }
        others.extend(latches.pop().map(|latch| Demand::Event {
            event: events,
            happens: !is_and,
            latch,
        }));
        if others.len() == 1 {
            return Ok(others.remove(0));
        }
        // The states in which some part decides the whole.
        let (mut deciding, mut conditions) = (Ref::FALSE, Vec::new());
        for part in others.into_iter().rev() {
            match self.latched(part)? {
                Demand::General(condition) => conditions.push(condition),
                Demand::Settles(states) => {
                    let states = self.signed(states, !is_and)?;
                    deciding = self.store.or(deciding, states)?;
                }
                Demand::Event { .. } => unreachable!("it has been latched"),
            }
        }
        if conditions.is_empty() {
            return Ok(Demand::Settles(self.signed(deciding, !is_and)?));
        }
        let condition = Condition::junction(self.store, is_and, conditions)?;
        (condition.overridden(self.store, deciding, !is_and)).map(Demand::General)
    }

    fn signed(&mut self, set: Ref, value: bool) -> Result<Ref> {
        if value { Ok(set) } else { self.store.not(set) }
    }

    fn latched(&mut self, demand: Demand) -> Result<Demand> {
        let Demand::Event {
            event,
            happens,
            latch,
        } = demand
        else {
            return Ok(demand);
        };
        let before = self.store.literal(latch, true)?;
        self.variables[latch as usize] = Variable::Bit(self.store.or(before, event)?);
        self.store.literal(latch, happens).map(Demand::Settles)
    }

    fn requirement(&mut self, number: usize, holds: bool) -> Result<Demand> {
        let Requirement { formula, kind } = &self.requirements[number];
        let latch = self.latches[number];
        let (due, delay) = match *kind {
            Kind::Automaton(ref automaton) => return self.run(automaton, formula, latch, holds),
            Kind::Recurrently(delay) => {
                let set = self.value(formula, delay)?;
                return Ok(Demand::General(Condition::Recurs(set, holds)));
            }
            Kind::Always(delay) => (self.has_read(delay)?, delay),
            Kind::Initially(delay) => {
                let [now, past] = [self.has_read(delay)?, self.has_read(delay + 1)?];
                (self.store.select(past, Ref::FALSE, now)?, delay)
            }
        };
        let value = self.value(formula, delay)?;
        Ok(Demand::Event {
            event: self.store.select(value, Ref::FALSE, due)?,
            happens: !holds,
            latch,
        })
    }

    fn has_read(&mut self, letters: usize) -> Result<Ref> {
        match letters {
            0 => Ok(Ref::TRUE),
            _ => self.store.literal(self.clock + letters as u32 - 1, true),
        }
    }

    /// The value that the formula had `delay` steps ago.
    fn value(&mut self, formula: &Formula, delay: usize) -> Result<Ref> {
        use Formula::*;
        match formula {
            Constant(value) => Ok(Ref::constant(*value)),
            Atom(name) => self.store.literal(self.atoms[&**name] + delay as u32, true),
            Next(a) => self.value(a, delay - 1),
            Not(a) => self.value(a, delay).and_then(|it| self.store.not(it)),
            Implies(a, b) | Iff(a, b) => {
                let (a, b) = (self.value(a, delay)?, self.value(b, delay)?);
                let otherwise = match formula {
                    Iff(..) => self.store.not(b)?,
                    _ => Ref::TRUE,
                };
                self.store.select(a, b, otherwise)
            }
            And(parts) => parts.iter().rev().try_fold(Ref::TRUE, |all, it| {
                self.value(it, delay).and_then(|it| self.store.and(it, all))
            }),
            Or(parts) => parts.iter().rev().try_fold(Ref::FALSE, |any, it| {
                self.value(it, delay).and_then(|it| self.store.or(it, any))
            }),
            _ => unreachable!("a requirement with another operator is an automaton"),
        }
    }

    /// Gives the bits after the `latch` to an automaton. Entering its empty state is an event.
    fn run(
        &mut self,
        automaton: &ParityAutomaton,
        formula: &Formula,
        latch: u32,
        holds: bool,
    ) -> Result<Demand> {
        let states = live_states(automaton);
        let encoding = Encoding {
            automaton,
            atoms: formula.atoms().iter().map(|it| self.atoms[it]).collect(),
            bits: latch + 1..latch + 1 + width(states.len()),
            states: &states,
        };
        for (place, bit) in encoding.bits.clone().enumerate() {
            let next = encoding.transitions(self.store, &|step| {
                (states.binary_search(&step.target)).is_ok_and(|code| code >> place & 1 == 1)
            })?;
            self.variables[bit as usize] = Variable::Bit(next);
        }
        let failure = Demand::Event {
            event: encoding.transitions(self.store, &|step| automaton.is_empty(step.target))?,
            happens: !holds,
            latch,
        };
        let priorities = recurring_priorities(automaton, self.store)?;
        if priorities.iter().all(|it| it % 2 == 0) {
            return Ok(failure);
        }
        let mut condition = Condition::Recurs(Ref::FALSE, (priorities[0] % 2 == 0) != holds);
        for &priority in &priorities[1..] {
            let set = encoding.transitions(self.store, &|step| step.priority == priority)?;
            let is_good = (priority % 2 == 0) == holds;
            let parts = vec![Condition::Recurs(set, is_good), condition];
            condition = Condition::junction(self.store, !is_good, parts)?;
        }
        self.junction(holds, vec![failure, Demand::General(condition)])
    }
}

/// The priorities on cycles outside the empty state, rising.
fn recurring_priorities(automaton: &ParityAutomaton, store: &Store) -> Result<Vec<u32>> {
    let edges = |state| {
        automaton
            .edges(state)
            .into_iter()
            .map(|it| (it.target, it.priority))
    };
    let edges: Vec<Vec<_>> = (0..automaton.state_count() as u32)
        .map(|state| edges(state).collect())
        .collect();
    let mut priorities = Vec::new();
    for state in (0..edges.len()).filter(|&it| !automaton.is_empty(it as u32)) {
        let (mut seen, mut waiting) = (vec![false; edges.len()], vec![state]);
        while let Some(source) = waiting.pop() {
            if !std::mem::replace(&mut seen[source], true) {
                store.budget.spend(1)?;
                waiting.extend(edges[source].iter().map(|it| it.0 as usize));
                let closing = edges[source].iter().filter(|it| it.0 as usize == state);
                priorities.extend(closing.map(|it| it.1));
            }
        }
    }
    priorities.sort_unstable();
    priorities.dedup();
    Ok(priorities)
}

/// An automaton whose `states` are numbered in binary, the lowest bit first.
struct Encoding<'a> {
    automaton: &'a ParityAutomaton,
    atoms: Vec<u32>,
    bits: Range<u32>,
    states: &'a [u32],
}

impl Encoding<'_> {
    /// The states and letters whose transition is `wanted`.
    fn transitions(&self, store: &mut Store, wanted: &dyn Fn(Transition) -> bool) -> Result<Ref> {
        let (diagram, mut known) = (self.automaton.diagram(), FxHashMap::default());
        let roots = self.states.iter().map(|&it| diagram.roots()[it as usize]);
        let cases = roots.map(|root| self.letters(store, root, wanted, &mut known));
        let mut cases = cases.collect::<Result<Vec<_>>>()?;
        // A code without a state acts as a neighbour does.
        for bit in self.bits.clone() {
            let bit = store.literal(bit, true)?;
            let pairs = cases.chunks(2);
            let merged = pairs.map(|pair| store.select(bit, pair[pair.len() - 1], pair[0]));
            cases = merged.collect::<Result<_>>()?;
        }
        Ok(cases[0])
    }

    fn letters(
        &self,
        store: &mut Store,
        node: u32,
        wanted: &dyn Fn(Transition) -> bool,
        known: &mut FxHashMap<u32, Ref>,
    ) -> Result<Ref> {
        if let Some(&letters) = known.get(&node) {
            return Ok(letters);
        }
        let letters = match self.automaton.diagram().node(node) {
            Node::Leaf(leaf) => Ref::constant(self.automaton.transition(leaf).is_some_and(wanted)),
            Node::Branch {
                variable,
                low,
                high,
            } => {
                let atom = store.literal(self.atoms[variable as usize], true)?;
                let low = self.letters(store, low, wanted, known)?;
                let high = self.letters(store, high, wanted, known)?;
                store.select(atom, high, low)?
            }
        };
        known.insert(node, letters);
        Ok(letters)
    }
}
