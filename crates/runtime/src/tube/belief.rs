//! A set-membership estimator: the poses that fit every measurement and command so far.
//!
//! One measurement alone cannot certify a narrow door, since it may lie a whole error towards the
//! wall and the robot a whole error beyond. The set remembers that the robot came in by the middle.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::TubeLaw;
use super::plane::{Vector, bearing, cross, dot, minus, moved, norm, unit, wrap};
use super::velocity::{Range, Velocities, hull, size};

/// The positions are a polygon with this many sides, in fixed directions.
pub(super) const SIDES: usize = 32;

/// The positions, as their support function, and an interval of headings.
pub(super) struct Belief {
    law: TubeLaw,
    pub normals: [Vector; SIDES],
    /// No position reaches further than this along each normal.
    pub support: [f64; SIDES],
    /// Always 0 for `omni`.
    pub heading: Range,
    /// The last measured position, and how far the real one may be from it.
    pub measured: Vector,
    pub measured_within: f64,
    /// The middle of the positions (their Steiner point), and how far any is from it.
    pub center: Vector,
    pub radius: f64,
    is_known: bool,
}

/// The planar velocities that go with some nominal ones and some headings.
struct Drift {
    axes: [Vector; 2],
    ranges: [Range; 2],
    /// The error in proportion to the first component, and the rest of it.
    spread: f64,
    radius: f64,
}

impl Drift {
    fn new(law: &TubeLaw, nominal: &Velocities, heading: Range) -> Self {
        let radius = if nominal.is_moving {
            law.errors.velocity
        } else {
            0.0
        };
        if law.steering.is_none() {
            return Self {
                axes: [[1.0, 0.0], [0.0, 1.0]],
                ranges: nominal.components,
                spread: 0.0,
                radius: radius + nominal.speed * (law.errors.slip + law.errors.heading),
            };
        }
        let (axis, spread) = cone(heading);
        Self {
            axes: [axis, [0.0; 2]],
            ranges: [nominal.components[0], [0.0; 2]],
            spread: spread + law.errors.slip,
            radius,
        }
    }

    /// A bound on the velocity along `normal`.
    fn rate(&self, normal: Vector) -> f64 {
        let most = |i: usize, spread: f64| {
            let along = dot(normal, self.axes[i]);
            let [low, high] = self.ranges[i].map(|it| it * along + it.abs() * spread);
            low.max(high)
        };
        most(0, self.spread) + most(1, 0.0) + self.radius
    }
}

/// The centre and radius of a disc that holds the unit vectors of these headings.
pub(super) fn cone([low, high]: Range) -> (Vector, f64) {
    let (sin, cos) = ((high - low) / 2.0).min(FRAC_PI_2).sin_cos();
    (unit((low + high) / 2.0).map(|it| it * cos), sin)
}

/// The range of the real turn rate.
pub(super) fn turn_rates(law: &TubeLaw, nominal: &Velocities) -> Range {
    let [low, high] = nominal.components[1];
    let error = |rate: f64| law.errors.turn_slip * (rate.abs() + nominal.speed);
    match law.steering {
        Some(_) => [low - error(low), high + error(high)],
        None => [0.0; 2],
    }
}

/// The ratio of a regular polygon's inner radius to its outer.
pub(super) fn inradius() -> f64 {
    (PI / SIDES as f64).cos()
}

impl Belief {
    pub fn new(law: &TubeLaw) -> Self {
        Self {
            law: *law,
            normals: std::array::from_fn(|side| unit(TAU * side as f64 / SIDES as f64)),
            support: [0.0; SIDES],
            heading: [0.0; 2],
            measured: [0.0; 2],
            measured_within: 0.0,
            center: [0.0; 2],
            radius: 0.0,
            is_known: false,
        }
    }

    /// Makes the next measurement the only one that counts.
    pub fn forget(&mut self) {
        self.is_known = false;
    }

