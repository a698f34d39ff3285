//! The pilot with a real controller, on a clock that the test owns.

use std::path::Path;

use proviso_model::Mission;
use proviso_runtime::Silent;

use super::frames::tests::at;
use super::freshness::Timing;
use super::locator::Odometry;
use super::lookout::ScanSettings;
use super::motion::JumpTolerance;
use super::scan::tests::ahead;
use super::*;

const PERIOD: f64 = 0.02;

/// The ROS tests' corridor, with each old piece of text replaced.
pub fn corridor(edits: &[(&str, &str)]) -> Mission {
    let text = include_str!("../../../tests/ros/corridor.yaml").to_owned();
    let text = edits
        .iter()
        .fold(text, |text, (old, new)| text.replace(old, new));
    Mission::parse(&text, Path::new(".")).unwrap()
}

pub fn change(mode: &str, flags: &[(&str, bool)]) -> Change {
    Change {
        mode: (!mode.is_empty()).then(|| mode.to_owned()),
        flags: flags
            .iter()
            .map(|(name, value)| ((*name).to_owned(), *value))
            .collect(),
    }
}

pub fn odometry([x, y, yaw]: [f64; 3], now: f64) -> Odometry {
    Odometry {
        frame: "odom".into(),
        base_frame: "base_link".into(),
        pose: at(x, y, yaw),
        timing: Timing {
            stamp: now,
            received: now,
        },
    }
}

struct Bench {
    pilot: Pilot,
    now: f64,
    pose: [f64; 3],
}

impl Bench {
    fn under_way(mission: &Mission, pose: [f64; 3]) -> Self {
        let settings = Settings {
            period: PERIOD,
            command_delay: 0.05,
            map_frame: None,
            assume_start_context: true,
            transform_timeout: 1.0,
            jump: JumpTolerance {
                distance: 0.1,
                angle: 0.3,
            },
            progress_timeout: 5.0,
            scan: ScanSettings {
                required: false,
                timeout: 100.0,
                margin: 0.15,
                noise: 0.05,
            },
        };
        let controller = proviso::synthesize(mission, &Silent)
            .unwrap()
            .controller
            .unwrap();
        let pilot = Pilot::new(Arc::new(controller), settings).unwrap();
        let mut bench = Self {
            pilot,
            now: 10.0,
            pose,
        };
        bench.tick();
        assert_eq!(bench.tick().report.code, Code::Driving);
        bench
    }

    /// Reports the pose, and obeys the command for a period.
    fn tick(&mut self) -> Tick {
        self.now += PERIOD;
        self.pilot
            .senses
            .locator
            .hear(odometry(self.pose, self.now));
        let (tick, [x, y, yaw]) = (self.pilot.tick(self.now, None), self.pose);
        let (ahead, turn) = (tick.twist[0] * PERIOD, tick.twist[2] * PERIOD);
        self.pose = [x + ahead * yaw.cos(), y + ahead * yaw.sin(), yaw + turn];
        tick
    }

    fn stops_at_once_for(&mut self, code: Code) {
        let tick = self.tick();
        assert_eq!((tick.report.code, tick.twist), (code, [0.0; 3]));
    }

    fn settles(&mut self) -> [f64; 3] {
        assert!((0..3000).any(|_| self.tick().report.code == Code::Resting));
        self.pose
    }
}

#[test]
fn a_command_ends_before_its_measurement_is_older_than_the_latency() {
    let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 0.0]);
    let expiry = bench.tick().expiry;
    assert!((expiry - bench.now - 0.15).abs() < 1e-9);
    assert_eq!(
        bench.pilot.tick(expiry - 1e-6, None).report.code,
        Code::Driving
    );
    let late = bench.pilot.tick(expiry, None);
    assert_eq!(
        (late.report.code, late.twist),
        (Code::StaleOdometry, [0.0; 3])
    );
}

#[test]
fn each_fault_stops_the_very_next_command() {
    let mut bench = Bench::under_way(&corridor(&[]), [2.5, 1.0, 0.0]);
    let pose = std::mem::replace(&mut bench.pose, [f64::NAN; 3]);
    bench.stops_at_once_for(Code::InvalidPose);
    bench.pose = pose;
    assert_eq!(bench.tick().report.code, Code::Driving);

    bench.pose[1] = 1.5;
    bench.stops_at_once_for(Code::PoseJump);
    bench.stops_at_once_for(Code::PoseJump);
    bench.pilot.resume();
    assert_eq!(bench.tick().report.code, Code::Driving);

    bench
        .pilot
        .hear_change(bench.now, &change("", &[("closed", true)]));
    bench
        .pilot
        .hear_change(bench.now, &change("", &[("closed", false)]));
    bench.stops_at_once_for(Code::AssumptionBroken);
    bench.pilot.resume();
    assert_eq!(bench.tick().report.code, Code::Driving);
}

#[test]
fn a_wrong_pose_is_no_visit_and_a_request_outlives_the_jump() {
    let errand = ("F G go_west -> F G west", "G(go_west -> F west)");
    let mut bench = Bench::under_way(&corridor(&[errand]), [1.8, 1.0, 0.0]);
    bench.pilot.hear_change(bench.now, &change("go_west", &[]));
    bench.pilot.hear_change(bench.now, &change("go_east", &[]));
    let pose = std::mem::replace(&mut bench.pose, [0.7, 1.0, 0.0]);
    bench.stops_at_once_for(Code::PoseJump);
    bench.pose = pose;
    bench.stops_at_once_for(Code::PoseJump);
    bench.pilot.resume();
    assert!(
        (0..1000).any(|_| (bench.tick(), bench.pose[0] < 1.05).1),
        "the errand was forgotten"
    );
    assert!(bench.settles()[0] > 3.95);
}

#[test]
fn with_an_obstacle_ahead_but_not_in_its_way_it_turns_on_the_spot() {
    let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 1.3]);
    bench.pilot.hear_scan(bench.now, &ahead(0.2, bench.now));
    let tick = bench.tick();
    assert!(
        tick.twist[0] == 0.0 && tick.twist[2] < 0.0,
        "{:?}",
        tick.twist
    );
    assert!(bench.settles()[0] > 3.95);
}
