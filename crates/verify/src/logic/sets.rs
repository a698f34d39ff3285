//! Sets of letters, as reduced ordered binary decision diagrams.

use rustc_hash::FxHashMap;

use crate::Fault;
use crate::graph::Numbering;

/// The most operations on sets, and steps of walks through a stored diagram, in one check.
const MAX_WORK: usize = 1_000_000_000;
/// The most results that are remembered, which also bounds the number of nodes.
const MAX_RESULTS: usize = 20_000_000;

/// A set of letters. Equal sets are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    variable: u32,
    halves: [Set; 2],
}

/// Owns the sets. Past its limits every result is empty, so ask [`Self::within_limits`] before
/// trusting any.
pub(super) struct Sets {
    nodes: Numbering<Node>,
    choices: FxHashMap<[Set; 3], Set>,
    work: usize,
}

impl Sets {
    pub fn new() -> Self {
        let mut nodes = Numbering::default();
        for constant in [Set::EMPTY, Set::ALL] {
            nodes.number(Node {
                variable: u32::MAX,
                halves: [constant; 2],
            });
        }
        Self {
            nodes,
            choices: FxHashMap::default(),
            work: 0,
        }
    }

    pub fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_add(work);
    }

    pub fn is_exhausted(&self) -> bool {
        self.work > MAX_WORK || self.choices.len() > MAX_RESULTS
    }

    pub fn within_limits(&self) -> Result<(), Fault> {
        if self.is_exhausted() {
            let message = "the rules are too large for the checker's tableau";
            return Err(Fault::Undecided(message.into()));
        }
        Ok(())
    }

    /// The letters in `high` that have `variable`, and those in `low` that lack it. Neither may
    /// depend on it or on an earlier variable.
    pub fn branch(&mut self, variable: u32, low: Set, high: Set) -> Set {
        if low == high {
            return low;
        }
        let halves = [low, high];
        Set(self.nodes.number(Node { variable, halves }))
    }

    /// The first variable on which `set` depends; `u32::MAX` if there is none.
    pub fn variable(&self, set: Set) -> u32 {
        self.nodes.items[set.0 as usize].variable
    }

    /// `set` with `variable` false and with it true. It may depend on no earlier variable.
    pub fn halves(&self, set: Set, variable: u32) -> [Set; 2] {
        let node = self.nodes.items[set.0 as usize];
        if node.variable == variable {
            node.halves
        } else {
            [set; 2]
        }
    }

    pub fn and(&mut self, a: Set, b: Set) -> Set {
        self.choose(a.min(b), a.max(b), Set::EMPTY)
    }

    pub fn or(&mut self, a: Set, b: Set) -> Set {
        self.choose(a.min(b), Set::ALL, a.max(b))
    }

    pub fn without(&mut self, a: Set, b: Set) -> Set {
        self.choose(b, Set::EMPTY, a)
    }

    /// `then` inside `condition`, and `otherwise` outside it.
    fn choose(&mut self, condition: Set, then: Set, otherwise: Set) -> Set {
        self.spend(1);
        if self.is_exhausted() {
            return Set::EMPTY;
        } else if condition == Set::ALL || then == otherwise {
            return then;
        } else if condition == Set::EMPTY {
            return otherwise;
        }
        let key = [condition, then, otherwise];
        if let Some(&known) = self.choices.get(&key) {
            return known;
        }
        let variables = key.map(|set| self.variable(set));
        let variable = variables.into_iter().fold(u32::MAX, u32::min);
        let [a, b, c] = key.map(|set| self.halves(set, variable));
        let [low, high] = [0, 1].map(|half| self.choose(a[half], b[half], c[half]));
        let result = self.branch(variable, low, high);
        self.choices.insert(key, result);
        result
    }
}
