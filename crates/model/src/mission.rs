//! A mission, read and checked.

use std::sync::Arc;

use proviso_logic::Formula;

use crate::discrete::Term;
use crate::{Bundle, Crossing, Interval, Raster, Shape, SpeedMask, System};

/// Everything a mission file says. Names are distinct, dimensions agree and numbers are finite.
#[derive(Clone, Debug)]
pub struct Mission {
    /// The file's name without its folder and extension.
    pub name: String,
    /// The dynamics.
    pub system: System,
    /// The errors that the certificate covers.
    pub uncertainty: Uncertainty,
    /// What must never be touched.
    pub world: World,
    /// The named places, in file order.
    pub regions: Vec<Region>,
    /// The names of the modes, flags and outputs.
    pub context: ContextNames,
    /// What the environment promises.
    pub assume: Vec<Rule>,
    /// What the controller must achieve.
    pub guarantee: Vec<Rule>,
    /// Where a run begins.
    pub start: Option<Start>,
    /// The engine, and its settings.
    pub engine: Engine,
    /// What the robot shares with another, if the mission was read from a fleet file.
    pub crossing: Option<Crossing>,
    /// What the reader accepted but the user should know.
    pub warnings: Vec<String>,
    /// The files it was read from. Changing the other fields does not change it;
    /// [`Self::to_bundle`] includes such changes.
    pub bundle: Arc<Bundle>,
}

/// Bounds on errors. Only `latency` applies to `affine`, and none to sampled models.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncertainty {
    /// Error of the position estimate, in metres.
    pub position: f64,
    /// Error of the heading estimate, in radians.
    pub heading: f64,
    /// Error of the planar velocity while moving, in m/s.
    pub velocity: f64,
    /// Seconds from a measurement to the end of the command that it causes.
    pub latency: f64,
}

impl Default for Uncertainty {
    fn default() -> Self {
        Self {
            position: 0.0,
            heading: 0.0,
            velocity: 0.0,
            latency: 0.05,
        }
    }
}

/// What must never be touched. A robot's world has a `map` or `bounds`.
#[derive(Clone, Debug, Default)]
pub struct World {
    /// The occupancy map.
    pub map: Option<Arc<Raster>>,
    /// The keepout mask.
    pub keepout: Option<Arc<Raster>>,
    /// The speed mask; for robots only.
    pub speed: Option<SpeedMask>,
    /// The box to stay in: a range for each of the first state variables (two for a robot).
    pub bounds: Option<Vec<Interval>>,
    /// The shapes to stay out of.
    pub obstacles: Vec<Shape>,
}

/// A named place. A robot's regions and obstacles are planar.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Its name in the rules.
    pub name: String,
    /// Where it is. With a `condition`, this is only a box around all states.
    pub shape: Shape,
    /// Whether it holds while the footprint may touch it, and not only while the centre is in it.
    pub solid: bool,
    /// For a discrete model, the states in which it holds.
    pub condition: Option<Term>,
}

/// The Boolean signals of a mission, each list in file order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ContextNames {
    /// The environment's modes. If there are any, exactly one holds.
    pub modes: Vec<String>,
    /// The environment's flags.
    pub flags: Vec<String>,
    /// The Booleans that the controller sets.
    pub outputs: Vec<String>,
    /// The flags that are read from a laser scan.
    pub from_scan: Vec<ScanBinding>,
}

/// A flag that is set while the scan shows a region occupied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanBinding {
    /// An index into [`ContextNames::flags`].
    pub flag: usize,
    /// An index into [`Mission::regions`].
    pub region: usize,
}

/// What the environment says at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    /// An index into [`ContextNames::modes`]; `None` if the mission has no modes.
    pub mode: Option<usize>,
    /// The value of each of [`ContextNames::flags`].
    pub flags: Vec<bool>,
}

/// One assumption or guarantee.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// The rule as written in the file.
    pub text: String,
    /// Its meaning. Each atom is the name of a region, mode, flag or output.
    pub formula: Formula,
    /// Its line in the file, from 1.
    pub line: usize,
}

/// The state and context in which a run begins.
#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    /// A whole state.
    pub state: Vec<f64>,
    /// The mode and flags.
    pub context: Context,
}

/// The synthesis method.
#[derive(Clone, Debug, PartialEq)]
pub enum Engine {
    /// Trees of funnels, for `omni`, `diff_drive` and `affine`.
    Funnel,
    /// A uniform grid.
    Grid(GridSettings),
    /// Polytopic refinement, for `linear`.
    Polytope(PolytopeSettings),
    /// Decision diagrams, for `discrete`.
    Discrete(DiscreteSettings),
}

