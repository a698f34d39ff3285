//! Where commands go: `cmd_vel` for a robot, `input` for any other model, and both for a vehicle.

use proviso_model::Mission;
use proviso_supervisor::{Code, Report, Supervisor, Tick, is_mobile};
use r2r::QosProfile;
use r2r::std_msgs::msg::Float64MultiArray;

use crate::ros::cmd_vel::{CmdVel, Kind};
use crate::ros::{Node, Outbox, Result, numbers};

/// A released robot is sent this many zeros, and then `cmd_vel` is left to others.
const PARTING_ZEROS: usize = 10;

pub struct Actuator {
    zeros_sent: usize,
    cmd_vel: Option<CmdVel>,
    input: Option<Outbox<Float64MultiArray>>,
}

impl Actuator {
    pub fn new(node: &mut Node, mission: &Mission, kind: Kind, frame: String) -> Result<Self> {
        let cmd_vel = is_mobile(mission)
            .then(|| CmdVel::new(node, kind, frame))
            .transpose()?;
        cmd_vel.iter().for_each(CmdVel::stop_on_panic);
        let input =
            (!mission.system.is_robot()).then(|| node.publisher("input", QosProfile::default()));
        Ok(Self {
            zeros_sent: 0,
            cmd_vel,
            input: input.transpose()?,
        })
    }

    /// Why commanding is of no use now.
    pub fn objection(&self) -> Option<Report> {
        if self.cmd_vel.iter().any(CmdVel::is_heard) || self.input.iter().any(Outbox::is_heard) {
            return None;
        }
        let input = self.input.iter().map(|_| "input".to_owned());
        let cmd_vel = self
            .cmd_vel
            .iter()
            .map(|it| format!("cmd_vel as {}", it.offer()));
        let topics = input.chain(cmd_vel).collect::<Vec<_>>().join(", or to ");
        Some(Report::new(
            Code::NoSubscriber,
            format!("nothing subscribes to {topics}"),
        ))
    }

    pub fn find_subscriber(&mut self, node: &mut Node) -> Result<()> {
        self.cmd_vel
            .iter_mut()
            .try_for_each(|cmd_vel| cmd_vel.find_subscriber(node))
    }

    pub fn send(&mut self, now: f64, tick: &Tick, supervisor: &Supervisor) {
        self.zeros_sent = match supervisor.is_released() {
            true if self.zeros_sent == PARTING_ZEROS => return,
            true => self.zeros_sent + 1,
            false => 0,
        };
        if let Some(cmd_vel) = &self.cmd_vel {
            cmd_vel.send(now, tick.twist);
        }
        // Without any state, no input is known to be better than none.
        if let Some(input) = self
            .input
            .as_ref()
            .filter(|_| !supervisor.estimate().is_empty())
        {
            input.send(&numbers(&tick.input));
        }
    }
}
