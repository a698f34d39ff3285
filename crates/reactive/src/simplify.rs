//! Makes a synthesis problem smaller before any automaton is built.

use proviso_logic::{Alphabet, Formula};

/// For each atom that the formula wants only one way, that value.
///
/// The formula is monotone in such an atom. So an output may as well always have that value, and
/// a machine that copes with an input always having the other copes with any.
pub(crate) fn wanted_values(formula: &Formula, alphabet: &Alphabet) -> Vec<Option<bool>> {
    fn visit(formula: &Formula, wanted: [bool; 2], alphabet: &Alphabet, uses: &mut [[bool; 2]]) {
        if let Formula::Atom(name) = formula
            && let Some(atom) = alphabet.index_of(name)
        {
            uses[atom] = [0, 1].map(|value| uses[atom][value] || wanted[value]);
        }
        for (position, operand) in formula.operands().enumerate() {
            let wanted = match (formula, position) {
                (Formula::Not(_) | Formula::Implies(..), 0) => [wanted[1], wanted[0]],
                (Formula::Iff(..), _) => [true; 2],
                _ => wanted,
            };
            visit(operand, wanted, alphabet, uses);
        }
    }
    let mut uses = vec![[false; 2]; alphabet.names().len()];
    visit(formula, [false, true], alphabet, &mut uses);
    let only = |[as_false, as_true]: [bool; 2]| (!(as_false && as_true)).then_some(as_true);
    uses.into_iter().map(only).collect()
}

/// `formula` with constants for the atoms that `value` fixes.
pub(crate) fn substitute(formula: &Formula, value: &impl Fn(&str) -> Option<bool>) -> Formula {
    match formula {
        Formula::Atom(name) => value(name).map_or_else(|| formula.clone(), Formula::Constant),
        _ => formula.map_operands(|operand| substitute(operand, value)),
    }
}

/// Formulas whose conjunction is `formula`, and of which no two share an output. It is realizable
/// exactly if each of them is. The first `inputs` atoms of `alphabet` are not outputs.
pub(crate) fn independent_parts(
    formula: &Formula,
    alphabet: &Alphabet,
    inputs: usize,
) -> Vec<Formula> {
    let outputs = |formula: &Formula| -> Vec<usize> {
        let atoms = formula.atoms().into_iter();
        let atoms = atoms.filter_map(|name| alphabet.index_of(name));
        atoms.filter(|&atom| atom >= inputs).collect()
    };
    // Conjuncts without outputs form a group of their own, the last.
    let nobody = alphabet.names().len();
    let mut group_of: Vec<usize> = (0..=nobody).collect();
    let mut members = Vec::new();
    keep_conjuncts(formula, &[], &outputs, &mut |linked| {
        let member = linked.first().copied().unwrap_or(nobody);
        for &other in linked {
            let (old, new) = (group_of[other], group_of[member]);
            if old != new {
                let moved = group_of.iter_mut().filter(|group| **group == old);
                moved.for_each(|group| *group = new);
            }
        }
        members.push(member);
        false
    });
    let mut groups: Vec<usize> = members.iter().map(|&member| group_of[member]).collect();
    groups.sort_unstable();
    groups.dedup();
    let part = |group: usize| {
        let mut members = members.iter();
        let mut belongs = |_: &[usize]| members.next().is_some_and(|&m| group_of[m] == group);
        keep_conjuncts(formula, &[], &|_| Vec::new(), &mut belongs)
    };
    groups.into_iter().filter_map(part).collect()
}

/// `formula` with only the conjuncts that `keep` accepts; `None` if there are none. Conjuncts are
/// sought through `G`, `X` and conclusions. `keep` is told the outputs of each, premises included.
fn keep_conjuncts(
    formula: &Formula,
    linked: &[usize],
    outputs: &impl Fn(&Formula) -> Vec<usize>,
    keep: &mut impl FnMut(&[usize]) -> bool,
) -> Option<Formula> {
    match formula {
        Formula::And(parts) => {
            let kept = parts.iter();
            let kept = kept.filter_map(|part| keep_conjuncts(part, linked, outputs, keep));
            let kept: Vec<Formula> = kept.collect();
            (!kept.is_empty()).then(|| Formula::and(kept))
        }
        Formula::Globally(a) => keep_conjuncts(a, linked, outputs, keep).map(Formula::globally),
        Formula::Next(a) => keep_conjuncts(a, linked, outputs, keep).map(Formula::next),
        Formula::Implies(premise, conclusion) => {
            let linked = [linked, &outputs(premise)].concat();
            let kept = keep_conjuncts(conclusion, &linked, outputs, keep)?;
            Some(Formula::Implies(premise.clone(), kept.into()))
        }
        _ => keep(&[linked, &outputs(formula)].concat()).then(|| formula.clone()),
    }
}
