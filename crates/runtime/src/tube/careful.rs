//! Careful legs: from rest to rest, in open-loop pulses whose worst errors are known in advance.
//!
//! They are slow, and smooth steering seldom leaves them anything to do. Progress is proved of them.

use super::plane::{Vector, bearing, minus, norm, scaled, unit, wrap};
use super::velocity::{Range, STOP, size};
use super::{Gear, PulseRate, Tube, TubeLaw};

/// A trapezoid in time whose area is `amount`.
#[derive(Clone, Copy, Debug)]
struct Pulse {
    amount: f64,
    peak: f64,
    slope: f64,
    clock: f64,
}

impl Pulse {
    fn new(amount: f64, rate: &PulseRate, slope: f64) -> Self {
        Self {
            amount,
            peak: rate.peak(amount.abs()).min((amount.abs() * slope).sqrt()),
            slope,
            clock: 0.0,
        }
    }

    /// Its value now; `None` when it is over.
    fn value(&self) -> Option<f64> {
        let left = self.amount.abs() / self.peak + self.peak / self.slope - self.clock;
        let ramp = match self.slope.is_finite() {
            true => self.slope * self.clock.min(left),
            false => self.peak,
        };
        (left > 0.0).then(|| ramp.min(self.peak).copysign(self.amount))
    }
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    /// Waiting for rest, to measure the heading.
    Aiming,
    Turning(Pulse),
    Driving(Pulse),
    /// Waiting for rest, after the drive.
    Ending,
}

/// A turn on the spot, and then a straight drive.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    phase: Phase,
    /// The heading to turn to; for `omni`, the direction to move in.
    aim: f64,
    /// What is known of the heading, less the aim.
    offset: Option<Range>,
    /// Whether the turn may overshoot by no more than its tolerance.
    is_confined: bool,
    /// Negative backwards.
    length: f64,
}

impl Leg {
    /// A turn alone. It ends within [`TubeLaw::misaim`] of `aim`.
    pub fn turn(aim: f64, is_confined: bool) -> Self {
        Self {
            phase: Phase::Aiming,
            aim,
            offset: None,
            is_confined,
            length: 0.0,
        }
    }

    /// A leg towards a disc's centre, from `measured` at rest and at most `within` from the centre.
    /// Also a bound on the distance to the centre at its end.
    pub fn towards(law: &TubeLaw, center: Vector, measured: Vector, within: f64) -> (Self, f64) {
        let (offset, error) = (minus(center, measured), law.errors.position_at_rest());
        let range = norm(offset);
        // The least disc around the lens in which the two bounds meet: `apart` from the centre.
        let chord = (range * range + within * within - error * error) / (2.0 * range);
        let (apart, radius) = match chord < range {
            true => (chord, (within * within - chord * chord).max(0.0).sqrt()),
            false => (range, error),
        };
        let length = apart.min(law.longest_leg);
        let share = length / apart;
        let leg = Self {
            length,
            ..Self::turn(bearing(offset), false)
        };
        let aimed = (1.0 - share) * within + share * radius;
        (leg, aimed + law.miss(length) + law.reserve)
    }

    /// A leg along a tube, slanted towards its axis. `across` is the measured offset to the left of
    /// the direction of travel.
    pub fn along(law: &TubeLaw, tube: &Tube, across: f64) -> Option<Self> {
        let zigzag = law.zigzag.filter(|_| tube.gear != Gear::Park)?;
        Some(Self {
            length: tube.gear.sign() * zigzag.length,
            ..Self::turn(tube.angle - zigzag.angle.copysign(across), true)
        })
    }

    /// The next command, or `None` when the leg is over and the robot at rest.
    pub fn advise(
        &mut self,
        law: &TubeLaw,
        state: &[f64],
        elapsed: f64,
        at_rest: bool,
    ) -> Option<Vector> {
        match &mut self.phase {
            Phase::Turning(pulse) | Phase::Driving(pulse) => pulse.clock += elapsed,
            Phase::Aiming if at_rest => {
                self.phase = match self.next_turn(law, state) {
                    Some(pulse) => Phase::Turning(pulse),
                    None if self.length == 0.0 => return None,
                    None => Phase::Driving(Pulse::new(self.length, &law.drive, law.acceleration)),
                };
            }
            Phase::Ending if at_rest => return None,
            Phase::Aiming | Phase::Ending => {}
        }
        let (command, after) = match self.phase {
            Phase::Turning(pulse) => (pulse.value().map(|rate| [0.0, rate]), Phase::Aiming),
            Phase::Driving(pulse) => {
                let direction = law.steering.map_or_else(|| unit(self.aim), |_| [1.0, 0.0]);
                (pulse.value().map(|it| scaled(direction, it)), Phase::Ending)
            }
            waiting => (None, waiting),
        };
        if command.is_none() {
            self.phase = after;
        }
        Some(command.unwrap_or(STOP))
    }

    /// The pulse that the heading still needs. Each one narrows what the heading can be.
    fn next_turn(&mut self, law: &TubeLaw, state: &[f64]) -> Option<Pulse> {
        let (steering, error) = (law.steering?, law.errors.heading_at_rest());
        let expected = self.offset.map_or(0.0, |[low, high]| (low + high) / 2.0);
        let measured = expected + wrap(state[2] - self.aim - expected);
        let fits = [measured - error, measured + error];
        let both = (self.offset).map(|[low, high]| [low.max(fits[0]), high.min(fits[1])]);
        let offset = both.filter(|[low, high]| low <= high).unwrap_or(fits);
        if size(offset) <= law.misaim() {
            return None;
        }
        let gap = -(offset[0] + offset[1]) / 2.0;
        let angle = match self.is_confined {
            true => steering.short_of(gap.abs(), &law.errors),
            false => gap.abs(),
        };
        let (slop, angle) = (steering.turn_error(angle, &law.errors), angle.copysign(gap));
        self.offset = Some([offset[0] + angle - slop, offset[1] + angle + slop]);
        Some(Pulse::new(angle, &steering.turn, steering.acceleration))
    }
}
