//! Finding the straight lines along which a polygon fits where it cannot turn: through doors and
//! aisles, and into bays. A heuristic; each tube is checked when it is built.

use std::f64::consts::{PI, TAU};

use proviso_runtime::tube::plane::{
    Vector, bearing, cross, dot, left, minus, moved, norm, unit, wrap,
};
use rayon::prelude::*;

use super::margins::TubeNeeds;
use super::site::{GAP, Site};

/// The step along a lane.
pub const STEP: f64 = 0.02;

/// The most steps from the place that calls for a lane to one of its ends.
const MOST_STEPS: i32 = 3000;

/// The side of the cells in which narrow places are looked for.
const CELL: f64 = 0.12;

/// A line of body origins, with the body facing along it.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub origin: Vector,
    pub angle: f64,
    /// Its first and last station, in steps from the origin. Where one is not 0, a disc fits.
    pub ends: [i32; 2],
    /// Half the width of the passage, at its narrowest.
    pub half_gap: f64,
    /// The most that its half width may be, for the sake of its ends or of a goal.
    pub widest: f64,
}

impl Lane {
    pub fn station(&self, step: i32) -> Vector {
        moved(self.origin, unit(self.angle), f64::from(step) * STEP)
    }

    fn passes(&self, point: Vector, within: f64) -> bool {
        let (offset, axis) = (minus(point, self.origin), unit(self.angle));
        let [first, last] = self.ends.map(|it| f64::from(it) * STEP);
        cross(axis, offset).abs() <= within && (first..=last).contains(&dot(axis, offset))
    }
}

pub struct Finder<'a> {
    site: &'a Site<'a>,
    needs: TubeNeeds,
    /// Half the width of the narrowest passage.
    half_gap: f64,
    /// How far to the left of the origin the middle of the body is.
    shift: f64,
    /// The half length of the shortest tube.
    pub half_length: f64,
}

impl<'a> Finder<'a> {
    pub fn new(site: &'a Site<'a>, needs: TubeNeeds) -> Self {
        let (law, swept) = (&site.law, site.footprint.swept(needs.bound));
        Self {
            site,
            needs,
            half_gap: needs.half_gap(law, &site.footprint),
            shift: (swept.left - swept.right) / 2.0,
            half_length: ((needs.core_length + STEP) / 2.0).max(law.core + law.reserve) + 1e-4,
        }
    }

    /// The radius of a disc that holds the core of the narrowest tube.
    fn least_room(&self) -> f64 {
        self.half_length.hypot(self.needs.half_width) + 1e-3
    }

    /// The radius of a disc in which a tube is no longer worth having.
    fn ample_room(&self) -> f64 {
        self.least_room() + 0.08
    }

    /// Follows a line from `origin` to where the robot can turn: the number of steps, the room
    /// there, and the least distance from the middle of the body to an obstacle on the way.
    fn march(&self, origin: Vector, angle: f64, sign: f64) -> Option<(i32, f64, f64)> {
        let (site, axis) = (self.site, unit(angle));
        let (mut step, mut narrowest, mut best) = (0, f64::INFINITY, None);
        while step < MOST_STEPS {
            let at = moved(origin, axis, sign * f64::from(step) * STEP);
            let free = site
                .terrain
                .free_distance(moved(at, left(axis), self.shift));
            if free < self.half_gap {
                break;
            }
            let room = match self.shift == 0.0 {
                true => free - site.footprint.outer - site.law.reserve - 2.0 * GAP,
                false => site.room(at),
            };
            narrowest = narrowest.min(free);
            let has_widened = step > 0 && free > narrowest + 0.01;
            if has_widened
                && room >= self.least_room()
                && best.is_none_or(|(_, most, _)| room > most)
            {
                best = Some((step, room, narrowest));
            }
            if best.is_some_and(|(_, most, _)| most >= self.ample_room() || room < most - 0.03) {
                break;
            }
            step += 1 + ((free - narrowest).min(self.least_room() - room) / STEP).max(0.0) as i32;
        }
        best
    }

    /// The lane through `origin`, if `open_ends` of its ends lead to where the robot can turn.
    fn lane(&self, origin: Vector, angle: f64, open_ends: usize) -> Option<Lane> {
        let back = self.march(origin, angle, -1.0);
        if back.is_none() && open_ends == 2 {
            return None;
        }
        let ends = [back, self.march(origin, angle, 1.0)];
        let open = || ends.iter().flatten();
        let room = open().map(|it| it.1).fold(f64::INFINITY, f64::min) - 1e-4;
        (open().count() >= open_ends).then(|| Lane {
            origin,
            angle,
            ends: [-ends[0].map_or(0, |it| it.0), ends[1].map_or(0, |it| it.0)],
            half_gap: open().map(|it| it.2).fold(f64::INFINITY, f64::min),
            widest: (room * room - self.half_length * self.half_length).sqrt(),
        })
    }

