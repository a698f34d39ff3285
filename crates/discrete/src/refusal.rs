//! Why there is no controller.

use biodivine_lib_bdd::Bdd;
use proviso_model::discrete::describe;
use proviso_runtime::{Cause, Explanation, Interrupted};

use crate::Problem;
use crate::arena::Arena;
use crate::counterexample;
use crate::plant::Plant;
use crate::rules::Rules;

/// Explains why the mission is lost from all `starts`. If a limit is hit on the way, the verdict
/// stands and every guarantee is blamed.
pub fn explain(problem: &Problem, starts: &Bdd) -> Result<Explanation, Interrupted> {
    match in_detail(problem, starts) {
        Err(Interrupted::Limit(_)) => {
            let summary =
                "no controller keeps the guarantees; the search for the reason hit a limit";
            let mut why = Explanation::new(Cause::Geometry, true, summary);
            why.conflict = (problem.mission.guarantee.iter().map(|it| it.text.clone())).collect();
            Ok(why)
        }
        result => result,
    }
}

fn in_detail(problem: &Problem, starts: &Bdd) -> Result<Explanation, Interrupted> {
    let Problem {
        mission,
        model,
        space,
        plant,
        ..
    } = problem;
    let mut blamed: Vec<usize> = (0..mission.guarantee.len()).collect();
    let conflict = proviso_sampled::blame(mission, |guarantees| {
        let wins = problem.wins(plant, mission, guarantees, starts)?;
        if !wins {
            blamed = guarantees.to_vec();
        }
        Ok(wins)
    })?;
    let rules = Rules::new(problem, mission, &blamed)?.expect("the assumptions can be kept");
    let wins_with = |plant: &Plant| -> Result<bool, Interrupted> {
        let arena = Arena::new(problem, plant, &rules)?;
        Ok(arena.begins_in(starts, &arena.region()?))
    };
    let story = counterexample::shortest_loss(&Arena::new(problem, plant, &rules)?, starts)?;
    let is_logic = !wins_with(&plant.unbound(space))?;
    let place = match mission.start {
        Some(_) => "from the start",
        None => "from every state",
    };
    let mut summary = if conflict.is_empty() {
        format!(
            "{place}, the model can be driven into a deadlock or out of a range, whatever the inputs"
        )
    } else if is_logic {
        format!(
            "{place}, these rules could not be kept even if the controller chose each next state"
        )
    } else {
        format!("{place}, the environment can defeat these rules, whatever the inputs")
    };
    let stuck = plant.stuck(space).and(&plant.states).and(&plant.contexts);
    if !is_logic && !stuck.is_false() && wins_with(&plant.patient(space))? {
        summary += ". The cause is a deadlock: a run that finds no enabled transition loses";
        if let Some(example) = stuck.first_valuation().filter(|_| story.is_empty()) {
            let state = counterexample::values(&model.state, &space.state, &example);
            summary += &format!(", as at {}", describe(&model.state, &state));
        }
        summary += ". To stay put instead, add the transition `otherwise -> skip`";
    } else if !is_logic && story.is_empty() && wins_with(&plant.all_random(space))? {
        summary += ". It does so by never taking some enabled transition; mark those that cannot be put off for ever as `fair` or `random`";
    }
    let cause = if is_logic {
        Cause::Logic
    } else {
        Cause::Geometry
    };
    let mut why = Explanation::new(cause, true, summary);
    (why.conflict, why.story) = (conflict, story);
    Ok(why)
}
