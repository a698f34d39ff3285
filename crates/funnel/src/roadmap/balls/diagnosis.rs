//! Where the world is too tight, with the numbers.

use proviso_engine::in_words;
use proviso_model::{Mission, Uncertainty};
use proviso_runtime::funnel::Point;
use proviso_runtime::{Cause, Explanation, TroubleSpot};

use super::space::{Planar, Scale, Space};
use super::survey::Survey;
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
fn at_least(length: f64) -> String {
    format!("{:.2} m", (length * 100.0).ceil() / 100.0)
}

/// Explains why no funnel holds the start.
pub fn no_room_to_start(mission: &Mission, space: &dyn Space) -> Explanation {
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
        let depth = -(clearance + scale.footprint) + 0.0;
        (
            true,
            format!(
                "The start {at} is {depth:.2} m inside an obstacle, unknown space or the outside of the world."
            ),
        )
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
    survey: Survey<'a>,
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
        diagnose(self.mission, &self.survey, region, shunned)
    }
}

fn diagnose(mission: &Mission, survey: &Survey, region: u32, shunned: &[u32]) -> TroubleSpot {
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
    let needed = at_least(2.0 * (resting_room(scale) + scale.finest / 2.0));
    let Uncertainty {
        position,
        velocity,
        latency,
        ..
    } = mission.uncertainty;
    let errors = format!("position {position} m, velocity {velocity} m/s, latency {latency} s");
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
    } else if width < resting_room(scale) + scale.finest / 2.0 {
        return spot(middle, &|at| {
            format!(
                "The region {name}, at {at}, is {:.2} m across. With its errors ({errors}), the robot needs {needed} to be sure of being inside.",
                2.0 * width
            )
        });
    } else if room < resting_room(scale) + scale.finest / 2.0 {
        return spot(roomiest, &|at| {
            format!(
                "The part of {name} that the robot fits in, at {at}, is {:.2} m across, and with its errors it needs {needed}.",
                2.0 * room
            )
        });
    }

    let start = mission.start.as_ref();
    let Some(neck) = start.and_then(|start| survey.bottleneck(&start.state, region, shunned))
    else {
        return spot(roomiest, &|at| {
            format!("No chain of funnels leads to {name}, at {at}.")
        });
    };
    let names = shunned
        .iter()
        .map(|&it| mission.regions[it as usize].name.clone());
    let is_by_rule = neck.clearance + 1e-6 < space.clearance(&neck.position) || {
        shunned.iter().any(|&it| {
            space.region_distance(it as usize, &neck.position) < neck.clearance + scale.finest
        })
    };
    if is_by_rule {
        let (shunned, needed) = (
            in_words(names.collect()),
            at_least(2.0 * passing_room(scale)),
        );
        let width = (2.0 * neck.clearance).max(0.0);
        return spot(neck.position, &|at| {
            format!(
                "The widest way to {name} that keeps out of {shunned} leaves the robot's centre {width:.2} m at {at}, and it needs {needed}."
            )
        });
    }
    let (gap, body) = (
        2.0 * (neck.clearance + scale.footprint),
        2.0 * scale.footprint,
    );
    let needed = at_least(body + 2.0 * passing_room(scale));
    if gap < 0.005 {
        return spot(neck.position, &|at| {
            format!(
                "The region {name} is walled off from the start; the wall is thinnest at {at}. The robot needs a gap of {needed}."
            )
        });
    }
    spot(neck.position, &|at| {
        format!(
            "The widest way to {name} has a gap of {gap:.2} m at {at}. The robot is {body:.2} m wide, and with its margins it needs {needed}."
        )
    })
}
