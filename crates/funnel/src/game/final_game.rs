//! The final game: the controller picks a policy or a change of outputs, and the environment picks
//! what happens under it.
//!
//! The automaton reads a letter when the context, the zone's label or the state of the outputs
//! changes. Nothing may happen for ever; the last letter then decides the run.

use proviso_games::{AugmentedTemplate, Player};
use proviso_runtime::funnel::{Action, HOLD, Plan, Position, Situation, ZoneStrategy};
use proviso_runtime::{Interrupted, Progress};

use super::explorer::Explored;
use super::letters::{Conduct, Letters, Next};
use super::machine::Machine;
use super::objectives::Objectives;
use super::outputs::Outputs;
use crate::roadmap::{Labels, Repertoire};

/// Which policies the controller may use in a position.
#[derive(Clone, Copy, Debug)]
pub enum Offer<'a> {
    /// The action of an earlier strategy, given that strategy's situation for each of ours.
    Inherited {
        strategy: &'a ZoneStrategy,
        situations: &'a [Option<u32>],
    },
    /// Those that lead to what that state's objectives ask for.
    Own,
    /// Those, and the ones that only cross from one area to the next.
    Local,
    All,
}

/// The state of the plant: a zone, and a state of the outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub zone: u32,
    pub outputs: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// The controller picks an action.
    Position {
        situation: u32,
        place: Place,
    },
    /// The environment picks what happens next, if anything.
    Following {
        situation: u32,
        place: Place,
        policy: u32,
    },
    /// A letter begins.
    Change {
        root: u32,
        place: Place,
    },
    /// Its context is being chosen.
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
    pub outputs: &'a Outputs,
    /// The regions that the assumptions name.
    pub assumed: &'a [u32],
    pub conduct: Conduct,
    pub offer: Offer<'a>,
    /// The same game, solved with no change of outputs in a calm situation. Without it there is
    /// none; with it, only where that game is lost. So no output flickers for no reason.
    pub at_rest: Option<&'a FinalGame>,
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
        let roots = zones.flat_map(|zone| self.openings(zone));
        Explored::new(roots, progress, |vertex, successors| {
            self.expand(vertex, &usable, &mut letters, successors)
        })
    }

    /// The first letters of the runs that begin in `zone`, one for each steady state of the outputs.
    pub fn openings(&self, zone: u32) -> impl Iterator<Item = Vertex> + use<> {
        let root = self.machine.initial_root;
        (0..self.outputs.switches.len() as u32).map(move |outputs| Vertex::Change {
            root,
            place: Place { zone, outputs },
        })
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
        let label = |zone: u32| self.repertoire.labels[zone as usize];
        match vertex {
            Vertex::Position { situation, place } => {
                let Situation { root, calm, .. } = self.machine.situations[situation as usize];
                let actions = self.offered(situation, place, &usable[place.zone as usize]);
                successors.extend(actions.into_iter().map(|action| match action {
                    Action::Follow(policy) => Vertex::Following {
                        situation,
                        place,
                        policy,
                    },
                    Action::Switch(outputs) => Vertex::Change {
                        root,
                        place: Place { outputs, ..place },
                    },
                    _ => Vertex::Lost,
                }));
                (Player::Even, u32::from(!calm))
            }
            Vertex::Following {
                situation,
                place,
                policy,
            } => {
                let Situation { root, owed, .. } = self.machine.situations[situation as usize];
                successors.push(Vertex::Change { root, place });
                successors.push(Vertex::Position { situation, place });
                // While the world owes a change, the supervisor makes none of its own.
                if owed {
                    return (Player::Odd, 0);
                }
                let plan = self.repertoire.policies[policy as usize].plan(place.zone);
                for &zone in plan.iter().flat_map(|plan| &plan.successors) {
                    let (is_alike, place) =
                        (label(zone) == label(place.zone), Place { zone, ..place });
                    successors.push(match is_alike {
                        true => Vertex::Position { situation, place },
                        false => Vertex::Change { root, place },
                    });
                }
                if !self.outputs.is_steady(place.outputs) {
                    let outputs = self.outputs.states[place.outputs as usize].settled;
                    let place = Place { outputs, ..place };
                    successors.push(Vertex::Change { root, place });
                }
                (Player::Odd, 0)
            }
            Vertex::Change { root, place } => {
                let label = &self.labels.all()[label(place.zone) as usize];
                let outputs = &self.outputs.states[place.outputs as usize];
                let next = letters.enter_with(root, label, outputs, self.assumed);
                successors.push(continuing(next, place));
                (Player::Odd, 0)
            }
            Vertex::Node { node, place } => {
                let choice = letters.choice(node);
                let options = choice.options.into_iter();
                successors.extend(options.map(|next| continuing(next, place)));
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

    /// The actions on offer. Where the template leaves the choice free, the first is taken.
    fn offered(&self, situation: u32, place: Place, usable: &[(u32, &Plan)]) -> Vec<Action> {
        let Some(switches) = self.outputs.switches.get(place.outputs as usize) else {
            return vec![Action::Follow(HOLD)];
        };
        let Situation { calm, owed, .. } = self.machine.situations[situation as usize];
        let switches = if owed { &[] } else { &switches[..] };
        if let Offer::Inherited {
            strategy,
            situations,
        } = self.offer
        {
            let chosen = situations[situation as usize]
                .and_then(|it| strategy.action(Position::new(it, place.zone, place.outputs)));
            let is_usable = |action: &Action| match action {
                Action::Follow(policy) => {
                    *policy == HOLD || usable.iter().any(|it| it.0 == *policy)
                }
                Action::Switch(state) => switches.contains(state),
                _ => false,
            };
            return chosen.into_iter().filter(is_usable).collect();
        }
        let ranked = usable.iter().filter_map(|&(policy, plan)| {
            let rank = match (plan.is_target, self.tier(situation, policy)) {
                (true, 0) => 0,
                (false, 0) => 2,
                (false, 2) if matches!(self.offer, Offer::Local) => 3,
                (false, _) if matches!(self.offer, Offer::All) => 3,
                _ => return None,
            };
            Some((rank, policy))
        });
        let mut ranked: Vec<(u8, u32)> = ranked.chain([(1, HOLD)]).collect();
        ranked.sort_unstable();
        let is_needed = |it: &FinalGame| !it.wins(Vertex::Position { situation, place });
        let switches = match !calm || self.at_rest.is_some_and(is_needed) {
            true => switches,
            false => &[],
        };
        let policies = ranked.into_iter().map(|(_, policy)| Action::Follow(policy));
        policies
            .chain(switches.iter().map(|&it| Action::Switch(it)))
            .collect()
    }

    /// How well a policy suits a situation: 0 if it leads to what the state's objectives ask for,
    /// 1 if it serves another state, and 2 otherwise.
    pub fn tier(&self, situation: u32, policy: u32) -> u8 {
        let root = self.machine.situations[situation as usize].root;
        let serves = &self.repertoire.serves[policy as usize];
        let mut wanted = self.objectives.wanted.get(&root).into_iter().flatten();
        if matches!(self.offer, Offer::Inherited { .. }) || wanted.any(|it| serves.contains(it)) {
            0
        } else {
            1 + u8::from(serves.is_empty())
        }
    }
}

impl FinalGame {
    pub fn wins(&self, vertex: Vertex) -> bool {
        (self.explored.vertex(vertex)).is_some_and(|it| self.template.wins(it))
    }

    /// The first move that the template allows in each winning position, in order.
    pub fn moves(&self) -> Vec<(Position, Action)> {
        let keys = &self.explored.keys;
        let chosen = (0..).zip(keys).filter_map(|(vertex, key)| {
            let Vertex::Position { situation, place } = *key else {
                return None;
            };
            let action = match keys[self.template.allowed(vertex).next()? as usize] {
                Vertex::Following { policy, .. } => Action::Follow(policy),
                Vertex::Change { place, .. } => Action::Switch(place.outputs),
                _ => return None,
            };
            Some((Position::new(situation, place.zone, place.outputs), action))
        });
        let mut moves: Vec<_> = chosen.collect();
        moves.sort_unstable();
        moves
    }
}
