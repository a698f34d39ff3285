//! Times `proviso ltl` beside a peer that takes ltlsynt's arguments, on the problems in
//! `$PROVISO_CORPUS` and on the mode family:
//! `cargo bench -p proviso --bench ltl_synthesis -- ltlsynt`. With `hard` as the first word, it
//! times the hard problems instead.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each run is stopped after this much CPU time.
const LIMIT_SECONDS: u32 = 20;

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Problem {
    name: String,
    inputs: String,
    outputs: String,
    verdict: String,
    formula: String,
}

/// The CPU seconds of a whole command, or those that it prints after its verdict; `None` if it
/// gives no verdict in time.
fn timed(command: &[String], problem: &Problem, file: &Path) -> Outcome<Option<f64>> {
    let script = format!("ulimit -c 0 -t {LIMIT_SECONDS}; TIMEFORMAT='%3U %3S'; time \"$@\"");
    let output = Command::new("bash")
        .env("LC_ALL", "C")
        .args(["-c", &script, "bash"])
        .args(command)
        .arg(format!("--file={}", file.display()))
        .arg(format!("--ins={}", problem.inputs))
        .arg(format!("--outs={}", problem.outputs))
        .output()?;
    let log = String::from_utf8(output.stderr)?;
    let clocks = log.lines().last().unwrap_or_default().split(' ');
    let whole: f64 = clocks.map(str::parse::<f64>).sum::<Result<_, _>>()?;
    let answer = String::from_utf8(output.stdout)?.to_lowercase();
    let mut lines = answer.lines();
    match lines.next() {
        Some(verdict) if verdict == problem.verdict => {
            let reported = lines.next().and_then(|line| line.parse().ok());
            Ok(Some(reported.unwrap_or(whole)))
        }
        Some("undecided") => Ok(None),
        // The shell reports a signal, such as that of the time limit, above 128.
        None if output.status.code() > Some(128) => Ok(None),
        _ => Err(format!(
            "{} answers {} wrongly: {answer}{log}",
            command[0], problem.name
        )
        .into()),
    }
}

fn corpus(file: &str) -> Outcome<Vec<Problem>> {
    let Some(folder) = std::env::var_os("PROVISO_CORPUS") else {
        println!("corpus skipped: PROVISO_CORPUS is not set");
        return Ok(Vec::new());
    };
    let table = std::fs::read_to_string(PathBuf::from(folder).join("benchmarks/ltl").join(file))?;
    let problem = |row: &str| match row.split('\t').collect::<Vec<_>>()[..] {
        [name, inputs, outputs, verdict, .., formula] => Ok(Problem {
            name: name.into(),
            inputs: inputs.into(),
            outputs: outputs.into(),
            verdict: verdict.into(),
            formula: formula.into(),
        }),
        _ => Err(format!("{file} has a row with too few columns").into()),
    };
    table.lines().skip(1).map(problem).collect()
}

/// `G(exactly one mᵢ) -> ⋀ (F G mᵢ -> F G tᵢ)`. With `exclusive`, no two `tᵢ` may hold either, so
/// that the problem neither splits nor has a constant answer.
fn mode_family(count: usize, exclusive: bool) -> Problem {
    let list = |item: &dyn Fn(usize) -> String, separator: &str| {
        (0..count).map(item).collect::<Vec<_>>().join(separator)
    };
    let at_most_one = |letter: char| {
        let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
        let clauses = pairs.map(|(i, j)| format!("!({letter}{j} & {letter}{i})"));
        clauses.collect::<Vec<_>>().join(" & ")
    };
    let (some_mode, one_mode) = (list(&|i| format!("m{i}"), " | "), at_most_one('m'));
    let mut rules = list(&|i| format!("(F G m{i} -> F G t{i})"), " & ");
    if exclusive {
        rules += &format!(" & G({})", at_most_one('t'));
    }
    Problem {
        name: format!(
            "{count} modes{}",
            if exclusive { ", exclusive targets" } else { "" }
        ),
        inputs: list(&|i| format!("m{i}"), ","),
        outputs: list(&|i| format!("t{i}"), ","),
        verdict: "realizable".into(),
        formula: format!("G(({some_mode}) & {one_mode}) -> {rules}"),
    }
}

fn main() -> Outcome<()> {
    let proviso = [env!("CARGO_BIN_EXE_proviso").to_owned(), "ltl".into()];
    let mut peer: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let is_hard = peer.first().is_some_and(|word| word == "hard");
    peer.drain(..usize::from(is_hard));
    if !peer.is_empty() {
        peer.push("--realizability".into());
    }
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("problem.ltl");
    let measure = |problem: &Problem| -> Outcome<[Option<f64>; 2]> {
        std::fs::write(&file, &problem.formula)?;
        let mut times = [timed(&proviso, problem, &file)?, None];
        if !peer.is_empty() {
            times[1] = timed(&peer, problem, &file)?;
        }
        let [ours, theirs] = times.map(|time| time.map_or("-".into(), |t| format!("{t:.3}")));
        println!("{ours:>8} {theirs:>8} {}", problem.name);
        Ok(times)
    };
    println!(" proviso     peer (CPU seconds; - is no answer in {LIMIT_SECONDS})");
    let problems = corpus(if is_hard { "hard.tsv" } else { "problems.tsv" })?;
    let times: Vec<_> = problems.iter().map(measure).collect::<Outcome<_>>()?;
    let family = [(8, false), (12, false), (32, false), (32, true)];
    for (count, exclusive) in family.into_iter().filter(|_| !is_hard) {
        measure(&mode_family(count, exclusive))?;
    }
    let ours: Vec<f64> = times.iter().filter_map(|pair| pair[0]).collect();
    println!(
        "proviso: {} of {} right in {:.2} s, the slowest in {:.2} s",
        ours.len(),
        times.len(),
        ours.iter().sum::<f64>().abs(),
        ours.iter().copied().fold(0.0, f64::max)
    );
    let both = times.iter().filter_map(|pair| pair[0].zip(pair[1]));
    let (ours, theirs): (Vec<f64>, Vec<f64>) = both.unzip();
    if !ours.is_empty() {
        let (count, ours, theirs) = (
            ours.len(),
            ours.iter().sum::<f64>(),
            theirs.iter().sum::<f64>(),
        );
        let ratio = ours / theirs;
        println!("on the {count} that both solve: {ours:.2} s / {theirs:.2} s = {ratio:.3}");
    }
    Ok(())
}
