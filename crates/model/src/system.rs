//! The dynamics of the controlled system.

use std::sync::Arc;

use crate::Expression;
use crate::discrete::Discrete;

/// A closed range of reals, with `low <= high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// The least value.
    pub low: f64,
    /// The greatest value.
    pub high: f64,
}

impl Interval {
    /// `high - low`.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The midpoint.
    pub fn center(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    /// Whether `value` is in the range, ends included.
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }
}

/// A declared state or input variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Its range, or the hull of its `values`.
    pub range: Interval,
    /// The only values it takes, distinct and in file order, if they are listed.
    pub values: Option<Vec<f64>>,
    /// Whether the ends of the range are the same point, as for an angle.
    pub periodic: bool,
}

/// `system`: what moves, and how. [`Mission::robot`](crate::Mission::robot) gives a robot in full.
#[derive(Clone, Debug, PartialEq)]
pub enum System {
    /// A robot that moves in any direction.
    Omni(Omni),
    /// A robot on two wheels.
    DiffDrive(DiffDrive),
    /// dx/dt = A x + B u + g + disturbance.
    Affine(Affine),
    /// dx/dt = f(x, u) + disturbance.
    Ode(Ode),
    /// next x = f(x, u) + noise.
    Difference(Difference),
    /// next x = A x + B u + noise.
    Linear(Linear),
    /// Finite variables and guarded commands.
    Discrete(Arc<DiscreteSystem>),
}

/// A finite system in a mission. Its external variables are the modes and then the flags.
#[derive(Clone, Debug, PartialEq)]
pub struct DiscreteSystem {
    /// The system.
    pub model: Discrete,
    /// Its variables as the numbers that stand for their values.
    pub(crate) state: Vec<Variable>,
    pub(crate) input: Vec<Variable>,
}

/// State `x y`, input `vx vy`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Omni {
    /// Radius of the disc that encloses the footprint, at least 0.
    pub radius: f64,
    /// Bound on the length of the velocity.
    pub max_speed: f64,
    /// Bound on the length of the acceleration.
    pub max_acceleration: Option<f64>,
}

/// State `x y theta`, input `v w`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DiffDrive {
    /// Radius of the disc that encloses the footprint, at least 0.
    pub radius: f64,
    /// Bound on v.
    pub max_speed: f64,
    /// Bound on |w|.
    pub max_turn_rate: f64,
    /// Distance between the wheels. With it, |v| + |w| track / 2 <= `max_speed`.
    pub track: Option<f64>,
    /// Bound on |dv/dt|.
    pub max_acceleration: Option<f64>,
    /// Bound on |dw/dt|.
    pub max_turn_acceleration: Option<f64>,
}

/// dx/dt = A x + B u + g + d. Every variable has a plain range.
#[derive(Clone, Debug, PartialEq)]
pub struct Affine {
    /// The state variables.
    pub state: Vec<Variable>,
    /// The input variables.
    pub input: Vec<Variable>,
    /// A, by rows.
    pub a: Vec<Vec<f64>>,
    /// B, by rows.
    pub b: Vec<Vec<f64>>,
    /// g.
    pub g: Vec<f64>,
    /// The worst-case range of d for each state variable; `[0, 0]` where none is given.
    pub disturbance: Vec<Interval>,
}

/// dx/dt = f(x, u) + d.
#[derive(Clone, Debug, PartialEq)]
pub struct Ode {
    /// The state variables.
    pub state: Vec<Variable>,
    /// The input variables.
    pub input: Vec<Variable>,
    /// f, for each state variable.
    pub dynamics: Vec<Expression>,
    /// The worst-case range of d for each state variable; `[0, 0]` where none is given.
    pub disturbance: Vec<Interval>,
    /// Radius of a vehicle's footprint in the plane of the first two variables; 0 by default.
    pub radius: f64,
}

/// How one variable's noise is spread over its support, independently of the others.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Distribution {
    /// Evenly.
    Uniform,
    /// As a Gaussian about the middle of the support, cut off at its ends.
    Gaussian {
        /// The standard deviation before the cut.
        sigma: f64,
    },
}

/// next x = f(x, u) + w.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// The state variables.
    pub state: Vec<Variable>,
    /// The input variables.
    pub input: Vec<Variable>,
    /// f, for each state variable.
    pub dynamics: Vec<Expression>,
    /// The support of the random w for each state variable; `[0, 0]` where none is given.
    pub noise: Vec<Interval>,
    /// The distribution of each component of w, if it is known.
    pub distribution: Option<Vec<Distribution>>,
    /// Whether the next state is clamped to its range. Otherwise leaving the range loses.
    pub saturate: bool,
}

