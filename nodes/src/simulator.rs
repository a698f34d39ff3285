//! The `simulator` node: plays the system and, given a scenario, the environment.

use proviso_model::{Context, Mission, Scenario};
use proviso_sim::{Options, Simulation};
use proviso_supervisor::is_in_discrete_time;
use r2r::QosProfile;
use r2r::geometry_msgs::msg::{
    Point, Pose, Quaternion, Transform, TransformStamped, Twist, TwistStamped, Vector3,
};
use r2r::nav_msgs::msg::Odometry;
use r2r::std_msgs::msg::{Bool, Float64MultiArray};
use r2r::tf2_msgs::msg::TFMessage;

use crate::ros::cmd_vel::Kind;
use crate::ros::parameters::Parameters;
use crate::ros::{Inbox, Node, Outbox, Result, exit_requested, header, latched, newest, numbers};
use crate::source;

/// A supervisor that joins late can catch up on this many changes of context.
const CONTEXT_DEPTH: usize = 256;

pub fn run(node: &mut Node, mut parameters: Parameters) -> Result<()> {
    let controller = parameters.path(
        "controller",
        "A controller file, whose mission is simulated.",
    )?;
    let mission = parameters.path("mission", "A mission or fleet file.")?;
    let robot = source::robot_name(node, &mut parameters)?;
    let scenario = parameters.path("scenario", "A scenario file, whose events go to context.")?;
    let rate = parameters.positive(
        "rate",
        100.0,
        "States published a second, in continuous time.",
    )?;
    let mut options = Options::default();
    options.seed = parameters.amount("seed", 0.0, "Decides the errors.")? as u64;
    let kind = Kind::read(&mut parameters)?;
    parameters.serve(node)?;

    let path = mission
        .xor(controller)
        .ok_or("set either the parameter mission or the parameter controller to a path")?;
    let mission = source::mission(&path, &robot)?;
    options.scenario = scenario
        .map(|path| Scenario::load(&path, &mission))
        .transpose()?;
    // In discrete time each state that is published is one step.
    let jumps = is_in_discrete_time(&mission.system);
    let period = if jumps {
        proviso_sim::control_period(&mission)
    } else {
        1.0 / rate
    };
    // The delay is real here.
    options.delay = Some(0.0);
    let mut simulation = Simulation::new(&mission, &options)?;
    let mut body = Body::new(node, &mission, kind)?;
    let mut environment = options
        .scenario
        .is_some()
        .then(|| Environment::new(node))
        .transpose()?;
    let subscribe = |name| node.subscribe::<Bool>(&format!("outputs/{name}"), newest());
    let mut output_topics = mission
        .context
        .outputs
        .iter()
        .map(subscribe)
        .collect::<Result<Vec<_>>>()?;
    let mut outputs = vec![false; output_topics.len()];

    // Time begins with the first command, so that no part of a scenario passes during synthesis.
    let (mut input, mut simulated_until) = (None::<Vec<f64>>, 0.0);
    let (mut due, mut has_touched) = (0.0, false);
    while !exit_requested() {
        node.spin(node.wall_seconds_until(due).min(0.1));
        let now = node.now();
        let command = body.command(&mission);
        let is_due = now >= due || now < due - 2.0 * period;
        if let Some(input) = input
            .as_ref()
            .filter(|_| is_due || (command.is_some() && !jumps))
        {
            let span = if jumps { period } else { now - simulated_until };
            if span > 1e-6 {
                simulation.advance(input, &outputs, span);
                simulated_until = now;
                if let Some(environment) = &mut environment {
                    environment
                        .pending
                        .extend_from_slice(simulation.context_changes());
                }
            }
        }
        if input.is_none() || now < simulated_until {
            simulated_until = now;
        }
        input = command.or(input);
        for (output, topic) in outputs.iter_mut().zip(&mut output_topics) {
            *output = topic.last().map_or(*output, |message| message.data);
        }

        if is_due {
            due = if now < due + period && now >= due {
                due + period
            } else {
                now + period
            };
            // In discrete time a state is answered at once, so its context must be there first.
            if let Some(environment) = &mut environment {
                environment.publish(&mission, simulation.context());
            }
            body.publish(now, &simulation);
        }
        if let Some((time, what)) = simulation.contact().filter(|_| !has_touched) {
            tracing::error!("contact with {what} at {time:.2} s");
            has_touched = true;
        }
    }
    Ok(())
}

/// The simulated system's topics.
enum Body {
    Robot {
        commands: Inbox<Twist>,
        is_holonomic: bool,
        odometry: Outbox<Odometry>,
        tf: Outbox<TFMessage>,
    },
    Other {
        inputs: Inbox<Float64MultiArray>,
        state: Outbox<Float64MultiArray>,
    },
}

