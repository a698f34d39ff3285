//! The funnel engine, for `omni`, `diff_drive` and `affine` missions.
//!
//! It follows Nayak et al., *Context-triggered Abstraction-based Control Design* (2023): initial
//! game, strategy template, reach-while-avoid objectives, policies, augmented game, final template.
//! Here a policy is a tree of funnels, and the game sees zones of funnels.

mod cover;
mod explain;
mod explorer;
mod final_game;
mod free_game;
mod honesty;
mod labels;
mod letters;
mod machine;
mod network;
mod objectives;
mod policies;
mod rules;
mod search;
mod space;
mod trees;
mod warnings;

use proviso_model::Mission;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use rules::Rules;
use search::{Found, Ground};

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start, under the declared errors and delay, the
/// system touches nothing and keeps its limits, and the guarantees hold if the assumptions do.
/// `docs/funnel-certificate.md` says exactly what that covers. The result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    let space = match space::of(mission)? {
        Ok(space) => space,
        Err(why) => {
            let explanation = Explanation::new(
                Cause::Geometry,
                false,
                format!("No feedback law was found: {why}."),
            );
            return Ok(Outcome::refused(Verdict::Unrealizable, explanation));
        }
    };
    let ground = Ground::survey(mission, &*space, progress)?;
    if ground.start_sites.is_empty() {
        let explanation = explain::no_room_to_start(mission, &*space);
        return Ok(Outcome::refused(Verdict::Unrealizable, explanation));
    }
    if let Some(explanation) = explain::vacuity(&ground, progress)? {
        return Ok(Outcome::refused(Verdict::Vacuous, explanation));
    }
    let rules = Rules::to_prove(mission);
    let (found, idle) = rayon::join(
        || honesty::search(&ground, &rules, progress),
        || warnings::idle_parts(&ground, progress),
    );
    let mut outcome = match found? {
        Some((found, warning)) => {
            let mut outcome = success(mission, found);
            outcome.warnings.extend(warning);
            outcome
        }
        None => Outcome::refused(
            Verdict::Unrealizable,
            explain::refusal(&ground, &rules, progress)?,
        ),
    };
    outcome.warnings.extend(idle?);
    Ok(outcome)
}

/// Passes on cancellation alone, for the many small solves inside one stage.
struct Quiet<'a>(&'a dyn Progress);

impl Progress for Quiet<'_> {
    fn report(&self, _stage: &str, _fraction: f64) {}

    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

fn success(mission: &Mission, found: Found) -> Outcome {
    let body = found.body;
    let figures = [
        ("funnels", body.atlas.funnels.len()),
        ("zones", body.atlas.zones.len()),
        ("policies", body.policies.len()),
        ("automaton_states", body.strategy.situations.len()),
        ("game_vertices", found.game_vertices),
    ];
    let controller = Controller::new(mission.clone(), Body::Funnel(body));
    let mut outcome =
        Outcome::realizable(controller.expect("the engine builds well-formed controllers"));
    outcome
        .figures
        .extend(figures.map(|(name, count)| (name, count as f64)));
    outcome
}
