//! The nested fixpoint (7.27) of the thesis, as a tree with a level for each Rabin pair.
//!
//! A level computes where Even wins "safe U won, or G safe and some remaining pair holds". Its
//! meaning depends on its safe set and not on the order of the pairs, so only the pairs that
//! leave a maximal safe set need to come next. That one rule turns the k! orders into the shorter
//! fixpoints for Rabin chains, parity, co-Büchi and GR(1).

use std::collections::HashMap;

use biodivine_lib_bdd::Bdd;
use rayon::prelude::*;

use super::graph::{Progress, SymbolicGame};
use super::is_subset;
use super::objective::{Objective, RabinPair};
use crate::Cancelled;

/// How to compute a fixpoint. No setting changes the result.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The bound M of section 7.5.1: an inner fixpoint starts from an earlier result only during
    /// the first M iterations of each outer one, which limits memory. 0 turns that off. Default 15.
    pub acceleration: usize,
    /// Whether to use rayon's threads. Default true.
    pub parallel: bool,
    /// Asked at every iteration.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Told, just before, the number of nodes in the set that the iteration works on.
    pub watch: &'a (dyn Fn(usize) + Sync),
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            acceleration: 15,
            parallel: true,
            cancelled: &|| false,
            watch: &|_| {},
        }
    }
}

/// The vertices from which Even can make every fair play satisfy `objective`.
pub fn winning_region(
    game: &SymbolicGame,
    objective: &Objective,
    settings: Settings,
) -> Result<Bdd, Cancelled> {
    let problem = Problem::new(game, objective, settings);
    problem.root().solve(
        &problem,
        &problem.target,
        &game.vertices,
        &Counters::default(),
    )
}

pub(super) struct Problem<'a> {
    pub game: &'a SymbolicGame,
    pub pairs: &'a [RabinPair],
    pub target: Bdd,
    pub nothing: Bdd,
    safe: Bdd,
    settings: Settings<'a>,
}

/// The iterations that the enclosing greatest and least fixpoints have reached.
#[derive(Clone, Default)]
pub(super) struct Counters {
    greatest: Vec<usize>,
    least: Vec<usize>,
}

/// A fixpoint's value and the two sets it was computed from. It is monotone in both.
struct Earlier {
    won: Bdd,
    within: Bdd,
    value: Bdd,
}

/// νY. ⋂ over the goals.
pub(super) struct Level {
    /// The pair, if it has goals.
    pub pair: Option<usize>,
    pub branches: Vec<Branch>,
    safe: Bdd,
    /// The pairs that deeper levels may use.
    remaining: Vec<usize>,
    /// Upper bounds, by the enclosing least fixpoints' counters.
    earlier: HashMap<Vec<usize>, Earlier>,
}

/// μX for one goal.
pub(super) struct Branch {
    pub goal: Bdd,
    /// Made on first use, since the tree can have k! leaves.
    deeper: Option<Vec<Level>>,
    /// Lower bounds, by the enclosing greatest fixpoints' counters.
    earlier: HashMap<Vec<usize>, Earlier>,
}

impl<'a> Problem<'a> {
    pub fn new(game: &'a SymbolicGame, objective: &'a Objective, settings: Settings<'a>) -> Self {
        let all = &game.vertices;
        let nothing = all.and_not(all);
        Self {
            game,
            pairs: &objective.pairs,
            target: objective
                .target
                .as_ref()
                .map_or_else(|| nothing.clone(), |set| set.and(all)),
            safe: objective
                .safe
                .as_ref()
                .map_or_else(|| all.clone(), |set| set.and(all)),
            nothing,
            settings,
        }
    }

    /// A pair that avoids nothing can stand in for the artificial outermost one.
    pub fn root(&self) -> Level {
        let all: Vec<usize> = (0..self.pairs.len()).collect();
        let mut first = self.levels(&self.safe, &all);
        match &first[..] {
            [only] if is_subset(&self.safe, &only.safe) => first.remove(0),
            _ => Level::new(None, self.safe.clone(), vec![self.nothing.clone()], all),
        }
    }

    /// The levels that can come next within `safe`.
    fn levels(&self, safe: &Bdd, pairs: &[usize]) -> Vec<Level> {
        let mut possible: Vec<(usize, Bdd)> = pairs
            .iter()
            .map(|&p| (p, safe.and_not(&self.pairs[p].avoid)))
            .collect();
        possible.retain(|(pair, safe)| {
            !safe.is_false()
                && self.pairs[*pair]
                    .goals
                    .iter()
                    .all(|goal| !goal.and(safe).is_false())
        });
        let is_outdone = |pair: usize, safe: &Bdd| {
            possible.iter().any(|(other, wider)| {
                is_subset(safe, wider) && (*other < pair || !is_subset(wider, safe))
            })
        };
        let level = |(pair, safe): &(usize, Bdd)| {
            let goals = &self.pairs[*pair].goals;
            if goals.iter().all(|goal| is_subset(safe, goal)) {
                // Staying safe already wins, so no other pair can add anything.
                return Level::new(None, safe.clone(), vec![safe.clone()], Vec::new());
            }
            let others = possible
                .iter()
                .map(|&(other, _)| other)
                .filter(|other| other != pair);
            Level::new(Some(*pair), safe.clone(), goals.clone(), others.collect())
        };
        possible
            .iter()
            .filter(|(pair, safe)| !is_outdone(*pair, safe))
            .map(level)
            .collect()
    }

