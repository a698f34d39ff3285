//! Odometry at 25 Hz that is late, lost, or stamped by another clock.

use std::collections::VecDeque;

use super::*;

/// Drives for six seconds, after one at rest, and returns the codes and the last warning.
fn drive(offset: f64, delay: f64, hold_on_warning: bool) -> (Vec<Code>, Option<Report>) {
    let mut bench = Bench::new(&corridor(&[]), [1.5, 1.0, 0.0], |settings| {
        (settings.command_delay, settings.hold_on_warning) = (0.0, hold_on_warning);
    });
    let (mut under_way, mut codes) = (VecDeque::new(), Vec::new());
    bench.supervisor.pause();
    for step in 0..350 {
        let now = bench.now + PERIOD;
        if step % 2 == 0 {
            under_way.push_back((now, bench.pose));
        }
        while let Some(&(time, pose)) = under_way.front().filter(|it| it.0 + delay <= now + 1e-9) {
            (bench.supervisor).hear_odometry(odometry(pose, Timing::new(time + offset, now)));
            under_way.pop_front();
        }
        if step == 50 {
            bench.supervisor.resume();
        }
        codes.push(bench.obey().report.code);
    }
    (codes, bench.supervisor.warnings().next())
}

#[test]
fn a_true_clock_gets_no_warning_whatever_the_delay() {
    for delay in [0.0, 0.06, 0.14] {
        let (codes, warning) = drive(0.0, delay, true);
        assert_eq!(warning, None, "{delay}");
        assert!(codes.iter().all(|it| it.level() != Level::Fault), "{delay}");
    }
}

#[test]
fn an_offset_is_measured_even_where_a_delay_cancels_it() {
    for (offset, delay, word) in [
        (0.2, 0.2, "ahead"),
        (0.1, 0.0, "ahead"),
        (-0.06, 0.02, "behind"),
        (-0.3, 0.0, "behind"),
    ] {
        let warning = drive(offset, delay, false).1.unwrap();
        assert!((warning.value - offset).abs() < 0.02, "{warning:?}");
        assert!(warning.message.contains(word) && warning.message.contains("chrony"));
    }
    assert_eq!(drive(0.2, 0.2, true).0.last(), Some(&Code::ClockMismatch));
}

#[test]
fn tf_bridges_lost_odometry_only_if_it_is_the_same_pose() {
    for (difference, code) in [(0.0, Code::Driving), (0.01, Code::StaleOdometry)] {
        let mut bench = Bench::under_way(&corridor(&[]), [1.5, 1.0, 0.0]);
        let mut step = |has_odometry| {
            let ([x, y, yaw], now) = (bench.pose, bench.now + PERIOD);
            let (pose, timing) = (at(x + difference, y, yaw), Some(Timing::new(now, now)));
            (bench.supervisor).hear_transform("odom", "base_link", pose, timing);
            let tick = if has_odometry {
                bench.tick()
            } else {
                bench.obey()
            };
            tick.report.code
        };
        step(true);
        assert_eq!([(); 10].map(|()| step(false))[9], code);
        assert!((0..15).any(|_| step(false) == Code::StaleOdometry));
    }
}
