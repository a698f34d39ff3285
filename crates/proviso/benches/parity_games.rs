//! Times `proviso game` beside Oink's tangle learning on the games in `$PROVISO_CORPUS`:
//! `cargo bench -p proviso --bench parity_games -- /path/to/oink`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use proviso_games::{GameFile, solve};

/// Each time is the least of this many runs, taken in turn with the peer's.
const RUNS: usize = 5;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The seconds that a command takes, and what it prints.
fn timed(command: &mut Command) -> Outcome<(f64, String)> {
    let began = Instant::now();
    let output = command
        .output()
        .map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let seconds = began.elapsed().as_secs_f64();
    if !output.status.success() {
        return Err(format!(
            "{command:?} failed: {}",
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok((seconds, String::from_utf8(output.stdout)?))
}

/// Proviso's whole command and solver, then Oink's.
fn measure(game: &Path, won_by_even: &str, oink: Option<&str>) -> Outcome<[f64; 4]> {
    let file = GameFile::parse(&std::fs::read(game)?)?;
    let mut least = [f64::INFINITY; 4];
    for _ in 0..RUNS {
        let (whole, solution) = timed(
            Command::new(env!("CARGO_BIN_EXE_proviso"))
                .arg("game")
                .arg(game),
        )?;
        let is_even = |line: &&str| line.split([' ', ';']).nth(1) == Some("0");
        if solution.lines().skip(1).filter(is_even).count().to_string() != won_by_even {
            return Err(format!("the answer for {} is wrong", game.display()).into());
        }
        let began = Instant::now();
        std::hint::black_box(solve(file.game()));
        let mut times = vec![whole, began.elapsed().as_secs_f64()];
        if let Some(oink) = oink {
            let (whole, log) = timed(Command::new(oink).arg("--tl").arg(game))?;
            let reported = log
                .split("total solving time: ")
                .nth(1)
                .and_then(|rest| rest.split(' ').next());
            times.extend([
                whole,
                reported.ok_or("Oink reported no solving time")?.parse()?,
            ]);
        }
        least
            .iter_mut()
            .zip(times)
            .for_each(|(least, time)| *least = least.min(time));
    }
    Ok(least)
}

fn main() -> Outcome<()> {
    let Some(corpus) = std::env::var_os("PROVISO_CORPUS") else {
        println!("skipped: PROVISO_CORPUS is not set");
        return Ok(());
    };
    let folder = PathBuf::from(corpus).join("benchmarks/parity");
    let oink = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with("--"));
    let print_row = |name: &str, times: [f64; 4]| {
        let measured = times.iter().filter(|time| time.is_finite());
        println!(
            "{} {name}",
            measured
                .map(|time| format!("{:11.2}", time * 1e3))
                .collect::<String>()
        );
    };
    println!(
        "    proviso its solver{} (ms)",
        if oink.is_some() {
            "       oink its solver"
        } else {
            ""
        }
    );
    let mut totals = [0.0; 4];
    for row in std::fs::read_to_string(folder.join("answers.tsv"))?
        .lines()
        .skip(1)
    {
        let [name, _, _, _, won_by_even, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("answers.tsv has a short row: {row}").into());
        };
        let times = measure(
            &folder.join("games").join(name),
            won_by_even,
            oink.as_deref(),
        )?;
        totals
            .iter_mut()
            .zip(times)
            .for_each(|(total, time)| *total += time);
        print_row(name, times);
    }
    print_row("total", totals);
    if oink.is_some() {
        println!(
            "proviso / oink: {:.2} as whole commands, {:.2} solving only",
            totals[0] / totals[2],
            totals[1] / totals[3]
        );
    }
    Ok(())
}
