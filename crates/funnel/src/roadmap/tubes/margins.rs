//! Choosing the constants of the careful manoeuvres, and the room that they then need.
//!
//! `docs/tube-certificate.md` derives each inequality.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::Robot;
use proviso_runtime::tube::{
    ErrorBounds, PulseRate, REST, Steering, TubeLaw, WIDEST_BOUND, Zigzag,
};

use super::footprint::Footprint;

/// The least by which a leg that does not end in the core comes nearer.
const PROGRESS: f64 = 5e-4;

/// Real bases ignore commands much below these.
const SLOWEST_DRIVE: f64 = 0.02;
const SLOWEST_TURN: f64 = 0.04;

const MOST_PULSES: usize = 100;

pub fn errors_of(robot: &Robot) -> ErrorBounds {
    ErrorBounds {
        position: robot.position_error(),
        heading: robot.heading_error(),
        velocity: robot.velocity_error(),
        slip: robot.slip(),
        turn_slip: robot.turn_slip(),
        lag: robot.lag(),
        latency: robot.latency(),
    }
}

/// The law that needs the least room, among those whose careful legs are not above `slowest`.
pub fn tightest(robot: &Robot, errors: ErrorBounds, slowest: f64) -> Option<TubeLaw> {
    // Only the `velocity` error rewards haste.
    let hastes: &[f64] = match errors.velocity > 0.0 {
        true => &[1.0, 2.0, 4.0, 8.0],
        false => &[1.0],
    };
    let dead_time = errors.dead_time().max(0.05);
    let limit = robot.max_speed().min(slowest);
    let reverse = Some(robot.max_reverse_speed()).filter(|&it| it > 0.0);
    let floor = SLOWEST_DRIVE.min(reverse.unwrap_or(limit).min(limit) / 3.0);
    let pairs = || {
        hastes
            .iter()
            .flat_map(|&a| hastes.iter().map(move |&b| (a, b)))
    };
    let drives = pairs().map(|(floor_haste, haste)| PulseRate {
        floor: (floor * floor_haste).min(limit),
        time: 20.0 * dead_time / haste,
        limit,
    });
    let steerings: Vec<Option<Steering>> = match robot.max_turn_rate() {
        None => vec![None],
        Some(rate) => {
            let track = robot.track().unwrap_or(0.0);
            let max_rate = rate.min(2.0 * robot.max_speed() / track);
            let steering = |(floor_haste, coarseness): (f64, f64), patience: f64| {
                let turn = PulseRate {
                    floor: (SLOWEST_TURN * floor_haste).min(max_rate / 2.0),
                    time: patience * dead_time,
                    limit: max_rate,
                };
                let timing = errors.dead_time() * (1.0 + errors.turn_slip);
                let share = errors.turn_slip + timing / turn.time;
                (share < 0.9).then(|| Steering {
                    max_rate,
                    acceleration: robot.max_turn_acceleration().unwrap_or(f64::INFINITY),
                    track,
                    turn,
                    tolerance: (1.3 * timing * turn.floor / (1.0 - share)).max(0.005) * coarseness,
                })
            };
            let steerings =
                pairs().flat_map(|it| [6.0, 15.0].map(|patience| steering(it, patience)));
            steerings.flatten().map(Some).collect()
        }
    };
    let laws = drives.flat_map(|drive| {
        steerings.iter().filter_map(move |&steering| {
            let law = TubeLaw {
                max_speed: robot.max_speed(),
                max_reverse_speed: robot.max_reverse_speed(),
                acceleration: robot.max_acceleration().unwrap_or(f64::INFINITY),
                steering,
                errors,
                drive,
                longest_leg: 0.0,
                core: 0.0,
                reserve: 0.0,
                zigzag: None,
                patience: 1.0,
            };
            let legs = [1.0, 0.4, 3.0].into_iter();
            legs.filter_map(|it| complete(law, it * (8.0 * errors.position).max(0.5), robot))
                .next()
        })
    });
    // Quicker turns are worth a few millimetres.
    let merit =
        |law: &TubeLaw| law.core + law.reserve + 2e-3 * law.steering.map_or(0.0, |it| it.turn.time);
    let law = laws.min_by(|a, b| merit(a).total_cmp(&merit(b)))?;
    let needs_tubes = law.steering.is_some() && robot.polygon().is_some();
    Some(TubeLaw {
        zigzag: needs_tubes
            .then(|| zigzag(&law, &Footprint::of(robot)))
            .flatten(),
        ..law
    })
}

