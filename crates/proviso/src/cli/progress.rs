//! A progress bar on standard error, for work that turns out to be long.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use proviso::Progress;

const SHOW_AFTER: Duration = Duration::from_millis(150);
const LENGTH: u64 = 1000;

/// Shows nothing unless standard error is a terminal, and clears itself when dropped.
pub struct Bar {
    began: Instant,
    shown: OnceLock<ProgressBar>,
}

impl Bar {
    pub fn new() -> Self {
        Self {
            began: Instant::now(),
            shown: OnceLock::new(),
        }
    }
}

impl Progress for Bar {
    fn report(&self, stage: &str, fraction: f64) {
        if self.began.elapsed() < SHOW_AFTER {
            return;
        }
        let bar = self.shown.get_or_init(|| {
            let style =
                ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {percent:>3}% {wide_msg}");
            let style = style.expect("the template is fixed").progress_chars("=> ");
            let bar = ProgressBar::new(LENGTH).with_style(style);
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        bar.set_position((fraction * LENGTH as f64) as u64);
        if bar.message() != stage {
            bar.set_message(stage.to_owned());
        }
    }

    fn cancelled(&self) -> bool {
        false
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.shown.get().map(ProgressBar::finish_and_clear);
    }
}
