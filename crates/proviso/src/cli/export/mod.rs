//! `proviso export`: a mission in another tool's format.

mod robot;
mod solids;
mod world;
mod xml;

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::answer::{Answer, Failure};
use super::files::{Destination, make_folder, read_mission, sources};
use robot::Robot;

#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    format: Format,
}

#[derive(Subcommand)]
enum Format {
    /// Write world.sdf for Gazebo Harmonic, and bridge.yaml for ros_gz_bridge
    Gazebo {
        /// The mission file, of an omni or diff_drive robot with a start
        mission: PathBuf,
        /// The folder to write into
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let Format::Gazebo { mission, output } = arguments.format;
    let path = mission;
    let mission = read_mission(&path, answer)?;
    let robot = Robot::of(&mission).map_err(Failure::bad_input)?;
    if let Some(excess) = robot.excess() {
        answer.warn(format_args!(
            "Gazebo's robot {excess}: it may touch what the mission's would not"
        ));
    }

    let output = make_folder(&output)?;
    let sources = sources(&path, &mission);
    let world_file = Destination::new(&output.join("world.sdf"), &sources)?;
    let bridge_file = Destination::new(&output.join("bridge.yaml"), &sources)?;
    let (world, bridge) = (world::world(&mission, &robot).document(), bridge(&robot));
    let files = [
        ("world", &world_file, world.as_bytes()),
        ("bridge", &bridge_file, bridge.as_bytes()),
    ];
    Destination::write_all(&files, answer)
}

/// Every direction is given: the default, both ways, makes the clock fight itself.
fn bridge(robot: &Robot) -> String {
    let topics = [
        ("/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"),
        ("odom", "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
        ("/tf", "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
        ("cmd_vel", "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
    ];
    let scan = robot.has_scanner.then_some((
        "scan",
        "sensor_msgs/msg/LaserScan",
        "LaserScan",
        "GZ_TO_ROS",
    ));
    let entry = |(topic, ros_type, gz_type, direction): (&str, &str, &str, &str)| {
        let gz_topic = topic.trim_start_matches('/');
        format!(
            "- ros_topic_name: {topic}\n  gz_topic_name: /{gz_topic}\n  ros_type_name: {ros_type}\n  \
             gz_type_name: gz.msgs.{gz_type}\n  direction: {direction}\n"
        )
    };
    topics.into_iter().chain(scan).map(entry).collect()
}
