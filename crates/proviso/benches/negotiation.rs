//! `proviso negotiate -o` on the last rows of the thesis's tables and on larger ones, as whole commands.

mod usage;

use std::path::Path;
use std::process::{Command, Stdio};

const RUNS: usize = 7;

type Edits = &'static [(&'static str, &'static str)];

/// A title, an example, and what to replace in it.
const PROBLEMS: [(&str, &str, Edits); 4] = [
    ("`packets`", "packets", &[]),
    ("`tandem_queue`", "tandem_queue", &[]),
    (
        "Senders (20, 4, 60) and (15, 3, 50)",
        "packets",
        &[
            ("packets: 4", "packets: 20"),
            ("gap: 3", "gap: 4"),
            ("deadline: 14", "deadline: 60"),
            ("3, gap: 2, deadline: 8", "15, gap: 3, deadline: 50"),
        ],
    ),
    (
        "Queue (40, 20, 20)",
        "tandem_queue",
        &[("limit: 7", "limit: 40"), ("steps: 3", "steps: 20")],
    ),
];

fn main() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/contracts");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("problem.yaml");
    println!("| Problem | Time, s | Processor, s | Peak, MiB |\n|---|---|---|---|");
    for (title, example, edits) in PROBLEMS {
        let text = std::fs::read_to_string(examples.join(format!("{example}.yaml"))).unwrap();
        let text = (edits.iter()).fold(text, |text, (old, new)| text.replace(old, new));
        std::fs::write(&file, text).unwrap();
        let mut runs = [(); RUNS].map(|()| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
            command.arg("negotiate").arg(&file).arg("-o");
            let (succeeded, usage) =
                usage::measure(command.arg(folder.path()).stdout(Stdio::null()));
            assert!(succeeded, "{title} has no contract");
            usage
        });
        runs.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let [wall, processor, peak] = runs[RUNS / 2];
        println!("| {title} | {wall:.3} | {processor:.3} | {peak:.0} |");
    }
}
