//! Choosing the careful speed and turn rate that give a robot the tightest margins.

use proviso_model::Mission;
use proviso_runtime::funnel::{RobotLaw, Steering};

/// The careful speeds and turn rates that are tried, as shares of the limits.
fn shares() -> impl Iterator<Item = f64> + Clone {
    (0..20).map(|step| 0.8_f64.powi(step))
}

/// The law whose careful legs need the least room, with a careful speed of at most `speed_cap`.
pub fn tightest(mission: &Mission, speed_cap: f64) -> Option<RobotLaw> {
    let base = limits(mission)?;
    let with = |speed: f64, turn_share: f64| RobotLaw {
        careful_speed: speed * speed_cap.min(base.max_speed),
        steering: base.steering.map(|steering| Steering {
            careful_rate: turn_share * steering.max_rate,
            ..steering
        }),
        ..base
    };
    // A few millimetres are not worth creeping for.
    let cost = |law: &RobotLaw| {
        let turn = law.steering.map_or(0.0, |it| it.max_rate / it.careful_rate);
        law.core + law.reserve + 5e-4 * (law.max_speed / law.careful_speed + turn)
    };
    let laws = shares()
        .flat_map(|speed| shares().filter_map(move |turn| with(speed, turn).with_margins()));
    laws.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

fn limits(mission: &Mission) -> Option<RobotLaw> {
    let robot = mission.robot()?;
    let track = robot.track().unwrap_or(0.0);
    let steering = robot.max_turn_rate().map(|max_turn_rate| Steering {
        max_rate: max_turn_rate.min(2.0 * robot.max_speed() / track),
        acceleration: robot.max_turn_acceleration().unwrap_or(f64::INFINITY),
        track,
        careful_rate: 0.0,
    });
    Some(RobotLaw {
        max_speed: robot.max_speed(),
        acceleration: robot.max_acceleration().unwrap_or(f64::INFINITY),
        steering,
        position_error: robot.position_error(),
        heading_error: robot.heading_error(),
        velocity_error: robot.velocity_error(),
        latency: robot.latency(),
        careful_speed: 0.0,
        final_leg: 0.0,
        core: 0.0,
        reserve: 0.0,
    })
}
