// Synthesises a controller and drives with it.
#![allow(missing_docs)]

use std::sync::Arc;

use proviso::{Mission, Silent, Status, Supervisor};

const MISSION: &str = "
format: 1
system: {model: omni, radius: 0.2, max_speed: 0.5}
world:
  bounds: {min: [0, 0], max: [6, 4]}
  obstacles: [{box: {min: [2.8, 0], max: [3.2, 3]}}]
regions:
  dock: {circle: {center: [5, 1], radius: 0.3}}
guarantee: [F G dock]
start: {state: [1, 1]}
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mission = Mission::parse(MISSION, ".")?;
    let outcome = proviso::synthesize(&mission, &Silent)?;
    let controller = outcome.controller.ok_or("there is no controller")?;

    // A control loop at 50 Hz. A real one measures the position and sends the command on.
    let mut supervisor = Supervisor::new(Arc::new(controller));
    let (context, mut position) = (mission.start_context(), [1.0, 1.0]);
    for step in 0..3000 {
        let time = f64::from(step) * 0.02;
        let decision = supervisor.step(time, &position, &context);
        if decision.status == Status::Resting {
            println!("docked at {position:.2?} after {time:.1} s");
            return Ok(());
        }
        position = [0, 1].map(|i| position[i] + 0.02 * decision.input[i]);
    }
    Err("the robot did not dock".into())
}
