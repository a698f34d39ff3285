//! What differs between robots and affine systems.

use std::f64::consts::TAU;

use proviso_model::{Mission, Region};
use serde::{Deserialize, Serialize};

use super::affine::Regulator;
use super::robot::Robot;
use super::{AffineLaw, Funnel, Point, RobotLaw, distance};

/// The feedback law and its margins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Law {
    /// For `omni` and `diff_drive`.
    Robot(RobotLaw),
    /// For `affine`.
    Affine(AffineLaw),
}

/// A measured state, in the coordinates in which basins are balls.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    /// The nearest point of rest.
    pub point: Point,
    /// The distance to it.
    pub residual: f64,
}

impl Fix {
    /// The distance to the centre of a funnel.
    pub fn distance_to(&self, funnel: &Funnel) -> f64 {
        self.lift(distance(&self.point, &funnel.center))
    }

    /// The distance to a point of rest that is `apart` from `self.point`.
    pub fn lift(&self, apart: f64) -> f64 {
        (apart * apart + self.residual * self.residual).sqrt()
    }
}

impl Law {
    /// The radius of every funnel's core.
    pub fn core(&self) -> f64 {
        match self {
            Self::Robot(law) => law.core,
            Self::Affine(law) => law.core,
        }
    }

    /// By how much a basin's radius exceeds its funnel's.
    pub fn reserve(&self) -> f64 {
        match self {
            Self::Robot(law) => law.reserve,
            Self::Affine(_) => 0.0,
        }
    }

    /// The bound on the distance between the measured and the real state.
    pub fn measurement_error(&self) -> f64 {
        match self {
            Self::Robot(law) => law.position_error,
            Self::Affine(_) => 0.0,
        }
    }

    /// Where a state is.
    pub fn locate(&self, state: &[f64]) -> Fix {
        match self {
            Self::Robot(_) => Fix {
                point: [state[0], state[1], 0.0, 0.0],
                residual: 0.0,
            },
            Self::Affine(law) => law.locate(state),
        }
    }

    /// The state at a point of rest; for a robot, its position alone.
    pub fn state_at(&self, point: &Point) -> Vec<f64> {
        match self {
            Self::Robot(_) => point[..2].to_vec(),
            Self::Affine(law) => (0..law.origin.len())
                .map(|axis| law.rest_state(point, axis))
                .collect(),
        }
    }

    pub(super) fn outline(&self, funnel: &Funnel, points: usize) -> Vec<[f64; 2]> {
        let center = self.state_at(&funnel.center);
        let center = [center[0], center.get(1).copied().unwrap_or(0.0)];
        let [[a, _], [b, c]] = match self {
            Self::Robot(_) => [[1.0, 0.0], [0.0, 1.0]],
            Self::Affine(law) => law.planar_factor(),
        };
        let radius = funnel.radius + self.reserve();
        let around = |index: usize| {
            let (sin, cos) = (TAU * index as f64 / points as f64).sin_cos();
            [
                center[0] + radius * a * cos,
                center[1] + radius * (b * cos + c * sin),
            ]
        };
        (0..points).map(around).collect()
    }
}

/// What the active policy asks of the active funnel.
#[derive(Clone, Copy, Debug)]
pub(super) enum Aim<'a> {
    /// Stay.
    Hold,
    /// Go towards the centre and rest there.
    Settle,
    /// Go towards the centre, until this funnel or a better one can take over.
    Pass {
        next: &'a Funnel,
        /// The mean of the next few centres.
        beyond: Point,
    },
}

/// A law at work: it remembers its recent commands, because they may still be acting.
pub(super) enum Driver {
    Robot(Box<Robot>),
    Affine(Box<Regulator>),
}

impl Driver {
    pub fn new(law: &Law) -> Self {
        match law {
            Law::Robot(law) => Self::Robot(Box::new(Robot::new(law))),
            Law::Affine(law) => Self::Affine(Box::new(Regulator::new(law))),
        }
    }

    /// Lets time pass since the last command.
    pub fn wait(&mut self, elapsed: f64) {
        match self {
            Self::Robot(robot) => robot.wait(elapsed),
            Self::Affine(regulator) => regulator.wait(elapsed),
        }
    }

    /// The radius of a ball around the measurement that holds the real state, from one latency
    /// ago until the commands already given can be taken back.
    pub fn envelope(&self) -> f64 {
        match self {
            Self::Robot(robot) => robot.envelope(),
            Self::Affine(regulator) => regulator.envelope(),
        }
    }

    /// How far the real values of the first `dimension` state variables may be from the measured
    /// ones, now or one latency ago.
    pub fn doubt(&self, dimension: usize) -> f64 {
        match self {
            Self::Robot(robot) => robot.doubt(),
            Self::Affine(regulator) => regulator.doubt(dimension),
        }
    }

    /// Whether the recent commands are slow enough for `funnel`.
    pub fn suits(&self, funnel: &Funnel) -> bool {
        match self {
            Self::Robot(robot) => robot.suits(funnel),
            Self::Affine(regulator) => regulator.suits(funnel),
        }
    }

    /// How deep inside `funnel` the system should be to go on at a good speed. A heuristic; soundness
    /// does not need it.
    pub fn comfort(&self, funnel: &Funnel) -> f64 {
        match self {
            Self::Robot(robot) => robot.comfort(funnel),
            Self::Affine(_) => 0.15 * funnel.radius,
        }
    }

    /// The length that turning for `funnel`, whose centre is `apart` away, is worth.
    pub fn detour(&self, state: &[f64], funnel: &Funnel, apart: f64) -> f64 {
        match self {
            Self::Robot(robot) => robot.detour(state, funnel, apart),
            Self::Affine(_) => 0.0,
        }
    }

    /// Whether the system is known to be in the active funnel's core, though the centre is measured
    /// to be `range` away.
    pub fn is_centred(&self, range: f64) -> bool {
        matches!(self, Self::Robot(robot) if robot.is_centred(range))
    }

    /// Notes that another funnel is now active.
    pub fn enter(&mut self) {
        if let Self::Robot(robot) = self {
            robot.enter();
        }
    }

    /// Decides the next command, and says whether the system is under way.
    pub fn drive(&mut self, state: &[f64], funnel: &Funnel, aim: Aim) -> bool {
        match self {
            Self::Robot(robot) => robot.drive(state, funnel, aim),
            Self::Affine(regulator) => {
                let is_far = regulator.steer(state, &funnel.center);
                is_far || matches!(aim, Aim::Pass { .. })
            }
        }
    }

    /// Stops a robot at once. Another system is kept in `funnel`, or else as near as it can rest.
    pub fn halt(&mut self, state: Option<&[f64]>, funnel: Option<&Funnel>) {
        match self {
            Self::Robot(robot) => robot.halt(),
            Self::Affine(regulator) => regulator.halt(state, funnel),
        }
    }

    pub fn input(&self) -> &[f64] {
        match self {
            Self::Robot(robot) => robot.input(),
            Self::Affine(regulator) => regulator.input(),
        }
    }
}

/// How far `state` is inside a region; negative outside.
pub(super) fn depth(mission: &Mission, region: u32, state: &[f64]) -> f64 {
    let Region { shape, solid, .. } = &mission.regions[region as usize];
    let footprint = if *solid { mission.system.radius() } else { 0.0 };
    footprint - shape.signed_distance(state)
}
