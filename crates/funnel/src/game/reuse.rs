//! Starting from an earlier controller of the same world.
//!
//! Its strategy is kept if that wins the new rules as it is. On a conflict the game is solved again
//! over its policies, and only if those fall short are new ones grown on its funnels.

use std::sync::Arc;

use proviso_engine::named_regions;
use proviso_logic::Alphabet;
use proviso_model::Mission;
use proviso_runtime::funnel::{Plan, Policy, Tables};
use proviso_runtime::{Interrupted, Progress};

use super::final_game::{Arena, Offer};
use super::found::{Demand, Found, TOLERATED_LOSS};
use super::letters::Conduct;
use super::machine::Machine;
use super::objectives::{InitialGame, Objectives};
use super::outputs::Outputs;
use super::pairing::beside;
use super::rules::Rules;
use crate::roadmap::{Labels, Objective, Repertoire, Signature};

/// An earlier controller, and what is to be done without.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub mission: &'a Mission,
    pub tables: Tables<'a>,
    /// The names of policies that may not be used.
    pub withdrawn: &'a [String],
}

impl Earlier<'_> {
    /// The labels of its zones, and the number of each zone's.
    pub(super) fn labels(&self) -> (Labels, Vec<u32>) {
        let mut labels = Labels::default();
        let zones = self.tables.zones.iter();
        let shown = zones
            .map(|zone| labels.intern(Signature::from(zone)))
            .collect();
        (labels, shown)
    }

    /// A controller made of its policies alone that wins from nearly all that it did, and whether
    /// its strategy was kept too.
    pub(super) fn adapt(
        &self,
        mission: &Mission,
        start_nodes: &[u32],
        rules: &Rules,
        alphabet: &Alphabet,
        progress: &dyn Progress,
    ) -> Result<Option<(Found, bool)>, Interrupted> {
        let (labels, shown) = self.labels();
        let Some(machine) = &Machine::new(mission, rules, alphabet, progress)? else {
            return Ok(None);
        };
        let initial = InitialGame::solve(machine, &labels, Conduct::Honest, progress)?;
        let objectives = initial.objectives(&labels);
        let repertoire = self.repertoire(shown, start_nodes, &objectives);
        let (context, mut admits) = (
            self.mission.start_context(),
            self.tables.admission(self.mission),
        );
        let is_expected: Vec<bool> = (0..)
            .zip(&repertoire.labels)
            .map(|(zone, &label)| admits(zone, &context) && initial.always_wins_first(label))
            .collect();
        let (outputs, assumed) = (
            Outputs::new(mission, false),
            named_regions(mission, &mission.assume),
        );

        let attempt = |machine: &Machine, offer: Offer| {
            let arena = Arena {
                machine,
                labels: &labels,
                repertoire: &repertoire,
                objectives: &objectives,
                conduct: Conduct::Honest,
                offer,
                outputs: &outputs,
                assumed: &assumed,
                at_rest: None,
            };
            let demand = Demand {
                is_expected: &is_expected,
                most_loss: TOLERATED_LOSS,
            };
            Found::solve(mission, rules, alphabet, &arena, demand, progress)
        };
        let has_same_outputs = self.tables.strategy.output_states == outputs.states;
        if self.mission.context == mission.context && has_same_outputs {
            let (paired, situations) = beside(machine, self.tables.strategy);
            let offer = Offer::Inherited {
                strategy: self.tables.strategy,
                situations: &situations,
            };
            if let Some(found) = attempt(&paired, offer)? {
                return Ok(Some((found, true)));
            }
        }
        for offer in [Offer::Own, Offer::All] {
            if let Some(found) = attempt(machine, offer)? {
                return Ok(Some((found, false)));
            }
        }
        Ok(None)
    }

    fn repertoire(
        &self,
        labels: Vec<u32>,
        start_nodes: &[u32],
        objectives: &Objectives,
    ) -> Repertoire {
        let mut policies = self.tables.policies.to_vec();
        for (index, policy) in self.tables.policies.iter().enumerate() {
            if self.withdrawn.contains(&policy.name) {
                Arc::make_mut(&mut policies[index]).plans.clear();
            }
        }
        let serves = |policy: &Arc<Policy>| {
            // It ends in the objective, and only there does it meet it for certain.
            let meets = |objective: &&Objective| {
                let is_met = |plan: &Plan| {
                    objective
                        .reach
                        .contains(labels[plan.zone as usize] as usize)
                };
                !policy.plans.is_empty()
                    && policy
                        .plans
                        .iter()
                        .all(|plan| plan.is_target == is_met(plan))
            };
            objectives
                .all
                .iter()
                .filter(meets)
                .map(|it| it.target)
                .collect()
        };
        let zones = self.tables.zones;
        Repertoire {
            order: (0..zones.last().map_or(0, |it| it.funnels.end)).collect(),
            zones: zones.to_vec(),
            is_start: zones
                .iter()
                .map(|zone| start_nodes.iter().any(|it| zone.funnels.contains(it)))
                .collect(),
            serves: policies.iter().map(serves).collect(),
            policies,
            labels,
            areas: Vec::new(),
        }
    }
}

/// Why the funnels of an `earlier` mission do not serve `mission`, if they do not.
pub fn misfit(earlier: &Mission, mission: &Mission) -> Option<&'static str> {
    let (old, new) = (&earlier.world, &mission.world);
    let named = named_regions(earlier, earlier.assume.iter().chain(&earlier.guarantee));
    let is_same_world = (&old.map, &old.keepout, &old.speed)
        == (&new.map, &new.keepout, &new.speed)
        && (&old.bounds, &old.obstacles) == (&new.bounds, &new.obstacles);
    let needed = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
    // An affine system's law is chosen with an eye to its start.
    let start = |mission: &Mission| {
        mission
            .start
            .clone()
            .filter(|_| !mission.system.is_robot())
            .map(|it| it.state)
    };
    if start(earlier) != start(mission) {
        Some("the start differs")
    } else if (&earlier.system, earlier.uncertainty) != (&mission.system, mission.uncertainty)
        || earlier.robot() != mission.robot()
    {
        Some("the system or its uncertainty differs")
    } else if !is_same_world {
        Some("the world differs")
    } else if earlier.regions != mission.regions
        || !(0..mission.regions.len())
            .all(|it| earlier.region_heading(it) == mission.region_heading(it))
    {
        Some("the regions differ")
    } else if !needed.iter().all(|region| named.contains(region)) {
        Some("the rules name a region that its rules did not")
    } else {
        None
    }
}