fn complete(mut law: TubeLaw, longest_leg: f64, robot: &Robot) -> Option<TubeLaw> {
    let errors = law.errors;
    let mut turning = turning_time(&law, PI, false)?;
    if robot.polygon().is_some() {
        turning = turning.max(turning_time(&law, 2.0 * WIDEST_BOUND, true)?);
    }
    let driving = pulse_time(&errors, &law.drive, law.acceleration, longest_leg);
    law.longest_leg = longest_leg;
    law.reserve = errors.velocity * (turning + driving) + 2.0 * REST * errors.lag + 1e-9;
    law.core = core(&law)?;
    (law.misaim() + errors.turn_slip * (longest_leg + law.length_error(longest_leg)) < FRAC_PI_2)
        .then_some(law)
}

/// A bound on how long the robot moves for one pulse.
fn pulse_time(errors: &ErrorBounds, rate: &PulseRate, slope: f64, amount: f64) -> f64 {
    let peak = rate.peak(amount);
    amount / peak + peak / slope + errors.latency + errors.lag * (peak / REST).max(1.0).ln()
}

/// A bound on how long the robot moves during a turn that begins `excess` from its aim.
fn turning_time(law: &TubeLaw, mut excess: f64, is_confined: bool) -> Option<f64> {
    let (errors, mut time) = (&law.errors, 0.0);
    let Some(steering) = law.steering else {
        return Some(0.0);
    };
    for _ in 0..MOST_PULSES {
        if excess <= steering.tolerance {
            return Some(time);
        }
        time += pulse_time(
            errors,
            &steering.turn,
            steering.acceleration,
            excess + errors.heading_at_rest(),
        );
        let angle = if is_confined {
            steering.short_of(excess, errors)
        } else {
            excess
        };
        excess += steering.turn_error(angle, errors) - angle;
    }
    None
}

/// The least radius such that each leg ends within it, or else nearer than it began.
fn core(law: &TubeLaw) -> Option<f64> {
    const STEPS: u32 = 400;
    let error = law.errors.position_at_rest();
    let length = |step: u32| law.longest_leg * (f64::from(step) / f64::from(STEPS)).powi(2);
    let end = |step: u32| error + law.miss(length(step)) + law.reserve;
    let gains = |step: &u32| end(*step) <= length(step - 1).hypot(error) - PROGRESS;
    let last_without = (1..=STEPS).rev().find(|step| !gains(step))?;
    (last_without < STEPS).then(|| end(last_without))
}

/// The least that a tube needs.
#[derive(Clone, Copy, Debug)]
pub struct TubeNeeds {
    pub half_width: f64,
    pub bound: f64,
    /// The length of its core.
    pub core_length: f64,
}

impl TubeNeeds {
    pub fn of(law: &TubeLaw) -> Option<Self> {
        let (zigzag, errors) = (law.zigzag?, &law.errors);
        let (longest, spread) = (
            zigzag.length + law.length_error(zigzag.length),
            spread(law, zigzag.length),
        );
        let swing = longest * (1.0 + errors.slip) * (zigzag.angle + spread).sin();
        Some(Self {
            // It must also take the robot from the core of a disc.
            half_width: (errors.position_at_rest() + swing).max(law.core) + law.reserve + 1e-6,
            bound: zigzag.angle + law.misaim() + errors.turn_slip * longest + 1e-6,
            core_length: law.mark_inset() + errors.position_at_rest(),
        })
    }

    /// Half the width of the narrowest passage.
    pub fn half_gap(&self, law: &TubeLaw, footprint: &Footprint) -> f64 {
        footprint.swept(self.bound).half_width() + self.half_width + law.reserve
    }
}

/// A bound on the angle between the aim of a leg and the real velocity.
fn spread(law: &TubeLaw, length: f64) -> f64 {
    law.misaim()
        + law.errors.turn_slip * (length + law.length_error(length))
        + law.errors.slip.asin()
}

/// The leg that needs the narrowest passage, among those that win back their own drift.
fn zigzag(law: &TubeLaw, footprint: &Footprint) -> Option<Zigzag> {
    let rated = [0.04, 0.06, 0.1, 0.16, 0.25, 0.4]
        .into_iter()
        .filter_map(|length: f64| {
            let shortest = (length - law.length_error(length)) * (1.0 - law.errors.slip);
            let spread = spread(law, length);
            let angle = spread + (law.reserve / shortest).asin() + 1e-6;
            let advances = shortest > 0.0
                && angle + spread < FRAC_PI_2
                && shortest * (angle + spread).cos() > law.reserve + PROGRESS;
            let zigzag =
                Some(Zigzag { angle, length }).filter(|_| advances && length <= law.longest_leg);
            let needs =
                TubeNeeds::of(&TubeLaw { zigzag, ..*law }).filter(|it| it.bound <= WIDEST_BOUND)?;
            // A longer core needs a larger goal.
            Some((needs.half_gap(law, footprint) + 0.2 * length, zigzag?))
        });
    rated
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, zigzag)| zigzag)
}
