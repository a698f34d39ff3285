//! What every solver needs, from the LTL translator up. It depends on nothing.

mod budget;
mod components;

pub use budget::{Budget, Stop};
pub use components::ComponentSearch;
