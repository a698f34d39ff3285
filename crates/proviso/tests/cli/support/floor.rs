//! A lattice over the floor, to measure a controller by: the places that it covers, and how long
//! the ideal trip takes. It uses nothing of the engine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proviso::sim::Run;
use proviso::{Controller, Mission};
use proviso_model::{Interval, Raster, Shape};

type Point = [f64; 2];

/// The lattice points that are at least some distance from everything blocked.
struct Floor {
    origin: Point,
    step: f64,
    size: [usize; 2],
    clear: Vec<bool>,
}

impl Floor {
    /// The points are the centres of the map's pixels, or 5 cm apart without a map.
    fn new(mission: &Mission, clearance: f64) -> Self {
        let world = &mission.world;
        let declared = mission
            .system
            .state_variables()
            .iter()
            .map(|variable| variable.range);
        let (ranges, step): (Vec<Interval>, f64) = match &world.map {
            Some(map) => {
                assert_eq!(map.yaw, 0.0);
                let [low, _, high, _] = map.corners();
                (
                    (0..2)
                        .map(|i| Interval {
                            low: low[i],
                            high: high[i],
                        })
                        .collect(),
                    map.resolution,
                )
            }
            None => (
                world.bounds.clone().unwrap_or_else(|| declared.collect()),
                0.05,
            ),
        };
        let size = [0, 1].map(|i| (ranges[i].width() / step).round() as usize);
        let mut floor = Self {
            origin: [0, 1].map(|i| ranges[i].low),
            step,
            size,
            clear: Vec::new(),
        };
        let rasters = || world.map.iter().chain(&world.keepout);
        let is_clear = |point: Point| {
            (0..2).all(|i| (point[i] - ranges[i].low).min(ranges[i].high - point[i]) >= clearance)
                && world
                    .obstacles
                    .iter()
                    .all(|shape| shape.signed_distance(&point) >= clearance)
                && rasters().all(|raster| !raster.blocked_at(point))
        };
        floor.clear = (0..size[0] * size[1])
            .map(|index| is_clear(floor.point(index)))
            .collect();
        rasters().for_each(|raster| floor.keep_off(raster, clearance));
        floor
    }

    /// Strikes out the points near each blocked square that has a free neighbour.
    fn keep_off(&mut self, raster: &Raster, clearance: f64) {
        let reach = ((clearance + raster.resolution) / self.step).ceil() as isize;
        for (column, row) in (0..raster.height as i64)
            .flat_map(|row| (0..raster.width as i64).map(move |column| (column, row)))
        {
            let borders = || {
                [(1, 0), (-1, 0), (0, 1), (0, -1)]
                    .iter()
                    .any(|(right, up)| !raster.blocked(column + right, row + up))
            };
            if raster.blocked(column, row) && borders() {
                let center = raster.to_world([column as f64 + 0.5, row as f64 + 0.5]);
                for index in self.around(self.index(center), reach) {
                    let point = self.point(index);
                    let [dx, dy] = [0, 1]
                        .map(|i| ((point[i] - center[i]).abs() - raster.resolution / 2.0).max(0.0));
                    self.clear[index] &= dx * dx + dy * dy >= clearance * clearance;
                }
            }
        }
    }

    fn point(&self, index: usize) -> Point {
        let cell = [index % self.size[0], index / self.size[0]];
        [0, 1].map(|i| self.origin[i] + (cell[i] as f64 + 0.5) * self.step)
    }

    fn index(&self, point: Point) -> usize {
        let [column, row] = [0, 1]
            .map(|i| (((point[i] - self.origin[i]) / self.step) as usize).min(self.size[i] - 1));
        row * self.size[0] + column
    }

    fn around(&self, index: usize, reach: isize) -> impl Iterator<Item = usize> + use<> {
        let [width, height] = self.size;
        let span = move |at: usize, end: usize| {
            at.saturating_add_signed(-reach)..end.min(at + reach as usize + 1)
        };
        span(index / width, height)
            .flat_map(move |row| span(index % width, width).map(move |column| row * width + column))
    }

    fn sees(&self, from: usize, to: usize) -> bool {
        let (a, b) = (self.point(from), self.point(to));
        let steps = (apart(a, b) / self.step).ceil();
        (1..steps as usize).all(|k| {
            self.clear[self.index([0, 1].map(|i| a[i] + (b[i] - a[i]) * k as f64 / steps))]
        })
    }

