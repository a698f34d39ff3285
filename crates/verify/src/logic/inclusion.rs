//! Whether an automaton accepts a run that breaks the rules.

use std::rc::Rc;

use proviso_model::Rule;
use rustc_hash::FxHashMap;

use super::sets::{Set, Sets};
use super::tableau::Tableau;
use super::{Alphabet, Automaton, Step, Time, Translator};
use crate::Fault;
use crate::graph::{self, Edge, Numbering, Parity, find_cycle};
use crate::report::require;

/// Shows that each run that `automaton` accepts keeps every guarantee or breaks an assumption.
///
/// For each guarantee, the product with the tableau of "the assumptions and not this guarantee"
/// must be empty. An automaton that accepts too little passes: that costs wins, not safety.
pub(crate) fn accepts_only_good_runs(
    automaton: &Automaton,
    alphabet: &Alphabet,
    time: Time,
    assumptions: &[Rule],
    guarantees: &[Rule],
) -> Result<(), Fault> {
    Translator::run(alphabet, time, |translator| {
        guarantees.iter().try_for_each(|rule| {
            let tableau = translator.tableau(assumptions, Some(rule))?;
            share_no_run(automaton, &tableau, &mut translator.terms.sets, &rule.text)
        })
    })
}

fn share_no_run(
    automaton: &Automaton,
    tableau: &Tableau,
    sets: &mut Sets,
    rule: &str,
) -> Result<(), Fault> {
    let mut walks: FxHashMap<_, Rc<[_]>> = FxHashMap::default();
    let mut pairs = Numbering::default();
    // An edge's tag numbers the list of the untils that all of its letters put off.
    let mut delays = Numbering::<Vec<u32>>::default();
    let mut edges = Vec::new();
    pairs.number((automaton.initial_root, 0));
    let mut from = 0;
    while let Some(&(root, state)) = pairs.items.get(from as usize) {
        let mut steps_on = |letters: Set| {
            let walk = || automaton.steps(root, letters, sets).into();
            walks.entry((root, letters)).or_insert_with(walk).clone()
        };
        let endings = steps_on(tableau.constant_words[state as usize]);
        require!(
            !(endings.iter()).any(|(_, step)| matches!(step, Step::To { calm: true, .. })),
            "the automaton lets a run come to rest that breaks `{rule}`"
        );
        for (&next, guard) in &tableau.steps[state as usize] {
            let prompt = guard.prompt.iter();
            let prompt: Vec<_> = prompt.map(|(&it, &set)| (it, steps_on(set))).collect();
            for &(leaf, step) in &*steps_on(guard.letters) {
                require!(
                    step != Step::AssumptionBroken,
                    "the automaton gives up `{rule}` while the assumptions can still be kept"
                );
                let Step::To { root, priority, .. } = step else {
                    continue;
                };
                let put_off = prompt
                    .iter()
                    .filter(|(_, steps)| steps.binary_search_by_key(&leaf, |it| it.0).is_err());
                edges.push(Edge {
                    from,
                    to: pairs.number((root, next)),
                    priority,
                    tag: delays.number(put_off.map(|it| it.0).collect()),
                });
            }
        }
        sets.within_limits()?;
        graph::within_limit(&edges)?;
        from += 1;
    }
    let cycle = find_cycle(edges, Parity::Even, |component| {
        let delays = |edge: &Edge<u32>| &delays.items[edge.tag as usize];
        let for_ever = |until| component.iter().all(|edge| delays(edge).contains(until));
        if delays(&component[0]).iter().any(for_ever) {
            component.clear();
        }
    });
    require!(
        cycle.is_none(),
        "the automaton accepts a run that breaks `{rule}`"
    );
    Ok(())
}
