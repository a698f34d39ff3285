//! Tests of the logic crate, in one binary.

mod syntax;
