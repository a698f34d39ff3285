//! A play that the controller loses in finitely many steps.

use biodivine_lib_bdd::{Bdd, BddValuation};
use proviso_model::Context;
use proviso_model::discrete::{Finite, Values, describe};
use proviso_runtime::Interrupted;

use crate::Problem;
use crate::arena::{Arena, Phase};
use crate::space::{Field, Time, read};

/// No longer play is looked for, in phases.
const LONGEST: usize = 1500;
/// Of a longer story, the middle is left out.
const MOST_LINES: usize = 12;
/// The most inputs whose failure is spelt out.
const MOST_INPUTS: usize = 3;

/// A sentence for each step of a play in which the controller holds out as long as it can.
/// Empty if the environment cannot force a loss soon.
pub fn shortest_loss(arena: &Arena, starts: &Bdd) -> Result<Vec<String>, Interrupted> {
    let Problem {
        model,
        space,
        budget,
        ..
    } = arena.problem;
    let first = space
        .is(&arena.rules.memory, Time::Now, 0)
        .and(&arena.phase(Phase::Choose));
    let starts = starts.and(&first);
    // From `lasting[k]` the controller can make k more moves.
    let mut lasting = vec![arena.game.vertices().clone()];
    while let Some(last) = lasting.last().filter(|last| !last.and(&starts).is_false()) {
        budget.spend(last.size() + arena.replies.size());
        budget.check()?;
        let next = arena.game.controllable_predecessors(last);
        if lasting.len() == LONGEST || last.and_not(&next).is_false() {
            return Ok(Vec::new());
        }
        lasting.push(next);
    }
    let edges = arena.choices.or(&arena.replies);
    let bits = space.bits();
    let mut lines: Vec<String> = Vec::new();
    let mut vertex = starts.and(&lasting[lasting.len() - 2]).first_valuation();
    for pair in lasting.windows(2).rev().skip(1).map(Some).chain([None]) {
        let here = vertex.expect("each vertex of a layer has an edge to the next");
        let phase = read(&space.phase, &here);
        if phase == Phase::Choose as i64 {
            lines.push(situation(arena.problem, &here));
        } else if phase == Phase::Move as i64 && !model.input.is_empty() {
            let input = values(&model.input, &space.input, &here);
            let line = lines.last_mut().expect("a play begins with a choice");
            *line += &format!("; the controller picks {}", describe(&model.input, &input));
        }
        let Some(pair) = pair else {
            let line = lines.last_mut().expect("a play begins with a choice");
            *line += &format!(": {}", ending(arena.problem, &here));
            break;
        };
        let source: Vec<_> = bits.iter().map(|bit| (bit.now, here[bit.now])).collect();
        let targets = arena.game.as_targets(&pair[0].and_not(&pair[1]));
        vertex = edges.restrict(&source).and(&targets).first_valuation();
        vertex.iter_mut().for_each(|it| {
            bits.iter()
                .for_each(|bit| it.set_value(bit.now, it[bit.next]))
        });
    }
    if lines.len() > MOST_LINES {
        let middle = MOST_LINES / 2..lines.len() + 1 - MOST_LINES / 2;
        lines.splice(middle.clone(), [format!("… {} more steps …", middle.len())]);
    }
    Ok(lines)
}

/// The values of these variables, which are stored in these fields.
pub fn values(variables: &[Finite], fields: &[Field], at: &BddValuation) -> Vec<i64> {
    let value = |(it, field): (&Finite, &Field)| it.domain.bounds().0 + read(field, at);
    variables.iter().zip(fields).map(value).collect()
}

fn context(problem: &Problem, at: &BddValuation) -> Context {
    let Problem { mission, space, .. } = problem;
    let mode = read(&space.mode, at) as usize;
    Context {
        mode: Some(mode).filter(|_| !mission.context.modes.is_empty()),
        flags: (space.flags.iter().map(|flag| read(flag, at) == 1)).collect(),
    }
}

fn situation(problem: &Problem, at: &BddValuation) -> String {
    let Problem {
        mission,
        model,
        space,
        ..
    } = problem;
    let mut words = describe(&model.state, &values(&model.state, &space.state, at));
    let Context { mode, flags } = context(problem, at);
    if let Some(mode) = mode.filter(|_| !space.mode.is_empty()) {
        words += &format!(", in mode {}", mission.context.modes[mode]);
    }
    for (name, _) in mission.context.flags.iter().zip(flags).filter(|it| it.1) {
        words += &format!(", {name} is set");
    }
    words
}

/// Why the controller has no move.
fn ending(problem: &Problem, at: &BddValuation) -> String {
    let Problem {
        mission,
        model,
        space,
        plant,
        ..
    } = problem;
    let known = space.state.iter().flatten().chain(space.context());
    let known: Vec<_> = known.map(|bit| (bit.now, at[bit.now])).collect();
    let enabled = plant.enabled.restrict(&known).and(&plant.inputs);
    if enabled.is_false() {
        return "no transition is enabled".into();
    } else if !enabled
        .and_not(&plant.overflows.restrict(&known))
        .is_false()
    {
        return "now the rules cannot be kept".into();
    }
    let state = values(&model.state, &space.state, at);
    let external: Vec<i64> = mission.external_values(&context(problem, at)).collect();
    let bits = space.input.iter().flatten().map(|bit| bit.now);
    let others = space
        .variables
        .variables()
        .into_iter()
        .filter(|it| !bits.clone().any(|bit| bit == *it));
    let cleared: Vec<_> = others.map(|variable| (variable, false)).collect();
    let enabled = enabled.select(&cleared);
    let reasons = enabled
        .sat_valuations()
        .take(MOST_INPUTS)
        .filter_map(|choice| {
            let input = values(&model.input, &space.input, &choice);
            let now = Values {
                state: &state,
                input: &input,
                external: &external,
            };
            let reason = model.explain(model.successors(now).err()?);
            Some(match input.is_empty() {
                true => reason,
                false => format!("with {}, {reason}", describe(&model.input, &input)),
            })
        });
    format!(
        "no input is allowed; {}",
        reasons.collect::<Vec<_>>().join("; ")
    )
}
