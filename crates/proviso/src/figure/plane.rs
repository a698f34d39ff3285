//! The plane in which a mission is drawn: its first two state variables, or its only one and time.

use proviso_model::{Interval, Mission, Raster, Region, Shape};
use proviso_sim::{Row, Run};

pub type Point = [f64; 2];
pub type Color = [u8; 3];

pub const FLOOR: Color = [255, 255, 255];
pub const WALL: Color = [52, 58, 68];
pub const UNKNOWN: Color = [213, 216, 221];
pub const KEEPOUT: Color = [240, 170, 165];
pub const SLOW: Color = [253, 240, 196];
/// Okabe and Ito's colours, which stay apart for colour-blind readers, and then others that
/// differ from those in lightness too.
const PALETTE: [Color; 16] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [117, 81, 168],
    [125, 125, 45],
    [20, 30, 90],
    [130, 10, 30],
    [0, 80, 50],
    [235, 20, 160],
    [120, 70, 20],
    [110, 215, 60],
    [0, 225, 215],
    [255, 130, 120],
];

/// The colour of a path in a mode.
pub fn mode_color(mode: Option<usize>) -> Color {
    PALETTE[mode.unwrap_or(0) % PALETTE.len()]
}

pub struct Plane<'a> {
    pub mission: &'a Mission,
    /// The least and greatest corners of what is worth showing.
    pub low: Point,
    pub high: Point,
    pub labels: [String; 2],
}

