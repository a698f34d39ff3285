//! The solvers against brute force and published answers.

mod augmented;
mod brute_force;
mod parity;
mod templates;
