//! Covering the free space with funnels.
//!
//! A basin may cross no obstacle. At *level* k it crosses the k nearest region boundaries and no
//! other, and above level 0 it is small. Each level is covered by halving cells: evenly where the
//! funnels are of a comfortable size, and below that only along the ridges of the radius, since
//! what lies beside a plain wall is inside a larger funnel already.

mod ridges;

use std::sync::atomic::{AtomicUsize, Ordering};

use proviso_runtime::funnel::{MAX_DIMENSION, MAX_STRADDLED, Point, distance};
use proviso_runtime::{Interrupted, Progress};
use rayon::prelude::*;

use crate::roadmap::Signature;
use crate::roadmap::balls::space::{Scale, Space};

const MAX_FUNNELS: usize = 4_000_000;
const MAX_CELLS_ACROSS: f64 = 1e6;

/// The spacing of centres, as a share of the furthest from which a funnel can take over.
const SPACING: f64 = 0.6;

/// Kept between a basin and all that it must miss, against rounding.
const GAP: f64 = 1e-6;

/// A funnel before it has a zone.
#[derive(Clone, Debug)]
pub struct Site {
    pub center: Point,
    pub radius: f64,
    pub speed_limit: f64,
    pub signature: Signature,
}

/// Funnels over `space` that tell the given regions apart, with good ones around each seed.
pub fn cover(
    space: &dyn Space,
    regions: &[u32],
    seeds: &[Point],
    progress: &dyn Progress,
) -> Result<Vec<Site>, Interrupted> {
    let scale = space.scale();
    let (low, high) = scale.bounds;
    let center = std::array::from_fn(|i| (low[i] + high[i]) / 2.0);
    let extent = (0..MAX_DIMENSION)
        .map(|i| high[i] - low[i])
        .fold(0.0, f64::max);
    // Along a wall, cells are halved down to this size though they get no funnel.
    let detail = (scale.core + scale.footprint).max(scale.finest);
    if scale.dimension > 1 && extent > MAX_CELLS_ACROSS * detail {
        return Err(Interrupted::Limit(format!(
            "the world is {extent:e} across, and the limit with these margins is {:.0}; crop it with `world.bounds`",
            MAX_CELLS_ACROSS * detail
        )));
    }
    // Halving then ends at exactly the spacing of the most numerous funnels.
    let spacing = 0.999 * SPACING * (scale.comfortable - scale.core);
    let size = spacing * (extent / spacing).max(1.0).log2().ceil().exp2();

    let count = AtomicUsize::new(0);
    let mut sites = Vec::new();
    for level in 0..=MAX_STRADDLED {
        let layer = Layer {
            space,
            scale,
            regions,
            level,
            count: &count,
            progress,
        };
        let first = sites.len();
        layer.fill(&center, size, &mut sites);
        for seed in seeds {
            layer.place(seed, &mut sites);
            let here = layer.radius(seed);
            if let Some(summit) = layer.climb(seed, here, scale.comfortable) {
                layer.place(&summit, &mut sites);
            }
        }
        progress.check()?;
        if count.load(Ordering::Relaxed) > MAX_FUNNELS {
            return Err(Interrupted::Limit(format!(
                "the world needs more than {MAX_FUNNELS} funnels; crop it with `world.bounds`"
            )));
        }
        sites.extend(ridges::bridges(&layer, &sites[first..]));
    }
    Ok(sites)
}

#[derive(Clone, Copy)]
struct Layer<'a> {
    space: &'a dyn Space,
    scale: &'a Scale,
    regions: &'a [u32],
    level: usize,
    count: &'a AtomicUsize,
    progress: &'a dyn Progress,
}