/// The discrete engine's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DiscreteSettings {
    /// The seconds that one step takes.
    pub period: f64,
    /// The millions of decision diagram nodes that synthesis may go through.
    pub max_work: f64,
}

/// The grid engine's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct GridSettings {
    /// The finest layer's cell width for each state variable.
    pub cell: Vec<f64>,
    /// The finest layer's sampling period. Always given for a model in continuous time.
    pub period: Option<f64>,
    /// The number of layers; 1 by default.
    pub layers: usize,
    /// `align: center`: cell centres are multiples of the width, and the state's ranges have been
    /// replaced by the cells' union. By default cells start at the lower bound.
    pub centered: bool,
    /// Whether the motion between samples must be safe too; true by default.
    pub check_between_samples: bool,
    /// `noise: worst_case`: whether an adversary picks the noise within its support.
    pub worst_case_noise: bool,
    /// The least probability of keeping the rules with which a start wins; 1 by default.
    pub min_probability: f64,
}

/// The polytope engine's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolytopeSettings {
    /// The seconds that one step takes.
    pub period: f64,
    /// The share of the state's range that may stay undecided.
    pub tolerance: f64,
    /// The seconds after which the refinement stops.
    pub time_limit: Option<f64>,
    /// The number of cells at which the refinement stops. Without a time limit it bounds the work too.
    pub max_cells: usize,
    /// `reading: co_safe`: guarantees that a finite run can meet ask for nothing afterwards.
    pub co_safe: bool,
    /// `controller: round_robin`: take all safe actions in turn instead of following the layers.
    pub round_robin: bool,
}

impl Default for PolytopeSettings {
    fn default() -> Self {
        Self {
            period: 1.0,
            tolerance: 1e-3,
            time_limit: None,
            max_cells: 30_000,
            co_safe: false,
            round_robin: false,
        }
    }
}

/// What a name in a rule refers to, with its index in the mission's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Proposition {
    Region(usize),
    Mode(usize),
    Flag(usize),
    Output(usize),
}

impl Rule {
    /// Whether it comes from a pattern, so that its text is not LTL.
    pub fn is_pattern(&self) -> bool {
        self.text.starts_with('{')
    }
}

impl Engine {
    /// The value of `engine.kind`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Funnel => "funnel",
            Self::Grid(_) => "grid",
            Self::Polytope(_) => "polytope",
            Self::Discrete(_) => "discrete",
        }
    }
}

impl Mission {
    /// Whether `engine` has `reading: co_safe`.
    pub fn has_co_safe_reading(&self) -> bool {
        match &self.engine {
            Engine::Polytope(settings) => settings.co_safe,
            Engine::Grid(_) => self.additions().co_safe,
            _ => false,
        }
    }

    /// What `name` refers to.
    pub fn proposition(&self, name: &str) -> Option<Proposition> {
        let among = |names: &[String]| names.iter().position(|other| other == name);
        let region = self.regions.iter().position(|region| region.name == name);
        region
            .map(Proposition::Region)
            .or_else(|| among(&self.context.modes).map(Proposition::Mode))
            .or_else(|| among(&self.context.flags).map(Proposition::Flag))
            .or_else(|| among(&self.context.outputs).map(Proposition::Output))
    }

    /// The names of the regions, then of the modes, the flags and the outputs.
    pub fn proposition_names(&self) -> Vec<&str> {
        let ContextNames {
            modes,
            flags,
            outputs,
            ..
        } = &self.context;
        let regions = self.regions.iter().map(|region| &region.name);
        regions
            .chain(modes)
            .chain(flags)
            .chain(outputs)
            .map(String::as_str)
            .collect()
    }

    /// The values of a discrete model's external variables in `context`.
    pub fn external_values(&self, context: &Context) -> impl Iterator<Item = i64> {
        let modes = (0..self.context.modes.len()).map(|mode| context.mode == Some(mode));
        modes.chain(context.flags.iter().copied()).map(i64::from)
    }

    /// The start's context; without a start, the first mode and no flag.
    pub fn start_context(&self) -> Context {
        match &self.start {
            Some(start) => start.context.clone(),
            None => Context {
                mode: (!self.context.modes.is_empty()).then_some(0),
                flags: vec![false; self.context.flags.len()],
            },
        }
    }
}
