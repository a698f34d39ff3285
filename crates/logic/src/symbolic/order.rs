//! An order of the requirements in which those about the same things are neighbours, so that the
//! BDD of many copies grows with their number. It is a heuristic; soundness does not need it.

use rustc_hash::FxHashMap;

use super::requirements::{Kind, Requirement};
use crate::Formula;
use crate::budget::Budget;
use crate::error::Result;

/// A requirement that has no state and more atoms than this ties the copies together.
const MOST_LOCAL_ATOMS: usize = 3;

/// Greedily takes the requirement that shares the rarest Boolean subformulas with the latest ones.
pub(super) fn arrange(requirements: &[Requirement], budget: &Budget<'_>) -> Result<Vec<usize>> {
    let is_local = |&number: &usize| {
        let Requirement { formula, kind } = &requirements[number];
        matches!(kind, Kind::Automaton(_)) || formula.atoms().len() <= MOST_LOCAL_ATOMS
    };
    let (mut waiting, global): (Vec<usize>, Vec<usize>) =
        (0..requirements.len()).partition(is_local);
    let (mut numbers, mut features) = (FxHashMap::default(), vec![Vec::new(); requirements.len()]);
    for &number in &waiting {
        let list = &mut features[number];
        note_features(&requirements[number].formula, &mut numbers, list);
        list.sort_unstable();
        list.dedup();
    }
    let (mut uses, mut heat) = (vec![0.0; numbers.len()], vec![0.0; numbers.len()]);
    features.iter().flatten().for_each(|&it| uses[it] += 1.0);
    let mut order = Vec::new();
    while !waiting.is_empty() {
        budget.spend(waiting.iter().map(|&it| features[it].len()).sum::<usize>() / 32)?;
        let score = |place: usize| {
            let features = features[waiting[place]].iter();
            features.map(|&it| heat[it] / uses[it]).sum::<f64>()
        };
        let places = (0..waiting.len()).rev().map(|it| (it, score(it)));
        let best = places.max_by(|a, b| a.1.total_cmp(&b.1));
        let next = waiting.remove(best.map_or(0, |it| it.0));
        heat.iter_mut().for_each(|it| *it *= 0.8);
        features[next].iter().for_each(|&it| heat[it] = 1.0);
        order.push(next);
    }
    order.extend(global);
    Ok(order)
}

/// Lists the Boolean subformulas, and says whether `formula` is one.
fn note_features<'a>(
    formula: &'a Formula,
    numbers: &mut FxHashMap<&'a Formula, usize>,
    list: &mut Vec<usize>,
) -> bool {
    use Formula::*;
    let mut is_boolean = matches!(
        formula,
        Constant(_) | Atom(_) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..)
    );
    for operand in formula.operands() {
        is_boolean &= note_features(operand, numbers, list);
    }
    if is_boolean && !matches!(formula, Constant(_) | Not(_)) {
        let next = numbers.len();
        list.push(*numbers.entry(formula).or_insert(next));
    }
    is_boolean
}
