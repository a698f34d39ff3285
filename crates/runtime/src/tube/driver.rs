//! Driving a robot through the nodes of its zone.
//!
//! Invariant: if the next command begins to brake, or the leg under way is finished, the real pose
//! stays in the basins of the active zone. A smooth command is given only if that stays true.

use std::f64::consts::TAU;

use super::belief::Belief;
use super::braking::{Braking, Cover, Sweep};
use super::careful::Leg;
use super::course::{Course, Roadmap};
use super::guidance::{self, Throttle, Veer};
use super::plane::{Vector, minus, norm, scaled};
use super::velocity::{Actuator, STOP, size};
use super::{Gear, Kind, Node, Tube, TubeLaw};

/// Smooth steering keeps this many braking distances in hand, so that the filter seldom has to act.
const COMFORT: f64 = 1.05;

/// What has been proved of the pose, beside what the belief shows.
#[derive(Clone, Copy, Debug)]
struct Hold {
    cover: Cover,
    /// Whether it is within the covering node itself, and not only within its basin.
    is_within: bool,
    /// How far it may be outside that node's core.
    beyond_core: f64,
    /// The heading that a careful turn has just brought it to.
    aimed: Option<f64>,
}

impl Hold {
    fn new(cover: Cover) -> Self {
        Self {
            cover,
            is_within: true,
            beyond_core: f64::INFINITY,
            aimed: None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Smooth,
    /// A leg is finished whatever the policy does, and then this holds.
    Careful(Leg, Hold),
    /// At rest after a leg.
    Rested,
    /// Driving straight out of a departure.
    Departing,
    /// Near enough to the end of its way; it will not move again for noise.
    Settled,
}

/// What a step came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    UnderWay,
    Still,
    /// It cannot be shown to be in any node of its zone.
    Lost,
}

pub(super) struct Driver {
    law: TubeLaw,
    actuator: Actuator,
    belief: Belief,
    zone: u32,
    hold: Hold,
    mode: Mode,
    /// The node that smooth steering goes by.
    guide: Option<u32>,
    throttle: Throttle,
    veer: Veer,
    /// The least cost to go so far under this policy, and how long smooth steering may yet take to
    /// better it. After that only careful legs are made, until they have.
    least_cost: f64,
    patience: f64,
}

impl Driver {
    pub fn new(law: &TubeLaw) -> Self {
        Self {
            law: *law,
            actuator: Actuator::new(law),
            belief: Belief::new(law),
            zone: 0,
            hold: Hold::new(Cover::Chain(0)),
            mode: Mode::Smooth,
            guide: None,
            throttle: Throttle::default(),
            veer: Veer::default(),
            least_cost: f64::INFINITY,
            patience: 0.0,
        }
    }

    /// Lets time pass, and takes a measurement.
    pub fn sense(&mut self, elapsed: f64, state: &[f64]) {
        let meanwhile = self.actuator.wait(elapsed);
        if self.law.errors.is_late(elapsed) {
            // The robot may have used up its room to stop, so the ramp cannot go on where it was.
            self.halt();
        }
        self.belief.predict(elapsed, &meanwhile);
        self.belief.correct(state, &self.actuator.recent());
        (self.veer).observe(
            &self.law,
            *self.actuator.command(),
            elapsed,
            self.belief.facing(),
        );
    }

    pub fn belief(&self) -> &Belief {
        &self.belief
    }

    pub fn zone(&self) -> u32 {
        self.zone
    }

    /// A node of the zone that held the robot at the last certified command.
    pub fn node(&self) -> u32 {
        let (Cover::Node(index) | Cover::Chain(index)) = self.hold.cover;
        index
    }

    pub fn guide(&self) -> Option<u32> {
        self.guide.or(Some(self.node()))
    }

    pub fn input(&self) -> &[f64] {
        self.actuator.command()
    }

    pub fn assume_moving(&mut self) {
        self.actuator.assume_moving();
    }

