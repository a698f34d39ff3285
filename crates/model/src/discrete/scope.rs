//! What the names in an expression mean.

use std::collections::{BTreeMap, BTreeSet};

use super::typed::Typed;
use super::{Finite, Source};

/// Variables, definitions and outputs; and named values, which may share a name with these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Scope {
    pub terms: BTreeMap<String, Typed>,
    pub values: BTreeSet<String>,
}

impl Scope {
    pub fn define(&mut self, name: &str, typed: Typed) {
        self.values.extend(typed.names().iter().cloned());
        self.terms.insert(name.to_owned(), typed);
    }

    pub fn declare(&mut self, source: Source, variables: &[Finite]) {
        for (index, Finite { name, domain }) in variables.iter().enumerate() {
            self.define(name, Typed::variable(source, index, domain));
        }
    }

    /// The meaning of `name` where one of the `expected` values would fit.
    pub fn find(&self, name: &str, expected: &[String]) -> Option<Typed> {
        let is_expected = expected.iter().any(|value| value == name);
        match self.terms.get(name) {
            Some(typed) if !is_expected => Some(typed.clone()),
            _ => self.values.contains(name).then(|| Typed::name(name)),
        }
    }

    pub fn names(&self) -> Vec<&String> {
        self.terms.keys().chain(&self.values).collect()
    }
}
