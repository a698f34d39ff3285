//! A fine grid over a robot's world that errs on the side of freedom: what it rules out is impossible.

use std::collections::{BTreeSet, BinaryHeap};

use proviso_model::Mission;
use proviso_runtime::funnel::{MAX_STRADDLED, Point};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::roadmap::{Floor, Labels, Setting, Signature};

const CELLS: f64 = 500_000.0;

pub struct Survey<'a, S> {
    pub space: S,
    regions: &'a [u32],
    side: f64,
    columns: usize,
    /// The clearance at the centre of each cell.
    clearance: Vec<f64>,
}

/// The narrowest place on the widest way.
pub struct Bottleneck {
    pub position: Point,
    /// How far the robot's centre can stray there.
    pub clearance: f64,
}

impl<'a, S: Space> Survey<'a, S> {
    pub fn new(space: S, regions: &'a [u32]) -> Self {
        let (low, high) = space.scale().bounds;
        let [width, height] = [0, 1].map(|i| (high[i] - low[i]).max(1e-9));
        let side = (width * height / CELLS)
            .sqrt()
            .max(width.max(height) / CELLS);
        let [columns, rows] = [width, height].map(|it| (it / side).ceil() as usize);
        let mut survey = Self {
            space,
            regions,
            side,
            columns,
            clearance: Vec::new(),
        };
        let cells = (0..columns * rows).into_par_iter();
        survey.clearance = cells
            .map(|cell| survey.space.clearance(&survey.center(cell)))
            .collect();
        survey
    }

    /// Rooms of cells that may be free and that agree on the regions.
    pub fn setting(&self, mission: &Mission) -> Option<Setting> {
        let reach = self.side * 0.71;
        let mut kinds = FxHashMap::default();
        let mut kind_of = |cell: usize| {
            let center = self.center(cell);
            let distance = |region: u32| self.space.region_distance(region as usize, &center);
            let fresh = kinds.len();
            *kinds
                .entry(Signature::of(self.regions, reach, distance))
                .or_insert(fresh)
        };
        let cells = 0..self.clearance.len();
        let may_be_free = |&cell: &usize| self.clearance[cell] + reach >= 0.0;
        let kind: Vec<Option<usize>> = cells
            .map(|cell| Some(cell).filter(may_be_free).map(&mut kind_of))
            .collect();
        let mut signatures = vec![Signature::default(); kinds.len()];
        for (signature, kind) in kinds {
            signatures[kind] = Some(signature).filter(|it| it.straddled.len() <= MAX_STRADDLED)?;
        }

        let (mut room_of, mut rooms) =
            (vec![None; kind.len()], Vec::<(usize, BTreeSet<u32>)>::new());
        for first in 0..kind.len() {
            let (Some(own), None) = (kind[first], room_of[first]) else {
                continue;
            };
            let room = rooms.len() as u32;
            rooms.push((own, BTreeSet::from([room])));
            room_of[first] = Some(room);
            let mut pending = vec![first];
            while let Some(cell) = pending.pop() {
                for next in self.neighbours(cell) {
                    if let Some(other) = room_of[next].filter(|&other| other != room) {
                        rooms[other as usize].1.insert(room);
                        rooms[room as usize].1.insert(other);
                    } else if room_of[next].is_none() && kind[next] == Some(own) {
                        room_of[next] = Some(room);
                        pending.push(next);
                    }
                }
            }
        }
        let mut labels = Labels::default();
        let shown: Vec<Vec<u32>> = signatures.iter().map(|it| labels.readings(it)).collect();
        let steps_into = |&room: &u32| {
            shown[rooms[room as usize].0]
                .iter()
                .map(move |&label| (room, label))
        };
        let moves = rooms
            .iter()
            .map(|(_, near)| near.iter().flat_map(steps_into).collect())
            .collect();
        let start_room = match &mission.start {
            Some(start) => room_of[self.cell_at(&start.state)]?,
            None => 0,
        };
        (!rooms.is_empty()).then_some(Setting {
            floor: Floor { labels, moves },
            start_room,
        })
    }

