//! Rules and lists in sentences.

use proviso_model::Rule;

/// The chosen rules as written, once for those that one pattern stands for.
pub fn texts(rules: &[Rule], chosen: &[usize]) -> Vec<String> {
    let mut texts: Vec<String> = chosen
        .iter()
        .map(|&rule| rules[rule].text.clone())
        .collect();
    texts.dedup();
    texts
}

/// "`a`, `b` and `c`".
pub fn listed(texts: &[String]) -> String {
    in_words(texts.iter().map(|text| format!("`{text}`")).collect())
}

/// "a, b and c".
pub fn in_words(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_else(|| "the mission".into()),
    }
}
