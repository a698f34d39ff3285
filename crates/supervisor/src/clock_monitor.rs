//! Estimates the offset of the robot's clock, by which its odometry is stamped.
//!
//! Stamps and arrivals alone give only the offset less the delay. A round trip tells them apart:
//! after a start from rest, the first motion is stamped no sooner than it was commanded, and no
//! later than the declared lag and accelerations allow.

use crate::base::{Base, Twist, WindowMaximum, rates};
use crate::freshness::Timing;
use crate::report::{Code, Report};

/// Offsets below this many seconds are not reported.
const TOLERANCE: f64 = 0.03;
/// Lags are watched for this many seconds before anything is said of them.
const WINDOW: f64 = 1.0;
/// Odometry has moved when it shows this many metres or radians.
const VISIBLE: [f64; 2] = [0.004, 0.02];
/// A start is timed after this many seconds at rest, and given up after this many.
const REST: f64 = 0.3;
const LONGEST_START: f64 = 1.5;
const ADVICE: &str = "synchronise the clocks, for example with chrony";

/// A start from rest: at each command, the most and the least that the robot can have moved.
struct Start {
    origin: [f64; 3],
    command: Twist,
    slowest_rates: [f64; 2],
    envelope: Vec<(f64, [[f64; 2]; 2])>,
}

pub struct ClockMonitor {
    /// Of the lag from stamp to arrival, and of its negative.
    greatest_lag: WindowMaximum,
    greatest_lead: WindowMaximum,
    /// The usual seconds between two stamps.
    interval: f64,
    first_arrival: Option<f64>,
    last: Option<(Timing, [f64; 3])>,
    /// When the odometry last changed, or a command was not zero.
    last_motion: f64,
    start: Option<Start>,
    /// The least and the greatest offset that the last start allows.
    offset: Option<[f64; 2]>,
}

impl Default for ClockMonitor {
    fn default() -> Self {
        Self {
            greatest_lag: WindowMaximum::new(WINDOW),
            greatest_lead: WindowMaximum::new(WINDOW),
            interval: 0.0,
            first_arrival: None,
            last: None,
            last_motion: f64::NEG_INFINITY,
            start: None,
            offset: None,
        }
    }
}

impl ClockMonitor {
    /// Takes a pose in the odometry's frame.
    pub fn hear(&mut self, base: &Base, command_delay: f64, timing: Timing, pose: [f64; 3]) {
        let now = timing.received;
        if let Some((before, was)) = self.last {
            if before.stamp == timing.stamp {
                return;
            }
            let interval = (timing.stamp - before.stamp).clamp(0.0, WINDOW);
            self.interval +=
                (interval - self.interval) * if self.interval > 0.0 { 0.1 } else { 1.0 };
            let moved = base.separation(was, pose);
            if (0..2).any(|axis| moved[axis] > VISIBLE[axis] / 20.0) {
                self.last_motion = now;
            }
        }
        self.first_arrival.get_or_insert(now);
        self.last = Some((timing, pose));
        self.greatest_lag.add(now, now - timing.stamp);
        self.greatest_lead.add(now, timing.stamp - now);

        let Some(start) = &self.start else { return };
        let moved = base.separation(start.origin, pose);
        if let Some(axis) = (0..2).find(|&axis| moved[axis] >= VISIBLE[axis]) {
            let [earliest, latest] = [0, 1].map(|edge| start.reaches(edge, axis, moved[axis]));
            // Motion beyond the fastest edge was not commanded.
            self.offset = earliest.map(|earliest| {
                let latest = latest.unwrap_or(f64::INFINITY) + command_delay;
                [timing.stamp - latest, timing.stamp - earliest]
            });
            self.start = None;
        }
    }

    /// Takes the command of a tick.
    pub fn command(&mut self, base: &Base, now: f64, twist: Twist) {
        let is_zero = twist == [0.0; 3];
        let has_rested = (now - self.last_motion).abs() >= REST;
        if !is_zero {
            self.last_motion = now;
        }
        match (&mut self.start, self.last) {
            (Some(start), _) if (0.0..LONGEST_START).contains(&(now - start.envelope[0].0)) => {
                start.extend(base, now, twist);
            }
            (_, Some((_, origin))) if has_rested && !is_zero => {
                self.start = Some(Start {
                    origin,
                    command: twist,
                    slowest_rates: [0.0; 2],
                    envelope: vec![(now, [[0.0; 2]; 2])],
                });
            }
            _ => self.start = None,
        }
    }

    /// What is wrong with the odometry's timing, if it may be `age_limit` seconds old.
    pub fn warning(&self, age_limit: f64) -> Option<Report> {
        let has_watched = self.last?.0.received - self.first_arrival? >= WINDOW;
        let (least_lag, least_lead) = (-self.greatest_lead.get(), -self.greatest_lag.get());
        let [least, most] = self.offset.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let (offset, message) = if least > TOLERANCE {
            let message = format!(
                "the robot's clock seems {least:.2} to {most:.2} s ahead, which hides as much delay: \
                 {ADVICE}. If they agree, the base answers that much later than declared: \
                 raise command_delay or uncertainty.lag"
            );
            (least, message)
        } else if has_watched && least_lead > TOLERANCE {
            let message = format!(
                "the robot's clock is at least {least_lead:.3} s ahead, which hides delay: {ADVICE}"
            );
            (least_lead, message)
        } else if most < -TOLERANCE && least_lag > TOLERANCE {
            let behind = -most;
            let message =
                format!("the robot's clock is {behind:.3} to {least_lag:.3} s behind: {ADVICE}");
            (most, message)
        } else if has_watched && least_lag > TOLERANCE && least_lag + self.interval > age_limit {
            let message = format!(
                "odometry always arrives {least_lag:.3} s or more after its stamp, so the robot's clock \
                 may be that far behind: {ADVICE}. If they agree, the network is that slow: \
                 raise uncertainty.latency by {:.2} s",
                least_lag + 2.0 * self.interval - age_limit
            );
            (-least_lag, message)
        } else {
            return None;
        };
        Some(Report::new(Code::ClockMismatch, message).measured(offset, TOLERANCE))
    }
}

impl Start {
    /// Integrates the last command until `now`. A way that is undone counts for the fastest edge only.
    fn extend(&mut self, base: &Base, now: f64, twist: Twist) {
        let (time, [mut most, mut least]) = self.envelope[self.envelope.len() - 1];
        let span = now - time;
        if span > 0.0 {
            let sizes = rates(self.command);
            let signed = [sizes[0].copysign(self.command[0]), self.command[2]];
            for (axis, fastest) in base.real_rates(sizes).into_iter().enumerate() {
                most[axis] += span * fastest;
                let rate = &mut self.slowest_rates[axis];
                let step = (signed[axis] - *rate) * -(-span / base.lag).exp_m1();
                let limit = base.accelerations[axis] * span;
                least[axis] += span * *rate * (1.0 - base.slips[axis]);
                *rate += step.clamp(-limit, limit);
            }
            self.envelope.push((now, [most, least]));
        }
        self.command = twist;
    }

    /// When the fastest (0) or the slowest (1) edge first reaches `amount`.
    fn reaches(&self, edge: usize, axis: usize, amount: f64) -> Option<f64> {
        self.envelope.windows(2).find_map(|pair| {
            let [from, to] = [0, 1].map(|end| pair[end].1[edge][axis].abs());
            let share = (amount - from) / (to - from);
            (to >= amount).then(|| pair[0].0 + share * (pair[1].0 - pair[0].0))
        })
    }
}
