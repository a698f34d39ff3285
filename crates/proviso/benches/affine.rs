//! `proviso synth` on the affine examples, and on 2 to 12 integrators, as whole commands.

use std::path::Path;

mod measure;
mod usage;

/// A ball at each side of the middle of a box, and a mode that asks for each.
fn integrators(count: usize) -> String {
    let list = |item: &dyn Fn(usize) -> String| Vec::from_iter((0..count).map(item)).join(", ");
    let diagonal =
        |value: u8| list(&|i| format!("[{}]", list(&|j| (value * u8::from(i == j)).to_string())));
    let point = |value: f64| list(&|_| value.to_string());
    format!(
        "format: 1
system: {{model: affine, state: {{{}}}, input: {{{}}}, A: [{}], B: [{}]}}
regions:
  a: {{circle: {{center: [{}], radius: 0.3}}}}
  b: {{circle: {{center: [{}], radius: 0.3}}}}
context: {{modes: [to_a, to_b]}}
guarantee: [{{go_to: a, when: to_a}}, {{go_to: b, when: to_b}}]
start: {{state: [{}], mode: to_a}}",
        list(&|i| format!("x{i}: [0, 10]")),
        list(&|i| format!("u{i}: [-1, 1]")),
        diagonal(0),
        diagonal(1),
        point(5.5),
        point(4.5),
        point(5.0),
    )
}

fn main() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/examples/affine");
    let folder = tempfile::tempdir().unwrap();
    let row = |name: &str, mission: &Path| {
        let [[_, seconds, memory]] =
            measure::synth([(mission, None)], &folder.path().join("controller"));
        println!("| {name} | {seconds:.3} | {memory:.0} |");
    };
    println!("| Mission | CPU seconds | MiB |\n|---|---|---|");
    for name in ["cartpole", "motor_lag", "diagonal", "quadrotor", "gantry"] {
        row(name, &examples.join(format!("{name}.yaml")));
    }
    for count in 2..=12 {
        let mission = folder.path().join("integrators.yaml");
        std::fs::write(&mission, integrators(count)).unwrap();
        row(&format!("{count} integrators"), &mission);
    }
}
