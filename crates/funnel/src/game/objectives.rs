//! The initial game, in which the system jumps to any label at will, and the reach-while-avoid
//! objectives that its strategy template asks for.

use fixedbitset::FixedBitSet;
use proviso_games::{EdgeRule, Template, template};
use proviso_model::Context;
use proviso_runtime::{Interrupted, Node, Progress};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explorer::Explored;
use super::free_game::{Vertex, explore};
use super::letters::Conduct;
use super::machine::Machine;
use crate::roadmap::Floor;
use crate::roadmap::{Labels, Objective, Signature};

pub struct InitialGame {
    pub explored: Explored<Vertex>,
    pub template: Template,
}

/// The objectives, those that avoid less first, and the targets that each state asks for.
pub struct Objectives {
    pub all: Vec<Objective>,
    pub wanted: FxHashMap<u32, Vec<u32>>,
}

impl InitialGame {
    pub fn solve(
        machine: &Machine,
        labels: &Labels,
        conduct: Conduct,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let root = Vertex::State {
            root: machine.initial_root,
            room: 0,
        };
        let explored = explore(machine, &Floor::open(labels), conduct, [root], progress)?;
        let template = template(&explored.game);
        Ok(Self { explored, template })
    }

    /// Whether the game can be won after a first letter with this label and context; without a
    /// context, in some context.
    pub fn wins_first(
        &self,
        machine: &Machine,
        label: &Signature,
        context: Option<&Context>,
    ) -> bool {
        let mut pending =
            machine.after_any_outputs(machine.after_regions(machine.initial_root, label));
        if let Some(context) = context {
            (pending.iter_mut()).for_each(|node| *node = machine.after_context(*node, context));
        }
        let mut seen = FxHashSet::default();
        while let Some(node) = pending.pop() {
            let vertex = self.explored.vertex(Vertex::Node { node, room: 0 });
            if vertex.is_some_and(|vertex| self.template.wins(vertex)) {
                return true;
            }
            if let (Node::Branch { low, high, .. }, true) =
                (machine.diagram.node(node), seen.insert(node))
            {
                pending.extend([low, high]);
            }
        }
        false
    }

    /// Whether the game is won after a first letter with this label, whatever the context is.
    pub fn always_wins_first(&self, label: u32) -> bool {
        self.template.moves(0)[label as usize].1 != EdgeRule::Unsafe
    }

    /// For each winning state: reach what the template allows, avoiding what it forbids, and again
    /// avoiding also what it allows only finitely often.
    pub fn objectives(&self, labels: &Labels) -> Objectives {
        let mut requests = Vec::new();
        for (vertex, key) in (0..).zip(&self.explored.keys) {
            let (&Vertex::State { root, .. }, true) = (key, self.template.wins(vertex)) else {
                continue;
            };
            let moves = self.template.moves(vertex);
            let ruled = |rule: EdgeRule| labels.select(|label| moves[label].1 == rule);
            let live = ruled(EdgeRule::Live);
            let reach = if live.is_clear() {
                ruled(EdgeRule::Free)
            } else {
                live
            };
            requests.push((
                root,
                reach,
                ruled(EdgeRule::Unsafe),
                ruled(EdgeRule::CoLive),
            ));
        }
        // The goal is what is left of `reach` among the labels that no state forbids.
        let mut risky = FixedBitSet::with_capacity(labels.all().len());
        for (_, _, forbidden, _) in &requests {
            risky.union_with(forbidden);
        }
        let mut goals = FxHashMap::default();
        let mut objectives = Objectives {
            all: Vec::new(),
            wanted: FxHashMap::default(),
        };
        let mut seen = FxHashSet::default();
        for (root, reach, forbidden, transient) in requests {
            let sure: Vec<usize> = reach.difference(&risky).collect();
            let goal = if sure.is_empty() {
                reach.ones().collect()
            } else {
                sure
            };
            let fresh = goals.len() as u32;
            let target = *goals.entry(goal).or_insert(fresh);
            objectives.wanted.entry(root).or_default().push(target);
            for avoid in [forbidden.clone(), &forbidden | &transient] {
                let reach = reach.clone();
                let objective = Objective {
                    reach,
                    avoid,
                    target,
                };
                if seen.insert(objective.clone()) {
                    objectives.all.push(objective);
                }
            }
        }
        objectives
            .all
            .sort_by_key(|objective| objective.avoid.count_ones(..));
        objectives
    }
}
