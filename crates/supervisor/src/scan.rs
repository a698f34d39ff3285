//! A laser scan, placed on the map.

use proviso_model::{Shape, World};

use crate::base::{Base, wrap};
use crate::freshness::Timing;
use crate::pose_history::{PoseHistory, place};
use crate::report::{Code, Report};
use crate::surfaces::{Surfaces, is_near_mapped};
use crate::tf::Transform;

/// A beam with no return is followed no farther than this, in metres.
const FARTHEST: f64 = 30.0;
/// A sweep that claims to last longer than this many seconds is taken to be instantaneous.
const LONGEST_SWEEP: f64 = 1.0;
/// A turn of fewer radians during a sweep does not show how its beams are timed.
pub const LEAST_TURN: f64 = 0.02;

/// One sweep of a planar scanner. The fields are those of `sensor_msgs/LaserScan`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Scan {
    /// Empty for a scanner at the base's origin.
    pub frame: String,
    pub timing: Timing,
    pub angle_min: f64,
    pub angle_increment: f64,
    pub time_increment: f64,
    pub range_min: f64,
    pub range_max: f64,
    pub ranges: Vec<f32>,
}

/// How a driver times its beams: when the first and the last range of the array were measured,
/// in sweeps after the stamp. The message's definition asks for the first convention. TurtleBot3's
/// drivers stamp at the end, and the LDS-01 stores its newest beam first.
const CONVENTIONS: [[f64; 2]; 4] = [[0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];

/// A beam in the map frame.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    pub from: [f64; 2],
    pub to: [f64; 2],
    /// Whether it ends on something.
    pub hit: bool,
    /// How far a point of it may be from the real beam: at its start, and more for each metre.
    error: [f64; 2],
}

/// A scan, placed on the map.
pub struct View {
    pub beams: Vec<Beam>,
    /// The robot's position in the middle of the sweep.
    pub center: [f64; 2],
    /// Bounds on what interpolation adds to the errors of the position and the heading.
    pub interpolation_error: [f64; 2],
    /// Whether poses reach to the end of the sweep, so that later ones would change nothing.
    pub is_final: bool,
}

/// What is needed to place a scan.
pub struct Placement<'a> {
    pub base: &'a Base,
    pub history: &'a PoseHistory,
    pub mount: Transform,
    /// Bounds on the real speed and turn rate during the sweep.
    pub rates: [f64; 2],
    /// A bound on the error of a range, in metres.
    pub noise: f64,
}

impl<'a> Placement<'a> {
    /// One that adds nothing to the base's errors.
    pub fn exact(base: &'a Base, history: &'a PoseHistory, mount: Transform) -> Self {
        Self {
            base,
            history,
            mount,
            rates: [0.0; 2],
            noise: 0.0,
        }
    }
}

/// Learns a driver's convention from how well each lays its scans on the map.
#[derive(Default)]
pub struct Deskewer {
    /// For each convention, a fading sum of the distances from returns to surfaces.
    misfits: [f64; 4],
    convention: usize,
    /// How many scans have been weighed.
    pub lessons: usize,
}

impl Deskewer {
    /// Weighs the conventions by a new scan. Only a turn tells them from an error of the position.
    pub fn learn(&mut self, scan: &Scan, placement: &Placement, map: &dyn Surfaces) {
        const REACH: f64 = 0.4;
        let (sweep, Timing { stamp, received }) = (scan.sweep(), scan.timing);
        if scan.turn(placement.history) > LEAST_TURN {
            self.lessons += 1;
            let stride = scan.ranges.len().div_ceil(60);
            for (misfit, convention) in self.misfits.iter_mut().zip(CONVENTIONS) {
                let beams = (0..scan.ranges.len()).step_by(stride);
                let beams = beams.filter_map(|index| scan.beam(index, convention, placement));
                let distances = (beams.filter(|beam| beam.hit)).map(|beam| {
                    (map.nearest(beam.to, REACH)).map_or(REACH, |it| it.distance.abs())
                });
                *misfit = 0.99 * *misfit + distances.sum::<f64>();
            }
        }
        // A scan cannot have arrived before it was swept.
        let latest = received.max(placement.history.newest().unwrap_or(received));
        let is_possible = |index: &usize| {
            CONVENTIONS[*index].iter().all(|end| *end <= 0.0) || stamp + sweep / 2.0 < latest
        };
        let best = (0..CONVENTIONS.len()).filter(is_possible);
        let best = best.min_by(|a, b| self.misfits[*a].total_cmp(&self.misfits[*b]));
        self.convention = best.unwrap_or_default();
    }

    /// Places each beam by the pose at its own time.
    pub fn place(&self, scan: &Scan, placement: &Placement) -> View {
        let convention = CONVENTIONS[self.convention];
        let beams = (0..scan.ranges.len()).filter_map(|it| scan.beam(it, convention, placement));
        let [first, last] = convention.map(|end| scan.timing.stamp + end * scan.sweep());
        let history = placement.history;
        let poses = [first, (first + last) / 2.0, last].map(|time| history.at(time));
        let gap = poses.iter().flatten().map(|it| it.gap).fold(0.0, f64::max);
        View {
            beams: beams.collect(),
            center: poses[1].map_or([0.0; 2], |it| [it.pose[0], it.pose[1]]),
            interpolation_error: placement.rates.map(|rate| rate * gap),
            is_final: history
                .newest()
                .is_some_and(|it| it + 1e-6 >= first.max(last)),
        }
    }
}

