//! The funnels that cover the free space.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::{BallTree, ZoneStrategy};

/// The most directions in which a funnel's centre can be moved.
pub const MAX_DIMENSION: usize = 4;

/// The most region boundaries that one basin may cross.
pub const MAX_STRADDLED: usize = 6;

/// A point of rest, in the coordinates in which basins are balls. Unused coordinates are 0.
pub type Point = [f64; MAX_DIMENSION];

/// The Euclidean distance.
#[inline]
pub fn distance(a: &Point, b: &Point) -> f64 {
    let squares = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}

/// A control Lyapunov function, the distance to `center`, with its sublevel sets.
///
/// A system that enters the ball of `radius` stays in the *basin*, the ball of `radius` plus the
/// law's reserve, and comes to the *core*, a ball whose radius all funnels share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Funnel {
    /// The point that it leads to.
    pub center: Point,
    /// The radius of the ball in which it may be entered.
    pub radius: f64,
    /// The speed mask's least limit over the basin; infinite if there is none.
    pub speed_limit: f64,
    /// Its zone.
    pub zone: u32,
}

/// Funnels that the game cannot tell apart. No region but those listed meets their basins.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Zone {
    /// Its funnels.
    pub funnels: Range<u32>,
    /// The regions that hold throughout each basin, in order.
    pub inside: Vec<u32>,
    /// The regions that may or may not hold, in order.
    pub straddled: Vec<u32>,
    /// A *place* is a zone with a reading. Its number is this, plus 2^i for each i such that the
    /// i-th straddled region is read as holding.
    pub first_place: u32,
}

impl Zone {
    /// The number of its places.
    pub fn place_count(&self) -> u32 {
        1 << self.straddled.len()
    }

    /// The place that `readings` show.
    pub fn place(&self, readings: &[bool]) -> u32 {
        let bits = self.straddled.iter().enumerate();
        let bits = bits.map(|(bit, &region)| u32::from(readings[region as usize]) << bit);
        self.first_place + bits.sum::<u32>()
    }

    /// Makes `readings` agree with what is certain in this zone.
    pub fn constrain(&self, readings: &mut [bool]) {
        for (region, reading) in (0..).zip(readings) {
            if !self.straddled.contains(&region) {
                *reading = self.inside.contains(&region);
            }
        }
    }
}

/// All funnels, sorted by zone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Atlas {
    /// The funnels.
    pub funnels: Vec<Funnel>,
    /// The zones.
    pub zones: Vec<Zone>,
    #[serde(skip)]
    index: OnceLock<BallTree>,
    /// The strategy over the zones, which the file stores after the body. It is kept here because
    /// the controller's own fields are public and fixed, and a copy of a body must keep it.
    #[serde(skip)]
    pub(super) strategy: Option<Arc<ZoneStrategy>>,
}

impl Atlas {
    /// An atlas of these funnels and zones.
    pub fn new(funnels: Vec<Funnel>, zones: Vec<Zone>) -> Self {
        Self {
            funnels,
            zones,
            index: OnceLock::new(),
            strategy: None,
        }
    }

    /// The zone of a funnel.
    pub fn zone_of(&self, funnel: u32) -> &Zone {
        &self.zones[self.funnels[funnel as usize].zone as usize]
    }

    /// Finds the funnels around a point. It is built on first use.
    pub(super) fn index(&self) -> &BallTree {
        let balls = self.funnels.iter().map(|it| (it.center, it.radius));
        self.index.get_or_init(|| BallTree::new(balls))
    }
}
