//! The cycles of the alternating cycle decomposition (Casares, Colcombet and Fijalkow).
//!
//! A *cycle* is a strongly connected set of edges. Each one met here is a whole component of the
//! automaton less the edges that bear certain marks, so its marks and one state identify it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::product::MarkedState;
use crate::error::Result;
use crate::graph::{NOWHERE, components};
use crate::store::{Ref, Store, Treat};

pub(crate) struct Cycle {
    /// Rising.
    pub states: Vec<u32>,
    /// For each of the states, its successors along the cycle's edges.
    pub edges: Vec<Ref>,
    /// The marks that its edges bear, rising.
    pub marks: Vec<u32>,
    pub is_accepting: bool,
}

impl Cycle {
    pub fn position(&self, state: u32) -> Option<usize> {
        self.states.binary_search(&state).ok()
    }

    pub fn bears(&self, mark: u32) -> bool {
        self.marks.binary_search(&mark).is_ok()
    }

    fn is_inside(&self, other: &Self) -> bool {
        other.position(self.states[0]).is_some() && self.marks.iter().all(|&m| other.bears(m))
    }
}

/// A strongly connected component of the automaton.
pub(crate) struct Component {
    /// All its edges, unless it is one state without a loop.
    pub cycle: Option<usize>,
    pub reaches_accepting: bool,
    pub reaches_rejecting: bool,
}

pub(crate) struct Cycles<'a> {
    pub states: &'a [MarkedState],
    pub all: Vec<Cycle>,
    numbers: FxHashMap<(u32, Vec<u32>), usize>,
    without_mark: FxHashMap<(usize, u32), Rc<[usize]>>,
    children: FxHashMap<usize, Rc<[usize]>>,
    /// The vertex of each branch and each state in the graph being built, or `NOWHERE`.
    branch_vertices: Vec<u32>,
    state_vertices: Vec<u32>,
}

impl<'a> Cycles<'a> {
    pub fn new(states: &'a [MarkedState]) -> Self {
        Self {
            states,
            all: Vec::new(),
            numbers: FxHashMap::default(),
            without_mark: FxHashMap::default(),
            children: FxHashMap::default(),
            branch_vertices: Vec::new(),
            state_vertices: vec![NOWHERE; states.len()],
        }
    }

    /// The component of each state, and the components.
    pub fn components(&mut self, store: &mut Store<'_>) -> Result<(Vec<u32>, Vec<Component>)> {
        let states: Vec<u32> = (0..self.states.len() as u32).collect();
        let edges: Vec<Ref> = self.states.iter().map(|state| state.successors).collect();
        let graph = self.graph(store, &states, &edges);
        let found = components(&graph);
        let mut order: Vec<u32> = (0..graph.len() as u32).collect();
        order.sort_by_key(|&vertex| found.of[vertex as usize]);
        let mut reaches = vec![[false; 2]; found.is_cyclic.len()];
        let (mut component_of, mut list) = (vec![0; states.len()], Vec::new());
        for vertices in order.chunk_by(|&a, &b| found.of[a as usize] == found.of[b as usize]) {
            let number = found.of[vertices[0] as usize] as usize;
            let members = &vertices[..vertices.partition_point(|&v| (v as usize) < states.len())];
            let mut cycle = None;
            if found.is_cyclic[number] {
                let edges: Vec<Ref> = members.iter().map(|&q| edges[q as usize]).collect();
                let marks = store.support(self.states[members[0] as usize].acceptance);
                let whole = self.cycle(store, members.to_vec(), &edges, &marks)?;
                reaches[number] = [!self.children(store, whole)?.is_empty(); 2];
                reaches[number][usize::from(self.all[whole].is_accepting)] = true;
                cycle = Some(whole);
            } else if members.iter().any(|&q| self.states[q as usize].is_open) {
                reaches[number] = [true; 2];
            }
            let successors = vertices.iter().flat_map(|&vertex| graph[vertex as usize]);
            for next in successors.filter(|&next| next != NOWHERE) {
                let later = reaches[found.of[next as usize] as usize];
                reaches[number] = [0, 1].map(|side| reaches[number][side] || later[side]);
            }
            for &state in members {
                component_of[state as usize] = list.len() as u32;
            }
            list.extend((!members.is_empty()).then_some(Component {
                cycle,
                reaches_accepting: reaches[number][1],
                reaches_rejecting: reaches[number][0],
            }));
        }
        Ok((component_of, list))
    }

    /// The graph of `states`, which are its first vertices, and of the branches in their `edges`.
    /// It is linear in the shared diagram, however many edges that stands for.
    fn graph(&mut self, store: &Store<'_>, states: &[u32], edges: &[Ref]) -> Vec<[u32; 2]> {
        self.branch_vertices.resize(store.len(), NOWHERE);
        for (vertex, &state) in states.iter().enumerate() {
            self.state_vertices[state as usize] = vertex as u32;
        }
        let mut branches: Vec<Ref> = Vec::new();
        let mut graph = Vec::new();
        while graph.len() < states.len() + branches.len() {
            let sides = match graph.len().checked_sub(states.len()) {
                None => [edges[graph.len()], Ref::NONE],
                Some(index) => [
                    store.get(branches[index]).low,
                    store.get(branches[index]).high,
                ],
            };
            graph.push(sides.map(|side| {
                if side.is_leaf() {
                    let state = side.value();
                    return state.map_or(NOWHERE, |state| self.state_vertices[state as usize]);
                }
                let vertex = &mut self.branch_vertices[side.index()];
                if *vertex == NOWHERE {
                    *vertex = (states.len() + branches.len()) as u32;
                    branches.push(side);
                }
                *vertex
            }));
        }
        store.budget.note(graph.len());
        for branch in branches {
            self.branch_vertices[branch.index()] = NOWHERE;
        }
        for &state in states {
            self.state_vertices[state as usize] = NOWHERE;
        }
        graph
    }

