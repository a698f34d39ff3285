//! The regions that the rules need and the roadmap does not reach.

use proviso_engine::named_regions;
use proviso_logic::Formula;
use proviso_model::{Mission, Proposition};
use proviso_runtime::{Interrupted, Progress, TroubleSpot};

use crate::game::rules::Rules;
use crate::game::search::Ground;
use crate::roadmap::Diagnosis;
use crate::words::coordinates;

/// What keeps the system from the regions that the `blamed` guarantees need.
pub fn obstacles(
    ground: &Ground,
    rules: &Rules,
    blamed: &[usize],
    diagnosis: Option<&dyn Diagnosis>,
    progress: &dyn Progress,
) -> Result<Vec<TroubleSpot>, Interrupted> {
    let (mission, graph) = (ground.mission, ground.graph());
    let blamed_rules = || blamed.iter().map(|&rule| &mission.guarantee[rule]);
    let shunned: Vec<u32> = blamed_rules()
        .flat_map(|rule| forbidden(mission, &rule.formula))
        .collect();
    let is_open = |area: u32| {
        let signature = &graph.areas[area as usize].signature;
        !signature
            .inside
            .iter()
            .chain(&signature.straddled)
            .any(|it| shunned.contains(it))
    };
    let reached = graph.reachable(ground.start_areas(), is_open);
    let is_reached = |region: &u32| {
        reached
            .iter()
            .any(|&area| graph.areas[area as usize].signature.inside.contains(region))
    };
    let mut missed = named_regions(mission, blamed_rules().chain(&mission.assume));
    missed.retain(|region| !shunned.contains(region) && !is_reached(region));

    // A region is to blame if the rules could not do without it, however freely the system moved.
    let rules = rules.guaranteeing(blamed);
    let is_vital = |regions: &[u32]| {
        Ok(!super::proof::wins_without(
            ground, &rules, regions, progress,
        )?)
    };
    let mut vital = Vec::new();
    for &region in &missed {
        if is_vital(&[region])? {
            vital.push(region);
        }
    }
    if vital.is_empty() && missed.len() > 1 && is_vital(&missed)? {
        vital = missed;
    }
    let diagnose = |&region: &u32| match diagnosis {
        Some(diagnosis) => diagnosis.out_of_reach(region, &shunned),
        None => out_of_reach(ground, region),
    };
    Ok(vital.iter().map(diagnose).collect())
}

/// The regions that a rule of the form `G !a & G !(b | c)` forbids outright.
fn forbidden(mission: &Mission, rule: &Formula) -> Vec<u32> {
    fn collect(mission: &Mission, formula: &Formula, always: bool, found: &mut Vec<u32>) {
        match formula {
            Formula::And(parts) => parts
                .iter()
                .for_each(|it| collect(mission, it, always, found)),
            Formula::Globally(inner) => collect(mission, inner, true, found),
            Formula::Not(atom) if always => {
                let named = atom
                    .atoms()
                    .into_iter()
                    .filter_map(|name| mission.proposition(name));
                found.extend(named.filter_map(|it| match it {
                    Proposition::Region(region) => Some(region as u32),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    collect(mission, &rule.negation_normal_form(), false, &mut found);
    found
}

fn out_of_reach(ground: &Ground, region: u32) -> TroubleSpot {
    let named = &ground.mission.regions[region as usize];
    let position: Vec<f64> = named
        .shape
        .bounding_box()
        .iter()
        .map(|it| it.center())
        .collect();
    let (name, at) = (&named.name, coordinates(&position));
    let has_funnel = ground
        .graph()
        .areas
        .iter()
        .any(|it| it.signature.inside.contains(&region));
    let note = if has_funnel {
        format!("No chain of funnels leads from the start to {name}, at {at}.")
    } else {
        format!(
            "No funnel fits in {name}, at {at}: the system cannot rest there, or its disturbance and latency need more room."
        )
    };
    TroubleSpot { position, note }
}
