//! The mapped surfaces that a scanner can see: the map, the obstacles and the bounds.

use proviso_model::{Raster, World};

/// The search of a map goes no more than this many pixels from the point.
const WIDEST_SEARCH: i64 = 100;

/// The surface nearest to a point.
#[derive(Clone, Copy, Debug)]
pub struct Surface {
    /// Negative if the point is behind it.
    pub distance: f64,
    /// The unit normal, towards free space.
    pub normal: [f64; 2],
}

/// Anything that a scan can be laid on.
pub trait Surfaces {
    /// The surface with the least signed distance, if that is within `reach` either way.
    fn nearest(&self, point: [f64; 2], reach: f64) -> Option<Surface>;
}

impl Surfaces for World {
    fn nearest(&self, point: [f64; 2], reach: f64) -> Option<Surface> {
        nearest_surface(self, point, reach)
    }
}

/// Whether something mapped is within `reach` of the point, or the point is inside it.
pub fn is_near_mapped(world: &World, point: [f64; 2], reach: f64) -> bool {
    let near_pixel = |map: &Raster| {
        map.blocked_at(point)
            || reach > WIDEST_SEARCH as f64 * map.resolution
            || nearest_pixel_edge(map, point, reach).is_some()
    };
    bounds(world, point).any(|side| side.distance <= reach)
        || (world.obstacles.iter()).any(|shape| shape.signed_distance(&point) <= reach)
        || world.map.as_deref().is_some_and(near_pixel)
}

fn nearest_surface(world: &World, point: [f64; 2], reach: f64) -> Option<Surface> {
    const STEP: f64 = 1e-4;
    let distances = (world.obstacles.iter()).map(|shape| (shape.signed_distance(&point), shape));
    let obstacle = (distances.min_by(|a, b| a.0.total_cmp(&b.0))).map(|(distance, shape)| {
        let slope = |dx, dy| shape.signed_distance(&[point[0] + dx, point[1] + dy]) - distance;
        Surface {
            distance,
            normal: unit([slope(STEP, 0.0), slope(0.0, STEP)]),
        }
    });
    let pixel = (world.map.as_deref()).and_then(|map| nearest_pixel_edge(map, point, reach));
    (bounds(world, point).chain(obstacle).chain(pixel))
        .min_by(|a, b| a.distance.total_cmp(&b.distance))
        .filter(|surface| surface.distance.abs() <= reach)
}

fn bounds(world: &World, point: [f64; 2]) -> impl Iterator<Item = Surface> {
    let ranges = world.bounds.iter().flatten().take(2).enumerate();
    ranges.flat_map(move |(axis, range)| {
        [(1.0, range.low), (-1.0, range.high)].map(|(sign, end)| Surface {
            distance: sign * (point[axis] - end),
            normal: [0, 1].map(|it| if it == axis { sign } else { 0.0 }),
        })
    })
}

/// Searches ring after ring for a blocked pixel or, from inside one, for a free pixel.
fn nearest_pixel_edge(map: &Raster, point: [f64; 2], reach: f64) -> Option<Surface> {
    let ([x, y], (column, row)) = (map.to_pixel(point), map.pixel_at(point));
    let is_inside = map.blocked(column, row);
    let (mut least, mut offset) = (reach / map.resolution, None);
    for ring in 1..=WIDEST_SEARCH {
        if (ring - 1) as f64 > least {
            break;
        }
        let sides = (-ring..ring).flat_map(|i| [(i, -ring), (ring, i), (-i, ring), (-ring, -i)]);
        for (right, up) in sides {
            let (column, row) = (column.saturating_add(right), row.saturating_add(up));
            if map.blocked(column, row) != is_inside {
                let beyond = |at: f64, pixel: i64| at - at.clamp(pixel as f64, pixel as f64 + 1.0);
                let away = [beyond(x, column), beyond(y, row)];
                let distance = away[0].hypot(away[1]);
                if distance <= least {
                    (least, offset) = (distance, Some(away));
                }
            }
        }
    }
    let sign = if is_inside { -1.0 } else { 1.0 };
    let ([dx, dy], (sin, cos)) = (unit(offset?), map.yaw.sin_cos());
    Some(Surface {
        distance: sign * least * map.resolution,
        normal: [sign * (cos * dx - sin * dy), sign * (sin * dx + cos * dy)],
    })
}

/// Zero stays zero.
pub fn unit([x, y]: [f64; 2]) -> [f64; 2] {
    let length = x.hypot(y).max(f64::MIN_POSITIVE);
    [x / length, y / length]
}
