//! A progress bar on standard error, for work that turns out to be long, or lines for a parent process.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use proviso::Progress;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

const SHOW_AFTER: Duration = Duration::from_millis(150);
const LENGTH: u64 = 1000;
/// The ROS nodes set this variable for the syntheses that they start.
const CHILD: &str = "PROVISO_CHILD";

/// Shows nothing unless standard error is a terminal, and clears itself when dropped.
pub struct Bar {
    began: Instant,
    is_child: bool,
    shown: OnceLock<ProgressBar>,
    /// Whether Ctrl-C has been caught. From then on it ends the process as usual.
    interrupted: Arc<AtomicBool>,
}

impl Bar {
    pub fn new() -> Self {
        let is_child = std::env::var_os(CHILD).is_some();
        if is_child {
            end_with_parent();
        }
        Self {
            began: Instant::now(),
            is_child,
            shown: OnceLock::new(),
            interrupted: Arc::default(),
        }
    }

    /// Makes the first Ctrl-C cancel the work, for an engine that then has a partial answer.
    pub fn catch_interrupt(&self) {
        // If this fails, Ctrl-C just keeps its usual meaning.
        let _ = flag::register_conditional_default(SIGINT, self.interrupted.clone())
            .and_then(|_| flag::register(SIGINT, self.interrupted.clone()));
    }
}

/// The parent holds standard input open for as long as it wants an answer.
fn end_with_parent() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        std::thread::spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            std::process::exit(super::answer::Exit::Limit as i32);
        });
    });
}

impl Progress for Bar {
    fn report(&self, stage: &str, fraction: f64) {
        if self.is_child {
            let line = serde_json::json!({"stage": stage, "fraction": fraction});
            let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
            return;
        }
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
        self.interrupted.load(Ordering::Relaxed)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.interrupted.store(true, Ordering::Relaxed);
        self.shown.get().map(ProgressBar::finish_and_clear);
    }
}
