//! Writing `world` and `regions`.

use super::flow::{copy, list, mapping, number, numbers, patch, text};
use crate::yaml::Node;
use crate::{Bundle, Mission, Raster, Region, Shape, SpeedMask};

pub(super) fn world(
    edited: &Mission,
    read: &Mission,
    old: Option<&Node>,
    bundle: &mut Bundle,
) -> Option<String> {
    let (new, before) = (&edited.world, &read.world);
    let mut changes = Vec::new();
    for (key, new, before) in [
        ("map", &new.map, &before.map),
        ("keepout", &new.keepout, &before.keepout),
    ] {
        if new != before {
            changes.push((key, new.as_ref().map(|it| raster(key, it, bundle))));
        }
    }
    // A percentage would follow the top speed, and the mask that was read does not.
    if new.speed != before.speed || edited.system.max_speed() != read.system.max_speed() {
        changes.push(("speed", new.speed.as_ref().map(|it| speed(it, bundle))));
    }
    if new.bounds != before.bounds {
        let as_box = |ranges: &Vec<crate::Interval>| {
            let (min, max) = ranges.iter().map(|it| (it.low, it.high)).unzip();
            shape(&Shape::Box { min, max }).1
        };
        changes.push(("bounds", new.bounds.as_ref().map(as_box)));
    }
    if new.obstacles != before.obstacles {
        let shapes = new.obstacles.iter().map(|it| mapping([shape(it)]));
        changes.push(("obstacles", Some(list(shapes))));
    }
    (old.is_some() || !changes.is_empty()).then(|| patch(old, changes))
}

/// Adds the raster to the bundle in `raw` mode, which keeps every value, and gives its path.
fn raster(key: &str, raster: &Raster, bundle: &mut Bundle) -> String {
    let mut name = format!("edited_{key}");
    while bundle.files.keys().any(|it| it.starts_with(&name)) {
        name.push('_');
    }
    let mut image = format!("P5 {} {} 255\n", raster.width, raster.height).into_bytes();
    image.extend(raster.cells.chunks(raster.width.max(1)).rev().flatten());
    let description = format!(
        "{{image: {name}.pgm, resolution: {}, origin: {}, mode: raw, negate: 0, occupied_thresh: 1, free_thresh: 0}}",
        number(raster.resolution),
        numbers(&[raster.origin[0], raster.origin[1], raster.yaw])
    );
    bundle.files.insert(format!("{name}.pgm"), image);
    bundle
        .files
        .insert(format!("{name}.yaml"), description.into_bytes());
    text(&format!("{name}.yaml"))
}

fn speed(mask: &SpeedMask, bundle: &mut Bundle) -> String {
    let limits = (0..)
        .zip(&*mask.limits)
        .filter_map(|(value, limit)| Some((f64::from(value), (*limit)?)));
    let (first, last) = (limits.clone().next(), limits.last());
    let (base, multiplier) = match first.zip(last) {
        Some(((from, low), (to, high))) if from < to => {
            let slope = (high - low) / (to - from);
            (low - slope * from, slope)
        }
        only => (only.map_or(crate::limits::MAGNITUDE, |it| it.0.1), 0.0),
    };
    mapping([
        ("mask", raster("speed", &mask.raster, bundle)),
        ("unit", text("m/s")),
        ("base", number(base)),
        ("multiplier", number(multiplier)),
    ])
}

/// Leaves out a fleet's crossing, and the conditions that a discrete model's rules imply.
pub(super) fn regions(edited: &Mission, read: &Mission, old: Option<&Node>) -> String {
    let crossing = edited.crossing.map(|it| it.region);
    let written = |(index, region): (usize, &Region)| {
        let value = match old.and_then(|it| it.get(&region.name)) {
            _ if Some(index) == crossing => return None,
            Some(node) if read.regions.contains(region) => copy(node),
            _ if region.condition.is_some() => return None,
            node => {
                let (key, value) = shape(&region.shape);
                let heading = node.and_then(|it| it.get("heading")).map(copy);
                patch(
                    None,
                    [
                        (key, Some(value)),
                        ("solid", Some(region.solid.to_string())),
                        ("heading", heading),
                    ],
                )
            }
        };
        Some((region.name.clone(), value))
    };
    mapping(edited.regions.iter().enumerate().filter_map(written))
}

/// A shape's key and value.
pub(super) fn shape(shape: &Shape) -> (&'static str, String) {
    if let Some(polyhedron) = shape.halfspaces() {
        let (rows, bounds): (Vec<_>, Vec<_>) = polyhedron.faces().unzip();
        let rows = list(rows.into_iter().map(numbers));
        return (
            "halfspaces",
            mapping([("A", rows), ("b", numbers(&bounds))]),
        );
    }
    match shape {
        Shape::Circle { center, radius } => (
            "circle",
            mapping([("center", numbers(center)), ("radius", number(*radius))]),
        ),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => (
            "ellipse",
            mapping([
                ("center", numbers(center)),
                ("radii", numbers(radii)),
                ("angle", number(*angle)),
            ]),
        ),
        Shape::Box { min, max } => (
            "box",
            mapping([("min", numbers(min)), ("max", numbers(max))]),
        ),
        Shape::Polygon(corners) => ("polygon", list(corners.iter().map(|it| numbers(it)))),
        Shape::Union(union) => (
            "union",
            list(union.parts().iter().map(|it| mapping([self::shape(it)]))),
        ),
    }
}
