//! The order of the refinements: the nested fixpoint of almost-sure parity, on the geometry itself.
//!
//! Each even priority is a greatest fixpoint of safety, and each odd one a least fixpoint of layers
//! towards the automaton's better transitions. This is the decomposition of section 22, with the
//! transitions chosen by the acceptance condition.
//!
//! For "yes" it only proposes actions, and the game decides. For "no" it is the cooperative
//! analysis: a departure counts if some state of its cell has some input that does, which solves
//! that game without listing player 2's supports.

use proviso_runtime::sampled::Step;

use crate::aims::Side;
use crate::budget::Stop;
use crate::partition::{NodeId, PerCell};
use crate::product::{Choices, Product, States};
use crate::refinement::Frontier;

/// What the priorities are taken to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// All even: never to lose.
    Safety,
    /// All odd, and the noise an adversary: surely to reach what is won.
    Reach,
    /// As they are.
    Parity,
}

/// One evaluation of the fixpoint.
pub struct Fixpoint<'p, 'a> {
    product: &'p mut Product<'a>,
    side: Side,
    goal: Goal,
    grain: f64,
    lowest: usize,
    /// By priority: the departures that win when entered with it, given the outer fixpoints' values.
    winning: Vec<Choices>,
}

impl<'p, 'a> Fixpoint<'p, 'a> {
    /// The arrivals in `within` that achieve the goal, and an action for the departures on the way.
    /// On the side of "no", all other arrivals are recorded as lost.
    pub fn solve(
        product: &'p mut Product<'a>,
        side: Side,
        goal: Goal,
        grain: f64,
        within: &States,
    ) -> Result<(States, Choices), Stop> {
        let (lowest, top) = match (goal, product.objective.priorities()) {
            (Goal::Safety, _) => (0, 0),
            (Goal::Reach, _) => (1, 1),
            (Goal::Parity, (lowest, top)) => (lowest as usize, top.next_multiple_of(2) as usize),
        };
        let first_aim = |plan: Option<usize>| plan.map(|plan| product.plans[plan].aims[0]);
        let partition = &product.partition;
        let won: Choices = (product.departures.iter())
            .map(|plans| PerCell::from_fn(partition, |cell| first_aim(plans.get(partition, cell))))
            .collect();
        let mut fixpoint = Self {
            product,
            side,
            goal,
            grain,
            lowest,
            winning: vec![Vec::new(); top + 1],
        };
        fixpoint.level(top, within, &won)
    }

    fn priority(&self, step: Step) -> usize {
        match self.goal {
            Goal::Parity => step.priority as usize,
            _ => self.lowest,
        }
    }

    /// `won` has the departures that win with every priority up to this `level`.
    fn level(
        &mut self,
        level: usize,
        within: &States,
        won: &Choices,
    ) -> Result<(States, Choices), Stop> {
        match level % 2 {
            0 => self.shrink(level, within, won),
            _ => self.grow(level, within, won),
        }
    }

    fn inner(
        &mut self,
        level: usize,
        within: &States,
        won: &Choices,
    ) -> Result<(States, Choices), Stop> {
        self.product.budget.check()?;
        if level > self.lowest {
            return self.level(level - 1, within, won);
        }
        let wins = |cell, state: usize| {
            within[state].get(&self.product.partition, cell) && self.arrival_wins(cell, state)
        };
        Ok((self.product.states(wins), won.clone()))
    }

    fn arrival_wins(&self, cell: NodeId, state: usize) -> bool {
        let product = &*self.product;
        let step_wins = |&step: &Step| {
            let departures = &self.winning[self.priority(step)][step.target as usize];
            product.finishes(step) || departures.get(&product.partition, cell).is_some()
        };
        let label_wins = |&label: &u32| {
            let choices = product.objective.choices(state, label);
            choices.iter().all(|steps| steps.iter().any(step_wins))
        };
        let mut labels = product.labels_of(cell).iter();
        product.answer(cell, state) == Some(true)
            || match self.side {
                Side::Yes => labels.all(label_wins),
                Side::No => labels.any(label_wins),
            }
    }

    /// The departures outside `won` that an arrival in `within` enters with a priority that `counts`.
    fn entered(&self, within: &States, won: &Choices, counts: impl Fn(usize) -> bool) -> States {
        let (product, partition) = (&*self.product, &self.product.partition);
        let mut entered = product.states(|_, _| false);
        for (cell, state) in product.pairs() {
            if !within[state].get(partition, cell) || product.answer(cell, state).is_some() {
                continue;
            }
            let labels = product.labels_of(cell).iter();
            let choices = labels.flat_map(|&label| product.objective.choices(state, label));
            for &step in choices.flatten() {
                let target = step.target as usize;
                let is_won = product.finishes(step) || won[target].get(partition, cell).is_some();
                if !is_won && counts(self.priority(step)) {
                    entered[target].set(partition, cell, true);
                }
            }
        }
        entered
    }

