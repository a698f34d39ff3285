//! Driving a robot inside one funnel.
//!
//! The robot steers freely for the centre while each command is *certified*: either it can still
//! stop inside the funnel, or it surely comes nearer to the centre. Where no command is, or free
//! steering takes too long, it stops and makes [careful legs](super::careful).

use std::f64::consts::{FRAC_PI_2, TAU};

use super::careful::{Advice, Leg};
use super::law::Aim;
use super::peak::Peak;
use super::pursuit::{Sight, change, pursue, ramp};
use super::smoother::Smoother;
use super::{Funnel, RobotLaw, distance};

const STOP: [f64; 2] = [0.0; 2];

pub(super) struct Robot {
    law: RobotLaw,
    command: [f64; 2],
    /// The time over which the next command may ramp.
    elapsed: f64,
    /// Bounds on the speed and turn rate that remain after a sudden stop.
    coasting: [f64; 2],
    speed: Peak,
    turn_rate: Peak,
    mode: Mode,
    /// How long it has tried to get through this funnel.
    effort: f64,
    /// The most room that a measurement in this funnel has shown, less the way since.
    best_room: f64,
    smoother: Smoother,
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Free,
    Careful(Leg),
    /// At rest in the core.
    Centred,
    /// Near enough to the centre of a root; it will not move again for noise.
    Settled,
}

impl Robot {
    pub fn new(law: &RobotLaw) -> Self {
        Self {
            law: *law,
            command: STOP,
            elapsed: 0.0,
            coasting: STOP,
            speed: Peak::new(law.latency),
            turn_rate: Peak::new(law.latency),
            mode: Mode::Free,
            effort: 0.0,
            best_room: f64::NEG_INFINITY,
            smoother: Smoother::default(),
        }
    }

    pub fn assume_moving(&mut self) {
        let turn_rate = self.law.steering.map_or(0.0, |it| it.max_rate);
        self.coasting = [self.law.max_speed, turn_rate];
        self.speed.push(self.law.max_speed);
        self.turn_rate.push(turn_rate);
    }

    pub fn wait(&mut self, elapsed: f64) {
        self.best_room -= (self.speed.get() + self.law.velocity_error) * elapsed;
        self.elapsed = elapsed.min(self.law.latency);
        self.speed.wait(self.elapsed);
        self.turn_rate.wait(self.elapsed);
    }

    pub fn envelope(&self) -> f64 {
        let travel = if self.is_at_rest() {
            0.0
        } else {
            self.travel_with(STOP)
        };
        self.law.position_error + travel
    }

    pub fn doubt(&self) -> f64 {
        let speed = self.speed.get() + self.law.velocity_error;
        self.law.position_error + speed * self.law.latency
    }

    pub fn suits(&self, funnel: &Funnel) -> bool {
        self.speed.get() <= funnel.speed_limit
    }

    pub fn comfort(&self, funnel: &Funnel) -> f64 {
        let law = &self.law;
        let at_top_speed = law.travel(law.max_speed, 0.0) + 2.0 * law.position_error;
        law.position_error + at_top_speed.min(0.6 * (funnel.radius - law.position_error))
    }

    pub fn detour(&self, state: &[f64], funnel: &Funnel, apart: f64) -> f64 {
        let Some(steering) = self.law.steering else {
            return 0.0;
        };
        let along = |i: usize| (funnel.center[i] - state[i]) * self.smoother.facing()[i];
        let cosine = (along(0) + along(1)) / apart.max(1e-9);
        let chord = (2.0 - 2.0 * cosine).max(0.0).sqrt();
        chord * self.law.max_speed / steering.max_rate
    }

    /// Whether a final leg has ended, and the measured `range` to the centre agrees.
    pub fn is_centred(&self, range: f64) -> bool {
        matches!(self.mode, Mode::Centred) && range <= self.law.core + self.law.position_error
    }

    pub fn enter(&mut self) {
        self.mode = Mode::Free;
        self.effort = 0.0;
        self.best_room = f64::NEG_INFINITY;
    }

    pub fn input(&self) -> &[f64] {
        &self.command
    }

