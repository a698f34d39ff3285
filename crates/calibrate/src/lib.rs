//! Measures a robot's errors in a rosbag2 recording, for a mission's `uncertainty`.
//!
//! A measurement is no proof: each bound is the worst that the recording shows, and a margin.

mod bag;
mod cdr;
mod localiser;
mod messages;
mod motion;
mod timing;

use std::path::Path;

use proviso_model::Mission;
use proviso_supervisor::{PoseSource, Settings, Survey};

use messages::Message;

/// The worst that was seen is multiplied by this.
const MARGIN: f64 = 1.25;

/// What to read. A topic that is not named is found by its type and its usual name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Gives the map, and the limits on acceleration.
    pub mission: Option<Mission>,
    /// `map` by default.
    pub map_frame: Option<String>,
    /// The topic of the odometry.
    pub odom: Option<String>,
    /// The topic of the scans.
    pub scan: Option<String>,
    /// The topic of the commands.
    pub cmd_vel: Option<String>,
}

/// What a recording says of one key of `uncertainty`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The key.
    pub key: &'static str,
    /// The value to declare, if it could be measured.
    pub bound: Option<f64>,
    /// What the bound rests on, or why there is none.
    pub note: String,
}

impl Finding {
    /// The bound is rounded up to thousandths.
    fn measured(key: &'static str, bound: f64, note: String) -> Self {
        let bound = Some((bound * 1e3).ceil() / 1e3).filter(|it| it.is_finite());
        Self { key, bound, note }
    }

    fn unmeasured<const N: usize>(keys: [&'static str; N], why: &str) -> Vec<Self> {
        let finding = |key| Self {
            key,
            bound: None,
            note: why.to_owned(),
        };
        keys.map(finding).into()
    }
}

/// The result of [`calibrate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Calibration {
    /// One for each key.
    pub findings: Vec<Finding>,
    /// What is wrong with the recording.
    pub warnings: Vec<String>,
}

/// Reads an MCAP file, or a rosbag2 folder of them. The error says why it cannot be used.
pub fn calibrate(path: &Path, options: &Options) -> Result<Calibration, String> {
    let mut warnings = Vec::new();
    let messages = bag::read(path, options, &mut warnings)?;
    let mut settings = Settings::default();
    settings.pose_source = PoseSource::Tf(options.map_frame.clone().unwrap_or("map".into()));
    let world = options.mission.as_ref().map(|it| it.world.clone());
    let (mut survey, mut commands) = (Survey::new(&settings, world), Vec::new());
    for (time, message) in messages {
        match message {
            Message::Odometry(odometry) => survey.hear_odometry(odometry),
            Message::Scan(scan) => survey.hear_scan(scan),
            Message::Command(twist) => commands.push((time, twist)),
            Message::Transforms(links) => (links.iter())
                .for_each(|(parent, child, pose)| survey.hear_transform(parent, child, *pose)),
        }
    }
    let samples = survey.finish();
    if samples.len() < 20 {
        let (path, count) = (path.display(), samples.len());
        return Err(format!(
            "{path} has {count} usable messages of odometry: record a minute or more of driving"
        ));
    }

    let clock = timing::Clock::of(&samples, &mut warnings);
    // The localiser may take its time to settle before the robot is first told to move.
    let start = commands.iter().find(|(_, twist)| *twist != [0.0; 3]);
    let start = start.map_or(f64::NEG_INFINITY, |(time, _)| *time);
    let driven = &samples[samples.partition_point(|it| it.received < start)..];
    commands.iter_mut().for_each(|it| it.0 -= clock.offset);
    let robot = options.mission.as_ref().and_then(Mission::robot);
    let (delay, motion) = motion::measure(&samples, &commands, robot.as_ref());

    let mut findings = localiser::measure(driven, options.mission.is_some());
    findings.extend(clock.latency(&samples, delay, &mut warnings));
    findings.extend(motion);
    Ok(Calibration { findings, warnings })
}

/// The value below which this share of the values lies. There must be some.
fn quantile(values: &[f64], share: f64) -> f64 {
    let mut values = values.to_vec();
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The move from one pose to another, in the frame that faces halfway between them.
fn displacement(from: [f64; 3], to: [f64; 3]) -> [f64; 3] {
    use std::f64::consts::{PI, TAU};
    let turn = (to[2] - from[2] + PI).rem_euclid(TAU) - PI;
    let ((sin, cos), x, y) = (
        (from[2] + turn / 2.0).sin_cos(),
        to[0] - from[0],
        to[1] - from[1],
    );
    [cos * x + sin * y, cos * y - sin * x, turn]
}
