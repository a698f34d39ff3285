//! All that the game knows of a roadmap.

use proviso_runtime::TroubleSpot;

use super::floor::Setting;
use super::graph::{Graph, Link};

/// Sets of states, the *nodes*, each with a feedback law that keeps the system inside it.
///
/// The game relies on these facts about the real state:
///
/// - Throughout a node, the regions hold as its [`Signature`](super::Signature) says.
/// - The system can be held in any node for ever.
/// - Unless it is held, it can be handed over along any link in bounded time.
/// - A hand-over happens only when the state is in both nodes, and has been in the new one since
///   one latency ago.
pub trait Roadmap: Sync {
    fn graph(&self) -> &Graph;

    /// The regions that the signatures tell apart, in order. They include all that the rules name.
    fn regions(&self) -> &[u32];

    /// The nodes that admit every estimate of the start or, without a start, of some state.
    fn start_nodes(&self) -> &[u32];

    /// The cost, not negative, of a policy ending in this node; infinite if none may.
    fn root_cost(&self, node: u32) -> f32;

    /// The cost of a link inside a policy's target, where the policy only seeks a good root.
    fn settling_cost(&self, link: &Link, _to: u32) -> f32 {
        link.cost
    }

    /// The geometry behind a refusal. It is asked for at most once, and only after a failed search.
    fn diagnosis(&self) -> Option<Box<dyn Diagnosis + '_>> {
        None
    }
}

/// What geometry adds to the explanation of a refusal.
pub trait Diagnosis {
    /// A floor on which every run of the real system can be played, whatever its controller.
    fn setting(&self) -> Option<Setting> {
        None
    }

    /// How far one region must reach beyond another, so that nodes fit between their boundaries.
    fn band_width(&self) -> Option<f64> {
        None
    }

    /// Why no chain of nodes leads from the start into `region` and misses the `shunned` regions.
    fn out_of_reach(&self, region: u32, shunned: &[u32]) -> TroubleSpot;
}
