//! A shared store of reduced, ordered decision diagrams with numbered leaves.
//!
//! A translation does millions of tiny operations on diagrams that share most of their nodes, and
//! needs more than two leaves; self-contained BDDs serve neither need. Nothing is freed before
//! the store is dropped.

mod transfer;
mod walks;

use crate::budget::Budget;
use crate::error::{Limits, Result};

/// A diagram in a [`Store`]. Equal functions have equal references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ref(u32);

const LEAF_BIT: u32 = 1 << 31;
const OPERATION_BIT: u32 = 1 << 30;

impl Ref {
    /// Boolean false, and "no value" in a diagram of values.
    pub const NONE: Self = Self(LEAF_BIT);
    pub const FALSE: Self = Self::NONE;
    pub const TRUE: Self = Self::leaf(0);

    pub const fn leaf(value: u32) -> Self {
        Self(LEAF_BIT + 1 + value)
    }

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn is_leaf(self) -> bool {
        self.0 >= LEAF_BIT
    }

    /// The value of a leaf other than `NONE`.
    pub fn value(self) -> Option<u32> {
        self.0.checked_sub(LEAF_BIT + 1)
    }

    pub fn id(self) -> u32 {
        self.0
    }

    pub fn from_id(id: u32) -> Self {
        Self(id)
    }

    /// The position of a branch in its store.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names a function in the store's cache. Whoever uses it must pass the same function each time.
#[derive(Clone, Copy)]
pub(crate) struct Operation(Ref);

const OVERLAY: Ref = Ref(OPERATION_BIT);
const MEETS: Ref = Ref(OPERATION_BIT + 1);
const MAX_CACHE: usize = 1 << 22;
const STEPS_PER_PAYMENT: u32 = 1 << 8;
const VACANT: Ref = Ref(u32::MAX);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Branch {
    pub variable: u32,
    pub low: Ref,
    pub high: Ref,
}

pub(crate) struct Store<'a> {
    pub budget: Budget<'a>,
    /// Variables below this number are atoms. The rest describe what is left to do after a letter.
    atoms: u32,
    branches: Vec<Branch>,
    /// For each branch, the first one made whose youngest child it is. Most branches are found
    /// here, in memory that was just used, and never enter `unique`.
    first_parents: Vec<Ref>,
    /// The other branches, by open addressing.
    unique: Vec<Ref>,
    unique_count: usize,
    /// Results of operations; a newer one may push an older one out.
    cache: Vec<([Ref; 3], Ref)>,
    last_operation: u32,
    steps: u32,
}

fn slot(key: [u32; 3], size: usize) -> usize {
    let pair = (u64::from(key[0]) << 32 | u64::from(key[1])).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let all = (pair.rotate_left(29) ^ u64::from(key[2])).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (all >> 32) as usize & (size - 1)
}

/// Operands that were made together get neighbouring slots, which spares most misses of the
/// processor's cache.
fn cache_slot([Ref(a), Ref(b), Ref(c)]: [Ref; 3], size: usize) -> usize {
    let near = (a & 15) + 3 * (b & 15) + 7 * (c & 15);
    (slot([a >> 4, b >> 4, c >> 4], size) + near as usize) & (size - 1)
}

impl<'a> Store<'a> {
    pub fn new(atoms: usize, budget: &Budget<'a>) -> Self {
        Self {
            budget: budget.under(Limits {
                max_nodes: budget.limits.max_nodes.min(OPERATION_BIT as usize - 1),
                ..budget.limits
            }),
            atoms: atoms as u32,
            branches: Vec::new(),
            first_parents: Vec::new(),
            unique_count: 0,
            unique: vec![VACANT; 1 << 10],
            cache: vec![([VACANT; 3], VACANT); 1 << 10],
            last_operation: MEETS.0,
            steps: 0,
        }
    }

    pub fn atoms(&self) -> u32 {
        self.atoms
    }

    pub fn len(&self) -> usize {
        self.branches.len()
    }

    pub fn get(&self, branch: Ref) -> Branch {
        self.branches[branch.index()]
    }

    fn top(&self, diagram: Ref) -> u32 {
        let branch = self.branches.get(diagram.index());
        branch.map_or(u32::MAX, |branch| branch.variable)
    }

    /// Whether `diagram` tests no atom.
    pub fn is_past_letter(&self, diagram: Ref) -> bool {
        self.top(diagram) >= self.atoms
    }

    fn cofactors(&self, diagram: Ref, variable: u32) -> (Ref, Ref) {
        match self.branches.get(diagram.index()) {
            Some(branch) if branch.variable == variable => (branch.low, branch.high),
            _ => (diagram, diagram),
        }
    }

