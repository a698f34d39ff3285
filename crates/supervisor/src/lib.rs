//! Runs a controller, and stops the system when the certificate does not cover the situation.
//!
//! [`proviso_runtime::Supervisor`] is the bare step function. The [`Supervisor`] here adds what a
//! real system needs around it: age limits, localisation, fault detection, a collision monitor and
//! operator requests. The ROS node, the simulator and [`JsonLines`] (`proviso run`) all drive it.
//!
//! This crate knows neither ROS nor any engine, and reads no clock: times are the caller's seconds.

mod base;
mod clock_monitor;
mod collision_monitor;
mod context;
mod freshness;
mod json_lines;
mod localization;
mod motion;
mod peer;
mod pose_history;
mod pose_monitor;
mod report;
mod sampling;
mod scan;
mod scan_input;
mod scan_matching;
mod scheduler;
mod settings;
mod state_input;
mod supervisor;
mod surfaces;
mod survey;
#[cfg(test)]
mod tests;
mod tf;
mod tick;

pub use base::{Twist, is_mobile};
pub use context::{Change, KnownContext};
pub use freshness::Timing;
pub use json_lines::JsonLines;
pub use localization::Odometry;
pub use report::{Code, Level, Report};
pub use sampling::is_in_discrete_time;
pub use scan::Scan;
pub use scheduler::TickScheduler;
pub use settings::{PoseSource, Settings};
pub use supervisor::Supervisor;
pub use survey::{Sample, Survey};
pub use tf::Transform;
pub use tick::Tick;
