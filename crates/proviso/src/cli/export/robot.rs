//! A robot that fills the mission's footprint, and no more.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::{Mission, Shape};

use super::solids;
use super::world::{Color, Part, cylinder, system};
use super::xml::Element;

/// Physics engines lose smaller bodies in their contact tolerances.
const LEAST_RADIUS: f64 = 0.05;
const MASS: f64 = 2.0;
const BODY: Color = [0.0, 0.45, 0.7];
const DARK: Color = [0.1, 0.1, 0.1];

pub struct Robot {
    /// Rendering a scan takes a GPU, so only a mission that reads flags from one gets a scanner.
    pub has_scanner: bool,
    declared: proviso_model::Robot,
    /// The footprint, in the body's frame.
    shape: Shape,
    /// How far the footprint reaches from the origin along the axes: ahead, behind, and at least
    /// to either side.
    ahead: f64,
    behind: f64,
    aside: f64,
    start: [f64; 3],
}

impl Robot {
    pub fn of(mission: &Mission) -> Result<Self, String> {
        let declared = mission.robot().ok_or_else(|| {
            format!(
                "Gazebo needs an omni or diff_drive robot, but the model is {}",
                mission.system.model_name()
            )
        })?;
        let start = mission
            .start
            .as_ref()
            .ok_or("Gazebo needs a place for the robot: give the mission a `start`")?;
        let radius = declared.radius().max(LEAST_RADIUS);
        let shape = match declared.polygon() {
            Some(corners) if declared.radius() >= LEAST_RADIUS => Shape::Polygon(corners.to_vec()),
            _ => Shape::Circle {
                center: vec![0.0; 2],
                radius,
            },
        };
        let reach = |[x, y]: [f64; 2]| {
            let mut lengths = (1..=1000).map(|step| radius * f64::from(step) / 1000.0);
            let beyond = lengths.find(|it| shape.signed_distance(&[x * it, y * it]) > 1e-9);
            beyond.map_or(radius, |it| it - radius / 1000.0)
        };
        Ok(Self {
            has_scanner: !mission.context.from_scan.is_empty(),
            ahead: reach([1.0, 0.0]),
            behind: reach([-1.0, 0.0]),
            aside: (reach([0.0, 1.0]).min(reach([0.0, -1.0]))).max(LEAST_RADIUS),
            shape,
            declared,
            start: [0, 1, 2].map(|axis| start.state.get(axis).copied().unwrap_or_default()),
        })
    }

    /// Says how it is larger than the mission's robot, if it is.
    pub fn excess(&self) -> Option<String> {
        if self.declared.radius() < LEAST_RADIUS {
            return Some(format!(
                "has a radius of {LEAST_RADIUS} m, more than the mission's"
            ));
        }
        let depth = |side: f64| {
            -self
                .shape
                .signed_distance(&[0.0, side * self.track() / 2.0])
        };
        let sticks_out = depth(1.0).min(depth(-1.0)) < self.wheel_radius();
        (sticks_out && !self.declared.is_holonomic())
            .then(|| "has wheels that reach beyond the mission's footprint".into())
    }

    /// A TurtleBot3 Burger's proportions.
    fn wheel_radius(&self) -> f64 {
        0.27 * self.aside
    }

    fn track(&self) -> f64 {
        let widest = 1.9 * (self.aside - self.wheel_radius());
        self.declared.track().unwrap_or(widest).min(widest)
    }

    /// Where the caster that carries weight is, and the other, along the x axis.
    fn casters(&self, radius: f64) -> [f64; 2] {
        let [rear, front] =
            [self.behind, self.ahead].map(|it| (0.8 * it).min(it - radius).max(0.0));
        if front > 1.01 * rear {
            [front, -rear]
        } else {
            [-rear, front]
        }
    }

    pub fn model(&self) -> Element {
        let (height, [x, y, yaw]) = ((0.6 * self.aside).min(0.25), self.start);
        let has_wheels = !self.declared.is_holonomic();
        let clearance = if has_wheels {
            (self.wheel_radius() / 2.0).min(0.05)
        } else {
            0.0
        };
        let top = clearance + height;
        let solids = solids::of_shape(&self.shape);
        let body = (solids.iter().enumerate()).map(|(index, solid)| {
            let name = if index == 0 {
                "body".into()
            } else {
                format!("body_{index}")
            };
            Part::upright(name, solid, clearance, height)
        });
        let nose = [0.8 * self.ahead.max(0.01), 0.1 * self.aside, 0.004];
        let nose = Element::new("box").numbers("size", &nose);
        // The weight is low and a little off the axle, so that one caster carries some of it.
        let offset = if has_wheels {
            self.casters(clearance)[0] / 8.0
        } else {
            0.0
        };
        let size = [
            (self.ahead + self.behind).max(LEAST_RADIUS),
            2.0 * self.aside,
            height,
        ];
        let moments = match self.shape {
            Shape::Polygon(_) => of_box(size),
            _ => of_ball(self.aside),
        };
        let base = Element::named("link", "base_link")
            .child(inertial(MASS, moments, [offset, 0.0, clearance]))
            .children(body.flat_map(|part| [slippery(part.collision()), part.visual(BODY)]))
            .child(part("nose", [0.5 * self.ahead, 0.0, top], nose).visual(DARK))
            .children(self.has_scanner.then(|| scanner(top + 0.03)));
        // The true pose, so that the supervisor needs no localiser.
        let odometry = system("odometry-publisher", "OdometryPublisher")
            .value("odom_frame", "map")
            .value("robot_base_frame", "base_link")
            .value("odom_topic", "/odom")
            .value("tf_topic", "/tf")
            .value("odom_publish_frequency", 100)
            .value("dimensions", 2);
        let model = Element::named("model", "robot")
            .numbers("pose", &[x, y, 0.0, 0.0, 0.0, yaw])
            .child(odometry);
        if has_wheels {
            return self.on_wheels(model, base, clearance);
        }
        let drive = system("velocity-control", "VelocityControl").value("topic", "/cmd_vel");
        model.child(base).child(drive)
    }

