//! The search for a controller over given funnels: from the rules to the final template.

use std::sync::Arc;

use proviso_logic::Alphabet;
use proviso_model::Mission;
use proviso_runtime::{Interrupted, Progress};

use crate::cover::cover;
use crate::final_game::{Arena, Offer, Rest};
use crate::found::{Demand, Found};
use crate::letters::Conduct;
use crate::machine::Machine;
use crate::network::{Area, Network};
use crate::objectives::InitialGame;
use crate::policies::{self, Repertoire, Tree};
use crate::reuse::Earlier;
use crate::rules::{self, Rules, named_regions};
use crate::space::Space;

/// Losing fewer than this share of the funnels is not worth a larger game.
pub const TOLERATED_LOSS: f64 = 0.005;

/// The number of situations times zones times policies beyond which a game counts as large.
const LARGE_GAME: usize = 2_000_000;

/// A mission's geometry, covered and linked.
#[derive(Clone)]
pub struct Ground<'a> {
    pub mission: &'a Mission,
    pub space: &'a dyn Space,
    /// The regions that the rules name.
    pub named: Vec<u32>,
    pub network: Arc<Network>,
    pub alphabet: Alphabet,
    /// The funnels that hold every estimate of the start.
    pub start_sites: Vec<u32>,
    /// The names of policies that may not be used.
    pub withdrawn: &'a [String],
}

impl<'a> Ground<'a> {
    /// Covers the space, or takes the funnels of an earlier controller if they fit.
    pub fn survey(
        mission: &'a Mission,
        space: &'a dyn Space,
        earlier: Option<Earlier<'a>>,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let law = space.law();
        let start = mission.start.as_ref().map(|start| law.locate(&start.state));
        progress.begin("covering the free space", 0.0)?;
        let (named, sites) = match earlier.filter(|it| it.misfit(mission).is_none()) {
            Some(earlier) => (earlier.named(), earlier.sites()),
            None => {
                let named = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
                let sites = cover(
                    space,
                    &named,
                    start.map(|fix| fix.point).as_slice(),
                    progress,
                )?;
                (named, sites)
            }
        };
        progress.begin("linking the funnels", 0.3)?;
        let network = Network::new(space, sites);
        let holds_start = |&site: &u32| {
            let site = &network.sites[site as usize];
            let apart = start.map_or(0.0, |fix| {
                fix.lift(proviso_runtime::funnel::distance(&fix.point, &site.center))
            });
            apart + 2.0 * law.measurement_error() < site.radius
        };
        Ok(Self {
            mission,
            space,
            start_sites: (0..network.sites.len() as u32)
                .filter(holds_start)
                .collect(),
            alphabet: rules::alphabet(mission, &network.labels)?,
            network: Arc::new(network),
            named,
            withdrawn: earlier.map_or(&[], |it| it.withdrawn),
        })
    }

    /// The areas of the funnels that hold the start.
    pub fn start_areas(&self) -> impl Iterator<Item = u32> {
        let sites = self.start_sites.iter();
        sites.map(|&site| self.network.area_of[site as usize])
    }

    /// A controller that wins from the start, and from as much else as it can.
    pub fn search(
        &self,
        rules: &Rules,
        conduct: Conduct,
        progress: &dyn Progress,
    ) -> Result<Option<Found>, Interrupted> {
        self.escalate(rules, conduct, TOLERATED_LOSS, progress)
    }

    /// Whether [`Self::search`] would find a controller.
    pub fn wins(
        &self,
        rules: &Rules,
        conduct: Conduct,
        progress: &dyn Progress,
    ) -> Result<bool, Interrupted> {
        Ok(self.escalate(rules, conduct, 1.0, progress)?.is_some())
    }

