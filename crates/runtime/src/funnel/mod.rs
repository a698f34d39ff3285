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
mod switching;
mod tracker;
mod validate;

use std::sync::Arc;

use proviso_model::Mission;
use serde::{Deserialize, Serialize};

pub use affine::{AffineLaw, Matrix};
pub use atlas::{Atlas, Funnel, MAX_DIMENSION, MAX_STRADDLED, Point, Zone, distance};
pub use ball_tree::BallTree;
pub use law::Law;
pub use policy::{HOLD, Plan, Policy};
pub use robot_law::{RobotLaw, Steering};
pub(crate) use run::FunnelRun;
pub use strategy::{Move, OutputChoice, Situation, Strategy, Transition};
pub use switching::Switching;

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
    /// Joins funnels to a discrete half that has the same zones.
    pub fn new(mission: &Mission, law: Law, atlas: Arc<Atlas>, switching: Switching) -> Self {
        // A region too thin to hold a funnel would never be entered by the whole error.
        let entry_depth =
            |region: u32| match atlas.zones.iter().any(|zone| zone.inside.contains(&region)) {
                true => law.measurement_error(),
                false => 0.0,
            };
        Self {
            entry_depths: (0..mission.regions.len() as u32).map(entry_depth).collect(),
            law,
            atlas,
            policies: switching.policies,
            strategy: switching.strategy,
            assumptions: switching.assumptions,
        }
    }

    /// A copy of its discrete half.
    pub fn switching(&self) -> Switching {
        Switching::new(
            self.atlas.zones.clone(),
            self.policies.clone(),
            self.strategy.clone(),
            self.assumptions.clone(),
        )
    }

    /// Points around a funnel's basin, projected on the first two state variables.
    pub fn outline(&self, funnel: u32, points: usize) -> Vec<[f64; 2]> {
        self.law
            .outline(&self.atlas.funnels[funnel as usize], points)
    }
}
