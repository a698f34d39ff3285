//! Funnel controllers. `docs/funnel-certificate.md` derives the conditions.

mod affine;
mod basins;
mod matrix;
mod policies;
mod robot;
mod strategy;
mod structure;

use proviso_model::{Mission, System};
use proviso_runtime::funnel::{FunnelController, Law, Transition, Zone};

use crate::logic::{self, Alphabet, Automaton, Step, Time};
use crate::report::{Finding, counted};
use crate::{Fault, Report};
use basins::Geometry;

/// The relative error that is put down to rounding where a stored figure should equal ours.
const ROUNDING: f64 = 1e-10;

pub(crate) fn check(mission: &Mission, body: &FunnelController, report: &mut Report) {
    let automaton = match structure::check(mission, body).and_then(|()| automaton(body)) {
        Ok(automaton) => automaton,
        Err(fault) => {
            report.add("structure", Err(fault));
            return;
        }
    };
    let (zones, moves) = (body.atlas.zones.len(), body.strategy.moves.len());
    let tables = format!("{}, {}", counted(zones, "zone"), counted(moves, "move"));
    report.add("structure", Ok(tables));

    let geometry: Box<dyn Geometry> = match (&body.law, &mission.system) {
        (Law::Affine(law), System::Affine(system)) => {
            report.add("law", affine::check_law(mission, system, law, &body.atlas));
            Box::new(affine::Ellipsoids::new(mission, system, law))
        }
        (Law::Robot(law), _) => {
            report.add("law", robot::check_law(mission, law));
            Box::new(robot::Discs::new(mission, law))
        }
        _ => unreachable!("a controller's law fits its model"),
    };
    let geometry = &*geometry;
    report.add("basins", basins::check_world(body, geometry));
    report.add("regions", basins::check_regions(mission, body, geometry));
    report.add("hand-overs", policies::check(body, geometry));

    let labels = body.atlas.zones.iter().flat_map(labels).collect();
    let alphabet = Alphabet::of(mission, Some(labels));
    report.add("automaton", check_rules(mission, &automaton, &alphabet));
    report.add(
        "monitors",
        check_monitors(mission, body, &automaton, &alphabet),
    );

    let game = strategy::Game::new(mission, body, &automaton, geometry);
    report.add("strategy", game.check_moves());
    report.add("start", game.check_start());
}

fn automaton(body: &FunnelController) -> Result<Automaton, Fault> {
    let strategy = &body.strategy;
    let step = |leaf: u32| match strategy.transitions[leaf as usize] {
        Transition::To {
            situation,
            priority,
        } => {
            let situation = strategy.situations[situation as usize];
            Step::To {
                root: situation.root,
                priority,
                calm: situation.calm,
                owed: situation.owed,
            }
        }
        Transition::AssumptionBroken => Step::AssumptionBroken,
        Transition::GuaranteeBroken | Transition::Impossible => Step::Rejected,
    };
    let nodes = strategy.diagram.0.iter().copied();
    Automaton::new(nodes, strategy.initial_root, step)
}

/// The regions that hold in each of a zone's places, sorted.
fn labels(zone: &Zone) -> impl Iterator<Item = Vec<u32>> {
    (0..1 << zone.straddled.len()).map(|bits: u32| {
        let read = (0..).zip(&zone.straddled);
        let read = read.filter_map(|(bit, region)| (bits >> bit & 1 == 1).then_some(region));
        let mut label: Vec<u32> = zone.inside.iter().chain(read).copied().collect();
        label.sort_unstable();
        label
    })
}

fn check_rules(mission: &Mission, automaton: &Automaton, alphabet: &Alphabet) -> Finding {
    let (assumed, guaranteed) = (&mission.assume, &mission.guarantee);
    logic::accepts_only_good_runs(automaton, alphabet, Time::Continuous, assumed, guaranteed)?;
    Ok(format!(
        "each accepted run keeps {} or breaks an assumption",
        counted(guaranteed.len(), "guarantee")
    ))
}

fn check_monitors(
    mission: &Mission,
    body: &FunnelController,
    automaton: &Automaton,
    alphabet: &Alphabet,
) -> Finding {
    logic::tracks_assumptions(automaton, alphabet, &mission.assume)?;
    for (monitor, rule) in body.assumptions.iter().zip(&mission.assume) {
        logic::is_monitor_of(monitor, alphabet, rule)?;
    }
    let assumptions = counted(mission.assume.len(), "assumption");
    Ok(format!("{assumptions} watched"))
}
