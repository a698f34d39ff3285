//! A mission's rules as an automaton, for the engines whose step is one sampling period.
//!
//! It is the parity automaton of "assumptions imply guarantees", run beside a safety monitor of
//! each side. So a guarantee may not be broken now on the strength of an assumption that fails
//! later, and a broken assumption is never mistaken for a job done.

mod translate;

use proviso_model::{Mission, Proposition};
use proviso_runtime::Interrupted;

pub use translate::{Rules, translate};

/// The regions that the rules name, in order.
pub fn named_regions(mission: &Mission) -> Vec<u32> {
    named(mission, |proposition| match proposition {
        Proposition::Region(region) => Some(region),
        _ => None,
    })
}

/// The texts of guarantees that cannot be kept together, none of which is needless for that.
///
/// `wins` says whether the guarantees with these indices can be kept. It must fail for all of them.
pub fn blame(
    mission: &Mission,
    mut wins: impl FnMut(&[usize]) -> Result<bool, Interrupted>,
) -> Result<Vec<String>, Interrupted> {
    let mut blamed: Vec<usize> = (0..mission.guarantee.len()).collect();
    for rule in (0..blamed.len()).rev() {
        let others: Vec<usize> = blamed.iter().copied().filter(|&it| it != rule).collect();
        if !wins(&others)? {
            blamed = others;
        }
    }
    let text = |rule: usize| mission.guarantee[rule].text.clone();
    Ok(blamed.into_iter().map(text).collect())
}

/// The sorted indices of the propositions of one kind that the rules name.
fn named(mission: &Mission, index: impl Fn(Proposition) -> Option<usize>) -> Vec<u32> {
    let rules = mission.assume.iter().chain(&mission.guarantee);
    let atoms = rules.flat_map(|rule| rule.formula.atoms());
    let indices = atoms.filter_map(|name| index(mission.proposition(name)?));
    let mut indices: Vec<u32> = indices.map(|index| index as u32).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}
