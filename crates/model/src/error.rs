//! Errors that point into a file.

use std::fmt;
use std::ops::Range;

/// Why a file was refused. Its `Display` gives the place, the cause, an excerpt and any advice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    file: String,
    cause: String,
    place: Option<Place>,
    help: Option<String>,
    is_limit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    excerpt: String,
    underline: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn in_file(file: &str, cause: impl Into<String>) -> Self {
        // Paths and libraries' messages may quote the input, which must not drive the terminal.
        let [file, cause] =
            [file, &cause.into()].map(|text| text.replace(char::is_control, "\u{fffd}"));
        Self(Box::new(Details {
            file,
            cause,
            place: None,
            help: None,
            is_limit: false,
        }))
    }

    /// An error about the bytes `span` of `text`.
    pub(crate) fn at(file: &str, text: &str, span: Range<usize>, cause: impl Into<String>) -> Self {
        let mut error = Self::in_file(file, cause);
        let place = Place::new(text, span);
        // YAML often notices a fault one line late.
        let mut suspects = (place.line.max(2) - 1..=place.line).rev();
        error.0.help = suspects.find_map(|number| {
            let advice = pasting_advice(text.lines().nth(number - 1)?)?;
            Some(format!("line {number} {advice}"))
        });
        error.0.place = Some(place);
        error
    }

    /// This error at the place of another: for text that was nested in a file as one value.
    pub(crate) fn moved_to(mut self, other: Self) -> Self {
        (self.0.file, self.0.place) = (other.0.file, other.0.place);
        self
    }

    /// Sets the advice.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Marks it as a size limit that was passed.
    pub fn limit(self) -> Self {
        self.limit_if(true)
    }

    pub(crate) fn limit_if(mut self, is_limit: bool) -> Self {
        self.0.is_limit = is_limit;
        self
    }

    /// Adds the nearest of `known` to `name` as advice, or else lists them as `plural`.
    pub fn suggest(self, name: &str, plural: &str, known: &[impl AsRef<str>]) -> Self {
        const MOST_LISTED: usize = 24;
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let listed: Vec<String> = known
            .iter()
            .take(MOST_LISTED)
            .map(|name| quoted(name))
            .collect();
        let more = if known.len() > MOST_LISTED {
            ", …"
        } else {
            ""
        };
        self.help(match nearest_name(name, known.iter().copied()) {
            Some(nearest) if nearest.to_lowercase() == name.to_lowercase() => {
                format!("letter case matters: did you mean {}?", quoted(nearest))
            }
            Some(nearest) => format!("did you mean {}?", quoted(nearest)),
            None if known.is_empty() => format!("there are no {plural}"),
            None => format!("the {plural} are {}{more}", listed.join(", ")),
        })
    }

    /// Whether a size limit was passed (exit status 3), and not the input wrong (exit status 2).
    pub fn is_limit(&self) -> bool {
        self.0.is_limit
    }

    /// The file at fault.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line and column, each from 1, if the fault has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0
            .place
            .as_ref()
            .map(|place| (place.line, place.column))
    }

    /// The cause alone.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl Place {
    fn new(text: &str, span: Range<usize>) -> Self {
        /// Characters shown on each side of the fault.
        const CONTEXT: usize = 70;
        let start = (0..=span.start.min(text.len()))
            .rfind(|i| text.is_char_boundary(*i))
            .unwrap_or(0);
        let before = text[..start].rsplit('\n').next().unwrap_or_default();
        let after = text[start..].split('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;
        let hidden = (column - 1).saturating_sub(CONTEXT);
        let lead: String = (hidden > 0)
            .then_some('…')
            .into_iter()
            .chain(before.chars().skip(hidden))
            .collect();
        let shown = || after.char_indices().take(CONTEXT);
        let marked: usize = shown()
            .filter(|(i, _)| *i < span.len())
            .map(|(_, c)| columns(c))
            .sum();
        let tail = after.chars().nth(CONTEXT).map(|_| '…');
        let excerpt = lead.chars().chain(shown().map(|(_, c)| c)).chain(tail);
        Self {
            line: text[..start].matches('\n').count() + 1,
            column,
            excerpt: excerpt
                .map(|c| if c.is_control() { ' ' } else { c })
                .collect(),
            underline: " ".repeat(lead.chars().map(columns).sum()) + &"^".repeat(marked.max(1)),
        }
    }
}

/// Advice for a faulty line that was pasted from a web page or a word processor.
fn pasting_advice(line: &str) -> Option<&'static str> {
    let line = line.split('#').next().unwrap_or(line);
    if line.contains(['\u{a0}', '\u{202f}', '\u{3000}']) {
        Some("has a no-break or wide space; type an ordinary one")
    } else if line.contains(['“', '”', '‘', '’', '–', '—']) {
        Some("has a typographic quote or dash; type a plain one")
    } else {
        line.starts_with("```")
            .then_some("is a Markdown fence; remove it")
    }
}

fn columns(c: char) -> usize {
    unicode_width::UnicodeWidthChar::width(c).unwrap_or(1)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details {
            file,
            cause,
            place,
            help,
            ..
        } = &*self.0;
        match place {
            None => write!(f, "{file}: {cause}")?,
            Some(Place {
                line,
                column,
                excerpt,
                underline,
            }) => {
                write!(
                    f,
                    "{file}:{line}:{column}: {cause}\n{line:>5} | {excerpt}\n      | {underline}"
                )?;
            }
        }
        help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let folded = |text: &str| {
        text.chars()
            .take(200)
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    let name = folded(name);
    let allowed = name.chars().count().div_ceil(3);
    let scored = candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&name, &folded(candidate)), candidate));
    let close =
        scored.filter(|(distance, _)| *distance <= allowed && *distance < name.chars().count());
    close
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// The user's text in backquotes: shortened, and with invisible characters spelt out.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 120;
    let mut shown = String::from("`");
    for c in text.chars().take(LONGEST) {
        if c.is_control()
            || (c.is_whitespace() && c != ' ')
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}')
        {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.extend(text.chars().nth(LONGEST).map(|_| '…'));
    shown + "`"
}