    /// Tries ever more policies: each state's own, then every state's, then also those that cross
    /// from one area to the next. It stops when the start wins and little else is lost. As a last
    /// resort, it lets the system rest on the edge of a region.
    fn escalate(
        &self,
        rules: &Rules,
        conduct: Conduct,
        tolerated_loss: f64,
        progress: &dyn Progress,
    ) -> Result<Option<Found>, Interrupted> {
        let (mission, network) = (self.mission, &*self.network);
        progress.begin("translating the rules", 0.4)?;
        let Some(machine) = &Machine::new(mission, rules, &self.alphabet, progress)? else {
            return Ok(None);
        };
        progress.begin("solving the logical game", 0.5)?;
        let initial = InitialGame::solve(machine, &network.labels, conduct, progress)?;
        let hopeful = self.hopeful_areas(machine, &initial);
        if !self.start_areas().any(|area| hopeful[area as usize]) {
            return Ok(None);
        }
        let objectives = initial.objectives(&network.labels);
        let connected = network.reachable(self.start_areas(), |_| true);
        let is_expected = |(index, area): (u32, &Area)| {
            connected.contains(&index)
                && area.labels.iter().all(|&it| initial.always_wins_first(it))
        };
        let expected: Vec<bool> = (0..).zip(&network.areas).map(is_expected).collect();
        drop(initial);

        let (law, mut trees) = (self.space.law(), Vec::new());
        let mut add = |mut more: Vec<Tree>| {
            more.retain(|tree| !self.withdrawn.contains(&tree.name));
            policies::grow_all(&mut more, network, self.space.scale(), progress)?;
            trees.extend(more);
            Ok(Repertoire::new(network, &trees))
        };
        progress.begin("growing the policies", 0.55)?;
        let mut first = policies::for_objectives(mission, network, &objectives.all);
        first.extend(policies::for_settling(mission, network));
        let mut repertoire = add(first)?;
        let mut best: Option<Found> = None;
        // Offering every policy everywhere finds the most direct ways, but makes a large game larger.
        let is_large =
            machine.situations.len() * repertoire.atlas.zones.len() * repertoire.policies.len()
                > LARGE_GAME;
        let certain = Rest::WhereCertain;
        let stages = match is_large {
            false => vec![
                (Offer::Own, certain),
                (Offer::All, certain),
                (Offer::All, certain),
                (Offer::All, Rest::Anywhere),
            ],
            true => vec![(Offer::Local, certain), (Offer::Local, Rest::Anywhere)],
        };
        let refined_from = stages.len() - 2;
        for (stage, (offer, rest)) in stages.into_iter().enumerate() {
            if stage == refined_from {
                progress.begin("refining the policies", 0.67 + 0.06 * stage as f64)?;
                repertoire = add(policies::for_crossings(mission, network))?;
            } else if rest == Rest::Anywhere && best.is_some() {
                break;
            }
            progress.begin("solving the final game", 0.7 + 0.06 * stage as f64)?;
            let arena = Arena {
                machine,
                labels: &network.labels,
                repertoire: &repertoire,
                objectives: &objectives,
                conduct,
                offer,
                rest,
            };
            let zones = repertoire.areas.iter().map(|&area| expected[area as usize]);
            let demand = Demand {
                is_expected: &zones.collect::<Vec<bool>>(),
                most_loss: best.as_ref().map_or(1.0, |best| best.loss.next_down()),
            };
            let alphabet = &self.alphabet;
            best = Found::solve(mission, &law, rules, alphabet, &arena, demand, progress)?.or(best);
            if best.as_ref().is_some_and(|it| it.loss <= tolerated_loss) {
                break;
            }
        }
        Ok(best)
    }

    /// For each area, whether the initial game is won from it in the start's context.
    fn hopeful_areas(&self, machine: &Machine, initial: &InitialGame) -> Vec<bool> {
        let labels = self.network.labels.all();
        let context = self.mission.start.as_ref().map(|start| &start.context);
        let wins: Vec<bool> = (labels.iter())
            .map(|label| initial.wins_first(self.mission, machine, label, context))
            .collect();
        let areas = self.network.areas.iter();
        areas
            .map(|area| area.labels.iter().any(|&label| wins[label as usize]))
            .collect()
    }
}
