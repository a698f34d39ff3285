//! Missions and scenarios: their files, and the shapes, maps and dynamics that they describe.
//!
//! This crate knows no solver.

mod additions;
mod atomic_write;
mod bundle;
pub mod discrete;
mod edition;
mod edits;
mod error;
mod expression;
mod files;
mod fleet;
mod limits;
mod mission;
mod negotiation;
mod raster;
mod read;
mod robot;
mod scenario;
mod schema;
mod shape;
mod system;
pub mod yaml;

pub use atomic_write::{write_atomically, write_together};
pub use bundle::Bundle;
pub use error::{Error, nearest_name};
pub use expression::{Binary, Expression, Unary};
pub use files::{expand_home, read_text};
pub use fleet::{Crossing, Fleet, Member};
pub use limits::RULE_SIZE;
pub use mission::{
    Context, ContextNames, DiscreteSettings, Engine, GridSettings, Mission, PolytopeSettings,
    Proposition, Region, Rule, ScanBinding, Start, Uncertainty, World,
};
pub use negotiation::{Negotiation, Party};
pub use raster::{Raster, SpeedMask};
pub use robot::{Dynamics, Heading, Robot};
pub use scenario::{Event, Scenario, Trigger};
pub use schema::{fleet_schema, mission_schema, negotiation_schema, scenario_schema};
pub use shape::{Halfspaces, Shape, Union};
pub use system::{
    Affine, DiffDrive, Difference, DiscreteSystem, Distribution, Interval, Linear, Ode, Omni,
    System, Variable,
};
