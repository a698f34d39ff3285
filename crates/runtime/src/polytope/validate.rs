//! The checks that keep a step from panicking on a loaded controller.

use proviso_model::{Engine, Mission, System};

use super::{Cell, Node, PolytopeController};

impl PolytopeController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let require = |holds: bool, part: &str| match holds {
            true => Ok(()),
            false => Err(format!("its {part} not fit its mission")),
        };
        let is_linear = matches!(mission.system, System::Linear(_))
            && matches!(mission.engine, Engine::Polytope(_))
            && (mission.system.state_variables().iter()).all(|it| it.range.width() > 0.0);
        require(is_linear, "engine does")?;
        let automaton = &self.automaton;
        require(automaton.fits(mission), "automaton does")?;
        let states = automaton.state_count();
        require(self.finished.len() == states, "automaton does")?;
        let dimension = mission.system.state_dimension();
        require(self.is_tree(dimension), "partition does")?;
        let are_rows = |rows: &[f64]| rows.len().is_multiple_of(dimension + 1) && finite(rows);
        let aims_fit = (self.aims.iter())
            .all(|aim| !aim.nominal.is_empty() && are_rows(&aim.nominal) && are_rows(&aim.core));
        require(aims_fit, "aims do")?;
        let cell_fits = |cell: &Cell| {
            let mut aims = cell.plans.iter().flat_map(|plan| &plan.aims);
            cell.plans.len() == states
                && cell.center.len() == dimension
                && finite(&cell.center)
                && (cell.labels.iter()).all(|&label| (label as usize) < automaton.labels.len())
                && aims.all(|&aim| (aim as usize) < self.aims.len())
        };
        require(self.cells.iter().all(cell_fits), "cells do")
    }

    /// Whether each node but the first is the child of one earlier node, and each cell one leaf.
    fn is_tree(&self, dimension: usize) -> bool {
        let mut is_child = vec![false; self.tree.len()];
        let mut is_leaf = vec![false; self.cells.len()];
        let claim = |marks: &mut [bool], index: u32| {
            (marks.get_mut(index as usize)).is_some_and(|mark| !std::mem::replace(mark, true))
        };
        let fits = |(index, node): (u32, &Node)| match node {
            Node::Cell(cell) => claim(&mut is_leaf, *cell),
            Node::Cut {
                row,
                inside,
                outside,
            } => {
                let mut adopts = |child: u32| child > index && claim(&mut is_child, child);
                row.len() == dimension + 1 && finite(row) && adopts(*inside) && adopts(*outside)
            }
        };
        self.tree.len() + 1 == 2 * self.cells.len() && (0..).zip(&self.tree).all(fits)
    }
}

fn finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
