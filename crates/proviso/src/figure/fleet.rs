//! Two robots in one image.

use proviso_model::{Fleet, Interval, Mission};
use proviso_sim::FleetRun;

use super::picture::{draw, title};
use super::plane::{Plane, mode_color};

/// A PNG image of the fleet's world and regions, with each robot's start, or its path in `run`.
pub fn fleet_picture(fleet: &Fleet, run: Option<&FleetRun>) -> Vec<u8> {
    let legend = [0, 1].map(|robot| (&*fleet.robots[robot].name, mode_color(Some(1 - robot))));
    let title = title(
        &fleet.name,
        run.map(|it| (it.runs[0].duration, it.passed())),
    );
    draw(
        Plane::new(&shared_world(fleet), None),
        &title,
        &legend,
        |sheet| {
            for (robot, member) in fleet.robots.iter().enumerate() {
                let own = run.map(|run| &run.runs[robot]);
                sheet.draw_motion(&member.mission, own, |_| legend[robot].1);
            }
        },
    )
}

/// A mission for drawing only: the regions of both, and no fence that holds for just one.
fn shared_world(fleet: &Fleet) -> Mission {
    let [first, second] = fleet.robots.each_ref().map(|robot| &robot.mission);
    let mut shared = first.clone();
    let (world, other) = (&mut shared.world, &second.world);
    world.map = world.map.take().or(other.map.clone());
    (world.keepout, world.speed) = (None, None);
    world.obstacles.retain(|it| other.obstacles.contains(it));
    let hull = |(a, b): (&Interval, &Interval)| Interval {
        low: a.low.min(b.low),
        high: a.high.max(b.high),
    };
    let both = world.bounds.as_ref().zip(other.bounds.as_ref());
    world.bounds = both.map(|(a, b)| a.iter().zip(b).map(hull).collect());
    let new = second
        .regions
        .iter()
        .filter(|it| !first.regions.contains(it));
    shared.regions.extend(new.cloned());
    shared
}
