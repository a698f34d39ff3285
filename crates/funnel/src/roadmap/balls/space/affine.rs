//! The equilibria of an affine system, under a given law.

use nalgebra::DMatrix;
use proviso_model::{Affine, Interval, Mission, Shape};
use proviso_runtime::funnel::{AffineLaw, Law, MAX_DIMENSION, Point};

use super::{BallSpace, Scale, Space};

/// The most state variables whose equilibrium values are kept on the stack.
const SMALL: usize = 8;

pub struct Equilibria<'a> {
    mission: &'a Mission,
    law: AffineLaw,
    scale: Scale,
    /// The allowed range of each state variable.
    ranges: Vec<Interval>,
    /// How far a unit basin reaches along each state variable.
    reach: Vec<f64>,
    /// At index k - 1, how far a unit basin reaches in the first k state variables.
    shadow: Vec<f64>,
    /// How far a unit basin moves each input.
    input_reach: Vec<f64>,
}

fn norm(row: &[f64]) -> f64 {
    row.iter().map(|it| it * it).sum::<f64>().sqrt()
}

/// The state's ranges, cut down to the world's bounds.
pub fn allowed_ranges(mission: &Mission, system: &Affine) -> Vec<Interval> {
    let mut ranges: Vec<Interval> = system.state.iter().map(|it| it.range).collect();
    for (range, bound) in ranges.iter_mut().zip(mission.world.bounds.iter().flatten()) {
        (range.low, range.high) = (range.low.max(bound.low), range.high.min(bound.high));
    }
    ranges
}

impl<'a> Equilibria<'a> {
    /// `law.core` is the least that its delay and disturbance allow. It may be made larger.
    pub fn new(mission: &'a Mission, system: &Affine, law: AffineLaw) -> Self {
        let ranges = allowed_ranges(mission, system);
        let states = ranges.len();
        let shadow = |k: usize| DMatrix::from_fn(k, states, |i, j| law.unwhiten[i][j]);
        let (mut low, mut high) = ([0.0; MAX_DIMENSION], [0.0; MAX_DIMENSION]);
        for axis in 0..law.dimension {
            for ((weight, range), origin) in law.whiten[axis].iter().zip(&ranges).zip(&law.origin) {
                let ends = [range.low, range.high].map(|end| weight * (end - origin));
                low[axis] += ends[0].min(ends[1]);
                high[axis] += ends[0].max(ends[1]);
            }
        }
        let mut space = Self {
            mission,
            scale: Scale {
                dimension: law.dimension,
                bounds: (low, high),
                core: law.core,
                reserve: 0.0,
                comfortable: 0.0,
                finest: 0.0,
                footprint: 0.0,
            },
            reach: law.unwhiten.iter().map(|row| norm(row)).collect(),
            shadow: (1..=states)
                .map(|k| shadow(k).singular_values().max())
                .collect(),
            input_reach: law.gain.iter().map(|row| norm(row)).collect(),
            ranges,
            law,
        };
        space.choose_sizes();
        space
    }

    /// Points spread evenly over the box of centres, and the origin.
    pub fn samples(&self) -> impl Iterator<Item = Point> + use<> {
        const STRIDES: Point = [0.856_674_9, 0.733_891_9, 0.628_706_7, 0.538_597_3];
        let (low, high) = self.scale.bounds;
        let sample = move |index: u32| {
            let share = |i: usize| (0.5 + f64::from(index) * STRIDES[i]).fract();
            std::array::from_fn(|i| low[i] + share(i) * (high[i] - low[i]))
        };
        (0..96).map(sample).chain([Point::default()])
    }

    /// The longest side of the box of centres.
    pub fn extent(&self) -> f64 {
        let (low, high) = self.scale.bounds;
        (0..MAX_DIMENSION)
            .map(|i| high[i] - low[i])
            .fold(0.0, f64::max)
    }

    /// About the radius of the largest basin inside a region.
    pub fn room_in(&self, region: usize) -> f64 {
        let middle_of = |part: &Shape| {
            let mut state = self.law.origin.clone();
            for (value, range) in state.iter_mut().zip(part.bounding_box()) {
                *value = range.center();
            }
            self.law().locate(&state).point
        };
        let middles = self.mission.regions[region]
            .shape
            .parts()
            .iter()
            .map(middle_of);
        let room = |point: Point| {
            self.clearance(&point)
                .min(-self.region_distance(region, &point))
        };
        middles.chain(self.samples()).map(room).fold(0.0, f64::max)
    }

