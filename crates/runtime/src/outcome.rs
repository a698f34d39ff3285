//! What every engine returns, and how it is watched while it works.

use std::sync::Arc;

use crate::Controller;
use crate::polytope::Exploration;

/// The answer to "is there a controller?".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A certified controller wins from the start.
    Realizable,
    /// None was found. [`Explanation::proved`] says whether none exists.
    Unrealizable,
    /// No environment keeps the assumptions, so any behaviour would count as correct.
    Vacuous,
    /// The engine stopped before it knew.
    Undecided,
}

impl Verdict {
    /// The value of the JSON key `verdict`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Realizable => "realizable",
            Self::Unrealizable => "unrealizable",
            Self::Vacuous => "vacuous",
            Self::Undecided => "undecided",
        }
    }
}

/// The result of a synthesis.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// The controller, if the verdict is [`Verdict::Realizable`].
    pub controller: Option<Controller>,
    /// What the user should know all the same.
    pub warnings: Vec<String>,
    /// Why there is no controller.
    pub explanation: Option<Explanation>,
    /// Sizes of what was built, by name. A dot nests a JSON key, as in `volume.winning`.
    pub figures: Vec<(&'static str, f64)>,
    /// The polytope engine's partition and its history, for the report.
    pub exploration: Option<Arc<Exploration>>,
}

impl Outcome {
    /// A success.
    pub fn realizable(controller: Controller) -> Self {
        Self {
            verdict: Verdict::Realizable,
            controller: Some(controller),
            warnings: Vec::new(),
            explanation: None,
            figures: Vec::new(),
            exploration: None,
        }
    }

    /// Any other verdict.
    pub fn refused(verdict: Verdict, explanation: Explanation) -> Self {
        Self {
            verdict,
            controller: None,
            warnings: Vec::new(),
            explanation: Some(explanation),
            figures: Vec::new(),
            exploration: None,
        }
    }
}

/// What stands in the way of a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The rules cannot be kept, however the system moves.
    Logic,
    /// The system cannot make the moves that the rules need.
    Geometry,
}

/// Why there is no controller, in the mission's own names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// Logic or geometry.
    pub cause: Cause,
    /// True for "proved impossible", false for "not found with these margins".
    pub proved: bool,
    /// One or two sentences.
    pub summary: String,
    /// The rules to blame, as written in the file.
    #[doc(alias = "unrealizable core")]
    pub conflict: Vec<String>,
    /// A losing play, a sentence to a step.
    #[doc(alias = "counterexample")]
    #[doc(alias = "counterstrategy")]
    pub story: Vec<String>,
    /// Assumptions which, added together, were checked to make the mission realizable.
    pub proposed_assumptions: Vec<String>,
    /// The places to look at.
    pub trouble: Vec<TroubleSpot>,
}

impl Explanation {
    /// An explanation with a summary alone.
    pub fn new(cause: Cause, proved: bool, summary: impl Into<String>) -> Self {
        Self {
            cause,
            proved,
            summary: summary.into(),
            conflict: Vec::new(),
            story: Vec::new(),
            proposed_assumptions: Vec::new(),
            trouble: Vec::new(),
        }
    }
}

/// A place that an explanation points at.
#[derive(Clone, Debug, PartialEq)]
pub struct TroubleSpot {
    /// Its first state variables.
    pub position: Vec<f64>,
    /// What is wrong there.
    pub note: String,
}

/// Why a synthesis gave no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Interrupted {
    /// The caller asked it to stop.
    #[error("the synthesis was cancelled")]
    Cancelled,
    /// The problem is beyond a stated limit.
    #[error("{0}")]
    Limit(String),
    /// The engine does not take this kind of mission.
    #[error("{0}")]
    Unsupported(String),
}

/// Watches a synthesis, and may stop it.
pub trait Progress: Sync {
    /// Says what is being done, and how much of the whole, from 0 to 1, is behind.
    fn report(&self, stage: &str, fraction: f64);

    /// Whether to stop.
    fn cancelled(&self) -> bool;

    /// Reports a stage, unless the work is cancelled.
    fn begin(&self, stage: &str, fraction: f64) -> Result<(), Interrupted> {
        self.report(stage, fraction);
        self.check()
    }

    /// Fails if the work is cancelled.
    fn check(&self) -> Result<(), Interrupted> {
        if self.cancelled() {
            return Err(Interrupted::Cancelled);
        }
        Ok(())
    }
}

/// Shows nothing and never cancels.
#[derive(Clone, Copy, Debug)]
pub struct Silent;

impl Progress for Silent {
    fn report(&self, _stage: &str, _fraction: f64) {}

    fn cancelled(&self) -> bool {
        false
    }
}
