//! The `supervisor` node: its parameters and its loop.

mod actuator;
mod contract_topics;
mod markers;
mod operator_topics;
mod sensors;
mod services;
mod status;

use std::sync::Arc;
use std::time::{Duration, Instant};

use proviso_runtime::Controller;
use proviso_supervisor::{Code, PoseSource, Report, Settings, Supervisor, TickScheduler};

use crate::ros::cmd_vel::Kind;
use crate::ros::parameters::Parameters;
use crate::ros::{Node, Result, exit_requested};
use crate::source;

use actuator::Actuator;
use contract_topics::ContractTopics;
use markers::Markers;
use operator_topics::OperatorTopics;
use sensors::Sensors;
use services::Services;
use status::StatusBoard;

/// A tick comes at least this often by the wall clock, even while simulated time stands still.
const HEARTBEAT: f64 = 0.1;

fn read_settings(parameters: &mut Parameters, map_frame: &str) -> Result<Settings> {
    let sources = [("tf", true), ("odom", false)];
    let uses_tf = parameters.choice(
        "pose_source",
        &sources,
        "tf: odometry corrected by map to odom. odom: as it is.",
    )?;
    let mut settings = Settings::default();
    settings.pose_source = match uses_tf {
        true => PoseSource::Tf(map_frame.to_owned()),
        false => PoseSource::Odometry,
    };
    settings.period = 1.0 / parameters.positive("rate", 50.0, "Control steps a second.")?;
    settings.command_delay = 0.002;
    #[rustfmt::skip]
    let amounts = [
        ("command_delay", &mut settings.command_delay, "Seconds that a command takes to reach the motors."),
        ("jump_distance", &mut settings.jump_distance, "Unexplained metres that are not yet a jump."),
        ("jump_angle", &mut settings.jump_angle, "Unexplained radians that are not yet a jump."),
        ("scan_margin", &mut settings.scan_margin, "Metres to stop short of an obstacle."),
        ("scan_noise", &mut settings.scan_noise, "Metres by which a range or the map may be wrong."),
    ];
    for (name, value, description) in amounts {
        *value = parameters.amount(name, *value, description)?;
    }
    #[rustfmt::skip]
    let timeouts = [
        ("transform_timeout", &mut settings.transform_timeout, "Age limit of map to odom, in seconds."),
        ("progress_timeout", &mut settings.progress_timeout, "Seconds of commands without motion."),
        ("scan_timeout", &mut settings.scan_timeout, "Age limit of the scan, in seconds."),
    ];
    for (name, value, description) in timeouts {
        *value = parameters.positive(name, *value, description)?;
    }
    #[rustfmt::skip]
    let flags = [
        ("assume_start_context", &mut settings.assume_start_context, "Begin with the start's mode and flags."),
        ("require_scan", &mut settings.require_scan, "Stay still until a scan is heard."),
        ("hold_on_warning", &mut settings.hold_on_warning, "Stop if the pose or the clock is seen to be worse than declared."),
    ];
    for (name, value, description) in flags {
        *value = parameters.flag(name, description)?;
    }
    Ok(settings)
}

pub fn run(node: &mut Node, mut parameters: Parameters) -> Result<()> {
    let controller = parameters.path("controller", "A controller file.")?;
    let mission = parameters.path(
        "mission",
        "A mission or fleet file, to synthesise at start-up.",
    )?;
    let robot = source::robot_name(node, &mut parameters)?;
    let peer_topic =
        parameters.text("peer_topic", "", "In a fleet, the other robot's contract.")?;
    let map_frame = parameters.text(
        "map_frame",
        "map",
        "The frame of the mission's coordinates.",
    )?;
    let settings = read_settings(&mut parameters, &map_frame)?;
    let state_delay = parameters.amount(
        "state_delay",
        0.002,
        "Seconds from measuring a state until it arrives on state.",
    )?;
    let base_frame =
        parameters.text("base_frame", "base_link", "The frame of stamped commands.")?;
    let kind = Kind::read(&mut parameters)?;
    parameters.serve(node)?;
    let controller = match (controller, mission) {
        (Some(path), None) => source::saved(&path),
        (None, Some(path)) => source::controller(&path, &robot),
        _ => Err("set either the parameter controller or the parameter mission to a path".into()),
    };
    if exit_requested() {
        return Ok(());
    }

    let supervisor = Supervisor::new(Arc::new(controller?), settings)?;
    let mission = supervisor.mission();
    let pact = supervisor.runtime().controller().pact();
    let contract = pact.map(|pact| ContractTopics::new(node, pact, &peer_topic));
    let mut adapter = Adapter {
        contract: contract.transpose()?,
        actuator: Actuator::new(node, mission, kind, base_frame)?,
        sensors: Sensors::new(node, mission, state_delay)?,
        operator: OperatorTopics::new(node, mission)?,
        services: Services::new(node)?,
        status: StatusBoard::new(node, mission)?,
        markers: Markers::new(node, map_frame, mission)?,
        supervisor,
    };
    let result = adapter.run(node);
    adapter.stop(node);
    result
}

