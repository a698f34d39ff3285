//! Maps and shapes as boxes and cylinders, which every physics engine can collide.

use std::collections::BTreeMap;

use proviso_model::{Interval, Raster, Shape};

/// The thickness of a fence along a polygon or an ellipse, in metres.
const FENCE: f64 = 0.02;
/// The thickness of the wall around `bounds`, in metres.
const WALL: f64 = 0.1;

/// The footprint of something upright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solid {
    Box {
        center: [f64; 2],
        size: [f64; 2],
        yaw: f64,
    },
    Cylinder {
        center: [f64; 2],
        radius: f64,
    },
}

fn aligned([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Solid {
    Solid::Box {
        center: [(x0 + x1) / 2.0, (y0 + y1) / 2.0],
        size: [x1 - x0, y1 - y0],
        yaw: 0.0,
    }
}

/// Boxes that cover exactly the blocked pixels, with the ring of pixels around the raster.
pub fn of_raster(raster: &Raster) -> Vec<Solid> {
    let (width, height) = (raster.width as i64, raster.height as i64);
    let mut solids = Vec::new();
    // A run of columns, and the row since which it has been the same.
    let mut open = BTreeMap::<(i64, i64), i64>::new();
    for row in -1..=height + 1 {
        let blocked =
            |column| row <= height && (-1..=width).contains(&column) && raster.blocked(column, row);
        let edges: Vec<_> = (-1..=width + 1)
            .filter(|column| blocked(*column) != blocked(column - 1))
            .collect();
        let runs = edges.chunks_exact(2).map(|run| (run[0], run[1]));
        let continued = runs
            .map(|run| (run, open.remove(&run).unwrap_or(row)))
            .collect();
        for ((left, right), bottom) in std::mem::replace(&mut open, continued) {
            solids.push(Solid::Box {
                center: raster.to_world([(left + right) as f64 / 2.0, (bottom + row) as f64 / 2.0]),
                size: [right - left, row - bottom].map(|pixels| pixels as f64 * raster.resolution),
                yaw: raster.yaw,
            });
        }
    }
    solids
}

/// Four walls, whose inner faces are the bounds.
pub fn around(bounds: &[Interval]) -> Vec<Solid> {
    let (x, y) = (bounds[0], bounds[1]);
    vec![
        aligned([x.low - WALL, y.low - WALL], [x.high + WALL, y.low]),
        aligned([x.low - WALL, y.high], [x.high + WALL, y.high + WALL]),
        aligned([x.low - WALL, y.low], [x.low, y.high]),
        aligned([x.high, y.low], [x.high + WALL, y.high]),
    ]
}

/// Circles and boxes are filled. Other shapes are fenced, on their inner side.
pub fn of_shape(shape: &Shape) -> Vec<Solid> {
    let of_part = |part: &Shape| match part {
        Shape::Circle { center, radius } => vec![Solid::Cylinder {
            center: [center[0], center[1]],
            radius: *radius,
        }],
        Shape::Box { min, max } => vec![aligned([min[0], min[1]], [max[0], max[1]])],
        Shape::Polygon(corners) if is_aligned_rectangle(corners) => {
            let [x, y] = [0, 1].map(|axis| part.bounding_box()[axis]);
            vec![aligned([x.low, y.low], [x.high, y.high])]
        }
        _ => part
            .outlines()
            .iter()
            .flat_map(|corners| fence(corners))
            .collect(),
    };
    shape.parts().iter().flat_map(of_part).collect()
}

fn is_aligned_rectangle(corners: &[[f64; 2]]) -> bool {
    let is_aligned = |i: usize| (0..2).any(|axis| corners[i][axis] == corners[(i + 1) % 4][axis]);
    corners.len() == 4 && (0..4).all(is_aligned)
}

/// A plank to the left of each edge of an anticlockwise loop, cut short of sharp corners.
fn fence(corners: &[[f64; 2]]) -> Vec<Solid> {
    let edge = |index: usize| {
        let [from, to] = [index, index + 1].map(|index| corners[index % corners.len()]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        (from, dx.hypot(dy), dy.atan2(dx))
    };
    let cut = |turn: f64| {
        if turn.sin() > 0.0 && turn.cos() < 0.0 {
            -FENCE / turn.tan()
        } else {
            0.0
        }
    };
    let plank = |index: usize| {
        let (([x, y], length, yaw), before, after) =
            (edge(index), edge(index - 1).2, edge(index + 1).2);
        let (start, end) = (cut(yaw - before), length - cut(after - yaw));
        let ((sin, cos), along, aside) = (yaw.sin_cos(), (start + end) / 2.0, FENCE / 2.0);
        (start < end).then_some(Solid::Box {
            center: [x + cos * along - sin * aside, y + sin * along + cos * aside],
            size: [end - start, FENCE],
            yaw,
        })
    };
    (1..=corners.len()).filter_map(plank).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fence_stays_inside_a_sharp_concave_polygon() {
        let polygon = Shape::Polygon(vec![[0.0, 0.0], [4.0, 0.5], [1.0, 1.0], [0.5, 3.0]]);
        let planks = of_shape(&polygon);
        assert_eq!(planks.len(), 4);
        for plank in planks {
            let Solid::Box { center, size, yaw } = plank else {
                panic!("{plank:?} is no plank")
            };
            for (along, aside) in [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)] {
                let (dx, dy, (sin, cos)) = (along * size[0], aside * size[1], yaw.sin_cos());
                let corner = [
                    center[0] + cos * dx - sin * dy,
                    center[1] + sin * dx + cos * dy,
                ];
                assert!(
                    (-FENCE - 1e-9..1e-9).contains(&polygon.signed_distance(&corner)),
                    "{corner:?}"
                );
            }
        }
    }
}
