//! Two robots that share a crossing.

use std::path::PathBuf;

use crate::Mission;

/// What a fleet file says. Both missions are robots', in one map frame, and have the same [`Crossing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fleet {
    /// The file's name without its folder and extension.
    pub name: String,
    /// The robots, in file order.
    pub robots: [Member; 2],
}

/// One robot of a fleet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// Its name, which is valid as a ROS namespace and as a file name.
    pub name: String,
    /// Its mission file.
    pub path: PathBuf,
    /// That file's mission, with the crossing added.
    pub mission: Mission,
}

/// The place that a robot shares with another. A fleet file adds it to a mission as the last
/// region, which is solid, and as the last guarantee: never to stay in it for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crossing {
    /// An index into [`Mission::regions`].
    pub region: usize,
    /// An index into [`Mission::guarantee`].
    pub rule: usize,
}
