//! The funnel engine, for `omni`, `diff_drive` and `affine` missions.
//!
//! It follows Nayak et al., *Context-triggered Abstraction-based Control Design* (2023): initial
//! game, strategy template, reach-while-avoid objectives, policies, augmented game, final template.
//! Here a policy is a tree of funnels, and the game sees zones of funnels. `roadmap` builds the
//! funnels and the trees, and `game` switches between the trees; only `game` imports the other.

mod affine;
mod game;
mod roadmap;
mod words;

use proviso_model::{Mission, System};
use proviso_runtime::funnel::{Atlas, FunnelController};
use proviso_runtime::tube::TubeController;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use game::{Earlier, Found};
use roadmap::balls::{self, Balls};
use roadmap::tubes::{self, Site, Tubes};

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start, under the declared errors and delay, the
/// system touches nothing and keeps its limits, and the guarantees hold if the assumptions do.
/// `docs/funnel-certificate.md` says exactly what that covers. The result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    from_the_ground(mission, None, &[], progress)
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
    let (policies, tables) = match earlier.body() {
        Body::Funnel(body) => (&body.policies, body.tables()),
        Body::Tube(body) => (&body.switching.policies, Some(body.switching.tables())),
        Body::Ellipsoid(body) => (&body.switching.policies, None),
        _ => {
            return Err(Interrupted::Unsupported(
                "only a controller of the funnel engine can be reused".into(),
            ));
        }
    };
    let names = || policies.iter().skip(1).map(|policy| policy.name.as_str());
    if let Some(unknown) = withdrawn.iter().find(|name| !names().any(|it| it == *name)) {
        let known = names().collect::<Vec<_>>().join("; ");
        return Err(Interrupted::Unsupported(format!(
            "the controller has no policy {unknown:?}; it has: {known}"
        )));
    }
    if affine::cannot_reuse(mission, earlier) {
        return from_the_ground(mission, None, withdrawn, progress)
            .map(affine::with_nothing_reused);
    }
    let misfit = game::misfit(earlier.mission(), mission);
    let kept = tables.filter(|_| misfit.is_none()).map(|tables| Earlier {
        mission: earlier.mission(),
        tables,
        withdrawn,
    });
    let adapted = match (kept, earlier.body()) {
        (Some(kept), Body::Funnel(body)) => {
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
            game::adapt(mission, kept, &start_nodes, join, progress)?
        }
        (Some(kept), Body::Tube(body)) => {
            let start_nodes = tubes::holding_start(mission, &body.law, &body.nodes);
            let join = |found: Found| {
                Body::Tube(TubeController::new(
                    body.law,
                    body.nodes.clone(),
                    found.switching,
                ))
            };
            game::adapt(mission, kept, &start_nodes, join, progress)?
        }
        _ => None,
    };
    let atlas = match earlier.body() {
        Body::Funnel(body) if misfit.is_none() => {
            Some((&*body.atlas, game::named_regions(earlier.mission())))
        }
        _ => None,
    };
    let mut reused = [
        true,
        adapted.is_some(),
        adapted.as_ref().is_some_and(|it| it.1),
    ];
    let mut outcome = match adapted {
        Some((outcome, _)) => outcome,
        None => {
            reused[0] = atlas.is_some();
            from_the_ground(mission, atlas, withdrawn, progress)?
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

/// An earlier controller's balls, with the regions that they tell apart.
type EarlierAtlas<'a> = (&'a Atlas, Vec<u32>);

/// Chooses the roadmap. A robot that the disc law can describe keeps that law wherever it wins, as
/// programs that read its funnels expect; a pact needs it.
fn from_the_ground(
    mission: &Mission,
    atlas: Option<EarlierAtlas>,
    withdrawn: &[String],
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    if let System::Affine(system) = &mission.system {
        let cover = || {
            let outcome = on_balls(mission, atlas.clone(), withdrawn, true, progress)?;
            Ok(outcome.expect("the last attempt gives a verdict"))
        };
        return affine::synthesize(
            mission,
            system,
            withdrawn,
            &cover,
            atlas.is_some(),
            progress,
        );
    }
    let robot = mission.robot().filter(|_| mission.crossing.is_none());
    if !mission.needs_tubes() {
        if let Some(outcome) = on_balls(mission, atlas, withdrawn, robot.is_none(), progress)? {
            return Ok(outcome);
        }
    } else if mission.crossing.is_some() {
        return Err(Interrupted::Unsupported(
            "robots that share a crossing cannot have `footprint`, `max_reverse_speed`, `lag`, `slip`, `turn_slip` or a region's `heading`".into(),
        ));
    }
    let site = robot.and_then(|robot| Site::new(mission, robot, game::named_regions(mission)));
    let Some(site) = site else {
        return Ok(no_law(balls::space::TOO_UNCERTAIN));
    };
    let tubes = Tubes::new(&site, progress)?;
    if let Some(explanation) = tubes.no_room_to_start() {
        return Ok(Outcome::refused(Verdict::Unrealizable, explanation));
    }
    let body = |found: Found| Body::Tube(tubes.controller(&found.order, found.switching));
    let mut outcome = game::solve(mission, &tubes, withdrawn, body, progress)?;
    if let (Verdict::Unrealizable, Some(explanation)) = (outcome.verdict, &mut outcome.explanation)
    {
        tubes.note_dead_ends(explanation);
    }
    Ok(outcome)
}

/// Synthesises on a roadmap of balls, a new one or an `earlier`. A failure is `None`, unless this
/// `is_last` resort.
fn on_balls(
    mission: &Mission,
    earlier: Option<EarlierAtlas>,
    withdrawn: &[String],
    is_last: bool,
    progress: &dyn Progress,
) -> Result<Option<Outcome>, Interrupted> {
    let space = match balls::space::of(mission)? {
        Ok(space) => space,
        Err(why) => return Ok(is_last.then(|| no_law(&why))),
    };
    let (atlas, regions) = earlier.unzip();
    let regions = regions.unwrap_or_else(|| game::named_regions(mission));
    let balls = Balls::new(mission, &*space, regions, atlas, progress)?;
    if let Some(explanation) = balls.no_room_to_start() {
        return Ok(is_last.then(|| Outcome::refused(Verdict::Unrealizable, explanation)));
    }
    let body = |found: Found| Body::Funnel(balls.controller(&found.order, found.switching));
    match is_last {
        true => game::solve(mission, &balls, withdrawn, body, progress).map(Some),
        false => game::attempt(mission, &balls, withdrawn, body, progress),
    }
}

fn no_law(why: &str) -> Outcome {
    let summary = format!("No feedback law was found: {why}.");
    Outcome::refused(
        Verdict::Unrealizable,
        Explanation::new(Cause::Geometry, false, summary),
    )
}