impl Layer<'_> {
    /// The distances to the furthest boundary that this level crosses, and to the next one.
    fn boundaries(&self, point: &Point) -> (f64, f64) {
        let regions = self.regions.iter();
        let distances =
            regions.map(|&region| self.space.region_distance(region as usize, point).abs());
        let mut nearest = [f64::INFINITY; MAX_STRADDLED + 1];
        for mut distance in distances.chain([self.space.speed_step_distance(point)]) {
            for slot in &mut nearest[..=self.level] {
                if distance < *slot {
                    std::mem::swap(slot, &mut distance);
                }
            }
        }
        let crossed = self.level.checked_sub(1).map_or(0.0, |last| nearest[last]);
        (crossed, nearest[self.level])
    }

    fn largest_basin(&self) -> f64 {
        match self.level {
            0 => f64::INFINITY,
            _ => 1.5 * self.scale.comfortable + self.scale.reserve,
        }
    }

    fn radius_within(&self, point: &Point, boundary: f64) -> f64 {
        let basin = self.space.clearance(point).min(boundary);
        basin.min(self.largest_basin()) - GAP - self.scale.reserve
    }

    /// The radius of this level's largest funnel at `point`.
    fn radius(&self, point: &Point) -> f64 {
        self.radius_within(point, self.boundaries(point).1)
    }

    fn fill(&self, center: &Point, size: f64, sites: &mut Vec<Site>) {
        let scale = self.scale;
        let reach = size / 2.0 * (scale.dimension as f64).sqrt();
        let (crossed, boundary) = self.boundaries(center);
        if crossed - reach >= self.largest_basin() {
            return;
        }
        let radius = self.radius_within(center, boundary);
        if radius + reach < scale.core || crossed - 2.0 * reach > radius + scale.reserve {
            return;
        }
        let is_fine_for = |radius: f64| size <= scale.finest.max(SPACING * (radius - scale.core));
        if scale.dimension == 0 || (radius >= scale.comfortable && is_fine_for(radius)) {
            return self.place(center, sites);
        }
        // The slope at the centre speaks for the cell only if no obstacle or region can hide in it.
        let is_small = is_fine_for(scale.comfortable)
            && size <= (radius.max(scale.core) + scale.footprint).min(boundary.max(scale.core));
        if radius < scale.comfortable && (is_small || size <= scale.finest) {
            let Some(summit) = self.climb(center, radius, 1.5 * reach) else {
                return;
            };
            let top = self.radius(&summit);
            if top >= 0.97 * scale.comfortable || is_fine_for(top) {
                let is_own =
                    (0..MAX_DIMENSION).all(|i| (summit[i] - center[i]).abs() <= 0.6 * size);
                if is_own {
                    self.place(&summit, sites);
                }
                return;
            }
        }
        self.split(center, size, sites);
    }

    fn split(&self, center: &Point, size: f64, sites: &mut Vec<Site>) {
        let dimension = self.scale.dimension;
        let child = |corner: usize| -> Point {
            let side = |i: usize| if corner >> i & 1 == 1 { 0.25 } else { -0.25 };
            std::array::from_fn(|i| center[i] + if i < dimension { side(i) * size } else { 0.0 })
        };
        if size < 16.0 * self.scale.comfortable {
            return (0..1 << dimension)
                .for_each(|corner| self.fill(&child(corner), size / 2.0, sites));
        }
        if self.progress.cancelled() || self.count.load(Ordering::Relaxed) > MAX_FUNNELS {
            return;
        }
        let fill = |corner| {
            let mut sites = Vec::new();
            self.fill(&child(corner), size / 2.0, &mut sites);
            sites
        };
        let parts: Vec<Vec<Site>> = (0..1_usize << dimension)
            .into_par_iter()
            .map(fill)
            .collect();
        sites.extend(parts.into_iter().flatten());
    }

    /// Goes uphill from `from`, where the radius is `radius`, to a ridge or a comfortable radius.
    /// `None` if the slope goes on for more than `limit`.
    fn climb(&self, from: &Point, radius: f64, limit: f64) -> Option<Point> {
        let step = 1e-3 * self.scale.finest;
        let mut gradient = Point::default();
        for (axis, slope) in gradient.iter_mut().enumerate().take(self.scale.dimension) {
            let mut beside = *from;
            beside[axis] += step;
            *slope = (self.radius(&beside) - radius) / step;
        }
        let slope = distance(&gradient, &Point::default());
        if slope.is_nan() || slope < 0.02 || radius >= self.scale.comfortable {
            return Some(*from);
        }
        let at = |length: f64| std::array::from_fn(|i| from[i] + length * gradient[i] / slope);
        let rises =
            |length: f64, share: f64| self.radius(&at(length)) - radius >= share * slope * length;
        let to_comfort = (self.scale.comfortable - radius) / slope;
        let length = limit.min(to_comfort);
        if rises(length, 0.85) {
            return (to_comfort <= limit).then(|| at(length));
        }
        let (mut near, mut far) = (0.0, length);
        for _ in 0..5 {
            let middle = (near + far) / 2.0;
            *(if rises(middle, 0.95) {
                &mut near
            } else {
                &mut far
            }) = middle;
        }
        Some(at(near))
    }

    /// Adds this level's funnel at `center`. Where a boundary keeps it small, a larger one is
    /// added around it, so that a small region can always be left and entered.
    fn place(&self, center: &Point, sites: &mut Vec<Site>) {
        let Some(site) = self.site(center) else {
            return;
        };
        let radius = site.radius;
        sites.push(site);
        self.count.fetch_add(1, Ordering::Relaxed);
        if radius < 0.9 * self.scale.comfortable
            && self.boundaries(center).1 < self.space.clearance(center)
        {
            let above = (self.level + 1..=MAX_STRADDLED).map(|level| Self { level, ..*self });
            let mut wider = above.filter_map(|layer| layer.site(center));
            sites.extend(wider.find(|site| site.radius > 1.2 * radius));
        }
    }

    fn site(&self, center: &Point) -> Option<Site> {
        let (crossed, boundary) = self.boundaries(center);
        let radius = self.radius_within(center, boundary);
        let basin = radius + self.scale.reserve;
        if !(radius >= 1.02 * self.scale.core && crossed < basin) {
            return None;
        }
        let distance = |region: u32| self.space.region_distance(region as usize, center);
        Some(Site {
            center: *center,
            radius,
            speed_limit: self.space.speed_limit(center, basin)?,
            signature: Signature::of(self.regions, basin + GAP / 2.0, distance),
        })
    }
}
