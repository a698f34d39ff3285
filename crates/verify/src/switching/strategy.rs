//! The stored moves against the automaton and everything that the world can do.

use proviso_model::{Context, Mission};
use proviso_runtime::Node;
use proviso_runtime::funnel::{Action, Plan, Position, Tables, Transition};

use super::{label, plan_in};
use crate::graph::{self, Edge, Numbering, Parity, find_cycle};
use crate::logic::{Automaton, Branching};
use crate::report::{Finding, counted, require};

/// A zone, and a state of the outputs.
type Place = (u32, u32);

/// A moment of a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// A letter has been read, and this move applies.
    Position(usize),
    /// The next letter is about to be read from `root`.
    Change { root: u32, place: Place },
    /// The letter is known up to its flags, and has led to `node`.
    Reading { node: u32, place: Place },
}

pub(super) struct Game<'a> {
    mission: &'a Mission,
    tables: Tables<'a>,
    automaton: &'a Automaton,
    name: &'a dyn Fn(u32) -> String,
    labels: Vec<Vec<u32>>,
    first_output: u32,
    first_mode: u32,
    first_flag: u32,
}

impl<'a> Game<'a> {
    pub fn new(
        mission: &'a Mission,
        tables: Tables<'a>,
        automaton: &'a Automaton,
        name: &'a dyn Fn(u32) -> String,
    ) -> Self {
        let first_output = 2 * mission.regions.len() as u32;
        let first_mode = first_output + 2 * mission.context.outputs.len() as u32;
        Self {
            mission,
            tables,
            automaton,
            name,
            labels: tables.zones.iter().map(label).collect(),
            first_output,
            first_mode,
            first_flag: first_mode + mission.context.modes.len() as u32,
        }
    }

    /// Shows that from every stored position, each run stays among the stored positions and is
    /// accepted, unless it holds one policy for ever outside its target while free to drive, or
    /// its outputs never settle while free to.
    pub fn check_moves(&self) -> Finding {
        let strategy = self.tables.strategy;
        let moves = &strategy.moves;
        let mut vertices = Numbering::default();
        for index in 0..moves.len() {
            vertices.number(Vertex::Position(index));
        }
        // For each vertex, a move from which it is reached.
        let mut causes: Vec<usize> = (0..moves.len()).collect();
        let (mut edges, mut from) = (Vec::new(), 0);
        while let Some(&vertex) = vertices.items.get(from as usize) {
            let cause = causes[from as usize];
            let flaw = self.expand(vertex, |to, priority| {
                edges.push(Edge {
                    from,
                    to: vertices.number(to),
                    priority,
                    tag: (),
                });
            });
            require!(
                flaw.is_none(),
                "after {}, {}",
                self.describe(cause),
                flaw.unwrap_or_default()
            );
            causes.resize(vertices.items.len(), cause);
            graph::within_limit(&edges)?;
            from += 1;
        }

        let position = |edge: &Edge| Some(edge.from as usize).filter(|&it| it < moves.len());
        let cycle = find_cycle(edges, Parity::Odd, |component| {
            let positions = || component.iter().filter_map(position);
            let mut held = None;
            let is_under_way = |index: usize| {
                *held.get_or_insert(moves[index].1) == moves[index].1
                    && self.plan(index).is_some_and(|plan| !plan.is_target)
            };
            let is_settling =
                |index: usize| !strategy.output_states[moves[index].0.outputs as usize].is_steady();
            if positions().all(is_under_way) || positions().all(is_settling) {
                // Only a system that is always owed a change can fail to get on.
                let is_owed =
                    |index: usize| strategy.situations[moves[index].0.situation as usize].owed;
                component.retain(|edge| position(edge).is_none_or(is_owed));
            }
        });
        let culprit = cycle.and_then(|cycle| cycle.iter().find_map(position));
        require!(
            culprit.is_none(),
            "a run that the automaton rejects can come back for ever to {}",
            self.describe(culprit.unwrap_or_default())
        );
        let positions = counted(moves.len(), "position");
        Ok(format!("every run from {positions} is accepted"))
    }

    /// Shows that a run can begin in one of the zones: in the start's context, if there is one.
    pub fn check_start(&self, zones: &[u32]) -> Finding {
        require!(!zones.is_empty(), "no funnel holds the start");
        let states = (0..).zip(&self.tables.strategy.output_states);
        let steady = states.filter(|(_, state)| state.is_steady());
        let mut places =
            steady.flat_map(|(outputs, _)| zones.iter().map(move |&zone| (zone, outputs)));
        let Some(start) = &self.mission.start else {
            let (mut vertices, root) = (Numbering::default(), self.automaton.initial_root);
            places.for_each(|place| _ = vertices.number(Vertex::Change { root, place }));
            let mut done = 0;
            while let Some(&vertex) = vertices.items.get(done) {
                if let Vertex::Position(_) = vertex {
                    return Ok("the mission has none, and some state wins".into());
                }
                self.expand(vertex, |next, _| _ = vertices.number(next));
                done += 1;
            }
            return Err(crate::Fault::Failed("no run can begin anywhere".into()));
        };
        require!(
            places.any(|place| self.begins(place, &start.context)),
            "no funnel around the start has a move for the start's context"
        );
        Ok("the start is in a funnel that wins".into())
    }

