use std::sync::atomic::{AtomicUsize, Ordering};

use proviso_model::Mission;
use proviso_runtime::{Interrupted, Outcome, Progress, Silent, Verdict};

const CORRIDOR: &str = include_str!("../../../../config/examples/polytope/corridor.yaml");
const INTEGRATOR: &str =
    include_str!("../../../../config/examples/polytope/double_integrator.yaml");

fn attempt(text: &str, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    proviso_polytope::synthesize(&Mission::parse(text, ".").unwrap(), progress)
}

fn solve(text: &str) -> Outcome {
    attempt(text, &Silent).unwrap()
}

/// The winning, possible and total volume.
fn volumes(outcome: &Outcome) -> [f64; 3] {
    let figure = |name| outcome.figures.iter().find(|it| it.0 == name).unwrap().1;
    ["volume.winning", "volume.possible", "volume.total"].map(figure)
}

/// Asserts that the two volumes enclose the true one, closely.
#[track_caller]
fn assert_volume(text: &str, truth: f64) -> Outcome {
    let outcome = solve(text);
    let [winning, possible, total] = volumes(&outcome);
    let encloses = winning <= truth + 1e-9 * total && truth <= possible + 1e-9 * total;
    assert!(
        encloses && possible - winning <= 1e-3 * total,
        "{winning} to {possible}, not {truth}"
    );
    outcome
}

/// next x = a x + u + w on [-4, 4].
fn line(a: f64, input: [f64; 2], noise: f64, rest: &str) -> String {
    format!(
        "format: 1\nsystem: {{model: linear, state: {{x: [-4, 4]}}, input: {{u: {input:?}}}, \
         A: [[{a}]], B: [[1]], noise: {{x: [-{noise}, {noise}]}}}}\n{rest}"
    )
}

fn goal(low: f64, high: f64, rule: &str) -> String {
    format!("regions: {{goal: {{box: {{min: [{low}], max: [{high}]}}}}}}\nguarantee: [{rule}]\n")
}

fn corridor(width: f64) -> String {
    (CORRIDOR.replace("[2.7, 1.3]", &format!("[2.7, {}]", 1.5 - width / 2.0)))
        .replace("[1.3, 1.7]", &format!("[1.3, {}]", 1.5 + width / 2.0))
}

#[test]
fn the_double_integrator_is_decided_further_than_published() {
    let [winning, possible, total] = volumes(&solve(INTEGRATOR));
    assert!(winning / total >= 0.828 && 1.0 - possible / total >= 0.171);
}

#[test]
fn corridors_wider_than_the_noise_are_won_with_nothing_undecided() {
    for width in [0.4, 0.201, 0.25, 1.0] {
        let outcome = assert_volume(&corridor(width), 7.8 + 1.4 * width);
        let [winning, possible, _] = volumes(&outcome);
        assert_eq!((outcome.verdict, winning), (Verdict::Realizable, possible));
    }
}

#[test]
fn corridors_narrower_than_the_noise_have_no_winning_state() {
    for width in [0.199, 0.15, 1e-7] {
        let outcome = solve(&corridor(width));
        assert_eq!(volumes(&outcome), [0.0, 0.0, 12.0]);
        assert_eq!(outcome.verdict, Verdict::Unrealizable);
        assert_eq!(
            outcome.explanation.unwrap().conflict,
            ["G !wall", "G F right"]
        );
    }
}

#[test]
fn a_corridor_as_wide_as_the_noise_is_left_undecided() {
    for width in [0.2, 0.2 - 1e-9, 0.2 + 1e-9] {
        let outcome = solve(&corridor(width));
        assert_eq!(
            (outcome.verdict, volumes(&outcome)[0]),
            (Verdict::Undecided, 0.0)
        );
    }
}

#[test]
fn an_unstable_system_is_kept_where_the_input_outweighs_drift_and_noise() {
    // a x - 1 + 0.25 <= x.
    for a in [1.5, 2.0, -2.0, 1.25] {
        assert_volume(&line(a, [-1.0, 1.0], 0.25, ""), 1.5 / (f64::abs(a) - 1.0));
    }
    assert_volume(&line(2.0, [-1.0, 1.0], 0.0, ""), 2.0);
    assert_volume(&line(2.0, [-1.0, 1.0], 0.6, ""), 0.0);
}