    fn choose_sizes(&mut self) {
        let widest = self
            .samples()
            .map(|it| self.clearance(&it))
            .fold(0.0, f64::max);
        // In more dimensions, the number of funnels grows faster as they shrink.
        let (per_side, refinement) =
            [(30.0, 16.0), (12.0, 6.0), (6.0, 3.0)][self.scale.dimension.saturating_sub(2)];
        let even = (self.extent() / per_side).min(0.6 * widest);
        let rooms = (0..self.mission.regions.len()).map(|region| self.room_in(region));
        let smallest = rooms.filter(|&room| room > 0.0).fold(widest, f64::min);
        let finest = (even / refinement).min(smallest / 2.0).max(even / 64.0);
        self.law.core = self.law.core.max(finest).max(1e-3 * smallest);
        self.scale.core = self.law.core;
        self.scale.comfortable = even.max(2.2 * self.law.core);
        self.scale.finest = finest.max(self.law.core / 8.0);
    }

    fn with_state<T>(&self, point: &Point, then: impl FnOnce(&[f64]) -> T) -> T {
        let states = self.ranges.len();
        let value = |axis| self.law.rest_state(point, axis);
        if states > SMALL {
            return then(&(0..states).map(value).collect::<Vec<_>>());
        }
        let state: [f64; SMALL] = std::array::from_fn(|i| if i < states { value(i) } else { 0.0 });
        then(&state[..states])
    }

    /// A basin around `state` with a smaller radius than the size of this misses the boundary.
    fn distance(&self, shape: &Shape, state: &[f64]) -> f64 {
        let round =
            |shape: &Shape| shape.signed_distance(state) / self.shadow[shape.dimension() - 1];
        let part = |part: &Shape| {
            let Shape::Box { min, max } = part else {
                return round(part);
            };
            let excess = |i: usize| (min[i] - state[i]).max(state[i] - max[i]) / self.reach[i];
            let by_face = (0..min.len()).map(excess).fold(f64::NEG_INFINITY, f64::max);
            if by_face > 0.0 {
                by_face.max(round(part))
            } else {
                by_face
            }
        };
        let nearest = shape.parts().iter().map(part).fold(f64::INFINITY, f64::min);
        if nearest <= 0.0 && shape.parts().len() > 1 {
            return nearest.min(round(shape));
        }
        nearest
    }
}

/// The distance to the ends of a range, in units of `reach`.
fn room(value: f64, low: f64, high: f64, reach: f64) -> f64 {
    (value - low).min(high - value) / reach.max(1e-12)
}

impl BallSpace for Equilibria<'_> {
    fn law(&self) -> Law {
        Law::Affine(self.law.clone())
    }
}

impl Space for Equilibria<'_> {
    fn scale(&self) -> &Scale {
        &self.scale
    }

    fn clearance(&self, point: &Point) -> f64 {
        let inputs = self
            .law
            .input_ranges
            .iter()
            .enumerate()
            .map(|(i, &(low, high))| {
                room(
                    self.law.rest_input_at(point, i),
                    low,
                    high,
                    self.input_reach[i],
                )
            });
        self.with_state(point, |state| {
            let ranges = self.ranges.iter().enumerate();
            let ranges =
                ranges.map(|(i, range)| room(state[i], range.low, range.high, self.reach[i]));
            let obstacles = self.mission.world.obstacles.iter();
            let obstacles = obstacles.map(|shape| self.distance(shape, state));
            inputs
                .chain(ranges)
                .chain(obstacles)
                .fold(f64::INFINITY, f64::min)
        })
    }

    fn region_distance(&self, region: usize, point: &Point) -> f64 {
        let shape = &self.mission.regions[region].shape;
        self.with_state(point, |state| self.distance(shape, state))
    }

    /// The speed of a linear law is in proportion to the size of the funnel.
    fn pace(&self, radius: f64, _speed_limit: f64) -> f64 {
        1.0 + 3.0 * self.scale.comfortable / radius
    }

    fn brisk_depth(&self) -> f64 {
        0.3 * self.scale.comfortable
    }
}
