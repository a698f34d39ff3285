//! The search for a controller over a roadmap: from the rules to the final template.

use proviso_engine::named_regions;
use proviso_logic::Alphabet;
use proviso_model::Mission;
use proviso_runtime::{Interrupted, Progress};

use super::final_game::{Arena, Offer};
use super::found::{Demand, Found, TOLERATED_LOSS};
use super::letters::Conduct;
use super::machine::Machine;
use super::objectives::InitialGame;
use super::outputs::{self, Outputs};
use super::rules::{self, Rules};
use crate::roadmap::policies::{self, Tree};
use crate::roadmap::{Area, Graph, Repertoire, Roadmap};

/// The number of situations times zones times policies beyond which a game counts as large.
const LARGE_GAME: usize = 2_000_000;

/// A mission with its roadmap.
#[derive(Clone)]
pub struct Ground<'a> {
    pub mission: &'a Mission,
    pub roadmap: &'a dyn Roadmap,
    /// The automaton's letters, and the real system's.
    pub alphabet: Alphabet,
    pub real_alphabet: Alphabet,
    /// The names of policies that may not be used.
    pub withdrawn: &'a [String],
}

impl<'a> Ground<'a> {
    pub fn new(
        mission: &'a Mission,
        roadmap: &'a dyn Roadmap,
        withdrawn: &'a [String],
    ) -> Result<Self, Interrupted> {
        Ok(Self {
            mission,
            roadmap,
            alphabet: rules::alphabet(mission, &roadmap.graph().labels)?,
            real_alphabet: rules::real_alphabet(mission, &roadmap.graph().labels)?,
            withdrawn,
        })
    }

    pub fn graph(&self) -> &'a Graph {
        self.roadmap.graph()
    }

    /// The areas of the start nodes.
    pub fn start_areas(&self) -> impl Iterator<Item = u32> {
        let nodes = self.roadmap.start_nodes().iter();
        nodes.map(|&node| self.graph().area_of[node as usize])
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
    /// resort, it lets several outputs change together.
    fn escalate(
        &self,
        rules: &Rules,
        conduct: Conduct,
        tolerated_loss: f64,
        progress: &dyn Progress,
    ) -> Result<Option<Found>, Interrupted> {
        let (mission, graph) = (self.mission, self.graph());
        progress.begin("translating the rules", 0.4)?;
        let Some(machine) = &Machine::new(mission, rules, &self.alphabet, progress)? else {
            return Ok(None);
        };
        progress.begin("solving the logical game", 0.5)?;
        let initial = InitialGame::solve(machine, &graph.labels, conduct, progress)?;
        let hopeful = self.hopeful_areas(machine, &initial);
        if !self.start_areas().any(|area| hopeful[area as usize]) {
            return Ok(None);
        }
        let objectives = initial.objectives(&graph.labels);
        let connected = graph.reachable(self.start_areas(), |_| true);
        let is_expected = |(index, area): (u32, &Area)| {
            connected.contains(&index) && initial.always_wins_first(area.label)
        };
        let expected: Vec<bool> = (0..).zip(&graph.areas).map(is_expected).collect();
        drop(initial);

        let mut trees = Vec::new();
        let mut add = |mut more: Vec<Tree>| {
            more.retain(|tree| !self.withdrawn.contains(&tree.name));
            policies::grow_all(&mut more, self.roadmap, progress)?;
            trees.extend(more);
            Ok(Repertoire::new(self.roadmap, &trees))
        };
        progress.begin("growing the policies", 0.55)?;
        let mut repertoire = add(policies::for_objectives(mission, graph, &objectives.all))?;
        let mut best: Option<Found> = None;
        // Offering every policy everywhere finds the most direct ways, but makes a large game larger.
        let is_large =
            machine.situations.len() * repertoire.zones.len() * repertoire.policies.len()
                > LARGE_GAME;
        // Each stage has an offer, and says whether outputs may change together.
        let mut stages = match is_large {
            false => vec![
                (Offer::Own, false),
                (Offer::All, false),
                (Offer::All, false),
            ],
            true => vec![(Offer::Local, false)],
        };
        let refined_from = stages.len() - 1;
        if outputs::named(mission).len() > 1 {
            stages.push((stages[refined_from].0, true));
        }
        let assumed = named_regions(mission, &mission.assume);
        for (stage, (offer, together)) in stages.into_iter().enumerate() {
            if stage == refined_from {
                progress.begin("refining the policies", 0.67 + 0.06 * stage as f64)?;
                repertoire = add(policies::for_crossings(mission, graph))?;
            } else if together && best.is_some() {
                break;
            }
            progress.begin("solving the final game", 0.7 + 0.06 * stage as f64)?;
            let arena = Arena {
                machine,
                labels: &graph.labels,
                repertoire: &repertoire,
                objectives: &objectives,
                conduct,
                offer,
                outputs: &Outputs::new(mission, together),
                assumed: &assumed,
                at_rest: None,
            };
            let zones = repertoire.areas.iter().map(|&area| expected[area as usize]);
            let demand = Demand {
                is_expected: &zones.collect::<Vec<bool>>(),
                most_loss: best.as_ref().map_or(1.0, |best| best.loss.next_down()),
            };
            let alphabet = &self.alphabet;
            best = Found::solve(mission, rules, alphabet, &arena, demand, progress)?.or(best);
            if best.as_ref().is_some_and(|it| it.loss <= tolerated_loss) {
                break;
            }
        }
        Ok(best)
    }

    /// For each area, whether the initial game is won from it in the start's context.
    fn hopeful_areas(&self, machine: &Machine, initial: &InitialGame) -> Vec<bool> {
        let labels = self.graph().labels.all();
        let context = self.mission.start.as_ref().map(|start| &start.context);
        let wins: Vec<bool> = (labels.iter())
            .map(|label| initial.wins_first(machine, label, context))
            .collect();
        let areas = self.graph().areas.iter();
        areas.map(|area| wins[area.label as usize]).collect()
    }
}
