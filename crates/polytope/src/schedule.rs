//! Rounds of refinement and analysis, each finer than the last.

use proviso_model::{Mission, PolytopeSettings};
use proviso_runtime::polytope::Scaled;
use proviso_runtime::{Interrupted, Progress};

use crate::aims::{Aims, Side};
use crate::budget::{Budget, Stop};
use crate::fixpoint::{Fixpoint, Goal};
use crate::game::analyse;
use crate::geometry::THIN;
use crate::labels::Labels;
use crate::objective::Objective;
use crate::partition::Partition;
use crate::product::{Choices, Product, States};

/// The grain of each round, where the range is [-1, 1].
const GRAINS: [f64; 5] = [2e-3, 4e-4, 8e-5, 1.6e-5, 4e-6];

/// A synthesis for some of a mission's guarantees.
pub struct Search<'a> {
    pub product: Product<'a>,
    mission: &'a Mission,
    settings: &'a PolytopeSettings,
    /// The share of the range that may stay undecided.
    tolerance: f64,
    /// The number of the label at the start.
    start_label: Option<usize>,
    /// Whether the start wins, or without one any state; `None` while that is undecided.
    pub verdict: Option<bool>,
    /// Whether that holds with the system kept safe for ever, after the rules are met.
    pub is_lasting: bool,
}

impl<'a> Search<'a> {
    /// Gives `None` if nothing keeps the assumptions.
    pub fn new(
        mission: &'a Mission,
        settings: &'a PolytopeSettings,
        system: &Scaled,
        guarantees: &[usize],
        budget: Budget<'a>,
    ) -> Result<Option<Self>, Interrupted> {
        let progress = budget.progress;
        progress.begin("cutting along the shapes", 0.0)?;
        let mut partition = Partition::new(system.states.len());
        let labels = Labels::new(mission, system, &mut partition, |partition| {
            within_limits(partition, settings, progress)
        })?;
        let start_label = mission.start.as_ref().map(|start| {
            let mut regions = proviso_sampled::named_regions(mission);
            regions.retain(|&it| mission.regions[it as usize].shape.contains(&start.state));
            regions
        });
        let mut shown = std::collections::BTreeSet::from_iter(start_label.clone());
        for cell in partition.cells() {
            shown.extend(labels.of(&partition, cell)?);
        }
        let shown = Vec::from_iter(shown);
        progress.begin("translating the rules", 0.0)?;
        let Some(rules) = proviso_sampled::translate(mission, &shown, guarantees, progress)? else {
            return Ok(None);
        };
        let objective = Objective::new(rules.automaton, mission);
        let aims = Aims::new(system.clone());
        Ok(Some(Self {
            product: Product::new(partition, labels, objective, aims, budget)?,
            mission,
            settings,
            tolerance: settings.tolerance,
            start_label: start_label.and_then(|label| shown.binary_search(&label).ok()),
            verdict: None,
            is_lasting: false,
        }))
    }

    /// Makes it stop as soon as it has a verdict.
    pub fn for_verdict_alone(mut self) -> Self {
        self.tolerance = 1.0;
        self
    }

