//! Progress for solves inside a stage.

use proviso_runtime::Progress;

/// Passes on cancellation alone, for the many small solves inside one stage.
pub struct Quiet<'a>(pub &'a dyn Progress);

impl Progress for Quiet<'_> {
    fn report(&self, _stage: &str, _fraction: f64) {}

    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}