    pub fn halt(&mut self) {
        self.best_room = f64::NEG_INFINITY;
        if let Mode::Careful(leg) = &mut self.mode {
            leg.interrupt(&self.law);
        }
        self.issue(STOP);
    }

    pub fn drive(&mut self, state: &[f64], funnel: &Funnel, aim: Aim) -> bool {
        let sight = Sight::new(&self.law, state, &funnel.center);
        let room = self.room(sight, funnel);
        let pose = self
            .smoother
            .update(&self.law, self.command, self.elapsed, state);
        let passing = matches!(aim, Aim::Pass { .. });
        // An omni robot that chased a new command now could shed its old velocity too slowly.
        if self.law.steering.is_none() && self.command == STOP && self.coasting[0] > 1e-9 {
            self.issue(STOP);
            return passing;
        }
        let overdue = self.effort > self.patience(funnel);
        if let Mode::Careful(mut leg) = self.mode {
            let crawl = self.law.travel(self.crawl(), 0.0);
            let has_room = room >= crawl + self.travel_with(STOP);
            if has_room && !overdue {
                self.mode = Mode::Free;
            } else if has_room && !passing {
                // Kept for later: if each pause began it anew, it might never end.
                leg.interrupt(&self.law);
                self.mode = Mode::Careful(leg);
                self.issue(self.ramp(STOP));
                return self.command != STOP;
            } else {
                let advice = leg.advise(&self.law, state, sight.offset, self.is_at_rest());
                let (mode, command) = match advice {
                    Advice::Command(command) => (Mode::Careful(leg), command),
                    Advice::Done { in_core: true } => (Mode::Centred, STOP),
                    Advice::Done { in_core: false } => (Mode::Free, STOP),
                };
                self.mode = mode;
                self.issue(self.ramp(command));
                return true;
            }
        }
        let wants_to_move = match (aim, self.mode) {
            (Aim::Hold, _) | (Aim::Settle, Mode::Centred | Mode::Settled) => false,
            (Aim::Settle, _) => true,
            (Aim::Pass { .. }, _) => !self.is_centred(sight.range),
        };
        let mut command = None;
        if wants_to_move {
            self.effort += self.elapsed;
            self.mode = Mode::Free;
            let arrived = !passing && sight.range <= self.law.core.max(0.2 * funnel.radius);
            if !overdue && !arrived {
                let center = Sight::new(&self.law, &pose, &funnel.center);
                let goal = match aim {
                    Aim::Pass { beyond, .. } => {
                        center.leaning(&self.law, Sight::new(&self.law, &pose, &beyond))
                    }
                    _ => center,
                };
                command =
                    self.certified_command(sight, room, goal, self.cruise(center, funnel, aim));
            }
            if command.is_none() && !passing {
                self.mode = Mode::Settled;
            } else if command.is_none() && self.is_at_rest() {
                self.mode = Mode::Careful(Leg::new(&self.law, state, sight.offset));
            }
        }
        self.issue(command.unwrap_or_else(|| self.ramp(STOP)));
        passing || self.command != STOP
    }

    /// How far the real robot surely is from the rim, as of a measurement within the last latency.
    /// An earlier, better measurement still counts, less the way since and its own age.
    fn room(&mut self, sight: Sight, funnel: &Funnel) -> f64 {
        let measured = funnel.radius - sight.range - self.law.position_error;
        // No more than this measurement allows, in case something has pushed the robot.
        self.best_room = self.best_room.min(measured + 2.0 * self.law.position_error);
        let remembered = self.best_room - self.doubt() + self.law.position_error;
        self.best_room = self.best_room.max(measured);
        measured.max(remembered)
    }

    /// Twice the time that a careful robot would take to cross the funnel.
    fn patience(&self, funnel: &Funnel) -> f64 {
        let law = &self.law;
        let turning = law.steering.map_or(0.0, |it| TAU / it.careful_rate);
        let braking = law.max_speed / law.acceleration + 10.0 * law.latency;
        2.0 * (funnel.radius / law.careful_speed + turning + braking)
    }

