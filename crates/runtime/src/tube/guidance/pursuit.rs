//! Pure pursuit along the centres of discs, at a speed that the way ahead allows.

use super::{HORIZON, Wish, acceleration, approach, creep_up, nearness, turn_rate};
use crate::tube::belief::Belief;
use crate::tube::course::Course;
use crate::tube::plane::{Vector, bearing, cross, dot, minus, moved, norm, scaled, wrap};
use crate::tube::{Gear, Kind, TubeLaw};

#[derive(Clone, Copy, Default)]
struct Waypoint {
    point: Vector,
    /// The length of the way up to it.
    distance: f64,
    slack: f64,
    speed: f64,
}

/// The robot, and the centres ahead of it.
pub(super) struct Way {
    points: [Waypoint; HORIZON + 1],
    length: usize,
    /// How near to its end the robot stops, if it must stop there.
    stop_within: Option<f64>,
    /// Whether it ends at the policy's root, with the robot already in the target.
    is_root: bool,
}

impl Way {
    pub fn new(course: Course, belief: &Belief, guide: u32) -> Self {
        let (map, law) = (course.map, course.map.law);
        let mut depth = 0.0_f64;
        map.around(belief.center, |_, node| {
            if let Kind::Disc { .. } = node.kind {
                depth = depth.max(node.depth(belief.center));
            }
        });
        let slack = |radius: f64| (radius - law.errors.position).max(0.02);
        let here = Waypoint {
            point: belief.center,
            distance: 0.0,
            slack: slack(depth.max(law.core)),
            speed: law.max_speed,
        };
        let mut way = Self {
            points: [here; HORIZON + 1],
            length: 1,
            stop_within: None,
            is_root: false,
        };
        let far = 2.0 * law.braking_distance(law.max_speed) + 4.0 * law.max_speed + 2.0;
        for index in course.path(guide).take(HORIZON) {
            let (node, last) = (map.node(index), way.points[way.length - 1]);
            let radius = match node.kind {
                Kind::Disc { radius } | Kind::Stand { radius, .. } => radius,
                Kind::Tube(tube) | Kind::Departure(tube) => {
                    let is_in_line = tube.gear == Gear::Forward
                        && belief.misalignment(tube.angle, [0.0; 2]) <= tube.bound
                        && cross(tube.travel(), minus(belief.center, node.center)).abs()
                            <= slack(tube.half_width);
                    match is_in_line {
                        true => way.points[way.length - 1].speed = node.cruise(law).min(last.speed),
                        false => way.stop_within = Some(0.3 * slack(tube.half_width)),
                    }
                    way.points[way.length - 1].slack = last.slack.min(8.0 * slack(tube.half_width));
                    break;
                }
            };
            way.points[way.length] = Waypoint {
                point: node.center,
                distance: last.distance + norm(minus(node.center, last.point)),
                slack: slack(radius),
                speed: node.cruise(law),
            };
            way.length += 1;
            if node.facing().is_some() || course.parent(index).is_none() {
                way.stop_within = Some(nearness(law, radius));
                way.is_root = course.plan.is_target && node.facing().is_none();
                break;
            } else if last.distance > far {
                break;
            }
        }
        if way.stop_within.is_some() {
            way.straighten();
        }
        way
    }

    /// Heads straight for the end, from the first disc that holds it as deeply as its own does.
    fn straighten(&mut self) {
        let end = *self.end();
        let holds = |it: &Waypoint| norm(minus(end.point, it.point)) + end.slack <= it.slack;
        let Some(first) = (1..self.length - 1).find(|&it| holds(&self.points[it])) else {
            return;
        };
        let before = self.points[first - 1];
        self.points[first] = Waypoint {
            distance: before.distance + norm(minus(end.point, before.point)),
            ..end
        };
        self.length = first + 1;
    }

    fn waypoints(&self) -> &[Waypoint] {
        &self.points[..self.length]
    }

    fn end(&self) -> &Waypoint {
        &self.points[self.length - 1]
    }

    /// The first point of the way that is `range` from the robot, or else its end.
    fn carrot(&self, range: f64) -> Vector {
        let robot = self.points[0].point;
        for pair in self.waypoints().windows(2) {
            if norm(minus(pair[1].point, robot)) >= range {
                let (from, step) = (
                    minus(pair[0].point, robot),
                    minus(pair[1].point, pair[0].point),
                );
                let (a, b) = (dot(step, step), dot(from, step));
                let root = (b * b + a * (range * range - dot(from, from)))
                    .max(0.0)
                    .sqrt();
                return moved(pair[0].point, step, (root - b) / a.max(1e-18));
            }
        }
        self.end().point
    }

