//! Proviso's sim crate.
