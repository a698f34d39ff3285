//! Proviso's model crate.
