//! JSON Schemas for editors, made from the tables of keys that the readers use.

use serde_json::{Map, Value, json};

use crate::negotiation::NEGOTIATION;
use crate::read::{MISSION, fleet::FLEET, scenario::SCENARIO, shape::SHAPE};
use crate::yaml::{Key, Kind};

/// The JSON Schema of a mission file. It checks form; only the reader checks names and dimensions.
pub fn mission_schema() -> String {
    document("Proviso mission", with_shapes(MISSION))
}

/// The JSON Schema of a fleet file.
pub fn fleet_schema() -> String {
    document("Proviso fleet", with_shapes(FLEET))
}

/// The JSON Schema of a scenario file.
pub fn scenario_schema() -> String {
    document("Proviso scenario", table(SCENARIO))
}

/// The JSON Schema of a negotiation file.
pub fn negotiation_schema() -> String {
    document("Proviso negotiation", table(NEGOTIATION))
}

fn with_shapes(keys: &[Key]) -> Value {
    let mut schema = table(keys);
    schema["definitions"] = json!({"shape": table(SHAPE)});
    schema
}

fn document(title: &str, mut schema: Value) -> String {
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = title.into();
    schema.sort_all_objects();
    format!("{schema:#}\n")
}

fn table(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let mut schema = of_kind(&key.kind);
        schema["description"] = key.description.into();
        (key.name.to_owned(), schema)
    };
    let properties: Map<String, Value> = keys.iter().map(property).collect();
    let required: Vec<&str> = keys
        .iter()
        .filter(|key| key.is_required)
        .map(|key| key.name)
        .collect();
    if required.is_empty() {
        json!({"type": ["object", "null"], "properties": properties, "additionalProperties": false})
    } else {
        json!({"type": "object", "properties": properties, "additionalProperties": false, "required": required})
    }
}

fn of_kind(kind: &Kind) -> Value {
    // A string is a number if it is an expression in pi, or like 1e-2, which YAML 1.1 takes for text.
    let number = json!({"type": ["number", "string"], "pattern": "pi|^[-+.0-9eE]+$"});
    let bounded = |bound: &str| {
        let mut schema = number.clone();
        schema[bound] = 0.into();
        schema
    };
    match kind {
        Kind::Number => number,
        Kind::Positive => bounded("exclusiveMinimum"),
        Kind::NonNegative => bounded("minimum"),
        Kind::Count => json!({"type": "integer", "minimum": 1}),
        Kind::Boolean => json!({"type": "boolean"}),
        Kind::Text => json!({"type": ["string", "number", "boolean"]}),
        Kind::Choice(choices) => json!({"enum": choices}),
        Kind::List(item) => json!({"type": ["array", "null"], "items": of_kind(item)}),
        Kind::Pair => json!({"type": "array", "items": number, "minItems": 2, "maxItems": 2}),
        Kind::Named(value) => {
            json!({"type": ["object", "null"], "additionalProperties": of_kind(value)})
        }
        Kind::Table(keys) => table(keys),
        Kind::Either(kinds) => json!({"anyOf": kinds.iter().map(of_kind).collect::<Vec<_>>()}),
        Kind::Shape => json!({"$ref": "#/definitions/shape"}),
    }
}
