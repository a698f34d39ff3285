//! Chains of ellipsoids, where one does not reach from a goal to another.

use proviso_runtime::{Interrupted, Progress};

use super::plant::{Equilibrium, Vector};
use super::sites::{Site, Sites};

const MOST_SITES: usize = 3000;
const LONGEST_CHAIN: usize = 400;
/// Each goal gets a straight chain to so many of the nearest others.
const NEIGHBOURS: usize = 5;
/// How many places a search tries, and how many ellipsoids it adds towards each.
const SAMPLES: usize = 3000;
const STRIDE: usize = 12;

/// Joins each two nearby goals by a straight chain, as far as it keeps out of the `unwanted` regions.
pub fn straight(
    sites: &mut Sites,
    goals: &[usize],
    unwanted: &[usize],
    progress: &dyn Progress,
) -> Result<(), Interrupted> {
    let units = sites.plant.units(sites.plant.size());
    let apart = |a: usize, b: usize| {
        (&units * (&sites.all[a].center.state - &sites.all[b].center.state)).norm()
    };
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (place, &a) in goals.iter().enumerate() {
        pairs.extend(goals[..place].iter().map(|&b| (apart(a, b), a, b)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut groups, mut degrees) = (Groups::new(sites.all.len()), vec![0; sites.all.len()]);
    for (_, a, b) in pairs {
        progress.check()?;
        if degrees[a].max(degrees[b]) < NEIGHBOURS || groups.find(a) != groups.find(b) {
            let shunned = sites.clear_of(unwanted, &[&sites.all[a].center, &sites.all[b].center]);
            if chain(sites, a, b, &shunned) {
                groups.join(a, b);
            }
            (degrees[a], degrees[b]) = (degrees[a] + 1, degrees[b] + 1);
        }
    }
    Ok(())
}

/// Says whether the chain arrives. One that does not is taken away again.
fn chain(sites: &mut Sites, mut from: usize, to: usize, shunned: &[usize]) -> bool {
    let (before, aim) = (sites.all.len(), sites.all[to].center.clone());
    for _ in 0..LONGEST_CHAIN {
        if sites.are_joined(&sites.all[from], &sites.all[to], shunned) {
            return true;
        }
        match extend(sites, from, &aim, shunned) {
            Some(next) => from = next,
            None => break,
        }
    }
    sites.all.truncate(before);
    false
}

/// Adds a site that is joined to `from` and nearer to `aim`, with the law that moves fastest there.
fn extend(sites: &mut Sites, from: usize, aim: &Equilibrium, shunned: &[usize]) -> Option<usize> {
    let here = sites
        .all
        .get(from)
        .filter(|_| sites.all.len() < MOST_SITES)?;
    let way = &aim.state - &here.center.state;
    let reach =
        |site: &Site| (site.radius_without(shunned) - site.least) / sites.laws[site.law].norm(&way);
    // The ellipsoids shrink as they near an obstacle, and would never arrive.
    let longest = Some((0.6 * reach(here)).min(1.0)).filter(|&it| it > 2e-4 && way.amax() > 0.0)?;
    let speed = |site: &Site| sites.laws[site.law].stored.rate * reach(site).min(1.0);
    let next = [1.0, 0.7, 0.45, 0.25, 0.1].into_iter().find_map(|share| {
        let center = here.center.towards(aim, share * longest);
        let candidates = (0..sites.laws.len()).filter_map(|law| sites.site(law, &center));
        let is_fit = |it: &Site| {
            (shunned.iter()).all(|&region| it.regions[region] > 0.0 || here.regions[region] < 0.0)
                && sites.are_joined(here, it, shunned)
        };
        candidates
            .filter(is_fit)
            .max_by(|a, b| speed(a).total_cmp(&speed(b)))
    })?;
    Some(sites.add(next))
}

/// Grows a tree from each goal through the first `seen` variables, until all have met, in the
/// manner of RRT-Connect. The places that it tries are a fixed sequence. Says whether it added any.
pub fn search(
    sites: &mut Sites,
    goals: &[usize],
    shunned: &[usize],
    seen: usize,
    progress: &dyn Progress,
) -> Result<bool, Interrupted> {
    let (plant, before) = (sites.plant, sites.all.len());
    let (units, mut groups) = (plant.units(seen), Groups::new(0));
    let join_newest = |sites: &Sites, groups: &mut Groups| {
        for new in groups.0.len()..sites.all.len() {
            groups.0.push(new);
            for old in 0..new {
                if groups.find(old) != groups.find(new)
                    && sites.are_joined(&sites.all[old], &sites.all[new], shunned)
                {
                    groups.join(old, new);
                }
            }
        }
    };
    let base = sites.all[goals[0]].center.clone();
    let mut has_round_law = false;
    for sample in 0..SAMPLES {
        progress.check()?;
        join_newest(sites, &mut groups);
        let mut trees: Vec<usize> = goals.iter().map(|&it| groups.find(it)).collect();
        trees.sort_unstable();
        trees.dedup();
        if trees.len() == 1 || sites.all.len() >= MOST_SITES {
            break;
        }
        if !std::mem::replace(&mut has_round_law, true) {
            add_round_law(sites, goals, shunned, seen);
        }
        let mut aim = plant.nearest(&base, &spread_point(sites, sample), &units);
        // One tree grows towards the place, and then another towards what the first has added.
        let turn = sample % trees.len();
        let other = (turn + 1 + sample / trees.len() % (trees.len() - 1)) % trees.len();
        for tree in [trees[turn], trees[other]] {
            let apart = |site: usize| {
                let offset = |i: usize| {
                    (sites.all[site].center.state[i] - aim.state[i]) / plant.state_scale[i]
                };
                (0..plant.size()).map(|i| offset(i).powi(2)).sum::<f64>()
            };
            let members = (0..groups.0.len()).filter(|&it| groups.find(it) == tree);
            let nearest = members
                .map(|it| (apart(it), it))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, mut last)) = nearest else { break };
            for _ in 0..STRIDE {
                let Some(next) = extend(sites, last, &aim, shunned) else {
                    break;
                };
                // Stop where the ellipsoids shrink fast, as they do in front of a wall.
                let room = |it: usize| {
                    let site = &sites.all[it];
                    site.radius_without(shunned)
                        / sites.laws[site.law]
                            .norm(&(&sites.all[next].center.state - &sites.all[last].center.state))
                };
                if room(next) < 0.75 * room(last) && sample % 4 != 0 {
                    sites.all.pop();
                    break;
                }
                last = next;
            }
            aim = sites.all[last].center.clone();
        }
    }
    Ok(sites.all.len() > before)
}

