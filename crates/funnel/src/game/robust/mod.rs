//! Rules about the real system, as formulas about what the supervisor knows.
//!
//! A guarantee is replaced by a *lower bound*, a formula that implies it; an assumption by an
//! *upper bound*, which it implies. This is robust LTL, as in Fainekos and Pappas, with the delay of
//! the news moved into the regions and outputs. `docs/real-robot.md` gives the proof.

use std::sync::Arc;

use proviso_engine::conjuncts;
use proviso_logic::Formula;
use proviso_model::{Mission, Proposition, RULE_SIZE, Rule};
use proviso_runtime::Interrupted;

/// The names of the variables that [`Variables`](proviso_runtime::funnel::Variables) lays out.
/// *Surely* and *raised* have the mission's own names.
pub fn variable_names(mission: &Mission) -> Vec<String> {
    let regions = mission.regions.iter().map(|it| &it.name);
    let pairs = regions.chain(&mission.context.outputs);
    let pairs = pairs.flat_map(|name| [twin(name), name.clone()]);
    let context = mission.context.modes.iter().chain(&mission.context.flags);
    pairs.chain(context.cloned()).collect()
}

/// The variable *possibly* of a region, or *before* of an output. No user's name has two lines.
fn twin(name: &str) -> String {
    format!("{name}\n")
}

/// A formula that holds of the supervisor's letters whenever `rule` holds of the real system.
pub fn assumption(mission: &Mission, rule: &Rule) -> Result<Formula, Interrupted> {
    Bound::of(mission, rule, false)
}

/// A formula that holds of the supervisor's letters only if `rule` holds of the real system.
pub fn guarantee(mission: &Mission, rule: &Rule) -> Result<Formula, Interrupted> {
    Bound::of(mission, rule, true)
}

struct Bound<'a> {
    mission: &'a Mission,
    is_lower: bool,
    /// The rule's atoms. A change in one of them shows that the real word has taken a step.
    atoms: Vec<&'a str>,
}

/// What stands for an `X` that only Boolean operators enclose.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    /// A formula without `X`.
    Eliminated,
    /// An `X`: under a `G`, the supervisor's next letter is the only one that matters.
    Kept,
}

impl<'a> Bound<'a> {
    fn of(mission: &'a Mission, rule: &'a Rule, is_lower: bool) -> Result<Formula, Interrupted> {
        let atoms = rule.formula.atoms();
        let bound = Self {
            mission,
            is_lower,
            atoms,
        };
        if !uses_next(&rule.formula) && bound.atoms.iter().all(|it| bound.is_context(it)) {
            return Ok(rule.formula.clone());
        }
        let culprit = if uses_next(&rule.formula) {
            "`X`"
        } else {
            "`<->` or `xor`"
        };
        let if_short = |formula: Formula| match formula.is_longer_than(RULE_SIZE) {
            false => Ok(formula),
            true => Err(Interrupted::Limit(format!(
                "the rule on line {} nests {culprit} too deeply: each multiplies what it applies to, and the limit is {RULE_SIZE} operators and names",
                rule.line
            ))),
        };
        let normal = if_short(rule.formula.negation_normal_form())?;
        if_short(match is_lower {
            true => bound.formula(&normal, Next::Eliminated),
            false => Formula::and(conjuncts(&normal).iter().map(|part| match part {
                Formula::Globally(always) if looks_one_step(always) => {
                    bound.formula(always, Next::Kept).globally()
                }
                _ => bound.formula(part, Next::Eliminated),
            })),
        })
    }

