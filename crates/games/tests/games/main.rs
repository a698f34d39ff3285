//! The solvers against brute force and published answers.

mod augmented;
mod brute_force;
mod fair;
mod files;
mod parity;
mod resource_manager;
mod streett;
mod symbolic;
mod templates;
