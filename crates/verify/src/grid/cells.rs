//! Walking boxes of cells.

use proviso_runtime::grid::{Axis, Boundary, Grid, Index, Span};

/// The position that a place on an axis, perhaps beyond its ends, stands for.
pub(super) fn position(axis: &Axis, place: i64) -> Option<usize> {
    let count = i64::from(axis.count);
    match axis.boundary {
        Boundary::Lose => (0..count).contains(&place).then_some(place as usize),
        Boundary::Wrap => Some(place.rem_euclid(count) as usize),
        Boundary::Clamp => Some(place.clamp(0, count - 1) as usize),
    }
}

/// Whether `holds` is true of each finest cell under a box of `offsets`, at a `scale`, from `cell`.
/// A place off the grid is given as `None`.
pub(super) fn all_under(
    grid: &Grid,
    scale: &[u32],
    cell: &Index,
    offsets: &[Span],
    mut holds: impl FnMut(Option<usize>) -> bool,
) -> bool {
    let (mut first, mut last) = ([0; 8], [0; 8]);
    for (i, span) in offsets.iter().enumerate() {
        let scale = i64::from(scale[i]);
        let [low, high] =
            span.map(|offset| (i64::from(cell[i]) / scale + i64::from(offset)) * scale);
        (first[i], last[i]) = (low, high + scale - 1);
    }
    let mut place = first;
    loop {
        let mut axes = grid.axes.iter().zip(place).rev();
        let number = axes.try_fold(0, |sum, (axis, at)| {
            Some(sum * axis.count as usize + position(axis, at)?)
        });
        if !holds(number) {
            return false;
        }
        let Some(axis) = (0..offsets.len()).find(|&i| place[i] < last[i]) else {
            return true;
        };
        place[..axis].copy_from_slice(&first[..axis]);
        place[axis] += 1;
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
