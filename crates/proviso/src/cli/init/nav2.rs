//! A robot's footprint and limits, from a Nav2 parameter file.

use std::path::Path;

use proviso::{Mission, MissionError};
use proviso_model::read_text;
use proviso_model::yaml::{self, Node};

use super::robot::{Body, Robot};

type Result<T> = std::result::Result<T, MissionError>;

/// The controller's parameters that bound each limit, and the velocity smoother's lists that do.
/// They are those of MPPI, DWB, TEB, Regulated Pure Pursuit and the graceful controller.
const SPEED: Bound = Bound {
    of_controller: &[
        "vx_max",
        "max_vel_x",
        "max_speed_xy",
        "desired_linear_vel",
        "max_linear_vel",
        "v_linear_max",
    ],
    of_smoother: &["max_velocity"],
    axis: Axis::Ahead,
};
const REVERSE: Bound = Bound {
    of_controller: &["vx_min", "min_vel_x", "max_vel_x_backwards"],
    of_smoother: &["min_velocity"],
    axis: Axis::Ahead,
};
const SIDEWAYS: Bound = Bound {
    of_controller: &["vy_max", "max_vel_y"],
    of_smoother: &["max_velocity", "min_velocity"],
    axis: Axis::Aside,
};
const TURN_RATE: Bound = Bound {
    of_controller: &[
        "wz_max",
        "max_vel_theta",
        "max_angular_vel",
        "v_angular_max",
    ],
    of_smoother: &["max_velocity", "min_velocity"],
    axis: Axis::Turn,
};
const ACCELERATION: Bound = Bound {
    of_controller: &["ax_max", "ax_min", "acc_lim_x", "decel_lim_x"],
    of_smoother: &["max_accel", "max_decel"],
    axis: Axis::Ahead,
};
const SIDEWAYS_ACCELERATION: Bound = Bound {
    of_controller: &["ay_max", "ay_min", "acc_lim_y", "decel_lim_y"],
    of_smoother: &["max_accel", "max_decel"],
    axis: Axis::Aside,
};
const TURN_ACCELERATION: Bound = Bound {
    of_controller: &[
        "az_max",
        "acc_lim_theta",
        "decel_lim_theta",
        "max_angular_accel",
    ],
    of_smoother: &["max_accel", "max_decel"],
    axis: Axis::Turn,
};

struct Bound {
    of_controller: &'static [&'static str],
    of_smoother: &'static [&'static str],
    axis: Axis,
}

enum Axis {
    Ahead,
    Aside,
    Turn,
}

/// Reads the file. Where it and a `preset` disagree, the larger body and the lower limits count.
pub fn read(path: &Path, preset: Option<Robot>, warnings: &mut Vec<String>) -> Result<Robot> {
    let root = yaml::parse_ros_parameters(&path.display().to_string(), &read_text(path)?)?;
    let file = Parameters::new(&root)?;
    let missing = |what: &str, keys: &str| {
        (root.error(format!("the file gives no {what}")))
            .help(format!("add {keys}, or name a known robot with --robot"))
    };
    let body = match (
        file.body(warnings)?,
        preset.as_ref().map(|it| it.body.clone()),
    ) {
        (Some(body), Some(known)) if body.radius() < known.radius() => {
            warnings.push(format!(
                "the costmap's footprint, within {:.3} m, is smaller than this robot, so the mission has the robot's {} m",
                body.radius(),
                known.radius()
            ));
            known
        }
        (body, known) => body
            .or(known)
            .ok_or_else(|| missing("footprint", "a costmap's `robot_radius` or `footprint`"))?,
    };
    let lower = |given: Option<f64>, known: fn(&Robot) -> Option<f64>| {
        given
            .into_iter()
            .chain(preset.as_ref().and_then(known))
            .reduce(f64::min)
    };
    let max_speed = lower(file.positive(&SPEED)?, |it| Some(it.max_speed))
        .ok_or_else(|| missing("top speed", "the velocity smoother's `max_velocity`"))?;
    // Pure pursuit has no limit on turning, but a rate for turning on the spot.
    let on_the_spot = file.of_controller("rotate_to_heading_angular_vel").next();
    let turn_rate = file
        .positive(&TURN_RATE)?
        .or(on_the_spot.map(Node::positive).transpose()?);
    let mut robot = Robot {
        body,
        max_speed,
        max_reverse_speed: lower(file.reverse_speed()?, |it| Some(it.max_reverse_speed))
            .map_or(0.0, |it| it.min(max_speed)),
        max_turn_rate: lower(turn_rate, |it| it.max_turn_rate),
        track: preset.as_ref().and_then(|it| it.track),
        max_acceleration: lower(file.positive(&ACCELERATION)?, |it| it.max_acceleration),
        max_turn_acceleration: lower(file.positive(&TURN_ACCELERATION)?, |it| {
            it.max_turn_acceleration
        }),
    };
    let sideways = file.sideways_speed()?.filter(|_| preset.is_none());
    match (sideways, &robot.body) {
        (Some(sideways), Body::Disc(_)) if robot.max_reverse_speed > 0.0 => {
            robot.max_speed = robot.max_reverse_speed.min(sideways);
            let accelerations = [robot.max_acceleration, file.positive(&SIDEWAYS_ACCELERATION)?];
            robot.max_acceleration = accelerations.into_iter().flatten().reduce(f64::min);
            (robot.max_reverse_speed, robot.max_turn_rate, robot.max_turn_acceleration) = (0.0, None, None);
        }
        _ if robot.max_turn_rate.is_none() => {
            return Err(missing("top turn rate", "the velocity smoother's `max_velocity`"));
        }
        (Some(_), _) => warnings.push(
            "the base can move sideways, but the mission drives it as `diff_drive`: `omni` never turns, and has one speed for all directions".into(),
        ),
        (None, _) => {}
    }
    if robot.max_acceleration.is_none() {
        warnings.push("the file gives no limit on acceleration; add `max_acceleration` unless the robot can stop at once".into());
    }
    Ok(robot)
}

