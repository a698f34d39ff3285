//! The game half of the engine: from a [`Roadmap`] and the rules to a strategy that switches
//! between policies. It knows no feedback law and no geometry.

mod explain;
mod explorer;
mod falsification;
mod final_game;
mod found;
mod free_game;
mod letters;
mod live_groups;
mod machine;
mod objectives;
mod outputs;
mod pairing;
mod reuse;
mod robust;
mod rules;
mod search;
mod warnings;

use proviso_model::Mission;
use proviso_runtime::funnel::{Action, OutputState, Position};
use proviso_runtime::{Body, Controller, Interrupted, Outcome, Progress, Verdict};

pub use found::Found;
pub use reuse::{Earlier, misfit};

use crate::roadmap::Roadmap;
use rules::{Rules, vacuity};
use search::Ground;

/// The regions that a roadmap for `mission` must tell apart, in order.
pub fn named_regions(mission: &Mission) -> Vec<u32> {
    proviso_engine::named_regions(mission, mission.assume.iter().chain(&mission.guarantee))
}

/// The verdict on a roadmap that has a start node. `body` joins the roadmap to what the game has
/// found, and the policies named in `withdrawn` are not used.
pub fn solve(
    mission: &Mission,
    roadmap: &dyn Roadmap,
    withdrawn: &[String],
    body: impl FnOnce(Found) -> Body,
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    match attempt(mission, roadmap, withdrawn, body, progress)? {
        Some(outcome) => Ok(outcome),
        None => refuse(mission, roadmap, withdrawn, progress),
    }
}

/// As [`solve`], but `None` in place of an explained refusal, which can cost many more games.
pub fn attempt(
    mission: &Mission,
    roadmap: &dyn Roadmap,
    withdrawn: &[String],
    body: impl FnOnce(Found) -> Body,
    progress: &dyn Progress,
) -> Result<Option<Outcome>, Interrupted> {
    let ground = Ground::new(mission, roadmap, withdrawn)?;
    if let Some(explanation) = vacuity(mission, &ground.real_alphabet, progress)? {
        return Ok(Some(Outcome::refused(Verdict::Vacuous, explanation)));
    }
    let rules = Rules::to_prove(mission)?;
    let (found, idle) = rayon::join(
        || falsification::search(&ground, &rules, progress),
        || warnings::idle_parts(mission, &ground.real_alphabet, progress),
    );
    let Some((found, warning)) = found? else {
        return Ok(None);
    };
    let mut outcome = success(mission, found, body);
    outcome.warnings.extend(warning);
    outcome.warnings.extend(idle?);
    Ok(Some(outcome))
}

/// The refusal of a mission for which [`attempt`] has found nothing.
pub fn refuse(
    mission: &Mission,
    roadmap: &dyn Roadmap,
    withdrawn: &[String],
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    let ground = Ground::new(mission, roadmap, withdrawn)?;
    let explanation = explain::refusal(&ground, &Rules::to_prove(mission)?, progress)?;
    let mut outcome = Outcome::refused(Verdict::Unrealizable, explanation);
    outcome.warnings = warnings::idle_parts(mission, &ground.real_alphabet, progress)?;
    Ok(outcome)
}

/// A success with the earlier policies alone, and whether the strategy was kept too. The start
/// nodes are numbered as in the earlier controller, and so is the result.
pub fn adapt(
    mission: &Mission,
    earlier: Earlier,
    start_nodes: &[u32],
    body: impl FnOnce(Found) -> Body,
    progress: &dyn Progress,
) -> Result<Option<(Outcome, bool)>, Interrupted> {
    progress.begin("trying the earlier policies", 0.0)?;
    let rules = Rules::to_prove(mission)?;
    let labels = earlier.labels().0;
    let (alphabet, real) = (
        rules::alphabet(mission, &labels)?,
        rules::real_alphabet(mission, &labels)?,
    );
    if falsification::is_possible(mission) || vacuity(mission, &real, progress)?.is_some() {
        return Ok(None);
    }
    let (adapted, idle) = rayon::join(
        || earlier.adapt(mission, start_nodes, &rules, &alphabet, progress),
        || warnings::idle_parts(mission, &real, progress),
    );
    let Some((found, kept_strategy)) = adapted? else {
        return Ok(None);
    };
    let mut outcome = success(mission, found, body);
    outcome.warnings.extend(idle?);
    Ok(Some((outcome, kept_strategy)))
}

fn success(mission: &Mission, found: Found, body: impl FnOnce(Found) -> Body) -> Outcome {
    let switching = &found.switching;
    let figures = [
        ("funnels", found.order.len()),
        ("zones", switching.zones.len()),
        ("policies", switching.policies.len()),
        ("automaton_states", switching.strategy.situations.len()),
        ("game_vertices", found.game_vertices),
    ];
    let is_joint = |(_, action): &(Position, Action)| match *action {
        Action::Switch(state) => {
            let OutputState { before, raised, .. } =
                &switching.strategy.output_states[state as usize];
            let both = before.iter().filter(|it| raised.contains(it)).count();
            before.len() + raised.len() - 2 * both > 1
        }
        _ => false,
    };
    let warning = switching.strategy.moves.iter().any(is_joint).then(|| {
        "the rules need several outputs to change in one step, so whatever uses them must read them together".into()
    });
    let controller = Controller::new(mission.clone(), body(found));
    let mut outcome =
        Outcome::realizable(controller.expect("the engine builds well-formed controllers"));
    outcome.warnings.extend(warning);
    outcome
        .figures
        .extend(figures.map(|(name, count)| (name, count as f64)));
    outcome
}
