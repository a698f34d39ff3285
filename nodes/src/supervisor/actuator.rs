//! Where commands go: `cmd_vel` for a robot, and `input` for any other model.

use proviso_model::Mission;
use r2r::QosProfile;
use r2r::std_msgs::msg::Float64MultiArray;

use crate::pilot::report::{Code, Report};
use crate::pilot::{Pilot, Tick};
use crate::ros::cmd_vel::{CmdVel, Kind};
use crate::ros::{Node, Outbox, Result, numbers};

pub enum Actuator {
    Robot(CmdVel),
    Other(Outbox<Float64MultiArray>),
}

impl Actuator {
    pub fn new(node: &mut Node, mission: &Mission, kind: Kind) -> Result<Self> {
        if !mission.system.is_robot() {
            return Ok(Self::Other(node.publisher("input", QosProfile::default())?));
        }
        let cmd_vel = CmdVel::new(node, kind)?;
        cmd_vel.stop_on_panic();
        Ok(Self::Robot(cmd_vel))
    }

    /// Why commanding is of no use now.
    pub fn objection(&self) -> Option<Report> {
        let wanted = match self {
            Self::Robot(cmd_vel) if !cmd_vel.is_heard() => {
                format!("cmd_vel as {}", cmd_vel.offer())
            }
            Self::Other(input) if !input.is_heard() => "input".to_owned(),
            _ => return None,
        };
        Some(Report::new(
            Code::NoSubscriber,
            format!("nothing subscribes to {wanted}"),
        ))
    }

    pub fn find_subscriber(&mut self, node: &mut Node) -> Result<()> {
        match self {
            Self::Robot(cmd_vel) => cmd_vel.find_subscriber(node),
            Self::Other(_) => Ok(()),
        }
    }

    pub fn send(&self, now: f64, tick: &Tick, pilot: &Pilot) {
        match self {
            Self::Robot(cmd_vel) => cmd_vel.send(now, tick.twist),
            // Without any state, no input is known to be better than none.
            Self::Other(_) if pilot.senses.estimate().is_empty() => {}
            Self::Other(input) => input.send(&numbers(&tick.input)),
        }
    }
}
