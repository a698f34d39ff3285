//! `proviso ltl`: translate a formula, or decide whether it is realizable.

use std::path::PathBuf;

use proviso_logic::{Alphabet, Error, Formula, Limits, ParseError};
use proviso_model::{nearest_name, read_text, write_atomically};
use proviso_reactive::Problem;

use super::answer::{Answer, Exit, Failure};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
#[command(group = clap::ArgGroup::new("players").multiple(true))]
pub struct Arguments {
    /// The formula
    #[arg(long, short, group = "source")]
    formula: Option<String>,
    /// A file that holds the formula
    #[arg(long, group = "source")]
    file: Option<PathBuf>,
    /// The environment's atoms, which it sets first in each step [default with --outs: all others]
    #[arg(long, group = "players", value_name = "A,B", num_args = 0..=1, default_missing_value = "")]
    ins: Option<String>,
    /// The system's atoms [default with --ins: all others]
    #[arg(long, group = "players", value_name = "C,D", num_args = 0..=1, default_missing_value = "")]
    outs: Option<String>,
    /// After the verdict, print a Mealy machine in HOA
    #[arg(long, requires = "players")]
    machine: bool,
    /// Write the automaton or the Mealy machine to this file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Give up, with exit status 3, when an automaton has more states than this
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_states)]
    max_states: usize,
    /// Likewise for decision nodes, which take about 40 bytes each
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_nodes)]
    max_nodes: usize,
    /// Likewise for steps of work, of which five to ten million take a second
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_work)]
    max_work: usize,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let [inputs, outputs] =
        [&arguments.ins, &arguments.outs].map(|list| list.as_deref().map(names));
    let declared: Vec<&str> = inputs.iter().chain(&outputs).flatten().copied().collect();
    let formula = read(&arguments, &declared)?;
    let limits = Limits {
        max_states: arguments.max_states,
        max_nodes: arguments.max_nodes,
        max_work: arguments.max_work,
        ..Limits::default()
    };
    let hoa = if inputs.is_none() && outputs.is_none() {
        translate(&formula, &limits, answer).map(Some)
    } else {
        let mut others = formula.atoms();
        others.retain(|name| !declared.contains(name));
        let [inputs, outputs] = [inputs, outputs].map(|list| list.unwrap_or(others.clone()));
        let wants_machine = arguments.machine || arguments.output.is_some();
        Problem::new(&formula, &inputs, &outputs)
            .and_then(|problem| decide(&problem, wants_machine, &limits, answer))
    };
    match (hoa, arguments.output) {
        (Err(error), _) => return Err(explain(error, &declared)),
        (Ok(None), _) => {}
        (Ok(Some(hoa)), Some(path)) => {
            write_atomically(&path, hoa.as_bytes()).map_err(|error| {
                Failure::bad_input(format!("cannot write {}: {error}", path.display()))
            })?
        }
        (Ok(Some(hoa)), None) => {
            answer.line(&hoa);
            answer.key("hoa", hoa);
        }
    }
    Ok(())
}

fn names(list: &str) -> Vec<&str> {
    let names = list.split(',').map(|name| name.trim().trim_matches('"'));
    names.filter(|name| !name.is_empty()).collect()
}

fn read(arguments: &Arguments, declared: &[&str]) -> Result<Formula, Failure> {
    let (source, text) = match &arguments.file {
        Some(path) => {
            let text = read_text(path).map_err(|error| failure(error.is_limit(), error))?;
            (path.display().to_string(), text)
        }
        None => (
            "formula".into(),
            arguments.formula.clone().unwrap_or_default(),
        ),
    };
    let mut formula = proviso_logic::parse(&text);
    if !declared.is_empty() {
        // With only one list, the other atoms are undeclared too: `Fa` must still be `F a`.
        let plain = formula.iter().flat_map(Formula::atoms);
        let is_open = arguments.ins.is_none() || arguments.outs.is_none();
        let known: Vec<&str> = declared
            .iter()
            .copied()
            .chain(plain.filter(|_| is_open))
            .collect();
        formula = proviso_logic::parse_with_names(&text, &known).map(|parsed| parsed.formula);
    }
    formula.map_err(|error| failure(error.is_limit, point_at(&error, &source, &text)))
}

/// The error with its line and column, and the text around it.
fn point_at(error: &ParseError, source: &str, text: &str) -> String {
    const CONTEXT: usize = 40;
    let (before, after) = text.split_at(error.span.start.min(text.trim_end().len()));
    let line = before.split('\n').count();
    let left: Vec<char> = before.rsplit('\n').take(1).flat_map(str::chars).collect();
    let shown = &left[left.len().saturating_sub(CONTEXT)..];
    let right = after.lines().take(1).flat_map(str::chars).take(CONTEXT);
    let excerpt: String = shown.iter().copied().chain(right).collect();
    format!(
        "{source}:{line}:{}: {error}\n  {}\n  {}^",
        left.len() + 1,
        excerpt.replace(char::is_control, " "),
        " ".repeat(shown.len())
    )
}

fn translate(formula: &Formula, limits: &Limits<'_>, answer: &mut Answer) -> Result<String, Error> {
    let alphabet = Alphabet::new(&formula.atoms())?;
    let automaton = proviso_logic::translate(formula, &alphabet, limits)?;
    answer.key("states", automaton.state_count());
    automaton.to_hoa(&alphabet, limits)
}

/// Reports the verdict, and returns the machine if there is one and it is wanted.
fn decide(
    problem: &Problem,
    wants_machine: bool,
    limits: &Limits<'_>,
    answer: &mut Answer,
) -> Result<Option<String>, Error> {
    let controller = problem.solve(limits);
    let verdict = match controller {
        Ok(Some(_)) => "realizable",
        Ok(None) => "unrealizable",
        Err(_) => "undecided",
    };
    answer.line(verdict);
    answer.key("verdict", verdict);
    match controller? {
        Some(controller) if wants_machine => {
            let machine = controller.to_mealy(limits)?;
            answer.key("states", machine.state_count());
            return machine.to_hoa(limits).map(Some);
        }
        Some(_) => {}
        None => answer.exit = Exit::Negative,
    }
    Ok(None)
}

fn explain(error: Error, declared: &[&str]) -> Failure {
    match error {
        Error::UnknownAtom(name) => {
            let nearest = nearest_name(&name, declared.iter().copied());
            let advice = nearest.map(|nearest| format!("; did you mean `{nearest}`?"));
            let advice = advice.unwrap_or_default();
            Failure::bad_input(format!("`{name}` is in neither --ins nor --outs{advice}"))
        }
        Error::RepeatedAtom(name) => {
            Failure::bad_input(format!("`{name}` is listed twice in --ins and --outs"))
        }
        Error::TooMuchWork(_) => {
            Failure::new(Exit::Limit, format!("{error}; --max-work allows more"))
        }
        other => Failure::new(Exit::Limit, other),
    }
}

fn failure(is_limit: bool, message: impl std::fmt::Display) -> Failure {
    Failure::new(
        if is_limit {
            Exit::Limit
        } else {
            Exit::BadInput
        },
        message,
    )
}
