//! Assume-guarantee negotiation between two finite systems that hear each other's outputs.
//!
//! It follows chapter 6 of Mallik's thesis. The two move in lockstep. In a step each shows the
//! output of its state, hears the other's, and picks an input; an adversary then picks among the
//! successors. Neither sees the other's state.
//!
//! A [`Component`] is made from tables, as below, or by [`list`] from a negotiation file.
//!
//! ```
//! use proviso_contracts::{Component, Objective, Options, Outcome, Tables, negotiate};
//!
//! // State 0 is outside a crossing and 1 is inside. Inside together, there is no way on.
//! let robot = Component::new(Tables {
//!     initial: vec![0],
//!     inputs: 2,
//!     outputs: 2,
//!     other_outputs: 2,
//!     output: vec![0, 1],
//!     objective: Objective::buchi(vec![false, true]),
//!     successors: |state, heard, input| match (state, heard) {
//!         (1, 1) => vec![],
//!         _ => vec![input],
//!     },
//! })?;
//! let Outcome::Agreed(agreement) = negotiate(&robot, &robot, &Options::default())? else {
//!     panic!("the two can take turns");
//! };
//! let first = agreement.controllers[0].closed_loop(&robot);
//! assert_eq!(first.output(first.initial()[0]), 0);
//! # Ok::<(), proviso_contracts::Error>(())
//! ```

mod arena;
mod assumption;
mod central_game;
mod component;
mod controller;
mod export;
mod listing;
mod local_game;
mod monitor;
mod numbering;
mod refutation;
mod rounds;
mod search;
mod solution;

pub use assumption::Commitment;
pub use component::{Component, Error, Objective, Tables};
pub use controller::{Controller, Moore, Move};
pub use export::{File, files};
pub use listing::{Listing, list};
pub use monitor::Monitor;
pub use refutation::Refutation;
pub use rounds::Tactic;
pub use search::{Agreement, Options, Outcome, negotiate, negotiate_unless};
