//! The supervisor with a real controller, on a clock that the test owns.

mod clocks;
mod scans;

use std::path::Path;
use std::sync::Arc;

use proviso_model::Mission;
use proviso_runtime::Silent;

use crate::tf::tests::at;
use crate::*;

const PERIOD: f64 = 0.02;

/// The ROS tests' corridor, with each old piece of text replaced.
pub fn corridor(edits: &[(&str, &str)]) -> Mission {
    let text = include_str!("../../../../tests/ros/corridor.yaml").to_owned();
    let text = (edits.iter()).fold(text, |text, (old, new)| text.replace(old, new));
    Mission::parse(&text, Path::new(".")).unwrap()
}

pub fn change(mode: &str, flags: &[(&str, bool)]) -> Change {
    let flags = flags.iter().map(|(name, it)| ((*name).to_owned(), *it));
    Change::new((!mode.is_empty()).then(|| mode.to_owned()), flags.collect())
}

fn odometry([x, y, yaw]: [f64; 3], timing: Timing) -> Odometry {
    Odometry::new("odom".into(), "base_link".into(), at(x, y, yaw), timing)
}

struct Bench {
    supervisor: Supervisor,
    now: f64,
    pose: [f64; 3],
}

impl Bench {
    fn new(mission: &Mission, pose: [f64; 3], tune: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = Settings {
            command_delay: 0.05,
            pose_source: PoseSource::Odometry,
            assume_start_context: true,
            scan_timeout: 100.0,
            ..Settings::default()
        };
        tune(&mut settings);
        let outcome = proviso_funnel::synthesize(mission, &Silent).unwrap();
        Self {
            supervisor: Supervisor::new(Arc::new(outcome.controller.unwrap()), settings).unwrap(),
            now: 10.0,
            pose,
        }
    }

    fn under_way(mission: &Mission, pose: [f64; 3]) -> Self {
        let mut bench = Self::new(mission, pose, |_| {});
        bench.tick();
        assert_eq!(bench.tick().report.code, Code::Driving);
        bench
    }

    /// Reports the pose, and obeys the command for a period.
    fn tick(&mut self) -> Tick {
        let timing = Timing::new(self.now + PERIOD, self.now + PERIOD);
        self.supervisor.hear_odometry(odometry(self.pose, timing));
        self.obey()
    }

    fn obey(&mut self) -> Tick {
        self.now += PERIOD;
        let (tick, [x, y, yaw]) = (self.supervisor.tick(self.now, None), self.pose);
        let (ahead, turn) = (tick.twist[0] * PERIOD, tick.twist[2] * PERIOD);
        self.pose = [x + ahead * yaw.cos(), y + ahead * yaw.sin(), yaw + turn];
        tick
    }

    fn hear(&mut self, mode: &str, flags: &[(&str, bool)]) {
        self.supervisor
            .change_context(&change(mode, flags))
            .unwrap();
        self.supervisor.read_context(self.now);
    }

    fn stops_at_once_for(&mut self, code: Code) {
        let tick = self.tick();
        assert_eq!((tick.report.code, tick.twist), (code, [0.0; 3]));
        assert_eq!(tick.input, [0.0; 2]);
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
    assert!((expiry - bench.now - 0.15).abs() < 1e-5);
    let in_time = bench.supervisor.tick(expiry - 1e-6, None);
    assert_eq!(in_time.report.code, Code::Driving);
    let late = bench.supervisor.tick(expiry, None);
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
    bench.supervisor.resume();
    assert_eq!(bench.tick().report.code, Code::Driving);

    // News of the door may be up to a latency late, so the robot must have been here for longer.
    (0..30).for_each(|_| drop(bench.tick()));
    bench.hear("", &[("closed", true)]);
    bench.hear("", &[("closed", false)]);
    bench.stops_at_once_for(Code::AssumptionBroken);
    bench.supervisor.resume();
    assert_eq!(bench.tick().report.code, Code::Driving);
}

#[test]
fn a_wrong_pose_is_no_visit_and_a_request_outlives_the_jump() {
    let errand = ("F G go_west -> F G west", "G(go_west -> F west)");
    let mut bench = Bench::under_way(&corridor(&[errand]), [1.8, 1.0, 0.0]);
    bench.hear("go_west", &[]);
    bench.hear("go_east", &[]);
    let pose = std::mem::replace(&mut bench.pose, [0.7, 1.0, 0.0]);
    bench.stops_at_once_for(Code::PoseJump);
    bench.pose = pose;
    bench.stops_at_once_for(Code::PoseJump);
    bench.supervisor.resume();
    assert!(
        (0..1000).any(|_| (bench.tick(), bench.pose[0] < 1.05).1),
        "the errand was forgotten"
    );
    assert!(bench.settles()[0] > 3.95);
}

#[test]
fn a_released_robot_may_be_driven_anywhere_and_goes_on_from_there() {
    let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 0.0]);
    bench.supervisor.release();
    bench.stops_at_once_for(Code::Released);
    bench.pose = [5.5, 1.5, 2.0];
    bench.stops_at_once_for(Code::Released);
    bench.supervisor.resume();
    let [x, y, _] = bench.settles();
    assert!((x - 4.3).hypot(y - 1.0) < 0.35);
}
