//! Tokens of LTL. The parser says whether it wants an operand or an operator, which lets a
//! declared name such as `Gate` or `R` stand beside the operators `G` and `R`.

use std::ops::Range;

use crate::parser::ParseError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefix {
    Not,
    Next,
    Finally,
    Globally,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Infix {
    Implies,
    Iff,
    Xor,
    Or,
    And,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
}

/// What may stand where an operand is due.
pub(crate) enum OperandToken {
    Open,
    Prefix(Prefix),
    Constant(bool),
    Name(String),
}

/// What may follow a whole operand.
pub(crate) enum OperatorToken {
    Close,
    Infix(Infix),
    End,
}

/// Where one spelling begins another, the longer comes first.
const INFIX_SYMBOLS: [(Infix, &[&str]); 5] = [
    (Infix::Implies, &["-->", "->", "=>", "→", "⇒"]),
    (Infix::Iff, &["<-->", "<->", "<=>", "↔", "⇔"]),
    (Infix::Xor, &["^", "⊕"]),
    (Infix::Or, &["||", "|", "\\/", "∨"]),
    (Infix::And, &["&&", "&", "/\\", "∧"]),
];

const PREFIX_SYMBOLS: [(Prefix, &[&str]); 4] = [
    (Prefix::Not, &["!", "~", "¬"]),
    (Prefix::Next, &["X[!]", "○", "◯"]),
    (Prefix::Finally, &["<>", "◇", "◊"]),
    (Prefix::Globally, &["[]", "□"]),
];

const PREFIX_LETTERS: [char; 3] = ['F', 'G', 'X'];

fn infix_word(word: &str) -> Option<Infix> {
    match word {
        "U" => Some(Infix::Until),
        "W" => Some(Infix::WeakUntil),
        "R" | "V" => Some(Infix::Release),
        "M" => Some(Infix::StrongRelease),
        "xor" => Some(Infix::Xor),
        _ => None,
    }
}

fn constant_word(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// The meaning and the length of the symbol that `text` starts with.
fn symbol<T: Copy>(table: &[(T, &[&str])], text: &str) -> Option<(T, usize)> {
    table.iter().find_map(|(meaning, spellings)| {
        let spelling = spellings.iter().find(|s| text.starts_with(**s))?;
        Some((*meaning, spelling.len()))
    })
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}'
}

/// Outside ASCII everything but spaces, quotes and operators counts, as many scripts need marks
/// that Unicode does not call letters.
fn is_name_character(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_alphanumeric() || c == '_' || c == '.'
    } else {
        !is_space(c) && !c.is_control() && !"→⇒↔⇔⊕∨∧¬○◯◇◊□“”‘’（）".contains(c)
    }
}

fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_name_character(c)).unwrap_or(text.len())]
}

/// Whether `name` can be written without quotes.
pub(crate) fn is_plain_name(name: &str) -> bool {
    leading_word(name) == name
        && name.starts_with(|c: char| !c.is_ascii_digit() && !"FGX.".contains(c))
        && infix_word(name).is_none()
        && constant_word(name).is_none()
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    names: Option<&'a [&'a str]>,
}

