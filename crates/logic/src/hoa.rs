//! Output in the Hanoi Omega-Automata format.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::diagram::DecisionDiagram;
use crate::error::{Limits, Result};
use crate::formula::quoted;
use crate::store::{Ref, Store};
use crate::{Alphabet, ParityAutomaton};

/// A guard with more paths than this is given a name, so that no label grows exponentially.
const MAX_INLINE_PATHS: usize = 64;
/// Writing this much text is one step of work.
const BYTES_PER_STEP: usize = 8;

impl ParityAutomaton {
    /// The automaton in HOA. `alphabet` is the one that it was built for.
    pub fn to_hoa(&self, alphabet: &Alphabet, limits: &Limits<'_>) -> Result<String> {
        let sets = self.max_priority() + 1;
        let mut acceptance = String::from("Inf(0)");
        for set in 1..sets {
            let inner = match set {
                1 => acceptance,
                _ => format!("({acceptance})"),
            };
            acceptance = match set % 2 {
                0 => format!("Inf({set}) | {inner}"),
                _ => format!("Fin({set}) & {inner}"),
            };
        }
        let complete = match alphabet.possible().is_true() {
            true => " complete",
            false => "",
        };
        let headers = format!(
            "acc-name: parity max even {sets}\nAcceptance: {sets} {acceptance}\n\
             properties: trans-labels explicit-labels trans-acc colored deterministic{complete}\n"
        );
        self.diagram
            .to_hoa(alphabet.names(), &headers, limits, |label, leaf| {
                let step = self.transition(leaf)?;
                Some(format!("[{label}] {} {{{}}}", step.target, step.priority))
            })
    }
}

impl DecisionDiagram {
    /// HOA for the automaton whose state `q` is root `q`, and whose initial state is 0. `headers`
    /// are whole lines, with the acceptance among them. `edge` is given a leaf and the label of
    /// the letters that reach it, and returns the edge's line, or `None` to leave it out.
    pub fn to_hoa(
        &self,
        atoms: &[String],
        headers: &str,
        limits: &Limits<'_>,
        edge: impl Fn(&str, u32) -> Option<String>,
    ) -> Result<String> {
        let mut labels = Labels {
            store: Store::new(atoms.len(), &Budget::new(limits)),
            known: FxHashMap::default(),
            aliases: Vec::new(),
        };
        let mut body = String::new();
        for (state, &root) in self.roots().iter().enumerate() {
            let _ = writeln!(body, "State: {state}");
            let mut guards = FxHashMap::default();
            self.guards(root, &mut labels.store, &mut guards)?;
            for &(leaf, guard) in &guards[&root] {
                if let Some(line) = edge(&labels.of(guard).text, leaf) {
                    labels.store.budget.spend(2 + line.len() / BYTES_PER_STEP)?;
                    let _ = writeln!(body, "{line}");
                }
            }
        }
        let names: String = atoms.iter().map(|a| format!(" {}", quoted(a))).collect();
        Ok(format!(
            "HOA: v1\nStates: {}\nStart: 0\nAP: {}{names}\n{headers}{}--BODY--\n{body}--END--\n",
            self.roots().len(),
            atoms.len(),
            labels.aliases.concat()
        ))
    }
}

#[derive(Clone)]
struct Label {
    text: String,
    paths: usize,
    is_disjunction: bool,
}

struct Labels<'a> {
    store: Store<'a>,
    known: FxHashMap<Ref, Label>,
    aliases: Vec<String>,
}

impl Labels<'_> {
    fn of(&mut self, guard: Ref) -> Label {
        let single = |text: String| Label {
            text,
            paths: 1,
            is_disjunction: false,
        };
        if guard.is_leaf() {
            return single("t".into());
        } else if let Some(known) = self.known.get(&guard) {
            return known.clone();
        }
        let branch = self.store.get(guard);
        let (mut cases, mut paths, mut is_disjunction) = (Vec::new(), 0, false);
        for (sign, side, other) in [
            ("!", branch.low, branch.high),
            ("", branch.high, branch.low),
        ] {
            if side == Ref::FALSE {
                continue;
            }
            let (rest, atom) = (self.of(side), branch.variable);
            paths += rest.paths;
            is_disjunction = other != Ref::FALSE;
            cases.push(match rest {
                _ if side == Ref::TRUE => format!("{sign}{atom}"),
                _ if other == Ref::TRUE => rest.text,
                _ if rest.is_disjunction => format!("{sign}{atom}&({})", rest.text),
                _ => format!("{sign}{atom}&{}", rest.text),
            });
        }
        let mut label = Label {
            text: cases.join(" | "),
            paths,
            is_disjunction,
        };
        self.store
            .budget
            .note(4 + label.text.len() / BYTES_PER_STEP);
        if paths > MAX_INLINE_PATHS {
            let name = format!("@g{}", self.aliases.len());
            self.aliases.push(format!("Alias: {name} {}\n", label.text));
            label = single(name);
        }
        self.known.insert(guard, label.clone());
        label
    }
}
