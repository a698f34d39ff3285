//! Controllers of the polytope engine. `docs/polytope.md` gives the argument.
//!
//! The serialisable types here mirror the controller file. Changing a field changes the format.
//! All geometry is in the coordinates of [`Scaled`]. A *row* is a unit normal and then an offset,
//! and stands for the points y with `normal · y <= offset`.

mod exploration;
mod lookup;
mod run;
mod scaled;
mod steer;
mod validate;

use proviso_model::{Engine, Mission};
use serde::{Deserialize, Serialize};

pub use exploration::{Action, Exploration, Finding, Stage};
pub(crate) use run::PolytopeRun;
pub use scaled::Scaled;
pub use steer::Steerer;

use crate::sampled::{Automaton, Step};

/// A point this near to a cut is in the cells on both sides.
pub const TIE: f64 = 1e-11;

/// The name of each policy that a [`Decision`](crate::Decision) can show.
pub(crate) const POLICIES: [&str; 3] = ["hold", "layers", "round robin"];

/// A partition of the state's range, and where to steer from each cell in each automaton state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PolytopeController {
    /// The rules.
    pub automaton: Automaton,
    /// For each automaton state, whether a run that enters it has won, by the co-safe reading.
    pub finished: Vec<bool>,
    /// The partition. Node 0 is the whole range, and children come after their parent.
    pub tree: Vec<Node>,
    /// The leaves of the tree.
    pub cells: Vec<Cell>,
    /// What the plans steer for.
    pub aims: Vec<Aim>,
}

/// A convex part of the state's range.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Node {
    /// It is not cut: an index into [`PolytopeController::cells`].
    Cell(u32),
    /// It is cut in two.
    Cut {
        /// The cutting halfspace.
        row: Vec<f64>,
        /// The node of the part inside it.
        inside: u32,
        /// The node of the other part.
        outside: u32,
    },
}

/// A leaf of the partition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    /// The numbers of the labels that its interior may show; several where a boundary crosses it.
    pub labels: Vec<u32>,
    /// A point inside it.
    pub center: Vec<f64>,
    /// A plan for each automaton state.
    pub plans: Vec<Plan>,
}

/// What to do in one cell and automaton state.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Plan {
    /// On arriving in this state: the first answer that makes one of these steps is given. If none
    /// does, it is the first that leads to a finished state or to a plan with aims.
    pub steps: Vec<Step>,
    /// When the letter has led to this state: these aims are taken in turn, one at each visit.
    /// With none, the controller does not win from here.
    pub aims: Vec<u32>,
}

/// A convex set to put the next state into, before the noise is added.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Aim {
    /// Its rows. Some input reaches it from every state of a cell whose plan names it.
    pub nominal: Vec<f64>,
    /// The rows of a convex set that the noise can reach from all of it. Empty if none is claimed.
    pub core: Vec<f64>,
}

/// The mission's sampling period.
pub(crate) fn period(mission: &Mission) -> f64 {
    match &mission.engine {
        Engine::Polytope(settings) => settings.period,
        _ => unreachable!("the controller was validated"),
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
