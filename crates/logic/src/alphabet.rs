//! The atoms of an automaton, and the letters that can occur.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet};
use rustc_hash::FxHashMap;

use crate::Formula;
use crate::error::{Error, Result, at_most};

/// The most atoms in an alphabet.
pub const MAX_ATOMS: usize = 2_000;

/// Atoms in a fixed order. A letter is a `&[bool]` in that order, and atom `i` is variable `i` of
/// every BDD and decision diagram.
#[derive(Clone, Debug)]
pub struct Alphabet {
    names: Vec<String>,
    indices: FxHashMap<String, usize>,
    variables: BddVariableSet,
    possible: Bdd,
}

impl Alphabet {
    /// An alphabet in which every letter can occur.
    pub fn new(names: &[impl AsRef<str>]) -> Result<Self> {
        at_most(names.len(), MAX_ATOMS, "names")?;
        let names: Vec<String> = names.iter().map(|name| name.as_ref().into()).collect();
        let mut indices = FxHashMap::default();
        for (index, name) in names.iter().enumerate() {
            if indices.insert(name.clone(), index).is_some() {
                return Err(Error::RepeatedAtom(name.clone()));
            }
        }
        // The library refuses some characters in names, so it is not told them.
        let variables = BddVariableSet::new_anonymous(names.len() as u16);
        Ok(Self {
            possible: variables.mk_true(),
            names,
            indices,
            variables,
        })
    }

    /// Rules out the letters outside `letters`. Automata then speak only of the words that remain.
    pub fn restrict(&mut self, letters: &Bdd) {
        self.possible = self.possible.and(letters);
    }

    /// The atoms' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The position of the atom called `name`.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// The variables of the BDDs over this alphabet. They are anonymous.
    pub fn variables(&self) -> &BddVariableSet {
        &self.variables
    }

    /// The letters that can occur.
    pub fn possible(&self) -> &Bdd {
        &self.possible
    }

    /// The letters in which atom `index` has `value`.
    pub fn literal(&self, index: usize, value: bool) -> Bdd {
        let variable = BddVariable::from_index(index);
        self.variables.mk_literal(variable, value)
    }

    /// The letters in which no two of the atoms `indices` hold.
    pub fn at_most_one(&self, indices: impl IntoIterator<Item = usize>) -> Bdd {
        let atoms: Vec<_> = indices.into_iter().map(BddVariable::from_index).collect();
        self.variables.mk_sat_up_to_k(1, &atoms)
    }

    /// The letters in which exactly one of the atoms `indices` holds.
    pub fn exactly_one(&self, indices: impl IntoIterator<Item = usize>) -> Bdd {
        let atoms: Vec<_> = indices.into_iter().map(BddVariable::from_index).collect();
        self.variables.mk_sat_exactly_k(1, &atoms)
    }

    /// The possible letters that satisfy a Boolean formula.
    pub fn letters(&self, formula: &Formula) -> Result<Bdd> {
        let not = |letters: Bdd| self.possible.and_not(&letters);
        let fold = |start: Bdd, join: fn(&Bdd, &Bdd) -> Bdd| {
            let mut parts = formula.operands();
            parts.try_fold(start, |all, part| Ok(join(&all, &self.letters(part)?)))
        };
        Ok(match formula {
            Formula::Constant(true) | Formula::And(_) => fold(self.possible.clone(), Bdd::and)?,
            Formula::Constant(false) | Formula::Or(_) => fold(self.variables.mk_false(), Bdd::or)?,
            Formula::Atom(name) => self.literal(self.require(name)?, true).and(&self.possible),
            Formula::Not(a) => not(self.letters(a)?),
            Formula::Implies(a, b) => not(self.letters(a)?).or(&self.letters(b)?),
            Formula::Iff(a, b) => not(self.letters(a)?.xor(&self.letters(b)?)),
            _ => return Err(Error::NotBoolean(formula.to_string())),
        })
    }

    pub(crate) fn require(&self, name: &str) -> Result<usize> {
        self.index_of(name)
            .ok_or_else(|| Error::UnknownAtom(name.into()))
    }
}
