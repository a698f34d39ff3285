//! The judge's own geometry. It reads only the raw data of shapes and maps, so that a mistake in
//! the engines' geometry cannot hide itself.

mod cells;
mod shapes;
mod sweep;

use proviso_model::discrete::Values;
use proviso_model::{Interval, Mission, Region, Shape};

use cells::Cells;
use shapes::signed_distance;
use sweep::{RESOLUTION, sign_changes};

/// The mission's walls and regions, and where a moving point is among them.
pub(crate) struct Surroundings {
    radius: f64,
    /// How many leading state variables any shape can depend on.
    dimension: usize,
    walls: Vec<Wall>,
    regions: Vec<Region>,
    /// For each region, how far the point can still travel without reaching its boundary.
    region_slack: Vec<f64>,
    /// A lower bound on the present clearance.
    wall_slack: f64,
    /// The least clearance so far, and when; infinite without walls.
    pub least_clearance: (f64, f64),
    /// When the footprint first touched something, and what.
    pub contact: Option<(f64, String)>,
}

enum Wall {
    Map(Cells),
    Keepout(Cells),
    Bounds(Vec<Interval>),
    Obstacle(usize, Shape),
}

/// A region begins or ceases to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Crossing {
    pub time: f64,
    pub region: usize,
    pub holds: bool,
}

impl Wall {
    fn distance(&self, point: &[f64]) -> f64 {
        match self {
            Self::Map(cells) | Self::Keepout(cells) => cells.distance([point[0], point[1]]),
            Self::Bounds(ranges) => (ranges.iter().zip(point))
                .map(|(range, x)| (x - range.low).min(range.high - x))
                .fold(f64::INFINITY, f64::min),
            Self::Obstacle(_, shape) => signed_distance(shape, point),
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Map(_) => "a blocked cell of the map".into(),
            Self::Keepout(_) => "the keepout mask".into(),
            Self::Bounds(_) => "the world's bounds".into(),
            Self::Obstacle(index, _) => format!("obstacle {}", index + 1),
        }
    }
}

impl Surroundings {
    pub fn new(mission: &Mission) -> Self {
        let world = &mission.world;
        let mut walls = Vec::new();
        walls.extend(world.map.iter().map(|map| Wall::Map(Cells::new(map))));
        walls.extend((world.keepout.iter()).map(|mask| Wall::Keepout(Cells::new(mask))));
        walls.extend(world.bounds.clone().map(Wall::Bounds));
        let obstacles = world.obstacles.iter().cloned().enumerate();
        walls.extend(obstacles.map(|(index, shape)| Wall::Obstacle(index, shape)));
        let system = &mission.system;
        Self {
            radius: system.radius(),
            dimension: if system.is_robot() {
                2
            } else {
                system.state_dimension()
            },
            walls,
            regions: mission.regions.clone(),
            region_slack: vec![0.0; mission.regions.len()],
            wall_slack: 0.0,
            least_clearance: (f64::INFINITY, 0.0),
            contact: None,
        }
    }

    /// The gap between the footprint and the nearest thing that it must not touch.
    pub fn clearance(&self, point: &[f64]) -> f64 {
        let distances = self.walls.iter().map(|wall| wall.distance(point));
        distances.fold(f64::INFINITY, f64::min) - self.radius
    }

    /// The signed distance to where a region changes: it holds where this is at most 0.
    pub fn depth(&self, region: usize, point: &[f64]) -> f64 {
        let Region {
            shape,
            solid,
            condition,
            ..
        } = &self.regions[region];
        if let Some(condition) = condition {
            let state: Vec<i64> = point.iter().map(|&x| x as i64).collect();
            return if condition.holds(Values::of_state(&state)) {
                -1.0
            } else {
                1.0
            };
        }
        signed_distance(shape, point) - if *solid { self.radius } else { 0.0 }
    }

    /// The unit direction towards the nearest wall or, with `or_boundary`, towards the nearest of
    /// the walls and the regions' boundaries. It is zero where there is none.
    pub fn towards_danger(&self, state: &[f64], or_boundary: bool, direction: &mut [f64]) {
        const PROBE: f64 = 1e-6;
        let regions = if or_boundary { self.regions.len() } else { 0 };
        let gap = |point: &[f64]| {
            let boundaries = (0..regions).map(|region| self.depth(region, point).abs());
            boundaries.fold(self.clearance(point), f64::min)
        };
        let mut point = state[..self.dimension].to_vec();
        let here = gap(&point);
        direction.fill(0.0);
        for axis in 0..self.dimension {
            point[axis] += PROBE;
            direction[axis] = here - gap(&point);
            point[axis] = state[axis];
        }
        let length = norm(direction.iter().copied());
        for component in direction {
            *component = if length > 0.0 {
                *component / length
            } else {
                0.0
            };
        }
    }

    /// Follows a straight move between two timed states, which begins where the last one ended.
    /// Notes contact and clearance, and appends each region's crossings in order.
    pub fn sweep(&mut self, from: (f64, &[f64]), to: (f64, &[f64]), crossings: &mut Vec<Crossing>) {
        let (start, end) = (&from.1[..self.dimension], &to.1[..self.dimension]);
        let length = norm(start.iter().zip(end).map(|(a, b)| b - a));
        if length == 0.0 || !length.is_finite() {
            return;
        }
        let time_at = |fraction: f64| from.0 + fraction * (to.0 - from.0);
        for region in 0..self.regions.len() {
            self.region_slack[region] -= length;
            if self.region_slack[region] <= RESOLUTION {
                let depth = |point: &[f64]| self.depth(region, point);
                let last = sign_changes(start, end, depth, |fraction, holds| {
                    let time = time_at(fraction);
                    crossings.push(Crossing {
                        time,
                        region,
                        holds,
                    });
                });
                self.region_slack[region] = last.abs();
            }
        }
        self.wall_slack -= length;
        if self.contact.is_some() || self.wall_slack >= self.least_clearance.0 {
            return;
        }
        if self.wall_slack <= 0.0 {
            let mut first = None;
            let clearance = |point: &[f64]| self.clearance(point);
            sign_changes(start, end, clearance, |fraction, _| {
                first = first.or(Some(fraction))
            });
            if let Some(fraction) = first {
                let point: Vec<f64> = between(start, end, fraction).collect();
                return self.touch(time_at(fraction), &point);
            }
        }
        self.visit(to.0, end);
    }

    /// Notes contact and clearance at one state.
    pub fn visit(&mut self, time: f64, state: &[f64]) {
        self.wall_slack = self.clearance(state);
        if self.wall_slack <= 0.0 {
            self.touch(time, state);
        } else if self.wall_slack < self.least_clearance.0 {
            self.least_clearance = (self.wall_slack, time);
        }
    }

    fn touch(&mut self, time: f64, point: &[f64]) {
        let nearest =
            (self.walls.iter()).min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)));
        if self.contact.is_none() {
            self.contact = nearest.map(|wall| (time, wall.name()));
            self.least_clearance = (0.0, time);
        }
    }
}

/// The length of a vector.
pub(crate) fn norm(components: impl Iterator<Item = f64>) -> f64 {
    components.map(|x| x * x).sum::<f64>().sqrt()
}

fn between<'a>(start: &'a [f64], end: &'a [f64], fraction: f64) -> impl Iterator<Item = f64> + 'a {
    start
        .iter()
        .zip(end)
        .map(move |(a, b)| a + fraction * (b - a))
}
