//! Numbers in sentences.

/// "(5, 3.25)".
pub fn coordinates(position: &[f64]) -> String {
    let rounded = position
        .iter()
        .map(|it| ((it * 100.0).round() / 100.0 + 0.0).to_string());
    format!("({})", rounded.collect::<Vec<_>>().join(", "))
}
