//! One offline HTML page about a mission, its controller or refusal, and a run.
//!
//! The page is fixed text around one JSON object. Its script builds the document from that with
//! `textContent` alone, so a name from a mission can never become markup.

mod areas;
mod explorer;
mod fleet;
mod replay;
mod steps;

use base64::Engine;
use proviso_logic::Formula;
use proviso_model::{Mission, Rule};
use proviso_runtime::{Cause, Controller, Explanation, Outcome, Verdict};
use proviso_sim::{RuleStatus, Run};
use serde_json::{Value, json};

use crate::figure::{Plane, mode_color, png};
pub use fleet::fleet_report;

/// What a report is about. Parts that are absent are left out of the page.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The mission.
    pub mission: &'a Mission,
    /// The result of its synthesis.
    pub outcome: Option<&'a Outcome>,
    /// Its controller, if `outcome` does not hold it.
    pub controller: Option<&'a Controller>,
    /// A run of that controller.
    pub run: Option<&'a Run>,
}

impl<'a> Report<'a> {
    /// A report of the mission alone.
    pub fn new(mission: &'a Mission) -> Self {
        Self {
            mission,
            outcome: None,
            controller: None,
            run: None,
        }
    }

    /// The page. It needs no other file and no network.
    pub fn to_html(&self) -> String {
        page(&self.data())
    }

    fn data(&self) -> Value {
        let Self {
            mission,
            outcome,
            run,
            ..
        } = *self;
        let controller = self
            .controller
            .or(outcome.and_then(|outcome| outcome.controller.as_ref()));
        let verdict = outcome
            .map(|outcome| outcome.verdict)
            .or(controller.map(|_| Verdict::Realizable));
        let explanation = outcome.and_then(|outcome| outcome.explanation.as_ref());
        let plane = Plane::new(mission, run);
        let warnings = (mission.warnings.iter())
            .chain(outcome.iter().flat_map(|outcome| &outcome.warnings))
            .chain(run.iter().flat_map(|run| &run.warnings));
        let conflict = explanation.map_or(&[][..], |explanation| &explanation.conflict);
        let [assumed, certified] = match verdict {
            Some(Verdict::Realizable) => ["assumed", "certified"],
            _ => [""; 2],
        };
        let assume = rules(
            &mission.assume,
            run.map(|run| &*run.assumptions),
            conflict,
            assumed,
        );
        let guarantee = rules(
            &mission.guarantee,
            run.map(|run| &*run.guarantees),
            conflict,
            certified,
        );
        let modes = (mission.context.modes.iter().enumerate())
            .map(|(mode, name)| json!({"name": name, "color": mode_color(Some(mode))}));
        json!({
            "name": mission.name,
            "model": mission.system.model_name(),
            "engine": mission.engine.name(),
            "verdict": verdict.map(Verdict::name),
            "figures": outcome.map_or(&[][..], |outcome| &outcome.figures),
            "warnings": warnings.collect::<Vec<_>>(),
            "states": mission.system.state_names(),
            "inputs": mission.system.input_names(),
            "modes": modes.collect::<Value>(),
            "flags": mission.context.flags,
            "outputs": mission.context.outputs,
            "assume": assume,
            "guarantee": guarantee,
            "world": world(&plane, conflict),
            "discrete": mission.system.discrete().map(steps::describe),
            "areas": controller.filter(|_| mission.system.discrete().is_none()).map(|controller| areas::describe(controller, &plane, run)),
            "run": run.map(|run| replay::describe(run, controller, &plane)),
            "explorer": outcome.and_then(|outcome| explorer::describe(mission, outcome.exploration.as_ref()?)),
            "refusal": explanation.map(refusal),
        })
    }
}

fn page(data: &Value) -> String {
    // In JSON, `<` occurs only inside strings, where this escape means the same.
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = [
        include_str!("view.js"),
        include_str!("steps.js"),
        include_str!("fleet.js"),
        include_str!("page.js"),
        include_str!("slice.js"),
        include_str!("explorer.js"),
    ]
    .concat();
    let styles = [include_str!("page.css"), include_str!("explorer.css")].concat();
    let page = include_str!("page.html").replacen("/*STYLE*/", &styles, 1);
    page.replacen("<!--EXPLORER-->", include_str!("explorer.html"), 1)
        .replacen("/*SCRIPT*/", &scripts, 1)
        .replacen("/*DATA*/", &data, 1)
}