    /// The cycle made of the `edges` that stay among `states`. It bears some of `candidates`.
    fn cycle(
        &mut self,
        store: &mut Store<'_>,
        states: Vec<u32>,
        edges: &[Ref],
        candidates: &[u32],
    ) -> Result<usize> {
        store.budget.spend(4 + states.len() + candidates.len())?;
        let keep_inside = store.new_operation();
        let inside = |target| states.binary_search(&target).is_ok().then_some(target);
        let edges = edges.iter();
        let edges = edges.map(|&edges| store.map_values(keep_inside, edges, inside));
        let edges: Vec<Ref> = edges.collect::<Result<_>>()?;
        let mut marks = Vec::new();
        for &mark in candidates {
            for (&state, &edges) in states.iter().zip(&edges) {
                if store.meet(self.states[state as usize].mark(mark), edges)? {
                    marks.push(mark);
                    break;
                }
            }
        }
        let count = self.all.len();
        let number = *self
            .numbers
            .entry((states[0], marks.clone()))
            .or_insert(count);
        if number == count {
            store.budget.add_state(count)?;
            let acceptance = self.states[states[0] as usize].acceptance;
            self.all.push(Cycle {
                is_accepting: holds(store, acceptance, |mark| marks.binary_search(&mark).is_ok()),
                states,
                edges,
                marks,
            });
        }
        Ok(number)
    }

    /// The largest cycles in `parent` that do not bear `mark`.
    fn without(&mut self, store: &mut Store<'_>, parent: usize, mark: u32) -> Result<Rc<[usize]>> {
        if let Some(known) = self.without_mark.get(&(parent, mark)) {
            return Ok(known.clone());
        }
        let cycle = &self.all[parent];
        let (states, mut candidates) = (cycle.states.clone(), cycle.marks.clone());
        candidates.retain(|&other| other != mark);
        let edges = states.iter().zip(&cycle.edges).map(|(&state, &edges)| {
            store.select(self.states[state as usize].mark(mark), Ref::NONE, edges)
        });
        let edges: Vec<Ref> = edges.collect::<Result<_>>()?;
        let found = components(&self.graph(store, &states, &edges));
        let mut order: Vec<usize> = (0..states.len()).collect();
        order.retain(|&vertex| found.is_cyclic[found.of[vertex] as usize]);
        order.sort_by_key(|&vertex| found.of[vertex]);
        let mut cycles = Vec::new();
        for members in order.chunk_by(|&a, &b| found.of[a] == found.of[b]) {
            let (states, edges): (Vec<u32>, Vec<Ref>) =
                members.iter().map(|&v| (states[v], edges[v])).unzip();
            cycles.push(self.cycle(store, states, &edges, &candidates)?);
        }
        let cycles: Rc<[usize]> = cycles.into();
        self.without_mark.insert((parent, mark), cycles.clone());
        Ok(cycles)
    }

    /// The largest cycles in `parent` with the opposite verdict, in the order of the marks they lack.
    pub fn children(&mut self, store: &mut Store<'_>, parent: usize) -> Result<Rc<[usize]>> {
        if let Some(known) = self.children.get(&parent) {
            return Ok(known.clone());
        }
        let mut found: Vec<usize> = Vec::new();
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![parent]);
        while let Some(number) = waiting.pop() {
            store.budget.spend(1 + found.len() / 4)?;
            let cycle = &self.all[number];
            if !seen.insert(number) || found.iter().any(|&f| cycle.is_inside(&self.all[f])) {
                continue;
            }
            if cycle.is_accepting != self.all[parent].is_accepting {
                found.retain(|&other| !self.all[other].is_inside(cycle));
                found.push(number);
                continue;
            }
            for mark in self.decisive_marks(store, number)?.into_iter().rev() {
                waiting.extend(self.without(store, number, mark)?.iter());
            }
        }
        let found: Rc<[usize]> = found.into();
        self.children.insert(parent, found.clone());
        Ok(found)
    }

    /// A minimal set of the cycle's marks such that every subcycle bearing them all has its verdict.
    fn decisive_marks(&self, store: &mut Store<'_>, number: usize) -> Result<Vec<u32>> {
        let cycle = &self.all[number];
        let acceptance = self.states[cycle.states[0] as usize].acceptance;
        let drop_absent = store.new_operation();
        let mut same =
            store.eliminate(drop_absent, acceptance, &|mark| match cycle.bears(mark) {
                true => Treat::Keep,
                false => Treat::Fix(false),
            })?;
        if !cycle.is_accepting {
            same = store.not(same)?;
        }
        let mut decisive = store.support(same);
        for candidate in decisive.clone() {
            let free = store.new_operation();
            let freed = store.eliminate(free, same, &|mark| match mark == candidate {
                true => Treat::ForAll,
                false => Treat::Keep,
            })?;
            if holds(store, freed, |_| true) {
                same = freed;
                decisive.retain(|&mark| mark != candidate);
            }
        }
        Ok(decisive)
    }
}

fn holds(store: &Store<'_>, mut condition: Ref, value: impl Fn(u32) -> bool) -> bool {
    while !condition.is_leaf() {
        let branch = store.get(condition);
        condition = match value(branch.variable) {
            true => branch.high,
            false => branch.low,
        };
    }
    condition == Ref::TRUE
}
