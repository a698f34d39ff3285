//! The final game: the controller picks a policy, and the environment picks what happens under it.
//!
//! Between letters the funnels may change zone, or nothing may happen for ever; the last letter
//! then decides the run.

use proviso_games::{AugmentedTemplate, Player};
use proviso_runtime::funnel::{HOLD, Move, OutputChoice, Plan, Situation, Strategy};
use proviso_runtime::{Interrupted, Progress};

use super::explorer::Explored;
use super::letters::{Conduct, Letters, Next};
use super::machine::Machine;
use super::objectives::Objectives;
use crate::roadmap::Labels;
use crate::roadmap::Repertoire;

/// Which policies the controller may use in a position.
#[derive(Clone, Copy, Debug)]
pub enum Offer<'a> {
    /// The one that an earlier strategy uses, given that strategy's situation for each of ours.
    Inherited {
        strategy: &'a Strategy,
        situations: &'a [Option<u32>],
    },
    /// Those that lead to what that state's objectives ask for.
    Own,
    /// Those, and the ones that only settle or cross.
    Local,
    All,
}

/// Where the system may stay for ever, unless it is owed a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// Only where the readings are surely true, since the world may be waiting for the real system.
    WhereCertain,
    Anywhere,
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
    pub labels: &'a Labels,
    pub repertoire: &'a Repertoire,
    pub objectives: &'a Objectives,
    pub conduct: Conduct,
    pub offer: Offer<'a>,
    pub rest: Rest,
}

pub struct FinalGame {
    pub explored: Explored<Vertex>,
    pub template: AugmentedTemplate,
}

impl Arena<'_> {
    /// Builds the game from every first letter in every zone.
    pub fn explore(&self, progress: &dyn Progress) -> Result<Explored<Vertex>, Interrupted> {
        let mut letters = Letters::new(self.machine, self.conduct);
        let zones = 0..self.repertoire.zones.len() as u32;
        let mut usable = vec![Vec::new(); zones.len()];
        for (policy, plans) in (0..).zip(&*self.repertoire.policies) {
            for plan in &plans.plans {
                usable[plan.zone as usize].push((policy, plan));
            }
        }
        let root = self.machine.initial_root;
        let roots = zones.map(|zone| Vertex::Change { root, zone });
        Explored::new(roots, progress, |vertex, successors| {
            self.expand(vertex, &usable, &mut letters, successors)
        })
    }

    /// The label of each reading of a zone.
    fn labels(&self, zone: u32) -> &[u32] {
        &self.repertoire.labels[zone as usize]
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
                let policies = self.offered(situation, place, &usable[place.zone as usize]);
                successors.extend(policies.into_iter().map(|policy| Vertex::Following {
                    situation,
                    place,
                    policy,
                }));
                let Situation { calm, owed, .. } = self.machine.situations[situation as usize];
                let is_certain = self.labels(place.zone).len() == 1;
                let may_rest = calm && (owed || is_certain || self.rest == Rest::Anywhere);
                (Player::Even, u32::from(!may_rest))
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
                    let next = letters.enter(root, &self.labels.all()[label as usize]);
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

    /// The policies on offer. Where the template leaves the choice free, the first is taken.
    fn offered(&self, situation: u32, place: Place, usable: &[(u32, &Plan)]) -> Vec<u32> {
        if let Offer::Inherited {
            strategy,
            situations,
        } = self.offer
        {
            let chosen = situations[situation as usize]
                .and_then(|it| strategy.policy(it, self.number(place)));
            let is_usable =
                |&policy: &u32| policy == HOLD || usable.iter().any(|it| it.0 == policy);
            return chosen.into_iter().filter(is_usable).collect();
        }
        let ranked = usable.iter().filter_map(|&(policy, plan)| {
            let tier = self.tier(situation, place, policy);
            let rank = match (plan.is_target, tier) {
                (true, 0) => 0,
                (false, 1) => 1,
                (false, 0) => 3,
                (false, 3) if matches!(self.offer, Offer::Local) => 4,
                (false, _) if matches!(self.offer, Offer::All) => 4,
                _ => return None,
            };
            Some((rank, policy))
        });
        let mut ranked: Vec<(u8, u32)> = ranked.chain([(2, HOLD)]).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, policy)| policy).collect()
    }

    /// How well a policy suits a position: 0 if it leads to what the state's objectives ask for,
    /// 1 if it makes a calm reading certain, 2 if it serves another state, and 3 otherwise.
    pub fn tier(&self, situation: u32, place: Place, policy: u32) -> u8 {
        let Situation { root, calm, .. } = self.machine.situations[situation as usize];
        let serves = &self.repertoire.serves[policy as usize];
        let wanted = self.objectives.wanted.get(&root).into_iter().flatten();
        let label = self.labels(place.zone)[usize::from(place.reading)];
        let keeps_label = |plan: &Plan| match self.labels(plan.zone) {
            shown if plan.is_target => shown == [label],
            shown => shown.contains(&label),
        };
        if matches!(self.offer, Offer::Inherited { .. })
            || wanted.clone().any(|it| serves.contains(it))
        {
            0
        } else if calm
            && self.repertoire.policies[policy as usize]
                .plans
                .iter()
                .all(keeps_label)
        {
            1
        } else {
            2 + u8::from(serves.is_empty())
        }
    }

    fn number(&self, place: Place) -> u32 {
        self.repertoire.zones[place.zone as usize].first_place + u32::from(place.reading)
    }

    /// The first move that the template allows in each winning position and choice of outputs.
    pub fn strategy(&self, solved: &FinalGame) -> (Vec<Move>, Vec<OutputChoice>) {
        let letters = Letters::new(self.machine, self.conduct);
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
                        place: self.number(place),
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
                        place: self.number(place),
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
