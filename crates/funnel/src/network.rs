//! The links between funnels, and the areas that they form.

use std::collections::BTreeSet;

use proviso_runtime::funnel::BallTree;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::cover::{Signature, Site};
use crate::labels::Labels;
use crate::space::Space;

/// A funnel whose core lies where another may be entered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub from: u32,
    /// About the time that the step takes, as a length at top speed.
    pub cost: f32,
}

/// Connected funnels with one signature.
#[derive(Clone, Debug)]
pub struct Area {
    pub signature: Signature,
    /// The label of each reading.
    pub labels: Vec<u32>,
    pub funnels: Vec<u32>,
    /// The areas that its funnels link to.
    pub neighbours: BTreeSet<u32>,
}

pub struct Network {
    pub sites: Vec<Site>,
    pub areas: Vec<Area>,
    pub area_of: Vec<u32>,
    pub labels: Labels,
    /// The links into funnel `g` are `links[starts[g]..starts[g + 1]]`.
    links: Vec<Link>,
    starts: Vec<usize>,
}

impl Network {
    /// Links the sites. Brushing past a region is made costly, because the world may react to a
    /// visit that the estimate never shows.
    pub fn new(space: &dyn Space, sites: Vec<Site>) -> Self {
        let (starts, links) = link(space, &sites);
        let mut network = Self {
            sites,
            areas: Vec::new(),
            area_of: Vec::new(),
            labels: Labels::default(),
            links,
            starts,
        };
        network.find_areas();
        network
    }

    pub fn links_into(&self, funnel: u32) -> &[Link] {
        &self.links[self.starts[funnel as usize]..self.starts[funnel as usize + 1]]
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

    fn find_areas(&mut self) {
        let mut kinds = FxHashMap::default();
        let mut kind_of = Vec::with_capacity(self.sites.len());
        for site in &self.sites {
            let next = kinds.len() as u32;
            kind_of.push(*kinds.entry(&site.signature).or_insert(next));
        }
        let mut sets = DisjointSets::new(self.sites.len());
        let mut crossings = Vec::new();
        for to in 0..self.sites.len() as u32 {
            for link in self.links_into(to) {
                if kind_of[link.from as usize] == kind_of[to as usize] {
                    sets.join(link.from, to);
                } else {
                    crossings.push((link.from, to));
                }
            }
        }
        // A scanned map has many specks of free space. Those that lead nowhere are all alike.
        let mut is_joined = vec![false; self.sites.len()];
        for funnel in crossings.iter().flat_map(|&(from, to)| [from, to]) {
            is_joined[sets.find(funnel) as usize] = true;
        }
        let mut numbers = FxHashMap::default();
        for (funnel, site) in (0..).zip(&self.sites) {
            let set = sets.find(funnel);
            let key = (
                kind_of[funnel as usize],
                is_joined[set as usize].then_some(set),
            );
            let area = *numbers.entry(key).or_insert_with(|| {
                self.areas.push(Area {
                    signature: site.signature.clone(),
                    labels: self.labels.readings(&site.signature),
                    funnels: Vec::new(),
                    neighbours: BTreeSet::new(),
                });
                self.areas.len() - 1
            });
            self.areas[area].funnels.push(funnel);
            self.area_of.push(area as u32);
        }
        for (from, to) in crossings {
            let area = &mut self.areas[self.area_of[from as usize] as usize];
            area.neighbours.insert(self.area_of[to as usize]);
        }
    }
}

fn link(space: &dyn Space, sites: &[Site]) -> (Vec<usize>, Vec<Link>) {
    const CHUNK: usize = 1024;
    let scale = space.scale();
    let tree = BallTree::new(sites.iter().map(|site| (site.center, site.radius)));
    let brisk_depth = space.brisk_depth();
    // Kept apart from the sites, so that the inner loop stays in the cache.
    let summary = |site: &Site| {
        let touched = site.signature.inside.len() + site.signature.straddled.len();
        [
            site.radius,
            space.pace(site.radius, site.speed_limit),
            touched as f64,
        ]
    };
    let summaries: Vec<[f64; 3]> = sites.iter().map(summary).collect();
    let links_from = |(chunk, sites): (usize, &[Site])| {
        let mut found = Vec::new();
        for (from, site) in (chunk * CHUNK..).zip(sites) {
            let [_, pace, touched] = summaries[from];
            // The factor keeps rounding on the safe side.
            tree.containing(&site.center, scale.core * (1.0 + 1e-9), |to, length| {
                let [radius, next_pace, next_touched] = summaries[to as usize];
                let slowing = (brisk_depth.min(0.6 * radius) - (radius - length)).max(0.0);
                let brushing = if next_touched > touched {
                    5.0 * scale.comfortable
                } else {
                    0.0
                };
                let cost = length * (pace + next_pace) / 2.0 + slowing + brushing;
                if to as usize != from {
                    let (from, cost) = (from as u32, cost as f32);
                    found.push((to, Link { from, cost }));
                }
            });
        }
        found
    };
    let found: Vec<Vec<(u32, Link)>> = sites
        .par_chunks(CHUNK)
        .enumerate()
        .map(links_from)
        .collect();

    let mut starts = vec![0; sites.len() + 1];
    for (to, _) in found.iter().flatten() {
        starts[*to as usize + 1] += 1;
    }
    for funnel in 0..sites.len() {
        starts[funnel + 1] += starts[funnel];
    }
    let (mut links, mut next) = (vec![Link::default(); starts[sites.len()]], starts.clone());
    for (to, link) in found.into_iter().flatten() {
        links[next[to as usize]] = link;
        next[to as usize] += 1;
    }
    (starts, links)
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
