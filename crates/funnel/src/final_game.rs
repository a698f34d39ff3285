//! The final game: the controller picks a policy, and the environment picks what happens under it.
//!
//! Between letters the funnels may change zone, or nothing may happen for ever; the last letter
//! then decides the run. A policy that is held does not stay outside its target for ever, which is
//! its persistent live group.

use proviso_games::{AugmentedTemplate, GroupEdge, PersistentLiveGroup, Player, solve_augmented};
use proviso_runtime::funnel::{HOLD, Move, OutputChoice, Plan};
use proviso_runtime::{Interrupted, Progress};

use crate::explorer::Explored;
use crate::letters::{Conduct, Letters, Next};
use crate::machine::Machine;
use crate::network::Network;
use crate::objectives::Objectives;
use crate::policies::Repertoire;

/// Which policies the controller may use in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    /// Those that lead to what that state's objectives ask for.
    Own,
    All,
}

/// A zone with a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub zone: u32,
    pub reading: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// The controller picks a policy.
    Position {
        situation: u32,
        place: Place,
    },
    /// The environment picks the next zone, and whether the letter changes.
    Following {
        situation: u32,
        place: Place,
        policy: u32,
    },
    /// The environment picks a reading for a new letter.
    Change {
        root: u32,
        zone: u32,
    },
    /// The rest of the letter is being chosen.
    Node {
        node: u32,
        place: Place,
    },
    Won,
    Lost,
}

/// What the final game is made of.
#[derive(Clone, Copy)]
pub struct Arena<'a> {
    pub machine: &'a Machine,
    pub network: &'a Network,
    pub repertoire: &'a Repertoire,
    pub objectives: &'a Objectives,
    pub conduct: Conduct,
    pub offer: Offer,
}

pub struct FinalGame {
    pub explored: Explored<Vertex>,
    pub template: AugmentedTemplate,
}

