//! A controller in closed loop with the adversary, watched for what the certificate claims.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use proviso_model::{Mission, Robot};
use proviso_runtime::tube::{Kind, Node, TubeController};
use proviso_runtime::{Body, Controller, Silent, Status, Supervisor};

use crate::adversary::{PERIOD, Plant, Spell};

pub fn controller(text: &str) -> Arc<Controller> {
    let mission = Mission::parse(text, ".").unwrap_or_else(|error| panic!("{error}"));
    let outcome = proviso_funnel::synthesize(&mission, &Silent).unwrap();
    Arc::new((outcome.controller).unwrap_or_else(|| panic!("{text}\n{:?}", outcome.explanation)))
}

pub fn body(controller: &Controller) -> &TubeController {
    match controller.body() {
        Body::Tube(body) => body,
        _ => panic!("the controller has another law"),
    }
}

/// The same controller, with all the driving left to careful legs.
pub fn careful_only(controller: &Controller) -> Arc<Controller> {
    let mut body = body(controller).clone();
    body.law.patience = 0.0;
    Arc::new(Controller::new(controller.mission().clone(), Body::Tube(body)).unwrap())
}

pub fn angle_between(a: f64, b: f64) -> f64 {
    let turn = (a - b).rem_euclid(TAU);
    turn.min(TAU - turn)
}

/// How far a pose is inside a node, in metres or radians.
fn depth(node: &Node, [x, y, heading]: [f64; 3]) -> f64 {
    let (dx, dy) = (x - node.center[0], y - node.center[1]);
    match node.kind {
        Kind::Disc { radius } => radius - dx.hypot(dy),
        Kind::Stand {
            radius,
            angle,
            bound,
        } => (radius - dx.hypot(dy)).min(bound - angle_between(heading, angle)),
        Kind::Tube(tube) => {
            let (sin, cos) = tube.angle.sin_cos();
            (tube.half_length - (cos * dx + sin * dy).abs())
                .min(tube.half_width - (cos * dy - sin * dx).abs())
                .min(tube.bound - angle_between(heading, tube.angle))
        }
        // Only contact counts there.
        Kind::Departure(_) => f64::INFINITY,
    }
}

/// The least distance from the outline to the bounds and the obstacles, to a millimetre.
fn clearance(mission: &Mission, robot: &Robot, [x, y, heading]: [f64; 3], enough: f64) -> f64 {
    let free = |point: [f64; 2]| {
        let bounds = mission.world.bounds.iter().flatten().zip(point);
        let bounds = bounds.map(|(range, at)| (at - range.low).min(range.high - at));
        let shapes = mission
            .world
            .obstacles
            .iter()
            .map(|it| it.signed_distance(&point));
        bounds.chain(shapes).fold(f64::INFINITY, f64::min)
    };
    let around = free([x, y]) - robot.radius();
    let Some(corners) = robot.polygon().filter(|_| around < enough) else {
        return around;
    };
    let ((sin, cos), mut least) = (heading.sin_cos(), enough);
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (length, mut along) = ((b[0] - a[0]).hypot(b[1] - a[1]), 0.0);
        while along < length {
            let [u, v] = [0, 1].map(|i| a[i] + (b[i] - a[i]) * along / length);
            let here = free([x + cos * u - sin * v, y + sin * u + cos * v]);
            least = least.min(here);
            along += (here - least).max(if here > 0.01 { 0.02 } else { 0.002 });
        }
    }
    least
}

/// What a run came to.
pub struct Trip {
    /// The least distance to an obstacle, and the least depth in the active zone's basins.
    pub clearance: f64,
    pub depth: f64,
    /// When it came to rest in each goal.
    pub arrivals: Vec<f64>,
    /// The time, the pose and the command of each step.
    pub rows: Vec<(f64, [f64; 3], [f64; 2])>,
    /// The node that last held the robot most deeply.
    witness: u32,
}

