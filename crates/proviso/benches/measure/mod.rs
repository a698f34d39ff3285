//! Timing whole commands.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::usage;

/// Each command is run this many times.
const RUNS: usize = 7;

/// For each mission, the median wall and processor seconds, and peak MiB, of `proviso synth MISSION
/// -o FILE`, with `--from` if it has an earlier controller. They take turns, as a machine's speed drifts.
pub fn synth<const N: usize>(jobs: [(&Path, Option<&Path>); N], output: &Path) -> [[f64; 3]; N] {
    let runs = [(); RUNS].map(|()| jobs.map(|(mission, earlier)| once(mission, output, earlier)));
    std::array::from_fn(|job| {
        [0, 1, 2].map(|figure| {
            let mut values = runs.map(|run| run[job][figure]);
            values.sort_by(f64::total_cmp);
            values[RUNS / 2]
        })
    })
}

fn once(mission: &Path, output: &Path, earlier: Option<&Path>) -> [f64; 3] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
    command.arg("synth").arg(mission).arg("-o").arg(output);
    if let Some(earlier) = earlier {
        command.arg("--from").arg(earlier);
    }
    let (succeeded, usage) = usage::measure(command.stdout(Stdio::null()));
    assert!(succeeded, "{} was not synthesised", mission.display());
    usage
}
