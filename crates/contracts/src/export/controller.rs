//! A local controller as JSON, a move to a line.

use std::collections::BTreeMap;

use proviso_model::discrete::{Domain, Finite};
use serde_json::{Value, json};

use crate::controller::Controller;
use crate::listing::Listing;
use crate::numbering::Numbering;

const FORMAT: u32 = 1;

/// The system does not know how far its rules have got, so the file's memory holds that too.
pub fn json(controller: &Controller, own: &Listing, other: &Listing, agreement: &str) -> String {
    let system = &own.party.system;
    let mut memories = Numbering::new();
    memories.number((0, own.states[own.component.initial()[0]].progress));
    let mut moves = BTreeMap::new();
    for ((memory, state, heard), answer) in controller.moves() {
        let successor = own.component.successors(state, heard, answer.input)[0];
        let memory = memories.number((memory, own.states[state].progress));
        let next = memories.number((answer.memory, own.states[successor].progress));
        let (state, heard) = (&own.states[state].values, &other.outputs[heard]);
        let line = format!(
            r#"    {{"memory": {memory}, "state": {}, "heard": {}, "input": {}, "next": {next}}}"#,
            values(&system.state, state),
            values(&system.external, heard),
            values(&system.input, &own.inputs[answer.input]),
        );
        moves.insert((memory, state, heard), line);
    }
    let names = |variables: &[Finite]| variables.iter().map(|it| it.name.clone()).collect();
    let header: [(&str, Value); 9] = [
        ("kind", "proviso local controller".into()),
        ("format", FORMAT.into()),
        ("system", own.party.name.clone().into()),
        ("other", other.party.name.clone().into()),
        ("agreement", agreement.into()),
        ("state", names(&system.state)),
        ("heard", names(&system.external)),
        ("input", names(&system.input)),
        ("memories", memories.items().len().into()),
    ];
    let header = header.map(|(key, value)| format!("  \"{key}\": {value},\n"));
    let moves: Vec<String> = moves.into_values().collect();
    format!(
        "{{\n{}  \"moves\": [\n{}\n  ]\n}}\n",
        header.concat(),
        moves.join(",\n")
    )
}

fn values(variables: &[Finite], values: &[i64]) -> Value {
    let pairs = variables.iter().zip(values);
    pairs
        .map(|(variable, &value)| match &variable.domain {
            Domain::Boolean => json!(value == 1),
            Domain::Names(names) => json!(names[value as usize]),
            _ => json!(value),
        })
        .collect()
}
