//! What the user may tune.

use proviso_runtime::Controller;

use super::lookout::ScanSettings;
use super::motion::JumpTolerance;

/// The supervisor's parameters, as `docs/ros.md` describes them.
#[derive(Clone, Debug)]
pub struct Settings {
    pub period: f64,
    pub command_delay: f64,
    /// `None` if odometry is taken to be in the map frame.
    pub map_frame: Option<String>,
    pub assume_start_context: bool,
    pub transform_timeout: f64,
    pub jump: JumpTolerance,
    pub progress_timeout: f64,
    pub scan: ScanSettings,
}

impl Settings {
    /// Fails if the certificate does not cover a loop with these settings.
    pub fn suit(&self, controller: &Controller) -> Result<(), String> {
        let longest = controller.longest_period();
        if self.period > longest * (1.0 + 1e-9) {
            let (rate, least) = (1.0 / self.period, 1.0 / longest);
            return Err(format!(
                "a rate of {rate:.1} Hz is too slow: the certificate covers a period of at most {longest} s. \
                 Use {least:.1} Hz or more, or raise the mission's latency"
            ));
        }
        if self.command_delay >= longest {
            let delay = self.command_delay;
            return Err(format!(
                "a command_delay of {delay} s uses up the certified latency of {longest} s"
            ));
        }
        Ok(())
    }
}
