//! Each basin against the world and the regions.

use std::collections::BTreeSet;
use std::f64::consts::{FRAC_PI_2, PI};

use proviso_model::{Heading, Mission, Region, Shape};
use proviso_runtime::tube::{Kind, Node, Tube, TubeController};

use super::law::Bounds;
use super::{angle_between, departure, facing, name, rectangle};
use crate::geometry::{Obstacles, Rectangle, holds_ball, length, misses_ball, turned};
use crate::report::{Finding, coordinates, counted, require};

/// The positions of a basin.
enum Positions {
    Disc([f64; 2], f64),
    Rectangle(Rectangle),
}

impl Positions {
    /// Whether they are covered by discs that pass `test`.
    fn pass(&self, test: impl Fn([f64; 2], f64) -> bool) -> bool {
        match self {
            Self::Disc(center, radius) => test(*center, *radius),
            Self::Rectangle(rectangle) => rectangle.flaw(test).is_none(),
        }
    }
}

pub(super) struct Basins<'a> {
    mission: &'a Mission,
    bounds: &'a Bounds<'a>,
    obstacles: Obstacles<'a>,
}

impl<'a> Basins<'a> {
    pub fn new(mission: &'a Mission, bounds: &'a Bounds<'a>) -> Self {
        let obstacles = Obstacles::new(&mission.world);
        Self {
            mission,
            bounds,
            obstacles,
        }
    }

    /// A node's basin: its positions, and its headings if they are limited.
    fn basin(&self, node: &Node) -> Option<(Positions, Option<(f64, f64)>)> {
        let reserve = self.bounds.law.reserve;
        Some(match &node.kind {
            Kind::Disc { radius } | Kind::Stand { radius, .. } => {
                (Positions::Disc(node.center, radius + reserve), facing(node))
            }
            Kind::Tube(tube) => {
                let halves = [tube.half_length + reserve, tube.half_width + reserve];
                (
                    Positions::Rectangle(Rectangle {
                        halves,
                        ..rectangle(node, tube)
                    }),
                    facing(node),
                )
            }
            Kind::Departure(tube) => {
                let reach = departure::reach(self.bounds, node, tube)?;
                (
                    Positions::Rectangle(reach.basin),
                    facing(node).map(|(angle, _)| (angle, reach.turn)),
                )
            }
        })
    }

    pub fn check_world(&self, body: &TubeController) -> Finding {
        for (index, node) in (0..).zip(&body.nodes) {
            let hazard = self.hazard(node);
            require!(
                hazard.is_none(),
                "{} {}",
                name(body, index),
                hazard.unwrap_or_default()
            );
        }
        let basins = counted(body.nodes.len(), "basin");
        Ok(format!("{basins} clear of the world and within the limits"))
    }

    /// What can go wrong in a node, as the rest of a sentence about it.
    fn hazard(&self, node: &Node) -> Option<String> {
        let (law, robot) = (self.bounds.law, self.bounds.robot);
        let Some((positions, _)) = self.basin(node) else {
            return Some("need not lead the robot away".into());
        };
        let touched = match (&node.kind, &positions) {
            (Kind::Disc { radius }, _) if *radius < law.core => {
                return Some("does not hold its core".into());
            }
            (_, Positions::Disc(center, radius)) => {
                match robot.polygon().filter(|_| robot.is_holonomic()) {
                    Some(corners) => {
                        let placed: Vec<_> = corners
                            .iter()
                            .map(|it| [0, 1].map(|i| center[i] + it[i]))
                            .collect();
                        self.obstacles.touched_by_polygon(
                            &placed,
                            radius + robot.radius() * robot.heading_error(),
                        )
                    }
                    None => self
                        .obstacles
                        .touched_by_disc(*center, radius + robot.radius()),
                }
            }
            (Kind::Departure(tube), _) => {
                let reach = departure::reach(self.bounds, node, tube)?;
                let contact = departure::first_contact(self.bounds, &self.obstacles, tube, &reach);
                contact.map(|at| format!("something from {}", coordinates(&at)))
            }
            (Kind::Tube(tube), Positions::Rectangle(basin)) => {
                match self.bounds.core_length(tube) {
                    Ok(_) => self.touched_in_tube(tube, basin),
                    Err(flaw) => return Some(flaw.into()),
                }
            }
            (Kind::Disc { .. } | Kind::Stand { .. }, Positions::Rectangle(_)) => {
                unreachable!("their basins are round")
            }
        };
        let fastest = node.speed_limit.max(law.drive.limit);
        let is_slow_enough = |center, radius: f64| {
            fastest <= self.obstacles.speed_limit(center, radius * (1.0 - 1e-7))
        };
        (touched.map(|thing| format!("lets the robot touch {thing}"))).or_else(|| {
            (!positions.pass(is_slow_enough))
                .then(|| format!("allows {fastest} m/s, which the speed mask does not"))
        })
    }

