//! The collision monitor, flags from the scan, and the comparison of scans with the map.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::base::Base;
use crate::collision_monitor::{CollisionMonitor, Scene};
use crate::pose_history::PoseHistory;
use crate::scan::{Deskewer, Placement};

const FROM_SCAN: (&str, &str) = ("[closed]}", "[closed], from_scan: {closed: door}}");

fn scan(now: f64, ranges: Vec<f32>) -> Scan {
    Scan {
        timing: Timing::new(now, now),
        angle_increment: TAU / 360.0,
        range_min: 0.05,
        range_max: 3.5,
        ranges,
        ..Scan::default()
    }
}

/// It meets something along one beam only.
fn one_return(now: f64, degrees: usize, range: f32) -> Scan {
    let mut ranges = vec![f32::INFINITY; 360];
    ranges[degrees] = range;
    scan(now, ranges)
}

/// The corridor's walls, with each beam cast from a pose of its own.
fn walls(now: f64, pose_of: impl Fn(f64) -> [f64; 3]) -> Scan {
    let range = |beam: u16| {
        let share = f64::from(beam) / 360.0;
        let [x, y, yaw] = pose_of(share);
        let (sin, cos) = (yaw + share * TAU).sin_cos();
        (-x / cos)
            .max((6.0 - x) / cos)
            .min((-y / sin).max((2.0 - y) / sin)) as f32
    };
    scan(now, (0..360).map(range).collect())
}

/// The gap in centimetres at which a robot at (x, 1) that faces east is stopped.
fn gap(mission: &Mission, x: f64, scan: &Scan, twist: Twist) -> Option<f64> {
    let (base, mut history) = (Base::of(mission).unwrap(), PoseHistory::default());
    history.insert(1.0, [x, 1.0, 0.0]);
    let placement = Placement {
        base: &base,
        history: &history,
        mount: Transform::default(),
        rates: [0.0; 2],
        noise: 0.05,
    };
    let scene = Scene {
        base: &base,
        world: &mission.world,
        view: &Deskewer::default().place(scan, &placement),
        pose: [x, 1.0, 0.0],
        scan_interval: 0.5,
        margin: 0.15,
    };
    let stop = CollisionMonitor::default().check(&scene, twist).err();
    stop.map(|report| (report.value * 100.0).round())
}

#[test]
fn only_what_is_unmapped_and_in_the_way_counts() {
    let mission = corridor(&[]);
    let gap = |x, degrees, range, twist| gap(&mission, x, &one_return(1.0, degrees, range), twist);
    let (ahead, back) = ([0.5, 0.0, 0.0], [-0.1, 0.0, 0.0]);
    assert_eq!(gap(1.0, 0, 0.5, ahead), Some(37.0));
    assert_eq!(gap(1.0, 0, 0.7, ahead), None);
    assert_eq!(gap(1.0, 0, 0.5, back), None);
    assert_eq!(gap(1.0, 180, 0.5, back), Some(37.0));
    assert_eq!(gap(1.0, 30, 0.5, ahead), None);
    assert!(gap(1.0, 30, 0.5, [0.5, 0.0, 1.0]).is_some(), "on its arc");
    assert_eq!(gap(1.0, 0, 0.12, [0.0, 0.0, 2.0]), None, "a disc turns");
    assert_eq!(gap(5.5, 0, 0.48, ahead), None, "the end wall");

    // REP 117
    for nothing in [f32::NAN, f32::INFINITY, 0.0, 0.01, 0.08] {
        assert_eq!(gap(1.0, 0, nothing, ahead), None, "{nothing}");
    }
    assert_eq!(gap(1.0, 0, f32::NEG_INFINITY, ahead), Some(0.0));
}

#[test]
fn a_polygon_passes_what_its_enclosing_disc_would_touch_but_does_not_turn_into_it() {
    let corners = "footprint: [[0.4, 0.1], [-0.4, 0.1], [-0.4, -0.1], [0.4, -0.1]]";
    let (mission, beside) = (corridor(&[("radius: 0.1,", &format!("{corners},"))]), 0.2);
    let gap = |twist| gap(&mission, 1.0, &one_return(1.0, 80, beside), twist);
    assert_eq!(gap([0.5, 0.0, 0.0]), None);
    assert_eq!(gap([0.0, 0.0, 1.0]), Some(0.0));
}

