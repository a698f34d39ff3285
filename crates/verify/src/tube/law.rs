//! The inequalities on the constants of the careful legs.

use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::Robot;
use proviso_runtime::tube::{Gear, PulseRate, Steering, Tube, TubeLaw};

use crate::Fault;
use crate::report::{Finding, require};

/// Below this nominal speed and turn rate the robot is at rest.
const REST: f64 = 1e-3;

/// The greatest heading bound of a tube.
const WIDEST_BOUND: f64 = 0.7;

/// What is put down to rounding where a stored figure should equal ours.
pub(super) const ROUNDING: f64 = 1e-9;

/// The least progress that counts.
const PROGRESS: f64 = 1e-5;

/// The worst cases of a law's manoeuvres, worked out from the mission's robot.
pub(super) struct Bounds<'a> {
    pub robot: &'a Robot,
    pub law: &'a TubeLaw,
    /// The errors of a measurement at rest.
    pub position: f64,
    heading: f64,
    /// How far the heading is from its aim after a careful turn.
    pub misaim: f64,
    dead_time: f64,
}

fn peak(rate: &PulseRate, amount: f64) -> f64 {
    rate.limit.min(rate.floor + amount / rate.time)
}

impl<'a> Bounds<'a> {
    pub fn new(robot: &'a Robot, law: &'a TubeLaw) -> Self {
        let dead_time = robot.latency() + robot.lag();
        let creep = 3.0 * REST * dead_time;
        let heading = robot.heading_error() + creep;
        Self {
            robot,
            law,
            position: robot.position_error() + creep,
            heading,
            misaim: heading + law.steering.map_or(0.0, |it| it.tolerance),
            dead_time,
        }
    }

    pub fn check(&self) -> Finding {
        let (robot, law) = (self.robot, self.law);
        self.check_limits()?;
        let mut turning = self.turning_time(PI, false)?;
        if law.zigzag.is_some() {
            turning = turning.max(self.turning_time(2.0 * WIDEST_BOUND, true)?);
        }
        let longest = law.zigzag.map_or(0.0, |it| it.length).max(law.longest_leg);
        let moving = turning + self.pulse_time(&law.drive, law.acceleration, longest);
        let drift = robot.velocity_error() * moving + 2.0 * REST * robot.lag();
        require!(
            drift <= law.reserve + ROUNDING,
            "a careful leg may drift by {drift:.4} m, and the reserve is {:.4} m",
            law.reserve
        );
        self.check_core()?;
        Ok(format!(
            "careful legs reach the core of {:.4} m within the reserve of {:.4} m",
            law.core, law.reserve
        ))
    }

    /// The law must be for this very robot.
    fn check_limits(&self) -> Result<(), Fault> {
        let (robot, law, errors) = (self.robot, self.law, &self.law.errors);
        let unlimited = |limit: Option<f64>| limit.unwrap_or(f64::INFINITY);
        let mut pairs = vec![
            ("max_speed", law.max_speed, robot.max_speed()),
            (
                "max_reverse_speed",
                law.max_reverse_speed,
                robot.max_reverse_speed(),
            ),
            (
                "max_acceleration",
                law.acceleration,
                unlimited(robot.max_acceleration()),
            ),
            ("position", errors.position, robot.position_error()),
            ("heading", errors.heading, robot.heading_error()),
            ("velocity", errors.velocity, robot.velocity_error()),
            ("slip", errors.slip, robot.slip()),
            ("turn_slip", errors.turn_slip, robot.turn_slip()),
            ("lag", errors.lag, robot.lag()),
            ("latency", errors.latency, robot.latency()),
        ];
        require!(
            law.drive.limit <= law.max_speed,
            "careful legs exceed the top speed"
        );
        if let Some(steering) = law.steering {
            let track = robot.track().unwrap_or(0.0);
            let top = unlimited(robot.max_turn_rate()).min(2.0 * robot.max_speed() / track);
            require!(
                steering.turn.limit <= top,
                "careful turns exceed the top turn rate"
            );
            pairs.extend([
                ("max_turn_rate", steering.max_rate, top),
                ("track", steering.track, track),
                (
                    "max_turn_acceleration",
                    steering.acceleration,
                    unlimited(robot.max_turn_acceleration()),
                ),
            ]);
        }
        for (key, stored, declared) in pairs {
            require!(
                stored == declared,
                "the law takes `{key}` to be {stored}, and the mission says {declared}"
            );
        }
        Ok(())
    }

    /// The longest that one pulse keeps the robot moving.
    fn pulse_time(&self, rate: &PulseRate, slope: f64, amount: f64) -> f64 {
        let peak = peak(rate, amount);
        let fading = self.robot.lag() * (peak / REST).ln().max(0.0);
        amount / peak + peak / slope + self.robot.latency() + fading
    }

