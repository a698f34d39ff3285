//! What a laser scan shows that the map does not.

use nalgebra::{Isometry2, Point2, Point3};
use proviso_model::{Mission, Raster, Shape, World};

use super::freshness::Timing;
use super::locator::Locator;
use super::report::{Code, Report};

/// A beam with no return is followed no farther than this, in metres.
const FARTHEST: f64 = 30.0;
/// The way is this much wider than the footprint on each side, in metres.
const SIDE_MARGIN: f64 = 0.03;

/// One `sensor_msgs/LaserScan`.
pub struct Scan {
    pub frame: String,
    pub timing: Timing,
    pub angle_min: f64,
    pub angle_increment: f64,
    pub time_increment: f64,
    pub range_min: f64,
    pub range_max: f64,
    pub ranges: Vec<f32>,
}

/// A beam in the map frame.
struct Beam {
    from: [f64; 2],
    to: [f64; 2],
    /// Whether it ends on something.
    hit: bool,
    /// How far `to` may be from where the beam really ended.
    error: f64,
}

/// A scan, placed on the map.
pub struct View {
    beams: Vec<Beam>,
}

impl View {
    /// Places each beam by the pose at its own time. `noise` bounds the error of a range, in metres.
    pub fn new(
        scan: &Scan,
        locator: &Locator,
        mission: &Mission,
        noise: f64,
    ) -> Result<Self, Report> {
        let angles_are_finite = (scan.angle_min + scan.angle_increment).is_finite();
        if !angles_are_finite || scan.ranges.iter().all(|range| range.is_nan()) {
            return Err(Report::new(
                Code::InvalidScan,
                "the scan has no valid angle or range",
            ));
        }
        let mount = locator.mount(&scan.frame)?;
        let (radius, errors) = (mission.system.radius(), mission.uncertainty);
        let farthest = if scan.range_max > 0.0 {
            scan.range_max.min(FARTHEST)
        } else {
            FARTHEST
        };

        let beam = |(index, range): (usize, &f32)| {
            // REP 117: -inf is too close to measure, +inf is no return, and NaN is no reading.
            let too_close = *range == f32::NEG_INFINITY;
            let range = if too_close {
                scan.range_min.max(radius)
            } else {
                f64::from(*range)
            };
            if !too_close && (range.is_nan() || range <= 0.0 || range < scan.range_min) {
                return None;
            }
            let length = range.min(farthest);
            let (sin, cos) = (scan.angle_min + scan.angle_increment * index as f64).sin_cos();
            let end = (mount * Point3::new(length * cos, length * sin, 0.0)).xy();
            if !too_close && end.coords.norm() < radius {
                return None; // a part of the robot
            }
            let [x, y, yaw] =
                locator.pose_at(scan.timing.stamp + scan.time_increment * index as f64)?;
            let robot = Isometry2::new([x, y].into(), yaw);
            Some(Beam {
                from: (robot * Point2::from(mount.translation.vector.xy())).into(),
                to: (robot * end).into(),
                hit: range < farthest,
                error: noise + errors.position + errors.heading * length,
            })
        };
        let beams = scan.ranges.iter().enumerate().filter_map(beam).collect();
        Ok(Self { beams })
    }

    /// How far the robot can go from `center` along the unit vector `direction` before its
    /// footprint meets something unmapped, if that is less than `reach`.
    pub fn gap(
        &self,
        mission: &Mission,
        center: [f64; 2],
        direction: [f64; 2],
        reach: f64,
    ) -> Option<f64> {
        let half_width = mission.system.radius() + SIDE_MARGIN;
        let gap = |beam: &Beam| {
            let (dx, dy) = (beam.to[0] - center[0], beam.to[1] - center[1]);
            let ahead = dx * direction[0] + dy * direction[1];
            let aside = dy * direction[0] - dx * direction[1];
            // NaN for a point beside the way.
            let gap = ahead - (half_width.powi(2) - aside.powi(2)).sqrt();
            (ahead > 0.0 && gap < reach && beam.hits_unmapped(&mission.world))
                .then_some(gap.max(0.0))
        };
        self.beams.iter().filter_map(gap).min_by(f64::total_cmp)
    }

    /// Whether something unmapped is in `region`; `None` if no beam ends in it or crosses it.
    pub fn shows_occupied(&self, world: &World, region: &Shape) -> Option<bool> {
        let ends_in = |beam: &Beam| region.signed_distance(&beam.to) <= beam.error;
        if self
            .beams
            .iter()
            .any(|beam| beam.hit && ends_in(beam) && beam.hits_unmapped(world))
        {
            return Some(true);
        }
        let passes = |beam: &Beam| !(beam.hit && ends_in(beam)) && beam.meets(region);
        self.beams.iter().any(passes).then_some(false)
    }
}

impl Beam {
    /// The controller already keeps clear of what is mapped, and may pass close to it.
    fn hits_unmapped(&self, world: &World) -> bool {
        let near_edge = world
            .bounds
            .iter()
            .flatten()
            .zip(self.to)
            .any(|(range, x)| x <= range.low + self.error || x >= range.high - self.error);
        let near_shape = |shape: &Shape| shape.signed_distance(&self.to) <= self.error;
        self.hit
            && !near_edge
            && !world.obstacles.iter().any(near_shape)
            && !world
                .map
                .as_deref()
                .is_some_and(|map| self.ends_near_blocked(map))
    }

