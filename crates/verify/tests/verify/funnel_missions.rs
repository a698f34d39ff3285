//! Whatever the funnel engine calls realizable must pass.

use std::path::Path;

use proviso_model::Mission;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::assert_passes;
use crate::missions::{DRONE, OFFICE, bundle, synthesize};

#[test]
fn a_robot_and_a_drone_pass() {
    assert_passes(&OFFICE);
    assert_passes(&DRONE);
}

#[proviso_testing::needs(corpus)]
#[test]
fn the_reference_missions_pass() {
    let corpus = std::env::var_os("PROVISO_CORPUS").expect("PROVISO_CORPUS is set");
    let names = "two_rooms two_rooms_drone sandbox house depot warehouse willow";
    for name in names.split(' ') {
        let path = Path::new(&corpus).join(format!("missions/{name}.yaml"));
        assert_passes(&synthesize(&Mission::load(path).unwrap()).expect(name));
    }
}

const ASSUMPTIONS: [&str; 12] = [
    "G F ?",
    "G(? -> F ?)",
    "G(? -> X ?)",
    "G((? & ?) -> X ?)",
    "G(? -> (? W ?))",
    "F G ?",
    "G F ? -> G F ?",
    "G F (? & X ?)",
    "G((? & X ?) -> X X ?)",
    "X ?",
    "? U ?",
    "G(? | ?)",
];

const GUARANTEES: [&str; 13] = [
    "G F ?",
    "F ?",
    "F(? & F ?)",
    "G(? -> F ?)",
    "G(? | ?)",
    "F G ? -> F G ?",
    "G F ? -> G F ?",
    "G F ? <-> G F ?",
    "G(? -> X ?)",
    "G(? -> X F ?)",
    "G(? -> (? U ?))",
    "? W ?",
    "F G ? | G F ?",
];

fn random_rules(random: &mut ChaCha8Rng, count: usize, forms: &[&str], names: &[&str]) -> String {
    let rule = |_| {
        let mut rule = forms.choose(random).unwrap().to_string();
        while rule.contains('?') {
            let sign = if random.random_bool(0.4) { "!" } else { "" };
            rule = rule.replacen('?', &format!("{sign}{}", names.choose(random).unwrap()), 1);
        }
        format!("{rule:?}")
    };
    (0..count).map(rule).collect::<Vec<_>>().join(", ")
}

/// Parts on a lattice, so that they often share an edge or a corner.
fn random_shape(random: &mut ChaCha8Rng) -> String {
    let [left, bottom] = [5, 3].map(|cells| f64::from(random.random_range(0..cells)) / 2.0);
    let parts = random.random_range(1..5);
    let part = |_| {
        let [x, y] = [left, bottom].map(|at| at + f64::from(random.random_range(0..2)) / 2.0);
        let [right, top] = [x + 0.5, y + 0.5];
        match random.random_range(0..6) {
            0 => format!("{{circle: {{center: [{x}, {top}], radius: 0.5}}}}"),
            1 => format!("{{ellipse: {{center: [{right}, {y}], radii: [0.6, 0.3], angle: {x}}}}}"),
            2 => format!("{{polygon: [[{x}, {y}], [{right}, {y}], [{right}, {top}]]}}"),
            _ => format!("{{box: {{min: [{x}, {y}], max: [{right}, {top}]}}}}"),
        }
    };
    let parts: Vec<String> = (0..parts).map(part).collect();
    format!("union: [{}]", parts.join(", "))
}

fn random_mission(random: &mut ChaCha8Rng) -> String {
    let system = [
        "system: {model: omni, radius: 0.05, max_speed: 1}",
        "system: {model: omni, radius: 0, max_speed: 0.5, max_acceleration: 2}",
        "system: {model: diff_drive, radius: 0.1, max_speed: 0.3, max_turn_rate: 2}\n\
        uncertainty: {position: 0.01, heading: 0.02, velocity: 0.005}",
        "system: {model: affine, state: {x: [0, 3], y: [0, 2]}, input: {u: [-1, 1], v: [-1, 1]},\n  \
        A: [[0, 0.1], [0, -0.1]], B: [[1, 0], [0.3, 1]]}",
    ];
    let system = system[[0, 0, 0, 1, 2, 2, 3][random.random_range(0..7)]];
    let (a, b) = (random_shape(random), random_shape(random));
    let solid = !system.contains("affine") && random.random_bool(0.3);
    let heading = if system.contains("diff") { ", 1" } else { "" };
    let counts = [random.random_range(0..3), random.random_range(1..4)];
    let names = ["p", "q", "p", "day", "a", "b", "lamp", "a", "b"];
    let assume = random_rules(random, counts[0], &ASSUMPTIONS, &names[..7]);
    let guarantee = random_rules(random, counts[1], &GUARANTEES, &names[1..]);
    format!(
        "format: 1\n{system}\nworld: {{bounds: {{min: [0, 0], max: [3, 2]}}}}\n\
        regions:\n  a: {{{a}}}\n  b: {{{b}, solid: {solid}}}\n\
        context: {{modes: [day, night], flags: [p, q], outputs: [lamp]}}\n\
        assume: [{assume}]\nguarantee: [{guarantee}]\n\
        start: {{state: [1.2, 0.8{heading}], mode: day, flags: [q]}}\n"
    )
}

/// `PROVISO_SWEEP` sets the number of missions.
#[test]
fn controllers_for_random_missions_pass() {
    let count = std::env::var("PROVISO_SWEEP").map_or(60, |it| it.parse().unwrap());
    let (mut realizable, mut reports) = (0, String::new());
    for seed in 0..count {
        let text = random_mission(&mut ChaCha8Rng::seed_from_u64(seed));
        let Some(controller) = synthesize(&Mission::from_bundle(bundle(&text)).unwrap()) else {
            continue;
        };
        realizable += 1;
        let report = proviso_verify::verify(&controller);
        if !report.passed() {
            reports += &format!("seed {seed}:\n{text}{report}\n");
        }
    }
    println!("{realizable} of {count} missions are realizable");
    assert!(reports.is_empty(), "{reports}");
    assert!(realizable >= count / 5);
}