    /// Forgets all but the next measurement.
    pub fn forget(&mut self) {
        self.belief.forget();
        (self.mode, self.hold, self.guide) = (Mode::Smooth, Hold::new(Cover::Chain(0)), None);
    }

    /// Where the robot may get to if it brakes from now on.
    pub fn braking(&self) -> Braking<'_> {
        self.braking_after(self.actuator.ramp(STOP))
    }

    /// Where it may have been in the last latency.
    pub fn past(&self) -> Braking<'_> {
        Braking {
            belief: &self.belief,
            sweep: Sweep::past(&self.law, &self.belief, &self.actuator.recent()),
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.actuator.is_at_rest()
    }

    /// Puts the robot in a node that [`Self::braking`] fits.
    pub fn enter(&mut self, index: u32, node: &Node) {
        (self.zone, self.hold) = (node.zone, Hold::new(Cover::Node(index)));
        self.mode = Mode::Smooth;
        self.change_course();
    }

    /// Notes that the policy is another.
    pub fn change_course(&mut self) {
        (self.guide, self.least_cost) = (None, f64::INFINITY);
        if let Mode::Settled = self.mode {
            self.mode = Mode::Smooth;
        }
    }

    /// Whether the measurement is further from the zone than the errors allow.
    pub fn has_left(&self, map: Roadmap) -> bool {
        let (measured, slack) = (self.belief.measured, self.belief.measured_within);
        let is_near = |node: &Node| {
            let spread = match node.kind {
                Kind::Departure(tube) => self.law.departure_basin(&tube).map_or(0.0, |it| {
                    (it.half_width - tube.half_width).max(it.core_along[1] - tube.half_length)
                }),
                _ => self.law.reserve,
            };
            node.zone == self.zone && node.depth(measured) >= -(slack + spread) * (1.0 + 1e-9)
        };
        let mut found = self.holder().is_some_and(|it| is_near(map.node(it)));
        // In a chain, the robot is so deep that the measurement is inside too.
        for point in [measured, self.belief.center] {
            if !found {
                map.around(point, |_, node| found |= is_near(node));
            }
        }
        !found
    }

    /// Commands zero at once.
    pub fn halt(&mut self) {
        self.interrupt();
        self.actuator.halt();
    }

    /// Moves on to a better node, and says whether that is in another zone.
    pub fn hand_over(&mut self, course: Course) -> bool {
        let (map, before) = (course.map, self.zone);
        match (self.mode, self.holder()) {
            (Mode::Careful(..) | Mode::Departing | Mode::Settled, _) => return false,
            (Mode::Rested, Some(holder)) if self.hold.beyond_core <= self.law.reserve => {
                let parent = course.parent(holder);
                if let Some(parent) =
                    parent.filter(|&it| self.may_pass(map.node(holder), map.node(it)))
                {
                    (self.zone, self.hold) =
                        (map.node(parent).zone, Hold::new(Cover::Node(parent)));
                    self.guide = Some(parent);
                    self.note_progress(course, parent);
                }
                return self.zone != before;
            }
            _ if self.is_overdue() => return false,
            _ => {}
        }
        let is_current = |node: &Node| {
            course.allows(node.zone)
                && (node.facing().is_none() || node.depth(self.belief.center) > 0.0)
        };
        let guide = self.guide.filter(|&it| is_current(map.node(it)));
        self.guide = guidance::choose(course, &self.belief, guide)
            .or_else(|| guidance::choose(course, &self.belief, Some(self.node())));
        if let Some(guide) = self.guide {
            self.note_progress(course, guide);
            let zone = map.node(guide).zone;
            if zone != before
                && let Some(cover) = self.braking().cover(map, zone, Some(guide))
                && self.past().cover(map, zone, Some(guide)).is_some()
            {
                (self.zone, self.hold) = (zone, Hold::new(cover));
            }
        }
        self.zone != before
    }

