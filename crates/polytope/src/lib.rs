//! The polytope engine, for `linear` missions.
//!
//! It follows Polster, *Refinement for Game-Based Abstractions of Continuous-Space Linear Stochastic
//! Systems* (2019): a partition of the state's range is refined until a 2½-player game on its cells
//! says, of nearly every state, whether the rules can be kept from there with probability 1.

mod aims;
mod budget;
mod cover;
mod export;
mod fixpoint;
mod game;
pub mod geometry;
mod labels;
mod objective;
mod operators;
mod partition;
mod product;
mod refinement;
mod schedule;
mod shapes;

use std::sync::Arc;

use proviso_model::{Engine, Linear, Mission, PolytopeSettings, System};
use proviso_runtime::polytope::Scaled;
use proviso_runtime::sampled::co_safe;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, TroubleSpot, Verdict,
};

use budget::Budget;
pub use operators::Dynamics;
use schedule::Search;

/// By how much the noise is overestimated for "yes" and underestimated for "no", where the range is
/// [-1, 1]. It is far above [`geometry::THIN`], so no dropped sliver can change an answer.
const MARGIN: f64 = 1e-6;
/// The most state variables. The range alone has 2ⁿ vertices.
const MOST_DIMENSIONS: usize = 8;
/// Beyond this ratio between two of a model's sizes, rounding could use up the margin.
const WIDEST_RATIO: f64 = 1e5;
/// The share of the budget that the search for the rules to blame may add.
const BLAME_SHARE: f64 = 0.5;

/// Finds the states from which the mission can be kept with probability 1, and a controller for them.
///
/// The figure `volume.winning` is at most their volume, and `volume.possible` at least. That also
/// holds when a limit is reached or `progress` cancels the refinement: the answer so far is returned.
/// Without a time limit, the result depends on the mission alone.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    let (System::Linear(model), Engine::Polytope(settings)) = (&mission.system, &mission.engine)
    else {
        let message = "this is not a `linear` mission for the polytope engine";
        return Err(Interrupted::Unsupported(message.into()));
    };
    let system = scaled(mission, model)?;
    let budget = Budget::new(settings, progress);
    let all: Vec<usize> = (0..mission.guarantee.len()).collect();
    let total: f64 = system.states.iter().map(|range| range.width()).product();
    // The digits beyond the tenth are rounding errors.
    let scale = 10f64.powi((10 - total.log10().ceil() as i32).clamp(-300, 300));
    let volume = |share: f64| (share.min(1.0) * total * scale).round() / scale;
    let volumes = |winning: f64, possible: f64| {
        [
            ("volume.winning", volume(winning)),
            ("volume.possible", volume(possible)),
            ("volume.total", volume(1.0)),
        ]
    };
    let Some(mut search) = Search::new(mission, settings, &system, &all, budget)? else {
        let why = Explanation::new(Cause::Logic, true, "no environment keeps the assumptions");
        let mut outcome = Outcome::refused(Verdict::Vacuous, why);
        outcome.figures.extend(volumes(0.0, 1.0));
        return Ok(outcome);
    };
    let stopped = search.run()?;
    let exploration = export::exploration(&search.product);
    let [yes, maybe] = [Some(true), None].map(|answer| search.product.share(answer));
    let mut outcome = match search.verdict {
        Some(true) => {
            let body = Body::Polytope(exploration.controller.clone());
            let controller = Controller::new(mission.clone(), body);
            Outcome::realizable(controller.expect("the engine builds well-formed controllers"))
        }
        Some(false) => {
            let why = explain(mission, settings, &system, &search, yes)?;
            Outcome::refused(Verdict::Unrealizable, why)
        }
        None => {
            let summary = match mission.start {
                Some(_) => "the start is among the undecided states",
                None => "no state is known to win, but some are undecided",
            };
            let why = Explanation::new(Cause::Geometry, false, summary);
            Outcome::refused(Verdict::Undecided, why)
        }
    };
    outcome.warnings.extend(stopped.map(|reason| {
        let percent = 100.0 * maybe;
        format!("the refinement stopped with {percent:.4}% of the range undecided: {reason}")
    }));
    let can_finish = exploration.controller.finished.contains(&true);
    if search.verdict == Some(true) && can_finish && !search.is_lasting {
        outcome.warnings.push(co_safe::MAY_NOT_LAST.into());
    }
    if search.verdict != Some(true) {
        outcome.warnings.extend(co_safe::advice(mission));
    }
    outcome.figures.extend(volumes(yes, yes + maybe));
    outcome.figures.extend([
        ("cells", exploration.controller.cells.len() as f64),
        ("automaton_states", search.product.state_count() as f64),
    ]);
    outcome.exploration = Some(Arc::new(exploration));
    Ok(outcome)
}

