//! Assumption falsification: winning by keeping the guarantees, and not by making an assumption fail.

use proviso_engine::{Quiet, can_influence, is_safety, without_eventualities};
use proviso_logic::Formula;
use proviso_model::Mission;
use proviso_runtime::{Interrupted, Progress};

use super::found::Found;
use super::letters::Conduct;
use super::machine::Machine;
use super::objectives::InitialGame;
use super::rules::Rules;
use super::search::Ground;

/// A controller, and a warning if its win may depend on breaking an assumption.
///
/// The promise that something happens in the end is left out if the system could keep it from
/// happening, say by standing in a doorway for ever, and the mission can be won without it.
pub fn search(
    ground: &Ground,
    rules: &Rules,
    progress: &dyn Progress,
) -> Result<Option<(Found, Option<String>)>, Interrupted> {
    let mission = ground.mission;
    let Some(mut found) = ground.search(rules, Conduct::Honest, progress)? else {
        // Without a start, a run could be won by breaking an assumption with its first letter.
        if mission.start.is_none() || !can_influence(mission) {
            return Ok(None);
        }
        let warning = "the win depends on breaking an assumption: the controller goes where the environment cannot keep them all, and stops there";
        let found = ground.search(rules, Conduct::Ruthless, progress)?;
        return Ok(found.map(|found| (found, Some(warning.into()))));
    };
    if !can_influence(mission) {
        return Ok(Some((found, None)));
    }
    let quiet = &Quiet(progress);
    let (mut kept, mut needed) = (rules.clone(), Vec::new());
    for (index, rule) in mission.assume.iter().enumerate() {
        if is_safety(&rules.assumptions[index]) {
            continue;
        }
        let relevant = (0..)
            .zip(&rules.assumptions)
            .filter(|(other, it)| *other == index || is_safety(it));
        let falsified = Rules {
            assumptions: relevant.map(|(_, it)| it.clone()).collect(),
            guarantees: vec![Formula::Constant(false)],
            breach_is_final: false,
        };
        if can_ever_win(ground, &falsified, quiet)? {
            let mut fewer = kept.clone();
            fewer.assumptions[index] = without_eventualities(&rules.assumptions[index]);
            match ground.search(&fewer, Conduct::Honest, quiet)? {
                Some(without) => (found, kept) = (without, fewer),
                None => needed.push(format!("`{}`", rule.text)),
            }
        }
    }
    let warning = (!needed.is_empty()).then(|| {
        format!(
            "the win may depend on breaking an assumption: the controller can keep {} from coming true, and none was found without relying on it",
            needed.join(" and ")
        )
    });
    Ok(Some((found, warning)))
}

/// Whether a system that jumps at will wins from any state, at the start or later.
fn can_ever_win(
    ground: &Ground,
    rules: &Rules,
    progress: &dyn Progress,
) -> Result<bool, Interrupted> {
    let Some(machine) = Machine::new(ground.mission, rules, &ground.alphabet, progress)? else {
        return Ok(false);
    };
    let game = InitialGame::solve(&machine, &ground.graph().labels, Conduct::Honest, progress)?;
    Ok(game
        .explored
        .game
        .vertices()
        .any(|vertex| game.template.wins(vertex)))
}

/// Whether the controller might make one of the assumptions fail by what it never does.
pub fn is_possible(mission: &Mission) -> bool {
    can_influence(mission) && !mission.assume.iter().all(|it| is_safety(&it.formula))
}
