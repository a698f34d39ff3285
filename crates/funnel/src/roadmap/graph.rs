//! The directed graph of a roadmap, and the areas that it forms.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::labels::Labels;
use super::signature::Signature;

/// A hand-over that the feedback law of the node `from` brings about in bounded time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub from: u32,
    /// About the time that the step takes, as a length at top speed.
    pub cost: f32,
}

/// Connected nodes with one signature.
#[derive(Clone, Debug)]
pub struct Area {
    pub signature: Signature,
    /// The number of its signature among the labels.
    pub label: u32,
    pub nodes: Vec<u32>,
    /// The areas that its nodes link to.
    pub neighbours: BTreeSet<u32>,
}

pub struct Graph {
    pub areas: Vec<Area>,
    pub area_of: Vec<u32>,
    pub labels: Labels,
    /// The links into node `n` are `links[starts[n]..starts[n + 1]]`.
    links: Vec<Link>,
    starts: Vec<usize>,
}

impl Graph {
    /// A graph with a node for each signature. `batches` lists each link with the node that it
    /// leads to, in any grouping.
    pub fn new(signatures: &[&Signature], batches: Vec<Vec<(u32, Link)>>) -> Self {
        let nodes = signatures.len();
        let mut starts = vec![0; nodes + 1];
        for (to, _) in batches.iter().flatten() {
            starts[*to as usize + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let (mut links, mut next) = (vec![Link::default(); starts[nodes]], starts.clone());
        for (to, link) in batches.into_iter().flatten() {
            links[next[to as usize]] = link;
            next[to as usize] += 1;
        }
        let mut graph = Self {
            areas: Vec::new(),
            area_of: Vec::new(),
            labels: Labels::default(),
            links,
            starts,
        };
        graph.find_areas(signatures);
        graph
    }

    pub fn node_count(&self) -> usize {
        self.area_of.len()
    }

    pub fn links_into(&self, node: u32) -> &[Link] {
        &self.links[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// The areas that can be reached from `from`, these included, through areas that are open.
    pub fn reachable(
        &self,
        from: impl IntoIterator<Item = u32>,
        is_open: impl Fn(u32) -> bool,
    ) -> BTreeSet<u32> {
        let mut pending: Vec<u32> = from.into_iter().collect();
        let mut found = BTreeSet::new();
        while let Some(area) = pending.pop() {
            if is_open(area) && found.insert(area) {
                pending.extend(&self.areas[area as usize].neighbours);
            }
        }
        found
    }

    fn find_areas(&mut self, signatures: &[&Signature]) {
        let mut kinds = FxHashMap::default();
        let mut kind_of = Vec::with_capacity(signatures.len());
        for &signature in signatures {
            let next = kinds.len() as u32;
            kind_of.push(*kinds.entry(signature).or_insert(next));
        }
        let mut sets = DisjointSets::new(signatures.len());
        let mut crossings = Vec::new();
        for to in 0..signatures.len() as u32 {
            for link in self.links_into(to) {
                if kind_of[link.from as usize] == kind_of[to as usize] {
                    sets.join(link.from, to);
                } else {
                    crossings.push((link.from, to));
                }
            }
        }
        // A scanned map has many specks of free space. Those that lead nowhere are all alike.
        let mut is_joined = vec![false; signatures.len()];
        for node in crossings.iter().flat_map(|&(from, to)| [from, to]) {
            is_joined[sets.find(node) as usize] = true;
        }
        let mut numbers = FxHashMap::default();
        for (node, &signature) in (0..).zip(signatures) {
            let set = sets.find(node);
            let key = (
                kind_of[node as usize],
                is_joined[set as usize].then_some(set),
            );
            let area = *numbers.entry(key).or_insert_with(|| {
                self.areas.push(Area {
                    signature: signature.clone(),
                    label: self.labels.intern(signature.clone()),
                    nodes: Vec::new(),
                    neighbours: BTreeSet::new(),
                });
                self.areas.len() - 1
            });
            self.areas[area].nodes.push(node);
            self.area_of.push(area as u32);
        }
        for (from, to) in crossings {
            let area = &mut self.areas[self.area_of[from as usize] as usize];
            area.neighbours.insert(self.area_of[to as usize]);
        }
    }
}

struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
