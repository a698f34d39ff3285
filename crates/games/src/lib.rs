//! Two-player games on finite graphs. This crate knows no LTL syntax and no geometry.
//!
//! Even is the controller and Odd the environment. Parity is max-parity: Even wins an infinite
//! play when the highest priority seen infinitely often is even. A player who cannot move loses.

mod arena;
mod augmented;
mod components;
mod fair;
mod file;
mod game;
mod lists;
mod rules;
pub mod symbolic;
mod tangles;
mod template;

pub use augmented::{AugmentedTemplate, GroupEdge, PersistentLiveGroup, solve_augmented};
pub use components::strong_components;
pub use fair::{Environment, FairSolution, solve_fair};
pub use file::{GameFile, ReadError};
pub use game::{Game, GameBuilder, Player, Solution};
pub use rules::EdgeRule;
pub use tangles::solve;
pub use template::{Template, template};

/// The caller's cancellation hook stopped a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("solving the game was cancelled")]
pub struct Cancelled;
