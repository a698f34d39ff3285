//! Controllers of the funnel engine. `docs/funnel-certificate.md` gives the argument.
//!
//! The types here mirror the controller file. Changing a field changes the format.

mod admission;
mod affine;
mod atlas;
mod ball_tree;
mod careful;
mod estimated;
mod gate;
mod law;
mod logic;
mod peak;
mod policy;
mod pursuit;
mod robot;
mod robot_law;
mod run;
mod smoother;
mod strategy;
mod switcher;
mod switching;
mod validate;
mod zone_strategy;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use affine::{AffineLaw, Matrix};
pub use atlas::{Atlas, Funnel, MAX_DIMENSION, MAX_STRADDLED, Point, Zone, distance};
pub use ball_tree::BallTree;
pub(crate) use estimated::warning as warning_of_estimates;
pub use law::Law;
pub use policy::{HOLD, Plan, Policy};
pub use robot_law::{RobotLaw, Steering};
pub(crate) use run::FunnelRun;
pub use strategy::{Move, OutputChoice, Situation, Strategy, Transition};
pub(crate) use switcher::Switcher;
pub use switching::{Switching, Tables};
pub use zone_strategy::{Action, OutputState, Position, Variables, ZoneStrategy};

use crate::{Diagram, Node, RuleMonitor};

/// Funnels, trees over them, and the strategy that switches between the trees.
///
/// The last three fields serve controllers of the first release. In later ones they are empty, and
/// [`tables`](Self::tables) gives the strategy.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FunnelController {
    /// The feedback law that all funnels share, up to their centres.
    pub law: Law,
    /// The funnels and their zones.
    pub atlas: Arc<Atlas>,
    /// The trees. The first is [`HOLD`].
    pub policies: Vec<Arc<Policy>>,
    /// Which policy to follow when.
    pub strategy: Strategy,
    /// A monitor for each assumption, to name the one that is owed or broken.
    pub assumptions: Vec<RuleMonitor>,
    /// For each region, how deep the estimate must go before it is read as inside.
    pub entry_depths: Vec<f64>,
}

impl FunnelController {
    /// Joins funnels to the discrete half whose zones they are sorted into.
    pub fn new(law: Law, funnels: Vec<Funnel>, switching: Switching) -> Self {
        let mut atlas = Atlas::new(funnels, switching.zones);
        atlas.strategy = Some(switching.strategy);
        Self {
            law,
            atlas: Arc::new(atlas),
            policies: switching.policies,
            strategy: Strategy {
                diagram: Diagram(vec![Node::Leaf(0)]),
                initial_root: 0,
                transitions: vec![Transition::Impossible],
                situations: Vec::new(),
                moves: Vec::new(),
                output_choices: Vec::new(),
            },
            assumptions: Vec::new(),
            entry_depths: Vec::new(),
        }
    }

    /// Its discrete half; `None` if it is from the first release, and so uses `strategy`.
    pub fn tables(&self) -> Option<Tables<'_>> {
        Some(Tables {
            zones: &self.atlas.zones,
            policies: &self.policies,
            strategy: self.atlas.strategy.as_ref()?,
        })
    }

    /// Replaces the strategy of its [discrete half](Self::tables).
    pub fn set_zone_strategy(&mut self, strategy: ZoneStrategy) {
        Arc::make_mut(&mut self.atlas).strategy = Some(Arc::new(strategy));
    }

    /// Points around a funnel's basin, projected on the first two state variables.
    pub fn outline(&self, funnel: u32, points: usize) -> Vec<[f64; 2]> {
        self.law
            .outline(&self.atlas.funnels[funnel as usize], points)
    }
}
