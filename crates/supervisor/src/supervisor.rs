//! The supervisor's state, and the inputs and requests that change it between two ticks.

use std::sync::Arc;

use proviso_model::{Context, Mission};
use proviso_runtime::{Controller, Supervisor as Runtime};

use crate::base::Base;
use crate::clock_monitor::ClockMonitor;
use crate::collision_monitor::CollisionMonitor;
use crate::context::{Change, KnownContext};
use crate::freshness::Timing;
use crate::localization::Odometry;
use crate::motion::ProgressChecker;
use crate::peer::Peer;
use crate::pose_monitor::PoseMonitor;
use crate::report::{Code, Report};
use crate::sampling::{Sampler, TimeModel};
use crate::scan::Scan;
use crate::scan_input::{ScanInput, read_flags};
use crate::settings::Settings;
use crate::state_input::{StateInput, Validity, age_limit};
use crate::tf::Transform;
use crate::tick::{Tick, outside};

/// Decides when a controller may drive, and says why when it may not.
///
/// Give it measurements and requests as they come, and call [`tick`](Self::tick) once a period.
pub struct Supervisor {
    pub(crate) settings: Settings,
    pub(crate) runtime: Runtime,
    /// `None` for a system with no pose.
    pub(crate) base: Option<Base>,
    pub(crate) state: StateInput,
    pub(crate) scan: ScanInput,
    pub(crate) context: KnownContext,
    pub(crate) sampler: Sampler,
    pub(crate) collision_monitor: CollisionMonitor,
    pub(crate) pose_monitor: PoseMonitor,
    pub(crate) clock_monitor: ClockMonitor,
    pub(crate) progress: Option<ProgressChecker>,
    pub(crate) peer: Peer,
    /// Whether the rules are being followed, which takes a state and the whole context.
    pub(crate) begun: bool,
    /// Whether any state has won. Until then a jump is only the localiser finding its place.
    pub(crate) admitted: bool,
    pub(crate) paused: bool,
    /// Whether something else may be driving the robot.
    pub(crate) released: bool,
    pub(crate) was_held: bool,
    /// A fault that waits for [`Self::resume`].
    pub(crate) latched: Option<Report>,
    /// A sampled controller's decision at its last sample.
    pub(crate) last_sample: Option<Tick>,
    /// When the nearest winning point was last looked for, and the report made of it.
    pub(crate) outside: Option<(f64, Report)>,
    pub(crate) haste: Option<f64>,
    context_changes: u64,
}

impl Supervisor {
    /// Fails if the controller's certificate does not cover a loop with these settings.
    pub fn new(controller: Arc<Controller>, settings: Settings) -> Result<Self, String> {
        Self::with_runtime(Runtime::new(controller), settings)
    }

    /// As [`Self::new`], around a step function that has not stepped yet.
    pub fn with_runtime(runtime: Runtime, settings: Settings) -> Result<Self, String> {
        settings.suit(runtime.controller())?;
        let base = Base::of(runtime.mission());
        Ok(Self {
            context: KnownContext::new(runtime.mission(), settings.assume_start_context),
            state: StateInput::new(&settings),
            scan: ScanInput::new(&settings, base.as_ref()),
            sampler: Sampler::new(runtime.controller().longest_period(), settings.period),
            collision_monitor: CollisionMonitor::default(),
            pose_monitor: PoseMonitor::default(),
            clock_monitor: ClockMonitor::default(),
            progress: None,
            peer: Peer::default(),
            begun: false,
            admitted: false,
            paused: false,
            released: false,
            was_held: false,
            latched: None,
            last_sample: None,
            outside: None,
            haste: None,
            context_changes: 0,
            settings,
            runtime,
            base,
        })
    }

    /// The step function, for its readings, its way ahead and its signal to a peer.
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The mission of the controller that it runs.
    pub fn mission(&self) -> &Mission {
        self.runtime.mission()
    }

    /// The mode and flags, as far as they have been heard.
    pub fn context(&self) -> &KnownContext {
        &self.context
    }

    /// How many changes of mode or flags have been accepted.
    pub fn context_changes(&self) -> u64 {
        self.context_changes
    }

    /// The last valid state, in the map's frame; empty if there has been none.
    pub fn estimate(&self) -> &[f64] {
        self.state.estimate()
    }

    /// Whether the controller works in continuous time, and so may step at any moment.
    pub fn is_continuous(&self) -> bool {
        self.time_model() == TimeModel::Continuous
    }

    /// The control period. For a sampled controller it is shortened to divide the sampling period.
    pub fn period(&self) -> f64 {
        let (asked, sampling) = (self.settings.period, self.controller().longest_period());
        match self.is_continuous() {
            true => asked,
            false => sampling / (sampling / asked - 1e-6).ceil(),
        }
    }

