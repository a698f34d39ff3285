//! The funnel engine, for `omni`, `diff_drive` and `affine` missions.
//!
//! It follows Nayak et al., *Context-triggered Abstraction-based Control Design* (2023): initial
//! game, strategy template, reach-while-avoid objectives, policies, augmented game, final template.
//! Here a policy is a tree of funnels, and the game sees zones of funnels.

mod cover;
mod explorer;
mod final_game;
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

use proviso_model::Mission;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use letters::Conduct;
use machine::Machine;
use rules::Rules;
use search::{Found, Ground};

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start, under the declared errors and delay, the
/// system touches nothing and keeps its limits, and the guarantees hold if the assumptions do.
/// `docs/funnel-certificate.md` says exactly what that covers. The result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    let refuse = |verdict, cause, why: &str| {
        Ok(Outcome::refused(
            verdict,
            Explanation::new(cause, false, why),
        ))
    };
    let space = match space::of(mission)? {
        Ok(space) => space,
        Err(why) => return refuse(Verdict::Unrealizable, Cause::Geometry, &why),
    };
    let ground = Ground::survey(mission, &*space, progress)?;
    if ground.start_sites.is_empty() {
        return refuse(
            Verdict::Unrealizable,
            Cause::Geometry,
            "no funnel holds the start",
        );
    }
    progress.begin("translating the rules", 0.4)?;
    let rules = Rules::to_prove(mission);
    let Some(machine) = Machine::new(mission, &rules, &ground.alphabet, progress)? else {
        return refuse(
            Verdict::Vacuous,
            Cause::Logic,
            "no environment keeps the assumptions",
        );
    };
    for conduct in [Conduct::Honest, Conduct::Ruthless] {
        if let Some(found) = ground.search(&rules, &machine, conduct, progress)? {
            return Ok(success(mission, found));
        }
    }
    refuse(
        Verdict::Unrealizable,
        Cause::Geometry,
        "no controller was found",
    )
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
