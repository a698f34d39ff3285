//! What a mission's rules name, and their letters.

use proviso_logic::{Alphabet, Formula};
use proviso_model::{Mission, Proposition, Rule};
use proviso_runtime::Interrupted;

use crate::limits::interruption;

/// The sorted indices of the propositions of one kind that `rules` name.
pub fn named<'a>(
    mission: &Mission,
    rules: impl IntoIterator<Item = &'a Rule>,
    index: impl Fn(Proposition) -> Option<usize>,
) -> Vec<u32> {
    let atoms = rules.into_iter().flat_map(|rule| rule.formula.atoms());
    let indices = atoms.filter_map(|name| index(mission.proposition(name)?));
    let mut indices: Vec<u32> = indices.map(|index| index as u32).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// The regions that `rules` name, in order.
pub fn named_regions<'a>(mission: &Mission, rules: impl IntoIterator<Item = &'a Rule>) -> Vec<u32> {
    named(mission, rules, |proposition| match proposition {
        Proposition::Region(region) => Some(region),
        _ => None,
    })
}

/// The mission's propositions, with one mode at a time. Of the sorted `regions`, exactly those in
/// one of the `labels` hold.
pub fn alphabet(
    mission: &Mission,
    regions: &[u32],
    labels: &[Vec<u32>],
) -> Result<Alphabet, Interrupted> {
    let mut alphabet = Alphabet::new(&mission.proposition_names()).map_err(interruption)?;
    let first_mode = mission.regions.len();
    if let count @ 1.. = mission.context.modes.len() {
        alphabet.restrict(&alphabet.exactly_one(first_mode..first_mode + count));
    }
    let mut shown = alphabet.variables().mk_false();
    for label in labels {
        let mut cube = alphabet.variables().mk_true();
        for region in regions.iter().rev() {
            cube = cube.and(&alphabet.literal(*region as usize, label.contains(region)));
        }
        shown = shown.or(&cube);
    }
    alphabet.restrict(&shown);
    Ok(alphabet)
}

/// The parts of a conjunction, with `G(a & b)` taken as `G a & G b`.
pub fn conjuncts(formula: &Formula) -> Vec<Formula> {
    match formula {
        Formula::And(_) => formula.operands().flat_map(conjuncts).collect(),
        Formula::Globally(body) => {
            let always = |part| match part {
                Formula::Globally(_) => part,
                _ => part.globally(),
            };
            conjuncts(body).into_iter().map(always).collect()
        }
        _ => vec![formula.clone()],
    }
}
