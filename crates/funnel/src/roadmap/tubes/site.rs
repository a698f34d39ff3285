//! The place in which a robot moves: where its discs may stand, and what a node shows of the regions.

use proviso_model::{Heading, Mission, Robot};
use proviso_runtime::funnel::{MAX_STRADDLED, Point};
use proviso_runtime::tube::plane::{Vector, left, moved, unit, wrap};
use proviso_runtime::tube::{Kind, Node, Tube, TubeLaw};

use super::footprint::Footprint;
use super::margins;
use crate::roadmap::Signature;
use crate::roadmap::balls::space::{Scale, Space};
use crate::roadmap::terrain::Terrain;

/// Kept between a basin and all that it must miss, against rounding.
pub const GAP: f64 = 1e-6;

pub struct Site<'a> {
    pub mission: &'a Mission,
    pub robot: Robot,
    pub law: TubeLaw,
    pub terrain: Terrain<'a>,
    pub footprint: Footprint,
    pub headings: Vec<Option<Heading>>,
    /// The regions that nodes must tell apart.
    pub regions: Vec<u32>,
    pub scale: Scale,
}

/// A node before it has a zone.
#[derive(Clone, Debug)]
pub struct Draft {
    pub node: Node,
    pub signature: Signature,
}

pub fn point([x, y]: Vector) -> Point {
    [x, y, 0.0, 0.0]
}

impl<'a> Site<'a> {
    /// `None` if the errors are too large for any law.
    pub fn new(mission: &'a Mission, robot: Robot, regions: Vec<u32>) -> Option<Self> {
        let terrain = Terrain::new(mission);
        // Slower patches than this count as blocked: the drift would outrun the robot.
        let slowest = terrain.slowest_limit().max(4.0 * robot.velocity_error());
        let law = margins::tightest(&robot, margins::errors_of(&robot), slowest)?;
        let bounds @ (low, high) = terrain.bounds();
        let extent = (high[0] - low[0]).max(high[1] - low[1]).max(law.core);
        let at_top_speed = 2.0 * law.errors.position + law.braking_distance(law.max_speed) / 0.6;
        let comfortable = (at_top_speed.min(extent / 10.0).min(0.45))
            .max(2.2 * law.core)
            .max((extent / 25.0).min(0.2))
            .max(extent / 2000.0);
        let footprint = Footprint::of(&robot);
        Some(Self {
            mission,
            law,
            terrain,
            headings: (0..mission.regions.len())
                .map(|it| mission.region_heading(it))
                .collect(),
            regions,
            scale: Scale {
                dimension: 2,
                bounds,
                core: law.core,
                reserve: law.reserve,
                comfortable,
                finest: (comfortable / 30.0).max(extent / 20_000.0),
                footprint: if robot.is_holonomic() {
                    footprint.inner
                } else {
                    footprint.outer
                },
            },
            footprint,
            robot,
        })
    }

    /// The radius of the largest disc at `center` whose basin is clear.
    pub fn room(&self, center: Vector) -> f64 {
        self.clearance(&point(center)) - self.law.reserve - GAP
    }

    /// The signed distance to where a region may begin or cease to hold, whatever the heading.
    /// For a solid region it is 0 wherever that depends on how the footprint is turned.
    pub fn position_distance(&self, region: u32, at: Vector) -> f64 {
        let region = &self.mission.regions[region as usize];
        let distance = region.shape.signed_distance(&at);
        match region.solid {
            true => {
                (distance - self.footprint.outer).max((distance - self.footprint.inner).min(0.0))
            }
            false => distance,
        }
    }

    /// What positions within `radius` of `center` show of the regions, leaving their headings aside.
    pub fn position_signature(&self, center: Vector, radius: f64) -> Signature {
        Signature::of(&self.regions, radius + GAP / 2.0, |it| {
            self.position_distance(it, center)
        })
    }

    /// As [`Self::position_signature`] for a rectangle, by discs of about its smaller size over `splits`.
    pub fn rectangle_signature(&self, center: Vector, tube: &Tube, splits: u32) -> Signature {
        let (axis, side) = (
            unit(tube.angle),
            tube.half_length.min(tube.half_width) / f64::from(splits),
        );
        let [along, across] = [tube.half_length, tube.half_width].map(|it| (it / side).ceil());
        let radius = (tube.half_length / along).hypot(tube.half_width / across);
        let offset = |index: f64, count: f64| (2.0 * index + 1.0) / count - 1.0;
        let parts = (0..(along * across) as u32).map(|index| {
            let index = f64::from(index);
            let middle = moved(
                center,
                axis,
                offset(index % along, along) * tube.half_length,
            );
            let part = moved(
                middle,
                left(axis),
                offset((index / along).floor(), across) * tube.half_width,
            );
            self.position_signature(part, radius)
        });
        let parts: Vec<Signature> = parts.collect();
        let is_inside = |region: &u32| parts.iter().all(|it| it.inside.contains(region));
        let is_met = |region: &&u32| {
            parts
                .iter()
                .any(|it| it.inside.contains(region) || it.straddled.contains(region))
        };
        let (inside, straddled) = self
            .regions
            .iter()
            .filter(is_met)
            .partition(|it| is_inside(it));
        Signature { inside, straddled }
    }

