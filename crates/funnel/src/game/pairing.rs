//! Following an earlier strategy's automaton along with a new one.

use proviso_logic::Interner;
use proviso_runtime::funnel::{Transition, ZoneStrategy};
use proviso_runtime::{Diagram, Node};
use rustc_hash::FxHashMap;

use super::machine::Machine;

/// `machine` run beside an earlier strategy's automaton, and for each of its situations that
/// strategy's own, while it has one.
pub fn beside(machine: &Machine, strategy: &ZoneStrategy) -> (Machine, Vec<Option<u32>>) {
    let mut pairing = Pairing {
        machine,
        strategy,
        memo: FxHashMap::default(),
        nodes: Interner::default(),
        transitions: Interner::default(),
        situations: Interner::default(),
    };
    let initial_root = pairing.combine(machine.initial_root, Some(strategy.initial_root));
    let mut situations = Vec::new();
    while situations.len() < pairing.situations.len() {
        let (new, old) = pairing.situations[situations.len() as u32];
        let mut situation = machine.situations[new as usize];
        let old_root = old.map(|old| strategy.situations[old as usize].root);
        situation.root = pairing.combine(situation.root, old_root);
        situations.push(situation);
    }
    let paired = Machine {
        diagram: Diagram(pairing.nodes.into_values()),
        initial_root,
        transitions: pairing.transitions.into_values(),
        situations,
        ..*machine
    };
    (
        paired,
        pairing
            .situations
            .into_values()
            .into_iter()
            .map(|(_, old)| old)
            .collect(),
    )
}

struct Pairing<'a> {
    machine: &'a Machine,
    strategy: &'a ZoneStrategy,
    memo: FxHashMap<(u32, Option<u32>), u32>,
    nodes: Interner<Node>,
    transitions: Interner<Transition>,
    situations: Interner<(u32, Option<u32>)>,
}

impl Pairing<'_> {
    fn combine(&mut self, new: u32, old: Option<u32>) -> u32 {
        if let Some(&known) = self.memo.get(&(new, old)) {
            return known;
        }
        let (ours, theirs) = (&self.machine.diagram, &self.strategy.diagram);
        let tested = |node: Node| match node {
            Node::Branch { variable, .. } => Some(variable),
            Node::Leaf(_) => None,
        };
        let nodes = [Some(ours.node(new)), old.map(|old| theirs.node(old))];
        let id = if let Some(variable) = nodes.into_iter().flatten().filter_map(tested).min() {
            let [low, high] = [false, true].map(|value| {
                let step = |diagram: &Diagram, id: u32| {
                    diagram.descend(id, variable as usize + 1, |_| value)
                };
                self.combine(step(ours, new), old.map(|old| step(theirs, old)))
            });
            if low == high {
                low
            } else {
                self.nodes.number(Node::Branch {
                    variable,
                    low,
                    high,
                })
            }
        } else {
            let mut transition = self.machine.transitions[ours.evaluate(new, &[]) as usize];
            if let Transition::To { situation, .. } = &mut transition {
                let old = old.and_then(|old| {
                    match self.strategy.transitions[theirs.evaluate(old, &[]) as usize] {
                        Transition::To { situation, .. } => Some(situation),
                        _ => None,
                    }
                });
                *situation = self.situations.number((*situation, old));
            }
            self.nodes
                .number(Node::Leaf(self.transitions.number(transition)))
        };
        self.memo.insert((new, old), id);
        id
    }
}
