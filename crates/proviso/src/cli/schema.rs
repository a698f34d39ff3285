//! `proviso schema`

use super::answer::{Answer, Failure};

#[derive(clap::Args)]
pub struct Arguments {
    /// The kind of file
    #[arg(default_value = "mission")]
    file: FileKind,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FileKind {
    Mission,
    Scenario,
    Negotiation,
    Fleet,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let schema = match arguments.file {
        FileKind::Mission => proviso_model::mission_schema(),
        FileKind::Scenario => proviso_model::scenario_schema(),
        FileKind::Negotiation => proviso_model::negotiation_schema(),
        FileKind::Fleet => proviso_model::fleet_schema(),
    };
    answer.key(
        "schema",
        schema
            .parse::<serde_json::Value>()
            .expect("a schema is JSON"),
    );
    answer.line(schema);
    Ok(())
}
