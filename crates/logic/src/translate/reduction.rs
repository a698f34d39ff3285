//! Merging the states that behave alike, before and after they get priorities.

use rustc_hash::FxHashMap;

use super::parity::{Place, Unreduced};
use super::product::MarkedState;
use crate::bisimulation::{Copier, behaviours, representatives};
use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Ref, Store};
use crate::{ParityAutomaton, Transition};

/// An automaton whose states are the classes of another's.
pub(crate) struct Merged {
    /// The first member of each class.
    pub firsts: Vec<usize>,
    pub states: Vec<MarkedState>,
}

/// Open states stay apart.
pub(crate) fn merge_bisimilar(store: &mut Store<'_>, states: &[MarkedState]) -> Result<Merged> {
    let mut distinct = Interner::default();
    let label = |(number, state): (usize, &MarkedState)| {
        let identity = state.is_open.then_some(number);
        distinct.number((identity, state.acceptance, state.marks.clone()))
    };
    let labels = states.iter().enumerate().map(label).collect();
    let (firsts, successors) = merge_equivalent(store, states, labels)?;
    let merged = |(&first, successors): (&usize, Ref)| MarkedState {
        successors,
        ..states[first].clone()
    };
    let states = firsts.iter().zip(successors).map(merged).collect();
    Ok(Merged { firsts, states })
}

/// The first state and the successors of each class of states that no word leads to different `labels`.
pub(crate) fn merge_equivalent(
    store: &mut Store<'_>,
    states: &[MarkedState],
    labels: Vec<u32>,
) -> Result<(Vec<usize>, Vec<Ref>)> {
    let roots: Vec<Ref> = states.iter().map(|state| state.successors).collect();
    let diagram = store.export(&roots, |state| state);
    let classes = diagram.bisimulation_within(labels, |state| (state, 0), &store.budget)?;
    let firsts = representatives(&classes);
    if firsts.len() == roots.len() {
        return Ok((firsts, roots));
    }
    let merge = store.new_operation();
    let class = |state: u32| Some(classes[state as usize]);
    let successors = firsts
        .iter()
        .map(|&q| store.map_values(merge, roots[q], class));
    let successors = successors.collect::<Result<_>>()?;
    Ok((firsts, successors))
}

/// Merges bisimilar states, and replaces a transient state by another with the same successors.
/// `forever` gives the letters that each state of the product accepts if they are repeated.
pub(crate) fn reduce(
    store: &Store<'_>,
    automaton: &Unreduced,
    forever: &[Ref],
    possible: Ref,
) -> Result<ParityAutomaton> {
    let forever = |place: Place| match place {
        Place::Sink(true) => possible,
        Place::Sink(false) => Ref::FALSE,
        Place::Transient(state) | Place::InTree { state, .. } => forever[state as usize],
    };
    let places = &automaton.places;
    let diagram = store.export(&automaton.successors, |step| step);
    let edge = |step: u32| {
        let Transition { target, priority } = automaton.transitions[step as usize];
        (target, priority)
    };
    // Bisimilar states accept the same words, so this start only saves rounds.
    let by_language = places.iter().map(|&place| forever(place).id()).collect();
    let classes = diagram.bisimulation_within(by_language, edge, &store.budget)?;
    let mut stand_ins = representatives(&classes);
    let mut is_transient = vec![true; stand_ins.len()];
    for (place, &class) in places.iter().zip(&classes) {
        is_transient[class as usize] &= matches!(place, Place::Transient(_));
    }
    if is_transient.contains(&true) {
        let targets = behaviours(&diagram, |step| (classes[edge(step).0 as usize], 0));
        let recurrent = stand_ins.iter().zip(&is_transient).filter(|(_, is)| !**is);
        let recurrent: FxHashMap<_, _> = recurrent.rev().map(|(&q, _)| (targets[q], q)).collect();
        for (state, _) in stand_ins.iter_mut().zip(is_transient).filter(|(_, is)| *is) {
            *state = *recurrent.get(&targets[*state]).unwrap_or(state);
        }
    }

    let stand_in = |state: u32| stand_ins[classes[state as usize] as usize];
    let (mut kept, mut steps) = (Interner::default(), Interner::default());
    kept.number(stand_in(0));
    let (mut copier, mut roots) = (Copier::new(&diagram), Vec::new());
    while roots.len() < kept.len() {
        let root = diagram.roots()[kept[roots.len() as u32]];
        roots.push(copier.copy(root, &mut |step| {
            let (target, priority) = edge(step);
            let target = kept.number(stand_in(target));
            steps.number(Transition { target, priority })
        }));
    }
    let kept: Vec<Place> = kept.into_values().into_iter().map(|q| places[q]).collect();
    let sink = |accepts| kept.iter().position(|&place| place == Place::Sink(accepts));
    let forever: Vec<Ref> = kept.iter().map(|&place| forever(place)).collect();
    Ok(ParityAutomaton {
        atoms: store.atoms(),
        diagram: copier.store.export(&roots, |step| step),
        forever: store.export_with(&forever, |value| value.is_some().into()),
        transitions: steps.into_values(),
        universal: sink(true).map(|state| state as u32),
        empty: sink(false).map(|state| state as u32),
    })
}
