//! Wrong files are refused, at the right place and with the cause.

use proviso_model::{Error, Mission, Scenario};

use crate::{ROOM, edited, sample_text};

/// Each case replaces one text by another, in which `§` marks where the error must point.
pub fn assert_refused<T: std::fmt::Debug>(
    text: &str,
    read: impl Fn(&str) -> Result<T, Error>,
    cases: &[(&str, &str, &str)],
) {
    for (old, new, said) in cases {
        assert!(text.contains(old), "no `{old}`");
        let marked = text.replacen(old, new, 1);
        let error = read(&marked.replace('§', "")).expect_err(new);
        assert!(
            error.to_string().contains(said) && !error.is_limit(),
            "{new}: {error}"
        );
        if let Some((before, _)) = marked.split_once('§') {
            let position = (
                before.split('\n').count(),
                before.rsplit('\n').next().unwrap().chars().count() + 1,
            );
            assert_eq!(error.position(), Some(position), "{new}: {error}");
        }
    }
}

fn mission(text: &str) -> Result<Mission, Error> {
    edited(text, "", "")
}

#[test]
fn an_error_shows_its_line() {
    let shown = "\
mission.yaml:10:20: `eats` is not a region, mode, flag or output
   10 |   - G F west & G F eats
      |                    ^^^^
help: did you mean `east`?";
    assert_eq!(
        edited(ROOM, "F east", "F eats").unwrap_err().to_string(),
        shown
    );
}

#[test]
fn keys_and_values() {
    let cases = [
        ("guarantee:", "§guarantees:", "did you mean `guarantee`?"),
        ("max_speed", "§maxspeed", "did you mean `max_speed`?"),
        (
            "radius: 0.2",
            "§colour: red",
            "the keys are `model`, `radius`",
        ),
        ("radius: 0.2, ", "", "needs the key `radius`"),
        ("omni", "§omny", "did you mean `omni`?"),
        ("format: 1\n", "", "needs the key `format`"),
        (
            "format: 1",
            "format: §2\nfuture: 1",
            "newer than this release",
        ),
        ("0.2", "§-0.2", "0 or more"),
        ("0.2", "0,§2", "decimals with a point"),
        ("0.2", "§20 cm", "no unit"),
        ("1.0", "§0", "above 0"),
        ("1.0", "§.inf", "finite"),
        ("1.0", "§NaN", "finite"),
        ("1.0", "§1e999", "finite"),
        ("1.0", "§1e30", "between -1e12 and 1e12"),
        ("radius: 0.2", "§radius:0.2", "space after the colon"),
        (
            "world:",
            "uncertainty:\n  §position:\nworld:",
            "found nothing",
        ),
        ("start:", "§guarantee: []\nstart:", "given twice"),
        ("start:", "---\n§start:", "second YAML document"),
        ("  bounds", "\tbounds", "not tabs"),
        ("format: 1", "format:\u{a0}1", "no-break"),
        ("format: 1", "```yaml\nformat: 1", "Markdown fence"),
        ("0.2", "§“0.2”", "typographic"),
        ("start:", "§\0start:", "control character"),
        (
            "bounds: {min: [0, 0], max: [10, 6]}",
            "obstacles: []",
            "needs a `map` or `bounds`",
        ),
        (
            "bounds: {min: [0, 0], max: [10, 6]}",
            "map: §gone.yaml",
            "cannot read",
        ),
        (
            "bounds: {min: [0, 0], max: [10, 6]}",
            "map: §maps/room.pgm",
            "give the map's YAML",
        ),
        (
            "start:",
            "engine: {kind: §polytope}\nstart:",
            "does not take the `omni` model",
        ),
        (
            "start:",
            "engine: {§cell: [1, 1]}\nstart:",
            "unknown key `cell` in the `funnel` engine",
        ),
        ("[1, 1]", "§[1, 1, 0]", "a list of 2 (x, y)"),
        ("mode: day", "mode: §nihgt", "did you mean `night`?"),
        ("flags: []", "flags: [§Busy]", "did you mean `busy`?"),
        (ROOM, "# nothing\n", "empty"),
        (ROOM, "[1, 2]", "expected a mapping"),
        (ROOM, "image: a.pgm", "a map, not a mission"),
    ];
    assert_refused(ROOM, mission, &cases);
}

