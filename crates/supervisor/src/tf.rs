//! The tf tree, as its latest transforms give it.

use std::collections::HashMap;

use nalgebra::{Isometry3, Point3, Quaternion, UnitQuaternion, Vector3};

use crate::freshness::Timing;

/// A rigid transform. One made from bad numbers is all NaN, and so is every product with it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transform(Isometry3<f64>);

impl Transform {
    /// From a position, and a quaternion in x, y, z, w order.
    pub fn new(position: [f64; 3], [x, y, z, w]: [f64; 4]) -> Self {
        // Normalising turns a zero quaternion into NaN.
        let rotation = UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z));
        Self(Isometry3::from_parts(position.into(), rotation))
    }

    /// Its x, y and yaw.
    pub fn planar(&self) -> [f64; 3] {
        let forward = self.0.rotation * Vector3::x();
        let position = self.0.translation;
        [position.x, position.y, forward.y.atan2(forward.x)]
    }

    /// The x and y of a point in the child frame's plane.
    pub(crate) fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        (self.0 * Point3::new(x, y, 0.0)).xy().into()
    }
}

impl std::ops::Mul for Transform {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
}

struct Link {
    parent: String,
    transform: Transform,
    /// `None` for a static transform.
    timing: Option<Timing>,
}

/// The result of a look-up.
pub struct Chain {
    pub transform: Transform,
    /// That of the oldest link; `None` if all are static.
    pub timing: Option<Timing>,
}

/// Each frame's link to its parent.
#[derive(Default)]
pub struct TransformTree {
    links: HashMap<String, Link>,
}

impl TransformTree {
    /// Records where `child` is in `parent`.
    pub fn insert(
        &mut self,
        parent: &str,
        child: &str,
        transform: Transform,
        mut timing: Option<Timing>,
    ) {
        let (parent, child) = (bare(parent), bare(child));
        // A frozen source repeats its stamp, which must not make the link young again.
        let before = self.links.get(child).and_then(|link| link.timing);
        if before.map(|t| t.stamp) == timing.map(|t| t.stamp) {
            timing = before;
        }
        let link = Link {
            parent: parent.to_owned(),
            transform,
            timing,
        };
        self.links.insert(child.to_owned(), link);
    }

    /// Where `source` is in `target`, if the two are connected.
    pub fn lookup(&self, target: &str, source: &str) -> Option<Chain> {
        let (target, source) = (bare(target), bare(source));
        let meeting = self
            .ancestors(source)
            .find(|frame| self.ancestors(target).any(|other| other == *frame))?;
        let mut timing = None::<Timing>;
        let mut climb = |from| {
            let below = self.ancestors(from).take_while(|frame| *frame != meeting);
            below.fold(Transform::default(), |product, frame| {
                let link = &self.links[frame];
                let both = timing.into_iter().chain(link.timing);
                timing = both.min_by(|a, b| a.measured().total_cmp(&b.measured()));
                link.transform * product
            })
        };
        let transform = Transform(climb(target).0.inverse()) * climb(source);
        Some(Chain { transform, timing })
    }

    /// A frame, its parent, and so on. The bound on the length cuts loops.
    fn ancestors<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = &'a str> {
        let parent = |frame: &&str| self.links.get(*frame).map(|link| link.parent.as_str());
        std::iter::successors(Some(frame), parent).take(self.links.len() + 1)
    }
}

/// Drivers ported from ROS 1 still begin frame names with a slash.
pub fn bare(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

#[cfg(test)]
pub mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    pub fn at(x: f64, y: f64, yaw: f64) -> Transform {
        Transform::new(
            [x, y, 0.0],
            [0.0, 0.0, (yaw / 2.0).sin(), (yaw / 2.0).cos()],
        )
    }

    fn timing(stamp: f64, received: f64) -> Option<Timing> {
        Some(Timing { stamp, received })
    }

    #[test]
    fn a_chain_composes_through_a_common_ancestor() {
        let mut frames = TransformTree::default();
        frames.insert("earth", "map", at(1.0, 0.0, 0.0), None);
        frames.insert("/earth", "site", at(0.0, 2.0, FRAC_PI_2), timing(5.0, 5.0));
        frames.insert("site", "odom", at(3.0, 0.0, 0.0), timing(7.0, 7.0));
        let chain = frames.lookup("map", "/odom").unwrap();
        for (found, expected) in chain
            .transform
            .planar()
            .into_iter()
            .zip([-1.0, 5.0, FRAC_PI_2])
        {
            assert!(
                (found - expected).abs() < 1e-12,
                "{found} is not {expected}"
            );
        }
        assert_eq!(chain.timing, timing(5.0, 5.0));
        assert!(frames.lookup("map", "laser").is_none());
        assert!(frames.lookup("map", "earth").unwrap().timing.is_none());
    }

    #[test]
    fn a_repeated_stamp_keeps_its_first_arrival() {
        let mut frames = TransformTree::default();
        frames.insert("map", "odom", at(0.0, 0.0, 0.0), timing(9.0, 8.0));
        frames.insert("map", "odom", at(0.0, 0.0, 0.0), timing(9.0, 8.9));
        assert_eq!(
            frames.lookup("map", "odom").unwrap().timing,
            timing(9.0, 8.0)
        );
    }

    #[test]
    fn loops_end_and_zero_quaternions_are_not_numbers() {
        let mut frames = TransformTree::default();
        frames.insert("a", "b", at(0.0, 0.0, 0.0), None);
        frames.insert("b", "a", at(0.0, 0.0, 0.0), None);
        assert!(frames.lookup("map", "a").is_none());
        assert!(Transform::new([0.0; 3], [0.0; 4]).planar()[2].is_nan());
    }
}
