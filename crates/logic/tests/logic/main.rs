//! Tests of the logic crate, in one binary.

mod diagrams;
mod languages;
mod missions;
mod python;
mod random;
mod spot;
mod syntax;