impl Arena<'_> {
    /// Builds and solves the game from every first letter in every zone.
    pub fn solve(&self, progress: &dyn Progress) -> Result<FinalGame, Interrupted> {
        let mut letters = Letters::new(self.machine, self.conduct);
        let zones = 0..self.repertoire.atlas.zones.len() as u32;
        let mut usable = vec![Vec::new(); zones.len()];
        for (policy, plans) in (0..).zip(&self.repertoire.policies) {
            for plan in &plans.plans {
                usable[plan.zone as usize].push((policy, plan));
            }
        }
        let root = self.machine.initial_root;
        let roots = zones.map(|zone| Vertex::Change { root, zone });
        let explored = Explored::new(roots, progress, |vertex, successors| {
            self.expand(vertex, &usable, &mut letters, successors)
        })?;
        let groups = self.live_groups(&explored);
        let template = solve_augmented(&explored.game, &groups, &|| progress.cancelled())
            .map_err(|_| Interrupted::Cancelled)?;
        Ok(FinalGame { explored, template })
    }

    /// The label of each reading of a zone.
    pub fn labels(&self, zone: u32) -> &[u32] {
        &self.network.areas[self.repertoire.areas[zone as usize] as usize].labels
    }

    fn expand(
        &self,
        vertex: Vertex,
        usable: &[Vec<(u32, &Plan)>],
        letters: &mut Letters,
        successors: &mut Vec<Vertex>,
    ) -> (Player, u32) {
        let continuing = |next: Next, place: Place| match next {
            Next::Node(node) => Vertex::Node { node, place },
            Next::Situation(situation) => Vertex::Position { situation, place },
            Next::Won => Vertex::Won,
            Next::Lost => Vertex::Lost,
        };
        match vertex {
            Vertex::Position { situation, place } => {
                // Where the template leaves the choice free, the first of these is taken.
                let usable = usable[place.zone as usize].iter();
                let settles = |&&(policy, plan): &&(u32, &Plan)| {
                    plan.is_target && self.is_own(situation, policy)
                };
                let moves_on = |entry: &&(u32, &Plan)| {
                    !entry.1.is_target
                        && (self.offer == Offer::All || self.is_own(situation, entry.0))
                };
                let policies = (usable.clone().filter(settles).map(|entry| entry.0))
                    .chain([HOLD])
                    .chain(usable.filter(moves_on).map(|entry| entry.0));
                successors.extend(policies.map(|policy| Vertex::Following {
                    situation,
                    place,
                    policy,
                }));
                let is_calm = self.machine.situations[situation as usize].calm;
                (Player::Even, u32::from(!is_calm))
            }
            Vertex::Following {
                situation,
                place,
                policy,
            } => {
                let root = self.machine.situations[situation as usize].root;
                let label = self.labels(place.zone)[usize::from(place.reading)];
                let plan = self.repertoire.policies[policy as usize].plan(place.zone);
                let onward = plan.iter().flat_map(|plan| &plan.successors);
                for &zone in std::iter::once(&place.zone).chain(onward) {
                    successors.push(Vertex::Change { root, zone });
                    if let Some(reading) = self.labels(zone).iter().position(|&it| it == label) {
                        let place = Place {
                            zone,
                            reading: reading as u8,
                        };
                        successors.push(Vertex::Position { situation, place });
                    }
                }
                (Player::Odd, 0)
            }
            Vertex::Change { root, zone } => {
                for (reading, &label) in (0..).zip(self.labels(zone)) {
                    let next = letters.enter(root, &self.network.labels.all()[label as usize]);
                    successors.push(continuing(next, Place { zone, reading }));
                }
                (Player::Odd, 0)
            }
            Vertex::Node { node, place } => {
                let choice = letters.choice(node);
                successors.extend(
                    choice
                        .options
                        .into_iter()
                        .map(|next| continuing(next, place)),
                );
                (choice.owner, choice.priority)
            }
            // A loop, since a dead end would attract every play before the guarantees do.
            Vertex::Won => {
                successors.push(Vertex::Won);
                (Player::Odd, 0)
            }
            Vertex::Lost => (Player::Even, 0),
        }
    }

    fn is_own(&self, situation: u32, policy: u32) -> bool {
        let root = self.machine.situations[situation as usize].root;
        let serves = &self.repertoire.serves[policy as usize];
        (self.objectives.wanted.get(&root))
            .is_some_and(|wanted| wanted.iter().any(|it| serves.contains(it)))
    }

    /// For each policy, a group over the states that want its target, and one of a later tier over
    /// all states. A robot stands still while it is owed a change, so no group counts on progress
    /// where it could be owed one for ever.
    fn live_groups(&self, explored: &Explored<Vertex>) -> Vec<PersistentLiveGroup> {
        let repertoire = self.repertoire;
        let restless = self.machine.owing_for_ever();
        let mut between = vec![Vec::new(); repertoire.atlas.zones.len()];
        let mut choices = vec![Vec::new(); repertoire.policies.len()];
        for (vertex, key) in (0..).zip(&explored.keys) {
            match *key {
                Vertex::Change { zone, .. }
                | Vertex::Node {
                    place: Place { zone, .. },
                    ..
                } => {
                    between[zone as usize].push(vertex);
                }
                Vertex::Following {
                    situation,
                    place,
                    policy,
                } if !restless[situation as usize] => {
                    let position = explored.game.predecessors(vertex)[0];
                    choices[policy as usize].push((position, vertex, situation, place.zone));
                }
                _ => {}
            }
        }
        let mut groups = Vec::new();
        for ((index, policy), choices) in (0..).zip(&repertoire.policies).zip(&choices) {
            let mut costs = vec![None; between.len()];
            let mut shared = Vec::new();
            for plan in policy.plans.iter().filter(|plan| !plan.is_target) {
                costs[plan.zone as usize] =
                    Some(plan.costs.iter().sum::<f32>() / plan.costs.len() as f32);
                shared.extend(&between[plan.zone as usize]);
            }
            let mut add = |tier: u8, admits: &dyn Fn(u32) -> bool| {
                let edge = |&(from, to, situation, zone): &(u32, u32, u32, u32)| {
                    let cost = costs[zone as usize].filter(|_| admits(situation))?;
                    Some(GroupEdge { from, to, cost })
                };
                let edges: Vec<GroupEdge> = choices.iter().filter_map(edge).collect();
                if !edges.is_empty() {
                    let ends = edges.iter().flat_map(|edge| [edge.from, edge.to]);
                    let sources = ends.chain(shared.iter().copied()).collect();
                    groups.push(PersistentLiveGroup {
                        sources,
                        edges,
                        targets: Vec::new(),
                        tier,
                    });
                }
            };
            add(0, &|situation| self.is_own(situation, index));
            if self.offer == Offer::All {
                let is_crossing = repertoire.serves[index as usize].is_empty();
                add(1 + u8::from(is_crossing), &|_| true);
            }
        }
        groups
    }

    /// The first move that the template allows in each winning position and choice of outputs.
    pub fn strategy(&self, solved: &FinalGame) -> (Vec<Move>, Vec<OutputChoice>) {
        let letters = Letters::new(self.machine, self.conduct);
        let zones = &self.repertoire.atlas.zones;
        let number =
            |place: Place| zones[place.zone as usize].first_place + u32::from(place.reading);
        let (mut moves, mut output_choices) = (Vec::new(), Vec::new());
        let keys = &solved.explored.keys;
        for (vertex, key) in (0..).zip(keys) {
            let Some(chosen) = solved.template.allowed(vertex).next() else {
                continue;
            };
            match (*key, keys[chosen as usize]) {
                (
                    _,
                    Vertex::Following {
                        situation,
                        place,
                        policy,
                    },
                ) => {
                    moves.push(Move {
                        situation,
                        place: number(place),
                        policy,
                    });
                }
                (Vertex::Node { node, place }, Vertex::Node { node: leaf, .. }) => {
                    let answers = letters.answers(node).into_iter();
                    let raised = answers
                        .filter(|answer| answer.0 == leaf)
                        .flat_map(|it| it.1)
                        .collect();
                    output_choices.push(OutputChoice {
                        place: number(place),
                        node,
                        raised,
                    });
                }
                _ => {}
            }
        }
        moves.sort_unstable();
        output_choices.sort_unstable();
        (moves, output_choices)
    }
}
