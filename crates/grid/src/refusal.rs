//! Why there is no controller.

use proviso_runtime::{Cause, Explanation, Interrupted, TroubleSpot};

use crate::abstraction::Set;
use crate::game::Conduct;
use crate::logic;
use crate::problem::{Attempt, Problem};

/// `possible` holds every cell that could win with probability 1.
pub fn explain(
    problem: &mut Problem,
    attempt: Attempt,
    possible: Option<&Set>,
) -> Result<Explanation, Interrupted> {
    let mission = problem.mission;
    let start = mission.start.as_ref().map(|start| &start.state[..]);
    let cell = start.map(|state| problem.setup.grid.locate(state));
    let layout = &problem.layers[0].layout;
    let bit = cell.map(|cell| cell.map(|it| layout.bit(&it)));
    let misplaced = match bit {
        Some(None) => Some("the start is outside the cells"),
        Some(Some(bit)) if !problem.world.free.contains(bit) => {
            Some("the start's cell touches an obstacle or the bounds")
        }
        _ => None,
    };
    let spot = |note: &str| {
        start.map(|state| TroubleSpot {
            position: state.to_vec(),
            note: note.into(),
        })
    };
    if let Some(note) = misplaced {
        let mut why = Explanation::new(Cause::Geometry, false, note);
        why.trouble.extend(spot(note));
        return Ok(why);
    }
    // With one context, the cells that win in all contexts are those that win in the start's.
    let is_hopeless = problem.setup.settings.min_probability == 1.0
        && attempt.body.automaton.context_count() == 1
        && possible.is_some_and(|cells| {
            bit.flatten()
                .map_or(cells.is_empty(), |it| !cells.contains(it))
        });
    let automaton = &attempt.body.automaton;
    let is_logic = !logic::system_could_win(automaton, problem.first_round(automaton));
    let Attempt {
        winning_cells,
        probability,
        body,
        ..
    } = attempt;
    drop(body);

    let conflict = proviso_sampled::blame(mission, |kept| {
        Ok(match problem.rules(kept)? {
            Some(rules) => problem.attempt(&rules, Conduct::Ruthless)?.wins,
            None => true,
        })
    })?;
    let mut summary = match (is_logic, start, winning_cells) {
        (true, ..) => "the rules cannot be kept, however the system moves".to_owned(),
        _ if conflict.is_empty() => "no controller was found that even keeps the system in its range and off the obstacles for ever".into(),
        (_, Some(_), 1..) => format!("the start is not among the {winning_cells} winning cells"),
        _ => "no cell wins".into(),
    };
    if is_hopeless && !is_logic {
        summary += ", and with these inputs no grid can win with probability 1";
    }
    match probability.filter(|&bound| bound >= 1e-4) {
        _ if is_logic => {}
        Some(bound) => {
            let bound = (bound * 1e4).floor() / 1e4;
            summary += &format!(
                ". The rules can be kept with probability at least {bound}; `min_probability` accepts that"
            );
        }
        None if is_hopeless => {}
        None => summary += &hint(problem),
    }
    let cause = if is_logic {
        Cause::Logic
    } else {
        Cause::Geometry
    };
    let mut why = Explanation::new(cause, is_logic || is_hopeless, summary);
    why.conflict = conflict;
    why.trouble
        .extend(spot("the start does not win").filter(|_| !is_logic));
    Ok(why)
}

/// Names a variable that no move is sure to change, the usual cause of a small winning region.
fn hint(problem: &Problem) -> String {
    let (moves, names) = (
        &problem.layers[0].layer.moves,
        problem.mission.system.state_names(),
    );
    let stuck = (0..names.len()).find(|&axis| {
        let mut spans = moves.iter().map(|it| it.end[axis]);
        !problem.dynamics.is_random && spans.all(|[first, last]| first <= 0 && 0 <= last)
    });
    match stuck {
        _ if moves.is_empty() => ". Every move may leave the range, or the dynamics' domain".into(),
        Some(axis) => format!(
            ". No input is sure to move `{}` out of its cell in one step: try narrower cells or a longer period",
            names[axis]
        ),
        None => ". Narrower cells, more inputs or another period may win".into(),
    }
}
