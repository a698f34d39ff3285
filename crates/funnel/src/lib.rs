//! Proviso's funnel crate.