/// The parameters of all nodes. Namespaces and dotted names may be nested or not.
struct Parameters<'a> {
    /// The node's name (`**` for any), the parts of the parameter's name, and its value.
    values: Vec<(String, Vec<&'a str>, &'a Node)>,
}

impl<'a> Parameters<'a> {
    fn new(root: &'a Node) -> Result<Self> {
        let mut parameters = Self { values: Vec::new() };
        if root.is_map() {
            parameters.collect(root, &mut Vec::new())?;
        }
        if parameters.values.is_empty() {
            let error =
                root.error("this is not a Nav2 parameter file: it has no `ros__parameters`");
            return Err(error.help("give the file that Nav2's launch files take as `params_file`"));
        }
        Ok(parameters)
    }

    fn collect(&mut self, node: &'a Node, path: &mut Vec<&'a str>) -> Result<()> {
        if node.is_map() {
            for (key, value) in node.entries()? {
                path.push(key.text()?);
                self.collect(value, path)?;
                path.pop();
            }
        } else if let Some(at) = path.iter().position(|it| *it == "ros__parameters") {
            let owner = path[..at].last().and_then(|it| it.rsplit('/').next());
            let name = path[at + 1..].iter().flat_map(|it| it.split('.')).collect();
            self.values
                .push((owner.unwrap_or_default().into(), name, node));
        }
        Ok(())
    }

    fn of_node(&self, node: &str) -> impl Iterator<Item = (&[&'a str], &'a Node)> {
        let own = self
            .values
            .iter()
            .filter(move |(owner, ..)| owner == node || owner == "**" || owner == "*");
        own.map(|(_, name, value)| (&name[..], *value))
    }

    /// As in ROS, the last value counts.
    fn get(&self, node: &str, key: &str) -> Option<&'a Node> {
        let values = self.of_node(node).filter(|(name, _)| *name == [key]);
        values.last().map(|it| it.1)
    }