/// A law whose ellipsoids reach about equally far in each seen direction, at the roomiest goal.
fn add_round_law(
    sites: &mut Sites,
    goals: &[usize],
    shunned: &[usize],
    seen: usize,
) -> Option<usize> {
    let (plant, units) = (sites.plant, sites.plant.units(seen));
    let roomiest = goals
        .iter()
        .map(|&it| &sites.all[it])
        .max_by(|a, b| a.radius.total_cmp(&b.radius))?;
    let (center, rate) = (&roomiest.center, 2.0 * sites.laws[roomiest.law].stored.rate);
    let along = |axis: usize| {
        let mut state = center.state.clone();
        state[axis] += 0.1 * plant.state_scale[axis];
        plant.nearest(center, &state, &units)
    };
    let targets: Vec<Equilibrium> = (0..seen).map(along).collect();
    let law = sites
        .brief(center, &sites.clear_of(shunned, &[center]), &targets)?
        .best_law(rate)?;
    sites.add_law(law)
}

/// A point of the state's ranges, from an additive recurrence that spreads them evenly.
fn spread_point(sites: &Sites, number: usize) -> Vector {
    let size = sites.plant.size();
    // The generalised golden ratio solves x^(size + 1) = x + 1.
    let ratio = (0..40).fold(2.0_f64, |it, _| (1.0 + it).powf(1.0 / (size + 1) as f64));
    Vector::from_fn(size, |i, _| {
        let share = (0.5 + (number + 1) as f64 * ratio.powi(-(i as i32) - 1)).fract();
        sites.plant.walls[2 * i].bound - 2.0 * share * sites.plant.state_scale[i]
    })
}

/// The sites that are joined to one another, as disjoint sets.
struct Groups(Vec<usize>);

impl Groups {
    fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn find(&self, member: usize) -> usize {
        self.0[member]
    }

    fn join(&mut self, a: usize, b: usize) {
        let (kept, merged) = (self.0[a].min(self.0[b]), self.0[a].max(self.0[b]));
        self.0
            .iter_mut()
            .filter(|it| **it == merged)
            .for_each(|it| *it = kept);
    }
}
