//! `proviso synth` on the polytope examples, as whole commands, and `proviso verify` on the result.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

const RUNS: usize = 5;

/// The median seconds that a command takes, and its answer.
fn timed(command: &mut Command) -> (f64, Value) {
    command.arg("--json");
    let mut runs: Vec<_> = (0..RUNS)
        .map(|_| {
            let began = Instant::now();
            let output = command.output().unwrap();
            (began.elapsed().as_secs_f64(), output)
        })
        .collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, output) = &runs[RUNS / 2];
    assert!(output.status.success(), "{output:?}");
    (*seconds, serde_json::from_slice(&output.stdout).unwrap())
}

fn main() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/examples/polytope");
    let folder = tempfile::tempdir().unwrap();
    let controller = folder.path().join("controller");
    let proviso = || Command::new(env!("CARGO_BIN_EXE_proviso"));
    println!(
        "| Mission | Yes | No | Maybe | Cells | `synth` | `verify` |\n|---|---|---|---|---|---|---|"
    );
    for name in [
        "double_integrator",
        "corridor",
        "crossing",
        "triple_integrator",
    ] {
        let mission = examples.join(format!("{name}.yaml"));
        let (synth, answer) = timed(
            proviso()
                .arg("synth")
                .arg(mission)
                .arg("-o")
                .arg(&controller),
        );
        let (verify, _) = timed(proviso().arg("verify").arg(&controller));
        let volume = |key: &str| answer["volume"][key].as_f64().unwrap();
        let [yes, possible] =
            ["winning", "possible"].map(|it| 100.0 * volume(it) / volume("total"));
        let (no, maybe, cells) = (100.0 - possible, possible - yes, &answer["cells"]);
        println!(
            "| `{name}` | {yes:.2}% | {no:.2}% | {maybe:.2}% | {cells} | {synth:.3} s | {verify:.3} s |"
        );
    }
}
