//! Measures a localiser's errors in a recording, by matching its scans.

use std::collections::{HashMap, VecDeque};

use proviso_model::World;

use crate::base::{Base, wrap};
use crate::freshness::Timing;
use crate::localization::{Localization, Odometry};
use crate::pose_history::{compose, place, relative};
use crate::scan::{Beam, Deskewer, LEAST_TURN, Placement, Scan};
use crate::scan_matching::match_scan;
use crate::settings::Settings;
use crate::surfaces::{Surface, Surfaces, unit};
use crate::tf::Transform;

/// The side of a cell of the map that is built from scans, in metres.
const CELL: f64 = 0.1;
/// A match stands for this many seconds either way, with odometry to carry it.
const LONGEST_CARRY: f64 = 0.3;

/// One moment of a recording. Poses are x, y and yaw.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The odometry's stamp.
    pub stamp: f64,
    /// When it was received.
    pub received: f64,
    /// The pose in the odometry's frame.
    pub odometry: [f64; 3],
    /// The pose that a supervisor would have used, if there was one.
    pub estimate: Option<[f64; 3]>,
    /// The pose that the scans show, if one near that moment could be matched.
    pub matched: Option<[f64; 3]>,
}

/// Takes a recording's messages in their order of arrival, as a [`Supervisor`](crate::Supervisor) would.
pub struct Survey {
    localization: Localization,
    noise: f64,
    world: Option<World>,
    /// Stands in where there is no world.
    own_map: PointMap,
    deskewer: Deskewer,
    /// Scans that wait for the poses of their sweeps.
    pending: VecDeque<Scan>,
    samples: Vec<Sample>,
    /// By stamp, where each match puts the odometry's frame.
    matches: Vec<(f64, [f64; 3])>,
}

impl Survey {
    /// Without a `world` the scans are matched with each other. That shows how the localiser's
    /// error varies, but not its mean.
    pub fn new(settings: &Settings, world: Option<World>) -> Self {
        Self {
            localization: Localization::new(settings),
            noise: settings.scan_noise,
            world,
            own_map: PointMap::default(),
            deskewer: Deskewer::default(),
            pending: VecDeque::new(),
            samples: Vec::new(),
            matches: Vec::new(),
        }
    }

    /// Takes where the frame `child` is in `parent`.
    pub fn hear_transform(&mut self, parent: &str, child: &str, transform: Transform) {
        (self.localization).hear_transform(parent, child, transform, None);
    }

    /// Takes an odometry message.
    pub fn hear_odometry(&mut self, odometry: Odometry) {
        self.localization.hear_odometry(odometry);
        let Some((pose, Timing { stamp, received })) = self.localization.odometry() else {
            return;
        };
        let odometry = pose.planar();
        let is_new = self.samples.last().is_none_or(|last| last.stamp < stamp);
        if !(is_new && odometry.iter().all(|it| it.is_finite())) {
            return;
        }
        let estimate = self.localization.locate(received, None);
        let estimate = estimate.ok().map(|fix| fix.pose);
        self.localization.history.insert(stamp, odometry);
        self.samples.push(Sample {
            stamp,
            received,
            odometry,
            estimate,
            matched: None,
        });
        while (self.pending.front()).is_some_and(|scan| scan.timing.stamp + scan.sweep() <= stamp) {
            let scan = self.pending.pop_front().expect("it has a front");
            self.match_scan(&scan);
        }
    }

    /// Takes a scan.
    pub fn hear_scan(&mut self, scan: Scan) {
        let is_located = self.samples.last().is_some_and(|it| it.estimate.is_some());
        let mount = scan.check().and(self.localization.mount(&scan.frame));
        if let (Ok(mount), true) = (mount, is_located) {
            self.follow_own_map();
            let (base, history) = (Base::point(), &self.localization.history);
            let map = surfaces(&self.world, &self.own_map);
            (self.deskewer).learn(&scan, &Placement::exact(&base, history, mount), map);
            self.pending.push_back(scan);
        }
    }

    /// A sample for each odometry message, in order.
    pub fn finish(mut self) -> Vec<Sample> {
        for sample in &mut self.samples {
            // Of the three nearest matches the median counts, so that one bad match does not.
            let next = self.matches.partition_point(|it| it.0 < sample.stamp);
            let first = next
                .saturating_sub(2)
                .min(self.matches.len().saturating_sub(3));
            if let Some(near @ [_, (middle, _), _]) = self.matches.get(first..first + 3)
                && (middle - sample.stamp).abs() <= LONGEST_CARRY + (near[2].0 - near[0].0).min(1.0)
            {
                let poses = [0, 1, 2].map(|it| compose(near[it].1, sample.odometry));
                sample.matched = Some(median(poses));
            }
        }
        if self.world.is_none() {
            align(&mut self.samples);
        }
        self.samples
    }

    /// The own map has a frame of its own, in which the last match places the robot.
    fn follow_own_map(&mut self) {
        if let (None, Some((_, correction))) = (&self.world, self.matches.last()) {
            self.localization.history.correction = *correction;
        }
    }

