//! One step backwards from a set of arrivals, cutting the cells that it divides (sections 19 to 22).
//!
//! A fixpoint that must be reached to be of use (a greatest one for "yes", a least one for "no")
//! might never be. So while it still moves, its cuts overshoot by a *grain*, and it then closes.

use proviso_runtime::polytope::Scaled;

use crate::MARGIN;
use crate::aims::{AimId, Side, covering};
use crate::budget::Stop;
use crate::geometry::{Polytope, Region};
use crate::partition::{Hit, NodeId, PerCell};
use crate::product::Product;

/// A chance of progress must not rest on the outermost share of the noise's range: this many grains.
const GRAINS_OF_NOISE: f64 = 100.0;

/// Departures in one automaton state that have no action yet, and those that get one.
pub struct Frontier<'p, 'a> {
    pub product: &'p mut Product<'a>,
    pub side: Side,
    pub grain: f64,
    pub state: usize,
    pub open: PerCell<bool>,
    pub chosen: &'p mut PerCell<Option<AimId>>,
    /// The volume of the cells that got an action, and their number.
    pub gain: (f64, usize),
}

impl Frontier<'_, '_> {
    /// Finds the departures that can surely stay in `set`. This is the safety refinement (20.3)
    /// for "yes", and the negative attractor (20.2) for "no".
    pub fn stay_in(&mut self, set: &PerCell<bool>) -> Result<(), Stop> {
        let mut aims = self.sure(set, 0.0)?;
        if self.side == Side::No {
            return self.rule_out_beyond(&aims);
        }
        if self.product.may_cut() && !self.divided(&aims)?.is_empty() {
            aims = self.sure(set, self.grain)?;
        }
        self.take(&aims, 0.0)
    }

    /// Finds the departures that can surely enter `goal`: one layer of robust refinement (20.1, 22.3).
    pub fn enter(&mut self, goal: &PerCell<bool>) -> Result<(), Stop> {
        let aims = self.sure(goal, 0.0)?;
        self.take(&aims, self.grain * self.product.volume(goal))
    }

    /// Finds the departures that can stay in `safe` with a chance of entering `goal`. Cutting them
    /// from the rest of their cells removes the loops in which player 2 could hold a run (20.4).
    pub fn approach(&mut self, safe: &PerCell<bool>, goal: &PerCell<bool>) -> Result<(), Stop> {
        let safe = self.sure(safe, 0.0)?;
        let (side, grain, product) = (self.side, self.grain, &mut *self.product);
        let Scaled { noise, .. } = &product.aims.system;
        let radii = |radius: &dyn Fn(f64) -> f64| noise.iter().map(|&it| radius(it)).collect();
        let [core, reach, overshoot]: [Vec<f64>; 3] = match side {
            Side::Yes => {
                let share = 1.0 - GRAINS_OF_NOISE * grain;
                [radii(&|_| MARGIN), radii(&|it| it * share), Vec::new()]
            }
            Side::No => [
                radii(&|_| 0.0),
                radii(&|it| it + MARGIN),
                radii(&|it| it + MARGIN + grain),
            ],
        };
        let (blocks, budget) = (product.blocks(goal), product.budget);
        let cores = covering(&product.partition, &blocks, &core, side, &budget)?;
        let aims = (product.aims).hopeful(&safe, &cores, &reach, side, &budget)?;
        if side == Side::Yes {
            let least_gain = grain * product.volume(goal);
            return self.take(&aims, least_gain);
        }
        if aims.iter().all(|&aim| self.hits(aim).is_empty()) {
            return Ok(());
        }
        let aims = match self.product.may_cut() {
            true => (self.product.aims).hopeful(&safe, &cores, &overshoot, side, &budget)?,
            false => aims,
        };
        self.take(&aims, 0.0)
    }

    fn sure(&mut self, set: &PerCell<bool>, slack: f64) -> Result<Vec<AimId>, Stop> {
        let product = &mut *self.product;
        let (blocks, budget) = (product.blocks(set), product.budget);
        let aims = (product.aims).sure(&product.partition, &blocks, self.side, slack, &budget)?;
        Ok(aims.to_vec())
    }