    /// A node, given what its basin's positions show and the headings that the basin allows.
    /// `None` if it crosses too many boundaries, or lies where the careful legs are too fast.
    pub fn draft(
        &self,
        center: Vector,
        kind: Kind,
        speed_limit: f64,
        positions: &Signature,
        facing: Option<(f64, f64)>,
    ) -> Option<Draft> {
        let mut signature = Signature::default();
        for region in &self.regions {
            let is_inside = positions.inside.contains(region);
            let (surely, possibly) = match (self.headings[*region as usize], facing) {
                (None, _) => (true, true),
                (Some(_), None) => (false, true),
                (Some(heading), Some((angle, bound))) => {
                    let apart = wrap(angle - heading.angle).abs();
                    (
                        apart + bound + GAP / 2.0 <= heading.tolerance,
                        apart - bound - GAP <= heading.tolerance,
                    )
                }
            };
            if is_inside && surely {
                signature.inside.push(*region);
            } else if possibly && (is_inside || positions.straddled.contains(region)) {
                signature.straddled.push(*region);
            }
        }
        let node = Node {
            center,
            kind,
            speed_limit,
            zone: 0,
        };
        let is_usable =
            signature.straddled.len() <= MAX_STRADDLED && speed_limit >= self.law.drive.limit;
        is_usable.then_some(Draft { node, signature })
    }

    /// A disc or a stand, whose basin must be clear.
    pub fn round(&self, center: Vector, kind: Kind) -> Option<Draft> {
        let node = Node {
            center,
            kind,
            speed_limit: 0.0,
            zone: 0,
        };
        let basin = node.reach() + self.law.reserve;
        let positions = self.position_signature(center, basin);
        self.draft(
            center,
            kind,
            self.terrain.speed_limit(center, basin),
            &positions,
            node.facing(),
        )
    }

    /// The point of a region at which `merit` is greatest, with that merit.
    pub fn best_in(&self, region: u32, merit: impl Fn(Vector) -> f64) -> (f64, Vector) {
        const PROBES: i32 = 8;
        let region = &self.mission.regions[region as usize];
        let best_of_part = |part: &proviso_model::Shape| {
            let ranges = part.bounding_box();
            let around = if region.solid {
                self.footprint.inner
            } else {
                0.0
            };
            let mut steps = [0, 1].map(|i| (ranges[i].width() / 2.0 + around) / f64::from(PROBES));
            let middle = [ranges[0].center(), ranges[1].center()];
            let mut best = (merit(middle), middle);
            for reach in [PROBES, 3, 3, 3] {
                let center = best.1;
                for (i, j) in (-reach..=reach).flat_map(|i| (-reach..=reach).map(move |j| (i, j))) {
                    let probe = [
                        center[0] + f64::from(i) * steps[0],
                        center[1] + f64::from(j) * steps[1],
                    ];
                    let value = merit(probe);
                    if value > best.0 + 1e-9 {
                        best = (value, probe);
                    }
                }
                steps = steps.map(|it| it / 3.0);
            }
            best
        };
        let parts = region.shape.parts().iter().map(best_of_part);
        parts
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("a shape has a part")
    }
}

impl Space for Site<'_> {
    fn scale(&self) -> &Scale {
        &self.scale
    }

    fn clearance(&self, &[x, y, ..]: &Point) -> f64 {
        let footprint = &self.footprint;
        if self.robot.is_holonomic() && !footprint.corners.is_empty() {
            // It has the map's axes only to within the heading error.
            let enough = 3.0 * self.scale.comfortable;
            footprint.clearance(&self.terrain, [x, y], enough)
                - footprint.outer * self.law.errors.heading
        } else {
            self.terrain.free_distance([x, y]) - footprint.outer
        }
    }

    fn region_distance(&self, region: usize, &[x, y, ..]: &Point) -> f64 {
        let distance = self.position_distance(region as u32, [x, y]);
        // A disc has every heading, so it is never surely in a region that asks for one.
        if self.headings[region].is_some() {
            distance.max(0.0)
        } else {
            distance
        }
    }

    fn speed_step_distance(&self, &[x, y, ..]: &Point) -> f64 {
        self.terrain.speed_step_distance([x, y])
    }

    fn speed_limit(&self, &[x, y, ..]: &Point, basin: f64) -> Option<f64> {
        Some(self.terrain.speed_limit([x, y], basin)).filter(|&it| it >= self.law.drive.limit)
    }

    fn pace(&self, radius: f64, speed_limit: f64) -> f64 {
        self.law.pace(radius, speed_limit)
    }

    fn brisk_depth(&self) -> f64 {
        3.0 * self.law.errors.position + 0.2 * self.law.braking_distance(self.law.max_speed)
    }
}
