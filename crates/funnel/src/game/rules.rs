//! A mission's rules as formulas over its letters.

use std::sync::Arc;

use proviso_logic::{Alphabet, Formula, Limits};
use proviso_model::{Mission, Proposition, RULE_SIZE, Rule};
use proviso_runtime::{Interrupted, Progress};

use crate::roadmap::Labels;

/// What is assumed and what is to be guaranteed.
#[derive(Clone, Debug)]
pub struct Rules {
    pub assumptions: Vec<Formula>,
    pub guarantees: Vec<Formula>,
    /// Whether breaking a guarantee loses at once, even if an assumption might still fail later.
    pub breach_is_final: bool,
}

impl Rules {
    /// The rules to prove of the steps that the supervisor sees, so that the mission's hold
    /// however often the environment repeats a step.
    pub fn to_prove(mission: &Mission) -> Result<Self, Interrupted> {
        let assumption = |rule: &Rule| match &rule.formula {
            formula if survives_fewer_repeats(formula) => Ok(formula.clone()),
            formula => if_short(rule, !despite_repeats(&!formula.clone())),
        };
        let guarantee = |rule: &Rule| if_short(rule, despite_repeats(&rule.formula));
        Ok(Self {
            assumptions: mission
                .assume
                .iter()
                .map(assumption)
                .collect::<Result<_, _>>()?,
            guarantees: mission
                .guarantee
                .iter()
                .map(guarantee)
                .collect::<Result<_, _>>()?,
            breach_is_final: true,
        })
    }

    /// The rules word for word: what a proof of impossibility must be about.
    pub fn as_written(mission: &Mission) -> Self {
        let formulas = |rules: &[Rule]| rules.iter().map(|it| it.formula.clone()).collect();
        Self {
            assumptions: formulas(&mission.assume),
            guarantees: formulas(&mission.guarantee),
            breach_is_final: false,
        }
    }

    /// These rules with only some of the guarantees.
    pub fn guaranteeing(&self, kept: &[usize]) -> Self {
        Self {
            guarantees: kept.iter().map(|&it| self.guarantees[it].clone()).collect(),
            ..self.clone()
        }
    }
}

/// The regions that any of the rules names, in order.
pub fn named_regions<'a>(mission: &Mission, rules: impl IntoIterator<Item = &'a Rule>) -> Vec<u32> {
    let atoms = rules.into_iter().flat_map(|rule| rule.formula.atoms());
    let region = |name| match mission.proposition(name) {
        Some(Proposition::Region(region)) => Some(region as u32),
        _ => None,
    };
    let mut regions: Vec<u32> = atoms.filter_map(region).collect();
    regions.sort_unstable();
    regions.dedup();
    regions
}

/// `formula`, which is what [`despite_repeats`] made of `rule`, unless it has grown too long.
fn if_short(rule: &Rule, formula: Formula) -> Result<Formula, Interrupted> {
    if formula.is_longer_than(RULE_SIZE) {
        return Err(Interrupted::Limit(format!(
            "the rule on line {} nests `X` too deeply: since a step may be repeated, each `X` doubles what it applies to, and the limit is {RULE_SIZE} operators and names",
            rule.line
        )));
    }
    Ok(formula)
}

fn uses_next(formula: &Formula) -> bool {
    matches!(formula, Formula::Next(_)) || formula.operands().any(uses_next)
}

/// Whether the formula's form shows that it still holds when repeated letters are dropped. A rule
/// that always looks one step ahead does, since it holds of the last copy of each letter.
fn survives_fewer_repeats(formula: &Formula) -> bool {
    fn looks_one_step(formula: &Formula) -> bool {
        use Formula::*;
        match formula {
            Next(then) => !uses_next(then),
            Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) => {
                formula.operands().all(looks_one_step)
            }
            _ => !uses_next(formula),
        }
    }
    match formula {
        Formula::And(parts) => parts.iter().all(survives_fewer_repeats),
        Formula::Globally(always) => looks_one_step(always),
        _ => !uses_next(formula),
    }
}

/// A formula that, where it holds of a word, makes `formula` hold of every word that repeats some
/// of its letters. The supervisor cannot see a repeat, so the next step may be this one again or
/// the next change: in negation normal form, X a becomes a & X a.
fn despite_repeats(formula: &Formula) -> Formula {
    if !uses_next(formula) {
        return formula.clone();
    }
    rewrite(formula, &|part| match &part {
        Formula::Next(then) => Formula::and([(**then).clone(), part]),
        _ => part,
    })
}

