//! Where the world is too tight, with the numbers.

use proviso_engine::in_words;
use proviso_model::Mission;
use proviso_runtime::funnel::Point;
use proviso_runtime::{Cause, Explanation, TroubleSpot};

use super::space::{BallSpace, Planar, Scale, Space};
use super::survey::{Bottleneck, Survey};
use crate::roadmap::{Diagnosis, Setting};
use crate::words::coordinates;

/// Probes along each side of a region's bounding box.
const PROBES: u32 = 80;

/// The clearance that a resting place needs.
fn resting_room(scale: &Scale) -> f64 {
    1.02 * scale.core + scale.reserve
}

/// The clearance in which a chain of funnels is sure to fit.
fn passing_room(scale: &Scale) -> f64 {
    resting_room(scale) + 2.0 * scale.finest
}

/// A needed length, rounded up, since less might not do.
pub fn at_least(length: f64) -> String {
    format!("{:.2} m", rounded_up(length))
}

pub fn rounded_up(length: f64) -> f64 {
    (length * 100.0).ceil() / 100.0
}

/// Says that a robot's start has the signed distance `free` to an obstacle.
pub fn blocked_start(position: &[f64], free: f64) -> String {
    let (at, depth) = (coordinates(position), -free + 0.0);
    format!(
        "The start {at} is {depth:.2} m inside an obstacle, unknown space or the outside of the world."
    )
}

/// Explains why no funnel holds the start.
pub fn no_room_to_start(mission: &Mission, space: &dyn BallSpace) -> Explanation {
    let Some(start) = &mission.start else {
        return Explanation::new(
            Cause::Geometry,
            false,
            "Nowhere in the world is there room to rest with these margins.",
        );
    };
    let (law, scale) = (space.law(), space.scale());
    let clearance = space.clearance(&law.locate(&start.state).point);
    let position = &start.state[..if mission.system.is_robot() {
        2
    } else {
        start.state.len()
    }];
    let at = coordinates(position);
    let (proved, note) = if !mission.system.is_robot() {
        let mut ranges = mission
            .system
            .state_variables()
            .iter()
            .map(|it| it.range)
            .zip(position);
        let mut bounds = mission.world.bounds.iter().flatten().zip(position);
        let is_lost = ranges.any(|(range, &value)| !range.contains(value))
            || bounds.any(|(range, &value)| !range.contains(value))
            || mission
                .world
                .obstacles
                .iter()
                .any(|it| it.contains(position));
        match is_lost {
            true => (
                true,
                format!("The start {at} is inside an obstacle or out of range."),
            ),
            false if clearance < resting_room(scale) => (
                false,
                format!(
                    "The start {at} is in no funnel: the disturbance and the latency need more room than the obstacles, the state's ranges and the input's limits leave there."
                ),
            ),
            false => (
                false,
                format!(
                    "The start {at} is in no funnel: it is too far from rest for the room around it and the limits on the input."
                ),
            ),
        }
    } else if clearance + scale.footprint <= 0.0 {
        (true, blocked_start(position, clearance + scale.footprint))
    } else {
        let needed = scale.footprint
            + resting_room(scale).max(2.0 * law.measurement_error() + scale.reserve);
        let note = format!(
            "The start {at} is {:.2} m from an obstacle. The robot's radius is {:.2} m, and with its errors it needs {}.",
            clearance + scale.footprint,
            scale.footprint,
            at_least(needed)
        );
        (clearance < 0.0, note)
    };
    let mut explanation = Explanation::new(Cause::Geometry, proved, &note);
    let position = position.to_vec();
    explanation.trouble.push(TroubleSpot { position, note });
    explanation
}

/// A robot's world, surveyed on a fine grid.
pub struct PlanarDiagnosis<'a> {
    mission: &'a Mission,
    survey: Survey<'a, Planar<'a>>,
}

impl<'a> PlanarDiagnosis<'a> {
    /// `None` unless the mission is a robot's.
    pub fn new(mission: &'a Mission, regions: &'a [u32]) -> Option<Self> {
        let is_robot = mission.system.is_robot();
        let space = is_robot.then(|| Planar::new(mission).ok())??;
        let survey = Survey::new(space, regions);
        Some(Self { mission, survey })
    }
}

impl Diagnosis for PlanarDiagnosis<'_> {
    fn setting(&self) -> Option<Setting> {
        self.survey.setting(self.mission)
    }

    fn band_width(&self) -> Option<f64> {
        Some(2.0 * passing_room(self.survey.space.scale()))
    }

    fn out_of_reach(&self, region: u32, shunned: &[u32]) -> TroubleSpot {
        let scale = self.survey.space.scale();
        let needs = Needs {
            across: 2.0 * resting_room(scale) + scale.finest,
            across_shares: String::new(),
            beside: 2.0 * passing_room(scale),
            body: 2.0 * scale.footprint,
            gap: 2.0 * (scale.footprint + passing_room(scale)),
            gap_shares: String::new(),
            otherwise: String::new(),
        };
        diagnose(self.mission, &self.survey, &needs, region, shunned)
    }
}