/// next x = A x + B u + w.
#[derive(Clone, Debug, PartialEq)]
pub struct Linear {
    /// The state variables.
    pub state: Vec<Variable>,
    /// The input variables.
    pub input: Vec<Variable>,
    /// A, by rows.
    pub a: Vec<Vec<f64>>,
    /// B, by rows.
    pub b: Vec<Vec<f64>>,
    /// The support of the random w for each state variable; `[0, 0]` where none is given.
    pub noise: Vec<Interval>,
    /// The distribution of each component of w, if it is known.
    pub distribution: Option<Vec<Distribution>>,
}

impl System {
    /// The value of `system.model`.
    pub fn model_name(&self) -> &'static str {
        match self {
            Self::Omni(_) => "omni",
            Self::DiffDrive(_) => "diff_drive",
            Self::Affine(_) => "affine",
            Self::Ode(_) => "ode",
            Self::Difference(_) => "difference",
            Self::Linear(_) => "linear",
            Self::Discrete(_) => "discrete",
        }
    }

    /// The guarded commands of a `discrete` model.
    pub fn discrete(&self) -> Option<&Discrete> {
        match self {
            Self::Discrete(system) => Some(&system.model),
            _ => None,
        }
    }

    /// Whether this is `omni` or `diff_drive`.
    pub fn is_robot(&self) -> bool {
        matches!(self, Self::Omni(_) | Self::DiffDrive(_))
    }

    /// The radius of the disc that encloses the footprint; 0 for a model that has none.
    pub fn radius(&self) -> f64 {
        match self {
            Self::Omni(robot) => robot.radius,
            Self::DiffDrive(robot) => robot.radius,
            Self::Ode(model) => model.radius,
            _ => 0.0,
        }
    }

    /// A robot's top speed.
    pub fn max_speed(&self) -> Option<f64> {
        match self {
            Self::Omni(robot) => Some(robot.max_speed),
            Self::DiffDrive(robot) => Some(robot.max_speed),
            _ => None,
        }
    }

    /// The declared state variables; none for a robot.
    pub fn state_variables(&self) -> &[Variable] {
        self.declared().0
    }

    /// The declared input variables; none for a robot.
    pub fn input_variables(&self) -> &[Variable] {
        self.declared().1
    }

    /// The names of the state's components, in order.
    pub fn state_names(&self) -> Vec<&str> {
        match self {
            Self::Omni(_) => vec!["x", "y"],
            Self::DiffDrive(_) => vec!["x", "y", "theta"],
            _ => names(self.state_variables()),
        }
    }

    /// The names of the input's components, in order.
    pub fn input_names(&self) -> Vec<&str> {
        match self {
            Self::Omni(_) => vec!["vx", "vy"],
            Self::DiffDrive(_) => vec!["v", "w"],
            _ => names(self.input_variables()),
        }
    }

    /// The length of a state.
    pub fn state_dimension(&self) -> usize {
        match self {
            Self::Omni(_) => 2,
            Self::DiffDrive(_) => 3,
            _ => self.state_variables().len(),
        }
    }

    /// The length of an input.
    pub fn input_dimension(&self) -> usize {
        if self.is_robot() {
            2
        } else {
            self.input_variables().len()
        }
    }

    /// The distribution of each state variable's noise, if it is known.
    pub fn distribution(&self) -> Option<&[Distribution]> {
        match self {
            Self::Difference(Difference { distribution, .. })
            | Self::Linear(Linear { distribution, .. }) => distribution.as_deref(),
            _ => None,
        }
    }

    /// The engines that take this model, its default first.
    pub(crate) fn engines(&self) -> &'static [&'static str] {
        match self {
            Self::Omni(_) | Self::DiffDrive(_) => &["funnel"],
            Self::Affine(_) => &["funnel", "grid"],
            Self::Ode(_) | Self::Difference(_) => &["grid"],
            Self::Linear(_) => &["polytope", "grid"],
            Self::Discrete(_) => &["discrete"],
        }
    }

    pub(crate) fn state_variables_mut(&mut self) -> &mut [Variable] {
        match self {
            Self::Omni(_) | Self::DiffDrive(_) | Self::Discrete(_) => &mut [],
            Self::Affine(Affine { state, .. })
            | Self::Ode(Ode { state, .. })
            | Self::Difference(Difference { state, .. })
            | Self::Linear(Linear { state, .. }) => state,
        }
    }

    fn declared(&self) -> (&[Variable], &[Variable]) {
        match self {
            Self::Omni(_) | Self::DiffDrive(_) => (&[], &[]),
            Self::Discrete(system) => (&system.state, &system.input),
            Self::Affine(Affine { state, input, .. })
            | Self::Ode(Ode { state, input, .. })
            | Self::Difference(Difference { state, input, .. })
            | Self::Linear(Linear { state, input, .. }) => (state, input),
        }
    }
}

pub(crate) fn names(variables: &[Variable]) -> Vec<&str> {
    variables
        .iter()
        .map(|variable| variable.name.as_str())
        .collect()
}
