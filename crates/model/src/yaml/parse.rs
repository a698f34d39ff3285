//! From YAML's events to a tree of bounded size.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, StrInput, Tag};

use super::{Node, Source, Value};
use crate::error::{Error, Result, quoted};
use crate::limits;

const QUOTE_RULE: &str =
    "put a rule that starts with `!`, `[]` or `\"` in single quotes, as in '!a U b'";

/// The sections that hold no formula.
const WITHOUT_RULES: [&str; 6] = [
    "format",
    "uncertainty",
    "world",
    "context",
    "start",
    "engine",
];

/// Reads one document, with any line ends. `name` is for errors.
pub fn parse(name: &str, text: &str) -> Result<Node> {
    parse_as(Dialect::Own, name, text)
}

/// As [`parse`], ignoring tags as Nav2's map server does.
pub(crate) fn parse_map(name: &str, text: &str) -> Result<Node> {
    parse_as(Dialect::Map, name, text)
}

/// As [`parse`] for a ROS parameter file: tags are ignored, and a key may be given again.
pub fn parse_ros_parameters(name: &str, text: &str) -> Result<Node> {
    parse_as(Dialect::RosParameters, name, text)
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Own,
    Map,
    RosParameters,
}

fn parse_as(dialect: Dialect, name: &str, text: &str) -> Result<Node> {
    let text = &*crate::files::normalize(text);
    if text.len() as u64 > limits::TEXT_BYTES {
        return Err(Error::in_file(
            name,
            format!(
                "it is larger than the limit of {} MiB",
                limits::TEXT_BYTES >> 20
            ),
        )
        .limit());
    }
    // The scanner would take a NUL for the end of the text.
    if let Some(at) = text.find(|c: char| c.is_ascii_control() && c != '\n' && c != '\t') {
        let cause = format!(
            "this is not YAML text: it has the control character {}",
            quoted(&text[at..=at])
        );
        return Err(Error::at(name, text, at..at + 1, cause));
    }
    let line_starts = std::iter::once(0)
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .collect();
    let mut builder = Builder {
        parser: Parser::new_from_str(text),
        source: Rc::new(Source {
            name: name.to_owned(),
            text: text.to_owned(),
            line_starts,
        }),
        dialect,
        expects_rules: dialect == Dialect::Own,
        anchors: HashMap::new(),
        values: 0,
        cursor: (1, 0, 0),
    };
    builder.document()
}

struct Builder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    source: Rc<Source>,
    dialect: Dialect,
    /// Whether a `!` in the present section may have been meant as "not".
    expects_rules: bool,
    /// Each finished anchor's node, its count of values, and its height.
    anchors: HashMap<usize, (Node, usize, usize)>,
    values: usize,
    /// The line, column and byte of the last marker, from which the next is found.
    cursor: (usize, usize, usize),
}

