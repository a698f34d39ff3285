//! One description of a mobile robot: its footprint, kinematics, limits and errors.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::additions::Additions;
use crate::{Affine, Difference, DiscreteSystem, Linear, Mission, Ode, System, Uncertainty};

/// A planar robot, with the bounds on its errors. Units are SI, and cloning is cheap.
///
/// A holonomic robot has the state `x y` and the input `vx vy`, and never turns. Any other is a
/// unicycle, with the state `x y theta` and the input `v w`.
#[derive(Clone, Debug, PartialEq)]
pub struct Robot {
    radius: f64,
    polygon: Option<Arc<[[f64; 2]]>>,
    max_speed: f64,
    max_acceleration: Option<f64>,
    kinematics: Kinematics,
    errors: Uncertainty,
    slip: f64,
    lag: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kinematics {
    Holonomic,
    Unicycle(Unicycle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Unicycle {
    max_reverse_speed: f64,
    max_turn_rate: f64,
    track: Option<f64>,
    max_turn_acceleration: Option<f64>,
    turn_slip: f64,
}

/// The way that a robot must face for a region to hold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heading {
    /// The direction, anticlockwise from the x axis, between -π and π.
    pub angle: f64,
    /// The greatest deviation from it either way, above 0 and below π.
    pub tolerance: f64,
}

/// A mission's [`System`], with every kind of robot as one [`Robot`].
///
/// It is exhaustive, as `System` is, so that a match on it needs no wildcard.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Dynamics<'a> {
    Robot(Robot),
    Affine(&'a Affine),
    Ode(&'a Ode),
    Difference(&'a Difference),
    Linear(&'a Linear),
    Discrete(&'a DiscreteSystem),
}

impl Mission {
    /// What moves, and how.
    pub fn dynamics(&self) -> Dynamics<'_> {
        let added = || self.additions();
        let (radius, max_speed, max_acceleration, kinematics, added) = match &self.system {
            System::Omni(it) => {
                let kinematics = Kinematics::Holonomic;
                (
                    it.radius,
                    it.max_speed,
                    it.max_acceleration,
                    kinematics,
                    added(),
                )
            }
            System::DiffDrive(it) => {
                let added = added();
                let kinematics = Kinematics::Unicycle(Unicycle {
                    max_reverse_speed: added.max_reverse_speed.min(it.max_speed),
                    max_turn_rate: it.max_turn_rate,
                    track: it.track,
                    max_turn_acceleration: it.max_turn_acceleration,
                    turn_slip: added.turn_slip,
                });
                (
                    it.radius,
                    it.max_speed,
                    it.max_acceleration,
                    kinematics,
                    added,
                )
            }
            System::Affine(model) => return Dynamics::Affine(model),
            System::Ode(model) => return Dynamics::Ode(model),
            System::Difference(model) => return Dynamics::Difference(model),
            System::Linear(model) => return Dynamics::Linear(model),
            System::Discrete(model) => return Dynamics::Discrete(model),
        };
        let Additions {
            footprint,
            slip,
            lag,
            ..
        } = added;
        // A program that sets another radius means a disc of that radius.
        let polygon = footprint.filter(|corners| enclosing_radius(corners) == radius);
        Dynamics::Robot(Robot {
            radius,
            polygon: polygon.map(Arc::from),
            max_speed,
            max_acceleration,
            kinematics,
            errors: self.uncertainty,
            slip,
            lag,
        })
    }

    /// The robot of an `omni` or `diff_drive` mission. This may allocate, so keep the result
    /// rather than asking in each control step.
    pub fn robot(&self) -> Option<Robot> {
        let Dynamics::Robot(robot) = self.dynamics() else {
            return None;
        };
        Some(robot)
    }

    /// The way that the robot must face for this one of [`Self::regions`] to hold, if any. This
    /// may allocate too.
    pub fn region_heading(&self, region: usize) -> Option<Heading> {
        let name = &self.regions.get(region)?.name;
        self.additions().headings.get(name).copied()
    }

    /// Whether a certificate for a disc that drives forwards, with a constant bound on its velocity
    /// error, would miss something: a polygon, reversing, slip, lag, or a region with a heading.
    pub fn needs_tubes(&self) -> bool {
        self.robot().is_some_and(|robot| {
            let headings = self.additions().headings;
            let reverses = robot
                .unicycle()
                .is_some_and(|it| it.max_reverse_speed > 0.0);
            robot.polygon.is_some()
                || reverses
                || robot.slip + robot.turn_slip() + robot.lag > 0.0
                || (self.regions.iter()).any(|region| headings.contains_key(&region.name))
        })
    }
}

impl Robot {
    fn unicycle(&self) -> Option<Unicycle> {
        match self.kinematics {
            Kinematics::Holonomic => None,
            Kinematics::Unicycle(unicycle) => Some(unicycle),
        }
    }

    /// Whether it moves in any direction without turning, as `omni` does.
    pub fn is_holonomic(&self) -> bool {
        self.unicycle().is_none()
    }

    /// The radius of the least disc about the body's origin that holds the footprint.
    #[doc(alias = "circumscribed_radius")]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The footprint's corners in the body's frame (x ahead, y to the left), anticlockwise; `None`
    /// for a disc. The polygon is simple and holds the origin. It may be concave.
    #[doc(alias = "footprint")]
    pub fn polygon(&self) -> Option<&[[f64; 2]]> {
        self.polygon.as_deref()
    }

    /// The footprint's outline in the map's frame at a `state`, anticlockwise, for drawing.
    /// A disc is given as 48 points of its rim.
    ///
    /// # Panics
    /// If `state` has fewer than two values.
    pub fn outline(&self, state: &[f64]) -> Vec<[f64; 2]> {
        const RIM: u32 = 48;
        let heading = self.unicycle().and(state.get(2).copied());
        let (sin, cos) = heading.unwrap_or(0.0).sin_cos();
        let place = |[x, y]: [f64; 2]| [state[0] + cos * x - sin * y, state[1] + sin * x + cos * y];
        let rim = |k| {
            let (sin, cos) = (f64::from(k) * TAU / f64::from(RIM)).sin_cos();
            [self.radius * cos, self.radius * sin]
        };
        match self.polygon() {
            Some(corners) => corners.iter().copied().map(place).collect(),
            None => (0..RIM).map(rim).map(place).collect(),
        }
    }

    /// The bound on v or, if it is holonomic, on the length of the velocity.
    pub fn max_speed(&self) -> f64 {
        self.max_speed
    }

    /// The bound on -v, from 0 to [`Self::max_speed`]. If it is holonomic, this is the top speed.
    pub fn max_reverse_speed(&self) -> f64 {
        (self.unicycle()).map_or(self.max_speed, |it| it.max_reverse_speed)
    }

    /// The bound on |w|; `None` if it is holonomic.
    pub fn max_turn_rate(&self) -> Option<f64> {
        Some(self.unicycle()?.max_turn_rate)
    }

    /// The distance between the wheels, if it is given. Then |v| + |w| track / 2 is at most the
    /// top speed.
    pub fn track(&self) -> Option<f64> {
        self.unicycle()?.track
    }

    /// The bound on |dv/dt| or, if it is holonomic, on the length of the acceleration.
    pub fn max_acceleration(&self) -> Option<f64> {
        self.max_acceleration
    }

    /// The bound on |dw/dt|.
    pub fn max_turn_acceleration(&self) -> Option<f64> {
        self.unicycle()?.max_turn_acceleration
    }

    /// The bound on the error of the position estimate.
    pub fn position_error(&self) -> f64 {
        self.errors.position
    }

    /// The bound on the error of the heading estimate.
    pub fn heading_error(&self) -> f64 {
        self.errors.heading
    }

    /// The bound on the error of the planar velocity while it drives or turns, beside the slip.
    pub fn velocity_error(&self) -> f64 {
        self.errors.velocity
    }

    /// The longest time from a measurement to the end of the command that it causes.
    pub fn latency(&self) -> f64 {
        self.errors.latency
    }

    /// The planar velocity is within this share of the nominal speed from the nominal velocity,
    /// in any direction. It is below 1.
    pub fn slip(&self) -> f64 {
        self.slip
    }

    /// The turn rate is within this share of |w| + |v| / 1 m from the nominal w. It is below 1,
    /// and 0 if the robot is holonomic.
    pub fn turn_slip(&self) -> f64 {
        self.unicycle().map_or(0.0, |it| it.turn_slip)
    }

    /// The longest time constant with which the nominal velocity follows the command. It closes a
    /// gap at a rate of at least min(gap / lag, the acceleration limit), and never overshoots.
    pub fn lag(&self) -> f64 {
        self.lag
    }
}

impl Heading {
    pub(crate) fn new(angle: f64, tolerance: f64) -> Self {
        Self {
            angle: wrapped(angle),
            tolerance,
        }
    }

    /// Whether a robot with this `heading` faces the right way.
    pub fn admits(self, heading: f64) -> bool {
        wrapped(heading - self.angle).abs() <= self.tolerance
    }
}

fn wrapped(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else {
        (angle + PI).rem_euclid(TAU) - PI
    }
}

/// It uses only correctly rounded operations, so that every machine gets the same bits.
pub(crate) fn enclosing_radius(corners: &[[f64; 2]]) -> f64 {
    let squares = corners.iter().map(|[x, y]| x * x + y * y);
    squares.fold(0.0, f64::max).sqrt()
}
