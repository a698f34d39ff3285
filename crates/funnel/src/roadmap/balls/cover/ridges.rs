//! Closing the gaps in the chains of small funnels along ridges.
//!
//! Halving cells finds the ridges, but may leave two funnels on one too far apart to link, and it
//! takes the steep top of a ridge for a plain slope. So from each small funnel that lacks a
//! neighbour on one side, the ridge is followed until it meets one or becomes comfortable.

use proviso_runtime::funnel::{BallTree, MAX_DIMENSION, Point, distance};
use rayon::prelude::*;

use super::{Layer, Site};

/// The length of a step, as a share of the furthest from which the funnel can take over.
const STRIDE: f64 = 0.7;

/// The most steps of one chain. Where more are missing, there are other funnels to start from.
const LONGEST_CHAIN: usize = 40;

fn dot(a: &Point, b: &Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn unit(vector: Point) -> Point {
    let length = dot(&vector, &vector).sqrt().max(f64::MIN_POSITIVE);
    vector.map(|it| it / length)
}

fn towards(from: &Point, to: &Point) -> Point {
    unit(std::array::from_fn(|i| to[i] - from[i]))
}

struct Tracer<'a> {
    layer: &'a Layer<'a>,
    sites: &'a [Site],
    tree: BallTree,
    /// Towards the sides and corners of a cube.
    directions: Vec<Point>,
}

/// The funnels that `sites`, which are one layer's, lack along their ridges.
pub(super) fn bridges(layer: &Layer, sites: &[Site]) -> Vec<Site> {
    let dimension = layer.scale.dimension as u32;
    let direction = |code: u32| {
        std::array::from_fn(|i| {
            if (i as u32) < dimension {
                f64::from(code / 3_u32.pow(i as u32) % 3) - 1.0
            } else {
                0.0
            }
        })
    };
    let directions = (0..3_u32.pow(dimension))
        .map(direction)
        .filter(|it| *it != [0.0; MAX_DIMENSION]);
    let tracer = Tracer {
        layer,
        sites,
        tree: BallTree::new(sites.iter().map(|site| (site.center, site.radius))),
        directions: directions.map(unit).collect(),
    };
    let small = sites
        .par_iter()
        .filter(|site| tracer.needs_chain(site.radius));
    small.flat_map_iter(|site| tracer.bridge(site)).collect()
}

impl Tracer<'_> {
    fn needs_chain(&self, radius: f64) -> bool {
        let scale = self.layer.scale;
        radius < 0.95 * scale.comfortable && radius - scale.core >= scale.finest / 2.0
    }

    /// The directions to the funnels that this one is linked with both ways.
    fn neighbours(&self, center: &Point, radius: f64) -> Vec<Point> {
        let (core, mut found) = (self.layer.scale.core, Vec::new());
        self.tree.containing(center, core, |other, apart| {
            if (0.2 * (radius - core)..=radius - core).contains(&apart) {
                found.push(towards(center, &self.sites[other as usize].center));
            }
        });
        found
    }

    fn bridge(&self, site: &Site) -> Vec<Site> {
        let (neighbours, mut added) = (self.neighbours(&site.center, site.radius), Vec::new());
        if neighbours
            .iter()
            .any(|a| neighbours.iter().any(|b| dot(a, b) < -0.8))
        {
            return added;
        }
        let Some((onward, _)) = self.step(&site.center, site.radius, None) else {
            return added;
        };
        for heading in [onward, onward.map(|it| -it)] {
            self.follow(site, heading, &mut added);
        }
        added
    }

    fn follow(&self, from: &Site, mut heading: Point, added: &mut Vec<Site>) {
        let (mut center, mut radius) = (from.center, from.radius);
        for _ in 0..LONGEST_CHAIN {
            let is_met = || {
                self.neighbours(&center, radius)
                    .iter()
                    .any(|it| dot(it, &heading) > 0.8)
            };
            if !self.needs_chain(radius) || is_met() {
                return;
            }
            let Some((direction, next)) = self.step(&center, radius, Some(heading)) else {
                return;
            };
            // A ridge that falls steeply leads into a corner, or to a saddle that has its own funnels.
            let fall = (radius - self.layer.radius(&next)) / distance(&center, &next);
            let Some(site) = self.layer.site(&next).filter(|_| fall < 0.3) else {
                return;
            };
            (center, radius, heading) = (next, site.radius, direction);
            added.push(site);
        }
    }

    /// The direction and the point, one stride away and ahead, with the largest radius.
    fn step(&self, center: &Point, radius: f64, heading: Option<Point>) -> Option<(Point, Point)> {
        let stride = STRIDE * (radius - self.layer.scale.core);
        let reached = |direction: Point| std::array::from_fn(|i| center[i] + stride * direction[i]);
        let best = |directions: &mut dyn Iterator<Item = Point>| {
            let ahead =
                directions.filter(|it| heading.is_none_or(|heading| dot(it, &heading) > 0.3));
            let rated = ahead.map(|it| (self.layer.radius(&reached(it)), it));
            rated
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, direction)| direction)
        };
        let mut direction = best(&mut self.directions.iter().copied())?;
        for nudge in [0.4, 0.2, 0.1] {
            let sideways = self
                .directions
                .iter()
                .filter(|it| dot(it, &direction).abs() < 0.5);
            let nudged =
                sideways.map(|it| unit(std::array::from_fn(|i| direction[i] + nudge * it[i])));
            direction = best(&mut nudged.chain([direction]))?;
        }
        Some((direction, reached(direction)))
    }
}
