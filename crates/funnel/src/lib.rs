//! The funnel engine, for `omni`, `diff_drive` and `affine` missions.
//!
//! It follows Nayak et al., *Context-triggered Abstraction-based Control Design* (2023): initial
//! game, strategy template, reach-while-avoid objectives, policies, augmented game, final template.
//! Here a policy is a tree of funnels, and the game sees zones of funnels. `roadmap` builds the
//! funnels and the trees, and `game` switches between the trees; only `game` imports the other.

mod game;
mod roadmap;
mod words;

use proviso_model::Mission;
use proviso_runtime::funnel::{Atlas, FunnelController};
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use game::{Earlier, Found};
use roadmap::balls::{self, Balls};

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start, under the declared errors and delay, the
/// system touches nothing and keeps its limits, and the guarantees hold if the assumptions do.
/// `docs/funnel-certificate.md` says exactly what that covers. The result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    require_disc(mission)?;
    on_balls(mission, None, &[], progress)
}

fn require_disc(mission: &Mission) -> Result<(), Interrupted> {
    if !mission.needs_tubes() {
        return Ok(());
    }
    Err(Interrupted::Unsupported(
        "disc funnels cannot cover `footprint`, `max_reverse_speed`, `lag`, `slip`, `turn_slip` or a region's `heading`".into(),
    ))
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
    require_disc(mission)?;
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
    let misfit = game::misfit(earlier.mission(), mission);
    let adapted = match body.tables().filter(|_| misfit.is_none()) {
        Some(tables) => {
            let funnels = &body.atlas.funnels;
            let balls = funnels.iter().map(|it| (&it.center, it.radius));
            let start_nodes = balls::holding_start(mission, &body.law, balls);
            let join = |found: Found| {
                Body::Funnel(FunnelController::new(
                    body.law.clone(),
                    funnels.clone(),
                    found.switching,
                ))
            };
            let earlier = Earlier {
                mission: earlier.mission(),
                tables,
                withdrawn,
            };
            game::adapt(mission, earlier, &start_nodes, join, progress)?
        }
        None => None,
    };
    let reused = [
        misfit.is_none(),
        adapted.is_some(),
        adapted.as_ref().is_some_and(|it| it.1),
    ];
    let mut outcome = match adapted {
        Some((outcome, _)) => outcome,
        None => {
            let atlas = misfit
                .is_none()
                .then(|| (&*body.atlas, game::named_regions(earlier.mission())));
            on_balls(mission, atlas, withdrawn, progress)?
        }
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

/// Synthesises on a roadmap of balls: a new one, or an `earlier` atlas with the regions that it
/// tells apart.
fn on_balls(
    mission: &Mission,
    earlier: Option<(&Atlas, Vec<u32>)>,
    withdrawn: &[String],
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    let space = match balls::space::of(mission)? {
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
    let (atlas, regions) = earlier.unzip();
    let regions = regions.unwrap_or_else(|| game::named_regions(mission));
    let balls = Balls::new(mission, &*space, regions, atlas, progress)?;
    if let Some(explanation) = balls.no_room_to_start() {
        return Ok(Outcome::refused(Verdict::Unrealizable, explanation));
    }
    let body = |found: Found| Body::Funnel(balls.controller(&found.order, found.switching));
    game::solve(mission, &balls, withdrawn, body, progress)
}
