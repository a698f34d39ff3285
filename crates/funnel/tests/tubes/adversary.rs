//! A robot that plays any motion which the declared errors allow, and a search for the worst.
//!
//! It is written from the manual's premises, and uses nothing of the law or of the simulator.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use proviso_model::Robot;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const PERIOD: f64 = 0.02;
const SUBSTEPS: usize = 4;

/// Errors at their bounds, held for a while. Directions are from the body's heading, or the map's.
#[derive(Clone, Copy, Debug)]
pub struct Spell {
    seconds: f64,
    is_in_body_frame: bool,
    estimate: f64,
    /// The share of the position error that is used.
    estimate_share: f64,
    heading: f64,
    slip: f64,
    turn_slip: f64,
    /// The shares of the lag, and of the latency that the period leaves.
    lag: f64,
    age: f64,
    delay: f64,
}

impl Spell {
    fn random(rng: &mut ChaCha8Rng, longest: f64) -> Self {
        let mut direction = || match rng.random_bool(0.7) {
            true => f64::from(rng.random_range(0..4)) * PI / 2.0,
            false => rng.random_range(0.0..TAU),
        };
        let (estimate, slip) = (direction(), direction());
        let [age, delay] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 1.0]][rng.random_range(0..4)];
        Self {
            seconds: PERIOD * (longest / PERIOD).powf(rng.random::<f64>().sqrt()),
            is_in_body_frame: rng.random(),
            estimate,
            estimate_share: if rng.random_bool(0.8) {
                1.0
            } else {
                rng.random()
            },
            heading: if rng.random() { 1.0 } else { -1.0 },
            slip,
            turn_slip: if rng.random() { 1.0 } else { -1.0 },
            lag: f64::from(rng.random_bool(0.7)),
            age,
            delay,
        }
    }
}

/// Spells, one after another and round again. Without any, there is no error at all.
pub type Schedule = Vec<Spell>;

pub struct Plant<'a> {
    robot: &'a Robot,
    schedule: &'a [Spell],
    /// The present spell, and when it ends.
    spell: (usize, f64),
    pub time: f64,
    pub pose: [f64; 3],
    pub velocity: [f64; 2],
    in_force: [f64; 2],
    in_transit: VecDeque<(f64, [f64; 2])>,
    poses: VecDeque<[f64; 3]>,
    /// When the last measurement was made.
    measured_at: f64,
}

impl<'a> Plant<'a> {
    pub fn new(robot: &'a Robot, schedule: &'a [Spell], state: &[f64]) -> Self {
        let pose = [state[0], state[1], state.get(2).copied().unwrap_or(0.0)];
        Self {
            robot,
            schedule,
            spell: (0, schedule.first().map_or(f64::INFINITY, |it| it.seconds)),
            time: 0.0,
            pose,
            velocity: [0.0; 2],
            in_force: [0.0; 2],
            in_transit: VecDeque::new(),
            poses: VecDeque::from([pose]),
            measured_at: 0.0,
        }
    }

    fn spell(&self) -> Option<Spell> {
        self.schedule.get(self.spell.0).copied()
    }

    fn direction(&self, spell: Spell, angle: f64) -> [f64; 2] {
        let angle = angle
            + if spell.is_in_body_frame {
                self.pose[2]
            } else {
                0.0
            };
        [angle.cos(), angle.sin()]
    }

    pub fn measure(&mut self) -> Vec<f64> {
        let (robot, step) = (self.robot, PERIOD / SUBSTEPS as f64);
        let mut state = self.pose.to_vec();
        self.measured_at = self.time;
        if let Some(spell) = self.spell() {
            let back = (spell.age * (robot.latency() - PERIOD) / step + 1e-6) as usize;
            let (pose, away) = (
                self.poses[back.min(self.poses.len() - 1)],
                self.direction(spell, spell.estimate),
            );
            let error = robot.position_error() * spell.estimate_share;
            state = vec![
                pose[0] + error * away[0],
                pose[1] + error * away[1],
                pose[2] + spell.heading * robot.heading_error(),
            ];
            self.measured_at -= back as f64 * step;
        }
        state.truncate(if robot.is_holonomic() { 2 } else { 3 });
        state
    }