    /// The widest lane that small shifts and turns of `lane` lead to, among those that are `allowed`.
    fn widen(
        &self,
        mut lane: Lane,
        open_ends: usize,
        allowed: impl Fn(Vector, f64) -> bool,
    ) -> Lane {
        for size in [0.04, 0.02, 0.01, 0.005, 0.0025] {
            for _ in 0..4 {
                let lever = (f64::from(lane.ends[1] - lane.ends[0]) * STEP / 2.0).max(0.5);
                let moves = [
                    (size, 0.0),
                    (-size, 0.0),
                    (0.0, size / lever),
                    (0.0, -size / lever),
                ];
                let tries = moves.into_iter().filter_map(|(shift, turn)| {
                    let (origin, angle) = (
                        moved(lane.origin, left(unit(lane.angle)), shift),
                        lane.angle + turn,
                    );
                    allowed(origin, angle).then(|| self.lane(origin, angle, open_ends))?
                });
                match widest(tries).filter(|it| it.half_gap > lane.half_gap + 1e-5) {
                    Some(wider) => lane = wider,
                    None => break,
                }
            }
        }
        lane
    }

    /// The lane with the body's middle on the same line, and the body facing the other way.
    fn turned_round(&self, lane: &Lane, open_ends: usize) -> Option<Lane> {
        let origin = moved(lane.origin, left(unit(lane.angle)), 2.0 * self.shift);
        self.lane(origin, lane.angle + PI, open_ends)
    }

