//! The judge's own geometry. It reads only the raw data of shapes and maps, so that a mistake in
//! the engines' geometry cannot hide itself.

mod cells;
mod outline;
mod shapes;
mod sweep;

use proviso_model::discrete::Values;
use proviso_model::{Heading, Interval, Mission, Region, Robot, Shape};

use crate::plant::wrap_angle;
use cells::Cells;
pub(crate) use outline::Outline;
use shapes::signed_distance;
use sweep::{RESOLUTION, sign_changes};

/// The mission's walls and regions, and where a moving body is among them.
pub(crate) struct Surroundings {
    radius: f64,
    /// The footprint, if it is not a disc.
    polygon: Option<Vec<[f64; 2]>>,
    /// If the heading matters, the metres of travel that a radian of turning counts as. No point
    /// of the footprint moves further.
    lever: Option<f64>,
    /// How many leading state variables any shape can depend on.
    dimension: usize,
    walls: Vec<Wall>,
    regions: Vec<Region>,
    headings: Vec<Option<Heading>>,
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

    fn distance_from(&self, outline: &Outline) -> f64 {
        match self {
            Self::Map(cells) | Self::Keepout(cells) => cells.distance_from(outline),
            Self::Bounds(_) => (outline.0.iter())
                .map(|corner| self.distance(corner))
                .fold(f64::INFINITY, f64::min),
            Self::Obstacle(_, shape) => outline.to_shape(shape),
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
        let robot = mission.robot();
        let polygon = robot.as_ref().and_then(Robot::polygon).map(Vec::from);
        let headings: Vec<_> = (0..mission.regions.len())
            .map(|it| mission.region_heading(it))
            .collect();
        let turns = robot.is_some_and(|robot| !robot.is_holonomic());
        let heading_matters = turns && (polygon.is_some() || headings.iter().any(Option::is_some));
        Self {
            radius: system.radius(),
            polygon,
            lever: heading_matters.then(|| system.radius().max(0.1)),
            headings,
            dimension: if system.is_robot() && !heading_matters {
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
        if self.polygon.is_some() {
            return self
                .nearest_wall(point)
                .map_or(f64::INFINITY, |(gap, _)| gap);
        }
        let distances = self.walls.iter().map(|wall| wall.distance(point));
        distances.fold(f64::INFINITY, f64::min) - self.radius
    }

    fn nearest_wall(&self, point: &[f64]) -> Option<(f64, &Wall)> {
        let outline = self.polygon.as_ref().map(|body| Outline::at(body, point));
        let mut nearest: Option<(f64, &Wall)> = None;
        for wall in &self.walls {
            let is_nearer = |gap: f64| nearest.is_none_or(|(least, _)| gap < least);
            let of_disc = wall.distance(point) - self.radius;
            if is_nearer(of_disc) {
                let gap = outline
                    .as_ref()
                    .map_or(of_disc, |it| wall.distance_from(it));
                if is_nearer(gap) {
                    nearest = Some((gap, wall));
                }
            }
        }
        nearest
    }

    /// A bound on how far any point of the body moves between two states. Neither the clearance
    /// nor a region's depth changes by more.
    pub fn travel(&self, from: &[f64], to: &[f64]) -> f64 {
        let moved = |axes: usize| norm((0..axes).map(|i| to[i] - from[i]));
        match self.lever {
            Some(lever) => moved(2) + lever * (to[2] - from[2]).abs(),
            None => moved(self.dimension),
        }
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
        let depth = match &self.polygon {
            Some(body) if *solid => Outline::at(body, point).to_shape(shape),
            _ => signed_distance(shape, point) - if *solid { self.radius } else { 0.0 },
        };
        match self.headings[region].zip(self.lever) {
            Some((heading, lever)) => {
                depth.max(lever * (wrap_angle(point[2] - heading.angle).abs() - heading.tolerance))
            }
            None => depth,
        }
    }

    /// The unit direction towards the nearest wall or, with `or_boundary`, towards the nearest of
    /// the walls and the regions' boundaries. It is zero where there is none. If the heading
    /// matters, the third component has the sign of the turn that comes nearer. Returns the gap.
    pub fn towards_danger(&self, state: &[f64], or_boundary: bool, direction: &mut [f64]) -> f64 {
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
        let direction = &mut direction[..self.dimension - usize::from(self.lever.is_some())];
        let length = norm(direction.iter().copied());
        for component in direction {
            *component = if length > 0.0 {
                *component / length
            } else {
                0.0
            };
        }
        here
    }

    /// Follows a straight move between two timed states, which begins where the last one ended.
    /// Notes contact and clearance, and appends each region's crossings in order.
    pub fn sweep(&mut self, from: (f64, &[f64]), to: (f64, &[f64]), crossings: &mut Vec<Crossing>) {
        let (start, end) = (&from.1[..self.dimension], &to.1[..self.dimension]);
        let length = self.travel(start, end);
        if length == 0.0 || !length.is_finite() {
            return;
        }
        let time_at = |fraction: f64| from.0 + fraction * (to.0 - from.0);
        for region in 0..self.regions.len() {
            self.region_slack[region] -= length;
            if self.region_slack[region] <= RESOLUTION {
                let depth = |point: &[f64]| self.depth(region, point);
                let last = sign_changes(start, end, length, depth, |fraction, holds| {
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
            sign_changes(start, end, length, clearance, |fraction, _| {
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
        if self.contact.is_none() {
            self.contact = self
                .nearest_wall(point)
                .map(|(_, wall)| (time, wall.name()));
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
