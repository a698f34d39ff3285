//! A guarantee in HOA, and as a Graphviz picture. Names are identifiers, so none needs escaping.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use proviso_model::discrete::Domain;

use crate::listing::Listing;
use crate::monitor::Monitor;

pub struct Contract<'a> {
    pub monitor: &'a Monitor,
    pub own: &'a Listing<'a>,
    pub other: &'a Listing<'a>,
}

/// An output that the promising side shows, and one that it hears if that matters.
type Letter = (usize, Option<usize>);

/// An atomic proposition: an output variable has a value.
struct Atom {
    name: String,
    variable: usize,
    value: i64,
}

impl Contract<'_> {
    pub fn hoa(&self) -> String {
        let own = atoms(self.own);
        let mut heard = atoms(self.other);
        heard.retain(|_| self.monitor.listens());
        let mut text = format!(
            "HOA: v1\nname: \"{}\"\nStates: {}\nStart: 0\nAP: {}",
            self.title(),
            self.monitor.states(),
            own.len() + heard.len()
        );
        (own.iter().chain(&heard)).for_each(|atom| _ = write!(text, " \"{}\"", atom.name));
        text += "\nacc-name: all\nAcceptance: 0 t\n";
        text += "properties: trans-labels explicit-labels state-acc deterministic\n--BODY--\n";
        let cube = |atoms: &[Atom], values: &[i64], first: usize| -> Vec<String> {
            let literal = |(atom, number): (&Atom, usize)| match values[atom.variable] == atom.value
            {
                true => number.to_string(),
                false => format!("!{number}"),
            };
            atoms.iter().zip(first..).map(literal).collect()
        };
        for state in 0..self.monitor.states() {
            let _ = writeln!(text, "State: {state}");
            for (target, letters) in self.edges(state) {
                let label = |&(output, other): &Letter| {
                    let mut literals = cube(&own, &self.own.outputs[output], 0);
                    if let Some(other) = other {
                        literals.extend(cube(&heard, &self.other.outputs[other], own.len()));
                    }
                    joined(&literals, "&", "t")
                };
                let labels: Vec<String> = letters.iter().map(label).collect();
                let _ = writeln!(text, "[{}] {target}", labels.join(" | "));
            }
        }
        text + "--END--\n"
    }

    pub fn dot(&self) -> String {
        let mut text = format!(
            "digraph guarantee {{\n  label=\"{}\"\n  labelloc=t\n  rankdir=LR\n  \
             node [shape=circle]\n  start [shape=point]\n  start -> 0\n",
            self.title()
        );
        for state in 0..self.monitor.states() {
            for (target, letters) in self.edges(state) {
                let label = |&(output, other): &Letter| {
                    let mut parts = words(self.own, output, "");
                    parts.extend(
                        other
                            .into_iter()
                            .flat_map(|it| words(self.other, it, "other_")),
                    );
                    joined(&parts, " & ", "true")
                };
                let labels: Vec<String> = letters.iter().map(label).collect();
                let is_all =
                    letters.iter().filter(|it| it.1.is_none()).count() == self.own.outputs.len();
                let label = if is_all {
                    "true".into()
                } else {
                    labels.join("\\n")
                };
                let _ = writeln!(text, "  {state} -> {target} [label=\"{label}\"]");
            }
        }
        text + "}\n"
    }

    fn title(&self) -> String {
        let [own, other] = [self.own, self.other].map(|side| &side.party.name);
        format!("what {own} guarantees and {other} assumes")
    }

    /// The allowed letters of a state, by their target.
    fn edges(&self, state: usize) -> BTreeMap<usize, Vec<Letter>> {
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        for output in (0..self.own.outputs.len()).filter(|&it| self.monitor.allows(state, it)) {
            let targets: Vec<usize> = (0..self.other.outputs.len())
                .filter_map(|heard| self.monitor.step(state, output, heard))
                .collect();
            if targets.iter().all(|&target| target == targets[0]) {
                edges.entry(targets[0]).or_default().push((output, None));
                continue;
            }
            for (heard, target) in targets.into_iter().enumerate() {
                edges.entry(target).or_default().push((output, Some(heard)));
            }
        }
        edges
    }
}

/// A Boolean output is one atom. Any other has an atom for each value that it can show.
fn atoms(side: &Listing) -> Vec<Atom> {
    let mut atoms = Vec::new();
    for (variable, output) in side.party.system.outputs.iter().enumerate() {
        let name = format!("{}.{}", side.party.name, output.variable.name);
        let atom = |name, value| Atom {
            name,
            variable,
            value,
        };
        match &output.variable.domain {
            Domain::Boolean => atoms.push(atom(name, 1)),
            domain => {
                let values: BTreeSet<i64> = side.outputs.iter().map(|it| it[variable]).collect();
                let named = |value| atom(format!("{name}={}", domain.show(value)), value);
                atoms.extend(values.into_iter().map(named));
            }
        }
    }
    atoms
}

/// The conditions that make up an output, as a transition's guard would write them.
fn words(side: &Listing, output: usize, prefix: &str) -> Vec<String> {
    let variables = side.party.system.outputs.iter().map(|it| &it.variable);
    let pairs = variables.zip(&side.outputs[output]);
    pairs
        .map(|(variable, &value)| match (&variable.domain, value) {
            (Domain::Boolean, 0) => format!("!{prefix}{}", variable.name),
            (Domain::Boolean, _) => format!("{prefix}{}", variable.name),
            (domain, _) => format!("{prefix}{} = {}", variable.name, domain.show(value)),
        })
        .collect()
}

fn joined(parts: &[String], separator: &str, if_empty: &str) -> String {
    match parts {
        [] => if_empty.to_owned(),
        _ => parts.join(separator),
    }
}
