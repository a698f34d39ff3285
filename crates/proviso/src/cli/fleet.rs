//! `check`, `synth` and `sim` on a fleet file. Each robot's keys go under `robots`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use proviso::sim::{FleetRun, Options, simulate_fleet};
use proviso::{Controller, Fleet, FleetOutcome, Report, Verdict};
use proviso_model::expand_home;
use serde_json::Value;

use super::answer::{Answer, Exit, Failure};
use super::files::{Destination, sources};
use super::progress::Bar;
use super::{check, sim, synth};

/// The fleet, and every file that it was read from.
fn read(path: &Path, answer: &mut Answer) -> Result<(Fleet, Vec<PathBuf>), Failure> {
    let (fleet, mut files) = (Fleet::load(path)?, vec![path.to_owned()]);
    for robot in &fleet.robots {
        files.extend(sources(&robot.path, &robot.mission));
        answer.robot(&robot.name, |answer| {
            (robot.mission.warnings.iter()).for_each(|warning| answer.warn(warning))
        });
    }
    Ok((fleet, files))
}

/// For `run.csv`, a `run_NAME.csv` for each robot.
fn each_robot(
    fleet: &Fleet,
    path: &Option<PathBuf>,
    taken: &mut Vec<PathBuf>,
) -> Result<[Option<Destination>; 2], Failure> {
    let paths = fleet.robots.each_ref().map(|robot| {
        let path = path.as_ref()?;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_{}", robot.name));
        if let Some(extension) = path.extension() {
            name.extend([".".as_ref(), extension]);
        }
        Some(path.with_file_name(name))
    });
    let destinations = Destination::each(paths.each_ref(), taken.clone());
    taken.extend(paths.into_iter().flatten());
    destinations
}

/// The fleet's page, and a copy for each robot that opens on that robot.
struct Pages {
    whole: Option<Destination>,
    each: [Option<Destination>; 2],
}

impl Pages {
    fn new(
        fleet: &Fleet,
        path: &Option<PathBuf>,
        taken: &mut Vec<PathBuf>,
    ) -> Result<Self, Failure> {
        let each = each_robot(fleet, path, taken)?;
        let [whole] = Destination::each([path], taken.clone())?;
        taken.extend(path.clone());
        Ok(Self { whole, each })
    }

    fn write(
        self,
        fleet: &Fleet,
        outcome: &FleetOutcome,
        simulated: Option<(&[Arc<Controller>; 2], &FleetRun)>,
        answer: &mut Answer,
    ) -> Result<(), Failure> {
        let Some(whole) = self.whole else {
            return Ok(());
        };
        let reports = [0, 1].map(|index| {
            let mut report = Report::new(&fleet.robots[index].mission);
            report.outcome = Some(&outcome.robots[index]);
            report.controller = simulated.map(|(controllers, _)| &*controllers[index]);
            report.run = simulated.map(|(_, run)| &run.runs[index]);
            report
        });
        let pages = proviso::fleet_report(fleet, outcome, &reports, simulated.map(|it| it.1));
        for ((robot, file), page) in fleet
            .robots
            .iter()
            .zip(self.each.iter().flatten())
            .zip(&pages)
        {
            answer.robot(&robot.name, |answer| {
                file.write("report", page.as_bytes(), answer)
            })?;
        }
        whole.write("report", pages[0].as_bytes(), answer)
    }
}

pub fn check(path: &Path, answer: &mut Answer) -> Result<(), Failure> {
    let (fleet, _) = read(path, answer)?;
    answer.line(format_args!("{} is a valid fleet", path.display()));
    for robot in &fleet.robots {
        answer.robot(&robot.name, |answer| {
            check::describe(&robot.path, &robot.mission, answer)
        });
    }
    Ok(())
}

