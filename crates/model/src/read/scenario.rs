//! Scenario files.

use std::path::Path;

use super::context::{NAME_LIST, flag_indices};
use super::rule::condition;
use crate::error::{Error, Result, quoted};
use crate::yaml::{self, Key, Kind, Node};
use crate::{Event, Mission, Scenario, Trigger, files};

const EVENT: &[Key] = &[
    Key::optional("at", Kind::NonNegative, "Fire once, at this time in s."),
    Key::optional(
        "when",
        Kind::Text,
        "Fire each time this condition becomes true of the real state.",
    ),
    Key::optional("after", Kind::NonNegative, "With `when`, a delay in s."),
    Key::optional("mode", Kind::Text, "The mode to switch to."),
    Key::optional("set", NAME_LIST, "The flags to set."),
    Key::optional("clear", NAME_LIST, "The flags to clear."),
];

pub(crate) const SCENARIO: &[Key] = &[
    Key::required("duration", Kind::Positive, "The length of the run, in s."),
    Key::optional(
        "events",
        Kind::List(&Kind::Table(EVENT)),
        "What the environment does, and when.",
    ),
];

impl Scenario {
    /// Reads a scenario file, and checks its names against the mission's.
    pub fn load(path: impl AsRef<Path>, mission: &Mission) -> std::result::Result<Self, Error> {
        let path = files::expand_home(path.as_ref());
        scenario(
            &path.display().to_string(),
            &files::read_text(&path)?,
            mission,
        )
    }

    /// Reads a scenario from text.
    pub fn parse(text: &str, mission: &Mission) -> std::result::Result<Self, Error> {
        scenario("scenario.yaml", text, mission)
    }
}

fn scenario(name: &str, text: &str, mission: &Mission) -> Result<Scenario> {
    let root = yaml::parse(name, text)?;
    if root.get("system").is_some() {
        return Err(root.error("this is a mission, not a scenario"));
    }
    let table = root.table("a scenario", SCENARIO)?;
    let duration = table["duration"].positive()?;
    let names = mission.proposition_names();
    let (mut events, mut warnings) = (Vec::new(), Vec::new());
    for node in table.list("events")? {
        let event = event(node, mission, &names)?;
        if let Trigger::At(time) = event.trigger
            && time > duration
        {
            warnings.push(format!(
                "line {}: the event at {time} s comes after the scenario's end, at {duration} s",
                node.line()
            ));
        }
        events.push(event);
    }
    Ok(Scenario {
        duration,
        events,
        warnings,
    })
}

fn event(node: &Node, mission: &Mission, names: &[&str]) -> Result<Event> {
    let table = node.table("an event", EVENT)?;
    let trigger = match (table.get("at"), table.get("when"), table.get("after")) {
        (Some(_), None, Some(after)) => {
            return Err(after
                .error("`after` goes with `when`")
                .help("add the delay to `at`"));
        }
        (Some(at), None, None) => Trigger::At(at.non_negative()?),
        (None, Some(when), after) => Trigger::When {
            condition: condition(when, names)?,
            after: after.map_or(Ok(0.0), Node::non_negative)?,
        },
        _ => return Err(node.error("an event has either `at` or `when`")),
    };
    let context = &mission.context;
    let mode = table.read("mode", |mode| mode.index_in(&context.modes, "mode"))?;
    let (set, clear) = (
        flag_indices(table.get("set"), context)?,
        flag_indices(table.get("clear"), context)?,
    );
    let cleared: std::collections::HashSet<&usize> = clear.iter().collect();
    if let Some(flag) = set.iter().find(|flag| cleared.contains(flag)) {
        return Err(node.error(format!(
            "the event both sets and clears {}",
            quoted(&context.flags[*flag])
        )));
    }
    if ["mode", "set", "clear"]
        .iter()
        .all(|key| table.get(key).is_none())
    {
        return Err(node
            .error("the event does nothing")
            .help("give it `mode`, `set` or `clear`"));
    }
    Ok(Event {
        trigger,
        mode,
        set,
        clear,
    })
}