    /// Lanes, each way, through the places that are too narrow to turn in.
    pub fn through_narrows(&self) -> Vec<Lane> {
        let (low, high) = self.site.scale.bounds;
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        let size = CELL * (extent / CELL).max(1.0).log2().ceil().exp2();
        let mut ridges = self.ridges([0, 1].map(|i| (low[i] + high[i]) / 2.0), size);
        ridges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut lanes, mut tried) = (Vec::<Lane>::new(), Vec::<Vector>::new());
        for batch in ridges.chunks(16) {
            let mut fresh = Vec::new();
            for &(_, point, angle) in batch {
                let is_near = |other: &Vector| norm(minus(*other, point)) < 2.0 * CELL;
                let is_served = |lane: &Lane| lane.passes(point, self.shift.abs() + 0.15);
                if !(tried.iter().any(is_near) || lanes.iter().any(is_served)) {
                    tried.push(point);
                    fresh.push((point, angle));
                }
            }
            let found: Vec<Lane> = fresh
                .par_iter()
                .filter_map(|&(point, angle)| self.through(point, angle))
                .collect();
            for lane in found {
                let is_same = |other: &Lane| {
                    other.passes(lane.origin, 2.0 * self.shift.abs() + 0.1)
                        && (other.angle - lane.angle).sin().abs() < 0.2
                };
                if !lanes.iter().any(is_same) {
                    lanes.push(lane);
                }
            }
        }
        let both_ways = lanes
            .iter()
            .flat_map(|lane| [Some(*lane), self.turned_round(lane, 2)]);
        both_ways.flatten().collect()
    }

    fn through(&self, middle: Vector, angle: f64) -> Option<Lane> {
        let at = |turn: f64, shift: f64| {
            let across = left(unit(angle + turn));
            self.lane(moved(middle, across, shift - self.shift), angle + turn, 2)
        };
        let turns = |count: i32, step: f64| (-count..=count).map(move |it| f64::from(it) * step);
        // The nearest pixels on each side give the direction of a long passage only roughly.
        let lane = widest(turns(6, 0.06).filter_map(|turn| at(turn, 0.0))).or_else(|| {
            widest(
                turns(8, 0.012)
                    .flat_map(|turn| [-0.03, 0.0, 0.03].map(|it| at(turn, it)))
                    .flatten(),
            )
        })?;
        Some(self.widen(lane, 2, |_, _| true))
    }

    /// Points midway between two obstacles that are too close for the robot to turn between,
    /// each with its distance from them and the direction of the passage.
    fn ridges(&self, center: Vector, size: f64) -> Vec<(f64, Vector, f64)> {
        let free = |point: Vector| self.site.terrain.free_distance(point);
        let most = self.site.footprint.outer + self.site.law.reserve + self.ample_room() - 0.02;
        let (here, reach) = (free(center), 0.71 * size);
        if here + reach < self.half_gap || here - reach > most {
            return Vec::new();
        } else if size > 1.5 * CELL {
            let child = |corner: Vector| self.ridges(moved(center, corner, size / 4.0), size / 2.0);
            let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
            return match size > 4.0 {
                true => corners.into_par_iter().flat_map_iter(child).collect(),
                false => corners.into_iter().flat_map(child).collect(),
            };
        }
        let uphill = |point: Vector, value: f64| {
            let slope = [[1e-4, 0.0], [0.0, 1e-4]].map(|by| free(moved(point, by, 1.0)) - value);
            unit(bearing(slope))
        };
        let up = uphill(center, here);
        let beyond = moved(center, up, size);
        let there = free(beyond);
        // Across a ridge between facing walls, the distance rises and falls with slope 1.
        let top = moved(center, up, (there - here + size) / 2.0);
        let is_ridge = there < here + 0.8 * size && dot(uphill(beyond, there), up) < -0.8;
        let height = if is_ridge { free(top) } else { 0.0 };
        let angle = || bearing(left(minus(up, uphill(beyond, there))));
        (self.half_gap..=most)
            .contains(&height)
            .then(|| (height, top, angle()))
            .into_iter()
            .collect()
    }

    /// Lanes into a region, if no disc fits in it.
    pub fn for_region(&self, region: u32) -> Vec<Lane> {
        let site = self.site;
        let depth =
            |at: Vector| -site.position_distance(region, at) - 1.5 * site.law.reserve - 1e-4;
        let (room, _) = site.best_in(region, |at| depth(at).min(site.room(at)));
        if room >= 1.02 * site.law.core + site.law.reserve + 0.02 {
            return Vec::new();
        }
        let least = self.half_length.hypot(self.needs.half_width);
        let (_, spot) = site.best_in(region, |at| {
            let spares = [
                depth(at) - least,
                site.terrain.free_distance(at) - self.half_gap,
            ];
            spares[0].min(spares[1]) + 0.01 * spares[0]
        });
        let heading = site.headings[region as usize];
        let allowed = |origin: Vector, angle: f64| {
            let may_face = heading.is_none_or(|it| {
                wrap(angle - it.angle).abs() + site.law.misaim() + 0.03 <= it.tolerance
                    || angle == it.angle
            });
            may_face && depth(origin) >= least + (depth(spot) - least).min(0.02) / 2.0
        };
        let angles: Vec<f64> = match heading {
            Some(heading) => (-20..=20)
                .map(|it| heading.angle + f64::from(it) / 20.0 * heading.tolerance)
                .collect(),
            None => (0..144).map(|it| TAU * f64::from(it) / 144.0).collect(),
        };
        // Without a reverse gear, the robot needs a way in and another way out.
        let open_ends = |ends: usize| {
            let lanes = angles.iter().filter(|&&it| allowed(spot, it));
            let lane = widest(lanes.filter_map(|&angle| self.lane(spot, angle, ends)))?;
            Some((self.widen(lane, ends, allowed), ends))
        };
        let may_reverse = site.law.max_reverse_speed > 0.0;
        let found = (!may_reverse)
            .then(|| open_ends(2))
            .flatten()
            .or_else(|| open_ends(1));
        let lanes = found
            .into_iter()
            .flat_map(|(lane, ends)| [Some(lane), self.turned_round(&lane, ends)]);
        let fitted = lanes
            .flatten()
            .filter(|it| allowed(it.origin, it.angle))
            .map(|lane| {
                let across = (depth(lane.origin).powi(2) - self.half_length.powi(2)).sqrt();
                Lane {
                    widest: lane.widest.min(across),
                    ..lane
                }
            });
        fitted.collect()
    }

    /// The lane along which the robot faces at its start.
    pub fn out_of(&self, start: Vector, angle: f64) -> Option<Lane> {
        self.lane(start, angle, 1)
    }
}

fn widest(lanes: impl Iterator<Item = Lane>) -> Option<Lane> {
    // Of equally wide ones, the shortest.
    let merit = |lane: &Lane| lane.half_gap - 1e-7 * f64::from(lane.ends[1] - lane.ends[0]);
    lanes.max_by(|a, b| merit(a).total_cmp(&merit(b)))
}
