//! Full-dimensional polytopes in any dimension (Polster, section 6).
//!
//! Coordinates should be of order 1. No operation makes a piece thinner than [`THIN`]: a cut that
//! would do so is not made. A caller who needs a sound answer moves its planes by more than that.

mod halfspaces;
mod polytope;
mod region;
mod sums;

use std::cell::Cell;

pub use halfspaces::Halfspaces;
pub(crate) use halfspaces::opposite;
pub use polytope::Polytope;
pub(crate) use polytope::Split;
pub use region::Region;
pub(crate) use sums::pairwise_sums;

/// The least depth of a cut.
pub const THIN: f64 = 1e-8;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// How far `point` lies outside the halfspace `row`; negative inside.
pub(crate) fn height(row: &[f64], point: &[f64]) -> f64 {
    dot(row, point) - row[point.len()]
}

/// The greatest value of `direction` on the centred box with these half-widths.
pub(crate) fn box_support(direction: &[f64], radii: &[f64]) -> f64 {
    direction.iter().zip(radii).map(|(d, r)| d.abs() * r).sum()
}

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
}

/// A count of this thread's geometric work. Unlike a clock, it is the same in every run.
pub(crate) fn work() -> u64 {
    WORK.get()
}

pub(crate) fn add_work(amount: usize) {
    WORK.set(WORK.get() + amount as u64);
}