    /// If there is news, the next tick should come this many seconds after the last.
    pub fn haste(&self) -> Option<f64> {
        self.haste
    }

    /// Whether the system stays stopped until [`Self::resume`].
    pub fn needs_resume(&self) -> bool {
        self.paused || self.latched.is_some()
    }

    /// Whether it has been [released](Self::release) and not yet resumed.
    pub fn is_released(&self) -> bool {
        self.released
    }

    /// The evidence that the pose or its timing is worse than the mission declares.
    pub fn warnings(&self) -> impl Iterator<Item = Report> + use<> {
        let age = age_limit(self.controller(), &self.settings, true);
        let clock = self.clock_monitor.warning(age.seconds);
        clock
            .into_iter()
            .chain(self.pose_monitor.warning().cloned())
    }

    /// A report's message and the present warnings, as one line.
    pub fn describe(&self, report: &Report) -> String {
        let mut line = report.message.clone();
        for warning in self.warnings().filter(|it| it.code != report.code) {
            line += &format!(" (warning: {})", warning.message);
        }
        // A rule may be written over several lines.
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Takes a state, which for a robot is in the map's frame. In discrete time, each is one step.
    pub fn hear_state(&mut self, state: &[f64], timing: Timing) {
        self.state.hear_state(state, timing);
        if self.time_model() == TimeModel::Discrete || self.sampler.awaits_state {
            self.haste = Some(0.0);
        }
    }

    /// Takes an odometry message.
    pub fn hear_odometry(&mut self, odometry: Odometry) {
        self.state.localization.hear_odometry(odometry);
        if let (Some(base), Some((pose, timing))) = (&self.base, self.state.localization.odometry())
            && base.robot.is_some()
        {
            (self.clock_monitor).hear(base, self.settings.command_delay, timing, pose.planar());
        }
        if self.sampler.awaits_state {
            self.haste = Some(0.0);
        }
    }

    /// Takes where the frame `child` is in `parent`. A static transform has no timing.
    pub fn hear_transform(
        &mut self,
        parent: &str,
        child: &str,
        transform: Transform,
        timing: Option<Timing>,
    ) {
        (self.state.localization).hear_transform(parent, child, transform, timing);
    }

    /// Takes a scan. A system with no pose ignores it.
    pub fn hear_scan(&mut self, scan: Scan) {
        if self.base.is_some() {
            self.scan.hear(scan, &self.settings);
        }
    }

    /// Makes all of a change or, with the reason, none of it. The rules read it at the next tick,
    /// or at [`Self::read_context`].
    pub fn change_context(&mut self, change: &Change) -> Result<(), String> {
        if self.context.apply(change)? {
            self.note_change();
        }
        Ok(())
    }

    /// As [`Self::change_context`], for a whole context.
    ///
    /// # Panics
    /// Later, if the context is not one of the mission's.
    pub fn set_context(&mut self, context: &Context) {
        if self.context.set(context) {
            self.note_change();
        }
    }

    /// Lets the rules read the context now, so that a pulse between two ticks is not lost.
    pub fn read_context(&mut self, now: f64) {
        let has_state = self.sense(now).is_ok();
        self.begin_if_ready(has_state);
        if self.begun {
            // Without a new state the robot is stopped, so the last one will do.
            let (time, state) = (self.run_time(now), self.state.trusted());
            self.runtime.hear(time, state, self.context.context());
        }
    }

    /// Holds the system until [`Self::resume`]. The rules are still followed.
    pub fn pause(&mut self) {
        (self.paused, self.haste) = (true, Some(0.0));
    }

    /// As [`Self::pause`], for a robot that something else is to drive meanwhile.
    pub fn release(&mut self) {
        self.pause();
        self.released = true;
    }

    /// Ends a pause, a release and any fault that waits for this, and says what it did.
    pub fn resume(&mut self) -> &'static str {
        let was_paused = std::mem::take(&mut self.paused);
        let fault = self.latched.take().map(|report| report.code);
        let could_begin_anew =
            self.outside.is_some() && self.wins(self.controller(), &self.context);
        self.state.trust_again();
        if std::mem::take(&mut self.released) {
            self.runtime.relocate();
            self.runtime.assume_moving();
            self.collision_monitor.reconsider();
        }
        match fault {
            Some(Code::PoseJump) => {
                self.runtime.relocate();
                "resumed from the new pose"
            }
            Some(Code::PoseError | Code::ClockMismatch) => {
                (self.pose_monitor, self.clock_monitor) = Default::default();
                self.runtime.relocate();
                "resumed"
            }
            Some(Code::NoProgress) => "resumed",
            _ if fault.is_some() || could_begin_anew => {
                self.restart();
                "resumed, and the rules begin anew"
            }
            _ if was_paused => "resumed",
            _ => "nothing was waiting for a resume",
        }
    }

