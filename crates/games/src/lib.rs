//! Proviso's games crate.
