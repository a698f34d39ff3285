//! Synthesis for two robots: a controller for each, a check of where they can meet, and a pact.

mod separation;
mod turns;

use proviso_model::{Fleet, Member};
use proviso_runtime::pact::{Pact, Party};
use proviso_runtime::{Body, Controller, Explanation, Interrupted, Outcome, Progress, Verdict};

/// What [`synthesize_fleet`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct FleetOutcome {
    /// The verdict on the whole.
    pub verdict: Verdict,
    /// Each robot's own outcome. They have controllers only if the whole is realizable.
    pub robots: [Outcome; 2],
    /// Why two robots that each have a controller cannot be run together.
    pub explanation: Option<Explanation>,
}

/// Looks for two controllers that keep their own missions, touch the crossing only in turns, and
/// can touch each other nowhere else.
pub fn synthesize_fleet(
    fleet: &Fleet,
    progress: &dyn Progress,
) -> Result<FleetOutcome, Interrupted> {
    let [first, second] = &fleet.robots;
    let mut robots = [alone(first, progress)?, alone(second, progress)?];
    let (verdict, explanation) = match robots.each_mut().map(|it| it.controller.take()) {
        [Some(first), Some(second)] => match bind(fleet, [first, second], progress)? {
            Ok(bound) => {
                for (robot, controller) in robots.iter_mut().zip(bound) {
                    robot.controller = Some(controller);
                }
                (Verdict::Realizable, None)
            }
            Err(explanation) => (Verdict::Unrealizable, Some(explanation)),
        },
        [Some(_), None] => (robots[1].verdict, None),
        [None, _] => (robots[0].verdict, None),
    };
    Ok(FleetOutcome {
        verdict,
        robots,
        explanation,
    })
}

fn alone(Member { mission, .. }: &Member, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    let mut outcome = crate::synthesize(mission, progress)?;
    if let Some(crossing) = mission.crossing {
        // The user did not write this rule, and cannot drop it.
        let added = format!("`{}`", mission.guarantee[crossing.rule].text);
        outcome.warnings.retain(|it| !it.contains(&added));
    }
    Ok(outcome)
}

fn bind(
    fleet: &Fleet,
    controllers: [Controller; 2],
    progress: &dyn Progress,
) -> Result<Result<[Controller; 2], Explanation>, Interrupted> {
    progress.begin("negotiating", 0.0)?;
    let mut machines = turns::negotiate(progress)?;
    let parties = [0, 1].map(|robot| Party {
        name: fleet.robots[robot].name.clone(),
        turns: std::mem::take(&mut machines[robot]),
        reach: match controllers[robot].body() {
            Body::Funnel(body) => body.reach(controllers[robot].mission()),
            _ => unreachable!("a fleet's missions are for the funnel engine"),
        },
    });
    if let Some(trouble) = separation::trouble(&parties, &controllers) {
        return Ok(Err(trouble));
    }
    let [first, second] = controllers;
    Ok(Ok([(first, 0), (second, 1)].map(|(controller, party)| {
        let parties = parties.clone();
        (controller.with_pact(Pact { parties, party })).expect("the pact was made for it")
    })))
}