    /// Swaps in another controller if the present state wins in it. Otherwise it changes nothing.
    pub fn load(&mut self, now: f64, controller: Arc<Controller>) -> Result<(), String> {
        self.settings.suit(&controller)?;
        if (controller.pact().or(self.controller().pact())).is_some() {
            return Err("a fleet's controllers change together: restart both supervisors".into());
        }
        let [old, new] =
            [self.mission(), controller.mission()].map(|Mission { system, .. }| {
                let (state, input) = (system.state_names(), system.input_names());
                let (state, input) = (state.join(" "), input.join(" "));
                format!("{} ({state}; {input})", system.model_name())
            });
        if old != new {
            return Err(format!(
                "it controls another kind of system: {new}, not {old}"
            ));
        }
        let mut context =
            KnownContext::new(controller.mission(), self.settings.assume_start_context);
        (context.inherit(&self.context))
            .map_err(|why| format!("it does not know the present mode: {why}"))?;
        (self.sense(now))
            .map_err(|why| format!("the present state is not known: {}", why.message))?;
        if !self.wins(&controller, &context) {
            let why = outside(&controller, self.estimate(), &context).message;
            return Err(format!("the present state does not win in it: {why}"));
        }

        self.base = Base::of(controller.mission());
        self.sampler = Sampler::new(controller.longest_period(), self.settings.period);
        self.runtime = Runtime::new(controller);
        self.runtime.assume_moving();
        self.collision_monitor.reconsider();
        (self.context, self.begun, self.outside) = (context, false, None);
        Ok(())
    }

    pub(crate) fn controller(&self) -> &Controller {
        self.runtime.controller()
    }

    pub(crate) fn time_model(&self) -> TimeModel {
        TimeModel::of(self.mission())
    }

    /// Brings the state up to date.
    pub(crate) fn sense(&mut self, now: f64) -> Result<Validity, Report> {
        let setup = (
            &**self.runtime.controller(),
            self.base.as_ref(),
            &self.settings,
        );
        let validity = (self.state).update(now, setup, self.admitted && !self.released);
        // Priority: AssumptionBroken, PoseJump, the rest.
        let latched = self.latched.as_ref().map(|report| report.code);
        if let Some(jump) = self.state.jump()
            && !matches!(latched, Some(Code::AssumptionBroken | Code::PoseJump))
        {
            self.latch(jump.clone());
        }
        validity
    }

    /// Places the scan by the poses so far, and reads what it shows.
    pub(crate) fn read_scan(&mut self, now: f64) {
        let (mission, settings) = (self.runtime.mission(), &self.settings);
        let Some(base) = &self.base else { return };
        if !(self.scan).place((mission, base, settings), &self.state.localization) {
            return;
        }
        // After a jump the scan is not where the pose puts it.
        if let (Ok(Some(view)), None) = (self.scan.view(now, settings), self.state.jump()) {
            (self.pose_monitor).check(now, view, &mission.world, base, settings.scan_noise);
            if self.context.apply(&read_flags(view, mission)) == Ok(true) {
                self.note_change();
            }
        }
    }

    pub(crate) fn begin_if_ready(&mut self, has_state: bool) {
        if !self.begun && has_state && self.context.missing().is_none() {
            // Until now the runtime has only kept the system still, under a made-up context.
            self.restart();
            self.begun = true;
        }
    }

    fn restart(&mut self) {
        self.runtime.restart();
        self.sampler.reset();
    }

    fn note_change(&mut self) {
        self.context_changes += 1;
        self.outside = None;
        self.collision_monitor.reconsider();
        if self.is_continuous() {
            // Soon, but a flood of changes must not become a flood of commands.
            self.haste.get_or_insert(self.settings.period / 4.0);
        }
    }

    /// The time as the controller counts it.
    pub(crate) fn run_time(&self, now: f64) -> f64 {
        match self.time_model() {
            TimeModel::Discrete => self.state.count as f64 * self.controller().longest_period(),
            TimeModel::Continuous | TimeModel::Sampled => now,
        }
    }

    pub(crate) fn latch(&mut self, mut report: Report) -> Report {
        report.message += self.how_to_resume();
        self.progress = None;
        self.latched.insert(report).clone()
    }

    pub(crate) fn how_to_resume(&self) -> &'static str {
        match self.settings.pose_source {
            crate::PoseSource::State => "; `resume` goes on",
            _ => "; ~/resume goes on",
        }
    }

    fn wins(&self, controller: &Controller, context: &KnownContext) -> bool {
        controller.wins(self.estimate(), context.context())
    }
}