    /// Decides the next command. Without a course the robot stays where it is.
    pub fn drive(&mut self, map: Roadmap, course: Option<Course>, state: &[f64]) -> Motion {
        let at_rest = self.actuator.is_at_rest();
        match (self.mode, course) {
            (Mode::Careful(..), _) => return self.go_on(state, self.actuator.elapsed()),
            (Mode::Departing, _) => return self.depart(map),
            (Mode::Settled, _) | (_, None) => return self.brake(),
            _ if self.actuator.is_coasting() => return self.brake(),
            _ => {}
        }
        let Some(course) = course else {
            return self.brake();
        };
        let is_root = self.guide().is_none_or(|it| course.parent(it).is_none());
        let is_departure = |it: u32| matches!(map.node(it).kind, Kind::Departure(_));
        // From the core, the next node is one turn away at the most.
        let is_due = matches!(self.mode, Mode::Rested) && self.hold.beyond_core <= self.law.reserve;
        let must_take_care =
            self.is_overdue() || (is_due && !is_root) || self.holder().is_some_and(is_departure);
        self.patience -= self.actuator.elapsed();
        if !must_take_care && self.steer(course) {
            self.mode = Mode::Smooth;
            return Motion::UnderWay;
        }
        if course.plan.is_target && (is_root || at_rest) {
            self.mode = Mode::Settled;
            return self.brake();
        } else if !at_rest {
            self.brake();
            return Motion::UnderWay;
        }
        self.take_care(course, state)
    }

    fn holder(&self) -> Option<u32> {
        match self.hold.cover {
            Cover::Node(index) => Some(index),
            Cover::Chain(_) => None,
        }
    }

    fn is_overdue(&self) -> bool {
        self.least_cost.is_finite() && self.patience <= 0.0
    }

    fn note_progress(&mut self, course: Course, index: u32) {
        let (law, node, cost) = (&self.law, course.map.node(index), course.cost(index));
        if cost < self.least_cost {
            let length = norm(minus(node.waypoint(law), self.belief.center)) + law.core;
            let turning = law
                .steering
                .map_or(0.0, |it| TAU / it.max_rate + it.max_rate / it.acceleration);
            let braking = law.max_speed / law.acceleration + 10.0 * law.errors.dead_time() + 1.0;
            let pace = (node.cruise(law) / 4.0).max(law.crawl());
            (self.least_cost, self.patience) = (
                cost,
                law.patience * (length / pace + 3.0 * (turning + braking)),
            );
        }
    }

