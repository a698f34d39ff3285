//! Recent poses, from which the pose at the moment of a beam is interpolated.

use std::collections::VecDeque;

use crate::base::wrap;

/// Poses are kept for this many seconds, and no more of them than this.
const SPAN: f64 = 2.0;
const CAPACITY: usize = 4096;

/// Poses (x, y, yaw) in a frame that does not jump, by stamp.
#[derive(Clone, Debug, Default)]
pub struct PoseHistory {
    poses: VecDeque<(f64, [f64; 3])>,
    /// Where that frame now is on the map.
    pub correction: [f64; 3],
}

/// A pose on the map, between or beyond measurements.
#[derive(Clone, Copy, Debug)]
pub struct Interpolated {
    pub pose: [f64; 3],
    /// Times a bound on a rate, this bounds the error of the interpolation. It is in seconds.
    pub gap: f64,
}

impl PoseHistory {
    /// Stamps may come out of order. One from long before means that the clock was reset.
    pub fn insert(&mut self, stamp: f64, pose: [f64; 3]) {
        if self.newest().is_some_and(|newest| stamp < newest - SPAN) {
            self.poses.clear();
        }
        let index = self.poses.partition_point(|(time, _)| *time < stamp);
        match self.poses.get_mut(index) {
            Some(entry) if entry.0 == stamp => entry.1 = pose,
            _ => self.poses.insert(index, (stamp, pose)),
        }
        while self.poses.len() > CAPACITY || self.poses[0].0 < stamp - SPAN {
            self.poses.pop_front();
        }
    }

    /// The latest stamp.
    pub fn newest(&self) -> Option<f64> {
        self.poses.back().map(|(stamp, _)| *stamp)
    }

    /// The pose at `stamp`. Beyond the first and the last measurement it is the nearest.
    pub fn at(&self, stamp: f64) -> Option<Interpolated> {
        let index = self.poses.partition_point(|(time, _)| *time < stamp);
        let before = index.checked_sub(1).and_then(|it| self.poses.get(it));
        let (pose, gap) = match (before, self.poses.get(index)) {
            (Some((from, a)), Some((to, b))) => {
                let share = (stamp - from) / (to - from);
                let change = [b[0] - a[0], b[1] - a[1], wrap(b[2] - a[2])];
                let pose = std::array::from_fn(|axis| a[axis] + share * change[axis]);
                (pose, 2.0 * share * (to - stamp))
            }
            (Some((time, pose)), None) | (None, Some((time, pose))) => {
                (*pose, (stamp - time).abs())
            }
            (None, None) => return None,
        };
        Some(Interpolated {
            pose: compose(self.correction, pose),
            gap,
        })
    }
}

/// The pose `b`, given in the frame `a`.
pub fn compose(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    let [x, y] = place(a, [b[0], b[1]]);
    [x, y, a[2] + b[2]]
}

/// A point that is given in the frame `pose`.
pub fn place(pose: [f64; 3], [x, y]: [f64; 2]) -> [f64; 2] {
    let (sin, cos) = pose[2].sin_cos();
    [pose[0] + cos * x - sin * y, pose[1] + sin * x + cos * y]
}

/// The inverse of [`place`].
pub fn relative(pose: [f64; 3], [x, y]: [f64; 2]) -> [f64; 2] {
    place([0.0, 0.0, -pose[2]], [x - pose[0], y - pose[1]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_interpolates_the_short_way_round_whatever_the_order_of_arrival() {
        let mut history = PoseHistory::default();
        history.insert(11.0, [2.0, 0.0, -3.0]);
        history.insert(10.0, [1.0, 0.0, 3.0]);
        let middle = history.at(10.5).unwrap();
        assert_eq!((middle.pose[0], middle.gap), (1.5, 0.5));
        assert!((middle.pose[2] - std::f64::consts::PI).abs() < 1e-12);
        let beyond = history.at(11.25).unwrap();
        assert_eq!((beyond.pose[0], beyond.gap), (2.0, 0.25));
        history.insert(0.0, [7.0, 0.0, 0.0]);
        assert_eq!(history.newest(), Some(0.0));
    }
}
