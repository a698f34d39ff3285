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

/// Which half of "it reports exactly the breaks" is to be shown.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    NoFalseAlarm,
    NoMiss,
}

/// Shows that `automaton` reports a broken assumption only when no way of going on keeps them all,
/// and an owed change only when none does after a repeat of the last letter. For the assumptions
/// that [can be watched](can_be_watched), it must report both at once.
pub(crate) fn tracks_assumptions(
    automaton: &Automaton,
    alphabet: &Alphabet,
    assumptions: &[Rule],
) -> Result<(), Fault> {
    let subject = "the automaton's watch on the assumptions";
    check_watch(automaton, alphabet, Time::Continuous, assumptions, subject)
}

/// Shows that `monitor` reports `rule` broken only when no way of going on keeps it; and at once,
/// if the rule [can be watched](can_be_watched).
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
    let rules = std::slice::from_ref(rule);
    check_watch(&automaton, alphabet, Time::Sampled, rules, &subject)
}

fn check_watch(
    automaton: &Automaton,
    alphabet: &Alphabet,
    time: Time,
    rules: &[Rule],
    subject: &str,
) -> Result<(), Fault> {
    let watched = rules.iter().filter(|rule| can_be_watched(&rule.formula));
    let watched: Vec<Rule> = watched.cloned().collect();
    // An automaton for more labels may see a way to go on that these lack.
    let mut widest = alphabet.clone();
    widest.labels.take_if(|_| !alphabet.is_exact);
    let claims = [
        (Claim::NoFalseAlarm, rules, alphabet),
        (Claim::NoMiss, &watched, &widest),
    ];
    claims.into_iter().try_for_each(|(claim, rules, alphabet)| {
        Translator::run(alphabet, time, |translator| {
            let tableau = translator.tableau(rules, None)?;
            compare(automaton, &tableau, translator, subject, claim)
        })
    })
}

/// Whether the form of a rule shows that every break of it is seen in finite time.
fn can_be_watched(formula: &Formula) -> bool {
    fn never_waits(formula: &Formula) -> bool {
        use Formula::*;
        !matches!(formula, Finally(_) | Until(..) | StrongRelease(..))
            && formula.operands().all(never_waits)
    }
    never_waits(&formula.negation_normal_form()) && shows_breaks(formula)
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
    claim: Claim,
) -> Result<(), Fault> {
    let is_miss = claim == Claim::NoMiss;
    let is_wrong = |said: bool, real: bool| said != real && real == is_miss;
    let flaw = if is_miss { "misses" } else { "wrongly reports" };
    let knows_debts = translator.time == Time::Continuous;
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
                        step == Step::Rejected
                            || !is_wrong(step == Step::AssumptionBroken, next.is_empty()),
                        "{subject} {flaw} a break"
                    );
                    if let (Step::To { root, owed, .. }, false) = (step, next.is_empty()) {
                        require!(
                            !knows_debts || !is_wrong(owed, is_owed),
                            "{subject} {flaw} that the world owes a change"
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
