//! The sets of poses that make up a roadmap.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use serde::{Deserialize, Serialize};

use super::TubeLaw;
use super::plane::{Vector, dot, left, minus, moved, norm, unit};

/// The greatest heading bound of a tube.
pub const WIDEST_BOUND: f64 = 0.7;

/// A set of poses in which the robot can be kept, and from which it can be brought to a *core*.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// The middle of its positions.
    pub center: [f64; 2],
    /// Its shape, and what the robot does in it.
    pub kind: Kind,
    /// The speed mask's least limit over it; infinite if there is none.
    pub speed_limit: f64,
    /// Its zone.
    pub zone: u32,
}

/// The shapes of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Kind {
    /// Any heading. Its core is a smaller disc.
    Disc { radius: f64 },
    /// A disc in which the robot rests, facing within `bound` of `angle`. It is its own core.
    Stand { radius: f64, angle: f64, bound: f64 },
    /// The robot follows the axis. Its core is its far end, or in [`Gear::Park`] the whole.
    Tube(Tube),
    /// The robot may touch a wall here, and drives straight away from it to the far end.
    Departure(Tube),
}

/// A rectangle of positions, with headings within `bound` of its axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Tube {
    /// The direction in which the body faces; for `omni`, in which it moves.
    pub angle: f64,
    pub half_length: f64,
    pub half_width: f64,
    /// π for a departure that begins with a turn on the spot, or needs none.
    pub bound: f64,
    pub gear: Gear,
}

/// Which way the robot moves along a tube.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Gear {
    Forward,
    Reverse,
    Park,
}

impl Gear {
    /// The sign of the speed.
    pub fn sign(self) -> f64 {
        match self {
            Self::Forward => 1.0,
            Self::Reverse => -1.0,
            Self::Park => 0.0,
        }
    }
}

impl Tube {
    /// The unit vector in which the robot travels; in [`Gear::Park`], in which it faces.
    pub fn travel(&self) -> [f64; 2] {
        let sign = if self.gear == Gear::Reverse {
            -1.0
        } else {
            1.0
        };
        unit(self.angle).map(|it| sign * it)
    }

    /// An offset from the centre, along the direction of travel and to its left.
    pub(super) fn local(&self, offset: Vector) -> Vector {
        let travel = self.travel();
        [dot(offset, travel), dot(offset, left(travel))]
    }
}

/// The poses that a robot may take while it drives out of a departure.
#[derive(Clone, Copy, Debug)]
pub struct DepartureBasin {
    /// Where it stops, from the centre along the direction of travel.
    pub core_along: [f64; 2],
    /// How far it may be from the axis.
    pub half_width: f64,
    /// How far its heading may be from the axis while it drives.
    pub turn: f64,
}

impl TubeLaw {
    /// `None` if the robot could veer so far that it would not surely reach the end.
    pub fn departure_basin(&self, tube: &Tube) -> Option<DepartureBasin> {
        let errors = &self.errors;
        let speed = self.departure_speed(tube.gear == Gear::Reverse);
        // The last measurement short of the end may be a latency old.
        let overrun = speed * errors.latency + self.braking_distance(speed);
        let beyond = errors.position + overrun * (1.0 + errors.slip);
        let advance = 2.0 * tube.half_length + beyond;
        let aimed = if tube.bound < PI {
            tube.bound
        } else {
            self.misaim()
        };
        // The way is at most twice the advance, as long as its direction stays within this.
        let mut length = 2.0 * advance;
        let mut turn = 0.0;
        for _ in 0..3 {
            turn = aimed + errors.turn_slip * length;
            let headway = turn.min(FRAC_PI_2).cos() - errors.slip;
            if headway <= 0.5 {
                return None;
            }
            length = advance / headway;
        }
        Some(DepartureBasin {
            core_along: [
                tube.half_length - errors.position,
                tube.half_length + beyond,
            ],
            half_width: tube.half_width + length * (turn.sin() + errors.slip),
            turn,
        })
    }

