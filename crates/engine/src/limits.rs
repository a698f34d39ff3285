//! Limits and cancelling.

use proviso_logic::Limits;
use proviso_runtime::{Interrupted, Progress};

/// Passes on cancellation alone, for the many small solves inside one stage.
pub struct Quiet<'a>(pub &'a dyn Progress);

impl Progress for Quiet<'_> {
    fn report(&self, _stage: &str, _fraction: f64) {}

    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

/// Runs a translation that `progress` can cancel.
pub fn within_limits<T>(
    progress: &dyn Progress,
    translation: impl FnOnce(&Limits) -> Result<T, proviso_logic::Error>,
) -> Result<T, Interrupted> {
    let limits = Limits {
        cancelled: &|| progress.cancelled(),
        ..Limits::default()
    };
    translation(&limits).map_err(interruption)
}

/// What a failed translation means for a synthesis.
pub fn interruption(error: proviso_logic::Error) -> Interrupted {
    match error {
        proviso_logic::Error::Cancelled => Interrupted::Cancelled,
        other => too_large(other),
    }
}

/// A limit that the rules have passed, and what to do about it.
pub fn too_large(cause: impl std::fmt::Display) -> Interrupted {
    Interrupted::Limit(format!("{cause}; {}", proviso_logic::ADVICE_ON_SIZE))
}
