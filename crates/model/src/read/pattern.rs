//! Plain patterns, and the LTL that each stands for.
//!
//! A controller file holds the mission's text, so a pattern's expansion must never change.

use proviso_logic::Formula;

use super::context::NAME_LIST;
use super::rule::condition;
use crate::error::{Result, quoted};
use crate::yaml::{Key, Kind, Node, Table};
use crate::{Mission, limits};

const WHEN: Key = Key::optional(
    "when",
    Kind::Text,
    "The mode, flag or condition under which the rule applies.",
);
const UNLESS: Key = Key::optional(
    "unless",
    Kind::Text,
    "The mode, flag or condition under which the rule does not apply.",
);

const GO_TO: &[Key] = &[
    Key::required("go_to", Kind::Text, "Go to this region and stay there."),
    WHEN,
    UNLESS,
];
const PATROL: &[Key] = &[
    Key::required(
        "patrol",
        NAME_LIST,
        "Visit each of these regions again and again.",
    ),
    WHEN,
    UNLESS,
];
const VISIT: &[Key] = &[Key::required(
    "visit",
    NAME_LIST,
    "Visit these regions once, in this order.",
)];
const AVOID: &[Key] = &[
    Key::required("avoid", NAME_LIST, "Never be in these regions."),
    WHEN,
    UNLESS,
];
const RESPOND: &[Key] = &[
    Key::required(
        "respond_to",
        Kind::Text,
        "The flag or condition that is a request. A pulse is remembered.",
    ),
    Key::required(
        "with",
        NAME_LIST,
        "The regions to visit, in order, after each request.",
    ),
];
const DOOR: &[Key] = &[
    Key::required(
        "door",
        Kind::Text,
        "The solid region that the door fills. The robot never touches it while it is closed.",
    ),
    Key::required(
        "closed",
        Kind::Text,
        "The flag that is set while the door is closed. It is assumed to clear again and again.",
    ),
    Key::required(
        "porch",
        Kind::Text,
        "A region around the door. The door is assumed not to close while the robot is in it.",
    ),
];

const PATTERNS: [&[Key]; 6] = [GO_TO, PATROL, VISIT, AVOID, RESPOND, DOOR];

pub(super) const RULE: Kind = Kind::Either(&[
    Kind::Text,
    Kind::Table(GO_TO),
    Kind::Table(PATROL),
    Kind::Table(VISIT),
    Kind::Table(AVOID),
    Kind::Table(RESPOND),
    Kind::Table(DOOR),
]);

pub(super) struct Expansion {
    pub assumptions: Vec<Formula>,
    pub guarantee: Formula,
    pub warnings: Vec<String>,
}

pub(super) fn expand(node: &Node, mission: &Mission, names: &[&str]) -> Result<Expansion> {
    let Some(keys) = PATTERNS
        .into_iter()
        .find(|keys| node.get(keys[0].name).is_some())
    else {
        let is_known = |key: &&Node| {
            PATTERNS
                .iter()
                .flat_map(|keys| *keys)
                .any(|known| key.text() == Ok(known.name))
        };
        let place = node
            .entries()?
            .iter()
            .map(|(key, _)| key)
            .find(|key| !is_known(key))
            .unwrap_or(node);
        let name = place.to_flow();
        return Err(place
            .error(format!("unknown pattern {}", quoted(&name)))
            .suggest(&name, "patterns", &PATTERNS.map(|keys| keys[0].name)));
    };
    let pattern = keys[0].name;
    let table = node.table(&format!("the `{pattern}` pattern"), keys)?;
    let places = |key: &str| match table[key].one_or_more() {
        [] => Err(table[key].expected("at least one region")),
        items if items.len() > limits::PATTERN_PLACES => Err(table[key]
            .error(format!(
                "the pattern passes the limit of {} places",
                limits::PATTERN_PLACES
            ))
            .limit()),
        items => items
            .iter()
            .map(|item| condition(item, names))
            .collect::<Result<Vec<_>>>(),
    };
    let once_settled = |goal: Formula| -> Result<Formula> {
        let scope = scope(table, names)?;
        Ok(if scope.is_empty() {
            goal
        } else {
            Formula::and(scope).globally().finally().implies(goal)
        })
    };
    let guarantee = match pattern {
        "go_to" => once_settled(condition(&table["go_to"], names)?.globally().finally())?,
        "patrol" => once_settled(Formula::and(
            places("patrol")?
                .into_iter()
                .map(|place| place.finally().globally()),
        ))?,
        "visit" => in_order(places("visit")?),
        "avoid" => never(
            [Formula::or(places("avoid")?)]
                .into_iter()
                .chain(scope(table, names)?),
        ),
        "respond_to" => condition(&table["respond_to"], names)?
            .implies(in_order(places("with")?))
            .globally(),
        _ => return door(table, mission, names),
    };
    Ok(Expansion {
        assumptions: Vec::new(),
        guarantee,
        warnings: Vec::new(),
    })
}

/// The conditions under which a pattern applies.
fn scope(table: Table, names: &[&str]) -> Result<Vec<Formula>> {
    let when = table.read("when", |node| condition(node, names))?;
    let unless = table.read("unless", |node| condition(node, names))?;
    Ok(when
        .into_iter()
        .chain(unless.map(|condition| !condition))
        .collect())
}

fn never(together: impl IntoIterator<Item = Formula>) -> Formula {
    (!Formula::and(together)).globally()
}

/// `F(a & F(b & F c))`
fn in_order(places: Vec<Formula>) -> Formula {
    let later = |rest: Option<Formula>, place| {
        Some(Formula::and([place].into_iter().chain(rest)).finally())
    };
    places
        .into_iter()
        .rev()
        .fold(None, later)
        .unwrap_or(Formula::Constant(true))
}

fn door(table: Table, mission: &Mission, names: &[&str]) -> Result<Expansion> {
    let region_names = &names[..mission.regions.len()];
    let door = &mission.regions[table["door"].index_in(region_names, "region")?];
    let porch = &mission.regions[table["porch"].index_in(region_names, "region")?];
    let closed = condition(&table["closed"], names)?;
    if !door.solid && mission.system.radius() > 0.0 {
        let error = table["door"].error(format!(
            "{} is not solid, so only the robot's centre would keep off the closed door",
            quoted(&door.name)
        ));
        return Err(error.help("add `solid: true` to the region"));
    }
    let mut warnings = Vec::new();
    let (around, inside) = (porch.shape.bounding_box(), door.shape.bounding_box());
    let margin = mission.system.radius() + mission.uncertainty.position;
    if door.condition.is_none()
        && !around
            .iter()
            .zip(&inside)
            .any(|(porch, door)| porch.low < door.low - margin && door.high + margin < porch.high)
    {
        warnings.push(format!(
            "line {}: the porch {} does not reach more than {margin:.3} m beyond the door {} on both sides, so the robot may find no safe way through",
            table.node.line(),
            quoted(&porch.name),
            quoted(&door.name)
        ));
    }
    let open = !closed.clone();
    let stays_open = Formula::and([Formula::atom(&porch.name), open.clone()])
        .implies(open.clone().next())
        .globally();
    Ok(Expansion {
        assumptions: vec![stays_open, open.finally().globally()],
        guarantee: never([Formula::atom(&door.name), closed]),
        warnings,
    })
}
