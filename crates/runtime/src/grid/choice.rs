//! Picking outputs and an input: among those that keep winning, the quickest, then the smoothest.

use std::cmp::{Ordering, Reverse};

use proviso_model::{Context, Engine, Mission};

use super::{Boundary, CellSet, GridController, Index, Layer, Level, MAX_AXES, Move, Plan};
use crate::sampled::Step;

/// Where a sample finds the system.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The automaton's state.
    pub state: u32,
    pub cell: Index,
    pub label: usize,
    pub context: usize,
}

/// What to do at a sample.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub answer: usize,
    pub step: Step,
    /// None at the end of a co-safe mission, where no move keeps winning.
    pub input: Option<usize>,
    /// The move's layer, and the move; none for a gamble, or at the end of a co-safe mission.
    pub motion: Option<(&'a Layer, &'a Move)>,
    /// A lower bound on the probability of keeping the rules.
    pub probability: f64,
}

/// Lower is better.
#[derive(PartialEq, PartialOrd)]
struct Cost {
    breaks_assumption: bool,
    stage: u32,
    reward: Reverse<u32>,
    /// The first ranks of the worst successor; with random noise, the mean of the first.
    distance: [f64; 3],
    moves: bool,
    jerk: f64,
    raised_outputs: u32,
}

impl Move {
    pub(super) fn stays(&self) -> bool {
        self.end.iter().all(|span| *span == [0, 0])
    }
}

impl GridController {
    /// A lower bound on the probability that a run from this state and context keeps the rules.
    pub fn probability(&self, mission: &Mission, state: &[f64], context: &Context) -> f64 {
        let mut holding = vec![false; mission.regions.len()];
        let context = self.automaton.context_number(context);
        let place = self.place(mission, 0, state, context, 0.0, &mut holding);
        let finished = self.automaton.finished_states(mission);
        let choice = place.and_then(|place| self.choose(mission, &finished, &place, None));
        choice.map_or(0.0, |choice| choice.probability)
    }

