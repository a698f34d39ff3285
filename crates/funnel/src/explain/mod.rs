//! Why there is no controller.

mod geometry;
mod proof;
mod proposals;
mod story;
mod survey;

use proviso_logic::{Alphabet, Formula, SafetyMonitor};
use proviso_model::{Mission, Proposition, Rule};
use proviso_runtime::{Cause, Explanation, Interrupted, Progress};

pub use geometry::no_room_to_start;

use crate::letters::Conduct;
use crate::rules::{Rules, within_limits};
use crate::search::Ground;
use crate::space::Planar;
use proof::Setting;
use survey::Survey;

/// Why no environment keeps the assumptions from the start on, if none does.
pub fn vacuity(
    mission: &Mission,
    alphabet: &Alphabet,
    progress: &dyn Progress,
) -> Result<Option<Explanation>, Interrupted> {
    let all: Vec<usize> = (0..mission.assume.len()).collect();
    let beginning = proof::first_letter(mission);
    for (beginning, summary) in [
        (Formula::Constant(true), "No environment can keep"),
        (beginning, "The start already breaks"),
    ] {
        let fails = |kept: &[usize]| {
            let rules = kept
                .iter()
                .map(|&rule| mission.assume[rule].formula.clone());
            let formula = Formula::and(rules.chain([beginning.clone()]));
            let monitor = within_limits(progress, |it| SafetyMonitor::new(&formula, alphabet, it))?;
            Ok(monitor.is_dead(monitor.initial()))
        };
        if !all.is_empty() && fails(&all)? {
            let conflict = texts(&mission.assume, &minimise(all, fails)?);
            let summary = format!(
                "{summary} {}, so any behaviour would count as correct.",
                listed(&conflict)
            );
            let mut explanation = Explanation::new(Cause::Logic, true, summary);
            explanation.conflict = conflict;
            return Ok(Some(explanation));
        }
    }
    Ok(None)
}

/// Explains a mission whose start has a funnel, but for which the search has failed.
pub fn refusal(
    ground: &Ground,
    rules: &Rules,
    progress: &dyn Progress,
) -> Result<Explanation, Interrupted> {
    let mission = ground.mission;
    progress.begin("looking for the rules to blame", 0.92)?;
    let quiet = &crate::Quiet(progress);
    let all = (0..mission.guarantee.len()).collect();
    let blamed = minimise(all, |kept| {
        Ok(!ground.wins(&rules.guaranteeing(kept), Conduct::Ruthless, quiet)?)
    })?;
    let conflict = texts(&mission.guarantee, &blamed);
    let blamed_rules = || blamed.iter().map(|&rule| &mission.guarantee[rule]);

    progress.begin("looking for the cause", 0.95)?;
    let planar = mission
        .system
        .is_robot()
        .then(|| Planar::new(mission).ok())
        .flatten();
    let survey = planar
        .as_ref()
        .map(|planar| Survey::new(planar, &ground.named));
    let jumping = proof::attempt(
        mission,
        &blamed,
        Setting::open(mission, &ground.named),
        quiet,
    )?;
    let is_purely_logical = jumping.is_some();
    let proof = match (jumping, &survey) {
        (None, Some(survey)) => proof::attempt(mission, &blamed, survey.setting(mission), quiet)?,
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
        geometry::obstacles(ground, rules, &blamed, survey.as_ref(), quiet)?
    };
    let mut explanation = Explanation::new(Cause::Geometry, proved, opening);
    if obstacles.is_empty() {
        progress.begin("looking for an assumption that helps", 0.97)?;
        let proposal = proposals::find(ground, rules, &blamed, quiet)?;
        let reacts = blamed_rules().any(|rule| names_context(mission, rule));
        if proved || reacts || proposal.is_some() {
            explanation.cause = Cause::Logic;
        }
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

/// A subset of `items` that `fails`, and from which no one item can be dropped. `items` fails.
fn minimise(
    mut items: Vec<usize>,
    mut fails: impl FnMut(&[usize]) -> Result<bool, Interrupted>,
) -> Result<Vec<usize>, Interrupted> {
    // Dropping many at a time finds a small conflict among many rules with few solves.
    let mut chunk = items.len().div_ceil(2).max(1);
    loop {
        let mut at = 0;
        while at < items.len() {
            let rest = [&items[..at], &items[(at + chunk).min(items.len())..]].concat();
            if !rest.is_empty() && fails(&rest)? {
                items = rest;
            } else {
                at += chunk;
            }
        }
        if chunk == 1 {
            return Ok(items);
        }
        chunk = chunk.div_ceil(2);
    }
}

fn texts(rules: &[Rule], chosen: &[usize]) -> Vec<String> {
    let mut texts: Vec<String> = chosen
        .iter()
        .map(|&rule| rules[rule].text.clone())
        .collect();
    texts.dedup();
    texts
}

/// "`a`, `b` and `c`".
fn listed(texts: &[String]) -> String {
    in_words(texts.iter().map(|text| format!("`{text}`")).collect())
}

/// "a, b and c".
fn in_words(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_else(|| "the mission".into()),
    }
}

fn names_context(mission: &Mission, rule: &Rule) -> bool {
    let mut named = rule
        .formula
        .atoms()
        .into_iter()
        .map(|name| mission.proposition(name));
    named.any(|it| matches!(it, Some(Proposition::Mode(_) | Proposition::Flag(_))))
}
