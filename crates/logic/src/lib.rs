//! Proviso's logic crate.