impl Body {
    fn new(node: &mut Node, mission: &Mission, kind: Kind) -> Result<Self> {
        let Some(robot) = mission.robot() else {
            return Ok(Self::Other {
                inputs: node.subscribe("input", newest())?,
                state: node.publisher("state", QosProfile::default())?,
            });
        };
        let origin = link(node.now(), "map", "odom", [0.0; 3]);
        node.publisher("/tf_static", latched(1))?.send(&TFMessage {
            transforms: vec![origin],
        });
        let commands = match kind {
            Kind::TwistStamped => node
                .subscribe("cmd_vel", newest())?
                .mapped(|stamped: TwistStamped| stamped.twist),
            Kind::Auto | Kind::Twist => node.subscribe("cmd_vel", newest())?,
        };
        Ok(Self::Robot {
            commands,
            is_holonomic: robot.is_holonomic(),
            odometry: node.publisher("odom", QosProfile::default())?,
            tf: node.publisher("/tf", QosProfile::default())?,
        })
    }

    /// The newest command, if one has come and is valid. An `omni` never turns, so its frame is the map's.
    fn command(&mut self, mission: &Mission) -> Option<Vec<f64>> {
        let input = match self {
            Self::Robot {
                commands,
                is_holonomic,
                ..
            } => commands.last().map(|it| match is_holonomic {
                true => vec![it.linear.x, it.linear.y],
                false => vec![it.linear.x, it.angular.z],
            }),
            Self::Other { inputs, .. } => inputs.last().map(|message| message.data),
        }?;
        let count = mission.system.input_dimension();
        let is_valid = input.len() == count && input.iter().all(|x| x.is_finite());
        if !is_valid {
            tracing::warn!("ignoring the command {input:?}, which is not {count} finite numbers");
        }
        is_valid.then_some(input)
    }

    fn publish(&self, now: f64, simulation: &Simulation) {
        let estimate = simulation.estimate();
        match self {
            Self::Other { state, .. } => state.send(&numbers(estimate)),
            Self::Robot { odometry, tf, .. } => {
                let (x, y, yaw) = (estimate[0], estimate[1], estimate.get(2).copied());
                let link = link(now, "odom", "base_link", [x, y, yaw.unwrap_or_default()]);
                let mut message = Odometry {
                    header: link.header.clone(),
                    child_frame_id: link.child_frame_id.clone(),
                    ..Odometry::default()
                };
                message.pose.pose = Pose {
                    position: Point { x, y, z: 0.0 },
                    orientation: link.transform.rotation.clone(),
                };
                let (twist, [first, second]) = (&mut message.twist.twist, simulation.velocity());
                twist.linear.x = first;
                *(if yaw.is_some() {
                    &mut twist.angular.z
                } else {
                    &mut twist.linear.y
                }) = second;
                odometry.send(&message);
                tf.send(&TFMessage {
                    transforms: vec![link],
                });
            }
        }
    }
}

fn link(now: f64, parent: &str, child: &str, [x, y, yaw]: [f64; 3]) -> TransformStamped {
    let (z, w) = (yaw / 2.0).sin_cos();
    TransformStamped {
        header: header(now, parent),
        child_frame_id: child.to_owned(),
        transform: Transform {
            translation: Vector3 { x, y, z: 0.0 },
            rotation: Quaternion {
                x: 0.0,
                y: 0.0,
                z,
                w,
            },
        },
    }
}

/// The scenario's side of `context`.
struct Environment {
    publisher: Outbox<r2r::proviso::msg::Context>,
    /// Changes wait for the state that caused them to be published.
    pending: Vec<Context>,
    sent: Option<Context>,
}

impl Environment {
    fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            publisher: node.publisher("context", latched(CONTEXT_DEPTH))?,
            pending: Vec::new(),
            sent: None,
        })
    }

    /// Sends only what changed, so that a door does not undo an operator's choice of mode.
    fn publish(&mut self, mission: &Mission, present: &Context) {
        if self.sent.is_none() {
            self.pending = vec![present.clone()];
        }
        let names = &mission.context;
        for context in self.pending.drain(..) {
            let sent = self.sent.as_ref();
            let mode = context
                .mode
                .filter(|_| sent.is_none_or(|sent| sent.mode != context.mode));
            let became = |value| {
                let is_new = |flag: &usize| {
                    context.flags[*flag] == value
                        && sent.is_none_or(|sent| sent.flags[*flag] != value)
                };
                (0..names.flags.len())
                    .filter(is_new)
                    .map(|flag| names.flags[flag].clone())
                    .collect()
            };
            self.publisher.send(&r2r::proviso::msg::Context {
                mode: mode
                    .map(|mode| names.modes[mode].clone())
                    .unwrap_or_default(),
                set: became(true),
                clear: became(false),
            });
            self.sent = Some(context);
        }
    }
}
