//! Missions and scenarios: their files, and the shapes, maps and dynamics that they describe.
//!
//! This crate knows no solver.

mod atomic_write;
mod bundle;
mod expression;
mod mission;
#[allow(dead_code)]
mod raster;
mod scenario;
#[allow(dead_code)]
mod shape;
mod system;

pub use atomic_write::write_atomically;
pub use bundle::Bundle;
pub use expression::{Binary, Expression, Unary};
pub use mission::{
    Context, ContextNames, Engine, GridSettings, Mission, PolytopeSettings, Proposition, Region,
    Rule, ScanBinding, Start, Uncertainty, World,
};
pub use raster::{Raster, SpeedMask};
pub use scenario::{Event, Scenario, Trigger};
pub use shape::{Shape, Union};
pub use system::{Affine, DiffDrive, Difference, Interval, Linear, Ode, Omni, System, Variable};
