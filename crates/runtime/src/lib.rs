//! Proviso's runtime crate.
