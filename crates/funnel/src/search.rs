//! The search for a controller over given funnels: from the rules to the final template.

use std::sync::Arc;

use proviso_logic::{Alphabet, SafetyMonitor};
use proviso_model::Mission;
use proviso_runtime::funnel::{FunnelController, Strategy};
use proviso_runtime::{Interrupted, Progress, RuleMonitor};

use crate::cover::cover;
use crate::final_game::{Arena, FinalGame, Offer, Vertex};
use crate::letters::Conduct;
use crate::machine::Machine;
use crate::network::{Area, Network};
use crate::objectives::InitialGame;
use crate::policies::{self, Repertoire};
use crate::rules::{self, Rules, named_regions, within_limits};
use crate::space::Space;

/// Losing fewer than this share of the funnels is not worth a larger game.
const TOLERATED_LOSS: f64 = 0.005;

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
}

/// A controller that wins from the start.
pub struct Found {
    pub body: FunnelController,
    pub game_vertices: usize,
}

impl<'a> Ground<'a> {
    pub fn survey(
        mission: &'a Mission,
        space: &'a dyn Space,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let law = space.law();
        let start = mission.start.as_ref().map(|start| law.locate(&start.state));
        let named = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
        progress.begin("covering the free space", 0.0)?;
        let sites = cover(
            space,
            &named,
            start.map(|fix| fix.point).as_slice(),
            progress,
        )?;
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
    /// from one area to the next. It stops when the start wins and little else is lost.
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
        let is_safe = |area: &Area| {
            area.labels
                .iter()
                .all(|&label| initial.always_wins_first(label))
        };
        let expected: Vec<bool> = network.areas.iter().map(is_safe).collect();
        drop(initial);

        progress.begin("growing the policies", 0.55)?;
        let mut trees = policies::for_objectives(mission, network, &objectives.all);
        policies::grow_all(&mut trees, network, self.space.scale(), progress)?;
        let mut repertoire = Repertoire::new(network, &trees);
        let mut best: Option<(Found, usize)> = None;
        for (offer, crossings) in [(Offer::Own, false), (Offer::All, false), (Offer::All, true)] {
            if crossings {
                progress.begin("refining the policies", 0.8)?;
                let mut more = policies::for_crossings(mission, network);
                policies::grow_all(&mut more, network, self.space.scale(), progress)?;
                trees.extend(more);
                repertoire = Repertoire::new(network, &trees);
            }
            progress.begin("solving the final game", if crossings { 0.9 } else { 0.75 })?;
            let arena = Arena {
                machine,
                network,
                repertoire: &repertoire,
                objectives: &objectives,
                conduct,
                offer,
            };
            let solved = arena.solve(progress)?;
            let found = Found {
                body: self.assemble(rules, &arena, &solved, progress)?,
                game_vertices: solved.explored.keys.len(),
            };
            let Some((lost, expected)) = self.losses(&arena, &solved, &found.body, &expected)
            else {
                continue;
            };
            if best.as_ref().is_none_or(|best| lost < best.1) {
                best = Some((found, lost));
            }
            if lost as f64 <= tolerated_loss * expected as f64 {
                break;
            }
        }
        Ok(best.map(|(found, _)| found))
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

    /// If the start wins: of the funnels that the start is connected to and from which the rules
    /// alone could be kept, how many lose in some context, and how many there are.
    fn losses(
        &self,
        arena: &Arena,
        solved: &FinalGame,
        body: &FunnelController,
        is_expected: &[bool],
    ) -> Option<(usize, usize)> {
        let zones = &body.atlas.zones;
        let root = arena.machine.initial_root;
        let wins_always = |&zone: &u32| {
            let vertex = solved.explored.vertex(Vertex::Change { root, zone });
            vertex.is_some_and(|vertex| solved.template.wins(vertex))
        };
        let always: Vec<bool> = (0..zones.len() as u32)
            .map(|zone| wins_always(&zone))
            .collect();
        let error = body.law.measurement_error();
        let start_wins = match &self.mission.start {
            Some(start) => {
                let fix = body.law.locate(&start.state);
                body.winning_funnels(self.mission, &start.context)
                    .any(|funnel| {
                        let funnel = &body.atlas.funnels[funnel as usize];
                        fix.distance_to(funnel) + 2.0 * error < funnel.radius
                    })
            }
            None => (body.atlas.funnels.iter())
                .any(|funnel| always[funnel.zone as usize] && funnel.radius > 2.0 * error),
        };
        let connected = self.network.reachable(self.start_areas(), |_| true);
        let (mut lost, mut expected) = (0, 0);
        for ((zone, area), always) in zones.iter().zip(&arena.repertoire.areas).zip(always) {
            if is_expected[*area as usize] && connected.contains(area) {
                expected += zone.funnels.len();
                lost += if always { 0 } else { zone.funnels.len() };
            }
        }
        start_wins.then_some((lost, expected))
    }

    fn assemble(
        &self,
        rules: &Rules,
        arena: &Arena,
        solved: &FinalGame,
        progress: &dyn Progress,
    ) -> Result<FunnelController, Interrupted> {
        let (machine, repertoire) = (arena.machine, arena.repertoire);
        let (mut moves, output_choices) = arena.strategy(solved);
        let mut used: Vec<u32> = moves.iter().map(|it| it.policy).chain([0]).collect();
        used.sort_unstable();
        used.dedup();
        for chosen in &mut moves {
            chosen.policy = used.partition_point(|&policy| policy < chosen.policy) as u32;
        }
        let monitor = |formula| {
            within_limits(progress, |limits| {
                SafetyMonitor::new(formula, &self.alphabet, limits)
            })
            .map(|monitor| RuleMonitor::new(&monitor))
        };
        // A region too thin to hold a funnel would never be entered by the whole error.
        let law = self.space.law();
        let entry_depth = |region: u32| {
            let mut zones = repertoire.atlas.zones.iter();
            let is_thick = zones.any(|zone| zone.inside.contains(&region));
            if is_thick {
                law.measurement_error()
            } else {
                0.0
            }
        };
        Ok(FunnelController {
            entry_depths: (0..self.mission.regions.len() as u32)
                .map(entry_depth)
                .collect(),
            atlas: repertoire.atlas.clone(),
            policies: used
                .iter()
                .map(|&it| repertoire.policies[it as usize].clone())
                .collect(),
            strategy: Strategy {
                diagram: machine.diagram.clone(),
                initial_root: machine.initial_root,
                transitions: machine.transitions.clone(),
                situations: machine.situations.clone(),
                moves,
                output_choices,
            },
            assumptions: rules
                .assumptions
                .iter()
                .map(monitor)
                .collect::<Result<_, _>>()?,
            law,
        })
    }
}