struct Adapter {
    supervisor: Supervisor,
    actuator: Actuator,
    sensors: Sensors,
    operator: OperatorTopics,
    contract: Option<ContractTopics>,
    services: Services,
    status: StatusBoard,
    markers: Markers,
}

impl Adapter {
    fn run(&mut self, node: &mut Node) -> Result<()> {
        let (mut scheduler, mut last_tick) =
            (TickScheduler::new(self.supervisor.period()), Instant::now());
        while !exit_requested() {
            let until_heartbeat = HEARTBEAT - last_tick.elapsed().as_secs_f64();
            node.spin(
                node.wall_seconds_until(scheduler.due())
                    .min(until_heartbeat),
            );
            let now = node.now();
            if self.sensors.drain(now, &mut self.supervisor) && self.supervisor.is_continuous() {
                scheduler.measured(now);
            }
            self.operator.drain(now, &mut self.supervisor);
            (self.contract.iter_mut()).for_each(|topics| topics.drain(now, &mut self.supervisor));
            self.services.drain(&mut self.supervisor);
            if let Some(interval) = self.supervisor.haste() {
                scheduler.hasten(interval);
            }
            if scheduler.is_due(now) || last_tick.elapsed().as_secs_f64() >= HEARTBEAT {
                last_tick = Instant::now();
                scheduler.ticked(now, self.tick(node, now)?);
                self.services.reply();
                if let Some(loaded) = self.services.finished_load() {
                    let result = loaded
                        .controller
                        .and_then(|controller| self.swap(node, controller));
                    services::answer_load(loaded.request, result);
                    scheduler.set_period(self.supervisor.period());
                }
            }
        }
        Ok(())
    }

    /// Sends a command, and returns the time by which the next must follow.
    fn tick(&mut self, node: &mut Node, now: f64) -> Result<f64> {
        let mut tick = self.supervisor.tick(now, self.actuator.objection());
        self.actuator.send(now, &tick, &self.supervisor);
        (self.contract.iter()).for_each(|topics| topics.send(&self.supervisor));
        if now == 0.0 && tick.report.code != Code::Paused {
            tick.report = Report::new(
                Code::WaitingForClock,
                "waiting for /clock, since use_sim_time is set",
            );
        }
        (self.status).publish(now, &tick, &self.supervisor, &self.operator.refusal);
        self.markers.publish(now, &tick, &self.supervisor);
        self.actuator.find_subscriber(node)?;
        Ok(tick.expiry)
    }

    fn swap(&mut self, node: &mut Node, controller: Arc<Controller>) -> Result<()> {
        // Topics first: if one cannot be made, the old controller must go on.
        let opened = (self.operator.open(node, controller.mission()))
            .and_then(|()| self.status.open(node, controller.mission()));
        let result = opened.and_then(|()| Ok(self.supervisor.load(node.now(), controller)?));
        let mission = self.supervisor.mission();
        self.operator.keep_only(mission);
        self.status.keep_only(node, mission);
        self.markers.show(mission);
        result
    }

    /// The last commands. They are repeated, so that DDS has the time to deliver one.
    fn stop(&mut self, node: &mut Node) {
        self.supervisor.pause();
        for _ in 0..3 {
            let now = node.now();
            let mut tick = self.supervisor.tick(now, None);
            self.actuator.send(now, &tick, &self.supervisor);
            tick.report = Report::new(
                Code::Exited,
                "the supervisor has stopped the system, and exited",
            );
            (self.status).publish(now, &tick, &self.supervisor, &self.operator.refusal);
            std::thread::sleep(Duration::from_millis(30));
        }
    }
}
