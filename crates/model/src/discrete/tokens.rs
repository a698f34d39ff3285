//! The words and signs of an expression.

use std::ops::Range;

/// Words that cannot be names.
pub(super) const KEYWORDS: [&str; 11] = [
    "true",
    "false",
    "and",
    "or",
    "not",
    "if",
    "then",
    "else",
    "in",
    "otherwise",
    "skip",
];

/// Other spellings, and then the signs of two characters, each with what it is read as.
const SPELLINGS: [(&str, &str); 23] = [
    ("and", "&"),
    ("&&", "&"),
    ("∧", "&"),
    ("or", "|"),
    ("||", "|"),
    ("∨", "|"),
    ("not", "!"),
    ("¬", "!"),
    ("==", "="),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("→", "->"),
    ("−", "-"),
    ("′", "'"),
    ("’", "'"),
    ("True", "true"),
    ("False", "false"),
    ("!=", "!="),
    ("<=", "<="),
    (">=", ">="),
    ("->", "->"),
    (":=", ":="),
];

/// A word, a number or one sign, with its bytes in the text.
pub(super) type Token<'a> = (&'a str, Range<usize>);

/// The tokens, and then an empty one. Any text has some: the parser refuses unknown signs.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = if is_in_word(first) {
            rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())
        } else {
            let sign = SPELLINGS.iter().find(|(sign, _)| rest.starts_with(sign));
            sign.map_or(first.len_utf8(), |(sign, _)| sign.len())
        };
        let (start, written) = (text.len() - rest.len(), &rest[..length]);
        let spelling = SPELLINGS.iter().find(|(other, _)| *other == written);
        tokens.push((spelling.map_or(written, |it| it.1), start..start + length));
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(("", end..end));
    tokens
}

/// Marks that combine with a letter have no width, and many scripts need them.
pub(crate) fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || unicode_width::UnicodeWidthChar::width(c) == Some(0)
}

/// Whether an expression can use `text` as a name.
pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric())
        && text.chars().all(is_in_word)
        && !KEYWORDS.contains(&text)
}
