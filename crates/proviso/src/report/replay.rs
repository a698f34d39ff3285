//! A run, thinned out for the time slider.

use proviso_model::Mission;
use proviso_runtime::{Controller, Status};
use proviso_sim::{Fault, Row, Run};
use serde_json::{Value, json};

use super::rounded;
use crate::figure::Plane;

/// About this many rows are kept, and also each in which a phase begins.
const SAMPLES: usize = 12_000;

pub(super) fn describe(run: &Run, controller: Option<&Controller>, plane: &Plane) -> Value {
    let mission = plane.mission;
    let length = (plane.high[0] - plane.low[0])
        .min(plane.high[1] - plane.low[1])
        .min(10.0);
    let count = run.trace.rows().len();
    let stride = count.div_ceil(SAMPLES).max(1);
    let (mut samples, mut phases) = (Vec::new(), Vec::new());
    let mut previous: Option<Row> = None;
    for (index, row) in run.trace.rows().enumerate() {
        let Row {
            context, decision, ..
        } = row;
        let begins_phase = previous.replace(row).is_none_or(|last| {
            (
                last.context,
                last.decision.outputs,
                last.decision.policy,
                last.decision.status,
            ) != (context, decision.outputs, decision.policy, decision.status)
        });
        if begins_phase {
            let policy = controller.zip(decision.policy);
            phases.push(json!({
                "time": row.time,
                "mode": context.mode,
                "flags": context.flags,
                "outputs": decision.outputs,
                "policy": policy.map(|(controller, policy)| controller.policy_name(policy)),
                "held": !matches!(decision.status, Status::Driving | Status::Resting),
                "status": status_words(decision.status, mission),
            }));
        }
        if begins_phase || index % stride == 0 || index + 1 == count {
            let numbers = row
                .state
                .iter()
                .chain(decision.input)
                .map(|x| json!(rounded(*x, length)));
            let head = [json!(row.time), json!(phases.len() - 1), json!(row.funnel)];
            samples.push(head.into_iter().chain(numbers).collect::<Value>());
        }
    }
    let arrivals = run
        .arrivals
        .iter()
        .map(|arrival| json!([arrival.region, arrival.time, arrival.left]));
    json!({
        "duration": run.duration,
        "period": run.period,
        "errors": run.errors.name(),
        "distance": run.distance,
        "clearance": run.least_clearance,
        "faults": faults(&run.faults),
        "arrivals": arrivals.collect::<Value>(),
        "phases": phases,
        "samples": samples,
    })
}

pub(super) fn faults(faults: &[Fault]) -> Value {
    let entry = |fault: &Fault| json!([fault.time, fault.kind.name(), fault.message]);
    faults.iter().map(entry).collect()
}

fn status_words(status: Status, mission: &Mission) -> String {
    match status {
        Status::Driving => "driving".into(),
        Status::Resting => "resting".into(),
        Status::GivingWay => "giving way at the crossing".into(),
        Status::Waiting { rule } => format!("waiting for {}", mission.assume[rule].text),
        Status::AssumptionBroken { rule } => {
            format!("stopped: {} is broken", mission.assume[rule].text)
        }
        Status::OutsideWinningRegion => "stopped outside the winning area".into(),
        Status::InvalidState => "stopped: the state is not finite".into(),
    }
}
