//! `proviso game`: solve a parity game from a file.

use std::fmt::Write;
use std::io::Read;
use std::path::{Path, PathBuf};

use proviso_games::{EdgeRule, GameFile, Player, Template};
use serde_json::json;

use super::answer::{Answer, Exit, Failure};

#[derive(clap::Args)]
pub struct Arguments {
    /// The game, in PGSolver's format or extended HOA; `-` reads standard input
    file: PathBuf,
    /// Print a permissive strategy template for Even in place of the solution
    #[arg(long)]
    template: bool,
    /// Print the game in PGSolver's format in place of the solution, to show how an automaton was split into turns
    #[arg(long, conflicts_with = "template")]
    pgsolver: bool,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let file = read(&arguments.file)?;
    file.warnings()
        .iter()
        .for_each(|warning| answer.warn(warning));
    if arguments.pgsolver {
        let text = file.game_text();
        answer.line(&text);
        answer.key("game", text);
    } else if arguments.template {
        let template = proviso_games::template(file.game());
        report_winners(&file, |vertex| template.wins(vertex), answer);
        report_template(&file, &template, answer);
    } else {
        let solution = proviso_games::solve(file.game());
        report_winners(
            &file,
            |vertex| solution.winner(vertex) == Player::Even,
            answer,
        );
        answer.line(file.solution_text(&solution));
    }
    Ok(())
}

fn read(path: &Path) -> Result<GameFile, Failure> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        (
            "standard input".to_owned(),
            std::io::stdin().read_to_end(&mut bytes).map(|_| bytes),
        )
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let bytes =
        bytes.map_err(|error| Failure::bad_input(format!("cannot read {name}: {error}")))?;
    GameFile::parse(&bytes).map_err(|error| {
        let exit = if error.is_limit {
            Exit::Limit
        } else {
            Exit::BadInput
        };
        Failure::new(exit, format!("{name}:{error}"))
    })
}

fn report_winners(file: &GameFile, even_wins: impl Fn(u32) -> bool, answer: &mut Answer) {
    let winner = |vertex| if even_wins(vertex) { "even" } else { "odd" };
    answer.key("vertices", file.listed_vertices().len());
    answer.key(
        "won_by_even",
        file.listed_vertices()
            .filter(|&vertex| even_wins(vertex))
            .count(),
    );
    answer.key("winner_of_0", (file.identifier(0) == 0).then(|| winner(0)));
    answer.key("winner_of_start", file.start().map(winner));
}

fn report_template(file: &GameFile, template: &Template, answer: &mut Answer) {
    let named = |&(from, to): &(u32, u32)| [file.identifier(from), file.identifier(to)];
    let winning = file
        .game()
        .vertices()
        .filter(|&vertex| template.wins(vertex));
    let edges = |wanted: EdgeRule| {
        let ruled = |from| {
            template
                .moves(from)
                .iter()
                .filter(move |&&(_, rule)| rule == wanted)
                .map(move |&(to, _)| named(&(from, to)))
        };
        winning.clone().flat_map(ruled).collect::<Vec<_>>()
    };
    let (unsafe_edges, colive_edges) = (edges(EdgeRule::Unsafe), edges(EdgeRule::CoLive));
    let live_groups: Vec<Vec<_>> = template
        .live_groups()
        .iter()
        .map(|edges| edges.iter().map(named).collect())
        .collect();
    let winning: Vec<u32> = winning.map(|vertex| file.identifier(vertex)).collect();

    let mut text = String::from("winning:");
    winning
        .iter()
        .for_each(|vertex| _ = write!(text, " {vertex}"));
    let live = live_groups.iter().map(|edges| ("live group", edges));
    for (title, edges) in [("unsafe", &unsafe_edges), ("co-live", &colive_edges)]
        .into_iter()
        .chain(live)
    {
        let _ = write!(text, "\n{title}:");
        edges
            .iter()
            .for_each(|[from, to]| _ = write!(text, " {from}->{to}"));
    }
    answer.line(text);
    answer.key("template", json!({"winning": winning, "unsafe": unsafe_edges, "colive": colive_edges, "live_groups": live_groups}));
}
