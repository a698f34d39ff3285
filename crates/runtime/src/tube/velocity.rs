//! Bounds on the nominal velocity, from the commands that were given.
//!
//! A command is in force for no longer than the latency after it is given. The nominal velocity
//! moves towards the command in force, no slower than its lag and its acceleration limit say.

use super::TubeLaw;
use super::law::REST;
use super::plane::{Vector, minus, moved, norm};
use super::window::Window;

pub(super) const STOP: Vector = [0.0; 2];

/// A closed interval.
pub(super) type Range = [f64; 2];

pub(super) fn hull(a: Range, b: Range) -> Range {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// The greatest size of a value in `range`.
pub(super) fn size(range: Range) -> f64 {
    range[1].max(-range[0])
}

/// Ranges of the two components of a velocity, and a bound on the planar speed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Velocities {
    pub components: [Range; 2],
    pub speed: f64,
    /// Whether the robot may be driving or turning, so that the `velocity` error can act.
    pub is_moving: bool,
}

impl Velocities {
    fn of([first, second, speed]: [Range; 3], is_driven: bool) -> Self {
        Self {
            components: [first, second],
            speed: speed[1],
            is_moving: is_driven || speed[1] > REST || size(second) > REST,
        }
    }
}

/// One scalar of the velocity.
#[derive(Clone, Debug)]
struct Channel {
    /// The commands that may be in force.
    commands: Window,
    /// The nominal value now.
    value: Range,
    /// The nominal value over the last latency.
    recent: Window,
}

/// The commands given so far, and what they imply.
pub(super) struct Actuator {
    law: TubeLaw,
    clock: f64,
    /// The time over which the next command may ramp.
    elapsed: f64,
    command: Vector,
    /// The two inputs, and the planar speed.
    channels: [Channel; 3],
    /// The time that an `omni` robot may need to shed its speed after a sudden stop.
    coasting: f64,
    /// When it may last have been moving.
    last_moved: f64,
    /// When the command last changed faster than the limits on acceleration.
    last_jumped: f64,
}

impl Actuator {
    /// A robot at rest.
    pub fn new(law: &TubeLaw) -> Self {
        Self {
            law: *law,
            clock: 0.0,
            elapsed: 0.0,
            command: STOP,
            channels: std::array::from_fn(|_| Channel {
                commands: Window::new(law.errors.latency),
                value: [0.0; 2],
                recent: Window::new(law.errors.latency),
            }),
            coasting: 0.0,
            last_moved: f64::NEG_INFINITY,
            last_jumped: f64::NEG_INFINITY,
        }
    }

    /// Allows for any velocity within the limits.
    pub fn assume_moving(&mut self) {
        let law = &self.law;
        let speed = law.max_speed.max(law.max_reverse_speed);
        let second = law.steering.map_or(speed, |it| it.max_rate);
        let expiry = self.clock + law.errors.latency;
        for (channel, most) in self.channels.iter_mut().zip([speed, second, speed]) {
            channel.value = [-most, most];
            channel.commands.push(channel.value, expiry);
            channel.recent.push(channel.value, expiry);
        }
        self.halt();
    }

