//! What the judge says of a run.

use proviso_runtime::Status;

use crate::{ErrorStyle, Trace};

/// A judged run. Times are in seconds from its start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Its length.
    pub duration: f64,
    /// The control period.
    pub period: f64,
    /// The errors that it suffered.
    pub errors: ErrorStyle,
    /// What went wrong, in order of time. The run passed if this is empty.
    pub faults: Vec<Fault>,
    /// The status of each of the mission's assumptions.
    pub assumptions: Vec<RuleStatus>,
    /// The status of each of the mission's guarantees.
    pub guarantees: Vec<RuleStatus>,
    /// Each time that a region really began to hold, in order.
    pub arrivals: Vec<Arrival>,
    /// The least gap between the footprint and the world, if the world has anything to touch.
    pub least_clearance: Option<f64>,
    /// The length of the path of the first two state variables.
    pub distance: f64,
    /// The supervisor's status at the end.
    pub status: Status,
    /// What the user should know, although it is no fault.
    pub warnings: Vec<String>,
    /// A row for each control period.
    pub trace: Trace,
}

/// Something that must not happen, and did.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// When it first happened.
    pub time: f64,
    /// What kind of thing it was.
    pub kind: FaultKind,
    /// What happened, in the mission's names.
    pub message: String,
}

/// The kinds of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The footprint touched the map, the keepout mask, the bounds or an obstacle.
    Contact,
    /// A command or the state broke a limit.
    Limit,
    /// A guarantee broke while the assumptions held.
    Guarantee,
    /// The environment broke an assumption.
    Assumption,
    /// The supervisor gave up while the assumptions held.
    Stopped,
}

impl FaultKind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Contact => "contact",
            Self::Limit => "limit",
            Self::Guarantee => "guarantee",
            Self::Assumption => "assumption",
            Self::Stopped => "stopped",
        }
    }
}

/// What a finite run shows of a rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuleStatus {
    /// It holds if everything stays as it is at the end.
    Met,
    /// It can still hold, but asks for more. A rule that asks for endless motion is always pending.
    Pending,
    /// From this time on, it could not hold.
    Broken(f64),
    /// A guarantee that was no longer owed, because an assumption had broken.
    Excused,
}

impl RuleStatus {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Met => "met",
            Self::Pending => "pending",
            Self::Broken(_) => "broken",
            Self::Excused => "excused",
        }
    }
}

/// One stay in a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrival {
    /// An index into the mission's regions.
    pub region: usize,
    /// When it began to hold.
    pub time: f64,
    /// When it ceased to hold, if it did.
    pub left: Option<f64>,
}
