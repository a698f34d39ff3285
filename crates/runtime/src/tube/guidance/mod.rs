//! Smooth steering: pure pursuit along the policy's way, and a speed profile for what lies ahead.
//!
//! All of it is heuristic. The safety filter checks each command, and careful legs give progress.

mod pursuit;
mod throttle;
mod veer;

pub(super) use throttle::Throttle;
pub(super) use veer::Veer;

use super::belief::Belief;
use super::course::Course;
use super::plane::{Vector, dot, minus, moved, norm, unit, wrap};
use super::{Gear, Kind, Node, Tube, TubeLaw, WIDEST_BOUND};
use pursuit::Way;

/// The most waypoints that are looked at.
const HORIZON: usize = 40;

/// Below 1, so that of two equally good nodes the further is taken and the path is straighter.
const FAR_SIGHT: f64 = 0.85;

/// The share of the acceleration limit with which the profile slows down.
const BRAKING: f64 = 0.88;

/// A heading error that is not worth a turn on the spot, and the least rate of such a turn.
const ALIGNED: f64 = 0.015;
const SLOWEST_TURN: f64 = 0.04;

/// How the robot should move now.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wish {
    pub speed: f64,
    /// For `diff_drive`, ±1 and 0; for `omni`, the unit vector to move along.
    pub direction: Vector,
    pub turn_rate: f64,
}

impl Wish {
    /// The command, at another speed.
    pub fn at(&self, speed: f64) -> Vector {
        moved([0.0, self.turn_rate], self.direction, speed)
    }
}

/// The acceleration that the robot uses by choice.
fn acceleration(law: &TubeLaw) -> f64 {
    law.acceleration.min(law.max_speed.max(0.25) * 2.0)
}

/// How near to a node's middle counts as there.
fn nearness(law: &TubeLaw, radius: f64) -> f64 {
    let slack = radius - law.errors.position;
    (0.2 * slack).max((0.4 * slack).min(0.04)).clamp(0.01, 0.2)
}

/// Whether the robot is far enough inside `node` to be steered by it. It `may_turn` in a disc.
fn has_entered(law: &TubeLaw, belief: &Belief, node: &Node, may_turn: bool) -> bool {
    let offset = minus(belief.center, node.center);
    let faces = |(angle, _)| wrap(belief.facing() - angle).abs() <= WIDEST_BOUND;
    let fits = |(angle, bound)| belief.misalignment(angle, [0.0; 2]) <= bound;
    match node.kind {
        Kind::Disc { radius } => norm(offset) + belief.radius <= radius,
        Kind::Stand { radius, .. } => {
            norm(offset) <= (0.6 * (radius - law.errors.position)).min(0.1)
        }
        Kind::Tube(tube) => {
            let [along, across] = tube.local(offset);
            let share = if node.facing().is_some_and(fits) {
                1.0
            } else {
                0.7
            };
            (may_turn || node.facing().is_some_and(faces))
                && along.abs() + law.errors.position <= tube.half_length
                && across.abs() <= share * (tube.half_width - law.errors.position)
        }
        Kind::Departure(_) => false,
    }
}

/// The node to steer by: the best of those that the robot is in, among those cheaper than `guide`.
pub(super) fn choose(course: Course, belief: &Belief, guide: Option<u32>) -> Option<u32> {
    let (map, law, facing) = (course.map, course.map.law, unit(belief.facing()));
    let mut may_turn = law.zigzag.is_none();
    if !may_turn {
        map.around_by(belief.center, belief.radius, |_, node| {
            may_turn |= matches!(node.kind, Kind::Disc { .. })
        });
    }
    let score = |node: &Node, cost: f64| {
        let way = minus(node.waypoint(law), belief.center);
        let turning = law.steering.map_or(0.0, |steering| {
            let per_radian = law.max_speed / steering.max_rate;
            match node.facing() {
                Some((angle, _)) => per_radian * wrap(belief.facing() - angle).abs(),
                None => {
                    let cosine = dot(way, facing) / norm(way).max(1e-9);
                    (0.5 - 0.5 * cosine).max(0.0).sqrt() * per_radian.min(norm(way))
                }
            }
        });
        FAR_SIGHT * norm(way) * node.pace(law) + turning + cost
    };
    let ceiling = guide.map_or(f64::INFINITY, |it| course.cost(it));
    let mut best = guide.map(|it| (score(map.node(it), ceiling), it));
    map.around(belief.center, |index, node| {
        if !(course.allows(node.zone) && has_entered(law, belief, node, may_turn)) {
            return;
        }
        let cost = course.cost(index);
        if cost < ceiling && best.is_none_or(|(least, _)| cost < least) {
            let score = score(node, cost);
            if best.is_none_or(|(least, _)| score < least) {
                best = Some((score, index));
            }
        }
    });
    let mut guide = best?.1;
    for next in course.path(guide).skip(1).take(HORIZON) {
        let (here, there) = (map.node(guide), map.node(next));
        let offset = minus(belief.center, here.center);
        let is_passed = match (here.kind, there.kind) {
            (Kind::Disc { radius }, Kind::Disc { .. }) => {
                let is_beyond = dot(offset, minus(there.center, here.center)) >= 0.0;
                there.depth(belief.center) > 0.0
                    && (is_beyond || norm(offset) <= nearness(law, radius))
            }
            _ => has_entered(law, belief, there, may_turn),
        };
        if !(is_passed && course.allows(there.zone)) {
            break;
        }
        guide = next;
    }
    Some(guide)
}

