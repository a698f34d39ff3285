//! Runs a controller against a simulated plant, and judges the run.
//!
//! [`simulate`] closes the loop. [`Simulation`] is the plant and its environment alone, for a
//! controller that runs elsewhere. The judge has its own geometry and its own rule monitors, so it
//! is a check on the engines.

mod base;
mod closed_loop;
mod environment;
mod errors;
mod fleet;
mod geometry;
mod judge;
mod limits;
mod plant;
mod rules;
mod run;
mod simulation;
mod supervised;
#[cfg(test)]
mod tests;
mod trace;
mod transitions;

pub use closed_loop::simulate;
pub use errors::ErrorStyle;
pub use fleet::{FleetRun, simulate_fleet};
pub use run::{Arrival, Fault, FaultKind, RuleStatus, Run};
pub use simulation::{Error, Options, Simulation, control_period};
pub use trace::{Row, Trace};
