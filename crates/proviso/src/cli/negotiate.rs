//! `proviso negotiate`

use std::path::PathBuf;

use proviso_contracts::{Agreement, Commitment, Listing, Options, Outcome, Refutation, Tactic};
use proviso_model::Negotiation;
use serde_json::json;

use super::answer::{Answer, Exit, Failure};
use super::files::write_into;

#[derive(clap::Args)]
pub struct Arguments {
    /// The file that describes the two systems
    file: PathBuf,
    /// Write the contracts (HOA and DOT) and the two controllers into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Try patterns of up to K steps before exact assumptions
    #[arg(long, value_name = "K", default_value_t = Options::default().longest_pattern as u8)]
    longest_pattern: u8,
    /// Use only the published method, in which each side keeps all its strategies open
    #[arg(long)]
    plain: bool,
    /// Search this many times as long before giving up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    effort: u16,
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.longest_pattern = self.longest_pattern.into();
        options.work = options.work.saturating_mul(self.effort.into());
        options.tactics.retain(|it| it.is_plain() || !self.plain);
        options
    }
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let negotiation = Negotiation::load(&arguments.file)?;
    (negotiation.warnings.iter()).for_each(|warning| answer.warn(warning));
    let sides = proviso_contracts::list(&negotiation).inspect_err(|error| {
        if error.is_limit() {
            answer.key("verdict", "undecided");
        }
    })?;
    let [first, second] = sides.each_ref().map(|side| &side.component);
    let outcome = proviso_contracts::negotiate(first, second, &arguments.options());
    let (verdict, exit, explanation) = match outcome.map_err(Failure::bad_input)? {
        Outcome::Agreed(agreement) => {
            describe(&sides, &agreement, answer);
            let Some(folder) = arguments.output else {
                return Ok(());
            };
            let files = proviso_contracts::files(&sides, &agreement);
            let files = files.iter().map(|it| (&*it.name, it.text.as_bytes()));
            return write_into(&folder, &Vec::from_iter(files), &[arguments.file], answer);
        }
        Outcome::Impossible(proof) => ("unrealizable", Exit::Negative, refuted(&sides, proof)),
        Outcome::NotFound { out_of_work } => {
            let advice = match (out_of_work, arguments.plain) {
                (_, true) => "Without --plain, more is tried.",
                (true, _) => "The search was cut short; --effort makes it longer.",
                _ => "Outputs that show more of each state may help.",
            };
            let explanation = format!("No contract was found, though one may exist. {advice}");
            ("undecided", Exit::Limit, explanation)
        }
    };
    for side in &sides {
        if let Some(fault) = &side.out_of_range {
            let name = &side.party.name;
            answer.warn(format_args!(
                "`{name}` has an input that it cannot use: {fault}"
            ));
        }
    }
    answer.exit = exit;
    answer.line(format_args!("{verdict}\n{explanation}"));
    answer.key("verdict", verdict);
    answer.key("proved", exit == Exit::Negative);
    answer.key("explanation", explanation);
    Ok(())
}

fn refuted(sides: &[Listing; 2], proof: Refutation) -> String {
    let name = |side: usize| &sides[side].party.name;
    match proof {
        Refutation::Alone(side) => format!(
            "No contract exists: `{}` cannot keep its rules, even with all the help that `{}` can give.",
            name(side),
            name(1 - side)
        ),
        Refutation::Together => format!(
            "No contract exists: even one controller that sees and drives both `{}` and `{}` cannot keep the rules of both.",
            name(0),
            name(1)
        ),
    }
}

fn describe(sides: &[Listing; 2], agreement: &Agreement, answer: &mut Answer) {
    answer.line("realizable");
    answer.key("verdict", "realizable");
    let mut systems = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        let (name, states) = (&side.party.name, side.component.states());
        let guarantee = &agreement.guarantees[index];
        let moves = agreement.controllers[index].moves().count();
        let promise = match guarantee.allows_anything() {
            true => "no promise".to_owned(),
            false => format!("a guarantee of {}", counted(guarantee.states(), "state")),
        };
        answer.line(format_args!(
            "{name}: {}, {promise}, a controller of {}",
            counted(states, "state"),
            counted(moves, "move")
        ));
        systems.push(json!({
            "name": name,
            "states": states,
            "guarantee_states": guarantee.states(),
            "moves": moves,
        }));
    }
    let (tactic, length) = (agreement.tactic, agreement.pattern_length);
    let additions = additions(tactic);
    let assumptions = length.map_or("exact assumptions".to_owned(), |length| {
        format!("patterns of {}", counted(length, "step"))
    });
    let tactics = match additions.as_slice() {
        [] => String::new(),
        _ => format!(" ({})", additions.join(", ")),
    };
    let requests = counted(agreement.requests, "request");
    answer.line(format_args!(
        "agreed after {requests}, with {assumptions}{tactics}"
    ));
    answer.key("systems", systems);
    answer.key("requests", agreement.requests);
    answer.key("pattern_length", length);
    answer.key("tactics", additions);
}

/// The names of a tactic's departures from the published method.
fn additions(tactic: Tactic) -> Vec<&'static str> {
    let all = [
        ("modest", tactic.commitment == Commitment::Modest),
        ("listening", tactic.listens),
        ("mediated", tactic.mediated),
    ];
    all.iter().filter(|it| it.1).map(|it| it.0).collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