pub fn synth(
    path: &Path,
    folder: Option<&Path>,
    report: &Option<PathBuf>,
    answer: &mut Answer,
) -> Result<(), Failure> {
    let (fleet, mut taken) = read(path, answer)?;
    let pages = Pages::new(&fleet, report, &mut taken)?;
    let folder = folder.map(expand_home);
    if let Some(file) = folder.as_ref().filter(|it| it.exists() && !it.is_dir()) {
        let file = file.display();
        let message = format!("a fleet's controllers go into a folder, and {file} is a file");
        return Err(Failure::bad_input(message));
    }
    let outcome = synthesize(&fleet, answer)?;
    for (robot, own) in fleet.robots.iter().zip(&outcome.robots) {
        answer.robot(&robot.name, |answer| {
            if let (Some(controller), Some(folder)) = (&own.controller, &folder) {
                std::fs::create_dir_all(folder).map_err(|error| {
                    Failure::bad_input(format!("cannot make {}: {error}", folder.display()))
                })?;
                let file = Destination::new(&folder.join(format!("{}.ctl", robot.name)), &taken)?;
                file.write("controller", &controller.to_bytes(), answer)?;
            }
            Ok::<_, Failure>(())
        })?;
    }
    pages.write(&fleet, &outcome, None, answer)?;
    if outcome.verdict == Verdict::Realizable && folder.is_none() {
        answer.line("nothing was saved: -o FOLDER writes the controllers");
    }
    Ok(())
}

fn synthesize(fleet: &Fleet, answer: &mut Answer) -> Result<FleetOutcome, Failure> {
    let result = proviso::synthesize_fleet(fleet, &Bar::new());
    let outcome = result.map_err(|why| synth::interrupted(why, answer))?;
    let mut conflict = Vec::new();
    for (robot, own) in fleet.robots.iter().zip(&outcome.robots) {
        answer.robot(&robot.name, |answer| {
            synth::describe(&robot.mission, own, answer)
        });
        conflict.extend(own.explanation.iter().flat_map(|it| it.conflict.clone()));
    }
    synth::announce(&fleet.name, outcome.verdict, answer);
    if let Some(explanation) = &outcome.explanation {
        synth::explain(
            &fleet.robots[0].mission,
            explanation,
            outcome.verdict,
            answer,
        );
    }
    answer.key("conflict", conflict);
    if outcome.verdict == Verdict::Realizable {
        answer.line("the robots take turns at the crossing, and can meet nowhere else");
    }
    Ok(outcome)
}

/// `files` are the trace, the picture and the report.
pub fn sim(
    path: &Path,
    options: &Options,
    [trace, picture, report]: [&Option<PathBuf>; 3],
    answer: &mut Answer,
) -> Result<(), Failure> {
    let (fleet, mut taken) = read(path, answer)?;
    let traces = each_robot(&fleet, trace, &mut taken)?;
    let pages = Pages::new(&fleet, report, &mut taken)?;
    let [picture] = Destination::each([picture], taken)?;
    let mut outcome = synthesize(&fleet, answer)?;
    let controllers = match outcome.robots.each_mut().map(|it| it.controller.take()) {
        [Some(first), Some(second)] => Some([first, second].map(Arc::new)),
        _ => None,
    };
    let simulate = |both| simulate_fleet(both, options, &Bar::new());
    let run = controllers.as_ref().map(simulate).transpose()?;
    let simulated = controllers.as_ref().zip(run.as_ref());
    if let Some((controllers, run)) = simulated {
        for (index, trace) in traces.into_iter().enumerate() {
            answer.robot(&fleet.robots[index].name, |answer| {
                sim::describe(
                    &controllers[index],
                    &run.runs[index],
                    options.seed,
                    trace,
                    answer,
                )
            })?;
        }
    }
    pages.write(&fleet, &outcome, simulated, answer)?;
    if let Some(run) = &run {
        describe(&fleet, run, answer);
    }
    picture.map_or(Ok(()), |picture| {
        let image = proviso::fleet_picture(&fleet, run.as_ref());
        picture.write("picture", &image, answer)
    })
}

fn describe(fleet: &Fleet, run: &FleetRun, answer: &mut Answer) {
    for (index, robot) in fleet.robots.iter().enumerate() {
        let (crossings, wait) = (run.crossings[index], run.longest_waits[index]);
        answer.line(format_args!(
            "{}: crossings {crossings}, longest wait {wait:.1} s",
            robot.name
        ));
        answer.robot(&robot.name, |answer| {
            answer.key("crossings", crossings);
            answer.key("longest_wait", wait);
        });
    }
    answer.key("least_gap", run.least_gap);
    answer.key("passed", run.passed());
    answer.key(
        "faults",
        Value::from_iter(run.faults.iter().map(sim::entry)),
    );
    run.faults.iter().for_each(|it| sim::complain(it, answer));
    answer.exit = match run.passed() {
        true => Exit::Success,
        false => Exit::Negative,
    };
    if run.passed() {
        answer.line(format_args!(
            "passed: never both in the crossing, least gap {:.3} m",
            run.least_gap
        ));
    }
}
