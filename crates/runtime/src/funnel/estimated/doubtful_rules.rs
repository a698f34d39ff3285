//! The rules that such a controller may keep of its readings, and not of the real system.

use proviso_logic::Formula;
use proviso_model::{Mission, Proposition, Rule};

/// What to tell the user, if the mission has such a rule.
pub(crate) fn warning(mission: &Mission) -> Option<String> {
    let assumed = mission.assume.iter();
    let assumed = assumed.filter(|rule| !is_about_context(mission, &rule.formula));
    let guaranteed = mission.guarantee.iter().filter(|rule| {
        let mut named = rule.formula.atoms().into_iter();
        named.any(|it| matches!(mission.proposition(it), Some(Proposition::Output(_))))
            || !is_covered(mission, &rule.formula.negation_normal_form())
    });
    let quoted = |rule: &Rule| format!("`{}`", rule.text);
    let mut rules: Vec<String> = assumed.chain(guaranteed).map(quoted).collect();
    rules.dedup();
    (!rules.is_empty()).then(|| {
        format!(
            "this controller is from an earlier release, which proved {} of the estimated pose and the news as heard. \
             The real system may break a guarantee, or stop although the assumptions hold. Synthesise it again",
            rules.join(", ")
        )
    })
}

fn is_about_context(mission: &Mission, formula: &Formula) -> bool {
    let mut named = formula
        .atoms()
        .into_iter()
        .map(|it| mission.proposition(it));
    named.all(|it| matches!(it, Some(Proposition::Mode(_) | Proposition::Flag(_))))
}

/// Whether a formula in negation normal form is made of "always", "settles in" and "visits again
/// and again". The margins make those true of the real pose.
fn is_covered(mission: &Mission, formula: &Formula) -> bool {
    use Formula::*;
    match formula {
        _ if is_about_context(mission, formula) => true,
        And(parts) | Or(parts) => parts.iter().all(|it| is_covered(mission, it)),
        Finally(then) => matches!(&**then, Globally(always) if always.is_boolean()),
        Globally(always) => match &**always {
            Finally(place) => matches!(**place, Atom(_) | Not(_)),
            And(parts) => parts
                .iter()
                .all(|it| is_covered(mission, &it.clone().globally())),
            _ => always.is_boolean(),
        },
        _ => false,
    }
}
