//! From a measured state to a cell and a letter.

use proviso_model::{Context, Mission, System};

use super::{Node, PolytopeController, Scaled, TIE, dot};

/// A cell, and the letter to read there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub cell: usize,
    pub label: usize,
    pub answer: usize,
}

/// Working space for finding places.
#[derive(Clone, Debug)]
pub(super) struct Locator {
    pub system: Scaled,
    /// The last state, scaled.
    pub point: Vec<f64>,
    /// The number of its label, if the automaton knows that.
    pub label: Option<usize>,
    /// The cells that hold it; none if it is out of range or touches an obstacle.
    cells: Vec<usize>,
    holding: Vec<bool>,
    pending: Vec<u32>,
}

impl Locator {
    pub fn new(mission: &Mission, body: &PolytopeController) -> Self {
        let System::Linear(model) = &mission.system else {
            unreachable!("the controller was validated");
        };
        Self {
            system: Scaled::new(model),
            point: vec![0.0; model.state.len()],
            label: None,
            cells: Vec::with_capacity(body.cells.len()),
            holding: vec![false; mission.regions.len()],
            pending: Vec::with_capacity(body.cells.len()),
        }
    }

    pub fn locate(&mut self, mission: &Mission, body: &PolytopeController, state: &[f64]) {
        self.point.clear();
        self.point.extend(self.system.point(state));
        for &region in &body.automaton.regions {
            self.holding[region as usize] = mission.regions[region as usize].shape.contains(state);
        }
        self.label = body.automaton.label_number(&self.holding);
        self.cells.clear();
        let bounds = mission.world.bounds.iter().flatten().zip(state);
        let mut ranges = self.system.states.iter().zip(state).chain(bounds);
        if !ranges.all(|(range, x)| range.contains(*x))
            || mission.world.obstacles.iter().any(|it| it.contains(state))
        {
            return;
        }
        self.pending.push(0);
        while let Some(node) = self.pending.pop() {
            match &body.tree[node as usize] {
                Node::Cell(cell) => self.cells.push(*cell as usize),
                Node::Cut {
                    row,
                    inside,
                    outside,
                } => {
                    let height = dot(row, &self.point) - row[self.point.len()];
                    self.pending.extend((height >= -TIE).then_some(outside));
                    self.pending.extend((height <= TIE).then_some(inside));
                }
            }
        }
    }

    /// Where the last state wins in automaton state `from`, reading its true label.
    pub fn place(&self, body: &PolytopeController, from: u32, context: usize) -> Option<Place> {
        let label = self.label?;
        let shows = |cell: &&usize| body.cells[**cell].labels.contains(&(label as u32));
        let mut cells = self.cells.iter().filter(shows).chain(&self.cells);
        cells.find_map(|&cell| body.place(cell, from, label, context))
    }

    /// As [`Self::place`], reading a cell's label. They differ only on a region's boundary.
    pub fn place_by_cell(
        &self,
        body: &PolytopeController,
        from: u32,
        context: usize,
    ) -> Option<Place> {
        self.cells.iter().find_map(|&cell| {
            let label = *body.cells[cell].labels.first()?;
            body.place(cell, from, label as usize, context)
        })
    }
}

impl PolytopeController {
    fn place(&self, cell: usize, from: u32, label: usize, context: usize) -> Option<Place> {
        let plans = &self.cells[cell].plans;
        let answers = self.automaton.answers(from, label, context);
        let planned = &plans[from as usize].steps;
        let wins = |state: usize| self.finished[state] || !plans[state].aims.is_empty();
        let answer = (answers.iter())
            .position(|step| step.is_some_and(|step| planned.contains(&step)))
            .or_else(|| {
                (answers.iter()).position(|step| step.is_some_and(|it| wins(it.target as usize)))
            })?;
        Some(Place {
            cell,
            label,
            answer,
        })
    }

    pub(crate) fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        self.wins_by(&mut Locator::new(mission, self), mission, state, context)
    }

    fn wins_by(
        &self,
        locator: &mut Locator,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> bool {
        locator.locate(mission, self, state);
        let context = self.automaton.context_number(context);
        locator.place(self, 0, context).is_some()
    }

    /// The nearest of the winning states among `state` itself and a point inside each cell.
    pub(crate) fn nearest_winning(
        &self,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> Option<Vec<f64>> {
        let mut locator = Locator::new(mission, self);
        if self.wins_by(&mut locator, mission, state, context) {
            return Some(state.to_vec());
        }
        let point = locator.point.clone();
        let distance = |other: &[f64]| -> f64 {
            let gaps = other.iter().zip(&point);
            gaps.map(|(a, b)| (a - b) * (a - b)).sum()
        };
        let mut centers: Vec<&[f64]> = self.cells.iter().map(|cell| &cell.center[..]).collect();
        centers.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let system = locator.system.clone();
        let mut states = centers.into_iter().map(|center| system.state(center));
        states.find(|state| self.wins_by(&mut locator, mission, state, context))
    }
}
