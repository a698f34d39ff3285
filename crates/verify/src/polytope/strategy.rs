//! That the plans never run out, and win with probability 1.

use proviso_runtime::polytope::PolytopeController;
use proviso_runtime::sampled::Step;
use rustc_hash::{FxHashMap, FxHashSet};

use super::geometry::{Geometry, Outcomes};
use crate::Fault;
use crate::graph::{self, Edge, Numbering, Parity, find_cycle};
use crate::report::{Finding, counted, require};

/// Each has an automaton state last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// In a cell, about to read its letter.
    Arrival(u32, u32),
    /// In a cell, about to steer.
    Departure(u32, u32),
    /// Steering for an aim.
    Aim(u32, u32),
    /// The noise has led into the aim's core.
    Core(u32, u32),
}

/// A run that comes to a vertex infinitely often almost surely takes each of its fair edges
/// infinitely often: the aims that a plan takes in turn, and the way into a core. So the plans win
/// unless such a run can have an odd priority as its greatest.
pub(super) fn check(
    body: &PolytopeController,
    geometry: &Geometry,
    outcomes: &[Outcomes],
) -> Finding {
    let mut vertices = Numbering::default();
    for (cell, stored) in (0..).zip(&body.cells) {
        for (state, _) in (0..).zip(&stored.plans).filter(|it| !it.1.aims.is_empty()) {
            vertices.number(Vertex::Departure(cell, state));
        }
    }
    let plans = vertices.items.len();
    // An edge's tag says whether it is fair.
    let mut edges: Vec<Edge<bool>> = Vec::new();
    let mut fair_edges = Vec::new();
    while let Some(&vertex) = vertices.items.get(fair_edges.len()) {
        let arrivals = |cells: &[u32], state| -> Vec<_> {
            (cells
                .iter()
                .map(|&it| (Vertex::Arrival(it, state), 0, false)))
            .collect()
        };
        let moves = match vertex {
            Vertex::Arrival(cell, state) => {
                let steps = steps(body, geometry, cell, state)?.into_iter();
                let going_on = steps.filter(|step| !body.finished[step.target as usize]);
                (going_on.map(|it| (Vertex::Departure(cell, it.target), it.priority, false)))
                    .collect()
            }
            Vertex::Departure(cell, state) => {
                let aims = &body.cells[cell as usize].plans[state as usize].aims;
                (aims.iter().map(|&aim| (Vertex::Aim(aim, state), 0, true))).collect()
            }
            Vertex::Aim(aim, state) => {
                let [successors, likely] = &outcomes[aim as usize];
                let mut moves = arrivals(successors, state);
                moves.extend((!likely.is_empty()).then_some((Vertex::Core(aim, state), 0, true)));
                moves
            }
            Vertex::Core(aim, state) => arrivals(&outcomes[aim as usize][1], state),
        };
        let from = fair_edges.len() as u32;
        fair_edges.push(moves.iter().filter(|it| it.2).count());
        edges.extend(moves.into_iter().map(|(to, priority, tag)| Edge {
            from,
            to: vertices.number(to),
            priority,
            tag,
        }));
        graph::within_limit(&edges)?;
    }
    let cycle = find_cycle(edges, Parity::Odd, |component| {
        let mut kept = FxHashMap::<u32, usize>::default();
        (component.iter()).for_each(|it| *kept.entry(it.from).or_default() += usize::from(it.tag));
        component.retain(|edge| kept[&edge.from] == fair_edges[edge.from as usize]);
    });
    for edge in cycle.into_iter().flatten() {
        if let Vertex::Departure(cell, state) = vertices.items[edge.from as usize] {
            let cell = geometry.name(cell);
            let message = format!(
                "a run can circle for ever through {cell} in automaton state {state}, and lose"
            );
            return Err(Fault::Failed(message));
        }
    }
    Ok(format!(
        "{} closed and almost surely winning",
        counted(plans, "plan")
    ))
}

/// The steps that the supervisor takes in a cell, over all labels and contexts.
fn steps(
    body: &PolytopeController,
    geometry: &Geometry,
    cell: u32,
    state: u32,
) -> Result<Vec<Step>, Fault> {
    let stored = &body.cells[cell as usize];
    let goes_on = |step: &Step| {
        body.finished[step.target as usize] || !stored.plans[step.target as usize].aims.is_empty()
    };
    let mut steps = FxHashSet::default();
    for &label in &stored.labels {
        for context in 0..body.automaton.context_count() {
            let answers = body.automaton.answers(state, label as usize, context);
            let mut answers = answers.iter().flatten().copied();
            let planned =
                (answers.clone()).find(|it| stored.plans[state as usize].steps.contains(it));
            let step = planned.or_else(|| answers.find(goes_on)).filter(goes_on);
            require!(
                step.is_some(),
                "a run can reach {} in automaton state {state}, and has no plan there",
                geometry.name(cell)
            );
            steps.extend(step);
        }
    }
    Ok(steps.into_iter().collect())
}
