//! Controllers of the grid engine. `docs/grid-certificate.md` gives the argument.
//!
//! The types here mirror the controller file. Changing a field changes the format.

mod cells;
mod choice;
mod layer;
mod run;
mod validate;
mod vehicle;

use serde::{Deserialize, Serialize};

pub use cells::{Axis, Boundary, CellSet, Grid, Index, MAX_AXES, Span};
pub use layer::{Layer, Move, Piece};
pub(crate) use run::GridRun;
pub use vehicle::{is_vehicle, twist};

use crate::sampled::Automaton;

/// Where each input leads, and the ranks from which a step picks one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GridController {
    /// The finest cells.
    pub grid: Grid,
    /// The inputs to pick from.
    pub inputs: Vec<Vec<f64>>,
    /// The finest layer, then coarser ones.
    pub layers: Vec<Layer>,
    /// The rules.
    pub automaton: Automaton,
    /// A plan for each of the automaton's states.
    pub plans: Vec<Plan>,
    /// Sets that paths must stay in. The first holds the cells that touch no obstacle.
    pub clearances: Vec<CellSet>,
}

/// What is known of each cell while the automaton is in one state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    /// What it aims at, in the mission's names.
    pub name: String,
    /// No step leads to a higher stage. The plans of a stage have levels of the same priorities.
    pub stage: u32,
    /// The cells that win, before their letter is read.
    pub winning: CellSet,
    /// The progress measure, by falling priority.
    pub levels: Vec<Level>,
    /// By context: the clearance for the motion after a step into this state.
    pub clearances: Vec<u32>,
    /// The cells that a coarse move may pass through. Empty if none is used.
    pub transit: CellSet,
    /// The way towards winning cells, if the noise's distribution is known.
    pub chance: Option<Chance>,
}

/// One digit of the progress measure. Within a stage, a step of priority p must not raise the
/// digits of priority p and above, compared in order, and must lower them if p is odd.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Level {
    /// An odd priority.
    pub priority: u32,
    /// The digit of each winning cell.
    pub ranks: Vec<u32>,
}

/// By cell, after a step into the plan's state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chance {
    /// A lower bound on the probability of reaching a winning cell.
    pub bounds: Vec<f32>,
    /// The input that achieves it.
    pub inputs: Vec<u16>,
}
