//! The robot's limits and errors, and the constants of its careful manoeuvres.

use serde::{Deserialize, Serialize};

/// Below this nominal speed and turn rate, a robot whose command is zero counts as at rest.
pub const REST: f64 = 1e-3;

/// The constants of the tube law. `docs/tube-certificate.md` gives the conditions on them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TubeLaw {
    /// The top speed.
    pub max_speed: f64,
    /// The top speed backwards; 0 for a `diff_drive` that may not reverse.
    pub max_reverse_speed: f64,
    /// The limit on acceleration; infinite if there is none.
    pub acceleration: f64,
    /// How a `diff_drive` turns; `None` for `omni`.
    pub steering: Option<Steering>,
    /// What the real robot may do other than it is told or measured to.
    pub errors: ErrorBounds,
    /// The peak speed of a careful drive.
    pub drive: PulseRate,
    /// The longest careful drive in a disc.
    pub longest_leg: f64,
    /// Careful legs bring the robot this near to a disc's centre.
    pub core: f64,
    /// How far beyond a node a careful leg may drift.
    pub reserve: f64,
    /// The careful legs in a tube; `None` if the roadmap has no tubes.
    pub zigzag: Option<Zigzag>,
    /// A factor on the time that smooth steering gets to make progress. At 0, only careful legs
    /// are made. Soundness does not depend on it.
    pub patience: f64,
}

/// How a `diff_drive` turns.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Steering {
    /// The top turn rate, the limit from the track included.
    pub max_rate: f64,
    /// The limit on turn acceleration; infinite if there is none.
    pub acceleration: f64,
    /// The distance between the wheels; 0 if turning costs no speed.
    pub track: f64,
    /// The peak rate of a careful turn.
    pub turn: PulseRate,
    /// A careful turn ends within this, plus the heading error, of its aim.
    pub tolerance: f64,
}

/// The mission's `uncertainty`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct ErrorBounds {
    pub position: f64,
    pub heading: f64,
    pub velocity: f64,
    pub slip: f64,
    pub turn_slip: f64,
    pub lag: f64,
    pub latency: f64,
}

/// An open-loop move by X peaks at `floor` + X / `time`, or at `limit` if that is less.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct PulseRate {
    pub floor: f64,
    pub time: f64,
    pub limit: f64,
}

/// A careful leg in a tube goes `length` at `angle` to the axis, towards the axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Zigzag {
    pub angle: f64,
    pub length: f64,
}

impl PulseRate {
    /// The peak rate of a move by `amount`.
    pub fn peak(&self, amount: f64) -> f64 {
        (self.floor + amount / self.time).min(self.limit)
    }
}

impl Steering {
    /// The longest turn towards an aim that is `gap` away which overshoots by at most the tolerance.
    pub fn short_of(&self, gap: f64, errors: &ErrorBounds) -> f64 {
        let timing = errors.dead_time() * (1.0 + errors.turn_slip);
        let share = 1.0 + errors.turn_slip + timing / self.turn.time;
        gap.min((gap + self.tolerance - timing * self.turn.floor) / share)
    }

    /// A bound on the error of an open-loop turn by `angle`.
    pub fn turn_error(&self, angle: f64, errors: &ErrorBounds) -> f64 {
        let timing = self.turn.peak(angle) * errors.dead_time();
        timing + errors.turn_slip * (angle + timing)
    }
}

impl ErrorBounds {
    /// The most by which delay and lag shift a change of velocity in time.
    pub fn dead_time(&self) -> f64 {
        self.latency + self.lag
    }

    /// Whether steps this far apart are too slow for the latency, beyond the rounding of a clock.
    pub fn is_late(&self, elapsed: f64) -> bool {
        elapsed > self.latency + 1e-6
    }

    /// How far a robot that counts as at rest may yet creep, in metres or radians.
    pub fn creep(&self) -> f64 {
        3.0 * REST * self.dead_time()
    }

    /// The error of a position measured at rest.
    pub fn position_at_rest(&self) -> f64 {
        self.position + self.creep()
    }

    /// The error of a heading measured at rest.
    pub fn heading_at_rest(&self) -> f64 {
        self.heading + self.creep()
    }
}

impl TubeLaw {
    /// A bound on the nominal distance to rest from `speed`, if the next command begins to brake.
    pub fn braking_distance(&self, speed: f64) -> f64 {
        speed * (self.reaction_time() + speed / self.acceleration / 2.0)
    }

