//! Compares scans with the map, to notice a pose that is worse than declared.

use proviso_model::World;

use crate::base::Base;
use crate::report::{Code, Report};
use crate::scan::View;
use crate::scan_matching::{Match, match_scan, sample};

/// The seconds between two comparisons, and for which a finding stands.
const INTERVAL: f64 = 0.5;
const LIFETIME: f64 = 5.0;
/// With fewer of its returns near the map than this share, a scan is of another place.
const LEAST_MAPPED: f64 = 0.3;

#[derive(Default)]
pub struct PoseMonitor {
    last_check: Option<f64>,
    /// Whether the last comparison failed. One alone may be a passer-by's fault.
    is_suspicious: bool,
    finding: Option<(f64, Report)>,
}

impl PoseMonitor {
    pub fn check(&mut self, now: f64, view: &View, world: &World, base: &Base, noise: f64) {
        if (self.last_check).is_some_and(|last| (now - last).abs() < INTERVAL) {
            return;
        }
        self.last_check = Some(now);
        let finding = match match_scan(world, &view.beams, view.center, noise) {
            Some(found) => exceeded(found, view, base, noise),
            None => mismatch(view, world),
        };
        let was_suspicious = std::mem::replace(&mut self.is_suspicious, finding.is_some());
        if let Some(report) = finding.filter(|_| was_suspicious) {
            self.finding = Some((now, report));
        }
        (self.finding).take_if(|(time, _)| (now - *time).abs() > LIFETIME);
    }

    pub fn warning(&self) -> Option<&Report> {
        self.finding.as_ref().map(|(_, report)| report)
    }
}

/// The noise of ranges averages out, and the map's does in part, so half of `noise` is allowed.
fn exceeded(found: Match, view: &View, base: &Base, noise: f64) -> Option<Report> {
    let [x, y, turn] = found.correction;
    let (errors, [drift, swing]) = (base.errors, view.interpolation_error);
    let (key, unit, error, declared) = if x.hypot(y) > errors.position + drift + noise / 2.0 {
        ("position", "m", x.hypot(y), errors.position)
    } else if turn.abs() > errors.heading + swing + noise / found.range {
        ("heading", "rad", turn.abs(), errors.heading)
    } else {
        return None;
    };
    let message = format!(
        "the scan shows a {key} error of {error:.2} {unit}, and uncertainty.{key} allows {declared:.2}: \
         tune the localiser, or declare what `proviso calibrate` measures"
    );
    Some(Report::new(Code::PoseError, message).measured(error, declared))
}

fn mismatch(view: &View, world: &World) -> Option<Report> {
    let beams = sample(&view.beams, 60);
    let mapped = beams.iter().filter(|it| it.ends_on_surface(world)).count();
    let share = mapped as f64 / beams.len() as f64;
    (beams.len() >= 20 && share < LEAST_MAPPED).then(|| {
        let message = format!(
            "only {:.0}% of the scan fits the map within the declared uncertainty: \
             check the localiser's pose, and that the map is of this place",
            100.0 * share
        );
        Report::new(Code::PoseError, message).measured(share, LEAST_MAPPED)
    })
}
