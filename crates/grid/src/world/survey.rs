//! Splits the grid into boxes of cells until it is known which regions hold in each.

use std::collections::BTreeSet;

use proviso_model::Mission;
use proviso_runtime::Interrupted;
use proviso_runtime::grid::{Axis, Boundary, Span};

use super::MOST_LABELS;
use super::overlap::{Part, Rectangle};
use crate::abstraction::Layout;

/// Takes a box of cells and a label that they can show. Returns whether there is room for more.
type Sink<'a> = dyn FnMut(&[Span], &[u32]) -> bool + 'a;

pub struct Survey {
    spans: Vec<Span>,
    rulers: Vec<Ruler>,
}

struct Ruler {
    axis: Axis,
    /// The range's end, which a clamping axis's last cell may overhang.
    high: f64,
    /// Faces that are this close count as the same.
    tolerance: f64,
    is_noisy: bool,
}

impl Ruler {
    /// The values of some cells: without the faces, and with those that a sample may lie on.
    fn extents(&self, [first, last]: Span) -> [[f64; 2]; 2] {
        let (low, high) = (
            self.axis.at(first.into()),
            self.axis.at((last + 1).into()).min(self.high),
        );
        let counts =
            |is_end: bool| !self.is_noisy || is_end && self.axis.boundary == Boundary::Clamp;
        let outwards = |is_end| if counts(is_end) { 2.0 } else { -1.0 } * self.tolerance;
        [
            [low + self.tolerance, high - self.tolerance],
            [
                low - outwards(first == 0),
                high + outwards(last + 1 == self.axis.count as i32),
            ],
        ]
    }
}

impl Survey {
    pub fn new(mission: &Mission, layout: &Layout, noisy: &[bool]) -> Self {
        let variables = mission.system.state_variables().iter().zip(noisy);
        let rulers =
            (layout.grid.axes.iter().zip(variables)).map(|(&axis, (variable, &is_noisy))| {
                let range = variable.range;
                Ruler {
                    axis,
                    high: range.high,
                    tolerance: 1e-10 * axis.width
                        + 8.0 * f64::EPSILON * range.low.abs().max(range.high.abs()),
                    is_noisy,
                }
            });
        Self {
            spans: layout.spans(),
            rulers: rulers.collect(),
        }
    }

    pub fn run(&self, parts: &[Part], sink: &mut Sink) -> Result<(), Interrupted> {
        match self.visit(&mut self.spans.clone(), parts, &[], sink) {
            true => Ok(()),
            false => Err(Interrupted::Limit(format!(
                "the regions overlap in more than {MOST_LABELS} ways, which is the grid engine's limit"
            ))),
        }
    }

    /// The `held` regions hold throughout the box, and only the `parts` can add to them.
    fn visit(&self, spans: &mut [Span], parts: &[Part], held: &[u32], sink: &mut Sink) -> bool {
        let (mut core, mut whole) = (Rectangle::default(), Rectangle::default());
        for (i, ruler) in self.rulers.iter().enumerate() {
            [core[i], whole[i]] = ruler.extents(spans[i]);
        }
        let mut open: Vec<Part> = parts
            .iter()
            .filter(|it| !it.misses(&whole))
            .copied()
            .collect();
        let holding = open.iter().filter(|it| it.holds(&core)).map(|it| it.region);
        let held = union(held, holding);
        open.retain(|part| !held.contains(&part.region));
        let cuts = |&axis: &usize| {
            let ends_within = |part: &Part| match part.as_box() {
                Some([min, max]) => core[axis][0] < min[axis] || max[axis] < core[axis][1],
                None => true,
            };
            spans[axis][0] < spans[axis][1]
                && (open.iter()).any(|part| axis < part.shape.dimension() && ends_within(part))
        };
        let length = |&axis: &usize| spans[axis][1] - spans[axis][0];
        let Some(axis) = (0..spans.len()).filter(cuts).max_by_key(length) else {
            let labels = self.labels(&open, held, [core, whole]);
            return labels.is_some_and(|labels| labels.iter().all(|label| sink(spans, label)));
        };
        let [first, last] = spans[axis];
        let middle = first.midpoint(last);
        let has_room = [[first, middle], [middle + 1, last]]
            .into_iter()
            .all(|half| {
                spans[axis] = half;
                self.visit(spans, &open, &held, sink)
            });
        spans[axis] = [first, last];
        has_room
    }

    /// The labels of cells that boundaries cross. Boxes are resolved exactly, by trying a point in
    /// each part that their faces make. Any other shape may or may not hold anywhere.
    fn labels(
        &self,
        open: &[Part],
        held: Vec<u32>,
        [core, whole]: [Rectangle; 2],
    ) -> Option<BTreeSet<Vec<u32>>> {
        let boxes = open
            .iter()
            .filter_map(|part| Some((part.region, part.as_box()?)));
        let boxes: Vec<_> = boxes.collect();
        let mut overlaps = BTreeSet::from([(0..boxes.len()).collect::<Vec<_>>()]);
        for (axis, ruler) in self.rulers.iter().enumerate() {
            let faces = boxes
                .iter()
                .flat_map(|(_, corners)| corners.map(|it| it.get(axis)));
            let faces = faces.flatten().copied();
            let [low, high] = core[axis];
            let mut knots: Vec<f64> = faces.clone().filter(|&it| low < it && it < high).collect();
            knots.extend([low, high]);
            knots.sort_by(f64::total_cmp);
            let gaps = knots
                .windows(2)
                .filter(|it| knots.len() == 2 || it[1] - it[0] > ruler.tolerance);
            let counts = |&face: &f64| {
                (whole[axis][0]..=whole[axis][1]).contains(&face)
                    && (!ruler.is_noisy || face < low || high < face)
            };
            let points = gaps
                .map(|it| (it[0] + it[1]) / 2.0)
                .chain(faces.filter(counts));
            let at = |point: f64| {
                let holds = |number: &usize| {
                    let [min, max] = boxes[*number].1;
                    axis >= min.len() || (min[axis]..=max[axis]).contains(&point)
                };
                let narrow = |some: &Vec<usize>| some.iter().copied().filter(holds).collect();
                overlaps.iter().map(narrow).collect::<Vec<_>>()
            };
            overlaps = points.flat_map(at).collect();
            (overlaps.len() <= MOST_LABELS).then_some(())?;
        }
        let label = |some: &Vec<usize>| union(&held, some.iter().map(|&number| boxes[number].0));
        let mut labels: BTreeSet<Vec<u32>> = overlaps.iter().map(label).collect();
        for part in open.iter().filter(|part| part.as_box().is_none()) {
            let with: Vec<_> = labels
                .iter()
                .map(|label| union(label, [part.region]))
                .collect();
            labels.extend(with);
            (labels.len() <= MOST_LABELS).then_some(())?;
        }
        Some(labels)
    }
}

fn union(label: &[u32], more: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut label: Vec<u32> = label.iter().copied().chain(more).collect();
    label.sort_unstable();
    label.dedup();
    label
}
