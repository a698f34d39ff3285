//! Drawings of missions and runs.

mod fleet;
mod pen;
mod picture;
mod plane;

pub use fleet::fleet_picture;
pub(crate) use pen::png;
pub use picture::picture;
pub(crate) use plane::{Plane, Point, mode_color};