/// How to move on from `guide`. `speed` is the present one.
pub(super) fn wish(course: Course, belief: &Belief, guide: u32, speed: f64) -> Wish {
    let (law, node) = (course.map.law, course.map.node(guide));
    match node.kind {
        Kind::Disc { .. } => Way::new(course, belief, guide).pursue(law, belief, speed),
        Kind::Tube(tube) if tube.gear != Gear::Park => follow(course, belief, guide, &tube, speed),
        Kind::Stand { angle, .. }
        | Kind::Tube(Tube { angle, .. })
        | Kind::Departure(Tube { angle, .. }) => Wish {
            turn_rate: turn_on_the_spot(law, wrap(angle - belief.facing()), law.gain() / 1.5),
            ..Wish::default()
        },
    }
}

/// The turn rate that closes a heading `error` without overshoot.
fn turn_rate(law: &TubeLaw, error: f64, gain: f64) -> f64 {
    law.steering.map_or(0.0, |steering| {
        let (braking, time) = (0.8 * steering.acceleration, law.errors.dead_time());
        let stoppable =
            2.0 * error.abs() / (time + (time * time + 2.0 * error.abs() / braking).sqrt());
        (gain * error.abs())
            .min(stoppable)
            .min(steering.max_rate)
            .copysign(error)
    })
}

fn turn_on_the_spot(law: &TubeLaw, error: f64, gain: f64) -> f64 {
    match error.abs() > ALIGNED {
        true => turn_rate(
            law,
            error.abs().max(SLOWEST_TURN / gain).copysign(error),
            gain,
        ),
        false => 0.0,
    }
}

/// The speed from which the robot can slow to `limit` within `distance`.
fn approach(law: &TubeLaw, limit: f64, distance: f64) -> f64 {
    let braking = BRAKING * acceleration(law);
    let lead = braking * (law.errors.dead_time() + 0.04);
    let end = limit + lead;
    (end * end + 2.0 * braking * distance.max(0.0)).sqrt() - lead
}

/// As [`approach`], but easing off at the end, so as not to overshoot.
fn creep_up(law: &TubeLaw, limit: f64, distance: f64) -> f64 {
    approach(law, limit, distance).min(limit + distance.max(0.0) / (law.errors.dead_time() + 0.4))
}

/// Steers along a tube's axis, with a heading that is clipped to stay within its bound.
fn follow(course: Course, belief: &Belief, guide: u32, tube: &Tube, speed: f64) -> Wish {
    let (law, node) = (course.map.law, course.map.node(guide));
    let errors = &law.errors;
    let [_, across] = tube.local(minus(belief.center, node.center));
    let slack = tube.half_width - errors.position;
    let veer = errors.turn_slip * law.braking_distance(speed) + ALIGNED;
    let cap = (0.9 * (tube.bound - errors.heading) - veer).max(ALIGNED);
    let gain = 0.7 / (errors.dead_time() + errors.latency).max(0.2);
    let look_ahead = (0.6 * slack / cap).max(2.0 * speed / gain);
    let error = wrap(tube.angle - (across / look_ahead).clamp(-cap, cap) - belief.facing());
    // The tubes of two zones overlap by little more than the robot's uncertainty.
    let crossing = law.speed_for(0.03).max(law.crawl());
    let mut wanted = node.cruise(law).min(if node.zone == course.plan.zone {
        f64::INFINITY
    } else {
        crossing
    });
    let to = |node: &Node| dot(minus(node.waypoint(law), belief.center), tube.travel());
    let mut last = node;
    for next in course
        .path(guide)
        .skip(1)
        .take(8)
        .map(|it| course.map.node(it))
    {
        if !matches!(next.kind, Kind::Tube(it) if it.gear == tube.gear) {
            break;
        }
        let limit = if next.zone == last.zone {
            next.cruise(law)
        } else {
            crossing
        };
        wanted = wanted.min(creep_up(law, limit, to(last)));
        last = next;
    }
    // A node that follows at the end takes over before the mark, and then speed is up to it.
    wanted = wanted.min(creep_up(law, 0.0, to(last) + 0.02).max(law.crawl()));
    let is_over = to(last) <= 0.0 && course.parent(guide).is_none();
    let is_askew =
        belief.misalignment(tube.angle, [0.0; 2]) > tube.bound || error.abs() > 2.0 * cap;
    Wish {
        speed: if is_askew || is_over { 0.0 } else { wanted },
        direction: [tube.gear.sign(), 0.0],
        turn_rate: match speed > 0.0 {
            _ if is_over => 0.0,
            true => turn_rate(law, error, gain),
            false => turn_on_the_spot(law, error, gain),
        },
    }
}
