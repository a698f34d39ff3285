//! The subscriptions that measure: odometry, tf and the scan, or `state`.

use proviso_model::Mission;
use r2r::geometry_msgs::msg::Quaternion;
use r2r::nav_msgs::msg::Odometry;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::std_msgs::msg::{Float64MultiArray, Header};
use r2r::tf2_msgs::msg::TFMessage;

use crate::pilot::frames::{Transform, transform};
use crate::pilot::freshness::Timing;
use crate::pilot::motion::is_mobile;
use crate::pilot::scan::Scan;
use crate::pilot::{Pilot, locator};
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
}

impl Sensors {
    pub fn new(node: &mut Node, mission: &Mission) -> Result<Self> {
        let mut sensors = Self::default();
        if is_mobile(mission) {
            sensors.odometry = node.subscribe("odom", newest())?;
            sensors.tf = node.subscribe("/tf", newest().keep_last(TF_DEPTH))?;
            sensors.tf_static = node.subscribe("/tf_static", latched(TF_DEPTH))?;
            sensors.scan = node.subscribe("scan", newest())?;
        }
        if !mission.system.is_robot() {
            sensors.state = node.subscribe("state", newest())?;
        }
        Ok(sensors)
    }

    /// Passes on what has come, and says whether a new state is among it.
    pub fn drain(&mut self, now: f64, pilot: &mut Pilot) -> bool {
        let mut is_measured = false;
        let timing = |header: &Header| Timing {
            stamp: seconds(&header.stamp),
            received: now,
        };
        for message in &mut self.state {
            is_measured = true;
            pilot.hear_state(now, message.data);
        }
        let locator = &mut pilot.senses.locator;
        for (inbox, is_static) in [(&mut self.tf_static, true), (&mut self.tf, false)] {
            for link in inbox.flat_map(|message| message.transforms) {
                let offset = &link.transform.translation;
                let pose = rigid([offset.x, offset.y, offset.z], &link.transform.rotation);
                let timing = (!is_static).then(|| timing(&link.header));
                locator
                    .frames
                    .insert(&link.header.frame_id, &link.child_frame_id, pose, timing);
            }
        }
        for message in &mut self.odometry {
            is_measured = true;
            let (position, orientation) =
                (&message.pose.pose.position, &message.pose.pose.orientation);
            locator.hear(locator::Odometry {
                pose: rigid([position.x, position.y, position.z], orientation),
                timing: timing(&message.header),
                frame: message.header.frame_id,
                base_frame: message.child_frame_id,
            });
        }
        for message in &mut self.scan {
            let scan = Scan {
                timing: timing(&message.header),
                frame: message.header.frame_id,
                angle_min: message.angle_min.into(),
                angle_increment: message.angle_increment.into(),
                time_increment: message.time_increment.into(),
                range_min: message.range_min.into(),
                range_max: message.range_max.into(),
                ranges: message.ranges,
            };
            pilot.hear_scan(now, &scan);
        }
        is_measured
    }
}

fn rigid(position: [f64; 3], rotation: &Quaternion) -> Transform {
    transform(position, [rotation.x, rotation.y, rotation.z, rotation.w])
}
