//! `proviso synth`

use std::path::PathBuf;

use proviso::{Cause, Explanation, Fleet, Interrupted, Mission, Outcome, Report, Verdict};
use serde_json::{Value, json};

use super::answer::{Answer, Exit, Failure};
use super::files::{Destination, read_controller, read_mission, sources};
use super::progress::Bar;

#[derive(clap::Args)]
pub struct Arguments {
    /// The mission file, or a fleet file
    mission: PathBuf,
    /// Write the controller to this file, or a fleet's into this folder
    #[arg(short, long, value_name = "CONTROLLER")]
    output: Option<PathBuf>,
    /// Write a page with the map, the winning areas and the rules, or the trouble
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Reuse the funnels, policies and strategy of this controller, as far as they still serve
    #[arg(long, value_name = "CONTROLLER")]
    from: Option<PathBuf>,
    /// Do without the earlier controller's policy of this name
    #[arg(long, value_name = "POLICY", requires = "from")]
    without: Vec<String>,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    if Fleet::recognises(&arguments.mission) {
        if arguments.from.is_some() {
            return Err(Failure::bad_input("--from is for a mission, not a fleet"));
        }
        let folder = arguments.output.as_deref();
        return super::fleet::synth(&arguments.mission, folder, &arguments.report, answer);
    }
    let (mission, earlier) = std::thread::scope(|scope| {
        let earlier = scope.spawn(|| arguments.from.as_deref().map(read_controller));
        let mission = read_mission(&arguments.mission, answer);
        (mission, earlier.join().expect("loading does not panic"))
    });
    let (mission, earlier) = (mission?, earlier.transpose()?);
    let [output, page] = Destination::each(
        [&arguments.output, &arguments.report],
        sources(&arguments.mission, &mission),
    )?;
    let outcome = match earlier {
        None => synthesize(&mission, answer)?,
        Some(earlier) => {
            let result = proviso::resynthesize(&mission, &earlier, &arguments.without, &Bar::new());
            conclude(&mission, result, answer)?
        }
    };
    match (&outcome.controller, output) {
        (Some(controller), Some(output)) => {
            output.write("controller", &controller.to_bytes(), answer)?
        }
        (Some(_), None) => answer.line("nothing was saved: -o FILE writes the controller"),
        (None, _) => {}
    }
    let mut report = Report::new(&mission);
    report.outcome = Some(&outcome);
    write_report(&report, page, answer)
}

/// Writes the report, if one was asked for.
pub fn write_report(
    report: &Report,
    page: Option<Destination>,
    answer: &mut Answer,
) -> Result<(), Failure> {
    page.map_or(Ok(()), |page| {
        page.write("report", report.to_html().as_bytes(), answer)
    })
}

/// Synthesises with a progress bar, and puts the outcome into the answer.
pub fn synthesize(mission: &Mission, answer: &mut Answer) -> Result<Outcome, Failure> {
    let bar = Bar::new();
    if matches!(mission.engine, proviso_model::Engine::Polytope(_)) {
        bar.catch_interrupt();
    }
    let result = proviso::synthesize(mission, &bar);
    drop(bar);
    conclude(mission, result, answer)
}

fn conclude(
    mission: &Mission,
    result: Result<Outcome, Interrupted>,
    answer: &mut Answer,
) -> Result<Outcome, Failure> {
    let outcome = result.map_err(|why| interrupted(why, answer))?;
    describe(mission, &outcome, answer);
    Ok(outcome)
}

pub fn interrupted(why: Interrupted, answer: &mut Answer) -> Failure {
    match why {
        Interrupted::Unsupported(_) => Failure::bad_input(why),
        _ => {
            answer.key("verdict", Verdict::Undecided.name());
            Failure::new(Exit::Limit, why)
        }
    }
}

pub fn announce(name: &str, verdict: Verdict, answer: &mut Answer) {
    answer.exit = match verdict {
        Verdict::Realizable => Exit::Success,
        Verdict::Unrealizable | Verdict::Vacuous => Exit::Negative,
        Verdict::Undecided => Exit::Limit,
    };
    answer.key("verdict", verdict.name());
    answer.line(format_args!("{name}: {}", verdict.name()));
}

pub fn describe(mission: &Mission, outcome: &Outcome, answer: &mut Answer) {
    (outcome.warnings.iter()).for_each(|warning| answer.warn(warning));
    announce(&mission.name, outcome.verdict, answer);
    answer.key("conflict", json!([]));
    if let Some(explanation) = &outcome.explanation {
        explain(mission, explanation, outcome.verdict, answer);
    }
    list_figures(&outcome.figures, answer);
}

fn list_figures(figures: &[(&str, f64)], answer: &mut Answer) {
    let mut groups = serde_json::Map::new();
    let mut words = Vec::new();
    for &(name, value) in figures {
        let is_count = value.fract() == 0.0 && value.abs() < 1e15;
        let number = if is_count {
            json!(value as i64)
        } else {
            json!(value)
        };
        words.push(format!(
            "{} {}",
            name.replace(['_', '.'], " "),
            (value * 1e6).round() / 1e6
        ));
        match name.split_once('.') {
            Some((group, key)) => groups.entry(group).or_insert(json!({}))[key] = number,
            None => answer.key(name, number),
        }
    }
    groups
        .into_iter()
        .for_each(|(group, keys)| answer.key(&group, keys));
    if !words.is_empty() {
        answer.line(words.join(", "));
    }
}

pub fn explain(
    mission: &Mission,
    explanation: &Explanation,
    verdict: Verdict,
    answer: &mut Answer,
) {
    let cause = match explanation.cause {
        Cause::Logic => "logic",
        Cause::Geometry => "geometry",
    };
    if verdict == Verdict::Unrealizable {
        let certainty = if explanation.proved {
            "proved impossible"
        } else {
            "not found with these margins"
        };
        let is_model = explanation.cause == Cause::Geometry && mission.system.discrete().is_some();
        let cause = if is_model { "the model" } else { cause };
        answer.line(format_args!("{certainty}; the cause is {cause}"));
    }
    answer.line(&explanation.summary);
    let spots = explanation.trouble.iter();
    let notes = spots.clone().map(|spot| spot.note.clone());
    let notes: Vec<String> = notes
        .filter(|note| !explanation.summary.contains(note))
        .collect();
    let story: Vec<String> = (1..)
        .zip(&explanation.story)
        .map(|(number, step)| format!("{number}. {step}"))
        .collect();
    let sections = [
        ("The rules to blame:", &explanation.conflict),
        ("Where:", &notes),
        ("How it is lost:", &story),
        (
            "It becomes realizable if you add to `assume`:",
            &explanation.proposed_assumptions,
        ),
    ];
    for (heading, lines) in sections.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        answer.line(format_args!("\n{heading}"));
        lines
            .iter()
            .for_each(|line| answer.line(format_args!("  {line}")));
    }
    answer.key("conflict", explanation.conflict.clone());
    answer.key("cause", cause);
    answer.key("proved", explanation.proved);
    answer.key("explanation", explanation.summary.clone());
    answer.key("story", explanation.story.clone());
    answer.key(
        "proposed_assumptions",
        explanation.proposed_assumptions.clone(),
    );
    let spots = spots.map(|spot| json!({"position": spot.position, "note": spot.note}));
    answer.key("trouble", spots.collect::<Value>());
}