/// The model in the engine's coordinates, if the engine takes it.
fn scaled(mission: &Mission, model: &Linear) -> Result<Scaled, Interrupted> {
    let refuse = |message: String| Err(Interrupted::Unsupported(message));
    if mission.world.map.is_some() || mission.world.keepout.is_some() {
        return refuse(
            "the polytope engine takes no map; list `obstacles`, or use the grid".into(),
        );
    }
    if model.state.len() > MOST_DIMENSIONS {
        return Err(Interrupted::Limit(format!(
            "the model has {} state variables, and the polytope engine's limit is {MOST_DIMENSIONS}",
            model.state.len()
        )));
    }
    let system = Scaled::new(model);
    for (index, variable) in model.state.iter().enumerate() {
        let name = &variable.name;
        let middles = (model.a[index].iter().zip(&model.state))
            .chain(model.b[index].iter().zip(&model.input))
            .map(|(gain, other)| gain * other.range.center());
        let offsets = middles.chain([variable.range.center(), model.noise[index].center()]);
        let gains = system.a[index].iter().chain(&system.b[index]).copied();
        let mut ratios = (offsets.map(|it| it / variable.range.width())).chain(gains);
        if !ratios.all(|ratio| ratio.abs() <= WIDEST_RATIO) {
            return refuse(format!(
                "the range of `{name}` is too narrow for the polytope engine: a term of its \
                 equation is over {WIDEST_RATIO} times as large"
            ));
        }
    }
    Ok(system)
}

fn explain(
    mission: &Mission,
    settings: &PolytopeSettings,
    system: &Scaled,
    search: &Search,
    winning_share: f64,
) -> Result<Explanation, Interrupted> {
    let budget = search.product.budget;
    let share = BLAME_SHARE / mission.guarantee.len().max(1) as f64;
    // A rule is only let off on proof that the others fail without it.
    let may_win = |guarantees: &[usize]| {
        let verdict = || {
            let budget = budget.extra(share);
            let search = Search::new(mission, settings, system, guarantees, budget).ok()??;
            let mut search = search.for_verdict_alone();
            search.run().ok().and(search.verdict)
        };
        Ok(budget.extra(share).check().is_err() || verdict() != Some(false))
    };
    let conflict = proviso_sampled::blame(mission, may_win)?;
    let is_hopeless = search
        .product
        .objective
        .automaton
        .steps
        .iter()
        .all(Option::is_none);
    let from = match mission.start {
        Some(_) => "from the start",
        None => "from any state",
    };
    let mut summary = match () {
        () if is_hopeless => "no run keeps the rules, however the system moves".into(),
        () if conflict.is_empty() => {
            format!("{from}, no input surely keeps the state in its range and off the obstacles")
        }
        () => format!("{from}, no controller keeps the rules with probability 1"),
    };
    if winning_share > 0.0 {
        summary += &format!("; {:.1}% of the range wins", 100.0 * winning_share);
    }
    let cause = if is_hopeless {
        Cause::Logic
    } else {
        Cause::Geometry
    };
    let mut explanation = Explanation::new(cause, true, summary);
    explanation.conflict = conflict;
    let start = mission.start.iter().filter(|_| winning_share > 0.0);
    explanation.trouble.extend(start.map(|start| TroubleSpot {
        position: start.state.clone(),
        note: "the start lies outside the winning region".into(),
    }));
    Ok(explanation)
}