#[test]
fn the_scanner_is_placed_by_tf() {
    let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 0.0]);
    let mut behind = one_return(bench.now, 180, 0.15);
    behind.frame = "laser".into();
    bench.supervisor.hear_scan(behind);
    bench.stops_at_once_for(Code::WaitingForTransform);
    (bench.supervisor).hear_transform("base_link", "laser", at(0.1, 0.0, PI), None);
    bench.stops_at_once_for(Code::Obstacle);
    bench.supervisor.hear_scan(scan(bench.now, vec![f32::NAN]));
    bench.stops_at_once_for(Code::InvalidScan);
}

#[test]
fn an_obstacle_ahead_does_not_keep_it_from_turning_away() {
    let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 1.3]);
    bench.supervisor.hear_scan(one_return(bench.now, 0, 0.25));
    assert!(bench.settles()[0] > 3.95);
}

#[test]
fn a_door_out_of_sight_is_neither_open_nor_shut() {
    let mut bench = Bench::new(&corridor(&[FROM_SCAN]), [1.5, 1.0, 0.0], |_| {});
    let mut closed_after = |range, range_max| {
        let mut scan = one_return(bench.now + PERIOD, 0, range);
        scan.range_max = range_max;
        bench.supervisor.hear_scan(scan);
        (bench.tick().report.code, bench.supervisor.context().flag(0))
    };
    assert_eq!(closed_after(9.0, 1.0), (Code::WaitingForContext, None));
    assert_eq!(closed_after(1.45, 3.0).1, Some(true));
    assert_eq!(closed_after(9.0, 1.0).1, Some(true));
    assert_eq!(closed_after(9.0, 3.0), (Code::Driving, Some(false)));
}

#[test]
fn a_spinning_robot_sees_no_ghost_whichever_way_its_driver_stamps() {
    const SWEEP: f64 = 0.2;
    let pose_at = |time: f64| [2.2, 0.7, 2.0 * time];
    for [first, last] in [[0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0_f64]] {
        let mut bench = Bench::new(&corridor(&[FROM_SCAN]), [0.0; 3], |_| {});
        bench.supervisor.release();
        for step in 0..300 {
            let now = bench.now + PERIOD;
            if step > 20 && step % 10 == 0 {
                let stamp = now - SWEEP * first.max(last);
                let time = |share| stamp + SWEEP * (first + share * (last - first));
                let mut scan = walls(now, |share| pose_at(time(share)));
                (scan.timing, scan.time_increment) = (Timing::new(stamp, now), SWEEP / 360.0);
                bench.supervisor.hear_scan(scan);
            }
            bench.pose = pose_at(now);
            bench.tick();
            assert_ne!(
                bench.supervisor.context().flag(0),
                Some(true),
                "{first} {last}"
            );
            assert_eq!(bench.supervisor.warnings().next(), None, "{first} {last}");
        }
        assert_eq!(bench.supervisor.context().flag(0), Some(false));
    }
}

#[test]
fn a_scan_shows_a_pose_that_is_worse_than_declared() {
    let finding = |[dx, dy, turn]: [f64; 3]| {
        let mut bench = Bench::new(&corridor(&[]), [1.5, 1.0, 0.3], |_| {});
        bench.supervisor.pause();
        for _ in 0..60 {
            let truth = |_| [1.5 + dx, 1.0 + dy, 0.3 + turn];
            bench.supervisor.hear_scan(walls(bench.now + PERIOD, truth));
            bench.tick();
        }
        let warning = bench.supervisor.warnings().next()?;
        Some((warning.message, (warning.value * 100.0).round()))
    };
    assert_eq!(finding([0.014, -0.014, 0.02]), None);
    let (message, value) = finding([0.06, -0.08, 0.0]).unwrap();
    assert!(message.contains("uncertainty.position") && value == 10.0);
    let (message, value) = finding([0.0, 0.0, -0.15]).unwrap();
    assert!(message.contains("uncertainty.heading") && value == 15.0);
    assert!(finding([0.0, 0.0, 1.3]).unwrap().0.contains("fits the map"));
}
