//! Controllers with the tube law, for robots. `docs/tube-certificate.md` gives the argument.
//!
//! These types serve Proviso's own crates, and are no stable API. Those that can be serialised
//! mirror the controller file: changing a field changes the format.

mod admission;
mod belief;
mod braking;
mod careful;
mod course;
mod driver;
mod guidance;
mod law;
mod node;
pub mod plane;
mod run;
mod validate;
mod velocity;
mod window;

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

pub use careful::Leg;
pub use law::{ErrorBounds, PulseRate, REST, Steering, TubeLaw, Zigzag};
pub use node::{DepartureBasin, Gear, Kind, Node, Tube, WIDEST_BOUND};
pub(crate) use run::TubeRun;

use crate::funnel::{BallTree, Switching};
use course::Roadmap;

/// Discs and tubes, trees over them, and the strategy that switches between the trees.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TubeController {
    /// The constants of the law.
    pub law: TubeLaw,
    /// The nodes, sorted by zone.
    pub nodes: Vec<Node>,
    /// The zones, the trees and the strategy.
    pub switching: Switching,
    #[serde(skip)]
    index: OnceLock<BallTree>,
}

impl TubeController {
    /// Joins the parts.
    pub fn new(law: TubeLaw, nodes: Vec<Node>, switching: Switching) -> Self {
        Self {
            law,
            nodes,
            switching,
            index: OnceLock::new(),
        }
    }

    /// The index is built on first use.
    fn roadmap(&self) -> Roadmap<'_> {
        let ball = |node: &Node| ([node.center[0], node.center[1], 0.0, 0.0], node.reach());
        Roadmap {
            law: &self.law,
            nodes: &self.nodes,
            zones: &self.switching.zones,
            index: (self.index).get_or_init(|| BallTree::new(self.nodes.iter().map(ball))),
        }
    }
}
