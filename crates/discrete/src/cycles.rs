//! Where a run can stay for ever and keep the environment's promises.
//!
//! A `fair` transition is promised for a state of the plant, whereas the game's live edges are
//! promised for that state together with a state of the automaton. So the environment may take a
//! fair transition only when the automaton is where that does it no harm. A random one is not so
//! timed. The two promises agree on runs whose automaton ends in a single state.

use biodivine_lib_bdd::Bdd;
use proviso_runtime::Interrupted;

use crate::arena::{Arena, fixpoint};
use crate::space::Time;

/// The vertices that have a path of `edges`, `within` a set, to a run that may keep the promises
/// and whose highest recurring priority and recurring automaton states `count`. It can hold too
/// many, since it does not tell one cycle from another.
pub fn before_fair_runs(
    arena: &Arena,
    edges: &Bdd,
    within: &Bdd,
    count: impl Fn(u32, &[u32]) -> bool,
) -> Result<Bdd, Interrupted> {
    let (space, budget) = (&arena.problem.space, &arena.problem.budget);
    let (mut found, mut low_enough) = (space.constant(false), space.constant(false));
    for top in arena.rules.priorities() {
        let peaks = &arena.priorities[top as usize];
        low_enough = low_enough.or(peaks);
        for states in arena.rules.loops(top).iter().filter(|it| count(top, it)) {
            let memories = states
                .iter()
                .map(|&it| space.is(&arena.rules.memory, Time::Now, it.into()));
            let possible = budget
                .union(space.constant(false), memories)
                .and(within)
                .and(&low_enough);
            found = found.or(&fixpoint(possible, |set| {
                let set = keeping_promises(arena, set)?;
                arena.reaching(edges, &set, arena.before(edges, &set)?.and(&set).and(peaks))
            })?);
        }
    }
    arena.reaching(edges, within, found)
}

/// The vertices of `set` whose random edges stay in it, and each of whose fair transitions stays
/// in it from some vertex of `set` that differs only in what the rules remember.
fn keeping_promises(arena: &Arena, set: &Bdd) -> Result<Bdd, Interrupted> {
    let space = &arena.problem.space;
    let situation = (space.state.iter().chain(&space.input).flatten()).chain(space.context());
    let successor = space.state.iter().flatten().map(|bit| bit.next);
    let staying = arena.fair.and(set).and(&arena.game.as_targets(set));
    let taken = space.project(&staying, situation.map(|bit| bit.now).chain(successor));
    let starved = arena.before(&arena.fair.and_not(&taken), arena.game.vertices())?;
    let leaking = arena.before(&arena.random, &arena.game.vertices().and_not(set))?;
    Ok(set.and_not(&starved).and_not(&leaking))
}
