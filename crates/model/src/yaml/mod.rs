//! YAML as a tree in which every value knows its place, so that any error can point at it.

mod keys;
mod parse;

use std::ops::Range;
use std::rc::Rc;

pub use keys::{Key, Kind, Table};
pub(crate) use parse::parse_map;
pub use parse::{parse, parse_ros_parameters};

use crate::error::{Error, Result, quoted};
use crate::{expression, limits};

struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

enum Value {
    Null,
    Scalar(String),
    List(Vec<Node>),
    /// Entries in file order. The keys are distinct scalars.
    Map(Vec<(Node, Node)>),
}

/// A value and its place. Cloning is cheap.
#[derive(Clone)]
pub struct Node {
    value: Rc<Value>,
    span: Range<usize>,
    source: Rc<Source>,
}

impl Node {
    /// Its first line, from 1.
    pub fn line(&self) -> usize {
        self.source
            .line_starts
            .partition_point(|start| *start <= self.span.start)
    }

    /// An error that points at it.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(
            &self.source.name,
            &self.source.text,
            self.span.clone(),
            cause,
        )
    }

    /// An error about the bytes `part` of this scalar's text.
    pub fn error_within(&self, part: Range<usize>, cause: impl Into<String>) -> Error {
        let text = self.text().unwrap_or_default();
        let written = &self.source.text[self.span.clone()];
        // Folded lines and escapes shift the text, so then the part is found by counting its occurrences.
        let start = written
            .find(text)
            .map(|start| start + part.start)
            .or_else(|| {
                let piece = text.get(part.clone()).filter(|piece| !piece.is_empty())?;
                let earlier = text[..part.start].matches(piece).count();
                Some(written.match_indices(piece).nth(earlier)?.0)
            });
        let span = start.map_or(self.span.clone(), |start| {
            self.span.start + start..self.span.start + start + part.len()
        });
        Error::at(&self.source.name, &self.source.text, span, cause)
    }

    /// An error that says what was `wanted` and what is there.
    pub fn expected(&self, wanted: &str) -> Error {
        let found = match &*self.value {
            Value::Null => "nothing".into(),
            Value::Scalar(text) => quoted(text),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Map(_) => "a mapping".into(),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    /// Whether it is a mapping.
    pub fn is_map(&self) -> bool {
        matches!(*self.value, Value::Map(_))
    }

    /// Whether it is a list.
    pub fn is_list(&self) -> bool {
        matches!(*self.value, Value::List(_))
    }

    /// The scalar's text.
    pub fn text(&self) -> Result<&str> {
        self.text_of("text")
    }

    /// The scalar's text; an error says that `wanted` was expected.
    pub fn text_of(&self, wanted: &str) -> Result<&str> {
        match &*self.value {
            Value::Scalar(text) => Ok(text),
            _ => Err(self.expected(wanted)),
        }
    }

    /// A list's items. An empty value is an empty list.
    pub fn list(&self) -> Result<&[Node]> {
        match &*self.value {
            Value::List(items) => Ok(items),
            Value::Null => Ok(&[]),
            _ => Err(self.expected("a list")),
        }
    }

    /// A list's items, or else the value as the only item.
    pub fn one_or_more(&self) -> &[Node] {
        self.list().unwrap_or(std::slice::from_ref(self))
    }

    /// A mapping's keys and values. An empty value is an empty mapping.
    pub fn entries(&self) -> Result<&[(Node, Node)]> {
        match &*self.value {
            Value::Map(entries) => Ok(entries),
            Value::Null => Ok(&[]),
            _ => Err(self.expected("a mapping (`key: value`)")),
        }
    }

    /// The value under `key`, if this is a mapping that has it.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let entry = self
            .entries()
            .ok()?
            .iter()
            .find(|(name, _)| name.text().is_ok_and(|name| name == key));
        entry.map(|(_, value)| value)
    }

    /// The index of this scalar among `known`, which are each a `singular`.
    pub fn index_in(&self, known: &[impl AsRef<str>], singular: &str) -> Result<usize> {
        let name = self.text_of(&format!("a {singular}"))?;
        known
            .iter()
            .position(|other| other.as_ref() == name)
            .ok_or_else(|| {
                self.error(format!("unknown {singular} {}", quoted(name)))
                    .suggest(name, &format!("{singular}s"), known)
            })
    }

    /// The one of `choices` that it is.
    pub fn choice(&self, choices: &[&'static str]) -> Result<&'static str> {
        Ok(choices[self.index_in(choices, "value")?])
    }

    /// True or false, in any of the usual spellings.
    pub fn boolean(&self) -> Result<bool> {
        match self
            .text()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .as_str()
        {
            "true" | "yes" | "on" | "1" => Ok(true),
            "false" | "no" | "off" | "0" => Ok(false),
            _ => Err(self.expected("`true` or `false`")),
        }
    }

    /// A finite number, or an expression in `pi`.
    pub fn number(&self) -> Result<f64> {
        let text = self.text_of("a number")?.trim().replace('−', "-");
        let with_pi = || expression::constant(&text).filter(|_| text.contains("pi"));
        match text.parse::<f64>().ok().or_else(with_pi) {
            // Adding zero turns -0 into 0.
            Some(number) if number.abs() <= limits::MAGNITUDE => Ok(number + 0.0),
            Some(number) if number.is_finite() => {
                Err(self.expected("a number between -1e12 and 1e12"))
            }
            None if text.replacen(',', ".", 1).parse::<f64>().is_ok() => {
                Err(self.expected("a number").help(DECIMAL_POINT))
            }
            None if text.starts_with(|c: char| c.is_ascii_digit()) => Err(self
                .expected("a number")
                .help("write no unit: they are metres, seconds and radians")),
            _ => Err(self.expected("a finite number")),
        }
    }

    /// A number above 0.
    pub fn positive(&self) -> Result<f64> {
        match self.number()? {
            number if number >= 1.0 / limits::MAGNITUDE => Ok(number),
            number if number > 0.0 => Err(self.expected("a number of at least 1e-12")),
            _ => Err(self.expected("a number above 0")),
        }
    }

    /// A number that is 0 or more.
    pub fn non_negative(&self) -> Result<f64> {
        Some(self.number()?)
            .filter(|number| *number >= 0.0)
            .ok_or_else(|| self.expected("a number that is 0 or more"))
    }

    /// A whole number from 1 to `most`.
    pub fn count(&self, most: usize) -> Result<usize> {
        let number = self.number()?;
        if number.fract() == 0.0 && (1.0..=most as f64).contains(&number) {
            Ok(number as usize)
        } else {
            Err(self.expected(&format!("a whole number from 1 to {most}")))
        }
    }

    /// The items of a list that must have this `length`; `meaning` says what they are.
    pub fn list_of(&self, length: usize, meaning: &str) -> Result<&[Node]> {
        let items = self.list().ok().filter(|items| items.len() == length);
        items.ok_or_else(|| self.expected(&format!("a list of {length} ({meaning})")))
    }

    /// Exactly `length` numbers.
    pub fn numbers(&self, length: usize, meaning: &str) -> Result<Vec<f64>> {
        self.list_of(length, meaning)?
            .iter()
            .map(Node::number)
            .collect()
    }

    /// The value on one line, in YAML's flow style and without quotes.
    pub fn to_flow(&self) -> String {
        match &*self.value {
            Value::Null => String::new(),
            Value::Scalar(text) => text.trim().to_owned(),
            Value::List(items) => format!(
                "[{}]",
                items
                    .iter()
                    .map(Node::to_flow)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Value::Map(entries) => {
                let entries: Vec<String> = entries
                    .iter()
                    .map(|(key, value)| format!("{}: {}", key.to_flow(), value.to_flow()))
                    .collect();
                format!("{{{}}}", entries.join(", "))
            }
        }
    }
}

const DECIMAL_POINT: &str = "write decimals with a point, as in 0.5";
