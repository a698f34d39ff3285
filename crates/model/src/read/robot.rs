//! A robot's `system`, and the headings of its regions.

use std::f64::consts::{PI, TAU};

use super::shape;
use super::system::model;
use crate::additions::Additions;
use crate::error::Result;
use crate::robot::enclosing_radius;
use crate::shape::polygon;
use crate::yaml::{self, Key, Kind, Node, Table};
use crate::{DiffDrive, Heading, Omni, System, Uncertainty, limits};

const RADIUS: Key = Key::optional(
    "radius",
    Kind::NonNegative,
    "The radius of a circle that encloses the robot, in m. Give this or `footprint`.",
);
const FOOTPRINT: Key = Key::optional(
    "footprint",
    Kind::Either(&[Kind::List(&Kind::Pair), Kind::Text]),
    "The corners of the robot's outline, in m, with x ahead and y to the left. Give this or `radius`.",
);
const MAX_SPEED: Key = Key::required("max_speed", Kind::Positive, "The top speed, in m/s.");
const MAX_ACCELERATION: Key = Key::optional(
    "max_acceleration",
    Kind::Positive,
    "The greatest acceleration, in m/s².",
);

pub(super) const OMNI: &[Key] = &[
    model(
        &["omni"],
        "A robot that moves in any direction and never turns. State x y, input vx vy.",
    ),
    RADIUS,
    FOOTPRINT,
    MAX_SPEED,
    Key::optional(
        "max_reverse_speed",
        Kind::NonNegative,
        "It can only equal max_speed, which holds in every direction.",
    ),
    MAX_ACCELERATION,
];
pub(super) const DIFF_DRIVE: &[Key] = &[
    model(
        &["diff_drive"],
        "A robot on two wheels. State x y theta, input v w.",
    ),
    RADIUS,
    FOOTPRINT,
    MAX_SPEED,
    Key::optional(
        "max_reverse_speed",
        Kind::NonNegative,
        "The top speed backwards, in m/s; 0 by default.",
    ),
    Key::required(
        "max_turn_rate",
        Kind::Positive,
        "The top turn rate, in rad/s.",
    ),
    Key::optional(
        "track",
        Kind::Positive,
        "The distance between the wheels, in m. Then |v| + |w| track/2 <= max_speed.",
    ),
    MAX_ACCELERATION,
    Key::optional(
        "max_turn_acceleration",
        Kind::Positive,
        "The greatest angular acceleration, in rad/s².",
    ),
];

pub(super) const HEADING: &[Key] = &[
    Key::required(
        "angle",
        Kind::Number,
        "The direction to face, in rad anticlockwise from the x axis.",
    ),
    Key::required(
        "tolerance",
        Kind::Positive,
        "The greatest deviation either way, in rad.",
    ),
];

pub(super) fn omni(table: Table, added: &mut Additions) -> Result<System> {
    let radius = body(table, "omni", added)?;
    let max_speed = table["max_speed"].positive()?;
    if let Some(node) = table.get("max_reverse_speed")
        && node.non_negative()? != max_speed
    {
        return Err(node
            .error("an `omni` robot has one top speed, in every direction")
            .help("remove `max_reverse_speed`; if the robot is slower backwards, give that as `max_speed`"));
    }
    Ok(System::Omni(Omni {
        radius,
        max_speed,
        max_acceleration: table.read("max_acceleration", Node::positive)?,
    }))
}

pub(super) fn diff_drive(table: Table, added: &mut Additions) -> Result<System> {
    let radius = body(table, "diff_drive", added)?;
    let max_speed = table["max_speed"].positive()?;
    let reverse = |node: &Node| match node.number()? {
        speed if speed < 0.0 => Err(node
            .expected("a number that is 0 or more")
            .help("write the speed without its sign")),
        speed if speed > max_speed => {
            Err(node.expected(&format!("at most `max_speed`, which is {max_speed}")))
        }
        speed => Ok(speed),
    };
    added.max_reverse_speed = table.read("max_reverse_speed", reverse)?.unwrap_or(0.0);
    Ok(System::DiffDrive(DiffDrive {
        radius,
        max_speed,
        max_turn_rate: table["max_turn_rate"].positive()?,
        track: table.read("track", Node::positive)?,
        max_acceleration: table.read("max_acceleration", Node::positive)?,
        max_turn_acceleration: table.read("max_turn_acceleration", Node::positive)?,
    }))
}

