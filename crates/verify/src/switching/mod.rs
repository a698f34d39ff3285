//! The discrete half of a controller, for every kind of funnel. `docs/real-robot.md` derives the
//! conditions.
//!
//! The caller shows that each zone's regions are true of the real state throughout its funnels.

mod bounds;
mod policies;
mod strategy;
mod structure;

use std::collections::BTreeSet;

use proviso_model::{Mission, Rule};
use proviso_runtime::funnel::{Tables, Zone};

pub(crate) use policies::{check_policies, plan_in};
pub(crate) use structure::{automaton, check_structure, check_zones, rises};

use crate::Report;
use crate::logic::{self, Alphabet, Automaton, Time};
use crate::report::{Finding, counted};
use bounds::Bounds;

/// Adds the checks `automaton`, `monitors`, `strategy` and `start`, after [`check_structure`] has
/// passed. `start_zones` have a funnel that admits every estimate of the start or, without a start,
/// of some state. `name` describes a funnel.
pub(crate) fn check(
    mission: &Mission,
    tables: Tables,
    start_zones: &[u32],
    name: &dyn Fn(u32) -> String,
    report: &mut Report,
) {
    let it = tables.strategy;
    let automaton = automaton(
        &it.diagram,
        it.initial_root,
        &it.transitions,
        &it.situations,
    )
    .expect("the structure has been checked");
    let names = bounds::names(mission);
    let first_mode = 2 * (mission.regions.len() + mission.context.outputs.len()) as u32;
    let alphabet = Alphabet {
        names: names.iter().map(String::as_str).collect(),
        modes: first_mode..first_mode + mission.context.modes.len() as u32,
        labelled: 2 * mission.regions.len() as u32,
        labels: Some(tables.zones.iter().map(label).collect::<BTreeSet<_>>()),
        is_exact: false,
    };
    match Bounds::of(mission) {
        Ok(bounds) => {
            report.add("automaton", check_rules(&bounds, &automaton, &alphabet));
            report.add(
                "monitors",
                check_monitors(tables, &bounds, &automaton, &alphabet),
            );
        }
        Err(fault) => _ = report.add("automaton", Err(fault)),
    }
    let game = strategy::Game::new(mission, tables, &automaton, name);
    report.add("strategy", game.check_moves());
    report.add("start", game.check_start(start_zones));
    if tables.strategy.situations.iter().any(|it| it.owed) {
        report.trust("that the world leaves time to move between the changes that it owes");
    }
}

/// The variables of regions that hold in a zone, in order: *possibly*, and *surely* after it.
fn label(zone: &Zone) -> Vec<u32> {
    let possibly = zone.inside.iter().chain(&zone.straddled).map(|it| 2 * it);
    let mut label: Vec<u32> = possibly
        .chain(zone.inside.iter().map(|it| 2 * it + 1))
        .collect();
    label.sort_unstable();
    label
}

fn check_rules(bounds: &Bounds, automaton: &Automaton, alphabet: &Alphabet) -> Finding {
    let (assumed, guaranteed) = (bounds.assumptions.concat(), &bounds.guarantees);
    logic::accepts_only_good_runs(automaton, alphabet, Time::Sampled, &assumed, guaranteed)?;
    Ok(format!(
        "in each accepted run the real system keeps {}, or an assumption is broken",
        counted(guaranteed.len(), "guarantee")
    ))
}

fn check_monitors(
    tables: Tables,
    bounds: &Bounds,
    automaton: &Automaton,
    alphabet: &Alphabet,
) -> Finding {
    logic::tracks_assumptions(automaton, alphabet, &bounds.assumptions.concat())?;
    for (monitor, parts) in tables.strategy.assumptions.iter().zip(&bounds.assumptions) {
        let whole = Rule {
            formula: proviso_logic::Formula::and(parts.iter().map(|it| it.formula.clone())),
            ..parts[0].clone()
        };
        logic::is_monitor_of(monitor, alphabet, &whole)?;
    }
    Ok(format!(
        "{} watched",
        counted(bounds.assumptions.len(), "assumption")
    ))
}
