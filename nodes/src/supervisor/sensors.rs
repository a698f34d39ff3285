//! The subscriptions that measure: odometry, tf and the scan, or the state.

use proviso_model::Mission;
use proviso_supervisor::{Scan, Supervisor, Timing, Transform, is_in_discrete_time, is_mobile};
use r2r::geometry_msgs::msg::{Pose, Quaternion};
use r2r::nav_msgs::msg::Odometry;
use r2r::proviso::msg::State;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::{Float64MultiArray, Header};
use r2r::tf2_msgs::msg::TFMessage;

use crate::ros::{Inbox, Node, Result, latched, newest, seconds};

/// Many nodes share the tf topics, so the newest message alone would not do.
const TF_DEPTH: usize = 100;

/// A topic that the model has no use for is not subscribed to, and stays empty.
#[derive(Default)]
pub struct Sensors {
    odometry: Inbox<Odometry>,
    tf: Inbox<TFMessage>,
    tf_static: Inbox<TFMessage>,
    scan: Inbox<LaserScan>,
    state: Inbox<Float64MultiArray>,
    stamped_state: Inbox<State>,
    /// The seconds by which a message on `state` is taken to be older than its arrival.
    state_delay: f64,
    last_look: Option<f64>,
}

impl Sensors {
    pub fn new(node: &mut Node, mission: &Mission, state_delay: f64) -> Result<Self> {
        let mut sensors = Self {
            state_delay,
            ..Self::default()
        };
        if is_mobile(mission) {
            sensors.odometry = node.subscribe("odom", newest())?;
            sensors.tf = node.subscribe("/tf", newest().keep_last(TF_DEPTH))?;
            sensors.tf_static = node.subscribe("/tf_static", latched(TF_DEPTH))?;
            sensors.scan = node.subscribe("scan", newest())?;
        }
        if !mission.system.is_robot() {
            sensors.state = node.subscribe("state", newest())?;
            sensors.stamped_state = node.subscribe("stamped_state", newest())?;
        }
        Ok(sensors)
    }

    /// Passes on what has come, and says whether a new state is among it.
    pub fn drain(&mut self, now: f64, supervisor: &mut Supervisor) -> bool {
        let mut is_measured = false;
        let timing = |header: &Header| Timing::new(seconds(&header.stamp), now);
        // A message ends the loop's wait at once, unless the process was held up. Then it may have
        // come at any time since the last look.
        let last_look = self.last_look.replace(now).unwrap_or(now);
        let was_held_up = now - last_look > 2.0 * supervisor.period();
        let arrival = if was_held_up { last_look } else { now };
        for message in &mut self.state {
            is_measured = true;
            let timing = match is_in_discrete_time(&supervisor.mission().system) {
                true => Timing::new(now, now),
                false => Timing::new(arrival - self.state_delay, now),
            };
            supervisor.hear_state(&message.data, timing);
        }
        for message in &mut self.stamped_state {
            is_measured = true;
            supervisor.hear_state(&message.data, Timing::new(seconds(&message.stamp), now));
        }
        for (inbox, is_static) in [(&mut self.tf_static, true), (&mut self.tf, false)] {
            for link in inbox.flat_map(|message| message.transforms) {
                let offset = &link.transform.translation;
                let pose = rigid([offset.x, offset.y, offset.z], &link.transform.rotation);
                let timing = (!is_static).then(|| timing(&link.header));
                supervisor.hear_transform(
                    &link.header.frame_id,
                    &link.child_frame_id,
                    pose,
                    timing,
                );
            }
        }
        for message in &mut self.odometry {
            is_measured = true;
            let Pose {
                position,
                orientation,
            } = &message.pose.pose;
            let pose = rigid([position.x, position.y, position.z], orientation);
            let timing = timing(&message.header);
            let (frame, base) = (message.header.frame_id, message.child_frame_id);
            supervisor.hear_odometry(proviso_supervisor::Odometry::new(frame, base, pose, timing));
        }
        for message in &mut self.scan {
            let mut scan = Scan::default();
            scan.timing = timing(&message.header);
            scan.frame = message.header.frame_id;
            scan.angle_min = message.angle_min.into();
            scan.angle_increment = message.angle_increment.into();
            scan.time_increment = message.time_increment.into();
            scan.range_min = message.range_min.into();
            scan.range_max = message.range_max.into();
            scan.ranges = message.ranges;
            supervisor.hear_scan(scan);
        }
        is_measured
    }
}

fn rigid(position: [f64; 3], rotation: &Quaternion) -> Transform {
    Transform::new(position, [rotation.x, rotation.y, rotation.z, rotation.w])
}
