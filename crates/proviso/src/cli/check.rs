//! `proviso check`

use std::path::{Path, PathBuf};

use proviso::{Fleet, Mission, Robot};
use proviso_model::discrete::{Discrete, Domain, Fairness, Finite};
use serde_json::json;

use super::answer::{Answer, Failure};
use super::files::read_mission;

#[derive(clap::Args)]
pub struct Arguments {
    /// The mission file, or a fleet file
    mission: PathBuf,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let path = &arguments.mission;
    if Fleet::recognises(path) {
        return super::fleet::check(path, answer);
    }
    describe(path, &read_mission(path, answer)?, answer);
    Ok(())
}

pub fn describe(path: &Path, mission: &Mission, answer: &mut Answer) {
    let (model, engine) = (mission.system.model_name(), mission.engine.name());
    answer.line(format_args!(
        "{} is valid: model {model}, engine {engine}",
        path.display()
    ));
    answer.key("model", model);
    answer.key("engine", engine);
    if let Some(map) = &mission.world.map {
        let [width, height] = [map.width, map.height].map(|pixels| pixels as f64 * map.resolution);
        answer.line(format_args!(
            "map: {width:.1} m x {height:.1} m, in cells of {} m",
            map.resolution
        ));
    }
    if let Some(robot) = mission.robot() {
        describe_robot(mission, &robot, answer);
    }
    if let Some(model) = mission.system.discrete() {
        describe_discrete(model, answer);
    }
    let regions = mission
        .regions
        .iter()
        .map(|region| region.name.clone())
        .collect();
    let context = &mission.context;
    for (key, names) in [
        ("regions", &regions),
        ("modes", &context.modes),
        ("flags", &context.flags),
        ("outputs", &context.outputs),
    ] {
        if !names.is_empty() {
            answer.line(format_args!("{key}: {}", names.join(", ")));
        }
        answer.key(key, names.clone());
    }
    for (key, rules) in [
        ("assume", &mission.assume),
        ("guarantee", &mission.guarantee),
    ] {
        if !rules.is_empty() {
            answer.line(format_args!("{key}:"));
        }
        for rule in rules {
            answer.line(format_args!("  {}", rule.text));
            if rule.is_pattern() {
                answer.line(format_args!("    = {}", rule.formula));
            }
        }
        let listed = rules.iter().map(
            |rule| json!({"rule": rule.text, "ltl": rule.formula.to_string(), "line": rule.line}),
        );
        answer.key(key, listed.collect::<Vec<_>>());
    }
}

fn describe_robot(mission: &Mission, robot: &Robot, answer: &mut Answer) {
    if let Some(corners) = robot.polygon() {
        let [length, width] = [0, 1].map(|axis| {
            let values = corners.iter().map(|corner| corner[axis]);
            values.clone().fold(0.0, f64::max) - values.fold(0.0, f64::min)
        });
        answer.line(format_args!(
            "footprint: {length:.3} m long and {width:.3} m wide, within a radius of {:.3} m",
            robot.radius()
        ));
        answer.key("footprint", json!(corners));
    }
    answer.key("radius", robot.radius());
    let mut headings = serde_json::Map::new();
    for (index, region) in mission.regions.iter().enumerate() {
        if let Some(heading) = mission.region_heading(index) {
            let (name, angle, tolerance) = (&region.name, heading.angle, heading.tolerance);
            answer.line(format_args!(
                "heading in {name}: {angle:.3} ± {tolerance:.3} rad ({:.0}° ± {:.0}°)",
                angle.to_degrees(),
                tolerance.to_degrees()
            ));
            headings.insert(
                name.clone(),
                json!({"angle": angle, "tolerance": tolerance}),
            );
        }
    }
    answer.key("headings", headings);
}

/// Gives the numbers that stand for named values on topics and in traces.
fn describe_discrete(model: &Discrete, answer: &mut Answer) {
    for (key, variables) in [("state", &model.state), ("input", &model.input)] {
        if !variables.is_empty() {
            answer.line(format_args!("{key}:"));
        }
        for Finite { name, domain } in variables {
            let values = match domain {
                Domain::Names(names) => {
                    let numbered = (0..).zip(names).map(|(at, name)| format!("{at} {name}"));
                    numbered.collect::<Vec<_>>().join(", ")
                }
                _ => domain.to_string(),
            };
            answer.line(format_args!("  {name}: {values}"));
        }
        let listed =
            (variables.iter()).map(|it| json!({"name": it.name, "values": it.domain.to_string()}));
        answer.key(key, listed.collect::<Vec<_>>());
    }
    let marked = |mark| {
        model
            .transitions
            .iter()
            .filter(|it| it.fairness == mark)
            .count()
    };
    let (all, fair, random) = (
        model.transitions.len(),
        marked(Fairness::Fair),
        marked(Fairness::Random),
    );
    answer.line(format_args!(
        "transitions: {all} ({fair} fair, {random} random)"
    ));
    answer.key("transitions", all);
}
