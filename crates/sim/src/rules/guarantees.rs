//! The guarantees along the real word.

use proviso_logic::Formula;
use proviso_model::Rule;

use super::{Aim, Alphabet, Monitor, Residue};

/// One conjunct of a guarantee.
pub(crate) struct Clause {
    pub rule: usize,
    monitor: Monitor,
    residue: Residue,
    letter: Vec<bool>,
    pub broken_at: Option<f64>,
    /// The Boolean condition without which the clause asks for nothing, until it has held.
    pub awaited: Option<Formula>,
}

impl Clause {
    /// The clauses of the guarantees.
    pub fn all(rules: &[Rule], alphabet: &Alphabet) -> Vec<Self> {
        let parts = (rules.iter().enumerate()).flat_map(|(rule, it)| {
            conjuncts(&it.formula)
                .into_iter()
                .map(move |part| (rule, part))
        });
        let clause = |(rule, part)| Self {
            rule,
            monitor: Monitor::new(&part, alphabet),
            residue: Monitor::START,
            letter: Vec::new(),
            broken_at: None,
            awaited: trigger(&part, alphabet),
        };
        parts.map(clause).collect()
    }

    /// Takes a step of the word.
    pub fn step(&mut self, time: f64, letter: &[bool], alphabet: &Alphabet) {
        (self.awaited).take_if(|it| it.evaluate(&|name| letter[alphabet.index(name)]));
        if self.broken_at.is_none() {
            self.residue = self.monitor.after(self.residue, letter);
            self.broken_at = self.monitor.is_broken(self.residue).then_some(time);
            letter.clone_into(&mut self.letter);
        }
    }

    /// Whether it holds if the last letter repeats for ever.
    pub fn settles(&mut self) -> bool {
        !self.letter.is_empty() && self.monitor.allows(self.residue, &self.letter, Aim::Settle)
    }
}

fn conjuncts(formula: &Formula) -> Vec<Formula> {
    match formula {
        Formula::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        Formula::Globally(body) => conjuncts(body).into_iter().map(Formula::globally).collect(),
        _ => vec![formula.clone()],
    }
}

/// The `a` of `G(a -> b)`, of `F G a -> b` and the like; or the modes and flags of `G !(a & b)`.
fn trigger(clause: &Formula, alphabet: &Alphabet) -> Option<Formula> {
    use Formula::*;
    match clause {
        Globally(always) => trigger(always, alphabet),
        Implies(premise, _) => {
            let mut premise = &**premise;
            while let Finally(inner) | Globally(inner) = premise {
                premise = inner;
            }
            premise.is_boolean().then(|| premise.clone())
        }
        Not(never) if matches!(**never, And(_)) && never.is_boolean() => {
            let is_context = |part: &&Formula| {
                (part.atoms().iter()).all(|it| alphabet.environment().contains(&alphabet.index(it)))
            };
            Some(Formula::and(never.operands().filter(is_context).cloned()))
        }
        _ => None,
    }
}
