//! The plane of a robot with a round footprint.

use proviso_model::{Mission, Raster, SpeedMask};
use proviso_runtime::funnel::{Law, Point, RobotLaw};

use super::walls::Walls;
use super::{Scale, Space, margins};

pub struct Planar<'a> {
    mission: &'a Mission,
    law: RobotLaw,
    scale: Scale,
    walls: Vec<Walls>,
    speed_steps: Option<Walls>,
}

impl<'a> Planar<'a> {
    pub fn new(mission: &'a Mission) -> Result<Self, String> {
        let world = &mission.world;
        // Slower patches than this count as blocked: the drift would outrun the robot.
        let slowest = world.speed.as_ref().map_or(f64::INFINITY, slowest_limit);
        let law = margins::tightest(mission, slowest.max(4.0 * mission.uncertainty.velocity))
            .ok_or("the heading and velocity errors are so large, beside the robot's speed, that it cannot be shown to approach a point")?;
        let rasters = world.map.iter().chain(&world.keepout);
        let speed_steps = world
            .speed
            .as_ref()
            .map(|mask| Walls::between(&mask.raster, |column, row| mask.limit(column, row)));
        Ok(Self {
            mission,
            scale: scale(mission, &law),
            law,
            walls: rasters.map(Walls::around_blocked).collect(),
            speed_steps,
        })
    }

    /// The distance from a point to the nearest obstacle, negative inside one.
    pub fn free_distance(&self, point: [f64; 2]) -> f64 {
        let world = &self.mission.world;
        let walls = self.walls.iter().map(|walls| walls.signed_distance(point));
        let shapes = world.obstacles.iter().map(|it| it.signed_distance(&point));
        let bounds = world.bounds.iter().flatten().zip(point);
        let bounds = bounds.map(|(range, at)| (at - range.low).min(range.high - at));
        walls
            .chain(shapes)
            .chain(bounds)
            .fold(f64::INFINITY, f64::min)
    }
}

impl Space for Planar<'_> {
    fn law(&self) -> Law {
        Law::Robot(self.law)
    }

    fn scale(&self) -> &Scale {
        &self.scale
    }

    fn clearance(&self, point: &Point) -> f64 {
        self.free_distance([point[0], point[1]]) - self.scale.footprint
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
        let steps = self.speed_steps.as_ref();
        steps.map_or(f64::INFINITY, |steps| steps.distance([point[0], point[1]]))
    }

    fn speed_limit(&self, point: &Point, basin: f64) -> Option<f64> {
        let Some(mask) = &self.mission.world.speed else {
            return Some(f64::INFINITY);
        };
        let is_even = self.speed_step_distance(point) > basin;
        let reach = if is_even {
            0.0
        } else {
            basin / mask.raster.resolution
        };
        let center = mask.raster.to_pixel([point[0], point[1]]);
        let span =
            |i: usize| (center[i] - reach).floor() as i64..=(center[i] + reach).floor() as i64;
        let gap = |i: usize, at: i64| {
            (at as f64 - center[i])
                .max(center[i] - (at + 1) as f64)
                .max(0.0)
        };
        let pixels = span(1).flat_map(|row| span(0).map(move |column| (column, row)));
        let touched = pixels.filter(|&(column, row)| gap(0, column).hypot(gap(1, row)) <= reach);
        let limits = touched.filter_map(|(column, row)| mask.limit(column, row));
        Some(limits.fold(f64::INFINITY, f64::min)).filter(|&limit| limit >= self.law.careful_speed)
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

fn slowest_limit(mask: &SpeedMask) -> f64 {
    let (width, height) = (mask.raster.width as i64, mask.raster.height as i64);
    let pixels = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
    let limits = pixels.filter_map(|(column, row)| mask.limit(column, row));
    limits.fold(f64::INFINITY, f64::min)
}

fn scale(mission: &Mission, law: &RobotLaw) -> Scale {
    let mut low = [f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0, 0.0];
    let mut high = [f64::INFINITY, f64::INFINITY, 0.0, 0.0];
    for axis in 0..2 {
        if let Some(corners) = mission.world.map.as_deref().map(Raster::corners) {
            let along = corners.map(|corner| corner[axis]).into_iter();
            low[axis] = along.clone().fold(f64::INFINITY, f64::min);
            high[axis] = along.fold(f64::NEG_INFINITY, f64::max);
        }
        if let Some(bounds) = &mission.world.bounds {
            low[axis] = low[axis].max(bounds[axis].low);
            high[axis] = high[axis].min(bounds[axis].high);
        }
    }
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
