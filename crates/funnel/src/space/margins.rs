//! A robot's core and reserve, from its limits and errors. `docs/funnel-certificate.md` derives
//! the bounds.

use std::f64::consts::PI;

use proviso_model::{Mission, System};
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
    let laws =
        shares().flat_map(|speed| shares().filter_map(move |turn| complete(with(speed, turn))));
    laws.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

fn limits(mission: &Mission) -> Option<RobotLaw> {
    let (max_speed, acceleration, steering) = match mission.system {
        System::Omni(robot) => (robot.max_speed, robot.max_acceleration, None),
        System::DiffDrive(robot) => {
            let track = robot.track.unwrap_or(0.0);
            let steering = Steering {
                max_rate: robot.max_turn_rate.min(2.0 * robot.max_speed / track),
                acceleration: robot.max_turn_acceleration.unwrap_or(f64::INFINITY),
                track,
                careful_rate: 0.0,
            };
            (robot.max_speed, robot.max_acceleration, Some(steering))
        }
        _ => return None,
    };
    let errors = mission.uncertainty;
    Some(RobotLaw {
        max_speed,
        acceleration: acceleration.unwrap_or(f64::INFINITY),
        steering,
        position_error: errors.position,
        heading_error: errors.heading,
        velocity_error: errors.velocity,
        latency: errors.latency,
        careful_speed: 0.0,
        final_leg: 0.0,
        core: 0.0,
        reserve: 0.0,
    })
}

/// Fills in the margins for the chosen careful speed and rate, if legs then come ever nearer.
fn complete(law: RobotLaw) -> Option<RobotLaw> {
    let (position, drift) = (law.position_error, law.velocity_error);
    // The time lost to speeding up and slowing down, the delivery of both ramps included.
    let ramps = |top: f64, acceleration: f64| {
        let delivery = if acceleration.is_finite() {
            2.0 * law.latency
        } else {
            0.0
        };
        top / acceleration + delivery
    };
    let (misaim, turn_drift) = law.steering.map_or((law.heading_error, 0.0), |steering| {
        let rate = steering.careful_rate;
        let misaim = law.turn_travel(rate) / 2.0 + law.heading_error;
        let time = (PI + law.heading_error + misaim) / rate + ramps(rate, steering.acceleration);
        (misaim, drift * time)
    });
    let reserve = turn_drift + drift * ramps(law.careful_speed, law.acceleration);

    // The real velocity stays in a cone of this half-angle around the leg's direction.
    let cone = misaim + (drift / law.careful_speed).asin();
    if cone.is_nan() || cone > 0.7 {
        return None;
    }
    let along = position + reserve.max(law.travel(law.careful_speed, 0.0));
    let end_radius = |length: f64| {
        let across = (position + reserve) / cone.cos() + cone.tan() * (length + along);
        across.hypot(along)
    };

    // A leg of measured length L is followed by one of at most `end_radius(L) + position`. That
    // is a contraction, so legs become shorter than anything above its fixed point.
    let fixed_point = (0..200).fold(0.0, |length, _| end_radius(length) + position);
    let final_leg = 1.05 * fixed_point;
    Some(RobotLaw {
        final_leg,
        core: end_radius(final_leg),
        reserve,
        ..law
    })
}
