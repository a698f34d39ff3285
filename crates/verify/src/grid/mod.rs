//! Controllers of the grid engine.
//!
//! Every move is proved again, and the strategy is checked for every cell, label and context.
//! The labels and the probabilities are checked at witness points.

mod cells;
mod chance;
mod moves;
mod places;
mod pyramid;
mod strategy;

use proviso_model::{Engine, GridSettings, Mission, System};
use proviso_runtime::grid::{Boundary, GridController};

use crate::Report;
use crate::report::{Finding, counted, require};

/// A controller with its mission.
#[derive(Clone, Copy)]
struct Subject<'a> {
    mission: &'a Mission,
    body: &'a GridController,
    settings: &'a GridSettings,
}

impl Subject<'_> {
    fn is_continuous(&self) -> bool {
        matches!(self.mission.system, System::Ode(_) | System::Affine(_))
    }

    fn checks_paths(&self) -> bool {
        self.is_continuous() && self.settings.check_between_samples
    }

    /// The disturbance, or the noise's support.
    fn push(&self) -> &[proviso_model::Interval] {
        match &self.mission.system {
            System::Ode(model) => &model.disturbance,
            System::Affine(model) => &model.disturbance,
            System::Difference(model) => &model.noise,
            System::Linear(model) => &model.noise,
            _ => &[],
        }
    }

    fn is_random(&self) -> bool {
        !self.is_continuous() && !self.settings.worst_case_noise
    }
}

pub(crate) fn check(mission: &Mission, body: &GridController, report: &mut Report) {
    let Engine::Grid(settings) = &mission.engine else {
        unreachable!("a grid controller loads only with a grid mission");
    };
    let subject = Subject {
        mission,
        body,
        settings,
    };
    if !report.add("structure", structure(subject)) {
        return;
    }
    crate::sampled::check(mission, &body.automaton, report);
    report.add("moves", moves::check(subject));
    match places::Places::survey(subject) {
        Ok(places) => {
            report.add("cells", places.check(subject));
            report
                .trust("that no obstacle or region reaches into a cell between its witness points");
            if subject.checks_paths() {
                report.trust("that guarantees other than `G p` hold between the samples");
            }
            report.add("strategy", strategy::check(subject, &places));
            if body.plans.iter().any(|plan| plan.chance.is_some()) {
                report.add("chance", chance::check(subject, &places));
                report.trust("the probability bounds, away from their witness points");
            }
        }
        Err(fault) => _ = report.add("cells", Err(fault)),
    }
}

fn structure(subject: Subject) -> Finding {
    let Subject { mission, body, .. } = subject;
    let saturates = matches!(&mission.system, System::Difference(model) if model.saturate);
    for (axis, variable) in body.grid.axes.iter().zip(mission.system.state_variables()) {
        let beyond = (axis.at(axis.count.into()) - variable.range.high) / axis.width;
        let slack = 1e-9 + 1e-14 * (axis.origin.abs() / axis.width + f64::from(axis.count));
        let fits = match axis.boundary {
            Boundary::Lose => beyond <= slack && !variable.periodic,
            Boundary::Wrap => beyond.abs() <= slack && variable.periodic,
            Boundary::Clamp => (-slack..1.0).contains(&beyond) && saturates && !variable.periodic,
        };
        require!(
            fits && axis.origin == variable.range.low,
            "the cells do not fit the range of `{}`",
            variable.name
        );
    }
    for input in &body.inputs {
        let mut values = mission.system.input_variables().iter().zip(input);
        let is_allowed = values.all(|(it, value)| {
            it.range.contains(*value) && it.values.as_ref().is_none_or(|list| list.contains(value))
        });
        require!(
            is_allowed,
            "the input {input:?} is not one of the mission's"
        );
    }
    for (depth, layer) in body.layers.iter().enumerate() {
        let divides = (body.grid.axes.iter().zip(&layer.scale))
            .all(|(axis, scale)| axis.boundary == Boundary::Lose || axis.count % scale == 0);
        let is_finest = layer.periods == 1 && layer.scale.iter().all(|&scale| scale == 1);
        require!(
            divides && (depth > 0 || is_finest) && (layer.periods == 1 || subject.is_continuous()),
            "layer {depth} has a wrong scale or period"
        );
        let needs_path = subject.checks_paths() || layer.periods > 1;
        require!(
            !needs_path || layer.moves.iter().all(|it| !it.path.is_empty()),
            "a move of layer {depth} has no path"
        );
        require!(
            subject.is_random() && depth == 0 || layer.moves.iter().all(|it| it.sure.is_empty()),
            "a move of layer {depth} counts on luck"
        );
    }
    let letters = body.automaton.steps.len() / body.plans.len();
    for (state, (plan, steps)) in body
        .plans
        .iter()
        .zip(body.automaton.steps.chunks(letters))
        .enumerate()
    {
        require!(
            plan.levels.is_sorted_by(|a, b| a.priority > b.priority),
            "the levels of plan {state} are out of order"
        );
        for step in steps.iter().flatten() {
            let next = &body.plans[step.target as usize];
            let agree = (next.levels.iter().map(|it| it.priority))
                .eq(plan.levels.iter().map(|it| it.priority));
            let released = body.automaton.released;
            let is_release = released == Some(step.target);
            require!(
                is_release || next.stage < plan.stage || next.stage == plan.stage && agree,
                "plan {state} has a step to a higher stage, or to other levels"
            );
            require!(
                is_release || released != Some(state as u32),
                "a broken assumption is forgotten"
            );
        }
    }
    Ok(format!(
        "{}, {}, {}",
        counted(body.grid.cell_count(), "cell"),
        counted(body.inputs.len(), "input"),
        counted(body.layers.len(), "layer")
    ))
}