    /// Lets the robot move for `time`.
    pub fn predict(&mut self, time: f64, nominal: &Velocities) {
        let rates = turn_rates(&self.law, nominal);
        let after = [0, 1].map(|end| self.heading[end] + time * rates[end]);
        let drift = Drift::new(&self.law, nominal, hull(self.heading, after));
        for (support, &normal) in self.support.iter_mut().zip(&self.normals) {
            *support += time * drift.rate(normal);
        }
        self.heading = after;
    }

    /// Keeps the poses that fit a measurement that is up to one latency old. If none does, some
    /// error has exceeded its bound, and only the measurement is kept.
    pub fn correct(&mut self, state: &[f64], recent: &Velocities) {
        let errors = self.law.errors;
        let turned = hull(turn_rates(&self.law, recent), [0.0; 2]).map(|it| it * errors.latency);
        if self.law.steering.is_some() {
            let (middle, measured) = (self.facing(), wrap(state[2]));
            let [low, high] = self
                .heading
                .map(|it| it - middle + measured + wrap(middle - measured));
            let fits = [
                measured - errors.heading + turned[0],
                measured + errors.heading + turned[1],
            ];
            let both = [low.max(fits[0]), high.min(fits[1])];
            // Wider intervals could also meet on the far side of the circle.
            let is_narrow = (high - low) + (fits[1] - fits[0]) < PI;
            self.heading = match self.is_known && is_narrow && both[0] <= both[1] + 1e-9 {
                true => [both[0].min(both[1]), both[0].max(both[1])],
                false => fits,
            };
        }
        let past = [self.heading[0] - turned[1], self.heading[1] - turned[0]];
        let drift = Drift::new(&self.law, recent, past);
        self.measured = [state[0], state[1]];
        let speed = recent.speed * (1.0 + errors.slip)
            + if recent.is_moving {
                errors.velocity
            } else {
                0.0
            };
        self.measured_within = errors.position + errors.latency * speed;
        let fits = self.normals.map(|normal| {
            dot(normal, self.measured)
                + errors.position
                + errors.latency * drift.rate(normal).max(0.0)
        });
        let both: [f64; SIDES] = std::array::from_fn(|side| self.support[side].min(fits[side]));
        let has_width = |side: usize| both[side] + both[side + SIDES / 2] >= -1e-9;
        self.support = match self.is_known && (0..SIDES / 2).all(has_width) {
            true => both,
            false => fits,
        };
        self.is_known = true;
        let sides = self.normals.iter().zip(self.support);
        self.center = sides.fold(self.measured, |sum, (&normal, support)| {
            let offset = support - dot(normal, self.measured);
            moved(sum, normal, 2.0 * offset / SIDES as f64)
        });
        self.radius = self.farthest_from(self.center);
    }

    /// The middle of the headings.
    pub fn facing(&self) -> f64 {
        (self.heading[0] + self.heading[1]) / 2.0
    }

    /// A bound on the distance from `point` to the robot.
    pub fn farthest_from(&self, point: Vector) -> f64 {
        let sides = self.normals.iter().zip(self.support);
        let beyond = sides.map(|(&normal, support)| support - dot(normal, point));
        let by_polygon = beyond.fold(0.0, f64::max) / inradius();
        by_polygon.min(norm(minus(self.measured, point)) + self.measured_within)
    }

    /// A bound on how far the robot is beyond `point`, along the unit vector `direction`.
    pub fn extent(&self, direction: Vector, point: Vector) -> f64 {
        let turns = bearing(direction).rem_euclid(TAU) / TAU;
        let side = (turns * SIDES as f64) as usize % SIDES;
        let [(a, by_a), (b, by_b)] = [side, (side + 1) % SIDES].map(|side| {
            let normal = self.normals[side];
            (normal, self.support[side] - dot(normal, point))
        });
        let by_polygon = (cross(direction, b) * by_a + cross(a, direction) * by_b) / cross(a, b);
        by_polygon.min(dot(direction, minus(self.measured, point)) + self.measured_within)
    }

    /// A bound on the angle between `angle` and a heading that has turned by some of `turn`.
    pub fn misalignment(&self, angle: f64, turn: Range) -> f64 {
        let shift = wrap(self.facing() - angle) - self.facing();
        size([0, 1].map(|end| self.heading[end] + shift + turn[end]))
    }
}