    pub(crate) fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        self.probability(mission, state, context) >= least_probability(mission)
    }

    pub(crate) fn nearest_winning(
        &self,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> Option<Vec<f64>> {
        if self.wins(mission, state, context) {
            return Some(state.to_vec());
        }
        // Cells that win in every context are quick to find. Others may win in this one.
        let among = |cells: &CellSet| {
            let mut best = (f64::INFINITY, None);
            for cell in (0..self.grid.cell_count()).filter(|&cell| cells.contains(cell)) {
                let center = self.grid.center(&self.grid.index(cell));
                let distance = center.iter().zip(state).map(|(a, b)| (a - b).powi(2)).sum();
                if distance < best.0 && self.wins(mission, &center, context) {
                    best = (distance, Some(center));
                }
            }
            best.1
        };
        among(&self.plans[0].winning).or_else(|| among(&self.clearances[0]))
    }

    /// Locates a point, and reads the regions `inward` of the way from it to its cell's centre.
    pub(super) fn place(
        &self,
        mission: &Mission,
        state: u32,
        point: &[f64],
        context: usize,
        inward: f64,
        holding: &mut [bool],
    ) -> Option<Place> {
        let cell = self.grid.locate(point)?;
        let mut probe = [0.0; MAX_AXES];
        for (i, axis) in self.grid.axes.iter().enumerate() {
            let length = axis.width * f64::from(axis.count);
            probe[i] = point[i];
            if axis.boundary == Boundary::Wrap
                && !(0.0..=length).contains(&(point[i] - axis.origin))
            {
                probe[i] = axis.origin + (point[i] - axis.origin).rem_euclid(length);
            }
            probe[i] += inward * (axis.at(f64::from(cell[i]) + 0.5) - probe[i]);
        }
        for &number in &self.automaton.regions {
            let region = &mission.regions[number as usize];
            holding[number as usize] = match mission.system.radius() {
                radius if region.solid && radius > 0.0 => {
                    region.shape.signed_distance(&probe) <= radius
                }
                _ => region.shape.contains(&probe),
            };
        }
        Some(Place {
            state,
            cell,
            label: self.automaton.label_number(holding)?,
            context,
        })
    }

    /// The best move that keeps winning, or else a step into a `finished` state, or else the best
    /// gamble. Without a `previous` input, the first such move will do.
    pub(super) fn choose(
        &self,
        mission: &Mission,
        finished: &[bool],
        place: &Place,
        previous: Option<&[f64]>,
    ) -> Option<Choice<'_>> {
        let cell = self.grid.number(&place.cell);
        if !self.clearances[0].contains(cell) {
            return None;
        }
        let mut best: Option<(Cost, Choice)> = None;
        for (answer, step) in self.steps(place) {
            let next = &self.plans[step.target as usize];
            let is_loop = step.target == place.state && !next.transit.0.is_empty();
            let layers = if is_loop { self.layers.len() } else { 1 };
            for (depth, layer) in self.layers[..layers].iter().enumerate() {
                let clearance = match depth {
                    0 => &self.clearances[next.clearances[place.context] as usize],
                    _ => &next.transit,
                };
                let is_clear = |cell: Option<usize>| cell.is_some_and(|it| clearance.contains(it));
                for (input, motion) in layer.moves_from(&self.grid, &place.cell) {
                    let Some(distance) = self.distance_after(place, step, layer, motion) else {
                        continue;
                    };
                    let cost = Cost {
                        breaks_assumption: self.automaton.released == Some(step.target),
                        stage: next.stage,
                        reward: Reverse((step.priority + 1) * (1 - step.priority % 2)),
                        distance,
                        moves: !motion.stays(),
                        jerk: previous
                            .map_or(0.0, |it| input_distance(mission, &self.inputs[input], it)),
                        raised_outputs: answer.count_ones(),
                    };
                    if best.as_ref().is_none_or(|(least, _)| cost < *least)
                        && (motion.path.is_empty()
                            || layer.all(&self.grid, &place.cell, &motion.path, is_clear))
                    {
                        let choice = Choice {
                            answer,
                            step,
                            input: Some(input),
                            motion: Some((layer, motion)),
                            probability: 1.0,
                        };
                        if previous.is_none() {
                            return Some(choice);
                        }
                        best = Some((cost, choice));
                    }
                }
            }
        }
        let finish = || {
            let (answer, step) = self
                .steps(place)
                .find(|it| finished[it.1.target as usize])?;
            Some(Choice {
                answer,
                step,
                input: None,
                motion: None,
                probability: 1.0,
            })
        };
        (best.map(|(_, choice)| choice).or_else(finish)).or_else(|| self.gamble(place, cell))
    }

    /// The answers that break no guarantee.
    pub(super) fn steps(&self, place: &Place) -> impl Iterator<Item = (usize, Step)> {
        let answers = (self.automaton).answers(place.state, place.label, place.context);
        (0..)
            .zip(answers)
            .filter_map(|(answer, step)| Some((answer, (*step)?)))
    }

    fn gamble(&self, place: &Place, cell: usize) -> Option<Choice<'_>> {
        let choices = self.steps(place).filter_map(|(answer, step)| {
            let chance = self.plans[step.target as usize].chance.as_ref()?;
            Some(Choice {
                answer,
                step,
                input: Some(usize::from(chance.inputs[cell])),
                motion: None,
                probability: f64::from(chance.bounds[cell]),
            })
        });
        let hopeful = choices.filter(|choice| choice.probability > 0.0);
        hopeful.min_by(|a, b| b.probability.total_cmp(&a.probability))
    }

    /// How far from its aim a move ends; `None` unless it ends in winning cells and makes the
    /// progress that the step's priority asks for.
    fn distance_after(
        &self,
        place: &Place,
        step: Step,
        layer: &Layer,
        motion: &Move,
    ) -> Option<[f64; 3]> {
        let [plan, next] = [place.state, step.target].map(|state| &self.plans[state as usize]);
        let (mut worst, mut sum, mut count) = (None, 0.0, 0.0);
        let wins = layer.all(&self.grid, &place.cell, &motion.end, |cell| {
            let Some(cell) = cell.filter(|&cell| next.winning.contains(cell)) else {
                return false;
            };
            let digits = next.levels.len();
            if worst.is_none_or(|worst| compare((next, cell), (next, worst), digits).is_gt()) {
                worst = Some(cell);
            }
            sum += next.levels.first().map_or(0.0, |it| it.ranks[cell].into());
            count += 1.0;
            true
        });
        let worst = worst.filter(|_| wins)?;
        let here = (plan, self.grid.number(&place.cell));
        if next.stage == plan.stage && plan.winning.contains(here.1) {
            let binding = |level: &&Level| level.priority >= step.priority;
            let digits = plan.levels.iter().take_while(binding).count();
            let order = compare((next, worst), here, digits);
            let surely = order.is_lt() || order.is_eq() && step.priority.is_multiple_of(2);
            let by_luck = |digit: usize| {
                let is_no_better = |cell: Option<usize>| {
                    cell.is_none_or(|cell| compare((next, cell), here, digit + 1).is_ge())
                };
                compare((next, worst), here, digit).is_le()
                    && !layer.all(&self.grid, &place.cell, &motion.sure, is_no_better)
            };
            if !surely && (motion.sure.is_empty() || !(0..digits).any(by_luck)) {
                return None;
            }
        }
        let rank = |digit: usize| (next.levels.get(digit)).map_or(0.0, |it| it.ranks[worst].into());
        let first = match motion.sure[..] {
            [] => rank(0),
            _ => sum / count,
        };
        Some([first, rank(1), rank(2)])
    }
}

/// Compares the first digits of two cells' progress measures.
fn compare((a, a_cell): (&Plan, usize), (b, b_cell): (&Plan, usize), digits: usize) -> Ordering {
    let a = a.levels[..digits].iter().map(|level| level.ranks[a_cell]);
    a.cmp(b.levels[..digits].iter().map(|level| level.ranks[b_cell]))
}

/// The squared distance between two inputs, with each variable's range as its unit.
pub(super) fn input_distance(mission: &Mission, a: &[f64], b: &[f64]) -> f64 {
    let variables = mission.system.input_variables().iter();
    (variables.zip(a.iter().zip(b)))
        .map(|(variable, (a, b))| ((a - b) / variable.range.width().max(1e-100)).powi(2))
        .sum()
}

/// The probability with which a run must keep the rules to be begun.
pub(super) fn least_probability(mission: &Mission) -> f64 {
    match &mission.engine {
        Engine::Grid(settings) => settings.min_probability,
        _ => 1.0,
    }
}
