//! `~/markers`: the regions, the robot, the active funnel and the way ahead.

use proviso_model::{Heading, Mission, Robot, Shape};
use proviso_supervisor::{Supervisor, Tick};
use r2r::geometry_msgs::msg::{Point, Pose, Quaternion, Vector3};
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::ros::{Node, Outbox, Pace, Result, header, latched};

const GREY: [f32; 3] = [0.45, 0.45, 0.45];
const BLUE: [f32; 3] = [0.0, 0.45, 0.7];
const GREEN: [f32; 3] = [0.0, 0.62, 0.45];
const ORANGE: [f32; 3] = [0.9, 0.6, 0.0];
const RED: [f32; 3] = [0.84, 0.37, 0.0];

pub struct Markers {
    publisher: Outbox<MarkerArray>,
    frame: String,
    pace: Pace,
    robot: Option<Robot>,
    /// By region.
    headings: Vec<Option<Heading>>,
}

impl Markers {
    pub fn new(node: &mut Node, frame: String, mission: &Mission) -> Result<Self> {
        let mut markers = Self {
            publisher: node.publisher("~/markers", latched(1))?,
            frame,
            pace: Pace::new(0.2),
            robot: None,
            headings: Vec::new(),
        };
        markers.show(mission);
        Ok(markers)
    }

    /// Takes note of the mission that is running.
    pub fn show(&mut self, mission: &Mission) {
        self.robot = mission.robot();
        let regions = 0..mission.regions.len();
        self.headings = regions.map(|it| mission.region_heading(it)).collect();
    }

    /// Each message is the whole picture. None is drawn while nobody looks.
    pub fn publish(&mut self, now: f64, tick: &Tick, supervisor: &Supervisor) {
        if !self.pace.is_due() || !self.publisher.is_heard() {
            return;
        }
        let (runtime, state) = (supervisor.runtime(), supervisor.estimate());
        let mission = runtime.mission();
        let clear = Marker {
            header: header(now, &self.frame),
            action: Marker::DELETEALL as i32,
            ..Marker::default()
        };
        let mut picture = Picture(vec![clear]);

        let regions = mission
            .regions
            .iter()
            .zip(runtime.readings())
            .zip(&self.headings);
        for ((region, holds), heading) in regions.filter(|it| it.0.0.condition.is_none()) {
            let color = if *holds {
                GREEN
            } else if region.solid {
                RED
            } else {
                BLUE
            };
            picture.shape("regions", color, &region.shape);
            let center: Vec<_> = region
                .shape
                .bounding_box()
                .iter()
                .map(|range| range.center())
                .collect();
            picture
                .solid(
                    "names",
                    color,
                    Marker::TEXT_VIEW_FACING as i32,
                    &center,
                    0.2,
                )
                .text = region.name.clone();
            if let Some(heading) = heading {
                picture.wedge("headings", color, &center, *heading);
            }
        }
        for obstacle in &mission.world.obstacles {
            picture.shape("obstacles", GREY, obstacle);
        }
        if let Some(bounds) = &mission.world.bounds {
            let (min, max) = bounds.iter().map(|range| (range.low, range.high)).unzip();
            picture.shape("obstacles", GREY, &Shape::Box { min, max });
        }
        if let Some(funnel) = runtime.active_funnel() {
            picture.ring("funnel", ORANGE, &runtime.controller().outline(funnel, 48));
        }
        if !state.is_empty() {
            let way = runtime.way_ahead();
            picture.line(
                "way",
                GREEN,
                [state].into_iter().chain(way.iter().map(Vec::as_slice)),
            );
            if let Some(robot) = self.robot.as_ref().filter(|it| it.polygon().is_some()) {
                picture.ring("robot", GREY, &robot.outline(state));
            } else {
                let width = (2.0 * mission.system.radius()).max(0.08);
                let disc = picture.solid("robot", GREY, Marker::CYLINDER as i32, state, width);
                disc.scale.z = 0.05;
            }
        }
        if !tick.report.nearest_winning.is_empty() {
            picture.solid(
                "nearest_winning",
                RED,
                Marker::SPHERE as i32,
                &tick.report.nearest_winning,
                0.1,
            );
        }
        self.publisher.send(&MarkerArray { markers: picture.0 });
    }
}

/// Markers, of which the first clears the screen and lends the others its header.
struct Picture(Vec<Marker>);

impl Picture {
    fn solid(
        &mut self,
        group: &str,
        [r, g, b]: [f32; 3],
        kind: i32,
        at: &[f64],
        size: f64,
    ) -> &mut Marker {
        let index = self.0.len();
        self.0.push(Marker {
            header: self.0[0].header.clone(),
            ns: group.to_owned(),
            id: index as i32,
            type_: kind,
            pose: Pose {
                position: on_floor(at),
                orientation: Quaternion {
                    x: 0.0,
                    y: 0.0,
                    z: 0.0,
                    w: 1.0,
                },
            },
            scale: Vector3 {
                x: size,
                y: size,
                z: size,
            },
            color: ColorRGBA { r, g, b, a: 1.0 },
            ..Marker::default()
        });
        &mut self.0[index]
    }

    fn line<'a>(&mut self, group: &str, color: [f32; 3], points: impl Iterator<Item = &'a [f64]>) {
        let points: Vec<_> = points.map(on_floor).collect();
        if points.len() > 1 {
            self.solid(group, color, Marker::LINE_STRIP as i32, &[], 0.02)
                .points = points;
        }
    }

    fn ring(&mut self, group: &str, color: [f32; 3], corners: &[[f64; 2]]) {
        self.line(
            group,
            color,
            corners
                .iter()
                .chain(corners.first())
                .map(|corner| &corner[..]),
        );
    }

    /// The sector of the headings that a region admits.
    fn wedge(&mut self, group: &str, color: [f32; 3], center: &[f64], heading: Heading) {
        let rim = (-8..=8).map(|step| {
            let (sin, cos) = (heading.angle + heading.tolerance * f64::from(step) / 8.0).sin_cos();
            [center[0] + 0.5 * cos, center[1] + 0.5 * sin]
        });
        self.ring(
            group,
            color,
            &Vec::from_iter(rim.chain([[center[0], center[1]]])),
        );
    }

    fn shape(&mut self, group: &str, color: [f32; 3], shape: &Shape) {
        shape
            .outlines()
            .iter()
            .for_each(|outline| self.ring(group, color, outline));
    }
}

fn on_floor(state: &[f64]) -> Point {
    let coordinate = |axis: usize| state.get(axis).copied().unwrap_or_default();
    Point {
        x: coordinate(0),
        y: coordinate(1),
        z: 0.0,
    }
}
