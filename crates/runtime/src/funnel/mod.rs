//! Controllers of the funnel engine. `docs/funnel-certificate.md` gives the argument.
//!
//! The types here mirror the controller file. Changing a field changes the format.

mod admission;
mod affine;
mod atlas;
mod ball_tree;
mod careful;
mod gate;
mod law;
mod peak;
mod policy;
mod pursuit;
mod reading;
mod robot;
mod robot_law;
mod run;
mod smoother;
mod strategy;
mod tracker;
mod validate;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use affine::{AffineLaw, Matrix};
pub use atlas::{Atlas, Funnel, MAX_DIMENSION, MAX_STRADDLED, Point, Zone, distance};
pub use ball_tree::BallTree;
pub use law::Law;
pub use policy::{HOLD, Plan, Policy};
pub use robot_law::{RobotLaw, Steering};
pub(crate) use run::FunnelRun;
pub use strategy::{Move, OutputChoice, Situation, Strategy, Transition};

use crate::RuleMonitor;

/// Funnels, trees over them, and the strategy that switches between the trees.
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
    /// Points around a funnel's basin, projected on the first two state variables.
    pub fn outline(&self, funnel: u32, points: usize) -> Vec<[f64; 2]> {
        self.law
            .outline(&self.atlas.funnels[funnel as usize], points)
    }
}
