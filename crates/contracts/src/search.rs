//! The search over tactics and pattern lengths, and the verdict.

use proviso_basics::{Budget, Stop};

use crate::assumption::Commitment;
use crate::component::{Component, Error};
use crate::controller::Controller;
use crate::monitor::Monitor;
use crate::refutation::{Refutation, refute};
use crate::rounds::{Ending, Tactic, bargain};

/// The least work allowed to each attempt in the first pass, and its growth from pass to pass.
const FIRST_SHARE: usize = 1 << 17;
const GROWTH: usize = 8;
/// No attempt gets more, which bounds the memory.
const LARGEST_SHARE: usize = 1 << 24;

/// How far to search.
#[derive(Clone, Debug)]
pub struct Options {
    /// Patterns of length k = 1, 2, … up to this are tried, and then exact assumptions.
    pub longest_pattern: usize,
    /// The tactics to try, in order.
    pub tactics: Vec<Tactic>,
    /// The table entries that the whole search may visit.
    pub work: usize,
}

impl Default for Options {
    /// Every tactic, the thesis's first.
    fn default() -> Self {
        let tactic = |bits: usize| Tactic {
            first: bits & 1,
            commitment: [Commitment::Open, Commitment::Modest][bits >> 1 & 1],
            listens: bits & 4 != 0,
            mediated: bits & 8 != 0,
        };
        Self {
            longest_pattern: 8,
            tactics: (0..16).map(tactic).collect(),
            work: 100_000_000,
        }
    }
}

impl Options {
    /// The proofs, then the tactics. Both sides get to ask first before k grows.
    fn attempts(&self) -> Vec<Attempt> {
        let mut attempts = vec![Attempt::Refute];
        let differ_in_side = |a: &Tactic, b: &Tactic| {
            Tactic {
                first: b.first,
                ..*a
            } == *b
        };
        for tactics in self.tactics.chunk_by(differ_in_side) {
            let is_exact = tactics[0].listens || tactics[0].mediated;
            let lengths = (1..=self.longest_pattern).filter(|_| !is_exact);
            for length in lengths.map(Some).chain([None]) {
                attempts.extend(tactics.iter().map(|&it| Attempt::Bargain(it, length)));
            }
        }
        attempts
    }
}

/// Compatible contracts, and controllers that meet both objectives when run together.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// What each side promises of its outputs. Side `i` assumes `guarantees[1 - i]`.
    pub guarantees: [Monitor; 2],
    /// Each keeps its guarantee and meets its objective for as long as its assumption holds.
    pub controllers: [Controller; 2],
    /// The tactic that succeeded.
    pub tactic: Tactic,
    /// The k that succeeded, or none if the assumptions are exact.
    pub pattern_length: Option<usize>,
    /// How many times a side asked for more.
    pub requests: usize,
}

/// The verdict of [`negotiate`].
#[derive(Clone, Debug)]
pub enum Outcome {
    /// Contracts were found.
    Agreed(Box<Agreement>),
    /// It is proved that no local controllers exist, whatever their memory, and so no contract.
    Impossible(Refutation),
    /// None was found, though one may exist.
    NotFound {
        /// Whether some attempt was cut short by the bound on work.
        out_of_work: bool,
    },
}

#[derive(Clone, Copy)]
enum Attempt {
    Refute,
    Bargain(Tactic, Option<usize>),
}

/// Looks for contracts under which each of the two meets its objective.
///
/// Fails only if one side does not hear as many outputs as the other has.
pub fn negotiate(
    first: &Component,
    second: &Component,
    options: &Options,
) -> Result<Outcome, Error> {
    let outcome = negotiate_unless(first, second, options, &|| false)?;
    Ok(outcome.expect("it is never cancelled"))
}

/// As [`negotiate`], but gives `None` soon after `cancelled` is true.
pub fn negotiate_unless(
    first: &Component,
    second: &Component,
    options: &Options,
    cancelled: &(dyn Fn() -> bool + Sync),
) -> Result<Option<Outcome>, Error> {
    let sides = [first, second];
    if first.other_outputs() != second.outputs() || second.other_outputs() != first.outputs() {
        return Err(Error(
            "each system must hear as many outputs as the other has".into(),
        ));
    }
    let mut attempts = options.attempts();
    // A negotiation may go on for ever, so an attempt that runs long waits for the next pass.
    let mut share = FIRST_SHARE.max(GROWTH * (first.size() + second.size()));
    let mut work = options.work;
    loop {
        let mut postponed = Vec::new();
        // The tactics for which longer patterns would change nothing.
        let mut settled = Vec::new();
        for attempt in attempts {
            if cancelled() {
                return Ok(None);
            }
            let granted = match attempt {
                Attempt::Refute => share * GROWTH,
                Attempt::Bargain(..) => share,
            };
            let granted = granted.min(LARGEST_SHARE).min(work);
            let mut budget = Budget::new(granted, cancelled);
            match attempt {
                Attempt::Refute => match refute(sides, &mut budget) {
                    Ok(Some(proof)) => return Ok(Some(Outcome::Impossible(proof))),
                    Ok(None) => {}
                    Err(Stop::Exhausted) => postponed.push(attempt),
                    Err(Stop::Cancelled) => return Ok(None),
                },
                Attempt::Bargain(tactic, _) if settled.contains(&tactic) => {}
                Attempt::Bargain(tactic, length) => {
                    match bargain(sides, tactic, length, &mut budget) {
                        Ok(Ending::Agreed(agreement)) => {
                            return Ok(Some(Outcome::Agreed(agreement)));
                        }
                        Ok(Ending::Failed { exact }) => settled.extend(exact.then_some(tactic)),
                        Err(Stop::Exhausted) => postponed.push(attempt),
                        Err(Stop::Cancelled) => return Ok(None),
                    }
                }
            }
            work -= granted - budget.left();
        }
        if postponed.is_empty() || work == 0 || share >= LARGEST_SHARE {
            return Ok(Some(Outcome::NotFound {
                out_of_work: !postponed.is_empty(),
            }));
        }
        attempts = postponed;
        share *= GROWTH;
    }
}
