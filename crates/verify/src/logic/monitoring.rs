//! Whether an automaton knows when the assumptions can no longer be kept.

use std::collections::BTreeMap;

use proviso_logic::Formula;
use proviso_model::Rule;
use proviso_runtime::RuleMonitor;

use super::sets::{Set, Sets};
use super::tableau::Tableau;
use super::{Alphabet, Automaton, Step, Time, Translator, uses_next};
use crate::Fault;
use crate::graph::Numbering;
use crate::report::require;

/// What is asked of a watch. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Demand {
    NoFalseAlarm,
    EveryBreak,
    EveryOwedChange,
}

/// Shows that `automaton` reports a broken assumption only when no way of going on keeps them all.
/// If each [shows its breaks](shows_breaks), it must do so at once, and report an owed change
/// exactly when a repeat of the last letter would be a break.
pub(crate) fn tracks_assumptions(
    automaton: &Automaton,
    alphabet: &Alphabet,
    assumptions: &[Rule],
) -> Result<(), Fault> {
    Translator::run(alphabet, Time::Continuous, |translator| {
        let tableau = translator.tableau(assumptions, None)?;
        let subject = "the automaton's watch on the assumptions";
        let demand = match assumptions.iter().all(|it| shows_breaks(&it.formula)) {
            true => Demand::EveryOwedChange,
            false => Demand::NoFalseAlarm,
        };
        compare(automaton, &tableau, translator, subject, demand)
    })
}

/// Shows that `monitor` reports `rule` broken only when no way of going on keeps it; and at once,
/// if the rule [shows its breaks](shows_breaks).
pub(crate) fn is_monitor_of(
    monitor: &RuleMonitor,
    alphabet: &Alphabet,
    rule: &Rule,
) -> Result<(), Fault> {
    let subject = format!("the monitor of `{}`", rule.text);
    require!(!monitor.roots.is_empty(), "{subject} has no state");
    let step = |leaf: u32| match monitor.roots.get(leaf as usize) {
        None => Step::AssumptionBroken,
        Some(&root) => Step::To {
            root,
            priority: 0,
            calm: false,
            owed: false,
        },
    };
    let automaton = Automaton::new(monitor.diagram.0.iter().copied(), monitor.roots[0], step)?;
    Translator::run(alphabet, Time::Sampled, |translator| {
        let tableau = translator.tableau(std::slice::from_ref(rule), None)?;
        let demand = match shows_breaks(&rule.formula) {
            true => Demand::EveryBreak,
            false => Demand::NoFalseAlarm,
        };
        compare(&automaton, &tableau, translator, &subject, demand)
    })
}

/// Whether a break can be told from the changes alone: each X stands under one G and Boolean
/// operators only. Another rule may have been kept by a repeated step, which cannot be seen.
fn shows_breaks(formula: &Formula) -> bool {
    fn is_shallow(formula: &Formula) -> bool {
        use Formula::*;
        let mut operands = formula.operands();
        if matches!(formula, Not(_) | And(_) | Or(_) | Implies(..) | Iff(..)) {
            operands.all(is_shallow)
        } else {
            !operands.any(uses_next)
        }
    }
    match formula {
        Formula::And(_) => formula.operands().all(shows_breaks),
        Formula::Globally(always) => is_shallow(always),
        other => !uses_next(other),
    }
}

/// Runs the automaton beside the sets of states that the tableau can be in.
fn compare(
    automaton: &Automaton,
    tableau: &Tableau,
    translator: &mut Translator,
    subject: &str,
    demand: Demand,
) -> Result<(), Fault> {
    let (alphabet, sets) = (translator.letters, &mut translator.terms.sets);
    let mut pairs = Numbering::default();
    pairs.number((automaton.initial_root, vec![0]));
    let mut done = 0;
    while let Some((root, states)) = pairs.items.get(done).cloned() {
        for (letters, next) in successors(tableau, &states, alphabet, sets) {
            let onward = next.iter().flat_map(|&it| &tableau.steps[it as usize]);
            let twice = onward.fold(Set::EMPTY, |any, (_, guard)| sets.or(any, guard.letters));
            let parts = [sets.and(letters, twice), sets.without(letters, twice)];
            for (letters, is_owed) in parts.into_iter().zip([false, true]) {
                for (_, step) in automaton.steps(root, letters, sets) {
                    require!(
                        step != Step::AssumptionBroken || next.is_empty(),
                        "{subject} reports a break that has not happened"
                    );
                    if let Step::To { root, owed, .. } = step {
                        require!(
                            !next.is_empty() || demand < Demand::EveryBreak,
                            "{subject} misses a break"
                        );
                        require!(
                            owed == is_owed || demand < Demand::EveryOwedChange,
                            "{subject} is wrong about whether the world owes a change"
                        );
                        pairs.number((root, next.clone()));
                    }
                }
            }
        }
        sets.within_limits()?;
        done += 1;
    }
    Ok(())
}

/// Parts the alphabet by the set of states to which a letter leads from `states`.
fn successors(
    tableau: &Tableau,
    states: &[u32],
    alphabet: Set,
    sets: &mut Sets,
) -> Vec<(Set, Vec<u32>)> {
    let mut into = BTreeMap::new();
    for (&next, guard) in states.iter().flat_map(|&it| &tableau.steps[it as usize]) {
        let letters = into.entry(next).or_insert(Set::EMPTY);
        *letters = sets.or(*letters, guard.letters);
    }
    let mut parts = vec![(alphabet, Vec::new())];
    for (next, letters) in into {
        for index in 0..parts.len() {
            let (part, mut states) = parts[index].clone();
            states.push(next);
            sets.spend(50 + states.len());
            parts[index].0 = sets.without(part, letters);
            parts.push((sets.and(part, letters), states));
        }
        parts.retain(|part| part.0 != Set::EMPTY);
    }
    parts
}
