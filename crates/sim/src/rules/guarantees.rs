//! The guarantees, each part along the word that it is promised of.

use proviso_logic::Formula;
use proviso_model::Rule;

use super::{Aim, Alphabet, Monitor, Residue};

/// The two words of a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    /// A step wherever a real region, mode, flag or output changes.
    Real,
    /// The supervisor's readings and context, with the outputs that it gave for them.
    Read,
}

/// One conjunct of a guarantee, along one word.
pub(crate) struct Clause {
    pub rule: usize,
    word: Word,
    /// Whether breaking it is a fault. Otherwise it only shows where the two words differ.
    pub binding: bool,
    /// Whether a step may have been repeated unseen.
    repeats: bool,
    monitor: Monitor,
    /// The residues that are possible and not broken.
    residues: Vec<Residue>,
    letter: Vec<bool>,
    pub broken_at: Option<f64>,
}

impl Clause {
    /// The clauses of the guarantees. With `sampled` there is only one word, given as [`Word::Read`].
    ///
    /// `X` counts the supervisor's steps and an output answers its readings, so neither has a
    /// meaning on the real word. Everything else is judged there.
    pub fn all(rules: &[Rule], alphabet: &Alphabet, sampled: bool) -> Vec<Self> {
        let mut clauses = Vec::new();
        for (rule, Rule { formula, .. }) in rules.iter().enumerate() {
            for part in conjuncts(formula) {
                let names = |range: &std::ops::Range<usize>| {
                    part.atoms()
                        .iter()
                        .any(|name| range.contains(&alphabet.index(name)))
                };
                let mut add = |word, binding| {
                    clauses.push(Self {
                        rule,
                        word,
                        binding,
                        repeats: word == Word::Read && !sampled,
                        monitor: Monitor::new(&part, alphabet),
                        residues: vec![Monitor::START],
                        letter: Vec::new(),
                        broken_at: None,
                    });
                };
                let counts_steps = sampled || has_next(&part);
                let as_read = counts_steps || names(&alphabet.outputs);
                add(if as_read { Word::Read } else { Word::Real }, true);
                if as_read && !counts_steps && names(&alphabet.regions) {
                    add(Word::Real, false);
                }
            }
        }
        clauses
    }

    /// Takes a step of one of the words.
    pub fn step(&mut self, word: Word, time: f64, letter: &[bool]) {
        if word != self.word || self.broken_at.is_some() {
            return;
        }
        let mut sources = std::mem::take(&mut self.residues);
        while let Some(source) = sources.pop() {
            let residue = self.monitor.after(source, letter);
            if !self.monitor.is_broken(residue) && !self.residues.contains(&residue) {
                self.residues.push(residue);
                sources.extend(self.repeats.then_some(residue));
            }
        }
        self.broken_at = self.residues.is_empty().then_some(time);
        letter.clone_into(&mut self.letter);
    }

    /// Whether it holds if the last letter repeats for ever.
    pub fn settles(&mut self) -> bool {
        !self.letter.is_empty()
            && (self.residues.iter())
                .any(|residue| self.monitor.allows(*residue, &self.letter, Aim::Settle))
    }
}

fn conjuncts(formula: &Formula) -> Vec<Formula> {
    match formula {
        Formula::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        Formula::Globally(body) => conjuncts(body).into_iter().map(Formula::globally).collect(),
        _ => vec![formula.clone()],
    }
}

fn has_next(formula: &Formula) -> bool {
    matches!(formula, Formula::Next(_)) || formula.operands().any(has_next)
}
