//! A discrete controller: its closed loop is model-checked on decision diagrams of this crate's own.

mod closed_loop;
mod functions;
mod progress;

use proviso_runtime::Controller;
use proviso_runtime::discrete::DiscreteController;

use crate::report::{Finding, counted, require};
use crate::{Fault, Report};
use closed_loop::{ClosedLoop, Stage};
use functions::NOWHERE;

pub(crate) fn check(controller: &Controller, body: &DiscreteController, report: &mut Report) {
    let mission = controller.mission();
    let build = || {
        let model = mission.system.discrete();
        let model = model.ok_or_else(|| Fault::Failed("the mission is not discrete".into()))?;
        let mut closed = ClosedLoop::new(mission, model, body)?;
        closed.stages().map(|stages| (closed, stages))
    };
    let (mut closed, stages) = match build() {
        Ok(built) => built,
        Err(fault) => {
            report.add("structure", Err(fault));
            return;
        }
    };
    let sizes = [
        counted(body.diagram.0.len(), "node"),
        counted(body.bits.len(), "bit"),
    ];
    report.add("structure", Ok(sizes.join(" over ")));
    crate::sampled::check(mission, &body.automaton, report);
    if report.add("closure", check_closure(&mut closed, &stages)) {
        report.add("progress", progress::check(&mut closed, &stages));
    }
    report.add("start", check_start(controller, &stages));
}

/// Shows that a run from a winning position goes on for ever, among winning positions, unless an
/// assumption breaks.
fn check_closure(closed: &mut ClosedLoop, stages: &[Stage]) -> Finding {
    let released = closed.body.automaton.released;
    let mut losing_states = Vec::new();
    for stage in stages {
        let losing = closed.functions.without(closed.contexts, stage.winning);
        losing_states.push(closed.states_of(losing));
    }
    for (memory, stage) in stages.iter().enumerate() {
        let (mut stepless, mut bound) = (stage.winning, NOWHERE);
        for (step, &positions) in &stage.steps {
            stepless = closed.functions.without(stepless, positions);
            if Some(step.target) != released {
                bound = closed.functions.or(bound, positions);
            }
        }
        closed.forbid(stepless, memory, "the automaton rejects the letter")?;
        for (&value, variable) in stage.input.iter().zip(&closed.model.input) {
            let is_valid = closed.is_in(value, &variable.domain);
            let invalid = closed.functions.without(bound, is_valid);
            closed.forbid(
                invalid,
                memory,
                &format!("the input {} has no such value", variable.name),
            )?;
        }
        let mut stuck = bound;
        for command in &stage.commands {
            let transition = format!("the transition on line {}", command.line);
            stuck = closed.functions.without(stuck, command.guard);
            let taking = closed.functions.and(bound, command.guard);
            let leaving = closed.functions.without(taking, command.in_range);
            closed.forbid(leaving, memory, &format!("{transition} leaves a range"))?;
            for (step, &positions) in &stage.steps {
                let losing = (closed.functions)
                    .substitute(losing_states[step.target as usize], command.undo);
                let here = closed.functions.and(taking, positions);
                let lost = closed.functions.and(here, losing);
                closed.forbid(
                    lost,
                    memory,
                    &format!("{transition} leaves the winning region"),
                )?;
            }
        }
        closed.forbid(stuck, memory, "no transition is enabled")?;
    }
    let transitions = counted(closed.model.transitions.len(), "transition");
    Ok(format!(
        "no deadlock, and none of {transitions} leaves a range or the winning region"
    ))
}

fn check_start(controller: &Controller, stages: &[Stage]) -> Finding {
    let Some(start) = &controller.mission().start else {
        require!(stages[0].winning != NOWHERE, "no state wins");
        return Ok("some state wins".into());
    };
    require!(
        controller.wins(&start.state, &start.context),
        "the start does not win"
    );
    Ok("the start wins".into())
}
