//! Measures the grid engine's examples, beside SCOTS's programs if they are given:
//! `cargo bench -p proviso --bench grid -- /path/to/scots/vehicle /path/to/scots/dcdc`.

mod usage;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each figure is the median of this many runs, taken in turn with the peer's.
const RUNS: usize = 5;
const MISSIONS: [&str; 8] = [
    "vehicle",
    "dcdc",
    "unicycle",
    "bistable_1",
    "bistable_2",
    "dubins",
    "car",
    "bridge",
];

/// The cost of a command in `folder`, and what it prints.
fn run(command: &mut Command, folder: &Path) -> ([f64; 3], String) {
    let printed = folder.join("printed");
    let (_, usage) = usage::measure(
        command
            .current_dir(folder)
            .stdout(File::create(&printed).unwrap()),
    );
    (usage, std::fs::read_to_string(printed).unwrap())
}

fn medians(runs: &[([f64; 3], String)]) -> [f64; 3] {
    [0, 1, 2].map(|figure| {
        let mut values: Vec<f64> = runs.iter().map(|run| run.0[figure]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    })
}

fn main() {
    let peers = std::env::args().skip(1).filter(|it| !it.starts_with('-'));
    let peers: Vec<PathBuf> = peers
        .map(|it| std::fs::canonicalize(&it).expect(&it))
        .collect();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config/examples/grid");
    let folder = tempfile::tempdir().unwrap();
    println!(
        "| Mission | Program | Winning cells | Wall s | CPU s | Peak MiB | Note |\n|---|---|---|---|---|---|---|"
    );
    for (number, name) in MISSIONS.into_iter().enumerate() {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..RUNS {
            let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
            command
                .arg("synth")
                .arg(examples.join(format!("{name}.yaml")));
            ours.push(run(
                command.args(["--json", "-o", "controller"]),
                folder.path(),
            ));
            theirs.extend(
                peers
                    .get(number)
                    .map(|peer| run(&mut Command::new(peer), folder.path())),
            );
        }
        let answer: serde_json::Value = serde_json::from_str(&ours[0].1).unwrap();
        assert_eq!(answer["verdict"], "realizable", "{name}");
        let ([wall, processor, memory], cells) = (medians(&ours), &answer["winning_cells"]);
        println!(
            "| {name} | Proviso | {cells} | {wall:.3} | {processor:.3} | {memory:.0} | {} |",
            answer["volume"]
        );
        if let Some((_, printed)) = theirs.first() {
            let cells = printed
                .lines()
                .find_map(|line| line.strip_prefix("Winning domain size: "));
            let [peer_wall, processor, peer_memory] = medians(&theirs);
            println!(
                "| {name} | SCOTS | {} | {peer_wall:.3} | {processor:.3} | {peer_memory:.0} | {:.1} times the time, {:.1} times the memory |",
                cells.expect("SCOTS prints its winning cells"),
                peer_wall / wall,
                peer_memory / memory,
            );
        }
    }
}
