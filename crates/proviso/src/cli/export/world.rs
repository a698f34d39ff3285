//! The SDF world. Everything is inline, so that Gazebo downloads nothing.

use proviso_model::Mission;

use super::robot::Robot;
use super::solids::{self, Solid};
use super::xml::Element;

const WALL_HEIGHT: f64 = 0.5;
/// Regions and keepout zones are painted on the floor: nothing collides with them, and a scan passes over.
const PAINT: f64 = 0.002;

pub type Color = [f64; 3];
const FLOOR: Color = [0.9, 0.9, 0.9];
const GREY: Color = [0.45, 0.45, 0.45];
const BLUE: Color = [0.35, 0.7, 0.9];
const RED: Color = [0.84, 0.37, 0.0];
const YELLOW: Color = [0.94, 0.89, 0.26];

pub fn world(mission: &Mission, robot: &Robot) -> Element {
    let places = &mission.world;
    let mut walls = places
        .map
        .as_deref()
        .map(solids::of_raster)
        .unwrap_or_default();
    walls.extend(
        places
            .bounds
            .iter()
            .flat_map(|bounds| solids::around(bounds)),
    );
    walls.extend(places.obstacles.iter().flat_map(solids::of_shape));
    let keepout = places
        .keepout
        .as_deref()
        .map(solids::of_raster)
        .unwrap_or_default();
    let regions = mission
        .regions
        .iter()
        .enumerate()
        .filter_map(|(index, region)| {
            // Layers of paint differ in height, or they would flicker where they overlap.
            let height = PAINT * (2.0 - 1.0 / (index + 2) as f64);
            let color = if region.solid { RED } else { BLUE };
            fixture(
                &format!("region_{}", region.name),
                &solids::of_shape(&region.shape),
                height,
                color,
            )
        });

    let sun = Element::named("light", "sun")
        .attribute("type", "directional")
        .value("pose", "0 0 10 0 0 0")
        .value("diffuse", "0.9 0.9 0.9 1")
        .value("direction", "-0.3 0.2 -0.9");
    let physics = Element::named("physics", "default")
        .attribute("type", "ode")
        .value("max_step_size", 0.002)
        .value("real_time_factor", 1)
        .value("real_time_update_rate", 500);
    let sensors = system("sensors", "Sensors").value("render_engine", "ogre2");
    let world = Element::named("world", "default")
        .child(physics)
        .child(system("physics", "Physics"))
        .child(system("user-commands", "UserCommands"))
        .child(system("scene-broadcaster", "SceneBroadcaster"))
        .children(robot.has_scanner.then_some(sensors))
        .child(sun)
        .child(ground(&walls))
        .children(fixture("walls", &walls, WALL_HEIGHT, GREY))
        .children(fixture("keepout", &keepout, PAINT, YELLOW))
        .children(regions)
        .child(robot.model());
    Element::new("sdf").attribute("version", "1.7").child(world)
}

/// One of Gazebo's own plugins.
pub fn system(file: &str, class: &str) -> Element {
    Element::named("plugin", format!("gz::sim::systems::{class}"))
        .attribute("filename", format!("gz-sim-{file}-system"))
}

/// A shape at a place in its link, to be seen or collided with.
pub struct Part {
    pub name: String,
    pub pose: [f64; 6],
    pub shape: Element,
}

impl Part {
    /// A prism on `solid`, from `bottom` up.
    pub fn upright(name: String, solid: &Solid, bottom: f64, height: f64) -> Self {
        let ([x, y], yaw, shape) = match *solid {
            Solid::Box { center, size, yaw } => (
                center,
                yaw,
                Element::new("box").numbers("size", &[size[0], size[1], height]),
            ),
            Solid::Cylinder { center, radius } => (center, 0.0, cylinder(radius, height)),
        };
        let pose = [x, y, bottom + height / 2.0, 0.0, 0.0, yaw];
        Self { name, pose, shape }
    }

    pub fn collision(&self) -> Element {
        self.element("collision")
    }

    pub fn visual(&self, [red, green, blue]: Color) -> Element {
        let color = [red, green, blue, 1.0];
        self.element("visual").child(
            Element::new("material")
                .numbers("ambient", &color)
                .numbers("diffuse", &color),
        )
    }

    fn element(&self, tag: &'static str) -> Element {
        Element::named(tag, format!("{}_{tag}", self.name))
            .numbers("pose", &self.pose)
            .child(Element::new("geometry").child(self.shape.clone()))
    }
}

pub fn cylinder(radius: f64, length: f64) -> Element {
    Element::new("cylinder")
        .numbers("radius", &[radius])
        .numbers("length", &[length])
}

fn ground(walls: &[Solid]) -> Element {
    let reach = |solid: &Solid| match *solid {
        Solid::Box { center, size, .. } => {
            center[0].abs().max(center[1].abs()) + size[0].max(size[1]) / 2.0
        }
        Solid::Cylinder { .. } => 0.0,
    };
    let side = 2.0 * walls.iter().map(reach).fold(1.0, f64::max).ceil();
    let shape = Element::new("plane")
        .value("normal", "0 0 1")
        .numbers("size", &[side, side]);
    let plane = Part {
        name: "floor".into(),
        pose: [0.0; 6],
        shape,
    };
    fixed("ground", vec![plane.collision(), plane.visual(FLOOR)])
}

/// A model that stands still, unless there is nothing to it. Only walls collide.
fn fixture(name: &str, solids: &[Solid], height: f64, color: Color) -> Option<Element> {
    let mut elements = Vec::new();
    for (index, solid) in solids.iter().enumerate() {
        let part = Part::upright(format!("part_{index}"), solid, 0.0, height);
        elements.extend((height == WALL_HEIGHT).then(|| part.collision()));
        elements.push(part.visual(color));
    }
    (!elements.is_empty()).then(|| fixed(name, elements))
}

fn fixed(name: &str, parts: Vec<Element>) -> Element {
    Element::named("model", name)
        .value("static", true)
        .child(Element::named("link", "link").children(parts))
}
