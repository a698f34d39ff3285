//! The choice between the two roadmaps of an affine system.
//!
//! A cover of balls wins from everywhere and finds short ways through clutter, but its size is
//! exponential in the number of directions, and it has one gain. Ellipsoids have neither limit.

use proviso_model::{Affine, Mission};
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};

use crate::game::{self, Found};
use crate::roadmap::Roadmap;
use crate::roadmap::ellipsoids::{Builder, MOST_STATES, Plant};

/// A cover in more directions than this is tried last.
const MOST_COVERED: usize = 3;
/// With more state variables than this, the semidefinite programs take longer than a cover.
const MANY_STATES: usize = 16;

/// `cover` synthesises on balls. The policies named in `withdrawn` are not used.
pub fn synthesize(
    mission: &Mission,
    system: &Affine,
    withdrawn: &[String],
    cover: &dyn Fn() -> Result<Outcome, Interrupted>,
    has_earlier_cover: bool,
    progress: &dyn Progress,
) -> Result<Outcome, Interrupted> {
    let may_cover = !mission.needs_ellipsoids();
    let size = system.state.len().max(system.input.len());
    if size > MOST_STATES {
        let why = format!(
            "the system has {size} state variables or inputs, and the limit is {MOST_STATES}"
        );
        return if may_cover {
            cover()
        } else {
            Err(Interrupted::Limit(why))
        };
    }
    let plant = match Plant::new(mission, system) {
        Ok(plant) => plant,
        Err(why) => return Ok(refusal(format!("No feedback law was found: {why}."))),
    };
    let mut builder = Builder::new(mission, &plant, game::named_regions(mission));
    // After how many stages of ellipsoids the cover has its turn.
    let turn = match builder.freedom() {
        _ if !may_cover => None,
        _ if has_earlier_cover => Some(0),
        ..=MOST_COVERED if size > MANY_STATES => Some(0),
        ..=MOST_COVERED => Some(usize::from(
            mission.start.is_some() && !builder.is_cluttered(),
        )),
        _ => Some(usize::MAX),
    };
    let mut covered = None;
    for stage in 0.. {
        let has_grown = turn == Some(stage) || builder.grow(progress)?;
        if turn == Some(stage) || !has_grown && turn.is_some() && covered.is_none() {
            match cover() {
                Ok(outcome) if is_final(&outcome) => return Ok(outcome),
                Err(Interrupted::Cancelled) => return Err(Interrupted::Cancelled),
                other => covered = Some(other),
            }
        } else if has_grown {
            let roadmap = builder.roadmap();
            let body = |it: Found| Body::Ellipsoid(roadmap.controller(&it.order, it.switching));
            if !roadmap.start_nodes().is_empty()
                && let Some(outcome) = game::attempt(mission, &roadmap, withdrawn, body, progress)?
            {
                return Ok(outcome);
            }
        }
        if !has_grown {
            break;
        }
    }
    // The cover's refusal says more, if it got as far as the rules.
    let roadmap = builder.roadmap();
    match covered {
        Some(Ok(outcome))
            if outcome
                .explanation
                .as_ref()
                .is_some_and(|it| !it.conflict.is_empty()) =>
        {
            Ok(outcome)
        }
        _ if roadmap.start_nodes().is_empty() => Ok(refusal(builder.why_no_start())),
        _ => {
            let mut outcome = game::refuse(mission, &roadmap, withdrawn, progress)?;
            let missed = builder.unsettled_regions().into_iter();
            outcome.warnings.extend(missed.map(|name| {
                format!("no ellipsoid fits in `{name}`: it holds no equilibrium, or is too small for the errors and the disturbance")
            }));
            Ok(outcome)
        }
    }
}

/// Whether either mission has ellipsoids, which are shaped to its own goals.
pub fn cannot_reuse(mission: &Mission, earlier: &Controller) -> bool {
    mission.needs_ellipsoids() || matches!(earlier.body(), Body::Ellipsoid(_))
}

pub fn with_nothing_reused(mut outcome: Outcome) -> Outcome {
    let why =
        "the earlier controller could not be reused: ellipsoids are designed for each mission";
    outcome.warnings.push(why.into());
    let parts = ["reused.funnels", "reused.policies", "reused.strategy"];
    outcome.figures.extend(parts.map(|it| (it, 0.0)));
    outcome
}

fn is_final(outcome: &Outcome) -> bool {
    outcome.verdict != Verdict::Unrealizable
        || outcome.explanation.as_ref().is_some_and(|it| it.proved)
}

fn refusal(why: String) -> Outcome {
    Outcome::refused(
        Verdict::Unrealizable,
        Explanation::new(Cause::Geometry, false, why),
    )
}