    fn braking_after(&self, command: Vector) -> Braking<'_> {
        Braking {
            belief: &self.belief,
            sweep: Sweep::after(&self.law, &self.belief, &self.actuator, command),
        }
    }

    fn brake(&mut self) -> Motion {
        let command = self.actuator.ramp(STOP);
        self.actuator.issue(command);
        self.throttle.braked();
        if command == STOP {
            Motion::Still
        } else {
            Motion::UnderWay
        }
    }

    /// Gives a smooth command, if there is one that the filter passes.
    fn steer(&mut self, course: Course) -> bool {
        let (law, map, last) = (&self.law, course.map, *self.actuator.command());
        let Some(guide) = self.guide else {
            return false;
        };
        let speed = law.steering.map_or(norm(last), |_| last[0].abs());
        let mut wish = guidance::wish(course, &self.belief, guide, speed);
        wish.turn_rate -= self.veer.rate;
        let is_opposed = law.steering.is_some() && last[0] * wish.direction[0] < 0.0;
        let spare = law.spare_speed(wish.turn_rate).max(0.0);
        let mut wanted = if is_opposed {
            0.0
        } else {
            wish.speed.min(spare)
        };
        if wanted > 0.0 {
            let (sweep, distance) = match law.steering {
                Some(_) => {
                    let trial = [wish.at(wanted)[0], self.actuator.ramp(wish.at(speed))[1]];
                    (
                        self.braking_after(trial).sweep,
                        size(self.actuator.stopping(trial)[0]),
                    )
                }
                // Its old velocity says nothing of the room ahead of the new one.
                None => (
                    Sweep::coasting(law, &self.actuator.steadily(wish.at(wanted))),
                    law.braking_distance(wanted),
                ),
            };
            let sweep = sweep.stretched(COMFORT);
            let probe = Braking {
                belief: &self.belief,
                sweep,
            };
            let (share, _) = probe.best_cover(map, self.zone, self.holder());
            if share < 1.0 {
                let roomy = law.speed_for(share * distance);
                wanted = wanted.min(roomy.max(law.crawl()));
            }
        }
        let next = self
            .throttle
            .next(law, speed, wanted, self.actuator.elapsed());
        let slower = match law.steering {
            Some(_) if wish.turn_rate.abs() > 0.02 || speed > 0.0 => wish.at(0.0),
            Some(_) => STOP,
            None => wish.at(0.8 * speed),
        };
        let first = wish.at(if is_opposed { 0.0 } else { next });
        for (is_slower, aim) in [(false, first), (true, slower)] {
            if aim == STOP || (is_slower && aim == first) {
                continue;
            }
            let command = self.actuator.ramp(aim);
            if let Some(cover) = self
                .braking_after(command)
                .cover(map, self.zone, self.holder())
            {
                if is_slower {
                    self.throttle.braked();
                }
                self.hold = Hold::new(cover);
                self.actuator.issue(command);
                return true;
            }
        }
        false
    }

    /// At rest: begins the leg that leads to the core of a node, or the turn for its parent.
    fn take_care(&mut self, course: Course, state: &[f64]) -> Motion {
        let (law, map) = (self.law, course.map);
        self.actuator.issue(STOP);
        let Some(index) = self.find_holder(course) else {
            return Motion::Lost;
        };
        let (node, measured) = (map.node(index), self.belief.measured);
        (self.guide, self.mode) = (Some(index), Mode::Rested);
        let mut after = Hold::new(Cover::Node(index));
        let leg = match node.kind {
            Kind::Disc { radius } => {
                let range = norm(minus(measured, node.center));
                let error = law.errors.position_at_rest();
                let seen = (self.belief.farthest_from(node.center) + law.errors.creep())
                    .min(range + error);
                // The last bound is given up if the measurement contradicts it.
                let known =
                    Some(law.core + self.hold.beyond_core).filter(|&it| it >= range - error);
                let within = seen
                    .min(known.unwrap_or(seen))
                    .min(radius.max(range - error));
                self.hold.beyond_core = (within - law.core).max(0.0);
                (self.hold.beyond_core > 0.0).then(|| {
                    let (leg, end) = Leg::towards(&law, node.center, measured, within);
                    after.beyond_core = (end - law.core).max(0.0);
                    leg
                })
            }
            Kind::Tube(tube) if tube.gear != Gear::Park && self.hold.beyond_core > 0.0 => {
                let [along, across] = tube.local(minus(measured, node.center));
                let is_short = along < tube.half_length - law.mark_inset();
                Leg::along(&law, &tube, across).filter(|_| is_short)
            }
            Kind::Departure(tube) if self.hold.beyond_core > 0.0 => {
                return self.leave_wall(&tube, state);
            }
            Kind::Tube(_) | Kind::Departure(_) | Kind::Stand { .. } => None,
        };
        let leg = leg.or_else(|| {
            self.hold.beyond_core = 0.0;
            let (angle, _) = Self::turn_for(node, map.node(course.parent(index)?))?;
            (after.beyond_core, after.aimed) = (law.reserve, Some(angle));
            after.is_within = law.errors.velocity == 0.0 || node.facing().is_none();
            Some(Leg::turn(angle, node.facing().is_some()))
        });
        match leg {
            Some(leg) => {
                self.mode = Mode::Careful(leg, after);
                self.go_on(state, 0.0)
            }
            None => Motion::UnderWay,
        }
    }

    /// The cheapest node of the zone that the robot is known to be in.
    fn find_holder(&mut self, course: Course) -> Option<u32> {
        let known = self.holder().filter(|_| self.hold.is_within);
        let (braking, mut best) = (self.braking(), known.map(|it| (course.cost(it), it)));
        course.map.around(self.belief.center, |index, node| {
            let is_usable = node.zone == self.zone && !matches!(node.kind, Kind::Departure(_));
            if is_usable
                && best.is_none_or(|(least, _)| course.cost(index) < least)
                && braking.fits(node)
            {
                best = Some((course.cost(index), index));
            }
        });
        let (_, index) = best?;
        if Some(index) != known {
            self.hold = Hold::new(Cover::Node(index));
        }
        Some(index)
    }

    /// The heading and bound that `parent` asks for, if `node` does not see to them already.
    fn turn_for(node: &Node, parent: &Node) -> Option<(f64, f64)> {
        let is_kept = |&(_, bound): &(f64, f64)| node.facing().is_some_and(|(_, own)| own <= bound);
        parent.facing().filter(|it| !is_kept(it))
    }

    fn may_pass(&self, node: &Node, parent: &Node) -> bool {
        match Self::turn_for(node, parent) {
            Some((angle, _)) => {
                self.hold.aimed == Some(angle) && self.hold.beyond_core <= self.law.reserve
            }
            None => self.hold.beyond_core == 0.0,
        }
    }

    fn go_on(&mut self, state: &[f64], elapsed: f64) -> Motion {
        if let Mode::Careful(leg, after) = &mut self.mode {
            let command = leg.advise(&self.law, state, elapsed, self.actuator.is_at_rest());
            if command.is_none() {
                (self.hold, self.mode) = (*after, Mode::Rested);
            }
            self.actuator
                .issue(self.actuator.ramp(command.unwrap_or(STOP)));
        }
        Motion::UnderWay
    }

    /// Gives up a leg. Without a `velocity` error, no part of a leg leaves its node.
    fn interrupt(&mut self) {
        if let Mode::Careful(..) | Mode::Departing = self.mode {
            self.hold = Hold {
                is_within: self.law.errors.velocity == 0.0,
                ..Hold::new(self.hold.cover)
            };
            self.mode = Mode::Smooth;
        }
    }

    /// At rest in a departure: turns to face along it, if it may turn there, and then drives.
    fn leave_wall(&mut self, tube: &Tube, state: &[f64]) -> Motion {
        let may_turn = self.law.steering.is_some() && tube.bound >= std::f64::consts::PI;
        if may_turn && self.hold.aimed != Some(tube.angle) {
            let after = Hold {
                aimed: Some(tube.angle),
                ..self.hold
            };
            self.mode = Mode::Careful(Leg::turn(tube.angle, false), after);
            return self.go_on(state, 0.0);
        }
        (self.mode, self.hold.aimed) = (Mode::Departing, None);
        Motion::UnderWay
    }

    /// Drives straight until the far end is measured to be reached, and stops.
    fn depart(&mut self, map: Roadmap) -> Motion {
        let Some((node, Kind::Departure(tube))) =
            self.holder().map(|it| (map.node(it), map.node(it).kind))
        else {
            return self.brake();
        };
        let [along, _] = tube.local(minus(self.belief.measured, node.center));
        if along >= tube.half_length {
            self.hold.beyond_core = 0.0;
        }
        if self.hold.beyond_core > 0.0 {
            let speed = self.law.departure_speed(tube.gear == Gear::Reverse);
            let direction = self
                .law
                .steering
                .map_or(tube.travel(), |_| [tube.gear.sign(), 0.0]);
            self.actuator
                .issue(self.actuator.ramp(scaled(direction, speed)));
        } else if self.brake() == Motion::Still && self.actuator.is_at_rest() {
            self.mode = Mode::Rested;
        }
        Motion::UnderWay
    }
}
