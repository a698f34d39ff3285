//! Distances to shapes.

use proviso_model::Shape;

use super::norm;

/// The distance to the shape outside it. Inside, it is at most 0 and no deeper than the truth.
pub(super) fn signed_distance(shape: &Shape, point: &[f64]) -> f64 {
    if let Some(polyhedron) = shape.halfspaces() {
        // Outside, this may fall short of the distance.
        let height = |row: &[f64]| row.iter().zip(point).map(|(a, x)| a * x).sum::<f64>();
        return (polyhedron.faces().map(|(row, bound)| height(row) - bound))
            .fold(f64::MIN, f64::max);
    }
    match shape {
        Shape::Circle { center, radius } => {
            norm(center.iter().zip(point).map(|(c, p)| p - c)) - radius
        }
        Shape::Box { min, max } => {
            let beyond = || (0..min.len()).map(|i| (min[i] - point[i]).max(point[i] - max[i]));
            match beyond().fold(f64::NEG_INFINITY, f64::max) {
                deepest if deepest <= 0.0 => deepest,
                _ => norm(beyond().map(|excess| excess.max(0.0))),
            }
        }
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => ellipsoid(center, radii, *angle, point),
        Shape::Polygon(corners) => polygon(corners, [point[0], point[1]]),
        Shape::Union(union) => (union.parts().iter())
            .map(|part| signed_distance(part, point))
            .fold(f64::INFINITY, f64::min),
    }
}

fn ellipsoid(center: &[f64], radii: &[f64], angle: f64, point: &[f64]) -> f64 {
    let mut local: Vec<f64> = center.iter().zip(point).map(|(c, p)| p - c).collect();
    if let [x, y, ..] = &mut local[..] {
        let (sin, cos) = angle.sin_cos();
        (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
    }
    let axes = || local.iter().zip(radii);
    let level = norm(axes().map(|(p, r)| p / r));
    if level <= 1.0 {
        return (level - 1.0) * radii.iter().copied().fold(f64::INFINITY, f64::min);
    }
    // The nearest point is r²p / (r² + t), for the t that puts it on the surface. That condition
    // is convex and falling in t, so Newton's method rises to it from 0.
    let mut t = 0.0;
    for _ in 0..200 {
        let (mut excess, mut slope) = (-1.0, 0.0);
        for (p, r) in axes() {
            let term = (r * p / (r * r + t)).powi(2);
            excess += term;
            slope += 2.0 * term / (r * r + t);
        }
        if excess < 1e-14 {
            break;
        }
        t += excess / slope;
    }
    norm(axes().map(|(p, r)| t * p / (r * r + t))).max(f64::MIN_POSITIVE)
}

pub(super) fn polygon(corners: &[[f64; 2]], [x, y]: [f64; 2]) -> f64 {
    let (mut nearest, mut winding) = (f64::INFINITY, 0);
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (edge, offset) = ([b[0] - a[0], b[1] - a[1]], [x - a[0], y - a[1]]);
        let along =
            (offset[0] * edge[0] + offset[1] * edge[1]) / (edge[0].powi(2) + edge[1].powi(2));
        let foot = along.clamp(0.0, 1.0);
        nearest = nearest.min(norm((0..2).map(|i| offset[i] - foot * edge[i])));
        let side = edge[0] * offset[1] - edge[1] * offset[0];
        winding += i32::from(a[1] <= y && y < b[1] && side > 0.0);
        winding -= i32::from(b[1] <= y && y < a[1] && side < 0.0);
    }
    if winding == 0 { nearest } else { -nearest }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ellipse_is_as_far_as_its_nearest_sampled_point() {
        let (center, radii, angle) = (vec![1.0, 2.0], vec![3.0, 0.2], 0.6_f64);
        let shape = Shape::Ellipse {
            center,
            radii,
            angle,
        };
        for point in [[5.0, 5.0], [1.0, 2.5], [-40.0, 3.0], [3.5, 3.8]] {
            let sampled = (0..200_000).map(|i| {
                let turn = f64::from(i) * std::f64::consts::TAU / 2e5;
                let (u, v) = (3.0 * turn.cos(), 0.2 * turn.sin());
                let x = 1.0 + u * angle.cos() - v * angle.sin();
                let y = 2.0 + u * angle.sin() + v * angle.cos();
                (x - point[0]).hypot(y - point[1])
            });
            let expected = sampled.fold(f64::INFINITY, f64::min);
            assert!((signed_distance(&shape, &point) - expected).abs() < 1e-7);
        }
        assert_eq!(signed_distance(&shape, &[1.0, 2.0]), -0.2);
    }

    #[test]
    fn the_notch_of_a_concave_polygon_is_outside() {
        let corners = [[0, 0], [4, 0], [4, 2], [2, 2], [2, 4], [0, 4]];
        let shape = Shape::Polygon(corners.map(|corner| corner.map(f64::from)).to_vec());
        assert_eq!(signed_distance(&shape, &[3.0, 2.5]), 0.5);
        assert_eq!(signed_distance(&shape, &[0.5, 2.0]), -0.5);
        assert_eq!(signed_distance(&shape, &[7.0, -4.0]), 5.0);
    }
}
