//! Shapes and `regions`.

use super::context::Names;
use crate::error::Result;
use crate::shape::polygon;
use crate::yaml::{Key, Kind, Node, Table};
use crate::{Halfspaces, Interval, Region, Shape, System, Union, limits};

const POINT: Kind = Kind::List(&Kind::Number);
const CENTER: Key = Key::required("center", POINT, "The centre.");

const CIRCLE: &[Key] = &[
    CENTER,
    Key::required("radius", Kind::Positive, "The radius."),
];
const ELLIPSE: &[Key] = &[
    CENTER,
    Key::required("radii", Kind::List(&Kind::Positive), "The half-axes."),
    Key::optional(
        "angle",
        Kind::Number,
        "The anticlockwise turn, in rad; 0 by default.",
    ),
];
pub(super) const HALFSPACES: &[Key] = &[
    Key::required("A", Kind::List(&POINT), "A row for each inequality."),
    Key::required("b", POINT, "The bound for each row."),
];
/// A robot's `halfspaces` must lie within this many metres of the origin.
const FURTHEST: f64 = 1e8;
pub(super) const BOX: &[Key] = &[
    Key::required("min", POINT, "The least corner."),
    Key::required("max", POINT, "The greatest corner."),
];

pub(super) const REGION: &[Key] = &[
    Key::optional(
        "solid",
        Kind::Boolean,
        "Whether the region holds while the footprint may touch it, not only while the centre is in it.",
    ),
    Key::optional(
        "heading",
        Kind::Table(super::robot::HEADING),
        "The region holds only while the robot also faces this way.",
    ),
    Key::optional("circle", Kind::Table(CIRCLE), "A circle or ball."),
    Key::optional("ellipse", Kind::Table(ELLIPSE), "An ellipse or ellipsoid."),
    Key::optional("box", Kind::Table(BOX), "An axis-aligned box."),
    Key::optional(
        "polygon",
        Kind::List(&Kind::Pair),
        "A polygon's corners in order. It may be concave.",
    ),
    Key::optional(
        "halfspaces",
        Kind::Table(HALFSPACES),
        "The points x with A x <= b.",
    ),
    Key::optional("union", Kind::List(&Kind::Shape), "Several shapes as one."),
];
pub(crate) const SHAPE: &[Key] = REGION.split_at(2).1;

pub(super) fn regions(
    entries: &[(Node, Node)],
    system: &System,
    names: &mut Names,
) -> Result<Vec<Region>> {
    let read = |(name, node): &(Node, Node)| {
        let name = names.declare(name, "a region")?;
        let table = node.table("a region", REGION)?;
        let solid = table.read("solid", Node::boolean)?.unwrap_or(false);
        Ok(Region {
            name,
            shape: only_shape(table, system)?,
            solid,
            condition: None,
        })
    };
    entries.iter().map(read).collect()
}

pub(super) fn shape(node: &Node, system: &System) -> Result<Shape> {
    only_shape(node.table("a shape", SHAPE)?, system)
}

fn only_shape(table: Table, system: &System) -> Result<Shape> {
    let given: Vec<_> = SHAPE
        .iter()
        .filter_map(|key| Some((key.name, table.get(key.name)?)))
        .collect();
    match given[..] {
        [("circle", node)] => {
            let table = node.table("a circle", CIRCLE)?;
            Ok(Shape::Circle {
                center: point(&table["center"], system)?,
                radius: table["radius"].positive()?,
            })
        }
        [("ellipse", node)] => ellipse(node, system),
        [("box", node)] => aligned_box(node, system),
        [("polygon", node)] => polygon(node, system),
        [("halfspaces", node)] => halfspaces(node, system),
        [(_, node)] => union(node, system),
        [] => Err(table.node.error(
            "expected a shape: `circle`, `ellipse`, `box`, `polygon`, `halfspaces` or `union`",
        )),
        [_, (_, second), ..] => Err(second
            .error("this is a second shape")
            .help("join shapes with `union: [{...}, {...}]`")),
    }
}

/// Values of the first state variables.
fn point(node: &Node, system: &System) -> Result<Vec<f64>> {
    if system.is_robot() {
        return node.numbers(2, "x, y");
    }
    match node.list()? {
        items if (1..=system.state_dimension()).contains(&items.len()) => {
            items.iter().map(Node::number).collect()
        }
        _ => Err(node.expected(&format!(
            "values for the first of the state variables ({})",
            system.state_names().join(", ")
        ))),
    }
}

fn ellipse(node: &Node, system: &System) -> Result<Shape> {
    let table = node.table("an ellipse", ELLIPSE)?;
    let center = point(&table["center"], system)?;
    let radii = table["radii"].list_of(center.len(), "as many as `center`")?;
    let radii = radii.iter().map(Node::positive).collect::<Result<_>>()?;
    let angle = table.read("angle", Node::number)?.unwrap_or(0.0);
    if angle != 0.0 && center.len() < 2 {
        return Err(table["angle"].error("an ellipse of one dimension cannot be turned"));
    }
    Ok(Shape::Ellipse {
        center,
        radii,
        angle,
    })
}

pub(super) fn aligned_box(node: &Node, system: &System) -> Result<Shape> {
    let table = node.table("a box", BOX)?;
    let min = point(&table["min"], system)?;
    let max = table["max"].numbers(min.len(), "as many as `min`")?;
    match (0..min.len()).find(|axis| min[*axis] >= max[*axis]) {
        Some(axis) => {
            let name = system.state_names()[axis];
            Err(table["max"].list()?[axis].error(format!(
                "`max` must be above `min`, but {name} runs from {} to {}",
                min[axis], max[axis]
            )))
        }
        None => Ok(Shape::Box { min, max }),
    }
}