    /// Gives each successor of `vertex` with the priority on the way, or else says what is wrong.
    /// The priorities 0 and 1 judge a run in which no letter comes again.
    fn expand(&self, vertex: Vertex, mut add: impl FnMut(Vertex, u32)) -> Option<String> {
        let strategy = self.tables.strategy;
        match vertex {
            Vertex::Position(index) => {
                let (at, action) = strategy.moves[index];
                let situation = strategy.situations[at.situation as usize];
                let (root, priority) = (situation.root, u32::from(!situation.calm));
                let change = |zone, outputs| Vertex::Change {
                    root,
                    place: (zone, outputs),
                };
                if let Action::Switch(outputs) = action {
                    add(change(at.zone, outputs), priority);
                    return None;
                }
                add(vertex, priority);
                add(change(at.zone, at.outputs), priority);
                if situation.owed {
                    return None;
                }
                add(
                    change(at.zone, strategy.output_states[at.outputs as usize].settled),
                    priority,
                );
                for &zone in self.plan(index).into_iter().flat_map(|it| &it.successors) {
                    let place = (zone, at.outputs);
                    if self.labels[zone as usize] != self.labels[at.zone as usize] {
                        add(change(zone, at.outputs), priority);
                    } else if let Some(next) = self.position(at.situation, place) {
                        add(next, priority);
                    } else {
                        return Some(format!("there is no move {}", self.locate(place)));
                    }
                }
            }
            Vertex::Change { root, place } => {
                let node = self.after_place(root, place);
                // Without modes this runs once, and skips nothing.
                for mode in self.first_mode..self.first_flag.max(self.first_mode + 1) {
                    let node = self.automaton.skip(node, self.first_flag, |it| it == mode);
                    add(Vertex::Reading { node, place }, 0);
                }
            }
            Vertex::Reading { node, place } => {
                if let Branching::Test(_, children) = self.automaton.node(node) {
                    (children.into_iter()).for_each(|node| add(Vertex::Reading { node, place }, 0));
                    return None;
                }
                let flaw = |what| Some(format!("a step {} {what}", self.locate(place)));
                match self.transition(node) {
                    Transition::To {
                        situation,
                        priority,
                    } => match self.position(situation, place) {
                        Some(next) => add(next, priority + 2),
                        None => return flaw("can lead to a position without a move"),
                    },
                    Transition::AssumptionBroken => {}
                    Transition::GuaranteeBroken => return flaw("can break a guarantee"),
                    Transition::Impossible => return flaw("is wrongly held to be impossible"),
                }
            }
        }
        None
    }

    /// Whether a run that begins in `place` and `context` has a move.
    fn begins(&self, place: Place, context: &Context) -> bool {
        let holds = |variable: u32| match variable.checked_sub(self.first_flag) {
            Some(flag) => context.flags[flag as usize],
            None => context.mode == Some((variable - self.first_mode) as usize),
        };
        let node = self.after_place(self.automaton.initial_root, place);
        let leaf = self.automaton.skip(node, u32::MAX, holds);
        matches!(self.transition(leaf), Transition::To { situation, .. }
            if self.position(situation, place).is_some())
    }

    fn after_place(&self, root: u32, (zone, outputs): Place) -> u32 {
        let state = &self.tables.strategy.output_states[outputs as usize];
        (self.automaton).skip(root, self.first_mode, |variable| {
            match variable.checked_sub(self.first_output) {
                None => self.labels[zone as usize].contains(&variable),
                Some(it) if it % 2 == 0 => state.before.contains(&(it / 2)),
                Some(it) => state.raised.contains(&(it / 2)),
            }
        })
    }

    fn transition(&self, leaf: u32) -> Transition {
        match self.tables.strategy.diagram.0[leaf as usize] {
            Node::Leaf(leaf) => self.tables.strategy.transitions[leaf as usize],
            Node::Branch { .. } => unreachable!("every variable was skipped"),
        }
    }

    fn position(&self, situation: u32, (zone, outputs): Place) -> Option<Vertex> {
        let (moves, at) = (
            &self.tables.strategy.moves,
            Position::new(situation, zone, outputs),
        );
        moves
            .binary_search_by_key(&at, |it| it.0)
            .ok()
            .map(Vertex::Position)
    }

    /// The plan that a move follows. Without one, the system stays in its zone.
    fn plan(&self, index: usize) -> Option<&'a Plan> {
        match self.tables.strategy.moves[index] {
            (at, Action::Follow(policy)) => {
                plan_in(&self.tables.policies[policy as usize], at.zone)
            }
            _ => None,
        }
    }

    fn describe(&self, index: usize) -> String {
        let (at, action) = self.tables.strategy.moves[index];
        let what = match action {
            Action::Follow(policy) => format!("{:?}", self.tables.policies[policy as usize].name),
            _ => "a change of outputs".into(),
        };
        format!(
            "move {index}, {what} {}",
            self.locate((at.zone, at.outputs))
        )
    }

    fn locate(&self, (number, _): Place) -> String {
        let zone = &self.tables.zones[number as usize];
        let name = |region: &u32| &self.mission.regions[*region as usize].name;
        let inside = zone.inside.iter().map(|it| format!("in `{}`", name(it)));
        let edges = (zone.straddled.iter()).map(|it| format!("at the edge of `{}`", name(it)));
        let names = inside.chain(edges).reduce(|list, it| list + " and " + &it);
        format!(
            "{} (zone {number}, with {})",
            names.as_deref().unwrap_or("in no region"),
            (self.name)(zone.funnels.start)
        )
    }
}
