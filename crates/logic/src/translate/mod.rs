//! LTL to deterministic automata. The modules follow the pipeline: `terms`, `normal_form`,
//! `unfolding`, `parts`, `product`, `exploration`, `cycles`, `parity`.

mod cycles;
mod exploration;
mod normal_form;
mod parity;
mod parts;
mod product;
mod terms;
mod unfolding;

use rustc_hash::FxHashMap;

use self::cycles::Cycles;
pub use self::exploration::{Exploration, PartialAutomaton};
use self::parity::{Kind, Unreduced, to_parity};
use self::product::MarkedState;
use crate::bisimulation::{behaviours, representatives};
use crate::error::{Limits, Result};
use crate::interner::Interner;
use crate::store::{Ref, Store};
use crate::{Alphabet, Formula, ParityAutomaton, SafetyMonitor, Transition};

/// A deterministic parity automaton that accepts, of the words of possible letters, exactly those
/// that satisfy `formula`.
///
/// Its state says what is awaited. With exclusive modes, the state of `⋀ (F G mᵢ -> F G tᵢ)` after
/// a letter is that letter's mode, and `G F a & G F b & G F c` awaits its goals in that order.
pub fn translate(
    formula: &Formula,
    alphabet: &Alphabet,
    limits: &Limits<'_>,
) -> Result<ParityAutomaton> {
    Exploration::run(formula, alphabet, limits, |exploration| {
        let states = exploration.complete()?;
        let product = &mut exploration.product;
        let (store, possible) = (&mut product.unfolder.store, product.unfolder.possible);
        let automaton = to_parity(store, &states, possible)?;
        reduce(store, &automaton)
    })
}

pub(crate) fn safety_monitor(
    formula: &Formula,
    alphabet: &Alphabet,
    limits: &Limits<'_>,
) -> Result<SafetyMonitor> {
    Exploration::run(formula, alphabet, limits, |exploration| {
        let states = exploration.complete()?;
        let product = &mut exploration.product;
        let store = &mut product.unfolder.store;
        let (component_of, components) = Cycles::new(&states).components(store)?;
        let is_alive = |state: usize| components[component_of[state] as usize].reaches_accepting;
        let labels = (0..states.len()).map(|state| is_alive(state).into());
        let (firsts, successors) = merge_equivalent(store, &states, labels.collect())?;
        let dead = firsts.iter().position(|&state| !is_alive(state));
        Ok(SafetyMonitor {
            atoms: store.atoms(),
            diagram: store.export(&successors, |state| state),
            dead: dead.map(|state| state as u32),
        })
    })
}

/// Operations on diagrams recurse once per variable, which may be more than the caller's stack holds.
fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(128 << 20);
        match thread
            .spawn_scoped(scope, &work)
            .map(|handle| handle.join())
        {
            Ok(Ok(result)) => result,
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(_) => work(),
        }
    })
}

/// The first of each class of bisimilar states, and the automaton of the classes. Open states stay apart.
fn merge_bisimilar(
    store: &mut Store<'_>,
    states: &[MarkedState],
) -> Result<(Vec<usize>, Vec<MarkedState>)> {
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
    let merged = firsts.iter().zip(successors).map(merged).collect();
    Ok((firsts, merged))
}

/// The first state and the successors of each class of states that no word leads to different `labels`.
fn merge_equivalent(
    store: &mut Store<'_>,
    states: &[MarkedState],
    labels: Vec<u32>,
) -> Result<(Vec<usize>, Vec<Ref>)> {
    let roots: Vec<Ref> = states.iter().map(|state| state.successors).collect();
    let diagram = store.export(&roots, |state| state);
    let classes = diagram.bisimulation(labels, |state| (state, 0), &store.limits)?;
    let firsts = representatives(&classes);
    let merge = store.new_operation();
    let class = |state: u32| Some(classes[state as usize]);
    let successors = firsts
        .iter()
        .map(|&q| store.map_values(merge, roots[q], class));
    let successors = successors.collect::<Result<_>>()?;
    Ok((firsts, successors))
}

/// Merges bisimilar states, and replaces a transient state by another with the same successors.
fn reduce(store: &mut Store<'_>, automaton: &Unreduced) -> Result<ParityAutomaton> {
    let Unreduced {
        successors,
        transitions,
        kinds,
    } = automaton;
    let diagram = store.export(successors, |step| step);
    let edge = |step: u32| {
        let Transition { target, priority } = transitions[step as usize];
        (target, priority)
    };
    let classes = diagram.bisimulation(vec![0; kinds.len()], edge, &store.limits)?;
    let mut stand_ins = representatives(&classes);
    let targets = behaviours(&diagram, |step| (classes[edge(step).0 as usize], 0));
    let mut recurrent = FxHashMap::default();
    let mut is_transient = vec![true; stand_ins.len()];
    for (state, _) in (kinds.iter().enumerate()).filter(|(_, kind)| **kind != Kind::Transient) {
        let class = classes[state] as usize;
        is_transient[class] = false;
        recurrent.entry(targets[state]).or_insert(stand_ins[class]);
    }
    for (state, _) in (stand_ins.iter_mut().zip(is_transient)).filter(|(_, is)| *is) {
        *state = *recurrent.get(&targets[*state]).unwrap_or(state);
    }

    let stand_in = |state: u32| stand_ins[classes[state as usize] as usize];
    let (mut kept, mut steps) = (Interner::default(), Interner::default());
    kept.number(stand_in(0));
    let (renumber, mut roots) = (store.new_operation(), Vec::new());
    while roots.len() < kept.len() {
        let state = kept[roots.len() as u32];
        roots.push(store.map_values(renumber, successors[state], |step| {
            let (target, priority) = edge(step);
            let target = kept.number(stand_in(target));
            Some(steps.number(Transition { target, priority }))
        })?);
    }
    let sink = |accepts| (0..roots.len() as u32).find(|&q| kinds[kept[q]] == Kind::Sink(accepts));
    Ok(ParityAutomaton {
        atoms: store.atoms(),
        diagram: store.export(&roots, |step| step),
        transitions: steps.into_values(),
        universal: sink(true),
        empty: sink(false),
    })
}