    pub fn check(&self, set: &Bdd) -> Result<(), Cancelled> {
        (self.settings.watch)(set.size());
        if (self.settings.cancelled)() {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }

    pub fn is_parallel(&self) -> bool {
        self.settings.parallel
    }

    /// The outermost level is solved once, and has nothing to remember.
    fn remembers(&self, counters: &[usize]) -> bool {
        !counters.is_empty()
            && counters
                .iter()
                .all(|&count| count < self.settings.acceleration)
    }

    pub fn map<T: Send>(
        &self,
        parts: &mut [T],
        solve: impl Fn(&mut T) -> Result<Bdd, Cancelled> + Sync,
    ) -> Result<Vec<Bdd>, Cancelled> {
        if self.settings.parallel && parts.len() > 1 {
            parts.par_iter_mut().map(&solve).collect()
        } else {
            parts.iter_mut().map(solve).collect()
        }
    }
}

impl Level {
    fn new(pair: Option<usize>, safe: Bdd, goals: Vec<Bdd>, remaining: Vec<usize>) -> Self {
        let branch = |goal| Branch {
            goal,
            deeper: None,
            earlier: HashMap::new(),
        };
        Self {
            pair,
            branches: goals.into_iter().map(branch).collect(),
            safe,
            remaining,
            earlier: HashMap::new(),
        }
    }

    /// The levels below one branch.
    pub fn deeper(&mut self, problem: &Problem, branch: usize) -> &mut [Level] {
        self.branches[branch]
            .deeper
            .get_or_insert_with(|| problem.levels(&self.safe, &self.remaining))
    }

    /// Apre(`region`, ·) on this level's safe vertices in `region`.
    pub fn progress<'g>(&self, problem: &Problem<'g>, region: &Bdd) -> Progress<'g> {
        problem.game.progress(region, &self.safe.and(region))
    }

    /// The level's winning region inside `within`, given that `won` is won.
    pub fn solve(
        &mut self,
        problem: &Problem,
        won: &Bdd,
        within: &Bdd,
        outer: &Counters,
    ) -> Result<Bdd, Cancelled> {
        let mut region = self.safe.and(within);
        // Equal counters make a bound likely. The inclusions make it certain.
        if let Some(earlier) = self.earlier.get(&outer.least)
            && is_subset(won, &earlier.won)
            && is_subset(within, &earlier.within)
        {
            region = region.and(&earlier.value);
        }
        region = region.or(won);
        (0..self.branches.len()).for_each(|branch| _ = self.deeper(problem, branch));
        let mut counters = outer.clone();
        for iteration in 0.. {
            counters.greatest.truncate(outer.greatest.len());
            counters.greatest.push(iteration);
            // Dropping all that Odd can force out takes one step a layer, not a least fixpoint.
            let progress = loop {
                problem.check(&region)?;
                let progress = self.progress(problem, &region);
                let kept = progress.staying.or(won);
                if is_subset(&region, &kept) {
                    break progress;
                }
                region = kept;
            };
            let is_inner = !outer.least.is_empty();
            let reached = problem.map(&mut self.branches, |branch| {
                branch.solve(problem, &progress, won, &region, &counters, is_inner)
            })?;
            if reached.iter().all(|reached| is_subset(&region, reached)) {
                break;
            }
            region = reached.iter().fold(region, |all, reached| all.and(reached));
        }
        if problem.remembers(&outer.least) {
            let earlier = Earlier {
                won: won.clone(),
                within: within.clone(),
                value: region.clone(),
            };
            self.earlier.insert(outer.least.clone(), earlier);
        }
        Ok(region)
    }
}

impl Branch {
    fn solve(
        &mut self,
        problem: &Problem,
        progress: &Progress,
        won: &Bdd,
        region: &Bdd,
        outer: &Counters,
        is_inner: bool,
    ) -> Result<Bdd, Cancelled> {
        let mut reached = self.goal.and(&progress.staying).or(won);
        if let Some(earlier) = self.earlier.get(&outer.greatest)
            && is_subset(&earlier.won, won)
            && is_subset(&earlier.within, region)
        {
            reached = reached.or(&earlier.value);
        }
        let deeper = self.deeper.as_deref_mut().unwrap_or_default();
        let mut counters = outer.clone();
        for iteration in 0.. {
            // Apre is far cheaper than a deeper level, so it runs to its end first.
            while !is_subset(region, &reached) {
                problem.check(&reached)?;
                let next = progress.towards(&reached, problem.is_parallel());
                if is_subset(&next, &reached) {
                    break;
                }
                reached = reached.or(&next);
            }
            if is_subset(region, &reached) {
                break;
            }
            counters.least.truncate(outer.least.len());
            counters.least.push(iteration);
            let gains = problem.map(deeper, |level| {
                level.solve(problem, &reached, region, &counters)
            })?;
            if gains.iter().all(|gain| is_subset(gain, &reached)) {
                break;
            }
            reached = gains.iter().fold(reached, |all, gain| all.or(gain));
        }
        if is_inner && problem.remembers(&outer.greatest) {
            let earlier = Earlier {
                won: won.clone(),
                within: region.clone(),
                value: reached.clone(),
            };
            self.earlier.insert(outer.greatest.clone(), earlier);
        }
        Ok(reached)
    }
}