    /// Refines until the verdict is known and little is undecided. Otherwise says what stopped it.
    pub fn run(&mut self) -> Result<Option<&'static str>, Interrupted> {
        let product = &mut self.product;
        let blocked = product.states(|cell, state| !product.is_open(cell, state, Side::No));
        for (cell, state) in product.pairs().collect::<Vec<_>>() {
            if blocked[state].get(&product.partition, cell) {
                product.decide(cell, state, false);
            }
        }
        for (round, grain) in GRAINS.into_iter().enumerate() {
            if round > 0 {
                self.follow_curves(round)?;
            }
            if self.round(round, grain).is_err() {
                self.product.may_finish = true;
                self.product.end_refinement("unfinished refinement");
                analyse(&mut self.product, None);
            }
            if self.is_done() {
                return Ok(None);
            }
            let cells = self.product.partition.cell_count();
            if let Some(reason) = self.product.budget.exhaustion(cells) {
                return Ok(Some(reason));
            }
        }
        Ok(Some("finer cuts would be lost in the rounding margins"))
    }

    fn round(&mut self, round: usize, grain: f64) -> Result<(), Stop> {
        self.solve(Side::No, Goal::Safety, grain, 0.2, None)?;
        // First, what can be won without ever leaving the range, even after the rules are met.
        self.product.may_finish = round > 0;
        self.win(grain)?;
        if round == 0 {
            self.is_lasting = self.verdict_now() == Some(true);
            self.product.may_finish = true;
            if self.product.objective.finished.contains(&true) && !self.is_done() {
                self.win(grain)?;
            }
        }
        if !self.is_done() {
            self.solve(Side::No, Goal::Parity, grain, 0.3, None)?;
        }
        Ok(())
    }

    /// Positive refinement: a safe set, layers inside it, and then layers from outside it.
    fn win(&mut self, grain: f64) -> Result<(), Stop> {
        let (safe, _) = self.solve(Side::Yes, Goal::Safety, grain, 0.3, None)?;
        let mut action_count = None;
        for (goal, share, within) in [(Goal::Parity, 0.7, Some(safe)), (Goal::Reach, 0.5, None)] {
            let (_, choices) = self.solve(Side::Yes, goal, grain, share, within)?;
            if action_count != Some(self.product.action_count()) {
                let preferred = (!self.settings.round_robin).then_some(&choices);
                analyse(&mut self.product, preferred);
            }
            action_count = Some(self.product.action_count());
            let can_finish = self.product.objective.finished.contains(&true);
            if (self.product.may_finish || !can_finish) && self.is_done() {
                break;
            }
        }
        Ok(())
    }

    /// Evaluates a fixpoint with a `share` of what is left of the budget.
    fn solve(
        &mut self,
        side: Side,
        goal: Goal,
        grain: f64,
        share: f64,
        within: Option<States>,
    ) -> Result<(States, Choices), Stop> {
        let product = &mut self.product;
        product.budget.allot(share, product.partition.cell_count());
        let open = || product.states(|cell, state| product.is_open(cell, state, side));
        let within = within.unwrap_or_else(open);
        Fixpoint::solve(product, side, goal, grain, &within)
    }

    fn follow_curves(&mut self, detail: usize) -> Result<(), Interrupted> {
        let product = &mut self.product;
        product.budget.allot(0.2, product.partition.cell_count());
        let (findings, budget) = (&product.findings, &product.budget);
        let matters = |partition: &Partition, cell| {
            budget.may_cut(partition.cell_count())
                && findings.iter().any(|it| it.get(partition, cell).is_none())
        };
        // What was done before a stop is sound, and the caller sees the stop for itself.
        let _ =
            (product.labels).refine(&mut product.partition, detail, matters, |_| budget.check());
        product.read_labels()?;
        for (cell, state) in product.pairs().collect::<Vec<_>>() {
            if product.answer(cell, state).is_none() && !product.is_open(cell, state, Side::No) {
                product.decide(cell, state, false);
            }
        }
        product.end_refinement("curved boundaries");
        Ok(())
    }

    fn is_done(&mut self) -> bool {
        self.verdict = self.verdict.or_else(|| self.verdict_now());
        self.verdict.is_some() && self.product.share(None) <= self.tolerance
    }

    fn verdict_now(&mut self) -> Option<bool> {
        let (mission, product) = (self.mission, &mut self.product);
        let (Some(start), Some(label)) = (&mission.start, self.start_label) else {
            let any =
                |answer| (product.partition.cells()).any(|it| product.answer(it, 0) == answer);
            return any(Some(true))
                .then_some(true)
                .or((!any(None)).then_some(false));
        };
        let bounds = mission.world.bounds.iter().flatten().zip(&start.state);
        let mut ranges = (product.aims.system.states.iter().zip(&start.state)).chain(bounds);
        if !ranges.all(|(range, x)| range.contains(*x))
            || (mission.world.obstacles.iter()).any(|it| it.contains(&start.state))
        {
            return Some(false);
        }
        let point: Vec<f64> = product.aims.system.point(&start.state).collect();
        let automaton = &product.objective.automaton;
        let steps = automaton.answers(0, label, automaton.context_number(&start.context));
        let steps: std::collections::BTreeSet<_> = steps.iter().flatten().copied().collect();
        let cells = product.partition.cells_at(&point);
        let has_plan = |state: usize| {
            (cells.iter()).any(|&it| {
                product.departures[state]
                    .get(&product.partition, it)
                    .is_some()
            })
        };
        if (steps.iter()).any(|&step| product.finishes(step) || has_plan(step.target as usize)) {
            return Some(true);
        }
        let possible = product.states(|cell, state| product.is_open(cell, state, Side::No));
        for step in steps {
            if product.objective.finished[step.target as usize] {
                return None;
            }
            let (set, budget) = (
                product.blocks(&possible[step.target as usize]),
                product.budget,
            );
            let aims = (product.aims).sure(&product.partition, &set, Side::No, 0.0, &budget);
            let may_win = |&aim: &u32| product.aims.get(aim).pre.excess(&point) <= THIN;
            if aims.ok()?.iter().any(may_win) {
                return None;
            }
        }
        Some(false)
    }
}

fn within_limits(
    partition: &Partition,
    settings: &PolytopeSettings,
    progress: &dyn Progress,
) -> Result<(), Interrupted> {
    if partition.cell_count() > settings.max_cells {
        return Err(Interrupted::Limit(format!(
            "the regions and obstacles alone need more than {} cells; raise `max_cells`",
            settings.max_cells
        )));
    }
    progress.check()
}