    /// The longest that the pulses of a turn keep the robot moving. Each must leave less to turn.
    fn turning_time(&self, angle: f64, is_confined: bool) -> Result<f64, Fault> {
        let Some(Steering {
            turn,
            tolerance,
            acceleration,
            ..
        }) = self.law.steering
        else {
            return Ok(0.0);
        };
        let slip = self.robot.turn_slip();
        let timing = (1.0 + slip) * self.dead_time;
        let growth = slip + timing / turn.time;
        let (mut left, mut time) = (angle, 0.0);
        for _ in 0..1000 {
            if left <= tolerance && growth < 1.0 {
                return Ok(time);
            }
            time += self.pulse_time(&turn, acceleration, left + self.heading);
            let without_overshoot = (left + tolerance - timing * turn.floor) / (1.0 + growth);
            let turned = if is_confined {
                left.min(without_overshoot)
            } else {
                left
            };
            left += slip * turned + timing * peak(&turn, turned) - turned;
        }
        Err(Fault::Failed(format!(
            "careful turns need not come within {tolerance:.4} rad"
        )))
    }

    /// The shortest and the longest nominal way of a drive by `length`.
    fn way(&self, length: f64) -> [f64; 2] {
        let error = peak(&self.law.drive, length) * self.dead_time;
        [length - error, length + error]
    }

    /// How far from its aim a drive ends.
    fn miss(&self, length: f64) -> f64 {
        let ([_, longest], robot) = (self.way(length), self.robot);
        let veer = robot.turn_slip() * longest;
        let along = longest - length + longest * (1.0 - (self.misaim + veer).cos());
        along.hypot(longest * (self.misaim + veer / 2.0)) + robot.slip() * longest
    }

    /// A leg of any length ends in the core, or nearer to the centre than it began.
    fn check_core(&self) -> Result<(), Fault> {
        let law = self.law;
        let end = |length: f64| self.position + self.miss(length) + law.reserve;
        let gains = |from: f64, to: f64| end(to) <= from.hypot(self.position) - PROGRESS;
        let veer = self.robot.turn_slip() * self.way(law.longest_leg)[1];
        require!(
            self.misaim + veer <= FRAC_PI_2 && gains(law.longest_leg, law.longest_leg),
            "the longest careful leg need not come nearer to a centre"
        );
        // Both sides grow with the length, so the ends of an interval decide for all of it.
        let mut pending = vec![(0.0, law.longest_leg)];
        while let Some((from, to)) = pending.pop() {
            if end(to) > law.core + ROUNDING && !gains(from, to) {
                require!(
                    to - from > 1e-5 * law.longest_leg,
                    "a careful leg of {to:.4} m may end {:.4} m from the centre: no nearer, and outside the core of {:.4} m",
                    end(to),
                    law.core
                );
                pending.extend([(from, (from + to) / 2.0), ((from + to) / 2.0, to)]);
            }
        }
        Ok(())
    }

    /// Why careful legs might leave a tube or not get through it; or else the length of its core.
    pub fn core_length(&self, tube: &Tube) -> Result<f64, &'static str> {
        let (robot, law) = (self.robot, self.law);
        if tube.bound > WIDEST_BOUND {
            return Err("allows too wide a range of headings");
        } else if tube.gear == Gear::Park {
            return Ok(2.0 * tube.half_length);
        }
        let zigzag = law.zigzag.ok_or("has no careful legs")?;
        let [shortest, longest] = self.way(zigzag.length);
        let turn = self.misaim + robot.turn_slip() * longest;
        let spread = turn + robot.slip().asin();
        let [least, most] = [
            shortest * (1.0 - robot.slip()),
            longest * (1.0 + robot.slip()),
        ];
        let (steepest, core) = (
            zigzag.angle + spread,
            2.0 * self.position + most + law.reserve,
        );
        let conditions = [
            (
                least > 0.0
                    && steepest < FRAC_PI_2
                    && least * steepest.cos() >= law.reserve + PROGRESS,
                "has careful legs that need not advance",
            ),
            (
                least * (zigzag.angle - spread).sin() >= law.reserve,
                "has careful legs that need not lead inwards",
            ),
            (
                self.position + law.reserve + most * steepest.sin() <= tube.half_width,
                "is too narrow for its careful legs",
            ),
            (
                zigzag.angle + turn <= tube.bound,
                "allows too few headings for its careful legs",
            ),
            (core <= 2.0 * tube.half_length, "is shorter than its core"),
            (
                tube.gear == Gear::Forward
                    || peak(&law.drive, zigzag.length) <= robot.max_reverse_speed(),
                "has careful legs that reverse too fast",
            ),
        ];
        conditions
            .into_iter()
            .find(|it| !it.0)
            .map_or(Ok(core), |it| Err(it.1))
    }
}