    /// The diagram that tests `variable`, which must precede all that `low` and `high` test.
    pub fn branch(&mut self, variable: u32, low: Ref, high: Ref) -> Result<Ref> {
        if low == high {
            return Ok(low);
        }
        let branch = Branch {
            variable,
            low,
            high,
        };
        // As signed numbers, leaves come before all branches.
        let youngest = (low.0 as i32).max(high.0 as i32) as u32 as usize;
        match self.first_parents.get(youngest) {
            Some(&VACANT) => {
                self.first_parents[youngest] = self.push(branch)?;
                return Ok(self.first_parents[youngest]);
            }
            Some(&parent) if self.get(parent) == branch => return Ok(parent),
            _ => {}
        }
        let place = self.place_of(branch);
        if self.unique[place] != VACANT {
            return Ok(self.unique[place]);
        }
        let new = self.push(branch)?;
        self.unique[place] = new;
        self.unique_count += 1;
        if self.unique_count * 2 > self.unique.len() {
            self.grow_unique();
        }
        Ok(new)
    }

    fn push(&mut self, branch: Branch) -> Result<Ref> {
        let index = self.branches.len();
        self.budget.limits.check_nodes(index)?;
        self.branches.push(branch);
        self.first_parents.push(VACANT);
        if index > self.cache.len() && self.cache.len() < MAX_CACHE {
            self.grow_cache();
        }
        Ok(Ref(index as u32))
    }

    fn place_of(&self, branch: Branch) -> usize {
        let key = [branch.low.0, branch.high.0, branch.variable];
        let mut place = slot(key, self.unique.len());
        while self.unique[place] != VACANT && self.get(self.unique[place]) != branch {
            place = (place + 1) & (self.unique.len() - 1);
        }
        place
    }

    #[cold]
    fn grow_unique(&mut self) {
        let larger = vec![VACANT; self.unique.len() * 2];
        for known in std::mem::replace(&mut self.unique, larger) {
            if known != VACANT {
                let place = self.place_of(self.get(known));
                self.unique[place] = known;
            }
        }
    }

    #[cold]
    fn grow_cache(&mut self) {
        let size = self.cache.len() * 2;
        for entry in std::mem::replace(&mut self.cache, vec![([VACANT; 3], VACANT); size]) {
            self.cache[cache_slot(entry.0, size)] = entry;
        }
    }

