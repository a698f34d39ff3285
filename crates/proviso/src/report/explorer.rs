//! The data of the polytope engine's explorer. The page cuts the cells out of the tree by itself.

use std::collections::BTreeSet;
use std::sync::Arc;

use proviso_model::{Mission, Start, System};
use proviso_runtime::polytope::{Exploration, Node, PolytopeController, Scaled};
use proviso_runtime::{Body, Controller, Silent, Status};
use proviso_sim::{Options, simulate};
use serde_json::{Value, json};

const TRACES: usize = 6;
const TRACE_STEPS: f64 = 40.0;
/// The most cells that are tried as the beginning of a trace.
const MOST_CANDIDATES: usize = 400;

pub(super) fn describe(mission: &Mission, exploration: &Exploration) -> Option<Value> {
    let System::Linear(model) = &mission.system else {
        return None;
    };
    let (system, body) = (Scaled::new(model), &exploration.controller);
    let node = |node: &Node| match node {
        Node::Cell(cell) => json!(cell),
        Node::Cut {
            row,
            inside,
            outside,
        } => json!([inside, outside, brief(row)]),
    };
    // The stage that found the answer, from 1; negative for "no", and 0 for none.
    let findings = exploration.findings.iter().map(|findings| {
        let code = |wins: bool, stage: u32| (i64::from(stage) + 1) * if wins { 1 } else { -1 };
        (findings
            .iter()
            .map(|it| it.map_or(0, |it| code(it.wins, it.stage))))
        .collect::<Value>()
    });
    let cells = body
        .cells
        .iter()
        .zip(&exploration.options)
        .map(|(cell, options)| {
            let planned: Value = cell.plans.iter().map(|plan| plan.aims.len()).collect();
            json!([cell.labels, options, planned])
        });
    let actions = exploration.actions.iter().map(|action| {
        let (aim, successors) = (&action.aim, &action.successors);
        json!({"nominal": brief(&aim.nominal), "core": brief(&aim.core), "successors": successors})
    });
    let labels = body.automaton.labels.iter().map(|label| {
        (label
            .iter()
            .map(|&region| mission.regions[region as usize].name.as_str()))
        .collect::<Value>()
    });
    Some(json!({
        "ranges": system.states.iter().map(|it| [it.low, it.high]).collect::<Vec<_>>(),
        "a": system.a,
        "b": system.b,
        "shift": system.shift,
        "noise": system.noise,
        "stages": exploration.stages.iter().map(|it| json!([it.name, it.nodes])).collect::<Value>(),
        "tree": body.tree.iter().map(node).collect::<Value>(),
        "findings": findings.collect::<Value>(),
        "cells": cells.collect::<Value>(),
        "actions": actions.collect::<Value>(),
        "labels": labels.collect::<Value>(),
        "automaton": (0..body.finished.len()).map(|state| automaton_state(body, state)).collect::<Value>(),
        "traces": traces(mission, body, &system),
    }))
}

fn brief(values: &[f64]) -> Vec<f64> {
    values.iter().map(|it| (it * 1e10).round() / 1e10).collect()
}

/// With the states that each label can lead to; `null` is a broken guarantee.
fn automaton_state(body: &PolytopeController, state: usize) -> Value {
    let automaton = &body.automaton;
    let targets = (0..automaton.labels.len()).map(|label| {
        let contexts = 0..automaton.context_count();
        let steps = contexts.flat_map(|context| automaton.answers(state as u32, label, context));
        json!(
            steps
                .map(|it| it.map(|it| it.target))
                .collect::<BTreeSet<_>>()
        )
    });
    json!({
        "finished": body.finished[state],
        "released": automaton.released == Some(state as u32),
        "targets": targets.collect::<Value>(),
    })
}

/// Closed loops from the start, and from winning states far from each other.
fn traces(mission: &Mission, body: &PolytopeController, system: &Scaled) -> Vec<Vec<Vec<f64>>> {
    let Ok(controller) = Controller::new(mission.clone(), Body::Polytope(body.clone())) else {
        return Vec::new();
    };
    let (controller, context) = (Arc::new(controller), mission.start_context());
    let stride = body.cells.len().div_ceil(MOST_CANDIDATES);
    let centers = body
        .cells
        .iter()
        .step_by(stride)
        .map(|it| system.state(&it.center));
    let mut states: Vec<Vec<f64>> = (mission.start.iter().map(|it| it.state.clone()))
        .chain(centers)
        .filter(|state| controller.wins(state, &context))
        .collect();
    let distance = |a: &[f64], b: &[f64]| -> f64 {
        let gaps = system.point(a).zip(system.point(b));
        gaps.map(|(a, b)| (a - b) * (a - b)).sum()
    };
    let count = TRACES.min(states.len());
    for taken in 1..count {
        let (chosen, rest) = states.split_at_mut(taken);
        let room =
            |state: &[f64]| (chosen.iter().map(|it| distance(it, state))).fold(f64::MAX, f64::min);
        rest.sort_by(|a, b| room(b).total_cmp(&room(a)));
    }
    let trace = |(seed, state): (u64, Vec<f64>)| {
        let mut options = Options::default();
        let context = context.clone();
        options.start = Some(Start { state, context });
        options.duration = Some(TRACE_STEPS * controller.longest_period());
        (options.random, options.seed) = (true, seed);
        let run = simulate(&controller, &options, &Silent).ok()?;
        let is_over = |status| status != Status::Driving;
        let end = run
            .trace
            .rows()
            .position(|row| is_over(row.decision.status));
        let rows = run.trace.rows().take(end.map_or(usize::MAX, |end| end + 1));
        Some(
            rows.map(|row| brief(&system.point(row.state).collect::<Vec<_>>()))
                .collect(),
        )
    };
    (0..)
        .zip(states)
        .take(count)
        .filter_map(trace)
        .filter(|points: &Vec<_>| points.len() > 1)
        .collect()
}
