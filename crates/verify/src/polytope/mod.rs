//! Polytope controllers. `docs/polytope.md` gives the argument.

mod convex;
mod geometry;
mod shapes;
mod strategy;
mod system;

use proviso_model::{Mission, System};
use proviso_runtime::Controller;
use proviso_runtime::polytope::PolytopeController;

use crate::report::{Finding, counted, require};
use crate::{Fault, Report, sampled};
use geometry::{Geometry, Outcomes};

pub(crate) fn check(controller: &Controller, body: &PolytopeController, report: &mut Report) {
    let mission = controller.mission();
    let System::Linear(linear) = &mission.system else {
        unreachable!("a controller fits its model");
    };
    let model = system::Model::new(linear);
    let geometry = match check_reading(mission, body).and_then(|()| Geometry::new(model, body)) {
        Ok(geometry) => geometry,
        Err(fault) => {
            report.add("structure", Err(fault));
            return;
        }
    };
    let (cells, aims) = (
        counted(body.cells.len(), "cell"),
        counted(body.aims.len(), "aim"),
    );
    report.add("structure", Ok(format!("{cells}, {aims}")));
    sampled::check(mission, &body.automaton, report);
    report.add("inputs", geometry.check_inputs());

    let outcomes = (body.aims.iter().enumerate()).map(|(it, aim)| geometry.outcomes(it, aim));
    let outcomes: Vec<Outcomes> = match outcomes.collect() {
        Ok(outcomes) => outcomes,
        Err(fault) => {
            report.add("aims", Err(fault));
            return;
        }
    };
    report.add("aims", Ok(format!("{aims} kept in range")));
    let mut used: Vec<u32> = outcomes.iter().flatten().flatten().copied().collect();
    let planned = (0..).zip(&body.cells);
    used.extend(planned.filter_map(|(it, cell)| {
        cell.plans
            .iter()
            .any(|it| !it.aims.is_empty())
            .then_some(it)
    }));
    used.sort_unstable();
    used.dedup();
    report.add("cells", geometry.check_cells(mission, &used));
    report.add("strategy", strategy::check(body, &geometry, &outcomes));
    report.add("start", check_start(controller));
}

/// Shows that a run is called finished only where the mission allows that, and nothing can be
/// asked of it any more.
fn check_reading(mission: &Mission, body: &PolytopeController) -> Result<(), Fault> {
    require!(
        mission.world.map.is_none() && mission.world.keepout.is_none(),
        "the mission has a map, which the cells do not cover"
    );
    crate::co_safe::check(mission, &body.automaton, &body.finished)
}

fn check_start(controller: &Controller) -> Finding {
    let Some(start) = &controller.mission().start else {
        return Ok("the mission has none".into());
    };
    require!(
        controller.wins(&start.state, &start.context),
        "the start has no plan"
    );
    Ok("it has a plan".into())
}
