//! What the user may tune.

use proviso_runtime::Controller;

/// Where the pose of a robot or a vehicle comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PoseSource {
    /// [`Supervisor::hear_state`](crate::Supervisor::hear_state), as for any other model.
    State,
    /// Odometry that is already in the map's frame.
    Odometry,
    /// Odometry, corrected by the transform from the map's frame, which has this name.
    Tf(String),
}

/// The supervisor's parameters, in SI units. `docs/ros.md` describes them under the same names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The control period.
    pub period: f64,
    /// From sending a command until the system acts on it.
    pub command_delay: f64,
    /// Where the pose comes from.
    pub pose_source: PoseSource,
    /// Whether to begin with the start's mode and flags, and not wait to hear them.
    pub assume_start_context: bool,
    /// The age limit of the transform from the map's frame.
    pub transform_timeout: f64,
    /// How far the position may move beyond what the mission's speeds and errors explain.
    pub jump_distance: f64,
    /// The same for the heading.
    pub jump_angle: f64,
    /// How long commands may have no visible effect.
    pub progress_timeout: f64,
    /// Whether to stay still until a scan is heard.
    pub require_scan: bool,
    /// The age limit of the scan.
    pub scan_timeout: f64,
    /// How far short of an obstacle to stop.
    pub scan_margin: f64,
    /// By how much a range or the map may be wrong.
    pub scan_noise: f64,
    /// Whether evidence that a declared error is exceeded stops the robot, or is only reported.
    pub hold_on_warning: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            period: 0.02,
            command_delay: 0.0,
            pose_source: PoseSource::State,
            assume_start_context: false,
            transform_timeout: 1.0,
            jump_distance: 0.15,
            jump_angle: 0.35,
            progress_timeout: 5.0,
            require_scan: false,
            scan_timeout: 1.0,
            scan_margin: 0.15,
            scan_noise: 0.05,
            hold_on_warning: false,
        }
    }
}

impl Settings {
    /// Fails if the certificate does not cover a loop with these settings.
    pub(crate) fn suit(&self, controller: &Controller) -> Result<(), String> {
        let longest = controller.longest_period();
        if !(self.period > 0.0 && self.command_delay >= 0.0) {
            return Err("the period must be positive, and command_delay not negative".into());
        }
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
