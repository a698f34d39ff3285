//! The plane of a robot with a round footprint.

use proviso_model::Mission;
use proviso_runtime::funnel::{Law, Point, RobotLaw};

use super::{BallSpace, Scale, Space, margins};
use crate::roadmap::terrain::Terrain;

pub struct Planar<'a> {
    mission: &'a Mission,
    law: RobotLaw,
    scale: Scale,
    terrain: Terrain<'a>,
}

impl<'a> Planar<'a> {
    pub fn new(mission: &'a Mission) -> Result<Self, String> {
        let terrain = Terrain::new(mission);
        // Slower patches than this count as blocked: the drift would outrun the robot.
        let slowest = terrain
            .slowest_limit()
            .max(4.0 * mission.uncertainty.velocity);
        let law = margins::tightest(mission, slowest).ok_or(TOO_UNCERTAIN)?;
        Ok(Self {
            mission,
            scale: scale(mission, terrain.bounds(), &law),
            law,
            terrain,
        })
    }
}

/// Why a robot may have no feedback law.
pub const TOO_UNCERTAIN: &str = "the heading and velocity errors are so large, beside the robot's speed, that it cannot be shown to approach a point";

impl BallSpace for Planar<'_> {
    fn law(&self) -> Law {
        Law::Robot(self.law)
    }
}

impl Space for Planar<'_> {
    fn scale(&self) -> &Scale {
        &self.scale
    }

    fn clearance(&self, point: &Point) -> f64 {
        self.terrain.free_distance([point[0], point[1]]) - self.scale.footprint
    }

    fn region_distance(&self, region: usize, point: &Point) -> f64 {
        let region = &self.mission.regions[region];
        let footprint = if region.solid {
            self.scale.footprint
        } else {
            0.0
        };
        region.shape.signed_distance(point) - footprint
    }

    fn speed_step_distance(&self, point: &Point) -> f64 {
        self.terrain.speed_step_distance([point[0], point[1]])
    }

    fn speed_limit(&self, point: &Point, basin: f64) -> Option<f64> {
        let limit = self.terrain.speed_limit([point[0], point[1]], basin);
        Some(limit).filter(|&limit| limit >= self.law.careful_speed)
    }

    fn pace(&self, radius: f64, speed_limit: f64) -> f64 {
        let law = &self.law;
        let room = 0.6 * (radius - law.position_error) - 2.0 * law.position_error;
        let speed = law.speed_for(room, 0.0).max(law.max_speed / 6.0);
        // Noise in the bearing makes a robot weave in small funnels.
        let weaving = 1.0 + 0.3 * law.position_error / radius;
        weaving * law.max_speed / speed.min(speed_limit).min(law.max_speed)
    }

    fn brisk_depth(&self) -> f64 {
        2.0 * self.law.position_error + self.law.travel(self.law.max_speed, 0.0)
    }
}

fn scale(mission: &Mission, (low, high): (Point, Point), law: &RobotLaw) -> Scale {
    let extent = (high[0] - low[0]).max(high[1] - low[1]).max(law.core);
    let error = law.position_error;
    let at_top_speed = error + (law.travel(law.max_speed, 0.0) + 2.0 * error) / 0.6;
    let comfortable = (at_top_speed.min(extent / 10.0).min(0.45))
        .max(2.2 * law.core)
        .max((extent / 25.0).min(0.2))
        .max(extent / 2000.0);
    Scale {
        dimension: 2,
        bounds: (low, high),
        core: law.core,
        reserve: law.reserve,
        comfortable,
        finest: (law.core / 8.0).max(comfortable.min(0.4) / 20.0),
        footprint: mission.system.radius(),
    }
}