    /// The footprint stays in a rectangle around the basin, and within its radius of the basin.
    fn touched_in_tube(&self, tube: &Tube, basin: &Rectangle) -> Option<String> {
        let robot = self.bounds.robot;
        let reach = |direction: f64| {
            let corners = robot.polygon().into_iter().flatten().map(|&corner| {
                let [x, y] = turned(corner, -direction);
                match y.atan2(x).abs() <= tube.bound {
                    true => x.hypot(y),
                    false => x * tube.bound.cos() + y.abs() * tube.bound.sin(),
                }
            });
            corners.reduce(f64::max).unwrap_or(robot.radius())
        };
        let [front, left, rear, right] = [0.0, FRAC_PI_2, PI, -FRAC_PI_2].map(reach);
        let swept = Rectangle {
            center: basin.at([(front - rear) / 2.0, (left - right) / 2.0]),
            halves: [
                basin.halves[0] + (front + rear) / 2.0,
                basin.halves[1] + (left + right) / 2.0,
            ],
            ..*basin
        };
        let flaw = swept.flaw(|center, radius| {
            length(basin.excess(center).map(|it| it.max(0.0))) - radius > robot.radius()
                || self.obstacles.touched_by_disc(center, radius).is_none()
        })?;
        Some(
            self.obstacles
                .touched_by_disc(flaw, 1e-3)
                .unwrap_or_else(|| "something".into()),
        )
    }

    pub fn check_regions(&self, body: &TubeController) -> Finding {
        let (mission, robot) = (self.mission, self.bounds.robot);
        let rules = mission.assume.iter().chain(&mission.guarantee);
        let names: BTreeSet<&str> = rules.flat_map(|rule| rule.formula.atoms()).collect();
        let regions = (0..)
            .zip(&mission.regions)
            .filter(|it| names.contains(&*it.1.name));
        let named: Vec<(u32, &Region, Option<Heading>)> = regions
            .map(|(number, it)| (number, it, mission.region_heading(number as usize)))
            .collect();
        let inner = robot.polygon().map_or(robot.radius(), |corners| {
            inner_radius(corners, robot.radius())
        });
        for (index, node) in (0..).zip(&body.nodes) {
            let (zone, Some((positions, headings))) =
                (&body.switching.zones[node.zone as usize], self.basin(node))
            else {
                continue;
            };
            for &(
                number,
                Region {
                    name: title,
                    shape,
                    solid,
                    ..
                },
                heading,
            ) in &named
            {
                let (holds, solid) = (zone.inside.contains(&number), f64::from(*solid));
                let apart = heading.zip(headings).map(|(wanted, (angle, bound))| {
                    (angle_between(wanted.angle, angle), bound, wanted.tolerance)
                });
                let is_constant = || match holds {
                    true => {
                        (heading.is_none()
                            || apart.is_some_and(|(apart, bound, tolerance)| {
                                apart + bound <= tolerance
                            }))
                            && positions.pass(|center, radius| {
                                holds_ball(shape, &center, radius - solid * inner)
                            })
                    }
                    false => {
                        apart.is_some_and(|(apart, bound, tolerance)| apart - bound > tolerance)
                            || positions.pass(|center, radius| {
                                misses_ball(shape, &center, radius + solid * robot.radius())
                            })
                    }
                };
                require!(
                    zone.straddled.contains(&number) || is_constant(),
                    "{} counts as {} `{title}`, but not all of its basin is",
                    name(body, index),
                    if holds { "inside" } else { "outside" }
                );
            }
        }
        let regions = counted(named.len(), "region");
        Ok(format!("each basin agrees with its zone on {regions}"))
    }
}

/// The radius of the largest disc about the origin that the polygon holds, by bisection.
fn inner_radius(corners: &[[f64; 2]], outer: f64) -> f64 {
    let (polygon, mut low, mut high) = (Shape::Polygon(corners.to_vec()), 0.0, outer);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if holds_ball(&polygon, &[0.0; 2], middle) {
            low = middle
        } else {
            high = middle
        }
    }
    low
}
