//! Drawings of missions and runs.

mod pen;
mod picture;
mod plane;

pub(crate) use pen::png;
pub use picture::picture;
pub(crate) use plane::{Plane, Point, mode_color};