    /// How far short of a tube's far end its *mark* lies. Careful legs end when it is measured to
    /// be reached, and the last must not leave the tube.
    pub fn mark_inset(&self) -> f64 {
        let length = self.zigzag.map_or(0.0, |it| it.length);
        let longest = (length + self.length_error(length)) * (1.0 + self.errors.slip);
        self.errors.position_at_rest() + longest + self.reserve
    }
}

impl Node {
    /// The radius of a disc about its centre that holds all its positions.
    pub fn reach(&self) -> f64 {
        match self.kind {
            Kind::Disc { radius } | Kind::Stand { radius, .. } => radius,
            Kind::Tube(tube) | Kind::Departure(tube) => tube.half_length.hypot(tube.half_width),
        }
    }

    /// The heading that it asks for, and by how much the robot's may differ.
    pub fn facing(&self) -> Option<(f64, f64)> {
        match self.kind {
            Kind::Disc { .. } => None,
            Kind::Stand { angle, bound, .. } => Some((angle, bound)),
            Kind::Tube(tube) | Kind::Departure(tube) => {
                (tube.bound < PI).then_some((tube.angle, tube.bound))
            }
        }
    }

    /// How far inside its positions `point` is; negative outside.
    pub fn depth(&self, point: [f64; 2]) -> f64 {
        let offset = minus(point, self.center);
        match self.kind {
            Kind::Disc { radius } | Kind::Stand { radius, .. } => radius - norm(offset),
            Kind::Tube(tube) | Kind::Departure(tube) => {
                let [along, across] = tube.local(offset);
                (tube.half_length - along.abs()).min(tube.half_width - across.abs())
            }
        }
    }

    /// The point that it leads to.
    pub fn waypoint(&self, law: &TubeLaw) -> [f64; 2] {
        match self.kind {
            Kind::Tube(tube) if tube.gear != Gear::Park => moved(
                self.center,
                tube.travel(),
                tube.half_length - law.mark_inset(),
            ),
            Kind::Departure(tube) => moved(self.center, tube.travel(), tube.half_length),
            _ => self.center,
        }
    }

    /// A speed that can be kept up in it. A heuristic; soundness does not need it.
    pub fn cruise(&self, law: &TubeLaw) -> f64 {
        let speed = match self.kind {
            Kind::Disc { radius } | Kind::Stand { radius, .. } => {
                law.cruise(radius - law.errors.position)
            }
            Kind::Tube(tube) => law.cruise_in_tube(tube.half_width, tube.bound),
            Kind::Departure(tube) => law.departure_speed(tube.gear == Gear::Reverse),
        };
        match self.kind {
            Kind::Tube(tube) if tube.gear == Gear::Reverse => speed.min(law.max_reverse_speed),
            _ => speed,
        }
        .min(self.speed_limit)
    }

    /// The time that a unit of length is reckoned to take in it, relative to top speed. Reversing
    /// counts double, so that it is kept for where it is needed.
    pub fn pace(&self, law: &TubeLaw) -> f64 {
        let is_reverse = matches!(self.kind, Kind::Tube(tube) if tube.gear == Gear::Reverse);
        law.max_speed / self.cruise(law) * if is_reverse { 2.0 } else { 1.0 }
    }

    /// Points around its positions: `points` of them for a disc, and a tube's four corners.
    pub fn outline(&self, points: usize) -> Vec<[f64; 2]> {
        match self.kind {
            Kind::Disc { radius } | Kind::Stand { radius, .. } => (0..points)
                .map(|it| moved(self.center, unit(TAU * it as f64 / points as f64), radius))
                .collect(),
            Kind::Tube(tube) | Kind::Departure(tube) => {
                let axis = unit(tube.angle);
                let corner = |[along, across]: Vector| {
                    let middle = moved(self.center, axis, along * tube.half_length);
                    moved(middle, left(axis), across * tube.half_width)
                };
                let signs = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
                signs.map(corner).to_vec()
            }
        }
    }
}
