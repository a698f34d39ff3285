//! Files past a limit are refused as such.

use proviso_model::{Error, Mission};

use crate::maps::with_image;
use crate::{ROOM, edited, sample_text};

fn assert_limit(result: Result<Mission, Error>, said: &str) {
    let error = result.expect_err(said);
    assert!(
        error.is_limit() && error.cause().contains(said) && error.to_string().len() < 600,
        "{error}"
    );
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn yaml() {
    let laughs = joined(30, |i| {
        format!("a{}: &a{} [*a{i}, *a{i}, *a{i}]\n", i + 1, i + 1)
    });
    let chain = joined(100, |i| format!("a{}: &a{} [*a{i}]\n", i + 1, i + 1));
    for (text, said) in [
        (format!("a0: &a0 x\n{laughs}"), "1000000 values"),
        (format!("a0: &a0 x\n{chain}"), "64 levels"),
        ("[".repeat(100_000), "64 levels"),
        ("- ".repeat(100_000), "64 levels"),
        (
            joined(200, |i| format!("{}a:\n", " ".repeat(i))),
            "64 levels",
        ),
        ("#".repeat(5 << 20), "4 MiB"),
    ] {
        assert_limit(Mission::parse(&text, ""), said);
    }
    assert!(!Mission::parse("a: &a [*a]", "").unwrap_err().is_limit());
}

#[test]
fn files() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    assert_limit(Mission::load(&file), "4 MiB");
    assert_limit(
        with_image("map: m.yaml", &[], b"P5 100000 100000 255\n"),
        "100000000 pixels",
    );
}

#[test]
fn names_rules_and_shapes() {
    let circle = "circle: {center: [2, 3], radius: 0.5}";
    for (old, new, said) in [
        ("busy", joined(3000, |i| format!("f{i}, ")), "2000 names"),
        ("busy", "b".repeat(1000), "200 characters"),
        ("G F west", "X ".repeat(1000) + "west", "nested"),
        ("G F west", "west & ".repeat(20_000) + "west", "64 KiB"),
        (
            "G F west & G F east",
            format!("visit: [{}]", "west, ".repeat(10_000)),
            "200 places",
        ),
        (
            circle,
            format!("polygon: [{}]", "[0, 0], ".repeat(6000)),
            "5000 corners",
        ),
        (
            circle,
            format!("union: [{}]", format!("{{{circle}}}, ").repeat(2000)),
            "1000 shapes",
        ),
    ] {
        assert_limit(edited(ROOM, old, &new), said);
    }
}

#[test]
fn expressions() {
    let doubling = joined(60, |i| format!("d{}: d{i} * d{i}, ", i + 1));
    for (old, new) in [
        ("length: 2", format!("{doubling}d0: rate, length: 2")),
        ("torque - pull", "(".repeat(100_000)),
        ("torque - pull", "-".repeat(100_000) + "1"),
        ("torque - pull", "rate + ".repeat(100_000) + "1"),
    ] {
        assert_limit(
            edited(&sample_text("pendulum.yaml"), old, &new),
            "5000 terms or 200 levels",
        );
    }
}
