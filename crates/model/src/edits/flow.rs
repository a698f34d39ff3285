//! YAML in flow style, with every scalar quoted: so it is JSON, in the order given.

use std::fmt::Display;

use crate::yaml::Node;

pub(super) fn text(value: &str) -> String {
    serde_json::Value::from(value).to_string()
}

/// The shortest form that reads back exactly.
pub(super) fn number(value: f64) -> String {
    format!("{value:?}")
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(", "))
}

pub(super) fn numbers(values: &[f64]) -> String {
    list(values.iter().copied().map(number))
}

pub(super) fn texts(values: &[String]) -> String {
    list(values.iter().map(|it| text(it)))
}

pub(super) fn mapping<K: Display>(entries: impl IntoIterator<Item = (K, String)>) -> String {
    let entry = |(key, value): (K, String)| format!("{}: {value}", text(&key.to_string()));
    format!(
        "{{{}}}",
        Vec::from_iter(entries.into_iter().map(entry)).join(", ")
    )
}

pub(super) fn copy(node: &Node) -> String {
    match (node.is_list(), node.is_map()) {
        (true, _) => list(node.one_or_more().iter().map(copy)),
        (_, true) => patch(Some(node), []),
        _ => node.text().map_or("null".into(), text),
    }
}

/// A mapping with some keys set or, for `None`, removed. The rest are copied.
pub(super) fn patch<'a>(
    node: Option<&Node>,
    changes: impl IntoIterator<Item = (&'a str, Option<String>)>,
) -> String {
    let changes = Vec::from_iter(changes);
    let entries = node.and_then(|it| it.entries().ok()).unwrap_or_default();
    let kept = (entries.iter())
        .map(|(key, value)| (key.text().unwrap_or_default(), value))
        .filter(|(key, _)| changes.iter().all(|(changed, _)| changed != key))
        .map(|(key, value)| (key, copy(value)));
    let set = (changes.iter()).filter_map(|(key, value)| Some((*key, value.clone()?)));
    mapping(kept.chain(set))
}
