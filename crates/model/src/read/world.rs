//! `world`.

use std::sync::Arc;

use super::{map, shape};
use crate::error::Result;
use crate::files::Files;
use crate::raster::{OCCUPIED, Role};
use crate::yaml::{Key, Kind, Node, Table};
use crate::{Raster, SpeedMask, System, World};

const SPEED_UNITS: &[&str] = &["percent", "m/s"];

const SPEED: &[Key] = &[
    Key::required(
        "mask",
        Kind::Text,
        "The mask's YAML file, relative to the mission.",
    ),
    Key::optional(
        "unit",
        Kind::Choice(SPEED_UNITS),
        "The limit's unit; percent of max_speed by default.",
    ),
    Key::optional(
        "base",
        Kind::Number,
        "The limit is base + multiplier × value. For percent, 100 by default.",
    ),
    Key::optional(
        "multiplier",
        Kind::Number,
        "The limit is base + multiplier × value. For percent, -1 by default.",
    ),
];

pub(super) const WORLD: &[Key] = &[
    Key::optional(
        "map",
        Kind::Text,
        "A Nav2 map's YAML file, relative to the mission. Unknown cells are blocked.",
    ),
    Key::optional(
        "keepout",
        Kind::Text,
        "A Nav2 keepout mask's YAML file, relative to the mission.",
    ),
    Key::optional(
        "speed",
        Kind::Either(&[Kind::Text, Kind::Table(SPEED)]),
        "A Nav2 speed mask's YAML file, relative to the mission.",
    ),
    Key::optional("bounds", Kind::Table(shape::BOX), "The box to stay in."),
    Key::optional(
        "obstacles",
        Kind::List(&Kind::Shape),
        "The shapes to stay out of.",
    ),
];

pub(super) fn world(
    mission: Table,
    system: &System,
    files: &mut Files,
    warnings: &mut Vec<String>,
) -> Result<World> {
    let mut world = World::default();
    if let Some(node) = mission.get("world") {
        let table = node.table("`world`", WORLD)?;
        world.bounds = table.read("bounds", |bounds| {
            Ok(shape::aligned_box(bounds, system)?.bounding_box())
        })?;
        world.obstacles = table
            .list("obstacles")?
            .iter()
            .map(|node| shape::shape(node, system))
            .collect::<Result<_>>()?;
        let mut raster = |reference: &Node, role| {
            if system.state_dimension() < 2 {
                return Err(reference.error("a map needs two state variables"));
            }
            map::referenced(reference, role, files, warnings).map(Arc::new)
        };
        world.map = table.read("map", |reference| raster(reference, Role::Map))?;
        world.keepout = table.read("keepout", |reference| raster(reference, Role::Keepout))?;
        if let Some(speed) = table.get("speed") {
            let max_speed = system.max_speed().ok_or_else(|| {
                speed.error("a speed mask needs the `omni` or `diff_drive` model")
            })?;
            let (reference, base, multiplier) = speed_scale(speed, max_speed)?;
            let raster = raster(reference, Role::Speed)?;
            let limits: Vec<f64> = (0..=OCCUPIED)
                .map(|value| base + multiplier * f64::from(value))
                .collect();
            world.speed = Some(speed_mask(raster, &limits, max_speed, &world, speed)?);
        }
    }
    if system.is_robot() && world.map.is_none() && world.bounds.is_none() {
        let error = mission
            .get("world")
            .unwrap_or(mission.node)
            .error("a robot's `world` needs a `map` or `bounds`");
        return Err(
            error.help("for an empty room, write `world: {bounds: {min: [0, 0], max: [10, 10]}}`")
        );
    }
    Ok(world)
}

/// The reference to the mask, and its base and multiplier in m/s.
fn speed_scale(node: &Node, max_speed: f64) -> Result<(&Node, f64, f64)> {
    let percent = max_speed / 100.0;
    if !node.is_map() {
        return Ok((node, max_speed, -percent));
    }
    let table = node.table("`speed`", SPEED)?;
    let reference = table.get("mask").unwrap_or(node);
    let (base, multiplier) = (
        table.read("base", Node::number)?,
        table.read("multiplier", Node::number)?,
    );
    if table.read("unit", |unit| unit.choice(SPEED_UNITS))? != Some("m/s") {
        return Ok((
            reference,
            base.unwrap_or(100.0) * percent,
            multiplier.unwrap_or(-1.0) * percent,
        ));
    }
    let (base, multiplier) = base
        .zip(multiplier)
        .ok_or_else(|| node.error("a speed mask in m/s needs `base` and `multiplier`"))?;
    Ok((reference, base, multiplier))
}

/// A limit of zero cannot be obeyed by a robot that drives there, so it is refused on free ground.
fn speed_mask(
    raster: Arc<Raster>,
    limits: &[f64],
    max_speed: f64,
    world: &World,
    node: &Node,
) -> Result<SpeedMask> {
    let stops = |value: u8| {
        (1..=OCCUPIED).contains(&value) && limits[usize::from(value)] <= max_speed * 1e-9
    };
    let is_free = |point: [f64; 2]| {
        let in_bounds = world
            .bounds
            .iter()
            .all(|bounds| bounds[0].contains(point[0]) && bounds[1].contains(point[1]));
        in_bounds
            && !world
                .map
                .iter()
                .chain(&world.keepout)
                .any(|raster| raster.blocked_at(point))
    };
    let stopping = raster
        .cells
        .iter()
        .enumerate()
        .filter(|(_, value)| stops(**value));
    let mut centers = stopping.map(|(index, _)| {
        raster.to_world([index % raster.width, index / raster.width].map(|i| i as f64 + 0.5))
    });
    if let Some([x, y]) = centers.find(|center| is_free(*center)) {
        let error = node.error(format!(
            "the mask limits the speed to zero or less at ({x:.2}, {y:.2})"
        ));
        return Err(error.help("forbid that place with `keepout`, or check `base`, `multiplier` and the mask's `mode: scale`"));
    }
    let limit = |value: u8| {
        Some(limits[usize::from(value)])
            .filter(|limit| value != 0 && !stops(value) && *limit < max_speed)
    };
    Ok(SpeedMask {
        limits: (0..=OCCUPIED).map(limit).collect(),
        raster,
    })
}
