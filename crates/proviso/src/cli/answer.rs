//! What a subcommand hands back, and how that reaches the terminal.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use serde_json::{Map, Value, json};

/// The exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Exit {
    /// The command did its job.
    #[default]
    Success = 0,
    /// No controller, a rule broken, or a check failed.
    Negative = 1,
    /// The arguments or a file are wrong.
    BadInput = 2,
    /// A limit was hit, or the question is undecided.
    Limit = 3,
}

/// A subcommand's result, both for people and for `--json`.
///
/// It is filled as the work goes, so that warnings and keys survive a later [`Failure`].
#[derive(Debug, Default)]
pub struct Answer {
    /// The exit status, unless the subcommand fails.
    pub exit: Exit,
    text: String,
    keys: Map<String, Value>,
    warnings: Vec<String>,
    /// What each warning begins with.
    subject: String,
    is_silent: bool,
}

/// Why a subcommand could not answer.
#[derive(Debug)]
pub struct Failure {
    exit: Exit,
    message: String,
}

impl Failure {
    /// Wrong arguments or files: exit 2.
    pub fn bad_input(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    /// Any other exit status.
    pub fn new(exit: Exit, message: impl Display) -> Self {
        let message = message.to_string();
        Self { exit, message }
    }
}

impl Answer {
    /// Adds a line, or several, to what is printed without `--json`.
    pub fn line(&mut self, line: impl Display) {
        self.text += line.to_string().trim_end_matches('\n');
        self.text.push('\n');
    }

    /// Sets a key of the object that is printed with `--json`.
    pub fn key(&mut self, name: &str, value: impl Into<Value>) {
        self.keys.insert(name.to_owned(), value.into());
    }

    /// Prints a warning to standard error at once, and keeps it for `warnings`. Repeats are dropped.
    pub fn warn(&mut self, warning: impl Display) {
        let warning = format!("{}{warning}", self.subject);
        if !self.warnings.contains(&warning) {
            to_stderr(format_args!("warning: {warning}"));
            self.warnings.push(warning);
        }
    }

    /// Prints nothing on standard output, which the subcommand uses for a protocol of its own.
    pub fn leave_stdout(&mut self) {
        self.is_silent = true;
    }

    /// Lets `fill` answer for one robot of a fleet: indented, and under `robots.NAME`.
    pub fn robot<T>(&mut self, name: &str, fill: impl FnOnce(&mut Self) -> T) -> T {
        let mut own = Self {
            warnings: std::mem::take(&mut self.warnings),
            subject: format!("{name}: "),
            ..Self::default()
        };
        let result = fill(&mut own);
        self.warnings = own.warnings;
        if !own.text.is_empty() {
            self.line(format_args!("{name}:"));
        }
        (own.text.lines()).for_each(|line| self.line(format!("  {line}").trim_end()));
        let robots = self.keys.entry("robots").or_insert(json!({}));
        (own.keys.into_iter()).for_each(|(key, value)| robots[name][key] = value);
        result
    }

    /// Prints the answer and the failure, if any.
    pub(super) fn finish(mut self, failure: Option<Failure>, as_json: bool) -> ExitCode {
        if let Some(Failure { exit, message }) = failure {
            let message = message.trim_end().trim_start_matches("error: ");
            to_stderr(format_args!("error: {message}"));
            self.key("error", message);
            self.exit = exit;
        }
        if as_json {
            self.keys.insert("warnings".into(), json!(self.warnings));
            self.text = format!("{}\n", Value::Object(self.keys));
        }
        if self.is_silent {
            self.text.clear();
        }
        let mut stdout = io::stdout().lock();
        match (stdout.write_all(self.text.as_bytes())).and_then(|()| stdout.flush()) {
            // A reader that has seen enough, such as `head`, does not change the answer.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                to_stderr(format_args!("error: cannot write the output: {error}"));
                ExitCode::from(Exit::BadInput as u8)
            }
            _ => ExitCode::from(self.exit as u8),
        }
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn to_stderr(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
