//! Models of vehicles, whose inputs can be sent as velocities.

use proviso_model::{Mission, System};

/// Whether the system is an `ode` whose state is `x y theta`.
pub fn is_vehicle(mission: &Mission) -> bool {
    let names = mission.system.state_variables().iter().map(|it| &it.name);
    matches!(mission.system, System::Ode(_)) && names.eq(["x", "y", "theta"])
}

/// A [vehicle](is_vehicle)'s forward speed, leftward speed and turn rate under an input, in its own frame.
pub fn twist(mission: &Mission, state: &[f64], input: &[f64]) -> Option<[f64; 3]> {
    let System::Ode(model) = &mission.system else {
        return None;
    };
    if !is_vehicle(mission) || state.len() != 3 || input.len() != model.input.len() {
        return None;
    }
    let [vx, vy, turn] = [0, 1, 2].map(|i| model.dynamics[i].evaluate(state, input));
    let (sin, cos) = state[2].sin_cos();
    Some([cos * vx + sin * vy, cos * vy - sin * vx, turn])
}
