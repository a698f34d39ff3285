//! A discrete model, for the table of steps that stands in for the map.

use proviso_model::discrete::{Discrete, Domain, Fairness, Finite};
use serde_json::{Value, json};

pub(super) fn describe(model: &Discrete) -> Value {
    let variable = |Finite { name, domain }: &Finite| {
        let words = match domain {
            Domain::Boolean => json!(["false", "true"]),
            Domain::Names(names) => json!(names),
            _ => Value::Null,
        };
        json!({"name": name, "domain": domain.to_string(), "words": words})
    };
    let transitions = model.transitions.iter().map(|transition| {
        let mark = match transition.fairness {
            Fairness::None => "",
            Fairness::Fair => "fair",
            Fairness::Random => "random",
        };
        json!({"text": transition.text, "mark": mark})
    });
    json!({
        "variables": model.state.iter().chain(&model.input).map(variable).collect::<Value>(),
        "transitions": transitions.collect::<Value>(),
    })
}