#[test]
fn names_and_rules() {
    let rule = "G F west & G F east";
    let cases = [
        ("[busy]", "[§west]", "already a region, on line 6"),
        ("[day, night]", "[day, §day]", "already a mode"),
        ("[busy]", "[§true]", "constant"),
        ("[busy]", "[§\"a\\nb\"]", "on one line"),
        (
            "[busy]",
            "[busy], from_scan: {busy: §wets}",
            "did you mean `west`?",
        ),
        (rule, "G §(west", "never closed"),
        (rule, "'G F west & §nort'", "the declared names are"),
        (rule, "G F west &\n    G F §eest", "did you mean `west`?"),
        (rule, "§!west U east", "single quotes"),
        (rule, "§! west U east", "single quotes"),
        (rule, "§!west", "single quotes"),
        (rule, "!(west & east)", "single quotes"),
        (rule, "!west | east", "single quotes"),
        (rule, "[]<> west", "single quotes"),
        (rule, "{§goto: west}", "did you mean `go_to`?"),
        (rule, "{go_to: §wets}", "did you mean `west`?"),
        (rule, "{go_to: west, §wen: day}", "did you mean `when`?"),
        (rule, "{go_to: west, when: §F day}", "about the present"),
        (rule, "{patrol: §[]}", "at least one"),
        (
            rule,
            "{door: §west, closed: busy, porch: east}",
            "solid: true",
        ),
        (
            "guarantee:",
            "assume: [§{go_to: west}]\nguarantee:",
            "patterns go under",
        ),
    ];
    assert_refused(ROOM, mission, &cases);
}

#[test]
fn shapes() {
    let old = "circle: {center: [2, 3], radius: 0.5}";
    let cases = [
        (old, "solid: true", "expected a shape"),
        (old, "circle: {center: [2, 3], radius: §0}", "above 0"),
        (
            old,
            "circle: {center: §[2, 3, 0], radius: 1}",
            "a list of 2",
        ),
        (
            old,
            "circle: {§centre: [2, 3], radius: 1}",
            "did you mean `center`?",
        ),
        (
            old,
            "circle: {center: [2, 3], radius: 1}, union: §[]",
            "second shape",
        ),
        (old, "ellipse: {center: [2, 3], radii: §[1]}", "a list of 2"),
        (
            old,
            "box: {min: [0, 2], max: [1, §2]}",
            "y runs from 2 to 2",
        ),
        (
            old,
            "polygon: §[[0, 0], [1, 1], [0, 0]]",
            "3 different corners",
        ),
        (old, "polygon: §[[0, 0], [1, 1], [2, 2]]", "touches itself"),
        (
            old,
            "polygon: §[[0, 0], [2, 2], [2, 0], [0, 2]]",
            "at (1.000, 1.000)",
        ),
        (
            old,
            "polygon: §[[0, 0], [4, 0], [4, 2], [2, 0], [0, 2]]",
            "at (2.000, 0.000)",
        ),
        (old, "union: §[]", "at least one"),
        (
            old,
            "union: [{box: {min: [0, 0], max: [1, 1]}, §solid: true}]",
            "unknown key `solid`",
        ),
    ];
    assert_refused(ROOM, mission, &cases);
}