#[test]
fn a_goal_smaller_than_the_noise_is_reached_by_chance_but_not_held() {
    let mission = |rule| line(1.0, [-1.0, 1.0], 0.3, &goal(1.0, 1.01, rule));
    assert_volume(&mission("G F goal"), 8.0);
    assert_volume(&mission("F G goal"), 0.0);
    assert_volume(
        &line(1.0, [-1.0, 1.0], 0.3, &goal(1.0, 1.7, "F G goal")),
        8.0,
    );
}

#[test]
fn a_goal_beyond_the_reach_of_a_stable_system_is_lost() {
    // It cannot get above (0.5 + 0.1) / (1 - 0.5) = 1.2, and from x it gets to x / 2 + 0.6.
    let mission = |low, rule| line(0.5, [-0.5, 0.5], 0.1, &goal(low, 4.0, rule));
    assert_volume(&mission(1.15, "G F goal"), 8.0);
    assert_volume(&mission(1.25, "G F goal"), 0.0);
    assert_volume(&mission(1.25, "F goal"), 2.75);
}

#[test]
fn the_co_safe_reading_asks_for_nothing_after_the_goal() {
    let drifting = line(1.0, [0.5, 1.0], 0.1, &goal(1.0, 2.0, "F goal"));
    let outcome = assert_volume(&format!("{drifting}engine: {{reading: co_safe}}"), 6.0);
    assert!(outcome.warnings[0].contains("may leave its range"));
    assert!(assert_volume(&drifting, 0.0).warnings[0].contains("`reading: co_safe`"));
    let outcome = solve(&INTEGRATOR.replace("kind: polytope", "reading: co_safe"));
    assert!(outcome.warnings.is_empty() && volumes(&outcome)[0] > 49.68);
}

#[test]
fn a_wall_of_any_thinness_closes_the_corridor() {
    for thickness in [1e-3, 1e-6, 1e-8, 1e-10, 1e-13] {
        let wall = format!(
            "{{box: {{min: [1.3, 1.5], max: [2.7, {}]}}}}",
            1.5 + thickness
        );
        let outcome = solve(&format!("{}world: {{obstacles: [{wall}]}}", corridor(0.3)));
        assert_eq!(volumes(&outcome)[0], 0.0, "{thickness}");
        // A wall inside the rounding margins may or may not be there.
        let verdict = [Verdict::Undecided, Verdict::Unrealizable][usize::from(thickness > 1e-4)];
        assert_eq!(outcome.verdict, verdict, "{thickness}");
    }
}

#[test]
fn boundaries_count_where_no_noise_acts_across_them() {
    let rules = "regions: {a: {box: {min: [0], max: [1]}}, b: {box: {min: [1], max: [2]}}}\n\
                 guarantee: [F (a & b)]";
    // Without noise the point 1 can be hit, so nothing may be called lost.
    assert_eq!(volumes(&solve(&line(1.0, [-1.0, 1.0], 0.0, rules)))[1], 8.0);
    assert_volume(&line(1.0, [-1.0, 1.0], 0.1, rules), 0.0);
}

#[test]
fn round_and_concave_obstacles_take_their_own_area() {
    let open = CORRIDOR.replace("  - G !wall\n", "");
    let shapes = [
        (
            "circle: {center: [2, 1.5], radius: 0.5}",
            0.25 * std::f64::consts::PI,
        ),
        (
            "ellipse: {center: [2, 1.5], radii: [0.6, 0.2], angle: 1}",
            0.12 * std::f64::consts::PI,
        ),
        (
            "polygon: [[1.5, 1], [2.5, 1], [2.5, 2], [2, 1.5], [1.5, 2]]",
            0.75,
        ),
    ];
    for (shape, area) in shapes {
        assert_volume(
            &format!("{open}world: {{obstacles: [{{{shape}}}]}}"),
            12.0 - area,
        );
    }
}