fn polygon(node: &Node, system: &System) -> Result<Shape> {
    if system.state_dimension() < 2 {
        return Err(node.error("a polygon needs two state variables"));
    }
    corners(node, &system.state_names()[..2].join(", "), limits::CORNERS).map(Shape::Polygon)
}

/// The corners of a simple polygon, anticlockwise. `axes` names the two coordinates.
pub(super) fn corners(node: &Node, axes: &str, most: usize) -> Result<Vec<[f64; 2]>> {
    let items = node.list()?;
    if items.len() > most {
        return Err(node
            .error(format!("the polygon passes the limit of {most} corners"))
            .limit());
    }
    let corner = |item: &Node| item.numbers(2, axes).map(|xy| [xy[0], xy[1]]);
    let mut corners = items.iter().map(corner).collect::<Result<Vec<_>>>()?;
    corners.dedup();
    // Drawing tools close the outline by repeating the first corner.
    if corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 3 {
        return Err(node.error("a polygon needs at least 3 different corners"));
    }
    if let Some([x, y]) = polygon::self_contact(&corners) {
        let error = node.error(format!(
            "the polygon's outline crosses or touches itself at ({x:.3}, {y:.3})"
        ));
        return Err(error.help("list the corners in order around the outline"));
    }
    if polygon::signed_area(&corners) < 0.0 {
        corners.reverse();
    }
    Ok(corners)
}

/// Each row of `A` with its entry of `b`. `first_row` reads a row of a length that is allowed.
pub(super) fn inequalities(
    node: &Node,
    first_row: impl Fn(&Node) -> Result<Vec<f64>>,
) -> Result<Vec<(Vec<f64>, f64)>> {
    let table = node.table("a set of inequalities", HALFSPACES)?;
    let rows = table["A"].list()?;
    if rows.len() > limits::HALFSPACES {
        let cause = format!("`A` passes the limit of {} rows", limits::HALFSPACES);
        return Err(table["A"].error(cause).limit());
    }
    let first = rows
        .first()
        .ok_or_else(|| table["A"].expected("at least one row"))?;
    let length = first_row(first)?.len();
    let bounds = table["b"].numbers(rows.len(), "a bound for each row of `A`")?;
    let face =
        |(node, bound): (&Node, f64)| match node.numbers(length, "as many as the first row")? {
            row if row.iter().all(|it| it.abs() * limits::MAGNITUDE < 1.0) => {
                Err(node.error("this row is zero, so it constrains no variable"))
            }
            row => Ok((row, bound)),
        };
    rows.iter().zip(bounds).map(face).collect()
}

fn halfspaces(node: &Node, system: &System) -> Result<Shape> {
    let faces = inequalities(node, |row| point(row, system))?;
    let empty = || {
        node.error("these inequalities leave no room")
            .help("each row means `A x <= b`")
    };
    let widened = |range: &Interval, room: f64| Interval {
        low: range.low - room,
        high: range.high + room,
    };
    if !system.is_robot() {
        // An unbounded shape is cut off well beyond any state, and any footprint.
        let ranges = system.state_variables()[..faces[0].0.len()]
            .iter()
            .map(|it| it.range);
        let reach = ranges.map(|it| widened(&it, it.width() + 2.0 * system.radius()));
        let shape = Halfspaces::shape(faces, &reach.collect::<Vec<_>>());
        return shape.ok_or_else(|| {
            node.error("no state in or near the ranges keeps these inequalities")
                .help("each row means `A x <= b`")
        });
    }
    let far = widened(&Interval::default(), FURTHEST);
    let extent = Halfspaces::shape(faces.clone(), &[far; 2])
        .ok_or_else(empty)?
        .bounding_box();
    if extent
        .iter()
        .any(|it| it.low.abs().max(it.high.abs()) > FURTHEST / 2.0)
    {
        return Err(node
            .error("a robot's `halfspaces` must be bounded")
            .help("add rows that close it, beyond the walls"));
    }
    // Clipping a smaller rectangle gives more exact corners.
    let near: Vec<Interval> = extent.iter().map(|it| widened(it, it.width())).collect();
    Halfspaces::shape(faces, &near).ok_or_else(empty)
}

fn union(node: &Node, system: &System) -> Result<Shape> {
    let mut parts = Vec::new();
    add_parts(node, system, &mut parts)?;
    let corners = |part: &Shape| {
        if let Shape::Polygon(corners) = part {
            corners.len()
        } else {
            0
        }
    };
    if parts.len() > limits::UNION_PARTS
        || parts.iter().map(corners).sum::<usize>() > limits::CORNERS
    {
        let cause = format!(
            "the union passes the limit of {} shapes or {} polygon corners",
            limits::UNION_PARTS,
            limits::CORNERS
        );
        return Err(node.error(cause).limit());
    }
    Ok(Shape::Union(Union::new(&parts)))
}

/// Flattens nested unions, so that the outline is worked out once.
fn add_parts(list: &Node, system: &System, parts: &mut Vec<Shape>) -> Result<()> {
    if list.list()?.is_empty() {
        return Err(list.expected("at least one shape"));
    }
    for item in list.list()? {
        if let (Some(inner), [_]) = (item.get("union"), item.entries()?) {
            add_parts(inner, system, parts)?;
            continue;
        }
        let shape = shape(item, system)?;
        if let Some(first) = parts
            .first()
            .filter(|first| first.dimension() != shape.dimension())
        {
            let cause = format!(
                "this shape has dimension {}, but the union's first has {}",
                shape.dimension(),
                first.dimension()
            );
            return Err(item.error(cause));
        }
        parts.push(shape);
    }
    Ok(())
}