/// Drives to each goal, a mode and a region, in turn. It gives up after `seconds` for one.
pub fn drive(
    controller: &Arc<Controller>,
    schedule: &[Spell],
    goals: &[(usize, usize)],
    seconds: f64,
) -> Trip {
    let mission = controller.mission();
    let (robot, mut context) = (mission.robot().unwrap(), mission.start_context());
    let mut plant = Plant::new(&robot, schedule, &mission.start.as_ref().unwrap().state);
    let mut supervisor = Supervisor::new(controller.clone());
    let (mut trip, mut last) = (Trip::new(), [0.0; 2]);
    for &(mode, region) in goals {
        context.mode = Some(mode);
        let (deadline, mut rested) = (plant.time + seconds, 0.0);
        while rested < 1.0 && plant.time < deadline {
            let decision = supervisor.step(plant.time, &plant.measure(), &context);
            let (command, status) = ([decision.input[0], decision.input[1]], decision.status);
            assert!(
                matches!(status, Status::Driving | Status::Resting),
                "{status:?} at {:?} under {schedule:?}",
                plant.pose
            );
            assert_within_limits(&robot, std::mem::replace(&mut last, command), command);
            rested = if status == Status::Resting {
                rested + PERIOD
            } else {
                0.0
            };
            trip.watch(
                controller,
                &robot,
                supervisor.active_funnel(),
                &mut plant,
                command,
            );
        }
        let faces = mission
            .region_heading(region)
            .is_none_or(|it| angle_between(it.angle, plant.pose[2]) <= it.tolerance);
        if rested < 1.0 || !(faces && mission.regions[region].shape.contains(&plant.pose)) {
            break;
        }
        trip.arrivals.push(plant.time - rested);
    }
    trip
}

fn assert_within_limits(robot: &Robot, last: [f64; 2], [first, second]: [f64; 2]) {
    let rates = [(first - last[0]) / PERIOD, (second - last[1]) / PERIOD];
    let demands = match robot.is_holonomic() {
        true => vec![
            (first.hypot(second), Some(robot.max_speed())),
            (rates[0].hypot(rates[1]), robot.max_acceleration()),
        ],
        false => vec![
            (
                first.abs() + second.abs() * robot.track().unwrap_or(0.0) / 2.0,
                Some(robot.max_speed()),
            ),
            (-first, Some(robot.max_reverse_speed())),
            (second.abs(), robot.max_turn_rate()),
            (rates[0].abs(), robot.max_acceleration()),
            (rates[1].abs(), robot.max_turn_acceleration()),
        ],
    };
    for (value, limit) in demands {
        assert!(
            limit.is_none_or(|it| value <= it + 1e-6),
            "{last:?} and then {:?}",
            [first, second]
        );
    }
}

impl fmt::Display for Trip {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            clearance,
            depth,
            arrivals,
            rows,
            ..
        } = self;
        write!(
            out,
            "clearance {clearance}, depth {depth}, arrivals {arrivals:?}, end {:?}",
            rows.last()
        )
    }
}

impl Trip {
    pub fn new() -> Self {
        Self {
            clearance: f64::INFINITY,
            depth: f64::INFINITY,
            arrivals: Vec::new(),
            rows: Vec::new(),
            witness: 0,
        }
    }

    /// Moves the plant for a period, in the zone of the `active` node.
    pub fn watch(
        &mut self,
        controller: &Controller,
        robot: &Robot,
        active: Option<u32>,
        plant: &mut Plant,
        command: [f64; 2],
    ) {
        let body = body(controller);
        self.rows.push((plant.time, plant.pose, command));
        plant.advance(&command, |plant| {
            let Some(active) = active else { return };
            let zone = body.switching.zones[body.nodes[active as usize].zone as usize]
                .funnels
                .clone();
            let depth_in =
                |&node: &u32| depth(&body.nodes[node as usize], plant.pose) + body.law.reserve;
            let known = [active, self.witness]
                .into_iter()
                .filter(|it| zone.contains(it));
            // Any node of the zone will do. The others are looked at only if it matters.
            if known
                .map(|it| depth_in(&it))
                .all(|it| it < self.depth.min(0.05))
            {
                self.witness = zone
                    .max_by(|a, b| depth_in(a).total_cmp(&depth_in(b)))
                    .unwrap();
                self.depth = self.depth.min(depth_in(&self.witness));
            }
        });
        let clearance = clearance(
            controller.mission(),
            robot,
            plant.pose,
            self.clearance.min(0.3),
        );
        self.clearance = self.clearance.min(clearance);
    }

    /// Whether it touched nothing, stayed in its zones and came to rest in so many goals.
    pub fn holds(&self, goals: usize) -> bool {
        self.clearance > 0.0 && self.depth >= 0.0 && self.arrivals.len() == goals
    }

    /// How often in a minute of motion the command flips between accelerating and braking.
    pub fn flips_a_minute(&self) -> f64 {
        let changes = self
            .rows
            .windows(2)
            .map(|it| (it[1].2[0] - it[0].2[0]) / PERIOD);
        let signs: Vec<bool> = changes
            .filter(|it| it.abs() > 0.1)
            .map(|it| it > 0.0)
            .collect();
        let moving = self.rows.iter().filter(|it| it.2 != [0.0; 2]).count() as f64 * PERIOD;
        signs.windows(2).filter(|it| it[0] != it[1]).count() as f64 * 60.0 / moving
    }
}