    /// Wheels collide as spheres, whose single point of contact does not scrub in a turn.
    fn on_wheels(&self, mut model: Element, base: Element, clearance: f64) -> Element {
        let (wheel_radius, track) = (self.wheel_radius(), self.track());
        let sphere = |radius| Element::new("sphere").numbers("radius", &[radius]);
        // One caster is just off the floor: four points of support could lift a wheel.
        let [loaded, spare] = self.casters(clearance);
        let casters = [(loaded, 0.0), (spare, 0.001)].map(|(ahead, lift)| {
            let is_front = ahead > loaded.min(spare) || loaded == spare && lift > 0.0;
            let name = if is_front {
                "front_caster"
            } else {
                "rear_caster"
            };
            slippery(part(name, [ahead, 0.0, clearance + lift], sphere(clearance)).collision())
        });
        model = model.child(base.children(casters));

        for (side, aside) in [("left", track / 2.0), ("right", -track / 2.0)] {
            let tyre = Part {
                name: "tyre".into(),
                pose: [0.0, 0.0, 0.0, FRAC_PI_2, 0.0, 0.0],
                shape: cylinder(wheel_radius, wheel_radius / 2.0),
            };
            let wheel = Element::named("link", format!("{side}_wheel"))
                .numbers("pose", &[0.0, aside, wheel_radius, 0.0, 0.0, 0.0])
                .child(inertial(0.15 * MASS, of_ball(wheel_radius), [0.0; 3]))
                .child(part("tyre", [0.0; 3], sphere(wheel_radius)).collision())
                .child(tyre.visual(DARK));
            let joint = Element::named("joint", format!("{side}_axle"))
                .attribute("type", "revolute")
                .value("parent", "base_link")
                .value("child", format!("{side}_wheel"))
                .child(Element::new("axis").value("xyz", "0 1 0"));
            model = model.child(wheel).child(joint);
        }

        let mut plugin = system("diff-drive", "DiffDrive")
            .value("left_joint", "left_axle")
            .value("right_joint", "right_axle")
            .numbers("wheel_separation", &[track])
            .numbers("wheel_radius", &[wheel_radius])
            .value("topic", "/cmd_vel")
            .value("odom_topic", "/wheel_odom")
            .value("tf_topic", "/wheel_tf");
        let limits = [
            (
                "min_linear_acceleration",
                "max_linear_acceleration",
                self.declared.max_acceleration(),
            ),
            (
                "min_angular_acceleration",
                "max_angular_acceleration",
                self.declared.max_turn_acceleration(),
            ),
        ];
        for (least, greatest, limit) in limits {
            if let Some(limit) = limit {
                plugin = plugin.numbers(least, &[-limit]).numbers(greatest, &[limit]);
            }
        }
        model.child(plugin)
    }
}

fn part(name: &str, [x, y, z]: [f64; 3], shape: Element) -> Part {
    Part {
        name: name.to_owned(),
        pose: [x, y, z, 0.0, 0.0, 0.0],
        shape,
    }
}

/// The moments of inertia of a solid of unit mass.
fn of_ball(radius: f64) -> [f64; 3] {
    [0.4 * radius * radius; 3]
}

fn of_box(size: [f64; 3]) -> [f64; 3] {
    let [x, y, z] = size.map(|side| side * side / 12.0);
    [y + z, x + z, x + y]
}

fn inertial(mass: f64, moments: [f64; 3], [x, y, z]: [f64; 3]) -> Element {
    let inertia = Element::new("inertia")
        .numbers("ixx", &[mass * moments[0]])
        .numbers("iyy", &[mass * moments[1]])
        .numbers("izz", &[mass * moments[2]]);
    Element::new("inertial")
        .numbers("pose", &[x, y, z, 0.0, 0.0, 0.0])
        .numbers("mass", &[mass])
        .child(inertia)
}

fn slippery(collision: Element) -> Element {
    let friction =
        Element::new("friction").child(Element::new("ode").value("mu", 0).value("mu2", 0));
    collision.child(Element::new("surface").child(friction))
}

/// It sits over the centre, so the base's frame serves for its beams.
fn scanner(height: f64) -> Element {
    let fan = Element::new("horizontal")
        .value("samples", 360)
        .numbers("min_angle", &[-PI])
        .numbers("max_angle", &[PI * 179.0 / 180.0]);
    let lidar = Element::new("lidar")
        .child(Element::new("scan").child(fan))
        .child(Element::new("range").value("min", 0.05).value("max", 12));
    Element::named("sensor", "scanner")
        .attribute("type", "gpu_lidar")
        .numbers("pose", &[0.0, 0.0, height, 0.0, 0.0, 0.0])
        .value("always_on", true)
        .value("update_rate", 10)
        .value("topic", "/scan")
        .value("gz_frame_id", "base_link")
        .child(lidar)
}