    /// The bound on a formula in negation normal form.
    fn formula(&self, formula: &Formula, next: Next) -> Formula {
        match formula {
            _ if formula.is_boolean() => self.boolean(formula),
            Formula::And(parts) | Formula::Or(parts) => {
                let (now, later): (Vec<_>, Vec<_>) =
                    parts.iter().cloned().partition(Formula::is_boolean);
                let join = |parts: Vec<Formula>| match formula {
                    Formula::And(_) => Formula::and(parts),
                    _ => Formula::or(parts),
                };
                let now = (!now.is_empty()).then(|| self.boolean(&join(now)));
                let later = later.iter().map(|it| self.formula(it, next));
                join(now.into_iter().chain(later).collect::<Vec<_>>())
            }
            Formula::Next(then) if next == Next::Kept && !self.is_lower => self.next_letter(then),
            Formula::Next(then) => {
                let then = self.formula(then, Next::Eliminated);
                match next {
                    Next::Kept => Formula::and([then.clone(), then.next()]),
                    Next::Eliminated => self.until_a_change(then),
                }
            }
            Formula::Globally(always) if self.is_lower => {
                self.formula(always, Next::Kept).globally()
            }
            _ => formula.map_operands(|it| self.formula(it, Next::Eliminated)),
        }
    }

    /// The bound on a Boolean formula. The real outputs are all as before, or all as raised.
    fn boolean(&self, formula: &Formula) -> Formula {
        let [before, raised] = [true, false].map(|before| self.literals(formula, before));
        match (before == raised, self.is_lower) {
            (true, _) => raised,
            (false, true) => Formula::and([before, raised]),
            (false, false) => Formula::or([before, raised]),
        }
    }

    fn literals(&self, formula: &Formula, before: bool) -> Formula {
        let variable = |name: &str, is_positive: bool| match self.mission.proposition(name) {
            Some(Proposition::Region(_)) if is_positive != self.is_lower => {
                Formula::atom(&twin(name))
            }
            Some(Proposition::Output(_)) if before => Formula::atom(&twin(name)),
            _ => Formula::atom(name),
        };
        match formula {
            Formula::Atom(name) => variable(name, true),
            Formula::Not(atom) => !variable(atom.atoms()[0], false),
            _ => formula.map_operands(|it| self.literals(it, before)),
        }
    }

    /// The upper bound on `X formula`, for a Boolean formula. The supervisor's next letter may show
    /// no real step, and then what is known of this letter still stands.
    fn next_letter(&self, formula: &Formula) -> Formula {
        match formula {
            _ if formula.atoms().iter().all(|it| self.is_context(it)) => formula.clone().next(),
            Formula::And(_) | Formula::Or(_) => formula.map_operands(|it| self.next_letter(it)),
            literal => Formula::or([self.boolean(literal), self.boolean(literal).next()]),
        }
    }

    /// The bound on `X a`, given the bound `then` on `a`, after Peled and Wilke. On any word, both
    /// `G a` and `l & (!l R a)` imply `X a`, for each literal `l`. The upper bound is the dual.
    fn until_a_change(&self, then: Formula) -> Formula {
        let then = Arc::new(then);
        let atoms = self.atoms.iter().map(|name| Formula::atom(name));
        let cases = atoms
            .flat_map(|it| [[it.clone(), !it.clone()], [!it.clone(), it]])
            .map(|pair| {
                let [now, changed] = pair.map(|it| self.boolean(&it));
                match self.is_lower {
                    true => Formula::and([now, Formula::Release(changed.into(), then.clone())]),
                    false => Formula::or([changed, Formula::Until(now.into(), then.clone())]),
                }
            });
        match self.is_lower {
            true => Formula::or(cases.chain([Formula::Globally(then.clone())])),
            false => Formula::and(cases.chain([Formula::Finally(then.clone())])),
        }
    }

    fn is_context(&self, name: &str) -> bool {
        matches!(
            self.mission.proposition(name),
            Some(Proposition::Mode(_) | Proposition::Flag(_))
        )
    }
}

fn uses_next(formula: &Formula) -> bool {
    matches!(formula, Formula::Next(_)) || formula.operands().any(uses_next)
}

/// Whether a formula in negation normal form speaks only of this step and the next.
fn looks_one_step(formula: &Formula) -> bool {
    match formula {
        Formula::Next(then) => then.is_boolean(),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().all(looks_one_step),
        _ => formula.is_boolean(),
    }
}

#[cfg(test)]
mod tests;
