//! `proviso sim`

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use proviso::sim::{self, ErrorStyle, Fault, Options, RuleStatus, Run};
use proviso::{Controller, Fleet, Mission, Report, Scenario, Start};
use serde_json::{Value, json};

use super::answer::{Answer, Exit, Failure};
use super::files::{Destination, is_controller, read_controller, read_mission, sources};
use super::progress::Bar;
use super::synth::{synthesize, write_report};

#[derive(clap::Args)]
pub struct Arguments {
    /// A mission or a fleet, which is synthesised first, or a controller
    #[arg(value_name = "MISSION|CONTROLLER")]
    input: PathBuf,
    /// Play these events
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Change modes and flags at random, within the assumptions
    #[arg(long)]
    random: bool,
    /// Seconds to simulate [default: the scenario's, or a few crossings of the world]
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<f64>,
    /// Decides the errors and the random changes
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How to use the bounds on errors and delay [default: by seed, random, bias, worst, worst, ...]
    #[arg(long, value_name = "STYLE", value_parser = error_styles())]
    errors: Option<ErrorStyle>,
    /// Begin at this state and not at the mission's
    #[arg(long, value_name = "X,Y,...", value_parser = state, allow_hyphen_values = true)]
    start: Option<Box<[f64]>>,
    /// Write a row for each control period
    #[arg(long, value_name = "FILE.csv")]
    trace: Option<PathBuf>,
    /// Draw the run
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    /// Write a page with the map, the winning areas, the rules, and the run with a time slider
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite());
    number.ok_or("give a positive number of seconds")
}

/// Numbers between commas or spaces, with or without the brackets that a mission has round them.
fn state(text: &str) -> Result<Box<[f64]>, String> {
    let bare = text
        .trim()
        .trim_start_matches(['[', '('])
        .trim_end_matches([']', ')']);
    let items: Vec<&str> = match bare.contains(',') {
        true => bare.split(',').map(str::trim).collect(),
        false => bare.split_whitespace().collect(),
    };
    let number = |item: &str| {
        let in_pi = || proviso_model::yaml::parse("", item).ok()?.number().ok();
        (item.parse().ok().or_else(in_pi)).ok_or_else(|| format!("{item:?} is not a number"))
    };
    items.into_iter().map(number).collect()
}

fn error_styles() -> impl TypedValueParser<Value = ErrorStyle> {
    const STYLES: [ErrorStyle; 4] = [
        ErrorStyle::None,
        ErrorStyle::Random,
        ErrorStyle::Bias,
        ErrorStyle::Worst,
    ];
    let named = |name: String| {
        STYLES
            .into_iter()
            .find(|style| style.name() == name)
            .ok_or("unknown style")
    };
    PossibleValuesParser::new(STYLES.map(ErrorStyle::name)).try_map(named)
}

impl From<sim::Error> for Failure {
    fn from(error: sim::Error) -> Self {
        let is_limit = matches!(error, sim::Error::TooLong(..) | sim::Error::Cancelled);
        Self::new(
            if is_limit {
                Exit::Limit
            } else {
                Exit::BadInput
            },
            error,
        )
    }
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let input = &arguments.input;
    if Fleet::recognises(input) {
        if arguments.scenario.is_some() || arguments.start.is_some() {
            let message = "--scenario and --start are for one robot, not a fleet; try --random";
            return Err(Failure::bad_input(message));
        }
        let files = [&arguments.trace, &arguments.picture, &arguments.report];
        return super::fleet::sim(input, &plain_options(&arguments), files, answer);
    }
    let saved = is_controller(input)
        .then(|| read_controller(input))
        .transpose()?;
    (saved.as_ref().and_then(|it| it.warning())).inspect(|it| answer.warn(it));
    let mission = match &saved {
        Some(controller) => controller.mission().clone(),
        None => read_mission(input, answer)?,
    };
    let options = options(&arguments, &mission, answer)?;
    let mut read = sources(input, &mission);
    read.extend(arguments.scenario);
    let [trace, picture, page] = Destination::each(
        [&arguments.trace, &arguments.picture, &arguments.report],
        read,
    )?;
    let mut outcome = saved
        .is_none()
        .then(|| synthesize(&mission, answer))
        .transpose()?;
    let controller = saved.or_else(|| outcome.as_mut()?.controller.take());
    let mut report = Report::new(&mission);
    report.outcome = outcome.as_ref();
    let Some(controller) = controller.map(Arc::new) else {
        if let Some(picture) = picture {
            picture.write("picture", &proviso::picture(&mission, None), answer)?;
        }
        return write_report(&report, page, answer);
    };
    let run = proviso::simulate(&controller, &options, &Bar::new())?;
    describe(&controller, &run, options.seed, trace, answer)?;
    if let Some(picture) = picture {
        picture.write("picture", &proviso::picture(&mission, Some(&run)), answer)?;
    }
    (report.controller, report.run) = (Some(&*controller), Some(&run));
    write_report(&report, page, answer)
}

/// The options that need no mission.
fn plain_options(arguments: &Arguments) -> Options {
    let mut options = Options::default();
    options.random = arguments.random;
    options.duration = arguments.duration;
    options.seed = arguments.seed;
    options.errors = arguments.errors;
    options
}

