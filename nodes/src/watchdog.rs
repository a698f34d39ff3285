//! The `watchdog` node: stops a base whose supervisor has died without saying so.

use std::time::Instant;

use r2r::proviso::msg::Status;

use crate::ros::cmd_vel::{CmdVel, Kind};
use crate::ros::parameters::Parameters;
use crate::ros::{Node, Pace, Result, exit_requested, newest};

const PERIOD: f64 = 0.02;
/// After this many zeros `cmd_vel` is left to others, such as a joystick.
const ZEROS: usize = 50;

pub fn run(node: &mut Node, mut parameters: Parameters) -> Result<()> {
    let timeout = parameters.positive(
        "timeout",
        0.3,
        "Seconds of silence after which zero is sent.",
    )?;
    let kind = Kind::read(&mut parameters)?;
    let frame = parameters.text("base_frame", "base_link", "The frame of stamped commands.")?;
    parameters.serve(node)?;
    let mut cmd_vel = CmdVel::new(node, kind, frame)?;
    let mut statuses = node.subscribe::<Status>("supervisor/status", newest())?;

    // Wall time, since a process dies in that even while a simulation is paused.
    let mut heard = Instant::now();
    let mut pace = Pace::new(PERIOD);
    let mut zeros_owed = 0;
    while !exit_requested() {
        node.spin(PERIOD);
        for status in &mut statuses {
            // A released robot is under no command of the supervisor's.
            let zeros = if status.code == "released" { 0 } else { ZEROS };
            (heard, zeros_owed) = (Instant::now(), zeros);
        }
        let silence = heard.elapsed().as_secs_f64();
        cmd_vel.find_subscriber(node)?;
        if silence > timeout && zeros_owed > 0 && cmd_vel.is_heard() && pace.is_due() {
            cmd_vel.send(node.now(), [0.0; 3]);
            if zeros_owed == ZEROS {
                tracing::warn!("the supervisor has been silent for {silence:.2} s: sending zero");
            }
            zeros_owed -= 1;
        }
    }
    Ok(())
}