impl<'a> Plane<'a> {
    pub fn new(mission: &'a Mission, run: Option<&Run>) -> Self {
        let (system, world) = (&mission.system, &mission.world);
        let box_corners = |x: Interval, y: Interval| vec![[x.low, y.low], [x.high, y.high]];
        let time = Interval {
            low: 0.0,
            high: run.map_or(1.0, |run| run.duration.max(run.period)),
        };
        let (mut points, labels) = match (system.state_variables(), &world.bounds, &world.map) {
            ([x], ..) => (box_corners(x.range, time), [x.name.as_str(), "t (s)"]),
            ([x, y, ..], ..) => (
                box_corners(x.range, y.range),
                [x.name.as_str(), y.name.as_str()],
            ),
            (_, Some(bounds), _) => (box_corners(bounds[0], bounds[1]), ["x (m)", "y (m)"]),
            (_, None, map) => (
                map.iter().flat_map(|map| free_corners(map)).collect(),
                ["x (m)", "y (m)"],
            ),
        };
        // A start or a goal in the wrong place is just what the user needs to see.
        if system.is_robot() {
            points.extend(
                mission
                    .start
                    .iter()
                    .map(|start| [start.state[0], start.state[1]]),
            );
            let middle = |shape: &Shape| [0, 1].map(|axis| shape.bounding_box()[axis].center());
            points.extend(mission.regions.iter().map(|region| middle(&region.shape)));
        }
        let corner = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| {
                points
                    .iter()
                    .map(|point| point[axis])
                    .reduce(pick)
                    .unwrap_or(0.0)
            })
        };
        let (low, high) = (corner(f64::min), corner(f64::max));
        let size = [0, 1].map(|axis| (high[axis] - low[axis]).max(1e-9));
        let margin = [0, 1].map(|axis| {
            0.025
                * if system.is_robot() {
                    size[0].max(size[1])
                } else {
                    size[axis]
                }
        });
        Self {
            mission,
            low: [0, 1].map(|axis| low[axis] - margin[axis]),
            high: [0, 1].map(|axis| high[axis] + margin[axis]),
            labels: labels.map(String::from),
        }
    }

    /// The drawing's width over its height. Both axes have one scale, unless that is unreadable.
    pub fn aspect(&self) -> f64 {
        let true_to_scale = (self.high[0] - self.low[0]) / (self.high[1] - self.low[1]);
        let readable =
            self.mission.system.state_dimension() > 1 && (0.25..=4.0).contains(&true_to_scale);
        if readable || self.mission.system.is_robot() {
            true_to_scale
        } else {
            1.5
        }
    }

    /// The drawing's width and height in whole pixels, if its longer side has `side` of them.
    pub fn fit(&self, side: f64) -> Point {
        let aspect = self.aspect();
        [side * aspect.min(1.0), side / aspect.max(1.0)].map(|side| side.round().max(1.0))
    }

    /// The regions that can be drawn; a discrete model's are conditions.
    pub fn shaped_regions(&self) -> impl Iterator<Item = &'a Region> + use<'a> {
        (self.mission.regions.iter()).filter(|region| region.condition.is_none())
    }

    /// Where a row of a trace is drawn.
    pub fn place(&self, row: &Row) -> Point {
        [row.state[0], row.state.get(1).copied().unwrap_or(row.time)]
    }

    /// A loop for each part of a shape. A shape of one dimension becomes a band.
    pub fn outlines(&self, shape: &Shape) -> Vec<Vec<Point>> {
        if shape.dimension() > 1 {
            return shape.outlines();
        }
        let height = Interval {
            low: self.low[1],
            high: self.high[1],
        };
        shape
            .parts()
            .iter()
            .map(|part| rectangle(part.bounding_box()[0], height))
            .collect()
    }

    /// Where a shape's name goes: the middle of its visible part, or a point well inside it.
    pub fn anchor(&self, shape: &Shape) -> Point {
        let part = &shape.parts()[0];
        let ranges = part.bounding_box();
        let at = |shares: Point| {
            [0, 1].map(|axis| {
                let range = ranges
                    .get(axis)
                    .map_or([f64::MIN, f64::MAX], |range| [range.low, range.high]);
                let [low, high] = range.map(|x| x.clamp(self.low[axis], self.high[axis]));
                low + shares[axis] * (high - low)
            })
        };
        if !matches!(part, Shape::Polygon(_)) {
            return at([0.5; 2]);
        }
        let samples = (0..19 * 19).map(|i| at([i % 19, i / 19].map(|k| f64::from(k + 1) / 20.0)));
        let deepest =
            samples.min_by(|a, b| part.signed_distance(a).total_cmp(&part.signed_distance(b)));
        deepest.unwrap_or(self.low)
    }

    /// A sector that shows the headings with which a region holds, if it asks for one.
    pub fn facing(&self, region: usize) -> Option<Vec<Point>> {
        let heading = self.mission.region_heading(region)?;
        let [x, y] = self.anchor(&self.mission.regions[region].shape);
        let longest = (self.high[0] - self.low[0]).max(self.high[1] - self.low[1]);
        let length = (1.5 * self.mission.system.radius()).max(0.03 * longest);
        let arc = (-12..=12).map(|step| {
            let (sin, cos) = (heading.angle + heading.tolerance * f64::from(step) / 12.0).sin_cos();
            [x + length * cos, y + length * sin]
        });
        Some(arc.chain([[x, y]]).collect())
    }

    /// The colour of the ground, with everything that is a raster or a range.
    pub fn ground(&self, point: Point) -> Color {
        let world = &self.mission.world;
        let declared = self
            .mission
            .system
            .state_variables()
            .iter()
            .map(|variable| variable.range);
        let outside = |ranges: &mut dyn Iterator<Item = Interval>| {
            ranges.zip(point).any(|(range, x)| !range.contains(x))
        };
        if outside(&mut declared.into_iter())
            || outside(&mut world.bounds.iter().flatten().copied())
        {
            return UNKNOWN;
        }
        if let Some(map) = world.map.as_ref().filter(|map| map.blocked_at(point)) {
            let (column, row) = map.pixel_at(point);
            return if map.occupancy(column, row).is_some() {
                WALL
            } else {
                UNKNOWN
            };
        }
        if world
            .keepout
            .as_ref()
            .is_some_and(|mask| mask.blocked_at(point))
        {
            KEEPOUT
        } else if world
            .speed
            .as_ref()
            .is_some_and(|mask| mask.limit_at(point).is_some())
        {
            SLOW
        } else {
            FLOOR
        }
    }

    /// The ground as RGB bytes, top row first. Each pixel is the mean of four samples.
    pub fn ground_pixels(&self, [width, height]: [u32; 2]) -> Vec<u8> {
        let pixels =
            (0..height).flat_map(|row| (0..width).map(move |column| [column, row].map(f64::from)));
        let colors = pixels.flat_map(|[column, row]| {
            let samples =
                [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]].map(|[right, down]| {
                    let shares = [
                        (column + right) / f64::from(width),
                        1.0 - (row + down) / f64::from(height),
                    ];
                    self.ground([0, 1].map(|axis| {
                        self.low[axis] + shares[axis] * (self.high[axis] - self.low[axis])
                    }))
                });
            [0, 1, 2].map(|channel| {
                (samples
                    .iter()
                    .map(|color| u32::from(color[channel]))
                    .sum::<u32>()
                    / 4) as u8
            })
        });
        colors.collect()
    }

    /// Round values along an axis with their texts, about `count` of them.
    pub fn ticks(&self, axis: usize, count: f64) -> Vec<(f64, String)> {
        let rough = (self.high[axis] - self.low[axis]) / count.max(2.0);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| *step >= rough)
            .unwrap_or(10.0 * power);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let multiples =
            (self.low[axis] / step).ceil() as i64..=(self.high[axis] / step).floor() as i64;
        multiples
            .map(|k| k as f64 * step)
            .map(|value| (value, format!("{value:.decimals$}")))
            .collect()
    }
}

fn rectangle(x: Interval, y: Interval) -> Vec<Point> {
    vec![
        [x.low, y.low],
        [x.high, y.low],
        [x.high, y.high],
        [x.low, y.high],
    ]
}

/// Points whose hull holds the map's free cells; its corners if none is free.
fn free_corners(map: &Raster) -> Vec<Point> {
    let spans = (0..map.height).filter_map(|row| {
        let first = map.blocked_row(row).position(|blocked| !blocked)?;
        let last = map.blocked_row(row).rposition(|blocked| !blocked)?;
        Some([[first, row], [last + 1, row + 1]].map(|pixel| map.to_world(pixel.map(|k| k as f64))))
    });
    let corners: Vec<Point> = spans.flatten().collect();
    if corners.is_empty() {
        map.corners().to_vec()
    } else {
        corners
    }
}