/// Each rule with its status in the run, or else with what the synthesis made of it.
fn rules(
    rules: &[Rule],
    statuses: Option<&[RuleStatus]>,
    conflict: &[String],
    otherwise: &str,
) -> Value {
    let described = rules.iter().enumerate().map(|(index, rule)| {
        let status = match statuses {
            Some(statuses) => statuses[index].name(),
            None if conflict.contains(&rule.text) => "to blame",
            None => otherwise,
        };
        let ltl = rule.is_pattern().then(|| rule.formula.to_string());
        json!({"text": rule.text, "ltl": ltl, "status": status})
    });
    described.collect()
}

fn refusal(explanation: &Explanation) -> Value {
    let trouble =
        (explanation.trouble.iter()).map(|spot| json!({"at": spot.position, "note": spot.note}));
    json!({
        "cause": if explanation.cause == Cause::Logic { "logic" } else { "geometry" },
        "proved": explanation.proved,
        "summary": explanation.summary,
        "story": explanation.story,
        "proposals": explanation.proposed_assumptions,
        "trouble": trouble.collect::<Value>(),
    })
}

/// The flag that shuts a door: a solid region that a guarantee forbids while that flag is set.
fn closing_flag(mission: &Mission, region: usize) -> Option<usize> {
    let door = Some(&mission.regions[region]).filter(|it| it.solid)?;
    mission.context.flags.iter().position(|flag| {
        let forbids = |names: [&String; 2]| {
            let rule = (!Formula::and(names.map(|name| Formula::atom(name)))).globally();
            mission.guarantee.iter().any(|it| it.formula == rule)
        };
        forbids([&door.name, flag]) || forbids([flag, &door.name])
    })
}

fn world(plane: &Plane, conflict: &[String]) -> Value {
    let mission = plane.mission;
    let rules = mission.assume.iter().chain(&mission.guarantee);
    let blamed: Vec<&str> = rules
        .filter(|rule| conflict.contains(&rule.text))
        .flat_map(|rule| rule.formula.atoms())
        .collect();
    let longest = (plane.high[0] - plane.low[0]).max(plane.high[1] - plane.low[1]);
    let side = mission
        .world
        .map
        .as_ref()
        .map_or(0.0, |map| 2.0 * longest / map.resolution);
    let size = plane.fit(side.clamp(800.0, 2400.0)).map(|side| side as u32);
    let ground =
        base64::engine::general_purpose::STANDARD.encode(png(&plane.ground_pixels(size), size));
    let regions = mission.regions.iter().enumerate().map(|(index, region)| {
        json!({
            "name": region.name,
            "solid": region.solid,
            "blamed": blamed.contains(&region.name.as_str()),
            "loops": plane.outlines(&region.shape),
            "shut_by": closing_flag(mission, index),
            "facing": plane.facing(index),
            "anchor": plane.anchor(&region.shape),
        })
    });
    let obstacles = mission
        .world
        .obstacles
        .iter()
        .map(|shape| json!({"loops": plane.outlines(shape), "partial": shape.dimension() > 2}));
    let robot = mission.robot();
    json!({
        "low": plane.low,
        "high": plane.high,
        "aspect": plane.aspect(),
        "labels": plane.labels,
        "ground": format!("data:image/png;base64,{ground}"),
        "regions": regions.collect::<Value>(),
        "obstacles": obstacles.collect::<Value>(),
        "radius": mission.system.radius(),
        "footprint": robot.as_ref().and_then(|robot| robot.polygon()),
        "heading": robot.as_ref().is_some_and(|robot| !robot.is_holonomic()),
        "start": mission.start.as_ref().map(|start| &start.state),
    })
}

/// Drops the digits that are too fine to draw on an axis of this length, to keep the page small.
fn rounded(value: f64, length: f64) -> f64 {
    let scale = 10f64.powi(5 - length.log10().floor() as i32);
    (value * scale).round() / scale
}
