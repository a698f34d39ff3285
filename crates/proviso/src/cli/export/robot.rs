//! A robot that fills the mission's disc, and no more.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::{DiffDrive, Mission, System};

use super::world::{Color, Part, cylinder, system};
use super::xml::Element;

/// Physics engines lose smaller bodies in their contact tolerances.
const LEAST_RADIUS: f64 = 0.05;
const MASS: f64 = 2.0;
const BODY: Color = [0.0, 0.45, 0.7];
const DARK: Color = [0.1, 0.1, 0.1];

pub struct Robot {
    pub radius: f64,
    /// Rendering a scan takes a GPU, so only a mission that reads flags from one gets a scanner.
    pub has_scanner: bool,
    drive: Option<DiffDrive>,
    start: [f64; 3],
}

impl Robot {
    pub fn of(mission: &Mission) -> Result<Self, String> {
        let drive = match &mission.system {
            System::DiffDrive(drive) => Some(*drive),
            System::Omni(_) => None,
            other => {
                return Err(format!(
                    "Gazebo needs an omni or diff_drive robot, but the model is {}",
                    other.model_name()
                ));
            }
        };
        let start = mission
            .start
            .as_ref()
            .ok_or("Gazebo needs a place for the robot: give the mission a `start`")?;
        Ok(Self {
            radius: mission.system.radius().max(LEAST_RADIUS),
            has_scanner: !mission.context.from_scan.is_empty(),
            drive,
            start: [0, 1, 2].map(|axis| start.state.get(axis).copied().unwrap_or_default()),
        })
    }

    /// A TurtleBot3 Burger's proportions.
    fn wheel_radius(&self) -> f64 {
        0.27 * self.radius
    }

    fn body_height(&self) -> f64 {
        (0.6 * self.radius).min(0.25)
    }

    pub fn model(&self) -> Element {
        let (radius, height, [x, y, yaw]) = (self.radius, self.body_height(), self.start);
        let clearance = if self.drive.is_some() {
            (self.wheel_radius() / 2.0).min(0.05)
        } else {
            0.0
        };
        let top = clearance + height;
        let body = part(
            "body",
            [0.0, 0.0, clearance + height / 2.0],
            cylinder(radius, height),
        );
        let nose = Element::new("box").numbers("size", &[0.8 * radius, 0.1 * radius, 0.004]);
        // The weight is low and a little behind the axle, so that the rear caster carries some of it.
        let behind = if self.drive.is_some() {
            -0.1 * radius
        } else {
            0.0
        };
        let base = Element::named("link", "base_link")
            .child(inertial(MASS, radius, [behind, 0.0, clearance]))
            .child(slippery(body.collision()))
            .child(body.visual(BODY))
            .child(part("nose", [0.5 * radius, 0.0, top], nose).visual(DARK))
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
        match &self.drive {
            Some(drive) => self.on_wheels(model, base, drive, clearance),
            None => model
                .child(base)
                .child(system("velocity-control", "VelocityControl").value("topic", "/cmd_vel")),
        }
    }

    /// Wheels collide as spheres, whose single point of contact does not scrub in a turn.
    fn on_wheels(
        &self,
        mut model: Element,
        base: Element,
        drive: &DiffDrive,
        clearance: f64,
    ) -> Element {
        let wheel_radius = self.wheel_radius();
        let track = drive
            .track
            .unwrap_or(f64::INFINITY)
            .min(1.9 * (self.radius - wheel_radius));
        let sphere = |radius| Element::new("sphere").numbers("radius", &[radius]);
        // The front caster is just off the floor: four points of support could lift a wheel.
        let casters = [("rear_caster", -0.8, 0.0), ("front_caster", 0.8, 0.001)].map(
            |(name, ahead, lift)| {
                slippery(
                    part(
                        name,
                        [ahead * self.radius, 0.0, clearance + lift],
                        sphere(clearance),
                    )
                    .collision(),
                )
            },
        );
        model = model.child(base.children(casters));

        for (side, aside) in [("left", track / 2.0), ("right", -track / 2.0)] {
            let tyre = Part {
                name: "tyre".into(),
                pose: [0.0, 0.0, 0.0, FRAC_PI_2, 0.0, 0.0],
                shape: cylinder(wheel_radius, wheel_radius / 2.0),
            };
            let wheel = Element::named("link", format!("{side}_wheel"))
                .numbers("pose", &[0.0, aside, wheel_radius, 0.0, 0.0, 0.0])
                .child(inertial(0.15 * MASS, wheel_radius, [0.0; 3]))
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
                drive.max_acceleration,
            ),
            (
                "min_angular_acceleration",
                "max_angular_acceleration",
                drive.max_turn_acceleration,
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

/// That of a solid ball.
fn inertial(mass: f64, radius: f64, [x, y, z]: [f64; 3]) -> Element {
    let moment = [0.4 * mass * radius * radius];
    let inertia = Element::new("inertia")
        .numbers("ixx", &moment)
        .numbers("iyy", &moment)
        .numbers("izz", &moment);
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