    /// The inverse of [`Self::braking_distance`].
    pub fn speed_for(&self, distance: f64) -> f64 {
        let (distance, time) = (distance.max(0.0), self.reaction_time());
        2.0 * distance / (time + (time * time + 2.0 * distance / self.acceleration).sqrt())
    }

    /// The speed that the wheels have left at a turn rate.
    pub fn spare_speed(&self, turn_rate: f64) -> f64 {
        self.max_speed
            - self
                .steering
                .map_or(0.0, |it| turn_rate.abs() * it.track / 2.0)
    }

    /// The time constant with which each component of the nominal velocity follows its command.
    /// An `omni` robot's components share one limit on acceleration, which can hold each back.
    pub fn component_lag(&self) -> f64 {
        let is_shared = self.steering.is_none() && self.acceleration.is_finite();
        self.errors.lag + if is_shared { self.errors.latency } else { 0.0 }
    }

    fn reaction_time(&self) -> f64 {
        match self.steering.is_none() && self.acceleration.is_finite() {
            true => self.errors.dead_time() + self.component_lag(),
            false => self.errors.dead_time(),
        }
    }

    /// A bound on the error of an open-loop drive's nominal length.
    pub fn length_error(&self, length: f64) -> f64 {
        self.drive.peak(length) * self.errors.dead_time()
    }

    /// A bound on the angle between the aim of a careful drive and the heading with which it begins.
    pub fn misaim(&self) -> f64 {
        self.errors.heading_at_rest() + self.steering.map_or(0.0, |it| it.tolerance)
    }

    /// A bound on the distance between where a careful drive of `length` ends and where it should,
    /// without the drift that [`Self::reserve`] covers. It grows with the length.
    pub fn miss(&self, length: f64) -> f64 {
        let longest = length + self.length_error(length);
        let drift = self.errors.turn_slip * longest;
        let widest = (self.misaim() + drift).min(std::f64::consts::FRAC_PI_2);
        let across = longest * (self.misaim() + drift / 2.0);
        let along = self.length_error(length) + longest * (1.0 - widest.cos());
        along.hypot(across) + self.errors.slip * longest
    }

    /// The steepest gain, in 1/s, with which a heading or a position settles without overshoot.
    pub fn gain(&self) -> f64 {
        (0.5 / self.errors.dead_time()).min(4.0)
    }

    /// The least speed worth driving at. Real bases ignore commands much below it.
    pub fn crawl(&self) -> f64 {
        self.drive.floor
    }

    /// A speed that can be kept up with `slack` to spare beside the position error.
    /// A heuristic; soundness does not need it.
    pub fn cruise(&self, slack: f64) -> f64 {
        let errors = &self.errors;
        let spread = errors.heading + errors.slip + errors.turn_slip / 2.0 + 0.08;
        let room = (0.9 * slack).max((slack - 2.0 * errors.position) / spread);
        let speed = self.speed_for(room).min(1.4 * slack * self.gain());
        speed.max(self.crawl()).min(self.max_speed)
    }

    /// The time that a unit of length takes in a disc, relative to open floor. It is a little more
    /// than [`Self::cruise`] says, so that ways keep clear of walls where that costs little.
    pub fn pace(&self, radius: f64, speed_limit: f64) -> f64 {
        let slack = radius - self.errors.position;
        let caution =
            1.0 + 0.05 * (self.braking_distance(self.max_speed) + self.errors.position) / radius;
        caution * self.max_speed / self.cruise(slack).min(speed_limit)
    }

    /// As [`Self::cruise`], in a tube whose heading may be `bound` from its axis.
    pub fn cruise_in_tube(&self, half_width: f64, bound: f64) -> f64 {
        let errors = &self.errors;
        let slack = half_width - errors.position;
        let straight = 0.5 * slack / (errors.heading + errors.slip + 0.05);
        let unturned = 0.3 * (bound - errors.heading) / errors.turn_slip.max(1e-9);
        let speed = (self.speed_for(straight.min(unturned))).min(3.0 * slack * self.gain());
        speed.max(self.crawl()).min(self.max_speed)
    }

    /// The speed at which the robot drives straight away from a wall.
    pub fn departure_speed(&self, reverse: bool) -> f64 {
        let limit = match reverse {
            true => self.max_reverse_speed,
            false => self.max_speed,
        };
        limit.min(self.drive.limit).min(self.speed_for(0.04))
    }
}
