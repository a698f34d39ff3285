//! Functions from letters to numbers, as one flat array that can be stored and walked.

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Ref, Store};

/// The leaf that an automaton's diagram gives to the letters that cannot occur.
pub const IMPOSSIBLE: u32 = u32::MAX;

/// A node of a [`DecisionDiagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    /// The function's value.
    Leaf(u32),
    /// A test of one atom. Its children come earlier in the diagram, and test only later atoms.
    Branch {
        /// The atom's index.
        variable: u32,
        /// The node to go on with if the atom is false.
        low: u32,
        /// The node to go on with if the atom is true.
        high: u32,
    },
}

/// Several functions from letters to numbers, which share their nodes. Function `i` is root `i`.
/// Equal subfunctions are one node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DecisionDiagram {
    nodes: Vec<Node>,
    roots: Vec<u32>,
}

/// Why loaded data is not a well-formed diagram or automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub(crate) &'static str);

impl DecisionDiagram {
    /// The diagram with these nodes and roots, which should pass [`Self::validate`].
    pub fn from_nodes(nodes: Vec<Node>, roots: Vec<u32>) -> Self {
        Self { nodes, roots }
    }

    /// All nodes, children before parents.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node at which each function starts.
    pub fn roots(&self) -> &[u32] {
        &self.roots
    }

    /// Node number `id`.
    pub fn node(&self, id: u32) -> Node {
        self.nodes[id as usize]
    }

    /// The value of function `root` at `letter`. Allocates nothing.
    pub fn evaluate(&self, root: usize, letter: &[bool]) -> u32 {
        let mut id = self.roots[root];
        loop {
            match self.node(id) {
                Node::Leaf(value) => return value,
                Node::Branch {
                    variable,
                    low,
                    high,
                } => id = if letter[variable as usize] { high } else { low },
            }
        }
    }

    /// Checks loaded data: if it passes, every walk ends, tests atoms below `atoms` in rising
    /// order, and reaches a leaf that `allows_leaf` accepts.
    pub fn validate(
        &self,
        atoms: usize,
        allows_leaf: impl Fn(u32) -> bool,
    ) -> std::result::Result<(), Malformed> {
        for (id, node) in self.nodes.iter().enumerate() {
            match *node {
                Node::Leaf(value) if allows_leaf(value) => {}
                Node::Leaf(_) => return Err(Malformed("a decision leads out of range")),
                Node::Branch {
                    variable,
                    low,
                    high,
                } => {
                    let fits = |child: u32| match self.nodes[..id].get(child as usize) {
                        Some(Node::Branch { variable: next, .. }) => *next > variable,
                        other => other.is_some(),
                    };
                    if variable as usize >= atoms || !fits(low) || !fits(high) {
                        return Err(Malformed("decisions are out of order"));
                    }
                }
            }
        }
        if self.roots.iter().any(|&id| id as usize >= self.nodes.len()) {
            return Err(Malformed("a decision diagram starts out of range"));
        }
        Ok(())
    }

    /// Each value of function `root`, rising, with the letters over `atoms` atoms that give it.
    pub fn cases(&self, root: usize, atoms: usize) -> Vec<(Bdd, u32)> {
        let mut builder = DiagramBuilder::default();
        let mut memo = FxHashMap::default();
        let start = self.roots[root];
        unlimited(self.guards(start, &mut builder.store, &mut memo));
        let guards = memo[&start].iter();
        guards
            .map(|&(value, guard)| (builder.store.to_bdd(guard, atoms), value))
            .collect()
    }

    /// Fills `memo` with the guard of each value under node `id`.
    pub(crate) fn guards(
        &self,
        id: u32,
        store: &mut Store<'_>,
        memo: &mut FxHashMap<u32, Vec<(u32, Ref)>>,
    ) -> Result<()> {
        if memo.contains_key(&id) {
            return Ok(());
        }
        let guards = match self.node(id) {
            Node::Leaf(value) => vec![(value, Ref::TRUE)],
            Node::Branch {
                variable,
                low,
                high,
            } => {
                self.guards(low, store, memo)?;
                self.guards(high, store, memo)?;
                let mut sides = std::collections::BTreeMap::new();
                for (side, child) in [low, high].iter().enumerate() {
                    for &(value, guard) in &memo[child] {
                        sides.entry(value).or_insert([Ref::FALSE; 2])[side] = guard;
                    }
                }
                store.budget.spend(sides.len())?;
                let join = |(value, [low, high]): (u32, [Ref; 2])| {
                    Ok((value, store.branch(variable, low, high)?))
                };
                sides.into_iter().map(join).collect::<Result<_>>()?
            }
        };
        memo.insert(id, guards);
        Ok(())
    }
}

/// Builds a [`DecisionDiagram`], a root at a time.
pub struct DiagramBuilder {
    store: Store<'static>,
    values: Interner<u32>,
    roots: Vec<Ref>,
}

impl Default for DiagramBuilder {
    fn default() -> Self {
        Self {
            store: Store::without_limits(),
            values: Interner::default(),
            roots: Vec::new(),
        }
    }
}

impl DiagramBuilder {
    /// Adds the function that gives the leaf of the first guard that holds, or else `default`.
    /// Returns its root: 0 for the first function, then 1, and so on.
    pub fn add(&mut self, cases: &[(Bdd, u32)], default: u32) -> usize {
        let mut function = Ref::leaf(self.values.number(default));
        for (guard, value) in cases.iter().rev() {
            let guard = unlimited(self.store.import_bdd(guard));
            let leaf = Ref::leaf(self.values.number(*value));
            function = unlimited(self.store.select(guard, leaf, function));
        }
        self.roots.push(function);
        self.roots.len() - 1
    }

    /// The diagram of all the functions added.
    pub fn finish(self) -> DecisionDiagram {
        self.store.export(&self.roots, |value| self.values[value])
    }
}

/// The result of an operation in [`Store::without_limits`].
pub(crate) fn unlimited<T>(result: Result<T>) -> T {
    result.expect("memory ends before a store without limits does")
}
