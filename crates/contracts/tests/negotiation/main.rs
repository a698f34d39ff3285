//! Negotiation, judged by a model checker, brute force, Spot and the thesis's tables.

mod cancelling;
mod files;
mod random;
mod tables;
mod together;

use proviso_contracts::{File, Options, Outcome, list, negotiate};
use proviso_model::Negotiation;

const PACKETS: &str = include_str!("../../../../config/contracts/packets.yaml");
const QUEUE: &str = include_str!("../../../../config/contracts/tandem_queue.yaml");

/// The text with each piece, which occurs once, replaced.
fn edited(text: &str, edits: &[(&str, String)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text.replace(old, new)
    })
}

fn queue_file([idle, work, rest]: [i64; 3]) -> String {
    let edits = [
        ("idle_limit: 7", format!("idle_limit: {idle}")),
        ("work_steps: 3", format!("work_steps: {work}")),
        ("rest_steps: 3", format!("rest_steps: {rest}")),
    ];
    edited(QUEUE, &edits)
}

/// The outcome for a file's text, and the files that it gives.
fn negotiated(text: &str, options: &Options) -> (Outcome, Vec<File>) {
    let negotiation = Negotiation::parse("test.yaml", text).unwrap_or_else(|it| panic!("{it}"));
    let sides = list(&negotiation).unwrap_or_else(|it| panic!("{it}"));
    let outcome = negotiate(&sides[0].component, &sides[1].component, options).unwrap();
    let files = match &outcome {
        Outcome::Agreed(agreement) => proviso_contracts::files(&sides, agreement),
        _ => Vec::new(),
    };
    (outcome, files)
}
