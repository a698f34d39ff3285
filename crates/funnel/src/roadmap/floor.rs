//! Over-approximations of how the system can move between labels, for proofs of impossibility.

use proviso_model::{Interval, Mission};

use super::labels::Labels;
use super::signature::Signature;

/// Rooms, each with the labels that it can show.
#[derive(Clone, Debug)]
pub struct Floor {
    pub labels: Labels,
    /// For each room, the rooms and labels that the next step may have.
    pub moves: Vec<Vec<(u32, u32)>>,
}

impl Floor {
    /// One room with every label: the system jumps as it likes.
    pub fn open(labels: &Labels) -> Self {
        Self {
            moves: vec![
                (0..labels.all().len() as u32)
                    .map(|label| (0, label))
                    .collect(),
            ],
            labels: labels.clone(),
        }
    }
}

const MAX_LABELS: usize = 2048;

/// A floor on which every real run can be played, and the start's room.
pub struct Setting {
    pub floor: Floor,
    pub start_room: u32,
}

impl Setting {
    /// One room, in which regions can hold together if their bounding boxes meet.
    pub fn open(mission: &Mission, regions: &[u32]) -> Option<Self> {
        let extent = |region: u32| {
            let region = &mission.regions[region as usize];
            let grown = if region.solid {
                mission.system.radius()
            } else {
                0.0
            };
            let grow = move |range: Interval| (range.low - grown, range.high + grown);
            region.shape.bounding_box().into_iter().map(grow)
        };
        let meet = |a: u32, b: u32| {
            extent(a)
                .zip(extent(b))
                .all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
        };
        let mut labels = Labels::default();
        labels.intern(Signature::default());
        for &region in regions {
            let fitting = labels
                .all()
                .iter()
                .filter(|label| label.inside.iter().all(|&it| meet(it, region)));
            let larger: Vec<Vec<u32>> = fitting
                .map(|label| [&label.inside[..], &[region]].concat())
                .collect();
            for label in larger {
                labels.intern(Signature::exact(label));
            }
            if labels.all().len() > MAX_LABELS {
                return None;
            }
        }
        Some(Self {
            floor: Floor::open(&labels),
            start_room: 0,
        })
    }
}