impl Scan {
    pub(crate) fn check(&self) -> Result<(), Report> {
        let angles_are_finite = (self.angle_min + self.angle_increment).is_finite();
        if !angles_are_finite || self.ranges.iter().all(|range| range.is_nan()) {
            let message = "the scan has no valid angle or range";
            return Err(Report::new(Code::InvalidScan, message));
        }
        Ok(())
    }

    /// The seconds from its first beam to its last.
    pub(crate) fn sweep(&self) -> f64 {
        let sweep = self.time_increment.abs() * self.ranges.len().saturating_sub(1) as f64;
        if sweep <= LONGEST_SWEEP { sweep } else { 0.0 }
    }

    /// The angle by which the robot turned in the sweep before the stamp, or in the one after.
    pub(crate) fn turn(&self, history: &PoseHistory) -> f64 {
        let [before, at, after] = [-1.0, 0.0, 1.0].map(|end| {
            let robot = history.at(self.timing.stamp + end * self.sweep());
            robot.map_or(0.0, |it| it.pose[2])
        });
        wrap(at - before).abs().max(wrap(after - at).abs())
    }

    fn beam(&self, index: usize, [first, last]: [f64; 2], placement: &Placement) -> Option<Beam> {
        let Placement { base, mount, .. } = placement;
        // REP 117: -inf is too close to measure, +inf is no return, and NaN is no reading.
        let too_close = self.ranges[index] == f32::NEG_INFINITY;
        let range = match too_close {
            true => self.range_min.max(base.radius),
            false => f64::from(self.ranges[index]),
        };
        if !too_close && (range.is_nan() || range <= 0.0 || range < self.range_min) {
            return None;
        }
        let farthest = match self.range_max > 0.0 {
            true => self.range_max.min(FARTHEST),
            false => FARTHEST,
        };
        let length = range.min(farthest);
        let (sin, cos) = (self.angle_min + self.angle_increment * index as f64).sin_cos();
        let (start, end) = (
            mount.apply([0.0; 2]),
            mount.apply([length * cos, length * sin]),
        );
        if !too_close && base.footprint.signed_distance(&end) < 0.0 {
            return None; // a part of the robot
        }
        let share = index as f64 / (self.ranges.len() - 1).max(1) as f64;
        let time = self.timing.stamp + self.sweep() * (first + share * (last - first));
        let robot = placement.history.at(time)?;
        let [drift, swing] = placement.rates.map(|rate| rate * robot.gap);
        let angle = base.errors.heading + swing;
        let offset = base.errors.position + drift + angle * start[0].hypot(start[1]);
        Some(Beam {
            from: place(robot.pose, start),
            to: place(robot.pose, end),
            hit: range < farthest,
            error: [placement.noise + offset, angle],
        })
    }
}

impl View {
    /// Whether something unmapped is in `region`; `None` if the scan does not show.
    pub fn shows_occupied(&self, world: &World, region: &Shape) -> Option<bool> {
        let ends_in = |beam: &Beam| {
            beam.hit && region.signed_distance(&beam.to) <= beam.error_at(beam.length())
        };
        let mut beams = self.beams.iter();
        if (beams.clone()).any(|beam| ends_in(beam) && beam.hits_unmapped(world)) {
            return Some(true);
        }
        (beams.any(|beam| !ends_in(beam) && beam.surely_crosses(world, region))).then_some(false)
    }
}

impl Beam {
    pub fn length(&self) -> f64 {
        (self.to[0] - self.from[0]).hypot(self.to[1] - self.from[1])
    }

    fn error_at(&self, distance: f64) -> f64 {
        self.error[0] + self.error[1] * distance
    }

    /// Whether it ends on something that no error can explain as mapped. The controller already
    /// keeps clear of what is mapped, and may pass close to it.
    pub fn hits_unmapped(&self, world: &World) -> bool {
        self.hit && !is_near_mapped(world, self.to, self.error_at(self.length()))
    }

    /// Whether it ends within its error of a mapped surface, and so neither short of one nor deep behind.
    pub fn ends_on_surface(&self, world: &World) -> bool {
        (world.nearest(self.to, self.error_at(self.length()))).is_some()
    }

    /// Whether it passes through `region` at a point where an obstacle would not be taken for the map.
    /// Its strides cannot skip a part of the region thicker than 1 cm.
    fn surely_crosses(&self, world: &World, region: &Shape) -> bool {
        let (length, mut along) = (self.length(), 0.0);
        while along < length {
            let point = [0, 1].map(|i| self.from[i] + (self.to[i] - self.from[i]) * along / length);
            let distance = region.signed_distance(&point);
            if distance <= 0.0 && !is_near_mapped(world, point, self.error_at(along)) {
                return true;
            }
            along += if distance > 0.0 {
                distance.max(0.01)
            } else {
                0.1
            };
        }
        false
    }
}
