//! Why there is no controller.

mod counterexample;
mod nearest;
mod obstacles;
mod proof;
mod proposals;

use proviso_engine::{Quiet, listed, minimise, texts};
use proviso_model::{Mission, Proposition, Rule};
use proviso_runtime::{Cause, Explanation, Interrupted, Progress};

use super::letters::Conduct;
use super::rules::Rules;
use super::search::Ground;
use crate::roadmap::Setting;

/// Explains a mission whose start has a funnel, but for which the search has failed.
pub fn refusal(
    ground: &Ground,
    rules: &Rules,
    progress: &dyn Progress,
) -> Result<Explanation, Interrupted> {
    let mission = ground.mission;
    progress.begin("looking for the rules to blame", 0.92)?;
    let quiet = &Quiet(progress);
    let all = (0..mission.guarantee.len()).collect();
    let blamed =
        minimise(all, |kept| {
            Ok(!kept.is_empty()
                && !ground.wins(&rules.guaranteeing(kept), Conduct::Ruthless, quiet)?)
        })?;
    let conflict = texts(&mission.guarantee, &blamed);
    let blamed_rules = || blamed.iter().map(|&rule| &mission.guarantee[rule]);

    progress.begin("looking for the cause", 0.95)?;
    let diagnosis = ground.roadmap.diagnosis();
    let jumping = proof::attempt(
        mission,
        &blamed,
        Setting::open(mission, ground.roadmap.regions()),
        quiet,
    )?;
    let is_purely_logical = jumping.is_some();
    let proof = match (jumping, &diagnosis) {
        (None, Some(it)) => proof::attempt(mission, &blamed, it.setting(), quiet)?,
        (jumping, _) => jumping,
    };
    let proved = proof.is_some();
    let opening = match (proved, conflict.len()) {
        (true, 1) => format!("No controller can keep {}.", listed(&conflict)),
        (true, _) => format!("No controller can keep {} together.", listed(&conflict)),
        (false, _) => format!(
            "No controller was found for {} with these margins.",
            listed(&conflict)
        ),
    };

    let obstacles = if is_purely_logical {
        Vec::new()
    } else {
        obstacles::obstacles(ground, rules, &blamed, diagnosis.as_deref(), quiet)?
    };
    let mut explanation = Explanation::new(Cause::Geometry, proved, opening);
    if obstacles.is_empty() {
        progress.begin("looking for an assumption that helps", 0.97)?;
        let advice = nearest::advice(ground, &blamed, diagnosis.as_deref(), quiet)?;
        let proposal = match advice {
            Some(_) => None,
            None => proposals::find(ground, rules, &blamed, quiet)?,
        };
        let reacts = blamed_rules().any(|rule| names_context(mission, rule));
        if proved || reacts || proposal.is_some() || advice.is_some() {
            explanation.cause = Cause::Logic;
        }
        explanation
            .summary
            .extend(advice.map(|it| format!(" {it}")));
        if let Some(proposal) = proposal {
            explanation.summary += &format!(" It can be done if {}.", proposal.meaning);
            explanation.proposed_assumptions = proposal.assumptions;
        }
        explanation.story = proof.unwrap_or_default();
    }
    for obstacle in obstacles {
        explanation.summary += &format!(" {}", obstacle.note);
        explanation.trouble.push(obstacle);
    }
    explanation.conflict = conflict;
    Ok(explanation)
}

fn names_context(mission: &Mission, rule: &Rule) -> bool {
    let mut named = rule
        .formula
        .atoms()
        .into_iter()
        .map(|name| mission.proposition(name));
    named.any(|it| matches!(it, Some(Proposition::Mode(_) | Proposition::Flag(_))))
}
