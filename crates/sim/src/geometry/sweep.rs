//! Where a straight move crosses a boundary.

use super::between;

/// A visit that is shorter than this, in metres, may go unseen.
pub(super) const RESOLUTION: f64 = 1e-6;
/// How closely a crossing is located.
const PRECISION: f64 = 1e-10;

/// Calls `found(fraction, is_inside)` in order for each place on the segment where `distance <= 0`
/// changes its truth, and returns the distance at the end. `distance` must change no faster than
/// the `length` of the move is covered.
pub(super) fn sign_changes(
    start: &[f64],
    end: &[f64],
    length: f64,
    distance: impl Fn(&[f64]) -> f64,
    mut found: impl FnMut(f64, bool),
) -> f64 {
    let mut near = (0.0, distance(start));
    let mut far = (1.0, distance(end));
    let (mut further, mut point) = (Vec::new(), Vec::new());
    loop {
        let span = (far.0 - near.0) * length;
        let middle = (near.0 + far.0) / 2.0;
        let differs = (near.1 <= 0.0) != (far.1 <= 0.0);
        let hides_a_visit = span > RESOLUTION && near.1.abs() + far.1.abs() <= span;
        if (hides_a_visit || differs && span > PRECISION) && near.0 < middle && middle < far.0 {
            further.push(far);
            point.clear();
            point.extend(between(start, end, middle));
            far = (middle, distance(&point));
            continue;
        }
        if differs {
            found(far.0, far.1 <= 0.0);
        }
        match further.pop() {
            Some(next) => (near, far) = (far, next),
            None => return far.1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_two_thin_strips_that_both_ends_miss() {
        let strips = |p: &[f64]| ((p[0] - 1.0).abs() - 1e-4).min((p[0] - 3.0).abs() - 1e-5);
        let mut found = Vec::new();
        sign_changes(&[0.0], &[10.0], 10.0, strips, |at, inside| {
            found.push((at * 10.0, inside))
        });
        let expected = [
            (0.9999, true),
            (1.0001, false),
            (2.99999, true),
            (3.00001, false),
        ];
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            assert!((found.0 - expected.0).abs() < 1e-9 && found.1 == expected.1);
        }
    }
}
