//! Leaving a start that is too near a wall for any disc.
//!
//! Some poses that fit the estimate are in the wall, so the basin cannot be shown to be clear.
//! Instead it is shown that no pose which touches nothing can come to touch: each part of the
//! outline that may lead is clear, or is near only to surfaces that it moves away from.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::{Raster, Shape};
use proviso_runtime::tube::plane::{Vector, bearing, dot, left, minus, moved, norm, scaled, unit};
use proviso_runtime::tube::{DepartureBasin, Gear, Kind, Tube};

use super::footprint::{corners_around, distance_to_side, sides};
use super::site::{Draft, GAP, Site};

/// The smallest cell of poses, and the most points of outlines that one departure may look at.
const FINEST: f64 = 0.004;
const MOST_PROBES: u32 = 300_000;

/// A departure from `start`, and the disc in which it ends.
pub fn from(site: &Site, start: &[f64]) -> Option<[Draft; 2]> {
    let (law, position) = (&site.law, [start[0], start[1]]);
    // The drift could push the robot into the wall before it has gathered speed.
    if law.errors.velocity > 0.0 {
        return None;
    }
    let free = |by: Vector| site.terrain.free_distance(moved(position, by, 0.02));
    let away = bearing([[1.0, 0.0], [0.0, 1.0]].map(|by| free(by) - free(scaled(by, -1.0))));
    let mut ways = Vec::new();
    if let Some(&heading) = start.get(2) {
        ways.push((heading, Gear::Forward));
        ways.extend((law.max_reverse_speed > 0.0).then_some((heading, Gear::Reverse)));
    }
    let may_turn = site.robot.is_holonomic() || site.footprint.corners.is_empty();
    if may_turn {
        let turns = [0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 4.0, -4.0];
        ways.extend(turns.map(|it| (away + it * PI / 8.0, Gear::Forward)));
    }
    // With room to spare, the real start need not be exactly the declared one.
    let tries = [0.03, 1e-3]
        .into_iter()
        .flat_map(|spare| ways.iter().map(move |&way| (spare, way)));
    tries.into_iter().find_map(|(spare, (angle, gear))| {
        let half_width = 2.0 * law.errors.position + spare;
        let bound = if may_turn {
            PI
        } else {
            2.0 * law.errors.heading + spare
        };
        let lengths = (0..40).map(|step| half_width + 0.05 * f64::from(step));
        let (center, tube, basin, end, radius) = lengths.into_iter().find_map(|length| {
            let tube = Tube {
                angle,
                half_length: (half_width + length) / 2.0,
                half_width,
                bound,
                gear,
            };
            let (center, basin) = (
                moved(position, tube.travel(), length - tube.half_length),
                law.departure_basin(&tube)?,
            );
            let [from, to] = basin.core_along;
            let end = moved(center, tube.travel(), (from + to) / 2.0);
            let radius = ((to - from) / 2.0).hypot(basin.half_width) + 1e-3;
            (site.room(end) >= radius.max(1.02 * law.core))
                .then_some((center, tube, basin, end, radius))
        })?;
        let [first, last] = [-tube.half_length, basin.core_along[1]];
        let whole = Tube {
            half_length: (last - first) / 2.0 + law.reserve + GAP,
            half_width: basin.half_width + law.reserve + GAP,
            ..tube
        };
        let middle = moved(center, tube.travel(), (first + last) / 2.0);
        Check::new(site, &tube, &basin)
            .cell(
                middle,
                [whole.half_length, whole.half_width],
                angle,
                basin.turn,
            )
            .then_some(())?;
        let speed_limit = site
            .terrain
            .speed_limit(middle, whole.half_length.hypot(whole.half_width));
        let (positions, facing) = (
            site.rectangle_signature(middle, &whole, 4),
            (!may_turn).then_some((angle, basin.turn)),
        );
        Some([
            site.draft(
                center,
                Kind::Departure(tube),
                speed_limit,
                &positions,
                facing,
            )?,
            site.round(
                end,
                Kind::Disc {
                    radius: radius.max(1.02 * law.core),
                },
            )?,
        ])
    })
}

struct Check<'a> {
    site: &'a Site<'a>,
    travel: Vector,
    /// How far the velocity of any point of the outline may be from `travel`, and from the body's
    /// own direction of travel.
    spread: f64,
    body_spread: f64,
    body_travel: Vector,
    probes: u32,
}

impl<'a> Check<'a> {
    fn new(site: &'a Site<'a>, tube: &Tube, basin: &DepartureBasin) -> Self {
        let (errors, footprint) = (&site.law.errors, &site.footprint);
        let is_holonomic = site.robot.is_holonomic();
        let swing = if footprint.corners.is_empty() {
            0.0
        } else {
            errors.turn_slip * footprint.outer
        };
        let slip = (errors.slip + swing).min(1.0).asin();
        Self {
            site,
            travel: tube.travel(),
            spread: basin.turn + slip,
            body_spread: slip + if is_holonomic { 2.0 * basin.turn } else { 0.0 },
            body_travel: if is_holonomic {
                tube.travel()
            } else {
                [tube.gear.sign(), 0.0]
            },
            probes: 0,
        }
    }