impl<'a> Builder<'a> {
    fn document(&mut self) -> Result<Node> {
        let mut root: Option<Node> = None;
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => {
                    return root
                        .ok_or_else(|| Error::in_file(&self.source.name, "the file is empty"));
                }
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, span) => match self.node(event, span, 0)?.0 {
                    node if matches!(*node.value, Value::Null) => {}
                    node if root.is_some() => {
                        return Err(node
                            .error("a second YAML document starts here")
                            .help("remove the `---` above"));
                    }
                    node => root = Some(node),
                },
            }
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, Range<usize>)> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => {
                let start = self.byte(span.start);
                Ok((event, start..self.byte(span.end).max(start)))
            }
            Some(Err(error)) => Err(self.syntax_error(&error)),
            None => Err(Error::in_file(&self.source.name, "the YAML ends too soon")),
        }
    }

    fn byte(&mut self, marker: Marker) -> usize {
        let Source {
            text, line_starts, ..
        } = &*self.source;
        let Some(line_start) = line_starts.get(marker.line().saturating_sub(1)) else {
            return text.len();
        };
        let (line, column, byte) = self.cursor;
        let (column, byte) = if line == marker.line() {
            (column, byte)
        } else {
            (0, *line_start)
        };
        let found = match marker.col().checked_sub(column) {
            Some(ahead) => text[byte..]
                .char_indices()
                .nth(ahead)
                .map_or(text.len(), |(at, _)| byte + at),
            None => text[..byte]
                .char_indices()
                .nth_back(column - marker.col() - 1)
                .map_or(0, |(at, _)| at),
        };
        self.cursor = (marker.line(), marker.col(), found);
        found
    }

    fn error(&self, span: Range<usize>, cause: impl Into<String>) -> Error {
        Error::at(&self.source.name, &self.source.text, span, cause)
    }

    fn syntax_error(&mut self, error: &ScanError) -> Error {
        let at = self.byte(*error.marker());
        if error.info().contains("recursion limit") {
            return self.too_deep(at..at);
        }
        let text = &self.source.text;
        let line = text[text[..at].rfind('\n').map_or(0, |end| end + 1)..]
            .lines()
            .next()
            .unwrap_or_default();
        let error = self.error(at..at, format!("this is not valid YAML: {}", error.info()));
        if self.expects_rules
            && ["- !", ": !", "- []", "- \"", "[!", ", !"]
                .iter()
                .any(|start| line.contains(start))
        {
            error.help(QUOTE_RULE)
        } else if line.trim_start_matches(' ').starts_with('\t') {
            error.help("indent with spaces, not tabs")
        } else {
            error
        }
    }

    fn too_deep(&self, span: Range<usize>) -> Error {
        self.error(
            span,
            format!(
                "the nesting passes the limit of {} levels",
                limits::YAML_DEPTH
            ),
        )
        .limit()
    }

    fn spend(&mut self, values: usize, span: &Range<usize>) -> Result<()> {
        self.values += values;
        if self.values > limits::YAML_VALUES {
            let cause = format!(
                "with its aliases written out, the file passes the limit of {} values",
                limits::YAML_VALUES
            );
            return Err(self.error(span.clone(), cause).limit());
        }
        Ok(())
    }

    /// The node that `event` starts, and its height.
    fn node(
        &mut self,
        event: Event<'a>,
        mut span: Range<usize>,
        depth: usize,
    ) -> Result<(Node, usize)> {
        if depth > limits::YAML_DEPTH {
            return Err(self.too_deep(span));
        }
        let values_before = self.values;
        self.spend(1, &span)?;
        let (value, anchor, height) = match event {
            Event::Alias(anchor) => return self.alias(anchor, span, depth),
            Event::Scalar(text, style, anchor, tag) => {
                self.refuse_tag(tag.as_deref(), &span)?;
                self.spend(text.len() / 8, &span)?;
                (self.scalar(&text, style, &span)?, anchor, 0)
            }
            Event::SequenceStart(anchor, tag) => {
                self.refuse_tag(tag.as_deref(), &span)?;
                let (items, height) = self.children(&mut span, depth)?;
                (Value::List(items), anchor, height)
            }
            Event::MappingStart(anchor, tag) => {
                self.refuse_tag(tag.as_deref(), &span)?;
                let (items, height) = self.children(&mut span, depth)?;
                (Value::Map(entries(&items, self.dialect)?), anchor, height)
            }
            _ => return Err(self.error(span, "this is not valid YAML: expected a value")),
        };
        let node = Node {
            value: Rc::new(value),
            span,
            source: self.source.clone(),
        };
        if anchor != 0 {
            self.anchors
                .insert(anchor, (node.clone(), self.values - values_before, height));
        }
        Ok((node, height))
    }

    fn alias(&mut self, anchor: usize, span: Range<usize>, depth: usize) -> Result<(Node, usize)> {
        let Some((node, values, height)) = self.anchors.get(&anchor).cloned() else {
            return Err(self.error(span, "this alias refers to a value that contains it"));
        };
        self.spend(values, &span)?;
        if depth + height > limits::YAML_DEPTH {
            return Err(self.too_deep(span));
        }
        Ok((Node { span, ..node }, height))
    }

    fn children(&mut self, span: &mut Range<usize>, depth: usize) -> Result<(Vec<Node>, usize)> {
        let (mut children, mut height) = (Vec::new(), 1);
        loop {
            let (event, child_span) = self.next()?;
            if matches!(event, Event::SequenceEnd | Event::MappingEnd) {
                span.end = span.end.max(child_span.end);
                return Ok((children, height));
            }
            let (child, child_height) = self.node(event, child_span, depth + 1)?;
            height = height.max(child_height + 1);
            if depth == 0 && children.len() % 2 == 0 && self.dialect == Dialect::Own {
                self.expects_rules = !child.text().is_ok_and(|key| WITHOUT_RULES.contains(&key));
            }
            children.push(child);
        }
    }

    fn scalar(&self, text: &str, style: ScalarStyle, span: &Range<usize>) -> Result<Value> {
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self
                .error(span.clone(), "this text is neither UTF-8 nor UTF-16")
                .help("save the file with the UTF-8 encoding"));
        }
        let is_null =
            style == ScalarStyle::Plain && matches!(text, "" | "~" | "null" | "Null" | "NULL");
        Ok(if is_null {
            Value::Null
        } else {
            Value::Scalar(text.to_owned())
        })
    }

    /// YAML reads the `!a` of `!a U b` as a tag. Dropping it would change the rule.
    fn refuse_tag(&self, tag: Option<&Tag>, span: &Range<usize>) -> Result<()> {
        const HARMLESS: [&str; 6] = ["str", "int", "float", "bool", "seq", "map"];
        let is_harmless =
            |tag: &Tag| tag.is_yaml_core_schema() && HARMLESS.contains(&tag.suffix.as_str());
        let Some(tag) = tag.filter(|tag| self.dialect == Dialect::Own && !is_harmless(tag)) else {
            return Ok(());
        };
        let at = (self.source.text[..span.start].rfind('!')).unwrap_or(span.start);
        // `!!python/tuple` and the like come from a program, and are no rule.
        Err(if self.expects_rules && !tag.suffix.contains('/') {
            self.error(
                at..at + 1,
                "YAML reads a leading `!` as a tag, not as \"not\"",
            )
            .help(QUOTE_RULE)
        } else {
            self.error(at..at + 1, "this YAML tag has no meaning here")
                .help("remove the tag, and write the value itself")
        })
    }
}

/// Pairs keys with values, refusing repeats and writing out `<<` merges.
fn entries(items: &[Node], dialect: Dialect) -> Result<Vec<(Node, Node)>> {
    let (mut entries, mut merged, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for pair in items.chunks_exact(2) {
        let (key, mut value) = (&pair[0], pair[1].clone());
        let name = key.text_of("a key")?;
        if !seen.insert(name) && dialect != Dialect::RosParameters {
            return Err(key.error(format!("the key {} is given twice", quoted(name))));
        }
        if name == "<<" {
            merged.extend(pair[1].one_or_more());
            continue;
        }
        // A missing value has no place of its own.
        if matches!(*value.value, Value::Null) {
            value.span = key.span.clone();
        }
        entries.push((key.clone(), value));
    }
    for mapping in merged {
        for entry in mapping.entries()? {
            if seen.insert(entry.0.text()?) {
                entries.push(entry.clone());
            }
        }
    }
    Ok(entries)
}
