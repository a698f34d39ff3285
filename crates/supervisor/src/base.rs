//! The mobile base: its footprint, and bounds on how it may really move.

use std::f64::consts::{PI, TAU};

use proviso_model::{Mission, Robot, Shape, Uncertainty};
use proviso_runtime::grid;

use crate::report::{Code, Report};

/// Forward speed, leftward speed and turn rate, in the body's frame.
pub type Twist = [f64; 3];

/// Whether the system has a pose and takes twists: a robot, or an `ode` that models a vehicle.
pub fn is_mobile(mission: &Mission) -> bool {
    mission.system.is_robot() || grid::is_vehicle(mission)
}

/// What a robot and a vehicle have in common. A limit that is not declared is infinite.
#[derive(Clone, Debug)]
pub struct Base {
    /// `None` for a vehicle.
    pub robot: Option<Robot>,
    /// In the body's frame.
    pub footprint: Shape,
    /// That of the enclosing disc.
    pub radius: f64,
    pub errors: Uncertainty,
    /// Of the speed and of the turn rate.
    pub top_rates: [f64; 2],
    pub accelerations: [f64; 2],
    pub slips: [f64; 2],
    pub lag: f64,
}

impl Base {
    pub fn of(mission: &Mission) -> Option<Self> {
        let robot = mission.robot();
        let radius = mission.system.radius();
        let polygon = robot.as_ref().and_then(Robot::polygon);
        let limit = |of: fn(&Robot) -> Option<f64>| robot.as_ref().and_then(of);
        let error = |of: fn(&Robot) -> f64| robot.as_ref().map_or(0.0, of);
        is_mobile(mission).then(|| Self {
            footprint: polygon.map_or(disc(radius), |corners| Shape::Polygon(corners.to_vec())),
            radius,
            errors: mission.uncertainty,
            top_rates: match &robot {
                Some(robot) => [robot.max_speed(), robot.max_turn_rate().unwrap_or(0.0)],
                None => top_rates_of_vehicle(mission),
            },
            accelerations: [Robot::max_acceleration, Robot::max_turn_acceleration]
                .map(|of| limit(of).unwrap_or(f64::INFINITY)),
            slips: [Robot::slip, Robot::turn_slip].map(error),
            lag: error(Robot::lag),
            robot: robot.clone(),
        })
    }

    /// A base with no size and no errors.
    pub fn point() -> Self {
        Self {
            robot: None,
            footprint: disc(0.0),
            radius: 0.0,
            errors: Uncertainty::default(),
            top_rates: [0.0; 2],
            accelerations: [f64::INFINITY; 2],
            slips: [0.0; 2],
            lag: 0.0,
        }
    }

    pub fn is_holonomic(&self) -> bool {
        self.robot.as_ref().is_some_and(Robot::is_holonomic)
    }

    /// A holonomic robot never turns, and its polygon is certified along the map's axes only.
    pub fn check_alignment(&self, [.., yaw]: [f64; 3]) -> Result<(), Report> {
        let (angle, limit) = (wrap(yaw).abs(), self.errors.heading);
        let is_polygon = matches!(self.footprint, Shape::Polygon(_));
        if self.is_holonomic() && is_polygon && angle > limit + 1e-9 {
            let message = format!(
                "an omni robot with a footprint must face along the map's x axis, and it is turned by \
                 {angle:.2} rad; uncertainty.heading allows {limit:.2}"
            );
            return Err(Report::new(Code::InvalidPose, message).measured(angle, limit));
        }
        Ok(())
    }

    /// Bounds on the real speed and turn rate, given bounds on the nominal ones.
    pub fn real_rates(&self, [speed, turn_rate]: [f64; 2]) -> [f64; 2] {
        [
            speed * (1.0 + self.slips[0]) + self.errors.velocity,
            turn_rate + self.slips[1] * (turn_rate + speed),
        ]
    }

    /// The seconds from a measurement until the base is as good as at rest, if it brakes at once.
    pub fn stopping_time(&self) -> f64 {
        let braking = |axis: usize| self.top_rates[axis] / self.accelerations[axis];
        self.errors.latency + braking(0).max(braking(1)) + 5.0 * self.lag
    }

    /// An input as a twist.
    pub fn twist(&self, mission: &Mission, state: &[f64], yaw: f64, input: &[f64]) -> Twist {
        let twist = match (&self.robot, input) {
            (Some(robot), &[x, y]) if robot.is_holonomic() => {
                let (sin, cos) = yaw.sin_cos();
                [cos * x + sin * y, cos * y - sin * x, 0.0]
            }
            (Some(_), &[speed, turn_rate]) => [speed, 0.0, turn_rate],
            _ => grid::twist(mission, state, input).unwrap_or_default(),
        };
        // Adding zero turns a negative zero into a plain one.
        twist.map(|it| it + 0.0)
    }

    /// The distance and the angle between two poses. A holonomic robot's heading is not controlled.
    pub fn separation(&self, a: [f64; 3], b: [f64; 3]) -> [f64; 2] {
        let angle = match self.is_holonomic() {
            true => 0.0,
            false => wrap(b[2] - a[2]).abs(),
        };
        [(b[0] - a[0]).hypot(b[1] - a[1]), angle]
    }
}

fn disc(radius: f64) -> Shape {
    Shape::Circle {
        center: vec![0.0; 2],
        radius,
    }
}

/// The speed and the size of the turn rate.
pub fn rates([x, y, turn]: Twist) -> [f64; 2] {
    [x.hypot(y), turn.abs()]
}

/// The same angle, from -π to π.
pub fn wrap(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// The greatest at the corners of the inputs' ranges. A heuristic; soundness does not need it.
fn top_rates_of_vehicle(mission: &Mission) -> [f64; 2] {
    let inputs = mission.system.input_variables();
    let corners = (0..1_u32 << inputs.len().min(12)).map(|corner| {
        let ends = inputs.iter().enumerate().map(|(index, input)| {
            [input.range.low, input.range.high][(corner >> (index % 12) & 1) as usize]
        });
        ends.collect::<Vec<_>>()
    });
    let twists = corners.filter_map(|input| grid::twist(mission, &[0.0; 3], &input));
    (twists.map(rates)).fold([0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
}

/// A maximum over the last one to two windows of time.
#[derive(Clone, Copy, Debug)]
pub struct WindowMaximum {
    window: f64,
    began: f64,
    /// Of the previous window and of the present one.
    maxima: [f64; 2],
}

impl WindowMaximum {
    pub fn new(window: f64) -> Self {
        Self {
            window,
            began: f64::NEG_INFINITY,
            maxima: [f64::NEG_INFINITY; 2],
        }
    }

    pub fn add(&mut self, now: f64, value: f64) {
        if (now - self.began).abs() >= self.window {
            (self.began, self.maxima) = (now, [self.maxima[1], value]);
        }
        self.maxima[1] = self.maxima[1].max(value);
    }

    /// Minus infinity before the first value.
    pub fn get(&self) -> f64 {
        self.maxima[0].max(self.maxima[1])
    }
}