    /// The values of `key` in the first controller plugin, and in any that it wraps.
    fn of_controller(&self, key: &str) -> impl Iterator<Item = &'a Node> {
        let plugins = self.get("controller_server", "controller_plugins");
        let first = plugins.and_then(|it| it.one_or_more().first()?.text().ok());
        let plugin = first.unwrap_or("FollowPath");
        let is_meant =
            move |name: &[&str]| name.first() == Some(&plugin) && name.last() == Some(&key);
        self.of_node("controller_server")
            .filter(move |it| is_meant(it.0))
            .map(|it| it.1)
    }

    /// Every value that the file gives for a limit.
    fn given(&self, bound: &Bound) -> Result<Vec<&'a Node>> {
        let mut nodes: Vec<_> = bound
            .of_controller
            .iter()
            .flat_map(|key| self.of_controller(key))
            .collect();
        for list in bound
            .of_smoother
            .iter()
            .filter_map(|key| self.get("velocity_smoother", key))
        {
            let axes = list
                .list_of(6, "")
                .or_else(|_| list.list_of(3, "x, y, theta"))?;
            nodes.push(match bound.axis {
                Axis::Ahead => &axes[0],
                Axis::Aside => &axes[1],
                Axis::Turn => &axes[axes.len() - 1],
            });
        }
        Ok(nodes)
    }

    fn magnitudes(&self, bound: &Bound) -> Result<Vec<f64>> {
        self.given(bound)?
            .iter()
            .map(|it| Ok(it.number()?.abs()))
            .collect()
    }

    /// The least value for a limit. Nav2 takes 0 for none.
    fn positive(&self, bound: &Bound) -> Result<Option<f64>> {
        Ok(self
            .magnitudes(bound)?
            .into_iter()
            .filter(|it| *it > 0.0)
            .reduce(f64::min))
    }

    fn reverse_speed(&self) -> Result<Option<f64>> {
        let mut speeds = Vec::new();
        for node in self.given(&REVERSE)? {
            // A least speed above zero forbids reversing, but TEB's limit has no sign.
            let is_unsigned = self
                .of_controller("max_vel_x_backwards")
                .any(|it| std::ptr::eq(it, node));
            speeds.push(if is_unsigned {
                node.number()?.abs()
            } else {
                (0.0 - node.number()?).max(0.0)
            });
        }
        Ok(speeds.into_iter().reduce(f64::min))
    }

    /// The top speed to the side, if the base can move that way.
    fn sideways_speed(&self) -> Result<Option<f64>> {
        let model = self.of_controller("motion_model").next();
        let name = model.map(Node::text).transpose()?.map(str::to_lowercase);
        if let Some(model) =
            model.filter(|_| name.as_ref().is_some_and(|it| it.contains("ackermann")))
        {
            let error = model.error("this vehicle cannot turn on the spot, as `diff_drive` does");
            return Err(error.help("describe it as an `ode` model, for the grid engine"));
        }
        // MPPI has a `vy_max` whatever its model.
        let is_omni = name.map_or(self.of_controller("max_vel_y").next().is_some(), |it| {
            it.contains("omni")
        });
        let least = self.magnitudes(&SIDEWAYS)?.into_iter().reduce(f64::min);
        Ok(least.filter(|it| is_omni && *it > 0.0))
    }

    /// A polygon if a costmap has one, since a radius beside it is only a quick stand-in. Of two
    /// that are alike, the larger.
    fn body(&self, warnings: &mut Vec<String>) -> Result<Option<Body>> {
        let mut bodies = Vec::new();
        for costmap in ["global_costmap", "local_costmap"] {
            let padding = self.get(costmap, "footprint_padding").map(Node::number);
            let padding = padding.transpose()?.unwrap_or(0.0).max(0.0);
            let padded = |x: f64| {
                ((x + if x == 0.0 { 0.0 } else { padding.copysign(x) }) * 1e9).round() / 1e9
            };
            let is_given = |node: &&Node| !matches!(&*node.to_flow().replace(' ', ""), "" | "[]");
            if let Some(footprint) = self.get(costmap, "footprint").filter(is_given) {
                bodies.push(Body::Polygon(
                    corners(footprint)?
                        .into_iter()
                        .map(|it| it.map(padded))
                        .collect(),
                ));
            } else if let Some(radius) = self.get(costmap, "robot_radius") {
                bodies.push(Body::Disc(padded(radius.positive()?)));
            }
        }
        let differ = bodies.first() != bodies.last();
        let rank = |body: &Body| (matches!(body, Body::Polygon(_)), body.radius());
        let chosen = bodies
            .into_iter()
            .reduce(|a, b| if rank(&a) > rank(&b) { a } else { b });
        if let Some(body) = chosen.as_ref().filter(|_| differ) {
            warnings.push(format!(
                "the two costmaps' footprints differ; the mission has `{body}`"
            ));
        }
        Ok(chosen)
    }
}

/// The mission's reader checks the polygon.
fn corners(footprint: &Node) -> Result<Vec<[f64; 2]>> {
    let text = format!(
        "format: 1\nsystem: {{model: omni, max_speed: 1, footprint: {}}}\nworld: {{bounds: {{min: [0, 0], max: [1, 1]}}}}",
        serde_json::Value::from(footprint.to_flow())
    );
    let mission = Mission::parse(&text, "").map_err(|error| footprint.error(error.cause()))?;
    let robot = mission.robot().expect("the text is a robot's");
    Ok(robot.polygon().unwrap_or_default().to_vec())
}
