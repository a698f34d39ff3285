//! Planar segments and polygons.

pub(crate) type Point = [f64; 2];
pub(crate) type Segment = [Point; 2];

pub(crate) fn edges(corners: &[Point]) -> impl Iterator<Item = Segment> + '_ {
    let following = corners.iter().skip(1).chain(corners.first());
    corners.iter().zip(following).map(|(a, b)| [*a, *b])
}

/// Twice the area of the triangle, positive if `point` is left of the segment's line.
pub(super) fn side([a, b]: Segment, point: Point) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

/// The segment's point at `fraction` of the way along.
pub(super) fn along([a, b]: Segment, fraction: f64) -> Point {
    [
        a[0] + fraction * (b[0] - a[0]),
        a[1] + fraction * (b[1] - a[1]),
    ]
}

/// How far along the segment its nearest point to `point` lies, from 0 to 1.
pub(super) fn nearest_fraction([a, b]: Segment, point: Point) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let squared_length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
    (((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / squared_length).clamp(0.0, 1.0)
}

pub(super) fn squared_distance(segment: Segment, point: Point) -> f64 {
    let nearest = along(segment, nearest_fraction(segment, point));
    (point[0] - nearest[0]).powi(2) + (point[1] - nearest[1]).powi(2)
}

/// How far along `segment` the other one crosses it, if each has an end on either side of the other.
pub(super) fn crossing(segment: Segment, other: Segment) -> Option<f64> {
    let (from, to) = (side(other, segment[0]), side(other, segment[1]));
    let straddles = side(segment, other[0]) * side(segment, other[1]) < 0.0;
    (from * to < 0.0 && straddles).then(|| from / (from - to))
}

pub(crate) fn signed_distance(corners: &[Point], point: Point) -> f64 {
    let (mut nearest, mut inside) = (f64::INFINITY, false);
    for edge @ [a, b] in edges(corners) {
        nearest = nearest.min(squared_distance(edge, point));
        if (a[1] > point[1]) != (b[1] > point[1]) {
            inside ^= (side(edge, point) > 0.0) == (b[1] > a[1]);
        }
    }
    if inside {
        -nearest.sqrt()
    } else {
        nearest.sqrt()
    }
}

/// The area, positive if the corners run anticlockwise.
pub(crate) fn signed_area(corners: &[Point]) -> f64 {
    edges(corners)
        .map(|edge| side(edge, corners[0]))
        .sum::<f64>()
        / 2.0
}

/// A point where the outline crosses or touches itself.
pub(crate) fn self_contact(corners: &[Point]) -> Option<Point> {
    const TOUCHING: f64 = 1e-12;
    let count = corners.len();
    let left = |[a, b]: Segment| a[0].min(b[0]);
    let mut sorted: Vec<(usize, Segment)> = edges(corners).enumerate().collect();
    sorted.sort_by(|(_, a), (_, b)| left(*a).total_cmp(&left(*b)));
    // Whether edge j starts on edge i, other than by following it.
    let starts_on = |(i, edge): (usize, Segment), (j, [start, _]): (usize, Segment)| {
        (j != (i + 1) % count && squared_distance(edge, start) <= TOUCHING * TOUCHING)
            .then_some(start)
    };
    sorted
        .iter()
        .enumerate()
        .find_map(|(rank, &first @ (_, edge))| {
            let right = edge[0][0].max(edge[1][0]) + TOUCHING;
            let mut overlapping = sorted[rank + 1..]
                .iter()
                .take_while(|(_, other)| left(*other) <= right);
            overlapping.find_map(|&second| {
                let touch = starts_on(first, second).or_else(|| starts_on(second, first));
                touch.or_else(|| Some(along(edge, crossing(edge, second.1)?)))
            })
        })
}
