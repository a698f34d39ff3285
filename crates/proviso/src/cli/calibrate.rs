//! `proviso calibrate`

use std::path::PathBuf;

use proviso_calibrate::{Options, calibrate};
use proviso_model::expand_home;
use serde_json::{Map, Value};

use super::answer::{Answer, Failure};
use super::files::read_mission;

#[derive(clap::Args)]
pub struct Arguments {
    /// A rosbag2 folder or an MCAP file, with odometry, tf, commands and scans
    bag: PathBuf,
    /// Match the scans with this mission's map, and take its limits on acceleration
    #[arg(long, value_name = "FILE")]
    mission: Option<PathBuf>,
    /// The localiser's frame
    #[arg(long, value_name = "FRAME", default_value = "map")]
    map_frame: String,
    /// The odometry's topic, if there are several
    #[arg(long, value_name = "TOPIC")]
    odom: Option<String>,
    /// The scanner's topic, if there are several
    #[arg(long, value_name = "TOPIC")]
    scan: Option<String>,
    /// The topic of the base's commands, if there are several
    #[arg(long, value_name = "TOPIC")]
    cmd_vel: Option<String>,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let mut options = Options::default();
    if let Some(path) = &arguments.mission {
        let mission = options.mission.insert(read_mission(path, answer)?);
        if !mission.system.is_robot() {
            return Err(Failure::bad_input("--mission must be for a robot"));
        }
    }
    options.map_frame = Some(arguments.map_frame);
    (options.odom, options.scan) = (arguments.odom, arguments.scan);
    options.cmd_vel = arguments.cmd_vel;
    let calibration =
        calibrate(&expand_home(&arguments.bag), &options).map_err(Failure::bad_input)?;
    (calibration.warnings.iter()).for_each(|warning| answer.warn(warning));

    let [mut bounds, mut notes, mut unmeasured] = [(); 3].map(|()| Map::<String, Value>::new());
    answer.line("uncertainty:");
    for finding in calibration.findings {
        let (key, note) = (finding.key, finding.note);
        if let Some(bound) = finding.bound {
            answer.line(format_args!("  {:<18}# {note}", format!("{key}: {bound} ")));
            bounds.insert(key.into(), bound.into());
            notes.insert(key.into(), note.into());
        } else {
            answer.line(format_args!("  # {key} could not be measured: {note}"));
            unmeasured.insert(key.into(), note.into());
        }
    }
    answer.key("uncertainty", bounds);
    answer.key("notes", notes);
    answer.key("unmeasured", unmeasured);
    Ok(())
}
