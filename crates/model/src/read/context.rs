//! Names, `context` and `start`.

use std::collections::HashMap;

use crate::error::{Result, quoted};
use crate::yaml::{Key, Kind, Node};
use crate::{Context, ContextNames, Region, ScanBinding, Start, System, limits};

pub(super) const NAME_LIST: Kind = Kind::Either(&[Kind::List(&Kind::Text), Kind::Text]);

pub(super) const CONTEXT: &[Key] = &[
    Key::optional(
        "modes",
        Kind::List(&Kind::Text),
        "The environment's modes. Exactly one holds.",
    ),
    Key::optional(
        "flags",
        Kind::List(&Kind::Text),
        "Booleans that the environment sets.",
    ),
    Key::optional(
        "outputs",
        Kind::List(&Kind::Text),
        "Booleans that the controller sets.",
    ),
    Key::optional(
        "from_scan",
        Kind::Named(&Kind::Text),
        "For a flag, the region whose occupancy in the laser scan sets it.",
    ),
];

pub(super) const START: &[Key] = &[
    Key::required(
        "state",
        Kind::Either(&[Kind::List(&Kind::Text), Kind::Named(&Kind::Text)]),
        "A value for each state variable: in order or, for a discrete model, by name.",
    ),
    Key::optional("mode", Kind::Text, "The mode that holds."),
    Key::optional("flags", NAME_LIST, "The flags that are set."),
];

/// Names that must all differ, each with what it is and its line.
#[derive(Default)]
pub(crate) struct Names(HashMap<String, (&'static str, usize)>);

impl Names {
    /// Takes the node's text as the name of `what`, such as "a region".
    pub fn declare(&mut self, node: &Node, what: &'static str) -> Result<String> {
        self.declare_as(node.text_of("a name")?, node, what)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// As [`Self::declare`], for a name that is somewhere in the node's text.
    pub fn declare_as(&mut self, name: &str, node: &Node, what: &'static str) -> Result<String> {
        if name.chars().count() > limits::NAME_LENGTH {
            return Err(node
                .error(format!(
                    "the name passes the limit of {} characters",
                    limits::NAME_LENGTH
                ))
                .limit());
        }
        if self.0.len() == limits::NAMES {
            return Err(node
                .error(format!(
                    "the mission passes the limit of {} names",
                    limits::NAMES
                ))
                .limit());
        }
        if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            return Err(node.expected("a name on one line, with no space at either end"));
        }
        if name.eq_ignore_ascii_case("true") || name.eq_ignore_ascii_case("false") {
            return Err(node.error(format!(
                "{} is a constant in rules, so it cannot be a name",
                quoted(name)
            )));
        }
        match self.0.insert(name.to_owned(), (what, node.line())) {
            Some((earlier, line)) => Err(node.error(format!(
                "{} is already {earlier}, on line {line}",
                quoted(name)
            ))),
            None => Ok(name.to_owned()),
        }
    }
}

pub(super) fn context(
    node: Option<&Node>,
    regions: &[Region],
    names: &mut Names,
) -> Result<ContextNames> {
    let Some(node) = node else {
        return Ok(ContextNames::default());
    };
    let table = node.table("`context`", CONTEXT)?;
    let mut declare = |key, what| {
        table
            .list(key)?
            .iter()
            .map(|name| names.declare(name, what))
            .collect::<Result<Vec<_>>>()
    };
    let (modes, flags, outputs) = (
        declare("modes", "a mode")?,
        declare("flags", "a flag")?,
        declare("outputs", "an output")?,
    );
    let region_names: Vec<&str> = regions.iter().map(|region| region.name.as_str()).collect();
    let mut from_scan = Vec::new();
    for (flag, region) in table.entries("from_scan")? {
        let binding = ScanBinding {
            flag: flag.index_in(&flags, "flag")?,
            region: region.index_in(&region_names, "region")?,
        };
        let Region {
            shape, condition, ..
        } = &regions[binding.region];
        if shape.dimension() != 2 || condition.is_some() {
            return Err(region.error("a scan can show only a planar region"));
        }
        from_scan.push(binding);
    }
    Ok(ContextNames {
        modes,
        flags,
        outputs,
        from_scan,
    })
}

pub(super) fn flag_indices(node: Option<&Node>, names: &ContextNames) -> Result<Vec<usize>> {
    node.map_or(&[][..], Node::one_or_more)
        .iter()
        .map(|flag| flag.index_in(&names.flags, "flag"))
        .collect()
}

pub(super) fn start(
    node: &Node,
    system: &System,
    names: &ContextNames,
    warnings: &mut Vec<String>,
) -> Result<Start> {
    let table = node.table("`start`", START)?;
    let state = match system.discrete() {
        Some(model) => (model
            .read_state(&table["state"])?
            .iter()
            .map(|&it| it as f64))
        .collect(),
        None => {
            table["state"].numbers(system.state_dimension(), &system.state_names().join(", "))?
        }
    };
    if system.is_robot()
        && let Some(heading) = table["state"].list()?.get(2)
    {
        super::robot::angle(heading, warnings)?;
    }
    let mut mode = table.read("mode", |mode| mode.index_in(&names.modes, "mode"))?;
    if let (None, Some(first)) = (mode, names.modes.first()) {
        warnings.push(format!(
            "`start` gives no `mode`, so the run starts in the first, {}",
            quoted(first)
        ));
        mode = Some(0);
    }
    let set = flag_indices(table.get("flags"), names)?;
    let flags = (0..names.flags.len())
        .map(|flag| set.contains(&flag))
        .collect();
    Ok(Start {
        state,
        context: Context { mode, flags },
    })
}