type Spanned<T> = Result<(T, Range<usize>), ParseError>;

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, names: Option<&'a [&'a str]>) -> Self {
        Self {
            text,
            position: 0,
            names,
        }
    }

    pub fn operand(&mut self) -> Spanned<OperandToken> {
        let rest = self.skip_spaces();
        let word = leading_word(rest);
        if rest.starts_with('(') {
            self.take(OperandToken::Open, 1)
        } else if rest.starts_with('"') {
            self.quoted_name(rest)
        } else if let Some((prefix, length)) = symbol(&PREFIX_SYMBOLS, rest) {
            self.take(OperandToken::Prefix(prefix), length)
        } else if let Some(name) = self.declared_name(rest) {
            self.take(OperandToken::Name(name.into()), name.len())
        } else if let Some(value) = constant_word(word) {
            self.take(OperandToken::Constant(value), word.len())
        } else if let Some(prefix) = self.leading_prefix(rest) {
            self.take(OperandToken::Prefix(prefix), 1)
        } else if word.is_empty() || infix_word(word).is_some() {
            Err(self.unexpected("a name or `(`"))
        } else if word.starts_with(|c: char| c.is_ascii_digit()) {
            let message = format!("a name that starts with a digit needs quotes: \"{word}\"");
            Err(self.error(message, word.len()))
        } else {
            self.take(OperandToken::Name(word.into()), word.len())
        }
    }

    pub fn operator(&mut self) -> Spanned<OperatorToken> {
        let rest = self.skip_spaces();
        let word = leading_word(rest);
        if rest.is_empty() {
            self.take(OperatorToken::End, 0)
        } else if rest.starts_with(')') {
            self.take(OperatorToken::Close, 1)
        } else if let Some((infix, length)) = symbol(&INFIX_SYMBOLS, rest) {
            self.take(OperatorToken::Infix(infix), length)
        } else if let Some(infix) = infix_word(word) {
            self.take(OperatorToken::Infix(infix), word.len())
        } else {
            Err(self.unexpected("an operator such as `&`, `|`, `->` or `U`"))
        }
    }

    fn skip_spaces(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start_matches(is_space);
        self.position = self.text.len() - rest.len();
        rest
    }

    fn take<T>(&mut self, token: T, length: usize) -> Spanned<T> {
        self.position += length;
        Ok((token, self.position - length..self.position))
    }

    fn quoted_name(&mut self, rest: &str) -> Spanned<OperandToken> {
        let mut name = String::new();
        let mut characters = rest.char_indices().skip(1);
        while let Some((offset, c)) = characters.next() {
            match c {
                '"' if name.is_empty() => return Err(self.error("the name is empty".into(), 2)),
                '"' => return self.take(OperandToken::Name(name), offset + 1),
                '\\' => name.extend(characters.next().map(|(_, escaped)| escaped)),
                _ => name.push(c),
            }
        }
        Err(self.error("this `\"` is never closed".into(), 1))
    }

    /// The longest declared name at the start of `rest`. A name that is also a run of operators,
    /// such as `G`, counts only when no operand follows.
    fn declared_name(&self, rest: &str) -> Option<&'a str> {
        let fits = |name: &&str| {
            rest.strip_prefix(name).is_some_and(|after| {
                let may_be_operators = name.trim_start_matches(PREFIX_LETTERS).is_empty();
                !(name.is_empty()
                    || after.starts_with(is_name_character)
                    || may_be_operators && self.starts_operand(after))
            })
        };
        let names = self.names?.iter().copied();
        names.filter(fits).max_by_key(|name| name.len())
    }

    fn starts_operand(&self, text: &str) -> bool {
        let text = text.trim_start_matches(is_space);
        let word = leading_word(text);
        let declared = self.names.is_some_and(|names| names.contains(&word));
        text.starts_with(['(', '"'])
            || symbol(&PREFIX_SYMBOLS, text).is_some()
            || !word.is_empty() && (declared || infix_word(word).is_none())
    }

    /// The operator that a word such as `G`, `GF` or `Fa` starts with. When names are declared, a
    /// word is split only if one of them remains, so that a misspelt name is reported whole.
    fn leading_prefix(&self, rest: &str) -> Option<Prefix> {
        let prefix = match rest.chars().next()? {
            'F' => Prefix::Finally,
            'G' => Prefix::Globally,
            'X' => Prefix::Next,
            _ => return None,
        };
        let tail = rest.trim_start_matches(PREFIX_LETTERS);
        let splits = match self.names {
            None => !rest[1..].starts_with(|c: char| c.is_ascii_digit()),
            Some(_) => {
                leading_word(tail).is_empty()
                    || (1..=rest.len() - tail.len())
                        .any(|skip| self.declared_name(&rest[skip..]).is_some())
            }
        };
        splits.then_some(prefix)
    }

    fn error(&self, message: String, length: usize) -> ParseError {
        ParseError::new(message, self.position..self.position + length)
    }

    fn unexpected(&self, wanted: &str) -> ParseError {
        let rest = &self.text[self.position..];
        let Some(first) = rest.chars().next() else {
            return self.error(format!("expected {wanted}, but the formula ends"), 0);
        };
        let found = &rest[..leading_word(rest).len().max(first.len_utf8())];
        let shown: String = found.chars().take(40).collect();
        let shown = shown.replace(char::is_control, "\u{fffd}");
        self.error(format!("expected {wanted}, found `{shown}`"), found.len())
    }
}
