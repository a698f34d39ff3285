//! What holds in each cell.
//!
//! Flat boundaries become cuts. A cell that a boundary still crosses (a curve, a shape too thin to
//! cut out) may show either reading: the worse one counts for "yes", and the better one for "no".

use proviso_model::Mission;
use proviso_runtime::Interrupted;
use proviso_runtime::polytope::Scaled;

use crate::MARGIN;
use crate::geometry::{Halfspaces, THIN, box_support};
use crate::partition::{NodeId, Partition, PerCell};
use crate::shapes::{self, Part};

/// A cut this near to a boundary is that boundary, rounded.
const ROUNDING: f64 = 1e-11;
/// Half the width of the undecided strip along a boundary that cannot be a cut.
const STRIP: f64 = 4.0 * MARGIN;
/// The most boundaries that may cross one cell.
const MOST_UNCERTAIN: usize = 12;

/// Whether a shape holds in a cell; `None` if its boundary may cross it.
pub type Holds = Option<bool>;

struct Site {
    parts: Vec<Part>,
    holds: PerCell<Holds>,
}

/// The named regions and the obstacles, cell by cell.
pub struct Labels {
    /// The indices of the regions in the mission.
    regions: Vec<u32>,
    /// The obstacles, then each region.
    sites: Vec<Site>,
    /// By how much the noise is underestimated for "no".
    jitter: Vec<f64>,
}

impl Labels {
    /// Cuts the partition along the shapes.
    pub fn new(
        mission: &Mission,
        system: &Scaled,
        partition: &mut Partition,
        check: impl Fn(&Partition) -> Result<(), Interrupted>,
    ) -> Result<Self, Interrupted> {
        let parts = |shape| shapes::parts(shape, &system.states);
        let mut blocked: Vec<Part> = mission.world.obstacles.iter().flat_map(parts).collect();
        let bounds = mission.world.bounds.as_deref().unwrap_or_default();
        blocked.extend(shapes::beyond(bounds, &system.states));
        let regions = proviso_sampled::named_regions(mission);
        let named = (regions.iter()).map(|&it| parts(&mission.regions[it as usize].shape));
        let site = |parts| Site {
            parts,
            holds: PerCell::all(None),
        };
        let mut labels = Self {
            sites: [blocked].into_iter().chain(named).map(site).collect(),
            regions,
            jitter: system.noise.iter().map(|it| it.min(MARGIN)).collect(),
        };
        for exact in [true, false] {
            for site in &mut labels.sites {
                site.refine(partition, &labels.jitter, 0, exact, |_, _| true, &check)?;
            }
        }
        Ok(labels)
    }

    /// Follows the curves more closely in the cells that `matter`, until `check` fails.
    pub fn refine<E>(
        &mut self,
        partition: &mut Partition,
        detail: usize,
        matters: impl Fn(&Partition, NodeId) -> bool,
        check: impl Fn(&Partition) -> Result<(), E>,
    ) -> Result<(), E> {
        let is_curved = |site: &&mut Site| site.parts.iter().any(|it| !matches!(it, Part::Flat(_)));
        (self.sites.iter_mut().filter(is_curved)).try_for_each(|site| {
            site.refine(partition, &self.jitter, detail, false, &matters, &check)
        })
    }

    pub fn blocked(&self, partition: &Partition, cell: NodeId) -> Holds {
        self.sites[0].holds.get(partition, cell)
    }

    /// Each set of regions that may hold somewhere in the cell.
    pub fn of(&self, partition: &Partition, cell: NodeId) -> Result<Vec<Vec<u32>>, Interrupted> {
        let mut labels = vec![Vec::new()];
        for (site, &region) in self.sites[1..].iter().zip(&self.regions) {
            let first = match site.holds.get(partition, cell) {
                Some(false) => continue,
                Some(true) => 0,
                None if labels.len() >> MOST_UNCERTAIN > 0 => {
                    return Err(Interrupted::Limit(format!(
                        "the boundaries of more than {MOST_UNCERTAIN} regions cross in one place"
                    )));
                }
                None => {
                    labels.extend_from_within(..);
                    labels.len() / 2
                }
            };
            labels[first..].iter_mut().for_each(|it| it.push(region));
        }
        Ok(labels)
    }
}

impl Site {
    /// Cuts the undecided cells and decides what it can. With `exact`, a flat boundary is cut along
    /// itself where that is sound; otherwise on both sides of a strip.
    fn refine<E>(
        &mut self,
        partition: &mut Partition,
        jitter: &[f64],
        detail: usize,
        exact: bool,
        matters: impl Fn(&Partition, NodeId) -> bool,
        check: impl Fn(&Partition) -> Result<(), E>,
    ) -> Result<(), E> {
        let holds = &mut self.holds;
        let mut surroundings = Vec::new();
        for part in &self.parts {
            check(partition)?;
            let [inner, outer] = part.bounds(detail);
            let is_thick = matches!(part, Part::Flat(_))
                && (partition.polytope(0)).meets(&inner.clone().moved(|_| -STRIP));
            // Without noise across it, a run could stay on a boundary, where more regions hold.
            let is_sharp = |normal: &[f64]| is_thick && box_support(normal, jitter) > 10.0 * THIN;
            let doubt = |normal: &[f64]| if is_sharp(normal) { 0.0 } else { STRIP / 2.0 };
            let gap = |normal: &[f64]| if exact { 2.0 * doubt(normal) } else { STRIP };
            let undecided = |partition: &Partition, holds: &PerCell<Holds>, set: &Halfspaces| {
                let open = partition.summary(|cell| holds.get(partition, cell).is_none());
                partition.search(set, ROUNDING, |node| open.any(partition, node), false)
            };
            let around = outer.clone().moved(doubt);
            let cuts = [outer.moved(gap), inner.clone().moved(|it| -gap(it))];
            for hit in undecided(partition, holds, &around) {
                if matters(partition, hit.node) {
                    (cuts.iter()).try_fold(hit.node, |cell, cut| partition.carve(cell, cut));
                }
            }
            let within = undecided(partition, holds, &inner.moved(|it| -doubt(it)));
            for hit in within.into_iter().filter(|hit| hit.whole) {
                holds.set(partition, hit.node, Some(true));
            }
            surroundings.push(around);
        }
        let open = partition.summary(|cell| holds.get(partition, cell).is_none());
        let mut is_near = vec![false; partition.node_count()];
        for around in &surroundings {
            let hits = partition.search(around, ROUNDING, |node| open.any(partition, node), false);
            hits.iter().for_each(|hit| is_near[hit.node] = true);
        }
        for cell in partition.cells() {
            if open.any(partition, cell) && !is_near[cell] {
                holds.set(partition, cell, Some(false));
            }
        }
        Ok(())
    }
}
