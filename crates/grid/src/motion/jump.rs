//! The image of a box under a difference equation.

use proviso_runtime::grid::MAX_AXES;

use super::field::{Evaluator, Vector, ZEROS};
use super::flow::{Flow, apply, each};
use super::interval::Interval;

/// How often a box is halved where the sign of a slope is in doubt.
const HALVINGS: u32 = 3;

/// The next states without the noise, and the next less the present ones. The bounds are exact, up
/// to rounding, for an expression that is monotone in each variable over the box.
pub fn image(evaluator: &mut Evaluator, cells: &Vector) -> Option<[Vector; 2]> {
    let n = evaluator.field.dimension();
    let (mut image, shifts) = (evaluator.values(cells)?, evaluator.shifts());
    let mut jacobian = [ZEROS; MAX_AXES];
    if evaluator.slopes(&mut jacobian).is_none() {
        return Some([image, shifts]);
    }
    for (i, slopes) in jacobian[..n].iter().enumerate() {
        let [low, high] =
            [-1.0, 1.0].map(|sign| extreme(evaluator, (i, sign), cells, slopes, HALVINGS));
        image[i] = image[i].meet(Interval::new(-low?, high?));
    }
    Some([image, shifts])
}

/// An upper bound on `sign` times component `i` over a box, where it has these `slopes`.
fn extreme(
    evaluator: &mut Evaluator,
    (i, sign): (usize, f64),
    cells: &Vector,
    slopes: &Vector,
    halvings: u32,
) -> Option<f64> {
    let n = evaluator.field.dimension();
    let top = |range: Interval| if sign > 0.0 { range.high } else { -range.low };
    let face = each(n, |j| match slopes[j] {
        slope if slope.low < 0.0 && 0.0 < slope.high => cells[j],
        slope if (slope.low >= 0.0) == (sign > 0.0) => Interval::point(cells[j].high),
        _ => Interval::point(cells[j].low),
    });
    let plain = top(evaluator.values(&face)?[i]);
    let doubt = |j: usize| face[j].width() * slopes[j].width();
    let Some(axis) = (0..n)
        .filter(|&j| doubt(j) > 0.0)
        .max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))
    else {
        return Some(plain);
    };
    if halvings == 0 {
        let center = each(n, |j| Interval::point(face[j].middle()));
        let changes = (0..n).map(|j| slopes[j] * (face[j] - center[j]));
        let mean_value = changes.fold(evaluator.values(&center)?[i], |sum, it| sum + it);
        return Some(plain.min(top(mean_value)));
    }
    let (mut half, mut jacobian, mut most) = (face, [ZEROS; MAX_AXES], f64::MIN);
    for end in [face[axis].low, face[axis].high] {
        half[axis] = Interval::point(end).hull(Interval::point(face[axis].middle()));
        evaluator.values(&half)?;
        evaluator.slopes(&mut jacobian)?;
        most = most.max(extreme(
            evaluator,
            (i, sign),
            &half,
            &jacobian[i],
            halvings - 1,
        )?);
    }
    Some(plain.min(most))
}

/// The step from a box in the form of a flow, which is exact if the field is affine.
pub fn linearize(evaluator: &mut Evaluator, cells: &Vector) -> Option<Flow> {
    evaluator.values(cells)?;
    let (shift, mut slope) = (evaluator.shifts(), [ZEROS; MAX_AXES]);
    evaluator.slopes(&mut slope)?;
    let center = cells.map(Interval::middle);
    let n = evaluator.field.dimension();
    let is_finite = apply(n, &slope, cells).iter().all(|it| it.is_finite());
    Some(Flow {
        center,
        end: evaluator
            .values(&center.map(Interval::point))
            .filter(|_| is_finite)?,
        slope,
        shift,
        path: None,
        remainder: [0.0; MAX_AXES],
    })
}
