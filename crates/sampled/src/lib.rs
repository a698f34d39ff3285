//! A mission's rules as an automaton, for the engines whose step is one sampling period.
//!
//! It is the parity automaton of "assumptions imply guarantees", run beside a safety monitor of
//! each side. So a guarantee may not be broken now on the strength of an assumption that fails
//! later, and a broken assumption is never mistaken for a job done.

mod falsification;
mod free_game;
mod translate;

use proviso_engine::{alphabet, minimise};
use proviso_logic::Formula;
use proviso_model::Mission;
use proviso_runtime::{Explanation, Interrupted, Progress};

pub use falsification::{Restraint, without_borrowed};
pub use free_game::system_could_win;
pub use translate::{Rules, named_regions, translate};

/// The texts of guarantees that cannot be kept together, none of which is needless for that.
///
/// `wins` says whether the guarantees with these indices can be kept. It must fail for all of them.
#[doc(alias = "unrealizable core")]
pub fn blame(
    mission: &Mission,
    mut wins: impl FnMut(&[usize]) -> Result<bool, Interrupted>,
) -> Result<Vec<String>, Interrupted> {
    // From the last on, so that the earlier of two conflicts is blamed.
    let in_order = |rules: &[usize]| Vec::from_iter(rules.iter().rev().copied());
    let all = (0..mission.guarantee.len()).rev().collect();
    let blamed = minimise(all, |kept| Ok(!wins(&in_order(kept))?))?;
    let text = |rule: usize| mission.guarantee[rule].text.clone();
    Ok(in_order(&blamed).into_iter().map(text).collect())
}

/// Why no word with these `labels` keeps the assumptions, if none does. With a start, the word
/// begins in its context and with one of the `first` labels.
pub fn vacuity(
    mission: &Mission,
    labels: &[Vec<u32>],
    first: &[Vec<u32>],
    progress: &dyn Progress,
) -> Result<Option<Explanation>, Interrupted> {
    let regions = named_regions(mission);
    let literal = |name: &str, holds: bool| match holds {
        true => Formula::atom(name),
        false => !Formula::atom(name),
    };
    let start = mission
        .start
        .as_ref()
        .map_or(Formula::Constant(true), |start| {
            let shows = |label: &Vec<u32>| {
                let region =
                    |it: &u32| literal(&mission.regions[*it as usize].name, label.contains(it));
                Formula::and(regions.iter().map(region))
            };
            let mode = (start.context.mode).map(|it| literal(&mission.context.modes[it], true));
            let flags = mission.context.flags.iter().zip(&start.context.flags);
            let flags = flags.map(|(name, holds)| literal(name, *holds));
            Formula::and(
                flags
                    .chain(mode)
                    .chain([Formula::or(first.iter().map(shows))]),
            )
        });
    proviso_engine::vacuity(
        mission,
        &alphabet(mission, &regions, labels)?,
        &start,
        progress,
    )
}
