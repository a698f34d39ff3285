//! Distances to ellipsoids.

/// The point's coordinates along the ellipsoid's axes, each with that axis's radius.
fn along_axes<'a>(
    center: &'a [f64],
    radii: &'a [f64],
    angle: f64,
    point: &'a [f64],
) -> impl Iterator<Item = (f64, f64)> + Clone + 'a {
    let turned = (angle != 0.0 && center.len() >= 2).then(|| {
        let (sin, cos) = angle.sin_cos();
        let (dx, dy) = (point[0] - center[0], point[1] - center[1]);
        [cos * dx + sin * dy, cos * dy - sin * dx]
    });
    (0..center.len()).map(move |axis| match turned {
        Some(turned) if axis < 2 => (turned[axis], radii[axis]),
        _ => (point[axis] - center[axis], radii[axis]),
    })
}

fn level(axes: impl Iterator<Item = (f64, f64)>) -> f64 {
    axes.map(|(y, r)| (y / r).powi(2)).sum()
}

pub(super) fn contains(center: &[f64], radii: &[f64], angle: f64, point: &[f64]) -> bool {
    level(along_axes(center, radii, angle, point)) <= 1.0
}

/// Half the width of the bounding box along `axis`.
pub(super) fn reach(radii: &[f64], angle: f64, axis: usize) -> f64 {
    if axis >= 2 || radii.len() < 2 {
        return radii[axis];
    }
    let (sin, cos) = angle.sin_cos();
    (radii[axis] * cos).hypot(radii[1 - axis] * sin)
}

/// The squared distance from y to the surface is the maximum, over t > -min r², of the Lagrangian
/// dual t (Σ y² / (t + r²) - 1). Every t gives a lower bound, so stopping early is safe.
///
/// The maximum is where p(t) = (r y / (t + r²)) has length 1. As 1 / |p| is concave and rising,
/// Newton's method climbs to it from the left. The unknown is `shift` = t + min r², which keeps its
/// precision next to the pole.
pub(super) fn signed_distance(center: &[f64], radii: &[f64], angle: f64, point: &[f64]) -> f64 {
    const MAX_STEPS: usize = 100;
    let axes = along_axes(center, radii, angle, point);
    let least = radii
        .iter()
        .fold(f64::INFINITY, |least, r| least.min(r * r));
    let mut shift = axes.clone().fold(least * 1e-15, |shift, (y, r)| {
        shift.max(r * y.abs() - (r * r - least))
    });
    for _ in 0..MAX_STEPS {
        let (mut squared_length, mut slope) = (0.0, 0.0);
        for (y, r) in axes.clone() {
            let inverse = 1.0 / (shift + (r * r - least));
            let term = (r * y * inverse).powi(2);
            squared_length += term;
            slope += term * inverse;
        }
        if squared_length <= 1.0 {
            break;
        }
        let step = (squared_length.sqrt() - 1.0) * squared_length / slope;
        shift += step;
        if step <= shift * 1e-9 {
            break;
        }
    }
    let sum: f64 = axes
        .clone()
        .map(|(y, r)| y * y / (shift + (r * r - least)))
        .sum();
    let dual = (shift - least) * (sum - 1.0);
    let distance = if dual < 0.0 { 0.0 } else { dual.sqrt() };
    if level(axes) <= 1.0 {
        -distance
    } else {
        distance
    }
}
