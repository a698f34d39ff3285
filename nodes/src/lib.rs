//! Proviso's ROS 2 nodes. This library serves the package's own executables, and nothing else.
//!
//! `proviso-supervisor` decides, and these modules carry messages to and from it. No solver is linked:
//! synthesis runs in a child process.

mod ros;
mod simulator;
mod source;
mod supervisor;
mod synthesis;
mod synthesizer;
mod watchdog;

use std::process::ExitCode;

/// Runs a controller.
pub fn supervisor() -> ExitCode {
    ros::run("supervisor", supervisor::run)
}

/// Serves the action `synthesize`.
pub fn synthesizer() -> ExitCode {
    ros::run("synthesizer", synthesizer::run)
}

/// Plays the robot and, given a scenario, the environment.
pub fn simulator() -> ExitCode {
    ros::run("simulator", simulator::run)
}

/// Sends zero if the supervisor falls silent.
pub fn watchdog() -> ExitCode {
    ros::run("watchdog", watchdog::run)
}
