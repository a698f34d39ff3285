//! Assumption falsification: a controller that wins by making an assumption fail.

use proviso_logic::Formula;
use proviso_model::{Mission, Proposition};

/// The warning on a controller for which no honest one was found.
pub const FALSIFICATION_WARNING: &str =
    "the controller may win by leaving the environment no way to keep an assumption";

/// Whether some assumption names a region or an output.
pub fn can_influence(mission: &Mission) -> bool {
    (mission.assume.iter()).any(|rule| is_influenced(mission, &rule.formula))
}

/// Whether the formula names something that the controller decides.
pub fn is_influenced(mission: &Mission, formula: &Formula) -> bool {
    let mut named = formula
        .atoms()
        .into_iter()
        .map(|it| mission.proposition(it));
    named.any(|it| matches!(it, Some(Proposition::Region(_) | Proposition::Output(_))))
}

/// Whether the formula's form shows that it can be broken only in finite time.
pub fn is_safety(formula: &Formula) -> bool {
    fn waits(formula: &Formula) -> bool {
        use Formula::{Finally, StrongRelease, Until};
        matches!(formula, Finally(_) | Until(..) | StrongRelease(..))
            || formula.operands().any(waits)
    }
    !waits(&formula.negation_normal_form())
}

/// A weaker formula, in negation normal form, in which whatever had to come need never come.
pub fn without_eventualities(formula: &Formula) -> Formula {
    fn visit(formula: &Formula) -> Formula {
        use Formula::*;
        match formula.map_operands(visit) {
            Finally(_) => Constant(true),
            Until(first, then) => WeakUntil(first, then),
            StrongRelease(first, then) => Release(first, then),
            other => other,
        }
    }
    visit(&formula.negation_normal_form())
}
