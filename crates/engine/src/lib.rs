//! What the synthesis engines share. They never import each other.

mod conflict;
mod falsification;
mod limits;
mod rules;
mod vacuity;
mod words;

pub use conflict::minimise;
pub use falsification::{
    FALSIFICATION_WARNING, can_influence, is_influenced, is_safety, without_eventualities,
};
pub use limits::{Quiet, interruption, too_large, within_limits};
pub use rules::{alphabet, conjuncts, named, named_regions};
pub use vacuity::{vacuity, vacuous};
pub use words::{in_words, listed, texts};
