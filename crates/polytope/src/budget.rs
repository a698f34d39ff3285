//! When to stop refining.

use std::time::Instant;

use proviso_model::PolytopeSettings;
use proviso_runtime::Progress;

use crate::geometry::work;

/// The geometric work allowed for each cell of `max_cells`, when there is no time limit.
const WORK_PER_CELL: f64 = 1e5;
/// The share of the work that may be added to bring a fixpoint to its end without cutting.
const OVERDRAFT: f64 = 0.3;
/// No new round begins once this much of anything is spent.
const NEARLY_ALL: f64 = 0.9;

/// The work must end now.
#[derive(Clone, Copy, Debug)]
pub struct Stop;

/// Limits on work, cells and time, and the shares of them at which the present phase stops cutting.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub progress: &'a dyn Progress,
    began: Instant,
    first_work: u64,
    limits: [f64; 3],
    phase: [f64; 3],
}

impl<'a> Budget<'a> {
    pub fn new(settings: &PolytopeSettings, progress: &'a dyn Progress) -> Self {
        let cells = settings.max_cells as f64;
        Self {
            progress,
            began: Instant::now(),
            first_work: work(),
            limits: match settings.time_limit {
                Some(seconds) => [f64::INFINITY, cells, seconds],
                None => [cells * WORK_PER_CELL, cells, f64::INFINITY],
            },
            phase: [1.0; 3],
        }
    }

    /// A budget with the same deadline, and a `share` of the work from now on.
    pub fn extra(&self, share: f64) -> Self {
        let [_, cells, seconds] = self.limits;
        Self {
            first_work: work(),
            limits: [cells * WORK_PER_CELL * share, cells, seconds],
            ..*self
        }
    }

    fn spent(&self, cells: usize) -> [f64; 3] {
        let seconds = self.began.elapsed().as_secs_f64();
        let used = [(work() - self.first_work) as f64, cells as f64, seconds];
        std::array::from_fn(|index| used[index] / self.limits[index])
    }

    /// The greatest share of anything that is spent.
    pub fn fraction(&self, cells: usize) -> f64 {
        self.spent(cells).into_iter().fold(0.0, f64::max).min(1.0)
    }

    /// Lets the next phase cut until it has spent a `share` of what is left.
    pub fn allot(&mut self, share: f64, cells: usize) {
        self.phase = (self.spent(cells)).map(|spent| (spent + share * (1.0 - spent)).min(1.0));
    }

    pub fn may_cut(&self, cells: usize) -> bool {
        let mut shares = self.spent(cells).into_iter().zip(self.phase);
        shares.all(|(spent, allowed)| spent < allowed)
    }

    pub fn check(&self) -> Result<(), Stop> {
        let [work, _, time] = self.spent(0);
        match self.progress.cancelled() || time >= 1.0 || work >= 1.0 + OVERDRAFT {
            true => Err(Stop),
            false => Ok(()),
        }
    }

    /// Why no further round should begin, if so.
    pub fn exhaustion(&self, cells: usize) -> Option<&'static str> {
        let [work, cells, time] = self.spent(cells);
        if self.progress.cancelled() {
            Some("it was interrupted")
        } else if time >= NEARLY_ALL {
            Some("it reached `time_limit`")
        } else if work >= NEARLY_ALL || cells >= NEARLY_ALL {
            Some("it reached the effort that `max_cells` allows")
        } else {
            None
        }
    }
}