    fn at(&self, distance: f64) -> Vector {
        let pair = self
            .waypoints()
            .windows(2)
            .find(|it| it[1].distance >= distance);
        pair.map_or(self.end().point, |pair| {
            let share =
                (distance - pair[0].distance) / (pair[1].distance - pair[0].distance).max(1e-12);
            moved(pair[0].point, minus(pair[1].point, pair[0].point), share)
        })
    }

    /// How far to look ahead from `distance`: no further than cutting a corner leaves room for.
    fn look_ahead(&self, law: &TubeLaw, distance: f64) -> f64 {
        let by_slack = |it: &Waypoint| 3.0 * it.slack + 0.2 * (it.distance - distance).abs();
        let most = 2.6 * law.max_speed + 0.5;
        self.waypoints().iter().map(by_slack).fold(most, f64::min)
    }

    /// The speed that every narrow place, bend and stop ahead allows.
    fn profile(&self, law: &TubeLaw) -> f64 {
        let mut speed = law.max_speed;
        for it in &self.waypoints()[1..] {
            // A node's limit begins where the robot comes to depend on it.
            speed = speed.min(approach(law, it.speed, it.distance - 1.8 * it.slack));
        }
        if self.stop_within.is_some() {
            speed = speed.min(creep_up(law, 0.0, self.end().distance).max(law.crawl()));
        }
        let mut distance = 0.0;
        for _ in 0..12 {
            let span = self.look_ahead(law, distance);
            distance += span / 3.0;
            if distance >= self.end().distance || approach(law, 0.0, distance - span) >= speed {
                break;
            }
            let [before, corner, after] =
                [-0.6, 0.0, 0.6].map(|it| self.at((distance + it * span).max(0.0)));
            let (into, out) = (minus(corner, before), minus(after, corner));
            let bend = cross(into, out).atan2(dot(into, out)).abs();
            let limit = cornering(law, 1.2 * span / bend.max(1e-6));
            speed = speed.min(approach(law, limit, distance - 0.6 * span));
        }
        speed
    }

    pub fn pursue(&self, law: &TubeLaw, belief: &Belief, speed: f64) -> Wish {
        if self.stop_within.is_some_and(|it| self.end().distance <= it) {
            return Wish::default();
        }
        let way = minus(self.carrot(self.look_ahead(law, 0.0)), belief.center);
        let (range, mut wanted) = (norm(way).max(1e-9), self.profile(law));
        let Some(steering) = law.steering else {
            return Wish {
                speed: wanted,
                direction: scaled(way, 1.0 / range),
                turn_rate: 0.0,
            };
        };
        let error = wrap(bearing(way) - belief.facing());
        let (sin, cos) = error.abs().sin_cos();
        let is_last = self.stop_within.is_some() && self.end().distance <= 1.05 * range;
        if is_last && self.is_root && cos < 0.7 && range <= 0.7 * self.end().slack {
            // It has missed the middle by a little, which is not worth a pirouette.
            return Wish::default();
        }
        // While it turns, the robot swings out by the radius times 1 - cos.
        let room = 0.9 * self.points[0].slack.min(range);
        let radius = (room / (1.0 - cos).max(1e-9))
            .min(range / (if is_last { 4.0 } else { 1.5 } * sin).max(1e-9));
        let quickest = turn_rate(law, error.abs(), law.gain()).max(0.25 * steering.max_rate);
        wanted = wanted.min(radius * quickest);
        if cos < if is_last && range < 0.3 { 0.9 } else { 0.4 } || wanted < law.crawl() {
            wanted = 0.0;
        }
        let gain = match wanted > 0.0 && error.abs() < 0.4 && !is_last {
            true => (2.25 * speed / range).clamp(0.5 * law.gain(), law.gain()),
            false => law.gain(),
        };
        Wish {
            speed: wanted,
            direction: [1.0, 0.0],
            turn_rate: turn_rate(law, error, gain),
        }
    }
}

/// The speed for a bend of this radius.
fn cornering(law: &TubeLaw, radius: f64) -> f64 {
    let speed = match law.steering {
        Some(steering) => steering.max_rate * radius,
        None => (0.7 * acceleration(law) * radius).sqrt(),
    };
    speed.max(law.crawl())
}
