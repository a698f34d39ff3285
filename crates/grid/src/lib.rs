//! The grid engine, for `ode`, `difference`, `affine` and `linear` missions.
//!
//! It follows chapters 3 to 5 of Mallik's thesis on abstraction-based controller design: the states
//! are cut into cells, `motion` bounds where each input leads, and `game` solves the parity game of
//! the rules on the cells.

mod abstraction;
mod game;
mod logic;
mod motion;
mod plans;
mod problem;
mod refusal;
mod setup;
#[cfg(test)]
mod tests;
mod world;

use proviso_model::Mission;
use proviso_runtime::sampled::co_safe;
use proviso_runtime::{Cause, Explanation, Interrupted, Outcome, Progress, Verdict};

use game::{Aim, Conduct};
use motion::Dynamics;
use problem::Problem;
use setup::Setup;

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start the system touches nothing and keeps its range,
/// and the guarantees hold if the assumptions do: under every disturbance, or under random noise with
/// the mission's least probability. `docs/grid-certificate.md` says exactly what that covers.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    progress.begin("working out the moves", 0.0)?;
    let setup = Setup::new(mission)?;
    let dynamics = Dynamics::new(mission, &setup);
    let mut problem = Problem::new(mission, &setup, &dynamics, progress)?;
    let mut warnings = problem.warnings();
    let total = problem.volume(setup.grid.cell_count());

    let guarantees: Vec<usize> = (0..mission.guarantee.len()).collect();
    let rules = problem.rules(&guarantees)?;
    let Some(rules) = rules.filter(|it| !problem.start_breaks_assumption(&it.automaton)) else {
        let why = match mission.start {
            Some(_) => "from the start, no environment keeps the assumptions",
            None => "no environment keeps the assumptions",
        };
        let why = Explanation::new(Cause::Logic, true, why);
        let mut outcome = Outcome::refused(Verdict::Vacuous, why);
        outcome.figures = vec![
            ("winning_cells", 0.0),
            ("volume.winning", 0.0),
            ("volume.total", total),
        ];
        outcome
            .figures
            .extend(dynamics.is_random.then_some(("volume.possible", 0.0)));
        outcome.warnings = warnings;
        return Ok(outcome);
    };
    let modest = problem.modest_rules(&rules, &guarantees)?;
    let mut attempt = problem.attempt(modest.as_ref().unwrap_or(&rules), Conduct::Honest)?;
    if !attempt.wins && (modest.is_some() || rules.automaton.released.is_some()) {
        let ruthless = problem.attempt(&rules, Conduct::Ruthless)?;
        if ruthless.wins {
            warnings.push(
                "the controller may win by leaving the environment no way to keep an assumption"
                    .into(),
            );
            attempt = ruthless;
        }
    }
    let possible = match dynamics.is_random {
        true => Some(
            problem
                .solve(&rules, Conduct::Ruthless, Aim::Possibly)?
                .1
                .swap_remove(0)
                .winning,
        ),
        false => None,
    };

    let mut figures = vec![
        ("cells", setup.grid.cell_count() as f64),
        ("explored_cells", problem.layers[0].explored_cells() as f64),
        ("winning_cells", attempt.winning_cells as f64),
        ("automaton_states", attempt.body.plans.len() as f64),
        ("volume.winning", problem.volume(attempt.winning_cells)),
    ];
    figures.extend(
        (possible.as_ref()).map(|cells| ("volume.possible", problem.volume(cells.count()))),
    );
    figures.push(("volume.total", total));
    figures.extend(attempt.probability.map(|bound| ("probability", bound)));
    if problem.layers.len() > 1
        && attempt
            .body
            .plans
            .iter()
            .all(|plan| plan.transit.0.is_empty())
    {
        warnings.push(
            "`layers` is not used: no part of the rules is plain safety or reach-avoid".into(),
        );
    }
    let mut outcome = if attempt.wins {
        if let Some(bound) = attempt.probability.filter(|&bound| bound < 1.0) {
            warnings.push(format!(
                "from the start the rules are kept with probability at least {:.4}, not for certain",
                (bound * 1e4).floor() / 1e4
            ));
        }
        warnings.extend((!attempt.lasts).then(|| co_safe::MAY_NOT_LAST.into()));
        Outcome::realizable(problem.controller(attempt))
    } else {
        warnings.extend(co_safe::advice(mission));
        let why = refusal::explain(&mut problem, attempt, possible.as_ref())?;
        Outcome::refused(Verdict::Unrealizable, why)
    };
    (outcome.figures, outcome.warnings) = (figures, warnings);
    Ok(outcome)
}
