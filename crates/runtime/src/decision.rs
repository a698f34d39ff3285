//! What a step returns.

/// The result of one control step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decision<'a> {
    /// The command: map-frame `vx vy` for `omni`, `v w` for `diff_drive`, else the declared inputs.
    pub input: &'a [f64],
    /// The value of each of the mission's outputs.
    pub outputs: &'a [bool],
    /// The active policy; see [`Controller::policy_name`](crate::Controller::policy_name).
    pub policy: Option<usize>,
    /// What the controller is doing.
    pub status: Status,
}

/// What the controller is doing. A `rule` is an index into the mission's assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Under way.
    Driving,
    /// At rest, because the rules ask for no more in this context.
    Resting,
    /// Holding still until the world makes the change that it owes.
    Waiting {
        /// The assumption that promises the change.
        rule: usize,
    },
    /// Holding still until it is this robot's turn at the crossing that it shares with another.
    GivingWay,
    /// Stopped until the supervisor is restarted.
    AssumptionBroken {
        /// The assumption that was seen to break.
        rule: usize,
    },
    /// Stopped, because the controller cannot win from this state.
    OutsideWinningRegion,
    /// Stopped, because the time, state or context is not finite or has the wrong size, or a
    /// discrete model has no such state.
    InvalidState,
}
