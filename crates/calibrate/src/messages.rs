//! The types of ROS message that calibration reads.

use proviso_supervisor::{Odometry, Scan, Timing, Transform, Twist};

use crate::cdr::Reader;

pub enum Message {
    Odometry(Odometry),
    Scan(Scan),
    Command(Twist),
    /// Each with its parent and its child.
    Transforms(Vec<(String, String, Transform)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Odometry,
    Scan,
    Command { is_stamped: bool },
    Transforms,
}

impl Kind {
    pub fn of(type_name: &str) -> Option<Self> {
        Some(match type_name.replace("/msg/", "/").as_str() {
            "nav_msgs/Odometry" => Self::Odometry,
            "sensor_msgs/LaserScan" => Self::Scan,
            "geometry_msgs/Twist" => Self::Command { is_stamped: false },
            "geometry_msgs/TwistStamped" => Self::Command { is_stamped: true },
            "tf2_msgs/TFMessage" => Self::Transforms,
            _ => return None,
        })
    }

    /// The usual name of its topic, which is also that of its option.
    pub fn role(self) -> &'static str {
        match self {
            Self::Odometry => "odom",
            Self::Scan => "scan",
            Self::Command { .. } => "cmd_vel",
            Self::Transforms => "tf",
        }
    }

    /// `None` if the bytes are not such a message.
    pub fn decode(self, bytes: &[u8], received: f64) -> Option<Message> {
        let reader = &mut Reader::new(bytes)?;
        Some(match self {
            Self::Odometry => {
                let ((stamp, frame), base) = (header(reader)?, reader.string()?);
                let timing = Timing::new(stamp, received);
                Message::Odometry(Odometry::new(frame, base, pose(reader)?, timing))
            }
            Self::Scan => {
                let (mut scan, (stamp, frame)) = (Scan::default(), header(reader)?);
                (scan.timing, scan.frame) = (Timing::new(stamp, received), frame);
                let mut number = || reader.f32().map(f64::from);
                (scan.angle_min, _, scan.angle_increment) = (number()?, number()?, number()?);
                (scan.time_increment, _) = (number()?, number()?);
                (scan.range_min, scan.range_max) = (number()?, number()?);
                scan.ranges = reader.sequence(Reader::f32)?;
                Message::Scan(scan)
            }
            Self::Command { is_stamped } => {
                if is_stamped {
                    header(reader)?;
                }
                let [forward, leftward, _, _, _, turn] = reader.f64s()?;
                let twist = [forward, leftward, turn];
                Message::Command(twist.iter().all(|it| it.is_finite()).then_some(twist)?)
            }
            Self::Transforms => Message::Transforms(
                reader.sequence(|it| Some((header(it)?.1, it.string()?, pose(it)?)))?,
            ),
        })
    }
}

fn header(reader: &mut Reader) -> Option<(f64, String)> {
    let (seconds, nanoseconds) = (reader.u32()? as i32, reader.u32()?);
    let stamp = f64::from(seconds) + 1e-9 * f64::from(nanoseconds);
    Some((stamp, reader.string()?))
}

fn pose(reader: &mut Reader) -> Option<Transform> {
    Some(Transform::new(reader.f64s()?, reader.f64s()?))
}