/// Reads `radius` or `footprint`, and returns the radius of the enclosing disc.
fn body(table: Table, model: &str, added: &mut Additions) -> Result<f64> {
    match (table.get("radius"), table.get("footprint")) {
        (Some(radius), None) => radius.non_negative(),
        (None, Some(node)) => Ok(enclosing_radius(added.footprint.insert(footprint(node)?))),
        (Some(radius), Some(_)) => Err(radius
            .error("the robot has both a `radius` and a `footprint`")
            .help("keep one: `footprint` fits through narrower places")),
        (None, None) => Err((table.node)
            .error(format!(
                "the `{model}` system needs the key `radius` or `footprint`"
            ))
            .help(format!("radius: {}", RADIUS.description))),
    }
}

/// A list of corners or, as Nav2 has it, such a list in quotes.
fn footprint(node: &Node) -> Result<Vec<[f64; 2]>> {
    const FORM: &str =
        "a list of corners, such as [[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]";
    if let Ok(text) = node.text() {
        let list = yaml::parse("", text).ok().filter(Node::is_list);
        return footprint(&list.ok_or_else(|| node.expected(FORM))?)
            .map_err(|error| error.moved_to(node.error("")));
    }
    if !node.is_list() {
        return Err(node.expected(FORM));
    }
    let corners = shape::corners(node, "x, y", limits::FOOTPRINT_CORNERS)?;
    if polygon::signed_distance(&corners, [0.0; 2]) > 1e-9 {
        return Err(node
            .error("the footprint does not contain (0, 0)")
            .help("measure the corners from the point that the robot turns about, and fill any notch that reaches it"));
    }
    Ok(corners)
}

/// Reads the `heading` of each of `regions` that has one.
pub(super) fn headings(
    regions: &[(Node, Node)],
    system: &System,
    uncertainty: Uncertainty,
    added: &mut Additions,
    warnings: &mut Vec<String>,
) -> Result<()> {
    for (name, region) in regions {
        let Some(node) = region.get("heading") else {
            continue;
        };
        if !system.is_robot() {
            return Err(node
                .error(format!(
                    "a region's `heading` is for robots, not the `{}` model",
                    system.model_name()
                ))
                .help("give the region a `box` that bounds the angle's state variable too"));
        }
        let table = node.table("`heading`", HEADING)?;
        let tolerance = table["tolerance"].positive()?;
        if tolerance >= PI {
            return Err(table["tolerance"]
                .expected("a tolerance below pi")
                .help(format!(
                    "angles are in radians: {tolerance} degrees are {:.4}",
                    tolerance.to_radians()
                )));
        }
        let heading = Heading::new(angle(&table["angle"], warnings)?, tolerance);
        if system.state_dimension() > 2 {
            added.headings.insert(name.text()?.to_owned(), heading);
        } else if heading.angle.abs() + uncertainty.heading > tolerance {
            return Err(node
                .error(format!(
                    "an `omni` robot never turns: it faces along the x axis, to within its heading error of {}, so it could not be sure of this heading",
                    uncertainty.heading
                ))
                .help("remove `heading`, or use the `diff_drive` model, which an omnidirectional base can follow too"));
        }
    }
    Ok(())
}

/// An angle in radians. One of more than a whole turn was probably meant in degrees.
pub(super) fn angle(node: &Node, warnings: &mut Vec<String>) -> Result<f64> {
    // 6.2832 and 6.3 are whole turns, rounded.
    warn_of_degrees(node, TAU + 0.02, warnings);
    node.number()
}

/// Warns if the node is a number of radians that is larger than is `likely`.
fn warn_of_degrees(node: &Node, likely: f64, warnings: &mut Vec<String>) {
    if let Some(angle) = node.number().ok().filter(|it| it.abs() > likely) {
        warnings.push(format!(
            "line {}: {angle} is read as radians, which makes {:.0} degrees; if degrees were meant, write {:.4}",
            node.line(),
            angle.to_degrees(),
            angle.to_radians()
        ));
    }
}

/// Warns of the other angles in a mission that look like degrees.
pub(super) fn check_angles(mission: Table, warnings: &mut Vec<String>) {
    fn ellipses(node: &Node, warnings: &mut Vec<String>) {
        if let Some(turn) = node.get("ellipse").and_then(|it| it.get("angle")) {
            _ = angle(turn, warnings);
        }
        let values = node.entries().into_iter().flatten().map(|(_, value)| value);
        for child in values.chain(node.list().into_iter().flatten()) {
            ellipses(child, warnings);
        }
    }
    let shapes = ["world", "regions"].map(|key| mission.get(key));
    (shapes.into_iter().flatten()).for_each(|node| ellipses(node, warnings));
    for (section, key, likely) in [
        ("uncertainty", "heading", 0.99),
        ("system", "max_turn_rate", 25.0),
    ] {
        if let Some(node) = mission.get(section).and_then(|it| it.get(key)) {
            warn_of_degrees(node, likely, warnings);
        }
    }
}