    fn ends_near_blocked(&self, map: &Raster) -> bool {
        let ([x, y], reach) = (map.to_pixel(self.to), self.error / map.resolution);
        let span = |center: f64| (center - reach).floor() as i64..=(center + reach).floor() as i64;
        let offset = |center: f64, pixel: i64| ((center - pixel as f64 - 0.5).abs() - 0.5).max(0.0);
        span(y).any(|row| {
            span(x).any(|column| {
                map.blocked(column, row) && offset(x, column).hypot(offset(y, row)) <= reach
            })
        })
    }

    /// Walks along the beam in strides that cannot skip a part of the shape thicker than 1 cm.
    fn meets(&self, shape: &Shape) -> bool {
        let (from, to) = (Point2::from(self.from), Point2::from(self.to));
        let length = (to - from).norm();
        let mut along = 0.0;
        while along < length {
            let distance = shape.signed_distance(from.lerp(&to, along / length).coords.as_slice());
            if distance <= 0.0 {
                return true;
            }
            along += distance.max(0.01);
        }
        false
    }
}

#[cfg(test)]
pub mod tests {
    use std::f64::consts::{PI, TAU};

    use super::*;
    use crate::pilot::frames::tests::at;
    use crate::pilot::freshness::AgeLimit;
    use crate::pilot::tests::{corridor, odometry};

    /// A scan from the robot's centre that meets something only straight ahead.
    pub fn ahead(range: f32, now: f64) -> Scan {
        let mut ranges = vec![f32::INFINITY; 360];
        ranges[0] = range;
        Scan {
            frame: "base_link".into(),
            timing: Timing {
                stamp: now,
                received: now,
            },
            angle_min: 0.0,
            angle_increment: TAU / 360.0,
            time_increment: 0.0,
            range_min: 0.05,
            range_max: 1.5,
            ranges,
        }
    }

    fn view(pose: [f64; 3], scan: &Scan) -> Result<View, Report> {
        let mut locator = Locator::new(None, 1.0);
        locator
            .frames
            .insert("base_link", "rear_laser", at(-0.1, 0.0, PI), None);
        locator.hear(odometry(pose, 1.0));
        let age = AgeLimit {
            seconds: 1.0,
            code: Code::StaleOdometry,
            source: "",
            postdated: false,
        };
        locator.locate(1.0, &age)?;
        View::new(scan, &locator, &corridor(&[]), 0.05)
    }

    fn gap(x: f64, scan: &Scan, direction: [f64; 2]) -> Option<f64> {
        let gap = view([x, 1.0, 0.0], scan)
            .unwrap()
            .gap(&corridor(&[]), [x, 1.0], direction, 0.5);
        gap.map(|gap| (gap * 100.0).round())
    }

    #[test]
    fn only_what_is_unmapped_and_in_the_way_counts() {
        assert_eq!(gap(1.0, &ahead(0.5, 1.0), [1.0, 0.0]), Some(37.0));
        assert_eq!(gap(1.0, &ahead(0.7, 1.0), [1.0, 0.0]), None);
        assert_eq!(gap(1.0, &ahead(0.5, 1.0), [-1.0, 0.0]), None);
        assert_eq!(gap(1.0, &ahead(0.5, 1.0), [0.8, 0.6]), None);
        assert_eq!(
            gap(5.5, &ahead(0.48, 1.0), [1.0, 0.0]),
            None,
            "the end wall"
        );
    }

    #[test]
    fn special_ranges_follow_rep_117() {
        for nothing in [f32::NAN, f32::INFINITY, 0.0, 0.01, 0.08] {
            assert_eq!(
                gap(1.0, &ahead(nothing, 1.0), [1.0, 0.0]),
                None,
                "{nothing}"
            );
        }
        assert_eq!(
            gap(1.0, &ahead(f32::NEG_INFINITY, 1.0), [1.0, 0.0]),
            Some(0.0)
        );
        let blind = Scan {
            ranges: vec![f32::NAN; 9],
            ..ahead(1.0, 1.0)
        };
        assert_eq!(
            view([1.0; 3], &blind).err().unwrap().code,
            Code::InvalidScan
        );
    }

    #[test]
    fn the_scanner_is_placed_by_tf() {
        let from = |frame: &str| Scan {
            frame: frame.into(),
            ..ahead(0.3, 1.0)
        };
        assert_eq!(gap(1.0, &from("rear_laser"), [-1.0, 0.0]), Some(27.0));
        assert_eq!(
            view([1.0; 3], &from("lidar")).err().unwrap().code,
            Code::WaitingForTransform
        );
    }

    #[test]
    fn a_region_out_of_sight_is_neither_occupied_nor_free() {
        let mission = corridor(&[]);
        let door = &mission
            .regions
            .iter()
            .find(|region| region.name == "door")
            .unwrap()
            .shape;
        let shows = |x, range| {
            view([x, 1.0, 0.0], &ahead(range, 1.0))
                .unwrap()
                .shows_occupied(&mission.world, door)
        };
        assert_eq!(shows(2.0, 0.94), Some(true));
        assert_eq!(shows(2.0, f32::INFINITY), Some(false));
        assert_eq!(shows(1.0, f32::INFINITY), None);
    }
}
