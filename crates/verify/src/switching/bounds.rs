//! The mission's rules, which are about the real system, as rules about the supervisor's letters.
//!
//! Only the *strengthening* is written out here: a formula of the letters that implies the real
//! one. An assumption is weakened by strengthening its negation.

use std::sync::Arc;

use proviso_logic::Formula::{self, *};
use proviso_model::{Mission, Proposition, RULE_SIZE, Rule};

use crate::Fault;

pub(super) struct Bounds {
    /// Each assumption in parts, of which it has at least one.
    pub assumptions: Vec<Vec<Rule>>,
    pub guarantees: Vec<Rule>,
}

/// The name of each variable. A user's name has only one line.
pub(super) fn names(mission: &Mission) -> Vec<String> {
    let (context, mut names) = (&mission.context, Vec::new());
    for name in mission
        .regions
        .iter()
        .map(|it| &it.name)
        .chain(&context.outputs)
    {
        names.extend([0, 1].map(|half| format!("{name}\n{half}")));
    }
    names.extend(context.modes.iter().chain(&context.flags).cloned());
    names
}

impl Bounds {
    pub fn of(mission: &Mission) -> Result<Self, Fault> {
        let (mut assumptions, mut guarantees) = (Vec::new(), Vec::new());
        let with = |rule: &Rule, formula: Formula| {
            short(formula).map(|formula| Rule {
                formula,
                ..rule.clone()
            })
        };
        for rule in &mission.assume {
            let rewriter = Rewriter::new(mission, rule);
            let mut parts = Vec::new();
            split(
                &short(rule.formula.negation_normal_form())?,
                false,
                &mut parts,
            );
            let parts = parts.iter().map(|part| with(rule, rewriter.weaker(part)));
            assumptions.push(parts.collect::<Result<_, _>>()?);
        }
        for rule in &mission.guarantee {
            let normal = short(rule.formula.negation_normal_form())?;
            let stronger = Rewriter::new(mission, rule).stronger(&normal, Next::Rewrite, true);
            guarantees.push(with(rule, stronger)?);
        }
        Ok(Self {
            assumptions,
            guarantees,
        })
    }
}

fn short(formula: Formula) -> Result<Formula, Fault> {
    match formula.is_longer_than(4 * RULE_SIZE) {
        false => Ok(formula),
        true => Err(Fault::Undecided(
            "a rule is too long for the checker".into(),
        )),
    }
}

/// Lists the conjuncts, also those under a `G`.
fn split(formula: &Formula, always: bool, parts: &mut Vec<Formula>) {
    match formula {
        And(all) if !all.is_empty() => all.iter().for_each(|it| split(it, always, parts)),
        Globally(inner) => split(inner, true, parts),
        _ if always => parts.push(formula.clone().globally()),
        _ => parts.push(formula.clone()),
    }
}

/// What to make of an `X` below Boolean operators alone.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    /// The real word may step much later than the letters do.
    Rewrite,
    /// Every letter is asked, so also the last one before the real step.
    Always,
    /// As `Always`, in the negation of an assumption that looks one step ahead.
    Assumed,
}

struct Rewriter<'a> {
    mission: &'a Mission,
    atoms: Vec<&'a str>,
}

impl<'a> Rewriter<'a> {
    fn new(mission: &'a Mission, rule: &'a Rule) -> Self {
        let atoms = rule.formula.atoms();
        Self { mission, atoms }
    }

    fn weaker(&self, part: &Formula) -> Formula {
        fn is_one_step(formula: &Formula) -> bool {
            match formula {
                And(parts) | Or(parts) => parts.iter().all(is_one_step),
                Formula::Next(then) => then.is_boolean(),
                other => other.is_boolean(),
            }
        }
        let negated = |formula: &Formula| (!formula.clone()).negation_normal_form();
        match part {
            Globally(always) if is_one_step(always) => {
                negated(&self.stronger(&negated(always), Next::Assumed, false)).globally()
            }
            _ => negated(&self.stronger(&negated(part), Next::Rewrite, false)),
        }
    }

    /// `formula` is in negation normal form. With `keeps_next`, an `X` directly under a `G` stays.
    fn stronger(&self, formula: &Formula, next: Next, keeps_next: bool) -> Formula {
        let inner = |formula: &Formula, next| self.stronger(formula, next, keeps_next);
        if formula.is_boolean() {
            return self.surely(formula);
        }
        match formula {
            And(parts) => Formula::and(parts.iter().map(|it| inner(it, next))),
            Or(parts) => {
                let now = Formula::or(parts.iter().filter(|it| it.is_boolean()).cloned());
                let later = parts.iter().filter(|it| !it.is_boolean());
                let now = Some(now).filter(|it| *it != Constant(false));
                Formula::or(now.iter().chain(later).map(|it| inner(it, next)))
            }
            Globally(always) if keeps_next => inner(always, Next::Always).globally(),
            Formula::Next(then) if next == Next::Assumed => self.surely_next(then),
            Formula::Next(then) => {
                let then = inner(then, Next::Rewrite);
                if next == Next::Always {
                    return Formula::and([then.clone(), then.next()]);
                }
                // It holds for ever, or up to a step at which some atom surely has changed.
                let mut cases = vec![then.clone().globally()];
                for atom in self.atoms.iter().map(|it| Formula::atom(it)) {
                    let [yes, no] = [atom.clone(), !atom].map(|it| self.surely(&it));
                    for (from, to) in [(yes.clone(), no.clone()), (no, yes)] {
                        cases.push(Formula::and([
                            from,
                            Release(Arc::new(to), Arc::new(then.clone())),
                        ]));
                    }
                }
                Formula::or(cases)
            }
            _ => formula.map_operands(|it| inner(it, Next::Rewrite)),
        }
    }

    /// Implies the Boolean `formula` whichever of the two sets of outputs is the real one.
    fn surely(&self, formula: &Formula) -> Formula {
        let [before, raised] = [0, 1].map(|half| self.literals(formula, true, half));
        if before == raised {
            raised
        } else {
            Formula::and([before, raised])
        }
    }

    fn literals(&self, formula: &Formula, is_positive: bool, half: u8) -> Formula {
        match formula {
            Atom(name) => match self.mission.proposition(name) {
                Some(Proposition::Region(_)) => {
                    Formula::atom(&format!("{name}\n{}", u8::from(is_positive)))
                }
                Some(Proposition::Output(_)) => Formula::atom(&format!("{name}\n{half}")),
                _ => formula.clone(),
            },
            Not(atom) => !self.literals(atom, !is_positive, half),
            _ => formula.map_operands(|it| self.literals(it, is_positive, half)),
        }
    }

    /// The Boolean `formula` holds with the next context, and with these regions and outputs as
    /// well as the next.
    fn surely_next(&self, formula: &Formula) -> Formula {
        let now = self.surely(formula);
        match formula {
            _ if now == *formula => now.next(),
            And(_) | Or(_) => formula.map_operands(|it| self.surely_next(it)),
            _ => Formula::and([now.clone(), now.next()]),
        }
    }
}
