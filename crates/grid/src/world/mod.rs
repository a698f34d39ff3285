//! Which labels each cell can show, and which cells touch an obstacle.

mod overlap;
mod survey;

use std::collections::BTreeMap;

use proviso_model::{Mission, Raster, Shape};
use proviso_runtime::Interrupted;
use proviso_runtime::grid::Span;

use crate::abstraction::{Layout, Set};
use overlap::Part;
use survey::Survey;

/// The most sets of regions that can hold together.
const MOST_LABELS: usize = 4096;

pub struct World {
    /// The cells that touch no obstacle.
    pub free: Set,
    /// The cells that have a point which touches none.
    pub partly_free: Set,
    /// The sorted sets of regions that can hold together, in order.
    pub labels: Vec<Vec<u32>>,
    /// For each label, the cells that can show it.
    pub showing: Vec<Set>,
}

impl World {
    /// Along the `noisy` axes a sample is on a given face with probability zero, so a cell does not
    /// show a region that only touches such a face.
    pub fn new(mission: &Mission, layout: &Layout, noisy: &[bool]) -> Result<Self, Interrupted> {
        let radius = mission.system.radius();
        let regions = proviso_sampled::named_regions(mission)
            .into_iter()
            .flat_map(|number| {
                let region = &mission.regions[number as usize];
                parts(
                    &region.shape,
                    number,
                    if region.solid { radius } else { 0.0 },
                )
            });
        let mut showing = BTreeMap::new();
        Survey::new(mission, layout, noisy).run(
            &regions.collect::<Vec<_>>(),
            &mut |spans, label| {
                if !showing.contains_key(label) {
                    showing.insert(label.to_vec(), layout.empty());
                }
                layout.fill(showing.get_mut(label).expect("just added"), spans);
                showing.len() <= MOST_LABELS
            },
        )?;

        let (mut blocked, mut partly_free) = (layout.empty(), layout.empty());
        let survey = Survey::new(mission, layout, &vec![false; noisy.len()]);
        let obstacles = mission
            .world
            .obstacles
            .iter()
            .flat_map(|it| parts(it, 0, radius));
        survey.run(&obstacles.collect::<Vec<_>>(), &mut |spans, label| {
            layout.fill(
                if label.is_empty() {
                    &mut partly_free
                } else {
                    &mut blocked
                },
                spans,
            );
            true
        })?;
        if let Some(bounds) = &mission.world.bounds {
            let inset = |axis: usize| if axis < 2 { radius } else { 0.0 };
            let room = Shape::Box {
                min: (0..)
                    .zip(bounds)
                    .map(|(axis, it)| it.low + inset(axis))
                    .collect(),
                max: (0..)
                    .zip(bounds)
                    .map(|(axis, it)| it.high - inset(axis))
                    .collect(),
            };
            let mut inside = layout.empty();
            survey.run(
                &parts(&room, 0, 0.0).collect::<Vec<_>>(),
                &mut |spans, label| {
                    layout.fill(
                        if label.is_empty() {
                            &mut blocked
                        } else {
                            &mut inside
                        },
                        spans,
                    );
                    true
                },
            )?;
            partly_free.keep(&inside);
        }
        for raster in [&mission.world.map, &mission.world.keepout]
            .into_iter()
            .flatten()
        {
            let [touching, covered] = raster_cells(raster, radius, layout);
            blocked.add(&touching);
            partly_free.remove(&covered);
        }
        let (labels, showing) = showing.into_iter().unzip();
        Ok(Self {
            free: layout.everything().without(&blocked),
            partly_free,
            labels,
            showing,
        })
    }
}

fn parts(shape: &Shape, region: u32, radius: f64) -> impl Iterator<Item = Part<'_>> {
    shape.parts().iter().map(move |shape| Part {
        shape,
        region,
        radius,
    })
}

/// The cells in which the footprint may touch a blocked pixel, and those that such pixels cover.
fn raster_cells(raster: &Raster, radius: f64, layout: &Layout) -> [Set; 2] {
    let mut sets = [layout.empty(), layout.empty()];
    let (mut spans, axes) = (layout.spans(), &layout.grid.axes);
    let (columns, rows) = (axes[0].count as i32, axes[1].count as i32);
    for row in 0..rows {
        let classify = |column: i32| {
            let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| {
                raster.to_pixel([
                    axes[0].at((column + i).into()),
                    axes[1].at((row + j).into()),
                ])
            });
            let extent = [0, 1].map(|i| {
                let values = corners.iter().map(|corner| corner[i]);
                [
                    values.clone().fold(f64::MAX, f64::min),
                    values.fold(f64::MIN, f64::max),
                ]
            });
            pixels_near(raster, extent, radius / raster.resolution + 1e-7)
        };
        let classes: Vec<[bool; 2]> = (0..columns).map(classify).collect();
        let mut first = 0;
        for run in classes.chunk_by(|a, b| a == b) {
            let span: Span = [first, first + run.len() as i32 - 1];
            (spans[0], spans[1], first) = (span, [row; 2], span[1] + 1);
            for (set, _) in sets.iter_mut().zip(run[0]).filter(|it| it.1) {
                layout.fill(set, &spans);
            }
        }
    }
    sets
}

/// Whether some pixel within `reach` of a rectangle in pixel coordinates is blocked, and whether all are.
fn pixels_near(raster: &Raster, extent: [[f64; 2]; 2], reach: f64) -> [bool; 2] {
    // One ring of pixels stands for all that is outside the image.
    let range = |[low, high]: [f64; 2], size: usize| {
        let [first, last] =
            [low - reach, high + reach].map(|it| (it.floor() as i64).clamp(-1, size as i64));
        (first..=last).map(move |pixel| {
            let below = if pixel == -1 {
                0.0
            } else {
                pixel as f64 - high
            };
            let above = if pixel == size as i64 {
                0.0
            } else {
                low - (pixel + 1) as f64
            };
            (pixel, below.max(above).max(0.0))
        })
    };
    let (mut some, mut all) = (false, true);
    for (row, dy) in range(extent[1], raster.height) {
        for (column, dx) in range(extent[0], raster.width) {
            if dx * dx + dy * dy <= reach * reach {
                let is_blocked = raster.blocked(column, row);
                (some, all) = (some || is_blocked, all && is_blocked);
            }
        }
        if some && !all {
            break;
        }
    }
    [some, all]
}
