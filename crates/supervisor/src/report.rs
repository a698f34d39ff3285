//! What the robot is doing, as a stable code and one line.

/// How serious a [`Code`] is. The numbers are those of `proviso/Status` and of diagnostics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Following the mission.
    Ok = 0,
    /// Stopped on request, or until an input or the way is there.
    Holding = 1,
    /// Stopped because the certificate does not cover the situation.
    Fault = 2,
}

/// The situations that the supervisor tells apart. `docs/ros.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Code {
    Driving,
    Resting,
    WaitingForWorld,
    GivingWay,
    Paused,
    Released,
    Exited,
    Obstacle,
    WaitingForClock,
    WaitingForOdometry,
    WaitingForState,
    WaitingForTransform,
    WaitingForScan,
    WaitingForContext,
    WaitingForPeer,
    NoSubscriber,
    ClockMismatch,
    StaleOdometry,
    StaleState,
    StaleTransform,
    StaleScan,
    InvalidPose,
    InvalidState,
    InvalidScan,
    InvalidLine,
    OutsideWinningRegion,
    PoseJump,
    PoseError,
    AssumptionBroken,
    NoProgress,
}

impl Code {
    /// Its name in a status, which never changes.
    pub fn name(self) -> &'static str {
        self.describe().0
    }

    /// How serious it is.
    pub fn level(self) -> Level {
        self.describe().1
    }

    fn describe(self) -> (&'static str, Level) {
        use Level::{Fault, Holding, Ok};
        match self {
            Self::Driving => ("driving", Ok),
            Self::Resting => ("resting", Ok),
            Self::WaitingForWorld => ("waiting_for_world", Ok),
            Self::GivingWay => ("giving_way", Ok),
            Self::Paused => ("paused", Holding),
            Self::Released => ("released", Holding),
            Self::Exited => ("exited", Holding),
            Self::Obstacle => ("obstacle", Holding),
            Self::WaitingForClock => ("waiting_for_clock", Holding),
            Self::WaitingForOdometry => ("waiting_for_odometry", Holding),
            Self::WaitingForState => ("waiting_for_state", Holding),
            Self::WaitingForTransform => ("waiting_for_transform", Holding),
            Self::WaitingForScan => ("waiting_for_scan", Holding),
            Self::WaitingForContext => ("waiting_for_context", Holding),
            Self::WaitingForPeer => ("waiting_for_peer", Holding),
            Self::NoSubscriber => ("no_subscriber", Holding),
            Self::ClockMismatch => ("clock_mismatch", Fault),
            Self::StaleOdometry => ("stale_odometry", Fault),
            Self::StaleState => ("stale_state", Fault),
            Self::StaleTransform => ("stale_transform", Fault),
            Self::StaleScan => ("stale_scan", Fault),
            Self::InvalidPose => ("invalid_pose", Fault),
            Self::InvalidState => ("invalid_state", Fault),
            Self::InvalidScan => ("invalid_scan", Fault),
            Self::InvalidLine => ("invalid_line", Fault),
            Self::OutsideWinningRegion => ("outside_winning_region", Fault),
            Self::PoseJump => ("pose_jump", Fault),
            Self::PoseError => ("pose_error", Fault),
            Self::AssumptionBroken => ("assumption_broken", Fault),
            Self::NoProgress => ("no_progress", Fault),
        }
    }
}

/// A code, with the evidence for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The situation.
    pub code: Code,
    /// The same for a person.
    pub message: String,
    /// What was measured, or 0.
    pub value: f64,
    /// The bound that `value` broke, or 0.
    pub limit: f64,
    /// The nearest winning point, with [`Code::OutsideWinningRegion`].
    pub nearest_winning: Vec<f64>,
}

impl Report {
    /// A report with no measurement.
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            value: 0.0,
            limit: 0.0,
            nearest_winning: Vec::new(),
        }
    }

    pub(crate) fn measured(self, value: f64, limit: f64) -> Self {
        Self {
            value,
            limit,
            ..self
        }
    }
}

/// A point as people read it: `(1.00, -2.50)`.
pub fn point(coordinates: &[f64]) -> String {
    let coordinates: Vec<_> = coordinates.iter().map(|x| format!("{x:.2}")).collect();
    format!("({})", coordinates.join(", "))
}
