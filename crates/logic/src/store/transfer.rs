//! Copying diagrams into a store and out of it.

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, BddVariableSet};
use rustc_hash::FxHashMap;

use super::{Ref, Store};
use crate::budget::Budget;
use crate::diagram::{DecisionDiagram, IMPOSSIBLE, Node};
use crate::error::{Limits, Result};

impl Store<'_> {
    /// A store in which every variable is an atom.
    pub fn without_limits() -> Self {
        let limits = Limits {
            max_nodes: usize::MAX,
            max_work: usize::MAX,
            ..Limits::default()
        };
        Store::new(u32::MAX as usize, &Budget::new(&limits))
    }

    pub fn import_bdd(&mut self, bdd: &Bdd) -> Result<Ref> {
        let mut copies = vec![Ref::FALSE, Ref::TRUE];
        for pointer in bdd.pointers().skip(2) {
            let low = copies[bdd.low_link_of(pointer).to_index()];
            let high = copies[bdd.high_link_of(pointer).to_index()];
            copies.push(self.branch(bdd.var_of(pointer).to_index() as u32, low, high)?);
        }
        Ok(copies[bdd.root_pointer().to_index()])
    }

    /// Copies the functions of `diagram` in. `rename` says what each leaf becomes.
    pub fn import(
        &mut self,
        diagram: &DecisionDiagram,
        mut rename: impl FnMut(u32) -> Ref,
    ) -> Result<Vec<Ref>> {
        self.budget.spend(diagram.nodes().len())?;
        let mut copies = Vec::with_capacity(diagram.nodes().len());
        for node in diagram.nodes() {
            copies.push(match *node {
                Node::Leaf(leaf) => rename(leaf),
                Node::Branch {
                    variable,
                    low,
                    high,
                } => self.branch(variable, copies[low as usize], copies[high as usize])?,
            });
        }
        Ok(diagram
            .roots()
            .iter()
            .map(|&root| copies[root as usize])
            .collect())
    }

    pub fn to_bdd(&self, guard: Ref, atoms: usize) -> Bdd {
        fn copy(
            store: &Store<'_>,
            guard: Ref,
            nodes: &mut Vec<BddNode>,
            copies: &mut FxHashMap<Ref, BddPointer>,
        ) -> BddPointer {
            if guard.is_leaf() {
                return BddPointer::from_bool(guard != Ref::FALSE);
            } else if let Some(&pointer) = copies.get(&guard) {
                return pointer;
            }
            // The library compares BDDs as arrays, and lists the high side first.
            let branch = store.get(guard);
            let high = copy(store, branch.high, nodes, copies);
            let low = copy(store, branch.low, nodes, copies);
            let variable = BddVariable::from_index(branch.variable as usize);
            let pointer = BddPointer::from_index(nodes.len());
            nodes.push(BddNode::mk_node(variable, low, high));
            copies.insert(guard, pointer);
            pointer
        }
        let atoms = atoms as u16;
        if guard == Ref::FALSE {
            return BddVariableSet::new_anonymous(atoms).mk_false();
        }
        let mut nodes = vec![BddNode::mk_zero(atoms), BddNode::mk_one(atoms)];
        copy(self, guard, &mut nodes, &mut FxHashMap::default());
        Bdd::from_nodes(&nodes).expect("the store keeps its variables in order")
    }

    /// Copies diagrams of values out. `rename` must be one-to-one; `NONE` becomes [`IMPOSSIBLE`].
    pub fn export(&self, roots: &[Ref], rename: impl Fn(u32) -> u32) -> DecisionDiagram {
        self.export_with(roots, |value| value.map_or(IMPOSSIBLE, &rename))
    }

    /// Likewise, but `rename` also says what `NONE` becomes.
    pub fn export_with(
        &self,
        roots: &[Ref],
        rename: impl Fn(Option<u32>) -> u32,
    ) -> DecisionDiagram {
        let mut exporter = Exporter {
            store: self,
            rename,
            nodes: Vec::new(),
            branches: vec![u32::MAX; self.len()],
            leaves: FxHashMap::default(),
        };
        let roots = roots.iter().map(|&root| exporter.copy(root)).collect();
        self.budget.note(exporter.nodes.len() + self.len() / 64);
        DecisionDiagram::from_nodes(exporter.nodes, roots)
    }
}

struct Exporter<'a, F> {
    store: &'a Store<'a>,
    rename: F,
    nodes: Vec<Node>,
    branches: Vec<u32>,
    leaves: FxHashMap<Ref, u32>,
}

impl<F: Fn(Option<u32>) -> u32> Exporter<'_, F> {
    fn copy(&mut self, diagram: Ref) -> u32 {
        if diagram.is_leaf() {
            return *self.leaves.entry(diagram).or_insert_with(|| {
                let value = (self.rename)(diagram.value());
                self.nodes.push(Node::Leaf(value));
                self.nodes.len() as u32 - 1
            });
        }
        if self.branches[diagram.index()] == u32::MAX {
            let branch = self.store.get(diagram);
            let node = Node::Branch {
                variable: branch.variable,
                low: self.copy(branch.low),
                high: self.copy(branch.high),
            };
            self.branches[diagram.index()] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        self.branches[diagram.index()]
    }
}