/// The negation normal form of `formula`, with `change` applied to each part, innermost first.
pub fn rewrite(formula: &Formula, change: &impl Fn(Formula) -> Formula) -> Formula {
    fn visit(formula: &Formula, change: &impl Fn(Formula) -> Formula) -> Formula {
        use Formula::*;
        let parts: Vec<Formula> = formula.operands().map(|it| visit(it, change)).collect();
        let part = |index: usize| Arc::new(parts[index].clone());
        change(match formula {
            Constant(_) | Atom(_) | Not(_) => formula.clone(),
            Implies(..) | Iff(..) => unreachable!("negation normal form has neither"),
            And(_) => Formula::and(parts),
            Or(_) => Formula::or(parts),
            Next(_) => Next(part(0)),
            Finally(_) => Finally(part(0)),
            Globally(_) => Globally(part(0)),
            Until(..) => Until(part(0), part(1)),
            WeakUntil(..) => WeakUntil(part(0), part(1)),
            Release(..) => Release(part(0), part(1)),
            StrongRelease(..) => StrongRelease(part(0), part(1)),
        })
    }
    visit(&formula.negation_normal_form(), change)
}

/// The mission's propositions, with one mode at a time and only these labels.
pub fn alphabet(mission: &Mission, labels: &Labels) -> Result<Alphabet, Interrupted> {
    let mut alphabet = Alphabet::new(&mission.proposition_names()).map_err(interruption)?;
    let (regions, modes) = (mission.regions.len(), mission.context.modes.len());
    if modes > 0 {
        alphabet.restrict(&alphabet.exactly_one(regions..regions + modes));
    }
    let variables = alphabet.variables();
    let shown = labels
        .all()
        .iter()
        .fold(variables.mk_false(), |shown, label| {
            let literals = (0..regions)
                .rev()
                .map(|it| alphabet.literal(it, label.contains(&(it as u32))));
            shown.or(&literals.fold(variables.mk_true(), |cube, literal| literal.and(&cube)))
        });
    alphabet.restrict(&shown);
    Ok(alphabet)
}

/// Runs a translation that `progress` can cancel.
pub fn within_limits<T>(
    progress: &dyn Progress,
    translation: impl FnOnce(&Limits) -> Result<T, proviso_logic::Error>,
) -> Result<T, Interrupted> {
    let limits = Limits {
        cancelled: &|| progress.cancelled(),
        ..Limits::default()
    };
    translation(&limits).map_err(interruption)
}

fn interruption(error: proviso_logic::Error) -> Interrupted {
    match error {
        proviso_logic::Error::Cancelled => Interrupted::Cancelled,
        other => too_large(other),
    }
}

/// A limit that the rules have passed, and what to do about it.
pub fn too_large(cause: impl std::fmt::Display) -> Interrupted {
    Interrupted::Limit(format!("{cause}; {}", proviso_logic::ADVICE_ON_SIZE))
}

/// The named regions that hold at the start.
pub fn start_label(mission: &Mission, state: &[f64]) -> Vec<u32> {
    let mut named = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
    named.retain(|&region| {
        let region = &mission.regions[region as usize];
        let footprint = if region.solid {
            mission.system.radius()
        } else {
            0.0
        };
        region.shape.signed_distance(state) <= footprint
    });
    named
}

/// What the start says of the first letter.
pub fn first_letter(mission: &Mission) -> Formula {
    let Some(start) = &mission.start else {
        return Formula::Constant(true);
    };
    let label = start_label(mission, &start.state);
    let regions = (0..mission.regions.len() as u32).map(|region| label.contains(&region));
    let modes = (0..mission.context.modes.len()).map(|mode| start.context.mode == Some(mode));
    let values = regions
        .chain(modes)
        .chain(start.context.flags.iter().copied());
    let literal = |(name, holds)| {
        if holds {
            Formula::atom(name)
        } else {
            !Formula::atom(name)
        }
    };
    Formula::and(
        mission
            .proposition_names()
            .into_iter()
            .zip(values)
            .map(literal),
    )
}