    /// Whether no contact can begin in a rectangle of positions, with headings within `turn`.
    fn cell(&mut self, center: Vector, halves: Vector, heading: f64, turn: f64) -> bool {
        let footprint = &self.site.footprint;
        let lever = if footprint.corners.is_empty() {
            0.0
        } else {
            footprint.outer
        };
        let doubt = norm(halves) + lever * turn;
        let facing = if self.site.robot.is_holonomic() {
            heading - bearing(self.travel)
        } else {
            heading
        };
        if self.holds_at(center, facing, doubt) {
            return true;
        } else if doubt < FINEST || self.probes > MOST_PROBES {
            return false;
        }
        [-0.5, 0.5].into_iter().all(|side| {
            if lever * turn > halves[0].max(halves[1]) {
                self.cell(center, halves, heading + side * turn, turn / 2.0)
            } else if halves[0] > halves[1] {
                self.cell(
                    moved(center, self.travel, side * halves[0]),
                    [halves[0] / 2.0, halves[1]],
                    heading,
                    turn,
                )
            } else {
                self.cell(
                    moved(center, left(self.travel), side * halves[1]),
                    [halves[0], halves[1] / 2.0],
                    heading,
                    turn,
                )
            }
        })
    }

    /// Whether no contact can begin at a pose whose outline is within `doubt` of this one's.
    fn holds_at(&mut self, center: Vector, facing: f64, doubt: f64) -> bool {
        let (footprint, terrain) = (&self.site.footprint, &self.site.terrain);
        let spacing = (doubt / 2.0).min(0.05);
        let along = |length: f64| {
            let count = (length / spacing).ceil().max(1.0);
            (0..=count as u32).map(move |it| f64::from(it) / count)
        };
        // Points of the outline, each with whether the outline may lead there.
        let mut outline = Vec::new();
        if footprint.corners.is_empty() {
            let (free, arc) = (
                terrain.free_distance(center),
                (FRAC_PI_2 + self.spread).min(PI),
            );
            if (free - footprint.outer).abs() > doubt {
                return true;
            }
            let at = |share: f64| unit(bearing(self.travel) + arc * (2.0 * share - 1.0));
            outline.extend(
                along(2.0 * arc * footprint.outer)
                    .map(|it| (moved(center, at(it), footprint.outer), true)),
            );
        }
        let axis = unit(facing);
        for [a, b] in sides(&footprint.corners) {
            let side = minus(b, a);
            let leads = -dot(left(side), self.body_travel)
                >= -norm(side) * self.body_spread.min(FRAC_PI_2).sin() - GAP;
            let at = |[x, y]: Vector| moved(moved(center, axis, x), left(axis), y);
            outline.extend(along(norm(side)).map(|it| (at(moved(a, side, it)), leads)));
        }
        self.probes += outline.len() as u32;
        let (reach, mut is_harmless) = (doubt + spacing / 2.0 + GAP, true);
        for (point, leads) in outline {
            let free = terrain.free_distance(point);
            if free < -doubt - GAP {
                return true;
            }
            is_harmless = is_harmless && (!leads || free > reach || self.recedes(point, reach));
        }
        is_harmless
    }

    /// Whether the robot moves away from every surface within `reach` of `point`.
    fn recedes(&self, point: Vector, reach: f64) -> bool {
        let world = self.site.terrain.world;
        let is_behind = |outward: Vector| {
            self.spread < FRAC_PI_2
                && dot(outward, self.travel) > norm(outward) * (self.spread.sin() + GAP)
        };
        let bounds = world
            .bounds
            .iter()
            .flatten()
            .zip(point)
            .zip([[1.0, 0.0], [0.0, 1.0]]);
        let mut bounds = bounds.flat_map(|((range, at), axis)| {
            [
                (at - range.low, axis),
                (range.high - at, scaled(axis, -1.0)),
            ]
        });
        let by_part = |part: &Shape| match part {
            _ if part.signed_distance(&point) > reach => true,
            Shape::Box { .. } | Shape::Polygon(_) => {
                sides(&corners_around(part)).all(|side @ [a, b]| {
                    distance_to_side(point, side) > reach || is_behind(left(minus(a, b)))
                })
            }
            _ => false,
        };
        let by_raster = |raster: &Raster| {
            let ([x, y], reach) = (raster.to_pixel(point), reach / raster.resolution);
            let span = |at: f64| (at - reach).floor() as i64 - 1..=(at + reach).floor() as i64 + 1;
            let mut pixels = span(y).flat_map(|row| span(x).map(move |column| (column, row)));
            pixels.all(|(column, row)| {
                let faces = [(1, 0), (0, 1), (-1, 0), (0, -1)].into_iter();
                let mut faces = faces.filter(|(i, j)| {
                    raster.blocked(column, row) && !raster.blocked(column + i, row + j)
                });
                faces.all(|(i, j)| {
                    let outward = [i as f64, j as f64];
                    let middle = moved([column as f64 + 0.5, row as f64 + 0.5], outward, 0.5);
                    let face = [-0.5, 0.5].map(|it| moved(middle, left(outward), it));
                    distance_to_side([x, y], face) > reach
                        || is_behind(unit(bearing(outward) + raster.yaw))
                })
            })
        };
        bounds.all(|(distance, outward)| distance > reach || is_behind(outward))
            && world.obstacles.iter().flat_map(Shape::parts).all(by_part)
            && world
                .map
                .iter()
                .chain(&world.keepout)
                .all(|it| by_raster(it))
    }
}
