//! The funnel engine, for `omni`, `diff_drive` and `affine` missions.
//!
//! It follows Nayak et al., *Context-triggered Abstraction-based Control Design* (2023): initial
//! game, strategy template, reach-while-avoid objectives, policies, augmented game, final template.
//! Here a policy is a tree of funnels, and the game sees zones of funnels.

mod cover;
mod explain;
mod explorer;
mod final_game;
mod found;
mod free_game;
mod honesty;
mod labels;
mod letters;
mod live_groups;
mod machine;
mod network;
mod objectives;
mod pairing;
mod policies;
mod reuse;
mod rules;
mod search;
mod space;
mod trees;
mod warnings;

use proviso_model::Mission;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use found::Found;
use reuse::Earlier;
use rules::Rules;
use search::Ground;

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start, under the declared errors and delay, the
/// system touches nothing and keeps its limits, and the guarantees hold if the assumptions do.
/// `docs/funnel-certificate.md` says exactly what that covers. The result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    from_the_ground(mission, None, progress)
}

/// As [`synthesize`], reusing what it can of an `earlier` controller, and without the policies
/// that are named in `withdrawn`.
///
/// The figures `reused.funnels`, `reused.policies` and `reused.strategy` are 1 for what was kept.
pub fn resynthesize(
    mission: &Mission,
    earlier: &Controller,
    withdrawn: &[String],
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    #[allow(irrefutable_let_patterns)]
    let Body::Funnel(body) = earlier.body() else {
        return Err(Interrupted::Unsupported(
            "only a controller of the funnel engine can be reused".into(),
        ));
    };
    let names = || {
        body.policies
            .iter()
            .skip(1)
            .map(|policy| policy.name.as_str())
    };
    if let Some(unknown) = withdrawn.iter().find(|name| !names().any(|it| it == *name)) {
        let known = names().collect::<Vec<_>>().join("; ");
        return Err(Interrupted::Unsupported(format!(
            "the controller has no policy {unknown:?}; it has: {known}"
        )));
    }
    let earlier = Earlier {
        mission: earlier.mission(),
        body,
        withdrawn,
    };
    let misfit = earlier.misfit(mission);
    let adapted = if misfit.is_none() {
        adapt(mission, earlier, progress)?
    } else {
        None
    };
    let reused = [
        misfit.is_none(),
        adapted.is_some(),
        adapted.as_ref().is_some_and(|it| it.1),
    ];
    let mut outcome = match adapted {
        Some((outcome, _)) => outcome,
        None => from_the_ground(mission, Some(earlier), progress)?,
    };
    outcome
        .warnings
        .extend(misfit.map(|why| format!("the earlier controller could not be reused: {why}")));
    let parts = ["reused.funnels", "reused.policies", "reused.strategy"];
    outcome
        .figures
        .extend(parts.into_iter().zip(reused.map(f64::from)));
    Ok(outcome)
}

/// A success with the earlier policies alone, and whether the strategy was kept too.
fn adapt(
    mission: &Mission,
    earlier: Earlier,
    progress: &dyn Progress,
) -> Result<Option<(Outcome, bool)>, Interrupted> {
    progress.begin("trying the earlier policies", 0.0)?;
    let rules = Rules::to_prove(mission)?;
    let alphabet = rules::alphabet(mission, &earlier.labels().0)?;
    if honesty::invites_sabotage(mission, &rules)
        || explain::vacuity(mission, &alphabet, progress)?.is_some()
    {
        return Ok(None);
    }
    let (adapted, idle) = rayon::join(
        || earlier.adapt(mission, &rules, &alphabet, progress),
        || warnings::idle_parts(mission, &alphabet, progress),
    );
    let Some((found, kept_strategy)) = adapted? else {
        return Ok(None);
    };
    let mut outcome = success(mission, found);
    outcome.warnings = idle?;
    Ok(Some((outcome, kept_strategy)))
}

fn from_the_ground(
    mission: &Mission,
    earlier: Option<Earlier>,
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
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
    let ground = Ground::survey(mission, &*space, earlier, progress)?;
    if ground.start_sites.is_empty() {
        let explanation = explain::no_room_to_start(mission, &*space);
        return Ok(Outcome::refused(Verdict::Unrealizable, explanation));
    }
    if let Some(explanation) = explain::vacuity(mission, &ground.alphabet, progress)? {
        return Ok(Outcome::refused(Verdict::Vacuous, explanation));
    }
    let rules = Rules::to_prove(mission)?;
    let (found, idle) = rayon::join(
        || honesty::search(&ground, &rules, progress),
        || warnings::idle_parts(mission, &ground.alphabet, progress),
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