    /// Lets time pass, and gives the velocities that the robot may have had meanwhile.
    pub fn wait(&mut self, elapsed: f64) -> Velocities {
        let law = &self.law;
        self.clock += elapsed;
        self.elapsed = elapsed.min(law.errors.latency);
        let limits = match law.steering {
            Some(steering) => [law.acceleration, steering.acceleration, law.acceleration],
            None => [f64::INFINITY; 3],
        };
        let lag = law.component_lag() + self.coasting;
        let (mut meanwhile, is_driven) = ([[0.0; 2]; 3], !self.has_stopped());
        let last = self.scalars(self.command);
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let (limit, range) = (limits[index], &mut meanwhile[index]);
            let mut commands = channel.commands.range();
            if law.errors.is_late(elapsed) {
                // After so long, a watchdog may or may not have stopped the robot.
                commands = hull(commands, STOP);
                let last = hull([last[index]; 2], STOP);
                channel.commands.push(last, self.clock + law.errors.latency);
            }
            *range = hull(channel.value, commands);
            channel.value = [
                commands[0] - gap_after(commands[0] - range[0], elapsed, lag, limit),
                commands[1] + gap_after(range[1] - commands[1], elapsed, lag, limit),
            ];
            channel.commands.expire(self.clock);
            channel.recent.push(*range, self.clock + law.errors.latency);
            channel.recent.expire(self.clock);
        }
        if law.steering.is_none() && !is_driven {
            // With nothing else to do, all of an `omni` robot's acceleration goes into stopping.
            let speed = gap_after(meanwhile[2][1], elapsed, law.errors.lag, law.acceleration);
            for channel in &mut self.channels {
                channel.value = channel.value.map(|it| it.max(-speed).min(speed));
            }
        }
        let meanwhile = Velocities::of(meanwhile, is_driven);
        if meanwhile.is_moving {
            self.last_moved = self.clock;
        } else {
            self.coasting = 0.0;
        }
        meanwhile
    }

    /// The velocities that the robot may have had since the oldest possible measurement.
    pub fn recent(&self) -> Velocities {
        let has_moved = self.clock - self.last_moved <= self.law.errors.latency;
        Velocities::of(
            self.channels.each_ref().map(|it| it.recent.range()),
            has_moved,
        )
    }

    /// The velocities that the robot may have under `command`, before it brakes.
    pub fn under(&self, command: Vector) -> Velocities {
        let scalars = self.scalars(command);
        let ranges = std::array::from_fn(|i| {
            let channel = &self.channels[i];
            hull(
                hull(channel.value, channel.commands.range()),
                [scalars[i]; 2],
            )
        });
        Velocities::of(ranges, command != STOP || !self.has_stopped())
    }

    /// How far a `diff_drive` may nominally drive and turn, each way, if `command` is the last before
    /// it brakes.
    pub fn stopping(&self, command: Vector) -> [Range; 2] {
        let (law, errors) = (&self.law, &self.law.errors);
        let limits = [
            law.acceleration,
            law.steering.map_or(f64::INFINITY, |it| it.acceleration),
        ];
        let has_ramped = self.clock - self.last_jumped > errors.latency;
        [0, 1].map(|input| {
            let (channel, limit) = (&self.channels[input], limits[input]);
            [(0, -1.0), (1, 1.0)].map(|(end, sign): (usize, f64)| {
                let newest = (sign * command[input]).max(0.0);
                let commanded = newest.max(sign * channel.commands.range()[end]);
                let value = commanded.max(sign * channel.value[end]);
                if limit.is_infinite() {
                    return sign * (commanded * errors.latency + value * errors.lag);
                }
                // The command in force stays below a plateau, and then a ramp. The value, which
                // begins within limit × lag of that, follows it as a linear lag.
                let plateau = commanded.max(value - limit * errors.lag);
                let begun = if has_ramped {
                    (plateau - newest) / limit
                } else {
                    0.0
                };
                let time = (errors.latency - begun).max(0.0) + plateau / limit / 2.0;
                sign * (plateau * time + value * errors.lag)
            })
        })
    }

    /// The velocity after `command` has been held for long.
    pub fn steadily(&self, command: Vector) -> Velocities {
        Velocities::of(self.scalars(command).map(|it| [it; 2]), command != STOP)
    }

    /// Whether the robot is at rest, and was when it was last measured.
    pub fn is_at_rest(&self) -> bool {
        self.has_stopped() && !self.recent().is_moving
    }

    /// Whether every command that may be in force is zero.
    fn has_stopped(&self) -> bool {
        self.channels.iter().all(|it| it.commands.range() == STOP)
    }

    /// Whether a sudden stop must run its course before the robot may be driven.
    pub fn is_coasting(&self) -> bool {
        self.coasting > 0.0
    }

    pub fn command(&self) -> &Vector {
        &self.command
    }

    pub fn elapsed(&self) -> f64 {
        self.elapsed
    }

    /// The command nearest to `wanted` that the limits allow now.
    pub fn ramp(&self, wanted: Vector) -> Vector {
        let (law, last) = (&self.law, self.command);
        let change = |limit: f64| match limit.is_finite() {
            true => limit * self.elapsed,
            false => limit,
        };
        let most = change(law.acceleration);
        let Some(steering) = law.steering else {
            let gap = minus(wanted, last);
            return match norm(gap) <= most {
                true => wanted,
                false => moved(last, gap, most / norm(gap)),
            };
        };
        let within = |value: f64, center: f64, by: f64| value.max(center - by).min(center + by);
        let rate = within(wanted[1], 0.0, steering.max_rate);
        let rate = within(rate, last[1], change(steering.acceleration));
        // Turning has first call on the wheels' speed, as fast as the robot can slow down for it.
        let spare = law.spare_speed(rate);
        let speed = within(wanted[0].max(-law.max_reverse_speed), 0.0, spare.max(0.0));
        let speed = within(speed, last[0], most);
        match speed.abs() > spare && steering.track > 0.0 {
            true => {
                let left = 2.0 * (law.max_speed - speed.abs()) / steering.track;
                [speed, within(rate, 0.0, left.max(0.0))]
            }
            false => [speed, rate],
        }
    }

    pub fn issue(&mut self, command: Vector) {
        // Adding zero turns a negative zero into a plain one.
        self.command = command.map(|it| it + 0.0);
        let (scalars, expiry) = (self.scalars(command), self.clock + self.law.errors.latency);
        for (channel, value) in self.channels.iter_mut().zip(scalars) {
            channel.commands.push([value; 2], expiry);
            channel.commands.expire(self.clock);
        }
    }

    /// Commands zero at once.
    pub fn halt(&mut self) {
        let speed = self.under(STOP).speed;
        if self.law.steering.is_none() && speed > REST {
            self.coasting = self.coasting.max(speed / self.law.acceleration);
        }
        self.last_jumped = self.clock;
        self.issue(STOP);
    }

    fn scalars(&self, command: Vector) -> [f64; 3] {
        let speed = match self.law.steering {
            Some(_) => command[0].abs(),
            None => norm(command),
        };
        [command[0], command[1], speed]
    }
}

/// What is left of a `gap` that closes at the lesser of gap / `lag` and `limit`.
fn gap_after(gap: f64, time: f64, lag: f64, limit: f64) -> f64 {
    let (mut gap, mut time) = (gap, time);
    if limit.is_finite() && gap > limit * lag {
        let ramping = time.min(gap / limit - lag);
        (gap, time) = ((gap - limit * ramping).max(0.0), time - ramping);
    }
    match time > 0.0 {
        // Flushed to zero, since subnormal numbers are slow.
        true => Some(gap * (-time / lag).exp())
            .filter(|&it| it > 1e-15)
            .unwrap_or(0.0),
        false => gap,
    }
}
