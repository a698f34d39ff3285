//! Roadmaps: graphs of funnels, and the shortest-path trees over them. Nothing here knows of the
//! rules' automaton or of a game.
//!
//! Each kind of roadmap is a module that implements [`Roadmap`]. The other modules serve all kinds.

pub mod balls;
mod contract;
pub mod ellipsoids;
mod floor;
mod graph;
mod labels;
pub mod policies;
mod signature;
mod terrain;
mod trees;
pub mod tubes;
mod walls;

pub use contract::{Diagnosis, Roadmap};
pub use floor::{Floor, Setting};
pub use graph::{Area, Graph, Link};
pub use labels::Labels;
pub use policies::{Objective, Repertoire};
pub use signature::Signature;
