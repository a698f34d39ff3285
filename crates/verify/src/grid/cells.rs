//! Places and points of cells.

use proviso_runtime::grid::{Axis, Boundary, Index};

/// The position that a place on an axis, perhaps beyond its ends, stands for.
pub(super) fn position(axis: &Axis, place: i64) -> Option<usize> {
    let count = i64::from(axis.count);
    match axis.boundary {
        Boundary::Lose => (0..count).contains(&place).then_some(place as usize),
        Boundary::Wrap => Some(place.rem_euclid(count) as usize),
        Boundary::Clamp => Some(place.clamp(0, count - 1) as usize),
    }
}

/// The corners of a cell, a little inside it, and its centre.
pub(super) fn witnesses<'a>(
    axes: &'a [Axis],
    cell: &'a Index,
) -> impl Iterator<Item = Vec<f64>> + 'a {
    (0..=1usize << axes.len()).map(move |corner| {
        let share = |i: usize| match (corner >> axes.len(), corner >> i & 1) {
            (0, 0) => 1e-6,
            (0, _) => 1.0 - 1e-6,
            _ => 0.5,
        };
        (0..axes.len())
            .map(|i| axes[i].at(f64::from(cell[i]) + share(i)))
            .collect()
    })
}
