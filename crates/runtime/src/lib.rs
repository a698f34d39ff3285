//! The controller file and its step function.
//!
//! This crate links no synthesis code. A step does no I/O and allocates nothing.

mod controller;
mod decision;
mod diagram;
pub mod discrete;
pub mod ellipsoid;
mod file;
pub mod funnel;
pub mod grid;
mod monitor;
mod outcome;
pub mod pact;
pub mod polytope;
pub mod sampled;
mod supervisor;
#[doc(hidden)]
pub mod tube;

pub use controller::{Body, Controller};
pub use decision::{Decision, Status};
pub use diagram::{Diagram, Node};
pub use file::{FORMAT_VERSION, FileError};
pub use monitor::RuleMonitor;
pub use outcome::{
    Cause, Explanation, Interrupted, Outcome, Progress, Silent, TroubleSpot, Verdict,
};
pub use proviso_model::Context;
pub use supervisor::Supervisor;