/// The room that a robot's law needs. The texts are sentences to add, each with a space before it.
pub struct Needs {
    /// The size of a region that it surely settles in, and what that is owed to.
    pub across: f64,
    pub across_shares: String,
    /// The width of a way for its centre.
    pub beside: f64,
    /// Its own width, that of a passage, and what the difference is owed to.
    pub body: f64,
    pub gap: f64,
    pub gap_shares: String,
    /// What else may keep it from a place, though the way is wide enough.
    pub otherwise: String,
}

/// Why no chain of funnels leads from the start into `region` and misses the `shunned` regions.
pub fn diagnose(
    mission: &Mission,
    survey: &Survey<impl Space>,
    needs: &Needs,
    region: u32,
    shunned: &[u32],
) -> TroubleSpot {
    let (space, scale) = (&survey.space, survey.space.scale());
    let name = &mission.regions[region as usize].name;
    let spot = |point: Point, note: &dyn Fn(String) -> String| TroubleSpot {
        position: point[..2].to_vec(),
        note: note(coordinates(&point[..2])),
    };
    let depth = |point: &Point| -space.region_distance(region as usize, point);
    let best = |measure: &dyn Fn(&Point) -> f64| {
        let parts = mission.regions[region as usize].shape.parts().iter();
        let probes = parts.map(|part| part.bounding_box()).flat_map(|ranges| {
            (0..(PROBES + 1).pow(2)).map(move |index| {
                let along = |i: usize, step: u32| {
                    ranges[i].low + ranges[i].width() * f64::from(step) / f64::from(PROBES)
                };
                [
                    along(0, index % (PROBES + 1)),
                    along(1, index / (PROBES + 1)),
                    0.0,
                    0.0,
                ]
            })
        });
        let rated = probes.map(|point| (measure(&point), point));
        rated
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("a shape has a part")
    };
    let (width, middle) = best(&depth);
    let (freedom, _) = best(&|point| {
        if depth(point) >= 0.0 {
            space.clearance(point)
        } else {
            f64::MIN
        }
    });
    let (room, roomiest) = best(&|point| depth(point).min(space.clearance(point)));
    let (needed, shares) = (at_least(needs.across), &needs.across_shares);
    if freedom + scale.footprint <= 0.0 {
        return spot(middle, &|at| {
            format!(
                "The region {name}, at {at}, lies inside an obstacle, unknown space or the outside of the world."
            )
        });
    } else if freedom <= 0.0 {
        let (distance, radius) = (freedom + scale.footprint, scale.footprint);
        return spot(middle, &|at| {
            format!(
                "No point of {name}, at {at}, is more than {distance:.2} m from an obstacle, and the robot's radius is {radius:.2} m."
            )
        });
    } else if 2.0 * width < needs.across {
        return spot(middle, &|at| {
            format!(
                "The region {name}, at {at}, is {:.2} m across. With its errors, the robot needs {needed} to be sure of being inside.{shares}",
                2.0 * width
            )
        });
    } else if 2.0 * room < needs.across {
        return spot(roomiest, &|at| {
            format!(
                "The part of {name} that the robot fits in, at {at}, is {:.2} m across, and with its errors it needs {needed}.{shares}",
                2.0 * room
            )
        });
    }

    let start = mission.start.as_ref();
    let neck = start.and_then(|start| survey.bottleneck(&start.state, region, shunned));
    let is_by_rule = |neck: &Bottleneck| {
        let is_near = |&it: &u32| {
            space.region_distance(it as usize, &neck.position) < neck.clearance + scale.finest
        };
        neck.clearance + 1e-6 < space.clearance(&neck.position) || shunned.iter().any(is_near)
    };
    let is_too_narrow = |neck: &Bottleneck| match is_by_rule(neck) {
        true => 2.0 * neck.clearance < rounded_up(needs.beside),
        false => 2.0 * (neck.clearance + scale.footprint) < rounded_up(needs.gap),
    };
    let Some(neck) = neck.filter(is_too_narrow) else {
        return spot(roomiest, &|at| {
            format!(
                "No chain of funnels leads to {name}, at {at}.{}",
                needs.otherwise
            )
        });
    };
    let names = shunned
        .iter()
        .map(|&it| mission.regions[it as usize].name.clone());
    if is_by_rule(&neck) {
        let (shunned, needed) = (in_words(names.collect()), at_least(needs.beside));
        let width = (2.0 * neck.clearance).max(0.0);
        return spot(neck.position, &|at| {
            format!(
                "The widest way to {name} that keeps out of {shunned} leaves the robot's centre {width:.2} m at {at}, and it needs {needed}."
            )
        });
    }
    let (gap, body) = (2.0 * (neck.clearance + scale.footprint), needs.body);
    let (needed, shares) = (at_least(needs.gap), &needs.gap_shares);
    if gap < 0.005 {
        return spot(neck.position, &|at| {
            format!(
                "The region {name} is walled off from the start; the wall is thinnest at {at}. The robot needs a gap of {needed}."
            )
        });
    }
    spot(neck.position, &|at| {
        format!(
            "The widest way to {name} has a gap of {gap:.2} m at {at}. The robot is {body:.2} m wide, and with its margins it needs {needed}.{shares}"
        )
    })
}