    /// The open cells from some of which the aim can be reached.
    fn hits(&self, aim: AimId) -> Vec<Hit> {
        let partition = &self.product.partition;
        let open = partition.summary(|cell| self.open.get(partition, cell));
        crate::geometry::add_work(4 * partition.node_count());
        partition.meeting(&self.product.aims.get(aim).pre, &open)
    }

    fn choose(&mut self, cell: NodeId, aim: AimId) {
        let partition = &self.product.partition;
        self.open.set(partition, cell, false);
        self.chosen.set(partition, cell, Some(aim));
        self.gain = (self.gain.0 + partition.volume(cell), self.gain.1 + 1);
        if self.side == Side::Yes {
            self.product.add_action(cell, self.state, aim);
        }
    }

    /// Gives each open cell the first aim that all of it can reach. Then cuts out the parts that
    /// can reach one, for each aim that gains at least `least_gain` by that.
    fn take(&mut self, aims: &[AimId], least_gain: f64) -> Result<(), Stop> {
        let mut dividing = Vec::new();
        for &aim in aims {
            self.product.budget.check()?;
            let hits = self.hits(aim);
            dividing.extend(hits.iter().any(|hit| !hit.whole).then_some(aim));
            (hits.iter().filter(|hit| hit.whole)).for_each(|hit| self.choose(hit.node, aim));
        }
        for aim in dividing {
            self.product.budget.check()?;
            let (hits, pre) = (self.hits(aim), self.product.aims.get(aim).pre.clone());
            let partition = &self.product.partition;
            let parts =
                (hits.iter()).filter_map(|it| partition.polytope(it.node).intersection(&pre));
            let mut gains = parts.scan(0.0, |sum, part| {
                *sum += partition.share(&part);
                Some(*sum)
            });
            let is_worth_it = gains.any(|gain| gain >= least_gain);
            for Hit { node, whole } in hits {
                let cell = if !whole && is_worth_it && self.product.may_cut() {
                    self.product.partition.carve(node, &pre)
                } else {
                    (whole || self.side == Side::No).then_some(node)
                };
                cell.into_iter().for_each(|cell| self.choose(cell, aim));
            }
        }
        Ok(())
    }

    /// The open cells of which some states can reach an aim, and some none.
    fn divided(&self, aims: &[AimId]) -> Result<Vec<NodeId>, Stop> {
        let partition = &self.product.partition;
        let mut is_whole = vec![false; partition.node_count()];
        let mut dividing = vec![Vec::new(); partition.node_count()];
        for &aim in aims {
            self.product.budget.check()?;
            for hit in self.hits(aim) {
                is_whole[hit.node] |= hit.whole;
                dividing[hit.node].push(aim);
            }
        }
        let is_divided = |&cell: &NodeId| {
            let whole = || Region::from(Polytope::clone(partition.polytope(cell)));
            let without =
                |rest: Region, &aim: &AimId| rest.without(&self.product.aims.get(aim).pre);
            !is_whole[cell]
                && !dividing[cell].is_empty()
                && !dividing[cell].iter().fold(whole(), without).is_empty()
        };
        Ok(partition.cells().filter(is_divided).collect())
    }

    /// Cuts off the states that can reach none of the aims, and chooses all the rest.
    fn rule_out_beyond(&mut self, aims: &[AimId]) -> Result<(), Stop> {
        let divided = self.divided(aims)?;
        let partition = &self.product.partition;
        (divided.iter()).for_each(|&cell| self.open.set(partition, cell, false));
        for &aim in aims {
            (self.hits(aim).into_iter()).for_each(|hit| self.choose(hit.node, aim));
        }
        let partition = &self.product.partition;
        (divided.iter()).for_each(|&cell| self.open.set(partition, cell, true));
        self.take(aims, 0.0)
    }
}