fn options(
    arguments: &Arguments,
    mission: &Mission,
    answer: &mut Answer,
) -> Result<Options, Failure> {
    let mut options = plain_options(arguments);
    options.scenario = arguments
        .scenario
        .as_ref()
        .map(|path| Scenario::load(path, mission))
        .transpose()?;
    (options
        .scenario
        .iter()
        .flat_map(|scenario| &scenario.warnings))
    .for_each(|warning| answer.warn(warning));
    if let (Some(&[_, _, heading]), true) = (arguments.start.as_deref(), mission.system.is_robot())
        && heading.abs() > 6.3
    {
        answer.warn(format_args!(
            "the heading {heading} is read as radians; if degrees were meant, write {:.4}",
            heading.to_radians()
        ));
    }
    options.start = arguments.start.clone().map(|state| Start {
        state: state.into(),
        context: mission.start_context(),
    });
    Ok(options)
}

/// Puts a run into the answer, and writes its trace.
pub fn describe(
    controller: &Controller,
    run: &Run,
    seed: u64,
    trace: Option<Destination>,
    answer: &mut Answer,
) -> Result<(), Failure> {
    answer.exit = if run.faults.is_empty() {
        Exit::Success
    } else {
        Exit::Negative
    };
    run.warnings.iter().for_each(|warning| answer.warn(warning));
    list_lines(controller.mission(), run, seed, answer);
    list_keys(controller.mission(), run, seed, answer);
    trace.map_or(Ok(()), |trace| {
        trace.write("trace", run.trace.to_csv(controller).as_bytes(), answer)
    })
}

pub fn complain(Fault { time, message, .. }: &Fault, answer: &mut Answer) {
    answer.line(format_args!("FAILED at {time:.2} s: {message}"));
}

pub fn entry(fault: &Fault) -> Value {
    json!({"time": fault.time, "kind": fault.kind.name(), "message": fault.message})
}

fn list_lines(mission: &Mission, run: &Run, seed: u64, answer: &mut Answer) {
    let (duration, period, errors) = (run.duration, run.period, run.errors.name());
    answer.line(format_args!(
        "simulated {duration} s in periods of {period} s; seed {seed}, errors {errors}"
    ));
    let unit = if mission.system.is_robot() { " m" } else { "" };
    let clearance = run
        .least_clearance
        .map(|gap| format!(", least clearance {gap:.3}{unit}"));
    if mission.system.discrete().is_none() {
        answer.line(format_args!(
            "travelled {:.1}{unit}{}",
            run.distance,
            clearance.unwrap_or_default()
        ));
    }
    let width = mission
        .regions
        .iter()
        .map(|region| region.name.chars().count())
        .max()
        .unwrap_or(0);
    for (index, region) in mission.regions.iter().enumerate() {
        const SHOWN: usize = 5;
        let arrivals: Vec<_> = run
            .arrivals
            .iter()
            .filter(|arrival| arrival.region == index)
            .collect();
        let times: Vec<_> = arrivals
            .iter()
            .take(SHOWN)
            .map(|arrival| format!("{:.1}", arrival.time))
            .collect();
        let mut words = match arrivals.len() {
            0 => "never entered".to_owned(),
            1..=SHOWN => format!("entered at {} s", times.join(", ")),
            count => format!(
                "entered at {} s and {} more times",
                times.join(", "),
                count - SHOWN
            ),
        };
        if arrivals.last().is_some_and(|last| last.left.is_none()) {
            words += "; there at the end";
        }
        answer.line(format_args!("  {:width$}  {words}", region.name));
    }
    for (heading, rules, statuses) in [
        ("assume", &mission.assume, &run.assumptions),
        ("guarantee", &mission.guarantee, &run.guarantees),
    ] {
        if !rules.is_empty() {
            answer.line(format_args!("{heading}:"));
        }
        for (rule, status) in rules.iter().zip(statuses) {
            answer.line(format_args!("  {:7}  {}", status.name(), rule.text));
        }
    }
    run.faults.iter().for_each(|fault| complain(fault, answer));
    if run.faults.is_empty() {
        answer.line("passed: no contact, every limit kept, no rule broken");
    }
}

fn list_keys(mission: &Mission, run: &Run, seed: u64, answer: &mut Answer) {
    answer.key("passed", run.faults.is_empty());
    answer.key("faults", Value::from_iter(run.faults.iter().map(entry)));
    answer.key("duration", run.duration);
    answer.key("period", run.period);
    answer.key("seed", seed);
    answer.key("errors", run.errors.name());
    answer.key("distance", run.distance);
    answer.key("least_clearance", run.least_clearance);
    answer.key(
        "final_state",
        run.trace.rows().next_back().map(|row| row.state),
    );
    for (key, rules, statuses) in [
        ("assume", &mission.assume, &run.assumptions),
        ("guarantee", &mission.guarantee, &run.guarantees),
    ] {
        let listed = rules
            .iter()
            .zip(statuses)
            .map(|(rule, status)| match status {
                RuleStatus::Broken(time) => {
                    json!({"rule": rule.text, "status": status.name(), "time": time})
                }
                _ => json!({"rule": rule.text, "status": status.name()}),
            });
        answer.key(key, listed.collect::<Value>());
    }
    let arrivals = run.arrivals.iter().map(|arrival| {
        let region = &mission.regions[arrival.region].name;
        json!({"region": region, "time": arrival.time, "left": arrival.left})
    });
    answer.key("arrivals", arrivals.collect::<Value>());
}
