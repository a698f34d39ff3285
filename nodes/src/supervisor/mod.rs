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

use crate::pilot::lookout::ScanSettings;
use crate::pilot::metronome::Metronome;
use crate::pilot::motion::JumpTolerance;
use crate::pilot::report::{Code, Report};
use crate::pilot::{Pilot, Settings};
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
    Ok(Settings {
        period: 1.0 / parameters.positive("rate", 50.0, "Control steps a second.")?,
        command_delay: parameters.amount(
            "command_delay",
            0.002,
            "Seconds that a command takes to reach the motors.",
        )?,
        map_frame: uses_tf.then(|| map_frame.to_owned()),
        assume_start_context: parameters.flag(
            "assume_start_context",
            "Begin with the start's mode and flags.",
        )?,
        transform_timeout: parameters.positive(
            "transform_timeout",
            1.0,
            "Age limit of map to odom, in seconds.",
        )?,
        jump: JumpTolerance {
            distance: parameters.amount(
                "jump_distance",
                0.15,
                "Unexplained metres that are not yet a jump.",
            )?,
            angle: parameters.amount(
                "jump_angle",
                0.35,
                "Unexplained radians that are not yet a jump.",
            )?,
        },
        progress_timeout: parameters.positive(
            "progress_timeout",
            5.0,
            "Seconds of commands without motion.",
        )?,
        scan: ScanSettings {
            required: parameters.flag("require_scan", "Stay still until a scan is heard.")?,
            timeout: parameters.positive(
                "scan_timeout",
                1.0,
                "Age limit of the scan, in seconds.",
            )?,
            margin: parameters.amount(
                "scan_margin",
                0.15,
                "Metres to stop short of an obstacle.",
            )?,
            noise: parameters.amount(
                "scan_noise",
                0.05,
                "Metres by which a range or the map may be wrong.",
            )?,
        },
    })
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
    let kind = Kind::read(&mut parameters)?;
    parameters.serve(node)?;
    let controller = match (controller, mission) {
        (Some(path), None) => Controller::load(&path).map_err(Into::into),
        (None, Some(path)) => source::controller(&path, &robot),
        _ => Err("set either the parameter controller or the parameter mission to a path".into()),
    };
    if exit_requested() {
        return Ok(());
    }

    let pilot = Pilot::new(Arc::new(controller?), settings)?;
    let mission = pilot.supervisor().mission();
    let pact = pilot.supervisor().controller().pact();
    let contract = pact.map(|pact| ContractTopics::new(node, pact, &peer_topic));
    let mut supervisor = Supervisor {
        contract: contract.transpose()?,
        actuator: Actuator::new(node, mission, kind)?,
        sensors: Sensors::new(node, mission)?,
        operator: OperatorTopics::new(node, mission)?,
        services: Services::new(node)?,
        status: StatusBoard::new(node, mission)?,
        markers: Markers::new(node, map_frame)?,
        pilot,
    };
    let result = supervisor.run(node);
    supervisor.stop(node);
    result
}

struct Supervisor {
    pilot: Pilot,
    actuator: Actuator,
    sensors: Sensors,
    operator: OperatorTopics,
    contract: Option<ContractTopics>,
    services: Services,
    status: StatusBoard,
    markers: Markers,
}

impl Supervisor {
    fn run(&mut self, node: &mut Node) -> Result<()> {
        let (mut metronome, mut last_tick) = (Metronome::new(self.pilot.period()), Instant::now());
        while !exit_requested() {
            let until_heartbeat = HEARTBEAT - last_tick.elapsed().as_secs_f64();
            node.spin(
                node.wall_seconds_until(metronome.due())
                    .min(until_heartbeat),
            );
            let now = node.now();
            if self.sensors.drain(now, &mut self.pilot) && self.pilot.is_continuous() {
                metronome.measured(now);
            }
            self.operator.drain(now, &mut self.pilot);
            (self.contract.iter_mut()).for_each(|topics| topics.drain(now, &mut self.pilot));
            self.services.drain(&mut self.pilot);
            if let Some(interval) = self.pilot.haste {
                metronome.hasten(interval);
            }
            if metronome.is_due(now) || last_tick.elapsed().as_secs_f64() >= HEARTBEAT {
                last_tick = Instant::now();
                metronome.ticked(now, self.tick(node, now)?);
                self.services.reply();
                if let Some(loaded) = self.services.finished_load() {
                    let result = loaded
                        .controller
                        .and_then(|controller| self.swap(node, controller));
                    services::answer_load(loaded.request, result);
                    metronome.period = self.pilot.period();
                }
            }
        }
        Ok(())
    }

    /// Sends a command, and returns the time by which the next must follow.
    fn tick(&mut self, node: &mut Node, now: f64) -> Result<f64> {
        let mut tick = self.pilot.tick(now, self.actuator.objection());
        self.actuator.send(now, &tick, &self.pilot);
        (self.contract.iter()).for_each(|topics| topics.send(&self.pilot));
        if now == 0.0 && tick.report.code != Code::Paused {
            tick.report = Report::new(
                Code::WaitingForClock,
                "waiting for /clock, since use_sim_time is set",
            );
        }
        self.status.publish(now, &tick, &self.pilot);
        self.markers.publish(now, &tick, &self.pilot);
        self.actuator.find_subscriber(node)?;
        Ok(tick.expiry)
    }

    fn swap(&mut self, node: &mut Node, controller: Arc<Controller>) -> Result<()> {
        // Topics first: if one cannot be made, the old controller must go on.
        let opened = (self.operator.open(node, controller.mission()))
            .and_then(|()| self.status.open(node, controller.mission()));
        let result = opened.and_then(|()| Ok(self.pilot.load(node.now(), controller)?));
        let mission = self.pilot.supervisor().mission();
        self.operator.keep_only(mission);
        self.status.keep_only(node, mission);
        result
    }

    /// The last commands. They are repeated, so that DDS has the time to deliver one.
    fn stop(&mut self, node: &mut Node) {
        self.pilot.pause();
        for _ in 0..3 {
            let now = node.now();
            let mut tick = self.pilot.tick(now, None);
            self.actuator.send(now, &tick, &self.pilot);
            tick.report = Report::new(
                Code::Exited,
                "the supervisor has stopped the system, and exited",
            );
            self.status.publish(now, &tick, &self.pilot);
            std::thread::sleep(Duration::from_millis(30));
        }
    }
}
