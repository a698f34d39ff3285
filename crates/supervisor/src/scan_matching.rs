//! Scan matching: the correction of a pose that lays a scan on the map.

use nalgebra::{Matrix3, Vector3};

use crate::pose_history::{place, relative};
use crate::scan::Beam;
use crate::surfaces::Surfaces;

/// No more returns than this are used, and no match rests on fewer than the other.
const MOST_POINTS: usize = 120;
const FEWEST_POINTS: usize = 20;
/// A return is paired with a surface within this many metres.
const CAPTURE: f64 = 0.5;
/// A match must put this share of the returns on a surface.
const LEAST_SHARE: f64 = 0.6;
const ITERATIONS: i32 = 12;

/// Where a scan says that the robot is, against where it was thought to be.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// What to add to the estimate's x, y and yaw. Along a featureless corridor it is about zero.
    pub correction: [f64; 3],
    /// The root mean square of the ranges that were used.
    pub range: f64,
}

/// An even selection of the beams that hit something.
pub fn sample(beams: &[Beam], most: usize) -> Vec<&Beam> {
    let hits = beams.iter().filter(|beam| beam.hit);
    let stride = hits.clone().count().div_ceil(most).max(1);
    hits.step_by(stride).collect()
}

/// Point-to-plane ICP by damped Gauss-Newton steps, with a Cauchy loss that narrows to `noise`.
/// The beams were placed by an estimate whose position is `center`.
pub fn match_scan(
    map: &dyn Surfaces,
    beams: &[Beam],
    center: [f64; 2],
    noise: f64,
) -> Option<Match> {
    let beams = sample(beams, MOST_POINTS);
    if beams.len() < FEWEST_POINTS {
        return None;
    }
    let noise = noise.max(0.01);
    let (mut correction, mut inliers) = (Vector3::zeros(), 0);
    for iteration in 0..ITERATIONS {
        let scale = (0.3 * 0.6_f64.powi(iteration)).max(noise / 2.0);
        let moved = [
            center[0] + correction.x,
            center[1] + correction.y,
            correction.z,
        ];
        let (mut hessian, mut gradient) = (Matrix3::identity(), Vector3::zeros());
        inliers = 0;
        for beam in &beams {
            let [x, y] = place(moved, relative([center[0], center[1], 0.0], beam.to));
            let Some(surface) = map.nearest([x, y], CAPTURE.min(6.0 * scale)) else {
                continue;
            };
            let ([nx, ny], [dx, dy]) = (surface.normal, [x - moved[0], y - moved[1]]);
            // The far face of a wall cannot be seen.
            if nx * dx + ny * dy > 0.0 {
                continue;
            }
            let jacobian = Vector3::new(nx, ny, ny * dx - nx * dy);
            let weight = 1.0 / (1.0 + (surface.distance / scale).powi(2));
            hessian += weight * jacobian * jacobian.transpose();
            gradient += weight * surface.distance * jacobian;
            inliers += usize::from(surface.distance.abs() <= noise);
        }
        correction -= hessian.cholesky()?.solve(&gradient);
    }
    let squares = beams.iter().map(|beam| beam.length().powi(2));
    (inliers as f64 >= LEAST_SHARE * beams.len() as f64).then(|| Match {
        correction: correction.into(),
        range: (squares.sum::<f64>() / beams.len() as f64).sqrt(),
    })
}