    #[inline(always)]
    fn cached(
        &mut self,
        key: [Ref; 3],
        compute: impl FnOnce(&mut Self) -> Result<Ref>,
    ) -> Result<Ref> {
        let (known, result) = self.cache[cache_slot(key, self.cache.len())];
        if known == key {
            return Ok(result);
        }
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_PER_PAYMENT) {
            self.budget.spend(STEPS_PER_PAYMENT as usize)?;
        }
        let result = compute(self)?;
        let place = cache_slot(key, self.cache.len());
        self.cache[place] = (key, result);
        Ok(result)
    }

    pub fn new_operation(&mut self) -> Operation {
        self.last_operation += 1;
        assert!(self.last_operation < LEAF_BIT, "the limits come first");
        Operation(Ref(self.last_operation))
    }

    pub fn literal(&mut self, variable: u32, value: bool) -> Result<Ref> {
        self.branch(variable, Ref::constant(!value), Ref::constant(value))
    }

    /// `then` where the Boolean `condition` holds, and `otherwise` elsewhere.
    pub fn select(&mut self, condition: Ref, then: Ref, otherwise: Ref) -> Result<Ref> {
        if condition == Ref::TRUE || then == otherwise {
            return Ok(then);
        } else if condition == Ref::FALSE {
            return Ok(otherwise);
        } else if then == Ref::TRUE && otherwise == Ref::FALSE {
            return Ok(condition);
        }
        self.cached([condition, then, otherwise], |store| {
            let variable = store.top(condition).min(store.top(then));
            let variable = variable.min(store.top(otherwise));
            let [c, t, o] = [condition, then, otherwise].map(|d| store.cofactors(d, variable));
            let low = store.select(c.0, t.0, o.0)?;
            let high = store.select(c.1, t.1, o.1)?;
            store.branch(variable, low, high)
        })
    }

    /// `diagram` where the Boolean `guard` holds, and `NONE` elsewhere.
    pub fn and(&mut self, guard: Ref, diagram: Ref) -> Result<Ref> {
        self.select(guard, diagram, Ref::NONE)
    }

    pub fn not(&mut self, guard: Ref) -> Result<Ref> {
        self.select(guard, Ref::FALSE, Ref::TRUE)
    }

    /// `first` where it has a value, and `second` elsewhere: on Booleans, their disjunction.
    pub fn or(&mut self, first: Ref, second: Ref) -> Result<Ref> {
        if first == Ref::NONE {
            return Ok(second);
        } else if first.is_leaf() || second == Ref::NONE || first == second {
            return Ok(first);
        }
        self.cached([first, second, OVERLAY], |store| {
            let variable = store.top(first).min(store.top(second));
            let [a, b] = [first, second].map(|d| store.cofactors(d, variable));
            let (low, high) = (store.or(a.0, b.0)?, store.or(a.1, b.1)?);
            store.branch(variable, low, high)
        })
    }

    /// Whether both have a value somewhere.
    pub fn meet(&mut self, first: Ref, second: Ref) -> Result<bool> {
        if first == Ref::NONE || second == Ref::NONE {
            return Ok(false);
        } else if first.is_leaf() || second.is_leaf() {
            return Ok(true);
        }
        let answer = self.cached([first, second, MEETS], |store| {
            let variable = store.top(first).min(store.top(second));
            let [a, b] = [first, second].map(|d| store.cofactors(d, variable));
            Ok(Ref::constant(
                store.meet(a.0, b.0)? || store.meet(a.1, b.1)?,
            ))
        })?;
        Ok(answer == Ref::TRUE)
    }

    /// Replaces whatever each letter leads to. `replace` must return something that tests no atom.
    pub fn map_ends(
        &mut self,
        operation: Operation,
        diagram: Ref,
        replace: &mut impl FnMut(&mut Self, Ref) -> Result<Ref>,
    ) -> Result<Ref> {
        if self.is_past_letter(diagram) {
            return replace(self, diagram);
        }
        self.cached([diagram, VACANT, operation.0], |store| {
            let branch = store.get(diagram);
            let low = store.map_ends(operation, branch.low, replace)?;
            let high = store.map_ends(operation, branch.high, replace)?;
            store.branch(branch.variable, low, high)
        })
    }

    /// Replaces each value of a diagram of values, or drops it.
    pub fn map_values(
        &mut self,
        operation: Operation,
        diagram: Ref,
        mut replace: impl FnMut(u32) -> Option<u32>,
    ) -> Result<Ref> {
        self.map_ends(operation, diagram, &mut |_, end| {
            let value = end.value().and_then(&mut replace);
            Ok(value.map_or(Ref::NONE, Ref::leaf))
        })
    }

    /// Joins what each letter leads to in two diagrams. `join` is asked as soon as `first` has
    /// reached its end, and may answer `None` until `second` has too.
    pub fn combine(
        &mut self,
        operation: Operation,
        [first, second]: [Ref; 2],
        join: &mut impl FnMut(&mut Self, Ref, Ref) -> Result<Option<Ref>>,
    ) -> Result<Ref> {
        self.cached([first, second, operation.0], |store| {
            if store.is_past_letter(first)
                && let Some(joined) = join(store, first, second)?
            {
                return Ok(joined);
            }
            let variable = store.top(first).min(store.top(second));
            let [a, b] = [first, second].map(|d| store.cofactors(d, variable));
            let low = store.combine(operation, [a.0, b.0], join)?;
            let high = store.combine(operation, [a.1, b.1], join)?;
            store.branch(variable, low, high)
        })
    }

    /// Puts a Boolean function in the place of each variable of a Boolean diagram.
    pub fn compose(
        &mut self,
        operation: Operation,
        diagram: Ref,
        function: &impl Fn(u32) -> Ref,
    ) -> Result<Ref> {
        if diagram.is_leaf() {
            return Ok(diagram);
        }
        self.cached([diagram, VACANT, operation.0], |store| {
            let branch = store.get(diagram);
            let low = store.compose(operation, branch.low, function)?;
            let high = store.compose(operation, branch.high, function)?;
            store.select(function(branch.variable), high, low)
        })
    }

    /// Where two Boolean diagrams both hold for some values of the `hidden` variables.
    pub fn and_exists(
        &mut self,
        operation: Operation,
        [first, second]: [Ref; 2],
        hidden: &impl Fn(u32) -> bool,
    ) -> Result<Ref> {
        if first == Ref::FALSE || second == Ref::FALSE {
            return Ok(Ref::FALSE);
        } else if first.is_leaf() && second.is_leaf() {
            return Ok(Ref::TRUE);
        }
        self.cached([first, second, operation.0], |store| {
            let variable = store.top(first).min(store.top(second));
            let [a, b] = [first, second].map(|d| store.cofactors(d, variable));
            let low = store.and_exists(operation, [a.0, b.0], hidden)?;
            if hidden(variable) && low == Ref::TRUE {
                return Ok(low);
            }
            let high = store.and_exists(operation, [a.1, b.1], hidden)?;
            match hidden(variable) {
                true => store.or(low, high),
                false => store.branch(variable, low, high),
            }
        })
    }

    /// Removes variables from a Boolean diagram, each as `treat` says.
    pub fn eliminate(
        &mut self,
        operation: Operation,
        diagram: Ref,
        treat: &impl Fn(u32) -> Treat,
    ) -> Result<Ref> {
        if diagram.is_leaf() {
            return Ok(diagram);
        }
        self.cached([diagram, VACANT, operation.0], |store| {
            let branch = store.get(diagram);
            let treatment = treat(branch.variable);
            if let Treat::Fix(value) = treatment {
                let rest = if value { branch.high } else { branch.low };
                return store.eliminate(operation, rest, treat);
            }
            let low = store.eliminate(operation, branch.low, treat)?;
            let high = store.eliminate(operation, branch.high, treat)?;
            match treatment {
                Treat::Exists => store.or(low, high),
                Treat::ForAll => store.and(low, high),
                _ => store.branch(branch.variable, low, high),
            }
        })
    }
}

/// What [`Store::eliminate`] does with a variable.
#[derive(Clone, Copy)]
pub(crate) enum Treat {
    Keep,
    Fix(bool),
    Exists,
    ForAll,
}