    /// Runs `refine` for each automaton state that has open departures. Gives the number of those
    /// that got an action, and whether their volume is much beside that of the `goal`.
    fn advance(
        &mut self,
        open: States,
        chosen: &mut Choices,
        goal: &States,
        refine: impl Fn(&mut Frontier, usize) -> Result<(), Stop>,
    ) -> Result<(usize, bool), Stop> {
        let (mut count, mut is_much) = (0, false);
        for (state, (open, chosen)) in open.into_iter().zip(chosen).enumerate() {
            let partition = &self.product.partition;
            if !partition.cells().any(|cell| open.get(partition, cell)) {
                continue;
            }
            let mut frontier = Frontier {
                product: self.product,
                side: self.side,
                grain: self.grain,
                state,
                open,
                chosen,
                gain: (0.0, 0),
            };
            refine(&mut frontier, state)?;
            let (volume, cells) = frontier.gain;
            count += cells;
            is_much |= volume > self.grain * self.product.volume(&goal[state]);
        }
        Ok((count, is_much))
    }

    fn shrink(
        &mut self,
        level: usize,
        within: &States,
        won: &Choices,
    ) -> Result<(States, Choices), Stop> {
        let mut safe = within.clone();
        loop {
            let mut staying = won.clone();
            let open = self.entered(&safe, won, |priority| priority == level);
            self.advance(open, &mut staying, &safe, |frontier, state| {
                frontier.stay_in(&safe[state])
            })?;
            self.winning[level] = staying;
            if self.side == Side::Yes {
                self.product.end_refinement("safety");
            }
            let (next, mut choices) = self.inner(level, &safe, won)?;
            let partition = &self.product.partition;
            let is_lost = |&(cell, state): &(NodeId, usize)| {
                safe[state].get(partition, cell) && !next[state].get(partition, cell)
            };
            let lost: Vec<_> = self.product.pairs().filter(is_lost).collect();
            let loss: f64 = lost.iter().map(|&(cell, _)| partition.volume(cell)).sum();
            let left: f64 = next.iter().map(|set| self.product.volume(set)).sum();
            let is_done =
                lost.is_empty() || self.side == Side::No && loss < self.grain * left / 8.0;
            if self.side == Side::No && level + 1 == self.winning.len() && !lost.is_empty() {
                (lost.iter()).for_each(|&(cell, state)| self.product.decide(cell, state, false));
                self.product.end_stage(match self.goal {
                    Goal::Safety => "negative attractor",
                    _ => "cooperative analysis",
                });
            }
            if is_done {
                let partition = &self.product.partition;
                for (cell, state) in self.product.pairs() {
                    let staying = self.winning[level][state].get(partition, cell);
                    let choice = choices[state].get(partition, cell).or(staying);
                    choices[state].set(partition, cell, choice);
                }
                return Ok((next, choices));
            }
            safe = next;
        }
    }

    fn grow(
        &mut self,
        level: usize,
        within: &States,
        won: &Choices,
    ) -> Result<(States, Choices), Stop> {
        let mut won = won.clone();
        loop {
            self.winning[level] = won.clone();
            let reached;
            (reached, won) = self.inner(level, within, &won)?;
            let (mut count, mut is_much) = (0, false);
            if self.side == Side::Yes {
                let open = self.entered(within, &won, |_| true);
                (count, is_much) = self.advance(open, &mut won, &reached, |frontier, state| {
                    frontier.enter(&reached[state])
                })?;
                self.product.end_refinement("robust layer");
            }
            if !is_much && self.goal == Goal::Parity {
                let open = self.entered(within, &won, |priority| priority <= level);
                let approach = |frontier: &mut Frontier, state: usize| {
                    frontier.approach(&within[state], &reached[state])
                };
                count += self.advance(open, &mut won, &reached, approach)?.0;
                self.product.end_refinement(match self.side {
                    Side::Yes => "loop removal",
                    Side::No => "cooperative layer",
                });
            }
            let partition = &self.product.partition;
            let is_new = |(cell, state): (NodeId, usize)| {
                let before = self.winning[level][state].get(partition, cell);
                before.is_none() && won[state].get(partition, cell).is_some()
            };
            if count == 0 && !self.product.pairs().any(is_new) {
                return Ok((reached, won));
            }
        }
    }
}