    fn match_scan(&mut self, scan: &Scan) {
        self.follow_own_map();
        let (base, history) = (Base::point(), &self.localization.history);
        let is_timed = self.deskewer.lessons >= 5 || scan.turn(history) <= LEAST_TURN;
        let (Ok(mount), true) = (self.localization.mount(&scan.frame), is_timed) else {
            return;
        };
        let mut view = (self.deskewer).place(scan, &Placement::exact(&base, history, mount));
        let map = surfaces(&self.world, &self.own_map);
        let [dx, dy, turn] = match match_scan(map, &view.beams, view.center, self.noise) {
            Some(found) => found.correction,
            None if self.world.is_none() && self.own_map.0.is_empty() => [0.0; 3],
            None => return,
        };
        let [x, y] = view.center;
        let adjust = |point| place([x + dx, y + dy, turn], relative([x, y, 0.0], point));
        let [frame_x, frame_y, frame_yaw] = history.correction;
        let [frame_x, frame_y] = adjust([frame_x, frame_y]);
        (self.matches).push((scan.timing.stamp, [frame_x, frame_y, frame_yaw + turn]));
        if self.world.is_none() {
            view.beams.retain(|beam| beam.hit);
            (view.beams.iter_mut()).for_each(|beam| beam.to = adjust(beam.to));
            self.own_map.extend(&view.beams);
        }
    }
}

fn surfaces<'a>(world: &'a Option<World>, own_map: &'a PointMap) -> &'a dyn Surfaces {
    world.as_ref().map_or(own_map, |world| world)
}

fn median(mut poses: [[f64; 3]; 3]) -> [f64; 3] {
    let yaw = poses[0][2];
    (poses.iter_mut()).for_each(|pose| pose[2] = yaw + wrap(pose[2] - yaw));
    [0, 1, 2].map(|axis| {
        let [a, b, c] = poses.map(|pose| pose[axis]);
        a.max(b).min(a.min(b).max(c))
    })
}

/// Moves the matched poses rigidly, so that the estimates are right on average.
fn align(samples: &mut [Sample]) {
    let pairs = Vec::from_iter(samples.iter().filter_map(|it| it.estimate.zip(it.matched)));
    let mean = |of: &dyn Fn([f64; 3], [f64; 3]) -> f64| {
        pairs.iter().map(|(a, b)| of(*a, *b)).sum::<f64>() / pairs.len() as f64
    };
    let turn = mean(&|estimate, matched| wrap(estimate[2] - matched[2]));
    let shift = |axis: usize| {
        mean(&|estimate, matched| estimate[axis] - compose([0.0, 0.0, turn], matched)[axis])
    };
    let frame = [shift(0), shift(1), turn];
    for matched in samples.iter_mut().filter_map(|it| it.matched.as_mut()) {
        *matched = compose(frame, *matched);
    }
}

/// For each cell, the first piece of straight wall that was seen in it: a point and a normal.
#[derive(Default)]
struct PointMap(HashMap<[i32; 2], [[f64; 2]; 2]>);

fn cell(point: [f64; 2]) -> [i32; 2] {
    point.map(|it| (it / CELL).floor() as i32)
}

impl PointMap {
    fn extend(&mut self, beams: &[Beam]) {
        let apart = |a: &Beam, b: &Beam| (a.to[0] - b.to[0]).hypot(a.to[1] - b.to[1]);
        for (index, first) in beams.iter().enumerate() {
            let ahead = &beams[index..];
            let span = (ahead.iter().take(200)).position(|it| apart(first, it) >= 2.0 * CELL);
            let Some(piece) = span.filter(|it| *it >= 2).map(|span| &ahead[..=span]) else {
                continue;
            };
            let last = &piece[piece.len() - 1];
            let mean = |axis: usize| piece.iter().map(|it| it.to[axis]).sum::<f64>();
            let center = [0, 1].map(|axis| mean(axis) / piece.len() as f64);
            let normal = unit([first.to[1] - last.to[1], last.to[0] - first.to[0]]);
            let height = |point| height([center, normal], point);
            if apart(first, last) <= 4.0 * CELL && piece.iter().all(|it| height(it.to).abs() < 0.03)
            {
                let normal = normal.map(|it| it * height(first.from).signum());
                self.0.entry(cell(center)).or_insert([center, normal]);
            }
        }
    }
}

fn height([center, normal]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    (point[0] - center[0]) * normal[0] + (point[1] - center[1]) * normal[1]
}

impl Surfaces for PointMap {
    fn nearest(&self, point: [f64; 2], reach: f64) -> Option<Surface> {
        let [column, row] = cell(point);
        let near = (-2..=2).flat_map(|right| (-2..=2).map(move |up| (right, up)));
        let near = near.filter_map(|(right, up)| {
            self.0
                .get(&[column.saturating_add(right), row.saturating_add(up)])
        });
        let apart =
            |[center, _]: &[[f64; 2]; 2]| (center[0] - point[0]).hypot(center[1] - point[1]);
        let piece = *near.min_by(|a, b| apart(a).total_cmp(&apart(b)))?;
        let (distance, normal) = (height(piece, point), piece[1]);
        (distance.abs() <= reach).then_some(Surface { distance, normal })
    }
}
