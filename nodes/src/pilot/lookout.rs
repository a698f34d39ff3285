//! What the supervisor does about the scan: hold short of obstacles, and read flags.

use proviso_model::{Mission, System};
use proviso_runtime::Supervisor;

use super::freshness::{AgeLimit, Timing};
use super::locator::Locator;
use super::motion::{Twist, max_acceleration, top_speed};
use super::operator::{Change, Heard};
use super::report::{Code, Report};
use super::scan::{Scan, View};

/// A blocked way must clear by this many metres more, so that noise does not inch the robot on.
const HYSTERESIS: f64 = 0.05;

/// The parameters `require_scan` and `scan_*`.
#[derive(Clone, Copy, Debug)]
pub struct ScanSettings {
    pub required: bool,
    pub timeout: f64,
    pub margin: f64,
    pub noise: f64,
}

pub struct Lookout {
    settings: ScanSettings,
    latest: Option<(Timing, Result<View, Report>)>,
    /// The seconds between the last two scans.
    interval: f64,
    /// The direction that the robot wants to take, and cannot.
    blocked: Option<[f64; 2]>,
}

impl Lookout {
    pub fn new(settings: ScanSettings) -> Self {
        Self {
            settings,
            latest: None,
            interval: 0.0,
            blocked: None,
        }
    }

    pub fn look(&mut self, scan: &Scan, locator: &Locator, mission: &Mission) {
        if let Some((before, _)) = &self.latest {
            self.interval =
                (scan.timing.received - before.received).clamp(0.0, self.settings.timeout);
        }
        self.latest = Some((
            scan.timing,
            View::new(scan, locator, mission, self.settings.noise),
        ));
    }

    /// There is a scanner, so the robot must not move without it.
    pub fn require(&mut self) {
        self.settings.required = true;
    }

    /// The robot may want to go another way now.
    pub fn reconsider(&mut self) {
        self.blocked = None;
    }

    /// The present view, if there is a scanner.
    pub fn check(&self, now: f64) -> Result<Option<&View>, Report> {
        let Some((timing, view)) = &self.latest else {
            return match self.settings.required {
                true => Err(Report::new(
                    Code::WaitingForScan,
                    "waiting for a LaserScan on scan",
                )),
                false => Ok(None),
            };
        };
        let age = AgeLimit {
            seconds: self.settings.timeout,
            code: Code::StaleScan,
            source: "scan_timeout",
            postdated: false,
        };
        age.check("the scan", *timing, now)?;
        view.as_ref().map(Some).map_err(Report::clone)
    }

    /// The flags that are bound to the scan. One whose region is out of sight keeps its value.
    pub fn flags(&self, now: f64, mission: &Mission, heard: &Heard) -> Change {
        let Ok(Some(view)) = self.check(now) else {
            return Change::default();
        };
        let flags = mission.context.from_scan.iter().map(|binding| {
            let shown = view.shows_occupied(&mission.world, &mission.regions[binding.region].shape);
            let value = shown.or(heard.flag(binding.flag)).unwrap_or(false);
            (mission.context.flags[binding.flag].clone(), value)
        });
        Change {
            mode: None,
            flags: flags.collect(),
        }
    }

    /// The obstacle that stopped the robot, if it is still there.
    pub fn still_blocked(&mut self, now: f64, mission: &Mission, state: &[f64]) -> Option<Report> {
        let (direction, reach) = (self.blocked?, self.reach(mission) + HYSTERESIS);
        let report = self.obstacle(now, mission, [state[0], state[1]], direction, reach);
        self.blocked = self.blocked.filter(|_| report.is_some());
        report
    }

    /// Fails if `twist` leads into an obstacle. If the robot only has to turn away, it does so on the spot.
    pub fn clear_way(
        &mut self,
        now: f64,
        supervisor: &Supervisor,
        [x, y, yaw]: [f64; 3],
        twist: &mut Twist,
    ) -> Result<(), Report> {
        let mission = supervisor.mission();
        let steers = matches!(mission.system, System::DiffDrive(_));
        let (sin, cos) = yaw.sin_cos();
        let velocity = [
            cos * twist[0] - sin * twist[1],
            sin * twist[0] + cos * twist[1],
        ];
        let reach = self.reach(mission);
        let obstacle = |direction| {
            Some((
                direction,
                self.obstacle(now, mission, [x, y], direction, reach)?,
            ))
        };
        let Some(mut found) = unit(velocity).and_then(obstacle) else {
            return Ok(());
        };
        if steers && twist[2] != 0.0 {
            let way = supervisor.way_ahead();
            let wanted = way
                .first()
                .and_then(|next| unit([next[0] - x, next[1] - y]));
            match wanted.map(obstacle) {
                Some(Some(also_blocked)) => found = also_blocked,
                Some(None) => {
                    twist[0] = 0.0;
                    return Ok(());
                }
                None => {}
            }
        }
        self.blocked = Some(found.0);
        Err(found.1)
    }

    /// The way to rest from top speed, if the obstacle appears just after a scan, and the margin.
    fn reach(&self, mission: &Mission) -> f64 {
        let speed = top_speed(mission);
        let braking = speed / max_acceleration(&mission.system) / 2.0;
        speed * (self.interval + mission.uncertainty.latency + braking) + self.settings.margin
    }

    fn obstacle(
        &self,
        now: f64,
        mission: &Mission,
        center: [f64; 2],
        direction: [f64; 2],
        reach: f64,
    ) -> Option<Report> {
        let gap = self
            .check(now)
            .ok()??
            .gap(mission, center, direction, reach)?;
        let message = format!("holding for an obstacle {gap:.2} m ahead that is not on the map");
        Some(Report::new(Code::Obstacle, message).measured(gap, reach))
    }
}

fn unit([x, y]: [f64; 2]) -> Option<[f64; 2]> {
    let length = x.hypot(y);
    (length > 0.0).then(|| [x / length, y / length])
}
