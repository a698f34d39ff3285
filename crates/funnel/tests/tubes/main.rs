//! The tube law, against an adversary that shares no code with it.

mod adversary;
mod careful;
mod closed_loop;
mod damage;
mod interruptions;
mod missions;
mod random;
mod refusals;
mod trip;

/// How many schedules a search tries: `usual`, times `$PROVISO_EFFORT` if that is set.
fn tries(usual: u32) -> u32 {
    std::env::var("PROVISO_EFFORT").map_or(usual, |it| usual * it.parse::<u32>().unwrap())
}
