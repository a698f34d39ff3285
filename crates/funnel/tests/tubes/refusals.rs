//! A refusal for want of room gives the true width, and what it is owed to.

use proviso_model::Mission;
use proviso_runtime::{Cause, Silent};

use crate::missions::{BAY, RECTANGLE, ROOM, START, TURTLEBOT, cart, door, errors, mission};

fn refusal(text: &str) -> Option<String> {
    let outcome = proviso_funnel::synthesize(&Mission::parse(text, ".").unwrap(), &Silent).unwrap();
    outcome
        .explanation
        .inspect(|it| assert_eq!(it.cause, Cause::Geometry))
        .map(|it| it.summary)
}

/// The numbers in `text` after `words`.
fn numbers_after(text: &str, words: &str) -> Vec<f64> {
    let (_, rest) = text.split_once(words).unwrap_or_else(|| panic!("{text}"));
    rest.split(' ').filter_map(|it| it.parse().ok()).collect()
}

#[test]
fn the_stated_width_works_and_two_centimetres_less_does_not() {
    let drifting = "position: 0.1, heading: 0.08, latency: 0.1, velocity: 0.01";
    let cases = [
        (TURTLEBOT.to_owned(), errors(0.1, 0.08), 0.35, "`position`"),
        (
            TURTLEBOT.to_owned(),
            drifting.to_owned(),
            0.35,
            "`velocity`",
        ),
        (cart(RECTANGLE), errors(0.05, 0.05), 0.58, "`heading`"),
    ];
    for (system, errors, body, culprit) in cases {
        let through = |width: f64| {
            refusal(&mission(
                &system,
                &errors,
                &door(width, 0.2, 0.2),
                0.4,
                &START,
            ))
        };
        let summary = through(body + 0.1).unwrap();
        let numbers = numbers_after(&summary, "with its margins it needs");
        let (needed, margin, shares) = (numbers[0], numbers[1], &numbers[2..]);
        assert!(summary.contains(culprit), "{summary}");
        assert!(
            (needed - body - margin).abs() < 1e-6
                && (shares.iter().sum::<f64>() - margin).abs() < 1e-6,
            "{summary}"
        );
        assert_eq!(through(needed), None, "{summary}");
        assert!(through(needed - 0.02).is_some(), "{summary}");
    }
}

#[test]
fn the_stated_size_of_a_goal_works() {
    let with = |radius: f64| {
        refusal(&mission(
            TURTLEBOT,
            &errors(0.1, 0.08),
            ROOM,
            radius,
            &START,
        ))
    };
    let across = numbers_after(&with(0.08).unwrap(), "the robot needs")[0];
    assert_eq!(with(across / 2.0), None);
    assert!(with(across / 2.0 - 0.01).is_some());
}

#[test]
fn other_wants_are_named() {
    let forwards = cart(RECTANGLE).replace("max_reverse_speed: 0.3,", "");
    let exact = mission(TURTLEBOT, &errors(0.1, 0.08), ROOM, 0.3, &START).replace(
        "4.5], radius: 0.3}",
        "4.5], radius: 0.3}, heading: {angle: 0, tolerance: 0.09}",
    );
    let drifting = "position: 0.1, velocity: 0.01";
    for (text, words) in [
        (
            mission(&forwards, &errors(0.05, 0.05), BAY, 0.15, &START),
            "no `max_reverse_speed`",
        ),
        (
            mission(
                &forwards,
                &errors(0.05, 0.05),
                ROOM,
                0.15,
                &[0.46, 3.0, 3.1],
            ),
            "may not reverse",
        ),
        (
            mission(TURTLEBOT, drifting, ROOM, 0.5, &[0.2, 3.0, 0.0]),
            "Without a `velocity` error",
        ),
        (exact, "heading tolerance of 0.09 rad"),
    ] {
        let summary = refusal(&text).unwrap();
        assert!(summary.contains(words), "{summary}");
    }
}
