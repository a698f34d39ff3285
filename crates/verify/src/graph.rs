//! Cycles in graphs whose edges have priorities.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::Fault;

/// The most edges that a check may build.
const MAX_EDGES: usize = 50_000_000;

/// An edge, with whatever else the caller needs to know of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<T = ()> {
    pub from: u32,
    pub to: u32,
    pub priority: u32,
    pub tag: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    Even = 0,
    Odd = 1,
}

/// Numbers items in the order in which they are met, so that `items` is also a work list.
pub(crate) struct Numbering<T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn number(&mut self, item: T) -> u32 {
        match self.numbers.entry(item) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(fresh) => {
                self.items.push(fresh.key().clone());
                *fresh.insert(self.items.len() as u32 - 1)
            }
        }
    }
}

/// Gives up on a graph that has grown too large.
pub(crate) fn within_limit<T>(edges: &[Edge<T>]) -> Result<(), Fault> {
    if edges.len() > MAX_EDGES {
        let message = format!("it needs a graph of more than {MAX_EDGES} edges");
        return Err(Fault::Undecided(message));
    }
    Ok(())
}

/// A strongly connected set of edges whose greatest priority has this parity, and which a run can
/// take, all and only these, for ever.
///
/// `narrow` says what a run can do. Given a strongly connected set, it must leave it whole if a
/// run can take all of it for ever, and otherwise drop at least one edge, but only edges that no
/// run which stays in the set can take for ever. Without fairness conditions it does nothing.
pub(crate) fn find_cycle<T: Copy>(
    edges: Vec<Edge<T>>,
    parity: Parity,
    mut narrow: impl FnMut(&mut Vec<Edge<T>>),
) -> Option<Vec<Edge<T>>> {
    let mut pending = components(edges);
    while let Some(mut component) = pending.pop() {
        let priorities = component.iter().map(|edge| edge.priority);
        let Some(top) = priorities.filter(|it| it % 2 == parity as u32).max() else {
            continue;
        };
        let size = component.len();
        component.retain(|edge| edge.priority <= top);
        if component.len() == size {
            narrow(&mut component);
        }
        if component.len() == size {
            return Some(component);
        }
        pending.extend(components(component));
    }
    None
}

/// The edges inside each strongly connected component that has any.
pub(crate) fn components<T: Copy>(edges: Vec<Edge<T>>) -> Vec<Vec<Edge<T>>> {
    let mut vertices = Numbering::default();
    let ends: Vec<[u32; 2]> = (edges.iter())
        .map(|edge| [edge.from, edge.to].map(|vertex| vertices.number(vertex)))
        .collect();
    let count = vertices.items.len();

    // Kosaraju: search backwards from each vertex, in reverse order of finishing forwards.
    let mut finished = Vec::with_capacity(count);
    let mut forwards = Search::new(count, ends.iter().copied());
    for vertex in 0..count as u32 {
        forwards.visit(vertex, |done| finished.push(done));
    }
    let mut leader = vec![0; count];
    let mut backwards = Search::new(count, ends.iter().map(|&[from, to]| [to, from]));
    for &vertex in finished.iter().rev() {
        backwards.visit(vertex, |done| leader[done as usize] = vertex);
    }

    let mut inside = vec![Vec::new(); count];
    for (edge, ends) in edges.into_iter().zip(ends) {
        let [from, to] = ends.map(|vertex| leader[vertex as usize]);
        if from == to {
            inside[from as usize].push(edge);
        }
    }
    inside.retain(|edges| !edges.is_empty());
    inside
}

/// Depth-first searches that together visit each vertex once.
pub(crate) struct Search {
    /// The successors of `v` that are left to try are `targets[next[v]..ends[v]]`.
    next: Vec<usize>,
    ends: Vec<usize>,
    targets: Vec<u32>,
    pub seen: Vec<bool>,
    path: Vec<u32>,
}

impl Search {
    pub fn new(vertices: usize, edges: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        let mut ends = vec![0; vertices];
        edges.clone().for_each(|[from, _]| ends[from as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += *end;
            *end = total;
        }
        let (mut next, mut targets) = (ends.clone(), vec![0; total]);
        for [from, to] in edges {
            next[from as usize] -= 1;
            targets[next[from as usize]] = to;
        }
        Self {
            next,
            ends,
            targets,
            seen: vec![false; vertices],
            path: Vec::new(),
        }
    }

    /// Calls `finish` on each vertex that is newly reached from `start`, after its successors.
    pub fn visit(&mut self, start: u32, mut finish: impl FnMut(u32)) {
        self.enter(start);
        while let Some(&vertex) = self.path.last() {
            let next = self.next[vertex as usize];
            if next < self.ends[vertex as usize] {
                self.next[vertex as usize] += 1;
                self.enter(self.targets[next]);
            } else {
                self.path.pop();
                finish(vertex);
            }
        }
    }

    fn enter(&mut self, vertex: u32) {
        if !std::mem::replace(&mut self.seen[vertex as usize], true) {
            self.path.push(vertex);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    /// Whether some odd edge can be closed to a cycle by edges of no greater priority.
    fn has_odd_cycle(edges: &[Edge]) -> bool {
        edges.iter().filter(|it| it.priority % 2 == 1).any(|top| {
            let mut reached = 1 << top.to;
            for _ in edges {
                for edge in edges.iter().filter(|it| it.priority <= top.priority) {
                    reached |= (reached >> edge.from & 1) << edge.to;
                }
            }
            reached >> top.from & 1 == 1
        })
    }

    #[test]
    fn finds_an_odd_cycle_exactly_when_brute_force_does() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut with_cycle = 0;
        for _ in 0..3000 {
            let edge = |_| Edge {
                from: random.random_range(0..7),
                to: random.random_range(0..7),
                priority: random.random_range(0..5),
                tag: (),
            };
            let edges: Vec<Edge> = (0..9).map(edge).collect();
            let found = find_cycle(edges.clone(), Parity::Odd, |_| ());
            assert_eq!(found.is_some(), has_odd_cycle(&edges), "{edges:?}");
            with_cycle += usize::from(found.is_some());
        }
        assert!((500..2500).contains(&with_cycle));
    }
}