#[test]
fn the_environment_is_an_adversary_within_its_assumptions() {
    let rules = |assume: &str| {
        let context = format!("context: {{flags: [busy]}}\nassume: [{assume}]\n");
        line(
            1.0,
            [-1.0, 1.0],
            0.1,
            &(context + &goal(1.0, 2.0, "G F goal, G(busy -> X !goal)")),
        )
    };
    assert_volume(&rules(""), 0.0);
    assert_volume(&rules("G F !busy"), 8.0);
    assert_eq!(solve(&rules("G busy, F !busy")).verdict, Verdict::Vacuous);
}

#[test]
fn the_start_decides_the_verdict() {
    let verdict = |state| solve(&CORRIDOR.replace("[0.3, 2.7]", state)).verdict;
    assert_eq!(verdict("[1.3, 1.5]"), Verdict::Realizable);
    assert_eq!(verdict("[0, 3]"), Verdict::Realizable);
    assert_eq!(verdict("[1.3, 1]"), Verdict::Unrealizable);
    assert_eq!(verdict("[2, 0.5]"), Verdict::Unrealizable);
    let outcome = solve(&format!("{INTEGRATOR}start: {{state: [4.5, 2.5]}}"));
    assert_eq!(outcome.verdict, Verdict::Unrealizable);
    assert!(volumes(&outcome)[0] > 49.0 && outcome.explanation.unwrap().proved);
}

#[test]
fn units_and_offsets_do_not_change_the_shares() {
    let scaled = "format: 1\nsystem: {model: linear, state: {x: [995000, 1005000], v: [-0.003, 0.003]}, \
        input: {u: [-2, 2]}, A: [[1, 1e6], [0, 1]], B: [[250], [0.0005]], \
        noise: {x: [-100, 100], v: [-0.0001, 0.0001]}}\n\
        regions: {goal: {box: {min: [999000, -0.001], max: [1001000, 0.001]}}}\nguarantee: [F goal]";
    let [these, those] = [scaled, INTEGRATOR].map(|text| volumes(&solve(text)));
    assert!(
        (0..3).all(|it| (these[it] - those[it]).abs() < 1e-3),
        "{these:?}"
    );
}

/// Cancels after it has been asked so many times.
struct Impatient(AtomicUsize);

impl Progress for Impatient {
    fn report(&self, _stage: &str, _fraction: f64) {}

    fn cancelled(&self) -> bool {
        let count_down = |left: usize| left.checked_sub(1);
        (self
            .0
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, count_down))
        .is_err()
    }
}

#[test]
fn an_interrupted_synthesis_gives_a_sound_partial_answer() {
    let [winning, possible, _] = volumes(&solve(INTEGRATOR));
    let co_safe = INTEGRATOR.replace("kind: polytope", "reading: co_safe");
    let mut partial = 0;
    for patience in (0..400).step_by(7) {
        match attempt(&co_safe, &Impatient(patience.into())) {
            Ok(outcome) => {
                let [fewer, more, _] = volumes(&outcome);
                assert!(fewer <= possible && more >= winning);
                let is_partial = 0.0 < fewer && fewer < winning - 1.0;
                assert!(!is_partial || outcome.warnings[0].contains("interrupted"));
                partial += usize::from(is_partial && outcome.controller.is_some());
            }
            Err(error) => assert_eq!(error, Interrupted::Cancelled),
        }
    }
    assert!(partial >= 3, "{partial}");
}

#[test]
fn limits_stop_the_refinement_with_a_warning() {
    for (setting, word) in [
        ("max_cells: 40", "max_cells"),
        ("time_limit: 1e-9", "time_limit"),
    ] {
        let outcome = solve(&INTEGRATOR.replace("kind: polytope", setting));
        let [winning, possible, _] = volumes(&outcome);
        assert!(winning < 49.6 && possible > 49.7);
        assert!(outcome.warnings[0].contains(word), "{:?}", outcome.warnings);
    }
}

#[test]
fn equal_missions_give_equal_bytes() {
    let bytes = || solve(INTEGRATOR).controller.unwrap().to_bytes();
    assert_eq!(bytes(), bytes());
}
