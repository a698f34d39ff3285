//! The actions of the game.
//!
//! An action is an *aim*: a convex set for A y + B v, which the noise then blurs. The input may
//! depend on the state, so a whole predecessor set can share one action, however thin its inputs.

use std::rc::Rc;

use proviso_runtime::polytope::{Scaled, Steerer};
use rustc_hash::FxHashMap;

use crate::MARGIN;
use crate::budget::{Budget, Stop};
use crate::cover::cover;
use crate::geometry::{Halfspaces, Polytope, THIN, add_work, box_support, dot};
use crate::partition::{NodeId, Partition};

/// For "yes", convex sets with less than this share of the largest one's volume are not aimed at.
const CRUMB: f64 = 1e-9;

/// Which answer a computation is to be sound for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Player 2 is an adversary, the noise is overestimated and every set is too small.
    Yes,
    /// Player 2 cooperates, the noise is underestimated and every set is too large.
    No,
}

pub type AimId = u32;

pub struct Aim {
    pub nominal: Polytope,
    /// A set that the noise can reach from all of `nominal`.
    pub core: Option<Polytope>,
    /// The states from which some input reaches `nominal`.
    pub pre: Halfspaces,
}

/// A set of cells, as its largest nodes and those of its complement.
pub type Blocks = [Vec<NodeId>; 2];

/// All aims that have been made.
pub struct Aims {
    pub system: Scaled,
    /// The columns of B.
    pushes: Vec<Vec<f64>>,
    /// What is left of a predecessor set's accuracy after cuts shallower than [`THIN`] are skipped.
    pad: f64,
    all: Vec<Aim>,
    /// By side, slack and set of cells. Fixpoints ask for the same sets again and again.
    sure: FxHashMap<(Side, u64, Vec<NodeId>), Rc<[AimId]>>,
}

impl Aims {
    pub fn new(system: Scaled) -> Self {
        let column = |input: usize| system.b.iter().map(|row| row[input]).collect();
        let gain = system.a.iter().map(|row| dot(row, row)).sum::<f64>().sqrt();
        Self {
            pushes: (0..system.inputs.len()).map(column).collect(),
            pad: 10.0 * THIN * gain.max(1.0),
            system,
            all: Vec::new(),
            sure: FxHashMap::default(),
        }
    }

    pub fn get(&self, aim: AimId) -> &Aim {
        &self.all[aim as usize]
    }

    /// Aims from which the next state is surely in the set, with `slack` to spare.
    pub fn sure(
        &mut self,
        partition: &Partition,
        set: &Blocks,
        side: Side,
        slack: f64,
        budget: &Budget,
    ) -> Result<Rc<[AimId]>, Stop> {
        let key = (side, slack.to_bits(), set[0].clone());
        if let Some(aims) = self.sure.get(&key) {
            return Ok(aims.clone());
        }
        let radius = |noise: &f64| match side {
            Side::Yes => noise + MARGIN + slack,
            Side::No => (noise - MARGIN).max(0.0),
        };
        let radii: Vec<f64> = self.system.noise.iter().map(radius).collect();
        let sets = covering(partition, set, &radii, side, budget)?;
        let aims: Rc<[AimId]> = sets
            .into_iter()
            .map(|it| self.add(it, None, side))
            .collect();
        self.sure.insert(key, aims.clone());
        Ok(aims)
    }

    /// The parts of the `safe` aims from which a box of these `radii` meets one of the `cores`.
    pub fn hopeful(
        &mut self,
        safe: &[AimId],
        cores: &[Polytope],
        radii: &[f64],
        side: Side,
        budget: &Budget,
    ) -> Result<Vec<AimId>, Stop> {
        let mut aims = Vec::new();
        for core in cores {
            budget.check()?;
            let near = core.box_tangents().moved(|it| box_support(it, radii));
            for &aim in safe {
                if let Some(nominal) = self.get(aim).nominal.intersection(&near) {
                    aims.push(self.add(nominal, (side == Side::Yes).then(|| core.clone()), side));
                }
            }
        }
        Ok(aims)
    }

    fn add(&mut self, nominal: Polytope, core: Option<Polytope>, side: Side) -> AimId {
        let pad = match side {
            Side::Yes => -self.pad,
            Side::No => self.pad,
        };
        let unforced = nominal.tangents(&self.pushes).moved(|normal| {
            let reaches = self.pushes.iter().map(|push| dot(normal, push).abs());
            reaches.sum::<f64>() + pad
        });
        let pre = unforced.preimage(&self.system.a, &self.system.shift);
        self.all.push(Aim { nominal, core, pre });
        self.all.len() as AimId - 1
    }

    /// The nodes that may follow an aim, or `None` if the state may leave its range.
    pub fn successors(&self, partition: &Partition, aim: AimId) -> Option<Vec<NodeId>> {
        let nominal = &self.get(aim).nominal;
        let radii: Vec<f64> = (self.system.noise.iter().map(|it| it + MARGIN / 2.0)).collect();
        let range = partition.polytope(0).facets().clone();
        nominal.is_within(&range.eroded(&radii)).then(|| {
            let reach = nominal.box_tangents().moved(|it| box_support(it, &radii));
            nodes_meeting(partition, &reach)
        })
    }

    /// Nodes of which one follows the aim with a probability that is bounded away from 0.
    pub fn likely(&self, partition: &Partition, aim: AimId) -> Option<Vec<NodeId>> {
        let core = self.get(aim).core.as_ref()?;
        let near = core.facets().clone().moved(|_| MARGIN / 2.0);
        Some(nodes_meeting(partition, &near))
    }

    /// Whether the supervisor's own method finds an input for each vertex of `cell`.
    pub fn is_reached_from(&self, aim: AimId, cell: &Polytope, steerer: &mut Steerer) -> bool {
        let rows = self.get(aim).nominal.facets().rows();
        add_work(20 * rows.len() * cell.vertices().len());
        (cell.vertices()).all(|vertex| steerer.steer(&self.system, vertex, rows.clone()) >= 0.0)
    }
}

/// Convex sets for the points that lie in the set with the box of these `radii` around them.
pub fn covering(
    partition: &Partition,
    set: &Blocks,
    radii: &[f64],
    side: Side,
    budget: &Budget,
) -> Result<Vec<Polytope>, Stop> {
    let crumb = if side == Side::Yes { CRUMB } else { 0.0 };
    cover(partition, set, radii, crumb, || budget.check().is_ok()).ok_or(Stop)
}

fn nodes_meeting(partition: &Partition, halfspaces: &Halfspaces) -> Vec<NodeId> {
    let hits = partition.search(halfspaces, THIN, |_| true, true);
    hits.into_iter().map(|hit| hit.node).collect()
}
