//! Where commands go: `cmd_vel` for a robot, `input` for any other model, and both for a vehicle.

use proviso_model::Mission;
use r2r::QosProfile;
use r2r::std_msgs::msg::Float64MultiArray;

use crate::pilot::motion::is_mobile;
use crate::pilot::report::{Code, Report};
use crate::pilot::{Pilot, Tick};
use crate::ros::cmd_vel::{CmdVel, Kind};
use crate::ros::{Node, Outbox, Result, numbers};

pub struct Actuator {
    cmd_vel: Option<CmdVel>,
    input: Option<Outbox<Float64MultiArray>>,
}

impl Actuator {
    pub fn new(node: &mut Node, mission: &Mission, kind: Kind) -> Result<Self> {
        let cmd_vel = is_mobile(mission)
            .then(|| CmdVel::new(node, kind))
            .transpose()?;
        cmd_vel.iter().for_each(CmdVel::stop_on_panic);
        let input =
            (!mission.system.is_robot()).then(|| node.publisher("input", QosProfile::default()));
        Ok(Self {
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

    pub fn send(&self, now: f64, tick: &Tick, pilot: &Pilot) {
        if let Some(cmd_vel) = &self.cmd_vel {
            cmd_vel.send(now, tick.twist);
        }
        // Without any state, no input is known to be better than none.
        if let Some(input) = self
            .input
            .as_ref()
            .filter(|_| !pilot.senses.estimate().is_empty())
        {
            input.send(&numbers(&tick.input));
        }
    }
}