#[test]
fn declared_systems() {
    let cases = [
        ("[-4, 4]", "§[4, -4]", "low end is above"),
        ("[-4, 4]", "§[4, 4]", "some width"),
        ("[-1, 0, 1]", "[-1, 0, §-0]", "listed twice"),
        ("torque: {", "§rate: {", "already a state variable"),
        ("torque - pull", "torque - §pul", "did you mean `pull`?"),
        ("sin(angle)", "§sine(angle)", "did you mean `sin`?"),
        ("torque - pull", "torque §pull", "expected an operator"),
        ("length: 2", "length: 2 * pull", "in terms of itself"),
        ("length: 2", "length: 1 - 1", "divides by zero"),
        ("length: 2", "length: §sqrt(-1)", "no finite value"),
        ("    angle: rate\n", "", "an expression for `angle`"),
        ("{rate: [-0.1", "{§rat: [-0.1", "did you mean `rate`?"),
        ("period: 0.1, ", "", "needs the key `period`"),
        ("[pi/32, 0.1]", "§[0.1]", "a width for each of angle, rate"),
        ("layers: 2", "layers: §1.5", "whole number"),
        (
            "regions:",
            "uncertainty: {position: §0.1}\nregions:",
            "cannot cover `position`",
        ),
        ("min: [-0.5]", "min: §[0, 0, 0]", "(angle, rate)"),
        (
            "box: {min: [-0.5], max: [0.5]}",
            "union: [{box: {min: [0], max: [1]}}, §{circle: {center: [0, 0], radius: 1}}]",
            "dimension 2",
        ),
    ];
    assert_refused(&sample_text("pendulum.yaml"), mission, &cases);

    let affine = "format: 1\nsystem: {model: affine, state: {x: [0, 1]}, input: {u: [-1, 1]}, A: [[0]], B: [[1]]}\nuncertainty: {latency: 0.2}";
    assert_eq!(mission(affine).unwrap().uncertainty.latency, 0.2);
    let cases = [
        ("[[0]]", "§[[0], [0]]", "a row for each"),
        ("[[1]]", "[§[1, 2]]", "a list of 1 (u)"),
        ("[-1, 1]", "§{values: [0, 1]}", "needs a range"),
        ("[0, 1]", "§{range: [0, 1], periodic: true}", "plain range"),
        ("latency: 0.2", "velocity: §0.2", "cannot cover"),
    ];
    assert_refused(affine, mission, &cases);
}

#[test]
fn scenarios() {
    let robot = mission(&sample_text("robot.yaml")).unwrap();
    let cases = [
        ("60", "§-1", "above 0"),
        ("rest", "§rset", "did you mean `rest`?"),
        ("[called]", "[§lamp]", "the flags are `closed`, `called`"),
        ("[called]", "[closed]", "both sets and clears"),
        ("at: 5", "at: 5, when: dock", "either `at` or `when`"),
        ("at: 5", "at: 5, after: §1", "goes with `when`"),
        ("porch & closed", "§F porch", "about the present"),
        ("porch & closed", "porch & §closd", "did you mean `closed`?"),
        ("porch & closed", "§!porch", "single quotes"),
        (", clear: [closed]", "", "does nothing"),
    ];
    assert_refused(
        &sample_text("scenario.yaml"),
        |text| Scenario::parse(text, &robot),
        &cases,
    );
}

#[test]
fn doubtful_files_are_read_with_a_warning() {
    let robot = sample_text("robot.yaml");
    for (text, old, new, said) in [
        (ROOM, "mode: day, ", "", "starts in the first, `day`"),
        (ROOM, "  - G F west & G F east\n", "", "no `guarantee`"),
        (
            &robot,
            "[3.8, 4]",
            "[3.2, 4]",
            "does not reach more than 0.120 m beyond",
        ),
    ] {
        let warnings = edited(text, old, new).unwrap().warnings;
        assert!(
            warnings.len() == 1 && warnings[0].contains(said),
            "{warnings:?}"
        );
    }
}

#[test]
fn advice_fits_the_mistake() {
    assert_refused(
        ROOM,
        mission,
        &[
            (
                "model",
                "§Model",
                "letter case matters: did you mean `model`?",
            ),
            ("omni", "§differential", "did you mean `diff_drive`"),
            ("omni", "§omnidirectional", "did you mean `omni`"),
            ("[0, 0]", "§!!python/tuple [0, 0]", "remove the tag"),
            (
                "bounds: {min: [0, 0], max: [10, 6]}",
                "map: §!include room.yaml",
                "remove the tag",
            ),
        ],
    );
}
