//! The safety filter: where the robot may get to before it is at rest, and whether a zone holds
//! all of that.

use super::belief::{Belief, SIDES, cone, inradius, turn_rates};
use super::law::REST;
use super::plane::{Vector, dot, left, minus, moved, norm, scaled, unit};
use super::velocity::{Actuator, Range, Velocities, hull, size};
use super::{Kind, Node, Roadmap, TubeLaw};

/// The most discs that one braking path may be spread over.
const LONGEST_CHAIN: usize = 8;

/// The displacements until rest, if the next command begins to brake: the discs about λ `tip` with
/// radius λ `spread` + `drift`, for λ from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sweep {
    tip: Vector,
    spread: f64,
    drift: f64,
    /// The change of heading from the turn rate, and the most that driving adds either way.
    turn: Range,
    veer: f64,
    speed: f64,
}

impl Sweep {
    /// Back to where the robot may have been in the last latency, with these velocities.
    pub fn past(law: &TubeLaw, belief: &Belief, recent: &Velocities) -> Self {
        let time = law.errors.latency;
        let mut sweep = match law.steering {
            Some(_) => {
                let [low, high] = hull(turn_rates(law, recent), [0.0; 2]);
                let [slowest, fastest] = hull(recent.components[0], [0.0; 2]);
                Self::steered(
                    law,
                    belief,
                    [-time * high, -time * low],
                    [time * fastest, -time * slowest],
                    0.0,
                )
            }
            None => Self::sliding(law, recent, -time),
        };
        sweep.drift += if recent.is_moving {
            law.errors.velocity * time
        } else {
            0.0
        };
        sweep
    }

    /// A `diff_drive`'s: so far back and forth, while it turns by `turn` and veers by `turn_slip`.
    fn steered(
        law: &TubeLaw,
        belief: &Belief,
        turn: Range,
        [back, forth]: [f64; 2],
        turn_slip: f64,
    ) -> Self {
        let (axis, spread) = cone([0, 1].map(|end| belief.heading[end] + turn[end]));
        let (length, other) = (if forth >= back { forth } else { -back }, back.min(forth));
        // The veer grows along the way, so on average half of it acts.
        let mean_veer = turn_slip * (length.abs() / 2.0 + other);
        Self {
            tip: scaled(axis, length),
            spread: length.abs() * (spread + law.errors.slip + mean_veer),
            drift: other * (1.0 + law.errors.slip),
            turn,
            veer: turn_slip * (back + forth),
            speed: 0.0,
        }
    }

    /// An `omni` robot's: as far as these velocities go in `time`.
    fn sliding(law: &TubeLaw, nominal: &Velocities, time: f64) -> Self {
        let halves = nominal.components.map(|[low, high]| (high - low) / 2.0);
        Self {
            tip: nominal
                .components
                .map(|[low, high]| time * (low + high) / 2.0),
            spread: time.abs()
                * (norm(halves) + nominal.speed * (law.errors.slip + law.errors.heading)),
            drift: 0.0,
            turn: [0.0; 2],
            veer: 0.0,
            speed: 0.0,
        }
    }

    /// Until rest, if `command` is the last before braking.
    pub fn after(law: &TubeLaw, belief: &Belief, actuator: &Actuator, command: Vector) -> Self {
        let nominal = actuator.under(command);
        let Some(steering) = law.steering else {
            return Self::coasting(law, &nominal);
        };
        let ([[back, forth], turn], slip) = (actuator.stopping(command), law.errors.turn_slip);
        let sweep = Self::steered(
            law,
            belief,
            turn.map(|it| it * (1.0 + slip)),
            [-back, forth],
            slip,
        );
        let turning = stopping_time(law, size(nominal.components[1]), steering.acceleration);
        sweep.moving(law, &nominal, turning)
    }

    /// An `omni` robot's until rest, from these velocities.
    pub fn coasting(law: &TubeLaw, nominal: &Velocities) -> Self {
        let speed = nominal.speed.max(1e-100);
        Self::sliding(law, nominal, law.braking_distance(speed) / speed).moving(law, nominal, 0.0)
    }

    /// With the speed, and the drift for as long as it drives, or for `turning` if that is longer.
    fn moving(mut self, law: &TubeLaw, nominal: &Velocities, turning: f64) -> Self {
        if nominal.is_moving && law.errors.velocity > 0.0 {
            self.drift += law.errors.velocity
                * turning.max(stopping_time(law, nominal.speed, law.acceleration));
        }
        Self {
            speed: nominal.speed,
            ..self
        }
    }

    /// The same, but further by `factor`.
    pub fn stretched(self, factor: f64) -> Self {
        Self {
            tip: scaled(self.tip, factor),
            spread: self.spread * factor,
            veer: self.veer * factor,
            ..self
        }
    }

    /// The share of the sweep that fits in `room`, along the unit vector `normal`. Negative if even
    /// its beginning does not.
    fn share_along(&self, normal: Vector, room: f64) -> f64 {
        share(room - self.drift, dot(normal, self.tip) + self.spread)
    }
}

/// A bound on the time until a component of the velocity has fallen from `rate` to rest.
fn stopping_time(law: &TubeLaw, rate: f64, limit: f64) -> f64 {
    law.errors.latency + rate / limit + law.component_lag() * (rate / REST).max(1.0).ln()
}

/// The greatest λ up to 1 with λ `need` ≤ `room`, or -1 if there is no room.
fn share(room: f64, need: f64) -> f64 {
    if room >= need.max(0.0) {
        1.0
    } else if room >= 0.0 {
        room / need
    } else {
        -1.0
    }
}