    /// Sends a command and moves for a period, showing `watch` each pose on the way.
    pub fn advance(&mut self, command: &[f64], mut watch: impl FnMut(&Self)) {
        let step = PERIOD / SUBSTEPS as f64;
        // The command before must end within the latency of its own measurement.
        let longest = self.robot.latency() - PERIOD;
        let arrival = self.time + self.spell().map_or(0.0, |it| it.delay * longest);
        self.in_transit
            .push_back((arrival, [command[0], command[1]]));
        let deadline = self.measured_at + self.robot.latency();
        self.in_transit.push_back((deadline, [f64::NAN; 2]));
        for _ in 0..SUBSTEPS {
            // A deadline, marked by NaN, brings on the command after it.
            let is_due = |it: &(f64, [f64; 2])| it.0 < self.time + step - 1e-9;
            if let Some(last) = self.in_transit.iter().rposition(is_due) {
                let last = last + usize::from(self.in_transit[last].1[0].is_nan());
                if let Some(&(_, command)) = self.in_transit.get(last) {
                    self.in_force = command;
                    self.in_transit.drain(..=last);
                }
            }
            self.move_for(step);
            watch(self);
        }
        if self.time >= self.spell.1 {
            let next = (self.spell.0 + 1) % self.schedule.len();
            self.spell = (next, self.time + self.schedule[next].seconds);
        }
    }

    fn move_for(&mut self, step: f64) {
        let (robot, spell, before) = (self.robot, self.spell(), self.velocity);
        let lag = spell.map_or(0.0, |it| it.lag * robot.lag());
        // Without lag, the base may also be quicker than its limit.
        let is_sluggish = spell.is_none_or(|it| it.lag > 0.0 || it.age > 0.0);
        let closed = |gap: f64, limit: Option<f64>| {
            let limit = limit.filter(|_| is_sluggish).unwrap_or(f64::INFINITY);
            (1.0 - (-step / lag).exp()).min(limit * step / gap)
        };
        let gaps = [0, 1].map(|i| self.in_force[i] - before[i]);
        let shares = match robot.is_holonomic() {
            true => [closed(gaps[0].hypot(gaps[1]), robot.max_acceleration()); 2],
            false => [
                closed(gaps[0].abs(), robot.max_acceleration()),
                closed(gaps[1].abs(), robot.max_turn_acceleration()),
            ],
        };
        self.velocity = [0, 1].map(|i| before[i] + shares[i] * gaps[i]);
        let [first, second] = if is_sluggish {
            [0, 1].map(|i| before[i] + 0.501 * shares[i] * gaps[i])
        } else {
            self.velocity
        };
        let (mut turn, speed, mut planar) = match robot.is_holonomic() {
            true => {
                let (sin, cos) = spell
                    .map_or(0.0, |it| it.heading * robot.heading_error())
                    .sin_cos();
                (
                    0.0,
                    first.hypot(second),
                    [cos * first - sin * second, sin * first + cos * second],
                )
            }
            false => {
                let heading = self.pose[2] + second * step / 2.0;
                (
                    second,
                    first.abs(),
                    [first * heading.cos(), first * heading.sin()],
                )
            }
        };
        if let Some(spell) = spell {
            let is_moving = self.in_force != [0.0; 2] || speed > 1e-3 || turn.abs() > 1e-3;
            let error = robot.slip() * speed + f64::from(is_moving) * robot.velocity_error();
            let direction = self.direction(spell, spell.slip);
            planar = [0, 1].map(|i| planar[i] + error * direction[i]);
            turn += spell.turn_slip * robot.turn_slip() * (turn.abs() + speed);
        }
        self.pose = [
            self.pose[0] + planar[0] * step,
            self.pose[1] + planar[1] * step,
            self.pose[2] + turn * step,
        ];
        self.time += step;
        self.poses.push_front(self.pose);
        self.poses.truncate(2 + (robot.latency() / step) as usize);
    }
}

/// The least `margin` that `tries` schedules give: random ones, and then mutations of the worst.
pub fn least(
    seed: u64,
    tries: u32,
    longest_spell: f64,
    mut margin: impl FnMut(&Schedule) -> f64,
) -> f64 {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (mut worst, mut least) = (Schedule::new(), f64::INFINITY);
    for attempt in 0..tries {
        let mut schedule = worst.clone();
        if attempt <= tries / 3 {
            let count = [1, 2, 8, 24][rng.random_range(0..4)];
            schedule = (0..count)
                .map(|_| Spell::random(rng, longest_spell))
                .collect();
        } else {
            let (at, fresh) = (
                rng.random_range(0..schedule.len()),
                Spell::random(rng, longest_spell),
            );
            let spell = &mut schedule[at];
            match rng.random_range(0..7) {
                0 => spell.seconds = fresh.seconds,
                1 => {
                    (spell.estimate, spell.estimate_share) = (fresh.estimate, fresh.estimate_share)
                }
                2 => (spell.heading, spell.turn_slip) = (fresh.heading, fresh.turn_slip),
                3 => spell.slip = fresh.slip,
                4 => (spell.lag, spell.age, spell.delay) = (fresh.lag, fresh.age, fresh.delay),
                5 => *spell = fresh,
                _ => schedule.insert(at, fresh),
            }
        }
        let found = margin(&schedule);
        assert!(!found.is_nan(), "{schedule:?}");
        if found <= least {
            (worst, least) = (schedule, found);
        }
    }
    least
}
