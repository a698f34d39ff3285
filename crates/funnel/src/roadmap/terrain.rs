//! A robot's world: how far things are, and how fast it may go.

use proviso_model::{Mission, Raster, World};
use proviso_runtime::funnel::Point;

use super::walls::Walls;

pub struct Terrain<'a> {
    pub world: &'a World,
    /// Those of the map and of the keepout mask.
    pub walls: Vec<Walls>,
    speed_steps: Option<Walls>,
}

impl<'a> Terrain<'a> {
    pub fn new(mission: &'a Mission) -> Self {
        let world = &mission.world;
        let rasters = world.map.iter().chain(&world.keepout);
        let speed = world.speed.as_ref();
        Self {
            world,
            walls: rasters.map(Walls::around_blocked).collect(),
            speed_steps: speed
                .map(|mask| Walls::between(&mask.raster, |column, row| mask.limit(column, row))),
        }
    }

    /// The distance from a point to the nearest obstacle, negative inside one.
    pub fn free_distance(&self, point: [f64; 2]) -> f64 {
        let walls = self.walls.iter().map(|walls| walls.signed_distance(point));
        let shapes = self
            .world
            .obstacles
            .iter()
            .map(|it| it.signed_distance(&point));
        let bounds = self.world.bounds.iter().flatten().zip(point);
        let bounds = bounds.map(|(range, at)| (at - range.low).min(range.high - at));
        walls
            .chain(shapes)
            .chain(bounds)
            .fold(f64::INFINITY, f64::min)
    }

    /// The distance to where the speed limit changes.
    pub fn speed_step_distance(&self, point: [f64; 2]) -> f64 {
        let steps = self.speed_steps.as_ref();
        steps.map_or(f64::INFINITY, |steps| steps.distance(point))
    }

    /// The least speed limit in a disc; infinite if there is none.
    pub fn speed_limit(&self, center: [f64; 2], radius: f64) -> f64 {
        let Some(mask) = &self.world.speed else {
            return f64::INFINITY;
        };
        let is_even = self.speed_step_distance(center) > radius;
        let reach = if is_even {
            0.0
        } else {
            radius / mask.raster.resolution
        };
        let center = mask.raster.to_pixel(center);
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
        limits.fold(f64::INFINITY, f64::min)
    }

    /// The least speed limit anywhere; infinite if there is none.
    pub fn slowest_limit(&self) -> f64 {
        self.world.speed.as_ref().map_or(f64::INFINITY, |mask| {
            let (width, height) = (mask.raster.width as i64, mask.raster.height as i64);
            let pixels = (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
            let limits = pixels.filter_map(|(column, row)| mask.limit(column, row));
            limits.fold(f64::INFINITY, f64::min)
        })
    }

    /// The corners of a box around the free space.
    pub fn bounds(&self) -> (Point, Point) {
        let mut low = [f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0, 0.0];
        let mut high = [f64::INFINITY, f64::INFINITY, 0.0, 0.0];
        for axis in 0..2 {
            if let Some(corners) = self.world.map.as_deref().map(Raster::corners) {
                let along = corners.map(|corner| corner[axis]).into_iter();
                low[axis] = along.clone().fold(f64::INFINITY, f64::min);
                high[axis] = along.fold(f64::NEG_INFINITY, f64::max);
            }
            if let Some(bounds) = &self.world.bounds {
                low[axis] = low[axis].max(bounds[axis].low);
                high[axis] = high[axis].min(bounds[axis].high);
            }
        }
        (low, high)
    }
}
