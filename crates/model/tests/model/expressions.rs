//! Expressions mean what they do in mathematics.

use proviso_model::{Error, System};

use crate::{edited, sample_text};

/// The value where `angle` is 2, `rate` is 3 and `torque` is -1.
fn value(text: &str) -> Result<f64, Error> {
    let mission = edited(&sample_text("pendulum.yaml"), "torque - pull", text)?;
    let System::Ode(ode) = mission.system else {
        panic!("not an ODE")
    };
    Ok(ode.dynamics[1].evaluate(&[2.0, 3.0], &[-1.0]))
}

#[test]
fn known_values() {
    for (text, expected) in [
        ("1 + angle * rate", 7.0),
        ("10 - angle - rate", 5.0),
        ("12 / angle / rate", 2.0),
        ("-angle^2", -4.0),
        ("-2^2", -4.0),
        ("angle^rate^2", 512.0),
        ("angle ** -1 * 4", 2.0),
        ("(angle + 1) * -torque", 3.0),
        ("1e-2*100+.5E+1-angle", 4.0),
        (
            "min(angle, rate) + 10 * max(angle, rate) + pow(angle, rate)",
            40.0,
        ),
        (
            "abs(torque) + sqrt(8 * angle) + ln(exp(rate)) + log(1)",
            8.0,
        ),
        ("sin(pi / 6) + cos(π) + tan(pi / 4)", 0.5),
        (
            "(asin(1) + acos(0) + 4 * atan(1) + atan2(0, torque)) / pi",
            3.0,
        ),
        ("tanh(ln(angle))", 0.6),
        ("angle × rate − 1", 5.0),
    ] {
        assert!((value(text).unwrap() - expected).abs() < 1e-12, "{text}");
    }
    assert!(value("max(0, sqrt(torque))").unwrap().is_nan());
}

#[test]
fn malformed_expressions() {
    for text in [
        "2angle",
        "1.2.3",
        "angle +",
        "(angle",
        "angle)",
        "sin",
        "sin()",
        "sin(1, 2)",
        "min(1)",
        "1e999",
        "angle²",
        "angle % 2",
        "''",
    ] {
        assert!(!value(text).expect_err(text).is_limit());
    }
}
