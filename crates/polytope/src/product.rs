//! The product of the partition and the automaton, and what is known of it.
//!
//! A step has two halves. A run *arrives* in a cell and reads its letter; then, in the automaton
//! state that this leads to, it *departs* by some action. Both are pairs of a cell and a state.

use std::collections::BTreeMap;

use proviso_runtime::Interrupted;
use proviso_runtime::polytope::{Finding, Plan, Stage};
use proviso_runtime::sampled::Step;

use crate::aims::{AimId, Aims, Blocks, Side};
use crate::budget::Budget;
use crate::geometry::add_work;
use crate::labels::Labels;
use crate::objective::Objective;
use crate::partition::{NodeId, Partition, PerCell};

/// By automaton state: a set of arrivals or of departures.
pub type States = Vec<PerCell<bool>>;
/// By automaton state: a set of departures, each with an action.
pub type Choices = Vec<PerCell<Option<AimId>>>;

pub struct Product<'a> {
    pub partition: Partition,
    pub labels: Labels,
    pub objective: Objective,
    pub aims: Aims,
    pub budget: Budget<'a>,
    /// Whether entering a finished state counts as a win just now.
    pub may_finish: bool,
    /// For each cell, an index into `label_sets`.
    label_set_of: PerCell<usize>,
    label_sets: Vec<Vec<u32>>,
    /// The answers for arrivals.
    pub findings: Vec<PerCell<Option<Finding>>>,
    /// The departures that are known to win, each with an index into `plans`.
    pub departures: Vec<PerCell<Option<usize>>>,
    /// The arrivals that are known to win, each with an index into `plans`.
    pub arrivals: Vec<PerCell<Option<usize>>>,
    pub plans: Vec<Plan>,
    /// The last entry of `actions` for each departure.
    last_action: Vec<PerCell<Option<usize>>>,
    /// An action, and the entry before it. The parts of a cell share its list.
    actions: Vec<(AimId, Option<usize>)>,
    pub stages: Vec<Stage>,
}

impl<'a> Product<'a> {
    pub fn new(
        partition: Partition,
        labels: Labels,
        objective: Objective,
        aims: Aims,
        budget: Budget<'a>,
    ) -> Result<Self, Interrupted> {
        let states = objective.state_count();
        let mut product = Self {
            partition,
            labels,
            objective,
            aims,
            budget,
            may_finish: true,
            label_set_of: PerCell::all(0),
            label_sets: Vec::new(),
            findings: vec![PerCell::all(None); states],
            departures: vec![PerCell::all(None); states],
            arrivals: vec![PerCell::all(None); states],
            plans: Vec::new(),
            last_action: vec![PerCell::all(None); states],
            actions: Vec::new(),
            stages: Vec::new(),
        };
        product.read_labels()?;
        product.end_stage("regions and obstacles");
        Ok(product)
    }

    /// Looks up the labels of each cell, after they have been refined.
    pub fn read_labels(&mut self) -> Result<(), Interrupted> {
        let known = &self.objective.automaton.labels;
        let mut numbers = BTreeMap::new();
        self.label_sets.clear();
        for cell in self.partition.cells() {
            let labels = self.labels.of(&self.partition, cell)?;
            let number = *numbers.entry(labels).or_insert_with_key(|labels| {
                let number = |it| known.binary_search(it).expect("labels only get fewer") as u32;
                self.label_sets.push(labels.iter().map(number).collect());
                self.label_sets.len() - 1
            });
            self.label_set_of.set(&self.partition, cell, number);
        }
        Ok(())
    }

    pub fn state_count(&self) -> usize {
        self.objective.state_count()
    }

    /// The numbers of the labels that a cell may show.
    pub fn labels_of(&self, cell: NodeId) -> &[u32] {
        &self.label_sets[self.label_set_of.get(&self.partition, cell)]
    }

    pub fn answer(&self, cell: NodeId, state: usize) -> Option<bool> {
        let finding = self.findings[state].get(&self.partition, cell);
        finding.map(|finding| finding.wins)
    }

    pub fn decide(&mut self, cell: NodeId, state: usize, wins: bool) {
        let stage = self.stages.len() as u32;
        self.findings[state].set(&self.partition, cell, Some(Finding { wins, stage }));
    }

    /// Whether an arrival is worth trying for on this side.
    pub fn is_open(&self, cell: NodeId, state: usize, side: Side) -> bool {
        let blocked = self.labels.blocked(&self.partition, cell);
        self.answer(cell, state) != Some(false) && !blocked.unwrap_or(side == Side::Yes)
    }

    pub fn finishes(&self, step: Step) -> bool {
        self.may_finish && self.objective.finished[step.target as usize]
    }

    /// The set of the pairs that hold.
    pub fn states(&self, holds: impl Fn(NodeId, usize) -> bool) -> States {
        add_work(20 * self.partition.node_count() * self.state_count());
        let of_state = |state| PerCell::from_fn(&self.partition, |cell| holds(cell, state));
        (0..self.state_count()).map(of_state).collect()
    }

    /// Every pair of a cell and an automaton state.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, usize)> + '_ {
        (self.partition.cells()).flat_map(|cell| (0..self.state_count()).map(move |it| (cell, it)))
    }

    pub fn blocks(&self, set: &PerCell<bool>) -> Blocks {
        let partition = &self.partition;
        partition.blocks(&partition.summary(|cell| set.get(partition, cell)))
    }

    pub fn volume(&self, set: &PerCell<bool>) -> f64 {
        (self.partition).volume_of(|cell| set.get(&self.partition, cell))
    }

    /// The share of the range that has this answer in the initial automaton state.
    pub fn share(&self, answer: Option<bool>) -> f64 {
        (self.partition).volume_of(|cell| self.answer(cell, 0) == answer)
    }

    /// The actions that have been found for a departure, the newest first.
    pub fn actions(&self, cell: NodeId, state: usize) -> impl Iterator<Item = AimId> + '_ {
        let last = self.last_action[state].get(&self.partition, cell);
        std::iter::successors(last, |&entry| self.actions[entry].1).map(|it| self.actions[it].0)
    }

    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    pub fn add_action(&mut self, cell: NodeId, state: usize, aim: AimId) {
        if self.actions(cell, state).all(|known| known != aim) {
            let last = &mut self.last_action[state];
            self.actions.push((aim, last.get(&self.partition, cell)));
            last.set(&self.partition, cell, Some(self.actions.len() - 1));
        }
    }

    pub fn remove_action(&mut self, cell: NodeId, state: usize, aim: AimId) {
        let kept: Vec<AimId> = self.actions(cell, state).filter(|&it| it != aim).collect();
        self.last_action[state].set(&self.partition, cell, None);
        (kept.into_iter().rev()).for_each(|aim| self.add_action(cell, state, aim));
    }

    pub fn may_cut(&self) -> bool {
        self.budget.may_cut(self.partition.cell_count())
    }

    /// Gives a name to the cuts and findings since the last stage.
    pub fn end_stage(&mut self, name: &str) {
        let cells = self.partition.cell_count();
        let stage = format!("{name}: {cells} cells");
        (self.budget.progress).report(&stage, self.budget.fraction(cells));
        self.stages.push(Stage {
            name: name.into(),
            nodes: self.partition.node_count(),
        });
    }

    /// Ends a stage if any cell was cut.
    pub fn end_refinement(&mut self, name: &str) {
        if (self.stages.last()).is_none_or(|last| last.nodes < self.partition.node_count()) {
            self.end_stage(name);
        }
    }
}
