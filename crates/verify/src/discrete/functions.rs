//! Integer functions of bits, as reduced ordered decision diagrams with numbers at their leaves.

use proviso_model::discrete::Operator;

use crate::Fault;
use crate::graph::Numbering;

/// The most nodes, and the most steps of operations, in one check.
const MAX_NODES: usize = 20_000_000;
const MAX_WORK: usize = 500_000_000;
/// The most results that are remembered.
const MAX_RESULTS: usize = 1 << 21;

/// Equal functions are equal values. A set is the function that is 1 on it and 0 elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Function(u32);

pub(super) const NOWHERE: Function = Function(0);
pub(super) const EVERYWHERE: Function = Function(1);

/// What a substitution puts in place of one bit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Replacement {
    /// This set.
    By(Function),
    /// Whichever value makes a set hold.
    Either,
}

/// Replacements for some bits, all made at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Substitution(u32);

/// A leaf has the variable `LEAF`, and its value in place of the halves.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    variable: u32,
    halves: [u32; 2],
}

const LEAF: u32 = u32::MAX;
/// Operands from here on are no functions, but say which operation a result is of.
const TAGS: u32 = 1 << 31;

/// Owns the functions. Past its limits every result is 0, so ask [`Self::within_limits`] before
/// trusting any.
pub(super) struct Functions {
    nodes: Numbering<Node>,
    substitutions: Numbering<Vec<(u32, Replacement)>>,
    /// A result overwrites any other with the same hash.
    results: Vec<([u32; 3], Function)>,
    work: usize,
}

impl Functions {
    pub fn new() -> Self {
        let mut functions = Self {
            nodes: Numbering::default(),
            substitutions: Numbering::default(),
            results: vec![([LEAF; 3], NOWHERE); 1024],
            work: 0,
        };
        (0..2).for_each(|value| _ = functions.constant(value));
        functions
    }

    pub fn within_limits(&self) -> Result<(), Fault> {
        if self.is_exhausted() {
            let message = "the model is too large for the checker's decision diagrams";
            return Err(Fault::Undecided(message.into()));
        }
        Ok(())
    }

    pub fn constant(&mut self, value: i64) -> Function {
        Function(self.nodes.number(Node {
            variable: LEAF,
            halves: [value as u32, (value >> 32) as u32],
        }))
    }

    /// The set in which a bit is 1.
    pub fn bit(&mut self, variable: u32) -> Function {
        self.branch(variable, [NOWHERE, EVERYWHERE])
    }

    /// The bits that are 1 in some member of a set that has one.
    pub fn member(&self, mut set: Function) -> Vec<u32> {
        let mut ones = Vec::new();
        while self.value(set).is_none() {
            let variable = self.node(set).variable;
            let [low, high] = self.halves(set, variable);
            ones.extend((low == NOWHERE).then_some(variable));
            set = if low == NOWHERE { high } else { low };
        }
        ones
    }

    pub fn not(&mut self, set: Function) -> Function {
        self.choose(set, NOWHERE, EVERYWHERE)
    }

    pub fn and(&mut self, a: Function, b: Function) -> Function {
        self.choose(a.min(b), a.max(b), NOWHERE)
    }

    pub fn or(&mut self, a: Function, b: Function) -> Function {
        self.choose(a.min(b), EVERYWHERE, a.max(b))
    }

    pub fn without(&mut self, a: Function, b: Function) -> Function {
        self.choose(b, NOWHERE, a)
    }

    /// `then` in `set`, and `otherwise` outside it.
    pub fn choose(&mut self, set: Function, then: Function, otherwise: Function) -> Function {
        if set == NOWHERE || then == otherwise {
            return otherwise;
        } else if self.value(set).is_some() {
            return then;
        } else if (then, otherwise) == (EVERYWHERE, NOWHERE) {
            return set;
        }
        let operands = [set, then, otherwise];
        self.remembered(operands.map(|it| it.0), |this| {
            let variable = this.first_variable(&operands);
            let [a, b, c] = operands.map(|it| this.halves(it, variable));
            let halves = [0, 1].map(|half| this.choose(a[half], b[half], c[half]));
            this.branch(variable, halves)
        })
    }

    pub fn apply(&mut self, operator: Operator, a: Function, b: Function) -> Function {
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            self.work += 1;
            return self.constant(operator.apply(a, b));
        }
        self.remembered([a.0, b.0, TAGS + operator as u32], |this| {
            let variable = this.first_variable(&[a, b]);
            let [a, b] = [a, b].map(|it| this.halves(it, variable));
            let halves = [0, 1].map(|half| this.apply(operator, a[half], b[half]));
            this.branch(variable, halves)
        })
    }

    /// As [`Self::apply`], with a number on the right.
    pub fn with(&mut self, a: Function, operator: Operator, b: i64) -> Function {
        let b = self.constant(b);
        self.apply(operator, a, b)
    }

    pub fn substitution(&mut self, mut replacements: Vec<(u32, Replacement)>) -> Substitution {
        replacements.sort_by_key(|(variable, _)| *variable);
        Substitution(self.substitutions.number(replacements))
    }

    pub fn substitute(&mut self, set: Function, substitution: Substitution) -> Function {
        let variable = self.node(set).variable;
        let replacements = &self.substitutions.items[substitution.0 as usize];
        let later = replacements.partition_point(|it| it.0 < variable);
        let Some(&(replaced, replacement)) = replacements.get(later) else {
            return set;
        };
        self.remembered([set.0, TAGS + substitution.0, TAGS], |this| {
            let [low, high] =
                (this.halves(set, variable)).map(|it| this.substitute(it, substitution));
            let test = match replacement {
                _ if replaced != variable => this.bit(variable),
                Replacement::By(test) => test,
                Replacement::Either => return this.or(low, high),
            };
            this.choose(test, high, low)
        })
    }

    fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK || self.nodes.items.len() > MAX_NODES
    }

    fn remembered(
        &mut self,
        key: [u32; 3],
        compute: impl FnOnce(&mut Self) -> Function,
    ) -> Function {
        let mix = |hash: u64, part: &u32| {
            (hash ^ u64::from(*part))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(32)
        };
        let hash = key.iter().fold(0, mix) as usize;
        let (known, result) = self.results[hash & (self.results.len() - 1)];
        self.work += 1;
        if known == key {
            return result;
        } else if self.is_exhausted() {
            return NOWHERE;
        }
        let result = compute(self);
        if self.results.len() < MAX_RESULTS.min(self.work / 2) {
            self.results.extend_from_within(..);
        }
        let place = hash & (self.results.len() - 1);
        self.results[place] = (key, result);
        result
    }

    fn node(&self, function: Function) -> Node {
        self.nodes.items[function.0 as usize]
    }

    fn value(&self, function: Function) -> Option<i64> {
        let Node { variable, halves } = self.node(function);
        (variable == LEAF).then(|| i64::from(halves[0]) | i64::from(halves[1]) << 32)
    }

    fn first_variable(&self, functions: &[Function]) -> u32 {
        (functions.iter()).fold(LEAF, |first, it| first.min(self.node(*it).variable))
    }

    /// The function with `variable` 0 and with it 1. It depends on no earlier variable.
    fn halves(&self, function: Function, variable: u32) -> [Function; 2] {
        match self.node(function) {
            node if node.variable == variable => node.halves.map(Function),
            _ => [function; 2],
        }
    }

    fn branch(&mut self, variable: u32, [low, high]: [Function; 2]) -> Function {
        if low == high {
            return low;
        }
        let halves = [low.0, high.0];
        Function(self.nodes.number(Node { variable, halves }))
    }
}