    /// The bottleneck between `start` and a region, with the `shunned` regions as obstacles.
    pub fn bottleneck(&self, start: &[f64], region: u32, shunned: &[u32]) -> Option<Bottleneck> {
        let beside = |point: &Point, clearance: f64| {
            let distances = shunned
                .iter()
                .map(|&it| self.space.region_distance(it as usize, point));
            distances.fold(clearance, f64::min)
        };
        let room = |cell: usize| beside(&self.center(cell), self.clearance[cell]);
        // Taking the roomiest cell next, the flood passes each ridge at its highest saddle.
        let entry = |cell: usize| ((room(cell) * 1e6) as i64, cell);
        let first = self.cell_at(start);
        let mut before = vec![usize::MAX; self.clearance.len()];
        before[first] = first;
        let mut queue = BinaryHeap::from([entry(first)]);
        let mut is_there = |&(_, cell): &(i64, usize), queue: &mut BinaryHeap<_>| {
            for next in self.neighbours(cell) {
                if before[next] == usize::MAX {
                    before[next] = cell;
                    queue.push(entry(next));
                }
            }
            self.space
                .region_distance(region as usize, &self.center(cell))
                <= self.side
        };
        let last = loop {
            let top = queue.pop()?;
            if is_there(&top, &mut queue) {
                break top.1;
            }
        };
        let path: Vec<usize> =
            std::iter::successors(Some(last), |&cell| (cell != first).then(|| before[cell]))
                .collect();
        // The start itself may be cramped, but it has a funnel.
        let leaves_start = path
            .windows(2)
            .rposition(|pair| room(pair[0]) < room(pair[1]));
        let path = &path[..=leaves_start?];
        let least = (0..path.len()).min_by(|&a, &b| room(path[a]).total_cmp(&room(path[b])))?;
        let is_level = |index: &usize| room(path[*index]) <= room(path[least]) + 1e-3 * self.side;
        let from = (0..=least).rev().take_while(is_level).last()?;
        let to = (least..path.len()).take_while(is_level).last()?;
        let clearance = |point: &Point| beside(point, self.space.clearance(point));
        Some(self.across(self.center(path[(from + to) / 2]), clearance))
    }

    /// The middle of the passage that `near` is in, to far less than a cell.
    fn across(&self, near: Point, clearance: impl Fn(&Point) -> f64) -> Bottleneck {
        let shifted = |by: [f64; 2]| [near[0] + by[0], near[1] + by[1], 0.0, 0.0];
        let step = 1e-3 * self.side;
        let uphill =
            [[step, 0.0], [0.0, step]].map(|by| clearance(&shifted(by)) - clearance(&near));
        let length = uphill[0].hypot(uphill[1]).max(f64::MIN_POSITIVE);
        let tries = (0..=50)
            .map(|i| shifted(uphill.map(|it| it / length * self.side * f64::from(i) / 50.0)));
        let position = tries
            .max_by(|a, b| clearance(a).total_cmp(&clearance(b)))
            .unwrap_or(near);
        Bottleneck {
            position,
            clearance: clearance(&position),
        }
    }

    fn center(&self, cell: usize) -> Point {
        let low = self.space.scale().bounds.0;
        let along = |axis: usize, index: usize| low[axis] + (index as f64 + 0.5) * self.side;
        [
            along(0, cell % self.columns),
            along(1, cell / self.columns),
            0.0,
            0.0,
        ]
    }

    fn cell_at(&self, position: &[f64]) -> usize {
        let low = self.space.scale().bounds.0;
        let [column, row] = [0, 1].map(|i| ((position[i] - low[i]) / self.side) as usize);
        let rows = self.clearance.len() / self.columns;
        row.min(rows - 1) * self.columns + column.min(self.columns - 1)
    }

    fn neighbours(&self, cell: usize) -> impl Iterator<Item = usize> + use<S> {
        let column = cell % self.columns;
        let candidates = [
            (column > 0).then(|| cell - 1),
            (column + 1 < self.columns).then_some(cell + 1),
            cell.checked_sub(self.columns),
            Some(cell + self.columns).filter(|&above| above < self.clearance.len()),
        ];
        candidates.into_iter().flatten()
    }
}