    /// The length of the shortest path to a shape at any angles, by Lazy Theta*.
    fn shortest_path(&self, from: Point, goal: &Shape) -> f64 {
        let start = self.index(from);
        let mut best = vec![(f64::INFINITY, start); self.clear.len()];
        let mut done = vec![false; self.clear.len()];
        let mut open = BinaryHeap::from([Reverse((0, start))]);
        best[start].0 = 0.0;
        let via = |best: &[(f64, usize)], parent: usize, to: usize| {
            (
                best[parent].0 + apart(self.point(parent), self.point(to)),
                parent,
            )
        };
        while let Some(Reverse((_, here))) = open.pop() {
            if done[here] {
                continue;
            }
            if !self.sees(best[here].1, here) {
                let detours = self
                    .around(here, 1)
                    .filter(|other| done[*other])
                    .map(|other| via(&best, other, here));
                best[here] = detours.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            }
            done[here] = true;
            if goal.contains(&self.point(here)) {
                return best[here].0 + goal.signed_distance(&self.point(here));
            }
            for next in self
                .around(here, 1)
                .filter(|next| self.clear[*next] && !done[*next])
            {
                let offer = via(&best, best[here].1, next);
                if offer.0 < best[next].0 {
                    best[next] = offer;
                    let estimate = offer.0 + goal.signed_distance(&self.point(next)).max(0.0);
                    // The bits of positive numbers are in their order.
                    open.push(Reverse((estimate.to_bits(), next)));
                }
            }
        }
        f64::INFINITY
    }
}

fn apart(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The share of the places with 0.15 m to spare, reached from the start through such places, from
/// which the controller wins at rest, in the start's mode and with no flag set.
pub fn coverage(controller: &Controller) -> f64 {
    let mission = controller.mission();
    let mut floor = Floor::new(mission, mission.system.radius() + 0.15);
    let mut state = mission.start.clone().unwrap().state;
    let mut context = mission.start_context();
    context.flags.fill(false);
    let mut frontier = vec![floor.index([state[0], state[1]])];
    let (mut reachable, mut covered) = (0, 0);
    while let Some(index) = frontier.pop() {
        if std::mem::take(&mut floor.clear[index]) {
            state[..2].copy_from_slice(&floor.point(index));
            reachable += 1;
            covered += u32::from(controller.wins(&state, &context));
            frontier.extend(floor.around(index, 1).filter(|next| floor.clear[*next]));
        }
    }
    assert!(
        reachable > 1000,
        "{} has only {reachable} places",
        mission.name
    );
    f64::from(covered) / f64::from(reachable)
}

/// For a run in which mode k sends the robot to region k: each trip's time from the change of mode
/// to the arrival, and that of the shortest path at full speed with no margin and no turning.
pub fn trip_times(mission: &Mission, run: &Run) -> Vec<[f64; 2]> {
    let floor = Floor::new(mission, mission.system.radius());
    let mut mode = None;
    let departures = run
        .trace
        .rows()
        .filter(|row| std::mem::replace(&mut mode, row.context.mode) != row.context.mode);
    let trips = departures.map(|row| {
        let goal = row.context.mode.unwrap();
        let arrival = run
            .arrivals
            .iter()
            .find(|arrival| arrival.region == goal && arrival.time > row.time);
        let length =
            floor.shortest_path([row.state[0], row.state[1]], &mission.regions[goal].shape);
        assert!(length.is_finite());
        [
            arrival.expect("it arrives").time - row.time,
            length / mission.system.max_speed().unwrap(),
        ]
    });
    trips.collect()
}

/// How often in a minute of motion a `diff_drive`'s command flips between accelerating and braking,
/// by more than 0.1 m/s² each way.
pub fn flips_a_minute(run: &Run) -> f64 {
    let commands = || run.trace.rows().map(|row| row.decision.input);
    let changes = commands()
        .zip(commands().skip(1))
        .map(|(a, b)| (b[0] - a[0]) / run.period);
    let signs: Vec<bool> = changes
        .filter(|it| it.abs() > 0.1)
        .map(|it| it > 0.0)
        .collect();
    let moving = commands().filter(|it| *it != [0.0; 2]).count() as f64 * run.period;
    signs.windows(2).filter(|it| it[0] != it[1]).count() as f64 * 60.0 / moving
}
