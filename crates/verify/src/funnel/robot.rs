//! The law and the basins of `omni` and `diff_drive` robots.

use std::f64::consts::{FRAC_PI_4, PI};

use proviso_model::{Mission, Region};
use proviso_runtime::funnel::{Funnel, RobotLaw};

use super::ROUNDING;
use super::basins::Geometry;
use crate::Fault;
use crate::geometry::{Obstacles, distance, holds_ball, misses_ball};
use crate::report::{Finding, require};

/// The law's limits must be no wider than the mission's, and its errors no smaller.
fn check_constants(mission: &Mission, law: &RobotLaw) -> Result<(), Fault> {
    let or_none = |limit: Option<f64>| limit.unwrap_or(f64::INFINITY);
    let robot = mission.robot().expect("a controller's law fits its model");
    let mut floors = vec![
        ("position error", law.position_error, robot.position_error()),
        ("heading error", law.heading_error, robot.heading_error()),
        ("velocity error", law.velocity_error, robot.velocity_error()),
        ("latency", law.latency, robot.latency()),
    ];
    let mut ceilings = vec![("careful speed", law.careful_speed, law.max_speed)];
    if let Some((steering, max_turn_rate)) = law.steering.zip(robot.max_turn_rate()) {
        let on_the_spot = 2.0 * law.max_speed / steering.track;
        let turn_acceleration = or_none(robot.max_turn_acceleration());
        floors.push(("track", steering.track, robot.track().unwrap_or(0.0)));
        ceilings.extend([
            ("turn rate", steering.max_rate, max_turn_rate),
            ("turn rate", steering.max_rate, on_the_spot),
            (
                "careful turn rate",
                steering.careful_rate,
                steering.max_rate,
            ),
            (
                "turn acceleration",
                steering.acceleration,
                turn_acceleration,
            ),
        ]);
    }
    ceilings.push(("top speed", law.max_speed, robot.max_speed()));
    ceilings.push((
        "acceleration",
        law.acceleration,
        or_none(robot.max_acceleration()),
    ));
    for (name, stored, least) in floors {
        require!(
            stored >= least && stored.is_finite(),
            "the law's {name} is {stored}, but the mission's is {least}"
        );
    }
    for (name, stored, most) in ceilings {
        require!(
            stored > 0.0 && stored <= most,
            "the law's {name} is {stored}, but its limit is {most}"
        );
    }
    Ok(())
}

/// Shows that careful legs stay within the reserve, grow shorter, and end in the core.
pub(super) fn check_law(mission: &Mission, law: &RobotLaw) -> Finding {
    check_constants(mission, law)?;
    let (error, drift, latency) = (law.position_error, law.velocity_error, law.latency);
    let turn_acceleration = law.steering.map_or(f64::INFINITY, |it| it.acceleration);
    let reaction = |acceleration: f64| {
        if acceleration.is_finite() {
            2.0 * latency
        } else {
            latency
        }
    };
    // The time that is lost in coming up to `top` and back to rest.
    let ramps = |top: f64, acceleration: f64| match acceleration.is_finite() {
        true => top / acceleration + 2.0 * latency,
        false => 0.0,
    };

    let (speed, mut misaim) = (law.careful_speed, law.heading_error);
    let mut slow_time = ramps(speed, law.acceleration);
    if let Some(steering) = law.steering {
        let rate = steering.careful_rate;
        misaim +=
            (rate * reaction(turn_acceleration) + rate * rate / (2.0 * turn_acceleration)) / 2.0;
        slow_time += (PI + law.heading_error + misaim) / rate + ramps(rate, turn_acceleration);
    }
    let reserve = drift * slow_time;
    require!(
        law.reserve >= reserve * (1.0 - ROUNDING) && law.reserve.is_finite(),
        "the reserve is {} m, but a careful leg can drift {reserve} m",
        law.reserve
    );

    // Below this angle, the length of the next leg grows more slowly than that of the last.
    let cone = misaim + (drift / speed).asin();
    require!(
        cone < FRAC_PI_4,
        "a careful leg can stray {cone:.3} rad from its direction, so it need not come nearer"
    );
    let braking_time = speed / law.acceleration;
    let overshoot = speed * reaction(law.acceleration)
        + drift * reaction(law.acceleration.min(turn_acceleration))
        + (speed / 2.0 + drift) * braking_time;
    // A robot that the turn has drifted past the centre does not drive, and is within `across`.
    let along = error + overshoot.max(drift * ramps(speed, law.acceleration));
    let across = (error + reserve + (law.final_leg + along) * cone.sin()) / cone.cos();
    let end = along.hypot(across);
    require!(
        end + error < law.final_leg,
        "careful legs need not become as short as the final leg of {} m",
        law.final_leg
    );
    require!(
        law.core >= end * (1.0 - ROUNDING),
        "the core is {} m, but the final leg can end {end} m from the centre",
        law.core
    );
    Ok(format!(
        "careful legs reach the core of {:.4} m within the reserve of {:.4} m",
        law.core, law.reserve
    ))
}

pub(super) struct Discs<'a> {
    mission: &'a Mission,
    law: &'a RobotLaw,
    obstacles: Obstacles<'a>,
}

impl<'a> Discs<'a> {
    pub fn new(mission: &'a Mission, law: &'a RobotLaw) -> Self {
        let obstacles = Obstacles::new(&mission.world);
        Self {
            mission,
            law,
            obstacles,
        }
    }

    fn basin(&self, funnel: &Funnel) -> ([f64; 2], f64) {
        let center = [funnel.center[0], funnel.center[1]];
        (center, funnel.radius + self.law.reserve)
    }
}

impl Geometry for Discs<'_> {
    fn core(&self) -> f64 {
        self.law.core
    }

    fn error(&self) -> f64 {
        self.law.position_error
    }

    fn center(&self, funnel: &Funnel) -> Vec<f64> {
        funnel.center[..2].to_vec()
    }

    fn distance(&self, funnel: &Funnel, state: &[f64]) -> f64 {
        distance(&funnel.center[..2], state)
    }

    fn hazard(&self, funnel: &Funnel) -> Option<String> {
        let (center, basin) = self.basin(funnel);
        let swept = basin + self.mission.system.radius();
        if let Some(thing) = self.obstacles.touched_by_disc(center, swept) {
            return Some(format!("lets the robot touch {thing}"));
        }
        let limit = self.obstacles.speed_limit(center, basin * (1.0 - 1e-7));
        let fastest = funnel.speed_limit.max(self.law.careful_speed);
        (fastest > limit).then(|| format!("allows {fastest} m/s where the speed mask says {limit}"))
    }

    fn is_constant(&self, funnel: &Funnel, region: &Region, holds: bool) -> bool {
        let (center, basin) = self.basin(funnel);
        let footprint = f64::from(region.solid) * self.mission.system.radius();
        if holds {
            holds_ball(&region.shape, &center, basin - footprint)
        } else {
            misses_ball(&region.shape, &center, basin + footprint)
        }
    }
}
