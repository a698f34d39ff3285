//! From real bounds to boxes of cells.

use proviso_runtime::grid::{Axis, Boundary, MAX_AXES, Move, Span};

use super::interval::Interval;

/// Bounds are cut off here, which is far beyond every grid.
pub const FAR: f64 = 1e9;

/// A [`Move`] without its allocations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Offsets {
    pub end: [Span; MAX_AXES],
    /// The path in continuous time, and the sure cells in discrete time.
    pub other: Option<[Span; MAX_AXES]>,
}

impl Offsets {
    /// Appends a key that tells moves apart.
    pub fn encode(&self, axes: usize, key: &mut Vec<Span>) {
        key.extend(&self.end[..axes]);
        key.extend(self.other.iter().flat_map(|other| &other[..axes]));
    }

    pub fn decode(key: &[Span], axes: usize, is_random: bool) -> Move {
        let (end, other) = key.split_at(axes);
        let [path, sure] = [!is_random, is_random].map(|it| if it { other } else { &[] });
        Move {
            end: end.to_vec(),
            path: path.to_vec(),
            sure: sure.to_vec(),
        }
    }
}

/// The greatest integer that is not above `value`, within [`FAR`].
#[inline]
pub fn floor(value: f64) -> i32 {
    let value = value.clamp(-FAR, FAR);
    let whole = value as i32;
    whole - i32::from(f64::from(whole) > value)
}

/// The offsets of the cells that a displacement can lead to. Finding a cell is monotone, so the
/// `margin` for its rounding is not needed on a side to which there is no motion at all.
pub fn of_shift(shift: Interval, margin: f64) -> Span {
    let reach = |distance: f64| match -floor(-distance - margin) {
        cells if distance <= 0.0 => cells.min(0),
        cells => cells,
    };
    [-reach(-shift.low), reach(shift.high)]
}

pub fn meet(a: Span, b: Span) -> Span {
    [a[0].max(b[0]), a[1].min(b[1])]
}

/// Offsets that stand for the same cells, none beyond the axis's length.
pub fn shorten([first, last]: Span, axis: &Axis) -> Span {
    let count = axis.count as i32;
    match axis.boundary {
        Boundary::Lose | Boundary::Clamp => [first, last].map(|it| it.clamp(-count, count)),
        Boundary::Wrap if last - first >= count - 1 => [-count / 2, -count / 2 + count - 1],
        Boundary::Wrap => {
            let turns = (first.midpoint(last) + count / 2).div_euclid(count);
            [first, last].map(|it| it - turns * count)
        }
    }
}
