//! One page for a whole fleet.

use proviso_model::Fleet;
use proviso_sim::FleetRun;
use serde_json::{Value, json};

use super::{Report, page, refusal, replay};
use crate::FleetOutcome;

/// The page of a fleet, with its own verdict and both robots, of which `reports` tell. The two
/// copies differ only in whose rules and winning area they show first.
pub fn fleet_report(
    fleet: &Fleet,
    outcome: &FleetOutcome,
    reports: &[Report; 2],
    run: Option<&FleetRun>,
) -> [String; 2] {
    let mut data = json!({
        "name": fleet.name,
        "verdict": outcome.verdict.name(),
        "refusal": outcome.explanation.as_ref().map(refusal),
        "faults": replay::faults(run.map_or(&[], |run| &run.faults)),
        "names": fleet.robots.iter().map(|robot| &*robot.name).collect::<Value>(),
        "robots": reports.iter().map(Report::data).collect::<Value>(),
    });
    [0, 1].map(|robot| {
        data["first"] = robot.into();
        page(&data)
    })
}