/// What holds the robot until it is at rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cover {
    Node(u32),
    /// Discs of one zone, so deeply that wherever it stops, one measurement shows it to be in one.
    /// It begins in this one.
    Chain(u32),
}

/// A belief and its sweep.
#[derive(Clone, Copy)]
pub(super) struct Braking<'a> {
    pub belief: &'a Belief,
    pub sweep: Sweep,
}

impl Braking<'_> {
    /// Whether every pose until rest is in `node`.
    pub fn fits(&self, node: &Node) -> bool {
        self.share_in(node) >= 1.0
    }

    /// What holds the whole sweep in `zone`, if anything does. `likely` is tried first.
    pub fn cover(&self, map: Roadmap, zone: u32, likely: Option<u32>) -> Option<Cover> {
        let (share, cover) = self.best_cover(map, zone, likely);
        (share >= 1.0).then_some(cover)
    }

    /// The greatest share of the sweep that something in `zone` holds, and that thing.
    pub fn best_cover(&self, map: Roadmap, zone: u32, likely: Option<u32>) -> (f64, Cover) {
        let usable = |node: &Node| node.zone == zone && !matches!(node.kind, Kind::Departure(_));
        if let Some(index) = likely.filter(|&it| usable(map.node(it)) && self.fits(map.node(it))) {
            return (1.0, Cover::Node(index));
        }
        let mut best = self.share_in_chain(map, zone);
        if best.0 < 1.0 {
            map.around(self.belief.center, |index, node| {
                if best.0 < 1.0 && usable(node) {
                    let share = self.share_in(node);
                    if share > best.0 {
                        best = (share, Cover::Node(index));
                    }
                }
            });
        }
        best
    }

    fn share_in(&self, node: &Node) -> f64 {
        let (belief, sweep) = (self.belief, &self.sweep);
        if sweep.speed > node.speed_limit {
            return -1.0;
        }
        let by_heading = node.facing().map_or(1.0, |(angle, bound)| {
            share(bound - belief.misalignment(angle, sweep.turn), sweep.veer)
        });
        let by_position = match node.kind {
            _ if by_heading < 0.0 => -1.0,
            Kind::Disc { radius } | Kind::Stand { radius, .. } => {
                let apart = norm(minus(belief.measured, node.center)) + belief.measured_within;
                let by_measurement =
                    share(radius - apart - sweep.drift, norm(sweep.tip) + sweep.spread);
                let inner = radius * inradius();
                let by_side = |side: usize| {
                    let normal = belief.normals[side];
                    sweep.share_along(
                        normal,
                        inner + dot(normal, node.center) - belief.support[side],
                    )
                };
                match by_measurement >= 1.0 {
                    true => 1.0,
                    false => (0..SIDES)
                        .map(by_side)
                        .fold(1.0, f64::min)
                        .max(by_measurement),
                }
            }
            Kind::Tube(tube) | Kind::Departure(tube) => {
                let axis = unit(tube.angle);
                let sides = [(axis, tube.half_length), (left(axis), tube.half_width)];
                let by_side = |(normal, half): (Vector, f64)| {
                    [normal, scaled(normal, -1.0)]
                        .map(|it| sweep.share_along(it, half - belief.extent(it, node.center)))
                };
                sides.into_iter().flat_map(by_side).fold(1.0, f64::min)
            }
        };
        by_heading.min(by_position)
    }

    /// Goes along the sweep, from each disc to the one that holds it furthest.
    fn share_in_chain(&self, map: Roadmap, zone: u32) -> (f64, Cover) {
        let (start, Sweep { tip, spread, .. }) = (self.belief.center, self.sweep);
        let margin =
            self.belief.radius + self.sweep.drift + 2.0 * map.law.errors.position_at_rest();
        let (mut reached, mut first) = (-1.0, 0);
        for _ in 0..LONGEST_CHAIN {
            let from = f64::max(reached, 0.0);
            let (point, needed) = (moved(start, tip, from), margin + from * spread);
            let mut furthest = -1.0;
            map.around_by(point, needed, |index, node| {
                let Kind::Disc { radius } = node.kind else {
                    return;
                };
                if node.zone == zone && self.sweep.speed <= node.speed_limit && furthest < 1.0 {
                    let offset = minus(point, node.center);
                    let to = from + exit(offset, radius - needed, tip, spread);
                    if to > furthest {
                        (furthest, first) = (to, if reached < 0.0 { index } else { first });
                    }
                }
            });
            if furthest >= 1.0 || furthest <= reached + 0.01 {
                return (furthest.max(reached).min(1.0), Cover::Chain(first));
            }
            reached = furthest;
        }
        (reached, Cover::Chain(first))
    }
}

/// The greatest λ with |`offset` + λ `tip`| + λ `spread` ≤ `room`, a little short. It holds at 0.
fn exit(offset: Vector, room: f64, tip: Vector, spread: f64) -> f64 {
    // The least positive root of a λ² + 2 b λ = c, in the form that is stable for a of either sign.
    let a = dot(tip, tip) - spread * spread;
    let b = dot(offset, tip) + room * spread;
    let c = (room * room - dot(offset, offset)).max(0.0);
    let root = (b * b + a * c).max(0.0).sqrt();
    let exit = match b >= 0.0 {
        true if b + root == 0.0 => return if a == 0.0 && spread == 0.0 { 2.0 } else { 0.0 },
        true => c / (b + root),
        false if a > 0.0 => (root - b) / a,
        false => 0.0,
    };
    0.999 * exit
}