    /// The least speed that is worth driving at.
    fn crawl(&self) -> f64 {
        self.law.careful_speed / 2.0
    }

    /// The speed from which it can slow down in time for what comes at the centre.
    fn cruise(&self, sight: Sight, funnel: &Funnel, aim: Aim) -> f64 {
        let law = &self.law;
        let (room_after, limit_after) = match aim {
            Aim::Pass { next, .. } => {
                let depth = next.radius - distance(&funnel.center, &next.center);
                ((depth - law.position_error).max(0.0), next.speed_limit)
            }
            _ => (0.0, law.max_speed),
        };
        let speed = law.speed_for(room_after + sight.range / 2.0, 0.0);
        let limit = funnel.speed_limit.min(limit_after).min(law.max_speed);
        speed.max(self.crawl()).min(limit)
    }

    /// A certified command towards `goal`, at `speed` or as near to it as there is room for.
    fn certified_command(
        &self,
        center: Sight,
        room: f64,
        goal: Sight,
        speed: f64,
    ) -> Option<[f64; 2]> {
        let certified = |command: &[f64; 2]| {
            self.travel_with(*command) <= room || self.descends(center, *command)
        };
        let command = self.ramp(pursue(&self.law, goal, speed));
        if certified(&command) {
            return Some(command);
        }
        let turn_rate = self.turn_rate.get().max(self.magnitudes(command)[1]);
        let slower = (0.999 * self.law.speed_for(room, turn_rate)).min(speed);
        let cautious = (slower >= self.crawl()).then(|| pursue(&self.law, goal, slower));
        let direct = pursue(&self.law, center, speed);
        cautious
            .into_iter()
            .chain([direct])
            .map(|it| self.ramp(it))
            .find(certified)
    }

    /// Whether the real distance to the centre cannot grow while `command` acts. With lag, the
    /// braking that follows could undo that, so then only the room to stop certifies a command.
    fn descends(&self, sight: Sight, command: [f64; 2]) -> bool {
        let law = &self.law;
        let [speed, turn_rate] = self.magnitudes(command);
        let spread = law.position_error + self.travel_with(command);
        if !law.is_instant() || spread >= sight.range {
            return false;
        }
        let turning = self.turn_rate.get().max(turn_rate) * law.latency;
        let ([x, y], [u, v]) = (sight.offset, command);
        let misaim = law
            .steering
            .map_or((x * v - y * u).atan2(x * u + y * v), |_| sight.misalignment);
        let angle = misaim.abs() + law.heading_error + turning + (spread / sight.range).asin();
        angle < FRAC_PI_2 && speed * angle.cos() > law.velocity_error
    }

    /// The way to rest, if `command` is the last before braking.
    fn travel_with(&self, command: [f64; 2]) -> f64 {
        let [speed, turn_rate] = self.magnitudes(command);
        self.law.travel(
            speed.max(self.speed.get()),
            turn_rate.max(self.turn_rate.get()),
        )
    }

    fn ramp(&self, wanted: [f64; 2]) -> [f64; 2] {
        ramp(&self.law, self.command, wanted, self.elapsed)
    }

    fn issue(&mut self, command: [f64; 2]) {
        let [speed, turn_rate] = self.magnitudes(command);
        self.coasting = [
            speed.max(self.coasting[0] - change(self.law.acceleration, self.elapsed)),
            turn_rate.max(self.coasting[1] - change(self.law.turn_acceleration(), self.elapsed)),
        ];
        self.speed.push(self.coasting[0]);
        self.turn_rate.push(self.coasting[1]);
        // Adding zero turns a negative zero into a plain one.
        self.command = command.map(|it| it + 0.0);
    }

    /// The speed and the size of the turn rate.
    fn magnitudes(&self, [first, second]: [f64; 2]) -> [f64; 2] {
        match self.law.steering {
            Some(_) => [first, second.abs()],
            None => [first.hypot(second), 0.0],
        }
    }

    fn is_at_rest(&self) -> bool {
        self.speed.get() == 0.0 && self.turn_rate.get() == 0.0
    }
}

#[cfg(test)]
mod tests;
